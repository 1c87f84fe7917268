//! Two versions of some code, and a predicate that chooses between them.
//!
//! ```text
//! preheader:  do its tests pass, one after the other?  -> the code itself, which is then changed
//!                                                      -> a copy of the code as it was
//! ```

mod expander;
mod inputs;
mod region;
mod span;

use octalias_analysis::plan::{Step, Test};
use rustc_hash::FxHashMap;

use self::expander::share_limit;
pub use self::expander::{Atoms, Expander};
pub use self::inputs::Inputs;
pub use self::region::{Copy, Region};
use crate::llvm::{Block, Builder, IntPredicate, Loop, Opcode, Value};
use crate::lower::Lowered;
use crate::tuning::ADDRESS_OPERATIONS;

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
    let (mut at, mut ahead, mut number, mut scan) = (preheader, FxHashMap::default(), 0, None);
    for group in groups {
        let builder = Builder::at_end(at);
        match group[0] {
            Step::Load(access) => {
                let load = lowered.instruction(access);
                let early = load_like(&builder, load, compute_ahead(region, load.operand(0), &builder, &mut ahead));
                ahead.insert(load, early);
                atoms.loaded.insert(access, early);
            }
            Step::Scan { load: access, stride, ref count } => {
                let (load, count) = (lowered.instruction(access), atoms.at_end(at).polynomial(count));
                let first = compute_ahead(region, load.operand(0), &builder, &mut ahead);
                let counter = scan.insert(Counter::open(&mut at, count)).phi;
                let builder = Builder::at_end(at);
                let bytes = builder.binary(Opcode::LLVMMul, counter, counter.ty().constant(stride));
                let address = builder.offset(function.module().int_type(8), first, bytes);
                atoms.loaded.insert(access, load_like(&builder, load, address));
            }
            Step::Span { load: access, stride, ref count } => {
                let (load, count) = (lowered.instruction(access), atoms.at_end(at).polynomial(count));
                let first = compute_ahead(region, load.operand(0), &builder, &mut ahead);
                let measures = span::measure(atoms, &mut at, load, first, stride, count);
                atoms.spanned.extend(measures.map(|(measure, value)| ((access, measure), value)));
            }
            Step::Next(_) => scan.take().expect("a scan is open").close(&mut at),
            Step::Test(_) => {
                let tests = group.iter().filter_map(|step| if let Step::Test(it) = step { Some(it) } else { None });
                let (passes, next) = (atoms.at_end(at).test(&tests.collect::<Vec<&Test>>()), function.append_block());
                builder.branch(passes, next, failed).set_branch_weights(weights(number));
                at = next;
            }
        }
        number += group.len();
    }
    Builder::at_end(at).jump(passed);
    Block::merge_copies(&region.blocks, &original.region.blocks);
    original
}

fn load_like(builder: &Builder, model: Value, address: Value) -> Value {
    let load = builder.load(model.ty(), address);
    load.align_like(model);
    load
}

/// A new loop, which runs `count` times and at least once.
pub struct Counter {
    pub phi: Value,
    count: Value,
}

impl Counter {
    /// `at` is the block to go on in, before and afterwards.
    pub fn open(at: &mut Block, count: Value) -> Self {
        let header = at.function().append_block();
        Builder::at_end(*at).jump(header);
        let phi = Builder::at_end(header).phi(count.ty());
        phi.add_incoming(std::mem::replace(at, header), count.ty().constant(0));
        Self { phi, count }
    }

    pub fn close(self, at: &mut Block) {
        let (builder, after) = (Builder::at_end(*at), at.function().append_block());
        let next = builder.binary(Opcode::LLVMAdd, self.phi, self.count.ty().constant(1));
        builder.branch(builder.compare(IntPredicate::LLVMIntSLT, next, self.count), self.phi.block(), after);
        self.phi.add_incoming(std::mem::replace(at, after), next);
    }
}

/// What a phi starts with, if it is a counter.
fn start_of(phi: Value) -> Option<Value> {
    let is_next =
        |it: Value| matches!(it.opcode(), Some(Opcode::LLVMAdd | Opcode::LLVMGetElementPtr)) && it.operand(0) == phi;
    match phi.incoming().map(|incoming| incoming.1).collect::<Vec<_>>()[..] {
        [start, next] | [next, start] if is_next(next) && !is_next(start) => Some(start),
        _ => None,
    }
}

/// Whether a few sums and products of a loop's counters make a value, so that [`compute_ahead`] can find its first.
pub fn follows_from_counters(of: Loop, value: Value) -> bool {
    use Opcode::*;
    let mut open = vec![value];
    for _ in 0..4 * ADDRESS_OPERATIONS {
        let Some(value) = open.pop() else { return true };
        match value.opcode().filter(|_| of.defines(value)) {
            None => {}
            Some(LLVMPHI) if let Some(start) = start_of(value) => open.push(start),
            Some(
                LLVMGetElementPtr | LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMOr | LLVMXor | LLVMZExt | LLVMSExt
                | LLVMTrunc,
            ) => open.extend(value.operands()),
            _ => return false,
        }
    }
    false
}

/// A value of the region, computed again from what is outside it and from `known`. That has its loads, and those of its
/// phis that are not to be read as counters in their first iteration.
pub fn compute_ahead(region: &Region, value: Value, builder: &Builder, known: &mut FxHashMap<Value, Value>) -> Value {
    if let Some(ahead) = known.get(&value).copied().or((!region.defines(value)).then_some(value)) {
        return ahead;
    }
    if value.has_opcode(Opcode::LLVMPHI) {
        return compute_ahead(region, start_of(value).expect("a counter"), builder, known);
    }
    assert!(!value.may_read());
    let operands: Vec<Value> = value.operands().map(|operand| compute_ahead(region, operand, builder, known)).collect();
    *known.entry(value).or_insert(builder.repeat(value, &operands))
}
