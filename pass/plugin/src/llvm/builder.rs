//! Makes instructions. They carry no flags, and the debug location of the instruction that they come before.

use std::ffi::CStr;

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use super::{Block, IntPredicate, Opcode, Type, Value};

const UNNAMED: &CStr = c"";

pub struct Builder(LLVMBuilderRef);

impl Builder {
    pub fn before(instruction: Value) -> Self {
        let builder = Self::at_end(instruction.block());
        // SAFETY: it is an instruction in a block.
        unsafe { LLVMPositionBuilderBefore(builder.0, instruction.raw()) };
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

    pub(super) fn raw(&self) -> LLVMBuilderRef {
        self.0
    }

    pub fn binary(&self, opcode: Opcode, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty() && (Opcode::LLVMAdd as u32..=Opcode::LLVMXor as u32).contains(&(opcode as u32)));
        // SAFETY: a binary opcode, and operands of one type.
        Value::from_raw(unsafe { LLVMBuildBinOp(self.0, opcode, a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    pub fn compare(&self, predicate: IntPredicate, a: Value, b: Value) -> Value {
        assert!(a.ty() == b.ty());
        // SAFETY: the operands have one type.
        Value::from_raw(unsafe { LLVMBuildICmp(self.0, predicate, a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    pub fn select(&self, bit: Value, a: Value, b: Value) -> Value {
        assert!(bit.ty().int_width() == Some(1) && a.ty() == b.ty());
        // SAFETY: a bit, and operands of one type.
        Value::from_raw(unsafe { LLVMBuildSelect(self.0, bit.raw(), a.raw(), b.raw(), UNNAMED.as_ptr()) })
    }

    /// Extends or truncates an integer, or the address in a pointer.
    pub fn resize(&self, value: Value, to: Type, signed: bool) -> Value {
        assert!(to.int_width().is_some() && (value.ty().is_pointer() || value.ty().int_width().is_some()));
        // SAFETY: each cast suits its operand.
        Value::from_raw(unsafe {
            match value.ty().is_pointer() {
                true => LLVMBuildPtrToInt(self.0, value.raw(), to.raw(), UNNAMED.as_ptr()),
                false => LLVMBuildIntCast2(self.0, value.raw(), to.raw(), signed.into(), UNNAMED.as_ptr()),
            }
        })
    }

    pub fn freeze(&self, value: Value) -> Value {
        // SAFETY: the value is live.
        Value::from_raw(unsafe { LLVMBuildFreeze(self.0, value.raw(), UNNAMED.as_ptr()) })
    }

    pub fn phi(&self, of: Type) -> Value {
        // SAFETY: the type is live.
        Value::from_raw(unsafe { LLVMBuildPhi(self.0, of.raw(), UNNAMED.as_ptr()) })
    }

    pub fn jump(&self, to: Block) -> Value {
        // SAFETY: the block is live.
        Value::from_raw(unsafe { LLVMBuildBr(self.0, to.raw()) })
    }

    pub fn branch(&self, bit: Value, then: Block, otherwise: Block) -> Value {
        assert!(bit.ty().int_width() == Some(1));
        // SAFETY: a bit and two live blocks.
        Value::from_raw(unsafe { LLVMBuildCondBr(self.0, bit.raw(), then.raw(), otherwise.raw()) })
    }

    pub fn unreachable(&self) -> Value {
        // SAFETY: the builder is live.
        Value::from_raw(unsafe { LLVMBuildUnreachable(self.0) })
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        // SAFETY: this is its one owner.
        unsafe { LLVMDisposeBuilder(self.0) }
    }
}
