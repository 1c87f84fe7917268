//! Sums and multiples of interval congruences (Masdupuy's thesis, section IV.3).

use std::ops::{Add, Neg, Sub};

use num_traits::{One, Signed, Zero};

use super::{IntervalCongruence, NormalForm, common_measure, rational};
use crate::{Lattice, Rational, RationalInterval};

impl IntervalCongruence {
    /// Each member times `factor`.
    #[must_use]
    pub fn scale(&self, factor: i128) -> Self {
        Self::combination(&[(rational(factor), self)])
    }

    /// A set that holds each integer that is a sum of members times their factors.
    ///
    /// Nothing is rounded until the end, as theorem 79 needs.
    pub(crate) fn combination(terms: &[(Rational, &Self)]) -> Self {
        if terms.iter().any(|(_, set)| set.is_bottom()) {
            return Self::BOTTOM;
        }
        let terms: Vec<_> = terms.iter().filter(|(factor, _)| !factor.is_zero()).map(|(k, set)| (k, *set)).collect();
        let by_bounds = Self::from(&bounds_of(terms.iter().copied()));
        let by_period = periodic_sum(&terms, Self::representative);
        // Forgetting all but that the members are whole can be sparser: 4 * [0, 1]<3> is a multiple of 4.
        let by_stride = periodic_sum(&terms, |set| set.representative().filter(|(lo, hi, _)| lo == hi));
        by_period.meet(&by_stride).meet(&by_bounds).meet(&gap_of(&terms))
    }
}

fn bounds_of<'a>(terms: impl Iterator<Item = (&'a Rational, &'a IntervalCongruence)>) -> RationalInterval {
    let zero = RationalInterval::closed(0, 0);
    terms.fold(zero, |sum, (factor, set)| &sum + &(&RationalInterval::point(factor.clone()) * &set.bounds()))
}

/// Definitions 62 and 63, on the representatives that `view` gives. A set with none counts as `[0, 0]<1>`.
fn periodic_sum(
    terms: &[(&Rational, &IntervalCongruence)],
    view: impl Fn(&IntervalCongruence) -> Option<(Rational, Rational, Rational)>,
) -> IntervalCongruence {
    let (mut lo, mut hi, mut modulus) = (Rational::zero(), Rational::zero(), Rational::zero());
    for &(factor, set) in terms {
        let (a, b, q) = view(set).unwrap_or_else(|| (Rational::zero(), Rational::zero(), Rational::one()));
        let (a, b) = if factor.is_negative() { (b, a) } else { (a, b) };
        lo += a * factor;
        hi += b * factor;
        modulus = common_measure(&modulus, &(q * factor));
    }
    IntervalCongruence::new(&lo, &hi, &modulus)
}

/// What is left of the gap of one term when the others are bounded.
fn gap_of(terms: &[(&Rational, &IntervalCongruence)]) -> IntervalCongruence {
    let gap = terms.iter().enumerate().find_map(|(position, &(factor, set))| {
        let NormalForm::Gap(lo, hi) = &set.0 else { return None };
        let rest = bounds_of(terms[..position].iter().chain(&terms[position + 1..]).copied());
        let (a, b) = (factor * rational(lo - 1), factor * rational(hi + 1));
        let (below, above) = ((&a).min(&b) + rest.hi()?, (&a).max(&b) + rest.lo()?);
        (below < above).then(|| IntervalCongruence::new(&above, &below, &Rational::zero()))
    });
    gap.unwrap_or(IntervalCongruence::TOP)
}

impl Add for &IntervalCongruence {
    type Output = IntervalCongruence;

    fn add(self, other: Self) -> IntervalCongruence {
        IntervalCongruence::combination(&[(Rational::one(), self), (Rational::one(), other)])
    }
}

impl Neg for &IntervalCongruence {
    type Output = IntervalCongruence;

    fn neg(self) -> IntervalCongruence {
        self.scale(-1)
    }
}

impl Sub for &IntervalCongruence {
    type Output = IntervalCongruence;

    fn sub(self, other: Self) -> IntervalCongruence {
        IntervalCongruence::combination(&[(Rational::one(), self), (-Rational::one(), other)])
    }
}
