//! The verdict on one access in one body.

use std::cell::RefCell;

use octalias_domains::{Interval, Lattice};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fences::{Check, Fence};
use super::shapes::Strength;
use super::{Reason, Verdict};
use crate::calls::Body;
use crate::ir::Block;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::{Analysis, Answer, Config, Constraint, RelationKind, Sum, Term};

/// An end of a fence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Low,
    High,
}

#[derive(Clone, Copy)]
pub(super) struct Judgement {
    pub verdict: Verdict,
    /// The fence that the verdict is about, or else the innermost.
    pub fence: Option<Fence>,
    /// An overrun follows from the outermost call of the graft, with no branch in between that could avoid it.
    pub forced: bool,
}

pub(super) struct Judge<'a> {
    pub body: &'a Body,
    pub analysis: Analysis<'a>,
    /// In a graft of one stack of calls, innermost first: the block that makes each, and the block on its edge.
    pub calls: &'a [(Block, Block)],
    /// In a graft, the block that makes the outermost call, or with many stacks, the entry of the routine.
    pub start: Option<Block>,
    dead: RefCell<FxHashMap<Block, bool>>,
}

impl<'a> Judge<'a> {
    pub fn new(body: &'a Body, calls: &'a [(Block, Block)], start: Option<Block>, config: Config) -> Self {
        Self { body, analysis: Analysis::new(&body.ir, config), calls, start, dead: RefCell::default() }
    }

    pub fn judge(&self, check: &Check) -> Judgement {
        let mut worst = Judgement { verdict: Verdict::Safe, fence: check.fences.last().copied(), forced: false };
        if self.is_dead(check.block) {
            return Judgement { verdict: Verdict::Unreachable, ..worst };
        }
        let sizes = self.analysis.range(check.size, check.block).range(Unsigned);
        if sizes.as_point() == Some(0) {
            return worst;
        }
        if check.fences.is_empty() {
            worst.verdict = Verdict::Unknown(Reason::SizeNotKnown);
        }
        for (fence, side) in check.fences.iter().rev().flat_map(|&fence| [(fence, Side::High), (fence, Side::Low)]) {
            let reason = match (self.keeps_to(check, &fence, side, sizes), fence.strength) {
                (Answer::Proved, _) => continue,
                (_, Strength::AtLeast) => Reason::SizeNotKnown,
                (Answer::BudgetSpent, _) => Reason::BudgetSpent,
                (Answer::Unknown, _) => Reason::MayOverrun,
            };
            if fence.strength == Strength::Firm
                && let Some(forced) = self.overrun(check, &fence, side)
            {
                return Judgement { verdict: Verdict::Unsafe, fence: Some(fence), forced };
            }
            if Verdict::Unknown(reason) > worst.verdict {
                (worst.verdict, worst.fence) = (Verdict::Unknown(reason), Some(fence));
            }
        }
        worst
    }

    /// Whether no execution gets to a block. Only a block that a test guards is worth a question of its own.
    fn is_dead(&self, mut block: Block) -> bool {
        let cfg = self.analysis.cfg();
        while let [only] = *cfg.predecessors(block)
            && cfg.successors(only).len() == 1
        {
            block = only;
        }
        let ask = || !cfg.is_reachable(block) || self.analysis.unreachable(block).is_proved();
        *self.dead.borrow_mut().entry(block).or_insert_with(ask)
    }

    fn keeps_to(&self, check: &Check, fence: &Fence, side: Side, sizes: Interval) -> Answer {
        let range = |value| self.analysis.range(value, check.block).range(Signed);
        let (distances, lengths) = (range(fence.distance), range(fence.length));
        let room = match side {
            Side::Low => distances,
            Side::High => lengths - distances - sizes,
        };
        if room.leq(&Interval::at_least(0)) {
            return Answer::Proved;
        }
        // Nothing is known of the object, so no question can pay.
        if fence.strength == Strength::AtLeast && lengths.as_point() == Some(0) {
            return Answer::Unknown;
        }
        let Some(goal) = room_at(check, fence, side).map(non_negative) else { return Answer::Unknown };
        self.analysis.assuming(&self.allocation_facts(check, fence), |analysis| analysis.proves(check.block, &[goal]))
    }

    /// No object is as large as half the address space: such an allocation fails.
    pub fn allocation_facts(&self, check: &Check, fence: &Fence) -> Vec<Constraint> {
        let lengths = self.analysis.range(fence.length, check.block).range(Signed);
        let is_in_doubt = !lengths.leq(&Interval::at_least(0));
        Vec::from_iter(is_in_doubt.then(|| non_negative(Sum::of(fence.length, Signed))))
    }
}

/// The bytes between an access and one end of its fence.
fn room_at(check: &Check, fence: &Fence, side: Side) -> Option<Sum<Term>> {
    let distance = Sum::of(fence.distance, Signed);
    match side {
        Side::Low => Some(distance),
        Side::High => Sum::of(fence.length, Signed).minus(&distance)?.minus(&Sum::of(check.size, Unsigned)),
    }
}

/// What holds when an access touches a byte beyond one end of its fence.
pub(super) fn beyond(check: &Check, fence: &Fence, side: Side) -> Option<SmallVec<[Constraint; 2]>> {
    let (excess, bytes) = (room_at(check, fence, side)?.scale(-1)?, Sum::of(check.size, Unsigned));
    Some([excess.offset(-1)?, bytes.offset(-1)?].map(non_negative).into())
}

pub(super) fn non_negative(sum: Sum<Term>) -> Constraint {
    Constraint { sum, kind: RelationKind::NonNegative }
}
