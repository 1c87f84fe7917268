//! One self-contained HTML page.
//!
//! Findings and sources travel as JSON, and the page's script builds the view of one file at a time, so a large
//! project opens at once. The script makes text nodes only: nothing from a user's files is ever parsed as markup.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::diagnostic::{Diagnostic, describe_note, diagnostics, ranked};
use crate::rule::{Acceptance, Totals};
use crate::warning::describe_group;
use crate::{Report, Sources};

/// Every finding in its source, with filters and totals by file.
pub fn render(report: &Report, sources: &Sources) -> String {
    // With no `<` the data cannot close its element.
    let data = data(report, sources).to_string().replace('<', "\\u003c");
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    format!(include_str!("page.html"), style = style, data = data, script = script)
}

fn data(report: &Report, sources: &Sources) -> Value {
    let diagnostics = ranked(diagnostics(report));
    let mut findings = BTreeMap::<&str, Vec<Value>>::new();
    for diagnostic in &diagnostics {
        findings.entry(&diagnostic.location.file).or_default().push(finding(diagnostic, sources));
        // A file with nothing but a call that leads to a finding can be visited too.
        for (place, _) in &diagnostic.related {
            findings.entry(&place.file).or_default();
        }
    }
    let mut totals = Totals::grouped(report, |file| file);
    let files = findings.into_iter().map(|(name, findings)| {
        json!({
            "name": name,
            "totals": totals.remove(name).unwrap_or_default(),
            "lines": Value::from_iter(sources.lines(name).iter().map(|line| line.text.as_str())),
            "findings": findings,
        })
    });
    let groups = diagnostics.chunk_by(Diagnostic::shares_cause).filter(|group| group[0].group().is_some());
    let groups =
        groups.map(|group| json!({ "file": group[0].location.file, "others": describe_group(&group[0], &group[1..]) }));
    let notes = report.notes.iter().map(|note| json!({ "file": note.file, "message": describe_note(note.kind) }));
    json!({
        "totals": Totals::of(report),
        "files": Value::from_iter(files),
        "groups": Value::from_iter(groups),
        "baseline": report.baseline,
        "notes": Value::from_iter(notes),
        "failures": report.failures,
    })
}

fn finding(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let related = diagnostic.related.iter().map(|(at, text)| json!({ "file": at.file, "line": at.line, "text": text }));
    json!({
        "kind": diagnostic.acceptance().map_or(diagnostic.rule.id(), Acceptance::word),
        "group": diagnostic.group(),
        "line": diagnostic.location.line,
        "span": sources.excerpt(diagnostic.location).map(|excerpt| excerpt.utf16_span()),
        "function": diagnostic.function,
        "title": diagnostic.title,
        "details": Vec::from_iter(diagnostic.details()),
        "related": Value::from_iter(related),
    })
}
