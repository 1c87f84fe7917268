//! Metadata that tells LLVM what was proved. It is added to what is there.

use rustc_hash::FxHashSet;

use crate::llvm::{Block, Builder, Opcode, Value};
use crate::transform::versions::Region;
use crate::transform::{Context, Placement};

/// The blocks in which a scope could not be kept to one call of the function. Inlining it into a loop, or turning into
/// one a recursive call that follows the block, would make LLVM apply the scope across calls.
pub fn blocks_without_scopes(cx: &Context) -> FxHashSet<Block> {
    if cx.stage.placement == Placement::BeforeVectoriser {
        return FxHashSet::default();
    }
    if cx.function.is_forced_inline() {
        return cx.function.blocks().collect();
    }
    let may_recurse = |instruction: &Value| {
        instruction.is_call()
            && !cx.function.has_attribute("norecurse")
            && !instruction.block().terminator().has_opcode(Opcode::LLVMUnreachable)
            && instruction.intrinsic().or_else(|| cx.host.library_function(*instruction)).is_none()
    };
    let mut open: Vec<Block> = cx.function.instructions().filter(may_recurse).map(Value::block).collect();
    let mut before_recursion = FxHashSet::default();
    while let Some(block) = open.pop() {
        if before_recursion.insert(block) {
            open.extend(block.predecessors());
        }
    }
    before_recursion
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

/// Keeps the loop with this latch from being vectorised.
pub fn keep_scalar(latch: Block) {
    let one = latch.function().module().int_type(32).constant(1).as_metadata();
    latch.terminator().add_loop_property("llvm.loop.isvectorized", &[one], Some("llvm.loop.vectorize."));
}

/// Keeps scalar the loops that LLVM would vectorise wrongly. Any change may have taken away what stopped it.
/// Says whether there were any.
pub fn shield_from_vectoriser(cx: &Context) -> bool {
    let loops = cx.host.loops(cx.function);
    let innermost = loops.among(cx.function.blocks()).filter(|of| of.is_innermost());
    let endangered: Vec<_> = innermost.filter(|&of| cx.host.would_miss_wrap(of)).collect();
    for of in &endangered {
        of.header().predecessors().filter(|&from| of.contains(from)).for_each(keep_scalar);
    }
    !endangered.is_empty()
}

/// Keeps a loop that runs few iterations from being unrolled too.
pub fn keep_small(region: &Region) {
    keep_scalar(region.latch);
    region.latch.terminator().add_loop_property("llvm.loop.unroll.disable", &[], Some("llvm.loop.unroll."));
}
