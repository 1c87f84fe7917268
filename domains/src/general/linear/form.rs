//! Interval linear forms (thesis, sections 6.2.1, 6.2.2 and 6.2.5), and the domains that take them.
//!
//! No stored coefficient is zero, so equal forms have equal representations.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Neg, Sub};

use num_traits::Zero;

use super::{Rational, RationalInterval};
use crate::Lattice;

/// A domain over the variables `0..n` with transfer functions for interval linear forms.
///
/// In a domain of integers, an assignment keeps the executions in which the form's value is an integer.
pub trait LinearDomain: Lattice {
    /// An interval that holds every value of `variable`.
    fn range(&self, variable: usize) -> RationalInterval;

    /// Gives `variable` any value of `form`.
    fn assign(&mut self, variable: usize, form: &LinearForm);

    /// Keeps the points where some value of `form` is at most zero.
    ///
    /// For `form < 0`, add the open constant `(0, +inf)` to the form.
    fn assume_nonpositive(&mut self, form: &LinearForm);
}

/// `[a, b] + [a0, b0] * x0 + [a1, b1] * x1 + ...`: at each point, the set of its values for every choice of
/// coefficients.
///
/// ```
/// use octalias_domains::{LinearForm, RationalInterval};
///
/// let x = LinearForm::variable(0);
/// let form = x.clone() - x.scale(&RationalInterval::closed(0, 1)) + LinearForm::from(3);
/// assert_eq!(form.to_string(), "3 + [0, 1]*x0");
/// assert_eq!(form.eval(|_| RationalInterval::closed(2, 5)), RationalInterval::closed(3, 8));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct LinearForm {
    constant: RationalInterval,
    terms: BTreeMap<usize, RationalInterval>,
}

impl LinearForm {
    /// The form with the given constant and `(variable, coefficient)` terms. Repeated variables add up.
    pub fn new(constant: RationalInterval, terms: impl IntoIterator<Item = (usize, RationalInterval)>) -> Self {
        let mut form = Self::from(constant);
        for (variable, coefficient) in terms {
            let sum = match form.terms.remove(&variable) {
                Some(earlier) => &earlier + &coefficient,
                None => coefficient,
            };
            if !sum.as_point().is_some_and(Zero::is_zero) {
                form.terms.insert(variable, sum);
            }
        }
        form
    }

    /// One variable.
    pub fn variable(variable: usize) -> Self {
        Self::new(RationalInterval::closed(0, 0), [(variable, RationalInterval::closed(1, 1))])
    }

    /// The constant term.
    pub fn constant(&self) -> &RationalInterval {
        &self.constant
    }

    /// The variables, in increasing order, with their coefficients.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (usize, &RationalInterval)> + Clone {
        self.terms.iter().map(|(&variable, coefficient)| (variable, coefficient))
    }

    /// The coefficient of `variable`, which is zero if it does not occur.
    pub fn coefficient(&self, variable: usize) -> RationalInterval {
        self.terms.get(&variable).cloned().unwrap_or_else(|| RationalInterval::closed(0, 0))
    }

    /// The form times any member of `factor`.
    #[must_use]
    pub fn scale(&self, factor: &RationalInterval) -> Self {
        self.map(|coefficient| coefficient * factor)
    }

    /// An interval that holds the form's values when each variable is in its `range`: the thesis's iota.
    pub fn eval(&self, range: impl Fn(usize) -> RationalInterval) -> RationalInterval {
        self.terms()
            .fold(self.constant.clone(), |sum, (variable, coefficient)| &sum + &(coefficient * &range(variable)))
    }

    /// A form that holds this one's values and has only points as coefficients: the thesis's mu.
    #[must_use]
    pub fn quasi_linear(&self, range: impl Fn(usize) -> RationalInterval) -> Self {
        let middle = |coefficient: &RationalInterval| {
            let ends = coefficient.lo().zip(coefficient.hi());
            RationalInterval::point(
                ends.map_or_else(Rational::zero, |(lo, hi)| (lo + hi) / Rational::from_integer(2.into())),
            )
        };
        let middles = Self::new(RationalInterval::closed(0, 0), self.terms().map(|(x, c)| (x, middle(c))));
        Self::from((self.clone() - middles.clone()).eval(range)) + middles
    }

    /// Applies `change` to the constant and to each coefficient.
    pub(super) fn map(&self, change: impl Fn(&RationalInterval) -> RationalInterval) -> Self {
        Self::new(change(&self.constant), self.terms().map(|(variable, coefficient)| (variable, change(coefficient))))
    }
}

impl From<RationalInterval> for LinearForm {
    fn from(constant: RationalInterval) -> Self {
        Self { constant, terms: BTreeMap::new() }
    }
}

impl From<i128> for LinearForm {
    fn from(constant: i128) -> Self {
        RationalInterval::closed(constant, constant).into()
    }
}

impl Add for LinearForm {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(&self.constant + &other.constant, self.terms.into_iter().chain(other.terms))
    }
}

impl Neg for LinearForm {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|coefficient| -coefficient)
    }
}

impl Sub for LinearForm {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl fmt::Display for LinearForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show =
            |values: &RationalInterval| values.as_point().map_or_else(|| values.to_string(), Rational::to_string);
        write!(f, "{}", show(&self.constant))?;
        self.terms().try_for_each(|(variable, coefficient)| write!(f, " + {}*x{variable}", show(coefficient)))
    }
}

impl fmt::Debug for LinearForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
