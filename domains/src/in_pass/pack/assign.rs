//! Parallel assignment in a pack (Miné's thesis, section 4.4.1).
//!
//! The new bound of `x ± y` is that of the sum or difference of their forms in the old state, where common terms
//! cancel. That is exact for `x = ±y + c`, and keeps `x - y` in `x = y + z` to the range of `z`.

use smallvec::SmallVec;

use super::Pack;
use crate::in_pass::affine::{Terms, combine, congruent, exact_range_quotient};
use crate::{Affine, Interval, Lattice, LatticeForm, Literal, Scalar};

/// What is known of `a - b` after an assignment.
struct Difference {
    a: Literal,
    b: Literal,
    range: Interval,
    nonzero: bool,
}

impl Pack {
    /// Gives each listed variable the value that its form has before any of them changes.
    ///
    /// # Panics
    /// If a variable is listed twice.
    pub fn assign(&mut self, assignments: &[(usize, Affine)]) {
        for (index, (target, _)) in assignments.iter().enumerate() {
            assert!(!assigns(&assignments[..index], *target), "variable {target} is assigned twice");
        }
        self.reduce();
        if self.is_bottom() || assignments.is_empty() {
            return;
        }
        let values: SmallVec<[Scalar; 4]> = assignments.iter().map(|(_, form)| self.bound(form)).collect();
        let differences = self.new_differences(assignments);
        self.assign_in_lattice(assignments);
        for (&(target, _), value) in assignments.iter().zip(values) {
            self.scalars[target] = Scalar::TOP;
            self.restrict(target, value);
            if let Some(octagon) = &mut self.octagon {
                octagon.forget(target);
            }
        }
        for Difference { a, b, range, nonzero } in differences {
            self.restrict_difference(a, b, range);
            if let Some(octagon) = self.octagon.as_mut().filter(|_| nonzero) {
                octagon.assume_distinct(a, b);
            }
        }
        self.mark_unreduced();
        self.reduce();
    }

    fn new_differences(&self, assignments: &[(usize, Affine)]) -> Vec<Difference> {
        let mut differences = Vec::new();
        if self.octagon.is_none() {
            return differences;
        }
        // A constant is related to other variables only through its scalar.
        let related = || assignments.iter().filter(|(_, form)| !form.is_constant());
        for (index, (target, form)) in related().enumerate() {
            let a = Literal::plus(*target);
            if self.keeps_nonzero(&form.terms, form.constant.interval()) {
                differences.push(Difference { a, b: -a, range: Interval::TOP, nonzero: true });
            }
            let mut relate = |variable: usize, other: &Affine| {
                let both = [Literal::plus(variable), Literal::minus(variable)];
                differences.extend(both.into_iter().filter_map(|b| self.new_difference(a, form, b, other)));
            };
            related().take(index).for_each(|(variable, other)| relate(*variable, other));
            for variable in (0..self.scalars.len()).filter(|&variable| !assigns(assignments, variable)) {
                relate(variable, &Affine::variable(variable));
            }
        }
        differences
    }

    /// Bounds `a - b`, where `a` is positive and the two variables are about to get these forms.
    fn new_difference(&self, a: Literal, a_form: &Affine, b: Literal, b_form: &Affine) -> Option<Difference> {
        let (a_factor, b_factor, denominator) = a_form.common_denominator(b_form)?;
        let b_factor = -b.sign() * b_factor;
        let terms = combine(&a_form.terms, a_factor, &b_form.terms, b_factor)?;
        let constant = scaled(a_form.constant.interval(), a_factor) + scaled(b_form.constant.interval(), b_factor);
        let range = exact_range_quotient(self.sum_range(&terms) + constant, denominator);
        Some(Difference { a, b, range, nonzero: self.keeps_nonzero(&terms, constant) })
    }

    fn keeps_nonzero(&self, terms: &[(usize, i128)], constant: Interval) -> bool {
        self.components.disequalities && constant.as_point() == Some(0) && self.is_nonzero(terms)
    }

    fn assign_in_lattice(&mut self, assignments: &[(usize, Affine)]) {
        if self.lattice.is_none() {
            return;
        }
        let quotients: Vec<_> = assignments.iter().filter_map(|each| self.exact_division(each, assignments)).collect();
        let forms: Vec<_> = assignments.iter().map(|(target, form)| (*target, lattice_form(form))).collect();
        if let Some(lattice) = &mut self.lattice {
            lattice.assign(&forms);
        }
        for (terms, value) in quotients {
            self.tell_lattice(&terms, value);
        }
    }

    /// A division whose remainder is known is an equality: the sum `denominator * target - terms` and its value.
    fn exact_division(&self, (target, form): &(usize, Affine), all: &[(usize, Affine)]) -> Option<(Terms, Scalar)> {
        if form.denominator == 1 || form.terms.iter().any(|term| assigns(all, term.0)) {
            return None;
        }
        let completes_a_multiple = congruent(0, form.denominator) - self.sum_value(&form.terms);
        let terms = combine(&[(*target, form.denominator)], 1, &form.terms, -1)?;
        Some((terms, form.constant.meet(&completes_a_multiple)))
    }
}

fn assigns(assignments: &[(usize, Affine)], variable: usize) -> bool {
    assignments.iter().any(|(target, _)| *target == variable)
}

fn scaled(range: Interval, factor: i128) -> Interval {
    match factor {
        1 => range,
        -1 => -range,
        _ => range * Interval::point(factor),
    }
}

fn lattice_form(form: &Affine) -> LatticeForm {
    match form.constant.stride() {
        (constant, modulus) if form.denominator == 1 && modulus != 1 => {
            LatticeForm { terms: form.terms.to_vec(), constant, modulus }
        }
        _ => LatticeForm { terms: Vec::new(), constant: 0, modulus: 1 },
    }
}
