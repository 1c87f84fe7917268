//! One rational interval for each variable: the non-relational domain of the thesis, section 2.4.6.
//!
//! If one interval is empty, all are.

use super::{LinearDomain, LinearForm, RationalInterval};
use crate::{Lattice, Thresholds};

/// A product of rational intervals.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntervalBox(Vec<RationalInterval>);

impl IntervalBox {
    /// Every point over the variables `0..variables`.
    pub fn top(variables: usize) -> Self {
        Self(vec![RationalInterval::TOP; variables])
    }

    fn set(&mut self, variable: usize, values: RationalInterval) {
        if values.is_bottom() {
            self.0.fill(values);
        } else if !self.is_bottom() {
            self.0[variable] = values;
        }
    }

    fn zip(&self, other: &Self, combine: impl Fn(&RationalInterval, &RationalInterval) -> RationalInterval) -> Self {
        assert_eq!(self.0.len(), other.0.len(), "boxes over different variables");
        self.0.iter().zip(&other.0).map(|(ours, theirs)| combine(ours, theirs)).collect()
    }
}

impl FromIterator<RationalInterval> for IntervalBox {
    fn from_iter<I: IntoIterator<Item = RationalInterval>>(ranges: I) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        if ranges.iter().any(Lattice::is_bottom) {
            ranges.fill(RationalInterval::BOTTOM);
        }
        Self(ranges)
    }
}

impl Lattice for IntervalBox {
    fn is_bottom(&self) -> bool {
        self.0.first().is_some_and(Lattice::is_bottom)
    }

    fn leq(&self, other: &Self) -> bool {
        self.join(other) == *other
    }

    fn join(&self, other: &Self) -> Self {
        self.zip(other, Lattice::join)
    }

    fn meet(&self, other: &Self) -> Self {
        self.zip(other, Lattice::meet)
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.zip(next, |old, new| old.widen(new, thresholds))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.zip(next, Lattice::narrow)
    }
}

impl LinearDomain for IntervalBox {
    fn range(&self, variable: usize) -> RationalInterval {
        self.0[variable].clone()
    }

    fn assign(&mut self, variable: usize, form: &LinearForm) {
        self.set(variable, form.eval(|x| self.range(x)));
    }

    fn assume_nonpositive(&mut self, form: &LinearForm) {
        let zero = RationalInterval::closed(0, 0);
        if form.eval(|x| self.range(x)).meet(&zero.and_below()).is_bottom() {
            return self.0.fill(RationalInterval::BOTTOM);
        }
        for (variable, coefficient) in form.terms().filter(|(_, coefficient)| !zero.leq(coefficient)) {
            let rest = form.eval(|x| if x == variable { zero.clone() } else { self.range(x) });
            let allowed = &(-&rest).and_below() * &coefficient.recip();
            self.set(variable, self.0[variable].meet(&allowed));
        }
    }
}
