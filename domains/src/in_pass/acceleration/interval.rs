//! Interval constraints, translated to integer constraints (Leroux and Sutre, section 4).
//!
//! An interval is two unknowns: its upper bound, and the upper bound of its negation. In the least
//! solution both are minus infinity, for the empty interval, or neither is.

use super::{Extended, IntegerSystem, Solution, Term, Unknown};
use crate::{Interval, Lattice};

/// An unknown of one [`IntervalSystem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntervalUnknown {
    minus_lo: Unknown,
    hi: Unknown,
}

impl IntervalUnknown {
    fn mirrored(self) -> Self {
        Self { minus_lo: self.hi, hi: self.minus_lo }
    }
}

/// A conjunction of inclusions between intervals.
///
/// Each operation returns a new unknown that holds at least its result. [`include`](Self::include) adds more
/// to any unknown, which is how joins and loops are written.
#[derive(Clone, Debug, Default)]
pub struct IntervalSystem(IntegerSystem);

impl IntervalSystem {
    /// An unknown that is empty until something is included in it.
    pub fn unknown(&mut self) -> IntervalUnknown {
        IntervalUnknown { minus_lo: self.0.unknown(), hi: self.0.unknown() }
    }

    /// Makes `target` hold all of `source`.
    pub fn include(&mut self, target: IntervalUnknown, source: IntervalUnknown) {
        self.0.require(target.minus_lo, Term::Min(source.minus_lo, Extended::Infinity));
        self.0.require(target.hi, Term::Min(source.hi, Extended::Infinity));
    }

    /// An unknown that holds `values`.
    pub fn constant(&mut self, values: Interval) -> IntervalUnknown {
        self.define(&[], Term::Constant(upper(-values)), Term::Constant(upper(values)))
    }

    /// An unknown that holds `-x`.
    pub fn negation(&mut self, x: IntervalUnknown) -> IntervalUnknown {
        let result = self.unknown();
        self.include(result, x.mirrored());
        result
    }

    /// An unknown that holds `x + y`.
    pub fn sum(&mut self, x: IntervalUnknown, y: IntervalUnknown) -> IntervalUnknown {
        self.define(&[], Term::Sum(x.minus_lo, y.minus_lo), Term::Sum(x.hi, y.hi))
    }

    /// An unknown that holds the members of `x` that are in `filter`.
    pub fn meet(&mut self, x: IntervalUnknown, filter: Interval) -> IntervalUnknown {
        let reaches = |filter: Interval| filter.lo().map_or(Extended::LEAST_FINITE, Extended::Finite);
        let overlap = [(x.hi, reaches(filter)), (x.minus_lo, reaches(-filter))];
        self.define(&overlap, Term::Min(x.minus_lo, upper(-filter)), Term::Min(x.hi, upper(filter)))
    }

    /// An unknown that holds `x` once `witness` is not empty: a value that flows only if some point is reached.
    pub fn provided(&mut self, x: IntervalUnknown, witness: IntervalUnknown) -> IntervalUnknown {
        let [minus_lo, hi] = [x.minus_lo, x.hi].map(|bound| Term::Min(bound, Extended::Infinity));
        self.define(&[(witness.hi, Extended::LEAST_FINITE)], minus_lo, hi)
    }

    /// An unknown that holds `x * y`.
    pub fn product(&mut self, x: IntervalUnknown, y: IntervalUnknown) -> IntervalUnknown {
        // Multiplication is monotone on magnitudes only, so each sign is taken apart.
        let [xs, ys] = [x, y].map(|z| [z, z.mirrored()].map(|side| self.meet(side, Interval::at_least(0))));
        let result = self.unknown();
        for (x, y, target) in [
            (xs[0], ys[0], result),
            (xs[1], ys[1], result),
            (xs[0], ys[1], result.mirrored()),
            (xs[1], ys[0], result.mirrored()),
        ] {
            let inhabited = [x.minus_lo, x.hi, y.minus_lo, y.hi].map(|bound| (bound, Extended::LEAST_FINITE));
            self.0.require_if(&inhabited, target.minus_lo, Term::NegativeProduct(x.minus_lo, y.minus_lo));
            self.0.require_if(&inhabited, target.hi, Term::PositiveProduct(x.hi, y.hi));
        }
        result
    }

    /// The least solution, or `None` if it takes more than `budget` evaluations of an integer constraint.
    pub fn solve(&self, budget: usize) -> Option<Solution> {
        self.0.solve(budget)
    }

    fn define(&mut self, tests: &[(Unknown, Extended)], minus_lo: Term, hi: Term) -> IntervalUnknown {
        let result = self.unknown();
        self.0.require_if(tests, result.minus_lo, minus_lo);
        self.0.require_if(tests, result.hi, hi);
        result
    }
}

impl Solution {
    /// The value of an interval unknown.
    pub fn interval(&self, unknown: IntervalUnknown) -> Interval {
        let up_to = |bound| match self.value(bound) {
            Extended::MinusInfinity => Interval::BOTTOM,
            Extended::Finite(bound) => Interval::at_most(bound),
            Extended::Infinity => Interval::TOP,
        };
        up_to(unknown.hi).meet(&-up_to(unknown.minus_lo))
    }
}

fn upper(values: Interval) -> Extended {
    if values.is_bottom() { Extended::MinusInfinity } else { values.hi().map_or(Extended::Infinity, Extended::Finite) }
}
