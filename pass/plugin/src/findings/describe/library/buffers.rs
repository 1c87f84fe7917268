//! The functions of the C library that take a buffer and its length.
//!
//! A length counts in full even where the function may use less of it, as with `_FORTIFY_SOURCE`: offering `read` more
//! room than there is, is a bug whatever the file holds.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::program::{Content, Event, Scan};
use octalias_analysis::ir::{BinaryOp, Flags, Op, Predicate, Value, Word};
use octalias_findings::AccessKind;

use super::buffers::Length::*;
use super::buffers::Outcome::*;
use super::{Covered, Describer, WIDE, name, pointer_argument, up_from};
use crate::findings::is_system;
use crate::llvm;

/// Numbers are those of arguments.
#[derive(Clone, Copy)]
enum Length {
    Argument(u32),
    /// A number of elements of a size.
    Elements(u32, u32),
    /// At most an argument: the function may stop early, so too great a length is no sure overrun.
    AtMost(u32),
    Fixed(u32),
    Product(u32, u32),
    /// That of a string, with its terminator.
    Text(u32),
    /// That of the string in the buffer and of another, with a terminator.
    Appended(u32),
    /// The same, with no more characters of the other than an argument says.
    AppendedUpTo(u32, u32),
    /// That of a wide string, with its terminator. Only that of a literal is known.
    WideText(u32),
    /// That of what a format prints, with its terminator.
    Printed(u32),
    Unbounded,
}

/// What is known of the result, or of the bytes written.
#[derive(Clone, Copy)]
enum Outcome {
    Unknown,
    Copies,
    /// It copies this argument, with its terminator only if there is room.
    CopiesString(u32),
    Fills(u32),
    Clears,
    /// It leaves a string, if it may write any byte.
    Terminates,
    /// It leaves a string, unless it returns null.
    TerminatesOrFails,
    /// It leaves its output and a zero, and returns the length of that output, which may have zeros of its own.
    Prints,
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
    (&["strncpy", "stpncpy"], Some(0), &[], Argument(2), CopiesString(1)),
    (&["strlcat", "strxfrm", "wcstombs"], Some(0), &[], Argument(2), Unknown),
    (&["wmemcpy", "wmemmove"], Some(0), &[1], Elements(2, WIDE), Copies),
    (&["wmemset", "wcsncpy", "wcpncpy", "mbstowcs"], Some(0), &[], Elements(2, WIDE), Unknown),
    (&["wmemcmp"], None, &[0, 1], Elements(2, WIDE), Unknown),
    (&["swprintf", "vswprintf", "fgetws"], Some(0), &[], Elements(1, WIDE), Unknown),
    (&["strcpy", "stpcpy"], Some(0), &[], Text(1), Unknown),
    (&["strcat"], Some(0), &[], Appended(1), Unknown),
    (&["sprintf"], Some(0), &[], Printed(1), Prints),
    (&["strncat"], Some(0), &[], AppendedUpTo(1, 2), Unknown),
    (&["wcscpy", "wcpcpy"], Some(0), &[], WideText(1), Unknown),
    (&["memchr"], None, &[0], AtMost(2), Unknown),
    (&["memrchr"], None, &[0], Argument(2), Unknown),
    (&["memccpy"], Some(0), &[1], AtMost(3), Unknown),
    (&["swab"], Some(1), &[0], AtMost(2), Unknown),
    (&["wcscat", "wcsncat", "vsprintf", "gets"], Some(0), &[], Unbounded, Unknown),
    (&["strlcpy"], Some(0), &[], Argument(2), Terminates),
    (&["snprintf", "vsnprintf"], Some(0), &[], Argument(1), Terminates),
    (&["fgets", "getcwd"], Some(0), &[], Argument(1), TerminatesOrFails),
    (&["gethostname"], Some(0), &[], Argument(1), Unknown),
    (&["strftime"], Some(0), &[], Argument(1), Count(1)),
    (&["getrandom"], Some(0), &[], Argument(1), CountOrError(1)),
    (&["read", "pread", "pread64", "readlink"], Some(1), &[], Argument(2), CountOrError(2)),
    (&["recv", "recvfrom"], Some(1), &[], Argument(2), Received),
    (&["write", "pwrite", "pwrite64", "send", "sendto"], None, &[1], Argument(2), CountOrError(2)),
    (&["fread", "fread_unlocked"], Some(0), &[], Product(1, 2), Count(2)),
    (&["istream::read", "istream::readsome", "istream::getline", "istream::get"], Some(1), &[], Argument(2), Unknown),
    (&["ostream::write"], None, &[1], Argument(2), Unknown),
    (&["pipe", "pipe2"], Some(0), &[], Fixed(8), Unknown),
    (&["poll"], Some(0), &[], Elements(1, 8), Unknown),
    (&["getgroups"], Some(1), &[], Elements(0, 4), Unknown),
    (&["inet_ntop"], Some(2), &[], Argument(3), TerminatesOrFails),
    (&["strerror_r", "__xpg_strerror_r", "ttyname_r"], Some(1), &[], Argument(2), Unknown),
    (&["qsort", "qsort_r"], Some(0), &[], Product(1, 2), Unknown),
    (&["fwrite", "fwrite_unlocked"], None, &[0], Product(1, 2), Count(2)),
];

