//! Bounds on a *web*: the phis that hand one variable on, through any number of loops and in any control flow.
//!
//! ```text
//! for (;;) switch (state) {
//!   case LITERAL: if (at == end) return;  out[at++] = c;  break;          // at <= end, everywhere
//!   case RUN:     at += min(run, end - at);               break;
//! ```
//!
//! The proof is an induction over time. The first phi to break the bound would have got its value on an edge, from
//! something that is no member of the web, while all members still kept to it. So each such edge is one small question.
//! A bound holds while its phi is not poison, and speaks of the bits of values that are fixed ahead of all members.

use octalias_domains::Interval;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::budget::Budget;
use super::context::{Atom, Context, Site};
use super::simplex::Var;
use super::{Analysis, refuting};
use crate::invariants::guards::Test;
use crate::ir::{BinaryOp, Block, Op, Signedness, Sum, Term, Value};
use crate::tuning::{FOCUSED_BUDGETS, WASTED_BUDGETS, WEB_BUDGETS, WEB_HINTS, WEB_PHIS, WEB_SEARCH};

/// That `rest + sign * member` is never negative.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Bound {
    sign: i128,
    reading: Signedness,
    rest: Sum<Term>,
}

#[derive(Default)]
pub(super) struct Webs {
    /// Those proved, and last the hypothesis under way.
    known: FxHashMap<Value, Vec<Bound>>,
    /// The phis that have an input for which a bound was not shown.
    failed: FxHashSet<(Value, Bound)>,
    /// The steps that have gone to bounds which were not proved.
    wasted: usize,
    search: Search,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Search {
    #[default]
    Wide,
    /// Phis without a bound have only their invariants, so that the search does not lose itself in their inputs.
    Focused,
}

impl Webs {
    /// Whether the search may ask by which edge a phi got its value.
    pub fn follows(&self, phi: Value) -> bool {
        self.is_wide() || self.bounds(phi).next().is_some()
    }

    /// Whether the search may follow any phi, and look for lemmas.
    pub fn is_wide(&self) -> bool {
        self.search == Search::Wide
    }

    fn bounds(&self, phi: Value) -> impl Iterator<Item = &Bound> {
        self.known.get(&phi).into_iter().flatten()
    }
}

/// A value that enters a web: the phi that takes it, and the block that it comes from.
type Inflow = (Value, Block, Value);

impl Context<'_, '_> {
    pub fn assume_web_bounds(&mut self, atom: Atom, phi: Value) {
        let bounds: Vec<_> = self.analysis.cache.webs.borrow().bounds(phi).filter(|_| atom.defined).cloned().collect();
        for bound in bounds {
            self.slack(&bound, phi, atom.site).inspect(|slack| self.constrain(slack, Interval::at_least(0)));
        }
    }

    /// By how much a value that is not poison keeps to a bound.
    fn slack(&mut self, bound: &Bound, value: Value, site: Site) -> Option<Sum<Var>> {
        let own = self.read(value, bound.reading, site, true);
        self.import(&bound.rest, site, false).add_scaled(&own, bound.sign)
    }
}

impl Analysis<'_> {
    /// Whether a new bound on some web shows that the tests cannot all hold when `at` runs.
    pub(super) fn refutes_by_webs(&self, at: Block, tests: &[Test]) -> bool {
        // A bound is remembered, so it may not rest on facts that only this question has.
        if self.limits.induction_depth == 0 || !self.cache.assumed.borrow().is_empty() {
            return false;
        }
        let (webs, steps) = (&self.cache.webs, self.limits.solver_steps);
        let refutes = |search, budget: &Budget| self.searching(search, || self.refutes_tests(budget, at, tests));
        let suffices = |budget: &Budget| refutes(Search::Focused, budget) || refutes(Search::Wide, budget);
        let candidates = self.web_candidates(at, tests);
        if candidates.iter().any(|(phi, bound)| webs.borrow().bounds(*phi).any(|known| known.sign == bound.sign)) {
            return refutes(Search::Focused, &Budget::new(FOCUSED_BUDGETS * steps));
        }
        candidates.iter().take_while(|_| webs.borrow().wasted < WASTED_BUDGETS * steps).any(|(phi, bound)| {
            let budget = Budget::new(WEB_BUDGETS * steps);
            let holds = self.learn_bound(&budget, *phi, bound, &|| budget.lend(steps / 2, suffices));
            webs.borrow_mut().wasted += if holds { 0 } else { WEB_BUDGETS * steps - budget.left() };
            holds
        })
    }

