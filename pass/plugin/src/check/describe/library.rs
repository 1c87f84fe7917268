//! The functions of the C library that take a buffer and its length.
//!
//! A length counts in full even where the function may use less of it, as with `_FORTIFY_SOURCE`: offering `read` more
//! room than there is, is a bug whatever the file holds.

use octalias_analysis::calls::{Content, Event, Origin};
use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::{BinaryOp, Flags, Op, Value, Word};
use octalias_domains::Interval;
use octalias_findings::AccessKind;

use self::Length::*;
use self::Outcome::*;
use super::format::{longest_output, stored_sizes};
use super::{Describer, Labelled};
use crate::llvm;

/// Numbers are those of arguments.
#[derive(Clone, Copy)]
enum Length {
    Argument(u32),
    /// A number of wide characters.
    Wide(u32),
    Product(u32, u32),
    /// That of a string, with its terminator.
    Text(u32),
    /// That of the string in the buffer and of another, with a terminator.
    Appended(u32),
    /// That of what a format prints, with its terminator.
    Printed(u32),
    Unbounded,
}

/// What is known of the result, or of the bytes written.
#[derive(Clone, Copy)]
enum Outcome {
    Unknown,
    Copies,
    Fills(u32),
    Clears,
    Terminates,
    /// It returns a count up to this argument.
    Count(u32),
    /// It returns a count up to this argument, or -1.
    CountOrError(u32),
    /// It returns what `read` does if it has no flags. With `MSG_TRUNC`, the count may be larger.
    Received,
}

/// The names, the argument that is written, those that are read, the length of each access, and the outcome.
type Entry = (&'static [&'static str], Option<u32>, &'static [u32], Length, Outcome);

const FUNCTIONS: &[Entry] = &[
    (&["memcpy", "memmove", "mempcpy"], Some(0), &[1], Argument(2), Copies),
    (&["bcopy"], Some(1), &[0], Argument(2), Copies),
    (&["memset"], Some(0), &[], Argument(2), Fills(1)),
    (&["bzero", "explicit_bzero"], Some(0), &[], Argument(1), Clears),
    (&["memcmp", "bcmp"], None, &[0, 1], Argument(2), Unknown),
    (&["strncpy", "stpncpy", "strlcpy", "strlcat"], Some(0), &[], Argument(2), Unknown),
    (&["wmemcpy", "wmemmove"], Some(0), &[1], Wide(2), Copies),
    (&["wmemset", "wcsncpy"], Some(0), &[], Wide(2), Unknown),
    (&["wmemcmp"], None, &[0, 1], Wide(2), Unknown),
    (&["swprintf", "vswprintf", "fgetws"], Some(0), &[], Wide(1), Unknown),
    (&["strcpy", "stpcpy"], Some(0), &[], Text(1), Unknown),
    (&["strcat"], Some(0), &[], Appended(1), Unknown),
    (&["sprintf"], Some(0), &[], Printed(1), Unknown),
    (&["strncat", "vsprintf", "gets"], Some(0), &[], Unbounded, Unknown),
    (&["snprintf", "vsnprintf"], Some(0), &[], Argument(1), Terminates),
    (&["fgets", "getcwd", "gethostname"], Some(0), &[], Argument(1), Unknown),
    (&["strftime"], Some(0), &[], Argument(1), Count(1)),
    (&["getrandom"], Some(0), &[], Argument(1), CountOrError(1)),
    (&["read", "pread", "pread64", "readlink"], Some(1), &[], Argument(2), CountOrError(2)),
    (&["recv", "recvfrom"], Some(1), &[], Argument(2), Received),
    (&["write", "pwrite", "pwrite64", "send", "sendto"], None, &[1], Argument(2), CountOrError(2)),
    (&["fread", "fread_unlocked"], Some(0), &[], Product(1, 2), Count(2)),
    (&["qsort"], Some(0), &[], Product(1, 2), Unknown),
    (&["fwrite", "fwrite_unlocked"], None, &[0], Product(1, 2), Count(2)),
];

/// The size of the C library's `wchar_t`.
const WIDE: i128 = 4;

/// Besides `strlen`, the functions that read all of the string that is their first argument.
const SCANS: [&str; 4] = ["strdup", "strrchr", "puts", "fputs"];

/// Library functions that LLVM does not know, and that simply return.
const PLAIN: [&str; 6] = ["rand", "srand", "random", "srandom", "time", "clock"];

/// The name of the function that is called, if the module only declares it. Fortified and inline variants of the `mem`
/// and `str` functions start with the same arguments as the plain ones.
pub(super) fn name(call: llvm::Value) -> Option<String> {
    let declared = || call.callee().filter(|callee| !callee.has_body()).map(llvm::Function::name);
    let name = call.intrinsic().map(|name| name.trim_end_matches(".inline").into()).or_else(declared)?;
    let plain = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk"));
    Some(plain.filter(|name| name.starts_with("mem") || name.starts_with("str")).unwrap_or(&name).into())
}

