//! What `printf` reads, and what `scanf` can store, if the format is a literal.

use octalias_analysis::ir::Signedness::Signed;
use octalias_analysis::ir::Value;
use octalias_findings::AccessKind;

use super::{Covered, Describer, WIDE, pointer_argument, up_from};
use crate::llvm;

/// One `%` of a format of `printf`.
pub(super) struct Conversion<'a> {
    pub flags: &'a str,
    pub width: Count,
    pub precision: Count,
    /// Such as `ll`.
    pub modifier: &'a str,
    pub letter: char,
    /// The number of the argument that it prints.
    pub argument: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    None,
    Fixed(u32),
    /// The argument with this number.
    Argument(u32),
}

impl Describer<'_> {
    /// Checks the strings that `printf` and its like read.
    pub(super) fn printed(&mut self, call: llvm::Value, name: &str, covered: &mut Covered) -> Option<()> {
        let (format, unit) = match name {
            "printf" => (0, 1),
            "fprintf" | "dprintf" | "sprintf" | "asprintf" | "syslog" => (1, 1),
            "snprintf" => (2, 1),
            "wprintf" => (0, WIDE),
            "fwprintf" => (1, WIDE),
            "swprintf" => (2, WIDE),
            _ => return None,
        };
        let text = pointer_argument(call, format)?;
        let width = self.width(self.lowered.value(text)?);
        let text = literal(text, unit)?;
        for Conversion { precision, modifier, letter, argument, .. } in conversions(&text, format + 1).0 {
            let Some(pointer) = pointer_argument(call, argument) else { continue };
            match letter {
                // It stores through its argument.
                'n' => {}
                's' | 'S' => {
                    let size = if letter == 'S' || modifier.ends_with('l') { WIDE } else { 1 };
                    // The precision counts characters of the output.
                    let limit = (size >= unit).then(|| self.count(call, precision, width)).flatten();
                    self.partial_read(call, pointer, limit, size);
                    covered.described.push(argument);
                }
                // What `%p` prints may be read back.
                _ => covered.checked.push(argument),
            }
        }
        Some(())
    }

    /// A width or a precision, if there is one. A negative precision is none, and reads as a huge limit.
    pub(super) fn count(&mut self, call: llvm::Value, count: Count, width: u8) -> Option<Value> {
        match count {
            Count::None => None,
            Count::Fixed(count) => Some(self.body.ir.constant(width, count.into())),
            Count::Argument(index) => self.integer(call.arguments().nth(index as usize)?, Signed, width),
        }
    }

    /// Checks what `scanf` and its like store.
    pub(super) fn scanned(&mut self, call: llvm::Value, name: &str, covered: &mut Covered) -> Option<()> {
        let format = match name {
            "scanf" => 0,
            "fscanf" | "sscanf" => 1,
            _ => return None,
        };
        let text = pointer_argument(call, format)?;
        let width = self.width(self.lowered.value(text)?);
        for (index, size) in (format + 1..).zip(stored_sizes(text, (width / 8).into())) {
            let size = match size {
                Some(bytes) => self.body.ir.constant(width, bytes.into()),
                None => self.opaque(up_from(1, width)),
            };
            self.check(call, pointer_argument(call, index)?, Some(size), AccessKind::Write);
            covered.checked.push(index);
        }
        Some(())
    }
}

/// The conversions that take an argument, from number `next` on, up to the first that is not understood. If all are,
/// and the rest is plain text, also the length of that.
pub(super) fn conversions(mut rest: &str, mut next: u32) -> (Vec<Conversion<'_>>, Option<usize>) {
    let (mut found, mut plain) = (Vec::new(), Some(0));
    while let Some((before, directive)) = rest.split_once('%') {
        rest = directive;
        let Some(conversion) = conversion(&mut rest, &mut next) else { return (found, None) };
        plain = plain.map(|length| length + before.len() + usize::from(conversion.letter == '%'));
        match conversion.letter {
            '%' => {}
            'm' => plain = None,
            letter if "diouxXbcCsSpneEfFgGaA".contains(letter) => {
                next += 1;
                found.push(conversion);
            }
            _ => return (found, None),
        }
    }
    (found, plain.map(|length| length + rest.len()))
}

