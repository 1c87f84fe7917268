//! Judges again, for each stack of calls, the accesses that a routine cannot settle by itself.
//!
//! An access of a closed routine is safe if it is safe under every call. It is unsafe if it is so under every call, or
//! if one call forces the overrun.

use std::collections::BTreeMap;

use super::fences::fence;
use super::judge::Judge;
use super::{Checker, Finding, Reason, Verdict};
use crate::interproc::{Callers, Context};
use crate::ir::call_graph::CallSite;
use crate::ir::edit::Aliases;
use crate::ir::program::{Label, Routine};
use crate::ir::simplify::{prune, simplify};
use crate::memory::sentinels::apply_sentinels;
use crate::memory::{Assumptions, forward_loads};
use crate::tuning::{
    CONTEXT_CALLS, CONTEXT_CHOICES, CONTEXT_DEPTH, CONTEXT_GROWTH, CONTEXT_SHARE, CONTEXT_VALUES_PER_MODULE,
    FRUITLESS_CONTEXT_COST,
};

/// What a caller of the outermost routine would have to pass to change a verdict.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hope {
    Nothing,
    /// An object of known size, as the argument at this index.
    Object(usize),
    /// An object as any argument, which might show that a write misses a cell.
    AnyObject,
    Anything,
}

/// An access without a final verdict.
#[derive(Clone)]
pub(super) struct Open {
    /// The verdict under the calls so far, which stands if more callers say nothing.
    pub finding: Finding,
    pub hope: Hope,
    /// The overrun has been shown to follow from the calls.
    pub forced: bool,
}

impl Open {
    /// The verdict under one set of calls or another.
    fn join(self, other: Self) -> Self {
        let weight = |open: &Self| (open.finding.verdict, open.forced);
        let (mut worse, better) = if weight(&other) > weight(&self) { (other, self) } else { (self, other) };
        worse.finding.premises |= better.finding.premises;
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
        let routines = &checker.program.routines;
        let budget = CONTEXT_SHARE.min(CONTEXT_VALUES_PER_MODULE / routines.len())
            + CONTEXT_GROWTH * routines[routine].ir.values.len();
        Self { checker, routine, budget, stack: Vec::new() }
    }

    /// Settles what it can by the calls of the outermost routine on the stack.
    pub fn refine(&mut self, mut accesses: Accesses) -> Accesses {
        let Checker { program, graph, .. } = self.checker;
        let outermost = self.stack.last().map_or(self.routine, |site| site.caller);
        let (sites, is_closed) = (graph.callers(outermost), graph.is_closed(program, outermost));
        let is_open = |open: &Open| match open.hope {
            Hope::Nothing => false,
            Hope::Object(_) => true,
            // With callers out of sight no verdict improves, so only a near call that overruns is looked for.
            _ => is_closed || (open.finding.verdict != Verdict::Unsafe && self.stack.len() < 2),
        };
        let open: Accesses = accesses.extract_if(.., |_, open| is_open(open)).collect();
        if open.is_empty()
            || self.stack.len() >= CONTEXT_DEPTH
            || self.choices() + usize::from(sites.len() > 1) > CONTEXT_CHOICES
            || sites.len() > CONTEXT_CALLS
        {
            accesses.extend(open);
            return accesses;
        }
        let mut joined = if is_closed && !graph.is_recursive(outermost) { Accesses::new() } else { open.clone() };
        if is_closed && graph.is_recursive(outermost) {
            let callers = Callers::chain(self.routine, &self.stack).with_all_callers(program, graph);
            joined.extend(callers.map(|callers| self.judge(&callers, &open, false)).unwrap_or_default());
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

    /// How many calls on the stack are not the only call of their routine.
    fn choices(&self) -> usize {
        let callees = [self.routine].into_iter().chain(self.stack.iter().map(|site| site.caller));
        callees.take(self.stack.len()).filter(|&callee| self.checker.graph.callers(callee).len() > 1).count()
    }

    /// The verdicts when the outermost routine is called at `site`.
    fn under(&mut self, site: CallSite, open: &Accesses) -> Accesses {
        let mut outcomes = open.clone();
        let (Checker { program, graph, arguments, .. }, depth) = (self.checker, self.stack.len());
        self.stack.push(site);
        let steps = CONTEXT_CHOICES.saturating_sub(self.choices());
        let passes = |index| arguments.passes_object(site, index, steps);
        let can_learn = |open: &Open| match open.hope {
            Hope::Object(index) => passes(Some(index)),
            Hope::AnyObject => passes(None),
            hope => hope == Hope::Anything,
        };
        let asked: Accesses = outcomes.extract_if(.., |_, open| can_learn(open)).collect();
        if !asked.is_empty() {
            // Where there is just one way in, the stack doubles, so that a long chain takes few contexts.
            while let Some(&CallSite { caller, .. }) = self.stack.last().filter(|_| self.stack.len() < 2 * depth)
                && let [only] = *graph.callers(caller)
                && graph.is_closed(program, caller)
                && !graph.is_recursive(caller)
            {
                self.stack.push(only);
            }
            let judged = self.judge(&Callers::chain(self.routine, &self.stack), &asked, true);
            outcomes.extend(if self.budget > 0 { self.refine(judged) } else { judged });
        }
        self.stack.truncate(depth);
        outcomes
    }

    fn judge(&mut self, callers: &Callers, open: &Accesses, is_chain: bool) -> Accesses {
        let (checker, mut outcomes) = (self.checker, open.clone());
        if self.budget == 0 {
            return outcomes;
        }
        let Context { mut body, calls, entry } = callers.context(&checker.program, &checker.graph);
        self.budget = self.budget.saturating_sub(body.ir.values.len());
        let cfg = prune(&mut body);
        simplify(&mut body, &cfg, &mut Aliases::default());
        forward_loads(&mut body, &cfg, Assumptions::InBounds(&checker.memory));
        apply_sentinels(&mut body, &cfg, &checker.memory);
        let checks = fence(&checker.program, &mut body, &cfg, |label| open.contains_key(&label));
        let calls = if is_chain { &calls[..] } else { &[] };
        let judge = Judge::new(&body, calls, Some(calls.last().map_or(entry, |call| call.0)), checker.config);
        for (label, mut now) in checker.judge_all(&judge, &checks) {
            let Some(before) = outcomes.get_mut(&label) else { continue };
            now.finding.calls = self.stack.iter().map(|site| site.label).collect();
            match (before.finding.verdict, now.finding.verdict) {
                (Verdict::Unsafe, verdict) if verdict != Verdict::Unreachable => {}
                // What was presumed of a struct stands until an object contradicts it.
                (_, Verdict::Unknown(Reason::SizeNotKnown)) => before.hope = now.hope,
                // A call that adds nothing is not shown.
                (a, b) if a == b && before.finding.extent == now.finding.extent => before.hope = now.hope,
                _ => *before = Open { forced: now.forced && is_chain, ..now },
            }
        }
        let is_unchanged = |(label, now): (&Label, &Open)| now.finding.verdict == open[label].finding.verdict;
        if outcomes.iter().all(is_unchanged) {
            self.budget = self.budget.saturating_sub(FRUITLESS_CONTEXT_COST * body.ir.values.len());
        }
        outcomes
    }
}
