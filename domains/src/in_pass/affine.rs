//! Affine forms with an uncertain constant and a denominator (after Miné's thesis, section 6.2).
//!
//! Terms are sorted by variable, and no coefficient is zero or `i128::MIN`. The denominator is positive and has no
//! factor in common with all the coefficients, so it is 1 in a constant form.

use smallvec::SmallVec;

use crate::in_pass::euclid::{div_floor, gcd, times};
use crate::{IntegerCoset, Interval, Lattice, Literal, Scalar};

/// Variables with their coefficients.
pub(crate) type Terms = SmallVec<[(usize, i128); 3]>;

/// An integer `v` with `denominator * v = sum(coefficient * variable) + k`, for some `k` in a [`Scalar`].
///
/// An operation whose coefficients would overflow gives the unknown constant.
///
/// ```
/// use octalias_domains::{Affine, Components, Interval, Pack};
///
/// let (lo, hi) = (Affine::variable(0), Affine::variable(1));
/// let middle = lo.add(&hi.sub(&lo).div_floor(2));
/// let mut pack = Pack::top(2, Components::ALL);
/// pack.assume_in(&lo.sub(&hi), Interval::at_most(-1));
/// assert_eq!(pack.bound(&middle.sub(&hi)).interval(), Interval::at_most(-1));
/// ```
#[derive(Debug, PartialEq, Eq)]
pub struct Affine {
    pub(crate) terms: Terms,
    pub(crate) constant: Scalar,
    pub(crate) denominator: i128,
}

impl Clone for Affine {
    /// `SmallVec::clone` would copy one term at a time.
    #[inline]
    fn clone(&self) -> Self {
        Self { terms: Terms::from_slice(&self.terms), ..*self }
    }
}

impl Affine {
    /// Some member of `value`.
    pub fn constant(value: Scalar) -> Self {
        Self { terms: Terms::new(), constant: value, denominator: 1 }
    }

    /// The value of a variable.
    pub fn variable(variable: usize) -> Self {
        Self { terms: Terms::from_slice(&[(variable, 1)]), constant: Scalar::point(0), denominator: 1 }
    }

    /// Whether the form names no variable.
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty()
    }

    /// The variables with their coefficients, and the constant, unless the form has a denominator.
    pub fn as_sum(&self) -> Option<(&[(usize, i128)], Scalar)> {
        (self.denominator == 1).then_some((&self.terms, self.constant))
    }

    /// The literal and the offset, if the form is their sum and that offset has at most 64 bits.
    #[inline]
    pub(crate) fn as_copy(&self) -> Option<(Literal, i128)> {
        let (&[only @ (_, 1 | -1)], constant) = self.as_sum()? else { return None };
        Some((Literal::of_term(only), constant.as_point().filter(|offset| offset.unsigned_abs() <= 1 << 64)?))
    }

    /// The sum of the two values.
    #[must_use]
    pub fn add(&self, other: &Self) -> Self {
        self.add_signed(other, 1).unwrap_or_else(Self::unknown)
    }

    /// The difference of the two values.
    #[must_use]
    pub fn sub(&self, other: &Self) -> Self {
        self.add_signed(other, -1).unwrap_or_else(Self::unknown)
    }

    /// The value times `factor`.
    #[must_use]
    pub fn scale(&self, factor: i128) -> Self {
        if factor == 1 {
            return self.clone();
        }
        let common = gcd(self.denominator, factor);
        let (factor, denominator) = (factor / common, self.denominator / common);
        combine(&self.terms, factor, &[], 0)
            .map_or_else(Self::unknown, |terms| Self::normalised(terms, self.constant.scale(factor), denominator))
    }

    /// The value plus `amount`.
    #[must_use]
    pub fn offset(&self, amount: i128) -> Self {
        Self { constant: self.constant + Scalar::point(amount).scale(self.denominator), ..self.clone() }
    }

    /// The value divided by `divisor`, rounded down.
    ///
    /// # Panics
    /// If `divisor` is not positive.
    #[must_use]
    pub fn div_floor(&self, divisor: i128) -> Self {
        assert!(divisor > 0, "the divisor must be positive, not {divisor}");
        if self.denominator == 1 && self.terms.iter().all(|&(_, coefficient)| coefficient % divisor == 0) {
            return Self { terms: divided(&self.terms, divisor), constant: self.constant.div_floor(divisor), ..*self };
        }
        let remainder = Scalar::from(Interval::new(0, divisor - 1)).scale(self.denominator);
        self.denominator.checked_mul(divisor).map_or_else(Self::unknown, |denominator| {
            Self::normalised(self.terms.clone(), self.constant - remainder, denominator)
        })
    }

    fn unknown() -> Self {
        Self::constant(Scalar::TOP)
    }

    fn add_signed(&self, other: &Self, sign: i128) -> Option<Self> {
        if other.is_constant() && self.denominator == 1 {
            return Some(Self { constant: self.constant + other.constant.scale(sign), ..self.clone() });
        }
        let (ours, theirs, denominator) = self.common_denominator(other)?;
        let terms = combine(&self.terms, ours, &other.terms, sign * theirs)?;
        Some(Self::normalised(terms, self.constant.scale(ours) + other.constant.scale(sign * theirs), denominator))
    }

    /// The factors that bring `self` and `other` to their least common denominator, and that denominator.
    pub(crate) fn common_denominator(&self, other: &Self) -> Option<(i128, i128, i128)> {
        if self.denominator == other.denominator {
            return Some((1, 1, self.denominator));
        }
        let common = gcd(self.denominator, other.denominator);
        let (ours, theirs) = (other.denominator / common, self.denominator / common);
        Some((ours, theirs, self.denominator.checked_mul(ours)?))
    }

    fn normalised(terms: Terms, constant: Scalar, denominator: i128) -> Self {
        match terms.iter().fold(denominator, |common, &(_, coefficient)| gcd(common, coefficient)) {
            1 => Self { terms, constant, denominator },
            common => Self {
                terms: divided(&terms, common),
                constant: exact_quotient(constant, common),
                denominator: denominator / common,
            },
        }
    }
}

