//! Makes instructions. They have the debug location of the one that they come before, and no flags unless repeated.

use std::ffi::CStr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use super::{Block, Function, IntPredicate, Opcode, Type, Value, step};

const UNNAMED: &CStr = c"";

/// Each new instruction is a step of the transaction.
fn made(instruction: LLVMValueRef) -> Value {
    step();
    Value::from_raw(instruction)
}

pub struct Builder(LLVMBuilderRef);

impl Builder {
    pub fn before(instruction: Value) -> Self {
        let builder = Self::at_end(instruction.block());
        // SAFETY: it is an instruction in a block.
        unsafe { LLVMPositionBuilderBefore(builder.0, instruction.raw()) };
        builder
    }

    /// Ahead of everything in a block, debug records too: the place for a phi.
    pub fn at_start(block: Block) -> Self {
        let builder = Self::at_end(block);
        if let Some(first) = block.instructions().next() {
            // SAFETY: it is an instruction in a block.
            unsafe { LLVMPositionBuilderBeforeInstrAndDbgRecords(builder.0, first.raw()) };
        }
        builder
    }

    pub fn at_end(block: Block) -> Self {
        // SAFETY: the block and its context are live.
        unsafe {
            let builder = LLVMCreateBuilderInContext(block.function().module().context());
            LLVMPositionBuilderAtEnd(builder, block.raw());
            Self(builder)
        }
    }

    pub fn binary(&self, opcode: Opcode, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty() && (Opcode::LLVMAdd as u32..=Opcode::LLVMXor as u32).contains(&(opcode as u32)));
        // SAFETY: a binary opcode, and operands of one type.
        made(unsafe { LLVMBuildBinOp(self.0, opcode, a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    pub fn compare(&self, predicate: IntPredicate, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty());
        // SAFETY: the operands have one type.
        made(unsafe { LLVMBuildICmp(self.0, predicate, a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    pub fn select(&self, bit: Value, a: Value, b: Value) -> Value {
        assert!(bit.ty().int_width() == Some(1) && a.ty() == b.ty());
        // SAFETY: a bit, and operands of one type.
        made(unsafe { LLVMBuildSelect(self.0, bit.raw(), a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    /// Extends or truncates an integer, or the address in a pointer.
    pub fn resize(&self, value: Value, to: Type, signed: bool) -> Value {
        assert!(to.int_width().is_some() && (value.ty().is_pointer() || value.ty().int_width().is_some()));
        // SAFETY: each cast suits its operand.
        made(unsafe {
            match value.ty().is_pointer() {
                true => LLVMBuildPtrToInt(self.0, value.raw(), to.raw(), UNNAMED.as_ptr()),
                false => LLVMBuildIntCast2(self.0, value.raw(), to.raw(), signed.into(), UNNAMED.as_ptr()),
            }
        })
    }

    pub fn freeze(&self, value: Value) -> Value {
        // SAFETY: the value is live.
        made(unsafe { LLVMBuildFreeze(self.0, value.raw(), UNNAMED.as_ptr()) })
    }

    pub fn phi(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        made(unsafe { LLVMBuildPhi(self.0, of.raw(), UNNAMED.as_ptr()) })
    }

    pub fn jump(&self, to: Block) -> Value {
        // SAFETY: the block is live.
        made(unsafe { LLVMBuildBr(self.0, to.raw()) })
    }

    pub fn branch(&self, bit: Value, then: Block, otherwise: Block) -> Value {
        assert!(bit.ty().int_width() == Some(1));
        // SAFETY: a bit and two live blocks.
        made(unsafe { LLVMBuildCondBr(self.0, bit.raw(), then.raw(), otherwise.raw()) })
    }

    pub fn unreachable(&self) -> Value {
        // SAFETY: the builder is live.
        made(unsafe { LLVMBuildUnreachable(self.0) })
    }

    /// An instruction like `model`, flags included, with other operands of the same types.
    pub fn repeat(&self, model: Value, operands: &[Value]) -> Value {
        // SAFETY: it is an instruction, and its new copy is in no block yet.
        let copy = Value::from_raw(unsafe { LLVMInstructionClone(model.instruction().raw()) });
        // SAFETY: the same.
        unsafe { LLVMInsertIntoBuilder(self.0, copy.raw()) };
        operands.iter().zip(0..).for_each(|(&operand, index)| copy.set_operand(index, operand));
        copy
    }

    /// The address `index` elements past `base`.
    pub fn offset(&self, element: Type, base: Value, index: Value) -> Value {
        assert!(base.ty().is_pointer() && index.ty().int_width().is_some());
        // SAFETY: a pointer, and an array of one integer.
        made(unsafe { LLVMBuildGEP2(self.0, element.raw(), base.raw(), &mut index.raw(), 1, UNNAMED.as_ptr()) })
    }

    pub fn alloca(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        made(unsafe { LLVMBuildAlloca(self.0, of.raw(), UNNAMED.as_ptr()) })
    }

    pub fn load(&self, of: Type, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live type and a pointer.
        made(unsafe { LLVMBuildLoad2(self.0, of.raw(), address.raw(), UNNAMED.as_ptr()) })
    }

    pub fn store(&self, value: Value, address: Value) -> Value {
        assert!(address.ty().is_pointer());
        // SAFETY: a live value and a pointer.
        made(unsafe { LLVMBuildStore(self.0, value.raw(), address.raw()) })
    }

    pub fn call(&self, callee: Function, arguments: &[Value]) -> Value {
        assert!(callee.parameters().map(Value::ty).eq(arguments.iter().map(|argument| argument.ty())));
        // SAFETY: the arguments suit the callee, a handle is a transparent pointer, and LLVM only reads the array.
        made(unsafe {
            let (ty, list) = (LLVMGlobalGetValueType(callee.raw()), arguments.as_ptr().cast_mut().cast());
            LLVMBuildCall2(self.0, ty, callee.raw(), list, arguments.len() as u32, UNNAMED.as_ptr())
        })
    }

    /// A variable on the stack that starts with this value.
    pub fn variable(&self, initial: Value) -> Value {
        let slot = self.alloca(initial.ty());
        self.store(initial, slot);
        slot
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        // SAFETY: this is its one owner.
        unsafe { LLVMDisposeBuilder(self.0) }
    }
}
