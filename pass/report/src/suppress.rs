//! Comments that accept a finding: `// octalias: ignore`, or `// octalias: ignore(table)` for one object.
//!
//! A comment applies to its own line, or to the next if it stands alone.

use crate::rule::Rule;
use crate::{Access, Report, Sources};

/// Marks the overruns and possible overruns that a comment accepts, at the access or at a call that leads to it.
pub fn apply_suppressions(report: &mut Report, sources: &Sources) {
    for access in &mut report.accesses {
        access.suppressed = Rule::of_access(access) <= Rule::PossibleOverrun && is_accepted(access, sources);
    }
}

fn is_accepted(access: &Access, sources: &Sources) -> bool {
    let mut places = [&access.location].into_iter().chain(access.calls.iter().map(|call| &call.location));
    places.any(|place| {
        let text = |number| sources.line(&place.file, number).map(|line| line.text.trim_start());
        let above = text(place.line.saturating_sub(1)).filter(|line| is_only_comment(line));
        text(place.line).into_iter().chain(above).any(|line| accepts(line, access.object.as_deref()))
    })
}

fn is_only_comment(line: &str) -> bool {
    line.starts_with("//")
        || (line.starts_with("/*") && line.find("*/").is_some_and(|end| line[end + 2..].trim() == ""))
}

fn accepts(line: &str, object: Option<&str>) -> bool {
    comments(line).any(|comment| {
        let directive = comment.trim_start().strip_prefix("octalias:").map(str::trim_start);
        let Some(rest) = directive.and_then(|directive| directive.strip_prefix("ignore")) else { return false };
        match rest.strip_prefix('(') {
            Some(named) => named.split_once(')').is_some_and(|(name, _)| Some(name.trim()) == object),
            None => !rest.starts_with(|c: char| c.is_alphanumeric() || c == '-' || c == '_'),
        }
    })
}

/// The rest of the line after each `//` or `/*` that is not in a string.
fn comments(line: &str) -> impl Iterator<Item = &str> {
    let bytes = line.as_bytes();
    let (mut in_string, mut escaped) = (false, false);
    (0..bytes.len()).filter_map(move |at| {
        let is_character = bytes[..at].ends_with(b"'") && bytes[at + 1..].starts_with(b"'");
        in_string ^= bytes[at] == b'"' && !escaped && (in_string || !is_character);
        escaped = bytes[at] == b'\\' && !escaped;
        (!in_string && matches!(bytes[at..], [b'/', b'/' | b'*', ..])).then(|| &line[at + 2..])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_directive_in_a_comment_accepts() {
        for line in [
            "a[i] = 0; // octalias: ignore",
            "a[i] = '\"'; /*octalias:ignore*/",
            r#"a[i] = *"\""; // octalias: ignore -- the caller checks"#,
            "// octalias: ignore(a)",
        ] {
            assert!(accepts(line, Some("a")), "{line}");
        }
        for line in [
            r#"a[i] = *"// octalias: ignore";"#,
            "// octalias: ignore(b)",
            "// octalias: ignored",
            "// do not write octalias: ignore",
        ] {
            assert!(!accepts(line, Some("a")), "{line}");
        }
    }
}
