//! Reduction: the components of a pack pass on what they know (Miné's thesis, section 2.2.6).
//!
//! Bounds and congruences can shave each other for as long as the bounds are wide, so the rounds are counted.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::{Pack, Status};
use crate::in_pass::affine::{combine, congruent};
use crate::tuning::MAX_REDUCTION_ROUNDS;
use crate::{Interval, Lattice, LatticeForm, Literal, Scalar};

impl Pack {
    /// Lets each component tighten the others. Only the result of `widen` or `narrow` needs this.
    ///
    /// Call it on a copy: a reduced value must not go back into the widening sequence.
    pub fn reduce(&mut self) {
        for round in 1..=MAX_REDUCTION_ROUNDS {
            if self.status != Status::Unreduced {
                return;
            }
            self.status = Status::Reduced;
            self.exchange_with_octagon();
            if round < MAX_REDUCTION_ROUNDS && !self.is_bottom() {
                self.exchange_with_lattice();
            }
        }
        if self.status == Status::Unreduced {
            self.status = Status::Reduced;
        }
        if let Some(octagon) = &mut self.octagon {
            octagon.close();
            if octagon.is_bottom() {
                self.status = Status::Empty;
            }
        }
    }

    pub(super) fn reduced(&self) -> Cow<'_, Self> {
        let mut reduced = Cow::Borrowed(self);
        if self.status == Status::Unreduced {
            reduced.to_mut().reduce();
        }
        reduced
    }

    /// Reduces a pack in which the matrix only lacks what the scalars say.
    pub(super) fn complete_octagon(&mut self) {
        self.status = Status::Reduced;
        if let Some(octagon) = &mut self.octagon {
            octagon.adopt_bounds(upper_bounds(&self.scalars).as_flattened());
            if !octagon.is_closed() || octagon.is_bottom() {
                self.status = Status::Unreduced;
            }
        }
        self.reduce();
    }

    fn exchange_with_octagon(&mut self) {
        let Some(octagon) = &mut self.octagon else { return };
        let mut upper = upper_bounds(&self.scalars);
        octagon.close();
        octagon.exchange_bounds(upper.as_flattened_mut());
        if !octagon.is_closed() {
            self.status = Status::Unreduced;
        } else if octagon.is_bottom() {
            self.status = Status::Empty;
            return;
        }
        for (variable, &[hi, negated_lo]) in upper.iter().enumerate() {
            let range = Interval::new(negated_lo.saturating_neg(), hi);
            if range != self.scalars[variable].interval() {
                let status = self.status;
                self.restrict(variable, range.into());
                // The matrix has news only if the congruence moved a bound further.
                if self.status != Status::Empty && self.scalars[variable].interval() == range {
                    self.status = status;
                }
            }
        }
    }

    fn exchange_with_lattice(&mut self) {
        if self.lattice.is_none() {
            return;
        }
        for x in 0..self.scalars.len() {
            self.tell_lattice(&[(x, 1)], self.scalars[x]);
        }
        for (a, b) in self.pairs() {
            // Two constants are no news: their scalars have told the lattice.
            if self.scalars[a.variable()].as_point().is_none()
                && let Some(value) = self.octagon.as_ref().and_then(|octagon| octagon.range(a, -b).as_point())
            {
                self.tell_lattice(&[a.term(), b.term()], Scalar::point(value));
            }
        }
        if let Some(lattice) = self.lattice.as_ref().filter(|_| !self.is_bottom()) {
            self.learn_from(&lattice.constraints());
        }
    }

    /// Tightens the scalars and the matrix by the constraints of the lattice.
    fn learn_from(&mut self, constraints: &[LatticeForm]) {
        let mut is_constrained = SmallVec::<[bool; 16]>::from_elem(false, self.scalars.len());
        constraints.iter().flat_map(|form| &form.terms).for_each(|&(x, _)| is_constrained[x] = true);
        for x in (0..self.scalars.len()).filter(|&x| is_constrained[x]) {
            if let Some(value) = self.lattice_value(&[(x, 1)]) {
                self.restrict(x, value);
            }
        }
        // Beside a constant, a sum says no more than the scalars do.
        let varying = (0..self.scalars.len()).filter(|&x| is_constrained[x] && self.scalars[x].as_point().is_none());
        let varying: SmallVec<[usize; 16]> = varying.filter(|_| self.octagon.is_some()).collect();
        for (index, b) in varying.iter().map(|&x| Literal::plus(x)).enumerate() {
            for a in varying[..index].iter().flat_map(|&x| [Literal::plus(x), Literal::minus(x)]) {
                let terms = [a.term(), b.term()];
                if let Some(value) = self.lattice_value(&terms) {
                    self.restrict_difference(a, -b, value.meet(&self.sum_range(&terms).into()).interval());
                }
            }
        }
        for equality in constraints.iter().filter(|form| form.modulus == 0 && form.terms.len() > 1) {
            let Some(terms) = combine(&equality.terms, 1, &[], 0) else { continue };
            let value = -Scalar::point(equality.constant);
            if self.sum_range(&terms) != value.interval() {
                self.restrict_sum(&terms, value);
            }
        }
    }

    /// What the lattice knows of a sum of terms, if anything.
    fn lattice_value(&self, terms: &[(usize, i128)]) -> Option<Scalar> {
        let (modulus, residue) = self.lattice.as_ref().filter(|_| !self.is_bottom())?.residue(terms);
        (modulus != 1).then(|| congruent(residue, modulus))
    }
}

/// Of each variable and of its negation.
fn upper_bounds(scalars: &[Scalar]) -> SmallVec<[[i128; 2]; 12]> {
    let ranges = scalars.iter().map(|scalar| scalar.interval());
    ranges.map(|range| [range.hi().unwrap_or(i128::MAX), (-range).hi().unwrap_or(i128::MAX)]).collect()
}
