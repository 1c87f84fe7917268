//! From expressions to interval linear forms (thesis, sections 6.2.3, 6.2.4, 6.2.6 and 7.4.3).
//!
//! At each point within the given ranges, the form's values include the expression's.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound;

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::expr::{Binary, Folded, Unary};
use super::{Expr, LinearForm, Rational, RationalInterval};
use crate::Lattice;
use crate::float::Format;
use crate::tuning::MAX_WEIGHT_SETS;

/// How to choose the factor of a product that is replaced by its range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// The one with the narrower range.
    IntervalSize,
    /// The one whose range is narrower in proportion to its magnitude.
    RelativeSize,
    /// The one whose variables occur less often in the expression, and so have less to cancel against.
    /// Ties go by relative size.
    Simplification,
    /// The one made of weights: the fewest variables without which all monomials have one degree, as `t` in
    /// `t*a + (1 - t)*b`. Ties go by simplification.
    #[default]
    Homogeneity,
}

impl Expr {
    /// A linear form that holds the expression's values wherever each variable is within its `range`.
    ///
    /// ```
    /// use octalias_domains::RationalInterval;
    /// use octalias_domains::linear::{Expr, Strategy};
    ///
    /// let [t, a, b] = [0, 1, 2].map(Expr::variable);
    /// let blend = t.clone() * a - t * b.clone() + b;
    /// let form = blend.linearise(Strategy::Homogeneity, |x| RationalInterval::closed(0, [1, 10, 20][x]));
    /// assert_eq!(form.to_string(), "0 + [0, 1]*x1 + [0, 1]*x2");
    /// ```
    pub fn linearise(&self, strategy: Strategy, range: impl Fn(usize) -> RationalInterval) -> LinearForm {
        self.linearised(strategy, range).form
    }

    /// Linearises, and evaluates in intervals on the way: each is sharper than the other somewhere.
    pub(super) fn linearised(&self, strategy: Strategy, range: impl Fn(usize) -> RationalInterval) -> Linearised {
        let weights = if strategy == Strategy::Homogeneity { self.weights() } else { Vec::new() };
        self.fold(|node: Folded<'_, Linearised>| {
            let (form, values) = match node {
                Folded::Variable(variable) => (LinearForm::variable(variable), range(variable)),
                Folded::Constant(values) => (values.clone().into(), values.clone()),
                Folded::Unary(Unary::Neg, x) => (-x.form, -&x.values),
                Folded::Unary(Unary::Floor, x) => (x.form + floor_error().into(), image(&x.values, Rational::floor)),
                Folded::Unary(Unary::Trunc, x) => (x.form + trunc_error(&x.values), image(&x.values, Rational::trunc)),
                Folded::Unary(Unary::Round(format), x) => rounded(x, format),
                Folded::Binary(Binary::Add, x, y) => (x.form + y.form, &x.values + &y.values),
                Folded::Binary(Binary::Sub, x, y) => (x.form - y.form, &x.values - &y.values),
                Folded::Binary(Binary::Div, x, y) => (x.form.scale(&y.values.recip()), &x.values * &y.values.recip()),
                Folded::Binary(Binary::Mul, x, y) => {
                    let values = &x.values * &y.values;
                    let form = match self.rank(strategy, &weights, &x, &y) {
                        _ if x.is_made_of(&weights) && y.is_made_of(&weights) => values.clone().into(),
                        Ordering::Greater => x.form.scale(&y.values),
                        _ => y.form.scale(&x.values),
                    };
                    (form, values)
                }
            };
            Linearised { values: values.meet(&form.eval(&range)), form }
        })
    }

    /// Puts first the factor that is better replaced by its range.
    fn rank(&self, strategy: Strategy, weights: &[usize], left: &Linearised, right: &Linearised) -> Ordering {
        let key = |factor: &Linearised| {
            let variables = || factor.form.terms().map(|term| term.0);
            let occurrences = match strategy {
                Strategy::IntervalSize | Strategy::RelativeSize => 0,
                _ => self.variables().filter(|&x| variables().any(|y| x == y)).count(),
            };
            let size = factor.values.lo().zip(factor.values.hi()).and_then(|(lo, hi)| match strategy {
                Strategy::IntervalSize => Some(hi - lo),
                _ => Some((lo + hi).abs()).filter(|sum| !sum.is_zero()).map(|sum| (hi - lo) / sum),
            });
            // Nothing is lost by flattening a constant or a factor with one value.
            let loses = variables().len() > 0 && factor.values.as_point().is_none();
            (loses, !factor.is_made_of(weights), occurrences, size.is_none(), size)
        };
        key(left).cmp(&key(right))
    }

    /// A smallest set of variables that makes the expression homogeneous when they count as constants.
    fn weights(&self) -> Vec<usize> {
        let variables: BTreeSet<_> = self.variables().collect();
        let mut sets = vec![Vec::new()];
        let mut next = 0;
        while let Some(set) = sets.get(next).cloned() {
            if self.degree(&set).is_some_and(|degree| degree > 0) {
                return set;
            }
            let later = variables.range(set.last().map_or(0, |last| last + 1)..);
            let room = MAX_WEIGHT_SETS - sets.len();
            sets.extend(later.take(room).map(|&variable| [&set[..], &[variable]].concat()));
            next += 1;
        }
        Vec::new()
    }

    /// The degree that all monomials have in the variables outside `weights`, if they agree.
    fn degree(&self, weights: &[usize]) -> Option<usize> {
        self.fold(|node: Folded<'_, Option<usize>>| match node {
            Folded::Variable(variable) => Some(usize::from(!weights.contains(&variable))),
            Folded::Constant(_) => Some(0),
            Folded::Unary(_, degree) | Folded::Binary(Binary::Div, degree, _) => degree,
            Folded::Binary(Binary::Mul, left, right) => Some(left? + right?),
            Folded::Binary(Binary::Add | Binary::Sub, left, right) => left.filter(|_| left == right),
        })
    }
}

