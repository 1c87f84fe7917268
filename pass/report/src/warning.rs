//! What is said of a possible overrun: the missing fact, the input that steers it, and the rest of its group.

use std::collections::{BTreeMap, BTreeSet};

use crate::diagnostic::{Diagnostic, counted};
use crate::{Access, Beyond, Cause, CauseKind, Input, InputKind};

/// The most files and objects, and the most lines for each, that the list of a group shows.
const LISTED_OBJECTS: usize = 8;
const LISTED_LINES: usize = 8;

pub(crate) fn explain<'r>(diagnostic: &mut Diagnostic<'r>, access: &'r Access) {
    diagnostic.notes.extend(describe_missing(access));
    if let Some(input) = &access.input {
        diagnostic.notes.push(describe_input(input));
        let is_elsewhere = (&input.location.file, input.location.line) != (&access.location.file, access.location.line);
        if input.kind != InputKind::Argument && input.location.line != 0 && is_elsewhere {
            diagnostic.related.push((&input.location, "the input is read here".into()));
        }
    }
    let is_news = |cause: &&Cause| {
        !diagnostic.notes.iter().any(|note| note.split(|c| " `".contains(c)).any(|word| word == cause.name))
    };
    let cause = access.cause.as_ref().filter(is_news);
    diagnostic.cause = cause.map(|cause| format!("it depends on {}", describe_cause(cause)));
}

fn describe_missing(access: &Access) -> Option<String> {
    let subject = if access.via.is_some() { "the access" } else { "the index" };
    Some(match (&access.missing, access.beyond?) {
        (Some(fact), _) => format!("missing fact: `{fact}`"),
        (None, Beyond::Start) => format!("missing fact: {subject} is not before the start"),
        (None, Beyond::End) => format!("missing fact: {subject} stops short of the end"),
        (None, Beyond::Either) => format!("missing fact: {subject} stays between the start and the end"),
    })
}

fn describe_input(Input { kind, name, checked, location }: &Input) -> String {
    let source = match kind {
        InputKind::External => format!("input from `{name}`"),
        InputKind::Buffer => format!("`{name}`, from a buffer that other code fills,"),
        InputKind::Argument => format!("the argument `{name}` at {}:{}", location.file, location.line),
    };
    format!("{source} gets here {}", if *checked { "past a test that is not proved to be enough" } else { "unchecked" })
}

fn describe_cause(Cause { kind, name, .. }: &Cause) -> String {
    match kind {
        CauseKind::Field | CauseKind::Memory => match without_subscript(name) {
            Some(array) => format!("the elements of `{array}`"),
            None => format!("the value of `{name}`"),
        },
        CauseKind::Parameter => format!("the parameter `{name}`"),
        CauseKind::Result => format!("the result of `{name}`"),
        CauseKind::Variable => format!("the variable `{name}`"),
    }
}

/// `a` for `a[b[i]]`.
fn without_subscript(name: &str) -> Option<&str> {
    let mut depth = 0;
    let start = name.ends_with(']').then_some(name)?.rfind(|c| {
        depth += i32::from(c == ']') - i32::from(c == '[');
        depth == 0
    })?;
    Some(&name[..start])
}

/// "3 more warnings depend on the parameter `n`", for the warnings of a group other than its first.
pub(crate) fn describe_group(first: &Diagnostic, others: &[Diagnostic]) -> String {
    let cause = first.access.and_then(|access| access.cause.as_ref());
    let shared = cause.map_or("the same object".into(), describe_cause);
    let verb = if others.len() == 1 { "depends" } else { "depend" };
    format!("{} {verb} on {shared}", counted(others.len(), "more warning"))
}

/// One line for each file and object: "`table` in a.c, lines 3, 7-9".
pub(crate) fn list_places(warnings: &[Diagnostic]) -> Vec<String> {
    let mut places = BTreeMap::<_, BTreeSet<u32>>::new();
    for Diagnostic { location, access, .. } in warnings {
        let object = access.and_then(|access| access.object.as_deref());
        places.entry((&location.file, object)).or_default().insert(location.line);
    }
    let described = places.into_iter().map(|((file, object), lines)| {
        let object = object.map(|object| format!("`{object}` in ")).unwrap_or_default();
        let lines = Vec::from_iter(lines.into_iter().filter(|&line| line != 0));
        let runs = lines.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        match lines.len() {
            0 => format!("{object}{file}"),
            1 => format!("{object}{file}, line {}", lines[0]),
            _ => format!("{object}{file}, lines {}", shortened(runs, LISTED_LINES).join(", ")),
        }
    });
    shortened(described, LISTED_OBJECTS)
}

fn shortened(items: impl Iterator<Item = String>, limit: usize) -> Vec<String> {
    let mut items: Vec<_> = items.collect();
    if items.len() > limit + 1 {
        let hidden = items.split_off(limit).len();
        items.push(format!("and {hidden} more, which `--all` lists"));
    }
    items
}
