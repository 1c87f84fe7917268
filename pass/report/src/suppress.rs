//! Comments that accept a finding: `// octalias: ignore`, or `// octalias: ignore(a, b)` for some objects.
//!
//! A comment applies to its own line. One that stands alone applies to the next line that is not a comment.

use std::collections::BTreeMap;

use crate::rule::Rule;
use crate::source::Line;
use crate::{Location, Report, Sources};

const MARK: &str = "octalias:";

/// A comment that is addressed to octalias, and has no effect.
#[derive(Debug, PartialEq, Eq)]
pub struct IdleComment {
    pub location: Location,
    pub problem: String,
}

struct Directive<'s> {
    /// Where it is written, and the line that it is about.
    line: u32,
    target: u32,
    /// What follows the mark.
    text: &'s str,
}

/// Marks the overruns and possible overruns that a comment accepts, at the access or at a call that leads to it.
pub fn apply_suppressions(report: &mut Report, sources: &Sources) -> Vec<IdleComment> {
    // Each thing that a directive names, or `None` for everything, and whether that has been met.
    let mut wanted = BTreeMap::<(String, u32), Vec<(u32, Option<&str>, bool)>>::new();
    let mut idle = Vec::new();
    let mut complain = |file: &str, line, problem| {
        idle.push(IdleComment { location: Location { file: file.into(), line, column: 0 }, problem })
    };
    for (file, lines) in sources.files().filter(|(_, lines)| lines.iter().any(|line| line.text.contains(MARK))) {
        for Directive { line, target, text } in directives(lines) {
            match objects(text) {
                Some(objects) => wanted
                    .entry((file.into(), target))
                    .or_default()
                    .extend(objects.into_iter().map(|it| (line, it, false))),
                None => complain(file, line, format!("only `ignore` or `ignore(NAME, ...)` may follow `{MARK}`")),
            }
        }
    }
    for access in &mut report.accesses {
        access.suppressed = false;
        let is_alarm = Rule::of_access(access) <= Rule::PossibleOverrun;
        for place in
            [&access.location].into_iter().chain(access.calls.iter().map(|call| &call.location)).filter(|_| is_alarm)
        {
            for (_, object, is_met) in wanted.get_mut(&(place.file.clone(), place.line)).into_iter().flatten() {
                let matches = object.is_none_or(|object| Some(object) == access.object.as_deref());
                *is_met |= matches;
                access.suppressed |= matches;
            }
        }
    }
    let has_failed = |file: &str| report.failures.iter().any(|failure| failure.file == file);
    for ((file, target), named) in wanted.into_iter().filter(|((file, _), _)| !has_failed(file)) {
        for (line, object, _) in named.into_iter().filter(|named| !named.2) {
            let of = object.map(|object| format!(" of `{object}`")).unwrap_or_default();
            complain(&file, line, format!("line {target} has no overrun or possible overrun{of} to ignore"));
        }
    }
    idle.sort_by(|a, b| a.location.cmp(&b.location));
    idle
}

/// The objects that a directive names, or one `None` for all. It gives nothing if it is malformed.
fn objects(directive: &str) -> Option<Vec<Option<&str>>> {
    let rest = directive.trim_start().strip_prefix("ignore")?;
    let Some(list) = rest.strip_prefix('(') else {
        return (!rest.starts_with(|c: char| c.is_alphanumeric() || c == '-' || c == '_')).then(|| vec![None]);
    };
    // A name may have brackets and commas of its own, as `row(i, j)` does.
    let (mut names, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, character) in list.char_indices() {
        if depth == 0 && ",)".contains(character) {
            names.push(Some(Some(list[start..at].trim()).filter(|name| !name.is_empty())?));
            start = at + 1;
        }
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        if depth < 0 {
            return Some(names);
        }
    }
    None
}

/// The directives of a file: each starts a comment, or a line of one.
fn directives(lines: &[Line]) -> Vec<Directive<'_>> {
    let (mut found, mut waiting, mut in_comment) = (Vec::new(), Vec::new(), false);
    for (number, line) in (1..).zip(lines) {
        let is_blank = !in_comment && line.text.trim().is_empty();
        let (has_code, comments) = scan(&line.text, &mut in_comment);
        let texts =
            comments.into_iter().filter_map(|it| it.trim_start_matches([' ', '\t', '*', '/', '!']).strip_prefix(MARK));
        waiting.extend(texts.map(|text| (number, text)));
        if has_code || is_blank || number as usize == lines.len() {
            found.extend(waiting.drain(..).map(|(line, text)| Directive { line, target: number, text }));
        }
    }
    found
}

