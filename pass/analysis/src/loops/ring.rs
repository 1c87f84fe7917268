//! Indices that count up and wrap around to zero, as into a key or a ring buffer.
//!
//! ```text
//! i & 63        i % n        p = phi(start, p + 1 == n ? 0 : p + 1)        p = phi(start, (p + 1) % n)
//! ```

use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Block, Function, Op, Predicate, Sum, Value};
use crate::query::Analysis;

/// The number of values that an index takes: `value + plus`, with the value read as unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub value: Value,
    /// One for a mask.
    pub plus: u8,
}

impl Period {
    pub(crate) fn try_map<X: Copy + Ord>(self, read: impl FnOnce(Value) -> Option<Sum<X>>) -> Option<Sum<X>> {
        read(self.value)?.offset(self.plus.into())
    }
}

/// A phi of a header that stays below its period, if it starts there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ring {
    pub start: Value,
    pub entry: Block,
    pub period: Period,
}

impl Ring {
    pub fn of_cursor(analysis: &Analysis, phi: Value) -> Option<Self> {
        let (function, cfg) = (analysis.function(), analysis.cfg());
        let l = cfg.natural_loop_at(function.values[phi].block)?;
        let (entry, next) = (cfg.only_entry(l)?, analysis.input(phi, cfg.only_latch(l)?)?);
        let is = |value, number| function.as_constant(value, Signed) == Some(number);
        let is_successor = |value: Value| matches!(function.values[value].op, Op::Binary(BinaryOp::Add, _, a, b) if a == phi && is(b, 1));
        let period = match function.values[next].op {
            Op::Select(bit, then, otherwise) => {
                let Op::Compare(predicate, _, a, b) = function.values[bit].op else { return None };
                let (wraps, goes_on) = (is(then, 0) && is_successor(otherwise), is(otherwise, 0) && is_successor(then));
                let value = match predicate {
                    Predicate::Eq if wraps => [a, b].into_iter().find(|&it| !is_successor(it)).filter(|_| is_successor(a) || is_successor(b)),
                    Predicate::Lt(Unsigned) if goes_on && is_successor(a) => Some(b),
                    Predicate::Le(Unsigned) if wraps && is_successor(b) => Some(a),
                    _ => None,
                };
                Period { value: value?, plus: 0 }
            }
            _ => remainder(function, next).filter(|it| is_successor(it.0))?.1,
        };
        let is_invariant = !cfg.contains(l, function.values[period.value].block);
        Some(Self { start: analysis.input(phi, entry)?, entry, period }).filter(|_| is_invariant)
    }
}

/// The dividend and the period of a remainder, or of a mask.
pub(crate) fn remainder(function: &Function, value: Value) -> Option<(Value, Period)> {
    match function.values[value].op {
        Op::Binary(BinaryOp::URem, _, a, b) => Some((a, Period { value: b, plus: 0 })),
        Op::Binary(BinaryOp::And, _, a, b) => Some((a, Period { value: b, plus: 1 })),
        _ => None,
    }
}