/// `left_factor * left + right_factor * right`, unless a coefficient overflows.
pub(crate) fn combine(
    left: &[(usize, i128)],
    left_factor: i128,
    right: &[(usize, i128)],
    right_factor: i128,
) -> Option<Terms> {
    let mut sum = Terms::new();
    for (terms, factor) in [(left, left_factor), (right, right_factor)] {
        for &(variable, coefficient) in terms {
            let product = times(coefficient, factor)?;
            match sum.iter().rposition(|term| term.0 <= variable) {
                Some(index) if sum[index].0 == variable => sum[index].1 = sum[index].1.checked_add(product)?,
                _ if sum.last().is_none_or(|last| last.0 < variable) => sum.push((variable, product)),
                before => sum.insert(before.map_or(0, |index| index + 1), (variable, product)),
            }
        }
    }
    if sum.iter().any(|term| term.1 == 0) {
        sum.retain(|term| term.1 != 0);
    }
    sum.iter().all(|term| term.1 != i128::MIN).then_some(sum)
}

fn divided(terms: &[(usize, i128)], divisor: i128) -> Terms {
    terms.iter().map(|&(variable, coefficient)| (variable, coefficient / divisor)).collect()
}

/// Splits a sum into coprime terms and their positive common factor.
pub(crate) fn factor_out(terms: &[(usize, i128)]) -> (Terms, i128) {
    match terms.iter().map(|term| term.1.abs()).reduce(gcd) {
        None | Some(1) => (Terms::from_slice(terms), 1),
        Some(common) => (divided(terms, common), common),
    }
}

/// The integers that are `residue` modulo `modulus`; with modulus 0, `residue` alone.
pub(crate) fn congruent(residue: i128, modulus: i128) -> Scalar {
    match modulus {
        0 => Scalar::point(residue),
        1 => Scalar::TOP,
        _ => Scalar::new(Interval::TOP, IntegerCoset::new(residue, residue, modulus)),
    }
}

/// The integers whose product with a positive `divisor` is in `range`.
#[inline]
pub(crate) fn exact_range_quotient(range: Interval, divisor: i128) -> Interval {
    if divisor == 1 || range.is_bottom() {
        return range;
    }
    Interval::between(range.lo().map(|lo| -div_floor(-lo, divisor)), range.hi().map(|hi| div_floor(hi, divisor)))
}

/// Holds the integers whose product with a positive `divisor` is in `value`.
pub(crate) fn exact_quotient(value: Scalar, divisor: i128) -> Scalar {
    if divisor == 1 {
        return value;
    }
    let multiples = value.meet(&congruent(0, divisor));
    multiples.div_floor(divisor).meet(&exact_range_quotient(value.interval(), divisor).into())
}
