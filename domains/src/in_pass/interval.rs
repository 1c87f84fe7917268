//! Intervals of mathematical integers.
//!
//! Bounds are `i128`, so every 64-bit value of either signedness is exact. A bound that does not fit
//! is rounded outwards: no operation wraps.

use std::fmt;
use std::ops::{Add, Mul, Neg, Range, Sub};

use crate::{Lattice, Thresholds};

/// Stands for infinity as an upper bound, and its negation as a lower bound.
const INFINITY: i128 = i128::MAX;
const FINITE: Range<i128> = 1 - INFINITY..INFINITY;

/// The integers between two bounds, each of which may be infinite.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Interval {
    lo: i128,
    hi: i128,
}

impl Interval {
    /// Every integer.
    pub const TOP: Self = Self { lo: -INFINITY, hi: INFINITY };
    /// Zero alone.
    pub const ZERO: Self = Self { lo: 0, hi: 0 };
    /// No integer.
    pub const BOTTOM: Self = Self { lo: INFINITY, hi: -INFINITY };

    /// The integers from `lo` to `hi` inclusive. The extreme values of `i128` mean "no bound".
    #[inline]
    pub fn new(lo: i128, hi: i128) -> Self {
        if lo > hi.max(-INFINITY) {
            return Self::BOTTOM;
        }
        Self { lo: lo.clamp(-INFINITY, INFINITY - 1), hi: hi.max(1 - INFINITY) }
    }

    /// The interval between two bounds, where `None` is infinite.
    #[inline]
    pub fn between(lo: Option<i128>, hi: Option<i128>) -> Self {
        Self::new(lo.unwrap_or(-INFINITY), hi.unwrap_or(INFINITY))
    }

    /// One integer.
    #[inline]
    pub fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    /// The integers from `lo` up.
    #[inline]
    pub fn at_least(lo: i128) -> Self {
        Self::new(lo, INFINITY)
    }

    /// The integers up to `hi`.
    #[inline]
    pub fn at_most(hi: i128) -> Self {
        Self::new(-INFINITY, hi)
    }

    /// The least member, if there is one.
    #[inline]
    pub fn lo(self) -> Option<i128> {
        FINITE.contains(&self.lo).then_some(self.lo)
    }

    /// The greatest member, if there is one.
    #[inline]
    pub fn hi(self) -> Option<i128> {
        FINITE.contains(&self.hi).then_some(self.hi)
    }

    /// The only member, if there is just one.
    #[inline]
    pub fn as_point(self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(self, value: i128) -> bool {
        (self.lo..=self.hi).contains(&value.max(-INFINITY))
    }
}

impl Lattice for Interval {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.lo > self.hi
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        if self.is_bottom() {
            return *next;
        }
        Self::between(
            if next.lo < self.lo { thresholds.at_or_below(next.lo) } else { self.lo() },
            if next.hi > self.hi { thresholds.at_or_above(next.hi) } else { self.hi() },
        )
    }

    fn narrow(&self, next: &Self) -> Self {
        if self.is_bottom() || next.is_bottom() {
            return Self::BOTTOM;
        }
        Self::between(self.lo().or(next.lo()), self.hi().or(next.hi()))
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::BOTTOM;
        }
        let sum = |a: Option<i128>, b: Option<i128>| Some(a?.saturating_add(b?));
        Self::between(sum(self.lo(), other.lo()), sum(self.hi(), other.hi()))
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        // No bound is `i128::MIN`.
        Self { lo: self.hi.wrapping_neg(), hi: self.lo.wrapping_neg() }
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        if self.is_bottom() || other.is_bottom() {
            return Self::BOTTOM;
        }
        // Saturation keeps an infinite bound infinite, and makes zero times infinity zero.
        if let Some(factor) = other.as_point() {
            let (a, b) = (self.lo.saturating_mul(factor), self.hi.saturating_mul(factor));
            return Self::new(a.min(b), a.max(b));
        }
        let corners = [(self.lo, other.lo), (self.lo, other.hi), (self.hi, other.lo), (self.hi, other.hi)]
            .map(|(a, b)| a.saturating_mul(b));
        Self::new(corners.into_iter().fold(i128::MAX, i128::min), corners.into_iter().fold(i128::MIN, i128::max))
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.lo(), self.hi()) {
            _ if self.is_bottom() => write!(f, "empty"),
            (Some(lo), Some(hi)) => write!(f, "[{lo}, {hi}]"),
            (Some(lo), None) => write!(f, "[{lo}, +inf)"),
            (None, Some(hi)) => write!(f, "(-inf, {hi}]"),
            (None, None) => write!(f, "(-inf, +inf)"),
        }
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
