//! Exact numbers that cost no allocation while they are small integers, as most bounds are.
//!
//! A number that fits in `Small` is never `Large`, so equal numbers have equal representations.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Neg};

use num_traits::ToPrimitive;

use crate::Rational;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Number {
    Small(i64),
    Large(Box<Rational>),
}

impl Number {
    pub(super) const ZERO: Self = Self::Small(0);

    pub(super) fn to_rational(&self) -> Rational {
        match self {
            Self::Small(value) => Rational::from_integer((*value).into()),
            Self::Large(value) => (**value).clone(),
        }
    }

    pub(super) fn is_integer(&self) -> bool {
        match self {
            Self::Small(_) => true,
            Self::Large(value) => value.is_integer(),
        }
    }

    pub(super) fn floor(&self) -> Self {
        match self {
            Self::Small(_) => self.clone(),
            Self::Large(value) => value.floor().into(),
        }
    }

    /// The least integer that is at least this number, if it fits.
    pub(super) fn ceiling(&self) -> Option<i128> {
        self.to_rational().ceil().to_integer().to_i128()
    }

    pub(super) fn half(&self) -> Self {
        match self {
            Self::Small(value) if value % 2 == 0 => Self::Small(value / 2),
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
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            _ => self.to_rational().cmp(&other.to_rational()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_rational().fmt(f)
    }
}
