//! What it takes to give a module run-time support: linking IR into it, and its functions and strings.

use std::ptr::null_mut;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Linkage;
use llvm_sys::core::*;
use llvm_sys::ir_reader::LLVMParseIRInContext2;
use llvm_sys::linker::LLVMLinkModules2;

use crate::llvm::{Function, Module, Type, Value, step};

impl Module {
    /// Adds the definitions in the text of a module that is valid for any target.
    pub fn link(self, text: &str) {
        let (context, mut other, mut message) = (self.context(), null_mut(), null_mut());
        // SAFETY: the buffer owns a copy of the text and is freed once parsed. The linker frees the parsed module.
        let linked = unsafe {
            let buffer = LLVMCreateMemoryBufferWithMemoryRangeCopy(text.as_ptr().cast(), text.len(), c"".as_ptr());
            // The parser refuses a context that discards names, as those of compilers do.
            let discards = LLVMContextShouldDiscardValueNames(context);
            LLVMContextSetDiscardValueNames(context, 0);
            let parsed = LLVMParseIRInContext2(context, buffer, &mut other, &mut message) == 0;
            LLVMContextSetDiscardValueNames(context, discards);
            LLVMDisposeMemoryBuffer(buffer);
            parsed && {
                LLVMSetDataLayout(other, LLVMGetDataLayoutStr(self.raw()));
                LLVMSetTarget(other, LLVMGetTarget(self.raw()));
                LLVMLinkModules2(self.raw(), other) == 0
            }
        };
        assert!(linked, "the run-time support does not link");
    }

    pub fn function(self, name: &str) -> Option<Function> {
        self.view().get_function(name).map(Function::from_view)
    }

    /// A new constant that holds the text as a C string.
    pub fn string(self, text: &str) -> Value {
        let bytes = self.context_view().const_string(text.as_bytes(), true);
        let global = self.view().add_global(bytes.get_type(), None, "octalias.text");
        global.set_initializer(&bytes);
        global.set_constant(true);
        global.set_linkage(Linkage::Private);
        Value::from_view(global)
    }

    /// The declaration of an intrinsic, such as `llvm.objectsize`, for these overloaded types.
    pub fn intrinsic(self, name: &str, types: &[Type]) -> Function {
        let types: Vec<_> = types.iter().map(|ty| ty.basic_view()).collect();
        let declaration = Intrinsic::find(name).and_then(|intrinsic| intrinsic.get_declaration(&self.view(), &types));
        Function::from_view(declaration.expect("LLVM declares the intrinsic"))
    }
}

impl Function {
    /// Takes away a function attribute that LLVM defines, such as `willreturn`.
    pub fn remove_attribute(self, name: &str) {
        step();
        let kind = Attribute::get_named_enum_kind_id(name);
        assert!(kind != 0);
        self.view().remove_enum_attribute(AttributeLoc::Function, kind);
    }
}
