//! Intervals of rationals whose ends are closed, open or infinite (thesis, sections 2.4.6 and 5.4.3).
//!
//! Numbers have no size limit, so nothing is rounded. Equal sets have equal representations.

use std::fmt;
use std::ops::{Add, Bound, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::{Interval, Lattice, Thresholds};

/// An exact rational number.
pub type Rational = num_rational::BigRational;

/// An upper end, ordered by how much it admits.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum End {
    Finite { value: Rational, closed: bool },
    Infinite,
}

impl End {
    fn closed(value: Rational) -> Self {
        Self::Finite { value, closed: true }
    }

    fn new(bound: Bound<Rational>) -> Self {
        match bound {
            Bound::Included(value) => Self::closed(value),
            Bound::Excluded(value) => Self::Finite { value, closed: false },
            Bound::Unbounded => Self::Infinite,
        }
    }

    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Finite { value: a, closed: p }, Self::Finite { value: b, closed: q }) => {
                Self::Finite { value: a + b, closed: *p && *q }
            }
            _ => Self::Infinite,
        }
    }

    /// The greatest integer admitted, saturated to the range of `i128`.
    fn greatest_integer(&self) -> Option<i128> {
        let Self::Finite { value, closed } = self else { return None };
        let integer = if *closed { value.floor().to_integer() } else { value.ceil().to_integer() - 1 };
        Some(saturate(&integer))
    }
}

fn saturate(integer: &BigInt) -> i128 {
    integer.to_i128().unwrap_or(if integer.is_positive() { i128::MAX } else { i128::MIN })
}

/// The rationals between two ends.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RationalInterval {
    /// The upper ends of the negated set and of the set; `None` if it is empty.
    ends: Option<[End; 2]>,
    /// The lower bound again, so that it can be lent out.
    lo: Option<Rational>,
}

impl RationalInterval {
    /// Every rational.
    pub const TOP: Self = Self { ends: Some([End::Infinite, End::Infinite]), lo: None };
    /// No rational.
    pub const BOTTOM: Self = Self { ends: None, lo: None };

    /// The rationals between two ends.
    pub fn new(lo: Bound<Rational>, hi: Bound<Rational>) -> Self {
        Self::from_ends([End::new(lo.map(Neg::neg)), End::new(hi)])
    }

    /// The rationals between two bounds inclusive, where `None` is infinite.
    pub fn between(lo: Option<Rational>, hi: Option<Rational>) -> Self {
        Self::new(lo.map_or(Bound::Unbounded, Bound::Included), hi.map_or(Bound::Unbounded, Bound::Included))
    }

    /// The rationals between two integers inclusive.
    pub fn closed(lo: i128, hi: i128) -> Self {
        Self::between(Some(BigInt::from(lo).into()), Some(BigInt::from(hi).into()))
    }

    /// One rational.
    pub fn point(value: Rational) -> Self {
        Self::between(Some(value.clone()), Some(value))
    }

    fn from_ends(ends: [End; 2]) -> Self {
        if ends[0].plus(&ends[1]) < End::closed(Rational::zero()) {
            return Self::BOTTOM;
        }
        let lo = match &ends[0] {
            End::Finite { value, .. } => Some(-value),
            End::Infinite => None,
        };
        Self { ends: Some(ends), lo }
    }

    /// The infimum, if it is finite. It need not be a member.
    pub fn lo(&self) -> Option<&Rational> {
        self.lo.as_ref()
    }

    /// The supremum, if it is finite. It need not be a member.
    pub fn hi(&self) -> Option<&Rational> {
        match &self.ends {
            Some([_, End::Finite { value, .. }]) => Some(value),
            _ => None,
        }
    }

    /// The only member, if there is just one.
    pub fn as_point(&self) -> Option<&Rational> {
        self.lo().filter(|&lo| Some(lo) == self.hi())
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: &Rational) -> bool {
        Self::point(value.clone()).leq(self)
    }

    /// The members that are integers.
    pub fn integers(&self) -> Interval {
        let Some([minus_lo, hi]) = &self.ends else { return Interval::BOTTOM };
        Interval::between(minus_lo.greatest_integer().map(i128::saturating_neg), hi.greatest_integer())
    }

    /// An interval that holds `1 / x` for each member `x` but zero.
    #[must_use]
    pub(crate) fn recip(&self) -> Self {
        let zero = Rational::zero;
        let of_positive = |values: &Self| {
            let values = values.meet(&Self::new(Bound::Excluded(zero()), Bound::Unbounded));
            if values.is_bottom() {
                return values;
            }
            let lo = values.hi().map_or(Bound::Excluded(zero()), |hi| Bound::Included(hi.recip()));
            let hi = values.lo().filter(|lo| !lo.is_zero()).map_or(Bound::Unbounded, |lo| Bound::Included(lo.recip()));
            Self::new(lo, hi)
        };
        of_positive(self).join(&-&of_positive(&-self))
    }

    /// The members that are at most some member of `self`.
    pub(crate) fn and_below(&self) -> Self {
        self + &Self::between(None, Some(Rational::zero()))
    }

