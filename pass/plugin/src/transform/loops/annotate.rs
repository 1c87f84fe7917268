//! Metadata that tells LLVM what was proved. It is added to what is there.

use super::region::Region;
use crate::llvm::{Block, Builder, Value};
use crate::transform::{Context, Placement};

/// Marks a loop that has been copied, and so its copies, so that a second run of the pass leaves them as they are.
pub const SETTLED: &str = "octalias.piece";

/// Whether scopes can be kept to one call of the function. Inlining it into a loop, or turning its recursion into one,
/// would make LLVM apply them across calls.
pub fn scopes_stay_true(cx: &Context) -> bool {
    let may_recurse = |instruction: Value| {
        instruction.is_call()
            && !instruction.is_failure_call()
            && instruction.intrinsic().or_else(|| cx.host.library_function(instruction)).is_none()
    };
    cx.stage.placement == Placement::BeforeVectoriser
        || (!cx.function.is_forced_inline()
            && (cx.function.has_attribute("norecurse") || !cx.function.instructions().any(may_recurse)))
}

/// Says that the accesses of each pair never overlap in one call of the function.
pub fn scopes(cx: &Context, pairs: &[(Value, Value)]) {
    let function = cx.function;
    if cx.stage.placement == Placement::Named {
        function.pin();
    }
    // One direction is enough: the second of a pair has a scope, and the first stays out of it.
    let mut owners = Vec::new();
    for &(_, owner) in pairs {
        if !owners.contains(&owner) {
            owners.push(owner);
        }
    }
    for (&owner, scope) in owners.iter().zip(function.declare_scopes(owners.len())) {
        owner.extend_metadata("alias.scope", &[scope]);
        for (other, _) in pairs.iter().filter(|pair| pair.1 == owner) {
            other.extend_metadata("noalias", &[scope]);
        }
    }
}

/// Says that no iteration of the loop depends on another through memory. The loop must have a preheader.
///
/// The property sits on a branch, which may be or become the back edge of a loop around this one too. But LLVM takes a
/// loop for parallel only if all its effects are in the group, so one that is not, ahead of this loop, stops the
/// spread. It compiles to nothing.
pub fn parallel(region: &Region) {
    let module = region.latch.function().module();
    Builder::before(region.preheader().terminator()).call(module.intrinsic("llvm.sideeffect", &[]), &[]);
    let group = module.new_access_group();
    for instruction in region.instructions().filter(|instruction| instruction.may_read() || instruction.may_write()) {
        instruction.join_access_group(group);
    }
    region.latch.terminator().add_loop_property("llvm.loop.parallel_accesses", &[group], None);
}

/// See [`SETTLED`].
pub fn settled(region: &Region) {
    region.latch.terminator().add_loop_property(SETTLED, &[], Some(SETTLED));
}

/// Keeps the loop with this latch from being vectorised.
pub fn keep_scalar(latch: Block) {
    let one = latch.function().module().int_type(32).constant(1).as_metadata();
    latch.terminator().add_loop_property("llvm.loop.isvectorized", &[one], Some("llvm.loop.vectorize."));
}

/// Keeps a loop that runs few iterations from being unrolled too.
pub fn keep_small(region: &Region) {
    keep_scalar(region.latch);
    region.latch.terminator().add_loop_property("llvm.loop.unroll.disable", &[], Some("llvm.loop.unroll."));
}
