//! What LLVM alone can tell of a loop: whether it is simple enough, its accesses and its checks.

use octalias_analysis::ir::Access;
use octalias_analysis::loops::Bases;
use octalias_analysis::plan::Candidate;

use crate::llvm::{Block, Host, Loop, Opcode, Reference, TypeTags, Value};
use crate::lower::{Lowered, Overlaps};
use crate::transform::versions::{has_plain_entries, jumps};
use crate::tuning::{LOOP_ACCESSES, LOOP_PAIRS};

/// An innermost loop that does nothing but compute, load, store and branch.
pub struct Survey {
    pub of: Loop,
    pub overlaps: Overlaps,
    /// The blocks that leave it for a failure.
    pub checks: Vec<Block>,
    /// Whether some pairs have different bases, and the function compares the addresses in all of those.
    pub compares_bases: bool,
    /// The indices that may wrap around, if it could pay to cut the loop there.
    pub rings: Vec<Value>,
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
            if instruction.is_simple_access() && references.len() < LOOP_ACCESSES {
                references.extend(Reference::all(instruction)?);
            } else if !instruction.is_inert() || instruction.has_opcode(Opcode::LLVMAlloca) {
                return None;
            }
        }
        let fails = |block: &Block| block.successors().any(|next| !of.contains(next) && is_check(*block, next));
        let checks = blocks.into_iter().filter(fails).collect();
        let overlaps = Overlaps::new(host, of, references, TypeTags::OfFixedLoads);
        let compares_bases = overlaps.has(Bases::Different) && overlaps.different_bases().all(is_ordered);
        let survey = Self { of, overlaps, checks, compares_bases, rings: Vec::new(), size };
        (survey.overlaps.count() <= LOOP_PAIRS).then(|| Self { rings: super::rings::find(host, &survey), ..survey })
    }

    /// Its loads and stores.
    pub fn accesses(&self) -> impl Iterator<Item = Value> {
        self.overlaps.references.iter().map(|reference| reference.instruction)
    }

    pub fn stores(&self) -> impl Iterator<Item = Value> {
        self.accesses().filter(|access| access.has_opcode(Opcode::LLVMStore))
    }

    pub fn candidate(&self, lowered: &Lowered, worth_vectorising: bool) -> Option<Candidate> {
        let mut cells: Vec<(_, Vec<Access>)> = Vec::new();
        for &reference in &self.overlaps.references {
            let (place, access) = (reference.instruction.accessed()?, lowered.access(reference)?);
            if !self.of.defines(place.0) {
                match cells.iter_mut().find(|cell| cell.0 == place) {
                    Some(cell) => cell.1.push(access),
                    None => cells.push((place, vec![access])),
                }
            }
        }
        Some(Candidate {
            header: lowered.first_block(self.of.header()),
            pairs: self.overlaps.pairs(lowered)?,
            compares_bases: self.compares_bases,
            worth_vectorising,
            cells: cells.into_iter().map(|cell| cell.1).collect(),
            checks: self.checks.iter().map(|&block| lowered.last_block(block)).collect(),
        })
    }
}
