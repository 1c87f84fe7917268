//! A loop or a stretch of straight code as a list of blocks, which stays usable while LLVM's own account of the loops
//! goes stale.

use rustc_hash::FxHashMap;

use crate::llvm::{Block, Loop, Value};

pub struct Region {
    /// The one that is entered first.
    pub blocks: Vec<Block>,
    /// Of straight code, the last block.
    pub latch: Block,
}

pub struct Copy {
    pub region: Region,
    /// The copy of each block and instruction.
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Copy {
    /// What stands for a value in this copy.
    pub fn of(&self, value: Value) -> Value {
        self.values.get(&value).copied().unwrap_or(value)
    }

    /// The copy of a block of the loop.
    pub fn block(&self, block: Block) -> Block {
        self.blocks[&block]
    }

    /// Tells the phis behind an exit of the loop that this copy has that exit too.
    pub fn add_exit(&self, (from, to): (Block, Block)) {
        to.phis().for_each(|phi| phi.add_incoming(self.block(from), self.of(phi.incoming_from(from))));
    }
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
        self.header().predecessors().find(|block| !self.blocks.contains(block)).expect("a loop is entered")
    }

    pub fn defines(&self, value: Value) -> bool {
        value.is_instruction() && self.blocks.contains(&value.block())
    }

    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions())
    }

    /// A copy that nothing enters yet, and whose exits the phis behind them do not know.
    pub fn copy(&self) -> Copy {
        let copies = Block::copy_all(&self.blocks);
        let blocks: FxHashMap<_, _> = self.blocks.iter().copied().zip(copies.iter().copied()).collect();
        let region = Region { latch: blocks[&self.latch], blocks: copies };
        Copy { values: self.instructions().zip(region.instructions()).collect(), blocks, region }
    }

    /// One for each edge that leaves the loop.
    pub fn exits(&self) -> Vec<(Block, Block)> {
        let edges = self.blocks.iter().flat_map(|&from| from.successors().map(move |to| (from, to)));
        edges.filter(|edge| !self.blocks.contains(&edge.1)).collect()
    }
}
