//! Floating-point types, constants and comparisons, and what it takes to know their ranges.

use llvm_sys::LLVMTypeKind;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use octalias_domains::float::{Comparison, Format};

use crate::llvm::{Block, Dominators, Function, Host, Text, Type, Value};

unsafe extern "C" {
    fn octalias_has_ieee_arithmetic(function: Function) -> bool;
    fn octalias_may_be_rewritten(value: Value) -> bool;
    fn octalias_library_name(host: Host, instruction: Value) -> Text;
    fn octalias_immediate_dominator(tree: Dominators, block: Block) -> LLVMBasicBlockRef;
}

impl Type {
    /// The format of `float` or `double`.
    pub fn float_format(self) -> Option<Format> {
        match self.kind() {
            LLVMTypeKind::LLVMFloatTypeKind => Some(Format::Single),
            LLVMTypeKind::LLVMDoubleTypeKind => Some(Format::Double),
            _ => None,
        }
    }
}

impl Function {
    /// Whether it rounds to nearest, keeps subnormals, and has no excess precision as the x87 has.
    pub fn has_ieee_arithmetic(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_has_ieee_arithmetic(self) }
    }
}

impl Value {
    /// The value of a constant `float` or `double`.
    pub fn as_float(self) -> Option<f64> {
        let fits = self.is(LLVMIsAConstantFP) && self.ty().float_format().is_some();
        // SAFETY: it is a floating-point constant.
        fits.then(|| unsafe { LLVMConstRealGetDouble(self.raw(), &mut 0) })
    }

    /// Of an `fcmp`.
    pub fn float_predicate(self) -> Option<Comparison> {
        // SAFETY: it is an `fcmp`.
        let bits = self.is(LLVMIsAFCmpInst).then(|| unsafe { LLVMGetFCmpPredicate(self.raw()) })? as u32;
        // LLVM numbers a predicate by its outcomes, one bit for each in this order.
        let outcomes = [Comparison::EQUAL, Comparison::GREATER, Comparison::LESS, Comparison::UNORDERED];
        let allowed = outcomes.into_iter().zip(0..).filter(|(_, bit)| bits >> bit & 1 == 1);
        Some(allowed.fold(Comparison::NEVER, |predicate, (outcome, _)| predicate | outcome))
    }

    /// Whether fast-math flags or `!fpmath` allow a result other than the correctly rounded one.
    pub fn may_be_rewritten(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_may_be_rewritten(self) }
    }
}

impl Host {
    /// The standard name of the C library's function that an instruction calls, by `TargetLibraryInfo`.
    pub fn library_function(self, call: Value) -> Option<&'static str> {
        // SAFETY: it is an instruction, and the names are in a static table.
        let name = unsafe { octalias_library_name(self, call.instruction()).bytes() };
        str::from_utf8(name).ok().filter(|name| !name.is_empty())
    }
}

impl Dominators {
    /// The immediate dominator, which the entry and unreachable blocks lack.
    pub fn parent(self, block: Block) -> Option<Block> {
        // SAFETY: both are live.
        Block::new(unsafe { octalias_immediate_dominator(self, block) })
    }
}
