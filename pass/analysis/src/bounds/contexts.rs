//! Judges again, for each stack of calls, the accesses that a routine cannot settle by itself.
//!
//! An access of a closed routine is safe if it is safe under every call. It is unsafe if it is so under every call, or
//! if one call forces the overrun.

use std::collections::BTreeMap;

use super::cells::forward_loads;
use super::fences::fence;
use super::judge::Judge;
use super::simplify::{prune, simplify};
use super::{Checker, Finding, Reason, Verdict};
use crate::calls::{Aliases, Ancestry, CallSite, Graft, Label, Routine};

/// The longest stack of calls.
const DEPTH: usize = 4;
/// How many values the grafts of one routine may have in all, beside a multiple of its own.
const BUDGET: usize = 40_000;
const GRAFTS: usize = 6;
/// The most calls of one routine that are looked at one by one.
const CALLS: usize = 64;

/// What a pointer is taken from, as far as callers can tell more about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// An object in sight, or something too mixed to say.
    Here,
    /// The parameter at an index, or memory that it leads to.
    Parameter(usize),
    Elsewhere,
}

/// An access without a final verdict.
#[derive(Clone)]
pub(super) struct Open {
    /// The verdict under the calls so far, which stands if more callers say nothing.
    pub finding: Finding,
    /// Where the outermost routine has its object from, if its size is what is missing or was presumed.
    pub source: Option<Source>,
    /// The overrun has been shown to follow from the calls.
    pub forced: bool,
}

impl Open {
    fn is_final(&self) -> bool {
        match self.finding.verdict {
            Verdict::Unreachable => true,
            Verdict::Safe | Verdict::Unknown(Reason::SizeNotKnown) => {
                !matches!(self.source, Some(Source::Parameter(_)))
            }
            // Callers may show even that an overrun is never reached.
            Verdict::Unknown(_) | Verdict::Unsafe => false,
        }
    }

    /// The verdict under one set of calls or another.
    fn join(self, other: Self) -> Self {
        let weight = |open: &Self| (open.finding.verdict, open.forced);
        let (mut worse, better) = if weight(&other) > weight(&self) { (other, self) } else { (self, other) };
        let is_always = matches!(better.finding.verdict, Verdict::Unsafe | Verdict::Unreachable);
        if worse.finding.verdict == Verdict::Unsafe && !worse.forced && !is_always {
            worse.finding.verdict = Verdict::Unknown(Reason::MayOverrun);
        }
        worse
    }
}

type Accesses = BTreeMap<Label, Open>;

pub(super) struct Contexts<'a> {
    checker: &'a Checker<'a>,
    routine: Routine,
    budget: usize,
    stack: Vec<CallSite>,
}

impl<'a> Contexts<'a> {
    pub fn new(checker: &'a Checker<'a>, routine: Routine) -> Self {
        let budget = BUDGET + GRAFTS * checker.program.routines[routine].ir.values.len();
        Self { checker, routine, budget, stack: Vec::new() }
    }

    /// Settles what it can by the calls of the outermost routine on the stack.
    pub fn refine(&mut self, mut accesses: Accesses) -> Accesses {
        let Checker { program, graph, .. } = self.checker;
        let outermost = self.stack.last().map_or(self.routine, |site| site.caller);
        let (sites, is_closed) = (graph.callers(outermost), graph.is_closed(program, outermost));
        let mut open: Accesses = accesses.extract_if(.., |_, open| !open.is_final()).collect();
        if !is_closed {
            // No verdict can improve, so only an overrun is looked for, and far out only where the size is missing.
            let is_far = |open: &Open| self.stack.len() > 1 && open.source.is_none();
            accesses.extend(open.extract_if(.., |_, open| open.finding.verdict == Verdict::Unsafe || is_far(open)));
        }
        if open.is_empty() || self.stack.len() == DEPTH || sites.len() > CALLS {
            accesses.extend(open);
            return accesses;
        }
        let mut joined = if is_closed && !graph.is_recursive(outermost) { Accesses::new() } else { open.clone() };
        if is_closed && graph.is_recursive(outermost) {
            let ancestry = Ancestry::chain(self.routine, &self.stack).with_all_callers(program, graph);
            joined.extend(ancestry.map(|ancestry| self.judge(&ancestry, &open, false)).unwrap_or_default());
        }
        for &site in sites.iter().filter(|site| site.caller != outermost) {
            let outcomes = self.under(site, &open);
            for (label, outcome) in outcomes {
                // Recursion has been dealt with as a whole, and one call can only add an overrun.
                if !graph.is_recursive(outermost) || outcome.forced {
                    let before = joined.remove(&label);
                    joined.insert(label, before.into_iter().fold(outcome, |outcome, before| before.join(outcome)));
                }
            }
        }
        accesses.extend(joined);
        accesses
    }

    /// The verdicts when the outermost routine is called at `site`.
    fn under(&mut self, site: CallSite, open: &Accesses) -> Accesses {
        let mut outcomes = open.clone();
        let depth = DEPTH - self.stack.len();
        let can_learn = |open: &Open| match open.source {
            Some(Source::Parameter(index)) => self.checker.passes_object(site, index, depth),
            _ => true,
        };
        let asked: Accesses = outcomes.extract_if(.., |_, open| can_learn(open)).collect();
        if !asked.is_empty() {
            self.stack.push(site);
            let judged = self.judge(&Ancestry::chain(self.routine, &self.stack), &asked, true);
            outcomes.extend(if self.budget > 0 { self.refine(judged) } else { judged });
            self.stack.pop();
        }
        outcomes
    }

    fn judge(&mut self, ancestry: &Ancestry, open: &Accesses, is_chain: bool) -> Accesses {
        let (checker, mut outcomes) = (self.checker, open.clone());
        if self.budget == 0 {
            return outcomes;
        }
        let Graft { mut body, calls, entry } = ancestry.graft(&checker.program, &checker.graph);
        self.budget = self.budget.saturating_sub(body.ir.values.len());
        let cfg = prune(&mut body);
        simplify(&mut body, &cfg, &mut Aliases::default());
        forward_loads(&mut body, &cfg, &checker.memory);
        let checks = fence(&checker.program, &mut body, &cfg, |label| open.contains_key(&label));
        let calls = if is_chain { &calls[..] } else { &[] };
        let judge = Judge::new(&body, calls, Some(calls.last().map_or(entry, |call| call.0)), checker.config);
        for (label, mut now) in checker.judge_all(&judge, &checks) {
            let Some(before) = outcomes.get_mut(&label) else { continue };
            now.finding.calls = self.stack.iter().map(|site| site.label).collect();
            match (before.finding.verdict, now.finding.verdict) {
                // What was presumed of a struct stands until an object contradicts it.
                (Verdict::Safe | Verdict::Unknown(_), Verdict::Unknown(Reason::SizeNotKnown)) => {
                    before.source = now.source
                }
                (Verdict::Unsafe, now) if now != Verdict::Unreachable => {}
                _ => *before = Open { forced: now.forced && is_chain, ..now },
            }
        }
        outcomes
    }
}
