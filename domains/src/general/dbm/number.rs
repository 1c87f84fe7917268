//! Exact numbers that cost no allocation while they are small integers, as most bounds are.
//!
//! A number that fits in `Small` is never `Large`. A matrix that rounds its bounds holds them all as `Float`.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg};

use num_traits::ToPrimitive;

use crate::Rational;

#[derive(Clone)]
pub(super) enum Number {
    Small(i64),
    Large(Box<Rational>),
    /// Finite, and not the negative zero.
    Float(f64),
}

impl Number {
    pub(super) const ZERO: Self = Self::Small(0);

    /// A double, unless it is infinite.
    pub(super) fn float(value: f64) -> Option<Self> {
        value.is_finite().then_some(Self::Float(value + 0.0))
    }

    /// The least finite double that is at least this number.
    #[inline]
    pub(super) fn rounded_up(&self) -> Option<f64> {
        if let Self::Float(value) = *self {
            return Some(value);
        }
        let nearest = self.to_rational().to_f64()?.clamp(f64::MIN, f64::MAX);
        let above = if Self::Float(nearest) < *self { nearest.next_up() } else { nearest };
        above.is_finite().then_some(above)
    }

    /// The sum, which for two doubles is rounded up to one, unless it is too large for that.
    #[inline]
    pub(super) fn sum_rounded_up(&self, other: &Self) -> Self {
        let (&Self::Float(a), &Self::Float(b)) = (self, other) else { return self + other };
        // The error of a sum is itself a double, and with the larger operand first these steps find it exactly (Dekker).
        let (sum, (larger, smaller)) = (a + b, if a.abs() >= b.abs() { (a, b) } else { (b, a) });
        let error = smaller - (sum - larger);
        let above = if error > 0.0 { sum.next_up() } else { sum };
        Self::float(above).filter(|_| sum.is_finite()).unwrap_or_else(|| self + other)
    }

    pub(super) fn to_rational(&self) -> Rational {
        match self {
            Self::Small(value) => Rational::from_integer((*value).into()),
            Self::Large(value) => (**value).clone(),
            Self::Float(value) => Rational::from_float(*value).expect("the double is finite"),
        }
    }

    pub(super) fn is_negative(&self) -> bool {
        if let Self::Float(value) = *self { value < 0.0 } else { *self < Self::ZERO }
    }

    pub(super) fn is_integer(&self) -> bool {
        match self {
            Self::Small(_) => true,
            Self::Large(value) => value.is_integer(),
            Self::Float(value) => value.fract() == 0.0,
        }
    }

    pub(super) fn floor(&self) -> Self {
        match self {
            Self::Small(_) => self.clone(),
            Self::Large(value) => value.floor().into(),
            Self::Float(value) => Self::Float(value.floor()),
        }
    }

    /// The least integer that is at least this number, if it fits.
    pub(super) fn ceiling(&self) -> Option<i128> {
        self.to_rational().ceil().to_integer().to_i128()
    }

    pub(super) fn half(&self) -> Self {
        match self {
            Self::Small(value) if value % 2 == 0 => Self::Small(value / 2),
            Self::Float(value) if value / 2.0 * 2.0 == *value => Self::Float(value / 2.0),
            _ => (self.to_rational() / Rational::from_integer(2.into())).into(),
        }
    }

    pub(super) fn magnitude(&self) -> Self {
        self.clone().max(-self)
    }
}

impl From<Rational> for Number {
    fn from(value: Rational) -> Self {
        match value.numer().to_i64() {
            Some(small) if value.is_integer() => Self::Small(small),
            _ => Self::Large(Box::new(value)),
        }
    }
}

impl From<i128> for Number {
    fn from(value: i128) -> Self {
        i64::try_from(value).map_or_else(|_| Rational::from_integer(value.into()).into(), Self::Small)
    }
}

impl Add for &Number {
    type Output = Number;

    #[inline]
    fn add(self, other: Self) -> Number {
        match (self, other) {
            (Number::Small(a), Number::Small(b)) => (i128::from(*a) + i128::from(*b)).into(),
            _ => (self.to_rational() + other.to_rational()).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match self {
            Number::Small(value) => (-i128::from(*value)).into(),
            Number::Large(value) => (-&**value).into(),
            Number::Float(value) => Number::Float(0.0 - value),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            (Self::Float(a), Self::Float(b)) => a.total_cmp(b),
            _ => self.to_rational().cmp(&other.to_rational()),
        }
    }
}

impl PartialEq for Number {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(value) => value.fmt(f),
            _ => self.to_rational().fmt(f),
        }
    }
}
