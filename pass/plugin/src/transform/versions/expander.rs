//! The one expander: code that tests a predicate, or computes where the pieces of a split loop start and end.
//!
//! Leaves and loads are frozen and no instruction has a flag, so nothing here is poison. Within a predicate's limits
//! nothing wraps either, and outside them no result is used.

use std::cell::RefCell;

use cranelift_entity::SecondaryMap;
use octalias_analysis::ir::{self, Access, Signedness};
use octalias_analysis::plan::{Atom, Definition, Fixed, Measure, Predicate, Quotient, Range, Test};
use octalias_analysis::{Sum, Term};
use rustc_hash::FxHashMap;

use crate::llvm::IntPredicate::{LLVMIntSGE, LLVMIntSGT, LLVMIntSLT, LLVMIntUGE, LLVMIntULE, LLVMIntULT};
use crate::llvm::Opcode::{LLVMAdd, LLVMAnd, LLVMMul, LLVMOr, LLVMSub, LLVMUDiv};
use crate::llvm::{Block, Builder, Type, Value};
use crate::lower::Lowered;

/// A predicate, and those of its atoms that have been computed, as 64-bit integers.
pub struct Atoms {
    pub predicate: Predicate,
    values: RefCell<SecondaryMap<Atom, Option<Value>>>,
    /// What the predicate has loaded in place of each access.
    pub loaded: FxHashMap<Access, Value>,
    /// What it has measured of the tables that loads go through.
    pub spanned: FxHashMap<(Access, Measure), Value>,
    /// The `freeze` of each leaf.
    pub frozen: Vec<Value>,
    int: Type,
}

impl Atoms {
    /// Reads the leaves before an instruction, and clamps them.
    pub fn freeze(
        predicate: &Predicate,
        lowered: &Lowered,
        input: &dyn Fn(ir::Value) -> Option<Value>,
        before: Value,
    ) -> Self {
        let (builder, module) = (Builder::before(before), before.block().function().module());
        let (int, mut frozen, mut values) =
            (module.int_type(64), FxHashMap::default(), SecondaryMap::<_, Option<Value>>::new());
        for (atom, definition) in &predicate.atoms {
            values[atom] = match *definition {
                Definition::Leaf((leaf, reading)) => {
                    let value = *frozen
                        .entry(leaf)
                        .or_insert_with(|| builder.freeze(input(leaf).expect("a leaf is available")));
                    let narrow = builder.resize(value, module.int_type(lowered.ir.values[leaf].width.into()), false);
                    Some(builder.resize(narrow, int, reading == Signedness::Signed))
                }
                Definition::Clamp(of, limit) => values[of].map(|value| {
                    let limit = int.constant(limit as i64);
                    builder.select(builder.compare(LLVMIntULE, value, limit), value, limit)
                }),
                _ => None,
            };
        }
        Self {
            predicate: predicate.clone(),
            values: values.into(),
            loaded: FxHashMap::default(),
            spanned: FxHashMap::default(),
            frozen: frozen.into_values().collect(),
            int,
        }
    }

    /// Each block that is given must be dominated by the ones before.
    pub fn at_end(&self, block: Block) -> Expander<'_> {
        Expander { atoms: self, builder: Builder::at_end(block) }
    }

    pub fn before(&self, instruction: Value) -> Expander<'_> {
        Expander { atoms: self, builder: Builder::before(instruction) }
    }
}

/// The iterations from `start` up to, and without, `end`.
#[derive(Clone, Copy)]
pub struct Interval {
    start: Value,
    end: Value,
}

pub struct Expander<'a> {
    atoms: &'a Atoms,
    pub builder: Builder,
}

