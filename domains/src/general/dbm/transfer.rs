//! Tests, assignments and backward assignments (Miné's thesis, sections 3.6 and 4.4).
//!
//! All are built on one test, that of definition 3.6.6: where `form <= 0`, a difference is at most itself minus any
//! positive multiple of `form`, and terms cancel in that. An assignment is an equation with a spare variable.
//! Each is exact when the matrix can express the form.

use std::collections::BTreeSet;
use std::ops::Bound;

use num_traits::{Signed, Zero};

use super::Dbm;
use super::number::Number;
use super::query::{as_equation, signed, sum_of};
use super::shape::{Edge, Shape, ZERO, edge_of_sum, summands};
use crate::weak::Numbers;
use crate::{Lattice, LinearDomain, LinearForm, Literal, Rational, RationalInterval};

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    /// Keeps the points where some value of `form` is zero.
    pub fn assume_zero(&mut self, form: &LinearForm) {
        self.assume_nonpositive(form);
        self.assume_nonpositive(&-form.clone());
    }

    /// Keeps the points where some value of `form` is not zero. With no room for a hole, it can still move a bound.
    pub fn assume_nonzero(&mut self, form: &LinearForm) {
        self.check_form(form);
        self.close();
        if let Some((edge, value)) = as_equation::<S>(form) {
            self.exclude(edge, value);
            return self.normalise();
        }
        let positive = RationalInterval::new(Bound::Excluded(Rational::zero()), Bound::Unbounded);
        let [below, above] = [form.clone(), -form.clone()].map(|side| {
            let mut case = self.clone();
            case.assume_nonpositive(&(side + positive.clone().into()));
            case
        });
        *self = below.join(&above);
    }

    /// Replaces the points by those from which `variable = form` can lead to one of them.
    ///
    /// ```
    /// use octalias_domains::dbm::{Integers, Octagon};
    /// use octalias_domains::{LinearDomain, LinearForm};
    ///
    /// // What must hold before x = 3 - y, for x <= z to hold after it?
    /// let [x, y, z] = [0, 1, 2].map(LinearForm::variable);
    /// let mut state = Octagon::<Integers>::top(3);
    /// state.assume_nonpositive(&(x - z));
    /// state.assign_backward(0, &(LinearForm::from(3) - y));
    /// assert_eq!(state.to_string(), "x1 + x2 >= 3");
    /// ```
    pub fn assign_backward(&mut self, variable: usize, form: &LinearForm) {
        self.check(variable);
        self.check_form(form);
        let spare = self.variables;
        let others = (0..spare).map(|old| (old != variable).then_some(old));
        let mut both = self.rearranged(&others.chain([Some(variable)]).collect::<Vec<_>>());
        both.assume_zero(&(LinearForm::variable(spare) - form.clone()));
        *self = both.rearranged(&(0..spare).map(Some).collect::<Vec<_>>());
    }

    /// Records that a difference is at most some member of `range`.
    fn cap(&mut self, edge: Edge, range: &RationalInterval) {
        self.matrix.empty |= range.is_bottom();
        if let Some(hi) = range.hi() {
            self.matrix.tighten(edge, hi.clone().into());
            if !range.contains(hi) {
                self.exclude(edge, Number::from(hi.clone()));
            }
        }
    }
}

/// The edges on which a test can tell more than closure then finds, each with a weight at which a term cancels.
fn cancelling_edges<S: Shape>(form: &LinearForm) -> BTreeSet<(Edge, Rational)> {
    let ends = form.terms().flat_map(|(variable, coefficient)| {
        let ends = coefficient.lo().into_iter().chain(coefficient.hi()).filter(|end| !end.is_zero());
        ends.map(move |end| (signed(variable, end), end.abs()))
    });
    let ends: BTreeSet<(Literal, Rational)> = ends.collect();
    let mut edges = BTreeSet::from([((ZERO, ZERO), Rational::from_integer(1.into()))]);
    for (a, weight) in &ends {
        let partners = ends.iter().map(|&(b, _)| b).filter(|b| b.variable() != a.variable());
        let sums = partners.filter_map(|b| edge_of_sum::<S>(b.min(*a), Some(b.max(*a))));
        edges.extend(sums.chain(edge_of_sum::<S>(*a, None)).map(|edge| (edge, weight.clone())));
    }
    edges
}

impl<S: Shape, N: Numbers, const HOLES: usize> LinearDomain for Dbm<S, N, HOLES> {
    fn range(&self, variable: usize) -> RationalInterval {
        self.bound(&LinearForm::variable(variable))
    }

    fn assign(&mut self, variable: usize, form: &LinearForm) {
        self.check(variable);
        self.check_form(form);
        let spare = self.variables;
        let mut both = self.rearranged(&(0..spare).map(Some).chain([None]).collect::<Vec<_>>());
        both.assume_zero(&(LinearForm::variable(spare) - form.clone()));
        *self =
            both.rearranged(&(0..spare).map(|old| Some(if old == variable { spare } else { old })).collect::<Vec<_>>());
    }

    fn assume_nonpositive(&mut self, form: &LinearForm) {
        self.check_form(form);
        self.close();
        if self.matrix.empty {
            return;
        }
        for (edge, weight) in cancelling_edges::<S>(form) {
            let rest = sum_of(summands::<S>(edge)) - form.scale(&RationalInterval::point(weight.recip()));
            self.cap(edge, &self.evaluate(&rest));
        }
        self.normalise();
    }
}
