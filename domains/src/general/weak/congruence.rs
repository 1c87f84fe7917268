//! The integer and the rational congruence basis (thesis, sections 5.4.4 and 5.4.5).
//!
//! A modulus of zero stands for one number, where the thesis writes infinity. Otherwise the residue is reduced,
//! so equal sets have equal representations. Over the integers, "every number" is `1Z + 0`.

use std::fmt;
use std::marker::PhantomData;

use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::basis::{Basis, Numbers, restrict};
use crate::{Lattice, Rational, RationalInterval, Thresholds};

#[derive(Clone, PartialEq, Eq)]
enum Set {
    Empty,
    Class { modulus: Rational, residue: Rational },
    AllRationals,
}

use Set::{AllRationals, Class, Empty};

/// The numbers `residue + k * modulus` for integers `k`; or no number, or all.
#[derive(Clone, PartialEq, Eq)]
pub struct Congruence<N>(Set, PhantomData<N>);

impl<N: Numbers> Congruence<N> {
    /// The members of `N` that are congruent to `residue`. A `modulus` of zero gives `residue` alone.
    pub fn new(modulus: Rational, residue: Rational) -> Self {
        let class = Self::class(modulus, residue);
        if N::INTEGRAL { class.meet(&Self::top()) } else { class }
    }

    /// The modulus and the least residue that is not negative, or zero and the only member.
    /// `None` for the empty set and for the set of all rationals.
    pub fn modulus_and_residue(&self) -> Option<(&Rational, &Rational)> {
        if let Class { modulus, residue } = &self.0 { Some((modulus, residue)) } else { None }
    }

    fn of(set: Set) -> Self {
        Self(set, PhantomData)
    }

    fn top() -> Self {
        if N::INTEGRAL { Self::class(Rational::one(), Rational::zero()) } else { Self::of(AllRationals) }
    }

    fn class(modulus: Rational, mut residue: Rational) -> Self {
        let modulus = modulus.abs();
        if !modulus.is_zero() {
            residue -= (&residue / &modulus).floor() * &modulus;
        }
        Self::of(Class { modulus, residue })
    }
}

/// The greatest rational of which both are integer multiples.
fn gcd(a: &Rational, b: &Rational) -> Rational {
    Rational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom()))
}

impl<N: Numbers> Basis for Congruence<N> {
    type Numbers = N;

    fn enclose(values: &RationalInterval) -> Self {
        let values = restrict::<N>(values);
        match values.as_point() {
            Some(value) => Self::new(Rational::zero(), value.clone()),
            None if values.is_bottom() => Self::of(Empty),
            None => Self::top(),
        }
    }

    fn hull(&self) -> RationalInterval {
        match &self.0 {
            Empty => RationalInterval::BOTTOM,
            Class { modulus, residue } if modulus.is_zero() => RationalInterval::point(residue.clone()),
            _ => RationalInterval::TOP,
        }
    }

    fn plus(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Empty, _) | (_, Empty) => Self::of(Empty),
            (Class { modulus: m, residue: r }, Class { modulus: n, residue: s }) => Self::class(gcd(m, n), r + s),
            _ => Self::top(),
        }
    }

    fn opposite(&self) -> Self {
        self.times(&-Rational::one())
    }

    fn times(&self, factor: &Rational) -> Self {
        match &self.0 {
            Class { modulus, residue } => Self::class(modulus * factor, residue * factor),
            AllRationals if factor.is_zero() => Self::class(Rational::zero(), Rational::zero()),
            _ => self.clone(),
        }
    }
}

impl<N: Numbers> Lattice for Congruence<N> {
    fn is_bottom(&self) -> bool {
        self.0 == Empty
    }

    fn leq(&self, other: &Self) -> bool {
        self.join(other) == *other
    }

    fn join(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Empty, _) | (_, AllRationals) => other.clone(),
            (_, Empty) | (AllRationals, _) => self.clone(),
            (Class { modulus: m, residue: r }, Class { modulus: n, residue: s }) => {
                Self::class(gcd(&gcd(m, n), &(r - s)), r.clone())
            }
        }
    }

    fn meet(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            _ if self.leq(other) => self.clone(),
            _ if other.leq(self) => other.clone(),
            (Class { modulus: m, residue: r }, Class { modulus: n, residue: s }) if !m.is_zero() && !n.is_zero() => {
                // In units of the gcd the moduli are coprime integers, and Bézout's identity gives a common member.
                let unit = gcd(m, n);
                let distance = (s - r) / &unit;
                if !distance.is_integer() {
                    return Self::of(Empty);
                }
                let bezout = (m / &unit).to_integer().extended_gcd(&(n / &unit).to_integer());
                Self::class(m * n / unit, r + m * distance * bezout.x)
            }
            _ => Self::of(Empty),
        }
    }

    /// A fractional modulus can be divided for ever, so a modulus may only shrink to an integer.
    fn widen(&self, next: &Self, _: &Thresholds) -> Self {
        let joined = self.join(next);
        match (self.modulus_and_residue(), joined.modulus_and_residue()) {
            (Some((old, _)), Some((new, _))) if !old.is_zero() && old != new && !new.is_integer() => Self::top(),
            _ => joined,
        }
    }

    fn narrow(&self, next: &Self) -> Self {
        if *self == Self::top() || next.is_bottom() { next.clone() } else { self.clone() }
    }
}

impl<N> fmt::Display for Congruence<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Empty => write!(f, "empty"),
            Class { modulus, residue } if modulus.is_zero() => write!(f, "{residue}"),
            Class { modulus, residue } => write!(f, "{modulus}Z + {residue}"),
            AllRationals => write!(f, "Q"),
        }
    }
}

impl<N> fmt::Debug for Congruence<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
