//! Finds the checks of a function, without the analysis.

use rustc_hash::FxHashSet;

use super::Edge;
use crate::llvm::{Block, Function, Opcode};

/// How many blocks may lie on the path from a check to its failure.
const PATH: usize = 4;

pub fn checks(function: Function) -> Vec<Edge> {
    let cold: FxHashSet<Block> =
        function.blocks().filter(|block| block.instructions().any(|call| call.is_cold_call())).collect();
    if cold.is_empty() {
        return Vec::new();
    }
    let fails = |block: Block| std::iter::successors(Some(block), jump_target).take(PATH).any(|on| cold.contains(&on));
    let mut seen = FxHashSet::default();
    function
        .blocks()
        .filter(|from| from.terminator().condition().is_some() && !from.successors().all(fails))
        .flat_map(|from| from.successors().map(move |to| Edge { from, to }))
        .filter(|&edge| fails(edge.to) && seen.insert(edge))
        .collect()
}

fn jump_target(block: &Block) -> Option<Block> {
    let end = block.terminator();
    block.successors().next().filter(|_| end.has_opcode(Opcode::LLVMBr) && end.condition().is_none())
}
