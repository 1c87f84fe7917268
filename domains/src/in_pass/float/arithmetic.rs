//! Arithmetic on floating-point intervals (thesis, section 7.5.1).
//!
//! Cut the line at the zeros and before the infinities. On each piece, every operation here is monotone in
//! each operand, and is NaN everywhere or nowhere. Its values at the ends of the pieces therefore give the
//! exact hull, with no case analysis for `inf - inf`, `0 * inf` or `1 / -0`.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::interval::Nans;
use super::{FloatInterval, Format};
use crate::Lattice;

/// What a minimum or maximum makes of one NaN operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NanRule {
    /// The result is NaN: `llvm.minimum`.
    Propagates,
    /// The result is the other operand: `llvm.minimumnum`.
    IsMissing,
    /// The result is the other operand, or a quiet NaN for a signalling one: `llvm.minnum` and C's `fmin`.
    QuietIsMissing,
}

/// A way to round to a whole number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    /// `floor`.
    Down,
    /// `ceil`.
    Up,
    /// `trunc`.
    TowardZero,
    /// `round`.
    NearestTiesAway,
    /// `roundeven`, and `rint` in the default mode.
    NearestTiesEven,
}

impl FloatInterval {
    /// The absolute values.
    #[must_use]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// The square roots.
    #[must_use]
    pub fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// The members rounded to whole numbers.
    #[must_use]
    pub fn round(self, rounding: Rounding) -> Self {
        self.map(match rounding {
            Rounding::Down => f64::floor,
            Rounding::Up => f64::ceil,
            Rounding::TowardZero => f64::trunc,
            Rounding::NearestTiesAway => f64::round,
            Rounding::NearestTiesEven => f64::round_ties_even,
        })
    }

    /// `self * factor + addend`, rounded once.
    #[must_use]
    pub fn fma(self, factor: Self, addend: Self) -> Self {
        let fused = |a: f64, b: f64, c: f64| match self.format {
            Format::Single => f64::from((a as f32).mul_add(b as f32, c as f32)),
            Format::Double => a.mul_add(b, c),
        };
        let nans = self.only_nans().join(&factor.only_nans()).join(&addend.only_nans());
        addend.landmarks().fold(nans, |hull, c| hull.join(&self.combine(factor, |a, b| fused(a, b, c))))
    }

    /// The smaller of a member of each.
    #[must_use]
    pub fn min(self, other: Self, rule: NanRule) -> Self {
        let numbers = self.without_nans().combine(other.without_nans(), f64::min);
        if rule == NanRule::Propagates {
            return Self { nans: self.nans.max(other.nans), ..numbers };
        }
        let mut result = numbers;
        for (missing, kept) in [(self, other), (other, self)] {
            if missing.may_be_nan() {
                result = result.join(&kept);
            }
            if missing.nans == Nans::All && rule == NanRule::QuietIsMissing {
                result.nans = result.nans.max(Nans::Quiet);
            }
        }
        result
    }

    /// The larger of a member of each.
    #[must_use]
    pub fn max(self, other: Self, rule: NanRule) -> Self {
        -(-self).min(-other, rule)
    }

    pub(super) fn only_nans(self) -> Self {
        Self { nans: self.nans, ..Self::bottom(self.format) }
    }

    pub(super) fn without_nans(self) -> Self {
        Self { nans: Nans::None, ..self }
    }

    /// The ends of the pieces.
    fn landmarks(self) -> impl Iterator<Item = f64> + Clone {
        let (tiny, huge) = (self.format.least_positive(), self.format.greatest());
        [self.lo, -huge, -tiny, -0.0, 0.0, tiny, huge, self.hi].into_iter().filter(move |&x| self.contains(x))
    }

    /// Adds the rounded `results`.
    fn extended(self, results: impl Iterator<Item = f64>) -> Self {
        results.map(|result| self.format.nearest(result)).fold(self, |hull, result| {
            if result.is_nan() {
                Self { nans: hull.nans.max(Nans::Quiet), ..hull }
            } else {
                hull.with_bounds(hull.lo.min(result), hull.hi.max(result))
            }
        })
    }

    // A signalling operand may come out as it is, since a compiler may drop an operation such as `x * 1`.
    fn map(self, operation: fn(f64) -> f64) -> Self {
        self.only_nans().extended(self.landmarks().map(operation))
    }

    fn combine(self, other: Self, operation: impl Fn(f64, f64) -> f64 + Copy) -> Self {
        let results = self.landmarks().flat_map(|a| other.landmarks().map(move |b| operation(a, b)));
        self.only_nans().join(&other.only_nans()).extended(results)
    }
}

impl Neg for FloatInterval {
    type Output = Self;

    fn neg(self) -> Self {
        self.with_bounds(-self.hi, -self.lo)
    }
}

impl Add for FloatInterval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, f64::add)
    }
}

impl Sub for FloatInterval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, f64::sub)
    }
}

impl Mul for FloatInterval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.combine(other, f64::mul)
    }
}

impl Div for FloatInterval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.combine(other, f64::div)
    }
}