/// The entry for a call, unless its arguments show it to be another function of that name.
fn entry(call: llvm::Value) -> Option<(&'static str, &'static Entry)> {
    let name = name(call)?;
    let (name, entry) = FUNCTIONS.iter().find_map(|entry| Some((*entry.0.iter().find(|&&it| it == name)?, entry)))?;
    let is = |pointer: bool, index: &u32| {
        call.arguments().nth(*index as usize).is_some_and(|x| x.ty().is_pointer() == pointer)
    };
    let has_length = match entry.3 {
        Argument(index) | Wide(index) => is(false, &index),
        Product(size, count) => is(false, &size) && is(false, &count),
        Text(index) | Appended(index) | Printed(index) => is(true, &index),
        Unbounded => true,
    };
    (has_length && entry.1.iter().chain(entry.2).all(|index| is(true, index))).then_some((name, entry))
}

pub(super) fn is_listed(call: llvm::Value) -> bool {
    entry(call).is_some() || name(call).is_some_and(|name| PLAIN.contains(&name.as_str()))
}

/// Whether a library function may run the program's own code, or wait for another thread that does.
pub(super) fn may_call_back(call: llvm::Value) -> bool {
    let is_runtime =
        |name: &str| ["__cxa", "__atomic", "__kmpc", "coro", "qsort"].iter().any(|start| name.starts_with(start));
    name(call).is_some_and(|name| is_runtime(&name))
}

