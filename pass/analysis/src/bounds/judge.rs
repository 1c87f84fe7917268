//! The verdict on one access in one body.

use std::cell::RefCell;

use cranelift_entity::SecondaryMap;
use octalias_domains::{Interval, Lattice};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::enclosures::Strength;
use super::fences::{Check, Fence};
use super::influence::{Influence, influences};
use super::{Reason, Verdict};
use crate::config::Config;
use crate::invariants::bloom::SourceFilter;
use crate::invariants::ranges::transfer::refine;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::program::{ArrayKind, Body, CheckKind, Label, Origin, Premises};
use crate::ir::{Block, Constraint, Op, RelationKind, Sum, Term, Value};
use crate::query::{Analysis, Answer};
use crate::tuning::{BUDGETS_PER_BODY, QUICK_GUARDS};

/// An end of a fence.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub verdict: Verdict,
    /// The fence that the verdict is about, or else the innermost.
    pub fence: Option<Fence>,
    /// An overrun follows from the outermost call of the context, with no branch in between that could avoid it.
    pub forced: bool,
}

/// For sums in their lowest terms, where it was asked whether they are never negative, and with what answer.
type Answers = FxHashMap<Sum<Term>, Vec<(Block, Answer)>>;

pub(super) struct Judge<'a> {
    pub body: &'a Body,
    pub analysis: Analysis<'a>,
    /// In a context of one stack of calls, innermost first: the block that makes each, and the block on its edge.
    pub calls: &'a [(Block, Block)],
    /// In a context, the block that makes the outermost call, or with many stacks, the entry of the routine.
    pub start: Option<Block>,
    pub influences: SecondaryMap<Value, Influence>,
    dead: RefCell<FxHashMap<Block, bool>>,
    answers: RefCell<Answers>,
    /// The goals that were not proved: of an access, at an end of the fence with an anchor.
    failed: RefCell<FxHashSet<(Label, Value, Side)>>,
}

impl<'a> Judge<'a> {
    pub fn new(body: &'a Body, calls: &'a [(Block, Block)], start: Option<Block>, config: Config) -> Self {
        let analysis = Analysis::new(&body.ir, config);
        let (dead, answers, failed) = Default::default();
        Self { body, influences: influences(body, &analysis), analysis, calls, start, dead, answers, failed }
    }

    /// Whether an access that has been judged was not proved to keep to one end of a fence.
    pub fn has_failed(&self, check: &Check, fence: &Fence, side: Side) -> bool {
        self.failed.borrow().contains(&(check.label, fence.anchor, side))
    }

    pub fn judge(&self, check: &Check) -> Judgement {
        let judgement = match check.kind {
            CheckKind::EndsBefore(iteration) => return self.judge_trip_count(check, iteration),
            CheckKind::Scan => self.judge_scan(check),
            CheckKind::Access | CheckKind::AtMost => self.judge_if_reached(check),
        };
        if self.is_dead(check, judgement.verdict) {
            Judgement { verdict: Verdict::Unreachable, ..judgement }
        } else {
            judgement
        }
    }

    /// A string of unknown length still overruns if it starts out of bounds.
    fn judge_scan(&self, check: &Check) -> Judgement {
        let whole = self.judge_if_reached(check);
        if whole.verdict == Verdict::Safe {
            return whole;
        }
        let first = self.judge_if_reached(&Check { size: check.one, kind: CheckKind::Access, ..check.clone() });
        if first.verdict == Verdict::Unsafe { first } else { whole }
    }

