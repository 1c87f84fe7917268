//! Binary operations on [`Word`]s.
//!
//! Each is computed on pairs of halves, so the functions here see only non-empty, bounded sets of one sign.

use super::Signedness::{self, Signed, Unsigned};
use super::{BinaryOp, Predicate, Word, bitwise};
use crate::in_pass::euclid::gcd;
use crate::{Interval, Lattice, Scalar};

impl Word {
    /// The results of `op`, which wraps.
    ///
    /// A shift by the width or more yields 0. Division by zero yields nothing, and so do the signed
    /// quotient and remainder of the least integer by -1.
    pub fn binary(op: BinaryOp, a: Self, b: Self) -> Self {
        let top = Self::top(a.width());
        let scrambles = matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Xor);
        if scrambles && ((a == top && !b.is_bottom()) || (b == top && !a.is_bottom())) {
            return top;
        }
        let (signed, unsigned) = (Signed.range(a.width()), Unsigned.range(a.width()));
        match op {
            BinaryOp::Add => pairwise(a, b, Signed, |x, y| x + y),
            BinaryOp::Sub => pairwise(a, b, Signed, |x, y| x - y),
            BinaryOp::Mul => pairwise(a, b, Signed, |x, y| x * y),
            BinaryOp::UDiv => pairwise(a, b.without(0), Unsigned, quotient),
            BinaryOp::URem => pairwise(a, b.without(0), Unsigned, remainder),
            BinaryOp::SDiv => pairwise(a, b.without(0), Signed, |x, y| {
                quotient(magnitude(x), magnitude(y)).scale(sign(x) * sign(y)).clipped(signed)
            }),
            BinaryOp::SRem => pairwise(a, b.without(0), Signed, |x, y| {
                let x = if y.as_point() == Some(-1) { x.clipped(-signed) } else { x };
                if x.is_bottom() { x } else { remainder(magnitude(x), magnitude(y)).scale(sign(x)) }
            }),
            BinaryOp::Shl => shift(a, b, Signed, shift_left),
            BinaryOp::LShr => shift(a, b, Unsigned, shift_right),
            BinaryOp::AShr => shift(a, b, Signed, shift_right),
            BinaryOp::And => pairwise(a, b, Signed, bitwise::and),
            BinaryOp::Or => pairwise(a, b, Signed, bitwise::or),
            BinaryOp::Xor => pairwise(a, b, Signed, bitwise::xor),
            BinaryOp::UMin => minimum(a, b, Unsigned),
            BinaryOp::UMax => maximum(a, b, Unsigned),
            BinaryOp::SMin => minimum(a, b, Signed),
            BinaryOp::SMax => maximum(a, b, Signed),
            BinaryOp::UAddSat => pairwise(a, b, Unsigned, |x, y| saturate(x + y, unsigned)),
            BinaryOp::USubSat => pairwise(a, b, Unsigned, |x, y| saturate(x - y, unsigned)),
            BinaryOp::SAddSat => pairwise(a, b, Signed, |x, y| saturate(x + y, signed)),
            BinaryOp::SSubSat => pairwise(a, b, Signed, |x, y| saturate(x - y, signed)),
        }
    }

    /// The results of `op` that do not overflow in `signedness`: LLVM's `nsw` and `nuw`.
    ///
    /// For anything but `Add`, `Sub`, `Mul` and `Shl` this is [`binary`](Self::binary).
    pub fn binary_no_wrap(op: BinaryOp, a: Self, b: Self, signedness: Signedness) -> Self {
        let range = signedness.range(a.width());
        match op {
            BinaryOp::Add => pairwise(a, b, signedness, |x, y| (x + y).clipped(range)),
            BinaryOp::Sub => pairwise(a, b, signedness, |x, y| (x - y).clipped(range)),
            BinaryOp::Mul => pairwise(a, b, signedness, |x, y| (x * y).clipped(range)),
            BinaryOp::Shl => {
                // Only 0 survives a shift by the width or more.
                let amounts = if a.scalar(Signed).contains(0) { b } else { b.within(Unsigned, proper_amounts(b)) };
                shift(a, amounts, signedness, |x, least, most| shift_left(x, least, most).clipped(range))
            }
            _ => Self::binary(op, a, b),
        }
    }
}

