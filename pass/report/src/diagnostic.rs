//! Findings put into words, once for all the formats that people read.

use crate::group::priority;
use crate::nest::describe_nest;
use crate::rule::{Acceptance, Rule};
use crate::warning::explain;
use crate::{
    Access, AccessKind, Assumption, Carried, Extent, Location, Loop, NoteKind, Report, Requirement, Site, Unit,
};

/// One finding as it is told. Names in its sentences stand in backticks.
#[derive(Debug)]
pub(crate) struct Diagnostic<'r> {
    pub rule: Rule,
    pub location: &'r Location,
    pub function: &'r str,
    pub title: String,
    /// The evidence, shown at the location.
    pub label: Option<String>,
    /// Other places that take part.
    pub related: Vec<(&'r Location, String)>,
    pub notes: Vec<String>,
    /// What a warning depends on, unless its notes name that.
    pub cause: Option<String>,
    pub help: Option<String>,
    /// For an update, its write.
    pub access: Option<&'r Access>,
}

/// Every finding, in the order of the source. The read and the write of `a[i]++` are told as one.
pub(crate) fn diagnostics(report: &Report) -> Vec<Diagnostic<'_>> {
    let accesses = report.accesses.chunk_by(is_update).map(describe_access);
    let loops = report.loops.iter().map(describe_loop).chain(report.nests.iter().map(describe_nest));
    let mut all: Vec<_> = report.requirements.iter().map(describe_requirement).chain(loops).chain(accesses).collect();
    all.sort_by_key(|diagnostic| diagnostic.location);
    all
}

/// Overruns, then each group of warnings by its rank and with its most urgent first, then the rest.
pub(crate) fn ranked(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| {
        let is_alarm = diagnostic.rule <= Rule::PossibleOverrun && diagnostic.acceptance().is_none();
        let priority = diagnostic.group().and(diagnostic.access).map(priority);
        (!is_alarm, is_alarm.then_some((diagnostic.rule, diagnostic.group(), priority)))
    });
    diagnostics
}

pub(crate) fn describe_note(kind: NoteKind) -> &'static str {
    match kind {
        NoteKind::Optimised => "this IR is optimised, which may have hidden overruns",
        NoteKind::NoDebugInfo => "this IR has no debug info, so findings have no lines; compile it with -g",
    }
}

impl<'r> Diagnostic<'r> {
    pub fn new(rule: Rule, location: &'r Location, function: &'r str, title: String) -> Self {
        let (related, notes) = (Vec::new(), Vec::new());
        Self { rule, location, function, title, label: None, related, notes, cause: None, help: None, access: None }
    }

    pub fn acceptance(&self) -> Option<Acceptance> {
        Acceptance::of(self.access?)
    }

    pub fn group(&self) -> Option<usize> {
        self.access?.group
    }

    pub fn shares_cause(&self, other: &Self) -> bool {
        self.group().is_some() && self.group() == other.group()
    }

    /// What follows the title.
    pub fn details(&self) -> impl Iterator<Item = &String> {
        self.label.iter().chain(&self.notes).chain(&self.cause).chain(&self.help)
    }

    /// The title, the evidence and the advice as one paragraph.
    pub fn paragraph(&self) -> String {
        let parts = [&self.title].into_iter().chain(self.details());
        parts.map(String::as_str).collect::<Vec<_>>().join("; ")
    }
}

fn is_update(read: &Access, write: &Access) -> bool {
    (read.kind, write.kind) == (AccessKind::Read, AccessKind::Write)
        && read.location.line != 0
        && read.location == write.location
        && *read == Access { kind: AccessKind::Read, ..write.clone() }
}

/// Tells one access, or the two of an update.
fn describe_access(accesses: &[Access]) -> Diagnostic<'_> {
    let access = &accesses[accesses.len() - 1];
    let (noun, preposition) = match (accesses.len(), access.kind) {
        (1, AccessKind::Read) => ("read", "of"),
        (1, AccessKind::Write) => ("write", "to"),
        _ => ("update", "of"),
    };
    let object = access.object.as_ref().map(|object| format!(" {preposition} `{object}`")).unwrap_or_default();
    let via = access.via.as_ref().map(|function| format!(" by `{function}`")).unwrap_or_default();
    let rule = Rule::of_access(access);
    let predicate = match rule {
        Rule::Overrun => "is out of bounds",
        Rule::PossibleOverrun => "may be out of bounds",
        Rule::BudgetSpent => "is undecided: the budget is spent",
        Rule::Safe => "is in bounds",
        Rule::Unreachable => "is never reached",
        _ => "is undecided: the size is not known",
    };
    let calls = access.calls.iter();
    let mut diagnostic = Diagnostic {
        label: access.extent.as_ref().and_then(|extent| describe_extent(extent, access)),
        related: calls.map(|c| (&c.location, format!("when `{}` calls `{}` here", c.function, c.callee))).collect(),
        help: (rule == Rule::BudgetSpent).then(|| "`--options effort=high` raises the budget".into()),
        notes: access.assumes.iter().map(|&assumption| describe_assumption(assumption).into()).collect(),
        access: Some(access),
        ..Diagnostic::new(rule, &access.location, &access.function, format!("{noun}{object}{via} {predicate}"))
    };
    explain(&mut diagnostic, access);
    diagnostic
}

