//! What an instruction other than a plain access does to memory. Unoptimised functions carry no attributes that say,
//! so the bodies of small callees are read.

use crate::llvm::{Opcode, Reference, Value};
use crate::loops::is_inert;

/// How many instructions of callees are read for one call. Recursion uses them up.
const STEPS: usize = 400;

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

fn own_effect(instruction: Value) -> Effect {
    let is_local = |reference: Reference| {
        let origin = reference.origin();
        origin.is_sole && origin.object.has_opcode(Opcode::LLVMAlloca)
    };
    let is_marker =
        matches!(instruction.intrinsic(), Some("lifetime.start" | "lifetime.end" | "stacksave" | "stackrestore"));
    // Each thread has its own `errno`, so setting it counts only in a loop that looks at it.
    if instruction.callee().is_some_and(|callee| callee.name().contains("errno")) {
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
