//! Guesses at a value as `c * iteration + invariants`.
//!
//! A form takes for granted that nothing wraps, so it is never evidence: it suggests where to cut a loop, and the
//! prover judges the pieces. Its leaves reach the value through operations that pass poison on. So where the value is
//! used as an address or in a branch, no leaf is poison, and its frozen copy has the bits that the prover reasons
//! about.

use super::control::Control;
use crate::ir::{BinaryOp, Cast, Op, Signedness, Sum, Term, Value};
use crate::query::Analysis;
use crate::tuning::{AFFINE_STEPS, WIDE_MASK};

pub(crate) struct Affine {
    pub sum: Sum<Term>,
    /// Sums that are non-negative if the value does not wrap.
    pub conditions: Vec<Sum<Term>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Guesser<'a> {
    pub control: &'a Control<'a>,
    pub analysis: &'a Analysis<'a>,
    pub available: &'a dyn Fn(Value) -> bool,
}

impl Guesser<'_> {
    /// Addresses are compared by their difference, so it does no harm if one wraps as a whole.
    pub fn address(self, value: Value) -> Option<Affine> {
        let mut walk = Walk { guesser: self, conditions: Vec::new(), steps: AFFINE_STEPS };
        Some(Affine { sum: walk.modular(value, Signedness::Unsigned)?, conditions: walk.conditions })
    }

    pub fn number(self, value: Value, reading: Signedness) -> Option<Affine> {
        let mut walk = Walk { guesser: self, conditions: Vec::new(), steps: AFFINE_STEPS };
        Some(Affine { sum: walk.exact(value, reading)?, conditions: walk.conditions })
    }
}

struct Walk<'a> {
    guesser: Guesser<'a>,
    conditions: Vec<Sum<Term>>,
    steps: u32,
}

impl Walk<'_> {
    /// The value under a reading, on condition that the sum is in that reading's range.
    fn exact(&mut self, value: Value, reading: Signedness) -> Option<Sum<Term>> {
        let function = self.guesser.control.function;
        if let Some(constant) = function.as_constant(value, reading) {
            return Some(Sum::constant(constant));
        }
        let sum = self.modular(value, reading)?;
        if sum != Sum::of(value, reading) {
            let range = reading.range(function.values[value].width);
            self.conditions.push(sum.offset(-range.lo()?)?);
            self.conditions.push(Sum::constant(range.hi()?).minus(&sum)?);
        }
        Some(sum)
    }

    /// The value modulo 2^width, with its leaves under `reading`.
    fn modular(&mut self, value: Value, reading: Signedness) -> Option<Sum<Term>> {
        self.steps = self.steps.checked_sub(1)?;
        let Guesser { control, analysis, available } = self.guesser;
        let constant = |value| control.function.as_constant(value, Signedness::Signed);
        let op = &control.function.values[value].op;
        let is_leaf = !control.defines(value) && available(value);
        match *op {
            Op::Const(_) => constant(value).map(Sum::constant),
            // Taken apart even ahead of the loop, so that the base of two addresses cancels.
            Op::Offset(_, base, bytes) => self.modular(base, reading)?.plus(&self.modular(bytes, Signedness::Signed)?),
            _ if is_leaf => Some(Sum::of(value, reading)),
            Op::Phi(_) => {
                let recurrence = analysis.recurrence(value).filter(|recurrence| recurrence.of == control.id)?;
                let iteration = Sum::variable(Term::Iteration(control.id));
                self.modular(recurrence.start, reading)?.add_scaled(&iteration, recurrence.step.as_constant()?)
            }
            Op::Cast(Cast::Trunc, _, inner) => self.modular(inner, reading),
            Op::Cast(Cast::ZExt, _, inner) => self.exact(inner, Signedness::Unsigned),
            Op::Cast(Cast::SExt, _, inner) => self.exact(inner, Signedness::Signed),
            // A mask of low bits is a truncation and an extension in one.
            Op::Binary(BinaryOp::And, _, inner, mask) => {
                let mask = constant(mask).filter(|&mask| mask > 0 && mask & (mask + 1) == 0)?;
                let sum = self.modular(inner, reading)?;
                self.conditions.extend([sum.clone(), Sum::constant(mask).minus(&sum)?]);
                (mask >= WIDE_MASK).then_some(sum)
            }
            Op::Binary(op, _, a, b) => {
                // What is added to a moving value is an offset, and -1 is as ordinary an offset as 1.
                let is_offset = |term, other| op == BinaryOp::Add && !control.defines(term) && control.defines(other);
                let reading = |term, other| if is_offset(term, other) { Signedness::Signed } else { reading };
                let (a, b) = (self.modular(a, reading(a, b))?, self.modular(b, reading(b, a))?);
                match (op, a.as_constant(), b.as_constant()) {
                    (BinaryOp::Add, ..) | (BinaryOp::Or, _, Some(_)) => a.plus(&b),
                    (BinaryOp::Sub, ..) => a.minus(&b),
                    (BinaryOp::Xor, _, Some(-1)) => b.minus(&a),
                    (BinaryOp::Mul, _, Some(factor)) => a.scale(factor),
                    (BinaryOp::Mul, Some(factor), _) => b.scale(factor),
                    (BinaryOp::Shl, _, Some(bits @ 0..32)) => a.scale(1 << bits),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
