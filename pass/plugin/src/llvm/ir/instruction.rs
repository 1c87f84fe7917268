//! Instructions, and the constant expressions that share their opcodes.

use llvm_sys::core::*;
use llvm_sys::prelude::{LLVMTypeRef, LLVMValueRef};
use smallvec::{SmallVec, smallvec};

use crate::llvm::{Block, DataLayout, Function, IntPredicate, Opcode, Text, Type, Value, step};

/// The promises whose breach makes a result poison.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Flags {
    /// `nsw`, `nusw`, `inbounds`, `nneg` or `samesign`.
    pub signed: bool,
    /// `nuw`.
    pub unsigned: bool,
    pub exact: bool,
    pub disjoint: bool,
}

/// What one index of a `getelementptr` adds to the address.
#[derive(Clone, Copy)]
pub enum GepStep {
    /// The offset of a field.
    Field(u64),
    /// A signed index times a number of bytes.
    Index(Value, u64),
}

unsafe extern "C" {
    fn octalias_flags(value: Value) -> Flags;
    fn octalias_gep_steps(layout: DataLayout, gep: Value, bytes: *mut u64, is_field: *mut bool) -> bool;
    fn octalias_intrinsic_name(value: Value) -> Text;
    fn octalias_always_continues(instruction: Value) -> bool;
    fn octalias_is_failure_call(value: Value) -> bool;
    fn octalias_accessed(value: Value, ty: &mut LLVMTypeRef) -> LLVMValueRef;
    fn octalias_is_simple_access(value: Value) -> bool;
    fn octalias_may_read(instruction: Value) -> bool;
    fn octalias_may_write(instruction: Value) -> bool;
}

impl Value {
    /// Of an instruction or a constant expression.
    pub fn opcode(self) -> Option<Opcode> {
        if self.is_instruction() {
            // SAFETY: it is an instruction.
            return Some(unsafe { LLVMGetInstructionOpcode(self.raw()) });
        }
        // SAFETY: it is a constant expression.
        self.is(LLVMIsAConstantExpr).then(|| unsafe { LLVMGetConstOpcode(self.raw()) })
    }

