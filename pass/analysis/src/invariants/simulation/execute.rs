//! Runs one block on concrete bits, with poison and undefined behaviour.

use cranelift_entity::EntityRef;
use octalias_domains::{Interval, Lattice, Scalar};

use super::Search;
use crate::invariants::guards::Test;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Block, Cast, Flags, Op, Predicate, Signedness, Terminator, Value, Word};

#[derive(Clone, Copy)]
pub(super) struct Register {
    pub bits: u64,
    width: u8,
    /// The operation that broke its promise, if this is poison.
    pub poison: Option<Value>,
}

/// Why a block is undefined.
pub(super) enum Fault {
    /// This value has made poison that matters, or is a divisor or an index that may not be.
    Value(Value),
    Assumption(Value),
}

impl Register {
    pub const UNSET: Self = Self { bits: 0, width: 0, poison: None };

    fn new(number: i128, width: u8) -> Self {
        Self { bits: number as u64 & (u64::MAX >> (64 - width)), width, poison: None }
    }

    pub fn read(self, reading: Signedness) -> i128 {
        match reading {
            Unsigned => self.bits.into(),
            Signed => (self.bits.wrapping_shl(64 - u32::from(self.width)) as i64)
                .wrapping_shr(64 - u32::from(self.width))
                .into(),
        }
    }
}

impl Search<'_, '_> {
    pub fn register(&self, value: Value) -> Register {
        self.run.registers[value.index()]
    }

    /// Gives an opaque value the member of its set that is nearest to a number.
    pub fn choose(&mut self, value: Value, set: Word, number: i128) {
        let wanted = Register::new(number, set.width()).read(Unsigned);
        let part = |side: Interval| set.within(Unsigned, side.into()).range(Unsigned);
        let member = match set == Word::top(set.width()) {
            true => Some(wanted),
            false => part(Interval::at_least(wanted)).lo().or_else(|| set.range(Unsigned).hi()),
        };
        self.run.registers[value.index()] = Register::new(member.unwrap_or(wanted), set.width());
    }

    /// Computes all but the phis. An opaque value stays as it was until it is repaired.
    pub fn execute(&mut self, block: Block) -> Result<(), Fault> {
        let function = self.analysis.function;
        for &value in self.analysis.usage.values(block) {
            match function.values[value].op {
                Op::Opaque(set) if self.register(value).width == 0 => {
                    let number = self.run.rng.i128(1..=8);
                    self.choose(value, set, number);
                }
                Op::Opaque(_) | Op::Phi(_) => {}
                _ => self.run.registers[value.index()] = self.evaluate(value)?,
            }
        }
        let data = &function.blocks[block];
        let needed = self.run.addresses[block].iter().chain(&data.assumptions).copied().chain(data.terminator.tested());
        needed.filter_map(|value| self.register(value).poison).next().map_or(Ok(()), |it| Err(Fault::Value(it)))?;
        data.assumptions
            .iter()
            .find(|&&bit| self.register(bit).bits == 0)
            .map_or(Ok(()), |&it| Err(Fault::Assumption(it)))
    }

    /// Where a block that has run goes, unless it has the choice.
    pub fn successor(&self, block: Block) -> Option<Block> {
        match self.analysis.function.blocks[block].terminator {
            Terminator::Goto(_) => None,
            Terminator::Branch(bit, then, otherwise) => {
                Some(if self.register(bit).bits == 1 { then } else { otherwise })
            }
            Terminator::Switch { value, ref cases, default } => {
                Some(cases.iter().find(|case| case.0 == self.register(value).bits).map_or(default, |case| case.1))
            }
        }
    }

    pub fn enter(&mut self, from: Block, to: Block) {
        let analysis = self.analysis;
        let mut inputs = std::mem::take(&mut self.run.inputs);
        for phi in analysis.phis(to) {
            if let Some(input) = analysis.input(phi, from) {
                inputs.push((phi, self.register(input)));
            }
        }
        // Finding the input takes a search among the edges.
        self.steps = self.steps.saturating_sub(inputs.len() * analysis.cfg.predecessors(to).len() / 8);
        inputs.drain(..).for_each(|(phi, input)| self.run.registers[phi.index()] = input);
        self.run.inputs = inputs;
        (self.visit_mut(to).from, self.run.next) = (from, to);
    }

    pub fn holds(&self, test: Test) -> bool {
        let Register { bits, poison, .. } = self.register(test.value());
        poison.is_none()
            && match test {
                Test::Bit(_, is) => bits == u64::from(is),
                Test::Within(_, lo, hi) => (lo..=hi).contains(&bits),
                Test::Differs(_, other) => bits != other,
            }
    }

