//! What an instruction other than a plain access does to memory. Unoptimised functions carry no attributes that say,
//! so the bodies of small callees are read.

use crate::check::locates_errno;
use crate::llvm::{Host, Opcode, Reference, Value};
use crate::loops::is_inert;

/// How many instructions of callees are read for one call. Recursion uses them up.
const STEPS: usize = 400;

/// Intrinsics whose result depends on the thread.
const PER_THREAD: [&str; 5] =
    ["threadlocal.address", "thread.pointer", "frameaddress", "returnaddress", "get.rounding"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    Reads,
    Writes,
}

pub fn effect(instruction: Value) -> Effect {
    let (mut open, mut effect) = (vec![instruction], Effect::None);
    for _ in 0..STEPS {
        let Some(instruction) = open.pop() else { return effect };
        match instruction.exact_callee().filter(|callee| callee.has_body()) {
            Some(callee) => open.extend(callee.instructions().take(STEPS)),
            None => effect = effect.max(own_effect(instruction)),
        }
    }
    own_effect(instruction)
}

/// Whether an instruction does the same on any thread. `errno` counts only if the function `reads_errno`.
pub fn is_thread_neutral(host: Host, instruction: Value, reads_errno: bool) -> bool {
    let mut open = vec![instruction];
    for _ in 0..STEPS {
        let Some(instruction) = open.pop() else { return true };
        if let Some(callee) = instruction.exact_callee().filter(|callee| callee.has_body()) {
            open.extend(callee.instructions().take(STEPS));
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

fn own_effect(instruction: Value) -> Effect {
    let is_local = |reference: Reference| {
        let origin = reference.origin();
        origin.is_sole && origin.object.has_opcode(Opcode::LLVMAlloca)
    };
    let is_marker =
        matches!(instruction.intrinsic(), Some("lifetime.start" | "lifetime.end" | "stacksave" | "stackrestore"));
    // Each thread has its own `errno`, so setting it counts only in a loop that looks at it.
    if locates_errno(instruction) {
        Effect::Writes
    } else if is_marker
        || is_inert(instruction)
        || instruction.touches_only_errno()
        || Reference::all(instruction).is_some_and(|mut references| references.all(is_local))
    {
        Effect::None
    } else if instruction.may_write() {
        Effect::Writes
    } else if instruction.may_read() {
        Effect::Reads
    } else {
        Effect::None
    }
}
