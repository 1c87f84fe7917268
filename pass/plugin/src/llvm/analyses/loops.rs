//! LLVM's natural loops.

use std::ffi::c_void;

use llvm_sys::prelude::LLVMBasicBlockRef;

use crate::llvm::{Block, Function, Host, Value};
use crate::tuning::{COUNTED_DEPTH, COUNTED_EXITS, COUNTED_LOOPS};

handle! {
    /// The loops of one function.
    Loops(*mut c_void)
}
handle!(Loop(*mut c_void));

unsafe extern "C" {
    fn octalias_loop_info(host: Host, function: Function) -> Loops;
    fn octalias_innermost_loop(loops: Loops, block: Block) -> *mut c_void;
    fn octalias_parent_loop(of: Loop) -> *mut c_void;
    fn octalias_is_innermost(of: Loop) -> bool;
    fn octalias_loop_contains(of: Loop, block: Block) -> bool;
    fn octalias_loop_blocks(of: Loop, count: &mut usize) -> *const Block;
    fn octalias_preheader(of: Loop) -> LLVMBasicBlockRef;
    fn octalias_latch(of: Loop) -> LLVMBasicBlockRef;
}

impl Host {
    /// Whether each loop of a function is promised or seen to end.
    pub fn loops_end(self, function: Function) -> bool {
        let loops = Vec::from_iter(self.loops(function).among(function.blocks()));
        let may_ask = loops.len() <= COUNTED_LOOPS && !loops.iter().any(|of| of.is_deeper_than(COUNTED_DEPTH));
        loops.iter().all(|&of| of.must_end() || (may_ask && self.is_countable(of)))
    }

    pub fn loops(self, function: Function) -> Loops {
        // SAFETY: both are live.
        unsafe { octalias_loop_info(self, function) }
    }
}

impl Loops {
    pub fn innermost(self, block: Block) -> Option<Loop> {
        // SAFETY: both are live.
        Loop::new(unsafe { octalias_innermost_loop(self, block) })
    }

    pub fn headed_by(self, block: Block) -> Option<Loop> {
        self.innermost(block).filter(|around| around.header() == block)
    }

    /// The loops that some blocks head, in the order of those blocks.
    pub fn among(self, blocks: impl IntoIterator<Item = Block>) -> impl Iterator<Item = Loop> {
        blocks.into_iter().filter_map(move |block| self.headed_by(block))
    }
}

impl Loop {
    pub fn parent(self) -> Option<Loop> {
        // SAFETY: the loop is live.
        Loop::new(unsafe { octalias_parent_loop(self) })
    }

    pub fn is_innermost(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_is_innermost(self) }
    }

    pub fn contains(self, block: Block) -> bool {
        // SAFETY: both are live.
        unsafe { octalias_loop_contains(self, block) }
    }

    pub fn defines(self, value: Value) -> bool {
        value.is_instruction() && self.contains(value.block())
    }

    /// The header first; those of inner loops too.
    pub fn blocks(self) -> Vec<Block> {
        let mut count = 0;
        // SAFETY: the loop owns `count` blocks, at least one.
        unsafe { std::slice::from_raw_parts(octalias_loop_blocks(self, &mut count), count) }.to_vec()
    }

    /// The number of its instructions.
    pub fn size(self) -> usize {
        self.blocks().into_iter().flat_map(Block::instructions).count()
    }

    /// Whether at least `count` loops are around it.
    pub fn is_deeper_than(self, count: usize) -> bool {
        std::iter::successors(Some(self), |of| of.parent()).nth(count).is_some()
    }

    /// Whether it has too many exits for LLVM to count its iterations in good time.
    pub(super) fn has_many_exits(self) -> bool {
        let blocks = self.blocks();
        let leaves = |block: &&Block| block.successors().any(|next| !self.contains(next));
        blocks.len() > COUNTED_EXITS && blocks.iter().filter(leaves).nth(COUNTED_EXITS).is_some()
    }

    pub fn header(self) -> Block {
        // SAFETY: a loop has at least one block.
        unsafe { *octalias_loop_blocks(self, &mut 0) }
    }

    /// The one block outside that leads to the header, if it leads nowhere else.
    pub fn preheader(self) -> Option<Block> {
        // SAFETY: the loop is live.
        Block::new(unsafe { octalias_preheader(self) })
    }

    /// The source of the back edge, if there is just one.
    pub fn latch(self) -> Option<Block> {
        // SAFETY: the loop is live.
        Block::new(unsafe { octalias_latch(self) })
    }
}
