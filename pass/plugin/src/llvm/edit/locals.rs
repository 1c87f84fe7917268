//! Promotion of local variables to SSA values.

use crate::llvm::{Function, Host, Opcode, Value};
use crate::tuning::MEM2REG_LOCALS;

unsafe extern "C" {
    fn octalias_promote_local(local: Value);
}

impl Host {
    pub fn promote_locals(self, function: Function) {
        let locals: Vec<Value> = function.instructions().filter(|it| it.has_opcode(Opcode::LLVMAlloca)).collect();
        if locals.len() > MEM2REG_LOCALS {
            // SAFETY: each is a live `alloca`, and promoting one erases no other.
            locals.into_iter().for_each(|local| unsafe { octalias_promote_local(local) });
        }
        self.run_passes(function, "mem2reg");
    }
}
