//! Bitwise operations on non-empty sets of one sign that fit 64 signed bits.
//!
//! Only `and` looks at bits. `or` and `xor` follow from it and from `not`, which is exact.

use super::arithmetic::ends;
use crate::{IntegerCoset, Interval, Lattice, Scalar};

/// The bits that all members of a set agree on.
#[derive(Clone, Copy)]
struct KnownBits {
    ones: i64,
    zeros: i64,
}

impl KnownBits {
    /// The high bits come from the bounds, and the low bits from the congruence.
    fn of(values: Scalar) -> Self {
        let (lo, hi) = bounds(values);
        let prefix = !u64::MAX.checked_shr((lo ^ hi).leading_zeros()).unwrap_or(0) as i64;
        let suffix = (1 << values.stride().1.max(1).trailing_zeros()) - 1;
        Self { ones: lo & (prefix | suffix), zeros: !lo & (prefix | suffix) }
    }

    fn not(self) -> Self {
        Self { ones: self.zeros, zeros: self.ones }
    }

    fn and(self, other: Self) -> Self {
        Self { ones: self.ones & other.ones, zeros: self.zeros | other.zeros }
    }

    fn as_point(self) -> Option<i128> {
        (self.ones | self.zeros == -1).then_some(self.ones.into())
    }

    /// The bounds need the sign bit to be known, as it is for operands of one sign.
    fn scalar(self) -> Scalar {
        let low_bits = (self.ones | self.zeros).trailing_ones();
        let coset = IntegerCoset::arc(self.ones.into(), 0, 1 << low_bits);
        Scalar::new(Interval::new(self.ones.into(), (!self.zeros).into()), coset)
    }
}

fn bounds(values: Scalar) -> (i64, i64) {
    let (lo, hi) = ends(values);
    (lo as i64, hi as i64)
}

fn not(x: Scalar) -> Scalar {
    (-x).shifted(-1)
}

pub(super) fn and(x: Scalar, y: Scalar) -> Scalar {
    let (x_bits, y_bits) = (KnownBits::of(x), KnownBits::of(y));
    // x & y = x - (x & !y), which keeps any congruence if the bits that go are known.
    if let Some(cleared) = x_bits.and(y_bits.not()).as_point() {
        return x.shifted(-cleared);
    }
    if let Some(cleared) = y_bits.and(x_bits.not()).as_point() {
        return y.shifted(-cleared);
    }
    let range = Interval::new(least_and(bounds(x), bounds(y)).into(), greatest_and(bounds(x), bounds(y)).into());
    let result = x_bits.and(y_bits).scalar().clipped(range);
    match (x.as_point(), y.as_point()) {
        (Some(mask), _) => result.meet(&masked(y, mask)),
        (_, Some(mask)) => result.meet(&masked(x, mask)),
        _ => result,
    }
}

pub(super) fn or(x: Scalar, y: Scalar) -> Scalar {
    let result = not(and(not(x), not(y)));
    // x | y = x + y - (x & y).
    match KnownBits::of(x).and(KnownBits::of(y)).as_point() {
        Some(common) => result.meet(&(x + y).shifted(-common)),
        None => result,
    }
}

pub(super) fn xor(x: Scalar, y: Scalar) -> Scalar {
    let (only_x, only_y) = (and(x, not(y)), and(not(x), y));
    or(only_x, only_y).meet(&(only_x + only_y))
}

/// `x & mask` as arithmetic, if the mask is one run of ones: this keeps thick and odd congruences.
fn masked(x: Scalar, mask: i128) -> Scalar {
    let lowest = mask & -mask;
    let end = mask + lowest;
    if mask == 0 || end < 0 || end & (end - 1) != 0 {
        return Scalar::TOP;
    }
    let low_part = if end == 0 { x } else { Scalar::new(Interval::new(0, end - 1), x.modulo(end)) };
    low_part.div_floor(lowest).scale(lowest)
}

/// The bits of `mask` below the highest at which the ends of `x` or of `y` differ, that one included,
/// from the top down.
fn free_bits(mask: i64, x: (i64, i64), y: (i64, i64)) -> impl Iterator<Item = i64> {
    let count = i64::BITS - ((x.0 ^ x.1) | (y.0 ^ y.1)).leading_zeros();
    (0..count).rev().map(|position| 1 << position).filter(move |bit| mask & bit != 0)
}

/// The least `a & b` with `a` in `x` and `b` in `y`.
///
/// A bit that both lower bounds lack may be set in one of them for free, which clears all below it.
fn least_and(x: (i64, i64), y: (i64, i64)) -> i64 {
    let raise = |(lo, hi): (i64, i64), bit: i64| Some((lo | bit) & -bit).filter(|&raised| raised <= hi);
    free_bits(!x.0 & !y.0, x, y)
        .find_map(|bit| raise(x, bit).map(|a| a & y.0).or(raise(y, bit).map(|b| x.0 & b)))
        .unwrap_or(x.0 & y.0)
}

/// The greatest `a & b` with `a` in `x` and `b` in `y`.
///
/// A bit that only one upper bound has may be cleared in it for free, which sets all below it.
fn greatest_and(x: (i64, i64), y: (i64, i64)) -> i64 {
    let lower = |(lo, hi): (i64, i64), bit: i64| {
        Some((hi & !bit) | (bit - 1)).filter(|&lowered| hi & bit != 0 && lowered >= lo)
    };
    free_bits(x.1 ^ y.1, x, y)
        .find_map(|bit| lower(x, bit).map(|a| a & y.1).or(lower(y, bit).map(|b| x.1 & b)))
        .unwrap_or(x.1 & y.1)
}