impl Describer<'_> {
    /// Describes what a listed function does with its buffers, and gives the numbers of those arguments.
    pub(super) fn library_accesses(&mut self, call: llvm::Value) -> Vec<u32> {
        self.string_length(call);
        self.result_range(call);
        self.scanned(call);
        self.searched(call);
        let Some((via, &(_, written, read, length, outcome))) = entry(call) else { return Vec::new() };
        let buffers: Vec<u32> = read.iter().copied().chain(written).collect();
        let Some(width) = self.lowered.value(call.operand(buffers[0])).map(|pointer| self.width(pointer)) else {
            return Vec::new();
        };
        let (text, one) = (self.text_length(call, via, length, width), self.body.ir.constant(width, 1));
        let size = text.map(|text| self.sum(text, one)).or_else(|| self.length(call, length, width));
        for &index in &buffers {
            let kind = if Some(index) == written { AccessKind::Write } else { AccessKind::Read };
            self.check(call, call.operand(index), size, kind, Some(via));
        }
        if let Some(address) = written.and_then(|index| self.lowered.value(call.operand(index))) {
            let content = match outcome {
                Copies => self.lowered.value(call.operand(read[0])).map_or(Content::Unknown, Content::Copy),
                Fills(byte) if call.operand(byte).is_zero() => Content::Zero,
                Clears => Content::Zero,
                Terminates => Content::Terminated,
                _ => text.map_or(Content::Unknown, Content::String),
            };
            let is_volatile = call.intrinsic().is_some() && !call.operand(3).is_zero();
            self.emit(Event::Fill { address, size, content: if is_volatile { Content::Unknown } else { content } });
        }
        match outcome {
            Count(limit) => self.limit_result(call, limit, 0, BinaryOp::UMin),
            CountOrError(limit) => self.limit_result(call, limit, -1, BinaryOp::SMin),
            Received if call.arguments().nth(3).is_some_and(llvm::Value::is_zero) => {
                self.limit_result(call, 2, -1, BinaryOp::SMin)
            }
            _ => None,
        };
        buffers
    }

    /// Checks what `memchr` reads. It stops at the first match, so too great a length is no sure overrun.
    fn searched(&mut self, call: llvm::Value) -> Option<()> {
        (self.is_checked && name(call)? == "memchr").then_some(())?;
        let pointer = call.arguments().next().filter(|pointer| pointer.ty().is_pointer())?;
        let address = self.lowered.value(pointer)?;
        let (limit, any) = (
            self.integer(call.arguments().nth(2)?, Unsigned, self.width(address))?,
            self.opaque(Word::top(self.width(address))),
        );
        let size =
            self.body.ir.define(self.block, self.width(address), Op::Binary(BinaryOp::UMin, Flags::NONE, any, limit));
        self.check(call, pointer, Some(size), AccessKind::Read, Some("memchr"));
        Some(())
    }

    /// Checks what `scanf` and its like store.
    fn scanned(&mut self, call: llvm::Value) -> Option<()> {
        let (via, format) = match name(call)?.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_") {
            "scanf" => ("scanf", 0),
            "fscanf" => ("fscanf", 1),
            "sscanf" => ("sscanf", 1),
            _ => return None,
        };
        let mut arguments = call.arguments().skip(format);
        let format = arguments.next()?;
        let width = self.width(self.lowered.value(format)?);
        for (pointer, size) in arguments.zip(stored_sizes(format, (width / 8).into())) {
            let size = match size {
                Some(bytes) => self.body.ir.constant(width, bytes.into()),
                None => self.opaque(up_from(1, width)),
            };
            self.check(call, Some(pointer).filter(|x| x.ty().is_pointer())?, Some(size), AccessKind::Write, Some(via));
        }
        Some(())
    }

    fn length(&mut self, call: llvm::Value, length: Length, width: u8) -> Option<Value> {
        let mut argument = |index| self.integer(call.operand(index), Unsigned, width);
        match length {
            Argument(index) => argument(index),
            Wide(index) => {
                // A count that would wrap the product is as much too large as this one.
                let (count, most) = (argument(index)?, self.body.ir.constant(width, Signed.range(width).hi()? / WIDE));
                let count =
                    self.body.ir.define(self.block, width, Op::Binary(BinaryOp::UMin, Flags::NONE, count, most));
                let unit = self.body.ir.constant(width, WIDE);
                Some(self.product(Flags::NONE, count, unit))
            }
            Product(size, count) => {
                let (size, count) = (argument(size)?, argument(count)?);
                Some(self.product(Flags::NONE, size, count))
            }
            Printed(format) => {
                let most = longest_output(call, format).map(|bytes| i128::from(bytes) + 1);
                let sizes = Interval::between(Some(1), most.or(Signed.range(width).hi()));
                Some(self.opaque(Word::wrapping(width, sizes.into())))
            }
            Text(_) | Appended(_) | Unbounded => Some(self.opaque(up_from(1, width))),
        }
    }

    /// The length of the string that a call leaves in its buffer.
    fn text_length(&mut self, call: llvm::Value, via: &'static str, length: Length, width: u8) -> Option<Value> {
        let mut measure = |index: u32| {
            let result = self.opaque(Word::top(width));
            self.measure(call, via, call.operand(index), result).map(|()| result)
        };
        match length {
            Text(index) => measure(index),
            Appended(index) => {
                let (before, added) = (measure(0)?, measure(index)?);
                Some(self.sum(before, added))
            }
            _ => None,
        }
    }

    fn sum(&mut self, a: Value, b: Value) -> Value {
        self.body.ir.define(self.block, self.width(a), Op::Binary(BinaryOp::Add, Flags::NONE, a, b))
    }

    /// Makes `result` the length of a string that a call reads to its end.
    fn measure(&mut self, call: llvm::Value, via: &'static str, string: llvm::Value, result: Value) -> Option<()> {
        let (address, width) = (self.lowered.value(string)?, self.width(result));
        let lengths = match string.string_size() {
            Some(size) => Interval::point(i128::from(size) - 1),
            None => Interval::new(0, Signed.range(width).hi()? - 1),
        };
        self.body.ir.values[result].op = Op::Opaque(Word::wrapping(width, lengths.into()));
        let reach = match string.string_size() {
            Some(_) => self.body.ir.constant(self.width(address), 0),
            None => self.opaque(up_from(0, self.width(address))),
        };
        if self.is_checked {
            let access =
                Labelled::Access { instruction: call, pointer: string, kind: AccessKind::Read, via: Some(via) };
            let label = self.module.labels.push(access);
            self.emit(Event::Check { label, address, size: reach, is_scan: true });
        }
        if width == self.width(address) {
            self.emit(Event::Measure { address, result, reach });
        }
        Some(())
    }

    fn string_length(&mut self, call: llvm::Value) -> Option<()> {
        match (name(call)?.as_str(), call.arguments().count()) {
            ("strnlen", 2) => self.limit_result(call, 1, 0, BinaryOp::UMin),
            ("strlen", 1) => self.measure(call, "strlen", call.operand(0), self.lowered.value(call)?),
            (name, 1..) => {
                let via = SCANS.iter().find(|&&scan| scan == name && call.operand(0).ty().is_pointer())?;
                let length = self.opaque(Word::top(self.width(self.lowered.value(call.operand(0))?)));
                self.measure(call, via, call.operand(0), length)?;
                let copy = self.lowered.value(call).filter(|_| name == "strdup" && call.ty().is_pointer())?;
                let one = self.body.ir.constant(self.width(length), 1);
                let size = self.sum(length, one);
                self.body.origins.insert(copy, Origin::Object { size, element: None, fresh: true });
                self.emit(Event::Fill { address: copy, size: Some(size), content: Content::String(length) });
                Some(())
            }
            _ => None,
        }
    }

    /// Makes the result of a call anything from `least` up to an argument.
    fn limit_result(&mut self, call: llvm::Value, limit: u32, least: i128, minimum: BinaryOp) -> Option<()> {
        let result = self.lowered.value(call).filter(|_| !call.ty().is_pointer())?;
        let width = self.width(result);
        let (any, limit) = (self.opaque(up_from(least, width)), self.integer(call.operand(limit), Unsigned, width)?);
        self.body.ir.values[result].op = Op::Binary(minimum, Flags::NONE, any, limit);
        Some(())
    }
}

fn up_from(least: i128, width: u8) -> Word {
    Word::wrapping(width, Interval::between(Some(least), Signed.range(width).hi()).into())
}
