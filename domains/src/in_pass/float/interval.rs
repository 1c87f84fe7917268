//! The lattice of floating-point intervals, and its conversions.
//!
//! Both bounds are numbers of the format or infinities, and both are members. The two zeros count as one
//! point. With no number in the set the bounds are `[+inf, -inf]`.

use std::fmt;

use super::Format;
use crate::{Interval, Lattice, Thresholds};

/// Which NaNs are members. Only [`NanRule::QuietIsMissing`](super::NanRule) tells the two kinds apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Nans {
    None,
    Quiet,
    All,
}

/// The numbers of one format between two bounds, and perhaps NaN.
///
/// The operands of an operation must have the same format; it panics otherwise.
#[derive(Clone, Copy, PartialEq)]
pub struct FloatInterval {
    pub(super) format: Format,
    pub(super) lo: f64,
    pub(super) hi: f64,
    pub(super) nans: Nans,
}

impl FloatInterval {
    /// Every value of the format.
    pub fn top(format: Format) -> Self {
        Self { format, lo: f64::NEG_INFINITY, hi: f64::INFINITY, nans: Nans::All }
    }

    /// No value.
    pub fn bottom(format: Format) -> Self {
        Self { format, lo: f64::INFINITY, hi: f64::NEG_INFINITY, nans: Nans::None }
    }

    /// The numbers from `lo` to `hi`, each rounded to the format. A NaN bound adds the NaNs and no number.
    pub fn new(format: Format, lo: f64, hi: f64) -> Self {
        let nans = if lo.is_nan() || hi.is_nan() { Nans::All } else { Nans::None };
        Self { nans, ..Self::bottom(format) }.with_bounds(format.nearest(lo), format.nearest(hi))
    }

    /// One value, rounded to the format.
    pub fn constant(format: Format, value: f64) -> Self {
        Self::new(format, value, value)
    }

    /// The results of converting `integers` to the format.
    pub fn from_integers(format: Format, integers: Interval) -> Self {
        if integers.is_bottom() {
            return Self::bottom(format);
        }
        let convert = |bound: Option<i128>| bound.map_or(f64::INFINITY, |bound| format.nearest_to_integer(bound));
        Self::new(format, -convert((-integers).hi()), convert(integers.hi()))
    }

    /// The format of the members.
    pub fn format(self) -> Format {
        self.format
    }

    /// The least and the greatest member that is not NaN.
    pub fn bounds(self) -> Option<(f64, f64)> {
        (self.lo <= self.hi).then_some((self.lo, self.hi))
    }

    /// Whether a NaN is a member.
    pub fn may_be_nan(self) -> bool {
        self.nans != Nans::None
    }

    /// Whether `value`, a number of the format or a quiet NaN, is a member.
    pub fn contains(self, value: f64) -> bool {
        if value.is_nan() { self.may_be_nan() } else { (self.lo..=self.hi).contains(&value) }
    }

    /// The results of converting the members to `format`.
    #[must_use]
    pub fn convert(self, format: Format) -> Self {
        Self { nans: self.nans, ..Self::new(format, self.lo, self.hi) }
    }

    /// The members that `format` has too: undoes a conversion from that format to a wider one.
    #[must_use]
    pub fn restrict(self, format: Format) -> Self {
        let at_least = |bound| {
            let nearest = format.nearest(bound);
            if nearest < bound { format.next_up(nearest) } else { nearest }
        };
        Self { format, ..self }.with_bounds(at_least(self.lo), -at_least(-self.hi))
    }

    /// Extends the result of one operation to what it could be in any rounding mode.
    #[must_use]
    pub fn any_rounding(self) -> Self {
        self.bounds().map_or(self, |(lo, hi)| self.with_bounds(self.format.next_down(lo), self.format.next_up(hi)))
    }

    /// The members truncated to integers, or `None` if one is NaN or falls outside `target`: C leaves that
    /// conversion undefined.
    pub fn to_integers(self, target: Interval) -> Option<Interval> {
        let integers = self.truncated();
        let finite = !self.contains(f64::INFINITY) && !self.contains(f64::NEG_INFINITY);
        (finite && !self.may_be_nan() && integers.leq(&target)).then_some(integers)
    }

    /// The members truncated and clamped to `target`, with zero for NaN, as by Rust's `as`.
    pub fn to_integers_saturating(self, target: Interval) -> Interval {
        let clamp =
            |value: f64| (value as i128).max(target.lo().unwrap_or(i128::MIN)).min(target.hi().unwrap_or(i128::MAX));
        let numbers = self.bounds().map_or(Interval::BOTTOM, |(lo, hi)| Interval::new(clamp(lo), clamp(hi)));
        if self.may_be_nan() { numbers.join(&Interval::point(0)) } else { numbers }
    }

    fn truncated(self) -> Interval {
        // The casts saturate, and `Interval` reads the extremes as "no bound".
        Interval::new(self.lo as i128, self.hi as i128)
    }

    /// The same NaNs with other numbers.
    pub(super) fn with_bounds(self, lo: f64, hi: f64) -> Self {
        // Adding zero turns -0 into +0.
        let (lo, hi) = if lo <= hi { (lo + 0.0, hi + 0.0) } else { (f64::INFINITY, f64::NEG_INFINITY) };
        Self { lo, hi, ..self }
    }

    pub(super) fn expect_format(self, other: Self) {
        assert_eq!(self.format, other.format, "floating-point operands of different formats");
    }
}

impl Lattice for FloatInterval {
    fn is_bottom(&self) -> bool {
        self.bounds().is_none() && !self.may_be_nan()
    }

    fn leq(&self, other: &Self) -> bool {
        self.join(other) == *other
    }

    fn join(&self, other: &Self) -> Self {
        self.expect_format(*other);
        Self { nans: self.nans.max(other.nans), ..*self }.with_bounds(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    fn meet(&self, other: &Self) -> Self {
        self.expect_format(*other);
        Self { nans: self.nans.min(other.nans), ..*self }.with_bounds(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let joined = self.join(next);
        if self.bounds().is_none() {
            return joined;
        }
        let convert = |threshold| self.format.nearest_to_integer(threshold);
        let below = thresholds.at_or_below(joined.lo.floor() as i128).map(convert).filter(|&t| t <= joined.lo);
        let above = thresholds.at_or_above(joined.hi.ceil() as i128).map(convert).filter(|&t| t >= joined.hi);
        joined.with_bounds(
            if joined.lo < self.lo { below.unwrap_or(f64::NEG_INFINITY) } else { self.lo },
            if joined.hi > self.hi { above.unwrap_or(f64::INFINITY) } else { self.hi },
        )
    }

    fn narrow(&self, next: &Self) -> Self {
        let met = self.meet(next);
        let refined = |old: f64, new| if old.is_infinite() { new } else { old };
        met.bounds().map_or(met, |(lo, hi)| met.with_bounds(refined(self.lo, lo), refined(self.hi, hi)))
    }
}

impl fmt::Display for FloatInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.bounds(), self.may_be_nan()) {
            (None, false) => write!(f, "empty"),
            (None, true) => write!(f, "NaN"),
            (Some((lo, hi)), false) => write!(f, "[{lo:?}, {hi:?}]"),
            (Some((lo, hi)), true) => write!(f, "[{lo:?}, {hi:?}] or NaN"),
        }
    }
}

impl fmt::Debug for FloatInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?} {self}", self.format)
    }
}