fn pairwise(a: Word, b: Word, signedness: Signedness, op: impl Fn(Scalar, Scalar) -> Scalar) -> Word {
    assert_eq!(a.width(), b.width(), "operands differ in width");
    let mut result = Word::bottom(a.width());
    for x in a.halves(signedness) {
        for y in b.halves(signedness) {
            result.insert(op(x, y));
        }
    }
    result
}

/// The bounds of a set that is known to have them.
pub(super) fn ends(values: Scalar) -> (i128, i128) {
    values.interval().lo().zip(values.interval().hi()).expect("a half of a word is bounded and not empty")
}

fn sign(values: Scalar) -> i128 {
    if ends(values).0 < 0 { -1 } else { 1 }
}

fn magnitude(values: Scalar) -> Scalar {
    values.scale(sign(values))
}

/// `x / y` for `x >= 0` and `y > 0`.
fn quotient(x: Scalar, y: Scalar) -> Scalar {
    match (ends(x), ends(y)) {
        (_, (least, most)) if least == most => x.div_floor(least),
        ((lo, hi), (least, most)) => Interval::new(lo / most, hi / least).into(),
    }
}

/// `x % y` for `x >= 0` and `y > 0`.
fn remainder(x: Scalar, y: Scalar) -> Scalar {
    let (residue, modulus) = y.stride();
    let any = Scalar::new(Interval::new(0, ends(x).1.min(ends(y).1 - 1)), x.modulo(gcd(residue, modulus)));
    quotient(x, y).as_point().map_or(any, |quotient| (x - y.scale(quotient)).meet(&any))
}

fn proper_amounts(word: Word) -> Scalar {
    Interval::new(0, i128::from(word.width()) - 1).into()
}

/// Applies `op` to each half of `a`, with the least and the greatest amount below the width.
fn shift(a: Word, amounts: Word, signedness: Signedness, op: impl Fn(Scalar, i128, i128) -> Scalar) -> Word {
    let mut result = Word::bottom(a.width());
    let proper = amounts.within(Unsigned, proper_amounts(a)).range(Unsigned);
    if let Some((least, most)) = proper.lo().zip(proper.hi()) {
        a.halves(signedness).for_each(|x| result.insert(op(x, least, most)));
    }
    if !a.is_bottom() && !amounts.range(Unsigned).leq(&proper) {
        result.insert(Scalar::point(0));
    }
    result
}

fn shift_left(x: Scalar, least: i128, most: i128) -> Scalar {
    x * Scalar::from(Interval::new(1, 1 << (most - least))).scale(1 << least)
}

fn shift_right(x: Scalar, least: i128, most: i128) -> Scalar {
    if least == most {
        return x.div_floor(1 << least);
    }
    let (lo, hi) = ends(x);
    Interval::new((lo >> least).min(lo >> most), (hi >> least).max(hi >> most)).into()
}

fn minimum(a: Word, b: Word, signedness: Signedness) -> Word {
    let (below, _) = Word::assume(Predicate::Le(signedness), a, b);
    below.join(&Word::assume(Predicate::Le(signedness), b, a).0)
}

fn maximum(a: Word, b: Word, signedness: Signedness) -> Word {
    let (_, above) = Word::assume(Predicate::Le(signedness), a, b);
    above.join(&Word::assume(Predicate::Le(signedness), b, a).1)
}

fn saturate(values: Scalar, range: Interval) -> Scalar {
    let ((lo, hi), (least, most)) = (ends(values), ends(range.into()));
    let clamped = |value: i128| Scalar::point(value.clamp(least, most));
    values.clipped(range).join(&clamped(lo)).join(&clamped(hi))
}