/// Names that programs give to functions of their own. They count only if a system header declares them.
const COMMON_WORDS: [&str; 3] = ["poll", "pipe", "swab"];

/// The entry for a call, unless its arguments show it to be another function of that name.
fn entry(call: llvm::Value) -> Option<&'static Entry> {
    let name = name(call)?;
    let entry = FUNCTIONS.iter().find(|entry| entry.0.contains(&name.as_str()))?;
    if COMMON_WORDS.contains(&name.as_str()) && !call.callee().is_some_and(is_system) {
        return None;
    }
    let is = |pointer: bool, index: &u32| {
        call.arguments().nth(*index as usize).is_some_and(|x| x.ty().is_pointer() == pointer)
    };
    let has_length = match entry.3 {
        Argument(index) | Elements(index, _) | AtMost(index) => is(false, &index),
        Product(size, count) => is(false, &size) && is(false, &count),
        Text(index) | WideText(index) | Appended(index) | Printed(index) => is(true, &index),
        AppendedUpTo(text, limit) => is(true, &text) && is(false, &limit),
        Fixed(_) | Unbounded => true,
    };
    (has_length && entry.1.iter().chain(entry.2).all(|index| is(true, index))).then_some(entry)
}

pub(super) fn is_listed(call: llvm::Value) -> bool {
    entry(call).is_some()
}