/// Whether a line has code, and the text of its comments. `in_comment` is carried from line to line.
fn scan<'s>(mut rest: &'s str, in_comment: &mut bool) -> (bool, Vec<&'s str>) {
    let (mut has_code, mut comments) = (false, Vec::new());
    while let Some(first) = rest.chars().next() {
        if *in_comment {
            let (comment, after) =
                rest.split_once("*/").map_or((rest, None), |(comment, after)| (comment, Some(after)));
            comments.push(comment);
            (*in_comment, rest) = (after.is_none(), after.unwrap_or_default());
        } else if let Some(comment) = rest.strip_prefix("//") {
            comments.push(comment);
            break;
        } else if let Some(after) = rest.strip_prefix("/*") {
            (*in_comment, rest) = (true, after);
        } else {
            has_code |= !first.is_whitespace();
            rest = &rest[literal_length(rest).unwrap_or(first.len_utf8())..];
        }
    }
    (has_code, comments)
}

/// Of the string, character or number that `text` starts with. A number may have `'` between its digits.
fn literal_length(text: &str) -> Option<usize> {
    let (quote, mut escaped) = (text.chars().next()?, false);
    if quote.is_ascii_digit() {
        let is_part = |(at, c): &(usize, char)| {
            c.is_ascii_alphanumeric() || (*c == '\'' && text[at + 1..].starts_with(|c: char| c.is_ascii_hexdigit()))
        };
        return text.char_indices().find(|found| !is_part(found)).map(|found| found.0);
    }
    let ends = |character| {
        let is_end = character == quote && !escaped;
        escaped = character == '\\' && !escaped;
        is_end
    };
    Some("\"'".contains(quote).then(|| text[1..].find(ends))?? + 2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Access, AccessVerdict};

    /// Whether an overrun of `a` on the line with `a[i]` is accepted, and how many comments are idle.
    fn outcome(text: &str) -> (bool, usize) {
        let mut sources = Sources::default();
        sources.insert("a.c".into(), text.as_bytes());
        let line = text.lines().position(|line| line.contains("a[i]")).unwrap() as u32 + 1;
        let location = Location { file: "a.c".into(), line, column: 1 };
        let access = Access { location, verdict: AccessVerdict::Unsafe, object: Some("a".into()), ..Access::default() };
        let mut report = Report { accesses: vec![access], ..Report::default() };
        let idle = apply_suppressions(&mut report, &sources);
        (report.accesses[0].suppressed, idle.len())
    }

    #[test]
    fn the_directive_in_a_comment_accepts() {
        for text in [
            "a[i] = 0; // octalias: ignore",
            "a[i] = '\"'; /*octalias:ignore*/",
            r#"a[i] = *"\""; // octalias: ignore -- the caller checks"#,
            "a[i] = 1'000; // octalias: ignore, it's small",
            "// octalias: ignore(a)\na[i]",
            "// octalias: ignore\n// because\n/* and */\na[i]",
            "/* octalias: ignore\n\n   because */\na[i]",
            "/**\n * Because.\n * octalias: ignore( a )\n */ a[i]",
            "a[i]; /* octalias: ignore\n because */\nb;",
        ] {
            assert_eq!(outcome(text), (true, 0), "{text}");
        }
        assert_eq!(outcome("a[i] // octalias: ignore(f(b, c), a)"), (true, 1));
    }

    #[test]
    fn one_that_does_nothing_is_named() {
        for text in [
            "a[i] // octalias: ignore(b)",
            "a[i] // octalias: ignore(a",
            "a[i] // octalias: ignore()",
            "a[i] // octalias: ignored",
            "b; // octalias: ignore\na[i]",
            "// octalias: ignore\n\na[i]",
            "a[i]\n// octalias: ignore",
        ] {
            assert_eq!(outcome(text), (false, 1), "{text}");
        }
        for text in [r#"a[i] = *"// octalias: ignore";"#, "a[i] // do not write octalias: ignore"] {
            assert_eq!(outcome(text), (false, 0), "{text}");
        }
    }
}