    fn judge_trip_count(&self, check: &Check, iteration: u32) -> Judgement {
        let ends_before = || {
            let count = Sum::variable(Term::Iteration(self.analysis.cfg().innermost(check.block)?));
            let fact = Constraint { sum: count.offset(-i128::from(iteration))?, kind: RelationKind::Zero };
            let sized = check.fences.iter().filter(|fence| fence.strength != Strength::AtLeast);
            let mut overruns = sized.flat_map(|fence| [Side::High, Side::Low].map(|side| beyond(check, fence, side)));
            Some(self.analysis.assuming(&[fact], |analysis| {
                analysis.unreachable(check.block).is_proved()
                    || overruns.any(|goals| goals.is_some_and(|goals| analysis.proves(check.block, &goals).is_proved()))
            }))
        };
        // An access that is in no loop any more runs once at most.
        let verdict = if ends_before().unwrap_or(true) { Verdict::Safe } else { Verdict::Unknown(Reason::MayOverrun) };
        Judgement { verdict, fence: None, forced: false }
    }

    fn judge_if_reached(&self, check: &Check) -> Judgement {
        let is_exact = check.kind == CheckKind::Access;
        let mut worst = Judgement { verdict: Verdict::Safe, fence: check.fences.last().copied(), forced: false };
        if self.body.ir.as_constant(check.size, Unsigned) == Some(0) {
            return worst;
        }
        if !is_exact && matches!(self.body.ir.values[check.size].op, Op::Opaque(_)) {
            return Judgement { verdict: Verdict::Unknown(Reason::SizeNotKnown), fence: None, forced: false };
        }
        if check.fences.is_empty() {
            worst.verdict = Verdict::Unknown(Reason::SizeNotKnown);
        }
        for (fence, side) in check.fences.iter().rev().flat_map(|&fence| [(fence, Side::High), (fence, Side::Low)]) {
            let reason = match (self.keeps_to(check, &fence, side), fence.strength) {
                (Answer::Proved, _) => continue,
                _ if !is_exact => Reason::SizeNotKnown,
                (_, Strength::AtLeast) => Reason::SizeNotKnown,
                (Answer::BudgetSpent, _) => Reason::BudgetSpent,
                (Answer::Unknown, _) => Reason::MayOverrun,
            };
            self.failed.borrow_mut().insert((check.label, fence.anchor, side));
            let is_hopeless =
                reason == Reason::BudgetSpent && self.analysis.statistics().budgets_spent > BUDGETS_PER_BODY;
            if is_hopeless && worst.verdict <= Verdict::Unknown(reason) {
                return Judgement { verdict: Verdict::Unknown(reason), fence: Some(fence), forced: false };
            }
            if fence.strength == Strength::Firm
                && is_exact
                && let Some(forced) = self.overrun(check, &fence, side)
            {
                // The end of the object is that of its flexible array, in whose terms the program speaks.
                let is_flexible = |inner: &Fence| {
                    matches!(
                        self.body.origins.get(&inner.anchor),
                        Some(Origin::Array { kind: ArrayKind::Flexible, .. })
                    )
                };
                return Judgement {
                    verdict: Verdict::Unsafe,
                    fence: worst
                        .fence
                        .filter(|inner| worst.verdict != Verdict::Safe && is_flexible(inner))
                        .or(Some(fence)),
                    forced,
                };
            }
            if Verdict::Unknown(reason) > worst.verdict {
                (worst.verdict, worst.fence) = (Verdict::Unknown(reason), Some(fence));
            }
        }
        worst
    }

