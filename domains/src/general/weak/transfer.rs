//! Assignments and tests of interval linear forms on a constraint matrix (thesis, definition 5.3.5).
//!
//! Each new entry is a form minus one or two variables, evaluated in the basis. That is exact for `x = y + C`,
//! `x = x + C` and `x - y in C`, so these need no rule of their own.

use num_traits::{One, Zero};

use super::{Basis, ConstraintMatrix, Numbers};
use crate::{Lattice, LinearDomain, LinearForm, Rational, RationalInterval};

impl<B: Basis> ConstraintMatrix<B> {
    /// Keeps the points where some value of `form` is zero.
    ///
    /// A congruence learns from this what it cannot learn from two inequalities.
    pub fn assume_zero(&mut self, form: &LinearForm) {
        self.close();
        let before = self.clone();
        let nodes: Vec<_> = [0].into_iter().chain(form.terms().map(|(x, _)| self.node(x))).collect();
        for &i in &nodes {
            for &j in &nodes {
                self.constrain(i, j, &before.evaluate(&(node_form(j) - node_form(i) - form.clone())));
            }
        }
    }

    /// Keeps the points from which assigning `form` to `variable` can lead into `self`.
    pub fn assign_backward(&mut self, variable: usize, form: &LinearForm) {
        self.close();
        let after = self.clone();
        let node = self.node(variable);
        self.forget(variable);
        let nodes: Vec<_> = [0].into_iter().chain(form.terms().map(|(x, _)| self.node(x))).collect();
        for other in (0..=self.variables()).filter(|&other| other != node) {
            // `form - other` was in `known`, so `j - other` was in `known + (j - form)`.
            let known = after.entry(other, node);
            for &j in &nodes {
                self.constrain(other, j, &known.plus(&self.evaluate(&(node_form(j) - form.clone()))));
            }
        }
    }

    /// The values of `form` that are numbers of the basis. The matrix must be closed.
    fn evaluate(&self, form: &LinearForm) -> B {
        // Over the integers the basis takes the terms that are sure to be integers; the sum of the rest is one too.
        let mut exact = Vec::new();
        let mut rest = form.constant().clone();
        for (x, coefficient) in form.terms() {
            match coefficient.as_point().filter(|factor| factor.is_integer() || !B::Numbers::INTEGRAL) {
                Some(factor) => exact.push((self.node(x), factor)),
                None => rest = &rest + &(coefficient * &self.entry(0, self.node(x)).hull()),
            }
        }
        let mut sum = B::enclose(&rest);
        while let Some((j, factor)) = exact.pop() {
            // A term with the opposite coefficient makes a difference, of which the matrix knows more.
            let partner = exact.iter().position(|&(_, other)| (other + factor).is_zero());
            let i = partner.map_or(0, |at| exact.remove(at).0);
            sum = sum.plus(&self.entry(i, j).times(factor));
        }
        sum
    }
}

fn node_form(node: usize) -> LinearForm {
    node.checked_sub(1).map_or_else(|| LinearForm::from(0), LinearForm::variable)
}

impl<B: Basis> LinearDomain for ConstraintMatrix<B> {
    fn range(&self, variable: usize) -> RationalInterval {
        self.value(variable).hull()
    }

    fn assign(&mut self, variable: usize, form: &LinearForm) {
        self.close();
        let column = (0..=self.variables()).map(|i| self.evaluate(&(form.clone() - node_form(i)))).collect();
        self.replace(self.node(variable), column);
    }

    fn assume_nonpositive(&mut self, form: &LinearForm) {
        let slack = -&RationalInterval::closed(0, 0).and_below();
        let form = form.clone() + slack.into();
        self.assume_zero(&form);
        // `c*x + rest <= 0` also bounds `x`, which the unit differences above miss unless `c` is 1 or -1.
        for (_, coefficient) in form.terms() {
            let scaled = |factor: &&Rational| !factor.is_one() && !(-*factor).is_one();
            if coefficient.as_point().filter(scaled).is_some() && !self.is_bottom() {
                self.assume_zero(&form.scale(&coefficient.recip()));
            }
        }
    }
}
