//! A loop as a list of blocks, which stays usable while LLVM's own account of the loops goes stale.

use crate::llvm::{Block, Loop, Value};

pub struct Region {
    /// The header first.
    pub blocks: Vec<Block>,
    pub latch: Block,
}

impl Region {
    pub fn new(of: Loop) -> Self {
        Self { blocks: of.blocks(), latch: of.latch().expect("a surveyed loop has one latch") }
    }

    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    /// The one block that enters the loop, once it has been given one.
    pub fn preheader(&self) -> Block {
        self.header().predecessors().find(|&block| block != self.latch).expect("a loop is entered")
    }

    pub fn defines(&self, value: Value) -> bool {
        value.is_instruction() && self.blocks.contains(&value.block())
    }

    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions())
    }

    /// One for each edge that leaves the loop.
    pub fn exits(&self) -> Vec<(Block, Block)> {
        let edges = self.blocks.iter().flat_map(|&from| from.successors().map(move |to| (from, to)));
        edges.filter(|edge| !self.blocks.contains(&edge.1)).collect()
    }
}