    /// The goal, one weaker, and what the conditions on the way compare its phi with.
    fn web_candidates(&self, at: Block, tests: &[Test]) -> Vec<(Value, Bound)> {
        let constraints = tests.iter().flat_map(|&test| self.lineariser(at).constraints(test, true));
        let mut sums = Vec::new();
        for goal in constraints.flat_map(|constraint| refuting(&constraint)).map(|goal| self.unwrapped(&goal, at)) {
            let Some((phi, Bound { sign, rest, .. })) = self.as_bound(&goal) else { continue };
            let own = Sum::variable(self.term(phi));
            for limit in self.limits_of(phi, at) {
                // The phi stays on its side of the limit; or it is tested to, and the limit keeps to the goal.
                sums.extend(own.minus(&limit).and_then(|gap| gap.scale(sign)));
                sums.extend(rest.add_scaled(&limit, sign).and_then(|goal| goal.offset(1)));
            }
            sums.extend([goal.offset(1), Some(goal)].into_iter().flatten());
        }
        let mut seen = FxHashSet::default();
        sums.iter().filter_map(|sum| self.as_bound(sum)).filter(|found| seen.insert(found.clone())).collect()
    }

    /// A sum as a bound on its latest term, if that is a phi.
    fn as_bound(&self, sum: &Sum<Term>) -> Option<(Value, Bound)> {
        let &(term, sign) = sum.terms().iter().max_by_key(|term| self.cfg.position(self.home(term.0)))?;
        let phi = self.as_phi_of(term, self.home(term)).filter(|_| sign.abs() == 1)?;
        let is_ahead = |other: Term| matches!(other, Term::Value(..)) && self.precedes(other, phi);
        let rest = Some(sum.without(term)).filter(|rest| rest.terms().iter().all(|other| is_ahead(other.0)))?;
        Some((phi, Bound { sign: sign.into(), reading: self.reading(phi), rest }))
    }

    /// Whether a term has its value before the block of a phi is entered, and keeps it for as long as the phi does.
    fn precedes(&self, term: Term, phi: Value) -> bool {
        let (home, block) = (self.home(term), self.function.values[phi].block);
        home != block && self.cfg.dominates(home, block)
    }

    /// What a phi is compared with on the way to `at`, and its inputs on the way to it, but for constants.
    fn limits_of(&self, phi: Value, at: Block) -> Vec<Sum<Term>> {
        let data = &self.function.values[phi];
        let Op::Phi(inputs) = &data.op else { return Vec::new() };
        let guards = self.guards.at(at).take(WEB_HINTS).map(|guard| (guard.1.test, phi, at));
        let edges = inputs.iter().filter(|input| self.cfg.is_reachable(input.0)).take(WEB_HINTS);
        let on_edges = edges.flat_map(|&(from, input)| {
            self.tests_on(from, data.block).into_iter().map(move |test| (test, input, from))
        });
        let limits = guards.chain(on_edges).flat_map(|(test, value, at)| {
            let own = self.unwrapped(&self.expand(value, self.reading(phi), at), at);
            self.lineariser(at).constraints(test, true).into_iter().filter_map(move |constraint| {
                let sum = self.unwrapped(&constraint.sum, at);
                let sign = Some(sum.coefficient(own.terms().first()?.0)).filter(|sign| sign.abs() == 1)?;
                let limit = own.add_scaled(&sum, (-sign).into())?;
                limit.offset(-limit.constant).filter(|limit| limit.as_constant().is_none())
            })
        });
        limits.collect()
    }

    /// Proves a bound on the web of a phi, if that `suffices`.
    fn learn_bound(&self, budget: &Budget, phi: Value, bound: &Bound, suffices: &dyn Fn() -> bool) -> bool {
        let (webs, lemmas) = (&self.cache.webs, &self.cache.lemmas);
        let Some((members, [entering, cycling])) = self.web(phi, bound) else { return false };
        let has_failed = |&member: &Value| webs.borrow().failed.contains(&(member, bound.clone()));
        let keeps = |inflow: &Inflow| self.keeps_to(budget, bound, *inflow);
        // Most candidates fail where the variable starts, which is the cheapest to see.
        if members.iter().any(has_failed) || !entering.iter().all(keeps) {
            return false;
        }
        let count = lemmas.borrow().count();
        members.iter().for_each(|&member| webs.borrow_mut().known.entry(member).or_default().push(bound.clone()));
        let holds = suffices() && cycling.iter().all(keeps);
        if holds {
            lemmas.borrow_mut().forget_failures();
        } else {
            members.iter().for_each(|member| _ = webs.borrow_mut().known.get_mut(member).and_then(Vec::pop));
            lemmas.borrow_mut().truncate(count);
        }
        holds
    }

