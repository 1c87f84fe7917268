//! Systems of constraints `x >= f(y, z)` over the integers with both infinities (Leroux and Sutre, section 3).
//!
//! Every `f` is *bounded-increasing*: monotone, and strictly so between its least and greatest value.
//! That is why a cycle that has grown twice goes on growing until one of its constraints saturates.

use super::solver::{self, Solution};

/// An integer or an infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extended {
    /// Below every integer: the value of an unknown that nothing raises.
    MinusInfinity,
    /// An integer.
    Finite(i128),
    /// Above every integer.
    Infinity,
}

use Extended::{Finite, Infinity, MinusInfinity};

impl Extended {
    /// The least value that is not [`MinusInfinity`].
    pub(super) const LEAST_FINITE: Self = Finite(-i128::MAX);

    /// Rounds the result of saturating arithmetic upwards.
    fn saturated(value: i128) -> Self {
        if value == i128::MAX { Infinity } else { Finite(value).max(Self::LEAST_FINITE) }
    }
}

/// An unknown of one [`IntegerSystem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unknown(pub(super) usize);

/// The right-hand side of a constraint.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    /// A constant.
    Constant(Extended),
    /// The smaller of an unknown and a constant.
    Min(Unknown, Extended),
    /// `x + y`, where minus infinity wins over infinity.
    Sum(Unknown, Unknown),
    /// `x * y` if both are positive, else zero.
    PositiveProduct(Unknown, Unknown),
    /// `-(x * y)` if both are negative, else zero.
    NegativeProduct(Unknown, Unknown),
}

impl Term {
    pub(super) fn inputs(self) -> impl Iterator<Item = Unknown> {
        let inputs = match self {
            Self::Constant(_) => [None, None],
            Self::Min(x, _) => [Some(x), None],
            Self::Sum(x, y) | Self::PositiveProduct(x, y) | Self::NegativeProduct(x, y) => [Some(x), Some(y)],
        };
        inputs.into_iter().flatten()
    }

    pub(super) fn evaluate(self, value: impl Fn(Unknown) -> Extended) -> Extended {
        match self {
            Self::Constant(constant) => constant,
            Self::Min(x, limit) => value(x).min(limit),
            Self::Sum(x, y) => match (value(x), value(y)) {
                (MinusInfinity, _) | (_, MinusInfinity) => MinusInfinity,
                (Finite(x), Finite(y)) => Extended::saturated(x.saturating_add(y)),
                _ => Infinity,
            },
            Self::PositiveProduct(x, y) => match (value(x), value(y)) {
                (x, y) if x.min(y) <= Finite(0) => Finite(0),
                (Finite(x), Finite(y)) => Extended::saturated(x.saturating_mul(y)),
                _ => Infinity,
            },
            Self::NegativeProduct(x, y) => match (value(x), value(y)) {
                (x, y) if x.max(y) >= Finite(0) => Finite(0),
                (Finite(x), Finite(y)) => Extended::saturated(-x.saturating_mul(y)),
                _ => MinusInfinity,
            },
        }
    }
}

/// `target >= term`, in force once each unknown in `tests` has reached its level.
#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub target: Unknown,
    pub term: Term,
    pub tests: Vec<(Unknown, Extended)>,
}

/// A conjunction of lower bounds on integer unknowns.
///
/// ```
/// use octalias_domains::acceleration::{Extended::Finite, IntegerSystem, Term};
///
/// // x >= 1 and x >= min(x + x, 10^30)
/// let mut system = IntegerSystem::default();
/// let (x, double) = (system.unknown(), system.unknown());
/// system.require(x, Term::Constant(Finite(1)));
/// system.require(double, Term::Sum(x, x));
/// system.require(x, Term::Min(double, Finite(10i128.pow(30))));
/// assert_eq!(system.solve(50).unwrap().value(x), Finite(10i128.pow(30)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct IntegerSystem {
    unknowns: usize,
    constraints: Vec<Constraint>,
}

impl IntegerSystem {
    /// A new unknown with no constraint on it.
    pub fn unknown(&mut self) -> Unknown {
        self.unknowns += 1;
        Unknown(self.unknowns - 1)
    }

    /// Adds `target >= term`.
    pub fn require(&mut self, target: Unknown, term: Term) {
        self.require_if(&[], target, term);
    }

    /// Adds `target >= term` on condition that `x >= level` for each `(x, level)` in `tests`.
    ///
    /// # Panics
    /// If an unknown was not made by this system.
    pub fn require_if(&mut self, tests: &[(Unknown, Extended)], target: Unknown, term: Term) {
        let mut mentioned = term.inputs().chain([target]).chain(tests.iter().map(|test| test.0));
        assert!(mentioned.all(|x| x.0 < self.unknowns), "an unknown belongs to another system");
        self.constraints.push(Constraint { target, term, tests: tests.to_vec() });
    }

    /// The least solution, or `None` if it takes more than `budget` evaluations of a constraint.
    pub fn solve(&self, budget: usize) -> Option<Solution> {
        solver::solve(self.unknowns, &self.constraints, budget)
    }
}
