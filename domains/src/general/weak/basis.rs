//! What the construction needs of a family of sets of numbers (thesis, definition 5.2.5), and the interval bases.

use std::fmt::Debug;

use crate::{Interval, Lattice, Rational, RationalInterval};

/// The numbers over which variables range: [`Integers`] or [`Rationals`].
pub trait Numbers: Clone + Debug + Eq {
    /// Whether every number is an integer.
    const INTEGRAL: bool;
    /// Whether the bounds of a [matrix](crate::dbm) are rounded up to doubles.
    const ROUNDED: bool = false;
}

/// The integers, with no size limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integers {}

/// The rationals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rationals {}

impl Numbers for Integers {
    const INTEGRAL: bool = true;
}

impl Numbers for Rationals {
    const INTEGRAL: bool = false;
}

/// A lattice of sets of numbers with sum and opposite.
///
/// A matrix is sound over any basis whose operations over-approximate. Its closure is a normal form and decides
/// emptiness if the basis is *acceptable*: points, sum, opposite and meet are exact, sets that meet pairwise have
/// a common member, and sum distributes over a meet that is not empty.
pub trait Basis: Lattice {
    /// What the sets are sets of.
    type Numbers: Numbers;

    /// A set that holds the numbers in `values`.
    fn enclose(values: &RationalInterval) -> Self;

    /// An interval that holds the members.
    fn hull(&self) -> RationalInterval;

    /// The sums of a member of each.
    #[must_use]
    fn plus(&self, other: &Self) -> Self;

    /// The opposites of the members.
    #[must_use]
    fn opposite(&self) -> Self;

    /// The members times `factor`, which is an integer if they are.
    #[must_use]
    fn times(&self, factor: &Rational) -> Self {
        Self::enclose(&(&RationalInterval::point(factor.clone()) * &self.hull()))
    }
}

/// The smallest interval that holds the members of `values` that are in `N`.
pub(super) fn restrict<N: Numbers>(values: &RationalInterval) -> RationalInterval {
    if N::INTEGRAL { values.meet(&values.integers().into()) } else { values.clone() }
}

/// Gives zones (section 5.4.2).
impl Basis for Interval {
    type Numbers = Integers;

    fn enclose(values: &RationalInterval) -> Self {
        values.integers()
    }

    fn hull(&self) -> RationalInterval {
        (*self).into()
    }

    fn plus(&self, other: &Self) -> Self {
        *self + *other
    }

    fn opposite(&self) -> Self {
        -*self
    }
}

/// Gives zones with strict constraints (section 5.4.3).
impl Basis for RationalInterval {
    type Numbers = Rationals;

    fn enclose(values: &RationalInterval) -> Self {
        values.clone()
    }

    fn hull(&self) -> RationalInterval {
        self.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    fn opposite(&self) -> Self {
        -self
    }
}
