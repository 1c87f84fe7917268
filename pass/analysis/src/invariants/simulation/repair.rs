//! Guesses which opaque value to change, and by how much, to make a test come out the other way.
//!
//! The change that is wanted of a value is handed back to one of its operands, chosen at random. It need not be right:
//! the run that follows tells.

use super::Search;
use super::execute::Fault;
use crate::invariants::guards::Test;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Op, Predicate, Value};
use crate::tuning::{REPAIR_ATTEMPTS, REPAIR_DEPTH};

/// A value, and what should be added to it. Anything but zero flips a bit.
type Wish = (Value, i128);

impl Search<'_, '_> {
    /// Says whether it has changed a value, and gone back to where that is chosen.
    pub fn repair(&mut self, test: Test) -> bool {
        let (value, register) = (test.value(), self.register(test.value()));
        let wanted = match test {
            _ if let Some(origin) = register.poison => return self.repair_fault(Fault::Value(origin)),
            Test::Bit(_, is) => is.into(),
            Test::Within(_, lo, hi) => if self.run.rng.bool() { lo } else { hi }.into(),
            Test::Differs(_, bits) => i128::from(bits) + 1 + self.slack(),
        };
        self.grant((value, wanted - register.read(Unsigned)))
    }

    pub fn repair_fault(&mut self, fault: Fault) -> bool {
        let value = match fault {
            Fault::Assumption(bit) => return self.grant((bit, 1)),
            Fault::Value(value) => value,
        };
        let wish = match self.analysis.function.values[value].op {
            Op::Offset(_, base, _) if self.run.rng.bool() => self.towards(base, 1 << 30),
            Op::Offset(_, _, bytes) => self.towards(bytes, 0),
            // One of the operands of an operation that breaks its promise is too large, or not a multiple.
            Op::Binary(BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr | BinaryOp::UDiv | BinaryOp::SDiv, _, a, b)
            | Op::Compare(_, _, a, b) => {
                let operand = self.either(a, b);
                self.towards(operand, 0)
            }
            Op::Cast(_, _, a) => self.towards(a, 0),
            _ => {
                let small = self.run.rng.i128(0..4);
                self.towards(value, small)
            }
        };
        self.grant(wish)
    }

    fn towards(&self, value: Value, number: i128) -> Wish {
        (value, number - self.register(value).read(Signed))
    }

    fn grant(&mut self, wish: Wish) -> bool {
        (0..REPAIR_ATTEMPTS).any(|_| self.follow(wish).is_some())
    }

    fn follow(&mut self, mut wish: Wish) -> Option<()> {
        for _ in 0..REPAIR_DEPTH {
            self.spend(2)?;
            let (value, change) = (wish.0, wish.1.clamp(-1 << 64, 1 << 64));
            let (data, before) = (&self.analysis.function.values[value], self.register(value));
            let Op::Opaque(set) = data.op else {
                wish = self.hand_back(value, change)?;
                continue;
            };
            self.choose(value, set, before.read(Unsigned) + if data.width == 1 { 1 } else { change });
            return (self.register(value).bits != before.bits).then(|| self.go_back_to(data.block));
        }
        None
    }

