//! LLVM's MemorySSA: the states of memory as SSA values.

use std::ffi::c_void;
use std::ptr;

use llvm_sys::prelude::*;

use super::{Block, Function, Host, Opcode, Value};

/// The states of one function, until it changes.
pub struct Memory(*mut c_void);

/// How far apart a load and the writes that it is set against may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Span {
    /// The load's pointer was computed before the writes, or in the same iteration.
    SameIteration,
    AcrossIterations,
}

handle! {
    /// Memory on entry, after a write, or where paths meet.
    MemoryState(*mut c_void)
}

unsafe extern "C" {
    fn octalias_new_memory(host: Host, function: Function) -> *mut c_void;
    fn octalias_drop_memory(memory: *mut c_void);
    fn octalias_state_before(memory: *mut c_void, instruction: Value) -> MemoryState;
    fn octalias_last_change(memory: *mut c_void, state: MemoryState, load: Value, across: bool) -> MemoryState;
    fn octalias_same_location(a: Value, b: Value) -> bool;
    fn octalias_state_block(state: MemoryState) -> Block;
    fn octalias_state_writer(state: MemoryState) -> LLVMValueRef;
    fn octalias_state_incoming(state: MemoryState, index: u32, from: &mut LLVMBasicBlockRef) -> *mut c_void;
}

impl Host {
    /// No earlier [`Memory`] of the function may be used afterwards.
    pub fn memory(self, function: Function) -> Memory {
        // SAFETY: both are live.
        Memory(unsafe { octalias_new_memory(self, function) })
    }
}

impl Memory {
    /// The state in which an instruction that touches memory starts.
    pub fn before(&self, instruction: Value) -> MemoryState {
        // SAFETY: it is an instruction.
        unsafe { octalias_state_before(self.0, instruction.instruction()) }
    }

    /// The latest state, `state` or one before it, that may have changed the bytes that `load` reads. The answer may
    /// rest on the flags and the metadata of the load, so it holds only if the load runs afterwards.
    pub fn last_change(&self, state: MemoryState, load: Value, span: Span) -> MemoryState {
        assert!(load.has_opcode(Opcode::LLVMLoad));
        // SAFETY: it is a load.
        unsafe { octalias_last_change(self.0, state, load, span == Span::AcrossIterations) }
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        // SAFETY: this is its one owner.
        unsafe { octalias_drop_memory(self.0) }
    }
}

impl Value {
    /// Whether alias analysis cannot tell two loads apart: they have one pointer, one size and the same metadata.
    pub fn has_location_of(self, other: Value) -> bool {
        assert!(self.has_opcode(Opcode::LLVMLoad) && other.has_opcode(Opcode::LLVMLoad));
        // SAFETY: both are loads.
        unsafe { octalias_same_location(self, other) }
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
