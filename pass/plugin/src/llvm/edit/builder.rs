//! Makes instructions. They have the debug location of the one that they come before, and no flags unless repeated.

use std::ffi::CStr;

use inkwell::builder::BuilderError;
use inkwell::values::AsValueRef;
use inkwell::values::BasicValueEnum::PointerValue;
use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{Block, Function, IntPredicate, Opcode, Type, Value, step};

pub(super) const UNNAMED: &CStr = c"";

/// Each new instruction is a step of the transaction.
pub(super) fn made(instruction: LLVMValueRef) -> Value {
    step();
    Value::from_raw(instruction)
}

/// As [`made`], for what inkwell returns.
fn built(instruction: Result<impl AsValueRef, BuilderError>) -> Value {
    made(instruction.expect("the builder has a position").as_value_ref())
}

pub struct Builder(inkwell::builder::Builder<'static>);

impl Builder {
    pub fn before(instruction: Value) -> Self {
        let builder = Self::at_end(instruction.block());
        builder.0.position_before(&instruction.instruction_view());
        builder
    }

    /// Ahead of everything in a block, debug records too: the place for a phi.
    pub fn at_start(block: Block) -> Self {
        let builder = Self::at_end(block);
        if let Some(first) = block.instructions().next() {
            // SAFETY: it is an instruction in a block.
            unsafe { LLVMPositionBuilderBeforeInstrAndDbgRecords(builder.raw(), first.raw()) };
        }
        builder
    }

    pub fn at_end(block: Block) -> Self {
        let builder = block.function().module().context_view().create_builder();
        builder.position_at_end(block.view());
        Self(builder)
    }

    pub(super) fn raw(&self) -> LLVMBuilderRef {
        self.0.as_mut_ptr()
    }

    pub fn binary(&self, opcode: Opcode, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty() && (Opcode::LLVMAdd as u32..=Opcode::LLVMXor as u32).contains(&(opcode as u32)));
        built(self.0.build_binop(opcode.into(), a.basic_view(), b.basic_view(), ""))
    }

    /// Compares two integers or two pointers.
    pub fn compare(&self, predicate: IntPredicate, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty());
        built(match (a.basic_view(), b.basic_view()) {
            (PointerValue(a), PointerValue(b)) => self.0.build_int_compare(predicate.into(), a, b, ""),
            (a, b) => self.0.build_int_compare(predicate.into(), a.into_int_value(), b.into_int_value(), ""),
        })
    }

    /// Chooses between two numbers, pointers, vectors or aggregates.
    pub fn select(&self, bit: Value, a: Value, b: Value) -> Value {
        assert!(bit.ty().int_width() == Some(1) && a.ty() == b.ty());
        built(self.0.build_select(bit.basic_view().into_int_value(), a.basic_view(), b.basic_view(), ""))
    }

    /// Extends or truncates an integer, or the address in a pointer.
    pub fn resize(&self, value: Value, to: Type, signed: bool) -> Value {
        let to = to.basic_view().into_int_type();
        built(match value.basic_view() {
            PointerValue(pointer) => self.0.build_ptr_to_int(pointer, to, ""),
            integer => self.0.build_int_cast_sign_flag(integer.into_int_value(), to, signed, ""),
        })
    }

    pub fn freeze(&self, value: Value) -> Value {
        // SAFETY: the value is live.
        made(unsafe { LLVMBuildFreeze(self.raw(), value.raw(), UNNAMED.as_ptr()) })
    }

    pub fn phi(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        made(unsafe { LLVMBuildPhi(self.raw(), of.raw(), UNNAMED.as_ptr()) })
    }

    pub fn jump(&self, to: Block) -> Value {
        built(self.0.build_unconditional_branch(to.view()))
    }

    pub fn branch(&self, bit: Value, then: Block, otherwise: Block) -> Value {
        assert!(bit.ty().int_width() == Some(1));
        built(self.0.build_conditional_branch(bit.basic_view().into_int_value(), then.view(), otherwise.view()))
    }

    pub fn unreachable(&self) -> Value {
        built(self.0.build_unreachable())
    }

    /// An instruction like `model`, flags included, with other operands of the same types.
    pub fn repeat(&self, model: Value, operands: &[Value]) -> Value {
        let copy = model.instruction_view().explicit_clone();
        self.0.insert_instruction(&copy, None);
        let copy = Value::from_view(copy);
        operands.iter().zip(0..).for_each(|(&operand, index)| copy.set_operand(index, operand));
        copy
    }

    /// The address `index` elements past `base`.
    pub fn offset(&self, element: Type, base: Value, index: Value) -> Value {
        assert!(base.ty().is_pointer() && index.ty().int_width().is_some());
        // SAFETY: a pointer, and an array of one integer.
        made(unsafe { LLVMBuildGEP2(self.raw(), element.raw(), base.raw(), &mut index.raw(), 1, UNNAMED.as_ptr()) })
    }

    pub fn alloca(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        made(unsafe { LLVMBuildAlloca(self.raw(), of.raw(), UNNAMED.as_ptr()) })
    }

    pub fn load(&self, of: Type, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live type and a pointer.
        made(unsafe { LLVMBuildLoad2(self.raw(), of.raw(), address.raw(), UNNAMED.as_ptr()) })
    }

    pub fn store(&self, value: Value, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live value and a pointer.
        made(unsafe { LLVMBuildStore(self.raw(), value.raw(), address.raw()) })
    }

    /// The arguments and any result are numbers, pointers, vectors or aggregates.
    pub fn call(&self, callee: Function, arguments: &[Value]) -> Value {
        assert!(callee.parameters().map(Value::ty).eq(arguments.iter().map(|argument| argument.ty())));
        let arguments: Vec<_> = arguments.iter().map(|argument| argument.basic_view().into()).collect();
        built(self.0.build_call(callee.view(), &arguments, ""))
    }

    pub fn assume(&self, bit: Value) {
        let module = bit.block().function().module();
        self.call(module.intrinsic("llvm.assume", &[]), &[bit]);
    }

    /// A variable on the stack that starts with this value.
    pub fn variable(&self, initial: Value) -> Value {
        let slot = self.alloca(initial.ty());
        self.store(initial, slot);
        slot
    }

    /// The address of a field of the structure at `base`.
    pub fn field(&self, of: Type, base: Value, field: usize) -> Value {
        assert!(base.ty().is_pointer() && of.fields().is_some_and(|fields| field < fields.len()));
        // SAFETY: a pointer, and a structure type that has the field.
        made(unsafe { LLVMBuildStructGEP2(self.raw(), of.raw(), base.raw(), field as u32, UNNAMED.as_ptr()) })
    }

    pub fn address(&self, pointer: Value) -> Value {
        self.resize(pointer, pointer.block().function().module().address_type(), false)
    }

    pub fn pointer_at(&self, address: Value, of: Type) -> Value {
        assert!(address.ty().int_width().is_some() && of.is_pointer());
        // SAFETY: an integer and a pointer type.
        made(unsafe { LLVMBuildIntToPtr(self.raw(), address.raw(), of.raw(), UNNAMED.as_ptr()) })
    }

    /// Ends a function that has no result.
    pub fn leave(&self) -> Value {
        // SAFETY: the builder has a position.
        made(unsafe { LLVMBuildRetVoid(self.raw()) })
    }
}
