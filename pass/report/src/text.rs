//! The text format: diagnostics in the style of rustc's, then a summary.

use annotate_snippets::{
    AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet, normalize_untrusted_str as printable,
};

use crate::diagnostic::{Diagnostic, counted, describe_note, diagnostics, ranked};
use crate::rule::{Rule, Severity, Totals};
use crate::warning::{describe_group, list_places};
use crate::{Comparison, Location, Policy, Report, Sources};

/// Related places up to this many lines from a finding share its excerpt.
const NEARBY: u32 = 40;

/// The findings that `policy` lists, and the totals of all. Failures are only counted.
///
/// A list of everything is in the order of the source. Otherwise one warning stands for its group.
pub fn render(report: &Report, sources: &Sources, policy: Policy, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut listed = diagnostics(report);
    if !policy.all {
        listed.retain(|diagnostic| policy.lists(diagnostic.rule) && diagnostic.acceptance().is_none());
        listed = ranked(listed);
    }
    let told_together = listed.chunk_by(|a, b| !policy.all && a.shares_cause(b));
    let findings = told_together.map(|all| groups(&all[0], &all[1..], sources, policy));
    let notes = report.notes.iter().map(|note| {
        vec![Group::with_title(Level::NOTE.primary_title(format!("{}: {}", note.file, describe_note(note.kind))))]
    });
    findings.chain(notes).map(|groups| renderer.render(&groups) + "\n\n").chain([summary(report)]).collect()
}

/// The finding with what is near it and the `others` that it stands for, then each related place that is further off.
fn groups(diagnostic: &Diagnostic, others: &[Diagnostic], sources: &Sources, policy: Policy) -> Vec<Group<'static>> {
    let Diagnostic { location, rule, .. } = *diagnostic;
    let level = diagnostic.acceptance().map(|acceptance| Level::NOTE.with_name(acceptance.word()));
    let level = level.unwrap_or(match policy.severity(rule) {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    });
    let has_text = |place| sources.excerpt(place).is_some();
    let (near, far): (Vec<_>, Vec<_>) = diagnostic.related.iter().partition(|(place, _)| {
        place.file == location.file && place.line.abs_diff(location.line) <= NEARBY && has_text(place)
    });
    let mut marks = vec![(location, diagnostic.label.as_deref())];
    marks.extend(near.iter().map(|(place, label)| (*place, Some(label.as_str()))));

    let title = level.primary_title(diagnostic.title.clone()).id(rule.id());
    let message = |level: Level<'static>, text: &str| level.message(printable(text));
    let mut first = title.element(excerpt(&marks, sources));
    if !has_text(location) {
        let labels = marks.iter().filter_map(|(_, label)| Some(message(Level::NOTE, (*label)?)));
        first = first.element(message(Level::NOTE, &format!("in `{}`", diagnostic.function))).elements(labels);
    }
    let rest_of_group = (!others.is_empty()).then(|| {
        let lines = [describe_group(diagnostic, others) + ":"].into_iter().chain(list_places(others));
        Level::NOTE.message(Vec::from_iter(lines.map(|line| printable(&line))).join("\n  "))
    });
    let first = first
        .elements(diagnostic.notes.iter().map(|note| message(Level::NOTE, note)))
        .elements(rest_of_group.or_else(|| Some(message(Level::NOTE, diagnostic.cause.as_ref()?))))
        .elements(diagnostic.help.iter().map(|help| message(Level::HELP, help)));
    let further = far.into_iter().map(|(place, label)| {
        let title = Level::NOTE.secondary_title(printable(label));
        title.element(excerpt(&[(place, None)], sources))
    });
    [first].into_iter().chain(further).collect()
}

/// The lines of one file with `marks` underlined, the first as the primary one; or just its place, without the text.
fn excerpt(marks: &[(&Location, Option<&str>)], sources: &Sources) -> Element<'static> {
    let primary = marks[0].0;
    let path = printable(&primary.file);
    if sources.excerpt(primary).is_none() {
        return match (primary.line as usize, primary.column as usize) {
            (0, _) => Origin::path(path),
            (line, 0) => Origin::path(path).line(line),
            (line, column) => Origin::path(path).line(line).char_column(column),
        }
        .into();
    }
    let lines = || marks.iter().map(|(place, _)| place.line as usize);
    let (first, last) = (lines().min().unwrap_or(1), lines().max().unwrap_or(1));
    let (mut text, mut starts) = (String::new(), Vec::new());
    for line in &sources.lines(&primary.file)[first - 1..last] {
        starts.push(text.len());
        text.extend([&line.text, "\n"]);
    }
    let annotations = marks.iter().enumerate().filter_map(|(position, (place, label))| {
        let (span, start) = (sources.excerpt(place)?.span, starts[place.line as usize - first]);
        let kind = if position == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        Some(kind.span(start + span.start..start + span.end).label(label.map(printable)))
    });
    Snippet::source(text).path(path).line_start(first).annotations(annotations).into()
}

fn summary(report: &Report) -> String {
    let totals = Totals::of(report);
    let line = |total: usize, noun: &str, parts: &[(usize, &str)]| {
        let parts: Vec<_> = parts.iter().filter(|part| part.0 > 0).map(|(n, what)| format!("{n} {what}")).collect();
        format!("{}{}{}\n", counted(total, noun), if total == 0 { "" } else { ": " }, parts.join(", "))
    };
    let accesses = [
        (totals.count(Rule::Overrun), "out of bounds"),
        (totals.count(Rule::PossibleOverrun), "possibly out of bounds"),
        (totals.suppressed, "suppressed"),
        (totals.baselined, "in the baseline"),
        (totals.count(Rule::Safe), "safe"),
        (totals.count(Rule::Unreachable), "unreachable"),
        (totals.count(Rule::UnknownSize), "of unknown size"),
        (totals.count(Rule::BudgetSpent), "over budget"),
    ];
    let loops = [
        (totals.count(Rule::ParallelLoop), "parallel"),
        (totals.count(Rule::DependentLoop), "dependent"),
        (totals.count(Rule::UnknownLoop), "unknown"),
    ];
    let mut summary = line(report.accesses.len(), "access", &accesses) + &line(report.loops.len(), "loop", &loops);
    let warnings = diagnostics(report).iter().filter(|diagnostic| diagnostic.group().is_some()).count();
    if let Some(groups) = report.accesses.iter().filter_map(|access| access.group).max().filter(|&n| n < warnings) {
        summary += &format!("{} with {}\n", counted(warnings, "warning"), counted(groups, "cause"));
    }
    if let Some(Comparison { new, gone }) = report.baseline {
        let advice = if gone > 0 { "; --write-baseline drops those" } else { "" };
        summary += &format!("since the baseline: {new} new, {gone} gone{advice}\n");
    }
    let failed_files = report.failures.chunk_by(|a, b| a.file == b.file).count();
    if failed_files > 0 {
        summary += &format!("{} could not be analysed\n", counted(failed_files, "file"));
    }
    summary
}
