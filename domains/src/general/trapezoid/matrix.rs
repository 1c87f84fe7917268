//! Exact linear algebra on small dense vectors of rationals.

use num_traits::{One, Signed, Zero};

use crate::Rational;
use crate::general::interval_congruence::common_measure;

pub(super) type Vector = Vec<Rational>;

pub(super) fn unit(dimension: usize, axis: usize) -> Vector {
    (0..dimension).map(|i| if i == axis { Rational::one() } else { Rational::zero() }).collect()
}

pub(super) fn dot(a: &[Rational], b: &[Rational]) -> Rational {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// `target -= factor * row`.
pub(super) fn subtract(target: &mut [Rational], factor: &Rational, row: &[Rational]) {
    if !factor.is_zero() {
        target
            .iter_mut()
            .zip(row)
            .filter(|(_, step)| !step.is_zero())
            .for_each(|(entry, step)| *entry -= factor * step);
    }
}

/// Writes `vector` as a factor times a *prime* vector (definition 74): whole entries with no common
/// divisor, the first of them positive. `None` for the zero vector.
pub(super) fn prime(vector: &[Rational]) -> Option<(Rational, Vector)> {
    let first = vector.iter().find(|entry| !entry.is_zero())?;
    let factor = vector.iter().fold(Rational::zero(), |factor, entry| common_measure(&factor, entry)) * first.signum();
    let entries = vector.iter().map(|entry| entry / &factor).collect();
    Some((factor, entries))
}

/// A growing set of independent vectors, with its dual basis.
///
/// It starts as the unit vectors, and each new vector takes the place of one of those that are left.
#[derive(Clone)]
pub(super) struct Basis {
    /// `duals[i]` has product 1 with vector `i` and 0 with the others. The added vectors come first.
    duals: Vec<Vector>,
    added: usize,
}

impl Basis {
    pub(super) fn new(dimension: usize) -> Self {
        Self { duals: (0..dimension).map(|axis| unit(dimension, axis)).collect(), added: 0 }
    }

    /// Adds `vector` and returns true, unless it depends on those added before.
    pub(super) fn add(&mut self, vector: &[Rational]) -> bool {
        let mut products: Vec<_> = self.duals.iter().map(|dual| dot(dual, vector)).collect();
        // The smallest pivot keeps the duals whole where that is possible.
        let spare = (self.added..products.len()).filter(|&i| !products[i].is_zero());
        let Some(position) = spare.min_by_key(|&i| products[i].abs()) else { return false };
        let divisor = products.remove(position);
        let pivot: Vector = self.duals.remove(position).iter().map(|entry| entry / &divisor).collect();
        self.duals.iter_mut().zip(&products).for_each(|(dual, product)| subtract(dual, product, &pivot));
        self.duals.insert(self.added, pivot);
        self.added += 1;
        true
    }

    /// The duals of the added vectors in order, and then those of the unit vectors that are left.
    pub(super) fn duals(&self) -> &[Vector] {
        &self.duals
    }
}
