//! Invariants that no domain found, shown by induction.
//!
//! A lemma holds while the values that it speaks of are not poison. That proviso lets its proof use their flags.

use octalias_domains::Interval;
use rustc_hash::FxHashMap;

use super::Analysis;
use super::budget::Budget;
use super::context::{Context, Site};
use crate::invariants::linear::substitute;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Op, Sum, Term, Value};
use crate::tuning::{LEMMA_ROUNDS, POISON_SEARCH};

/// Sums that a proof would like never to be negative, and the block where their terms are in scope.
pub(super) type Hints<'a> = (&'a [Sum<Term>], Block);

/// A sum, over the phis of one header and values from before its loop, that is never negative; or one
/// that is the step of a phi.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    pub of: Loop,
    pub sum: Sum<Term>,
    /// Whether the proviso covers the values from before the loop. It always covers the phis.
    pub strict: bool,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    NonNegative,
    /// In every iteration but the first.
    NonNegativeLater,
    StepOf(Value),
}

#[derive(Default)]
pub(super) struct Lemmas {
    /// Those proved, and on top of them the hypotheses of the inductions under way with what follows from these.
    known: FxHashMap<Loop, Vec<Lemma>>,
    /// The loop of each, in the order of adding.
    trail: Vec<Loop>,
    /// Candidates that failed, with the depth of further inductions that they were allowed.
    failed: FxHashMap<Lemma, u32>,
}

impl Lemma {
    /// The terms that it speaks of.
    pub fn terms(&self, analysis: &Analysis) -> impl Iterator<Item = Term> {
        let stepped = if let Kind::StepOf(phi) = self.kind { Some(analysis.term(phi)) } else { None };
        self.sum.terms().iter().map(|term| term.0).chain(stepped)
    }
}

impl Lemmas {
    pub fn of(&self, l: Loop) -> impl Iterator<Item = &Lemma> {
        self.known.get(&l).into_iter().flatten()
    }

    fn is_new(&self, lemma: &Lemma, depth: u32) -> bool {
        self.of(lemma.of).all(|known| known != lemma) && self.failed.get(lemma).is_none_or(|&tried| tried < depth)
    }

    fn add(&mut self, lemma: Lemma) {
        self.trail.push(lemma.of);
        self.known.entry(lemma.of).or_default().push(lemma);
    }

    pub fn count(&self) -> usize {
        self.trail.len()
    }

    /// Lets the candidates that failed be tried again, as more is known now.
    pub fn forget_failures(&mut self) {
        self.failed.clear();
    }

    pub fn truncate(&mut self, count: usize) {
        for l in self.trail.drain(count..) {
            self.known.entry(l).or_default().pop();
        }
    }
}

