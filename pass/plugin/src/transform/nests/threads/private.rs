//! The local variables of a loop's body. Each iteration has a new one at the same address, so each thread gets its own.

use crate::llvm::Opcode::{LLVMAlloca, LLVMGetElementPtr, LLVMStore};
use crate::llvm::{Block, Loop, Reference, Value};
use crate::transform::Context;
use crate::tuning::PRIVATE_BYTES;

/// Those that together fit the stack of any thread.
pub fn private_variables(cx: &Context, of: Loop) -> Vec<Value> {
    let (mut variables, mut room) = (Vec::new(), PRIVATE_BYTES);
    for start in of.blocks().into_iter().flat_map(Block::instructions) {
        let variable = Some(start).filter(|it| it.intrinsic() == Some("lifetime.start")).map(|it| it.operand(0));
        let Some(variable) = variable.filter(|it| it.has_opcode(LLVMAlloca) && !variables.contains(it)) else {
            continue;
        };
        if let Some(left) = variable.variable_bytes().and_then(|bytes| room.checked_sub(bytes))
            && lives_from(cx, of, variable, start)
        {
            room = left;
            variables.push(variable);
        }
    }
    variables
}

/// Whether the address of a variable serves only for accesses in the loop, each after `start` has undefined its contents.
fn lives_from(cx: &Context, of: Loop, variable: Value, start: Value) -> bool {
    let dominators = cx.host.dominators(cx.function);
    let follows = |user: Value| match user.block() == start.block() {
        true => std::iter::successors(start.next(), |it| it.next()).any(|it| it == user),
        false => dominators.dominates(start.block(), user.block()),
    };
    let mut open = vec![variable];
    while let Some(pointer) = open.pop() {
        for user in pointer.users() {
            let is_access = Reference::all(user).is_some_and(|mut all| all.any(|it| it.origin().object == variable))
                && !(user.has_opcode(LLVMStore) && user.operand(0) == pointer);
            if user.has_opcode(LLVMGetElementPtr) && user.ty().is_pointer() {
                open.push(user);
            } else if !(of.defines(user) && (user.is_marker() || is_access && follows(user))) {
                return false;
            }
        }
    }
    true
}
