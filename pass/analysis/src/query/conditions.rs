//! Tests and constraints as facts, and the choice of the guards that bear on a question.

use octalias_domains::Interval;
use smallvec::smallvec;

use super::context::{Context, Site};
use super::simplex::{Reasons, Var};
use crate::invariants::bloom::SourceFilter;
use crate::invariants::guards::{GuardData, Test};
use crate::ir::{Block, Constraint, RelationKind, Sum, Value};
use crate::tuning::QUERY_GUARDS_NEAR;

/// Picks guards, given how many are nearer.
type Wanted<'a> = &'a dyn Fn(usize, &GuardData) -> bool;

/// A site that is known to have run, so that its guards hold.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub site: Site,
    pub reasons: Reasons,
    /// The filter of the context when no more guards were found.
    exhausted: SourceFilter,
    /// How many more guards it may give.
    left: usize,
}

impl Context<'_, '_> {
    /// States that `site` runs.
    pub fn visit(&mut self, site: Site) {
        self.points.push(Point {
            site,
            reasons: self.reasons,
            exhausted: SourceFilter::EMPTY,
            left: self.analysis.limits.conditions,
        });
    }

    /// States that `site` runs, and is one that the question is about.
    pub fn observe(&mut self, site: Site) {
        self.visit(site);
        self.expect_merges(site);
        for fact in self.analysis.cache.assumed.borrow().iter() {
            if let Some(sum) = self.read_sum(&fact.sum, site, false) {
                self.assume(sum, fact.kind);
            }
        }
    }

    /// States that `from` runs and goes on to `to`.
    pub fn traverse(&mut self, from: Site, to: Block) {
        self.visit(from);
        for test in self.analysis.tests_on(from.block, to) {
            self.assume_test(test, from, true);
        }
    }

    pub fn assume_bit(&mut self, bit: Value, holds: bool, site: Site, defined: bool) {
        for test in self.analysis.guards.conjuncts(self.analysis.function, &self.analysis.cfg, bit, holds) {
            self.assume_test(test, site, defined);
        }
    }

    pub fn assume_test(&mut self, test: Test, site: Site, defined: bool) {
        self.budget.spend(2);
        for constraint in self.linearise(site, defined, |lineariser| lineariser.constraints(test, defined)) {
            let sum = self.import(&constraint.sum, site, defined);
            self.assume(sum, constraint.kind);
        }
    }

    pub fn assume(&mut self, sum: Sum<Var>, kind: RelationKind) {
        match kind {
            RelationKind::NonNegative => self.constrain(&sum, Interval::at_least(0)),
            RelationKind::Zero => self.constrain(&sum, Interval::ZERO),
            RelationKind::NonZero => self.outside(sum, Interval::ZERO),
            RelationKind::MultipleOf(modulus) => self.constrain_residue(&sum, modulus, Interval::ZERO),
        }
    }

    /// States that a goal fails, although no value in it is poison.
    pub fn deny(&mut self, goal: &Constraint, site: Site) {
        let Some(sum) = self.read_sum(&goal.sum, site, true) else { return };
        match goal.kind {
            RelationKind::NonNegative => self.constrain(&sum, Interval::at_most(-1)),
            RelationKind::Zero => self.assume(sum, RelationKind::NonZero),
            RelationKind::NonZero => self.assume(sum, RelationKind::Zero),
            RelationKind::MultipleOf(modulus) => self.constrain_residue(&sum, modulus, Interval::new(1, modulus - 1)),
        }
    }

    /// States that a sum is not in an interval.
    pub fn outside(&mut self, sum: Sum<Var>, hole: Interval) {
        self.either(beyond(hole).map(|side| smallvec![(sum.clone(), side)]));
    }

    /// Adds guards that speak of the atoms at hand: first those that bring no others. Says whether there were any.
    pub fn draw_guards(&mut self) -> bool {
        let filter = self.filter;
        let usage = &self.analysis.usage;
        let inside = |_, guard: &GuardData| guard.filter.is_within(filter);
        let touching = |rank: usize, guard: &GuardData| {
            filter.meets(if rank < QUERY_GUARDS_NEAR { usage.reach(guard.test.value()) } else { guard.filter })
        };
        let open = |context: &Self, index: usize| context.points[index].exhausted != filter;
        let mut found = false;
        for wanted in [&inside as Wanted, &touching] {
            for index in 0..self.points.len() {
                found |= open(self, index) && self.draw_guards_at(index, filter, wanted);
            }
            if found {
                return true;
            }
        }
        self.points.iter_mut().for_each(|point| point.exhausted = filter);
        false
    }

    fn draw_guards_at(&mut self, index: usize, filter: SourceFilter, wanted: Wanted) -> bool {
        let Point { site, reasons, .. } = self.points[index];
        let before = self.guards.len();
        self.reasons = reasons;
        let guards = self.analysis.guards.bearing_on(site.block, filter);
        for (_, guard, data) in guards.filter(|&(rank, _, data)| wanted(rank, data)) {
            let key = (guard, self.owner(site.frame, data.block));
            if self.points[index].left > 0 && !self.guards.contains(&key) {
                self.points[index].left -= 1;
                self.guards.push(key);
                self.assume_test(data.test, site, true);
            }
        }
        self.guards.len() > before
    }
}

/// The integers below and above an interval.
pub(super) fn beyond(hole: Interval) -> impl Iterator<Item = Interval> {
    let below = hole.lo().map(|lo| Interval::at_most(lo - 1));
    below.into_iter().chain(hole.hi().map(|hi| Interval::at_least(hi + 1)))
}
