//! What it takes to see the statement behind a loop: its variables and the form of its expressions.

use std::collections::BTreeMap;
use std::ffi::c_void;

use llvm_sys::prelude::LLVMBasicBlockRef;

use crate::llvm::{Block, Loop, Text, Value};

type Variables = BTreeMap<String, bool>;

unsafe extern "C" {
    fn octalias_declaring_block(storage: Value) -> LLVMBasicBlockRef;
    fn octalias_touches_only_errno(call: Value) -> bool;
    fn octalias_same_operation(a: Value, b: Value) -> bool;
    fn octalias_assigned_outer_variables(
        of: Loop,
        state: *mut c_void,
        visit: unsafe extern "C" fn(*mut c_void, Text, bool),
    ) -> bool;
}

impl Loop {
    /// If the loop is a `for` statement: the promoted variables declared outside it that it assigns, and for each
    /// whether it assigns only a part.
    pub fn assigned_outer_variables(self) -> Option<Variables> {
        unsafe extern "C" fn visit(state: *mut c_void, name: Text, is_part: bool) {
            // SAFETY: the state is the map below, and the context owns the name.
            unsafe { *(*state.cast::<Variables>()).entry(name.to_owned()).or_default() |= is_part }
        }
        let mut variables = Variables::new();
        // SAFETY: the loop is live, and the map outlives the call.
        unsafe { octalias_assigned_outer_variables(self, (&raw mut variables).cast(), visit) }.then_some(variables)
    }
}

impl Value {
    /// Where the variable that lives in an `alloca` is declared.
    pub fn declaring_block(self) -> Option<Block> {
        // SAFETY: it is an instruction.
        Block::new(unsafe { octalias_declaring_block(self.instruction()) })
    }

    /// Whether it is a call for the address of this thread's `errno`, as each C library's macro makes one.
    pub fn locates_errno(self) -> bool {
        let names = ["__errno_location", "__errno", "___errno", "_errno", "__error"];
        self.callee().is_some_and(|callee| names.contains(&callee.name().as_str()))
    }

    /// Whether the instruction always ends, and touches none of the program's memory.
    pub fn is_inert(self) -> bool {
        matches!(self.intrinsic(), Some("assume" | "experimental.noalias.scope.decl" | "pseudoprobe"))
            || (!self.may_read() && !self.may_write() && self.always_continues())
    }

    /// Whether it calls an intrinsic that claims effects on memory only to stay in its place.
    pub fn is_marker(self) -> bool {
        let names = ["lifetime.start", "lifetime.end", "stacksave", "stackrestore", "invariant.start", "invariant.end"];
        self.intrinsic().is_some_and(|name| names.contains(&name))
    }

    /// Whether it is a call, such as one of `sqrt`, that touches no memory but `errno`.
    pub fn touches_only_errno(self) -> bool {
        // SAFETY: it is a call.
        self.is_call() && unsafe { octalias_touches_only_errno(self) }
    }

    /// Whether two instructions differ in nothing but their operands.
    pub fn is_same_operation(self, other: Value) -> bool {
        // SAFETY: both are instructions.
        unsafe { octalias_same_operation(self.instruction(), other.instruction()) }
    }
}