impl Expander<'_> {
    pub fn number(&self, number: i64) -> Value {
        self.atoms.int.constant(number)
    }

    pub fn min(&self, a: Value, b: Value) -> Value {
        self.builder.select(self.builder.compare(LLVMIntSLT, a, b), a, b)
    }

    pub fn max(&self, a: Value, b: Value) -> Value {
        self.builder.select(self.builder.compare(LLVMIntSGT, a, b), a, b)
    }

    /// Modulo 2^64.
    pub fn polynomial(&self, number: &Fixed) -> Value {
        let times = |a, b| self.builder.binary(LLVMMul, a, b);
        let mut terms: Vec<_> = number.terms().to_vec();
        terms.sort_by_key(|term| term.1 < 0);
        let sum = terms.into_iter().fold(self.number(0), |total, (monomial, coefficient)| {
            let product =
                monomial.factors().map(|atom| self.atom(atom)).reduce(times).expect("a monomial has a factor");
            let product = times(product, self.number(coefficient.wrapping_abs()));
            self.builder.binary(if coefficient < 0 { LLVMSub } else { LLVMAdd }, total, product)
        });
        self.builder.binary(LLVMAdd, sum, self.number(number.constant as i64))
    }

    fn atom(&self, atom: Atom) -> Value {
        if let Some(known) = self.atoms.values.borrow()[atom] {
            return known;
        }
        let value = match &self.atoms.predicate.atoms[atom] {
            Definition::Leaf(_) | Definition::Clamp(..) => unreachable!("leaves are read first"),
            Definition::Loaded(access, reading) => {
                let frozen = self.builder.freeze(self.atoms.loaded[access]);
                let address_width = frozen.block().function().module().layout().address_width();
                let own = frozen.ty().int_width().or(address_width).expect("an integer or a pointer");
                let narrow = self.builder.resize(frozen, frozen.block().function().module().int_type(own), false);
                self.builder.resize(narrow, self.atoms.int, *reading == Signedness::Signed)
            }
            &Definition::Spanned(access, measure) => self.atoms.spanned[&(access, measure)],
            Definition::Min(a, b) => self.min(self.polynomial(a), self.polynomial(b)),
            Definition::Max(a, b) => self.max(self.polynomial(a), self.polynomial(b)),
            Definition::Quotient(a, b) => self.divide(a, self.max(self.polynomial(b), self.number(1))),
        };
        *self.atoms.values.borrow_mut()[atom].insert(value)
    }

    fn divide(&self, dividend: &Fixed, divisor: Value) -> Value {
        self.builder.binary(LLVMUDiv, self.max(self.polynomial(dividend), self.number(0)), divisor)
    }

    /// A sum of the predicate's leaves.
    pub fn read(&self, sum: &Sum<Term>) -> Value {
        self.polynomial(&self.atoms.predicate.read(sum))
    }

    fn quotient(&self, quotient: &Quotient) -> Value {
        self.divide(&self.atoms.predicate.read(&quotient.sum), self.number(quotient.divisor as i64))
    }

    /// Whether a predicate that has no loads holds.
    pub fn all_tests(&self) -> Value {
        let bits = self.atoms.predicate.tests().map(|test| self.test(&[test]));
        bits.reduce(|a, b| self.builder.binary(LLVMAnd, a, b))
            .unwrap_or_else(|| self.is_non_negative(&Fixed::constant(0)))
    }

    /// Whether tests pass, of which there are several only if they [share a limit](share_limit).
    pub fn test(&self, tests: &[&Test]) -> Value {
        let modular = |test: &&Test| match test {
            Test::NonNegative(_) => unreachable!("it shares no limit"),
            Test::Indices { first: value, width, .. }
            | Test::Below { value, width, .. }
            | Test::NotBelow { value, width, .. } => {
                self.builder.binary(LLVMAnd, self.polynomial(value), self.number((u64::MAX >> (64 - width)) as i64))
            }
        };
        let value = || tests.iter().map(modular).reduce(|a, b| self.builder.binary(LLVMOr, a, b)).expect("a test");
        match tests[0] {
            Test::NonNegative(number) => self.is_non_negative(number),
            &Test::Indices { more, length, .. } => {
                let (length, more) = (self.atom(length), self.number(more.into()));
                let at_least = self.builder.select(self.builder.compare(LLVMIntULT, length, more), more, length);
                self.builder.compare(LLVMIntULT, value(), self.builder.binary(LLVMSub, at_least, more))
            }
            Test::Below { bound, .. } => {
                self.builder.compare(LLVMIntULT, value(), self.max(self.polynomial(bound), self.number(0)))
            }
            Test::NotBelow { bound, .. } => self.builder.compare(LLVMIntUGE, value(), self.polynomial(bound)),
        }
    }

    /// With the constant on the other side, where LLVM cannot move it for lack of flags.
    fn is_non_negative(&self, number: &Fixed) -> Value {
        let least = (-number.constant).try_into().expect("a test has a small constant");
        self.builder.compare(LLVMIntSGE, self.polynomial(&number.variable_part()), self.number(least))
    }

    /// The iterations of a range that come before `length`.
    pub fn interval(&self, range: &Range, length: Value) -> Interval {
        let start = range.starts.iter().map(|start| self.quotient(start)).reduce(|a, b| self.max(a, b));
        let end = range.ends.iter().fold(length, |end, other| self.min(end, self.quotient(other)));
        let guarded = |end, guard| {
            self.builder.select(self.is_non_negative(&self.atoms.predicate.read(guard)), end, self.number(0))
        };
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

/// Whether two tests are for being below one power of two, which the bitwise or of their values shows at once.
pub fn share_limit(a: &Test, b: &Test) -> bool {
    let (Test::Below { bound, .. }, Test::Below { bound: other, .. }) = (a, b) else { return false };
    bound == other && bound.as_constant().is_some_and(|bound| bound > 0 && bound & (bound - 1) == 0)
}
