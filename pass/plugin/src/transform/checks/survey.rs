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

/// Whether a function has a check, and a test of a sum that would lose its `nsw` to reassociation.
///
/// ```text
/// if (offset + count + padding > size) return;
/// ```
pub fn needs_early_run(function: Function) -> bool {
    let is_signed = |value: Value| {
        matches!(value.opcode(), Some(Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMMul)) && value.flags().signed
    };
    let is_variable = |value: Value| !value.is_constant();
    let is_reordered = |sum: Value| {
        let inner = || sum.operands().filter(|&operand| is_signed(operand));
        is_signed(sum) && inner().any(|inner| [sum, inner].iter().any(|it| it.operands().all(is_variable)))
    };
    // A sanitiser's own test of an index is unsigned.
    let orders_sum = |test: Value| {
        use IntPredicate::*;
        matches!(test.predicate(), Some(LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE))
            && test.operands().any(is_reordered)
    };
    function.blocks().filter_map(|block| block.terminator().condition()).any(orders_sum)
        && !checks(function).open.is_empty()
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