    fn hand_back(&mut self, value: Value, change: i128) -> Option<Wish> {
        use BinaryOp::*;
        let analysis = self.analysis;
        let data = &analysis.function.values[value];
        let number = |this: &Self, operand: Value| this.register(operand).read(Signed);
        let divided =
            |by: i128| change.signum() * by.signum() * change.unsigned_abs().div_ceil(by.unsigned_abs().max(1)) as i128;
        Some(match data.op {
            Op::Const(_) | Op::Opaque(_) => return None,
            Op::Cast(_, _, a) => (a, change),
            Op::Lookup(_, index) => (index, change.signum() * (1 + self.slack())),
            Op::Phi(_) => {
                let entry = analysis.cfg.headed_by(data.block).and_then(|l| analysis.cfg.only_entry(l));
                let from = entry.filter(|_| self.run.rng.bool()).unwrap_or(self.visit(data.block).from);
                (analysis.input(value, from)?, change)
            }
            Op::Select(bit, ..) if self.run.rng.u8(..3) == 0 => (bit, 1),
            Op::Select(bit, a, b) => {
                let chosen = if self.register(bit).bits == 1 { a } else { b };
                if self.is_constant(chosen) { (bit, 1) } else { (chosen, change) }
            }
            Op::Compare(predicate, _, a, b) => {
                let (predicate, a, b) = oriented(predicate, a, b, self.register(value).bits == 0);
                let (reading, margin) = match predicate {
                    Predicate::Eq => (Unsigned, 0),
                    Predicate::Ne => (Unsigned, (1 + self.slack()) * if self.run.rng.u8(..4) == 0 { -1 } else { 1 }),
                    Predicate::Lt(reading) => (reading, 1 + self.slack()),
                    Predicate::Le(reading) => (reading, self.slack()),
                };
                let (low, high) = (self.register(a).read(reading), self.register(b).read(reading));
                match self.either(a, b) {
                    // It may take a wrap.
                    _ if let Op::Binary(Add, _, x, y) = analysis.function.values[a].op
                        && self.run.rng.u8(..8) == 0 =>
                    {
                        let operand = self.either(x, y);
                        let top = reading.range(analysis.function.values[a].width).hi()?;
                        (operand, top - self.slack() - self.register(operand).read(reading))
                    }
                    operand if operand == b => (b, low + margin - high),
                    _ if predicate == Predicate::Ne => (a, margin),
                    _ if reading == Unsigned => (a, (high - margin).max(0) - low),
                    _ => (a, high - margin - low),
                }
            }
            Op::Overflows(_, reading, a, b) => {
                let operand = self.either(a, b);
                let all = reading.range(analysis.function.values[a].width);
                let extreme = if self.run.rng.bool() { all.hi()? } else { all.lo()? };
                self.towards(operand, if self.register(value).bits == 0 { extreme } else { 1 })
            }
            Op::Offset(_, a, b) => (self.either(a, b), change),
            Op::Binary(op, _, a, b) => match (op, self.either(a, b)) {
                (Sub | USubSat | SSubSat, operand) if operand == b => (b, -change),
                (Mul, operand) => (operand, divided(number(self, if operand == a { b } else { a }))),
                (Shl, operand) if operand == b => (b, change.signum()),
                (Shl, _) => (a, divided(1 << (number(self, b) & 63))),
                (LShr | AShr | UDiv | SDiv, operand) if operand == b => (b, -change.signum()),
                (LShr | AShr, _) => (a, change.saturating_mul(1 << (number(self, b) & 63))),
                (UDiv | SDiv, _) => (a, change.saturating_mul(number(self, b))),
                // The operand itself should be what the result should.
                (UMin | UMax | SMin | SMax | And | Or, operand) if data.width > 1 => {
                    let wanted = self.register(value).read(Unsigned) + change;
                    let mask = if op == And && self.run.rng.bool() {
                        !number(self, if operand == a { b } else { a })
                    } else {
                        0
                    };
                    (operand, (wanted | (mask & number(self, operand))) - self.register(operand).read(Unsigned))
                }
                (And | Or, operand) if self.register(operand).bits != self.register(value).bits => {
                    (if operand == a { b } else { a }, 1)
                }
                (_, operand) => (operand, change),
            },
        })
    }

    /// One of two operands, and no constant if that can be helped.
    fn either(&mut self, a: Value, b: Value) -> Value {
        if self.is_constant(b) || (!self.is_constant(a) && self.run.rng.bool()) { a } else { b }
    }

    fn is_constant(&self, value: Value) -> bool {
        matches!(self.analysis.function.values[value].op, Op::Const(_))
    }

    /// How far past the boundary of a comparison to go: mostly not at all, at times far.
    fn slack(&mut self) -> i128 {
        let bits = [0, 0, 0, 2, 2, 4, 6, 10][self.run.rng.usize(..8)];
        self.run.rng.i128(0..1 << bits)
    }
}