fn describe_assumption(assumption: Assumption) -> &'static str {
    match assumption {
        Assumption::PrivateStructs => {
            "assumes that code which cannot see a struct's definition neither makes nor writes one"
        }
        Assumption::Allocators => "assumes that a function pointer which is set to an allocator only ever holds one",
        Assumption::EffectiveTypes => "assumes that memory is read with the type that it was written with",
    }
}

/// "index `i` is between 0 and `n`; `a` holds `n` elements"
fn describe_extent(extent: &Extent, access: &Access) -> Option<String> {
    let noun = match extent.unit {
        Unit::Elements => "index",
        Unit::Bytes => "offset",
    };
    let range = match (extent.min.as_deref(), extent.max.as_deref()) {
        (Some(min), Some(max)) if min == max => Some(quoted(min)),
        (Some(min), Some(max)) => Some(format!("between {} and {}", quoted(min), quoted(max))),
        (Some(min), None) => Some(format!("at least {}", quoted(min))),
        (None, Some(max)) => Some(format!("at most {}", quoted(max))),
        (None, None) => None,
    };
    let position = match (extent.index.as_deref().map(quoted), range) {
        (Some(index), Some(range)) if index != range => Some(format!("{noun} {index} is {range}")),
        (_, Some(value)) => Some(format!("the {noun} is {value}")),
        (Some(index), None) if is_number(&index) => Some(format!("the {noun} is {index}")),
        (Some(index), None) => Some(format!("{noun} {index} has no known bound")),
        (None, None) => None,
    };
    let length = match (&extent.length, &extent.max_length) {
        (Some(length), _) => Some(format!("the length is {}", amount(length, extent.unit))),
        (_, Some(most)) => Some(format!("the length is at most {}", amount(most, extent.unit))),
        _ => (access.beyond.is_some() && extent.unit == Unit::Bytes).then(|| "the length has no known bound".into()),
    };
    let holder = access.object.as_deref().map_or("the object".into(), quoted);
    let size = extent.size.as_ref().map(|size| format!("{holder} holds {}", amount(size, extent.unit)));
    let clauses: Vec<_> = [position, length, size].into_iter().flatten().collect();
    (!clauses.is_empty()).then(|| clauses.join("; "))
}

fn describe_loop(found: &Loop) -> Diagnostic<'_> {
    let rule = Rule::of_loop(found);
    let title = match rule {
        Rule::ParallelLoop => "loop is parallel",
        Rule::DependentLoop => "loop carries a dependence",
        _ => "loop is not proved parallel",
    };
    let related = found.conflict.iter().flat_map(|conflict| {
        let (first, second) = (&conflict.first, &conflict.second);
        let when = match conflict.distance {
            Some(distance) => format!("touches the same memory {} later", counted(distance as usize, "iteration")),
            None => "may touch the same memory in another iteration".into(),
        };
        [(&first.location, describe_site(first)), (&second.location, format!("{} {when}", describe_site(second)))]
    });
    Diagnostic {
        label: found.reason.clone(),
        related: related.collect(),
        notes: found.carried.iter().map(describe_carried).collect(),
        help: found.pragma.as_ref().map(|pragma| format!("`{pragma}` is valid here")),
        ..Diagnostic::new(rule, &found.location, &found.function, title.into())
    }
}

fn describe_site(site: &Site) -> String {
    match (site.kind, &site.object) {
        (AccessKind::Read, Some(object)) => format!("this read of `{object}`"),
        (AccessKind::Write, Some(object)) => format!("this write to `{object}`"),
        (AccessKind::Read, None) => "this read".into(),
        (AccessKind::Write, None) => "this write".into(),
    }
}

fn describe_carried(Carried { name, reduction }: &Carried) -> String {
    match reduction {
        Some(operator) => format!("`{name}` is a reduction with `{operator}`"),
        None => format!("`{name}` is carried from one iteration to the next"),
    }
}

fn describe_requirement(requirement: &Requirement) -> Diagnostic<'_> {
    let Requirement { location, function, parameter, size, unit } = requirement;
    let title = format!("`{parameter}` must hold {} when `{function}` is called", amount(size, *unit));
    Diagnostic::new(Rule::Requirement, location, function, title)
}

fn is_number(expression: &str) -> bool {
    expression.parse::<i128>().is_ok()
}

fn quoted(expression: &str) -> String {
    if is_number(expression) { expression.into() } else { format!("`{expression}`") }
}

fn amount(expression: &str, unit: Unit) -> String {
    let noun = match unit {
        Unit::Elements => "element",
        Unit::Bytes => "byte",
    };
    format!("{} {noun}{}", quoted(expression), if expression == "1" { "" } else { "s" })
}

/// "1 loop", "2 accesses"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}
