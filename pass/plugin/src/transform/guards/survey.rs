//! What LLVM alone can tell of a region: its checks, the loads that might be fixed, and which accesses may overlap.

use std::cell::LazyCell;

use octalias_analysis::ir;
use octalias_analysis::loops::Bases;
use octalias_analysis::plan::{Guard, Load, Memory, Planner, Predicate, Region, Reordering, Site, Start, Surroundings};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sinking::Sinking;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Loop, Reference, TypeTags, Value};
use crate::lower::{Lowered, Overlaps};
use crate::transform::checks::Edge;
use crate::transform::versions::Inputs;
use crate::transform::{Context, Facts};
use crate::tuning::{ADDRESS_OPERATIONS, GUARDED_ACCESSES, STEERED_USERS};

pub struct Survey {
    pub start: Start,
    pub blocks: Vec<Block>,
    /// The instructions that run after the guard.
    pub code: Vec<Value>,
    inside: FxHashSet<Value>,
    pub checks: Vec<Edge>,
    pub detours: Vec<Edge>,
    /// The loads whose addresses change only with what such loads find, each with those.
    pub loads: FxHashMap<Value, Vec<Value>>,
    pub overlaps: Option<Overlaps>,
    pub sinking: Option<Sinking>,
}

impl Survey {
    pub fn new(start: Start, blocks: Vec<Block>, checks: &FxHashSet<Edge>) -> Self {
        let is_after_guard = |instruction: &Value| match start {
            _ if instruction.block() != blocks[0] => true,
            Start::Loop => true,
            Start::Top => !instruction.has_opcode(LLVMPHI),
            Start::Branch => *instruction == blocks[0].terminator(),
        };
        let code: Vec<Value> = blocks.iter().flat_map(|block| block.instructions()).filter(is_after_guard).collect();
        let mut edges: Vec<Edge> =
            blocks.iter().flat_map(|&from| from.successors().map(move |to| Edge { from, to })).collect();
        let mut seen = FxHashSet::default();
        edges.retain(|edge| start != Start::Top && checks.contains(edge) && seen.insert(*edge));
        let inside = code.iter().copied().collect();
        let loads = FxHashMap::default();
        let mut survey = Self {
            start,
            blocks,
            code,
            inside,
            checks: edges,
            detours: Vec::new(),
            loads,
            overlaps: None,
            sinking: None,
        };
        let loads = survey
            .code
            .iter()
            .filter_map(|&load| Some((load, survey.sources_of_address(load, &mut { ADDRESS_OPERATIONS })?)));
        survey.loads = loads.collect();
        survey
    }

    /// A loop in which no load is to be fixed, if every pair of its accesses that may overlap can be listed.
    pub fn with_all_pairs(cx: &Context, lowered: &Lowered, of: Loop) -> Option<Self> {
        let code = of.blocks().into_iter().flat_map(Block::instructions);
        Self::with_pairs_among(cx, lowered, of, code.filter_map(Reference::all).flatten().collect())
    }

    /// The same for some of its references.
    pub fn with_pairs_among(cx: &Context, lowered: &Lowered, of: Loop, references: Vec<Reference>) -> Option<Self> {
        if references.len() > GUARDED_ACCESSES {
            return None;
        }
        let overlaps = Overlaps::new(cx.host, of, references, TypeTags::OfFixedLoads);
        overlaps.pairs(lowered)?;
        let survey = Self::new(Start::Loop, of.blocks(), &FxHashSet::default());
        Some(Self { loads: FxHashMap::default(), overlaps: Some(overlaps), ..survey })
    }

    /// The loads of the region behind the address of a load, if nothing else in it can change.
    fn sources_of_address(&self, load: Value, budget: &mut usize) -> Option<Vec<Value>> {
        let is_number = load.ty().is_pointer() || load.ty().int_width().is_some();
        if !(load.has_opcode(LLVMLoad) && load.is_simple_access() && is_number) {
            return None;
        }
        let (mut open, mut sources) = (vec![load.operand(0)], Vec::new());
        while let Some(value) = open.pop() {
            if self.inside.contains(&value) {
                *budget = budget.checked_sub(1)?;
                match value.opcode()? {
                    LLVMLoad => sources.push(self.sources_of_address(value, budget).map(|_| value)?),
                    LLVMGetElementPtr | LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMZExt | LLVMSExt => {
                        open.extend(value.operands())
                    }
                    _ => return None,
                }
            }
        }
        Some(sources)
    }

