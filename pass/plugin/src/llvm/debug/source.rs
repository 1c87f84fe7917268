//! The variables, types and functions of the source, as debug information has them.

use std::ffi::c_void;
use std::ptr;

use crate::llvm::{Function, Location, Text, Value};

handle! {
    /// A type of the source language, without typedefs and qualifiers.
    SourceType(*mut c_void)
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
#[allow(dead_code, reason = "the shim makes them")]
pub enum SourceKind {
    /// An array, an enumeration, `bool`, a function and so on.
    Other,
    Signed,
    Unsigned,
    Float,
    Pointer,
    Reference,
    /// A struct, a class or a union.
    Record,
}

#[repr(C)]
struct Declaration {
    name: Text,
    scope: Text,
    file: Text,
    directory: Text,
    line: u32,
}

#[repr(C)]
struct Member {
    name: Text,
    ty: *mut c_void,
}

unsafe extern "C" {
    fn octalias_source_variable(value: Value, ty: &mut *mut c_void) -> Text;
    fn octalias_declaration(function: Function, out: &mut Declaration) -> bool;
    fn octalias_row_rank(pointer: Value) -> u32;
    fn octalias_signature_size(function: Function) -> u32;
    fn octalias_signature_type(function: Function, index: u32) -> *mut c_void;
    fn octalias_source_kind(ty: SourceType) -> SourceKind;
    fn octalias_source_type_name(ty: SourceType) -> Text;
    fn octalias_source_target_is_const(ty: SourceType) -> bool;
    fn octalias_source_size(ty: SourceType) -> u64;
    fn octalias_source_target(ty: SourceType) -> *mut c_void;
    fn octalias_source_is_reference(ty: SourceType) -> bool;
    fn octalias_source_element(ty: SourceType) -> *mut c_void;
    fn octalias_source_member(ty: SourceType, offset: u64, size: u64, out: &mut Member) -> bool;
}

impl Value {
    /// The name and type of the variable that holds the value, or whose storage it is.
    pub fn source_variable(self) -> Option<(String, Option<SourceType>)> {
        let mut ty = ptr::null_mut();
        // SAFETY: the value is live, and the context owns the text.
        let name = unsafe { octalias_source_variable(self, &mut ty).to_owned() };
        (!name.is_empty()).then(|| (name, SourceType::new(ty)))
    }

    /// If the value is declared as a variable-length matrix, or as a pointer to its rows: how many factors the length
    /// of a row has. Otherwise zero.
    pub fn row_rank(self) -> usize {
        // SAFETY: the value is live.
        unsafe { octalias_row_rank(self) as usize }
    }
}

impl Function {
    /// The types of its result and of its parameters. `None` is `void`, or the `...` of a variadic function.
    pub fn source_signature(self) -> Vec<Option<SourceType>> {
        // SAFETY: the function is live, and each index is below the size.
        unsafe {
            (0..octalias_signature_size(self)).map(|i| SourceType::new(octalias_signature_type(self, i))).collect()
        }
    }

    /// Its name in the source, with that of its class, and where it is defined.
    pub fn declaration(self) -> Option<(String, Location)> {
        let none = Text::from("");
        let mut raw = Declaration { name: none, scope: none, file: none, directory: none, line: 0 };
        // SAFETY: the function is live, and the context owns the text.
        let [name, scope, file, directory] = unsafe {
            octalias_declaration(self, &mut raw).then_some(())?;
            [raw.name, raw.scope, raw.file, raw.directory].map(|text| text.to_owned())
        };
        let name = if scope.is_empty() { name } else { format!("{scope}::{name}") };
        Some((name, Location { file, directory, line: raw.line, column: 0 }))
    }
}

impl SourceType {
    pub fn kind(self) -> SourceKind {
        // SAFETY: the type is live.
        unsafe { octalias_source_kind(self) }
    }

    /// Of a class, with its template arguments.
    pub fn name(self) -> String {
        // SAFETY: the type is live, and the context owns the text.
        unsafe { octalias_source_type_name(self).to_owned() }
    }

    /// Whether it is a pointer or a reference to something `const`.
    pub fn target_is_const(self) -> bool {
        // SAFETY: the type is live.
        unsafe { octalias_source_target_is_const(self) }
    }

    /// In bytes. It is zero if it is not fixed.
    pub fn size(self) -> u64 {
        // SAFETY: the type is live.
        unsafe { octalias_source_size(self) }
    }

    /// What a pointer or a reference points to.
    pub fn target(self) -> Option<Self> {
        // SAFETY: the type is live.
        Self::new(unsafe { octalias_source_target(self) })
    }

    pub fn is_reference(self) -> bool {
        // SAFETY: the type is live.
        unsafe { octalias_source_is_reference(self) }
    }

    /// The elements of an array, under all its dimensions.
    pub fn element(self) -> Option<Self> {
        // SAFETY: the type is live.
        Self::new(unsafe { octalias_source_element(self) })
    }

    /// The member that starts at an offset; of several, one of this size. A base class has an empty name.
    pub fn member(self, offset: u64, size: u64) -> Option<(String, Self)> {
        let mut member = Member { name: "".into(), ty: ptr::null_mut() };
        // SAFETY: the type is live, and the context owns the text.
        let name = unsafe { octalias_source_member(self, offset, size, &mut member).then(|| member.name.to_owned()) };
        name.zip(Self::new(member.ty))
    }
}
