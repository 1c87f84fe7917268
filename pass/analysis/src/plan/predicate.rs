//! Tests that are made at run time, ahead of a loop, on values that are fixed by then: its *leaves*.

use std::collections::BTreeSet;

use crate::ir::{Block, Signedness, Sum, Term, Value};
use crate::query::Analysis;

/// The greatest magnitude of a sum's constant, and of its terms together. 64-bit arithmetic is then exact.
pub(super) const MAGNITUDE: i128 = 1 << 60;

/// A value under one reading.
pub type Leaf = (Value, Signedness);

/// A conjunction.
#[derive(Clone, Debug, Default)]
pub struct Predicate {
    /// Each leaf is within its limit.
    pub limits: Vec<Limit>,
    /// Each sum is non-negative.
    pub sums: Vec<Sum<Term>>,
    /// Leaves that only help as they grow, such as a bound of `SIZE_MAX`. In place of a test, a greater one is read as
    /// its limit.
    pub clamps: Vec<Limit>,
}

impl Predicate {
    /// In a fixed order.
    pub fn leaves(&self) -> BTreeSet<Leaf> {
        leaves_of(self.sums.iter()).chain(self.limits.iter().map(|limit| limit.leaf())).collect()
    }
}

pub(super) fn leaves_of<'a>(sums: impl Iterator<Item = &'a Sum<Term>>) -> impl Iterator<Item = Leaf> {
    sums.flat_map(Sum::terms).filter_map(|term| match term.0 {
        Term::Value(value, reading) => Some((value, reading)),
        Term::Iteration(_) => None,
    })
}

/// The greatest magnitude that a leaf may have, under this reading, if nothing is to wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    pub value: Value,
    pub reading: Signedness,
    pub magnitude: u64,
}

impl Limit {
    /// The limits that keep the terms of `sum` within [`MAGNITUDE`], for the leaves that may exceed them in a block.
    pub(super) fn around(sum: &Sum<Term>, analysis: &Analysis, at: Block) -> Vec<Self> {
        let weight: i128 = sum.terms().iter().map(|term| i128::from(term.1.abs())).sum();
        let magnitude = (MAGNITUDE / weight.max(1)).checked_ilog2().map_or(0, |bits| 1 << bits);
        let is_wide = |value: Value| 1u128 << analysis.function().values[value].width > magnitude.into();
        let limits = leaves_of([sum].into_iter()).map(|(value, reading)| Self { value, reading, magnitude });
        limits.filter(|limit| is_wide(limit.value) && !limit.is_implied(analysis, at)).collect()
    }

    pub fn leaf(self) -> Leaf {
        (self.value, self.reading)
    }

    pub(super) fn term(self) -> Term {
        Term::Value(self.value, self.reading)
    }

    /// Whether the sum can only be greater with the leaf beyond its limit than at it.
    pub(super) fn helps(self, sum: &Sum<Term>) -> bool {
        self.reading == Signedness::Unsigned && sum.coefficient(self.term()) > 0
    }

    /// The least limit of each leaf, in a fixed order.
    pub(super) fn tightest(mut limits: Vec<Self>) -> Vec<Self> {
        limits.sort_unstable();
        limits.dedup_by_key(|limit| limit.leaf());
        limits
    }

    /// Whether the leaf is within the limit whenever the block runs, unless it is poison.
    pub(super) fn is_implied(self, analysis: &Analysis, at: Block) -> bool {
        let range = analysis.range(self.value, at).range(self.reading);
        [range.lo(), range.hi()]
            .iter()
            .all(|bound| bound.is_some_and(|bound| bound.unsigned_abs() <= self.magnitude.into()))
    }

    /// The limit as two sums that are non-negative.
    pub(super) fn sums(self) -> impl Iterator<Item = Sum<Term>> {
        [1, -1].into_iter().filter_map(move |sign| Sum::from_terms([(self.term(), sign)], self.magnitude.into()))
    }
}
