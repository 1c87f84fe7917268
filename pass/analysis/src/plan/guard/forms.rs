//! Values as polynomials in fixed atoms, iteration counts and other values of the region.
//!
//! The *form* of a value is congruent to it modulo 2^width. Sums and products keep that, whether or not they wrap. So a
//! test is needed only where a value is read as a number: at an extension, a division or a comparison.

use octalias_domains::{Interval, Lattice};

use super::projection::{Entry, Mode, Moving, Projection, Symbol, as_fixed, lift};
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::cfg::Loop;
use crate::ir::{BinaryOp, Block, Cast, Op, Value};
use crate::loops::ring::cursor_period;
use crate::plan::predicate::{Definition, Fixed, Test};
use crate::tuning::MAX_INDEX_FACTOR;

/// What an operation that is no polynomial says of its result.
pub(crate) enum Shape {
    Min(Moving, Moving),
    Max(Moving, Moving),
    /// Of a number that is not negative, by one that is positive.
    Quotient(Moving, Fixed),
    Between(Moving, Moving),
}

impl Projection<'_> {
    /// The form of a value whenever `at` runs. Narrow values that it is made of are read as `reading` suggests.
    pub fn form(&mut self, value: Value, reading: Signedness, at: Block) -> Option<Moving> {
        if let Some(constant) = self.function.as_constant(value, Signed) {
            return Some(Moving::constant(constant));
        }
        let taken_apart = self.attempt(|this| this.take_apart(value, reading, at));
        taken_apart.or_else(|| match self.function.values[value].width {
            64 => self.whole(value, if self.defines(value) { Unsigned } else { Signed }, at),
            _ => self.whole(value, reading, at),
        })
    }

    /// The number that a value is under a reading, whenever `at` runs.
    pub fn number(&mut self, value: Value, reading: Signedness, at: Block) -> Option<Moving> {
        if let Some(constant) = self.function.as_constant(value, reading) {
            return Some(Moving::constant(constant));
        }
        let range = reading.range(self.function.values[value].width);
        let from_form = self.attempt(|this| {
            let form = this.form(value, reading, at)?;
            this.require_within(&form, range, at).map(|()| form)
        });
        from_form.or_else(|| self.whole(value, reading, at))
    }

    /// A value as one symbol.
    fn whole(&mut self, value: Value, reading: Signedness, at: Block) -> Option<Moving> {
        let width = self.function.values[value].width;
        if self.defines(value) {
            let is_natural = self.analysis.swept(value, at).range(Signed).leq(&Interval::at_least(0));
            let is_open = self.open_phis.contains(&value);
            return (!is_open)
                .then(|| Moving::symbol(Symbol::Value(value, if is_natural { Unsigned } else { reading })));
        }
        let surroundings = self.site.surroundings;
        if !surroundings.is_available(value) || (width, reading) == (64, Unsigned) {
            return None;
        }
        // The frozen copy of poison may have any bits.
        let range = match surroundings.is_defined(value) {
            true => self.analysis.swept(value, self.entry()).range(reading),
            false => reading.range(width),
        };
        lift(&self.draft.input(Definition::Leaf((value, reading)), range))
    }

    fn take_apart(&mut self, value: Value, reading: Signedness, at: Block) -> Option<Moving> {
        let function = self.function;
        let (data, constant) = (&function.values[value], |value| function.as_constant(value, Signed));
        if self.open_phis.contains(&value) {
            return Some(Moving::symbol(Symbol::Value(value, Unsigned)));
        }
        if let Some((_, row)) = self.scanned.as_ref().filter(|scanned| scanned.0 == value) {
            return lift(row);
        }
        let is_inside = self.defines(value);
        if let Some(loaded) = self.attempt(|this| this.loaded(value, reading)) {
            return Some(loaded);
        }
        // Ahead of the region, only what lets a base address cancel, or a constant stand out.
        let is_simple = match data.op {
            Op::Offset(..) | Op::Cast(Cast::ZExt | Cast::SExt, ..) => true,
            Op::Binary(BinaryOp::Add | BinaryOp::Mul | BinaryOp::Shl, _, _, b) => {
                data.width == 64 && constant(b).is_some()
            }
            _ => false,
        };
        if !is_inside && !is_simple {
            return None;
        }
        let extended = |this: &mut Self, inner, reading| match is_inside {
            true => this.number(inner, reading, at),
            false => this.whole(inner, reading, at),
        };
        match data.op {
            Op::Offset(_, base, bytes) => self.form(base, Unsigned, at)?.plus(&self.form(bytes, Signed, at)?),
            Op::Cast(Cast::Trunc, _, inner) => self.form(inner, reading, at),
            Op::Cast(Cast::ZExt, _, inner) => extended(self, inner, Unsigned),
            Op::Cast(Cast::SExt, _, inner) => extended(self, inner, Signed),
            Op::Binary(BinaryOp::Add, _, a, b) => self.form(a, reading, at)?.plus(&self.form(b, reading, at)?),
            Op::Binary(BinaryOp::Sub, _, a, b) => self.form(a, reading, at)?.minus(&self.form(b, reading, at)?),
            Op::Binary(BinaryOp::Xor, _, a, b) if constant(b) == Some(-1) => {
                self.form(a, reading, at)?.scale(-1)?.offset(-1)
            }
            Op::Binary(BinaryOp::Mul, _, a, b) if constant(b).is_none_or(|factor| factor.abs() <= MAX_INDEX_FACTOR) => {
                self.form(a, reading, at)?.times(&self.form(b, reading, at)?)
            }
            Op::Binary(BinaryOp::Shl, _, a, b) => self.form(a, reading, at)?.scale(self.power(b, value)?),
            Op::Binary(..) => self.fixed_operation(value, at),
            Op::Phi(ref inputs) => match self.cfg.headed_by(data.block) {
                Some(l) => self.recurrence(value, l, reading),
                None => {
                    let way = self.way_into(data.block)?;
                    self.form(inputs.iter().find(|input| input.0 == way)?.1, reading, at)
                }
            },
            _ => None,
        }
    }

    /// Two to the power of a constant by which a value is shifted.
    fn power(&self, amount: Value, shifted: Value) -> Option<i128> {
        let amount = self.function.as_constant(amount, Unsigned)?;
        (amount < self.function.values[shifted].width.min(62).into()).then(|| 1 << amount)
    }

    /// `start + step * iteration`, if a phi of a header is that.
    fn recurrence(&mut self, phi: Value, l: Loop, reading: Signedness) -> Option<Moving> {
        let (entry, latch) = self.cfg.only_entry(l).zip(self.cfg.only_latch(l)).filter(|_| self.cfg.is_natural(l))?;
        let start = self.form(self.analysis.input(phi, entry)?, reading, entry)?;
        if self.mode == Mode::First {
            return Some(start);
        }
        self.open_phis.push(phi);
        let next = self.form(self.analysis.input(phi, latch)?, reading, latch);
        self.open_phis.pop();
        let next = self.after_inner_loops(next?, l)?;
        let step = next.minus(&Moving::symbol(Symbol::Value(phi, Unsigned)))?;
        if self.is_invariant(&step, l) {
            return start.plus(&step.times(&Moving::symbol(Symbol::Iteration(l)))?);
        }
        // A phi that is one iteration behind. GVN leaves `phi(first, reloaded)` for a field that each iteration loads.
        let (slope, _) = next.factor_out(Symbol::Iteration(l))?;
        let (behind, width) = (next.minus(&slope)?, self.function.values[phi].width);
        let first = behind.factor_out(Symbol::Iteration(l))?.1;
        (self.is_invariant(&slope, l) && self.is_invariant(&first, l)).then_some(())?;
        if first != start {
            let value = as_fixed(&first.minus(&start)?)?;
            as_fixed(&first)?.sole_symbol().filter(|&atom| self.draft.is_loaded(atom) && first.constant == 0)?;
            if self.mode == Mode::All {
                self.test(Test::Below { value, width, bound: Fixed::constant(1) })?;
                self.log.push(Entry::Reloaded);
            }
        }
        Some(behind)
    }

    /// An operation that is no polynomial, if its operands are fixed.
    fn fixed_operation(&mut self, value: Value, at: Block) -> Option<Moving> {
        if let Op::Binary(BinaryOp::And, _, a, mask) = self.function.values[value].op {
            let unit = self.rounding(mask)?;
            let dividend = as_fixed(&self.number(a, Unsigned, at)?)?;
            return lift(&self.draft.quotient(&dividend, &Fixed::constant(unit))?.scale(unit)?);
        }
        lift(&match self.shape(value, at)?.0 {
            Shape::Min(a, b) => self.draft.min(&as_fixed(&a)?, &as_fixed(&b)?),
            Shape::Max(a, b) => self.draft.max(&as_fixed(&a)?, &as_fixed(&b)?),
            Shape::Quotient(a, b) => self.draft.quotient(&as_fixed(&a)?, &b),
            Shape::Between(..) => None,
        }?)
    }

    /// The power of two that a mask rounds down to a multiple of.
    fn rounding(&self, mask: Value) -> Option<i128> {
        let unit = -self.function.as_constant(mask, Signed)?;
        (unit > 0 && unit & (unit - 1) == 0 && unit <= MAX_INDEX_FACTOR).then_some(unit)
    }

    /// What a value is whenever `at` runs, and under which reading.
    pub fn shape(&mut self, value: Value, at: Block) -> Option<(Shape, Signedness)> {
        let zero = Moving::constant(0);
        let Op::Binary(op, _, a, b) = self.function.values[value].op else {
            let l = self.cfg.natural_loop_at(self.function.values[value].block)?;
            let ((period, reading, plus), entry) =
                (cursor_period(self.analysis, l, value)?.parts(), self.cfg.only_entry(l)?);
            let last = self.number(period, reading, entry)?.offset(plus - 1)?;
            let start = self.number(self.analysis.input(value, entry)?, reading, entry)?;
            self.require(&start, entry)?;
            self.require(&last.minus(&start)?, entry)?;
            return Some((Shape::Between(zero, last), reading));
        };
        let is_signed =
            matches!(op, BinaryOp::SMin | BinaryOp::SMax | BinaryOp::SDiv | BinaryOp::SRem | BinaryOp::AShr);
        let reading = if is_signed { Signed } else { Unsigned };
        let natural = |this: &mut Self, value| {
            let number = this.number(value, reading, at)?;
            this.require(&number, at).map(|()| number)
        };
        let shape = match op {
            BinaryOp::UMin | BinaryOp::SMin => Shape::Min(self.number(a, reading, at)?, self.number(b, reading, at)?),
            BinaryOp::UMax | BinaryOp::SMax => Shape::Max(self.number(a, reading, at)?, self.number(b, reading, at)?),
            BinaryOp::USubSat => Shape::Max(self.number(a, reading, at)?.minus(&self.number(b, reading, at)?)?, zero),
            BinaryOp::LShr | BinaryOp::AShr => {
                Shape::Quotient(natural(self, a)?, Fixed::constant(self.power(b, value)?))
            }
            // Division by zero is undefined, and so the divisor is positive.
            BinaryOp::UDiv | BinaryOp::SDiv => Shape::Quotient(natural(self, a)?, as_fixed(&natural(self, b)?)?),
            BinaryOp::URem => Shape::Between(zero, natural(self, b)?.offset(-1)?),
            BinaryOp::SRem => natural(self, a).and(Some(Shape::Between(zero, natural(self, b)?.offset(-1)?)))?,
            BinaryOp::And if let Some(unit) = self.rounding(b) => {
                let number = natural(self, a)?;
                Shape::Between(number.offset(1 - unit)?, number)
            }
            BinaryOp::And if self.function.as_constant(b, Unsigned).is_none() => {
                let fixed = |this: &mut Self, mask| natural(this, mask).filter(|mask| as_fixed(mask).is_some());
                Shape::Between(zero, self.attempt(|this| fixed(this, b)).or_else(|| fixed(self, a))?)
            }
            _ => return None,
        };
        Some((shape, reading))
    }
}
