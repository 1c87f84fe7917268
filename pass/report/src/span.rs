//! Widening a column to the expression that it stands for.
//!
//! Debug info has one point for an access: the start of `a[i]` for a read, but the operator of `a[i] = x` or `a[i]++`
//! for a write, and the last member of `p->q.x`. The scan is lexical and only decides what is underlined.

use std::ops::Range;

/// The expression of `line` that is accessed at `offset`. It is not empty, and ends on character boundaries.
pub(crate) fn expression(line: &str, offset: usize) -> Range<usize> {
    let bytes = line.as_bytes();
    let span = if is_word(bytes[offset]) {
        let is_member = line[..offset].ends_with('.') || line[..offset].ends_with("->");
        (if is_member { operand_before(bytes, offset) } else { offset })..operand_after(bytes, offset)
    } else {
        let end = line[..offset].trim_end().len();
        let start = operand_before(bytes, end);
        let is_dereference = bytes[offset] == b'*' && bytes.get(offset + 1) != Some(&b'=');
        let is_prefix = is_dereference || bytes[offset] == b'(' || start == end;
        if is_prefix { offset..operand_after(bytes, offset) } else { line[..start].trim_end_matches('*').len()..end }
    };
    if span.is_empty() { offset..offset + 1 } else { span }
}

/// All bytes of a character beyond ASCII are, so that no scan stops inside one.
fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// The end of the prefix operators, name, subscripts and arguments that start at `start`.
fn operand_after(bytes: &[u8], start: usize) -> usize {
    let skip = |from: usize, class: fn(u8) -> bool| from + bytes[from..].iter().take_while(|&&b| class(b)).count();
    let mut end = skip(skip(start, |byte| b"*+-".contains(&byte)), is_word);
    loop {
        end = match &bytes[end..] {
            [b'[' | b'(', ..] => group_length(bytes[end..].iter(), b"[(", b"])").map_or(bytes.len(), |n| end + n),
            [b'.', ..] => skip(end + 1, is_word),
            [b'-', b'>', ..] => skip(end + 2, is_word),
            _ => return end,
        };
    }
}

/// The start of the names, members and subscripts that end at `end`.
fn operand_before(bytes: &[u8], mut end: usize) -> usize {
    loop {
        end -= match &bytes[..end] {
            [.., b']' | b')'] => group_length(bytes[..end].iter().rev(), b"])", b"[(").unwrap_or(end),
            [.., b'-', b'>'] | [.., b'+', b'+'] | [.., b'-', b'-'] => 2,
            [.., byte] if is_word(*byte) || *byte == b'.' => 1,
            _ => return end,
        };
    }
}

/// The length of the bracketed group that `bytes` starts with, if it is closed on this line.
fn group_length<'a>(mut bytes: impl Iterator<Item = &'a u8>, open: &[u8], close: &[u8]) -> Option<usize> {
    let mut depth = 0;
    let last = bytes.position(|byte| {
        depth += isize::from(open.contains(byte)) - isize::from(close.contains(byte));
        depth == 0
    })?;
    Some(last + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_widens_to_its_access() {
        for (line, expected) in [
            ("x = ^a[b[i] + 1] + 2;", "a[b[i] + 1]"),
            ("  pool.slot[n] ^= 1;", "pool.slot[n]"),
            ("if (c) m[i][j] ^*= 2;", "m[i][j]"),
            ("band[k - 1]^++;", "band[k - 1]"),
            ("  ^++a[i];", "++a[i]"),
            ("*p++ ^= 0;", "*p++"),
            ("return ^*(p + 1) * 2;", "*(p + 1)"),
            ("x = p->q.^len;", "p->q.len"),
            ("^memcpy(a, b, f(n));", "memcpy(a, b, f(n))"),
            ("^for (;;)", "for"),
            ("x = ^é[i +", "é[i +"),
            ("^{", "{"),
        ] {
            let text = line.replace('^', "");
            assert_eq!(&text[expression(&text, line.find('^').unwrap())], expected, "in {line}");
        }
    }
}
