//! Rational interval congruences `[a, b]<q>` and their integer meaning (Masdupuy's thesis, chapters III and IV).
//!
//! Invariant: an element is normalised (definition 50), so two are equal just if they have the same integers.

mod arithmetic;
mod lattice;
mod periodic;

use std::fmt;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use periodic::Periodic;

use crate::{IntegerCoset, Interval, Lattice, Rational, RationalInterval};

/// The integers that lie in `[a, b] + k * q` for some integer `k`, where `a`, `b` and `q` are rational.
///
/// With `q = 0` this is an interval or, if `a > b`, the two half lines that leave out a gap. A fractional
/// `q` spreads the residues apart. The order is exact, but there is no least upper bound: join and meet
/// choose the sparsest of a few candidates. [`IntegerCoset`] is the fast special case of a whole `q`.
///
/// ```
/// use octalias_domains::{IntervalCongruence, Lattice};
///
/// let joined = IntervalCongruence::whole(0, 0, 29).join(&IntervalCongruence::whole(4, 4, 29));
/// assert_eq!(joined.to_string(), "[4, 29/7]<29/7>");
/// assert_eq!((0..60).filter(|&x| joined.contains(x)).collect::<Vec<_>>(), [0, 4, 29, 33, 58]);
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct IntervalCongruence(NormalForm);

#[derive(Clone, PartialEq, Eq, Hash)]
enum NormalForm {
    Empty,
    /// The integers between two bounds, each of which may be infinite.
    Range(Option<BigInt>, Option<BigInt>),
    /// All integers but those from the first to the second.
    Gap(BigInt, BigInt),
    Periodic(Periodic),
}

impl IntervalCongruence {
    /// Every integer.
    pub const TOP: Self = Self(NormalForm::Range(None, None));
    /// No integer.
    pub const BOTTOM: Self = Self(NormalForm::Empty);

    /// `[lo, hi]<modulus>`. If `lo > hi` it is empty, except that modulus 0 gives `x >= lo or x <= hi`.
    pub fn new(lo: &Rational, hi: &Rational, modulus: &Rational) -> Self {
        if modulus.is_zero() {
            let (first, last) = (lo.ceil().to_integer(), hi.floor().to_integer());
            return if lo <= hi { Self::range(Some(first), Some(last)) } else { Self::gap(last + 1, first - 1) };
        }
        // Definition 42: multiplying by the denominator of the modulus leaves a whole modulus.
        let (multiplier, modulus) = (modulus.denom(), modulus.numer().abs());
        let first = (lo * multiplier).ceil().to_integer();
        let count: BigInt = (hi * multiplier).floor().to_integer() - &first + 1;
        if !count.is_positive() {
            Self::BOTTOM
        } else if count >= modulus {
            Self::TOP
        } else {
            Self(NormalForm::Periodic(Periodic::new(multiplier, &first, count, modulus)))
        }
    }

    /// [`new`](Self::new) for whole numbers.
    pub fn whole(lo: i128, hi: i128, modulus: i128) -> Self {
        Self::new(&rational(lo), &rational(hi), &rational(modulus))
    }

    fn range(lo: Option<BigInt>, hi: Option<BigInt>) -> Self {
        if lo.as_ref().zip(hi.as_ref()).is_some_and(|(lo, hi)| lo > hi) {
            Self::BOTTOM
        } else {
            Self(NormalForm::Range(lo, hi))
        }
    }

    fn gap(lo: BigInt, hi: BigInt) -> Self {
        if lo > hi { Self::TOP } else { Self(NormalForm::Gap(lo, hi)) }
    }

    /// Whether `value` is a member.
    pub fn contains(&self, value: i128) -> bool {
        let value = &BigInt::from(value);
        match &self.0 {
            NormalForm::Empty => false,
            NormalForm::Range(lo, hi) => {
                lo.as_ref().is_none_or(|lo| lo <= value) && hi.as_ref().is_none_or(|hi| value <= hi)
            }
            NormalForm::Gap(lo, hi) => value < lo || hi < value,
            NormalForm::Periodic(set) => set.contains(value),
        }
    }

