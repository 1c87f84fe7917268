//! Variables and allocations, and what calls do to them.

use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::{LLVMAtomicOrdering, LLVMLinkage, LLVMUnnamedAddr, LLVMVisibility};

use crate::llvm::{Function, Host, Module, Type, Value};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Linkage {
    /// No other module can name it.
    pub local: bool,
    /// The linker may choose a different definition.
    pub replaceable: bool,
    pub constant: bool,
    /// It has a section of its own, or is filled in from outside, so that it can be reached without its name.
    pub placed: bool,
}

/// The arguments of a call that give the size of its result.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Allocation {
    pub size: u32,
    count: u32,
    has_count: bool,
    /// Nothing else points to the result.
    pub fresh: bool,
    pub zeroed: bool,
}

impl Allocation {
    pub fn count(self) -> Option<u32> {
        self.has_count.then_some(self.count)
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct CallEffects {
    /// It may write more than its arguments point to, `errno` and memory that the module cannot reach.
    pub writes_elsewhere: bool,
    pub returns_twice: bool,
    pub never_returns: bool,
}

/// What a call may do with a pointer.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct ArgumentEffects {
    pub captured: bool,
    pub written: bool,
    /// The callee gets a copy of what it points to.
    pub copied: bool,
}

unsafe extern "C" {
    fn octalias_linkage(global: Value) -> Linkage;
    fn octalias_initialiser(variable: Value) -> LLVMValueRef;
    fn octalias_is_only_called(function: Function) -> bool;
    fn octalias_has_address_taken(function: Function) -> bool;
    fn octalias_called_type(call: Value) -> Type;
    fn octalias_exact_callee(call: Value) -> LLVMValueRef;
    fn octalias_copied_type(parameter: Value) -> LLVMTypeRef;
    fn octalias_referenced_bytes(parameter: Value) -> u64;
    fn octalias_allocation(call: Value, out: &mut Allocation) -> bool;
    fn octalias_call_effects(call: Value) -> CallEffects;
    fn octalias_argument_effects(call: Value, index: u32) -> ArgumentEffects;
    fn octalias_recognise_library(host: Host, call: Value) -> bool;
    fn octalias_string_size(pointer: Value, bits: u32) -> u64;
    fn octalias_allow_optimisation(function: Function);
}

impl Value {
    pub fn is_global_variable(self) -> bool {
        self.is(LLVMIsAGlobalVariable)
    }

    /// Whether a load or a store is atomic.
    pub fn is_atomic(self) -> bool {
        // SAFETY: it is a load or a store.
        self.accessed().is_some()
            && unsafe { LLVMGetOrdering(self.raw()) } != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic
    }

    pub fn linkage(self) -> Linkage {
        assert!(self.is_global());
        // SAFETY: it is a global.
        unsafe { octalias_linkage(self) }
    }

    /// Whether a global would be visible outside a shared library.
    pub fn is_exported(self) -> bool {
        // SAFETY: `linkage` has checked that it is a global.
        !self.linkage().local && unsafe { LLVMGetVisibility(self.raw()) } != LLVMVisibility::LLVMHiddenVisibility
    }

    /// Gives internal linkage to a global that the module defines.
    pub fn make_internal(self) {
        if !self.linkage().local {
            // SAFETY: it is a global.
            unsafe { LLVMSetLinkage(self.raw(), LLVMLinkage::LLVMInternalLinkage) }
        }
    }

    /// Lets other modules name a global.
    pub fn make_external(self) {
        if self.linkage().local {
            // SAFETY: it is a global.
            unsafe { LLVMSetLinkage(self.raw(), LLVMLinkage::LLVMExternalLinkage) }
        }
    }

    /// What a global variable holds when the program starts, if this module decides that.
    pub fn initialiser(self) -> Option<Value> {
        // SAFETY: it is a global variable.
        self.is_global_variable().then(|| unsafe { octalias_initialiser(self) }).and_then(Value::new)
    }

    /// The type of a global variable, of each element of an `alloca`, or of a parameter that is passed as a copy.
    pub fn variable_type(self) -> Option<Type> {
        // SAFETY: each function gets the kind of value that it takes.
        Type::new(unsafe {
            match self {
                _ if self.is_global_variable() => LLVMGlobalGetValueType(self.raw()),
                _ if self.is(LLVMIsAAllocaInst) => LLVMGetAllocatedType(self.raw()),
                _ if self.is_parameter() => octalias_copied_type(self),
                _ => return None,
            }
        })
    }

