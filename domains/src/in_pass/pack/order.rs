//! The lattice of packs: each operator works component by component, on reduced arguments where that is safe.

use super::{Pack, Status};
use crate::{AffineLattice, Lattice, PackedOctagon, Scalar, Thresholds};

impl Pack {
    fn check_shape(&self, other: &Self) {
        assert!(
            self.scalars.len() == other.scalars.len() && self.components == other.components,
            "the packs differ in their variables or components"
        );
    }

    /// Applies an operator to each component of two packs that are not empty.
    fn zip_with(
        &self,
        other: &Self,
        status: Status,
        scalar: impl Fn(&Scalar, &Scalar) -> Scalar,
        octagon: impl Fn(&PackedOctagon, &PackedOctagon) -> PackedOctagon,
        lattice: impl Fn(&AffineLattice, &AffineLattice) -> AffineLattice,
    ) -> Self {
        self.check_shape(other);
        let scalars = self.scalars.iter().zip(&other.scalars);
        let mut result = Self {
            scalars: scalars.map(|(a, b)| if a == b { *a } else { self.admitted(scalar(a, b)) }).collect(),
            octagon: self.octagon.as_ref().zip(other.octagon.as_ref()).map(|(a, b)| octagon(a, b)),
            lattice: self.lattice.as_ref().zip(other.lattice.as_ref()).map(|(a, b)| lattice(a, b)),
            components: self.components,
            status,
        };
        if let Some(octagon) = result.octagon.as_mut().filter(|_| !self.components.disequalities) {
            octagon.drop_disequalities();
        }
        if result.scalars.iter().any(Scalar::is_bottom) || result.lattice.as_ref().is_some_and(Lattice::is_bottom) {
            result.status = Status::Empty;
        }
        result
    }
}

impl Lattice for Pack {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.status == Status::Empty
    }

    fn leq(&self, other: &Self) -> bool {
        self.check_shape(other);
        let included = |this: &Self| {
            this.is_bottom()
                || !other.is_bottom()
                    && this.scalars.iter().zip(&other.scalars).all(|(a, b)| a.leq(b))
                    && this.octagon.iter().zip(&other.octagon).all(|(a, b)| a.leq(b))
                    && this.lattice.iter().zip(&other.lattice).all(|(a, b)| a.leq(b))
        };
        // The meet of two congruences need not lie below both, so reduction could hide a plain inclusion.
        included(self) || self.status == Status::Unreduced && included(&self.reduced())
    }

    fn join(&self, other: &Self) -> Self {
        let (left, right) = (self.reduced(), other.reduced());
        if left.is_bottom() || right.is_bottom() {
            return if left.is_bottom() { right } else { left }.into_owned();
        }
        left.zip_with(&right, Status::Reduced, Lattice::join, Lattice::join, Lattice::join)
    }

    fn meet(&self, other: &Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { self } else { other }.clone();
        }
        let mut result = self.zip_with(other, Status::Unreduced, Lattice::meet, Lattice::meet, Lattice::meet);
        result.reduce();
        result
    }

    /// Neither `self` nor the result is reduced: that could bring back a bound that was given up, for ever
    /// (Miné's thesis, example 3.7.3).
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let next = next.reduced();
        if self.is_bottom() || next.is_bottom() {
            return if self.is_bottom() { next.into_owned() } else { self.clone() };
        }
        self.zip_with(
            &next,
            Status::Unreduced,
            |a, b| a.widen(b, thresholds),
            |a, b| a.widen(b, thresholds),
            |a, b| a.widen(b, thresholds),
        )
    }

    fn narrow(&self, next: &Self) -> Self {
        let next = next.reduced();
        if self.is_bottom() || next.is_bottom() {
            return if self.is_bottom() { self.clone() } else { next.into_owned() };
        }
        self.zip_with(&next, Status::Unreduced, Lattice::narrow, Lattice::narrow, Lattice::narrow)
    }
}
