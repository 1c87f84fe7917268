//! Linear constraints over the values of a function: the language of goals, invariants and assumptions.

use std::fmt::Write;

pub use octalias_domains::RelationKind;

use super::cfg::Loop;
use super::{Signedness, Sum, Value};

/// An integer that a constraint can speak of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    /// The bits of a value under one reading.
    Value(Value, Signedness),
    /// How many times the current run of a loop has taken a back edge.
    Iteration(Loop),
}

/// A sum, in mathematical integers, that is non-negative, zero, non-zero or a multiple.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    pub sum: Sum<Term>,
    pub kind: RelationKind,
}

impl Constraint {
    /// `0 <= sum`.
    pub(crate) fn non_negative(sum: Sum<Term>) -> Self {
        Self { sum, kind: RelationKind::NonNegative }
    }

    /// `low <= high`, unless a coefficient overflows.
    pub(crate) fn at_most(low: &Sum<Term>, high: &Sum<Term>) -> Option<Self> {
        high.minus(low).map(Self::non_negative)
    }

    /// The constraint as a person would write it, such as `i + 1 < len`.
    pub fn display(&self, name: &mut dyn FnMut(Term) -> String) -> String {
        self.sum.display_as(self.kind, name)
    }
}

impl Sum<Term> {
    /// The value under one reading.
    pub fn of(value: Value, signedness: Signedness) -> Self {
        Self::variable(Term::Value(value, signedness))
    }
}

impl<X: Copy + Ord> Sum<X> {
    /// The statement that the sum is of this kind.
    pub(crate) fn display_as(&self, kind: RelationKind, name: &mut dyn FnMut(X) -> String) -> String {
        let has = |sign: i64| self.terms().iter().any(|term| term.1.signum() == sign);
        let (relation, constant) = match kind {
            RelationKind::MultipleOf(modulus) => {
                let residue = (modulus - self.constant.rem_euclid(modulus)) % modulus;
                return format!("{} == {residue} (mod {modulus})", spell(self.terms().iter().copied(), 0, name));
            }
            RelationKind::NonNegative if self.constant < 0 && has(1) && has(-1) => ("<", self.constant + 1),
            RelationKind::NonNegative => ("<=", self.constant),
            RelationKind::Zero => ("==", self.constant),
            RelationKind::NonZero => ("!=", self.constant),
        };
        // The constant goes to a side that would be empty, or else to the side where it is positive.
        let on_left = has(1) && (!has(-1) || constant < 0);
        let side = |sign: i64| self.terms().iter().filter(move |t| t.1.signum() == sign).map(|&(x, c)| (x, c.abs()));
        let left = spell(side(-1), if on_left { constant.saturating_neg() } else { 0 }, name);
        let right = spell(side(1), if on_left { 0 } else { constant }, name);
        format!("{left} {relation} {right}")
    }

    /// The sum as a person would write it, such as `2 * n - i - 1`.
    pub fn display(&self, name: &mut dyn FnMut(X) -> String) -> String {
        let with = |sign: i64| self.terms().iter().copied().filter(move |term| term.1.signum() == sign);
        spell(with(1).chain(with(-1)), self.constant, name)
    }
}

fn spell<X>(terms: impl Iterator<Item = (X, i64)>, constant: i128, name: &mut dyn FnMut(X) -> String) -> String {
    let mut text = String::new();
    let mut push = |negative: bool, word: String| {
        let sign = match (text.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let _ = write!(text, "{sign}{word}");
    };
    for (x, c) in terms {
        push(c < 0, if c.abs() == 1 { name(x) } else { format!("{} * {}", c.abs(), name(x)) });
    }
    if constant != 0 {
        push(constant < 0, constant.unsigned_abs().to_string());
    }
    if text.is_empty() { "0".into() } else { text }
}
