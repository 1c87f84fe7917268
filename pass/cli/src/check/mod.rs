//! `octalias check`: inputs become units, each unit a report, and the reports one document.

mod analyse;
mod baseline;
mod database;
mod file_names;
mod flags;
mod link;
mod openmp;
mod output;
mod pragmas;
mod remarks;
mod toolchain;
mod unit;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use anstream::{AutoStream, ColorChoice};
use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use octalias_options::Options;
use octalias_report::{Failure, IdleComment, Policy, Report, Sources, html, json, sarif, text};
use rayon::prelude::*;

use self::analyse::{Analyser, Pragmas};
use self::baseline::BaselineFile;
use self::file_names::FileNames;
use self::unit::Unit;
use crate::cli::{Check, Format};

pub fn run(check: &Check, options: &Options) -> Result<ExitCode> {
    crate::tool::enlarge_stack();
    let units = match &check.project {
        Some(project) => database::units(project, &check.files, &check.flags)?,
        None => check.files.iter().map(|file| Unit::given(file, &check.flags)).collect(),
    };
    let baseline_file = check.baseline.as_ref().or(check.write_baseline.as_ref()).map(|path| BaselineFile::new(path));
    let baseline = baseline_file.as_ref().filter(|_| check.baseline.is_some()).map(BaselineFile::read).transpose()?;
    ensure_nothing_is_lost(check, &units)?;
    let mut names = match check.format {
        Some(Format::Sarif) => FileNames::relative(&check.files),
        _ => FileNames::new(&check.files),
    };
    let (units, mut reports) = match check.whole_program {
        true => link::analyse_together(units, check, options)?,
        false => analyse_all(&units, check, options).map(|reports| (units, reports))?,
    };
    for (unit, report) in units.iter().zip(&mut reports) {
        names.rename(report, unit);
    }
    let mut report = Report::merged(reports);
    let sources = names.sources();
    for IdleComment { location, problem } in octalias_report::apply_suppressions(&mut report, &sources) {
        eprintln!("octalias: {}:{}: warning: this comment does nothing: {problem}", location.file, location.line);
    }
    for Failure { file, message } in &report.failures {
        eprintln!("octalias: {file}: {message}");
    }
    if let Some(file) = &baseline_file {
        let baseline = baseline.map_or_else(|| file.write(&report, &sources, &names), Ok)?;
        file.apply(&baseline, &mut report, &sources, &names);
    }
    octalias_report::group_warnings(&mut report);
    let policy = Policy { all: check.all, loops: check.loops, strict: check.strict };
    let document = render(&report, &sources, policy, check);
    match output_file(check) {
        Some(path) => {
            output::ensure_no_input(path, names.all().map(|(_, file)| file).chain(check.write_baseline.as_deref()))?;
            output::write_whole(path, document.as_bytes())?;
            let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            if check.format.is_none() && ["json", "sarif", "html"].contains(&extension.as_str()) {
                eprintln!("octalias: warning: {} has text in it; add `--format {extension}`", path.display());
            }
        }
        None => crate::print(document.as_bytes())?,
    }
    Ok(ExitCode::from(if report.failures.is_empty() { policy.fails(&report).into() } else { crate::TROUBLE }))
}

fn output_file(check: &Check) -> Option<&Path> {
    check.output.as_deref().filter(|path| path.as_os_str() != "-")
}

/// Refuses, before any work is done, to write over a file that the check reads.
fn ensure_nothing_is_lost(check: &Check, units: &[Unit]) -> Result<()> {
    let database = check.project.as_deref().map(database::path);
    let inputs = Vec::from_iter(units.iter().map(Unit::path).chain(database).chain(check.baseline.clone()));
    for path in output_file(check).into_iter().chain(check.write_baseline.as_deref()) {
        output::ensure_no_input(path, &inputs)?;
    }
    check.write_baseline.iter().try_for_each(|path| BaselineFile::new(path).ensure_replaceable())
}

/// One report for each unit, in their order. The report of a unit that fails says so.
fn analyse_all(units: &[Unit], check: &Check, options: &Options) -> Result<Vec<Report>> {
    let analyser = Analyser::new(units, &Options { nests: options.nests || check.nests, ..options.clone() })?;
    let progress = if units.len() > 1 { ProgressBar::new(units.len() as u64) } else { ProgressBar::hidden() };
    progress
        .set_style(ProgressStyle::with_template("Checking [{bar:30}] {pos}/{len} {wide_msg}")?.progress_chars("=> "));
    let shows_loops = check.all || check.loops || matches!(check.format, Some(Format::Json | Format::Html));
    let pragmas = if shows_loops { Pragmas::Tried } else { Pragmas::Omitted };
    let analyse = |unit: &Unit| {
        progress.set_message(unit.file.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let report = analyser.analyse(unit, &progress, pragmas).unwrap_or_else(|error| Report {
            failures: vec![Failure { file: String::new(), message: format!("{error:#}") }],
            ..Report::default()
        });
        progress.inc(1);
        report
    };
    let threads = check.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(units.len())).build()?;
    let reports = pool.install(|| units.par_iter().with_max_len(1).map(analyse).collect());
    progress.finish_and_clear();
    Ok(reports)
}

fn render(report: &Report, sources: &Sources, policy: Policy, check: &Check) -> String {
    match check.format.unwrap_or_default() {
        Format::Text => {
            let colour = output_file(check).is_none() && AutoStream::choice(&io::stdout()) != ColorChoice::Never;
            text::render(report, sources, policy, colour)
        }
        Format::Json => json::render(report),
        Format::Sarif => sarif::render(report, sources, policy),
        Format::Html => html::render(report, sources),
    }
}