    /// The integers that are not members (theorem 22). This makes the false branch of a test exact.
    #[must_use]
    pub fn complement(&self) -> Self {
        match &self.0 {
            NormalForm::Empty => Self::TOP,
            NormalForm::Range(None, None) => Self::BOTTOM,
            NormalForm::Range(Some(lo), Some(hi)) => Self::gap(lo.clone(), hi.clone()),
            NormalForm::Range(lo, hi) => Self::range(hi.as_ref().map(|hi| hi + 1), lo.as_ref().map(|lo| lo - 1)),
            NormalForm::Gap(lo, hi) => Self::range(Some(lo.clone()), Some(hi.clone())),
            NormalForm::Periodic(set) => Self(NormalForm::Periodic(set.complement())),
        }
    }

    /// The least and the greatest member.
    pub fn bounds(&self) -> RationalInterval {
        match &self.0 {
            NormalForm::Empty => RationalInterval::BOTTOM,
            NormalForm::Range(lo, hi) => RationalInterval::between(lo.clone().map(rational), hi.clone().map(rational)),
            _ => RationalInterval::TOP,
        }
    }

    /// The normal form `(a, b, q)` of a set that is periodic, or bounded and not empty.
    pub fn representative(&self) -> Option<(Rational, Rational, Rational)> {
        match &self.0 {
            NormalForm::Range(Some(lo), Some(hi)) => {
                Some((rational(lo.clone()), rational(hi.clone()), Rational::zero()))
            }
            NormalForm::Periodic(Periodic { multiplier, lo, count, modulus }) => {
                let part = |numerator: BigInt| Rational::new(numerator, multiplier.clone());
                Some((part(lo.clone()), part(lo + count - 1), part(modulus.clone())))
            }
            _ => None,
        }
    }

    /// Orders sets from the most telling to the least (after definition 24): bounded ones by size, then
    /// periodic ones and half lines by density, and then the rest by the size of what they leave out.
    pub(crate) fn accuracy(&self) -> (u8, Rational) {
        match &self.0 {
            NormalForm::Empty => (0, Rational::zero()),
            NormalForm::Range(Some(lo), Some(hi)) => (0, rational(hi - lo + 1)),
            NormalForm::Periodic(set) => (1, Rational::new(set.count.clone(), set.modulus.clone())),
            NormalForm::Range(None, None) => (2, Rational::zero()),
            NormalForm::Range(..) => (1, Rational::new(1.into(), 2.into())),
            NormalForm::Gap(lo, hi) => (2, rational(lo - hi - 1)),
        }
    }

    /// The first of the most accurate candidates (definition 55).
    fn choose(candidates: impl IntoIterator<Item = Self>) -> Self {
        candidates.into_iter().min_by_key(Self::accuracy).unwrap_or(Self::TOP)
    }
}

pub(crate) fn rational(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

/// The greatest rational of which both are whole multiples.
pub(crate) fn common_measure(a: &Rational, b: &Rational) -> Rational {
    Rational::new(a.numer().gcd(b.numer()), a.denom().lcm(b.denom()))
}

impl From<&RationalInterval> for IntervalCongruence {
    fn from(values: &RationalInterval) -> Self {
        if values.is_bottom() {
            return Self::BOTTOM;
        }
        // Rounding leaves an open end that is a whole number just outside.
        let inside =
            |end: Rational, inward: Rational| if values.contains(&end) { end } else { end + inward }.to_integer();
        Self::range(
            values.lo().map(|lo| inside(lo.ceil(), Rational::one())),
            values.hi().map(|hi| inside(hi.floor(), -Rational::one())),
        )
    }
}

impl From<Interval> for IntervalCongruence {
    fn from(values: Interval) -> Self {
        Self::from(&RationalInterval::from(values))
    }
}

impl From<IntegerCoset> for IntervalCongruence {
    fn from(coset: IntegerCoset) -> Self {
        Self::whole(coset.residues().0, coset.residues().1, coset.modulus())
    }
}

impl fmt::Display for IntervalCongruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0, self.representative()) {
            (NormalForm::Gap(lo, hi), _) => write!(f, "not [{lo}, {hi}]"),
            (NormalForm::Periodic(_), Some((lo, hi, modulus))) => write!(f, "[{lo}, {hi}]<{modulus}>"),
            _ => write!(f, "{}", self.bounds()),
        }
    }
}

impl fmt::Debug for IntervalCongruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
