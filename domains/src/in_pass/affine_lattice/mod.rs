//! Affine equalities and linear congruences between integer variables.
//!
//! These are the trapezoid congruences (Masdupuy's thesis, chapters V and VI) whose trapezoid is a
//! single point. That case is closed under join, meet and affine assignment, and needs no fractions,
//! so it is cheap enough to run on every pack. An element is held by generators, in a unique form.
//! An operation that overflows gives a larger set than it could have.

mod echelon;
mod form;

use std::fmt;

use echelon::{Echelon, eliminate, reduce_by, subtract};
pub use form::LatticeForm;
use form::{describe, evaluate};

use crate::in_pass::euclid::{gcd, residue};
use crate::tuning::MAX_LATTICE_MODULUS;
use crate::{Lattice, Thresholds};

/// The integer points that satisfy a system of affine equalities and linear congruences.
///
/// Variables are numbered from 0. Naming one beyond the dimension panics, as does combining elements
/// of different dimensions.
///
/// ```
/// use octalias_domains::{AffineLattice, Lattice, LatticeForm};
///
/// let step = |variable, by| (variable, LatticeForm { terms: vec![(variable, 1)], constant: by, modulus: 0 });
/// let mut start = AffineLattice::top(2);
/// start.assume_zero(&[(0, 1)], 0);
/// start.assume_zero(&[(1, 1)], -5);
/// let mut next = start.clone();
/// next.assign(&[step(0, 2), step(1, 6)]);
///
/// let invariant = start.join(&next);
/// assert_eq!(invariant.to_string(), "x0 mod 2 = 0, -3*x0 + x1 - 5 = 0");
/// assert_eq!(invariant.residue(&[(1, 1)]), (6, 5));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AffineLattice {
    dimension: usize,
    /// `None` if there is no point.
    points: Option<Echelon>,
}

impl AffineLattice {
    /// Every point.
    pub fn top(dimension: usize) -> Self {
        Self { dimension, points: Some(Echelon::full(dimension)) }
    }

    /// No point.
    pub fn bottom(dimension: usize) -> Self {
        Self { dimension, points: None }
    }

    /// Keeps the points where `terms + constant` is 0.
    pub fn assume_zero(&mut self, terms: &[(usize, i128)], constant: i128) {
        self.assume_multiple(terms, constant, 0);
    }

    /// Keeps the points where `terms + constant` is a multiple of `modulus`.
    pub fn assume_multiple(&mut self, terms: &[(usize, i128)], constant: i128, modulus: i128) {
        if let Some(points) =
            self.points.as_ref().and_then(|points| restrict(points, terms, constant, limit_modulus(modulus)))
        {
            self.points = points;
        }
    }

    /// Gives each variable a value of its form. All forms are read first; the variables must differ.
    pub fn assign(&mut self, assignments: &[(usize, LatticeForm)]) {
        let Some(points) = &self.points else { return };
        match image(points, assignments) {
            Some(points) => self.points = Some(points),
            None => assignments.iter().for_each(|&(variable, _)| self.forget(variable)),
        }
    }

    /// Lets `variable` take any value.
    pub fn forget(&mut self, variable: usize) {
        let mut axis = vec![0; self.dimension];
        axis[variable] = 1;
        self.points = self.points.take().map(|mut points| {
            points.insert(&mut axis).and_then(|()| points.reduce()).unwrap_or_else(|| Echelon::full(self.dimension))
        });
    }

    /// The values of `terms`, as `(modulus, residue)`.
    ///
    /// With modulus 0 the sum is constant; otherwise `0 <= residue < modulus`. With no point it is `(0, 0)`.
    pub fn residue(&self, terms: &[(usize, i128)]) -> (i128, i128) {
        self.points.as_ref().map_or((0, 0), |points| values(points, terms).unwrap_or((1, 0)))
    }

    /// Forms that can all be 0 at just the points of this element, at most one for each variable.
    pub fn constraints(&self) -> Vec<LatticeForm> {
        let Some(points) = &self.points else {
            return vec![LatticeForm { terms: Vec::new(), constant: 1, modulus: 0 }];
        };
        let mut constraints = Vec::new();
        describe(points, &mut constraints);
        constraints
    }

    /// The least element above two that are not empty. `None` on overflow.
    fn hull(&self, other: &Self) -> Option<Self> {
        let base = self.points.as_ref()?;
        let mut hull = base.clone();
        each_direction(base, other.points.as_ref()?, |vector| hull.insert(vector))?;
        Some(Self { dimension: self.dimension, points: Some(hull.reduce()?) })
    }

    fn rank(&self) -> Option<usize> {
        self.points.as_ref().map(|points| points.generators().count())
    }
}

fn limit_modulus(modulus: i128) -> i128 {
    if (-MAX_LATTICE_MODULUS..=MAX_LATTICE_MODULUS).contains(&modulus) {
        modulus.abs()
    } else {
        gcd(modulus, MAX_LATTICE_MODULUS)
    }
}

fn values(points: &Echelon, terms: &[(usize, i128)]) -> Option<(i128, i128)> {
    // A row is zero ahead of its pivot, and most often the last one that counts settles the matter.
    let (mut modulus, rows) = (0, terms.iter().map(|term| term.0 + 1).max().unwrap_or(0));
    for row in (0..rows).rev().map(|i| points.row(i)) {
        if terms.iter().any(|term| row[term.0] != 0) {
            modulus = gcd(modulus, evaluate(terms, row)?);
            if modulus == 1 {
                return Some((1, 0));
            }
        }
    }
    let value = evaluate(terms, points.origin())?;
    Some((modulus, if modulus == 0 { value } else { residue(value, modulus) }))
}

