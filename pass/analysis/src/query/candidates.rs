//! Guesses at the invariant that a failed proof lacks. A guess costs only time: induction checks each one.

use octalias_domains::Interval;

use super::Analysis;
use super::context::{Atom, Context};
use super::induction::{Hints, Kind, Lemma};
use crate::invariants::guards::Test;
use crate::invariants::linear::{Arm, NonLinear};
use crate::ir::Signedness::Signed;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Op, Predicate, Sum, Term, Value};
use crate::tuning::{CANDIDATE_LEMMAS, CANDIDATE_LOOPS, CANDIDATE_PHIS, GOAL_TRACE_STEPS};

impl Context<'_, '_> {
    /// The new candidates that would rule out this solution, the likeliest first.
    pub fn candidates(&self, hints: Hints, is_new: &dyn Fn(&Lemma) -> bool) -> Vec<Lemma> {
        let analysis = self.analysis;
        let header_phi = |atom: &Atom| {
            let home = analysis.home(atom.term);
            Some((analysis.cfg.natural_loop_at(home)?, analysis.as_phi_of(atom.term, home)?))
        };
        let mut loops: Vec<(Loop, Vec<Value>)> = Vec::new();
        for (l, phi) in self.atoms.iter().filter_map(header_phi) {
            match loops.iter_mut().find(|known| known.0 == l) {
                Some((_, phis)) if !phis.contains(&phi) => phis.push(phi),
                Some(_) => {}
                None => loops.push((l, vec![phi])),
            }
        }
        loops.truncate(CANDIDATE_LOOPS);

        let of = |l: Loop, sums: Vec<Sum<Term>>| sums.into_iter().map(move |sum| (l, sum));
        let all = (loops.iter().flat_map(|&(l, _)| of(l, analysis.exit_bounds(l))))
            .chain(loops.iter().flat_map(|&(l, _)| of(l, analysis.goal_shapes(hints, l))))
            .chain(loops.iter().flat_map(|(l, phis)| of(*l, analysis.drifts(*l, phis))));
        let nests = loops.iter().flat_map(|inner| loops.iter().map(|outer| (inner.0, outer)));
        let steps = nests
            .flat_map(|(inner, (l, phis))| phis.iter().filter_map(move |&phi| self.step_candidate(phi, *l, inner)));
        let mut found: Vec<_> = steps.take(CANDIDATE_PHIS).filter(is_new).collect();
        let chosen = loops.iter().flat_map(|(l, phis)| phis.iter().filter_map(|&phi| self.chosen_at_once(phi, *l)));
        let all = chosen.chain(all.filter_map(|(l, sum)| self.excluding(l, sum)));
        for candidate in all.filter(is_new).take(CANDIDATE_LEMMAS) {
            if !found.contains(&candidate) {
                found.push(candidate);
            }
        }
        found
    }

    /// That a phi which starts as -1, for "none yet", never is so after the first iteration.
    ///
    /// ```text
    /// for (best = -1, least = INT_MAX, i = 0; i < n; i++) if (cost[i] < least) least = cost[i], best = i;
    /// ```
    fn chosen_at_once(&self, phi: Value, l: Loop) -> Option<Lemma> {
        let analysis = self.analysis;
        let start = analysis.input(phi, analysis.cfg.only_entry(l)?)?;
        if analysis.function.as_constant(start, Signed) != Some(-1) || analysis.progression(phi, true).is_some() {
            return None;
        }
        let own = Sum::variable(analysis.term(phi));
        let sum = match analysis.function.as_constant(start, analysis.reading(phi))? {
            -1 => own,
            greatest => Sum::constant(greatest - 1).minus(&own)?,
        };
        Some(Lemma { kind: Kind::NonNegativeLater, ..self.excluding(l, sum)? })
    }

    /// The sum as a lemma, if in some iteration that the solution speaks of it may be negative.
    fn excluding(&self, l: Loop, sum: Sum<Term>) -> Option<Lemma> {
        let header = self.analysis.cfg.header(l);
        let mut phis =
            self.atoms.iter().filter(|atom| sum.coefficient(atom.term) != 0 && self.analysis.home(atom.term) == header);
        let phi = phis.find(|phi| {
            let terms: Option<Vec<_>> =
                sum.terms().iter().map(|&(x, c)| Some((self.find(x, phi.frame)?.var, c.into()))).collect();
            let sum = terms.and_then(|terms| Sum::from_terms(terms, sum.constant));
            sum.is_none_or(|sum| !self.satisfies(&(sum, Interval::at_least(0))))
        })?;
        let mut before = sum.terms().iter().filter(|term| self.analysis.is_invariant(term.0, l));
        let strict = before.all(|term| self.reasons_defined(term.0, phi.site).is_some());
        Some(Lemma { of: l, sum, strict, kind: Kind::NonNegative })
    }
}

