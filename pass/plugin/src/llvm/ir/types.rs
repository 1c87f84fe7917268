//! Types and their sizes.

use std::ffi::CStr;
use std::num::NonZero;

use llvm_sys::LLVMTypeKind;
use llvm_sys::LLVMTypeKind::*;
use llvm_sys::core::*;
use llvm_sys::prelude::*;
use llvm_sys::target::{LLVMGetModuleDataLayout, LLVMOffsetOfElement, LLVMTargetDataRef};

use crate::llvm::Module;

handle!(Type(LLVMTypeRef));
handle!(DataLayout(LLVMTargetDataRef));

unsafe extern "C" {
    fn octalias_type_size(layout: DataLayout, of: Type, padded: bool, bytes: &mut u64) -> bool;
    fn octalias_address_width(layout: DataLayout) -> u32;
}

impl Type {
    pub(in crate::llvm) fn kind(self) -> LLVMTypeKind {
        // SAFETY: the type is live.
        unsafe { LLVMGetTypeKind(self.0) }
    }

    /// The number of bits of a scalar integer.
    pub fn int_width(self) -> Option<u32> {
        // SAFETY: it is an integer type.
        (self.kind() == LLVMIntegerTypeKind).then(|| unsafe { LLVMGetIntTypeWidth(self.0) })
    }

    /// The address space of a scalar pointer.
    pub fn address_space(self) -> Option<u32> {
        // SAFETY: it is a pointer type.
        (self.kind() == LLVMPointerTypeKind).then(|| unsafe { LLVMGetPointerAddressSpace(self.0) })
    }

    pub fn is_pointer(self) -> bool {
        self.kind() == LLVMPointerTypeKind
    }

    /// The type and the number of the elements of an array.
    pub fn as_array(self) -> Option<(Type, u64)> {
        // SAFETY: it is an array type.
        (self.kind() == LLVMArrayTypeKind)
            .then(|| unsafe { (Self(LLVMGetElementType(self.0)), LLVMGetArrayLength2(self.0)) })
    }

    /// The name of a structure, such as `struct.node`.
    pub fn struct_name(self) -> Option<String> {
        // SAFETY: it is a structure type, whose name is null or a string that the context owns.
        unsafe {
            let name = (self.kind() == LLVMStructTypeKind).then(|| LLVMGetStructName(self.0))?;
            (!name.is_null()).then(|| CStr::from_ptr(name).to_string_lossy().into_owned())
        }
    }

    /// The types of the fields of a structure.
    pub fn fields(self) -> Option<Vec<Type>> {
        // SAFETY: it is a structure type, and each index is below its number of fields.
        (self.kind() == LLVMStructTypeKind).then(|| unsafe {
            (0..LLVMCountStructElementTypes(self.0)).map(|i| Self(LLVMStructGetTypeAtIndex(self.0, i))).collect()
        })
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
    pub fn layout(self) -> DataLayout {
        // SAFETY: the module is live.
        DataLayout(unsafe { LLVMGetModuleDataLayout(self.raw()) })
    }

    pub fn int_type(self, width: u32) -> Type {
        let int = NonZero::new(width).and_then(|width| self.context_view().custom_width_int_type(width).ok());
        Type::from_view(int.expect("a width that LLVM allows"))
    }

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
}

impl DataLayout {
    /// The bytes that a load or a store of the type touches, if their number is fixed.
    pub fn store_size(self, of: Type) -> Option<u64> {
        self.size(of, false)
    }

    /// The distance between elements of the type in an array, if it is fixed.
    pub fn alloc_size(self, of: Type) -> Option<u64> {
        self.size(of, true)
    }

    fn size(self, of: Type, padded: bool) -> Option<u64> {
        let mut bytes = 0;
        // SAFETY: both are live.
        unsafe { octalias_type_size(self, of, padded, &mut bytes) }.then_some(bytes)
    }

    /// The offset in bytes of a field of a structure.
    pub fn field_offset(self, of: Type, field: u32) -> Option<u64> {
        self.alloc_size(of)?;
        // SAFETY: it is a structure of fixed size that has the field.
        ((field as usize) < of.fields()?.len()).then(|| unsafe { LLVMOffsetOfElement(self.0, of.0, field) })
    }

    /// The number of bits of a pointer in address space 0, if it is a plain integer address.
    pub fn address_width(self) -> Option<u32> {
        // SAFETY: the layout is live.
        Some(unsafe { octalias_address_width(self) }).filter(|&width| width != 0)
    }
}
