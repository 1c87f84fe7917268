//! Questions, answered by refutation.
//!
//! A question states what must be impossible, in a [`Context`]. That draws in the definitions, invariants and guards
//! of the values concerned, as linear constraints over integers and as cases to split on. The search looks for a
//! solution. Where it finds one that only the lack of a loop invariant allows, induction tries to supply it.

mod arithmetic;
mod arrivals;
mod budget;
mod candidates;
mod claim;
mod conditions;
mod context;
mod definitions;
mod induction;
mod overlap;
mod phis;
mod products;
mod search;
mod simplex;
mod steps;
mod webs;

use std::cell::RefCell;
use std::ops::Deref;

use octalias_domains::{Lattice, Scalar};
use rustc_hash::FxHashMap;

use self::budget::Budget;
pub use self::claim::{Claim, Fact};
use self::context::{Context, Site};
use self::induction::Lemmas;
pub use self::overlap::When;
use self::webs::Webs;
use crate::config::Config;
use crate::invariants::guards::Test;
use crate::invariants::ranges::transfer::{oriented, refine};
use crate::invariants::{Invariants, Statistics};
use crate::ir::cfg::Loop;
use crate::ir::{Block, Constraint, Function, Op, Predicate, RelationKind, Sum, Table, Term, Value};
use crate::tuning::{FRESH_VALUE_GUARDS, MAX_HALVINGS, SETBACKS_PER_HALVING, UNREACHABILITY_GUARDS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Proved,
    Unknown,
    /// Unknown, and more effort might prove it.
    BudgetSpent,
}

impl Answer {
    pub fn is_proved(self) -> bool {
        self == Self::Proved
    }
}

/// Answers questions about one function. Building it takes linear time; the rest is done when a question needs it.
pub struct Analysis<'f> {
    invariants: Invariants<'f>,
    cache: Cache,
}

impl<'f> Analysis<'f> {
    pub fn new(function: &'f Function, config: Config) -> Self {
        Self { invariants: Invariants::new(function, config), cache: Cache::default() }
    }
}

impl<'f> Deref for Analysis<'f> {
    type Target = Invariants<'f>;

    fn deref(&self) -> &Self::Target {
        &self.invariants
    }
}

/// What outlasts a question.
#[derive(Default)]
struct Cache {
    lemmas: RefCell<Lemmas>,
    webs: RefCell<Webs>,
    /// For a phi, known not to be poison or not: 1 if it never falls from one iteration to the next, -1 if it never
    /// rises.
    directions: RefCell<FxHashMap<(Value, bool), Option<i128>>>,
    /// [`octalias_domains::TableSummary::index_relations`].
    tables: RefCell<FxHashMap<Table, Vec<(i128, Scalar)>>>,
    /// The budgets spent of late in each nest of loops: hard questions come in runs, and are seldom proved in the end.
    setbacks: RefCell<FxHashMap<Option<Loop>, u32>>,
    /// The facts of [`Analysis::assuming`]. Nothing that is remembered may depend on them.
    assumed: RefCell<Vec<Constraint>>,
}

