//! The limits that keep linear sums of leaves from wrapping, for the bounds of a split loop and for its length.

use super::{Definition, Fixed, Leaf, Predicate, Step, Test};
use crate::ir::{Block, Signedness, Sum, Term, Value};
use crate::query::Analysis;

/// The greatest magnitude of a sum's constant, and of its terms together. 64-bit arithmetic is then exact.
pub(crate) const MAGNITUDE: i128 = 1 << 60;

impl Predicate {
    /// The predicate that each leaf is within its limit and each sum is non-negative. A leaf in `clamps` only helps as
    /// it grows, as a bound of `SIZE_MAX` does. In place of a test, a greater one is read as its limit.
    pub(crate) fn linear(
        leaves: impl Iterator<Item = Leaf>,
        limits: &[Limit],
        clamps: &[Limit],
        sums: &[Sum<Term>],
    ) -> Self {
        let mut predicate = Self::default();
        for leaf in leaves.chain(leaves_of(sums.iter())).chain(limits.iter().map(|limit| limit.leaf())) {
            if predicate.stand_in(leaf).is_none() {
                let atom = predicate.atoms.push(Definition::Leaf(leaf));
                if let Some(clamp) = clamps.iter().filter(|clamp| clamp.leaf() == leaf).min() {
                    predicate.atoms.push(Definition::Clamp(atom, clamp.magnitude));
                }
            }
        }
        let within = |limit: &Limit| {
            let shift = if limit.reading == Signedness::Signed { limit.magnitude.into() } else { 0 };
            let value = Sum::variable(limit.term()).offset(shift).expect("a limit is small");
            let bound = Fixed::constant(i128::from(limit.magnitude) + shift + 1);
            Test::Below { value: predicate.read(&value), width: 64, bound }
        };
        let tests = limits.iter().map(within).chain(sums.iter().map(|sum| Test::NonNegative(predicate.read(sum))));
        Self { steps: tests.map(Step::Test).collect(), ..predicate }
    }

    /// A sum of its leaves, over its atoms.
    pub fn read(&self, sum: &Sum<Term>) -> Fixed {
        sum.rename(|term| {
            let Term::Value(value, reading) = term else { unreachable!("a range is solved for the iteration") };
            Fixed::symbol(self.stand_in((value, reading)).expect("a leaf of the predicate")).terms()[0].0
        })
    }
}

pub(crate) fn leaves_of<'a>(sums: impl Iterator<Item = &'a Sum<Term>>) -> impl Iterator<Item = Leaf> {
    sums.flat_map(Sum::terms).filter_map(|term| match term.0 {
        Term::Value(value, reading) => Some((value, reading)),
        Term::Iteration(_) => None,
    })
}

/// The greatest magnitude that a leaf may have, under this reading, if nothing is to wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Limit {
    pub value: Value,
    pub reading: Signedness,
    pub magnitude: u64,
}

impl Limit {
    /// The limits that keep the terms of `sum` within [`MAGNITUDE`], for the leaves that may exceed them in a block.
    pub(crate) fn around(sum: &Sum<Term>, analysis: &Analysis, at: Block) -> Vec<Self> {
        let weight: i128 = sum.terms().iter().map(|term| i128::from(term.1.abs())).sum();
        let magnitude = (MAGNITUDE / weight.max(1)).checked_ilog2().map_or(0, |bits| 1 << bits);
        let is_wide = |value: Value| 1u128 << analysis.function().values[value].width > magnitude.into();
        let limits = leaves_of([sum].into_iter()).map(|(value, reading)| Self { value, reading, magnitude });
        limits.filter(|limit| is_wide(limit.value) && !limit.is_implied(analysis, at)).collect()
    }

    pub fn leaf(self) -> Leaf {
        (self.value, self.reading)
    }

    pub(crate) fn term(self) -> Term {
        Term::Value(self.value, self.reading)
    }

    /// Whether the sum can only be greater with the leaf beyond its limit than at it.
    pub(crate) fn helps(self, sum: &Sum<Term>) -> bool {
        self.reading == Signedness::Unsigned && sum.coefficient(self.term()) > 0
    }

    /// The least limit of each leaf, in a fixed order.
    pub(crate) fn tightest(mut limits: Vec<Self>) -> Vec<Self> {
        limits.sort_unstable();
        limits.dedup_by_key(|limit| limit.leaf());
        limits
    }

    /// Whether the leaf is within the limit whenever the block runs, unless it is poison.
    pub(crate) fn is_implied(self, analysis: &Analysis, at: Block) -> bool {
        let range = analysis.range(self.value, at).range(self.reading);
        [range.lo(), range.hi()]
            .iter()
            .all(|bound| bound.is_some_and(|bound| bound.unsigned_abs() <= self.magnitude.into()))
    }

    /// The limit as two sums that are non-negative.
    pub(crate) fn sums(self) -> impl Iterator<Item = Sum<Term>> {
        [1, -1].into_iter().filter_map(move |sign| Sum::from_terms([(self.term(), sign)], self.magnitude.into()))
    }
}
