//! The parametric representation of a trapezoid congruence (Masdupuy's thesis, definition 77 and theorem 78).

use num_traits::{One, Signed, Zero};

use super::TrapezoidCongruence;
use super::matrix::{Basis, dot, subtract};
use crate::{IntervalCongruence, Lattice, Rational, RationalInterval};

/// The integer points among `origin + t1 * direction1 + ... + tm * directionm`, each `t` in its extent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parametric {
    /// A corner of the trapezoid.
    pub origin: Vec<Rational>,
    /// The shape. The directions are linearly independent.
    pub axes: Vec<Axis>,
}

/// One column of a shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Axis {
    /// A vector, with an entry for each variable.
    pub direction: Vec<Rational>,
    /// The multiples of it that may be added.
    pub extent: Extent,
}

/// A set of rational multiples of a direction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    /// From 0 to this thickness, plus any integer.
    Periodic(Rational),
    /// All of them.
    Line,
    /// From 0 to this length.
    Segment(Rational),
    /// From 0 up.
    Ray,
}

impl TrapezoidCongruence {
    /// The parametric form, or `None` for bottom.
    ///
    /// It has the same points, except that an equation which only leaves out a bounded gap is dropped.
    pub fn to_parametric(&self) -> Option<Parametric> {
        if self.is_bottom() {
            return None;
        }
        let mut origin = vec![Rational::zero(); self.dimension()];
        let mut axes = Vec::new();
        for (position, dual) in self.basis.duals().iter().enumerate() {
            let values = self.equations.get(position).map_or(IntervalCongruence::TOP, |e| e.values.clone());
            let (bounds, one) = (values.bounds(), Rational::one());
            let (start, step, extent) = match (values.representative(), bounds.lo(), bounds.hi()) {
                (Some((lo, hi, modulus)), ..) if modulus.is_zero() => (lo.clone(), one, Extent::Segment(hi - lo)),
                (Some((lo, hi, modulus)), ..) => (lo.clone(), modulus.clone(), Extent::Periodic((hi - lo) / modulus)),
                (_, Some(lo), _) => (lo.clone(), one, Extent::Ray),
                (_, _, Some(hi)) => (hi.clone(), -one, Extent::Ray),
                _ => (Rational::zero(), one, Extent::Line),
            };
            subtract(&mut origin, &-start, dual);
            if extent != Extent::Segment(Rational::zero()) {
                axes.push(Axis { direction: dual.iter().map(|entry| entry * &step).collect(), extent });
            }
        }
        Some(Parametric { origin, axes })
    }

    /// The element with the same integer points, or `None` if the directions are dependent or differ in
    /// length from the origin.
    pub fn from_parametric(Parametric { origin, axes }: &Parametric) -> Option<Self> {
        let mut basis = Basis::new(origin.len());
        if !axes.iter().all(|axis| axis.direction.len() == origin.len() && basis.add(&axis.direction)) {
            return None;
        }
        // The dual of a direction reads its multiple off a point. No multiple of the others is allowed.
        let (mut result, fixed) = (Self::top(origin.len()), Extent::Segment(Rational::zero()));
        for (position, form) in basis.duals().iter().enumerate() {
            let (start, extent) = (dot(form, origin), axes.get(position).map_or(&fixed, |axis| &axis.extent));
            result.assume_scaled(form, |factor| extent.scaled(&start, factor));
        }
        Some(result)
    }
}

impl Extent {
    /// The integers in `factor * (start + self)`.
    fn scaled(&self, start: &Rational, factor: Rational) -> IntervalCongruence {
        let range = |end: Option<Rational>| {
            let range = RationalInterval::between(Some(start.clone()), end);
            IntervalCongruence::from(&(&RationalInterval::point(factor.clone()) * &range))
        };
        match self {
            Self::Periodic(thickness) => {
                let (first, last) = (start * &factor, (start + thickness) * &factor);
                let (lo, hi) = if factor.is_negative() { (last, first) } else { (first, last) };
                IntervalCongruence::new(&lo, &hi, &factor)
            }
            Self::Line => IntervalCongruence::TOP,
            Self::Segment(length) => range(Some(start + length)),
            Self::Ray => range(None),
        }
    }
}
