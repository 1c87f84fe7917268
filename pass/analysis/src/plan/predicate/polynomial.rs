//! Polynomials with integer coefficients, as sums of monomials. Arithmetic is checked, as that of [`Sum`] is.

use octalias_domains::Interval;

use crate::ir::Sum;

/// The greatest degree, enough for an index into three dimensions.
const DEGREE: usize = 3;

/// A product of at least one variable, the greatest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Monomial<X>([Option<X>; DEGREE]);

pub type Polynomial<X> = Sum<Monomial<X>>;

impl<X: Copy + Ord> Monomial<X> {
    /// `None` if there are too many factors.
    fn new(mut factors: impl Iterator<Item = X>) -> Option<Self> {
        let mut all = [(); DEGREE].map(|()| factors.next());
        all.sort_unstable_by(|a, b| b.cmp(a));
        factors.next().is_none().then_some(Self(all))
    }

    pub fn factors(self) -> impl Iterator<Item = X> + Clone {
        self.0.into_iter().flatten()
    }

    pub(crate) fn range(self, of: impl Fn(X) -> Interval) -> Interval {
        self.factors().map(of).fold(Interval::point(1), |product, factor| product * factor)
    }
}

impl<X: Copy + Ord> Polynomial<X> {
    pub(crate) fn symbol(x: X) -> Self {
        Self::variable(Monomial::new([x].into_iter()).expect("one factor"))
    }

    /// `x`, if this is `x` plus a constant.
    pub(crate) fn sole_symbol(&self) -> Option<X> {
        let &[(Monomial([x, None, ..]), 1)] = self.terms() else { return None };
        x
    }

    /// With repeats.
    pub(crate) fn symbols(&self) -> impl Iterator<Item = X> {
        self.terms().iter().flat_map(|term| term.0.factors())
    }

    pub(crate) fn times(&self, other: &Self) -> Option<Self> {
        let mut product = other.scale(self.constant)?;
        for &(left, c) in self.terms() {
            let mixed = other.terms().iter().map(|&(right, d)| {
                Some((Monomial::new(left.factors().chain(right.factors()))?, i128::from(c) * i128::from(d)))
            });
            let terms: Option<Vec<_>> = mixed.chain([Some((left, other.constant.checked_mul(c.into())?))]).collect();
            product = product.plus(&Self::from_terms(terms?, 0)?)?;
        }
        Some(product)
    }

    /// `(c, r)` such that this is `c * x + r`, and `r` has no `x`.
    pub(crate) fn factor_out(&self, x: X) -> Option<(Self, Self)> {
        let (mut cofactor, mut rest) = (Self::constant(0), self.clone());
        for &(monomial, c) in self.terms() {
            let Some(place) = monomial.factors().position(|factor| factor == x) else { continue };
            let others = monomial.factors().enumerate().filter(|other| other.0 != place).map(|other| other.1);
            let others = Monomial::new(others)?;
            let others = if others.0[0].is_some() { Self::variable(others) } else { Self::constant(1) };
            (cofactor, rest) = (cofactor.add_scaled(&others, c.into())?, rest.without(monomial));
        }
        Some((cofactor, rest))
    }

    /// Whether it is a whole multiple of another, as far as their terms show.
    pub(crate) fn is_multiple_of(&self, unit: &Self) -> bool {
        let by_term = |&(monomial, c): &(Monomial<X>, i64)| {
            let divided = monomial.factors().try_fold(self.clone(), |left, x| {
                left.factor_out(x).filter(|(_, rest)| rest.as_constant() == Some(0)).map(|(cofactor, _)| cofactor)
            });
            divided.is_some_and(|quotient| quotient.is_multiple_of(&Self::constant(c.into())))
        };
        match (unit.terms(), unit.constant) {
            ([], 0) => false,
            ([], unit) => i128::from(self.content()) % unit == 0 && self.constant % unit == 0,
            ([term], 0) => by_term(term),
            ([(first, c), ..], _) => unit.scale((self.coefficient(*first) / c).into()).as_ref() == Some(self),
        }
    }

    /// The same polynomial over other variables, if each has one. No two may get the same.
    pub(crate) fn map<Y: Copy + Ord>(&self, mut to: impl FnMut(X) -> Option<Y>) -> Option<Polynomial<Y>> {
        self.terms().iter().try_fold(Sum::constant(self.constant), |sum, &(monomial, c)| {
            let factors: Option<smallvec::SmallVec<[Y; DEGREE]>> = monomial.factors().map(&mut to).collect();
            sum.add_scaled(&Sum::variable(Monomial::new(factors?.into_iter())?), c.into())
        })
    }

    pub(crate) fn range(&self, of: impl Fn(X) -> Interval) -> Interval {
        let terms = self.terms().iter().map(|&(monomial, c)| monomial.range(&of) * Interval::point(c.into()));
        terms.fold(Interval::point(self.constant), |total, term| total + term)
    }

    /// Without its constant.
    pub fn variable_part(&self) -> Self {
        let mut part = self.clone();
        part.constant = 0;
        part
    }
}