impl Analysis<'_> {
    /// A loop that runs until two values are equal keeps one on one side of the other.
    fn exit_bounds(&self, l: Loop) -> Vec<Sum<Term>> {
        let cfg = &self.cfg;
        let always_run = cfg.latches(l).take(1).flat_map(|latch| {
            std::iter::successors(Some(latch), |&block| cfg.idom(block)).take_while(|&block| cfg.contains(l, block))
        });
        let mut found = Vec::new();
        for from in always_run.take(32).filter(|&block| cfg.is_exiting(l, block)) {
            let stays = cfg.successors(from).iter().filter(|&&to| cfg.contains(l, to));
            for test in stays.flat_map(|&to| self.tests_on(from, to)) {
                let test = self.sentinel_test(test).unwrap_or(test);
                let differs = match (test, &self.function.values[test.value()].op) {
                    (Test::Bit(_, holds), Op::Compare(predicate, ..)) => {
                        *predicate == if holds { Predicate::Ne } else { Predicate::Eq }
                    }
                    _ => matches!(test, Test::Differs(..)),
                };
                let gaps = differs.then(|| self.lineariser(from).constraints(test, true)).into_iter().flatten();
                let gaps = gaps.flat_map(|gap| self.trace(&gap.sum, from, l));
                found.extend(gaps.flat_map(|gap| [gap.scale(-1), Some(gap)]).flatten());
            }
        }
        found
    }

    /// For a test of a value that is a constant at one place, such as the end of a string: that this is not the place.
    fn sentinel_test(&self, test: Test) -> Option<Test> {
        let ir = self.function;
        let tested = if let Op::Compare(_, _, a, _) = ir.values[test.value()].op { a } else { test.value() };
        let Op::Select(bit, entry, other) = ir.values[ir.before_casts(tested)].op else { return None };
        let is_sentinel = matches!((&ir.values[entry].op, &ir.values[other].op), (Op::Const(_), Op::Opaque(_)));
        is_sentinel.then_some(Test::Bit(bit, false))
    }

    /// Each goal itself, and one weaker.
    fn goal_shapes(&self, (goals, at): Hints, l: Loop) -> Vec<Sum<Term>> {
        let shapes = goals.iter().flat_map(|goal| self.trace(goal, at, l));
        shapes.flat_map(|shape| [Some(shape.clone()), shape.offset(1)]).flatten().collect()
    }

    /// A sum with each value replaced by those that it comes from, until it speaks of the header of `l`.
    pub(super) fn trace(&self, goal: &Sum<Term>, at: Block, l: Loop) -> Vec<Sum<Term>> {
        let (mut work, mut found) = (vec![goal.clone()], Vec::new());
        for _ in 0..GOAL_TRACE_STEPS {
            let Some(sum) = work.pop() else { break };
            match sum.terms().iter().find(|term| !self.is_in_scope(term.0, l)) {
                Some(&(term, c)) => {
                    let sources = self.sources(term, at, l).into_iter();
                    work.extend(sources.filter_map(|source| sum.without(term).add_scaled(&source, c.into())));
                }
                None if self.is_candidate(&sum, l) => found.push(sum),
                None => {}
            }
        }
        found
    }

    /// What a term may be a copy of.
    fn sources(&self, term: Term, at: Block, l: Loop) -> Vec<Sum<Term>> {
        let Term::Value(value, reading) = term else { return Vec::new() };
        let data = &self.function.values[value];
        let at = if self.is_available(value, at) { at } else { data.block };
        let form = |input: Value, at: Block| self.lineariser(at).modular(input, reading, true).sum;
        match (self.lineariser(at).shape(value, reading, true), &data.op) {
            (NonLinear::Wrapped(inner) | NonLinear::Floors { x: inner, whole: 1, .. }, _) => vec![inner.sum],
            (NonLinear::Extreme { of, .. }, _) => of.map(|form| form.sum).into(),
            (NonLinear::Choice(_, arms), _) => arms
                .map(|arm| match arm {
                    Arm::Value(input) => form(input, at),
                    Arm::Constant(constant) => Sum::constant(constant),
                })
                .into(),
            (NonLinear::Phi, Op::Phi(inputs)) if data.block != self.cfg.header(l) => {
                let forward =
                    inputs.iter().filter(|i| self.cfg.is_reachable(i.0) && !self.cfg.dominates(data.block, i.0));
                forward.take(CANDIDATE_PHIS).map(|&(from, input)| form(input, from)).collect()
            }
            // An amount that is chosen anew in each iteration may well be nothing.
            (NonLinear::Free, _) if self.range(value, at).range(reading).lo() == Some(0) => vec![Sum::constant(0)],
            _ => Vec::new(),
        }
    }

    /// That a phi, or the sum or difference of two, stays on one side of where it started.
    fn drifts(&self, l: Loop, phis: &[Value]) -> Vec<Sum<Term>> {
        let Some(entry) = self.cfg.only_entry(l) else { return Vec::new() };
        let drift = |phi: Value| {
            let start = self.expand(self.input(phi, entry)?, self.reading(phi), entry);
            Sum::variable(self.term(phi)).minus(&start).filter(|drift| self.is_candidate(drift, l))
        };
        let is_regular = |phi: Value| self.is_plain_counter(phi, true);
        let siblings = self.phis(self.cfg.header(l)).filter(|&phi| self.usage.steers(phi) && !phis.contains(&phi));
        let all: Vec<_> = phis
            .iter()
            .copied()
            .chain(siblings)
            .take(CANDIDATE_PHIS)
            .filter_map(|phi| Some((phi, drift(phi)?)))
            .collect();
        let mut found: Vec<_> = all.iter().filter(|(phi, _)| !is_regular(*phi)).map(|drift| drift.1.clone()).collect();
        for (index, (a, first)) in all.iter().enumerate() {
            for (_, second) in all[..index].iter().filter(|(b, _)| !is_regular(*a) || !is_regular(*b)) {
                // Where both start from constants, the octagon has already tried this.
                if first.terms().len() + second.terms().len() > 2 {
                    found.extend([first.plus(second), first.minus(second)].into_iter().flatten());
                }
            }
        }
        found.into_iter().flat_map(|sum| [sum.scale(-1), Some(sum)]).flatten().collect()
    }

    fn is_in_scope(&self, term: Term, l: Loop) -> bool {
        self.is_invariant(term, l) || self.as_phi_of(term, self.cfg.header(l)).is_some()
    }

    fn is_candidate(&self, sum: &Sum<Term>, l: Loop) -> bool {
        let mut terms = sum.terms().iter();
        terms.clone().all(|term| self.is_in_scope(term.0, l)) && terms.any(|term| !self.is_invariant(term.0, l))
    }
}