impl Describer<'_> {
    /// Describes what a listed function does with its buffers.
    pub(super) fn buffer_accesses(&mut self, call: llvm::Value, covered: &mut Covered) -> Option<()> {
        let &(_, written, read, length, outcome) = entry(call)?;
        let buffers: Vec<u32> = read.iter().copied().chain(written).collect();
        let width = self.width(self.lowered.value(call.operand(buffers[0]))?);
        let (text, one) = (self.text_length(call, length, width, covered), self.body.ir.constant(width, 1));
        let size = text.map(|text| self.binary(BinaryOp::Add, text, one)).or_else(|| self.length(call, length, width));
        let copied = if let CopiesString(source) = outcome { self.copied(call, source, size) } else { None };
        for &index in &buffers {
            let kind = if Some(index) == written { AccessKind::Write } else { AccessKind::Read };
            self.check(call, call.operand(index), size, kind);
        }
        if let Some(address) = written.and_then(|index| self.lowered.value(call.operand(index))) {
            let content = match outcome {
                Copies => self.lowered.value(call.operand(read[0])).map_or(Content::Unknown, Content::Copy),
                Fills(byte) if call.operand(byte).is_zero() => Content::Zero,
                Fills(byte) if call.operand(byte).as_bits().is_some_and(|bits| bits % 256 != 0) => Content::NonZero,
                Clears => Content::Zero,
                CopiesString(_) => copied.unwrap_or(Content::Unknown),
                Prints if let Some(length) = text => {
                    self.return_length(call, length);
                    Content::Terminated(length)
                }
                Terminates | TerminatesOrFails | Prints => {
                    size.and_then(|size| self.terminated(call, size, outcome)).unwrap_or(Content::Unknown)
                }
                _ => text.map_or(Content::Unknown, Content::String),
            };
            let is_volatile = call.intrinsic().is_some() && !call.operand(3).is_zero();
            self.emit(Event::Fill { address, size, content: if is_volatile { Content::Unknown } else { content } });
        }
        covered.described.extend(buffers);
        match outcome {
            Count(limit) => self.limit_result(call, limit, 0, BinaryOp::UMin),
            CountOrError(limit) => self.limit_result(call, limit, -1, BinaryOp::SMin),
            Received if call.arguments().nth(3).is_some_and(llvm::Value::is_zero) => {
                self.limit_result(call, 2, -1, BinaryOp::SMin)
            }
            _ => None,
        }
    }

    fn length(&mut self, call: llvm::Value, length: Length, width: u8) -> Option<Value> {
        let mut argument = |index| self.integer(call.operand(index), Unsigned, width);
        match length {
            Argument(index) => argument(index),
            Elements(index, size) => {
                let count = argument(index)?;
                self.bytes_of(count, size.into())
            }
            AtMost(index) => {
                let limit = argument(index)?;
                Some(self.up_to(limit))
            }
            Fixed(bytes) => Some(self.body.ir.constant(width, bytes.into())),
            Product(size, count) => {
                let (size, count) = (argument(size)?, argument(count)?);
                Some(self.product(Flags::NONE, size, count))
            }
            WideText(index) => Some(match call.operand(index).string_characters(WIDE) {
                Some(count) => self.body.ir.constant(width, i128::from(count) * i128::from(WIDE)),
                None => self.opaque(up_from(WIDE.into(), width)),
            }),
            Text(_) | Appended(_) | AppendedUpTo(..) | Printed(_) | Unbounded => Some(self.opaque(up_from(1, width))),
        }
    }

    /// The string of an argument, if that is shorter than `size`.
    fn copied(&mut self, call: llvm::Value, source: u32, size: Option<Value>) -> Option<Content> {
        let (size, width) = (size?, self.width(size?));
        let (length, nowhere) =
            (self.opaque(Word::top(width)), self.body.ir.constant(width, Signed.range(width).lo()?));
        self.length_of(pointer_argument(call, source)?, length, Scan::Partial)?;
        let choice = Op::Select(self.compare(Predicate::Lt(Unsigned), length, size), length, nowhere);
        Some(Content::Terminated(self.body.ir.define(self.block, width, choice)))
    }

    /// A string that ends within `size` bytes, if the call has written one.
    fn terminated(&mut self, call: llvm::Value, size: Value, outcome: Outcome) -> Option<Content> {
        let width = self.width(size);
        let witness = if matches!(outcome, TerminatesOrFails) { self.lowered.value(call)? } else { size };
        let [one, nowhere] = [1, Signed.range(width).lo()?].map(|number| self.body.ir.constant(width, number));
        let (last, zero) = (self.binary(BinaryOp::Sub, size, one), self.body.ir.constant(self.width(witness), 0));
        let choice = Op::Select(self.compare(Predicate::Ne, witness, zero), self.up_to(last), nowhere);
        Some(Content::Terminated(self.body.ir.define(self.block, width, choice)))
    }

    /// The length of the string that a call leaves in its buffer.
    fn text_length(&mut self, call: llvm::Value, length: Length, width: u8, covered: &mut Covered) -> Option<Value> {
        let mut measure = |index: u32| {
            let result = self.opaque(Word::top(width));
            covered.checked.push(index);
            self.measure(call, call.operand(index), result).map(|()| result)
        };
        let (before, added) = match length {
            Text(index) => return measure(index),
            Printed(format) => return self.printed_length(call, format, width),
            Appended(index) => (measure(0)?, measure(index)?),
            AppendedUpTo(index, limit) => {
                let (before, whole) = (measure(0)?, self.opaque(Word::top(width)));
                self.length_of(call.operand(index), whole, Scan::Partial)?;
                let limit = self.integer(call.operand(limit), Unsigned, width)?;
                (before, self.binary(BinaryOp::UMin, whole, limit))
            }
            _ => return None,
        };
        Some(self.binary(BinaryOp::Add, before, added))
    }

    /// Makes the result of a call anything from `least` up to an argument.
    pub(super) fn limit_result(&mut self, call: llvm::Value, limit: u32, least: i128, minimum: BinaryOp) -> Option<()> {
        let result = self.lowered.value(call).filter(|_| !call.ty().is_pointer())?;
        let width = self.width(result);
        let (any, limit) = (self.opaque(up_from(least, width)), self.integer(call.operand(limit), Unsigned, width)?);
        self.body.ir.values[result].op = Op::Binary(minimum, Flags::NONE, any, limit);
        Some(())
    }
}
