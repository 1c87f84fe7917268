//! What holds of a phi whichever way its block was entered: invariants, closed forms and lemmas.

use octalias_domains::Interval;
use smallvec::smallvec;

use super::context::{Atom, Context, Site};
use super::induction::Kind;
use super::search::Cases;
use super::simplex::{Reasons, UNIT, Var};
use crate::invariants::bloom::SourceFilter;
use crate::invariants::linear::{Progression, Tails};
use crate::ir::cfg::Loop;
use crate::ir::{RelationKind, Sum, Term, Value};
use crate::tuning::{CONTROL_PHIS, PHI_RING};

/// A phi that each iteration scales, and the number of its iteration.
#[derive(Clone)]
pub(super) struct Scaled {
    phi: Sum<Var>,
    iteration: Sum<Var>,
    tails: Tails,
    reasons: Reasons,
}

impl Context<'_, '_> {
    pub fn assume_invariants(&mut self, atom: Atom, phi: Value) {
        for relation in self.analysis.invariant_relations(phi) {
            let sum = self.import(&relation.sum, atom.site, false);
            match relation.kind {
                RelationKind::NonNegative => self.defer(sum, Interval::at_least(0)),
                kind => self.assume(sum, kind),
            }
        }
    }

    /// Ties a phi to its start and to the number of iterations, if its step is invariant or at least bounded.
    pub fn assume_closed_form(&mut self, atom: Atom, phi: Value, l: Loop) -> Option<()> {
        let analysis = self.analysis;
        let (reading, width) = (analysis.reading(phi), analysis.function.values[phi].width);
        let start = analysis.input(phi, analysis.cfg.only_entry(l)?)?;
        let (travelled, exact, defined) = match analysis.progression(phi, atom.defined) {
            Some(Progression { recurrence, exact }) => {
                // In the first iteration the step has not been added yet, and may be poison although the phi is not.
                let step = self.import(&recurrence.step, atom.site, false);
                let iteration = self.counter(l, atom.frame);
                (self.multiply(&step, &iteration)?, exact, atom.defined)
            }
            None if let Some(ring) = self.ring(phi, l) => return self.assume_rotation(atom, &ring, l),
            None if let Some(tails) = analysis.tails(phi, atom.defined) => {
                let (phi, iteration) = (Sum::variable(atom.var), self.counter(l, atom.frame));
                self.scaled.push(Scaled { phi, iteration, tails, reasons: self.reasons });
                self.reach_controls(l, atom.site);
                return Some(());
            }
            None => {
                let stride = analysis.stride(phi, l)?;
                let (iteration, travelled) = (self.counter(l, atom.frame), Sum::variable(self.simplex.variable()));
                self.relate(&travelled, &iteration.scale(stride.lo()?)?, Interval::at_least(0));
                self.relate(&travelled, &iteration.scale(stride.hi()?)?, Interval::at_most(0));
                (travelled, false, false)
            }
        };
        // Whether it wraps, and where it ends, depends on how long the loop runs.
        if !exact || !analysis.cfg.contains(l, atom.site.block) {
            self.reach_counter(l, atom.site);
        }
        self.reach_controls(l, atom.site);
        let closed = self.read(start, reading, atom.site, defined).plus(&travelled)?;
        self.wrap(
            &Sum::variable(atom.var),
            &closed,
            if exact { reading.range(width) } else { Interval::TOP },
            reading,
            width,
        );
        Some(())
    }

    fn assume_step(&mut self, atom: Atom, phi: Value, step: &Sum<Var>, l: Loop) -> Option<()> {
        let start = self.analysis.input(phi, self.analysis.cfg.only_entry(l)?)?;
        let (start, iteration) =
            (self.read(start, self.analysis.reading(phi), atom.site, true), self.counter(l, atom.frame));
        let closed = start.plus(&self.multiply(step, &iteration)?)?;
        self.relate(&Sum::variable(atom.var), &closed, Interval::ZERO);
        self.reach_counter(l, atom.site);
        Some(())
    }

    /// Brings in a counter of a loop, and with it the tests that tell how long the loop runs.
    fn reach_counter(&mut self, l: Loop, site: Site) {
        let analysis = self.analysis;
        let counts = |&phi: &Value| {
            analysis.usage.steers(phi) && analysis.is_plain_counter(phi, analysis.is_defined(phi, site.block))
        };
        if let Some(counter) = analysis.phis(analysis.cfg.header(l)).find(counts) {
            self.atom(analysis.term(counter), site, false);
        }
    }

