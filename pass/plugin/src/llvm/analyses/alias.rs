//! References to memory, and what LLVM's alias analysis says of them.

use std::ffi::c_void;

use llvm_sys::prelude::LLVMValueRef;

use crate::llvm::{Block, Function, Host, Loop, Opcode, Value};

/// The bytes that an instruction reads, or those that it writes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Reference {
    pub instruction: Value,
    pub writes: bool,
    /// Of a call, the pointer into the object that it accesses. Otherwise null.
    pointer: LLVMValueRef,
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
    /// Only of a load that every iteration makes from one address. The vectoriser runs guarded accesses under a mask,
    /// and a loop may reuse for one type the memory that it has read as another. The loop must have one latch.
    OfFixedLoads,
}

unsafe extern "C" {
    fn octalias_may_alias(host: Host, a: &Reference, b: &Reference) -> bool;
    fn octalias_may_overlap(host: Host, references: *const Reference, count: usize, matrix: *mut bool);
    fn octalias_may_meet(
        host: Host,
        of: Loop,
        references: *const Reference,
        count: usize,
        tags_of_all: bool,
        matrix: *mut bool,
    );
    fn octalias_new_aliases(host: Host, function: Function) -> *mut c_void;
    fn octalias_drop_aliases(aliases: *mut c_void);
    fn octalias_may_change(aliases: *mut c_void, write: Value, load: Value, fixed_in: Block) -> bool;
    fn octalias_is_safe_to_load(host: Host, load: Value, at: Value) -> bool;
    fn octalias_same_location(a: Value, b: Value) -> bool;
    fn octalias_origin(reference: &Reference) -> Origin;
}

impl Reference {
    /// One of [`Self::all`].
    pub fn new(instruction: Value, writes: bool) -> Self {
        Self { instruction, writes, pointer: std::ptr::null_mut() }
    }

    /// What a call accesses anywhere in the object that a pointer leads into.
    pub fn through(call: Value, pointer: Value, writes: bool) -> Self {
        assert!(call.is_call() && pointer.ty().is_pointer());
        Self { instruction: call, writes, pointer: pointer.raw() }
    }

    /// The pointer of [`Self::through`].
    pub fn pointer(self) -> Option<Value> {
        Value::new(self.pointer)
    }

    fn has_location(self) -> bool {
        self.pointer().is_some() || Self::all(self.instruction).is_some()
    }

    /// The references of a simple load or store, or of a `memcpy`, `memmove` or `memset` that is not volatile.
    pub fn all(instruction: Value) -> Option<impl Iterator<Item = Self>> {
        let writes: &[bool] = match instruction.intrinsic() {
            Some("memcpy" | "memcpy.inline" | "memmove") if instruction.operand(3).is_zero() => &[false, true],
            Some("memset" | "memset.inline") if instruction.operand(3).is_zero() => &[true],
            _ if !instruction.is_simple_access() => return None,
            _ if instruction.has_opcode(Opcode::LLVMStore) => &[true],
            _ => &[false],
        };
        Some(writes.iter().map(move |&writes| Self::new(instruction, writes)))
    }

    pub fn origin(self) -> Origin {
        assert!(self.has_location());
        // SAFETY: the instruction has a location in memory.
        unsafe { octalias_origin(&self) }
    }
}

/// LLVM's alias analysis of one function, which must not change while this lives.
pub struct Aliases(*mut c_void);

impl Aliases {
    /// Whether an instruction may change the bytes that a load reads later. The answer may rest on the flags and the
    /// metadata of the load, so it holds only if that runs. Its address has not changed since block `fixed_in`.
    pub fn may_change(&self, write: Value, load: Value, fixed_in: Block) -> bool {
        assert!(load.has_opcode(Opcode::LLVMLoad));
        // SAFETY: an instruction and a load.
        unsafe { octalias_may_change(self.0, write.instruction(), load, fixed_in) }
    }
}

impl Drop for Aliases {
    fn drop(&mut self) {
        // SAFETY: this is its one owner.
        unsafe { octalias_drop_aliases(self.0) }
    }
}

impl Value {
    /// Whether alias analysis cannot tell two loads apart: they have one pointer, one size and the same metadata.
    pub fn has_location_of(self, other: Value) -> bool {
        assert!(self.has_opcode(Opcode::LLVMLoad) && other.has_opcode(Opcode::LLVMLoad));
        // SAFETY: both are loads.
        unsafe { octalias_same_location(self, other) }
    }
}

impl Host {
    pub fn aliases(self, function: Function) -> Aliases {
        // SAFETY: both are live.
        Aliases(unsafe { octalias_new_aliases(self, function) })
    }

    /// Whether a load could be made before the instruction `at` without a fault. Its address is defined there.
    pub fn is_safe_to_load(self, load: Value, at: Value) -> bool {
        assert!(load.has_opcode(Opcode::LLVMLoad));
        // SAFETY: a load and an instruction.
        unsafe { octalias_is_safe_to_load(self, load, at.instruction()) }
    }

    /// Whether LLVM thinks that two references may overlap, when the values in them are the same in both.
    pub fn may_alias(self, a: Reference, b: Reference) -> bool {
        assert!(a.instruction.block().function() == b.instruction.block().function());
        // SAFETY: both are instructions of one function.
        unsafe { octalias_may_alias(self, &a, &b) }
    }

    /// The pairs of references, by index, with at least one write, of which [`Self::may_alias`] holds.
    pub fn may_overlap(self, references: &[Reference]) -> Vec<(usize, usize)> {
        let Some(function) = references.first().map(|it| it.instruction.block().function()) else { return Vec::new() };
        assert!(references.iter().all(|it| it.has_location() && it.instruction.block().function() == function));
        let count = references.len();
        let mut matrix = vec![false; count * count];
        // SAFETY: they are of one function, each has a location in memory, and the matrix has an entry for each pair.
        unsafe { octalias_may_overlap(self, references.as_ptr(), count, matrix.as_mut_ptr()) };
        (0..count * count).filter(|&entry| matrix[entry]).map(|entry| (entry % count, entry / count)).collect()
    }

    /// The pairs of references, by index, that LLVM thinks may overlap in one run of a loop, with at least one write.
    /// Each comes once, and a write is paired with itself too.
    pub fn may_meet(
        self,
        of: Loop,
        references: &[Reference],
        tags: TypeTags,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        assert!(references.iter().all(|reference| reference.has_location()));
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
