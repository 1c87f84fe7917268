//! Phis that advance by the same amount in each iteration.

use octalias_domains::Lattice;

use crate::invariants::Invariants;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Sum, Term, Value};

/// A phi that is `start + step * iteration`, modulo 2^width.
#[derive(Clone, Debug)]
pub struct Recurrence {
    pub of: Loop,
    pub start: Value,
    /// It does not change while the loop runs.
    pub step: Sum<Term>,
}

/// A recurrence, and whether it is one in the mathematical integers under the phi's own reading.
#[derive(Clone, Debug)]
pub(crate) struct Progression {
    pub recurrence: Recurrence,
    pub exact: bool,
}

impl Invariants<'_> {
    /// The closed form of a phi, whether or not it is poison.
    pub fn recurrence(&self, phi: Value) -> Option<Recurrence> {
        let l = self.cfg.natural_loop_at(self.function.values[phi].block)?;
        let (start, reading) = (self.input(phi, self.cfg.only_entry(l)?)?, self.reading(phi));
        let step_from = |latch: Block| {
            let step = self.congruent_sum(self.input(phi, latch)?, reading, latch).minus(&Sum::of(phi, reading))?;
            step.terms().iter().all(|term| self.is_invariant(term.0, l)).then_some(step)
        };
        let mut steps = self.cfg.latches(l).map(step_from);
        let step = steps.next()??;
        steps.all(|other| other.as_ref() == Some(&step)).then_some(Recurrence { of: l, start, step })
    }

    /// The closed form of a phi. If it is `defined`, so was each earlier value of it, since a sum passes poison on.
    pub(crate) fn progression(&self, phi: Value, defined: bool) -> Option<Progression> {
        if let Some(known) = self.progressions.borrow().get(&(phi, defined)) {
            return known.clone();
        }
        let found = self.find_progression(phi, defined, None);
        self.progressions.borrow_mut().insert((phi, defined), found.clone());
        found
    }

    /// Whether a phi goes up or down by a constant, and never wraps.
    pub(crate) fn is_plain_counter(&self, phi: Value, defined: bool) -> bool {
        self.progression(phi, defined).is_some_and(|found| found.exact && found.recurrence.step.terms().is_empty())
    }

    /// As [`Self::progression`], without the invariants of the `open` loop.
    pub(crate) fn find_progression(&self, phi: Value, defined: bool, open: Option<Loop>) -> Option<Progression> {
        let data = &self.function.values[phi];
        let l = self.cfg.natural_loop_at(data.block)?;
        let start = self.input(phi, self.cfg.only_entry(l)?)?;
        let reading = self.reading(phi);
        let step_from = |latch: Block| {
            let mut lineariser = self.lineariser_within(open, latch);
            let next = lineariser.modular(self.input(phi, latch)?, reading, defined);
            let step = next.sum.minus(&Sum::of(phi, reading))?;
            let invariant = step.terms().iter().all(|term| self.is_invariant(term.0, l));
            invariant.then(|| (step, next.bounds.leq(&reading.range(data.width))))
        };
        let mut steps = self.cfg.latches(l).map(step_from);
        let (step, mut exact) = steps.next()??;
        for other in steps {
            exact &= other.filter(|other| other.0 == step)?.1;
        }
        Some(Progression { recurrence: Recurrence { of: l, start, step }, exact })
    }
}
