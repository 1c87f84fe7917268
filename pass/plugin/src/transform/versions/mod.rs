//! Two versions of some code, and a predicate that chooses between them.
//!
//! ```text
//! preheader:  do its tests pass, one after the other?  -> the code itself, which is then changed
//!                                                      -> a copy of the code as it was
//! ```

mod expander;
mod inputs;
mod region;

use octalias_analysis::plan::{Step, Test};
use rustc_hash::FxHashMap;

use self::expander::share_limit;
pub use self::expander::{Atoms, Expander};
pub use self::inputs::Inputs;
pub use self::region::{Copy, Region};
use crate::llvm::{Block, Builder, Loop, Opcode, Value};
use crate::lower::Lowered;

/// Marks a loop that has been copied, and so its copies, so that a second run of the pass leaves them as they are.
pub const SETTLED: &str = "octalias.piece";

/// Marks the loop with this latch as [`SETTLED`].
pub fn settle(latch: Block) {
    latch.terminator().add_loop_property(SETTLED, &[], Some(SETTLED));
}

pub fn jumps(block: Block) -> bool {
    matches!(block.terminator().opcode(), Some(Opcode::LLVMBr | Opcode::LLVMSwitch))
}

/// Whether the loop can be given a preheader.
pub fn has_plain_entries(of: Loop) -> bool {
    let returns_to_header = |block: Block| {
        block.terminator().has_opcode(Opcode::LLVMInvoke) && block.successors().next() == Some(of.header())
    };
    of.header().predecessors().all(|block| jumps(block) || returns_to_header(block))
}

/// Returns the copy. The region has a preheader, and gets a new one. `weights` are those of passing and of failing the
/// step with a given number.
pub fn version(region: &Region, atoms: &mut Atoms, lowered: &Lowered, weights: impl Fn(usize) -> [i64; 2]) -> Copy {
    let (preheader, function) = (region.preheader(), region.latch.function());
    let original = region.copy();
    region.exits().into_iter().for_each(|exit| original.add_exit(exit));
    let [passed, failed] = [region, &original.region].map(|version| {
        let enter = function.append_block();
        Builder::at_end(enter).jump(version.header());
        version.header().phis().for_each(|phi| phi.redirect_incoming(preheader, enter, phi.incoming_from(preheader)));
        enter
    });
    preheader.terminator().erase();

    let steps = atoms.predicate.steps.clone();
    let groups = steps.chunk_by(|a, b| matches!((a, b), (Step::Test(a), Step::Test(b)) if share_limit(a, b)));
    let (mut at, mut ahead, mut number) = (preheader, FxHashMap::default(), 0);
    for group in groups {
        if let [Step::Load(access)] = *group {
            let (load, builder) = (lowered.instruction(access), Builder::at_end(at));
            let address = compute_ahead(region, load.operand(0), &builder, &mut ahead);
            let early = builder.load(load.ty(), address);
            early.align_like(load);
            ahead.insert(load, early);
            atoms.loaded.insert(access, early);
        } else {
            let tests: Vec<&Test> =
                group.iter().filter_map(|step| if let Step::Test(it) = step { Some(it) } else { None }).collect();
            let (expander, next) = (atoms.at_end(at), function.append_block());
            expander.builder.branch(expander.test(&tests), next, failed).set_branch_weights(weights(number));
            at = next;
        }
        number += group.len();
    }
    Builder::at_end(at).jump(passed);
    Block::merge_copies(&region.blocks, &original.region.blocks);
    original
}

/// A value of the region, computed again from what is outside it and from `known`, which has its loads and phis.
pub fn compute_ahead(region: &Region, value: Value, builder: &Builder, known: &mut FxHashMap<Value, Value>) -> Value {
    if let Some(ahead) = known.get(&value).copied().or((!region.defines(value)).then_some(value)) {
        return ahead;
    }
    assert!(!value.may_read() && !value.has_opcode(Opcode::LLVMPHI));
    let operands: Vec<Value> = value.operands().map(|operand| compute_ahead(region, operand, builder, known)).collect();
    *known.entry(value).or_insert(builder.repeat(value, &operands))
}
