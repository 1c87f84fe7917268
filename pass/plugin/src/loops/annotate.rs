//! Metadata that tells LLVM what was proved. It is added to what is there.

use super::region::Region;
use crate::llvm::{Function, Value};

/// Says that the accesses of each pair never overlap in one call of the function.
pub fn scopes(function: Function, pairs: &[(Value, Value)]) {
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

/// Says that no iteration of the loop depends on another through memory.
pub fn parallel(region: &Region) {
    let group = region.latch.function().module().new_access_group();
    for instruction in region.instructions().filter(|instruction| instruction.may_read() || instruction.may_write()) {
        instruction.join_access_group(group);
    }
    region.latch.terminator().add_loop_property("llvm.loop.parallel_accesses", &[group], None);
}

/// Keeps a loop that runs few iterations, or seldom, from being vectorised.
pub fn keep_scalar(region: &Region) {
    let one = region.latch.function().module().int_type(32).constant(1).as_metadata();
    region.latch.terminator().add_loop_property("llvm.loop.isvectorized", &[one], Some("llvm.loop.vectorize."));
}

/// Keeps it from being unrolled too.
pub fn keep_small(region: &Region) {
    keep_scalar(region);
    region.latch.terminator().add_loop_property("llvm.loop.unroll.disable", &[], Some("llvm.loop.unroll."));
}
