//! The fact that would settle a possible overrun, in the program's own names.
//!
//! It is the goal that was not proved, with each counter replaced by its bound: for `a[i]` in a loop over `i < n`, it
//! is `n <= 16`. No verdict rests on it.

use super::Namer;
use super::fences::{Check, Fence};
use super::judge::{Judge, Side, room_at};
use super::spelling::Speller;
use crate::ir::program::Label;
use crate::ir::{Sum, Term, Value};
use crate::tuning::MISSING_FACT_VALUES;

/// The ends of its object that an access was not proved to keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ends {
    Start,
    End,
    Either,
}

#[derive(Clone, Debug)]
pub struct Missing {
    pub ends: Ends,
    /// A condition in C, such as `0 <= i && i <= 15`, if all its values have names.
    pub fact: Option<String>,
    /// The values that the fact is about, or that they are computed from. A pointer stands for its string.
    pub values: Vec<Label>,
}

impl Judge<'_> {
    pub fn missing(&self, check: &Check, fence: &Fence, namer: Namer) -> Missing {
        let (ends, sides) = match [Side::Low, Side::High].map(|side| self.has_failed(check, fence, side)) {
            [true, false] => (Ends::Start, &[Side::Low][..]),
            [false, true] => (Ends::End, &[Side::High][..]),
            _ => (Ends::Either, &[Side::Low, Side::High][..]),
        };
        let speller = Speller { body: self.body, namer };
        let rooms: Vec<_> = sides.iter().filter_map(|&side| self.room_without_counters(check, fence, side)).collect();
        let facts: Option<Vec<_>> = rooms.iter().map(|room| speller.spell_non_negative(room)).collect();
        let values = rooms.iter().rev().flat_map(Sum::terms).filter_map(|term| match term.0 {
            Term::Value(value, _) => Some(value),
            Term::Iteration(_) => None,
        });
        Missing {
            ends,
            fact: facts.filter(|facts| !facts.is_empty()).map(|facts| facts.join(" && ")),
            values: self.labelled_sources(values.collect(), speller),
        }
    }

    /// The bytes between an access and one end of its fence, at the worst bound of each counter that has one.
    fn room_without_counters(&self, check: &Check, fence: &Fence, side: Side) -> Option<Sum<Term>> {
        let room = self.analysis.expand_sum(&room_at(check, fence, side)?, check.block);
        let least = self.bound(&room, Side::Low, check.block, |value| self.analysis.recurrence(value).is_none());
        // A constant would not say what to change.
        Some(least.filter(|least| least.as_constant().is_none()).unwrap_or(room))
    }

    /// The nearest values with labels, among these and their inputs.
    fn labelled_sources(&self, mut values: Vec<Value>, speller: Speller) -> Vec<Label> {
        let mut labels = Vec::new();
        for next in 0..MISSING_FACT_VALUES {
            let Some(&value) = values.get(next) else { break };
            let label = self.body.labels[value].or_else(|| self.body.labels[speller.measured(value)?]);
            match label {
                Some(label) if !labels.contains(&label) => labels.push(label),
                Some(_) => {}
                None => values.extend(self.body.ir.values[value].op.inputs()),
            }
        }
        labels
    }
}