    fn keeps_to(&self, budget: &Budget, bound: &Bound, (member, from, value): Inflow) -> bool {
        let hint = bound.rest.add_scaled(&self.expand(value, bound.reading, from), bound.sign);
        let refutes = |budget: &Budget| {
            self.refutes(budget, 1, (hint.as_slice(), from), &|context| {
                let site = Site::outermost(from);
                context.slack(bound, value, site).inspect(|slack| context.constrain(slack, Interval::at_most(-1)));
                context.traverse(site, self.function.values[member].block);
            })
        };
        let steps = self.limits.solver_steps;
        let is_kept = self.searching(Search::Focused, || budget.lend(FOCUSED_BUDGETS * steps, refutes))
            || budget.lend(steps, refutes);
        self.cache.webs.borrow_mut().failed.extend((!is_kept).then(|| (member, bound.clone())));
        is_kept
    }

    fn searching(&self, search: Search, ask: impl FnOnce() -> bool) -> bool {
        let before = std::mem::replace(&mut self.cache.webs.borrow_mut().search, search);
        let answer = ask();
        self.cache.webs.borrow_mut().search = before;
        answer
    }

    /// The members of a phi's web, and what flows into it: from outside, and by way of steps from its members.
    fn web(&self, phi: Value, bound: &Bound) -> Option<(Vec<Value>, [Vec<Inflow>; 2])> {
        let may_join = |value: Value| {
            matches!(self.function.values[value].op, Op::Phi(_))
                && bound.rest.terms().iter().all(|term| self.precedes(term.0, value))
        };
        let inputs = |value: Value| {
            let Op::Phi(inputs) = &self.function.values[value].op else { unreachable!("members are phis") };
            inputs.iter().copied().filter(|input| self.cfg.is_reachable(input.0))
        };
        let sources = |value: Value| -> SmallVec<[Value; 3]> {
            match self.function.values[value].op {
                Op::Phi(_) if may_join(value) => inputs(value).map(|input| input.1).collect(),
                Op::Binary(BinaryOp::Add, _, a, b) | Op::Select(_, a, b) => [a, b].into_iter().collect(),
                Op::Binary(BinaryOp::Sub, _, a, _) | Op::Offset(_, a, _) => [a].into_iter().collect(),
                _ => SmallVec::new(),
            }
        };
        let mut users: FxHashMap<Value, SmallVec<[Value; 2]>> = FxHashMap::default();
        let behind = closure(vec![phi], |value| {
            let sources = sources(value);
            sources.iter().for_each(|&source| users.entry(source).or_default().push(value));
            sources
        })?;
        let copies = |phis: Vec<Value>| {
            closure(phis, |value| inputs(value).map(|input| input.1).filter(|&input| may_join(input)).collect())
        };
        // A phi that a step starts from is a member if it is itself made from one, and else is the size of the step.
        let derived = closure(copies(vec![phi])?, |value| users.get(&value).into_iter().flatten().copied().collect())?;
        let derived = FxHashSet::from_iter(derived);
        let members = copies(behind.into_iter().filter(|&it| derived.contains(&it) && may_join(it)).collect())?;

        let all = members.iter().flat_map(|&member| inputs(member).map(move |(from, value)| (member, from, value)));
        let (cycling, entering) = all.filter(|it| !may_join(it.2)).partition(|it| derived.contains(&it.2));
        (members.len() >= WEB_PHIS).then_some((members, [entering, cycling]))
    }
}

/// All that `next` leads to from some values, unless that is too much.
fn closure(mut found: Vec<Value>, mut next: impl FnMut(Value) -> SmallVec<[Value; 3]>) -> Option<Vec<Value>> {
    let mut seen = FxHashSet::from_iter(found.iter().copied());
    for index in 0..WEB_SEARCH {
        let Some(&value) = found.get(index) else { return Some(found) };
        found.extend(next(value).into_iter().filter(|&value| seen.insert(value)));
    }
    None
}
