//! The step of a cursor that an inner loop advances: `cursor = width * row + column`.
//!
//! The inner loop's exit suggests how far the cursor gets in one iteration of the outer one, up to a constant, which
//! any solution gives away. Induction then checks the guess.

use super::Analysis;
use super::context::{Context, Site};
use super::induction::{Kind, Lemma};
use super::simplex::{UNIT, Var};
use crate::ir::cfg::Loop;
use crate::ir::{Block, Sum, Term, Value};
use crate::tuning::INNER_EXITS_TRIED;

impl Context<'_, '_> {
    /// A guess at the step of a phi that has no closed form, if it is the start of one in `inner` that has.
    pub fn step_candidate(&self, phi: Value, l: Loop, inner: Loop) -> Option<Lemma> {
        let analysis = self.analysis;
        let (cfg, latch) = (&analysis.cfg, analysis.cfg.only_latch(l)?);
        (cfg.parent(inner) == Some(l) && analysis.progression(phi, true).is_none()).then_some(())?;
        let carried = analysis.phis(cfg.header(inner)).find_map(|cursor| {
            let (start, step) = analysis.constant_recurrence(cursor)?;
            (start.coefficient(analysis.term(phi)) == 1).then_some(step)
        })?;
        let exits = cfg.blocks(inner).iter().filter(|&&from| cfg.is_exiting(inner, from));
        let distance =
            exits.rev().take(INNER_EXITS_TRIED).find_map(|&from| analysis.distance(from, (inner, l), carried))?;

        let mut context = Context::new(analysis, self.budget);
        let rest = context.excess_over(phi, &distance, Site::outermost(latch))?;
        context.traverse(Site::outermost(latch), cfg.header(l));
        let sum = distance.offset(context.counterexample()?.simplex.estimate(&rest) / UNIT)?;
        analysis.keeps_poison(phi, l).then_some(Lemma { of: l, sum, strict: false, kind: Kind::StepOf(phi) })
    }

    /// By how much more than `step` a phi advances on the back edge from `latch`, if its next value is not poison.
    pub fn excess_over(&mut self, phi: Value, step: &Sum<Term>, latch: Site) -> Option<Sum<Var>> {
        let reading = self.analysis.reading(phi);
        let next = self.analysis.input(phi, latch.block)?;
        let [after, before] = [next, phi].map(|value| self.read(value, reading, latch, true));
        after.minus(&before)?.minus(&self.import(step, latch, false))
    }
}

impl Analysis<'_> {
    /// The start, expanded, and the step of a phi that advances by a constant.
    fn constant_recurrence(&self, phi: Value) -> Option<(Sum<Term>, i128)> {
        let recurrence = self.recurrence(phi)?;
        let start = self.lineariser(self.cfg.header(recurrence.of)).modular(recurrence.start, self.reading(phi), true);
        Some((start.sum, recurrence.step.as_constant().filter(|&step| step != 0)?))
    }

    /// `stride` times the iterations of `inner` until the test at `exit` turns, less a constant, if that is the same
    /// in each iteration of `outer`.
    fn distance(&self, exit: Block, (inner, outer): (Loop, Loop), stride: i128) -> Option<Sum<Term>> {
        let stays = *self.cfg.successors(exit).iter().find(|&&to| self.cfg.contains(inner, to))?;
        let test = self.lineariser(exit).constraints(*self.tests_on(exit, stays).first()?, true).pop()?;
        let gap = self.trace(&test.sum, exit, inner).pop()?;
        let counter = |&(term, c): &(Term, i64)| Some((term, c, self.as_phi_of(term, self.cfg.header(inner))?));
        let (term, c, counter) = gap.terms().iter().find_map(counter)?;
        let (start, step) = self.constant_recurrence(counter)?;
        let (first, speed) =
            (gap.without(term).add_scaled(&start, c.into())?.scale(stride)?, -step.checked_mul(c.into())?);
        let terms = first.terms().iter().map(|&(term, c)| (term, i128::from(c)));
        let is_steady = terms.clone().all(|(term, c)| c % speed == 0 && self.is_invariant(term, outer));
        Sum::from_terms(terms.map(|(term, c)| (term, c / speed)), 0).filter(|_| is_steady)
    }
}
