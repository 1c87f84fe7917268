//! Makes vector instructions, and says which the target has.

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use super::builder::{UNNAMED, made};
use crate::llvm::{Builder, Function, Host, Opcode, Type, Value};

unsafe extern "C" {
    fn octalias_vector_bits(host: Host, function: Function) -> u32;
    fn octalias_vector_registers(host: Host, function: Function) -> u32;
    fn octalias_is_lane(of: Type) -> bool;
    fn octalias_can_widen(instruction: Value) -> bool;
    fn octalias_may_reassociate(instruction: Value) -> bool;
    fn octalias_widen(builder: LLVMBuilderRef, model: Value, operands: *const Value, count: usize) -> LLVMValueRef;
    fn octalias_splat(builder: LLVMBuilderRef, value: Value, lanes: u32) -> LLVMValueRef;
    fn octalias_locate_like(builder: LLVMBuilderRef, model: Value);
}

impl Host {
    /// The bytes in a vector register that the target likes to use, and the number of those.
    pub fn vector_registers(self, function: Function) -> (u64, u64) {
        // SAFETY: both are live.
        unsafe {
            (u64::from(octalias_vector_bits(self, function) / 8), octalias_vector_registers(self, function).into())
        }
    }
}

impl Type {
    /// Whether it is a bit, or a number that lies in a vector as it does in an array.
    pub fn is_lane(self) -> bool {
        // SAFETY: the type is live.
        unsafe { octalias_is_lane(self) }
    }

    pub fn vector(self, lanes: u32) -> Type {
        assert!(self.is_lane() && lanes > 0);
        // SAFETY: it is a type that vectors may have.
        Type::new(unsafe { LLVMVectorType(self.raw(), lanes) }).expect("a vector type")
    }
}

impl Value {
    /// Whether the same operation on vectors gives each lane the same bits.
    pub fn can_widen(self) -> bool {
        // SAFETY: it is an instruction.
        unsafe { octalias_can_widen(self.instruction()) }
    }

    /// Whether it is an operation on floats whose flags allow another order.
    pub fn may_reassociate(self) -> bool {
        // SAFETY: it is an instruction.
        unsafe { octalias_may_reassociate(self.instruction()) }
    }
}

impl Builder {
    /// What follows has the debug location of an instruction.
    pub fn locate_like(&self, model: Value) {
        // SAFETY: the builder is live, and it is an instruction.
        unsafe { octalias_locate_like(self.raw(), model.instruction()) }
    }

    /// An instruction like `model`, flags included, on vectors of its operands or arguments.
    pub fn widen(&self, model: Value, operands: &[Value]) -> Value {
        assert!(model.can_widen() && !model.has_opcode(Opcode::LLVMPHI) && !operands.is_empty());
        // SAFETY: such an instruction takes vectors, and the slice has that many.
        made(unsafe { octalias_widen(self.raw(), model, operands.as_ptr(), operands.len()) })
    }

    pub fn splat(&self, value: Value, lanes: u32) -> Value {
        assert!(value.ty().is_lane());
        // SAFETY: it is of a type that vectors may have.
        made(unsafe { octalias_splat(self.raw(), value, lanes) })
    }

    pub fn vector_of(&self, values: &[Value]) -> Value {
        let (of, index) = (values[0].ty().vector(values.len() as u32), self.index_type(values[0]));
        // SAFETY: the type is live.
        let empty = Value::from_raw(unsafe { LLVMGetPoison(of.raw()) });
        values.iter().zip(0..).fold(empty, |vector, (value, lane)| {
            assert!(value.ty() == values[0].ty());
            // SAFETY: a vector, one of its elements and an index.
            made(unsafe {
                LLVMBuildInsertElement(
                    self.raw(),
                    vector.raw(),
                    value.raw(),
                    index.constant(lane).raw(),
                    UNNAMED.as_ptr(),
                )
            })
        })
    }

    pub fn lane(&self, vector: Value, lane: u32) -> Value {
        let index = self.index_type(vector).constant(lane.into());
        // SAFETY: a vector and an index.
        made(unsafe { LLVMBuildExtractElement(self.raw(), vector.raw(), index.raw(), UNNAMED.as_ptr()) })
    }

    fn index_type(&self, beside: Value) -> Type {
        // SAFETY: the type is live, and so is its context.
        Type::new(unsafe { LLVMInt64TypeInContext(LLVMGetTypeContext(beside.ty().raw())) }).expect("an integer type")
    }
}
