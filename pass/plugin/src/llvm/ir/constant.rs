//! Constants and the initialisers of globals.

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use crate::llvm::{DataLayout, Module, Type, Value};

unsafe extern "C" {
    fn octalias_identity(of: Type, is_product: bool) -> Value;
    fn octalias_constant_initialiser(global: Value) -> LLVMValueRef;
    fn octalias_load_constant(layout: DataLayout, data: Value, of: Type, offset: u64) -> LLVMValueRef;
}

impl Module {
    /// The constant `true` or `false`.
    pub fn bit(self, set: bool) -> Value {
        self.int_type(1).constant(set.into())
    }
}

impl Type {
    /// The integer of this type with these low bits, extended by their sign.
    pub fn constant(self, value: i64) -> Value {
        let int = self.basic_view().into_int_type();
        Value::from_view(int.const_int(value as u64, int.get_bit_width() > 64))
    }

    /// The integer or float that leaves a sum as it is.
    pub fn empty_sum(self) -> Value {
        self.identity(false)
    }

    pub fn empty_product(self) -> Value {
        self.identity(true)
    }

    fn identity(self, is_product: bool) -> Value {
        assert!(self.int_width().is_some() || self.float_format().is_some());
        // SAFETY: it is a type of numbers.
        unsafe { octalias_identity(self, is_product) }
    }
}

impl Value {
    /// Addresses of globals count.
    pub fn is_constant(self) -> bool {
        self.is(LLVMIsAConstant)
    }

    /// `undef` or `poison`.
    pub fn is_undefined(self) -> bool {
        self.is(LLVMIsAUndefValue)
    }

    /// Zero, a null pointer or `zeroinitializer`.
    pub fn is_zero(self) -> bool {
        // SAFETY: the value is live.
        unsafe { LLVMIsNull(self.raw()) != 0 }
    }

    /// The bits of a constant integer of at most 64.
    pub fn as_bits(self) -> Option<u64> {
        let fits = self.is(LLVMIsAConstantInt) && self.ty().int_width()? <= 64;
        // SAFETY: it is a constant integer that fits.
        fits.then(|| unsafe { LLVMConstIntGetZExtValue(self.raw()) })
    }

    /// The signed value of a constant integer of at most 64 bits.
    pub fn as_signed(self) -> Option<i64> {
        let (bits, unused) = (self.as_bits()?, 64 - self.ty().int_width()?);
        Some((bits << unused) as i64 >> unused)
    }

    /// The contents of a constant global that no other module can replace.
    pub fn constant_initialiser(self) -> Option<Value> {
        // SAFETY: the value is live.
        Value::new(unsafe { octalias_constant_initialiser(self) })
    }

    /// What a load of a type finds at an offset into an initialiser.
    pub fn load_at(self, layout: DataLayout, of: Type, offset: u64) -> Option<Value> {
        assert!(self.is_constant());
        // SAFETY: it is a constant.
        Value::new(unsafe { octalias_load_constant(layout, self, of, offset) })
    }

    /// An element or a field of a constant aggregate.
    pub fn element(self, index: u32) -> Option<Value> {
        let aggregate = self.is_constant() && (self.ty().as_array().is_some() || self.ty().fields().is_some());
        // SAFETY: it is a constant aggregate; LLVM returns null past its end.
        aggregate.then(|| unsafe { LLVMGetAggregateElement(self.raw(), index) }).and_then(Value::new)
    }
}
