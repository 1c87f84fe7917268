//! The values of an affine form in a pack (Miné's thesis, section 4.4.1).
//!
//! A sum is split into pairs of literals, which the matrix bounds, and single literals, which the scalars bound.

use smallvec::SmallVec;

use super::Pack;
use crate::in_pass::affine::{congruent, exact_quotient, factor_out};
use crate::tuning::MAX_EXHAUSTIVE_TERMS;
use crate::{Affine, Interval, Lattice, Literal, Scalar};

/// Literals with positive weights.
type Weighted = SmallVec<[(Literal, i128); 4]>;

impl Pack {
    /// Holds every value that `form` takes in the pack.
    pub fn bound(&self, form: &Affine) -> Scalar {
        if self.is_bottom() {
            return Scalar::BOTTOM;
        }
        let (terms, factor) = factor_out(&form.terms);
        let numerator = self.sum_value(&terms).scale(factor) + form.constant;
        self.admitted(exact_quotient(numerator, form.denominator))
    }

    /// The values of a sum of terms, by all components.
    pub(super) fn sum_value(&self, terms: &[(usize, i128)]) -> Scalar {
        match *terms {
            [] => return Scalar::point(0),
            [(variable, coefficient)] => return self.scalars[variable].scale(coefficient),
            _ => {}
        }
        let mut value = Scalar::from(self.sum_range(terms));
        if self.components.congruences {
            let each = terms.iter().map(|&(variable, coefficient)| self.scalars[variable].scale(coefficient));
            value = each.reduce(|a, b| a + b).map_or(value, |sum| sum.meet(&value));
        }
        if let Some(lattice) = &self.lattice {
            let (modulus, residue) = lattice.residue(terms);
            value = value.meet(&congruent(residue, modulus));
        }
        // The matrix has trimmed its own bounds, but a congruence may have moved one onto zero.
        match (value.interval().lo(), value.interval().hi()) {
            (Some(0), _) if self.is_nonzero(terms) => value.meet(&Interval::at_least(1).into()),
            (_, Some(0)) if self.is_nonzero(terms) => value.meet(&Interval::at_most(-1).into()),
            _ => value,
        }
    }

    /// The bounds of a sum of terms, by the intervals and the matrix.
    #[inline]
    pub(super) fn sum_range(&self, terms: &[(usize, i128)]) -> Interval {
        match *terms {
            [] => Interval::point(0),
            [only @ (_, 1 | -1)] => self.literal_range(Literal::of_term(only)),
            [a @ (_, 1 | -1), b @ (_, 1 | -1)] => self.pair_range(Literal::of_term(a), Literal::of_term(b)),
            _ => self.weighted_range(terms),
        }
    }

    #[inline]
    fn literal_range(&self, a: Literal) -> Interval {
        let range = self.scalars[a.variable()].interval();
        if a.sign() > 0 { range } else { -range }
    }

    fn pair_range(&self, a: Literal, b: Literal) -> Interval {
        let apart = self.literal_range(a) + self.literal_range(b);
        self.octagon.as_ref().map_or(apart, |octagon| apart.meet(&octagon.range(a, -b)))
    }

    fn weighted_range(&self, terms: &[(usize, i128)]) -> Interval {
        let upper = |sign: i128| {
            let weighted = terms.iter().map(|&(variable, c)| (Literal::of_term((variable, sign * c)), c.abs()));
            self.weighted_upper(weighted.collect())
        };
        Interval::between(upper(-1).map(i128::saturating_neg), upper(1))
    }

    /// Whether the octagon says that a sum of terms is not zero.
    pub(super) fn is_nonzero(&self, terms: &[(usize, i128)]) -> bool {
        self.octagon.as_ref().zip(as_difference(terms)).is_some_and(|(octagon, (a, b))| octagon.are_distinct(a, b))
    }

    /// The upper bound of a literal, by its scalar.
    #[inline]
    fn upper(&self, a: Literal) -> Option<i128> {
        self.literal_range(a).hi()
    }

    /// The upper bound of `a + b` by the matrix, if the scalars do not imply it.
    #[inline]
    pub(super) fn relational_upper(&self, a: Literal, b: Literal) -> Option<i128> {
        let bound = self.octagon.as_ref()?.difference(a, -b)?;
        let implied = self.upper(a).zip(self.upper(b)).is_some_and(|(a, b)| a.saturating_add(b) <= bound);
        (!implied).then_some(bound)
    }

    /// Each call uses up a term, and only a pack with a matrix recurses, so the depth is at most 32.
    fn weighted_upper(&self, mut terms: Weighted) -> Option<i128> {
        let mut unpaired = 0_i128;
        while let Some((a, weight)) = terms.pop() {
            let alone = self.upper(a).and_then(|upper| upper.checked_mul(weight));
            let mut pairs =
                (0..terms.len()).filter_map(|index| Some((index, self.relational_upper(a, terms[index].0)?)));
            let Some(first) = pairs.next() else {
                unpaired = unpaired.checked_add(alone?)?;
                continue;
            };
            let paired = |(index, bound): (usize, i128)| {
                let shared = weight.min(terms[index].1);
                let mut rest = Weighted::from_slice(&terms);
                rest[index].1 -= shared;
                rest.push((a, weight - shared));
                rest.retain(|term| term.1 != 0);
                bound.checked_mul(shared)?.checked_add(self.weighted_upper(rest)?)
            };
            let mut best = paired(first);
            // With one partner there is no choice: the pair's bound beats the two bounds apart.
            if (2..MAX_EXHAUSTIVE_TERMS).contains(&terms.len()) {
                let alone = alone.and_then(|alone| alone.checked_add(self.weighted_upper(terms.clone())?));
                best = pairs.filter_map(paired).chain(alone).chain(best).min();
            }
            return unpaired.checked_add(best?);
        }
        Some(unpaired)
    }
}

/// Literals `a` and `b` such that a sum of terms is a positive multiple of `a - b`.
pub(super) fn as_difference(terms: &[(usize, i128)]) -> Option<(Literal, Literal)> {
    match *terms {
        [only] => Some((Literal::of_term(only), -Literal::of_term(only))),
        [first, second] if first.1.abs() == second.1.abs() => {
            Some((Literal::of_term(first), -Literal::of_term(second)))
        }
        _ => None,
    }
}
