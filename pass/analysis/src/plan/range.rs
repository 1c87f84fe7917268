//! The iterations in which some sums are non-negative, as bounds that can be computed ahead of the loop.
//!
//! Invariant: while every leaf is within its [limit](super::predicate::Limit), no sum here, nor any part of one,
//! exceeds 2^62 in magnitude. So 64-bit arithmetic computes them exactly.

use super::predicate::MAGNITUDE;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Constraint, Sum, Term};
use crate::query::Analysis;

/// The iterations from the greatest start up to, and without, the least end; none unless every guard is non-negative.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Range {
    pub guards: Vec<Sum<Term>>,
    pub starts: Vec<Quotient>,
    pub ends: Vec<Quotient>,
}

/// `max(sum, 0) / divisor`, rounded down.
#[derive(Clone, Debug, PartialEq)]
pub struct Quotient {
    pub sum: Sum<Term>,
    pub divisor: u64,
}

impl Range {
    /// The iterations of the loop in which all `sums` are non-negative, unless a number is too large.
    pub(crate) fn solve(sums: &[Sum<Term>], id: Loop) -> Option<Self> {
        let mut range = Self::default();
        for (index, sum) in sums.iter().enumerate() {
            let implies = |(other_index, other): (usize, &Sum<Term>)| {
                other.terms() == sum.terms() && (other.constant, other_index) < (sum.constant, index)
            };
            if sums.iter().enumerate().any(implies) {
                continue;
            }
            let slope = sum.coefficient(Term::Iteration(id));
            let (rest, divisor) = (sum.without(Term::Iteration(id)), slope.unsigned_abs());
            if rest.constant.abs().max(slope.abs().into()) > MAGNITUDE {
                return None;
            }
            match slope {
                0 => range.guards.push(rest),
                1.. => range.starts.push(Quotient::new(rest.scale(-1)?.offset(i128::from(divisor) - 1)?, divisor)),
                _ => range.ends.push(Quotient::new(rest.offset(divisor.into())?, divisor)),
            }
        }
        range.guards.retain(|guard| guard.as_constant().is_none_or(|constant| constant < 0));
        range.starts.retain(|start| start.as_constant() != Some(0));
        Some(range)
    }

    pub(super) fn sums(&self) -> impl Iterator<Item = &Sum<Term>> {
        self.starts.iter().chain(&self.ends).map(|quotient| &quotient.sum).chain(&self.guards)
    }

    /// Whether, whenever the block runs, the range starts after the first iteration or ends before the last, which is
    /// the one after those in `continues`.
    pub(super) fn misses_some(&self, continues: Option<&Self>, analysis: &Analysis, at: Block) -> bool {
        let holds = |sum: Option<Sum<Term>>| {
            sum.is_some_and(|sum| analysis.proves(at, &[Constraint::non_negative(sum)]).is_proved())
        };
        let ends_by = |end: &Quotient, last: &Quotient| {
            last.sum.scale(end.divisor.into())?.add_scaled(&end.sum, -i128::from(last.divisor))
        };
        let ends_early = |end| continues.is_some_and(|all| all.ends.iter().all(|last| holds(ends_by(end, last))));
        self.starts.iter().any(|start| holds(start.sum.offset(-i128::from(start.divisor))))
            || self.ends.iter().any(ends_early)
    }

    /// Whether the range is sure to hold fewer than `count` iterations.
    pub(super) fn is_shorter_than(&self, count: u64) -> bool {
        self.guards.iter().any(|guard| guard.as_constant().is_some())
            || self.ends.iter().filter_map(Quotient::as_constant).any(|end| end < count.into())
    }
}

impl Quotient {
    fn new(mut sum: Sum<Term>, divisor: u64) -> Self {
        let common = num_integer::gcd(sum.content().unsigned_abs(), divisor);
        sum.divide(common as i64);
        Self { sum, divisor: divisor / common }
    }

    fn as_constant(&self) -> Option<i128> {
        Some(self.sum.as_constant()?.max(0) / i128::from(self.divisor))
    }
}
