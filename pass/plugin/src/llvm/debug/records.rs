//! The structs of the source, and the types that accesses have there.

use std::ffi::c_void;

use crate::llvm::{DataLayout, Location, Module, SourceType, Text, Type, Value};

/// A struct or a class that debug information defines.
pub struct SourceRecord {
    pub ty: SourceType,
    /// Its file. The line is zero.
    pub location: Location,
    /// Some union has it as a member.
    pub is_in_union: bool,
}

#[repr(C)]
struct Definition {
    ty: *mut c_void,
    file: Text,
    directory: Text,
    is_in_union: bool,
}

type Definitions = (Vec<SourceRecord>, Vec<Location>);

unsafe extern "C" {
    fn octalias_definitions(module: Module, list: *mut c_void, add: unsafe extern "C" fn(*mut c_void, &Definition));
    fn octalias_source_has_layout(ty: SourceType, layout: DataLayout, record: Type) -> bool;
    fn octalias_type_tag(access: Value) -> Text;
}

impl Module {
    /// The structs of the source, and the main file of each compile unit.
    pub fn source_records(self) -> Definitions {
        unsafe extern "C" fn add(list: *mut c_void, definition: &Definition) {
            // SAFETY: the list is the one below, and the context owns the text.
            let ((records, units), [file, directory]) = unsafe {
                (&mut *list.cast::<Definitions>(), [definition.file, definition.directory].map(|text| text.to_owned()))
            };
            let location = Location { file, directory, line: 0, column: 0 };
            match SourceType::new(definition.ty) {
                Some(ty) => records.push(SourceRecord { ty, location, is_in_union: definition.is_in_union }),
                None => units.push(location),
            }
        }
        let mut list = Definitions::default();
        // SAFETY: the module is live, and the list outlives the call.
        unsafe { octalias_definitions(self, (&raw mut list).cast(), add) };
        list
    }
}

impl SourceRecord {
    /// Whether a structure type of its size has a field at the offset of each member, so that it may stand for it.
    pub fn has_layout(&self, layout: DataLayout, record: Type) -> bool {
        record.fields().is_some()
            && layout.alloc_size(record) == Some(self.ty.size())
            // SAFETY: the one is a composite type, and the other a structure of fixed size.
            && unsafe { octalias_source_has_layout(self.ty, layout, record) }
    }
}

impl Value {
    /// The name of the type that a load or a store has for type-based alias analysis.
    pub fn type_tag(self) -> Option<String> {
        // SAFETY: it is an instruction, and the context owns the text.
        Some(unsafe { octalias_type_tag(self.instruction()).to_owned() }).filter(|name| !name.is_empty())
    }
}
