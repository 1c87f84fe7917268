//! The reduced product of an interval and an integer interval congruence.
//!
//! Invariant: each finite bound is a member of the coset, and a coset that excludes nothing between
//! the bounds is `TOP`. Most values therefore carry the trivial coset, and pay only for the interval.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use crate::in_pass::coset::RawCoset;
use crate::in_pass::euclid::{div_floor, gcd, residue};
use crate::tuning::{MAX_ADOPTED_SPAN, MAX_WIDENED_SPAN};
use crate::{IntegerCoset, Interval, Lattice, Thresholds};

/// A set of integers, described by bounds and by residues.
///
/// ```
/// use octalias_domains::{Interval, Lattice, Scalar};
///
/// let row = Scalar::from(Interval::new(0, 9)).scale(6);
/// let cell = row.join(&(row + Scalar::point(1)));
/// assert_eq!(cell.to_string(), "[0, 55], [0, 1] mod 6");
/// assert!(cell.meet(&Interval::new(2, 5).into()).is_bottom());
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scalar {
    interval: Interval,
    coset: IntegerCoset,
}

impl Scalar {
    /// Every integer.
    pub const TOP: Self = Self { interval: Interval::TOP, coset: IntegerCoset::TOP };
    /// No integer.
    pub const BOTTOM: Self = Self { interval: Interval::BOTTOM, coset: IntegerCoset::TOP };

    /// The members of `coset` that lie in `interval`.
    #[inline]
    pub fn new(interval: Interval, coset: IntegerCoset) -> Self {
        if coset.is_top() || interval.is_bottom() { interval.into() } else { Self::reduce(interval, coset) }
    }

    fn reduce(interval: Interval, coset: IntegerCoset) -> Self {
        let interval = Interval::between(
            interval.lo().map(|lo| lo.saturating_add(coset.distance_up(lo))),
            interval.hi().map(|hi| hi.saturating_sub(coset.distance_down(hi))),
        );
        if interval.is_bottom() || covers(coset, interval) { interval.into() } else { Self { interval, coset } }
    }

    /// One integer.
    #[inline]
    pub fn point(value: i128) -> Self {
        Interval::point(value).into()
    }

    /// The least and the greatest member.
    #[inline]
    pub fn interval(self) -> Interval {
        self.interval
    }

    /// What the residues add to the bounds. It is [`IntegerCoset::TOP`] for a constant.
    #[inline]
    pub fn congruence(self) -> IntegerCoset {
        self.coset
    }

    /// The only member, if there is just one.
    #[inline]
    pub fn as_point(self) -> Option<i128> {
        self.interval.as_point()
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(self, value: i128) -> bool {
        self.interval.contains(value) && self.coset.contains(value)
    }

    /// Each member times `factor`.
    #[must_use]
    pub fn scale(self, factor: i128) -> Self {
        match factor {
            1 => self,
            -1 => -self,
            _ => self.product(Self::point(factor)),
        }
    }

    /// Each member divided by `divisor`, rounded down. Division by zero yields nothing.
    #[must_use]
    pub fn div_floor(self, divisor: i128) -> Self {
        if divisor == 0 || self.is_bottom() {
            return Self::BOTTOM;
        }
        if divisor < 0 {
            return divisor.checked_neg().map_or(Self::TOP, |divisor| (-self).div_floor(divisor));
        }
        let divide = |value| div_floor(value, divisor);
        let interval = Interval::between(self.interval.lo().map(divide), self.interval.hi().map(divide));
        if residue(self.coset.modulus(), divisor) != 0 {
            return interval.into();
        }
        let (lo, hi) = self.coset.residues();
        Self::new(interval, IntegerCoset::new(divide(lo), divide(hi), divide(self.coset.modulus())))
    }

    /// Each member plus `offset`.
    #[inline]
    pub(crate) fn shifted(self, offset: i128) -> Self {
        if offset == 0 { self } else { self + Self::point(offset) }
    }

    /// The members that lie in `bounds`.
    #[inline]
    pub(crate) fn clipped(self, bounds: Interval) -> Self {
        if self.interval.leq(&bounds) { self } else { Self::new(self.interval.meet(&bounds), self.coset) }
    }

    /// A coset that holds every member plus any multiple of the positive `period`.
    pub(crate) fn modulo(self, period: i128) -> IntegerCoset {
        let multiples = RawCoset { lo: 0, span: 0, period };
        self.raw_cosets().map(|coset| coset.sum(multiples)).fold(IntegerCoset::TOP, IntegerCoset::better)
    }

    /// The classical congruence `(residue, modulus)` of the members, with modulus 0 for a constant.
    pub(crate) fn stride(self) -> (i128, i128) {
        match (self.as_point(), self.coset.residues()) {
            (Some(value), _) => (value, 0),
            (None, (lo, hi)) if lo == hi => (lo, self.coset.modulus()),
            _ => (0, 1),
        }
    }

    fn product(self, other: Self) -> Self {
        // (a + pZ)(b + qZ) lies in ab + gcd(aq, bp, pq)Z.
        let ((a, p), (b, q)) = (self.stride(), other.stride());
        let coset = || {
            let modulus = gcd(gcd(a.checked_mul(q)?, b.checked_mul(p)?), p * q);
            Some(IntegerCoset::arc(a.checked_mul(b)?, 0, modulus))
        };
        Self::new(self.interval * other.interval, coset().unwrap_or(IntegerCoset::TOP))
    }

    /// The raw cosets that hold every member: that of the coset, and that of the bounds.
    fn raw_cosets(self) -> impl Iterator<Item = RawCoset> {
        let bounded = self.interval.lo().zip(self.interval.hi()).and_then(|(lo, hi)| RawCoset::bounded(lo, hi));
        (!self.coset.is_top()).then(|| self.coset.into()).into_iter().chain(bounded)
    }

    /// The best coset that `combine` makes of a raw coset of each operand.
    fn best_coset(self, other: Self, combine: fn(RawCoset, RawCoset) -> IntegerCoset) -> IntegerCoset {
        let candidates = self.raw_cosets().flat_map(|a| other.raw_cosets().map(move |b| combine(a, b)));
        candidates.fold(IntegerCoset::TOP, IntegerCoset::better)
    }

    #[inline]
    fn lies_in(self, coset: IntegerCoset) -> bool {
        coset.is_top() || self.coset.leq(coset) || covers(coset, self.interval)
    }

    fn joined_coset(self, other: Self) -> IntegerCoset {
        let touch = || !(self.interval + Interval::new(-1, 1)).meet(&other.interval).is_bottom();
        if self.coset.is_top() && other.coset.is_top() && touch() {
            return IntegerCoset::TOP;
        }
        if !self.coset.is_top() && other.lies_in(self.coset) {
            return self.coset;
        }
        if !other.coset.is_top() && self.lies_in(other.coset) {
            return other.coset;
        }
        self.best_coset(other, RawCoset::join)
    }
}

/// Whether `interval` is bounded and lies on one arc of `coset`.
fn covers(coset: IntegerCoset, interval: Interval) -> bool {
    interval.lo().zip(interval.hi()).is_some_and(|(lo, hi)| coset.covers(lo, hi.saturating_sub(lo)))
}

impl From<Interval> for Scalar {
    #[inline]
    fn from(interval: Interval) -> Self {
        Self { interval, coset: IntegerCoset::TOP }
    }
}

impl Lattice for Scalar {
    #[inline]
    fn is_bottom(&self) -> bool {
        self.interval.is_bottom()
    }

