//! What `printf` reads and can print, and what `scanf` can store, if the format is a literal.

use octalias_analysis::ir::Signedness::Signed;
use octalias_findings::AccessKind;

use super::{Covered, Describer, WIDE, pointer_argument, up_from};
use crate::llvm;

/// What a conversion of `printf` does with one argument.
#[derive(Clone, Copy)]
enum Use {
    Value,
    /// It reads a string of characters of so many bytes.
    String(u32, Precision),
    /// `%n` stores through it.
    Count,
}

#[derive(Clone, Copy)]
enum Precision {
    None,
    Fixed(u32),
    /// The argument before.
    Argument,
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
        for (index, used) in (format + 1..).zip(printed_arguments(&literal(text, unit)?)) {
            let Some(pointer) = pointer_argument(call, index) else { continue };
            match used {
                Use::Count => continue,
                Use::Value => {}
                Use::String(size, precision) => {
                    // The precision counts characters of the output. A negative one is none, and reads as a huge limit.
                    let limit = match precision {
                        Precision::Fixed(count) if size >= unit => Some(self.body.ir.constant(width, count.into())),
                        Precision::Argument if size >= unit => self.integer(call.operand(index - 1), Signed, width),
                        _ => None,
                    };
                    self.partial_read(call, pointer, limit, size);
                }
            }
            // What `%p` prints may be read back.
            let list = if matches!(used, Use::Value) { &mut covered.checked } else { &mut covered.described };
            list.push(index);
        }
        Some(())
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

/// The use of each argument after a format. The list ends before the first conversion that is not understood.
fn printed_arguments(mut rest: &str) -> Vec<Use> {
    let mut uses = Vec::new();
    while let Some((_, directive)) = rest.split_once('%') {
        let Some(end) = directive.find(|c: char| !"-+ #'0123456789.*hlLqzjt".contains(c)) else { break };
        let (options, letter) = (&directive[..end], directive.as_bytes()[end]);
        let precision = match options.split_once('.').map(|parts| parts.1.trim_end_matches(char::is_alphabetic)) {
            None => Precision::None,
            Some("*") => Precision::Argument,
            Some("") => Precision::Fixed(0),
            Some(digits) => digits.parse().map_or(Precision::None, Precision::Fixed),
        };
        let used = match letter {
            b'%' | b'm' => None,
            b's' if !options.ends_with('l') => Some(Use::String(1, precision)),
            b's' | b'S' => Some(Use::String(WIDE, precision)),
            b'n' => Some(Use::Count),
            _ if b"diouxXbcCpeEfFgGaA".contains(&letter) => Some(Use::Value),
            _ => break,
        };
        uses.extend(options.matches('*').map(|_| Use::Value).chain(used));
        rest = &directive[end + 1..];
    }
    uses
}

/// The most bytes that a call prints, without the terminator, if it prints only integers, characters and literals.
/// Its format is the argument with this number.
pub(super) fn longest_output(call: llvm::Value, format: u32) -> Option<u64> {
    let text = literal(call.operand(format), 1)?;
    let (mut rest, mut arguments) = (text.as_str(), call.arguments().skip(format as usize + 1).peekable());
    let mut total: u64 = 0;
    while let Some((plain, directive)) = rest.split_once('%') {
        let directive = directive.trim_start_matches(['-', '+', ' ', '0']);
        let after_width = directive.trim_start_matches(|c: char| c.is_ascii_digit());
        let width = match &directive[..directive.len() - after_width.len()] {
            "" => 0,
            digits => digits.parse().ok()?,
        };
        let conversion = after_width.trim_start_matches(['h', 'l', 'z', 'j', 't']);
        let modifier = &after_width[..after_width.len() - conversion.len()];
        let is_long = !modifier.trim_start_matches('h').is_empty();
        let longest = match (conversion.chars().next()?, is_long) {
            ('%' | 'c', false) => 1,
            ('s', false) => arguments.peek()?.string_size()? - 1,
            ('d' | 'i' | 'o', false) => 11,
            ('u', false) => 10,
            ('x' | 'X', false) => 8,
            ('d' | 'i' | 'u', true) => 20,
            ('x' | 'X', true) => 16,
            _ => return None,
        };
        if !conversion.starts_with('%') {
            arguments.next()?;
        }
        total = total.checked_add(plain.len() as u64)?.checked_add(longest.max(width))?;
        rest = &conversion[1..];
    }
    total.checked_add(rest.len() as u64)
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
fn literal(pointer: llvm::Value, unit: u32) -> Option<String> {
    let size = u32::try_from(Some(pointer).filter(|x| x.is_global_variable())?.string_characters(unit)?).ok()?;
    let is_text = |x: &llvm::Value| x.ty().as_array().is_some_and(|array| array.0.int_width() == Some(8 * unit));
    let text = pointer.initialiser().filter(is_text)?;
    let character = |bits: u64| u8::try_from(bits).ok().filter(u8::is_ascii).map_or('?', char::from);
    (0..size - 1).map(|index| text.element(index)?.as_bits().map(character)).collect()
}
