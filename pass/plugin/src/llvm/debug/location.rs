//! What debug information says of the source.

use crate::llvm::{Loop, Text, Value};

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
    fn octalias_loop_location(of: Loop, out: &mut RawLocation) -> bool;
    fn octalias_variable_name(value: Value, member: &mut Text) -> Text;
}

impl Location {
    /// # Safety
    /// If `fill` returns true, the text that it has put in must be live.
    unsafe fn read(fill: impl FnOnce(&mut RawLocation) -> bool) -> Option<Self> {
        let mut raw = RawLocation { file: "".into(), directory: "".into(), line: 0, column: 0 };
        // SAFETY: the caller vouches for the text.
        fill(&mut raw).then(|| unsafe {
            Self { file: raw.file.to_owned(), directory: raw.directory.to_owned(), line: raw.line, column: raw.column }
        })
    }
}

impl Loop {
    /// Where its `for` or `while` was written.
    pub fn location(self) -> Option<Location> {
        // SAFETY: the loop is live, and the shim fills in text that the context owns.
        unsafe { Location::read(|raw| octalias_loop_location(self, raw)) }
    }
}

impl Value {
    /// Where an instruction was written.
    pub fn location(self) -> Option<Location> {
        // SAFETY: it is an instruction, and the context owns the text.
        unsafe { Location::read(|raw| octalias_location(self.instruction(), raw)) }
    }

    /// The source variable, or the member of one, that holds the value.
    pub fn variable(self) -> Option<String> {
        let mut member = "".into();
        // SAFETY: the value is live, and the context owns the text.
        let (name, member) = unsafe { (octalias_variable_name(self, &mut member).to_owned(), member.to_owned()) };
        (!name.is_empty()).then(|| if member.is_empty() { name } else { format!("{name}.{member}") })
    }
}
