//! Asks for the verdicts on accesses, and puts them in the program's own names.

use octalias_analysis::Config;
use octalias_analysis::bounds::{Checker, Ends, Extent, Finding, Missing, Need, Reason, Verdict};
use octalias_analysis::ir::program::Label;
use octalias_findings::{self as report, AccessReason, AccessVerdict, Beyond, Failure, Requirement, Unit};
use rustc_hash::FxHashSet;

use super::causes::Causes;
use super::copies::Copies;
use super::describe::{
    Conflict, Description, Escape, Labelled, PointerFlow, Questions, Regions, assumptions, pointer_flow, via,
};
use super::interface::PrivateHeaders;
use super::names::{Names, location, place};
use crate::containment::contain;
use crate::llvm::{Block, Function, Host, Reference, Value};
use crate::lower::{ProgramBuilder, Tables};
use crate::verify;

/// Adds the accesses and requirements of `functions`, which are all that their module defines. Gives the headers of
/// the loops that end before their conflict.
pub fn report(
    host: Host,
    (functions, headers): (&[Function], &PrivateHeaders),
    tables: &mut Tables,
    config: Config,
    conflicts: &[Conflict],
    copies: &mut Copies,
    claims: &mut Vec<verify::Verdict>,
) -> FxHashSet<Block> {
    let mut too_short = FxHashSet::default();
    let Some(&first) = functions.first() else { return too_short };
    let failure = |subject: &str| Failure { file: String::new(), message: format!("internal error in {subject}") };
    let checked = contain(
        || first.module().name(),
        || {
            let flow = pointer_flow(functions);
            let proved = proved_escapes(host, functions, tables, config, &flow);
            let (assumed, questions) = (flow.solve(|escape| proved.contains(escape)), Questions::Accesses(conflicts));
            let regions = Regions::new(host, functions, headers);
            let Description { builder: ProgramBuilder { program, .. }, labels, .. } =
                Description::new(host, functions, tables, config, &assumed, &regions, questions);
            let (routines, causes) = (program.routines.keys(), Causes::new(host, functions));
            let writer = Writer { names: Names::new(first), causes, labels: &|label| labels[label] };
            let namer = |label| writer.value(label).and_then(|value| writer.names.of(value));
            let checker = Checker::new(program, config, &namer);
            for (routine, &function) in routines.zip(functions) {
                let report = copies.of(function);
                let Some((findings, needs)) = contain(|| function.name(), || checker.check(routine)) else {
                    report.failures.push(failure(&format!("function {}", function.name())));
                    continue;
                };
                too_short.extend(findings.iter().filter_map(|(label, finding)| match labels[*label] {
                    Labelled::Conflict(header) if finding.verdict <= Verdict::Safe => Some(header),
                    _ => None,
                }));
                claims.extend(findings.iter().filter_map(|(label, finding)| claim(labels[*label], finding)));
                claims.extend(checker.ranges(routine).filter_map(|(label, values)| {
                    let load =
                        writer.value(label).filter(|it| it.is_simple_access() && it.ty().int_width().is_some())?;
                    (load.block().function() == function).then_some(verify::Verdict::Within(load, values))
                }));
                report
                    .accesses
                    .extend(findings.into_iter().filter_map(|(label, finding)| writer.access(label, finding)));
                report.requirements.extend(needs.into_iter().filter_map(|need| writer.requirement(function, need)));
            }
        },
    );
    copies.common().failures.extend(checked.is_none().then(|| failure("the bounds analysis")));
    too_short
}

/// The pointers to elements that are in bounds where they leave their function. None of the proofs rests on another.
fn proved_escapes(
    host: Host,
    functions: &[Function],
    tables: &mut Tables,
    config: Config,
    flow: &PointerFlow,
) -> FxHashSet<Escape> {
    let escapes = flow.open_escapes();
    if escapes.is_empty() {
        return FxHashSet::default();
    }
    let Description { builder: ProgramBuilder { program, .. }, labels, .. } = Description::new(
        host,
        functions,
        tables,
        config,
        &flow.solve(|_| false),
        &Regions::default(),
        Questions::Escapes(&escapes),
    );
    let (routines, checker) = (program.routines.keys(), Checker::new(program, config, &|_| None));
    let proved = |(label, finding): (Label, Finding)| match labels[label] {
        Labelled::Escape(escape) if finding.verdict <= Verdict::Safe => Some(escape),
        _ => None,
    };
    routines.flat_map(|routine| checker.check(routine).0).filter_map(proved).collect()
}