    fn evaluate(&self, value: Value) -> Result<Register, Fault> {
        let data = &self.analysis.function.values[value];
        let width = data.width;
        let breaks = |flags: Flags, number: &dyn Fn(Signedness) -> i128| {
            (flags.signed && !fits(number(Signed), Signed, width))
                || (flags.unsigned && !fits(number(Unsigned), Unsigned, width))
        };
        let (number, is_poison, inherited) = match data.op {
            Op::Const(bits) => (bits.into(), false, None),
            Op::Select(bit, a, b) => {
                let (bit, a, b) = (self.register(bit), self.register(a), self.register(b));
                let chosen = if bit.bits == 1 { a } else { b };
                (chosen.bits.into(), false, bit.poison.or(chosen.poison))
            }
            Op::Binary(op, flags, first, second) => {
                let (a, b) = (self.register(first), self.register(second));
                let number = |reading| binary(op, a, b, reading);
                let Some(result) = number(Unsigned) else { return Err(Fault::Value(second)) };
                let is_poison = match op {
                    BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr if b.bits >= width.into() => true,
                    BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl => {
                        breaks(flags, &|reading| number(reading).unwrap_or(0))
                    }
                    BinaryOp::LShr | BinaryOp::AShr => flags.exact && u64::from(a.bits.trailing_zeros()) < b.bits,
                    BinaryOp::UDiv => flags.exact && a.bits % b.bits != 0,
                    BinaryOp::SDiv => flags.exact && a.read(Signed) % b.read(Signed) != 0,
                    _ => false,
                };
                (result, is_poison, a.poison.or(b.poison))
            }
            Op::Offset(flags, a, b) => {
                let (a, b) = (self.register(a), self.register(b));
                let wraps =
                    |reading| flags.no_wrap(reading) && !fits(a.read(Unsigned) + b.read(reading), Unsigned, width);
                (a.read(Unsigned) + b.read(Unsigned), wraps(Signed) || wraps(Unsigned), a.poison.or(b.poison))
            }
            Op::Cast(cast, flags, a) => {
                let a = self.register(a);
                let is_poison = match cast {
                    Cast::Trunc => breaks(flags, &|reading| a.read(reading)),
                    _ => cast == Cast::ZExt && flags.signed && a.read(Signed) < 0,
                };
                (a.read(if cast == Cast::SExt { Signed } else { Unsigned }), is_poison, a.poison)
            }
            Op::Compare(predicate, flags, a, b) => {
                let (a, b) = (self.register(a), self.register(b));
                let holds = match predicate {
                    Predicate::Eq => a.bits == b.bits,
                    Predicate::Ne => a.bits != b.bits,
                    Predicate::Lt(reading) => a.read(reading) < b.read(reading),
                    Predicate::Le(reading) => a.read(reading) <= b.read(reading),
                };
                (holds.into(), flags.signed && (a.read(Signed) < 0) != (b.read(Signed) < 0), a.poison.or(b.poison))
            }
            Op::Overflows(op, reading, a, b) => {
                let (a, b) = (self.register(a), self.register(b));
                let overflows = binary(op, a, b, reading).is_some_and(|number| !fits(number, reading, a.width));
                (overflows.into(), false, a.poison.or(b.poison))
            }
            Op::Lookup(table, index) => {
                let at = self.register(index);
                let entries = self.analysis.function.tables[table].values_at(Scalar::point(at.read(Signed)));
                let is_defined = !entries.is_bottom() && at.poison.is_none();
                (
                    entries.as_point().filter(|_| is_defined).ok_or(Fault::Value(at.poison.unwrap_or(index)))?,
                    false,
                    None,
                )
            }
            Op::Opaque(_) | Op::Phi(_) => return Ok(self.register(value)),
        };
        Ok(Register { poison: inherited.or(is_poison.then_some(value)), ..Register::new(number, width) })
    }
}

fn fits(number: i128, reading: Signedness, width: u8) -> bool {
    Register::new(number, width).read(reading) == number
}

/// The result before it wraps, unless the operation is undefined. `reading` is for those that have none of their own.
fn binary(op: BinaryOp, a: Register, b: Register, reading: Signedness) -> Option<i128> {
    use BinaryOp::*;
    let reading = match op {
        Add | Sub | Mul | Shl => reading,
        SDiv | SRem | AShr | SMin | SMax | SAddSat | SSubSat => Signed,
        _ => Unsigned,
    };
    let (x, y, shift) = (a.read(reading), b.read(reading), b.bits.min(63));
    let saturated = |number: i128| {
        let all = reading.range(a.width);
        Some(number.clamp(all.lo()?, all.hi()?))
    };
    match op {
        Add => Some(x + y),
        Sub => Some(x - y),
        // Only an unsigned product can exceed 127 bits, and as a negative number it does not fit either.
        Mul => Some(x.wrapping_mul(y)),
        Shl => Some(x << shift),
        LShr | AShr => Some(x >> shift),
        UDiv | SDiv | URem | SRem => {
            let quotient = x.checked_div(y).filter(|&it| fits(it, reading, a.width) && b.poison.is_none())?;
            Some(if matches!(op, UDiv | SDiv) { quotient } else { x - quotient * y })
        }
        And => Some(x & y),
        Or => Some(x | y),
        Xor => Some(x ^ y),
        UMin | SMin => Some(x.min(y)),
        UMax | SMax => Some(x.max(y)),
        UAddSat | SAddSat => saturated(x + y),
        USubSat | SSubSat => saturated(x - y),
    }
}
