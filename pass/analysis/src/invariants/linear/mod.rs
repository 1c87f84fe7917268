//! Linearisation (Miné's thesis, ch. 6 and 7.2): values as linear expressions over the values behind them.
//!
//! Wrap-around is handled here and nowhere else. Sums and products by constants are always linear *modulo* 2^width.
//! Such a [`Form`] is the value itself once its bounds fit the range of a reading, whether the operands' ranges
//! show it or a flag on a value that is not poison. Whatever is left stays a [`Term`], whose [`NonLinear`] tells the
//! fixpoint and the prover what it is.

mod form;
mod geometric;
mod non_linear;
mod recurrence;
mod relation;
mod stride;

use std::cell::Cell;

use octalias_domains::{Interval, Lattice};

pub(crate) use self::form::{Form, window};
pub(crate) use self::geometric::Tails;
pub(crate) use self::non_linear::{Arm, NonLinear};
pub(crate) use self::recurrence::Progression;
pub use self::recurrence::Recurrence;
use super::Invariants;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Signedness, Sum, Term, Value, Word};

/// Expands values as they are when one block runs.
///
/// Its methods take `defined`: whether the value is known not to be poison. The terms of the result then are not.
pub(crate) struct Lineariser<'a, 'f> {
    analysis: &'a Invariants<'f>,
    at: Block,
    ranges: Ranges,
    /// The earliest block with a value that tighter ranges might have let an expansion look through, by its position.
    stopped_in: Cell<usize>,
    /// How many more operations the current expansion may look through.
    fuel: u32,
    /// Bounds on sums that only flags or guards gave, and that the ranges of their terms do not imply.
    pub facts: Vec<(Sum<Term>, Interval)>,
}

/// What the ranges of values may draw on.
#[derive(Clone, Copy)]
enum Ranges {
    Invariants,
    /// Not on the invariants of this loop, which are being computed.
    Outside(Loop),
    Sweep,
}

impl<'f> Invariants<'f> {
    /// A sum that is congruent to `value` whenever `at` runs. It takes invariants only to rule out a wrap.
    fn congruent_sum(&self, value: Value, reading: Signedness, at: Block) -> Sum<Term> {
        self.lineariser(at).thriftily(|lineariser| lineariser.modular(value, reading, false).sum)
    }

    /// The linear expression that `value` equals whenever `at` runs and it is not poison.
    pub fn expand(&self, value: Value, reading: Signedness, at: Block) -> Sum<Term> {
        self.lineariser(at).exact(value, reading, true).sum
    }

    /// As [`Self::expand`], for each term of a sum.
    pub(crate) fn expand_sum(&self, sum: &Sum<Term>, at: Block) -> Sum<Term> {
        substitute(sum, |value, reading| Some(self.expand(value, reading, at)))
    }

    /// What a sum would be if none of its terms wrapped. That is good for a guess or a message, and for no proof.
    pub(crate) fn unwrapped(&self, sum: &Sum<Term>, at: Block) -> Sum<Term> {
        substitute(sum, |value, reading| match self.lineariser(at).shape(value, reading, true) {
            NonLinear::Wrapped(form) => Some(form.sum),
            _ => None,
        })
    }

    pub(crate) fn lineariser(&self, at: Block) -> Lineariser<'_, 'f> {
        self.lineariser_within(None, at)
    }

    /// A lineariser that asks for no invariant of the `open` loop, or of those inside it.
    pub(crate) fn lineariser_within(&self, open: Option<Loop>, at: Block) -> Lineariser<'_, 'f> {
        let ranges = open.map_or(Ranges::Invariants, Ranges::Outside);
        Lineariser { analysis: self, at, ranges, stopped_in: Cell::new(usize::MAX), fuel: 0, facts: Vec::new() }
    }
}

impl Lineariser<'_, '_> {
    /// For an expansion of which only the terms matter, not their bounds. It is tried without invariants first.
    pub fn thriftily<R>(mut self, expand: impl Fn(&mut Self) -> R) -> R {
        let cfg = &self.analysis.cfg;
        let end = if let Ranges::Outside(l) = self.ranges { cfg.position(cfg.header(l)) } else { usize::MAX };
        let mut cheap = Self { ranges: Ranges::Sweep, ..self.analysis.lineariser(self.at) };
        let result = expand(&mut cheap);
        if cheap.stopped_in.get() < end { expand(&mut self) } else { result }
    }

    fn stop_at(&self, value: Value) {
        let position = self.analysis.cfg.position(self.analysis.function.values[value].block);
        self.stopped_in.update(|earliest| earliest.min(position));
    }

    pub fn word(&self, value: Value) -> Word {
        let analysis = self.analysis;
        let l = match self.ranges {
            Ranges::Invariants => return analysis.range(value, self.at),
            Ranges::Outside(l) => l,
            Ranges::Sweep => return analysis.swept(value, self.at),
        };
        let swept = analysis.swept(value, self.at);
        let before = analysis.cfg.idom(analysis.cfg.header(l)).filter(|&entry| analysis.is_available(value, entry));
        before.map(|entry| analysis.range(value, entry).meet(&swept)).filter(|w| !w.is_bottom()).unwrap_or(swept)
    }

    fn width(&self, value: Value) -> u8 {
        self.analysis.function.values[value].width
    }

    fn constant(&self, value: Value, reading: Signedness) -> Option<i128> {
        self.analysis.function.as_constant(value, reading)
    }
}

/// Replaces the values of a sum for which `replacement` has a sum; none of them if a number would overflow.
pub(crate) fn substitute(
    sum: &Sum<Term>,
    mut replacement: impl FnMut(Value, Signedness) -> Option<Sum<Term>>,
) -> Sum<Term> {
    let add = |total: Sum<Term>, &(term, c): &(Term, i64)| {
        let replaced = if let Term::Value(value, reading) = term { replacement(value, reading) } else { None };
        total.add_scaled(&replaced.unwrap_or_else(|| Sum::variable(term)), c.into())
    };
    sum.terms().iter().try_fold(Sum::constant(sum.constant), add).unwrap_or_else(|| sum.clone())
}
