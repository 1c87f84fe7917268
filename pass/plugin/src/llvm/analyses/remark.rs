//! Optimisation remarks, under the name `octalias`, and errors.

use llvm_sys::prelude::LLVMContextRef;

use crate::llvm::{Function, Host, Module, Text, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remark {
    /// A change that was made: `-Rpass`.
    Passed,
    /// One that was not: `-Rpass-missed`.
    Missed,
}

unsafe extern "C" {
    fn octalias_remarks_enabled(function: Function, passed: bool) -> bool;
    fn octalias_remark(at: Value, passed: bool, name: Text, message: Text);
    fn octalias_error(context: LLVMContextRef, message: Text);
}

impl Host {
    pub fn wants_remarks(self, function: Function, kind: Remark) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_remarks_enabled(function, kind == Remark::Passed) }
    }

    /// Makes a remark at an instruction. `name` is its key in optimisation records, such as `CheckRemoved`.
    /// `message` runs only if someone listens.
    pub fn remark(self, kind: Remark, name: &str, at: Value, message: impl FnOnce() -> String) {
        if self.wants_remarks(at.block().function(), kind) {
            // SAFETY: `at` is an instruction, and LLVM is done with the text when it returns.
            unsafe { octalias_remark(at, kind == Remark::Passed, name.into(), message().as_str().into()) }
        }
    }
}

impl Module {
    /// Fails the compilation.
    pub fn error(self, message: &str) {
        // SAFETY: the context is live.
        unsafe { octalias_error(self.context(), message.into()) }
    }
}