    fn zip(&self, other: &Self, combine: impl Fn(&End, &End) -> End) -> Option<Self> {
        let (ours, theirs) = (self.ends.as_ref()?, other.ends.as_ref()?);
        Some(Self::from_ends([0, 1].map(|side| combine(&ours[side], &theirs[side]))))
    }

    /// The members times `factor`, exactly.
    fn scaled(&self, factor: &Rational) -> Self {
        let Some(ends) = &self.ends else { return Self::BOTTOM };
        if factor.is_zero() {
            return Self::closed(0, 0);
        }
        let scaled = Self::from_ends(ends.clone().map(|end| match end {
            End::Finite { value, closed } => End::Finite { value: value * factor.abs(), closed },
            End::Infinite => End::Infinite,
        }));
        if factor.is_negative() { -&scaled } else { scaled }
    }

    /// The members times ever larger positive factors, in the limit.
    fn magnified(&self) -> Self {
        let side = |bound: Option<&Rational>, outward: fn(&Rational) -> bool| {
            bound.filter(|bound| !outward(bound)).map(|_| Rational::zero())
        };
        Self::between(side(self.lo(), Rational::is_negative), side(self.hi(), Rational::is_positive))
    }
}

impl From<Interval> for RationalInterval {
    fn from(integers: Interval) -> Self {
        if integers.is_bottom() {
            return Self::BOTTOM;
        }
        let convert = |bound: Option<i128>| bound.map(|bound| BigInt::from(bound).into());
        Self::between(convert(integers.lo()), convert(integers.hi()))
    }
}

impl Lattice for RationalInterval {
    fn is_bottom(&self) -> bool {
        self.ends.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.ends, &other.ends) {
            (Some(ours), Some(theirs)) => ours[0] <= theirs[0] && ours[1] <= theirs[1],
            (ours, _) => ours.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a.max(b).clone()).unwrap_or_else(|| if self.is_bottom() { other } else { self }.clone())
    }

    fn meet(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a.min(b).clone()).unwrap_or(Self::BOTTOM)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let (Some(old), Some(new)) = (&self.ends, &next.ends) else { return self.join(next) };
        let widened = |side: usize, threshold: &dyn Fn(i128) -> Option<BigInt>| match &new[side] {
            end if *end <= old[side] => old[side].clone(),
            End::Finite { value, .. } => threshold(saturate(&value.ceil().to_integer()))
                .map(|threshold| End::closed(threshold.into()))
                .filter(|end| *end >= new[side])
                .unwrap_or(End::Infinite),
            End::Infinite => End::Infinite,
        };
        Self::from_ends([
            widened(0, &|minus_lo| thresholds.at_or_below(minus_lo.saturating_neg()).map(|t| -BigInt::from(t))),
            widened(1, &|hi| thresholds.at_or_above(hi).map(BigInt::from)),
        ])
    }

    fn narrow(&self, next: &Self) -> Self {
        self.zip(next, |old, new| if *old == End::Infinite { new } else { old }.clone()).unwrap_or(Self::BOTTOM)
    }
}

impl Add for &RationalInterval {
    type Output = RationalInterval;

    fn add(self, other: Self) -> RationalInterval {
        self.zip(other, End::plus).unwrap_or(RationalInterval::BOTTOM)
    }
}

impl Neg for &RationalInterval {
    type Output = RationalInterval;

    fn neg(self) -> RationalInterval {
        let Some([minus_lo, hi]) = self.ends.clone() else { return RationalInterval::BOTTOM };
        RationalInterval::from_ends([hi, minus_lo])
    }
}

impl Sub for &RationalInterval {
    type Output = RationalInterval;

    fn sub(self, other: Self) -> RationalInterval {
        self + &-other
    }
}

/// Exact if a factor is a point. Otherwise an end may be closed where it could be open.
impl Mul for &RationalInterval {
    type Output = RationalInterval;

    fn mul(self, other: Self) -> RationalInterval {
        if self.is_bottom() || other.is_bottom() {
            return RationalInterval::BOTTOM;
        }
        if let Some(factor) = self.as_point() {
            return other.scaled(factor);
        }
        // A product is linear in `other`, so it is extreme at an end of `other`.
        let at = |end: Option<&Rational>, direction: &RationalInterval| match end {
            Some(factor) => self.scaled(factor),
            None if other.lo().is_none() && other.hi().is_none() => direction.magnified(),
            None => &self.scaled(other.lo().or(other.hi()).expect("one end is finite")) + &direction.magnified(),
        };
        at(other.lo(), &-self).join(&at(other.hi(), self))
    }
}

impl fmt::Display for RationalInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some([minus_lo, hi]) = &self.ends else { return write!(f, "empty") };
        match minus_lo {
            End::Finite { value, closed } => write!(f, "{}{}, ", if *closed { '[' } else { '(' }, -value)?,
            End::Infinite => write!(f, "(-inf, ")?,
        }
        match hi {
            End::Finite { value, closed } => write!(f, "{value}{}", if *closed { ']' } else { ')' }),
            End::Infinite => write!(f, "+inf)"),
        }
    }
}

impl fmt::Debug for RationalInterval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
