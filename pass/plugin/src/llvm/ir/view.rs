//! Handles as inkwell's types, whose methods are safe. Each view checks the kind of its handle, and owns nothing.
//!
//! `'static` stands for the host's context, which outlives the pass. A view is used at once, and never stored.
//!
//! With inkwell 0.11, these stay on the C API:
//!
//! - Types, operands, users and parameters, and a new phi, `alloca`, load or store. They may be of any type, and
//!   inkwell's enums panic on `token`, `metadata`, `label`, `x86_amx` and target extension types.
//! - The length of an array, which inkwell cuts to 32 bits.
//! - Linking, for which inkwell replaces the host's diagnostic handler and does not put it back.
//! - Walking blocks and instructions, and what is asked of each instruction. inkwell's checks slow those down.
//! - Metadata nodes, which the shim takes bare and inkwell wraps in values.
//! - `freeze`, constant expressions, successors and the cases of a switch, for which it has no method.

use std::mem::ManuallyDrop;

use inkwell::basic_block::BasicBlock;
use inkwell::context::ContextRef;
use inkwell::types::{AsTypeRef, BasicTypeEnum};
use inkwell::values::{AsValueRef, BasicValueEnum, FunctionValue, InstructionValue};

use crate::llvm::{Block, Function, Module, Type, Value};

impl Module {
    pub(in crate::llvm) fn view(self) -> ManuallyDrop<inkwell::module::Module<'static>> {
        // SAFETY: the module is live. The host owns it, and inkwell would dispose of it only on a drop.
        ManuallyDrop::new(unsafe { inkwell::module::Module::new(self.raw()) })
    }

    pub(in crate::llvm) fn context_view(self) -> ContextRef<'static> {
        self.view().get_context()
    }
}

impl Function {
    pub(in crate::llvm) fn view(self) -> FunctionValue<'static> {
        // SAFETY: the function is live.
        unsafe { FunctionValue::new(self.raw()) }.expect("a function")
    }

    pub(in crate::llvm) fn from_view(function: FunctionValue) -> Self {
        Self::new(function.as_value_ref()).expect("a view is never null")
    }
}

impl Block {
    pub(in crate::llvm) fn view(self) -> BasicBlock<'static> {
        // SAFETY: the block is live.
        unsafe { BasicBlock::new(self.raw()) }.expect("a handle is never null")
    }

    pub(in crate::llvm) fn from_view(block: BasicBlock) -> Self {
        Self::new(block.as_mut_ptr()).expect("a view is never null")
    }
}

impl Value {
    /// It must be an instruction, and may have any type.
    pub(in crate::llvm) fn instruction_view(self) -> InstructionValue<'static> {
        // SAFETY: it is a live instruction.
        unsafe { InstructionValue::new(self.instruction().raw()) }
    }

    /// It must be a number, a pointer, a vector or an aggregate.
    pub(in crate::llvm) fn basic_view(self) -> BasicValueEnum<'static> {
        // SAFETY: the value is live, and inkwell checks its kind.
        unsafe { BasicValueEnum::new(self.raw()) }
    }

    pub(in crate::llvm) fn from_view(value: impl AsValueRef) -> Self {
        Self::from_raw(value.as_value_ref())
    }
}

impl Type {
    /// It must be the type of a number, a pointer, a vector or an aggregate.
    pub(in crate::llvm) fn basic_view(self) -> BasicTypeEnum<'static> {
        // SAFETY: the type is live, and inkwell checks its kind.
        unsafe { BasicTypeEnum::new(self.raw()) }
    }

    pub(in crate::llvm) fn from_view(ty: impl AsTypeRef) -> Self {
        Self::new(ty.as_type_ref()).expect("a view is never null")
    }
}
