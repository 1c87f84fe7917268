//! Tests on a pack (Miné's thesis, section 4.4.2).
//!
//! A constraint that is not octagonal still bounds each of its variables, and each pair of them, by what is
//! known of the other terms.

use super::bound::as_difference;
use super::{Pack, Status};
use crate::in_pass::affine::{combine, congruent, exact_quotient, exact_range_quotient, factor_out};
use crate::{Affine, Interval, Lattice, Literal, Scalar};

impl Pack {
    /// Keeps the points where `form` may be in `range`.
    pub fn assume_in(&mut self, form: &Affine, range: Interval) {
        self.assume_member(form, range.into());
    }

    /// Keeps the points where `form` may be a multiple of `modulus`.
    pub fn assume_multiple(&mut self, form: &Affine, modulus: i128) {
        // A multiple of 2^127 is also one of 2^126.
        self.assume_member(form, congruent(0, modulus.checked_abs().unwrap_or(1 << 126)));
    }

    /// Keeps the points where `form` may differ from zero.
    pub fn assume_nonzero(&mut self, form: &Affine) {
        self.reduce();
        let range = self.bound(form).interval();
        if range.lo() == Some(0) {
            self.assume_in(form, Interval::at_least(1));
        } else if range.hi() == Some(0) {
            self.assume_in(form, Interval::at_most(-1));
        } else if range.contains(0)
            && self.components.disequalities
            && form.constant.as_point() == Some(0)
            && let Some((octagon, (a, b))) = self.octagon.as_mut().zip(as_difference(&form.terms))
        {
            octagon.assume_distinct(a, b);
            self.mark_unreduced();
            self.reduce();
        }
    }

    fn assume_member(&mut self, form: &Affine, allowed: Scalar) {
        self.reduce();
        if self.is_bottom() {
            return;
        }
        let (terms, factor) = factor_out(&form.terms);
        let allowed = exact_quotient(allowed.scale(form.denominator) - form.constant, factor);
        let known = self.sum_value(&terms);
        let value = known.meet(&allowed);
        if value.is_bottom() {
            self.status = Status::Empty;
            return;
        }
        if known.leq(&allowed) {
            return;
        }
        self.tell_lattice(&terms, if value.as_point().is_some() { value } else { allowed });
        self.restrict_sum(&terms, value);
        self.reduce();
    }

    /// Gives the lattice the equality or congruence, if any, that follows from a sum being in `value`.
    pub(super) fn tell_lattice(&mut self, terms: &[(usize, i128)], value: Scalar) {
        let Some(lattice) = &mut self.lattice else { return };
        let (residue, modulus) = value.stride();
        if modulus == 1 || terms.is_empty() {
            return;
        }
        let (known_modulus, known_residue) = lattice.residue(terms);
        if congruent(known_residue, known_modulus).leq(&congruent(residue, modulus)) {
            return;
        }
        if modulus == 0 {
            lattice.assume_zero(terms, -residue);
        } else {
            lattice.assume_multiple(terms, -residue, modulus);
        }
        if lattice.is_bottom() {
            self.status = Status::Empty;
        }
        self.mark_unreduced();
    }

    /// Narrows the scalars and the matrix, given that a sum of terms is in `value`.
    pub(super) fn restrict_sum(&mut self, terms: &[(usize, i128)], value: Scalar) {
        for (index, &first) in terms.iter().enumerate() {
            if let Some(rest) = combine(terms, 1, &[first], -1) {
                let share = if rest.is_empty() { value } else { value - self.sum_value(&rest) };
                self.restrict(first.0, exact_quotient(share.scale(first.1.signum()), first.1.abs()));
            }
            for &second in &terms[..index] {
                let pair = [second, first].map(Literal::of_term);
                self.restrict_pair(terms, value.interval(), pair, first.1.abs());
                if first.1.abs() != second.1.abs() {
                    self.restrict_pair(terms, value.interval(), pair, second.1.abs());
                }
            }
        }
    }

    /// Bounds `a + b` by reading the sum as `weight * (a + b) + rest`.
    fn restrict_pair(&mut self, terms: &[(usize, i128)], range: Interval, [a, b]: [Literal; 2], weight: i128) {
        if self.octagon.is_some()
            && let Some(rest) = combine(terms, 1, &[a.term(), b.term()], -weight)
        {
            self.restrict_difference(a, -b, exact_range_quotient(range - self.sum_range(&rest), weight));
        }
    }

    /// Narrows `a - b` in the matrix to `range`.
    pub(super) fn restrict_difference(&mut self, a: Literal, b: Literal, range: Interval) {
        if range.is_bottom() {
            self.status = Status::Empty;
        } else if let Some(octagon) = &mut self.octagon {
            if let Some(hi) = range.hi() {
                octagon.assume_difference(a, b, hi);
            }
            if let Some(lo) = range.lo() {
                octagon.assume_difference(b, a, -lo);
            }
            if !octagon.is_closed() {
                self.mark_unreduced();
            }
        }
    }
}
