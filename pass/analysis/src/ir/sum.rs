//! Linear expressions with integer coefficients, over any kind of variable.
//!
//! Terms are sorted by variable and none is zero, so equal expressions compare equal. Arithmetic is checked: it
//! yields `None` where a number would not fit.

use num_integer::Integer;
use smallvec::{SmallVec, smallvec};

/// `c1 * x1 + ... + cn * xn + constant`.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Sum<X> {
    terms: SmallVec<[(X, i64); 4]>,
    pub constant: i128,
}

impl<X: Copy> Clone for Sum<X> {
    /// `SmallVec::clone` would copy one term at a time.
    #[inline]
    fn clone(&self) -> Self {
        Self { terms: SmallVec::from_slice(&self.terms), constant: self.constant }
    }
}

impl<X: Copy + Ord> Sum<X> {
    pub fn constant(constant: i128) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    pub fn variable(x: X) -> Self {
        Self { terms: smallvec![(x, 1)], constant: 0 }
    }

    /// The sum of terms in any order, which may repeat a variable.
    pub fn from_terms(terms: impl IntoIterator<Item = (X, i128)>, constant: i128) -> Option<Self> {
        terms.into_iter().try_fold(Self::constant(constant), |sum, (x, c)| sum.add_scaled(&Self::variable(x), c))
    }

    pub fn terms(&self) -> &[(X, i64)] {
        &self.terms
    }

    pub(crate) fn coefficient(&self, x: X) -> i64 {
        self.terms.iter().find(|term| term.0 == x).map_or(0, |term| term.1)
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// `self + factor * other`.
    pub(crate) fn add_scaled(&self, other: &Self, factor: i128) -> Option<Self> {
        match other.as_constant() {
            Some(constant) => self.offset(constant.checked_mul(factor)?),
            None => self.combine(1, other, factor.try_into().ok()?),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, 1)
    }

    pub(crate) fn minus(&self, other: &Self) -> Option<Self> {
        self.combine(1, other, -1)
    }

    pub fn scale(&self, factor: i128) -> Option<Self> {
        Self::constant(0).add_scaled(self, factor)
    }

    pub fn offset(&self, by: i128) -> Option<Self> {
        Some(Self { constant: self.constant.checked_add(by)?, ..self.clone() })
    }

    /// The expression without its term in `x`.
    pub fn without(&self, x: X) -> Self {
        let mut rest = self.clone();
        if let Some(index) = rest.terms.iter().position(|term| term.0 == x) {
            rest.terms.remove(index);
        }
        rest
    }

    /// The same expression over other variables. No two may get the same one.
    pub(crate) fn rename<Y: Copy + Ord>(&self, mut rename: impl FnMut(X) -> Y) -> Sum<Y> {
        let mut terms: SmallVec<[(Y, i64); 4]> = self.terms.iter().map(|&(x, c)| (rename(x), c)).collect();
        terms.sort_unstable_by_key(|term| term.0);
        Sum { terms, constant: self.constant }
    }

    /// `p * self + q * other`.
    pub(crate) fn combine(&self, p: i64, other: &Self, q: i64) -> Option<Self> {
        let mut terms = SmallVec::new();
        let (mut left, mut right) = (&self.terms[..], &other.terms[..]);
        loop {
            let x = match (left.first(), right.first()) {
                (Some(a), Some(b)) => a.0.min(b.0),
                (Some(only), None) | (None, Some(only)) => only.0,
                (None, None) => break,
            };
            let take = |side: &mut &[(X, i64)], factor: i64| match side.split_first() {
                Some((&(y, c), rest)) if y == x => {
                    *side = rest;
                    c.checked_mul(factor)
                }
                _ => Some(0),
            };
            match take(&mut left, p)?.checked_add(take(&mut right, q)?)? {
                0 => {}
                // Every coefficient can be negated.
                i64::MIN => return None,
                c => terms.push((x, c)),
            }
        }
        let constant = times(self.constant, p)?.checked_add(times(other.constant, q)?)?;
        Some(Self { terms, constant })
    }

    /// The greatest common divisor of the coefficients; zero if there is none.
    pub(crate) fn content(&self) -> i64 {
        self.terms.iter().fold(0, |gcd, term| if gcd == 1 { 1 } else { gcd.gcd(&term.1) })
    }

    /// The sum with the least coefficients that is negative just when this one is.
    pub(crate) fn in_lowest_terms(mut self) -> Self {
        self.divide(self.content().max(1));
        self
    }

    /// Divides by a positive divisor of every coefficient, rounding the constant down.
    pub(crate) fn divide(&mut self, divisor: i64) {
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.constant = self.constant.div_euclid(divisor.into());
    }
}

/// A checked product, quick for the factors that almost every term has.
#[inline]
pub(crate) fn times(value: i128, factor: i64) -> Option<i128> {
    match factor {
        1 => Some(value),
        -1 => value.checked_neg(),
        _ if let Ok(small) = i64::try_from(value) => Some(i128::from(small) * i128::from(factor)),
        _ => value.checked_mul(factor.into()),
    }
}