impl Analysis<'_> {
    /// Whether what `state` states is impossible, with inductions nested `depth` deep.
    pub(super) fn refutes(&self, budget: &Budget, depth: u32, hints: Hints, state: &dyn Fn(&mut Context)) -> bool {
        let depth = if self.cache.webs.borrow().is_wide() { depth } else { 0 };
        for round in 0..=LEMMA_ROUNDS {
            let mut context = Context::new(self, budget);
            state(&mut context);
            let Some(counterexample) = context.counterexample() else { return true };
            let Some(depth) = depth.checked_sub(1).filter(|_| round < LEMMA_ROUNDS && !budget.is_spent()) else {
                break;
            };
            let candidates = counterexample.candidates(hints, &|lemma| self.cache.lemmas.borrow().is_new(lemma, depth));
            if !candidates.into_iter().any(|lemma| !budget.is_spent() && self.learn(budget, depth, lemma)) {
                break;
            }
        }
        false
    }

    /// Tries to make a candidate a lemma.
    fn learn(&self, budget: &Budget, depth: u32, lemma: Lemma) -> bool {
        let (lemmas, &Lemma { of: l, ref sum, strict, kind }) = (&self.cache.lemmas, &lemma);
        let header = self.cfg.header(l);
        let holds_from = |from: Block| {
            if let Kind::StepOf(phi) = kind {
                return !self.cfg.contains(l, from)
                    || self.refutes(budget, depth, (&[], from), &|context| {
                        let site = Site::outermost(from);
                        context
                            .excess_over(phi, sum, site)
                            .into_iter()
                            .for_each(|excess| context.outside(excess, Interval::ZERO));
                        context.traverse(site, header);
                    });
            }
            let input = |value: Value| self.input(value, from).filter(|_| self.function.values[value].block == header);
            let hint = substitute(sum, |value, reading| Some(self.expand(input(value)?, reading, from)));
            self.refutes(budget, depth, (&[hint], from), &|context| {
                let site = Site::outermost(from);
                let next = sum.terms().iter().try_fold(Sum::constant(sum.constant), |total, &(term, c)| {
                    let part = match term {
                        Term::Value(phi, reading) if let Some(input) = input(phi) => {
                            context.read(input, reading, site, true)
                        }
                        _ => context.import(&Sum::variable(term), site, strict),
                    };
                    total.add_scaled(&part, c.into())
                });
                next.inspect(|next| context.constrain(next, Interval::at_most(-1)));
                context.traverse(site, header);
            })
        };
        if kind == Kind::NonNegativeLater || self.cfg.entries(l).all(holds_from) {
            let count = lemmas.borrow().count();
            lemmas.borrow_mut().add(lemma.clone());
            if self.cfg.latches(l).all(holds_from) {
                return true;
            }
            lemmas.borrow_mut().truncate(count);
        }
        lemmas.borrow_mut().failed.insert(lemma, depth);
        false
    }

    /// 1 if a phi never falls from one iteration to the next, -1 if it never rises. With `defined`, that is claimed
    /// only up to an iteration in which it is not poison.
    ///
    /// No induction may be under way: the answer is remembered.
    pub(super) fn direction(&self, budget: &Budget, phi: Value, l: Loop, defined: bool) -> Option<i128> {
        if let Some(&known) = self.cache.directions.borrow().get(&(phi, defined)) {
            return known;
        }
        let (reading, header) = (self.reading(phi), self.cfg.header(l));
        let keeps = |sign: i128, latch: Block| {
            let Some(next) = self.input(phi, latch) else { return false };
            self.refutes(budget, self.limits.induction_depth.min(1), (&[], latch), &|context| {
                let site = Site::outermost(latch);
                let [after, before] = [next, phi].map(|value| context.read(value, reading, site, defined));
                context.relate(&after, &before, Interval::at_most(-1) * Interval::point(sign));
                context.traverse(site, header);
            })
        };
        let found = [1, -1].into_iter().find(|&sign| self.cfg.latches(l).all(|latch| keeps(sign, latch)));
        if !budget.is_spent() {
            self.cache.directions.borrow_mut().insert((phi, defined), found);
        }
        found
    }

    /// Whether a phi that is poison in one iteration is poison in the next.
    pub(super) fn keeps_poison(&self, phi: Value, l: Loop) -> bool {
        let mut fuel = POISON_SEARCH;
        let mut inputs = self.cfg.latches(l).map(|latch| self.input(phi, latch));
        inputs.all(|next| next.is_some_and(|next| self.inherits_poison(next, l, &mut vec![phi], &mut fuel)))
    }

    /// Whether `value` is poison if the phis in `poisoned` are. A phi inside the loop is taken to be on the way round
    /// to itself, which is an induction on time.
    fn inherits_poison(&self, value: Value, l: Loop, poisoned: &mut Vec<Value>, fuel: &mut usize) -> bool {
        let data = &self.function.values[value];
        if poisoned.contains(&value) {
            return true;
        }
        if *fuel == 0 || !self.cfg.contains(l, data.block) {
            return false;
        }
        *fuel -= 1;
        match &data.op {
            Op::Phi(_) if data.block == self.cfg.header(l) => false,
            Op::Phi(inputs) => {
                poisoned.push(value);
                let all = inputs.iter().all(|input| self.inherits_poison(input.1, l, poisoned, fuel));
                poisoned.pop();
                all
            }
            &Op::Select(_, a, b) => [a, b].into_iter().all(|arm| self.inherits_poison(arm, l, poisoned, fuel)),
            op => op.operands().into_iter().any(|operand| self.inherits_poison(operand, l, poisoned, fuel)),
        }
    }
}
