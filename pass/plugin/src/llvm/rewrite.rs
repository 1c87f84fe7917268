//! What rewriting a loop needs: LLVM's knowledge of its accesses, its metadata, and surgery on blocks.

use std::ptr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use super::{Block, Builder, Function, Host, Loop, Metadata, Module, Opcode, Reference, Text, Type, Value};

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

unsafe extern "C" {
    fn octalias_may_meet(host: Host, of: Loop, references: *const Reference, count: usize, matrix: *mut bool);
    fn octalias_origin(reference: &Reference) -> Origin;
    fn octalias_may_copy(of: Loop) -> bool;
    fn octalias_has_property(of: Loop, name: Text) -> bool;
    fn octalias_is_marked_parallel(of: Loop) -> bool;
    fn octalias_make_preheader(host: Host, of: Loop) -> LLVMBasicBlockRef;
    fn octalias_close_loop(host: Host, of: Loop);
    fn octalias_copy_blocks(blocks: *mut Block, count: usize);
    fn octalias_split_edge(from: Block, to: Block) -> LLVMBasicBlockRef;
    fn octalias_run_if(bit: Value, before: Value) -> Value;
    fn octalias_redirect_incoming(phi: Value, old: Block, from: Block, value: Value);
    fn octalias_replace_load(load: Value, value: Value, by_load: bool);
    fn octalias_add_property(back_edge: Value, property: Metadata, replaced: Text);
    fn octalias_new_access_group(context: LLVMContextRef) -> Metadata;
    fn octalias_join_access_group(access: Value, group: Metadata);
    fn octalias_declare_scopes(function: Function, scopes: *mut LLVMMetadataRef, count: usize);
    fn octalias_extend_list(access: Value, kind: Text, more: Metadata);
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
    /// The pairs of references, by index, that LLVM thinks may overlap in one run of a loop, with at least one write.
    /// Each comes once, and a write is paired with itself too.
    pub fn may_meet(self, of: Loop, references: &[Reference]) -> impl Iterator<Item = (usize, usize)> + use<> {
        assert!(references.iter().all(|reference| Reference::all(reference.instruction).is_some()));
        let count = references.len();
        let mut matrix = vec![false; count * count];
        // SAFETY: each instruction has a location in memory, and the matrix has an entry for each pair.
        unsafe { octalias_may_meet(self, of, references.as_ptr(), count, matrix.as_mut_ptr()) };
        (0..count * count).filter(move |&entry| matrix[entry]).map(move |entry| (entry / count, entry % count))
    }

    /// Keeps the loops and the dominators up to date. The header must not be the target of a computed jump.
    pub fn make_preheader(self, of: Loop) -> Block {
        // SAFETY: both are live.
        Block::new(unsafe { octalias_make_preheader(self, of) }).expect("a header that is entered by plain edges")
    }

    /// Sends each value that is used after the loop through a phi at its exit.
    pub fn close_loop(self, of: Loop) {
        // SAFETY: both are live.
        unsafe { octalias_close_loop(self, of) }
    }
}

impl Loop {
    /// Whether its instructions allow a second copy, and no pragma forbids vectorising it.
    pub fn may_copy(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_may_copy(self) }
    }

    pub fn has_property(self, name: &str) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_has_property(self, name.into()) }
    }

    pub fn is_marked_parallel(self) -> bool {
        // SAFETY: the loop is live.
        unsafe { octalias_is_marked_parallel(self) }
    }
}

impl Block {
    /// Copies that refer to each other as the blocks do. Phis outside them know nothing of the new edges.
    pub fn copy_all(blocks: &[Block]) -> Vec<Block> {
        let mut copies = blocks.to_vec();
        // SAFETY: the shim replaces each live block in the array by its copy.
        unsafe { octalias_copy_blocks(copies.as_mut_ptr(), copies.len()) };
        copies
    }

    /// Puts a new block on the edges from this block to `to`.
    pub fn split_edge(self, to: Block) -> Block {
        assert!(self.successors().any(|next| next == to));
        // SAFETY: there is such an edge.
        Block::new(unsafe { octalias_split_edge(self, to) }).expect("a plain edge")
    }

    pub fn phis(self) -> impl Iterator<Item = Value> {
        self.instructions().take_while(|instruction| instruction.has_opcode(Opcode::LLVMPHI))
    }
}

impl Value {
    /// The instruction before this one in its block.
    pub fn previous(self) -> Option<Value> {
        // SAFETY: it is an instruction.
        Value::new(unsafe { LLVMGetPreviousInstruction(self.instruction().raw()) })
    }

    /// Makes a block ahead of this instruction that runs if `bit` is set, and returns its terminator.
    pub fn after_running_if(self, bit: Value) -> Value {
        assert!(bit.ty().int_width() == Some(1));
        // SAFETY: a bit and an instruction.
        unsafe { octalias_run_if(bit, self.instruction()) }
    }

