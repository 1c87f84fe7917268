//! The functions of the C library that read a string.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::program::{CheckKind, Content, Event, Origin, Scan};
use octalias_analysis::ir::{BinaryOp, Flags, Op, Value, Word};
use octalias_domains::{Interval, Lattice};
use octalias_findings::AccessKind;

use super::{Covered, Describer, WIDE, pointer_argument, up_from};
use crate::llvm::{self, Opcode};
use crate::tuning::LITERAL_CHOICES;

/// Besides `strlen`, the functions that read all of the string that is their first argument.
const WHOLE: [&str; 4] = ["strdup", "strrchr", "puts", "fputs"];

/// The names, the arguments that are strings, the argument that limits how many characters are read, and the size of a
/// character. None of these need read a string to its end.
type Entry = (&'static [&'static str], &'static [u32], Option<u32>, u32);

#[rustfmt::skip]
const PARTIAL: &[Entry] = &[
    (&[
        "strchr", "strchrnul", "index", "rindex", "atoi", "atol", "atoll", "atof", "strtol", "strtoul", "strtoll",
        "strtoull", "strtof", "strtod", "strtold", "strtoimax", "strtoumax", "getenv", "unsetenv", "system", "perror",
        "open", "open64", "creat", "access", "stat", "stat64", "lstat", "lstat64", "unlink", "remove", "mkdir", "rmdir",
        "chdir", "chmod", "opendir", "readlink", "realpath", "dlopen", "printf", "vprintf", "scanf",
    ], &[0], None, 1),
    (&[
        "strcmp", "strcasecmp", "strcoll", "strstr", "strcasestr", "strspn", "strcspn", "strpbrk", "strtok", "strtok_r",
        "fopen", "fopen64", "freopen", "popen", "rename", "link", "symlink", "setenv", "sscanf", "vsscanf",
    ], &[0, 1], None, 1),
    (&[
        "strlcpy", "strlcat", "strxfrm", "mbstowcs", "fdopen", "dlsym", "setlocale", "fprintf", "vfprintf", "dprintf",
        "sprintf", "vsprintf", "asprintf", "syslog", "fscanf",
    ], &[1], None, 1),
    (&["snprintf", "vsnprintf", "strftime"], &[2], None, 1),
    (&["strnlen", "strndup"], &[0], Some(1), 1),
    (&["strncpy", "stpncpy", "strncat"], &[1], Some(2), 1),
    (&["strncmp", "strncasecmp"], &[0, 1], Some(2), 1),
    (&["wcslen", "wcsdup", "wcschr", "wcsrchr", "fputws", "wcstol", "wcstoul", "wcstod", "wprintf"], &[0], None, WIDE),
    (&["wcscmp", "wcscoll", "wcsstr", "wcsspn", "wcscspn", "wcspbrk"], &[0, 1], None, WIDE),
    (&["wcscpy", "wcpcpy", "wcscat", "wcstombs", "fwprintf"], &[1], None, WIDE),
    (&["swprintf", "vswprintf"], &[2], None, WIDE),
    (&["wcsnlen"], &[0], Some(1), WIDE),
    (&["wcsncpy", "wcpncpy", "wcsncat"], &[1], Some(2), WIDE),
    (&["wcsncmp"], &[0, 1], Some(2), WIDE),
];

