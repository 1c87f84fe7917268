//! Integer interval congruences `[lo, hi]<q>`: the integers whose residue modulo `q` lies on one arc.
//!
//! These are the integer cosets of Masdupuy's thesis, chapter III. An arc of one residue is *thin*, and
//! is a classical congruence; a longer one is *thick*.
//!
//! Invariant: `lo < modulus`, and the arc leaves out a residue unless the modulus is 1.

use std::fmt;

use crate::in_pass::euclid::{bezout, gcd, residue};

/// A periodic set of integers, such as "0 or 1 modulo 6".
///
/// It is never empty and never finite. Constants and the empty set are held by the interval of a
/// [`Scalar`](crate::Scalar), whose coset is then [`TOP`](Self::TOP).
///
/// ```
/// use octalias_domains::IntegerCoset;
///
/// let near_six = IntegerCoset::new(-1, 1, 6);
/// assert_eq!((near_six.residues(), near_six.modulus()), ((5, 7), 6));
/// assert!(near_six.contains(11) && !near_six.contains(14));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IntegerCoset {
    lo: u32,
    /// `hi - lo`.
    span: u32,
    modulus: u32,
}

impl IntegerCoset {
    /// Every integer.
    pub const TOP: Self = Self { lo: 0, span: 0, modulus: 1 };

    /// The integers congruent to one of `lo..=hi`. If `hi < lo`, the arc runs from `lo` up to the
    /// next integer that is congruent to `hi`.
    ///
    /// A modulus of 0 gives [`TOP`](Self::TOP). One that needs more than 32 bits gives way to a
    /// power of two that divides it.
    pub fn new(lo: i128, hi: i128, modulus: i128) -> Self {
        let modulus = modulus.checked_abs().unwrap_or(1 << 126);
        match hi.checked_sub(lo) {
            Some(span) if modulus > 1 => Self::arc(lo, if span < 0 { residue(span, modulus) } else { span }, modulus),
            _ => Self::TOP,
        }
    }

    /// `[lo, lo + span]<modulus>`, where `span` and `modulus` are not negative.
    #[inline]
    pub(crate) fn arc(lo: i128, span: i128, modulus: i128) -> Self {
        let modulus = if modulus > u32::MAX.into() { 1 << modulus.trailing_zeros().min(31) } else { modulus };
        if span >= modulus - 1 {
            return Self::TOP;
        }
        Self { lo: residue(lo, modulus) as u32, span: span as u32, modulus: modulus as u32 }
    }

    /// The period: at least 1, and 1 only for [`TOP`](Self::TOP).
    #[inline]
    pub fn modulus(self) -> i128 {
        self.modulus.into()
    }

