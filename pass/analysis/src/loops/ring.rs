//! Indices that move by one in each iteration, and wrap around at the ends of `0..period`.
//!
//! ```text
//! i & 63        (at - i) % n        p = phi(start, p + 1 == n ? 0 : p + 1)        p = phi(start, (p + 1) % n)
//! ```

use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::cfg::Loop;
use crate::ir::{BinaryOp, Op, Predicate, Value};
use crate::query::Analysis;

/// If the index is in `0..period` in one iteration, it is `step` more in the next, as long as that is in there too.
#[derive(Clone, Copy, Debug)]
pub struct Ring {
    pub index: Value,
    /// 1 or -1.
    pub step: i8,
    pub period: Period,
    /// What it is the remainder of, if that has to stay between zero and the greatest value of its type.
    pub dividend: Option<Value>,
}

/// A value that the loop does not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Period {
    Of(Value, Signedness),
    /// One more than a mask, read as unsigned. The index steps as it should only if that is a power of two.
    Mask(Value),
}

impl Period {
    /// The value under its reading, and what to add to it.
    pub fn parts(self) -> (Value, Signedness, i128) {
        match self {
            Self::Of(value, reading) => (value, reading, 0),
            Self::Mask(value) => (value, Unsigned, 1),
        }
    }
}

impl Ring {
    pub(crate) fn new(analysis: &Analysis, l: Loop, index: Value) -> Option<Self> {
        let (function, cfg) = (analysis.function(), analysis.cfg());
        let phis = analysis.phis(cfg.header(l));
        let mut cursors = phis.filter_map(|phi| Some((phi, analysis.input(phi, cfg.only_latch(l)?)?)));
        if let Some((phi, _)) = cursors.find(|&(phi, next)| index == phi || index == next)
            && let Some(period) = cursor_period(analysis, l, phi)
        {
            return Some(Self { index, step: 1, period, dividend: None });
        }
        let (dividend, period) = remainder(analysis, l, &function.values[index].op)?;
        let step = unit_step(analysis, l, dividend)?;
        Some(Self { index, step, period, dividend: matches!(period, Period::Of(..)).then_some(dividend) })
    }
}

fn is_invariant(analysis: &Analysis, l: Loop, value: Value) -> bool {
    !analysis.cfg().contains(l, analysis.function().values[value].block)
}

/// The period of a phi that takes its successor, or zero in place of the period. It stays in `0..period` once it is.
pub(crate) fn cursor_period(analysis: &Analysis, l: Loop, phi: Value) -> Option<Period> {
    let function = analysis.function();
    let is = |value, number| function.as_constant(value, Signed) == Some(number);
    let is_successor =
        |value: Value| matches!(function.values[value].op, Op::Binary(BinaryOp::Add, _, a, b) if a == phi && is(b, 1));
    let next = &function.values[analysis.input(phi, analysis.cfg().only_latch(l)?)?].op;
    let &Op::Select(bit, then, otherwise) = next else {
        return remainder(analysis, l, next).filter(|it| is_successor(it.0)).map(|it| it.1);
    };
    let Op::Compare(predicate, _, a, b) = function.values[bit].op else { return None };
    let (wraps, goes_on) = (is(then, 0) && is_successor(otherwise), is(otherwise, 0) && is_successor(then));
    let (period, reading) = match predicate {
        Predicate::Eq if wraps && is_successor(a) => (b, Unsigned),
        Predicate::Eq if wraps && is_successor(b) => (a, Unsigned),
        Predicate::Lt(reading) if goes_on && is_successor(a) => (b, reading),
        Predicate::Le(reading) if wraps && is_successor(b) => (a, reading),
        _ => return None,
    };
    is_invariant(analysis, l, period).then_some(Period::Of(period, reading))
}

fn remainder(analysis: &Analysis, l: Loop, op: &Op) -> Option<(Value, Period)> {
    let is_invariant = |value| is_invariant(analysis, l, value);
    match *op {
        Op::Binary(BinaryOp::URem, _, a, b) if is_invariant(b) => Some((a, Period::Of(b, Unsigned))),
        Op::Binary(BinaryOp::SRem, _, a, b) if is_invariant(b) => Some((a, Period::Of(b, Signed))),
        Op::Binary(BinaryOp::And, _, a, b) if is_invariant(b) => Some((a, Period::Mask(b))),
        Op::Binary(BinaryOp::And, _, a, b) if is_invariant(a) => Some((b, Period::Mask(a))),
        _ => None,
    }
}

/// 1 or -1, if each iteration adds that to a value, modulo 2^width.
fn unit_step(analysis: &Analysis, l: Loop, mut value: Value) -> Option<i8> {
    let (function, mut sign) = (analysis.function(), 1);
    loop {
        let is_invariant = |value| is_invariant(analysis, l, value);
        (value, sign) = match function.values[value].op {
            Op::Cast(crate::ir::Cast::Trunc, _, a) => (a, sign),
            Op::Binary(BinaryOp::Add | BinaryOp::Sub, _, a, b) if is_invariant(b) => (a, sign),
            Op::Binary(BinaryOp::Add, _, a, b) if is_invariant(a) => (b, sign),
            Op::Binary(BinaryOp::Sub, _, a, b) if is_invariant(a) => (b, -sign),
            Op::Binary(BinaryOp::Xor, _, a, b) if function.as_constant(b, Signed) == Some(-1) => (a, -sign),
            _ => break,
        };
    }
    let step = analysis.recurrence(value).filter(|recurrence| recurrence.of == l)?.step.as_constant()?;
    matches!(step, 1 | -1).then_some(sign * step as i8)
}