impl Analysis<'_> {
    /// Whether all the goals hold whenever `at` runs and no value in them is poison.
    pub fn proves(&self, at: Block, goals: &[Constraint]) -> Answer {
        self.ask(at, |budget| {
            goals.iter().all(|goal| {
                let expanded = Constraint { sum: self.expand_sum(&goal.sum, at), kind: goal.kind };
                self.refutes_at(budget, at, &proving(&expanded), |context, site| context.deny(goal, site))
            })
        })
    }

    /// Whether no execution gets to a block.
    pub fn unreachable(&self, at: Block) -> Answer {
        let tests: Vec<_> = self.guards.at(at).take(UNREACHABILITY_GUARDS).map(|guard| guard.1.test).collect();
        self.ask(at, |budget| self.refutes_tests(budget, at, &tests))
    }

    /// Whether no execution takes an edge.
    pub fn never_taken(&self, from: Block, to: Block) -> Answer {
        self.ask(from, |budget| self.refutes_tests(budget, from, &self.tests_on(from, to)))
    }

    /// As [`Self::never_taken`], at more cost: it also looks for a bound on a variable that many phis hand on.
    pub fn never_fails(&self, from: Block, to: Block) -> Answer {
        match self.never_taken(from, to) {
            Answer::Proved => Answer::Proved,
            _ if self.refutes_by_webs(from, &self.tests_on(from, to)) => {
                self.count(Statistics { proved: 1, ..Statistics::default() });
                Answer::Proved
            }
            answer => answer,
        }
    }

    /// Whether `bit` is `holds` whenever `at` runs and the bit is not poison.
    pub fn always(&self, bit: Value, holds: bool, at: Block) -> Answer {
        self.ask(at, |budget| {
            self.refutes_tests(budget, at, &self.guards.conjuncts(self.function, &self.cfg, bit, !holds))
        })
    }

    /// A fact that would show that an edge is never taken.
    pub fn missing_fact(&self, from: Block, to: Block) -> Option<Constraint> {
        let test = *self.tests_on(from, to).last()?;
        let [Constraint { sum, kind }] = &self.lineariser(from).constraints(test, true)[..] else { return None };
        let sum = self.unwrapped(sum, from);
        Some(match kind {
            RelationKind::NonNegative => Constraint { sum: Sum::constant(-1).minus(&sum)?, kind: *kind },
            RelationKind::Zero => Constraint { sum, kind: RelationKind::NonZero },
            RelationKind::NonZero => Constraint { sum, kind: RelationKind::Zero },
            RelationKind::MultipleOf(_) => return None,
        })
    }

    /// Lets the questions in `ask` use facts about the executions that they are about.
    ///
    /// The values in the facts are read without their flags.
    pub(crate) fn assuming<R>(&self, facts: &[Constraint], ask: impl FnOnce(&Self) -> R) -> R {
        let before = self.cache.assumed.borrow().len();
        self.cache.assumed.borrow_mut().extend_from_slice(facts);
        let result = ask(self);
        self.cache.assumed.borrow_mut().truncate(before);
        result
    }

    fn ask(&self, at: Block, proves: impl FnOnce(&Budget) -> bool) -> Answer {
        let nest = self.cfg.enclosing(at).last();
        let setbacks = self.cache.setbacks.borrow().get(&nest).copied().unwrap_or(0);
        let halvings = setbacks / SETBACKS_PER_HALVING;
        let budget = Budget::new(self.limits.solver_steps >> halvings);
        let answer = match proves(&budget) {
            true => Answer::Proved,
            false if budget.is_spent() => Answer::BudgetSpent,
            false => Answer::Unknown,
        };
        self.cache.setbacks.borrow_mut().insert(
            nest,
            match answer {
                Answer::Proved => setbacks.saturating_sub(SETBACKS_PER_HALVING),
                Answer::Unknown => setbacks,
                Answer::BudgetSpent => (MAX_HALVINGS * SETBACKS_PER_HALVING).min(setbacks + 1),
            },
        );
        let (proved, budgets_spent) = (answer.is_proved().into(), (answer == Answer::BudgetSpent).into());
        self.count(Statistics { questions: 1, proved, budgets_spent, ..Statistics::default() });
        answer
    }

    /// Whether tests of values that are not poison cannot all hold when `at` runs.
    fn refutes_tests(&self, budget: &Budget, at: Block, tests: &[Test]) -> bool {
        if !self.cfg.is_reachable(at) {
            return true;
        }
        if let [test] = *tests
            && self.is_unconstrained(test, at)
        {
            return false;
        }
        let empty =
            |&test: &Test| refine(self.function, test, |v| self.range(v, at)).iter().any(|word| word.1.is_bottom());
        if tests.iter().any(empty) {
            return true;
        }
        let constraints = tests.iter().flat_map(|&test| self.lineariser(at).constraints(test, true));
        let hints: Vec<_> = constraints.flat_map(|constraint| refuting(&constraint)).collect();
        self.refutes_at(budget, at, &hints, |context, site| {
            tests.iter().for_each(|&t| context.assume_test(t, site, true))
        })
    }

    /// Whether a comparison is with a fresh value that nothing speaks of, and that is free to make it come out so.
    /// That is the commonest reason for a check to stay, and needs no invariant to see.
    fn is_unconstrained(&self, test: Test, at: Block) -> bool {
        let (Test::Bit(_, holds), &Op::Compare(predicate, _, a, b)) = (test, &self.function.values[test.value()].op)
        else {
            return false;
        };
        let (predicate, a, b) = oriented(predicate, a, b, holds);
        let is_fresh = |value: Value, other: Value| {
            let (data, filter) = (&self.function.values[value], self.usage.filter(value));
            let mut guards = self.guards.at(at).take_while(|guard| self.cfg.dominates(data.block, guard.1.block));
            matches!(data.op, Op::Opaque(_))
                && self.cfg.position(self.function.values[other].block) <= self.cfg.position(data.block)
                && !self.usage.filter(other).meets(filter)
                && guards
                    .by_ref()
                    .take(FRESH_VALUE_GUARDS)
                    .all(|guard| !self.usage.reach(guard.1.test.value()).meets(filter))
                && guards.next().is_none()
                && self.cfg.predecessors(at).len() < 2
        };
        let Predicate::Le(reading) = predicate else { return false };
        let [low, high] = [a, b].map(|value| self.swept(value, at).range(reading));
        self.cache.assumed.borrow().is_empty()
            && ((low.lo() <= high.lo() && is_fresh(a, b)) || (low.hi() <= high.hi() && is_fresh(b, a)))
    }

    fn refutes_at(&self, budget: &Budget, at: Block, hints: &[Sum<Term>], state: impl Fn(&mut Context, Site)) -> bool {
        !self.cfg.is_reachable(at)
            || self.refutes(budget, self.limits.induction_depth, (hints, at), &|context| {
                let site = Site::outermost(at);
                state(context, site);
                context.observe(site);
            })
    }
}

/// Sums such that it would help to prove the constraint if one were never negative.
fn proving(goal: &Constraint) -> Vec<Sum<Term>> {
    let both =
        |constant| [1, -1].into_iter().filter_map(move |sign| Sum::constant(constant).add_scaled(&goal.sum, sign));
    match goal.kind {
        RelationKind::NonNegative => vec![goal.sum.clone()],
        RelationKind::Zero => both(0).collect(),
        RelationKind::NonZero => both(-1).collect(),
        RelationKind::MultipleOf(_) => Vec::new(),
    }
}

/// As [`proving`], for the opposite of a constraint.
fn refuting(constraint: &Constraint) -> Vec<Sum<Term>> {
    let sum = constraint.sum.clone();
    match constraint.kind {
        RelationKind::NonNegative => Sum::constant(-1).minus(&sum).into_iter().collect(),
        RelationKind::Zero => proving(&Constraint { sum, kind: RelationKind::NonZero }),
        RelationKind::NonZero => proving(&Constraint { sum, kind: RelationKind::Zero }),
        RelationKind::MultipleOf(_) => Vec::new(),
    }
}