    /// The size of an `alloca`, if it is constant.
    pub fn variable_bytes(self) -> Option<u64> {
        let each = self.block().function().module().layout().alloc_size(self.variable_type()?)?;
        each.checked_mul(self.operand(0).as_bits()?)
    }

    /// How many bytes a parameter is promised to point to.
    pub fn referenced_bytes(self) -> u64 {
        // SAFETY: it is a parameter, and a pointer.
        if self.is_parameter() && self.ty().is_pointer() { unsafe { octalias_referenced_bytes(self) } } else { 0 }
    }

    /// The target of a direct call, if it has the type that the call expects.
    pub fn exact_callee(self) -> Option<Function> {
        // SAFETY: it is a call.
        self.is_call().then(|| unsafe { octalias_exact_callee(self) }).and_then(Function::new)
    }

    /// The type of the function that a call expects.
    pub fn called_type(self) -> Type {
        assert!(self.is_call());
        // SAFETY: it is a call.
        unsafe { octalias_called_type(self) }
    }

    pub fn allocation(self) -> Option<Allocation> {
        let mut allocation = Allocation::default();
        // SAFETY: it is a call.
        (self.is_call() && unsafe { octalias_allocation(self, &mut allocation) }).then_some(allocation)
    }

    pub fn call_effects(self) -> CallEffects {
        assert!(self.is_call());
        // SAFETY: it is a call.
        unsafe { octalias_call_effects(self) }
    }

    pub fn argument_effects(self, index: u32) -> ArgumentEffects {
        assert!(index < self.argument_count());
        // SAFETY: it is a call with this argument.
        unsafe { octalias_argument_effects(self, index) }
    }

    /// The bytes of the constant string that a pointer points to, with its terminator.
    pub fn string_size(self) -> Option<u64> {
        self.string_characters(1)
    }

    /// As [`Self::string_size`], in characters of so many bytes.
    pub fn string_characters(self, bytes: u32) -> Option<u64> {
        if !self.ty().is_pointer() {
            return None;
        }
        // SAFETY: the value is live.
        Some(unsafe { octalias_string_size(self, 8 * bytes) }).filter(|&size| size != 0)
    }
}

impl Type {
    /// Whether it is a structure that has no name, as those are that clang makes up for an initialiser.
    pub fn is_literal_struct(self) -> bool {
        // SAFETY: it is a structure type.
        self.fields().is_some() && unsafe { LLVMIsLiteralStruct(self.raw()) != 0 }
    }
}

impl Function {
    /// Whether it is local, and each of its uses is a call of it with the right type.
    pub fn is_only_called(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_is_only_called(self) }
    }

    /// Whether the module uses it other than in a direct call.
    pub fn has_address_taken(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_has_address_taken(self) }
    }

    pub fn signature(self) -> Type {
        // SAFETY: a function is a global value.
        Type::new(unsafe { LLVMGlobalGetValueType(self.raw()) }).expect("a function has a type")
    }

    /// Whether it bears a mark that only the optimiser makes.
    pub fn is_optimised(self) -> bool {
        // SAFETY: a function is a global value.
        unsafe { LLVMGetUnnamedAddress(self.raw()) == LLVMUnnamedAddr::LLVMLocalUnnamedAddr }
    }

    /// Removes `optnone`, which would make passes skip it.
    pub fn allow_optimisation(self) {
        // SAFETY: the function is live.
        unsafe { octalias_allow_optimisation(self) }
    }
}

impl Module {
    /// Those that it defines and those that it declares.
    pub fn functions(self) -> impl Iterator<Item = Function> {
        // SAFETY: the module is live.
        let first = Function::new(unsafe { LLVMGetFirstFunction(self.raw()) });
        // SAFETY: so are its functions.
        std::iter::successors(first, |function| Function::new(unsafe { LLVMGetNextFunction(function.raw()) }))
    }

    pub fn global_variables(self) -> impl Iterator<Item = Value> {
        // SAFETY: the module is live.
        let first = Value::new(unsafe { LLVMGetFirstGlobal(self.raw()) });
        // SAFETY: so are its variables.
        std::iter::successors(first, |variable| Value::new(unsafe { LLVMGetNextGlobal(variable.raw()) }))
    }
}

impl Host {
    /// Whether an instruction calls a function of the C or C++ library that LLVM knows. If so, the function is given
    /// the attributes that it is known to have.
    pub fn recognise_library(self, instruction: Value) -> bool {
        // SAFETY: it is a call.
        instruction.is_call() && unsafe { octalias_recognise_library(self, instruction) }
    }
}