/// Takes what follows a `%` off the text, and the arguments of its stars.
fn conversion<'a>(rest: &mut &'a str, next: &mut u32) -> Option<Conversion<'a>> {
    let take = |rest: &mut &'a str, characters: &str| {
        let taken;
        (taken, *rest) = rest.split_at(rest.find(|c| !characters.contains(c)).unwrap_or(rest.len()));
        taken
    };
    let mut count = |rest: &mut &'a str, otherwise: Count| match take(rest, "*0123456789") {
        "" => Some(otherwise),
        "*" => Some(Count::Argument(std::mem::replace(next, *next + 1))),
        digits => digits.parse().ok().map(Count::Fixed),
    };
    let (flags, width) = (take(rest, "-+ #'0"), count(rest, Count::None)?);
    let precision = if take(rest, ".").is_empty() { Count::None } else { count(rest, Count::Fixed(0))? };
    let (modifier, letter) = (take(rest, "hlLqzjt"), rest.chars().next()?);
    *rest = &rest[1..];
    Some(Conversion { flags, width, precision, modifier, letter, argument: *next })
}

/// The bytes that `scanf` may store through each argument, where `long` has `word` bytes. `None` is any number.
/// The list ends before the first conversion that is not understood.
fn stored_sizes(format: llvm::Value, word: u64) -> Vec<Option<u64>> {
    let (text, mut sizes) = (literal(format, 1).unwrap_or_default(), Vec::new());
    let mut rest = text.as_str();
    while let Some((_, directive)) = rest.split_once('%') {
        let after_width = directive.trim_start_matches(|c: char| c == '*' || c.is_ascii_digit());
        let width = directive[..directive.len() - after_width.len()].parse::<u32>().ok().map(u64::from);
        let conversion = after_width.trim_start_matches(['h', 'l', 'z', 'j', 't']);
        let Some((letter, after)) = conversion.split_at_checked(1) else { break };
        let is_integer = "diuoxXn".contains(letter);
        let size = match (&after_width[..after_width.len() - conversion.len()], letter) {
            ("", "s" | "[") => width.map(|width| width + 1),
            ("", "c" | "%") => width.or(Some(1)),
            ("", "f" | "e" | "g") => Some(4),
            ("l", "f" | "e" | "g") => Some(8),
            ("hh", _) if is_integer => Some(1),
            ("h", _) if is_integer => Some(2),
            ("", _) if is_integer => Some(4),
            ("l" | "z" | "t", _) if is_integer => Some(word),
            ("ll" | "j", _) if is_integer => Some(8),
            _ => break,
        };
        sizes.extend((letter != "%" && !directive.starts_with('*')).then_some(size));
        // The first character of a set may be a bracket.
        let after_set = || Some(after.strip_prefix('^').unwrap_or(after).get(1..)?.split_once(']')?.1);
        rest = if letter == "[" { after_set().unwrap_or_default() } else { after };
    }
    sizes
}

/// The text of a constant global of characters of `unit` bytes, with a placeholder for each that is not ASCII.
pub(super) fn literal(pointer: llvm::Value, unit: u32) -> Option<String> {
    let size = u32::try_from(Some(pointer).filter(|x| x.is_global_variable())?.string_characters(unit)?).ok()?;
    let is_text = |x: &llvm::Value| x.ty().as_array().is_some_and(|array| array.0.int_width() == Some(8 * unit));
    let text = pointer.initialiser().filter(is_text)?;
    let character = |bits: u64| u8::try_from(bits).ok().filter(u8::is_ascii).map_or('?', char::from);
    (0..size - 1).map(|index| text.element(index)?.as_bits().map(character)).collect()
}
