//! Whether an instruction may move to another thread, as an OpenMP pragma or the option `threads` would move it.

use crate::llvm::{Function, Host, Opcode, Value};
use crate::tuning::{PRIVATE_BYTES, THREAD_NEUTRALITY_STEPS};

/// Intrinsics whose result depends on the thread.
const PER_THREAD: [&str; 5] =
    ["threadlocal.address", "thread.pointer", "frameaddress", "returnaddress", "get.rounding"];

/// Whether an instruction does the same on any thread. `errno` counts only if the function `reads_errno`.
pub fn is_thread_neutral(host: Host, instruction: Value, reads_errno: bool) -> bool {
    let mut open = vec![instruction];
    for _ in 0..THREAD_NEUTRALITY_STEPS {
        let Some(instruction) = open.pop() else { return true };
        // Another address space may be relative to the thread, as x86's segments are.
        let is_relative =
            |it: Value| it.is_thread_dependent() || it.ty().address_space().is_some_and(|space| space != 0);
        if instruction.operands().any(is_relative) {
            return false;
        }
        let is_known = |callee: &Function| callee.has_body() && !callee.as_value().linkage().replaceable;
        if let Some(callee) = instruction.exact_callee().filter(is_known) {
            if has_large_frame(callee) {
                return false;
            }
            open.extend(callee.instructions().take(THREAD_NEUTRALITY_STEPS));
            continue;
        }
        let is_neutral = match instruction.intrinsic() {
            _ if !instruction.is_call() => true,
            Some(name) => !PER_THREAD.contains(&name),
            // A function that touches no memory may still be `pthread_self`.
            None => host.recognise_library(instruction) && !(reads_errno && instruction.may_write()),
        };
        if !is_neutral {
            return false;
        }
    }
    false
}

/// Whether its variables might not fit the stack of another thread.
pub(super) fn has_large_frame(function: Function) -> bool {
    let variables = function.instructions().filter(|it| it.has_opcode(Opcode::LLVMAlloca));
    let bytes = variables.map(Value::variable_bytes).try_fold(0u64, |all, bytes| all.checked_add(bytes?));
    bytes.is_none_or(|bytes| bytes > PRIVATE_BYTES)
}