fn claim(access: Labelled, finding: &Finding) -> Option<verify::Verdict> {
    let Labelled::Access { instruction, kind, .. } = access else { return None };
    match finding.verdict {
        Verdict::Safe => Some(verify::Verdict::Safe(Reference::new(instruction, kind == report::AccessKind::Write))),
        Verdict::Unreachable => Some(verify::Verdict::Unreachable(instruction)),
        _ => None,
    }
}

struct Writer<'a> {
    names: Names,
    causes: Causes<'a>,
    labels: &'a dyn Fn(Label) -> Labelled,
}

impl Writer<'_> {
    fn value(&self, label: Label) -> Option<Value> {
        match (self.labels)(label) {
            Labelled::Value(value) => Some(value),
            _ => None,
        }
    }

    fn access(
        &self,
        label: Label,
        Finding { verdict, extent, missing, calls, premises }: Finding,
    ) -> Option<report::Access> {
        let Labelled::Access { instruction, pointer, kind } = (self.labels)(label) else { return None };
        let (verdict, reason) = match verdict {
            Verdict::Unreachable => (AccessVerdict::Unreachable, None),
            Verdict::Safe => (AccessVerdict::Safe, None),
            Verdict::Unknown(Reason::SizeNotKnown) => (AccessVerdict::Unknown, Some(AccessReason::SizeNotKnown)),
            Verdict::Unknown(Reason::BudgetSpent) => (AccessVerdict::Unknown, Some(AccessReason::BudgetSpent)),
            Verdict::Unknown(Reason::MayOverrun) => (AccessVerdict::Unknown, Some(AccessReason::MayOverrun)),
            Verdict::Unsafe => (AccessVerdict::Unsafe, None),
        };
        let object = extent.as_ref().and_then(|extent| match (self.labels)(extent.object?) {
            Labelled::Array { pointer, steps, size } => self.names.array(pointer, steps, size),
            Labelled::Row(start) => self.names.row(start),
            Labelled::FirstRow(start) => Some(format!("*{}", self.names.row(start)?)),
            Labelled::Escape(_) | Labelled::Conflict(_) => None,
            Labelled::Value(pointer) | Labelled::Access { pointer, .. } => self.names.object(pointer),
        });
        let extent = extent.filter(|extent| *extent != Extent { object: extent.object, ..Extent::default() });
        let extent = extent.map(|Extent { in_elements, index, min, max, length, max_length, size, .. }| {
            report::Extent { unit: unit(in_elements), index, min, max, length, max_length, size }
        });
        let access = report::Access {
            location: location(instruction),
            function: Names::of_function(instruction.block().function()),
            kind,
            verdict,
            reason,
            object: object.or_else(|| self.names.object(pointer.underlying_object())),
            via: via(instruction),
            extent,
            calls: calls.into_iter().filter_map(|label| call(self.value(label)?)).collect(),
            assumes: assumptions(premises),
            ..report::Access::default()
        };
        Some(match missing.filter(|_| reason == Some(AccessReason::MayOverrun)) {
            Some(missing) => self.explained(access, instruction, pointer, missing),
            None => access,
        })
    }

    /// A possible overrun, with what is missing and where that comes from.
    fn explained(
        &self,
        access: report::Access,
        instruction: Value,
        pointer: Value,
        missing: Missing,
    ) -> report::Access {
        let values = missing.values.iter().filter_map(|&label| self.value(label)).collect();
        let (cause, input) = self.causes.of(instruction, pointer, values);
        let beyond = match missing.ends {
            Ends::Start => Beyond::Start,
            Ends::End => Beyond::End,
            Ends::Either => Beyond::Either,
        };
        report::Access { beyond: Some(beyond), missing: missing.fact, cause, input, ..access }
    }

    fn requirement(&self, function: Function, Need { parameter, size, in_elements }: Need) -> Option<Requirement> {
        Some(Requirement {
            location: place(function.declaration().map(|declaration| declaration.1)),
            function: Names::of_function(function),
            parameter: self.names.of(self.value(parameter)?)?,
            size,
            unit: unit(in_elements),
        })
    }
}

fn call(call: Value) -> Option<report::Call> {
    let (function, callee) = (Names::of_function(call.block().function()), Names::of_function(call.callee()?));
    Some(report::Call { location: location(call), function, callee })
}

fn unit(in_elements: bool) -> Unit {
    if in_elements { Unit::Elements } else { Unit::Bytes }
}
