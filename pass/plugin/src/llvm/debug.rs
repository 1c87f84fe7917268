//! What debug information says of the source.

use super::{Text, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub directory: String,
    pub line: u32,
    pub column: u32,
}

#[repr(C)]
struct RawLocation {
    file: Text,
    directory: Text,
    line: u32,
    column: u32,
}

unsafe extern "C" {
    fn octalias_location(instruction: Value, out: &mut RawLocation) -> bool;
    fn octalias_variable_name(value: Value, fragment_offset: &mut u64, is_fragment: &mut bool) -> Text;
}

impl Value {
    /// Where an instruction was written.
    pub fn location(self) -> Option<Location> {
        let mut raw = RawLocation { file: "".into(), directory: "".into(), line: 0, column: 0 };
        // SAFETY: it is an instruction, and the context owns the text.
        unsafe {
            octalias_location(self.instruction(), &mut raw).then(|| Location {
                file: raw.file.to_owned(),
                directory: raw.directory.to_owned(),
                line: raw.line,
                column: raw.column,
            })
        }
    }

    /// The source variable that holds the value and, if the value is only a part of it, the part's offset in bytes.
    pub fn variable(self) -> Option<(String, Option<u64>)> {
        let (mut offset, mut is_fragment) = (0, false);
        // SAFETY: the value is live, and the context owns the text.
        let name = unsafe { octalias_variable_name(self, &mut offset, &mut is_fragment).to_owned() };
        (!name.is_empty()).then_some((name, is_fragment.then_some(offset)))
    }
}
