//! The first and the last iteration of a loop, as facts to assume.

use smallvec::SmallVec;

use super::judge::Judge;
use crate::ir::Signedness::Signed;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Constraint, Op, Predicate, RelationKind, Sum, Term, Terminator, Value};
use crate::tuning::INVARIANT_EXPRESSION_SIZE;

/// A test, made in every iteration, that ends a loop when a counter has run out.
#[derive(Clone)]
pub(super) struct Countdown {
    pub test: Block,
    pub exit: Block,
    /// The loop goes on while this holds. Its terms are invariant, or recurrences with constant steps.
    goes_on: Constraint,
    /// What an iteration adds to the sum.
    step: i128,
}

impl Judge<'_> {
    pub fn countdown(&self, l: Loop) -> Option<Countdown> {
        let cfg = self.analysis.cfg();
        let latch = cfg.latches(l).next()?;
        let dominators = std::iter::successors(Some(latch), |&block| cfg.idom(block));
        let mut tests: Vec<Block> = dominators.take_while(|&block| cfg.contains(l, block)).collect();
        tests.retain(|&test| cfg.innermost(test) == Some(l) && cfg.latches(l).all(|latch| cfg.dominates(test, latch)));
        tests.into_iter().rev().find_map(|test| self.countdown_at(l, test))
    }

    fn countdown_at(&self, l: Loop, test: Block) -> Option<Countdown> {
        let Terminator::Branch(bit, then, otherwise) = self.body.ir.blocks[test].terminator else { return None };
        let stays = [then, otherwise].map(|next| self.analysis.cfg().contains(l, next));
        let goes_on = self.comparison(bit, stays[0], test).filter(|_| stays[0] != stays[1])?;
        let step = self.step(&goes_on.sum, l)?;
        let runs_out = if goes_on.kind == RelationKind::NonZero { step != 0 } else { step < 0 };
        let exit = if stays[0] { otherwise } else { then };
        (runs_out && goes_on.kind != RelationKind::Zero).then_some(Countdown { test, exit, goes_on, step })
    }

    /// What it means that a comparison holds, or does not.
    pub fn comparison(&self, bit: Value, holds: bool, at: Block) -> Option<Constraint> {
        let Op::Compare(predicate, _, a, b) = self.body.ir.values[bit].op else { return None };
        let gap = |reading| self.analysis.expand(b, reading, at).minus(&self.analysis.expand(a, reading, at));
        let sum = match predicate {
            Predicate::Lt(reading) => gap(reading)?.offset(-1)?,
            Predicate::Le(reading) => gap(reading)?,
            Predicate::Eq | Predicate::Ne => {
                let kind =
                    if holds == (predicate == Predicate::Eq) { RelationKind::Zero } else { RelationKind::NonZero };
                return Some(Constraint { sum: gap(Signed)?, kind });
            }
        };
        Some(Constraint::non_negative(if holds { sum } else { sum.scale(-1)?.offset(-1)? }))
    }

    /// What each iteration of a loop adds to a sum, if that is a constant.
    pub fn step(&self, sum: &Sum<Term>, l: Loop) -> Option<i128> {
        sum.terms().iter().try_fold(0i128, |total, &(term, factor)| {
            let Term::Value(value, _) = term else { return None };
            if self.is_invariant(value, l) {
                return Some(total);
            }
            let step = self.analysis.recurrence(value).filter(|recurrence| recurrence.of == l)?.step.as_constant()?;
            total.checked_add(step.checked_mul(factor.into())?)
        })
    }

    /// Whether a value is fixed before a loop starts.
    pub fn is_invariant(&self, value: Value, l: Loop) -> bool {
        let (cfg, mut stack) = (self.analysis.cfg(), SmallVec::<[Value; 8]>::from_slice(&[value]));
        for _ in 0..INVARIANT_EXPRESSION_SIZE {
            let Some(value) = stack.pop() else { return true };
            let data = &self.body.ir.values[value];
            match data.op {
                _ if data.block != cfg.header(l) && cfg.dominates(data.block, cfg.header(l)) => {}
                Op::Phi(_) | Op::Opaque(_) => return false,
                _ => stack.extend(data.op.operands()),
            }
        }
        false
    }

    /// What a phi of a loop's header is in the first iteration.
    pub fn start(&self, phi: Value, l: Loop) -> Option<Value> {
        let (cfg, data) = (self.analysis.cfg(), &self.body.ir.values[phi]);
        let Op::Phi(inputs) = &data.op else { return None };
        let mut entering = inputs.iter().filter(|input| !cfg.contains(l, input.0)).map(|input| input.1);
        entering.next().filter(|&start| data.block == cfg.header(l) && entering.all(|other| other == start))
    }

    pub fn first_iteration(&self, l: Loop) -> Vec<Constraint> {
        let header = self.analysis.cfg().header(l);
        let at_start = |phi: Value| {
            let start = self.analysis.expand(self.start(phi, l)?, Signed, header);
            Some(Constraint { sum: Sum::of(phi, Signed).minus(&start)?, kind: RelationKind::Zero })
        };
        self.analysis.phis(header).filter_map(at_start).collect()
    }

    /// Whether the first test of a countdown has one outcome throughout a run of the loop `outer`.
    pub fn starts_alike(&self, countdown: &Countdown, l: Loop, outer: Loop) -> bool {
        countdown.goes_on.sum.terms().iter().all(|term| match term.0 {
            Term::Value(value, _) => self.is_invariant(self.start(value, l).unwrap_or(value), outer),
            Term::Iteration(_) => false,
        })
    }
}

impl Countdown {
    /// What holds the last time that a block runs which comes after the test, or before it.
    pub fn last_iteration(&self, after_test: bool) -> Option<Constraint> {
        let failing = self.goes_on.sum.offset(if after_test { self.step } else { 0 })?;
        Some(match self.goes_on.kind {
            RelationKind::NonZero => Constraint { sum: failing, kind: RelationKind::Zero },
            _ => Constraint::non_negative(failing.scale(-1)?.offset(-1)?),
        })
    }
}