/// The points where `terms + constant` is a multiple of `modulus`, if any. `None` on overflow.
///
/// Each vector gets the form's value as a leading entry. Eliminating that entry leaves generators
/// that do not change the value, and one that can move the origin onto the constraint.
fn restrict(points: &Echelon, terms: &[(usize, i128)], constant: i128, modulus: i128) -> Option<Option<Echelon>> {
    let n = points.origin().len();
    let mut result = Echelon::zero(n);
    let (mut pivot, mut vector) = (vec![0; n + 1], vec![0; n + 1]);
    pivot[0] = modulus;
    for row in points.generators() {
        vector[0] = evaluate(terms, row)?;
        vector[1..].copy_from_slice(row);
        eliminate(&mut pivot, &mut vector)?;
        result.insert(&mut vector[1..])?;
    }
    vector[0] = evaluate(terms, points.origin())?.checked_add(constant)?;
    vector[1..].copy_from_slice(points.origin());
    reduce_by(&mut vector, &pivot)?;
    if vector[0] != 0 {
        return Some(None);
    }
    result.origin_mut().copy_from_slice(&vector[1..]);
    result.reduce().map(Some)
}

fn image(points: &Echelon, assignments: &[(usize, LatticeForm)]) -> Option<Echelon> {
    let n = points.origin().len();
    let (mut result, mut vector) = (Echelon::zero(n), vec![0; n]);
    result.origin_mut().copy_from_slice(points.origin());
    for (variable, form) in assignments {
        result.origin_mut()[*variable] = evaluate(&form.terms, points.origin())?.checked_add(form.constant)?;
        vector[*variable] = limit_modulus(form.modulus);
        result.insert(&mut vector)?;
    }
    for row in points.generators() {
        vector.copy_from_slice(row);
        for (variable, form) in assignments {
            vector[*variable] = evaluate(&form.terms, row)?;
        }
        result.insert(&mut vector)?;
    }
    result.reduce()
}

/// Calls `visit` on each vector that `base` must span to hold `other`, until it returns `None`.
fn each_direction(base: &Echelon, other: &Echelon, mut visit: impl FnMut(&mut [i128]) -> Option<()>) -> Option<()> {
    let mut vector = other.origin().to_vec();
    subtract(&mut vector, 1, base.origin())?;
    visit(&mut vector)?;
    other.generators().try_for_each(|row| {
        vector.copy_from_slice(row);
        visit(&mut vector)
    })
}

impl Lattice for AffineLattice {
    fn is_bottom(&self) -> bool {
        self.points.is_none()
    }

    fn leq(&self, other: &Self) -> bool {
        match (&self.points, &other.points) {
            (Some(a), Some(b)) => {
                let is_full = || (0..other.dimension).all(|i| b.row(i)[i] == 1);
                a == b || is_full() || each_direction(b, a, |vector| b.spans(vector).then_some(())).is_some()
            }
            (a, _) => a.is_none(),
        }
    }

    fn join(&self, other: &Self) -> Self {
        assert_eq!(self.dimension, other.dimension, "operands differ in dimension");
        let (Some(a), Some(b)) = (&self.points, &other.points) else {
            return if self.is_bottom() { other } else { self }.clone();
        };
        if a == b {
            return self.clone();
        }
        // A fixpoint engine must be able to see that the join is above both, and `leq` can overflow too.
        let large = || a.large_columns().chain(b.large_columns());
        let is_upper_bound = |joined: &Self| {
            let is_small = joined.points.iter().flat_map(Echelon::large_columns).chain(large()).next().is_none();
            is_small || (self.leq(joined) && other.leq(joined))
        };
        let without_large = || {
            let mut operands = [self.clone(), other.clone()];
            large().for_each(|variable| operands.iter_mut().for_each(|operand| operand.forget(variable)));
            operands[0].hull(&operands[1]).filter(is_upper_bound)
        };
        self.hull(other).filter(is_upper_bound).or_else(without_large).unwrap_or_else(|| Self::top(self.dimension))
    }

    fn meet(&self, other: &Self) -> Self {
        assert_eq!(self.dimension, other.dimension, "operands differ in dimension");
        if other.leq(self) {
            return other.clone();
        }
        let mut result = self.clone();
        for form in other.constraints() {
            result.assume_multiple(&form.terms, form.constant, form.modulus);
        }
        result
    }

    /// The join: each step up gains a dimension or divides a modulus, so chains end.
    fn widen(&self, next: &Self, _: &Thresholds) -> Self {
        self.join(next)
    }

    /// The meet if it gains an equality. Moduli alone could be multiplied for ever.
    fn narrow(&self, next: &Self) -> Self {
        Some(self.meet(next)).filter(|met| met.rank() < self.rank()).unwrap_or_else(|| self.clone())
    }
}

impl fmt::Display for AffineLattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constraints: Vec<_> = self.constraints().iter().map(|form| format!("{form} = 0")).collect();
        match &self.points {
            None => write!(f, "empty"),
            _ if constraints.is_empty() => write!(f, "any"),
            _ => write!(f, "{}", constraints.join(", ")),
        }
    }
}

impl fmt::Debug for AffineLattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