    #[inline]
    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (self.interval.leq(&other.interval) && self.lies_in(other.coset))
    }

    fn join(&self, other: &Self) -> Self {
        if other.leq(self) {
            return *self;
        }
        if self.leq(other) {
            return *other;
        }
        Self::new(self.interval.join(&other.interval), self.joined_coset(*other))
    }

    #[inline]
    fn meet(&self, other: &Self) -> Self {
        let interval = self.interval.meet(&other.interval);
        if self.coset.is_top() || other.coset.is_top() {
            return Self::new(interval, if self.coset.is_top() { other.coset } else { self.coset });
        }
        // The meet of the cosets may forget one of them, so let each trim the bounds first.
        let interval = Self::new(Self::new(interval, self.coset).interval, other.coset).interval;
        self.coset.meet(other.coset).map_or(Self::BOTTOM, |coset| Self::new(interval, coset))
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        if self.is_bottom() {
            return *next;
        }
        if next.leq(self) {
            return *self;
        }
        // A coset may move to a proper divisor of its modulus, or grow while its arc is short.
        let (old, new) = (self.coset, self.joined_coset(*next));
        let ends = match (new.modulus(), old.modulus()) {
            (_, 1) => new.span() <= MAX_ADOPTED_SPAN,
            (modulus, before) if modulus == before => new.span() <= old.span().max(MAX_WIDENED_SPAN),
            (modulus, before) => before % modulus == 0,
        };
        Self::new(self.interval.widen(&next.interval, thresholds), if ends { new } else { IntegerCoset::TOP })
    }

    fn narrow(&self, next: &Self) -> Self {
        let interval = self.interval.narrow(&next.interval);
        // The coset changes only along with a bound, which happens at most twice.
        let adopt = self.coset.is_top() && interval != self.interval;
        Self::new(interval, if adopt { next.coset } else { self.coset })
    }
}

impl Add for Scalar {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let interval = self.interval + other.interval;
        if self.coset.is_top() && other.coset.is_top() {
            return interval.into();
        }
        Self::new(interval, self.best_coset(other, RawCoset::sum))
    }
}

impl Neg for Scalar {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        let (_, hi) = self.coset.residues();
        Self { interval: -self.interval, coset: IntegerCoset::arc(-hi, self.coset.span(), self.coset.modulus()) }
    }
}

impl Sub for Scalar {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Scalar {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        match (self.as_point(), other.as_point()) {
            (Some(factor), _) => other.scale(factor),
            (_, Some(factor)) => self.scale(factor),
            _ => self.product(other),
        }
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_point() {
            Some(value) => write!(f, "{value}"),
            None if self.coset.is_top() => write!(f, "{}", self.interval),
            None => write!(f, "{}, {}", self.interval, self.coset),
        }
    }
}

impl fmt::Debug for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
