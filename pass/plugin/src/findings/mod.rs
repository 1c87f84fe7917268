//! The `octalias-report` pass: a verdict on each access and loop of a module, as JSON on standard output.
//!
//! It reads the program before optimisation, with only its local variables promoted, because an optimiser deletes the
//! very overruns that the report should show.

mod accesses;
mod causes;
mod copies;
mod describe;
mod interface;
mod loops;
mod names;

use std::io::Write;

use octalias_findings::{Failure, Note, NoteKind, Report, json};
use octalias_options::Options;

use self::copies::Copies;
use self::loops::Statements;
use self::names::{Names, place};
use crate::config::config;
use crate::containment::contain;
use crate::limits::Size;
use crate::llvm::{Function, Host, Module};
use crate::lower::Tables;
use crate::verify;

/// Where the headers of the system and of the compiler are.
const SYSTEM: [&str; 2] = ["/usr/include/", "/usr/lib/"];

pub fn print_report(host: Host, module: Module, options: &Options) {
    let document = json::render(&report(host, module, options, &mut Vec::new()));
    let mut out = std::io::stdout();
    if let Err(error) = out.write_all(document.as_bytes()).and_then(|()| out.flush()) {
        module.error(&format!("octalias: cannot write the report: {error}"));
    }
}

/// Adds to `claims` the verdicts that a run of the program could refute.
pub fn report(host: Host, module: Module, options: &Options, claims: &mut Vec<verify::Verdict>) -> Report {
    let functions: Vec<Function> = module.definitions().collect();
    match Size::of_largest(host, &functions) {
        Ok(size) => size.with_stack(|| judge(host, module, functions, options, claims)),
        // The verdicts in one function rest on what all the others write, so none can be left out.
        Err((function, excess)) => {
            let subject = function.map_or("it".into(), |function| format!("`{}`", Names::of_function(function)));
            let failure = Failure { file: String::new(), message: format!("is not analysed: {subject} {excess}") };
            Report { failures: vec![failure], ..Report::default() }
        }
    }
}

fn judge(
    host: Host,
    module: Module,
    functions: Vec<Function>,
    options: &Options,
    claims: &mut Vec<verify::Verdict>,
) -> Report {
    let mut copies = Copies::new(&functions);
    let report = copies.common();
    report.notes = notes(&functions);
    let headers = interface::internalise(module);
    interface::open_header(module);
    let statements = prepare(host, &functions);
    let mut tables = Tables::default();
    let (mut found, mut conflicts) = (Vec::new(), Vec::new());
    for &function in functions.iter().filter(|&&function| !is_system(function)) {
        let judge = || loops::report(host, function, &statements, &mut tables, config(options), claims, &mut conflicts);
        match contain(|| function.name(), judge) {
            Some(loops) => found.extend(loops),
            None => report.failures.push(Failure {
                file: String::new(),
                message: format!("internal error in the loops of function {}", function.name()),
            }),
        }
        if options.nests {
            match contain(
                || function.name(),
                || loops::nests(host, function, &statements, &mut tables, config(options)),
            ) {
                Some(nests) => report.nests.extend(nests),
                None => report.failures.push(Failure {
                    file: String::new(),
                    message: format!("internal error in the nests of function {}", function.name()),
                }),
            }
        }
    }
    let too_short =
        accesses::report(host, (&functions, &headers), &mut tables, config(options), &conflicts, &mut copies, claims);
    for (header, mut finding) in found {
        if too_short.contains(&header) {
            loops::withdraw_conflict(&mut finding);
        }
        copies.of(header.function()).loops.push(finding);
    }
    copies.merged()
}

fn notes(functions: &[Function]) -> Vec<Note> {
    let is_optimised = functions.iter().any(|function| function.is_optimised());
    let is_bare = !functions.is_empty() && functions.iter().all(|function| function.declaration().is_none());
    let kinds = [is_optimised.then_some(NoteKind::Optimised), is_bare.then_some(NoteKind::NoDebugInfo)];
    kinds.into_iter().flatten().map(|kind| Note { file: String::new(), kind }).collect()
}

/// Promotes the local variables. Gives the `for` statements, which can be read only before that.
fn prepare(host: Host, functions: &[Function]) -> Statements {
    for &function in functions {
        function.allow_optimisation();
        function.instructions().for_each(|instruction| _ = host.recognise_library(instruction));
    }
    let mut statements = Statements::default();
    for &function in functions {
        if !is_system(function) {
            statements.extend(contain(|| function.name(), || loops::statements(host, function)).unwrap_or_default());
        }
        host.promote_locals(function);
    }
    statements
}

fn is_system(function: Function) -> bool {
    let file = place(function.declaration().map(|declaration| declaration.1)).file;
    SYSTEM.iter().any(|folder| file.starts_with(folder)) || file.contains("/include/c++/")
}