    /// Whether no execution gets to an access. The solver is asked only where dead code is likely, or would mislead.
    fn is_dead(&self, check: &Check, verdict: Verdict) -> bool {
        let (analysis, cfg) = (&self.analysis, self.analysis.cfg());
        let mut guards = analysis.guards.at(check.block).map(|guard| guard.1).take(QUICK_GUARDS);
        let Some(nearest) = guards.clone().next() else { return !cfg.is_reachable(check.block) };
        // Only in dead code is an access that never fits proved safe.
        let never_fits = |fence: &Fence| {
            let is_beyond = |side| self.room(check, fence, side).leq(&Interval::at_most(-1));
            fence.strength != Strength::AtLeast && (is_beyond(Side::Low) || is_beyond(Side::High))
        };
        let is_loop_test = || cfg.idom(nearest.block).and_then(|test| cfg.headed_by(test)).is_some();
        // A field is judged under a call only in case its struct is too small.
        let is_field = check.record.is_some() && check.fences.len() == 1 && self.start.is_some();
        let is_likely = !self.influences[nearest.test.value()].memory
            && (verdict != Verdict::Safe || !is_field)
            && verdict != Verdict::Unknown(Reason::BudgetSpent)
            && (verdict == Verdict::Unknown(Reason::MayOverrun) || !is_loop_test());
        let is_never_entered = || {
            let test = cfg.idom(nearest.block).filter(|_| verdict == Verdict::Safe && is_loop_test());
            let found = test.map(|test| refine(&self.body.ir, nearest.test, |value| analysis.range(value, test)));
            found.is_some_and(|found| found.iter().any(|found| found.1.is_bottom()))
        };
        if is_likely || (check.kind == CheckKind::Access && check.fences.iter().any(never_fits)) || is_never_entered() {
            let ask = || analysis.unreachable(nearest.block).is_proved();
            return *self.dead.borrow_mut().entry(nearest.block).or_insert_with(ask);
        }
        guards.any(|guard| {
            let found = refine(&self.body.ir, guard.test, |value| analysis.swept(value, guard.block));
            found.iter().any(|found| found.1.is_bottom()) || self.dead.borrow().get(&guard.block) == Some(&true)
        })
    }

    /// What an access depends on: its fences, and the guards that speak of them.
    pub fn influence(&self, check: &Check) -> Influence {
        let usage = &self.analysis.usage;
        let values = || check.fences.iter().flat_map(|fence| [fence.distance, fence.length]).chain([check.size]);
        let filter = values().fold(SourceFilter::EMPTY, |filter, value| filter | usage.filter(value));
        let guards =
            self.analysis.guards.at(check.block).take(QUICK_GUARDS).filter(|guard| guard.1.filter.meets(filter));
        let tested = guards.map(|guard| guard.1.test.value());
        values().chain(tested).fold(Influence::default(), |influence, value| influence | self.influences[value])
    }

    /// What it takes to believe a verdict.
    pub fn premises(&self, check: &Check, verdict: Verdict) -> Premises {
        let guards = || self.analysis.guards.at(check.block).map(|guard| self.influences[guard.1.test.value()]);
        match verdict {
            Verdict::Unknown(_) => Premises::NONE,
            Verdict::Unreachable => guards().fold(Premises::NONE, |all, influence| all | influence.premises),
            Verdict::Safe | Verdict::Unsafe => self.influence(check).premises,
        }
    }

    /// Whether nothing at all is known of the size of a fence, so that no question can pay.
    pub fn is_blind(&self, fence: &Fence) -> bool {
        fence.strength == Strength::AtLeast && self.body.ir.as_constant(fence.length, Signed) == Some(0)
    }

    /// The bytes between an access and one end of its fence, as far as ranges tell.
    fn room(&self, check: &Check, fence: &Fence, side: Side) -> Interval {
        let range = |value, reading| self.analysis.range(value, check.block).range(reading);
        match side {
            Side::Low => range(fence.distance, Signed),
            Side::High => range(fence.length, Signed) - range(fence.distance, Signed) - range(check.size, Unsigned),
        }
    }

    fn keeps_to(&self, check: &Check, fence: &Fence, side: Side) -> Answer {
        if self.is_blind(fence) {
            return Answer::Unknown;
        }
        if self.room(check, fence, side).leq(&Interval::at_least(0)) {
            return Answer::Proved;
        }
        let Some(goal) = room_at(check, fence, side).map(Constraint::non_negative) else { return Answer::Unknown };
        let question = self.analysis.expand_sum(&goal.sum, check.block).in_lowest_terms();
        if let Some(answer) = self.recall(&question, check.block) {
            return answer;
        }
        let answer =
            self.analysis.assuming(&self.facts(check, fence), |analysis| analysis.proves(check.block, &[goal]));
        self.answers.borrow_mut().entry(question).or_default().push((check.block, answer));
        answer
    }

