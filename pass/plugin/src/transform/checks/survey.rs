//! Finds the checks of a function, and sets aside those that nothing in it could settle. It needs no analysis.

use rustc_hash::FxHashSet;

use super::{Checks, Edge, conditions};
use crate::llvm::{Block, Function, IntPredicate, Opcode, Value};
use crate::tuning::{FAILURE_PATH, TAG_USERS};

pub fn checks(function: Function) -> Checks {
    let mut checks = Checks { open: Vec::new(), hopeless: Vec::new() };
    let failures: FxHashSet<Block> =
        function.blocks().filter(|block| block.instructions().any(Value::is_failure_call)).collect();
    if failures.is_empty() {
        return checks;
    }
    let fails =
        |to: Block| std::iter::successors(Some(to), jump_target).take(FAILURE_PATH).any(|on| failures.contains(&on));
    let (usual, mut seen) = (usual_blocks(function), FxHashSet::default());
    for from in function.blocks().filter(|from| usual.contains(from)) {
        let Some(condition) = from.terminator().condition() else { continue };
        let failing: Vec<Block> = from.successors().filter(|&to| fails(to)).collect();
        if !failing.is_empty() && failing.len() < from.successors().count() {
            let list = if is_hopeless(condition) { &mut checks.hopeless } else { &mut checks.open };
            list.extend(failing.into_iter().map(|to| Edge { from, to }).filter(|&edge| seen.insert(edge)));
        }
    }
    checks
}

fn jump_target(block: &Block) -> Option<Block> {
    let end = block.terminator();
    block.successors().next().filter(|_| end.has_opcode(Opcode::LLVMBr) && end.condition().is_none())
}

/// The blocks that can run with no exception thrown.
fn usual_blocks(function: Function) -> FxHashSet<Block> {
    let (mut reached, mut pending) = (FxHashSet::from_iter([function.entry()]), vec![function.entry()]);
    while let Some(block) = pending.pop() {
        let normal = if block.terminator().has_opcode(Opcode::LLVMInvoke) { 1 } else { usize::MAX };
        pending.extend(block.successors().take(normal).filter(|&next| reached.insert(next)));
    }
    reached
}

/// Whether a condition only tests for null, or tests tags. These are the many checks that are not about bounds: a
/// failed allocation, an `unwrap`, an error code.
fn is_hopeless(condition: Value) -> bool {
    let mut parts = conditions::parts(condition, true).into_iter().flat_map(|part| conditions::parts(part, false));
    parts.all(|part| match part.predicate() {
        Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE) if part.operand(1).is_constant() => {
            part.operand(0).ty().is_pointer() || is_tag(part.operand(0))
        }
        _ => is_tag(if part.has_opcode(Opcode::LLVMTrunc) { part.operand(0) } else { part }),
    })
}

/// Whether a value comes from memory or a call, and the function neither computes with it nor orders it.
fn is_tag(value: Value) -> bool {
    let is_call = |call: Value| call.is_call() && call.intrinsic().is_none();
    let from_outside = match value.opcode() {
        Some(Opcode::LLVMLoad) => value.operand(0).underlying_object().constant_initialiser().is_none(),
        Some(Opcode::LLVMExtractValue) => value.operand(0).intrinsic().is_none(),
        Some(Opcode::LLVMAtomicRMW) => true,
        _ => is_call(value),
    };
    let tells_nothing = |user: Value| match user.predicate() {
        Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE) => user.operand(1).is_constant(),
        _ => is_call(user) || user.ty().int_width().is_none() || user.has_opcode(Opcode::LLVMTrunc),
    };
    from_outside && value.users().take(TAG_USERS).all(tells_nothing)
}
