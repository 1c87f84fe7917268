//! A nest in words: its loops, a line for each dependence, and the pass's remarks.

use crate::diagnostic::{Diagnostic, counted};
use crate::rule::Rule;
use crate::{Dependence, DependenceKind, Location, Nest, NestLoop, PassRun, RemarkKind, Site};

/// Dependences are quadratic in accesses. JSON has them all.
const LISTED_DEPENDENCES: usize = 40;

pub(crate) fn describe_nest(nest: &Nest) -> Diagnostic<'_> {
    let listed = nest.dependences.iter().take(LISTED_DEPENDENCES);
    let mut notes = Vec::from_iter(listed.map(|dependence| describe_dependence(nest, dependence)));
    if let more @ 1.. = nest.dependences.len() - notes.len() {
        notes.push(format!("and {more} more, which `--format json` lists"));
    }
    if !nest.overlaps.is_empty() {
        let pairs = Vec::from_iter(nest.overlaps.iter().map(|[first, second]| format!("`{first}` and `{second}`")));
        notes.push(format!("different pointers that may overlap: {}", pairs.join("; ")));
    }
    notes.extend(nest.incomplete.iter().map(|reason| format!("there may be other dependences: {reason}")));
    notes.extend(nest.budget_spent.then(|| "the budget is spent, so directions may be wider than they need be".into()));
    notes.extend(nest.pass.iter().flat_map(|pass| describe_pass(nest, pass)));

    let dependences = match nest.dependences.len() {
        0 if nest.incomplete.is_some() => "dependences that are not known".into(),
        0 if nest.overlaps.is_empty() => "no dependences in memory".into(),
        0 => "no dependences unless its pointers overlap".into(),
        count => counted(count, "possible dependence"),
    };
    let title = format!("nest of {} has {dependences}", counted(nest.loops.len(), "loop"));
    Diagnostic { notes, ..Diagnostic::new(Rule::Nest, &nest.location, &nest.function, title) }
}

/// "flow (1, -1) over `i`, `j`: `a[i][j]` at 4:15, then `a[i - 1][j + 1]` at 4:17"
fn describe_dependence(nest: &Nest, dependence: &Dependence) -> String {
    let kind = match dependence.kind {
        DependenceKind::Flow => "flow",
        DependenceKind::Anti => "anti",
        DependenceKind::Output => "output",
    };
    let directions = Vec::from_iter(dependence.directions.iter().map(ToString::to_string)).join(", ");
    let loops = dependence.loops.iter().filter_map(|&index| Some(name_loop(nest.loops.get(index)?, index)));
    let [source, sink] = [&dependence.source, &dependence.sink].map(|Site { location, object, .. }| {
        object.as_ref().map_or("an access".into(), |object| format!("`{object}`")) + &at(nest, location)
    });
    format!("{kind} ({directions}) over {}: {source}, then {sink}", Vec::from_iter(loops).join(", "))
}

fn name_loop(inner: &NestLoop, index: usize) -> String {
    match (&inner.counter, inner.location.line) {
        (Some(counter), _) => format!("`{counter}`"),
        (None, 0) => format!("loop {}", index + 1),
        (None, line) => format!("the loop on line {line}"),
    }
}

fn describe_pass(nest: &Nest, PassRun { level, failure, remarks }: &PassRun) -> Vec<String> {
    if let Some(cause) = failure {
        return vec![format!("what the pass does with {level} is not known: {cause}")];
    }
    if remarks.is_empty() {
        return vec![format!("with {level} the pass makes no remark on this nest")];
    }
    let describe = remarks.iter().map(|remark| {
        let kind = if remark.kind == RemarkKind::Passed { "passed" } else { "missed" };
        let copy = remark.inlined_into.as_ref().map(|symbol| format!(", inlined into `{symbol}`")).unwrap_or_default();
        format!("with {level}, {kind} {}{}{copy}: {}", remark.name, at(nest, &remark.location), remark.message)
    });
    describe.collect()
}

/// " at 4:15", with the file if it is not the nest's.
fn at(nest: &Nest, Location { file, line, column }: &Location) -> String {
    match line {
        0 => String::new(),
        _ if *file == nest.location.file => format!(" at {line}:{column}"),
        _ => format!(" at {file}:{line}:{column}"),
    }
}