    /// Whether a sum is known not to be negative in a block. One index serves many arrays, alone or beside others that
    /// ranges bound, and what holds in a block holds in those that it dominates.
    fn recall(&self, sum: &Sum<Term>, at: Block) -> Option<Answer> {
        let (answers, cfg) = (self.answers.borrow(), self.analysis.cfg());
        let asked = |sum: &Sum<Term>| answers.get(sum).into_iter().flatten().copied();
        let is_proved =
            |sum: &Sum<Term>| asked(sum).any(|(block, answer)| answer.is_proved() && cfg.dominates(block, at));
        let with_least = |sum: Sum<Term>, &(term, factor): &(Term, i64)| {
            let Term::Value(value, reading) = term else { return None };
            sum.without(term)
                .offset((self.analysis.range(value, at).range(reading) * Interval::point(factor.into())).lo()?)
        };
        let alone = |kept: Term| sum.terms().iter().filter(|term| term.0 != kept).try_fold(sum.clone(), with_least);
        if is_proved(sum)
            || sum.terms().iter().filter_map(|term| alone(term.0)).any(|it| is_proved(&it.in_lowest_terms()))
        {
            return Some(Answer::Proved);
        }
        asked(sum).find(|asked| asked.0 == at).map(|asked| asked.1)
    }

    /// What holds at an access that the prover would not look for.
    pub fn facts(&self, check: &Check, fence: &Fence) -> Vec<Constraint> {
        [self.allocation_facts(check, fence), self.status_facts(check.block)].concat()
    }

    /// The values of the status codes that have been tested, as in `if (parse(&n) != 0) return`. Each tells by which
    /// way its merge was reached, and so what was merged beside it.
    fn status_facts(&self, block: Block) -> Vec<Constraint> {
        let (analysis, ir) = (&self.analysis, &self.body.ir);
        let is_status = |value: Value| {
            let (Op::Phi(inputs), merge) = (&ir.values[value].op, ir.values[value].block) else { return false };
            inputs.iter().all(|input| ir.as_constant(input.1, Signed).is_some())
                && analysis.cfg().headed_by(merge).is_none()
                && analysis.phis(merge).any(|other| other != value)
        };
        let guards = analysis.guards.at(block).take(QUICK_GUARDS);
        let tested = guards.flat_map(|(_, guard)| refine(ir, guard.test, |value| analysis.swept(value, guard.block)));
        let ends = tested.filter(|found| is_status(found.0)).flat_map(|(status, values)| {
            let (status, values) = (Sum::of(status, Signed), values.range(Signed));
            let above = values.lo().and_then(|lo| status.clone().offset(-lo));
            above.into_iter().chain(values.hi().and_then(|hi| status.scale(-1)?.offset(hi)))
        });
        ends.map(Constraint::non_negative).collect()
    }

    /// No object is as large as half the address space: such an allocation fails.
    fn allocation_facts(&self, check: &Check, fence: &Fence) -> Vec<Constraint> {
        let lengths = self.analysis.range(fence.length, check.block).range(Signed);
        let is_in_doubt = !lengths.leq(&Interval::at_least(0));
        Vec::from_iter(is_in_doubt.then(|| Constraint::non_negative(Sum::of(fence.length, Signed))))
    }
}

/// The bytes between an access and one end of its fence.
pub(super) fn room_at(check: &Check, fence: &Fence, side: Side) -> Option<Sum<Term>> {
    let distance = Sum::of(fence.distance, Signed);
    match side {
        Side::Low => Some(distance),
        Side::High => Sum::of(fence.length, Signed).minus(&distance)?.minus(&Sum::of(check.size, Unsigned)),
    }
}

/// What holds when an access touches a byte beyond one end of its fence.
pub(super) fn beyond(check: &Check, fence: &Fence, side: Side) -> Option<SmallVec<[Constraint; 2]>> {
    let (excess, bytes) = (room_at(check, fence, side)?.scale(-1)?, Sum::of(check.size, Unsigned));
    Some([excess.offset(-1)?, bytes.offset(-1)?].map(Constraint::non_negative).into())
}
