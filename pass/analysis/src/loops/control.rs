//! The control flow of an innermost natural loop with one back edge: its order, its exits, and what is sure to run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Pair;
use crate::ir::cfg::{Cfg, Loop};
use crate::ir::{Block, Function, Op, Terminator, Value};
use crate::query::Analysis;

#[derive(Clone)]
pub(crate) struct Control<'a> {
    pub function: &'a Function,
    pub cfg: &'a Cfg,
    pub id: Loop,
    pub header: Block,
    pub latch: Block,
    /// The edges that leave the loop, in program order.
    pub exits: Vec<(Block, Block)>,
    /// Every edge of the loop but the back edge leads to a greater position.
    position: FxHashMap<Block, usize>,
}

impl<'a> Control<'a> {
    pub fn new(function: &'a Function, cfg: &'a Cfg, header: Block) -> Option<Self> {
        let id = cfg.headed_by(header).filter(|&id| cfg.is_natural(id) && cfg.is_innermost(id))?;
        let blocks = cfg.blocks(id);
        let latch = cfg.only_latch(id)?;
        if blocks.iter().any(|&block| function.blocks[block].may_stop) {
            return None;
        }
        let exits = cfg.exits(id).collect();
        let position = blocks.iter().copied().zip(0..).collect();
        Some(Self { function, cfg, id, header, latch, exits, position })
    }

    pub fn without_exits(&self, dropped: &[(Block, Block)]) -> Self {
        Self { exits: self.exits.iter().copied().filter(|exit| !dropped.contains(exit)).collect(), ..self.clone() }
    }

    pub fn defines(&self, value: Value) -> bool {
        self.position.contains_key(&self.function.values[value].block)
    }

    /// The pair so arranged that in one iteration its second access never runs before its first.
    pub fn in_program_order(&self, pair: Pair) -> Pair {
        let place = |access| (self.position.get(&self.function.accesses[access].block), access);
        if place(pair.first) <= place(pair.second) {
            pair
        } else {
            Pair { first: pair.second, second: pair.first, ..pair }
        }
    }

    /// Whether every iteration that starts runs the block.
    pub fn always_runs(&self, block: Block) -> bool {
        self.cfg.dominates(block, self.latch) && self.exits.iter().all(|exit| self.cfg.dominates(block, exit.0))
    }

    /// Whether every whole iteration runs both blocks, and one that leaves runs both or neither.
    pub fn run_together(&self, first: Block, second: Block) -> bool {
        self.cfg.dominates(first, second)
            && self.cfg.dominates(second, self.latch)
            && !self.has_exit_between(first, second)
    }

    /// Whether one iteration can run `to` after `from`.
    pub fn leads(&self, from: Block, to: Block) -> bool {
        let (mut seen, mut open) = (FxHashSet::default(), vec![from]);
        while let Some(block) = open.pop() {
            if self.cfg.dominates(block, to) {
                return true;
            }
            let ahead = |next: &&Block| **next != self.header && self.position.contains_key(next);
            open.extend(self.cfg.successors(block).iter().filter(ahead).filter(|next| seen.insert(**next)));
        }
        false
    }

    /// Whether the loop may be left after `from` and before `to`.
    pub fn has_exit_between(&self, from: Block, to: Block) -> bool {
        self.exits.iter().any(|exit| (self.position[&from]..self.position[&to]).contains(&self.position[&exit.0]))
    }

    /// Whether a vectoriser could take the loop if its accesses were independent: the exits, and the addresses that it
    /// writes, follow from its counters. With `hoists_loads`, a load may be what they depend on.
    pub fn is_regular(&self, analysis: &Analysis, pairs: &[Pair], hoists_loads: bool) -> bool {
        let condition = |exit: &(Block, Block)| match self.function.blocks[exit.0].terminator {
            Terminator::Branch(value, ..) | Terminator::Switch { value, .. } => Some(value),
            Terminator::Goto(_) => None,
        };
        let Some(mut open) = self.exits.iter().map(condition).collect::<Option<Vec<_>>>() else { return false };
        let stores = pairs.iter().filter(|pair| pair.first == pair.second);
        open.extend(stores.map(|pair| self.function.accesses[pair.first].address));
        let mut seen = FxHashSet::default();
        while let Some(value) = open.pop() {
            let data = &self.function.values[value];
            match &data.op {
                _ if !self.defines(value) || !seen.insert(value) => {}
                Op::Phi(inputs) if data.block != self.header => open.extend(inputs.iter().map(|input| input.1)),
                Op::Phi(_) if analysis.recurrence(value).is_some() => {}
                Op::Phi(_) | Op::Opaque(_) => return hoists_loads,
                op => open.extend(op.operands()),
            }
        }
        true
    }
}