    pub fn has_opcode(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    /// Itself, which must be an instruction.
    pub(in crate::llvm) fn instruction(self) -> Self {
        assert!(self.is_instruction());
        self
    }

    /// The block of an instruction.
    pub fn block(self) -> Block {
        // SAFETY: it is an instruction.
        Block::new(unsafe { LLVMGetInstructionParent(self.instruction().raw()) }).expect("an instruction in a block")
    }

    /// The instruction after this one in its block.
    pub fn next(self) -> Option<Value> {
        // SAFETY: it is an instruction.
        Value::new(unsafe { LLVMGetNextInstruction(self.instruction().raw()) })
    }

    pub fn flags(self) -> Flags {
        // SAFETY: the value is live.
        unsafe { octalias_flags(self) }
    }

    /// Of an `icmp`.
    pub fn predicate(self) -> Option<IntPredicate> {
        // SAFETY: it is an `icmp`.
        self.is(LLVMIsAICmpInst).then(|| unsafe { LLVMGetICmpPredicate(self.raw()) })
    }

    /// The steps of a `getelementptr`, unless one has a scalable size.
    pub fn gep_steps(self, layout: DataLayout) -> Option<SmallVec<[GepStep; 4]>> {
        let count = self.has_opcode(Opcode::LLVMGetElementPtr).then(|| self.operand_count() as usize - 1)?;
        let mut bytes: SmallVec<[u64; 4]> = smallvec![0; count];
        let mut is_field: SmallVec<[bool; 4]> = smallvec![false; count];
        // SAFETY: it is a `getelementptr`, and both arrays have an entry for each index.
        let fixed = unsafe { octalias_gep_steps(layout, self, bytes.as_mut_ptr(), is_field.as_mut_ptr()) };
        let step = |(i, index)| if is_field[i] { GepStep::Field(bytes[i]) } else { GepStep::Index(index, bytes[i]) };
        fixed.then(|| self.operands().skip(1).enumerate().map(step).collect())
    }

    /// The bytes that a `getelementptr` adds, if they are a constant.
    pub fn gep_offset(self, layout: DataLayout) -> Option<i64> {
        self.gep_steps(layout)?.into_iter().try_fold(0i64, |offset, step| match step {
            GepStep::Field(bytes) => offset.checked_add_unsigned(bytes),
            GepStep::Index(index, stride) => {
                offset.checked_add(index.as_signed()?.checked_mul(stride.try_into().ok()?)?)
            }
        })
    }

    /// Whether it is a `getelementptr inbounds`.
    pub fn is_in_bounds(self) -> bool {
        // SAFETY: it is a `getelementptr`.
        self.has_opcode(Opcode::LLVMGetElementPtr) && unsafe { LLVMIsInBounds(self.raw()) != 0 }
    }

    /// The type that a `getelementptr` indexes.
    pub fn gep_type(self) -> Option<Type> {
        // SAFETY: it is a `getelementptr`.
        self.has_opcode(Opcode::LLVMGetElementPtr)
            .then(|| unsafe { LLVMGetGEPSourceElementType(self.raw()) })
            .and_then(Type::new)
    }

    /// The predecessors and values of a phi, one for each edge.
    pub fn incoming(self) -> impl Iterator<Item = (Block, Value)> {
        assert!(self.is(LLVMIsAPHINode));
        // SAFETY: a phi has a block for each operand.
        let from = move |i| Block::new(unsafe { LLVMGetIncomingBlock(self.raw(), i) }).expect("a predecessor");
        (0..self.operand_count()).map(move |i| (from(i), self.operand(i)))
    }

    pub fn add_incoming(self, from: Block, value: Value) {
        step();
        assert!(self.is(LLVMIsAPHINode) && self.ty() == value.ty());
        // SAFETY: it is a phi of this type, and each array has one entry.
        unsafe { LLVMAddIncoming(self.raw(), &mut value.raw(), &mut from.raw(), 1) }
    }

    /// What a conditional branch or a switch tests: its operand 0.
    pub fn condition(self) -> Option<Value> {
        let tests = self.is(LLVMIsASwitchInst) || self.is(LLVMIsABranchInst) && self.operand_count() == 3;
        tests.then(|| self.operand(0))
    }

    /// The constants and targets of a switch. Its default is its block's first successor.
    pub fn cases(self) -> impl Iterator<Item = (Value, Block)> {
        assert!(self.is(LLVMIsASwitchInst));
        // SAFETY: each successor of a switch but the first has a value.
        let case = move |i| Value::from_raw(unsafe { LLVMGetSwitchCaseValue(self.raw(), i) });
        self.block().successors().zip(0..).skip(1).map(move |(target, i)| (case(i), target))
    }

    /// The index of an `extractvalue` that has just one.
    pub fn extracted_field(self) -> Option<u32> {
        match self.is(LLVMIsAExtractValueInst).then(|| self.instruction_view().get_indices())?[..] {
            [index] => Some(index),
            _ => None,
        }
    }

    /// A `call`, `invoke` or `callbr`.
    pub fn is_call(self) -> bool {
        self.is(LLVMIsACallInst) || self.is(LLVMIsAInvokeInst) || self.is(LLVMIsACallBrInst)
    }

    /// A call that does not return, or that reports for a sanitiser.
    pub fn is_failure_call(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_is_failure_call(self) }
    }

    /// The target of a direct call.
    pub fn callee(self) -> Option<Function> {
        self.is_call().then(|| self.operand(self.operand_count() - 1))?.as_function()
    }

    pub fn argument_count(self) -> u32 {
        assert!(self.is_call());
        // SAFETY: it is a call.
        unsafe { LLVMGetNumArgOperands(self.raw()) }
    }

    /// The arguments of a call.
    pub fn arguments(self) -> impl Iterator<Item = Value> {
        self.operands().take(self.argument_count() as usize)
    }

    /// The intrinsic that this calls, without `llvm.` and the types: `umin`, `memcpy`.
    pub fn intrinsic(self) -> Option<&'static str> {
        // SAFETY: the value is live, and the names are in a static table.
        str::from_utf8(unsafe { octalias_intrinsic_name(self).bytes() }).ok()?.strip_prefix("llvm.")
    }

    /// The address of a load or a store, and the type that it moves.
    pub fn accessed(self) -> Option<(Value, Type)> {
        let mut ty = std::ptr::null_mut();
        // SAFETY: the value is live.
        Value::new(unsafe { octalias_accessed(self, &mut ty) }).zip(Type::new(ty))
    }

    /// A load or a store that is neither volatile nor atomic.
    pub fn is_simple_access(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_is_simple_access(self) }
    }

    /// Whether the next instruction is sure to run after this one.
    pub fn always_continues(self) -> bool {
        // SAFETY: it is an instruction.
        unsafe { octalias_always_continues(self.instruction()) }
    }

    pub fn may_read(self) -> bool {
        // SAFETY: it is an instruction.
        unsafe { octalias_may_read(self.instruction()) }
    }

    pub fn may_write(self) -> bool {
        // SAFETY: it is an instruction.
        unsafe { octalias_may_write(self.instruction()) }
    }

    /// Deletes an instruction that has no users. No copy of the handle may be used afterwards.
    pub fn erase(self) {
        step();
        assert!(self.users().next().is_none());
        self.instruction_view().erase_from_basic_block();
    }
}
