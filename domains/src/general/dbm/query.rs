//! The values of an interval linear form in a matrix (Miné's thesis, sections 3.5 and 4.4.1).

use std::ops::Bound;

use num_traits::{Signed, Zero};

use super::Dbm;
use super::number::Number;
use super::shape::{Edge, Shape, edge_of_sum, literal};
use crate::weak::Numbers;
use crate::{Lattice, LinearForm, Literal, Rational, RationalInterval};

/// The terms whose coefficient is one number, as literals with positive weights.
fn weighted_literals(form: &LinearForm) -> Vec<(Literal, Rational)> {
    let points = form.terms().filter_map(|(variable, coefficient)| Some((variable, coefficient.as_point()?)));
    points.map(|(variable, coefficient)| (signed(variable, coefficient), coefficient.abs())).collect()
}

pub(super) fn signed(variable: usize, coefficient: &Rational) -> Literal {
    if coefficient.is_negative() { Literal::minus(variable) } else { Literal::plus(variable) }
}

/// The sum of some literals, as a form.
pub(super) fn sum_of(literals: impl IntoIterator<Item = Literal>) -> LinearForm {
    let terms = literals.into_iter().map(|a| (a.variable(), RationalInterval::closed(a.sign(), a.sign())));
    LinearForm::new(RationalInterval::closed(0, 0), terms)
}

/// An edge, and the value of its difference at just the points where `form` is zero.
pub(super) fn as_equation<S: Shape>(form: &LinearForm) -> Option<(Edge, Number)> {
    let literals = weighted_literals(form);
    let (edge, weight) = match (form.terms().len(), literals.as_slice()) {
        (1, [(a, weight)]) => (edge_of_sum::<S>(*a, None)?, weight),
        (2, [(a, weight), (b, other)]) if weight == other => (edge_of_sum::<S>(*a, Some(*b))?, weight),
        _ => return None,
    };
    Some((edge, (-form.constant().as_point()? / weight).into()))
}

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    /// An interval that holds every value of `form`.
    ///
    /// Without holes it is the smallest one if the matrix can express the form's terms, up to a factor.
    pub fn bound(&self, form: &LinearForm) -> RationalInterval {
        self.check_form(form);
        let this = self.closed();
        if this.matrix.empty { RationalInterval::BOTTOM } else { this.evaluate(form) }
    }

    /// Whether `form` is known not to be zero at any point.
    pub fn is_nonzero(&self, form: &LinearForm) -> bool {
        let this = self.closed();
        !this.bound(form).contains(&Rational::zero())
            || as_equation::<S>(form).is_some_and(|(edge, value)| this.excludes(edge, &value))
    }

    /// Whether a point, with one coordinate for each variable, is a member.
    pub fn contains(&self, point: &[Rational]) -> bool {
        assert_eq!(point.len(), self.variables, "the point has the wrong number of coordinates");
        let value = |a: Literal| {
            let coordinate = Number::from(point[a.variable()].clone());
            if a.sign() > 0 { coordinate } else { -&coordinate }
        };
        let nodes: Vec<_> =
            (0..self.matrix.nodes()).map(|node| literal::<S>(node).map_or(Number::ZERO, value)).collect();
        let difference = |(from, to): Edge| &nodes[from] + &-&nodes[to];
        !self.matrix.empty
            && (!N::INTEGRAL || nodes.iter().all(Number::is_integer))
            && self.matrix.edges().all(|edge| self.matrix.upper(edge).is_none_or(|bound| difference(edge) <= *bound))
            && self.all_holes().all(|(edge, value)| difference(edge) != *value)
    }

    pub(super) fn check_form(&self, form: &LinearForm) {
        form.terms().for_each(|(variable, _)| self.check(variable));
    }

    /// Evaluates a form by the recorded bounds: term by term, and again with each pair of terms taken together.
    pub(super) fn evaluate(&self, form: &LinearForm) -> RationalInterval {
        let by_terms = |form: &LinearForm| form.eval(|variable| self.sum_range(Literal::plus(variable), None));
        let literals = weighted_literals(form);
        let mut range = by_terms(form);
        for (index, (a, a_weight)) in literals.iter().enumerate() {
            for (b, b_weight) in literals[..index].iter().filter(|(b, _)| edge_of_sum::<S>(*a, Some(*b)).is_some()) {
                let weight = RationalInterval::point(a_weight.min(b_weight).clone());
                let rest = form.clone() - sum_of([*a, *b]).scale(&weight);
                range = range.meet(&(&(&weight * &self.sum_range(*a, Some(*b))) + &by_terms(&rest)));
            }
        }
        range
    }

    /// The recorded range of `a + b`, or of `a` alone. An end with a hole on it is open.
    pub(super) fn sum_range(&self, a: Literal, b: Option<Literal>) -> RationalInterval {
        let Some(edge) = edge_of_sum::<S>(a, b) else { return RationalInterval::TOP };
        let end = |bound: Option<&Number>| match bound {
            None => Bound::Unbounded,
            Some(bound) if self.excludes(edge, bound) => Bound::Excluded(bound.to_rational()),
            Some(bound) => Bound::Included(bound.to_rational()),
        };
        RationalInterval::new(end(self.matrix.lower(edge).as_ref()), end(self.matrix.upper(edge)))
    }
}
