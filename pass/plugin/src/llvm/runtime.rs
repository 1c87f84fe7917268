//! What it takes to give a module run-time support: linking IR into it, and its functions and strings.

use std::ffi::CString;
use std::ptr::null_mut;

use llvm_sys::core::*;
use llvm_sys::ir_reader::LLVMParseIRInContext2;
use llvm_sys::linker::LLVMLinkModules2;
use llvm_sys::{LLVMAttributeFunctionIndex, LLVMLinkage};

use super::{Function, Module, Type, Value, step};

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
        // SAFETY: the module is live, and LLVM only reads the name.
        Function::new(unsafe { LLVMGetNamedFunctionWithLength(self.raw(), name.as_ptr().cast(), name.len()) })
    }

    /// A new constant that holds the text as a C string.
    pub fn string(self, text: &str) -> Value {
        // SAFETY: LLVM copies the text, and the global has the type of its initialiser.
        Value::from_raw(unsafe {
            let bytes = LLVMConstStringInContext2(self.context(), text.as_ptr().cast(), text.len(), 0);
            let global = LLVMAddGlobal(self.raw(), LLVMTypeOf(bytes), c"octalias.text".as_ptr());
            LLVMSetInitializer(global, bytes);
            LLVMSetGlobalConstant(global, 1);
            LLVMSetLinkage(global, LLVMLinkage::LLVMPrivateLinkage);
            global
        })
    }

    /// The declaration of an intrinsic, such as `llvm.objectsize`, for these overloaded types.
    pub fn intrinsic(self, name: &str, types: &[Type]) -> Function {
        // SAFETY: a handle is a transparent pointer, LLVM only reads both arrays, and the intrinsic exists.
        let declaration = unsafe {
            let id = LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len());
            assert!(id != 0);
            LLVMGetIntrinsicDeclaration(self.raw(), id, types.as_ptr().cast_mut().cast(), types.len())
        };
        Function::new(declaration).expect("LLVM declares the intrinsic")
    }
}

impl Function {
    /// Takes away a function attribute that LLVM defines, such as `willreturn`.
    pub fn remove_attribute(self, name: &str) {
        step();
        let text = CString::new(name).expect("an attribute's name");
        // SAFETY: the function is live, and LLVM knows the attribute.
        unsafe {
            let kind = LLVMGetEnumAttributeKindForName(text.as_ptr(), name.len());
            assert!(kind != 0);
            LLVMRemoveEnumAttributeAtIndex(self.raw(), LLVMAttributeFunctionIndex, kind);
        }
    }
}
