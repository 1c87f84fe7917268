//! What a fixpoint engine needs from a domain.

/// An abstract domain: each element stands for a set of concrete points.
///
/// There is no `top` or `bottom` here, because a relational domain needs a dimension to build one.
pub trait Lattice: Clone {
    /// Whether the element is known to stand for no point.
    fn is_bottom(&self) -> bool;

    /// Whether every point of `self` is known to be a point of `other`.
    fn leq(&self, other: &Self) -> bool;

    /// An element that holds the points of both.
    #[must_use]
    fn join(&self, other: &Self) -> Self;

    /// An element that holds the points that both have.
    ///
    /// In a domain that is not closed under intersection, it need not be below both.
    #[must_use]
    fn meet(&self, other: &Self) -> Self;

    /// A join that makes every sequence `x = x.widen(next)` stationary.
    ///
    /// A bound that moves stops at the next threshold before it is given up.
    #[must_use]
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self;

    /// A meet that makes every sequence `x = x.narrow(next)` stationary.
    #[must_use]
    fn narrow(&self, next: &Self) -> Self;
}

/// The values at which widening stops a moving bound (Miné's thesis, section 2.2.4).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Thresholds(Vec<i128>);

impl Thresholds {
    /// No thresholds: a moving bound goes straight to infinity.
    pub const NONE: Self = Self(Vec::new());

    /// The least threshold that is at least `bound`.
    pub fn at_or_above(&self, bound: i128) -> Option<i128> {
        self.0.get(self.0.partition_point(|&t| t < bound)).copied()
    }

    /// The greatest threshold that is at most `bound`.
    pub fn at_or_below(&self, bound: i128) -> Option<i128> {
        self.0[..self.0.partition_point(|&t| t <= bound)].last().copied()
    }
}

impl FromIterator<i128> for Thresholds {
    fn from_iter<I: IntoIterator<Item = i128>>(values: I) -> Self {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        Self(values)
    }
}
