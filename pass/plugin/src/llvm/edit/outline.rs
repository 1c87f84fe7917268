//! New functions, made of the blocks of another or from nothing.

use llvm_sys::prelude::LLVMValueRef;

use crate::llvm::{Block, Function, Host, Text, Type, Value, step};

unsafe extern "C" {
    fn octalias_has_call_graph(host: Host, function: Function) -> bool;
    fn octalias_can_outline(blocks: *const Block, count: usize) -> bool;
    fn octalias_uses_streaming_state(function: Function) -> bool;
    fn octalias_may_hide_global(pointer: Value) -> bool;
    fn octalias_take_default_attributes(function: Function);
    fn octalias_outline(blocks: *const Block, count: usize, mark: Text) -> LLVMValueRef;
    fn octalias_add_sibling(model: Function, suffix: Text, parameters: *const Type, count: usize) -> Function;
    fn octalias_promise_no_alias(parameter: Value);
    fn octalias_allow_threads(function: Function);
    fn octalias_is_thread_dependent(value: Value) -> bool;
    fn octalias_drop_promises(instruction: Value);
}

/// The attribute of each function that is made here. A transaction that fails erases those that it has made.
pub const OUTLINED: &str = "octalias-outlined";

impl Host {
    /// Whether the pass may be running under a call graph, which a new function would make false.
    pub fn has_call_graph(self, function: Function) -> bool {
        // SAFETY: both are live.
        unsafe { octalias_has_call_graph(self, function) }
    }
}

impl Block {
    pub fn can_outline(blocks: &[Block]) -> bool {
        // SAFETY: there are that many live blocks.
        !blocks.is_empty() && unsafe { octalias_can_outline(blocks.as_ptr(), blocks.len()) }
    }

    /// Moves blocks, of which only the first is entered from outside, into a new function. Returns the call of it.
    /// Their assumptions are erased, and their other instructions stay live.
    pub fn outline(blocks: &[Block]) -> Value {
        step();
        assert!(!blocks.is_empty());
        // SAFETY: there are that many live blocks.
        Value::new(unsafe { octalias_outline(blocks.as_ptr(), blocks.len(), OUTLINED.into()) })
            .expect("the blocks can be outlined")
    }
}

impl Function {
    /// Whether it has a mode or state of Arm's SME, which another thread would lack.
    pub fn uses_streaming_state(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_uses_streaming_state(self) }
    }

    /// Adds those that the module asks of every function, such as landing pads for indirect calls.
    pub fn take_default_attributes(self) {
        // SAFETY: the function is live.
        unsafe { octalias_take_default_attributes(self) }
    }

    /// An internal function with no blocks yet and no result, and with the attributes of this outlined one.
    pub fn add_sibling(self, suffix: &str, parameters: &[Type]) -> Function {
        step();
        assert!(self.has_attribute(OUTLINED));
        // SAFETY: there are that many live types.
        unsafe { octalias_add_sibling(self, suffix.into(), parameters.as_ptr(), parameters.len()) }
    }

    /// Takes away the attributes that starting threads, and handing them its pointers, would make false.
    pub fn allow_threads(self) {
        step();
        // SAFETY: the function is live.
        unsafe { octalias_allow_threads(self) }
    }
}

impl Value {
    /// Whether it is a pointer that may lead into an internal global. LLVM's standing analysis of the module may have
    /// found that no parameter and no loaded pointer does, but it says nothing of a pointer made from an integer.
    pub fn may_hide_global(self) -> bool {
        // SAFETY: it is a pointer.
        self.ty().is_pointer() && unsafe { octalias_may_hide_global(self) }
    }

    /// Makes a parameter `noalias`.
    pub fn promise_no_alias(self) {
        assert!(self.is_parameter() && self.ty().is_pointer());
        // SAFETY: it is a parameter.
        unsafe { octalias_promise_no_alias(self) }
    }

    /// Takes away the flags and ranges by which an instruction may give poison.
    pub fn drop_promises(self) {
        step();
        // SAFETY: it is an instruction.
        unsafe { octalias_drop_promises(self.instruction()) }
    }

    /// Whether it is a constant that is made from the address of a thread-local variable.
    pub fn is_thread_dependent(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_is_thread_dependent(self) }
    }
}
