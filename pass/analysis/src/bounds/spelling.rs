//! Spells a number of bytes as source text, in elements: `4 * n - 4` bytes are `n - 1` integers.

use super::Namer;
use crate::ir::Signedness::Signed;
use crate::ir::program::{Body, Event};
use crate::ir::{BinaryOp, Op, RelationKind, Sum, Term, Value};
use crate::tuning::SPELLED_FACTORS;

#[derive(Clone, Copy)]
pub(super) struct Speller<'a> {
    pub body: &'a Body,
    pub namer: Namer<'a>,
}

impl Speller<'_> {
    /// Whether a sum is a whole number of units.
    pub fn is_whole(self, bytes: &Sum<Term>, unit: i128) -> bool {
        self.in_units(bytes, unit).is_some() && bytes.constant % unit == 0
    }

    /// The number of units, with the constant rounded down, if each term has a name and is a multiple of the unit.
    pub fn spell(self, bytes: &Sum<Term>, unit: i128) -> Option<String> {
        let sum = self.in_units(bytes, unit)?;
        let is_alone = matches!(sum.terms(), [(_, 1)]) && sum.constant == 0;
        self.is_named(&sum).then(|| sum.display(&mut |term| self.name(term, is_alone).unwrap_or_default()))
    }

    /// That a sum is not negative, in the greatest unit that divides its terms: `60 - 4 * i` gives `i <= 15`.
    pub fn spell_non_negative(self, bytes: &Sum<Term>) -> Option<String> {
        let sum = self.in_units(bytes, self.in_units(bytes, 1)?.content().into())?;
        let name = &mut |term| self.name(term, false).unwrap_or_default();
        self.is_named(&sum).then(|| sum.display_as(RelationKind::NonNegative, name))
    }

    /// The address of the string that a value is the length of.
    pub fn measured(self, length: Value) -> Option<Value> {
        self.body.all_events().find_map(|(_, event)| match *event {
            Event::Measure { address, result, .. } if result == length => Some(address),
            _ => None,
        })
    }

    fn is_named(self, sum: &Sum<Term>) -> bool {
        sum.terms().iter().all(|term| self.name(term.0, true).is_some())
    }

    /// A term without its constant factors. One that stands alone needs no brackets.
    fn name(self, term: Term, is_alone: bool) -> Option<String> {
        let factors = self.factors(term)?.1;
        let labelled = |value| (self.namer)(self.body.labels[value]?);
        let name = |&factor: &Value| {
            let name = labelled(factor).or_else(|| Some(format!("strlen({})", labelled(self.measured(factor)?)?)))?;
            Some(if is_compound(&name) && (!is_alone || factors.len() > 1) { format!("({name})") } else { name })
        };
        Some(factors.iter().map(name).collect::<Option<Vec<_>>>()?.join(" * "))
    }

    /// A sum in which a product stands for its factors other than constants.
    fn in_units(self, bytes: &Sum<Term>, unit: i128) -> Option<Sum<Term>> {
        let scaled = |&(term, coefficient): &(Term, i64)| {
            let bytes = self.factors(term)?.0.checked_mul(coefficient.into())?;
            (bytes.checked_rem(unit)? == 0).then(|| (term, bytes / unit))
        };
        let terms: Vec<_> = bytes.terms().iter().map(scaled).collect::<Option<_>>()?;
        Sum::from_terms(terms, bytes.constant.checked_div_euclid(unit)?)
    }

    /// A term as a constant times other values.
    fn factors(self, term: Term) -> Option<(i128, Vec<Value>)> {
        let Term::Value(value, _) = term else { return None };
        let (ir, mut constant, mut factors, mut stack) = (&self.body.ir, 1i128, Vec::new(), vec![value]);
        for fuel in (0..2 * SPELLED_FACTORS).rev() {
            let Some(value) = stack.pop() else { break };
            match (ir.as_constant(value, Signed), &ir.values[value].op) {
                (Some(factor), _) => constant = constant.checked_mul(factor)?,
                (_, &Op::Binary(BinaryOp::Mul, _, a, b)) if fuel > stack.len() + 2 => stack.extend([b, a]),
                _ => factors.push(value),
            }
        }
        Some((constant, factors)).filter(|(_, factors)| !factors.is_empty())
    }
}

/// Whether an expression has an operator outside all brackets.
pub(super) fn is_compound(text: &str) -> bool {
    let mut depth = 0;
    text.contains(|c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth == 0 && c == ' '
    })
}
