//! The goal that an edge is never taken.

use octalias_domains::{Interval, Lattice};

use super::projection::{Entry, Moving, Projection, as_fixed, lift};
use super::site::{Edge, Start};
use crate::invariants::guards::Test as Condition;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::{BinaryOp, Block, Op, Predicate, Terminator, Value};
use crate::plan::predicate::{Fixed, Step, Test};
use crate::tuning::MAX_TABLE_INDEX;

impl Projection<'_> {
    pub fn settle(&mut self, edge: Edge) -> Option<()> {
        self.avoid(edge)?;
        self.log.push(Entry::Settled(edge));
        Some(())
    }

    /// Sees to it that the executions of the current mode do not take an edge.
    pub fn avoid(&mut self, (at, to): Edge) -> Option<()> {
        match &self.function.blocks[at].terminator {
            &Terminator::Branch(bit, then, otherwise) if then != otherwise => {
                let conditions = self.analysis.guards.conjuncts(self.function, self.cfg, bit, to != then);
                // Behind a phi, they are what follows from the bit, not what it follows from.
                self.is_conjunction(bit, &conditions).then_some(())?;
                conditions.into_iter().try_for_each(|condition| self.establish(condition, at))
            }
            Terminator::Switch { value, cases, default } if *default != to => {
                let mut cases = cases.iter().filter(|case| case.1 == to);
                cases.try_for_each(|case| self.establish(Condition::Differs(*value, case.0), at))
            }
            _ => None,
        }
    }

    /// Whether a bit is made of these conditions by logical operations alone.
    fn is_conjunction(&self, bit: Value, conditions: &[Condition]) -> bool {
        match &self.function.values[bit].op {
            _ if conditions.iter().any(|condition| condition.value() == bit) => true,
            Op::Const(_) => true,
            op @ (Op::Binary(..) | Op::Select(..)) => {
                op.operands().iter().all(|&it| self.is_conjunction(it, conditions))
            }
            _ => false,
        }
    }

    fn establish(&mut self, condition: Condition, at: Block) -> Option<()> {
        let (bit, holds) = match condition {
            Condition::Bit(bit, holds) => (bit, holds),
            Condition::Differs(value, bits) => {
                let gap = self.form(value, Unsigned, at)?.offset(-i128::from(bits))?;
                return self.non_zero(&gap, self.function.values[value].width, bits.into(), at);
            }
            Condition::Within(..) => return None,
        };
        let by_operands = self.attempt(|this| match this.function.values[bit].op {
            Op::Compare(predicate, _, a, b) => this.compare(oriented(predicate, a, b, holds), at),
            Op::Overflows(op, reading, a, b) if !holds => this.fits(op, reading, [a, b], at),
            _ => None,
        });
        by_operands.or_else(|| {
            let bit = as_fixed(&self.number(bit, Unsigned, at)?)?;
            self.test(Test::NonNegative(if holds { bit.offset(-1)? } else { bit.scale(-1)? }))
        })
    }

    fn compare(&mut self, (predicate, a, b): (Predicate, Value, Value), at: Block) -> Option<()> {
        let (function, width) = (self.function, self.function.values[a].width);
        let (reading, slack) = match predicate {
            Predicate::Lt(reading) => (reading, 1),
            Predicate::Le(reading) => (reading, 0),
            Predicate::Eq | Predicate::Ne => {
                let gap = self.form(a, Unsigned, at)?.minus(&self.form(b, Unsigned, at)?)?;
                return match predicate {
                    Predicate::Ne => self.non_zero(&gap, width, function.as_constant(b, Signed).unwrap_or(-1), at),
                    _ => self.test(Test::Below { value: as_fixed(&gap)?, width, bound: Fixed::constant(1) }),
                };
            }
        };
        let mut form = |value| {
            function.as_constant(value, reading).map(Moving::constant).or_else(|| self.form(value, reading, at))
        };
        let (low, high, range) = (form(a)?, form(b)?, reading.range(width));
        if (reading, slack) == (Unsigned, 1)
            && let Some(test) = self.index_test(&low, &high, width)
        {
            return self.test(test);
        }
        let is_size = (reading, width) == (Unsigned, 64) && self.site.region.start == Start::Loop;
        let high = if is_size { self.as_size(&high, &low, at).unwrap_or(high) } else { high };
        // Forms that lie in order within the range are the numbers themselves.
        self.require(&low.offset(-range.lo()?)?, at)?;
        self.require(&high.minus(&low)?.offset(-slack)?, at)?;
        self.require(&high.scale(-1)?.offset(range.hi()?)?, at)
    }

    /// A length as its clamp, unless the index is bounded by that very length, which then has to cancel.
    fn as_size(&mut self, length: &Moving, index: &Moving, at: Block) -> Option<Moving> {
        let length = as_fixed(length)?;
        let (clamped, logged) = (self.draft.clamped(&length)?, self.log.len());
        let greatest = self.greatest(index, at);
        self.log.truncate(logged);
        greatest?.symbols().all(|atom| Some(atom) != length.sole_symbol()).then(|| lift(&clamped))?
    }

    /// In straight code, a check of an index against a length stays as it is, to be merged with its neighbours.
    fn index_test(&self, index: &Moving, length: &Moving, width: u8) -> Option<Test> {
        let first =
            as_fixed(index).filter(|index| index.as_constant().is_none() && self.site.region.start == Start::Branch)?;
        let length = as_fixed(length).filter(|length| length.constant == 0)?.sole_symbol()?;
        // The atom has the bits of the length if it is as wide, or is in the range of the comparison.
        let is_exact =
            self.draft.is_input(length) && (width == 64 || self.draft.range_of(length).leq(&Unsigned.range(width)));
        is_exact.then_some(Test::Indices { first, more: 0, width, length })
    }

    /// `subtracted` is the constant that was taken from a value to make the gap, or is negative.
    fn non_zero(&mut self, gap: &Moving, width: u8, subtracted: i128, at: Block) -> Option<()> {
        let positive = |this: &mut Self, sign: i128| {
            this.attempt(|this| this.require_within(&gap.scale(sign)?, Interval::new(1, (1 << width) - 1), at))
        };
        let Some(symbol) = self.latest(gap) else {
            // LLVM turns `i < len` into `i != len` once it knows that `i <= len`.
            let value = as_fixed(gap)?;
            if let Some(test) = self.next_index(&value, width) {
                return self.test(test);
            }
            let is_tested = |sign: &i128| {
                value.scale(*sign).is_some_and(|it| self.signs().any(|other| other.terms() == it.terms()))
            };
            let is_length = (0..=MAX_TABLE_INDEX).contains(&subtracted) && width >= 32;
            return match [1, -1].into_iter().find(is_tested).or(is_length.then_some(1)) {
                Some(sign) => positive(self, sign),
                None => self.test(Test::NotBelow { value, width, bound: Fixed::constant(1) }),
            };
        };
        // A gap that closes is the likelier kind.
        let sign = if self.range(&gap.factor_out(symbol)?.0, at).leq(&Interval::at_most(0)) { 1 } else { -1 };
        positive(self, sign).or_else(|| positive(self, -sign))
    }

    /// The test of an index that differs from its length by `gap`, if one at a constant distance is tested already.
    fn next_index(&self, gap: &Fixed, own_width: u8) -> Option<Test> {
        self.steps().find_map(|step| {
            let Step::Test(Test::Indices { first, width, length, .. }) = step else { return None };
            let mut indices = [1, -1].into_iter().filter_map(|sign| Fixed::symbol(*length).add_scaled(gap, sign));
            let first = indices.find(|index| index.terms() == first.terms() && *width == own_width)?;
            Some(Test::Indices { first, more: 0, width: *width, length: *length })
        })
    }

    fn fits(&mut self, op: BinaryOp, reading: Signedness, [a, b]: [Value; 2], at: Block) -> Option<()> {
        let range = reading.range(self.function.values[a].width);
        let (a, b) = (self.number(a, reading, at)?, self.number(b, reading, at)?);
        let result = match op {
            BinaryOp::Add => a.plus(&b),
            BinaryOp::Sub => a.minus(&b),
            _ => a.times(&b),
        };
        self.require_within(&result?, range, at)
    }
}
