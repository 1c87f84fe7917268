//! Parallel assignment in a pack (Miné's thesis, section 4.4.1).
//!
//! The new bound of `x ± y` is that of the sum or difference of their forms in the old state, where common terms
//! cancel. That is exact for `x = ±y + c`, and keeps `x - y` in `x = y + z` to the range of `z`.

use std::borrow::Cow;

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
        let is_kept = |(target, form): &(usize, Affine)| form.as_copy() == Some((Literal::plus(*target), 0));
        if self.is_bottom() || assignments.iter().all(is_kept) {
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
        // Each component follows copies and constants exactly, so none has news for another.
        let is_exact = |form: &Affine| form.is_constant() || form.as_copy().is_some();
        if !self.is_bottom() && assignments.iter().all(|(_, form)| is_exact(form)) {
            return self.complete_octagon();
        }
        self.mark_unreduced();
        self.reduce();
    }

    fn new_differences(&self, assignments: &[(usize, Affine)]) -> Vec<Difference> {
        let Some(octagon) = &self.octagon else { return Vec::new() };
        let mut differences = Vec::with_capacity(2 * assignments.len() * self.scalars.len());
        // A constant is related to other variables only through its scalar.
        let related = || assignments.iter().filter(|(_, form)| !form.is_constant());
        for (index, (target, form)) in related().enumerate() {
            let a = Literal::plus(*target);
            if self.keeps_nonzero(&form.terms, form.constant.interval()) {
                differences.push(Difference { a, b: -a, range: Interval::TOP, nonzero: true });
            }
            let earlier = related().take(index).map(|(variable, other)| (*variable, Some(other)));
            let kept = (0..self.scalars.len()).filter(|&variable| !assigns(assignments, variable));
            let copy = form.as_copy();
            for (variable, other) in earlier.chain(kept.map(|variable| (variable, None))) {
                let [plus, minus] = [Literal::plus(variable), Literal::minus(variable)];
                // Two copies take over an entry of the matrix. The scalars will add their share.
                if let Some(((x, c), (y, d))) = copy.zip(other.map_or(Some((plus, 0)), Affine::as_copy)) {
                    for (b, y, offset) in [(plus, y, c - d), (minus, -y, c + d)] {
                        let nonzero = self.components.disequalities && offset == 0 && octagon.are_distinct(x, y);
                        let range = octagon.range(x, y) + Interval::point(offset);
                        differences.push(Difference { a, b, range, nonzero });
                    }
                } else {
                    let other = other.map_or_else(|| Cow::Owned(Affine::variable(variable)), Cow::Borrowed);
                    differences
                        .extend([plus, minus].into_iter().filter_map(|b| self.new_difference(a, form, b, &other)));
                }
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
