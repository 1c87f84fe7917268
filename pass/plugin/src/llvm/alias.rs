//! References to memory, and what LLVM's alias analysis says of them.

use super::{Host, Loop, Opcode, Value};

/// The bytes that an instruction reads, or those that it writes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Reference {
    pub instruction: Value,
    pub writes: bool,
}

/// Where the address of a reference comes from.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Origin {
    /// One of the pointers that it may be derived from.
    pub object: Value,
    /// The address without its constant offsets.
    pub base: Value,
    /// Whether there is no other such object.
    pub is_sole: bool,
}

/// Whose type tags may tell two accesses of a loop apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TypeTags {
    OfAll,
    /// Only of those that run in every iteration, as the vectoriser has it. The loop must have one latch.
    OfUnguarded,
}

unsafe extern "C" {
    fn octalias_may_alias(host: Host, a: &Reference, b: &Reference) -> bool;
    fn octalias_may_meet(
        host: Host,
        of: Loop,
        references: *const Reference,
        count: usize,
        tags_of_guarded: bool,
        matrix: *mut bool,
    );
    fn octalias_origin(reference: &Reference) -> Origin;
}

impl Reference {
    /// The references of a simple load or store, or of a `memcpy`, `memmove` or `memset` that is not volatile.
    pub fn all(instruction: Value) -> Option<impl Iterator<Item = Self>> {
        let writes: &[bool] = match instruction.intrinsic() {
            Some("memcpy" | "memcpy.inline" | "memmove") if instruction.operand(3).is_zero() => &[false, true],
            Some("memset" | "memset.inline") if instruction.operand(3).is_zero() => &[true],
            _ if !instruction.is_simple_access() => return None,
            _ if instruction.has_opcode(Opcode::LLVMStore) => &[true],
            _ => &[false],
        };
        Some(writes.iter().map(move |&writes| Self { instruction, writes }))
    }

    pub fn origin(self) -> Origin {
        assert!(Self::all(self.instruction).is_some());
        // SAFETY: the instruction has a location in memory.
        unsafe { octalias_origin(&self) }
    }
}

impl Host {
    /// Whether LLVM thinks that two references may overlap, when the values in them are the same in both.
    pub fn may_alias(self, a: Reference, b: Reference) -> bool {
        assert!(a.instruction.block().function() == b.instruction.block().function());
        // SAFETY: both are instructions of one function.
        unsafe { octalias_may_alias(self, &a, &b) }
    }

    /// The pairs of references, by index, that LLVM thinks may overlap in one run of a loop, with at least one write.
    /// Each comes once, and a write is paired with itself too.
    pub fn may_meet(
        self,
        of: Loop,
        references: &[Reference],
        tags: TypeTags,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        assert!(references.iter().all(|reference| Reference::all(reference.instruction).is_some()));
        assert!(tags == TypeTags::OfAll || of.latch().is_some());
        let count = references.len();
        let mut matrix = vec![false; count * count];
        // SAFETY: each instruction has a location in memory, and the matrix has an entry for each pair.
        unsafe {
            octalias_may_meet(self, of, references.as_ptr(), count, tags == TypeTags::OfAll, matrix.as_mut_ptr())
        };
        (0..count * count).filter(move |&entry| matrix[entry]).map(move |entry| (entry / count, entry % count))
    }
}
