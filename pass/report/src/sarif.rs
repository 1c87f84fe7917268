//! SARIF 2.1.0, for code-scanning services and editors.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::baseline::fingerprint;
use crate::diagnostic::{Diagnostic, describe_note, diagnostics, ranked};
use crate::rule::{Acceptance, Rule};
use crate::{Location, Policy, Report, Sources};

/// The findings that `policy` lists as results, the most urgent first, and notes and failures as notifications.
pub fn render(report: &Report, sources: &Sources, policy: Policy) -> String {
    let listed = ranked(diagnostics(report).into_iter().filter(|diagnostic| policy.lists(diagnostic.rule)).collect());
    let rules = listed.iter().map(|diagnostic| diagnostic.rule).collect::<BTreeSet<_>>().into_iter().map(|rule| {
        json!({
            "id": rule.id(),
            "shortDescription": message(rule.meaning()),
            "defaultConfiguration": { "level": Policy::default().severity(rule) },
        })
    });
    let notes = report.notes.iter().map(|note| notification("note", &note.file, describe_note(note.kind)));
    let failures = report.failures.iter().map(|failure| notification("error", &failure.file, &failure.message));
    let log = json!({
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": { "name": "octalias", "version": env!("CARGO_PKG_VERSION"), "rules": Value::from_iter(rules) },
            },
            "invocations": [{
                "executionSuccessful": report.failures.is_empty(),
                "toolExecutionNotifications": Value::from_iter(notes.chain(failures)),
            }],
            "columnKind": "utf16CodeUnits",
            "results": results(&listed, report, sources, policy),
        }],
    });
    format!("{log:#}\n")
}

/// Each result, with what places it among the others.
fn results(listed: &[Diagnostic], report: &Report, sources: &Sources, policy: Policy) -> Value {
    let groups = listed.iter().filter_map(Diagnostic::group).max().unwrap_or(0);
    let mut occurrences = BTreeMap::<_, usize>::new();
    let placed = listed.iter().map(|diagnostic| {
        let mut result = result(diagnostic, sources, policy);
        if let Some(group) = diagnostic.group() {
            // From 0 to 100, where higher is more urgent (section 3.27.25).
            result["rank"] = json!(100 * (groups + 1 - group) / (groups + 1));
            result["properties"] = json!({ "group": group });
        } else if diagnostic.rule == Rule::Overrun {
            result["rank"] = json!(100);
        }
        if let Some(identity) = diagnostic.access.and_then(|access| fingerprint(access, sources)) {
            let occurrence = occurrences.entry((&diagnostic.location.file, identity.clone())).or_default();
            *occurrence += 1;
            result["partialFingerprints"] = json!({ "octaliasAccess/v1": format!("{identity}:{occurrence}") });
            if report.baseline.is_some() {
                result["baselineState"] = json!(if diagnostic.acceptance().is_some() { "unchanged" } else { "new" });
            }
        }
        result
    });
    Value::from_iter(placed)
}

fn result(diagnostic: &Diagnostic, sources: &Sources, policy: Policy) -> Value {
    let related = diagnostic.related.iter().enumerate().map(|(id, (location, text))| {
        json!({ "id": id, "physicalLocation": physical_location(location, sources), "message": message(text) })
    });
    let suppression = diagnostic.acceptance().map(|acceptance| match acceptance {
        Acceptance::Comment => json!({ "kind": "inSource" }),
        Acceptance::Baseline => json!({ "kind": "external", "justification": "It is in the baseline." }),
    });
    json!({
        "ruleId": diagnostic.rule.id(),
        "level": policy.severity(diagnostic.rule),
        "message": message(&diagnostic.paragraph()),
        "locations": [{
            "physicalLocation": physical_location(diagnostic.location, sources),
            "logicalLocations": [{ "name": diagnostic.function, "kind": "function" }],
        }],
        "relatedLocations": Value::from_iter(related),
        "suppressions": Value::from_iter(suppression),
    })
}

fn notification(level: &str, file: &str, text: &str) -> Value {
    json!({
        "level": level,
        "message": message(text),
        "locations": [{ "physicalLocation": { "artifactLocation": { "uri": uri(file) } } }],
    })
}

/// Single braces would be placeholders (section 3.11.5).
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}") })
}

fn physical_location(location: &Location, sources: &Sources) -> Value {
    let mut physical = json!({ "artifactLocation": { "uri": uri(&location.file) } });
    if let Some(span) = sources.excerpt(location).map(|excerpt| excerpt.utf16_span()) {
        physical["region"] =
            json!({ "startLine": location.line, "startColumn": span.start + 1, "endColumn": span.end + 1 });
    } else if location.line > 0 {
        physical["region"] = json!({ "startLine": location.line });
    }
    physical
}

fn uri(path: &str) -> String {
    let mut uri = String::from(if path.starts_with('/') { "file://" } else { "" });
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
