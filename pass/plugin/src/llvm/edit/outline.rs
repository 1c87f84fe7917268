//! New functions, made of the blocks of another or from nothing.

use llvm_sys::LLVMTypeKind::LLVMVectorTypeKind;
use llvm_sys::core::*;
use llvm_sys::prelude::LLVMValueRef;

use super::builder::{UNNAMED, made};
use crate::llvm::{Block, Builder, Function, Host, Module, Text, Type, Value, step};

unsafe extern "C" {
    fn octalias_has_call_graph(host: Host, function: Function) -> bool;
    fn octalias_can_outline(blocks: *const Block, count: usize) -> bool;
    fn octalias_uses_streaming_state(function: Function) -> bool;
    fn octalias_may_hide_global(pointer: Value) -> bool;
    fn octalias_take_default_attributes(function: Function);
    fn octalias_outline(blocks: *const Block, count: usize, mark: Text) -> LLVMValueRef;
    fn octalias_add_sibling(model: Function, suffix: Text, parameters: *const Type, count: usize) -> Function;
    fn octalias_promise_no_alias(parameter: Value);
    fn octalias_allow_threads(function: Function);
    fn octalias_is_thread_dependent(value: Value) -> bool;
    fn octalias_drop_promises(instruction: Value);
    fn octalias_identity(of: Type, is_product: bool) -> Value;
}

/// The attribute of each function that is made here. A transaction that fails erases those that it has made.
pub const OUTLINED: &str = "octalias-outlined";

impl Host {
    /// Whether the pass may be running under a call graph, which a new function would make false.
    pub fn has_call_graph(self, function: Function) -> bool {
        // SAFETY: both are live.
        unsafe { octalias_has_call_graph(self, function) }
    }
}

impl Block {
    pub fn can_outline(blocks: &[Block]) -> bool {
        // SAFETY: there are that many live blocks.
        !blocks.is_empty() && unsafe { octalias_can_outline(blocks.as_ptr(), blocks.len()) }
    }

    /// Moves blocks, of which only the first is entered from outside, into a new function. Returns the call of it.
    /// Their assumptions are erased, and their other instructions stay live.
    pub fn outline(blocks: &[Block]) -> Value {
        step();
        assert!(!blocks.is_empty());
        // SAFETY: there are that many live blocks.
        Value::new(unsafe { octalias_outline(blocks.as_ptr(), blocks.len(), OUTLINED.into()) })
            .expect("the blocks can be outlined")
    }
}

impl Function {
    /// Whether it has a mode or state of Arm's SME, which another thread would lack.
    pub fn uses_streaming_state(self) -> bool {
        // SAFETY: the function is live.
        unsafe { octalias_uses_streaming_state(self) }
    }

    /// Adds those that the module asks of every function, such as landing pads for indirect calls.
    pub fn take_default_attributes(self) {
        // SAFETY: the function is live.
        unsafe { octalias_take_default_attributes(self) }
    }

    /// An internal function with no blocks yet and no result, and with the attributes of this outlined one.
    pub fn add_sibling(self, suffix: &str, parameters: &[Type]) -> Function {
        step();
        assert!(self.has_attribute(OUTLINED));
        // SAFETY: there are that many live types.
        unsafe { octalias_add_sibling(self, suffix.into(), parameters.as_ptr(), parameters.len()) }
    }

    /// Takes away the attributes that starting threads, and handing them its pointers, would make false.
    pub fn allow_threads(self) {
        step();
        // SAFETY: the function is live.
        unsafe { octalias_allow_threads(self) }
    }
}

impl Value {
    /// Whether it is a pointer that may lead into an internal global. LLVM's standing analysis of the module may have
    /// found that no parameter and no loaded pointer does, but it says nothing of a pointer made from an integer.
    pub fn may_hide_global(self) -> bool {
        // SAFETY: it is a pointer.
        self.ty().is_pointer() && unsafe { octalias_may_hide_global(self) }
    }

    /// Makes a parameter `noalias`.
    pub fn promise_no_alias(self) {
        assert!(self.is_parameter() && self.ty().is_pointer());
        // SAFETY: it is a parameter.
        unsafe { octalias_promise_no_alias(self) }
    }

    /// Takes away the flags and ranges by which an instruction may give poison.
    pub fn drop_promises(self) {
        step();
        // SAFETY: it is an instruction.
        unsafe { octalias_drop_promises(self.instruction()) }
    }

    /// Whether it is a constant that is made from the address of a thread-local variable.
    pub fn is_thread_dependent(self) -> bool {
        // SAFETY: the value is live.
        unsafe { octalias_is_thread_dependent(self) }
    }
}

impl Type {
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

    pub fn is_vector_of_pointers(self) -> bool {
        // SAFETY: it is a vector type.
        let element = (self.kind() == LLVMVectorTypeKind).then(|| unsafe { LLVMGetElementType(self.raw()) });
        element.and_then(Type::new).is_some_and(Type::is_pointer)
    }

    pub fn array(self, length: u64) -> Type {
        // SAFETY: the type is live.
        Type::new(unsafe { LLVMArrayType2(self.raw(), length) }).expect("an array type")
    }
}

impl Module {
    pub fn pointer_type(self) -> Type {
        Type::from_view(self.context_view().ptr_type(Default::default()))
    }

    /// The integer that holds an address.
    pub fn address_type(self) -> Type {
        self.int_type(self.layout().address_width().expect("a pointer is a plain address"))
    }

    pub fn struct_type(self, fields: &[Type]) -> Type {
        // SAFETY: a handle is a transparent pointer, and LLVM only reads the array.
        let raw = unsafe {
            LLVMStructTypeInContext(self.context(), fields.as_ptr().cast_mut().cast(), fields.len() as u32, 0)
        };
        Type::new(raw).expect("a structure type")
    }

    /// Such as `x86_64-unknown-linux-gnu`.
    pub fn triple(self) -> String {
        self.view().get_triple().as_str().to_string_lossy().into_owned()
    }
}

impl Builder {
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
