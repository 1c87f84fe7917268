//! The one expander: code that tests a predicate, or computes where the pieces of a split loop start and end.
//!
//! The leaves are frozen and no instruction has a flag, so nothing here is poison. Within a predicate's limits nothing
//! wraps either, and outside them no result is used.

use std::collections::BTreeSet;

use octalias_analysis::ir::Signedness;
use octalias_analysis::plan::{Leaf, Limit, Predicate, Quotient, Range};
use octalias_analysis::{Sum, Term};
use rustc_hash::FxHashMap;

use super::inputs::Inputs;
use crate::llvm::IntPredicate::{LLVMIntSGE, LLVMIntSGT, LLVMIntSLT, LLVMIntULE};
use crate::llvm::Opcode::{LLVMAdd, LLVMAnd, LLVMMul, LLVMUDiv};
use crate::llvm::{Block, Builder, Type, Value};
use crate::lower::Lowered;

/// The values that predicates and ranges are made of, as 64-bit integers.
pub struct Leaves {
    values: FxHashMap<Leaf, Value>,
    int: Type,
}

impl Leaves {
    /// Reads them at the end of a block, clamped as the predicate says.
    pub fn freeze(
        leaves: BTreeSet<Leaf>,
        predicate: &Predicate,
        lowered: &Lowered,
        inputs: &Inputs,
        block: Block,
    ) -> Self {
        let (builder, int) = (Builder::before(block.terminator()), block.function().module().int_type(64));
        let (mut frozen, mut values) = (FxHashMap::default(), FxHashMap::default());
        for (leaf, reading) in leaves {
            let value = inputs.get(leaf).expect("a leaf is available");
            let value = *frozen.entry(leaf).or_insert_with(|| builder.freeze(value));
            let narrow =
                builder.resize(value, block.function().module().int_type(lowered.ir.values[leaf].width.into()), false);
            values.insert((leaf, reading), builder.resize(narrow, int, reading == Signedness::Signed));
        }
        for clamp in &predicate.clamps {
            let (key, limit) = ((clamp.value, clamp.reading), int.constant(clamp.magnitude as i64));
            values.insert(key, builder.select(builder.compare(LLVMIntULE, values[&key], limit), values[&key], limit));
        }
        Self { values, int }
    }

    pub fn at_end(&self, block: Block) -> Expander<'_> {
        Expander { leaves: self, builder: Builder::at_end(block) }
    }
}

/// The iterations from `start` up to, and without, `end`.
#[derive(Clone, Copy)]
pub struct Interval {
    start: Value,
    end: Value,
}

pub struct Expander<'a> {
    leaves: &'a Leaves,
    pub builder: Builder,
}

impl Expander<'_> {
    pub fn number(&self, number: i64) -> Value {
        self.leaves.int.constant(number)
    }

    fn min(&self, a: Value, b: Value) -> Value {
        self.builder.select(self.builder.compare(LLVMIntSLT, a, b), a, b)
    }

    fn max(&self, a: Value, b: Value) -> Value {
        self.builder.select(self.builder.compare(LLVMIntSGT, a, b), a, b)
    }

    fn sum(&self, sum: &Sum<Term>) -> Value {
        let constant = self.number(sum.constant.try_into().expect("a range has small constants"));
        sum.terms().iter().fold(constant, |total, &(term, coefficient)| {
            let Term::Value(leaf, reading) = term else { unreachable!("a range is solved for the iteration") };
            let product = self.builder.binary(LLVMMul, self.leaves.values[&(leaf, reading)], self.number(coefficient));
            self.builder.binary(LLVMAdd, total, product)
        })
    }

    fn quotient(&self, quotient: &Quotient) -> Value {
        let dividend = self.max(self.sum(&quotient.sum), self.number(0));
        self.builder.binary(LLVMUDiv, dividend, self.number(quotient.divisor as i64))
    }

    pub fn test(&self, predicate: &Predicate) -> Value {
        let limits = predicate.limits.iter().map(|limit| self.is_within(limit));
        let bits = limits.chain(predicate.sums.iter().map(|sum| self.is_non_negative(sum)));
        bits.reduce(|a, b| self.builder.binary(LLVMAnd, a, b))
            .unwrap_or_else(|| self.is_non_negative(&Sum::constant(0)))
    }

    fn is_within(&self, limit: &Limit) -> Value {
        let magnitude = limit.magnitude as i64;
        let shift = if limit.reading == Signedness::Signed { magnitude } else { 0 };
        let shifted = self.builder.binary(LLVMAdd, self.leaves.values[&limit.leaf()], self.number(shift));
        self.builder.compare(LLVMIntULE, shifted, self.number(magnitude + shift))
    }

    /// With the constant on the other side, where LLVM cannot move it for lack of flags.
    fn is_non_negative(&self, sum: &Sum<Term>) -> Value {
        let terms = sum.offset(-sum.constant).expect("a range has small constants");
        let least = (-sum.constant).try_into().expect("a range has small constants");
        self.builder.compare(LLVMIntSGE, self.sum(&terms), self.number(least))
    }

    /// The iterations of a range that come before `length`.
    pub fn interval(&self, range: &Range, length: Value) -> Interval {
        let start = range.starts.iter().map(|start| self.quotient(start)).reduce(|a, b| self.max(a, b));
        let end = range.ends.iter().fold(length, |end, other| self.min(end, self.quotient(other)));
        let guarded = |end, guard| self.builder.select(self.is_non_negative(guard), end, self.number(0));
        Interval { start: start.unwrap_or(self.number(0)), end: range.guards.iter().fold(end, guarded) }
    }

    /// How many iterations the copies may run: those that are known to go on at the latch, and one more.
    pub fn length(&self, continues: Option<&Range>) -> Value {
        let most = self.number(i64::MAX - 1);
        continues.map_or(most, |range| self.builder.binary(LLVMAdd, self.interval(range, most).end, self.number(1)))
    }

    /// Where the piece that holds iteration `now` ends; at most `now` if there is none.
    pub fn piece_end(&self, obstacles: &[Vec<Interval>], now: Value, length: Value) -> Value {
        let reach = |side: &Interval| match side.start.is_zero() {
            true => side.end,
            false => self.builder.select(self.builder.compare(LLVMIntSGE, now, side.start), side.end, self.number(0)),
        };
        let ends = obstacles.iter().filter_map(|sides| sides.iter().map(reach).reduce(|a, b| self.max(a, b)));
        ends.reduce(|a, b| self.min(a, b)).unwrap_or(length)
    }

    /// An iteration before which no piece starts. It is later than `now` unless a piece holds that or it is `length`.
    pub fn next_start(&self, obstacles: &[Vec<Interval>], now: Value, length: Value) -> Value {
        let start = |side: &Interval| {
            let is_ahead = self.builder.compare(LLVMIntSGT, side.end, self.max(now, side.start));
            self.builder.select(is_ahead, side.start, length)
        };
        let starts = obstacles.iter().filter_map(|sides| sides.iter().map(start).reduce(|a, b| self.min(a, b)));
        starts.fold(now, |a, b| self.max(a, b))
    }
}
