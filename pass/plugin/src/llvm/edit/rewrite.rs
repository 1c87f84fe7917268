//! What rewriting a loop needs: whether it may be copied, and surgery on blocks, phis and loads.

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{Block, Host, Loop, Opcode, Text, Value, step};

unsafe extern "C" {
    fn octalias_may_copy(of: Loop) -> bool;
    fn octalias_may_copy_block(block: Block) -> bool;
    fn octalias_merge_copies(blocks: *const Block, copies: *const Block, count: usize);
    fn octalias_split_before(instruction: Value) -> Block;
    fn octalias_move_before(instruction: Value, next: Value);
    fn octalias_has_property(of: Loop, name: Text) -> bool;
    fn octalias_is_marked_parallel(of: Loop) -> bool;
    fn octalias_make_preheader(host: Host, of: Loop) -> LLVMBasicBlockRef;
    fn octalias_form_lcssa(host: Host, of: Loop);
    fn octalias_copy_blocks(blocks: *mut Block, count: usize);
    fn octalias_split_edge(host: Host, from: Block, to: Block) -> LLVMBasicBlockRef;
    fn octalias_run_if(host: Host, bit: Value, before: Value) -> Value;
    fn octalias_redirect_incoming(phi: Value, old: Block, from: Block, value: Value);
    fn octalias_replace_load(load: Value, value: Value, by_load: bool);
}

/// These keep LLVM's dominators and loops true.
impl Host {
    /// Puts a new block on the edges from one block to another.
    pub fn split_edge(self, from: Block, to: Block) -> Block {
        step();
        assert!(from.successors().any(|next| next == to));
        // SAFETY: there is such an edge.
        Block::new(unsafe { octalias_split_edge(self, from, to) }).expect("a plain edge")
    }

    /// Makes a block ahead of an instruction that runs if `bit` is set, and returns its terminator.
    pub fn run_if(self, bit: Value, before: Value) -> Value {
        step();
        assert!(bit.ty().int_width() == Some(1));
        // SAFETY: a bit and an instruction.
        unsafe { octalias_run_if(self, bit, before.instruction()) }
    }

    /// The header must not be the target of a computed jump.
    pub fn make_preheader(self, of: Loop) -> Block {
        step();
        // SAFETY: both are live.
        Block::new(unsafe { octalias_make_preheader(self, of) }).expect("a header that is entered by plain edges")
    }

    /// Sends each value that is used after the loop, or one inside it, through a phi at that loop's exit.
    pub fn form_lcssa(self, of: Loop) {
        step();
        // SAFETY: both are live.
        unsafe { octalias_form_lcssa(self, of) }
    }
}

impl Loop {
    /// Whether its instructions allow a second copy, and no pragma forbids vectorising it.
    pub fn may_copy(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_may_copy(self) }
    }

    pub fn has_property(self, name: &str) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_has_property(self, name.into()) }
    }

    /// Whether the program promises that it ends, if it has no effect but on plain memory.
    pub fn must_end(self) -> bool {
        self.has_property("llvm.loop.mustprogress")
            || ["mustprogress", "willreturn"].iter().any(|name| self.header().function().has_attribute(name))
    }

    pub fn is_marked_parallel(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_is_marked_parallel(self) }
    }
}

impl Block {
    /// Copies that refer to each other as the blocks do. Phis outside them know nothing of the new edges.
    pub fn copy_all(blocks: &[Block]) -> Vec<Block> {
        step();
        let mut copies = blocks.to_vec();
        // SAFETY: the shim replaces each live block in the array by its copy.
        unsafe { octalias_copy_blocks(copies.as_mut_ptr(), copies.len()) };
        copies
    }

    /// Gives each use outside `blocks` of a value in them that value or its copy, whichever was computed last.
    pub fn merge_copies(blocks: &[Block], copies: &[Block]) {
        step();
        let size = |block: &Block| block.instructions().count();
        assert!(blocks.iter().map(size).eq(copies.iter().map(size)));
        // SAFETY: there are as many live blocks in each, with as many instructions.
        unsafe { octalias_merge_copies(blocks.as_ptr(), copies.as_ptr(), blocks.len()) }
    }

    /// Whether its instructions allow a second copy.
    pub fn may_copy(self) -> bool {
        // SAFETY: the block is live.
        unsafe { octalias_may_copy_block(self) }
    }

    pub fn phis(self) -> impl Iterator<Item = Value> {
        self.instructions().take_while(|instruction| instruction.has_opcode(Opcode::LLVMPHI))
    }
}

impl Value {
    /// The instruction before this one in its block.
    pub fn previous(self) -> Option<Value> {
        // SAFETY: it is an instruction.
        Value::new(unsafe { LLVMGetPreviousInstruction(self.instruction().raw()) })
    }

    /// Moves an instruction that is no phi, and all after it, to a new block that its own jumps to.
    pub fn start_block(self) -> Block {
        step();
        assert!(!self.has_opcode(Opcode::LLVMPHI));
        // SAFETY: it is an instruction in a finished block.
        unsafe { octalias_split_before(self.instruction()) }
    }

    pub fn move_before(self, next: Value) {
        step();
        // SAFETY: both are instructions in blocks.
        unsafe { octalias_move_before(self.instruction(), next.instruction()) }
    }

    /// What a phi takes on the edge from a predecessor.
    pub fn incoming_from(self, from: Block) -> Value {
        self.incoming().find(|incoming| incoming.0 == from).expect("a predecessor").1
    }

    /// Makes a phi take `value` from `from`, in place of what it took from `old`.
    pub fn redirect_incoming(self, old: Block, from: Block, value: Value) {
        step();
        assert!(self.incoming_from(old).ty() == value.ty());
        // SAFETY: it is a phi of this type with such a predecessor.
        unsafe { octalias_redirect_incoming(self, old, from, value) }
    }

    /// Erases a load in favour of what an earlier access to its address moved.
    pub fn forward_from(self, source: Value) {
        step();
        let by_load = source.has_opcode(Opcode::LLVMLoad);
        assert!(self != source && self.has_opcode(Opcode::LLVMLoad) && self.accessed() == source.accessed());
        // SAFETY: a load, and a value of its type.
        unsafe { octalias_replace_load(self, if by_load { source } else { source.operand(0) }, by_load) };
        self.erase();
    }

    /// Gives an addition the flag `nsw`.
    pub fn promise_no_signed_wrap(self) {
        assert!(self.is_instruction() && self.has_opcode(Opcode::LLVMAdd));
        // SAFETY: it is an addition.
        unsafe { LLVMSetNSW(self.raw(), 1) }
    }

    /// Gives an addition the flag `nuw`.
    pub fn promise_no_unsigned_wrap(self) {
        assert!(self.is_instruction() && self.has_opcode(Opcode::LLVMAdd));
        // SAFETY: it is an addition.
        unsafe { LLVMSetNUW(self.raw(), 1) }
    }

    /// Gives a load or a store the alignment of another.
    pub fn align_like(self, model: Value) {
        step();
        assert!(self.accessed().is_some() && model.accessed().is_some());
        // SAFETY: both have an alignment.
        unsafe { LLVMSetAlignment(self.raw(), LLVMGetAlignment(model.raw())) }
    }

    /// Of a load or a store, in bytes.
    pub fn access_alignment(self) -> u32 {
        assert!(self.accessed().is_some());
        // SAFETY: it has an alignment.
        unsafe { LLVMGetAlignment(self.raw()) }
    }
}