    /// Whether a branch or an address in the region depends on a value.
    pub fn steers(&self, value: Value) -> bool {
        let (mut reached, mut next) = (vec![value], 0);
        while let Some(&value) = reached.get(next).filter(|_| next < STEERED_USERS) {
            next += 1;
            for user in value.users().filter(|user| self.inside.contains(user)) {
                match user.opcode() {
                    Some(LLVMBr | LLVMGetElementPtr) => return true,
                    Some(LLVMLoad | LLVMStore | LLVMCall | LLVMInvoke | LLVMSelect) => {}
                    _ if !reached.contains(&user) => reached.push(user),
                    _ => {}
                }
            }
        }
        false
    }

    pub fn clobbers(&self) -> impl Iterator<Item = Value> {
        self.code.iter().copied().filter(|&it| it.may_write() && !it.is_inert() && Reference::all(it).is_none())
    }

    /// Asks LLVM's alias analysis about the stores and the loads that might be fixed, or with `every_load` about all.
    pub fn find_overlaps(&mut self, cx: &Context, of: Option<Loop>, every_load: bool) {
        if self.loads.is_empty() && !every_load {
            return;
        }
        let matters =
            |reference: &Reference| reference.writes || every_load || self.loads.contains_key(&reference.instruction);
        let references: Vec<_> =
            self.code.iter().filter_map(|&it| Reference::all(it)).flatten().filter(matters).collect();
        self.overlaps = (references.len() <= GUARDED_ACCESSES).then(|| match of {
            Some(of) => Overlaps::new(cx.host, of, references, TypeTags::OfFixedLoads),
            None => Overlaps::in_stretch(cx.host, references),
        });
    }

    /// Whether a store through another pointer makes the code load a bound or a base again and again.
    pub fn reloads(&self) -> bool {
        let is_steering = |access: &Value| self.loads.contains_key(access) && self.steers(*access);
        let mut pairs = self.overlaps.iter().flat_map(Overlaps::instructions);
        pairs.any(|(a, b, bases)| bases == Bases::Different && [a, b].iter().any(is_steering))
    }

    /// The instruction that the guard comes before, or for a loop one that is about to enter it.
    pub fn entry_point(&self) -> Value {
        let mut entries = self.blocks[0].predecessors().filter(|from| !self.inside.contains(&from.terminator()));
        match (self.start, entries.next(), entries.next()) {
            (Start::Loop, Some(only), None) if only.terminator().has_opcode(LLVMBr) => only.terminator(),
            _ => self.code[0],
        }
    }

    /// The guard for the region with the values of its leaves, if one pays, and how often its first block runs.
    pub fn plan(&self, cx: &Context, facts: &Facts, vectorised: &[Block]) -> (Option<(Leaves, Guard)>, f64) {
        self.with_site(cx, facts, vectorised, |planner, site, leaves| {
            let guard = planner.guard(site).map(|guard| (leaves(&guard.predicate), guard));
            let is_outer = self.start == Start::Loop && self.blocks.len() > 1;
            (guard, if is_outer { planner.expected_trips(site) } else { 1.0 })
        })
    }

    /// Describes the region to the planner. `ask` also gets what finds the values of a predicate's leaves.
    pub fn with_site<R>(
        &self,
        cx: &Context,
        facts: &Facts,
        vectorised: &[Block],
        ask: impl FnOnce(Planner, &Site, &dyn Fn(&Predicate) -> Leaves) -> R,
    ) -> R {
        let lowered = facts.lowered;
        let dominators = cx.host.dominators(cx.function);
        let is_ahead =
            |value: Value| !self.inside.contains(&value) && dominators.dominates(value.block(), self.blocks[0]);
        let inputs = LazyCell::new(|| Inputs::new(&self.code, is_ahead, lowered));
        let point = self.entry_point();
        let input = |value: ir::Value| {
            let source = lowered.llvm_value(value).filter(|&it| !it.is_instruction() || is_ahead(it));
            inputs.get(value).or_else(|| source.filter(|&source| cx.host.is_well_defined(source, point)))
        };
        let edges =
            |edges: &[Edge]| edges.iter().map(|it| (lowered.last_block(it.from), lowered.first_block(it.to))).collect();
        let site = Site {
            region: self.region(facts),
            checks: edges(&self.checks),
            detours: edges(&self.detours),
            memory: self
                .memory(cx, lowered)
                .unwrap_or_else(|| Memory { clobbers: vec![lowered.block_of(self.code[0])], ..Memory::default() }),
            vectorised: vectorised.iter().map(|&header| lowered.first_block(header)).collect(),
            surroundings: &Around { cx, lowered, input: &input, point },
            budget: &facts.guard_steps,
        };
        let planner = Planner { analysis: facts.analysis, entry: ir::Function::ENTRY };
        ask(planner, &site, &|predicate| {
            predicate.leaves().filter_map(|(leaf, _)| Some((leaf, input(leaf)?))).collect()
        })
    }

