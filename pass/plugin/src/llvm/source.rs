//! The variables, types and functions of the source, as debug information has them.

use std::ffi::c_void;
use std::ptr;

use super::{Function, Location, Text, Value};

handle! {
    /// A type of the source language, without typedefs and qualifiers.
    SourceType(*mut c_void)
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
}

impl Function {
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