    /// What a phi takes on the edge from a predecessor.
    pub fn incoming_from(self, from: Block) -> Value {
        self.incoming().find(|incoming| incoming.0 == from).expect("a predecessor").1
    }

    /// Makes a phi take `value` from `from`, in place of what it took from `old`.
    pub fn redirect_incoming(self, old: Block, from: Block, value: Value) {
        assert!(self.incoming_from(old).ty() == value.ty());
        // SAFETY: it is a phi of this type with such a predecessor.
        unsafe { octalias_redirect_incoming(self, old, from, value) }
    }

    /// Erases a load in favour of what an earlier access to its address moved.
    pub fn forward_from(self, source: Value) {
        let by_load = source.has_opcode(Opcode::LLVMLoad);
        assert!(self != source && self.has_opcode(Opcode::LLVMLoad) && self.accessed() == source.accessed());
        // SAFETY: a load, and a value of its type.
        unsafe { octalias_replace_load(self, if by_load { source } else { source.operand(0) }, by_load) };
        self.erase();
    }

    /// Gives the loop of this back edge an identity of its own with one more property, and without those whose names
    /// start with `replaced`.
    pub fn add_loop_property(self, name: &str, operands: &[Metadata], replaced: Option<&str>) {
        let module = self.block().function().module();
        let property = module.metadata_node(&[&[module.metadata_string(name)], operands].concat());
        // SAFETY: an instruction and a node.
        unsafe { octalias_add_property(self, property, replaced.unwrap_or_default().into()) }
    }

    pub fn join_access_group(self, group: Metadata) {
        // SAFETY: an instruction and a live node.
        unsafe { octalias_join_access_group(self.instruction(), group) }
    }

    /// Adds to the instruction's list of a kind, such as `noalias`.
    pub fn extend_metadata(self, kind: &str, more: &[Metadata]) {
        let more = self.block().function().module().metadata_node(more);
        // SAFETY: an instruction and a node.
        unsafe { octalias_extend_list(self, kind.into(), more) }
    }

    /// Gives a load or a store the alignment of another.
    pub fn align_like(self, model: Value) {
        assert!(self.accessed().is_some() && model.accessed().is_some());
        // SAFETY: both have an alignment.
        unsafe { LLVMSetAlignment(self.raw(), LLVMGetAlignment(model.raw())) }
    }

    /// Of a load or a store, in bytes.
    pub fn access_alignment(self) -> u32 {
        assert!(self.accessed().is_some());
        // SAFETY: it has an alignment.
        unsafe { LLVMGetAlignment(self.raw()) }
    }

    /// A constant as an operand of metadata.
    pub fn as_metadata(self) -> Metadata {
        assert!(self.is_constant());
        // SAFETY: it is a live constant.
        Metadata::new(unsafe { LLVMValueAsMetadata(self.raw()) }).expect("LLVM wraps any constant")
    }
}

impl Module {
    pub fn new_access_group(self) -> Metadata {
        // SAFETY: the context is live.
        unsafe { octalias_new_access_group(self.context()) }
    }
}

impl Function {
    /// New alias scopes of one new domain, declared at the entry so that inlining keeps them to one call.
    pub fn declare_scopes(self, count: usize) -> Vec<Metadata> {
        let mut scopes = vec![ptr::null_mut(); count];
        // SAFETY: the function has a body, and the shim fills the array.
        unsafe { octalias_declare_scopes(self, scopes.as_mut_ptr(), count) };
        scopes.into_iter().filter_map(Metadata::new).collect()
    }
}

impl Builder {
    /// An instruction like `model`, flags included, with other operands of the same types.
    pub fn repeat(&self, model: Value, operands: &[Value]) -> Value {
        // SAFETY: it is an instruction, and its new copy is in no block yet.
        let copy = Value::from_raw(unsafe { LLVMInstructionClone(model.instruction().raw()) });
        // SAFETY: the same.
        unsafe { LLVMInsertIntoBuilder(self.raw(), copy.raw()) };
        operands.iter().zip(0..).for_each(|(&operand, index)| copy.set_operand(index, operand));
        copy
    }

    /// The address `index` elements past `base`.
    pub fn offset(&self, element: Type, base: Value, index: Value) -> Value {
        assert!(base.ty().is_pointer() && index.ty().int_width().is_some());
        // SAFETY: a pointer, and an array of one integer.
        Value::from_raw(unsafe {
            LLVMBuildGEP2(self.raw(), element.raw(), base.raw(), &mut index.raw(), 1, c"".as_ptr())
        })
    }

    pub fn alloca(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        Value::from_raw(unsafe { LLVMBuildAlloca(self.raw(), of.raw(), c"".as_ptr()) })
    }

    pub fn load(&self, of: Type, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live type and a pointer.
        Value::from_raw(unsafe { LLVMBuildLoad2(self.raw(), of.raw(), address.raw(), c"".as_ptr()) })
    }

    pub fn store(&self, value: Value, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live value and a pointer.
        Value::from_raw(unsafe { LLVMBuildStore(self.raw(), value.raw(), address.raw()) })
    }
}