/// Two enclosures of the values of one expression.
pub(super) struct Linearised {
    pub form: LinearForm,
    pub values: RationalInterval,
}

impl Linearised {
    /// Whether the form has variables, and none but `weights`.
    fn is_made_of(&self, weights: &[usize]) -> bool {
        self.form.terms().len() > 0 && self.form.terms().all(|(x, _)| weights.contains(&x))
    }
}

/// An interval that holds the image of `values` under a monotone function.
fn image(values: &RationalInterval, function: impl Fn(&Rational) -> Rational) -> RationalInterval {
    RationalInterval::between(values.lo().map(&function), values.hi().map(&function))
}

/// The values of `floor(x) - x`.
fn floor_error() -> RationalInterval {
    RationalInterval::new(Bound::Excluded(-Rational::one()), Bound::Included(Rational::zero()))
}

/// The values of `trunc(x) - x` for `x` in `values`.
fn trunc_error(values: &RationalInterval) -> LinearForm {
    let nonpositive = RationalInterval::closed(0, 0).and_below();
    let error = |values: &RationalInterval| {
        if values.leq(&nonpositive) { RationalInterval::closed(0, 0) } else { floor_error() }
    };
    error(values).join(&-&error(&-values)).into()
}

/// Adds the relative and the absolute error of rounding (definitions 7.4.1 and 7.4.2).
///
/// The thesis adds the relative errors of both operands of a sum. That of the sum itself is never larger.
fn rounded(exact: Linearised, format: Format) -> (LinearForm, RationalInterval) {
    let around_zero =
        |radius: f64| RationalInterval::between(Rational::from_float(-radius), Rational::from_float(radius));
    if !exact.values.leq(&around_zero(format.greatest())) {
        return (RationalInterval::TOP.into(), RationalInterval::TOP);
    }
    let error = exact.form.scale(&around_zero(format.epsilon())) + around_zero(format.least_positive()).into();
    // Rounding never passes a number of the format, which the error terms cannot express.
    let round_up = |bound: &Rational| {
        let nearest = format.nearest(bound.to_f64()?);
        let mut candidates = [nearest, format.next_up(nearest)].into_iter().filter_map(Rational::from_float);
        candidates.find(|candidate| candidate >= bound)
    };
    let lo = (-&exact.values).hi().and_then(round_up).map(|bound| -bound);
    (exact.form + error, RationalInterval::between(lo, exact.values.hi().and_then(round_up)))
}
