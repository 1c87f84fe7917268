//! What LLVM alone can tell of a loop: its accesses, and the pairs of them that its alias analysis leaves open.

use octalias_analysis::ir::Access;
use octalias_analysis::loops::{Body, Kinship, Pair};

use crate::llvm::{Block, Host, Loop, Opcode, Origin, Reference, TypeTags, Value};
use crate::lower::Lowered;

/// Pairs are quadratic in accesses, so the optimiser leaves alone a loop that has more than this of either.
const ACCESSES: usize = 64;
const PAIRS: usize = 400;

/// The accesses of a loop, and the pairs among them, by index, that may overlap in one run.
pub struct Overlaps {
    pub references: Vec<Reference>,
    pairs: Vec<(usize, usize, Kinship)>,
    origins: Vec<Origin>,
}

impl Overlaps {
    pub fn new(host: Host, of: Loop, references: Vec<Reference>, tags: TypeTags) -> Self {
        if !references.iter().any(|reference| reference.writes) {
            return Self { references, pairs: Vec::new(), origins: Vec::new() };
        }
        let origins: Vec<_> = references.iter().map(|reference| reference.origin()).collect();
        let kinship = |a: usize, b: usize| match (origins[a], origins[b]) {
            (a, b) if a.base == b.base => Kinship::Adjacent,
            (a, b) if (a.object, a.is_sole) == (b.object, b.is_sole) => Kinship::Related,
            _ => Kinship::Strangers,
        };
        let pairs = host.may_meet(of, &references, tags).map(|(a, b)| (a.min(b), a.max(b), kinship(a, b))).collect();
        Self { references, pairs, origins }
    }

    /// The objects behind each pair of strangers.
    pub fn strangers(&self) -> impl Iterator<Item = Value> {
        let pairs = self.pairs.iter().filter(|pair| pair.2 == Kinship::Strangers);
        pairs.flat_map(|pair| [pair.0, pair.1]).map(|index| self.origins[index].object)
    }

    pub fn has(&self, kinship: Kinship) -> bool {
        self.pairs.iter().any(|pair| pair.2 == kinship)
    }

    /// The pairs in the small IR, unless one of their accesses is not modelled there.
    pub fn pairs(&self, lowered: &Lowered) -> Option<Vec<Pair>> {
        let access = |index: usize| access(lowered, self.references[index]);
        self.pairs
            .iter()
            .map(|&(a, b, kinship)| Some(Pair { first: access(a)?, second: access(b)?, kinship }))
            .collect()
    }
}

fn access(lowered: &Lowered, reference: Reference) -> Option<Access> {
    lowered
        .accesses_of(reference.instruction)
        .iter()
        .copied()
        .find(|&access| lowered.ir.accesses[access].writes == reference.writes)
}

/// Whether the instruction always ends, and touches none of the program's memory.
pub fn is_inert(instruction: Value) -> bool {
    matches!(instruction.intrinsic(), Some("assume" | "experimental.noalias.scope.decl" | "pseudoprobe"))
        || (!instruction.may_read() && !instruction.may_write() && instruction.always_continues())
}

fn jumps(block: Block) -> bool {
    matches!(block.terminator().opcode(), Some(Opcode::LLVMBr | Opcode::LLVMSwitch))
}

/// Whether the loop can be given a preheader.
pub fn has_plain_entries(of: Loop) -> bool {
    let returns_to_header = |block: Block| {
        block.terminator().has_opcode(Opcode::LLVMInvoke) && block.successors().next() == Some(of.header())
    };
    of.header().predecessors().all(|block| jumps(block) || returns_to_header(block))
}

/// An innermost loop that does nothing but compute, load, store and branch.
pub struct Survey {
    pub of: Loop,
    pub overlaps: Overlaps,
    /// The blocks that leave it for a failure.
    pub checks: Vec<Block>,
    /// Whether it has strangers, and the function compares the addresses in all of them.
    pub orders_strangers: bool,
    /// The number of its instructions.
    pub size: usize,
}

impl Survey {
    pub fn new(
        host: Host,
        of: Loop,
        is_check: impl Fn(Block, Block) -> bool,
        is_ordered: impl Fn(Value) -> bool,
    ) -> Option<Self> {
        let blocks = of.blocks();
        if of.latch().is_none() || !blocks.iter().copied().all(jumps) || !has_plain_entries(of) {
            return None;
        }
        let (mut references, mut size) = (Vec::new(), 0);
        for instruction in blocks.iter().flat_map(|block| block.instructions()) {
            size += 1;
            if instruction.is_simple_access() && references.len() < ACCESSES {
                references.extend(Reference::all(instruction)?);
            } else if !is_inert(instruction) || instruction.has_opcode(Opcode::LLVMAlloca) {
                return None;
            }
        }
        let fails = |block: &Block| block.successors().any(|next| !of.contains(next) && is_check(*block, next));
        let checks = blocks.into_iter().filter(fails).collect();
        let overlaps = Overlaps::new(host, of, references, TypeTags::OfUnguarded);
        let orders_strangers = overlaps.has(Kinship::Strangers) && overlaps.strangers().all(is_ordered);
        (overlaps.pairs.len() <= PAIRS).then_some(Self { of, overlaps, checks, orders_strangers, size })
    }

    /// Its loads and stores.
    pub fn accesses(&self) -> impl Iterator<Item = Value> {
        self.overlaps.references.iter().map(|reference| reference.instruction)
    }

    pub fn body(&self, lowered: &Lowered, worth_vectorising: bool) -> Option<Body> {
        let mut cells: Vec<(_, Vec<Access>)> = Vec::new();
        for &reference in &self.overlaps.references {
            let (place, access) = (reference.instruction.accessed()?, access(lowered, reference)?);
            if !self.of.defines(place.0) {
                match cells.iter_mut().find(|cell| cell.0 == place) {
                    Some(cell) => cell.1.push(access),
                    None => cells.push((place, vec![access])),
                }
            }
        }
        Some(Body {
            header: lowered.first_block(self.of.header()),
            pairs: self.overlaps.pairs(lowered)?,
            orders_strangers: self.orders_strangers,
            worth_vectorising,
            cells: cells.into_iter().map(|cell| cell.1).collect(),
            checks: self.checks.iter().map(|&block| lowered.last_block(block)).collect(),
        })
    }
}
