//! LLVM's intrinsics.

use octalias_analysis::ir::Signedness::{self, Signed, Unsigned};
use octalias_analysis::ir::{BinaryOp, Flags, Op, Predicate, Value};

use super::Purpose;
use super::builder::{Lowerer, promise, promised_word};
use crate::llvm;

impl Lowerer<'_> {
    pub fn intrinsic_effects(&mut self, call: llvm::Value) -> Option<()> {
        match call.intrinsic()? {
            "assume" if !call.operand(0).is_constant() => {
                let bit = self.nth(call, 0)?;
                self.out.ir.blocks[self.block].assumptions.push(bit);
                Some(())
            }
            "memcpy" | "memcpy.inline" | "memmove" => self.bulk_access(call, true),
            "memset" | "memset.inline" => self.bulk_access(call, false),
            _ => None,
        }
    }

    /// The operands are the destination, the source or the byte, the length, and whether it is volatile.
    fn bulk_access(&mut self, call: llvm::Value, copies: bool) -> Option<()> {
        (call.operand(3).is_zero() || self.purpose == Purpose::Report).then_some(())?;
        let (to, from, length) = (self.nth(call, 0)?, self.nth(call, 1)?, self.nth(call, 2)?);
        let size = self.resize(length, self.width(to), Unsigned, Flags::NONE);
        if copies {
            self.access(call, from, size, false);
        }
        self.access(call, to, size, true);
        Some(())
    }

    pub fn intrinsic(&mut self, call: llvm::Value, width: u8) -> Option<Value> {
        let op = match call.intrinsic()? {
            "umin" => BinaryOp::UMin,
            "umax" => BinaryOp::UMax,
            "smin" => BinaryOp::SMin,
            "smax" => BinaryOp::SMax,
            "uadd.sat" => BinaryOp::UAddSat,
            "usub.sat" => BinaryOp::USubSat,
            "sadd.sat" => BinaryOp::SAddSat,
            "ssub.sat" => BinaryOp::SSubSat,
            "expect" | "expect.with.probability" => return self.nth(call, 0),
            "abs" => return self.absolute(call, width),
            "ucmp" => return self.three_way(call, width, Unsigned),
            "scmp" => return self.three_way(call, width, Signed),
            name @ ("ctlz" | "cttz" | "ctpop") => {
                let zero_is_poison = name != "ctpop" && !call.operand(1).is_zero();
                let counts = Some((0, u64::from(width) - u64::from(zero_is_poison)));
                return Some(self.opaque(promised_word(promise(call, width).or(counts), width)));
            }
            _ => return None,
        };
        let (a, b) = (self.nth(call, 0)?, self.nth(call, 1)?);
        Some(self.binary(op, Flags::NONE, a, b))
    }

    /// `max(x, -x)`. The second operand says whether the least integer gives poison.
    fn absolute(&mut self, call: llvm::Value, width: u8) -> Option<Value> {
        let (zero, value) = (self.constant(width, 0), self.nth(call, 0)?);
        let flags = if call.operand(1).is_zero() { Flags::NONE } else { Flags::NSW };
        let negated = self.binary(BinaryOp::Sub, flags, zero, value);
        Some(self.binary(BinaryOp::SMax, Flags::NONE, value, negated))
    }

    fn three_way(&mut self, call: llvm::Value, width: u8, signedness: Signedness) -> Option<Value> {
        let (a, b) = (self.nth(call, 0)?, self.nth(call, 1)?);
        let [below, above] = [(a, b), (b, a)].map(|(x, y)| self.compare(Predicate::Lt(signedness), Flags::NONE, x, y));
        let [minus_one, zero, one] = [u64::MAX, 0, 1].map(|bits| self.constant(width, bits));
        let not_below = self.pure(width, Op::Select(above, one, zero));
        Some(self.pure(width, Op::Select(below, minus_one, not_below)))
    }

    /// An `extractvalue` of the result or the flag of a `*.with.overflow`.
    pub fn checked_arithmetic(&mut self, extract: llvm::Value) -> Option<Value> {
        let call = extract.operand(0);
        let (op, signedness) = match call.intrinsic()?.strip_suffix(".with.overflow")? {
            "uadd" => (BinaryOp::Add, Unsigned),
            "sadd" => (BinaryOp::Add, Signed),
            "usub" => (BinaryOp::Sub, Unsigned),
            "ssub" => (BinaryOp::Sub, Signed),
            "umul" => (BinaryOp::Mul, Unsigned),
            "smul" => (BinaryOp::Mul, Signed),
            _ => return None,
        };
        let (a, b) = (self.nth(call, 0)?, self.nth(call, 1)?);
        Some(match extract.extracted_field()? {
            0 => self.binary(op, Flags::NONE, a, b),
            _ => self.pure(1, Op::Overflows(op, signedness, a, b)),
        })
    }
}
