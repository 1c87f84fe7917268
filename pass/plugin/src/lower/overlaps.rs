//! The pairs of a loop's accesses that LLVM's alias analysis leaves open.

use octalias_analysis::ir::Access;
use octalias_analysis::loops::{Bases, Pair};

use super::Lowered;
use crate::llvm::{Host, Loop, Opcode, Origin, Reference, TypeTags, Value};

/// The accesses of a loop, and the pairs among them, by index, that may overlap in one run.
pub struct Overlaps {
    pub references: Vec<Reference>,
    pairs: Vec<(usize, usize, Bases)>,
    origins: Vec<Origin>,
}

impl Overlaps {
    pub fn new(host: Host, of: Loop, references: Vec<Reference>, tags: TypeTags) -> Self {
        Self::among(references, |references| host.may_meet(of, references, tags).collect())
    }

    /// Of accesses in straight code, each of which runs once.
    pub fn in_stretch(host: Host, references: Vec<Reference>) -> Self {
        Self::among(references, |all| host.may_overlap(all))
    }

    fn among(references: Vec<Reference>, may_overlap: impl FnOnce(&[Reference]) -> Vec<(usize, usize)>) -> Self {
        if !references.iter().any(|reference| reference.writes) {
            return Self { references, pairs: Vec::new(), origins: Vec::new() };
        }
        let origins: Vec<_> = references.iter().map(|reference| reference.origin()).collect();
        let bases = |a: usize, b: usize| match (origins[a], origins[b]) {
            (a, b) if a.base == b.base => Bases::ConstantOffset,
            (a, b) if (a.object, a.is_sole) == (b.object, b.is_sole) => Bases::Same,
            _ => Bases::Different,
        };
        let pairs = may_overlap(&references).into_iter().map(|(a, b)| (a.min(b), a.max(b), bases(a, b))).collect();
        Self { references, pairs, origins }
    }

    /// The objects behind each pair that has different bases.
    pub fn different_bases(&self) -> impl Iterator<Item = Value> {
        let pairs = self.pairs.iter().filter(|pair| pair.2 == Bases::Different);
        pairs.flat_map(|pair| [pair.0, pair.1]).map(|index| self.origins[index].object)
    }

    /// Each pair, with its instructions.
    pub fn instructions(&self) -> impl Iterator<Item = (Value, Value, Bases)> {
        self.pairs.iter().map(|&(a, b, bases)| (self.references[a].instruction, self.references[b].instruction, bases))
    }

    pub fn count(&self) -> usize {
        self.pairs.len()
    }

    pub fn has(&self, bases: Bases) -> bool {
        self.pairs.iter().any(|pair| pair.2 == bases)
    }

    /// The pairs in the small IR, unless one of their accesses is not modelled there.
    pub fn pairs(&self, lowered: &Lowered) -> Option<Vec<Pair>> {
        let mut pairs = Vec::with_capacity(self.pairs.len());
        for &(a, b, bases) in &self.pairs {
            let (firsts, seconds) =
                (lowered.accesses_behind(self.references[a])?, lowered.accesses_behind(self.references[b])?);
            for (index, &first) in firsts.iter().enumerate() {
                let seconds = &seconds[if a == b { index } else { 0 }..];
                pairs.extend(seconds.iter().map(|&second| Pair { first, second, bases }));
            }
        }
        Some(pairs)
    }
}

impl Lowered {
    /// The access of a reference, if it is modelled.
    pub fn access(&self, reference: Reference) -> Option<Access> {
        self.accesses_of(reference.instruction)
            .iter()
            .copied()
            .find(|&access| self.ir.accesses[access].writes == reference.writes)
    }
}

/// Whether an access is to a variable of the loop's body: a new one in each iteration, though at the same address.
pub fn is_private(of: Loop, reference: Reference) -> bool {
    let (origin, object) = (reference.origin(), reference.origin().object);
    let is_inside = |instruction: Value| of.contains(instruction.block());
    let is_temporary = || of.header().function().declaration().is_some() && object.users().all(is_inside);
    if !origin.is_sole || !object.has_opcode(Opcode::LLVMAlloca) {
        return false;
    }
    if is_inside(object) {
        // A variable-length array ends with its iteration. What `alloca` gives lives on.
        let mut instructions = of.blocks().into_iter().flat_map(|block| block.instructions());
        return instructions.any(|instruction| instruction.intrinsic() == Some("stackrestore"));
    }
    object.users().any(|user| user.intrinsic() == Some("lifetime.start") && is_inside(user))
        || object.declaring_block().map_or_else(is_temporary, |block| of.contains(block))
}
