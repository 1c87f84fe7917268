//! Carries out guards.

use octalias_analysis::ir;
use octalias_analysis::plan::{Guard, Predicate, Start};
use rustc_hash::FxHashSet;

use super::remarks;
use super::sinking::Sinking;
use super::survey::{Leaves, Survey};
use crate::llvm::{Block, Builder, Opcode, Value};
use crate::lower::Lowered;
use crate::transform::checks::Edge;
use crate::transform::versions::{Atoms, Region, settle, version};
use crate::transform::{Context, mark_fresh};

/// Those of passing and of failing each step of a predicate. Ordinary inputs pass all but a test of their length.
pub fn weights(predicate: &Predicate) -> impl Fn(usize) -> [i64; 2] {
    |step| if predicate.length_test == Some(step) { [1, 1] } else { [127, 1] }
}

pub struct Change {
    pub start: Start,
    pub blocks: Vec<Block>,
    pub guard: Guard,
    pub leaves: Leaves,
    pub sinking: Option<Sinking>,
}

/// A change whose region has been given its own entry. Blocks may have been split, so an edge is known by its branch.
struct Prepared {
    region: Region,
    atoms: Atoms,
    latches: Vec<Block>,
    settled: Vec<(Value, Block)>,
    dead_end: Option<(Value, Block)>,
}

impl Change {
    pub fn new(survey: &Survey, (leaves, guard): (Leaves, Guard)) -> Self {
        let sinking = survey.sinking.clone().filter(|_| !guard.reordered.is_empty());
        Self { start: survey.start, blocks: survey.blocks.clone(), guard, leaves, sinking }
    }

    /// The number of instructions that it copies.
    pub fn size(&self) -> usize {
        self.blocks[usize::from(self.start == Start::Branch)..].iter().flat_map(|block| block.instructions()).count()
    }

    fn prepare(
        &self,
        cx: &Context,
        lowered: &Lowered,
        edges: (Vec<(Value, Block)>, Option<(Value, Block)>),
    ) -> Prepared {
        let (mut blocks, mut latches) = (self.blocks.clone(), Vec::new());
        let mut last = blocks[blocks.len() - 1];
        match self.start {
            Start::Loop => {
                let loops = cx.host.loops(cx.function);
                latches.extend(blocks.iter().filter_map(|&block| loops.headed_by(block)?.latch()));
                cx.host.make_preheader(loops.headed_by(blocks[0]).expect("a loop"));
                last = latches[0];
            }
            Start::Top => {
                blocks[0].terminator().start_block();
                let first = blocks[0].instructions().find(|it| !it.has_opcode(Opcode::LLVMPHI));
                last = first.expect("a finished block").start_block();
                blocks = vec![last];
            }
            Start::Branch => blocks[0] = blocks[0].terminator().start_block(),
        }
        let region = Region { blocks, latch: last };
        let input = |leaf| self.leaves.get(&leaf).copied();
        let atoms = Atoms::freeze(&self.guard.predicate, lowered, &input, region.preheader().terminator());
        if self.start == Start::Branch {
            take_in_operands(&region, self.guard.predicate.loads().map(|load| lowered.instruction(load)));
        }
        Prepared { region, atoms, latches, settled: edges.0, dead_end: edges.1 }
    }

    fn apply(&self, lowered: &Lowered, Prepared { region, mut atoms, latches, settled, dead_end }: Prepared) {
        let original = version(&region, &mut atoms, lowered, weights(&self.guard.predicate));
        if self.start != Start::Loop {
            mark_slow(&original.region);
        }
        for latch in latches {
            settle(original.block(latch));
            mark_fresh(latch);
        }
        if let Some((branch, to)) = dead_end {
            let nowhere = to.function().append_block();
            Builder::at_end(nowhere).unreachable();
            original.block(branch.block()).redirect(to, nowhere);
        }

        settled.into_iter().for_each(|(branch, to)| Edge { from: branch.block(), to }.cut());
        for access in self.guard.predicate.loads() {
            let (load, first) = (lowered.instruction(access), atoms.loaded[&access]);
            let stores = self.guard.counters.iter().find(|counter| counter.0 == access);
            load.replace_uses_with(
                stores
                    .map_or(first, |(_, stores)| follow(first, load, stores.iter().map(|&it| lowered.instruction(it)))),
            );
            load.erase();
        }
        self.sinking.iter().for_each(Sinking::apply);
    }
}

