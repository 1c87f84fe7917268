//! What every value has: a type, a name, operands and users.

use std::ffi::CStr;
use std::fmt;
use std::iter::successors;

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{Function, Text, Type, step};

handle! {
    /// An instruction, a parameter, a constant or a global.
    Value(LLVMValueRef)
}

unsafe extern "C" {
    fn octalias_promised_range(value: Value, first: &mut u64, last: &mut u64) -> bool;
    fn octalias_promised_nonnull(value: Value) -> bool;
    fn octalias_is_private_object(value: Value) -> bool;
    fn octalias_underlying_object(pointer: Value) -> Value;
}

impl Value {
    pub(in crate::llvm) fn from_raw(raw: LLVMValueRef) -> Self {
        Self::new(raw).expect("LLVM returns a value")
    }

    /// Applies one of the C API's `LLVMIsA...` tests.
    pub(in crate::llvm) fn is(self, test: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef) -> bool {
        // SAFETY: the tests take any live value.
        !unsafe { test(self.0) }.is_null()
    }

    pub fn is_instruction(self) -> bool {
        self.is(LLVMIsAInstruction)
    }

    pub fn is_parameter(self) -> bool {
        self.is(LLVMIsAArgument)
    }

    /// The function that it is a parameter of, and its index there.
    pub fn as_parameter(self) -> Option<(Function, u32)> {
        // SAFETY: it is a parameter.
        let function = Function::new(self.is_parameter().then(|| unsafe { LLVMGetParamParent(self.raw()) })?)?;
        Some((function, function.parameters().position(|parameter| parameter == self)? as u32))
    }

    pub fn is_global(self) -> bool {
        self.is(LLVMIsAGlobalValue)
    }

    pub fn as_function(self) -> Option<Function> {
        Function::new(self.0).filter(|_| self.is(LLVMIsAFunction))
    }

    pub fn ty(self) -> Type {
        // SAFETY: the value is live.
        Type::new(unsafe { LLVMTypeOf(self.0) }).expect("every value has a type")
    }

    /// The name in the IR, which may be empty.
    pub fn name(self) -> String {
        let mut size = 0;
        // SAFETY: the value is live and owns the text.
        unsafe { Text { data: LLVMGetValueName2(self.0, &mut size).cast(), size }.to_owned() }
    }

    pub fn operand_count(self) -> u32 {
        // SAFETY: a user has operands.
        if self.is(LLVMIsAUser) { unsafe { LLVMGetNumOperands(self.0) as u32 } } else { 0 }
    }

    pub fn operand(self, index: u32) -> Value {
        assert!(index < self.operand_count());
        // SAFETY: it has this operand.
        Self::from_raw(unsafe { LLVMGetOperand(self.0, index) })
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    pub fn set_operand(self, index: u32, value: Value) {
        step();
        assert!(self.is_instruction() && self.operand(index).ty() == value.ty());
        // SAFETY: it has this operand, of this type.
        unsafe { LLVMSetOperand(self.0, index, value.0) }
    }

    /// One for each use. LLVM keeps no list of the uses of a number.
    pub fn users(self) -> impl Iterator<Item = Value> {
        let some = |link: LLVMUseRef| (!link.is_null()).then_some(link);
        let listed = !self.is(LLVMIsAConstant) || self.operand_count() > 0 || self.is_global();
        // SAFETY: the value has a list of uses, whose links are live.
        unsafe {
            successors(listed.then(|| LLVMGetFirstUse(self.0)).and_then(some), move |&link| some(LLVMGetNextUse(link)))
                .map(|link| Self::from_raw(LLVMGetUser(link)))
        }
    }

    pub fn replace_uses_with(self, value: Value) {
        step();
        assert!(self.is_instruction() && self != value && self.ty() == value.ty());
        // SAFETY: both are live and of one type.
        unsafe { LLVMReplaceAllUsesWith(self.0, value.0) }
    }

    /// The first and last value of a `range` attribute or metadata. It may wrap; outside it the value is poison.
    pub fn promised_range(self) -> Option<(u64, u64)> {
        let (mut first, mut last) = (0, 0);
        // SAFETY: the value is live.
        unsafe { octalias_promised_range(self, &mut first, &mut last) }.then_some((first, last))
    }

    /// Whether a parameter, a load or the result of a call is poison if it is null.
    pub fn promised_nonnull(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_promised_nonnull(self) }
    }

    /// An `alloca` or a `noalias` parameter: what is read through it is written only through pointers made from it.
    pub fn is_private_object(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_is_private_object(self) }
    }

    /// The pointer with a few levels of offsets and casts taken off.
    pub fn underlying_object(self) -> Value {
        // SAFETY: the value is live.
        unsafe { octalias_underlying_object(self) }
    }
}

/// As in an `.ll` file. Slow: it numbers the whole function.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        // SAFETY: LLVM returns a C string for us to free, which is copied first.
        let text = unsafe {
            let printed = LLVMPrintValueToString(self.0);
            let text = CStr::from_ptr(printed).to_string_lossy().into_owned();
            LLVMDisposeMessage(printed);
            text
        };
        f.write_str(text.trim())
    }
}
