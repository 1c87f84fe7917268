//! Control flow: the order of blocks, their cutting into pieces that run to their end, terminators and phis.

use octalias_analysis::ir::{self, Block, BlockData, Op, Terminator, Value};
use rustc_hash::FxHashSet;
use smallvec::smallvec;

use super::builder::{Lowerer, promise, promised_word};
use super::{Lowered, Purpose};
use crate::llvm::{self, Opcode};

/// The reachable blocks, each after its dominators.
fn reverse_postorder(function: llvm::Function) -> Vec<llvm::Block> {
    let entry = function.entry();
    let mut seen = FxHashSet::from_iter([entry]);
    let mut stack = vec![(entry, entry.successors())];
    let mut order = Vec::new();
    while let Some((block, successors)) = stack.last_mut() {
        if let Some(next) = successors.find(|&next| seen.insert(next)) {
            stack.push((next, next.successors()));
        } else {
            order.push(*block);
            stack.pop();
        }
    }
    order.reverse();
    order
}

impl Lowerer<'_> {
    pub fn run(mut self) -> Lowered {
        let order = reverse_postorder(self.function);
        self.start_block(order[0].instructions().next());
        for parameter in self.function.parameters() {
            if let Some(width) = self.width_of(parameter.ty()) {
                let value = self.opaque(promised_word(promise(parameter, width), width));
                self.record(parameter, value);
            }
        }
        let mut phis = Vec::new();
        for &block in &order {
            self.body(block, &mut phis);
        }
        self.out.ir.blocks[ir::Function::ENTRY].terminator =
            Terminator::Goto(smallvec![self.out.first_block(order[0])]);
        for &block in &order {
            self.block = self.out.last_block(block);
            self.out.ir.blocks[self.block].terminator = self.terminator(block);
        }
        for (phi, value) in phis {
            self.out.ir.values[value].op = self.phi(phi);
        }
        // Last, so that until here a block that has no pieces is unreachable. They stay empty and lead nowhere.
        for block in self.function.blocks() {
            if !self.out.pieces.contains_key(&block) {
                self.start_block(block.instructions().next());
                self.out.pieces.insert(block, (self.block, self.block));
            }
        }
        self.out
    }

    fn start_block(&mut self, first: Option<llvm::Value>) {
        self.block = self.out.ir.blocks.push(BlockData::default());
        self.out.starts[self.block] = first;
    }

    fn body(&mut self, block: llvm::Block, phis: &mut Vec<(llvm::Value, Value)>) {
        self.start_block(block.instructions().next());
        let first = self.block;
        self.out.pieces.insert(block, (first, first));
        for instruction in block.instructions() {
            if self.block != first {
                self.out.later.insert(instruction, self.block);
            }
            if !instruction.has_opcode(Opcode::LLVMPHI) {
                self.instruction(instruction);
                self.cut_after(instruction);
            } else if let Some(width) = self.width_of(instruction.ty()) {
                let value = self.out.ir.define(first, width, Op::Phi(Vec::new()));
                self.record(instruction, value);
                phis.push((instruction, value));
            }
        }
        self.out.pieces.insert(block, (first, self.block));
    }

    fn cut_after(&mut self, instruction: llvm::Value) {
        let piece = self.block;
        let Some(next) = instruction.next() else {
            self.out.ir.blocks[piece].may_stop =
                instruction.is_call() || instruction.has_opcode(Opcode::LLVMCatchSwitch);
            return;
        };
        let may_stop = !instruction.always_continues();
        let follows_calls = matches!(self.purpose, Purpose::Report | Purpose::Inline);
        if may_stop || follows_calls && instruction.callee().is_some_and(llvm::Function::has_body) {
            self.start_block(Some(next));
            self.out.ir.blocks[piece].may_stop = may_stop;
            self.out.ir.blocks[piece].terminator = Terminator::Goto(smallvec![self.block]);
        }
    }

    fn terminator(&mut self, block: llvm::Block) -> Terminator {
        let end = block.terminator();
        let condition = end.condition().and_then(|condition| self.operand(condition));
        let mut targets: smallvec::SmallVec<[Block; 2]> =
            block.successors().map(|to| self.out.first_block(to)).collect();
        match condition {
            Some(bit) if end.has_opcode(Opcode::LLVMBr) => Terminator::Branch(bit, targets[0], targets[1]),
            Some(value) => {
                let bits = end.cases().map(|(case, _)| case.as_bits().expect("as narrow as the condition"));
                Terminator::Switch {
                    value,
                    cases: bits.zip(targets[1..].iter().copied()).collect(),
                    default: targets[0],
                }
            }
            None => {
                targets.sort_unstable();
                targets.dedup();
                Terminator::Goto(targets)
            }
        }
    }

    fn phi(&mut self, phi: llvm::Value) -> Op {
        let edges = self.edges(phi.incoming());
        let value = |(from, source)| {
            self.block = from;
            (from, self.operand(source).expect("of the phi's type"))
        };
        Op::Phi(edges.into_iter().map(value).collect())
    }

    /// Of things that come in on LLVM's edges, one for each reachable predecessor.
    fn edges<T>(&self, incoming: impl Iterator<Item = (llvm::Block, T)>) -> Vec<(Block, T)> {
        let mut edges: Vec<_> = incoming.filter_map(|(from, it)| Some((self.out.pieces.get(&from)?.1, it))).collect();
        edges.sort_by_key(|edge| edge.0);
        edges.dedup_by_key(|edge| edge.0);
        edges
    }
}
