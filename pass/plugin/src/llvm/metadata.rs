//! Metadata on instructions.

use llvm_sys::core::*;
use llvm_sys::prelude::*;

use super::{Module, Value};

handle!(Metadata(LLVMMetadataRef));

impl Module {
    pub fn metadata_string(self, text: &str) -> Metadata {
        // SAFETY: LLVM copies the text.
        Metadata(unsafe { LLVMMDStringInContext2(self.context(), text.as_ptr().cast(), text.len()) })
    }

    pub fn metadata_node(self, operands: &[Metadata]) -> Metadata {
        // SAFETY: a handle is a transparent pointer, and LLVM only reads the array.
        Metadata(unsafe { LLVMMDNodeInContext2(self.context(), operands.as_ptr().cast_mut().cast(), operands.len()) })
    }
}

impl Value {
    /// The context of an instruction, and the number that it gives to a kind of metadata.
    fn metadata_kind(self, kind: &str) -> (LLVMContextRef, u32) {
        let context = self.block().function().module().context();
        // SAFETY: LLVM copies the text.
        (context, unsafe { LLVMGetMDKindIDInContext(context, kind.as_ptr().cast(), kind.len() as u32) })
    }

    /// The node of a kind, such as `noalias`, on an instruction.
    pub fn metadata(self, kind: &str) -> Option<Metadata> {
        // SAFETY: it is an instruction, and what it carries is metadata.
        unsafe {
            let node = Value::new(LLVMGetMetadata(self.raw(), self.metadata_kind(kind).1))?;
            Metadata::new(LLVMValueAsMetadata(node.raw()))
        }
    }

    pub fn set_metadata(self, kind: &str, node: Metadata) {
        let (context, kind) = self.metadata_kind(kind);
        // SAFETY: it is an instruction, and the node is live.
        unsafe { LLVMSetMetadata(self.raw(), kind, LLVMMetadataAsValue(context, node.0)) }
    }
}
