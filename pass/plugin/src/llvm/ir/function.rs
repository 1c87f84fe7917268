//! Modules, functions and basic blocks.

use std::iter::successors;

use inkwell::values::MetadataValue;
use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{Text, Value, step};

handle!(Module(LLVMModuleRef));
handle!(Function(LLVMValueRef));
handle!(Block(LLVMBasicBlockRef));

unsafe extern "C" {
    fn octalias_has_attribute(function: Function, name: Text) -> bool;
    fn octalias_attribute_value(function: Function, name: Text) -> Text;
    fn octalias_is_made_by(module: Module, name: Text) -> bool;
    fn octalias_has_exact_body(function: Function) -> bool;
    fn octalias_instruction_count(function: Function) -> usize;
    fn octalias_redirect(from: Block, old: Block, fresh: Block);
}

impl Module {
    pub(in crate::llvm) fn context(self) -> LLVMContextRef {
        self.context_view().raw()
    }

    /// The name of the source file.
    pub fn name(self) -> String {
        self.view().get_source_file_name().to_string_lossy().into_owned()
    }

    /// Whether the compiler that made the module gives its name, in `llvm.ident`, as `name` and a version.
    pub fn is_made_by(self, name: &str) -> bool {
        // SAFETY: the module is live.
        unsafe { octalias_is_made_by(self, name.into()) }
    }

    /// The strings in each node of some named metadata.
    pub fn string_lists(self, name: &str) -> Vec<Vec<String>> {
        let strings = |node: MetadataValue| {
            let operands = node.get_node_values().into_iter().flatten().filter(|it| it.is_metadata_value());
            let text = |operand: MetadataValue| Some(String::from_utf8_lossy(operand.get_string_value()?).into_owned());
            operands.filter_map(|operand| text(operand.into_metadata_value())).collect()
        };
        self.view().get_global_metadata(name).into_iter().map(strings).collect()
    }

    /// The functions that have a body.
    pub fn definitions(self) -> impl Iterator<Item = Function> {
        self.view().get_functions().map(Function::from_view).filter(|function| function.has_body())
    }

    /// Such as `x86_64-unknown-linux-gnu`.
    pub fn triple(self) -> String {
        self.view().get_triple().as_str().to_string_lossy().into_owned()
    }
}

impl Function {
    pub fn as_value(self) -> Value {
        Value::from_raw(self.0)
    }

    pub fn name(self) -> String {
        self.as_value().name()
    }

    pub fn module(self) -> Module {
        // SAFETY: a function is a global value.
        Module(unsafe { LLVMGetGlobalParent(self.0) })
    }

    /// Whether it has a function attribute, such as `optnone`.
    pub fn has_attribute(self, name: &str) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_has_attribute(self, name.into()) }
    }

    /// The text of an attribute of the form `"name"="text"`, or else nothing.
    pub fn attribute_value(self, name: &str) -> String {
        // SAFETY: the function is live, and its context owns the text.
        unsafe { octalias_attribute_value(self, name.into()).to_owned() }
    }

    /// Its suspension points are still calls, and its control flow is not what will run.
    pub fn is_unsplit_coroutine(self) -> bool {
        self.has_attribute("presplitcoroutine")
    }

    pub fn has_body(self) -> bool {
        self.blocks().next().is_some()
    }

    /// Whether its instructions are all that a call of it runs: the linker cannot choose another copy.
    pub fn has_exact_body(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_has_exact_body(self) }
    }

    /// Whether no other module can name it.
    pub fn is_local(self) -> bool {
        self.as_value().linkage().local
    }

    pub fn parameters(self) -> impl Iterator<Item = Value> {
        // SAFETY: the function is live, and each index is below its number of parameters.
        unsafe { (0..LLVMCountParams(self.0)).map(move |i| Value::from_raw(LLVMGetParam(self.0, i))) }
    }

    /// The blocks, the entry first. A declaration has none.
    pub fn blocks(self) -> impl Iterator<Item = Block> {
        // SAFETY: the function is live.
        let first = Block::new(unsafe { LLVMGetFirstBasicBlock(self.0) });
        // SAFETY: so are its blocks.
        successors(first, |block| Block::new(unsafe { LLVMGetNextBasicBlock(block.0) }))
    }

    pub fn entry(self) -> Block {
        self.blocks().next().expect("a function with a body")
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(Block::instructions)
    }

    pub fn instruction_count(self) -> usize {
        // SAFETY: the function is live.
        unsafe { octalias_instruction_count(self) }
    }

    /// Adds an empty block at the end.
    pub fn append_block(self) -> Block {
        step();
        Block::from_view(self.module().context_view().append_basic_block(self.view(), ""))
    }
}

impl Block {
    pub fn as_value(self) -> Value {
        // SAFETY: the block is live.
        Value::from_raw(unsafe { LLVMBasicBlockAsValue(self.0) })
    }

    pub fn function(self) -> Function {
        // SAFETY: the block is live.
        Function(unsafe { LLVMGetBasicBlockParent(self.0) })
    }

    /// The iterator is one step ahead, so the instruction that it has just given may be erased.
    pub fn instructions(self) -> impl Iterator<Item = Value> {
        // SAFETY: the block is live.
        successors(Value::new(unsafe { LLVMGetFirstInstruction(self.0) }), |instruction| instruction.next())
    }

    /// The name shows only where the host keeps names.
    pub fn set_name(self, name: &str) {
        self.view().set_name(name);
    }

    pub fn terminator(self) -> Value {
        // SAFETY: the block is live.
        Value::new(unsafe { LLVMGetBasicBlockTerminator(self.0) }).expect("a finished block")
    }

    /// One for each edge, in the terminator's order.
    pub fn successors(self) -> impl Iterator<Item = Block> {
        let end = self.terminator().raw();
        // SAFETY: it is a terminator, and each index is below its number of successors.
        unsafe { (0..LLVMGetNumSuccessors(end)).map(move |i| Block(LLVMGetSuccessor(end, i))) }
    }

    /// Makes every edge to `old` lead to `fresh`, which has no phis.
    pub fn redirect(self, old: Block, fresh: Block) {
        step();
        // SAFETY: the blocks are live.
        unsafe { octalias_redirect(self, old, fresh) }
    }

    /// One for each edge.
    pub fn predecessors(self) -> impl Iterator<Item = Block> {
        self.as_value().users().filter(|user| user.is_instruction()).map(Value::block)
    }
}
