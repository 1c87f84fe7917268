//! What a term is, where it is no linear expression.

use octalias_domains::{Interval, Lattice};
use smallvec::{SmallVec, smallvec};

use super::{Form, Lineariser};
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Op, Signedness, Table, Value};
use crate::tuning::MAX_SHIFT;

/// The definition of a value under one reading. Its forms are exact unless the variant says otherwise.
pub(crate) enum NonLinear {
    /// Nothing is known but its range.
    Free,
    Phi,
    /// It is congruent to the form.
    Wrapped(Form),
    /// `whole * x + constant`, plus `factor * floor(x / divisor)` for each pair: a shift, a mask, or a quotient or
    /// remainder by a constant. With `exact`, each divisor divides `x`.
    Floors {
        x: Form,
        whole: i128,
        floors: SmallVec<[(i128, i128); 2]>,
        constant: i128,
        exact: bool,
    },
    /// A quotient rounded towards zero, or its remainder.
    Division {
        dividend: Form,
        divisor: Form,
        remainder: bool,
    },
    /// The product, or with `wraps` something congruent to it.
    Product {
        factors: [Form; 2],
        wraps: bool,
    },
    /// A shift of `x`, which is not negative, by an amount that varies: a multiplication that does not wrap, or a
    /// division, by one of `factors`.
    Shift {
        x: Form,
        left: bool,
        factors: Interval,
    },
    /// The greater or the lesser of two.
    Extreme {
        of: [Form; 2],
        greater: bool,
    },
    /// At least each of `above` and at most each of `below`.
    Between {
        above: Vec<Form>,
        below: Vec<Form>,
    },
    /// The first arm if the bit is set, else the second.
    Choice(Value, [Arm; 2]),
    /// One if the mathematical result is outside the interval, else zero.
    Overflow {
        op: BinaryOp,
        of: [Form; 2],
        fits: Interval,
    },
    Lookup(Table, Form),
}

#[derive(Clone, Copy)]
pub(crate) enum Arm {
    Value(Value),
    Constant(i128),
}

impl Lineariser<'_, '_> {
    pub fn shape(&mut self, value: Value, reading: Signedness, defined: bool) -> NonLinear {
        if let Some(form) = self.operation(value, reading, defined) {
            return NonLinear::Wrapped(form);
        }
        if reading != self.analysis.reading(value) {
            return NonLinear::Wrapped(self.leaf(value, defined));
        }
        let data = &self.analysis.function.values[value];
        let families = self.analysis.config.families;
        match data.op {
            Op::Phi(_) => NonLinear::Phi,
            Op::Select(bit, a, b) => NonLinear::Choice(bit, [Arm::Value(a), Arm::Value(b)]),
            Op::Compare(..) => NonLinear::Choice(value, [Arm::Constant(1), Arm::Constant(0)]),
            Op::Overflows(op, reading, a, b) => {
                let of = [a, b].map(|operand| self.exact(operand, reading, defined));
                NonLinear::Overflow { op, of, fits: reading.range(self.width(a)) }
            }
            Op::Binary(op, _, a, b) if data.width == 1 => match op {
                BinaryOp::And => NonLinear::Choice(a, [Arm::Value(b), Arm::Constant(0)]),
                BinaryOp::Or => NonLinear::Choice(a, [Arm::Constant(1), Arm::Value(b)]),
                _ => NonLinear::Free,
            },
            Op::Binary(..) => self.binary(value, reading, defined).unwrap_or(NonLinear::Free),
            Op::Lookup(table, index) if families.tables => NonLinear::Lookup(table, self.exact(index, Signed, defined)),
            _ => NonLinear::Free,
        }
    }

