//! LLVM's MemorySSA: the states of memory as SSA values.

use std::ffi::c_void;
use std::ptr;

use llvm_sys::prelude::*;

use super::{Block, Function, Host, Opcode, Value};

handle! {
    /// The states of one function.
    Memory(*mut c_void)
}
handle! {
    /// Memory on entry, after a write, or where paths meet.
    MemoryState(*mut c_void)
}

unsafe extern "C" {
    fn octalias_memory(host: Host, function: Function) -> Memory;
    fn octalias_state_before(memory: Memory, instruction: Value) -> MemoryState;
    fn octalias_last_change(memory: Memory, state: MemoryState, load: Value, use_tags: bool) -> MemoryState;
    fn octalias_same_tags(a: Value, b: Value) -> bool;
    fn octalias_state_block(state: MemoryState) -> Block;
    fn octalias_state_writer(state: MemoryState) -> LLVMValueRef;
    fn octalias_state_incoming(state: MemoryState, index: u32, from: &mut LLVMBasicBlockRef) -> *mut c_void;
}

impl Host {
    pub fn memory(self, function: Function) -> Memory {
        // SAFETY: both are live.
        unsafe { octalias_memory(self, function) }
    }
}

impl Memory {
    /// The state in which an instruction that touches memory starts.
    pub fn before(self, instruction: Value) -> MemoryState {
        // SAFETY: it is an instruction.
        unsafe { octalias_state_before(self, instruction.instruction()) }
    }

    /// The latest state, `state` or one before it, that may have changed the bytes that `load` reads.
    /// `use_tags` lets the answer rest on the load's type-based and scoped alias metadata.
    pub fn last_change(self, state: MemoryState, load: Value, use_tags: bool) -> MemoryState {
        assert!(load.has_opcode(Opcode::LLVMLoad));
        // SAFETY: it is a load.
        unsafe { octalias_last_change(self, state, load, use_tags) }
    }
}

impl Value {
    /// Whether two instructions have the same alias metadata.
    pub fn has_tags_of(self, other: Value) -> bool {
        // SAFETY: both are instructions.
        unsafe { octalias_same_tags(self.instruction(), other.instruction()) }
    }
}

impl MemoryState {
    pub fn block(self) -> Block {
        // SAFETY: the state is live.
        unsafe { octalias_state_block(self) }
    }

    /// The instruction that made this state.
    pub fn writer(self) -> Option<Value> {
        // SAFETY: the state is live.
        Value::new(unsafe { octalias_state_writer(self) })
    }

    /// Where paths meet, the state on each edge. Empty for other states.
    pub fn incoming(self) -> impl Iterator<Item = (Block, MemoryState)> {
        (0..).map_while(move |index| {
            let mut from = ptr::null_mut();
            // SAFETY: the state is live; the shim checks its kind and the index.
            let state = MemoryState::new(unsafe { octalias_state_incoming(self, index, &mut from) })?;
            Some((Block::new(from)?, state))
        })
    }
}
