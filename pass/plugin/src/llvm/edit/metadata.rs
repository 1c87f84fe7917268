//! Metadata on instructions: loop properties, access groups and alias scopes.

use std::ptr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{Function, Module, Text, Value, step};

handle!(Metadata(LLVMMetadataRef));

unsafe extern "C" {
    fn octalias_add_property(back_edge: Value, property: Metadata, replaced: Text);
    fn octalias_new_access_group(context: LLVMContextRef) -> Metadata;
    fn octalias_join_access_group(access: Value, group: Metadata);
    fn octalias_declare_scopes(function: Function, scopes: *mut LLVMMetadataRef, count: usize);
    fn octalias_extend_list(access: Value, kind: Text, more: Metadata);
    fn octalias_is_forced_inline(function: Function) -> bool;
    fn octalias_pin(function: Function);
    fn octalias_drop_scopes(function: Function) -> bool;
}

impl Module {
    pub fn metadata_string(self, text: &str) -> Metadata {
        // SAFETY: LLVM copies the text.
        Metadata(unsafe { LLVMMDStringInContext2(self.context(), text.as_ptr().cast(), text.len()) })
    }

    pub fn metadata_node(self, operands: &[Metadata]) -> Metadata {
        // SAFETY: a handle is a transparent pointer, and LLVM only reads the array.
        Metadata(unsafe { LLVMMDNodeInContext2(self.context(), operands.as_ptr().cast_mut().cast(), operands.len()) })
    }

    pub fn new_access_group(self) -> Metadata {
        // SAFETY: the context is live.
        unsafe { octalias_new_access_group(self.context()) }
    }
}

impl Function {
    /// New alias scopes of one new domain, declared at the entry.
    pub fn declare_scopes(self, count: usize) -> Vec<Metadata> {
        step();
        let mut scopes = vec![ptr::null_mut(); count];
        // SAFETY: the function has a body, and the shim fills the array.
        unsafe { octalias_declare_scopes(self, scopes.as_mut_ptr(), count) };
        scopes.into_iter().filter_map(Metadata::new).collect()
    }

    /// Whether it, or a call of it, is `alwaysinline`.
    pub fn is_forced_inline(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_is_forced_inline(self) }
    }

    /// Makes it `noinline` until its scopes are dropped.
    pub fn pin(self) {
        step();
        // SAFETY: the function is live.
        unsafe { octalias_pin(self) }
    }

    /// Removes what [`Self::declare_scopes`] made, wherever it is used, and unpins it. Returns whether there was any.
    pub fn drop_scopes(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_drop_scopes(self) }
    }
}

impl Value {
    /// The context of an instruction, and the number that it gives to a kind of metadata.
    fn metadata_kind(self, kind: &str) -> (LLVMContextRef, u32) {
        let context = self.block().function().module().context_view();
        (context.raw(), context.get_kind_id(kind))
    }

    /// The node of a kind, such as `noalias`, on an instruction.
    pub fn metadata(self, kind: &str) -> Option<Metadata> {
        // SAFETY: it is an instruction, and what it carries is metadata.
        unsafe {
            let node = Value::new(LLVMGetMetadata(self.raw(), self.metadata_kind(kind).1))?;
            Metadata::new(LLVMValueAsMetadata(node.raw()))
        }
    }

    pub fn set_metadata(self, kind: &str, node: Metadata) {
        step();
        let (context, kind) = self.metadata_kind(kind);
        // SAFETY: it is an instruction, and the node is live.
        unsafe { LLVMSetMetadata(self.raw(), kind, LLVMMetadataAsValue(context, node.0)) }
    }

    /// Gives the loop of this back edge an identity of its own with one more property, and without those whose names
    /// start with `replaced`.
    pub fn add_loop_property(self, name: &str, operands: &[Metadata], replaced: Option<&str>) {
        step();
        let module = self.block().function().module();
        let property = module.metadata_node(&[&[module.metadata_string(name)], operands].concat());
        // SAFETY: an instruction and a node.
        unsafe { octalias_add_property(self, property, replaced.unwrap_or_default().into()) }
    }

    /// How often a conditional branch goes each way, in proportion.
    pub fn set_branch_weights(self, weights: [i64; 2]) {
        let module = self.block().function().module();
        let [then, otherwise] = weights.map(|weight| module.int_type(32).constant(weight).as_metadata());
        self.set_metadata("prof", module.metadata_node(&[module.metadata_string("branch_weights"), then, otherwise]));
    }

    pub fn join_access_group(self, group: Metadata) {
        step();
        // SAFETY: an instruction and a live node.
        unsafe { octalias_join_access_group(self.instruction(), group) }
    }

    /// Adds to the instruction's list of a kind, such as `noalias`.
    pub fn extend_metadata(self, kind: &str, more: &[Metadata]) {
        step();
        let more = self.block().function().module().metadata_node(more);
        // SAFETY: an instruction and a node.
        unsafe { octalias_extend_list(self, kind.into(), more) }
    }

    /// A constant as an operand of metadata.
    pub fn as_metadata(self) -> Metadata {
        assert!(self.is_constant());
        // SAFETY: it is a live constant.
        Metadata::new(unsafe { LLVMValueAsMetadata(self.raw()) }).expect("LLVM wraps any constant")
    }
}