    fn binary(&mut self, value: Value, reading: Signedness, defined: bool) -> Option<NonLinear> {
        use BinaryOp::*;
        let Op::Binary(op, flags, a, b) = self.analysis.function.values[value].op else { return None };
        let width = self.width(value);
        let is_extreme = matches!(op, UMin | UMax | SMin | SMax | UAddSat | USubSat);
        if !is_extreme && !self.analysis.config.families.linearisation {
            return None;
        }
        if let (And | Or | Xor, Some(shape)) = (op, self.bit_field(op, a, b, reading, defined)) {
            return Some(shape);
        }
        let [x, y] = [a, b].map(|operand| self.exact(operand, reading, defined));
        let non_negative = |form: &Form| form.bounds.leq(&Interval::at_least(0));
        let divisor = match (op, y.sum.as_constant()) {
            (LShr | AShr, Some(shift)) if (0..width.min(63).into()).contains(&shift) => Some(1 << shift),
            (UDiv | URem, Some(divisor)) => Some(divisor),
            (SDiv | SRem, Some(divisor)) if non_negative(&x) || (defined && flags.exact) => Some(divisor),
            _ => None,
        };
        if let Some(divisor) = divisor.filter(|divisor| (1..=1 << 62).contains(divisor)) {
            let (whole, factor) = if matches!(op, URem | SRem) { (1, -divisor) } else { (0, 1) };
            let floors = smallvec![(factor, divisor)];
            return Some(NonLinear::Floors { x, whole, floors, constant: 0, exact: defined && flags.exact });
        }
        // Bitwise operations are monotone in the unsigned order, which the signed one matches from zero up.
        let monotone = reading == Unsigned || (non_negative(&x) && non_negative(&y));
        Some(match op {
            UDiv | SDiv | URem | SRem => {
                NonLinear::Division { dividend: x, divisor: y, remainder: matches!(op, URem | SRem) }
            }
            Mul => NonLinear::Product { factors: [x, y], wraps: !(defined && flags.no_wrap(reading)) },
            UMin | UMax | SMin | SMax => NonLinear::Extreme { of: [x, y], greater: matches!(op, UMax | SMax) },
            USubSat => NonLinear::Extreme { of: [x.add_scaled(&y, -1)?, Form::constant(0)], greater: true },
            UAddSat => NonLinear::Extreme {
                of: [x.add_scaled(&y, 1)?, Form::constant(reading.range(width).hi()?)],
                greater: false,
            },
            LShr | AShr | Shl if non_negative(&x) && (op != Shl || (defined && flags.no_wrap(reading))) => {
                let (amounts, most) = (self.word(b).range(Unsigned), MAX_SHIFT.min(i128::from(width) - 1));
                let greatest = amounts.hi().filter(|&amount| amount <= most).map(|amount| 1 << amount);
                let factors = Interval::between(Some(1 << amounts.lo()?.min(most)), greatest);
                NonLinear::Shift { x, left: op == Shl, factors }
            }
            And => {
                // No more is cleared than the two lack, so a mask that turns out to be all ones clears nothing.
                let all_ones = Unsigned.range(width).hi()?;
                let helps = reading == Unsigned && [&x, &y].iter().any(|it| it.bounds.contains(all_ones));
                let least = || x.add_scaled(&y, 1)?.add_scaled(&Form::constant(all_ones), -1);
                let above = Vec::from_iter(helps.then(least).flatten());
                NonLinear::Between { above, below: [x, y].into_iter().filter(non_negative).collect() }
            }
            Or if monotone => NonLinear::Between { below: vec![x.add_scaled(&y, 1)?], above: vec![x, y] },
            Xor if monotone => {
                let above = vec![x.add_scaled(&y, -1)?, y.add_scaled(&x, -1)?];
                NonLinear::Between { above, below: vec![x.add_scaled(&y, 1)?] }
            }
            _ => return None,
        })
    }

    /// `and`, `or` or `xor` with a run of set bits, in terms of the field that the run selects:
    /// `2^low * floor(x / 2^low) - 2^high * floor(x / 2^high)`.
    fn bit_field(&mut self, op: BinaryOp, a: Value, b: Value, reading: Signedness, defined: bool) -> Option<NonLinear> {
        let (keep, scale) = match op {
            BinaryOp::And => (0, 1),
            BinaryOp::Or => (1, -1),
            BinaryOp::Xor => (1, -2),
            _ => return None,
        };
        let bits = self.constant(b, Unsigned).filter(|&bits| bits != 0)?;
        let (low, high) = (1 << bits.trailing_zeros(), bits + (1 << bits.trailing_zeros()));
        let reaches_top = high == 1 << self.width(a);
        if high & (high - 1) != 0 || low >= 1 << 61 {
            return None;
        }
        // A field below the top is the same in every form that is congruent to the operand.
        let x =
            if keep == 0 && !reaches_top { self.modular(a, reading, defined) } else { self.exact(a, reading, defined) };
        let mut floors = SmallVec::new();
        if low > 1 {
            floors.push((scale * low, low));
        }
        if !reaches_top && !x.bounds.leq(&Interval::new(0, high - 1)) {
            floors.push((-scale * high, Some(high).filter(|&high| high < 1 << 62)?));
        }
        let whole = keep + if low == 1 { scale } else { 0 };
        Some(NonLinear::Floors { x, whole, floors, constant: keep * self.constant(b, reading)?, exact: false })
    }
}