/// Marks the slow copy of straight code, so that a second run of the pass leaves it as it is.
const SLOW: &str = "octalias.slow";

fn mark_slow(region: &Region) {
    let mark = region.latch.function().module().metadata_node(&[]);
    let lasts = |it: &Value| it.has_opcode(Opcode::LLVMStore) || *it == it.block().terminator();
    region.instructions().filter(lasts).for_each(|instruction| instruction.set_metadata(SLOW, mark));
}

pub fn is_slow(block: Block) -> bool {
    block.instructions().any(|instruction| instruction.metadata(SLOW).is_some())
}

/// What a load finds in a place that holds `first` ahead of the region, and that only `stores` change. It goes through a
/// new local variable, of which SROA makes phis.
fn follow(first: Value, load: Value, stores: impl Iterator<Item = Value>) -> Value {
    let entry = load.block().function().entry().instructions().next().expect("a finished block");
    let local = Builder::before(entry).alloca(load.ty());
    Builder::before(first.next().expect("a finished block")).store(first, local);
    stores.for_each(|store| _ = Builder::before(store).store(store.operand(0), local));
    Builder::before(load).load(load.ty(), local)
}

/// Moves into a stretch the instructions just ahead of it that only it needs. Its fast version can then merge such loads
/// with its own. What the guard needs to make its `loads` stays ahead.
fn take_in_operands(region: &Region, loads: impl Iterator<Item = Value>) {
    let (mut needed, mut open) = (FxHashSet::default(), Vec::from_iter(loads));
    while let Some(value) = open.pop() {
        if needed.insert(value) && region.defines(value) {
            open.extend(value.operands());
        }
    }
    let (ahead, mut first) = (region.preheader(), region.header().terminator());
    let earlier = std::iter::successors(ahead.terminator().previous(), |instruction| instruction.previous());
    let is_movable = |it: &Value| {
        let is_pinned = matches!(it.opcode(), Some(Opcode::LLVMPHI | Opcode::LLVMAlloca | Opcode::LLVMLandingPad));
        !is_pinned && !it.may_write() && !it.is_call()
    };
    for instruction in earlier.take_while(is_movable).collect::<Vec<_>>() {
        let is_used_inside = instruction.users().all(|user| region.defines(user));
        if is_used_inside && instruction.users().next().is_some() && !needed.contains(&instruction) {
            instruction.move_before(first);
            first = instruction;
        }
    }
}

/// The regions of the changes share no instruction.
pub fn apply(cx: &Context, lowered: &Lowered, changes: &[Change]) {
    changes.iter().for_each(|change| remarks::passed(cx.host, lowered, change));
    let edge = |&(from, to): &(ir::Block, ir::Block)| (lowered.llvm_block(from).terminator(), lowered.llvm_block(to));
    let edges =
        |Change { guard, .. }: &Change| (guard.settled.iter().map(edge).collect(), guard.dead_end.as_ref().map(edge));
    let edges: Vec<_> = changes.iter().map(edges).collect();
    // All leaves are read first, because one region's may come out of another, and copying that puts phis in between.
    let prepared: Vec<_> =
        changes.iter().zip(edges).map(|(change, edges)| change.prepare(cx, lowered, edges)).collect();
    cx.host.invalidate(cx.function);
    for (change, prepared) in changes.iter().zip(prepared) {
        change.apply(lowered, prepared);
    }
    assert!(cx.function.is_valid(), "a guarded region is not valid IR");
    if changes.iter().any(|change| !change.guard.counters.is_empty()) {
        cx.host.run_passes(cx.function, "sroa");
    }
    // It made the phis that start with an earlier load, so it can see that the guard loads the same.
    if changes.iter().any(|change| change.guard.has_reloaded_phis) {
        cx.host.run_passes(cx.function, "gvn");
    }
}
