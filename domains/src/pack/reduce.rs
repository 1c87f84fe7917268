//! Reduction: the components of a pack pass on what they know (Miné's thesis, section 2.2.6).
//!
//! Bounds and congruences can shave each other for as long as the bounds are wide, so the rounds are counted.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::bound::as_difference;
use super::{Pack, Status};
use crate::affine::{combine, congruent};
use crate::{Interval, Lattice, Literal, Scalar};

const ROUNDS: usize = 3;

impl Pack {
    /// Lets each component tighten the others. Only the result of `widen` or `narrow` needs this.
    ///
    /// Call it on a copy: a reduced value must not go back into the widening sequence.
    pub fn reduce(&mut self) {
        for round in 1..=ROUNDS {
            if self.status != Status::Unreduced {
                return;
            }
            self.status = Status::Reduced;
            self.exchange_with_octagon();
            if round < ROUNDS && !self.is_bottom() {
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

    fn exchange_with_octagon(&mut self) {
        let mut upper: SmallVec<[_; 16]> = Literal::all(self.scalars.len()).map(|a| self.upper(a)).collect();
        let Some(octagon) = &mut self.octagon else { return };
        octagon.close();
        octagon.exchange_bounds(&mut upper);
        if !octagon.is_closed() {
            self.status = Status::Unreduced;
        } else if octagon.is_bottom() {
            self.status = Status::Empty;
            return;
        }
        for (variable, bounds) in upper.chunks_exact(2).enumerate() {
            let [hi, negated_lo] = [bounds[0], bounds[1]].map(|bound| bound.map(|bound| bound.max(-i128::MAX)));
            let range = Interval::between(negated_lo.map(|bound| -bound), hi);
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
            if let Some(value) = self.lattice_value(&[(x, 1)]) {
                self.restrict(x, value);
            }
        }
        let in_octagon = if self.octagon.is_some() { self.scalars.len() } else { 0 };
        for x in (0..in_octagon).map(Literal::plus) {
            Literal::all(x.variable()).for_each(|y| self.exchange_pair(y, x));
        }
        let Some(lattice) = self.lattice.as_ref().filter(|_| !self.is_bottom()) else { return };
        for equality in lattice.constraints().into_iter().filter(|form| form.modulus == 0) {
            let Some(terms) = combine(&equality.terms, 1, &[], 0) else { continue };
            // The matrix already has the equalities that it can express.
            if self.octagon.is_none() || as_difference(&terms).is_none() {
                self.restrict_sum(&terms, -Scalar::point(equality.constant));
            }
        }
    }

    /// Shares what the matrix and the lattice know of `a + b`.
    fn exchange_pair(&mut self, a: Literal, b: Literal) {
        let terms = [a.term(), b.term()];
        let range = self.sum_range(&terms);
        if range.as_point().is_some() {
            self.tell_lattice(&terms, range.into());
        }
        if let Some(value) = self.lattice_value(&terms) {
            self.restrict_difference(a, -b, value.meet(&range.into()).interval());
        }
    }

    /// What the lattice knows of a sum of terms, if anything.
    fn lattice_value(&self, terms: &[(usize, i128)]) -> Option<Scalar> {
        let (modulus, residue) = self.lattice.as_ref().filter(|_| !self.is_bottom())?.residue(terms);
        (modulus != 1).then(|| congruent(residue, modulus))
    }
}