impl Describer<'_> {
    pub(super) fn string_reads(&mut self, call: llvm::Value, name: &str, covered: &mut Covered) {
        if self.whole_string(call, name).is_some() {
            covered.checked.push(0);
        }
        if name == "strnlen" && call.arguments().count() == 2 {
            self.limit_result(call, 1, 0, BinaryOp::UMin);
        }
        if matches!(name, "strspn" | "strcspn") {
            self.prefix_length(call);
        }
        let Some(&(_, strings, limit, unit)) = PARTIAL.iter().find(|entry| entry.0.contains(&name)) else { return };
        for &index in strings {
            let Some(string) = pointer_argument(call, index) else { continue };
            let Some(width) = self.lowered.value(string).map(|address| self.width(address)) else { continue };
            let limit = match limit.and_then(|limit| call.arguments().nth(limit as usize)) {
                Some(limit) => self.integer(limit, Unsigned, width),
                // A comparison ends with the shorter string.
                None if name == "strcmp" => pointer_argument(call, 1 - index)
                    .and_then(llvm::Value::string_size)
                    .map(|size| self.body.ir.constant(width, size.into())),
                None => None,
            };
            self.partial_read(call, string, limit, unit);
            covered.checked.push(index);
        }
    }

    /// Checks a read of a string that may stop early, and does so after `limit` characters of `unit` bytes.
    pub(super) fn partial_read(
        &mut self,
        call: llvm::Value,
        string: llvm::Value,
        limit: Option<Value>,
        unit: u32,
    ) -> Option<()> {
        // With no caller in sight, all that could be said of a parameter is that it has to be a string.
        let is_given = string.is_parameter() && call.block().function().as_value().users().next().is_none();
        let is_literal = string.string_characters(unit).is_some() || (unit == 1 && literal_lengths(string).is_some());
        if !self.is_checked || is_given || string.is_zero() || is_literal {
            return None;
        }
        let width = self.width(self.lowered.value(string)?);
        let reach = self.opaque(up_from(0, width));
        let (size, kind) = match limit {
            Some(limit) => {
                let reads_some = self.body.ir.as_constant(limit, Unsigned) > Some(0);
                let limit = self.bytes_of(limit, unit.into())?;
                (
                    self.binary(BinaryOp::UMin, reach, limit),
                    if reads_some { CheckKind::Scan } else { CheckKind::AtMost },
                )
            }
            None => (reach, CheckKind::Scan),
        };
        self.check_as(kind, call, string, Some(size), AccessKind::Read);
        if unit == 1 {
            let (address, result) = (self.lowered.value(string)?, self.opaque(up_from(0, width)));
            self.emit(Event::Measure { address, result, reach, scan: Scan::Partial });
        }
        Some(())
    }

    /// Makes the result of a call at most the length of its first argument.
    fn prefix_length(&mut self, call: llvm::Value) -> Option<()> {
        let result = self.lowered.value(call).filter(|_| !call.ty().is_pointer())?;
        let [any, length] = [(); 2].map(|()| self.opaque(Word::top(self.width(result))));
        self.length_of(pointer_argument(call, 0)?, length, Scan::Partial)?;
        self.body.ir.values[result].op = Op::Binary(BinaryOp::UMin, Flags::NONE, any, length);
        Some(())
    }

    fn whole_string(&mut self, call: llvm::Value, name: &str) -> Option<()> {
        let string = pointer_argument(call, 0)?;
        if name == "strlen" && call.arguments().count() == 1 {
            return self.measure(call, string, self.lowered.value(call)?);
        }
        if !WHOLE.contains(&name) {
            return None;
        }
        let length = self.opaque(Word::top(self.width(self.lowered.value(string)?)));
        self.measure(call, string, length)?;
        if let Some(copy) = self.lowered.value(call).filter(|_| name == "strdup" && call.ty().is_pointer()) {
            let one = self.body.ir.constant(self.width(length), 1);
            let size = self.binary(BinaryOp::Add, length, one);
            self.body.origins.insert(copy, Origin::Object { size, element: None, fresh: true });
            self.emit(Event::Fill { address: copy, size: Some(size), content: Content::String(length) });
        }
        Some(())
    }

    /// Makes `result` the length of a string that a call reads to its end, and checks that read.
    pub(super) fn measure(&mut self, call: llvm::Value, string: llvm::Value, result: Value) -> Option<()> {
        let reach = self.length_of(string, result, Scan::Whole)?;
        self.check_as(CheckKind::Scan, call, string, Some(reach), AccessKind::Read);
        Some(())
    }

    /// Makes `result` the length of a string, and gives how far a read of it may reach.
    pub(super) fn length_of(&mut self, string: llvm::Value, result: Value, scan: Scan) -> Option<Value> {
        let (address, width) = (self.lowered.value(string)?, self.width(result));
        let of_literals = literal_lengths(string);
        let lengths = of_literals.unwrap_or(Interval::new(0, Signed.range(width).hi()? - 1));
        self.body.ir.values[result].op = Op::Opaque(Word::wrapping(width, lengths.into()));
        let reach = match of_literals {
            Some(_) => self.body.ir.constant(self.width(address), 0),
            None => self.opaque(up_from(0, self.width(address))),
        };
        if width == self.width(address) {
            self.emit(Event::Measure { address, result, reach, scan });
        }
        Some(reach)
    }
}

/// The lengths of a string that is one of some literals: by a choice, or as an entry of a constant array of pointers.
fn literal_lengths(string: llvm::Value) -> Option<Interval> {
    let (mut open, mut lengths) = (vec![string], Interval::BOTTOM);
    for _ in 0..LITERAL_CHOICES {
        let Some(pointer) = open.pop() else { return Some(lengths).filter(|lengths| !lengths.is_bottom()) };
        match pointer.opcode() {
            _ if let Some(size) = pointer.string_size() => {
                lengths = lengths.join(&Interval::point(i128::from(size) - 1))
            }
            _ if pointer.is_zero() => {}
            Some(Opcode::LLVMSelect) => open.extend(pointer.operands().skip(1)),
            Some(Opcode::LLVMPHI) => open.extend(pointer.operands()),
            Some(Opcode::LLVMLoad) => {
                let table = pointer.operand(0).underlying_object().constant_initialiser()?;
                let (_, count) =
                    table.ty().as_array().filter(|&(entry, count)| entry.is_pointer() && count < LITERAL_CHOICES)?;
                open.extend((0..count as u32).map(|index| table.element(index)).collect::<Option<Vec<_>>>()?);
            }
            _ => return None,
        }
    }
    None
}
