//! Sets of machine integers, split by the sign bit.
//!
//! Signed and unsigned order agree within each half, so one [`Scalar`] for each gives exact bounds in
//! both readings with no reduction between them.
//!
//! Invariant: `low` lies in `[0, 2^(width-1))` and `high`, which is held signed, in `[-2^(width-1), 0)`.

use std::fmt;

use super::Signedness::{self, Signed, Unsigned};
use super::{Cast, half_period};
use crate::tuning::MAX_WRAPPED_PIECES;
use crate::{Interval, Lattice, Scalar, Thresholds};

/// A set of machine integers of one width, from 1 to 64 bits.
///
/// # Panics
/// Every function that takes a width panics if it is outside that range. Operands of one operation
/// must have the same width.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Word {
    /// The members whose sign bit is clear.
    low: Scalar,
    /// The members whose sign bit is set.
    high: Scalar,
    width: u8,
}

impl Word {
    /// Every integer of `width` bits.
    #[inline]
    pub fn top(width: u8) -> Self {
        let half = half_period(width);
        Self { low: Interval::new(0, half - 1).into(), high: Interval::new(-half, -1).into(), width }
    }

    /// No integer.
    #[inline]
    pub fn bottom(width: u8) -> Self {
        Self { low: Scalar::BOTTOM, high: Scalar::BOTTOM, ..Self::top(width) }
    }

    /// The integer made of the low `width` bits of `bits`.
    #[inline]
    pub fn constant(width: u8, bits: u64) -> Self {
        let half = half_period(width);
        match i128::from(bits) & (2 * half - 1) {
            number if number < half => Self { low: Scalar::point(number), high: Scalar::BOTTOM, width },
            number => Self { low: Scalar::BOTTOM, high: Scalar::point(number - 2 * half), width },
        }
    }

    /// The members of `values`, modulo `2^width`.
    pub fn wrapping(width: u8, values: Scalar) -> Self {
        let mut word = Self::bottom(width);
        word.insert(values);
        word
    }

    /// Adds the members of `values`, modulo `2^width`.
    pub(super) fn insert(&mut self, values: Scalar) {
        if values.is_bottom() {
            return;
        }
        // Cut the integers into blocks of half a period. Even blocks wrap to `low`, odd ones to `high`.
        let (half, shift) = (half_period(self.width), self.width - 1);
        let bounds = values.interval().lo().zip(values.interval().hi());
        match bounds.filter(|&(lo, hi)| lo > i128::MIN / 2 && hi < i128::MAX / 2) {
            Some((lo, hi)) if (hi >> shift) - (lo >> shift) < MAX_WRAPPED_PIECES => {
                for block in lo >> shift..=hi >> shift {
                    let start = block << shift;
                    let part = values.clipped(Interval::new(start, start + half - 1));
                    if block & 1 == 0 {
                        self.low = self.low.join(&part.shifted(-start));
                    } else {
                        self.high = self.high.join(&part.shifted(-start - half));
                    }
                }
            }
            _ => {
                let residues = Scalar::new(Interval::TOP, values.modulo(2 * half));
                *self = self.join(&Self::top(self.width).within(Signed, residues));
            }
        }
    }

    /// The number of bits.
    #[inline]
    pub fn width(self) -> u8 {
        self.width
    }

    /// What a member of `high` gains when it is read with `signedness`.
    #[inline]
    fn bias(self, signedness: Signedness) -> i128 {
        if signedness == Signed { 0 } else { 2 * half_period(self.width) }
    }

    /// The halves that have members, as numbers.
    #[inline]
    pub(super) fn halves(self, signedness: Signedness) -> impl Iterator<Item = Scalar> {
        let high = (!self.high.is_bottom()).then(|| self.high.shifted(self.bias(signedness)));
        (!self.low.is_bottom()).then_some(self.low).into_iter().chain(high)
    }

    /// The members as numbers.
    #[inline]
    pub fn scalar(self, signedness: Signedness) -> Scalar {
        if self.high.is_bottom() { self.low } else { self.low.join(&self.high.shifted(self.bias(signedness))) }
    }

    /// The least and the greatest member.
    #[inline]
    pub fn range(self, signedness: Signedness) -> Interval {
        if self.high.is_bottom() {
            return self.low.interval();
        }
        self.low.interval().join(&(self.high.interval() + Interval::point(self.bias(signedness))))
    }

    /// The members that, as numbers, lie in `values`.
    #[must_use]
    pub fn within(self, signedness: Signedness, values: Scalar) -> Self {
        Self { low: self.low.meet(&values), high: self.high.meet(&values.shifted(-self.bias(signedness))), ..self }
    }

    /// The members but `value`, a signed number, as far as bounds can say so.
    pub(super) fn without(self, value: i128) -> Self {
        let trim = |half: Scalar| match half.interval() {
            bounds if bounds.lo() == Some(value) => half.clipped(Interval::at_least(value + 1)),
            bounds if bounds.hi() == Some(value) => half.clipped(Interval::at_most(value - 1)),
            _ => half,
        };
        Self { low: trim(self.low), high: trim(self.high), ..self }
    }

    /// The members, converted to `width` bits.
    #[must_use]
    pub fn cast(self, cast: Cast, width: u8) -> Self {
        let mut result = Self::bottom(width);
        self.halves(if cast == Cast::ZExt { Unsigned } else { Signed }).for_each(|half| result.insert(half));
        result
    }

    #[inline]
    fn zip(&self, other: &Self, combine: impl Fn(&Scalar, &Scalar) -> Scalar) -> Self {
        assert_eq!(self.width, other.width, "operands differ in width");
        Self { low: combine(&self.low, &other.low), high: combine(&self.high, &other.high), width: self.width }
    }
}

impl Lattice for Word {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.low.is_bottom() && self.high.is_bottom()
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        self.low.leq(&other.low) && self.high.leq(&other.high)
    }

    fn join(&self, other: &Self) -> Self {
        self.zip(other, Scalar::join)
    }

    fn meet(&self, other: &Self) -> Self {
        self.zip(other, Scalar::meet)
    }

    /// A bound stops at a threshold in either reading, and at the latest where the sign bit changes.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let mut widened = self.zip(next, |old, new| old.widen(new, thresholds));
        let bias = Interval::point(self.bias(Unsigned));
        let unsigned = (self.high.interval() + bias).widen(&(next.high.interval() + bias), thresholds);
        widened.high = widened.high.clipped(unsigned - bias);
        widened.meet(&Self::top(self.width))
    }

    /// Refines the bounds that are as far out as the sign bit and the congruence allow.
    fn narrow(&self, next: &Self) -> Self {
        let narrow = |old: Scalar, new: Scalar, half: Scalar| {
            let (bounds, limits) = (old.interval(), Scalar::new(half.interval(), old.congruence()).interval());
            let open = Interval::between(
                bounds.lo().filter(|&lo| Some(lo) != limits.lo()),
                bounds.hi().filter(|&hi| Some(hi) != limits.hi()),
            );
            old.clipped(open.narrow(&new.interval()))
        };
        let top = Self::top(self.width);
        Self { low: narrow(self.low, next.low, top.low), high: narrow(self.high, next.high, top.high), ..top }
    }
}

/// Shows the members as signed numbers.
impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = self.scalar(Signed);
        if Self::wrapping(self.width, whole).leq(self) {
            write!(f, "{whole}")
        } else {
            write!(f, "{} or {}", self.high, self.low)
        }
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "i{} {self}", self.width)
    }
}
