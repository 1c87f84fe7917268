//! Shows that an access overruns: whenever it is reached, or in an iteration that its loops must reach.
//!
//! A *witness* picks the first or the last iteration of each of the innermost loops around the access. It stands if the
//! access is out of bounds in that iteration, and if no branch, exit or call can keep the loops from getting there.

use rustc_hash::FxHashSet;

use super::counting::Countdown;
use super::fences::{Check, Fence};
use super::judge::{Judge, Side, beyond};
use crate::ir::Signedness::Signed;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Constraint, Sum, Term, Terminator};
use crate::tuning::{WITNESS_BRANCHES, WITNESS_LOOPS};

/// What is granted on the way to an access.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Given {
    /// That it is reached at all.
    Access,
    /// That the outermost call of a context is made, and that loops whose counts are arguments are entered.
    Call,
    /// That too, and that each test of arguments goes its way. A test of memory is never granted: a routine is written
    /// for many callers, and what is in memory may be just what protects this one.
    Arguments,
}

/// One iteration of a loop.
struct Pick {
    l: Loop,
    countdown: Option<Countdown>,
    is_last: bool,
    facts: Vec<Constraint>,
}

impl Judge<'_> {
    /// `None` unless an overrun is shown; otherwise whether the outermost call forces it.
    pub fn overrun(&self, check: &Check, fence: &Fence, side: Side) -> Option<bool> {
        let goals = beyond(check, fence, side)?;
        let nest = self.nest(check.block);
        let holds = |picks: &[Pick]| {
            let facts = [facts_of(picks), self.facts(check, fence)].concat();
            self.analysis.assuming(&facts, |analysis| {
                // An iteration that cannot be would show anything.
                analysis.proves(check.block, &goals).is_proved() && !analysis.unreachable(check.block).is_proved()
            })
        };
        let excess = self.analysis.expand_sum(&goals[0].sum, check.block);
        let mut inner = check.block;
        let mut picks: Vec<Pick> =
            nest.iter().take(WITNESS_LOOPS).map(|&l| self.pick(l, &excess, side, &mut inner)).collect();
        picks.reverse();
        if !holds(&picks) {
            // An inner loop that gets shorter each time, as in a bubble sort, goes furthest in the first.
            let outer = picks.split_last_mut()?.1;
            outer.iter().any(|pick| pick.is_last).then_some(())?;
            outer.iter_mut().for_each(|pick| *pick = self.first(pick.l));
            holds(&picks).then_some(())?;
        }
        let is_witness = |picks: &&[Pick]| holds(picks) && self.must_reach(Given::Access, picks, check.block);
        let depth = (0..=picks.len()).rev().map(|outer| &picks[outer..]).find(is_witness)?.len();
        let Some(start) = self.start else { return Some(true) };
        // The loops of the callees that the witness leaves open are entered for the first time.
        let cfg = self.analysis.cfg();
        let open = nest[depth..].iter().rev().filter(|&&l| !cfg.contains(l, start));
        let picks: Vec<Pick> = open.map(|&l| self.first(l)).chain(picks.drain(picks.len() - depth..)).collect();
        let given =
            [Given::Call, Given::Arguments].into_iter().find(|&given| self.must_reach(given, &picks, check.block));
        given.map(|given| given == Given::Call)
    }

    /// The natural loops around a block and around the calls that lead to it, from the inside out.
    fn nest(&self, block: Block) -> Vec<Loop> {
        let cfg = self.analysis.cfg();
        let blocks = [block].into_iter().chain(self.calls.iter().map(|call| call.0));
        blocks.flat_map(|block| cfg.enclosing(block)).take_while(|&l| cfg.is_natural(l)).collect()
    }

    fn first(&self, l: Loop) -> Pick {
        Pick { l, countdown: self.countdown(l), is_last: false, facts: self.first_iteration(l) }
    }

    /// The iteration in which `excess` is greatest. The loop is to get to `inner`, which then becomes its header.
    fn pick(&self, l: Loop, excess: &Sum<Term>, side: Side, inner: &mut Block) -> Pick {
        let (cfg, first) = (self.analysis.cfg(), self.first(l));
        let target = std::mem::replace(inner, cfg.header(l));
        let step_of = |value, factor: i64| self.step(&Sum::of(value, Signed), l)?.checked_mul(factor.into());
        let steps = excess.terms().iter().filter_map(|&(term, factor)| match term {
            Term::Value(value, _) => step_of(value, factor),
            Term::Iteration(_) => None,
        });
        // Behind a product or the bound of an inner loop, the index most likely goes the way of the counter.
        let counts_up = || self.analysis.phis(cfg.header(l)).filter_map(|phi| step_of(phi, 1)).all(|step| step >= 0);
        let grows = match steps.fold(0, i128::saturating_add) {
            0 => counts_up() == (side == Side::High),
            step => step > 0,
        };
        let last = |count: &Countdown| count.last_iteration(count.test != target && cfg.dominates(count.test, target));
        match first.countdown.as_ref().filter(|_| grows).and_then(last) {
            Some(fact) => Pick { is_last: true, facts: vec![fact], ..first },
            None => first,
        }
    }

    /// Whether control gets to `block` in the picked iterations.
    fn must_reach(&self, given: Given, picks: &[Pick], block: Block) -> bool {
        let cfg = self.analysis.cfg();
        let header = |index: usize| picks.get(index).map_or(block, |pick| cfg.header(pick.l));
        let is_chosen = |from: Block| given == Given::Arguments && self.tests_arguments(from);
        let leads_in =
            |start| !cfg.dominates(start, header(0)) || self.passes(start, header(0), &[], |from, _| is_chosen(from));
        let gets_on = |(index, pick): (usize, &Pick)| {
            let (outer, outermost) = (facts_of(&picks[..index]), picks[0].l);
            let is_entered = |countdown: &Countdown| {
                let is_granted = index == 0 || self.starts_alike(countdown, pick.l, outermost);
                let first = || [outer.clone(), self.first_iteration(pick.l)].concat();
                (is_granted && (given == Given::Access || self.tests_arguments(countdown.test)))
                    || self.is_never_taken(countdown.test, countdown.exit, &first())
            };
            let is_settled = |from: Block, to: Block| match (&pick.countdown, &self.body.ir.blocks[from].terminator) {
                (Some(countdown), _) if (from, to) == (countdown.test, countdown.exit) => is_entered(countdown),
                _ if given != Given::Access => is_chosen(from),
                _ if index == 0 && !pick.is_last && !cfg.contains(pick.l, to) => true,
                // A branch that goes one way throughout has gone the right way if the access is ever reached.
                (_, &Terminator::Branch(bit, ..)) => cfg.dominates(from, block) && self.is_invariant(bit, outermost),
                _ => false,
            };
            (!pick.is_last || self.runs_to_its_end(pick, &outer))
                && self.passes(header(index), header(index + 1), &facts_of(&picks[..=index]), is_settled)
        };
        self.start.filter(|_| given != Given::Access).is_none_or(leads_in) && picks.iter().enumerate().all(gets_on)
    }

    /// Whether the test that ends a block depends on nothing but the parameters of the outermost routine.
    fn tests_arguments(&self, block: Block) -> bool {
        self.body.ir.blocks[block].terminator.tested().is_some_and(|value| !self.influences[value].opaque)
    }

    /// Whether nothing but its countdown ends a loop.
    fn runs_to_its_end(&self, pick: &Pick, facts: &[Constraint]) -> bool {
        let cfg = self.analysis.cfg();
        let is_countdown =
            |from, to| pick.countdown.as_ref().is_some_and(|count| (count.test, count.exit) == (from, to));
        let is_exit =
            |from, to| !cfg.contains(pick.l, to) && !is_countdown(from, to) && !self.calls.contains(&(from, to));
        cfg.blocks(pick.l).iter().all(|&from| {
            let mut exits = cfg.successors(from).iter().filter(|&&to| is_exit(from, to));
            !self.body.ir.blocks[from].may_stop && exits.all(|&to| self.is_never_taken(from, to, facts))
        })
    }

    /// Whether every edge that turns away between `from` and `to` is dead, or `is_settled`.
    fn passes(&self, from: Block, to: Block, facts: &[Constraint], is_settled: impl Fn(Block, Block) -> bool) -> bool {
        let cfg = self.analysis.cfg();
        let (mut on_the_way, mut blocks, mut next) = (FxHashSet::from_iter([to]), vec![to], 0);
        while let Some(&block) = blocks.get(next) {
            let before = cfg.predecessors(block).iter().filter(|&&before| block != from && !cfg.dominates(to, before));
            blocks.extend(before.filter(|&&before| on_the_way.insert(before)));
            next += 1;
        }
        // A call always enters its callee.
        let forks = blocks[1..].iter().filter(|&&block| self.calls.iter().all(|call| call.0 != block));
        let edges = forks.flat_map(|&block| cfg.successors(block).iter().map(move |&next| (block, next)));
        let turns: Vec<_> = edges.filter(|&(_, next)| next == from || !on_the_way.contains(&next)).collect();
        turns.len() <= WITNESS_BRANCHES
            && turns.iter().all(|&(a, b)| is_settled(a, b) || self.is_never_taken(a, b, facts))
    }

    fn is_never_taken(&self, from: Block, to: Block, facts: &[Constraint]) -> bool {
        !matches!(self.body.ir.blocks[from].terminator, Terminator::Goto(_))
            && self.analysis.assuming(facts, |analysis| analysis.never_taken(from, to).is_proved())
    }
}

fn facts_of(picks: &[Pick]) -> Vec<Constraint> {
    picks.iter().flat_map(|pick| pick.facts.iter().cloned()).collect()
}