    /// Brings in the phis that decide how long a loop runs, as `i` does for `p` in `for (i = 0; i < 6; i++) *p++ = i`.
    fn reach_controls(&mut self, l: Loop, site: Site) {
        let (analysis, cfg) = (self.analysis, &self.analysis.cfg);
        let ends = cfg.only_latch(l).into_iter().chain([cfg.header(l)]).filter(|&block| cfg.is_exiting(l, block));
        let tested = ends.filter_map(|block| analysis.function.blocks[block].terminator.tested());
        let tested = tested.fold(SourceFilter::EMPTY, |all, value| all | analysis.usage.filter(value));
        let controls = |&phi: &Value| {
            let defined = analysis.is_defined(phi, site.block);
            analysis.usage.filter(phi).meets(tested)
                && (analysis.is_plain_counter(phi, defined) || analysis.tails(phi, defined).is_some())
        };
        for phi in analysis.phis(cfg.header(l)).filter(controls).take(CONTROL_PHIS) {
            self.atom(analysis.term(phi), site, false);
        }
    }

    /// If the solution has a scaled phi where it cannot be that late: the iteration is earlier, or the phi elsewhere.
    pub fn broken_tail(&self) -> Option<Cases> {
        self.scaled.iter().find_map(|Scaled { phi, iteration, tails, reasons }| {
            let reached = (0..=self.simplex.estimate(iteration) / UNIT).zip(tails.iter().copied());
            let broken: Vec<_> = reached.filter(|&(_, tail)| !self.satisfies(&(phi.clone(), tail))).collect();
            // The middle one makes a binary search of it.
            let &(k, tail) = broken.get(broken.len() / 2)?;
            let cases = vec![smallvec![(iteration.clone(), Interval::at_most(k - 1))], smallvec![(phi.clone(), tail)]];
            Some(Cases { cases, reasons: *reasons, forced: false })
        })
    }

    /// The phis whose values a phi takes in turn, from its own on, if they only pass them round.
    fn ring(&self, phi: Value, l: Loop) -> Option<Vec<Value>> {
        let (analysis, latch) = (self.analysis, self.analysis.cfg.only_latch(l)?);
        let next = |&member: &Value| {
            let is_phi = analysis.function.values[member].block == analysis.cfg.header(l);
            analysis.input(member, latch).filter(|_| is_phi)
        };
        let mut ring: Vec<_> = std::iter::successors(Some(phi), next).take(PHI_RING + 1).collect();
        ring.truncate(1 + ring[1..].iter().position(|&member| member == phi)?);
        Some(ring)
    }

    /// Buffers that take turns: in each iteration the phi has the start of another member of its ring.
    fn assume_rotation(&mut self, atom: Atom, ring: &[Value], l: Loop) -> Option<()> {
        let (Term::Value(_, reading), entry) = (atom.term, self.analysis.cfg.only_entry(l)?) else { return None };
        let (iteration, length) = (self.counter(l, atom.frame), ring.len() as i128);
        let turn = iteration.add_scaled(&self.floor(&iteration, length)?, -length)?;
        let cases = (0..).zip(ring).map(|(index, &member)| {
            let start = self.read(self.analysis.input(member, entry)?, reading, atom.site, false);
            Some(smallvec![
                (turn.clone(), Interval::point(index)),
                (Sum::variable(atom.var).minus(&start)?, Interval::ZERO)
            ])
        });
        let cases: Vec<_> = cases.collect::<Option<_>>()?;
        self.either(cases);
        Some(())
    }

    /// Adds the waiting lemmas whose proviso is now known to hold. Says whether there were any.
    pub fn apply_lemmas(&mut self) -> bool {
        let mut applied = false;
        for (lemma, atom) in std::mem::take(&mut self.lemmas) {
            let covered = |term: &Term| lemma.strict || !self.analysis.is_invariant(*term, lemma.of);
            let reasons = lemma
                .terms(self.analysis)
                .filter(covered)
                .try_fold(atom.reasons, |all, term| Some(all | self.reasons_defined(term, atom.site)?));
            match reasons {
                Some(reasons) => {
                    self.reasons = reasons;
                    let sum = self.import(&lemma.sum, atom.site, false);
                    match lemma.kind {
                        Kind::StepOf(phi) => _ = self.assume_step(atom, phi, &sum, lemma.of),
                        Kind::NonNegative => self.constrain(&sum, Interval::at_least(0)),
                        Kind::NonNegativeLater => {
                            let first = smallvec![(self.counter(lemma.of, atom.frame), Interval::ZERO)];
                            self.either([smallvec![(sum, Interval::at_least(0))], first]);
                        }
                    }
                    applied = true;
                }
                None => self.lemmas.push((lemma, atom)),
            }
        }
        applied
    }
}