    /// The ends `(lo, hi)` of the arc, with `0 <= lo < modulus` and `lo <= hi`. An arc that passes
    /// through residue 0 has `hi >= modulus`.
    #[inline]
    pub fn residues(self) -> (i128, i128) {
        (self.lo.into(), i128::from(self.lo) + self.span())
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(self, value: i128) -> bool {
        self.covers(value, 0)
    }

    #[inline]
    pub(crate) fn is_top(self) -> bool {
        self.modulus == 1
    }

    #[inline]
    pub(crate) fn span(self) -> i128 {
        self.span.into()
    }

    /// How far `value` lies past the latest start of an arc.
    #[inline]
    fn offset(self, value: i128) -> i128 {
        let offset = residue(value, self.modulus()) - i128::from(self.lo);
        if offset < 0 { offset + self.modulus() } else { offset }
    }

    /// Whether all of `lo..=lo + span` are members.
    #[inline]
    pub(crate) fn covers(self, lo: i128, span: i128) -> bool {
        self.is_top() || span <= self.span() - self.offset(lo)
    }

    /// The distance from `value` up to the nearest member.
    pub(crate) fn distance_up(self, value: i128) -> i128 {
        let offset = self.offset(value);
        if offset <= self.span() { 0 } else { self.modulus() - offset }
    }

    /// The distance from `value` down to the nearest member.
    pub(crate) fn distance_down(self, value: i128) -> i128 {
        (self.offset(value) - self.span()).max(0)
    }

    /// Whether `self` is a subset of `other`. The test is exact.
    pub(crate) fn leq(self, other: Self) -> bool {
        if other.is_top() || self == other {
            return true;
        }
        // Modulo `other`'s period, the arcs of `self` start at every `step`th residue; the last must fit.
        let step = gcd(self.modulus(), other.modulus());
        let first = residue(other.offset(self.lo.into()), step);
        first + other.modulus() - step + self.span() <= other.span()
    }

    /// The more telling of two cosets that hold the same set. A classical congruence wins, because
    /// it survives products and long chains of sums; otherwise the sparser does.
    pub(crate) fn better(self, other: Self) -> Self {
        let thin = |coset: Self| coset.span == 0 && !coset.is_top();
        let sparser = (other.span() + 1) * self.modulus() < (self.span() + 1) * other.modulus();
        if (thin(other), sparser) > (thin(self), false) { other } else { self }
    }

    /// A coset that holds the common members, or `None` if there are none.
    pub(crate) fn meet(self, other: Self) -> Option<Self> {
        if self.leq(other) {
            return Some(self);
        }
        if other.leq(self) {
            return Some(other);
        }
        let (a, b) = (self.trimmed_by(other)?, other.trimmed_by(self)?);
        if a.span != 0 || b.span != 0 {
            return Some(a.better(b));
        }
        // The Chinese remainder theorem. Trimming has shown that the residues agree modulo the gcd.
        let (common, factor, _) = bezout(a.modulus(), b.modulus());
        let lo = i128::from(a.lo) + (i128::from(b.lo) - i128::from(a.lo)) / common * factor * a.modulus();
        Some(a.better(b).better(Self::arc(lo, 0, a.modulus() / common * b.modulus())))
    }

    /// Drops from both ends of the arc the residues that no member of `other` has.
    fn trimmed_by(self, other: Self) -> Option<Self> {
        let filter = Self::arc(other.lo.into(), other.span(), gcd(self.modulus(), other.modulus()));
        let (lo, hi) = self.residues();
        let (lo, hi) = (lo + filter.distance_up(lo), hi - filter.distance_down(hi));
        (lo <= hi).then(|| Self::arc(lo, hi - lo, self.modulus()))
    }
}

impl fmt::Display for IntegerCoset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.residues() {
            (lo, hi) if lo == hi => write!(f, "{lo} mod {}", self.modulus),
            (lo, hi) => write!(f, "[{lo}, {hi}] mod {}", self.modulus),
        }
    }
}

impl fmt::Debug for IntegerCoset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// The set `[lo, lo + span] + period * Z`, not normalised: a coset or, with period 0, a bounded interval.
///
/// Sums and joins are computed on these, so that a constant or a short interval can take part.
#[derive(Clone, Copy)]
pub(crate) struct RawCoset {
    pub(crate) lo: i128,
    pub(crate) span: i128,
    pub(crate) period: i128,
}

impl RawCoset {
    /// Bounds beyond this are refused, which leaves room for the sums below.
    const LIMIT: i128 = 1 << 120;

    pub(crate) fn bounded(lo: i128, hi: i128) -> Option<Self> {
        (-Self::LIMIT < lo && hi < Self::LIMIT).then(|| Self { lo, span: hi - lo, period: 0 })
    }

    pub(crate) fn sum(self, other: Self) -> IntegerCoset {
        IntegerCoset::arc(self.lo + other.lo, self.span + other.span, gcd(self.period, other.period))
    }

    /// Tries the common period, and its divisor that lays one start on the other.
    pub(crate) fn join(self, other: Self) -> IntegerCoset {
        let (period, distance) = (gcd(self.period, other.period), other.lo - self.lo);
        let aligned = IntegerCoset::arc(self.lo, self.span.max(other.span), gcd(period, distance));
        if period <= 1 {
            return aligned;
        }
        let ahead = residue(distance, period);
        let from_self = IntegerCoset::arc(self.lo, self.span.max(ahead + other.span), period);
        let from_other = IntegerCoset::arc(other.lo, other.span.max(period - ahead + self.span), period);
        aligned.better(from_self).better(from_other)
    }
}

impl From<IntegerCoset> for RawCoset {
    fn from(coset: IntegerCoset) -> Self {
        Self { lo: coset.lo.into(), span: coset.span(), period: coset.modulus() }
    }
}
