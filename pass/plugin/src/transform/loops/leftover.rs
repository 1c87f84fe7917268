//! After the vectoriser: a remark for each loop that is marked parallel and is still scalar.

use super::remarks::place;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Function, Host, Loop, Remark, Value};

pub fn explain_leftovers(host: Host, function: Function) {
    if !host.wants_remarks(function, Remark::Missed) {
        return;
    }
    let loops = host.loops(function);
    for of in loops.among(function.blocks()) {
        // LLVM itself warns of a pragma that it could not follow.
        let is_ours = of.has_property("llvm.loop.parallel_accesses") && !of.is_forced_to_vectorise();
        if is_ours && of.is_innermost() && !of.has_property("llvm.loop.isvectorized") {
            let message = || format!("this loop is parallel, but LLVM has not vectorised it: {}", obstacle(host, of));
            host.remark(Remark::Missed, "ParallelNotVectorised", place(of), message);
        }
    }
}

/// The likeliest cause.
fn obstacle(host: Host, of: Loop) -> &'static str {
    let any = |is: &dyn Fn(Value) -> bool| of.blocks().into_iter().flat_map(Block::instructions).any(is);
    let is_ordered_sum =
        |phi: Value| phi.ty().is_lane() && phi.ty().int_width().is_none() && !phi.users().any(Value::may_reassociate);
    let is_guarded =
        |it: Value| of.latch().is_some_and(|latch| !host.dominators(latch.function()).dominates(it.block(), latch));
    let is_scattered = |it: Value| {
        let Some((pointer, ty)) = it.accessed() else { return false };
        let size = it.block().function().module().layout().store_size(ty);
        host.stride(of, pointer).is_none_or(|stride| Some(stride.unsigned_abs()) > size)
    };
    if !host.is_countable(of) {
        "the number of its iterations is not known when it starts"
    } else if of.header().phis().any(is_ordered_sum) {
        "it carries a floating-point value from one iteration to the next"
    } else if any(&|it| it.is_call() && it.intrinsic().is_none()) {
        "it calls a function that has no vector form"
    } else if any(&|it| it.accessed().is_some() && is_guarded(it) && !host.can_mask(of, it)) {
        "an access is under a condition, and the target has no mask for it"
    } else if any(&|it| {
        matches!(it.opcode(), Some(LLVMUDiv | LLVMSDiv | LLVMURem | LLVMSRem)) && !it.operand(1).is_constant()
    }) {
        "it divides integers, which the target does one at a time"
    } else if any(&is_scattered) && !of.has_property("llvm.loop.unroll.disable") {
        // Unrolling, which leaves that mark, makes every stride look long.
        "an access does not move on to the next element, and gathering would not pay"
    } else {
        "its cost model saw no gain, or the vectoriser is off; -Rpass-analysis=loop-vectorize says more"
    }
}
