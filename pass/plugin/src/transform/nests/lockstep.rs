//! A loop whose iterations can run side by side: they all take the same branches, and it is counted at its latch.

use rustc_hash::FxHashSet;

use crate::llvm::Opcode::*;
use crate::llvm::{Block, Loop, Value};

pub struct Lockstep {
    /// Each comes after those that dominate it. The header is the first and the latch the last.
    pub blocks: Vec<Block>,
    pub exit: Block,
    /// The phis of the header that take the same step in each iteration, each with that step.
    pub counters: Vec<(Value, Value)>,
    /// Its other phis. Only the latch uses them.
    pub carried: Vec<Value>,
    /// The instructions that may differ between iterations at the same point of their way.
    varying: FxHashSet<Value>,
}

impl Lockstep {
    /// The loads in `seeds` differ between iterations even if their addresses do not.
    pub fn new(of: Loop, seeds: &[Value]) -> Option<Self> {
        let (header, latch) = (of.header(), of.latch()?);
        let exit = latch.successors().find(|&next| next != header).filter(|&exit| !of.contains(exit))?;
        let blocks = in_order(of, latch)?;
        let step = |phi: Value| {
            let next = phi.incoming_from(latch);
            let is_step = matches!(next.opcode(), Some(LLVMAdd | LLVMGetElementPtr)) && next.operand_count() == 2;
            let is_number = phi.ty().is_pointer() || phi.ty().int_width().is_some_and(|width| width <= 64);
            (is_number && is_step && next.operand(0) == phi && !of.defines(next.operand(1))).then_some((phi, next))
        };
        let counters: Vec<_> = header.phis().filter_map(step).collect();
        let carried: Vec<_> = header.phis().filter(|&phi| step(phi).is_none()).collect();
        let is_late = |user: Value| !of.contains(user.block()) || (user.block() == latch && !user.has_opcode(LLVMPHI));
        carried.iter().all(|phi| phi.users().all(is_late)).then_some(())?;

        let (mut varying, mut open) =
            (FxHashSet::default(), header.phis().chain(seeds.iter().copied()).collect::<Vec<_>>());
        while let Some(value) = open.pop() {
            if varying.insert(value) {
                open.extend(value.users().filter(|user| of.contains(user.block())));
            }
        }
        let diverges = |block: &Block| *block != latch && varying.contains(&block.terminator());
        (!blocks.iter().any(diverges)).then_some(Self { blocks, exit, counters, carried, varying })
    }

    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    pub fn latch(&self) -> Block {
        self.blocks[self.blocks.len() - 1]
    }

    pub fn varies(&self, value: Value) -> bool {
        self.varying.contains(&value)
    }

    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions())
    }

    /// The varying instructions that belong in vectors. The others follow from the counters alone, and are mostly
    /// addresses, of which a vector needs only the first.
    pub fn data(&self) -> FxHashSet<Value> {
        let is_source = |it: &Value| it.may_read() || it.ty().is_lane() && it.ty().int_width().is_none();
        let (mut data, mut open) = (FxHashSet::default(), self.instructions().filter(is_source).collect::<Vec<_>>());
        while let Some(value) = open.pop() {
            if self.varies(value) && data.insert(value) {
                open.extend(value.users());
            }
        }
        data
    }

    /// Whether anything after the loop uses a value of it.
    pub fn has_results(&self) -> bool {
        self.instructions().flat_map(Value::users).any(|user| !self.blocks.contains(&user.block()))
    }
}

/// The blocks of a loop in reverse postorder, if each ends in a branch, no edge is double and only the latch leaves.
fn in_order(of: Loop, latch: Block) -> Option<Vec<Block>> {
    let (mut seen, mut order) = (FxHashSet::from_iter([of.header(), latch]), vec![latch]);
    let mut stack = vec![of.header()];
    while let Some(&block) = stack.last() {
        let is_plain = block.terminator().has_opcode(LLVMBr) && block.successors().next() != block.successors().nth(1);
        if block == latch || !is_plain || !block.successors().all(|next| of.contains(next)) {
            return None;
        }
        match block.successors().find(|&next| seen.insert(next)) {
            Some(next) => stack.push(next),
            None => order.extend(stack.pop()),
        }
    }
    order.reverse();
    Some(order).filter(|_| latch.terminator().has_opcode(LLVMBr))
}
