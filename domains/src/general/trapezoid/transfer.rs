//! Test, projection and affine assignment on trapezoid congruences (Masdupuy's thesis, section VI.3).

use num_traits::{One, Signed, Zero};

use super::matrix::{Vector, prime, subtract, unit};
use super::{Equation, TrapezoidCongruence, dense, solve};
use crate::general::interval_congruence::rational;
use crate::{
    AffineLattice, IntervalCongruence, Lattice, LatticeForm, LinearDomain, LinearForm, Rational, RationalInterval,
};

impl TrapezoidCongruence {
    /// Keeps the points where the sum of `terms` lies in `values` (definition 110).
    ///
    /// This is exact if the sum is independent of the equations and its coefficients have no common
    /// divisor. Otherwise the least accurate equation may make way. For the false branch of a test,
    /// pass the [complement](IntervalCongruence::complement).
    pub fn assume(&mut self, terms: &[(usize, i128)], values: &IntervalCongruence) {
        self.assume_scaled(&dense(self.dimension(), terms), |factor| {
            IntervalCongruence::combination(&[(factor, values)])
        });
    }

    /// Lets `variable` take any value.
    pub fn forget(&mut self, variable: usize) {
        if self.is_bottom() {
            return;
        }
        let (involved, others): (Vec<_>, Vec<_>) = self.equations.iter().partition(|e| !e.form[variable].is_zero());
        let eliminated = |form: &Vector, pivot: &Vector| {
            let mut form = form.clone();
            let factor = &form[variable] / &pivot[variable];
            subtract(&mut form, &factor, pivot);
            form
        };
        // An equality that defines the variable removes it exactly. With none, try every way to cancel
        // it, and dropping its term, which leaves a congruence modulo its coefficient.
        let defines = |equation: &&&Equation| {
            equation.is_thin() && equation.is_bounded() && equation.form[variable].abs().is_one()
        };
        let axis = unit(self.dimension(), variable);
        let pivots: Vec<_> = match involved.iter().find(defines) {
            Some(definition) => vec![&definition.form],
            None => involved.iter().map(|equation| &equation.form).chain([&axis]).collect(),
        };
        let derived = pivots.iter().flat_map(|pivot| involved.iter().map(|equation| eliminated(&equation.form, pivot)));
        let proposals = others.iter().map(|equation| equation.form.clone()).chain(derived);
        *self = Self::cast(self.dimension(), proposals, |form| self.evaluate(form));
    }

    /// The element over just `variables`, which must differ and are numbered anew in that order (definition 111).
    #[must_use]
    pub fn project(&self, variables: &[usize]) -> Self {
        let mut result = self.clone();
        (0..self.dimension()).filter(|x| !variables.contains(x)).for_each(|x| result.forget(x));
        result.with_forms(variables.len(), |form| variables.iter().map(|&x| form[x].clone()).collect())
    }

    /// The element with `count` more variables, which take any value.
    #[must_use]
    pub fn embed(&self, count: usize) -> Self {
        self.with_forms(self.dimension() + count, |form| [form, &vec![Rational::zero(); count]].concat())
    }

    /// Renames the variables. No coefficient that is not zero may be lost.
    fn with_forms(&self, dimension: usize, rename: impl Fn(&[Rational]) -> Vector) -> Self {
        if self.is_bottom() {
            return Self::bottom(dimension);
        }
        let equations = self.equations.iter().filter_map(|Equation { form, values }| {
            let (sign, form) = prime(&rename(form))?;
            Some(Equation { form, values: if sign.is_one() { values.clone() } else { -values } })
        });
        Self::select(dimension, equations)
    }

    /// Assumes a constraint on `form`. `scaled(k)` gives the integers among `k` times the values allowed.
    pub(super) fn assume_scaled(&mut self, form: &[Rational], scaled: impl Fn(Rational) -> IntervalCongruence) {
        match prime(form) {
            Some((factor, form)) => self.restrict(Equation { form, values: scaled(factor.recip()) }),
            None if scaled(Rational::one()).contains(0) => {}
            None => *self = Self::bottom(self.dimension()),
        }
    }

    fn assume_within(&mut self, form: &[Rational], range: &RationalInterval) {
        self.assume_scaled(form, |factor| IntervalCongruence::from(&(&RationalInterval::point(factor) * range)));
    }

    pub(super) fn restrict(&mut self, mut new: Equation) {
        if self.entails(&new) {
            return;
        }
        let dimension = self.dimension();
        if !self.basis.clone().add(&new.form) {
            let is_exact = |equation: &Equation| equation.is_thin() && equation.pinned().is_some();
            let all = || self.equations.iter().chain([&new]);
            if all().all(is_exact) {
                // Lattices are closed under intersection, so no equation needs to make way.
                let lattice = solve(dimension, all());
                *self = Self::from_lattice(dimension, &lattice);
                return;
            }
            new.values = new.values.meet(&self.evaluate(&new.form));
        }
        *self = Self::select(dimension, std::mem::take(&mut self.equations).into_iter().chain([new]));
    }

    fn from_lattice(dimension: usize, lattice: &AffineLattice) -> Self {
        if lattice.is_bottom() {
            return Self::bottom(dimension);
        }
        let equations = lattice.constraints().into_iter().filter_map(|LatticeForm { terms, constant, modulus }| {
            let (factor, form) = prime(&dense(dimension, &terms))?;
            let value = -rational(constant) / &factor;
            Some(Equation { form, values: IntervalCongruence::new(&value, &value, &(rational(modulus) / factor)) })
        });
        Self::select(dimension, equations)
    }

    /// The exact coefficients of `form`, and an interval for the rest of it.
    fn split(&self, form: &LinearForm) -> (Vector, RationalInterval) {
        let form = form.quasi_linear(|variable| self.range(variable));
        let mut coefficients = vec![Rational::zero(); self.dimension()];
        let mut rest = form.constant().clone();
        for (variable, coefficient) in form.terms() {
            match coefficient.as_point() {
                Some(coefficient) => coefficients[variable] = coefficient.clone(),
                None => rest = &rest + &(coefficient * &self.range(variable)),
            }
        }
        (coefficients, rest)
    }
}

/// Variables are integers, so an assignment gives just the values of the form that are whole.
impl LinearDomain for TrapezoidCongruence {
    fn range(&self, variable: usize) -> RationalInterval {
        self.values(&[(variable, 1)]).bounds()
    }

    /// Definition 109, as a test on a new variable and a projection.
    fn assign(&mut self, variable: usize, form: &LinearForm) {
        let (mut difference, rest) = self.split(form);
        difference.push(-Rational::one());
        let mut extended = self.embed(1);
        extended.assume_within(&difference, &-&rest);
        let mut variables: Vec<_> = (0..self.dimension()).collect();
        variables[variable] = self.dimension();
        *self = extended.project(&variables);
    }

    fn assume_nonpositive(&mut self, form: &LinearForm) {
        let (coefficients, rest) = self.split(form);
        self.assume_within(&coefficients, &(-&rest).and_below());
    }
}
