//! How much `printf` can print and `scanf` can store, if the format is a literal.

use crate::llvm;

/// The most bytes that a call prints, without the terminator, if it prints only integers, characters and literals.
/// Its format is the argument with this number.
pub(super) fn longest_output(call: llvm::Value, format: u32) -> Option<u64> {
    let text = literal(call.operand(format))?;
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
pub(super) fn stored_sizes(format: llvm::Value, word: u64) -> Vec<Option<u64>> {
    let (text, mut sizes) = (literal(format).unwrap_or_default(), Vec::new());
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

/// The text of a constant global, with a placeholder for each byte that is not ASCII.
fn literal(pointer: llvm::Value) -> Option<String> {
    let size = u32::try_from(Some(pointer).filter(|x| x.is_global_variable())?.string_size()?).ok()?;
    let bytes =
        pointer.initialiser().filter(|x| x.ty().as_array().is_some_and(|array| array.0.int_width() == Some(8)))?;
    let byte = |index| u8::try_from(bytes.element(index)?.as_bits()?).ok();
    (0..size - 1).map(|index| byte(index).map(|byte| if byte.is_ascii() { byte.into() } else { '?' })).collect()
}