    fn region(&self, facts: &Facts) -> Region {
        let (lowered, cfg) = (facts.lowered, facts.analysis.cfg());
        let mut blocks = vec![lowered.block_of(self.code[0])];
        for &block in &self.blocks[usize::from(self.start == Start::Branch)..] {
            let (first, last) = (lowered.first_block(block), lowered.last_block(block));
            let next = |&piece: &ir::Block| cfg.successors(piece).first().copied().filter(|_| piece != last);
            blocks.extend(std::iter::successors(Some(first), next).chain(lowered.side_paths(block).iter().copied()));
        }
        blocks.dedup();
        Region { start: self.start, blocks }
    }

    fn memory(&self, cx: &Context, lowered: &Lowered) -> Option<Memory> {
        let clobbers = self.clobbers().map(|clobber| lowered.block_of(clobber)).collect();
        let Some(overlaps) = &self.overlaps else { return Some(Memory { clobbers, ..Memory::default() }) };
        let access = |load: &Value| lowered.accesses_of(*load).first().copied();
        let point = self.entry_point();
        let describe = |load: &Value| {
            let (after, value) = (self.loads.get(load)?, lowered.value(*load)?);
            let is_ahead = !self.inside.contains(&load.operand(0)) && !point.has_opcode(LLVMPHI);
            Some(Load {
                access: access(load)?,
                value,
                is_source: lowered.llvm_value(value) == Some(*load)
                    && matches!(lowered.ir.values[value].op, ir::Op::Opaque(_)),
                is_ghost: lowered.llvm_value(value).is_none()
                    && matches!(lowered.ir.values[value].op, ir::Op::Opaque(_) | ir::Op::Phi(_)),
                after: after.iter().map(access).collect::<Option<_>>()?,
                is_safe: is_ahead && cx.host.is_safe_to_load(*load, point),
                steers: self.steers(*load),
            })
        };
        let pairs = overlaps.pairs(lowered)?;
        let reordering = |sinking: &Sinking| Reordering {
            block: lowered.first_block(self.blocks[0]),
            pairs: pairs.iter().copied().filter(|pair| pair.bases == Bases::Different).collect(),
            gain: sinking.gain,
        };
        let reorderings = self.sinking.iter().map(reordering).collect();
        let stores = self.code.iter().filter(|it| it.has_opcode(LLVMStore));
        let stored = stores.filter_map(|store| access(store).zip(lowered.value(store.operand(0)))).collect();
        Some(Memory { loads: self.code.iter().filter_map(describe).collect(), pairs, stored, clobbers, reorderings })
    }
}

pub type Leaves = FxHashMap<ir::Value, Value>;

struct Around<'a> {
    cx: &'a Context<'a>,
    lowered: &'a Lowered,
    input: &'a dyn Fn(ir::Value) -> Option<Value>,
    point: Value,
}

impl Surroundings for Around<'_> {
    fn is_available(&self, value: ir::Value) -> bool {
        (self.input)(value).is_some()
    }

    fn is_defined(&self, value: ir::Value) -> bool {
        (self.input)(value).is_some_and(|input| self.cx.host.is_well_defined(input, self.point))
    }

    fn profiled_trips(&self, header: ir::Block) -> Option<u64> {
        self.cx.host.loops(self.cx.function).headed_by(self.lowered.llvm_block(header))?.profiled_trips()
    }

    fn is_unlikely(&self, (from, to): (ir::Block, ir::Block)) -> bool {
        self.lowered.llvm_block(from).seldom_goes_to(self.lowered.llvm_block(to))
    }
}
