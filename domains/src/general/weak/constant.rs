//! The constant basis, which gives translated equalities (thesis, section 5.4.1).
//!
//! An element is an interval that is empty, a point or everything.

use std::marker::PhantomData;

use super::basis::{Basis, Numbers, restrict};
use crate::{Lattice, RationalInterval, Thresholds};

/// No number, one number or every number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant<N>(RationalInterval, PhantomData<N>);

impl<N: Numbers> Basis for Constant<N> {
    type Numbers = N;

    fn enclose(values: &RationalInterval) -> Self {
        let values = restrict::<N>(values);
        Self(
            if values.is_bottom() || values.as_point().is_some() { values } else { RationalInterval::TOP },
            PhantomData,
        )
    }

    fn hull(&self) -> RationalInterval {
        self.0.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 + &other.0, PhantomData)
    }

    fn opposite(&self) -> Self {
        Self(-&self.0, PhantomData)
    }
}

impl<N: Numbers> Lattice for Constant<N> {
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Self::enclose(&self.0.join(&other.0))
    }

    fn meet(&self, other: &Self) -> Self {
        Self(self.0.meet(&other.0), PhantomData)
    }

    fn widen(&self, next: &Self, _: &Thresholds) -> Self {
        self.join(next)
    }

    fn narrow(&self, next: &Self) -> Self {
        self.meet(next)
    }
}
