//! The loop of a predicate that measures a table of row pointers.

use octalias_analysis::plan::Measure;

use super::{Atoms, Counter, load_like, settle};
use crate::llvm::IntPredicate::LLVMIntEQ;
use crate::llvm::Opcode::{LLVMMul, LLVMSub};
use crate::llvm::{Block, Builder, Value};

/// The gap of a table with one entry. No row is longer, and a test can still compute with it.
const NO_GAP: i64 = 1 << 40;

/// Goes through `count` entries like `load`, which lie `stride` bytes apart from `first` on. `at` is the block to go on
/// in, before and afterwards.
pub fn measure(
    atoms: &Atoms,
    at: &mut Block,
    load: Value,
    first: Value,
    stride: i64,
    count: Value,
) -> [(Measure, Value); 3] {
    let (from, counter, int) = (*at, Counter::open(at, count), count.ty());
    let (expander, builder, byte) = (atoms.at_end(*at), Builder::at_end(*at), from.function().module().int_type(8));
    let phis @ [least, greatest, previous, least_rise, least_fall] = [(); 5].map(|()| builder.phi(int));
    let address = builder.offset(byte, first, builder.binary(LLVMMul, counter.phi, int.constant(stride)));
    let entry = builder.resize(builder.freeze(load_like(&builder, load, address)), int, false);
    let is_first = builder.compare(LLVMIntEQ, counter.phi, int.constant(0));
    let step =
        |least, to, from| builder.select(is_first, least, expander.min(least, builder.binary(LLVMSub, to, from)));
    let (rise, fall) = (step(least_rise, entry, previous), step(least_fall, previous, entry));
    let next = [expander.min(least, entry), expander.max(greatest, entry), entry, rise, fall];
    for ((phi, start), next) in phis.into_iter().zip([i64::MAX, i64::MIN, 0, NO_GAP, NO_GAP]).zip(next) {
        phi.add_incoming(from, int.constant(start));
        phi.add_incoming(*at, next);
    }
    counter.close(at);
    settle(least.block());
    [(Measure::Least, next[0]), (Measure::Greatest, next[1]), (Measure::Gap, atoms.at_end(*at).max(rise, fall))]
}
