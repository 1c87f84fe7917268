//! Analysing one unit: clang pipes unoptimised IR into opt, where the plugin prints its findings.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, bail, ensure};
use indicatif::ProgressBar;
use octalias_options::{Options, VARIABLE};
use octalias_report::{NoteKind, Report, json};
use rustix::process::Signal;

use super::remarks::Recorded;
use super::unit::{Language, Unit};
use super::{flags, openmp, pragmas, remarks};
use crate::tuning::TOOL_STACK_BYTES;
use crate::{plugin, tool};

const REPORT_PASS: &str = "octalias-report";

/// What becomes of the OpenMP pragmas that the plugin suggests for a source file.
#[derive(Clone, Copy)]
pub enum Pragmas {
    /// Those that compile are kept.
    Tried,
    /// No loop is shown, so they are not worth the time.
    Omitted,
}

pub struct Analyser {
    /// Absent if every unit is IR already.
    pub clang: Option<PathBuf>,
    opt: PathBuf,
    plugin: PathBuf,
    options: String,
}

impl Analyser {
    pub fn new(units: &[Unit], options: &Options) -> Result<Self> {
        let compiles = units.iter().any(|unit| unit.language() != Some(Language::Ir));
        Ok(Self {
            clang: compiles.then(|| tool::CLANG.find()).transpose()?,
            opt: tool::OPT.find()?,
            plugin: plugin::path()?,
            options: options.to_string(),
        })
    }

    /// The findings of a unit. Whatever else the plugin says, such as statistics, is shown above `progress`.
    pub fn analyse(&self, unit: &Unit, progress: &ProgressBar, pragmas: Pragmas) -> Result<Report> {
        let (file, language) = unit.open()?;
        let (clang, mut flags) =
            (self.clang.as_ref().filter(|_| language != Language::Ir), flags::for_check(&unit.flags));
        let output = match clang {
            Some(clang) => self.run_on_source(clang, unit, &mut flags)?,
            None => self.run_on_ir(file, unit)?,
        };
        let said = String::from_utf8_lossy(&output.stderr);
        ensure!(
            output.status.signal() != Some(Signal::SEGV.as_raw()) || said.contains("Running pass"),
            "LLVM crashed while reading it: it is damaged, or its types, constants or debug info nest too deep for the \
             limit of {} MiB of stack",
            TOOL_STACK_BYTES >> 20
        );
        ensure!(output.status.success(), "the analysis failed ({}):\n{}", output.status, said.trim_end());
        if !said.is_empty() {
            progress.suspend(|| eprint!("{said}"));
        }
        let mut report = json::parse(&output.stdout).context("the plugin's findings cannot be read")?;
        if let Some((clang, mut flags)) = clang.zip(openmp::serial_flags(&report, &flags))
            && let Ok(serial) = self.run_on_source(clang, unit, &mut flags)
        {
            openmp::add_serial_overruns(&mut report, json::parse(&serial.stdout).unwrap_or_default());
        }
        openmp::name_regions(&mut report);
        report.notes.retain(|note| language == Language::Ir || note.kind != NoteKind::Optimised);
        match (clang, pragmas) {
            (Some(clang), Pragmas::Tried) => {
                pragmas::keep_valid(&mut report.loops, unit, |more| compiler(clang, unit, &flags, more))
            }
            (_, Pragmas::Omitted) => report.loops.iter_mut().for_each(|found| found.pragma = None),
            (None, Pragmas::Tried) => {}
        }
        if !report.nests.is_empty() {
            let level = flags::optimising_level(&unit.flags);
            remarks::attach(&mut report.nests, unit, &level, self.optimise(clang, unit, &level));
        }
        Ok(report)
    }

    /// The remarks of the pass in an optimised compile: by clang, or without it by opt.
    fn optimise(&self, clang: Option<&PathBuf>, unit: &Unit, level: &str) -> Result<Vec<Recorded>> {
        ensure!(unit.path().is_file(), "the input cannot be read twice");
        let folder = tempfile::tempdir().context("no folder can be made for its remarks")?;
        let record = std::path::absolute(folder.path().join("remarks.yaml"))?;
        let mut flags = flags::for_remarks(&unit.flags);
        loop {
            let mut command = match clang {
                Some(clang) => {
                    let more = vec![
                        tool::flag("-fpass-plugin=", &self.plugin),
                        tool::flag("-foptimization-record-file=", &record),
                        "-fsave-optimization-record=yaml".into(),
                        "-foptimization-record-passes=octalias".into(),
                    ];
                    compiler(clang, unit, &flags, more)
                }
                None => self.ir_optimiser(unit, level, &record)?,
            };
            command.env(VARIABLE, &self.options).stdout(Stdio::null());
            let output = command.output().with_context(|| tool::cannot_run(&command))?;
            if output.status.success() {
                let record = fs::read(&record).context("the optimised compile left no remarks")?;
                return remarks::parse(&String::from_utf8_lossy(&record));
            }
            let (complaints, count) = (String::from_utf8_lossy(&output.stderr), flags.len());
            flags.retain(|flag| !(unit.foreign_flags && flags::is_rejected(flag, &complaints)));
            if flags.len() == count {
                let cause = complaints.lines().find(|line| line.contains("error")).or(complaints.lines().next());
                bail!("the optimised compile failed: {}", cause.map_or(output.status.to_string(), String::from));
            }
        }
    }

    fn ir_optimiser(&self, unit: &Unit, level: &str, record: &Path) -> Result<Command> {
        let pipeline = match level {
            "-O1" | "-O2" | "-Os" | "-Oz" => &level[1..],
            "-Og" => "O1",
            _ => "O3",
        };
        let mut opt = self.opt(past_byte_order_mark(File::open(unit.path())?)?, &format!("default<{pipeline}>"));
        opt.arg(tool::flag("-pass-remarks-output=", record)).arg("-pass-remarks-filter=octalias");
        Ok(opt)
    }

    fn opt(&self, input: impl Into<Stdio>, passes: &str) -> Command {
        let mut opt = Command::new(&self.opt);
        opt.arg(tool::flag("-load-pass-plugin=", &self.plugin)).args([&format!("-passes={passes}"), "-disable-output"]);
        // Huge pages save a fifth of the time on a large module.
        opt.env("GLIBC_TUNABLES", std::env::var_os("GLIBC_TUNABLES").unwrap_or("glibc.malloc.hugetlb=1".into()));
        opt.env(VARIABLE, &self.options).stdin(input).stdout(Stdio::piped()).stderr(Stdio::piped());
        opt
    }

    fn run_on_ir(&self, file: File, unit: &Unit) -> Result<Output> {
        let mut opt = self.opt(past_byte_order_mark(file)?, REPORT_PASS);
        let output = opt.output().with_context(|| tool::cannot_run(&opt))?;
        let said = String::from_utf8_lossy(&output.stderr);
        if !output.status.success() && (said.contains("<stdin>") || said.contains("input module is broken")) {
            let said = said.replace(&format!("{}: ", self.opt.display()), "").replace("-: error:", "error:");
            bail!("is not valid LLVM IR:\n{}", said.replace("<stdin>", &unit.file.to_string_lossy()).trim_end());
        }
        Ok(output)
    }

    /// Leaves in `flags` those with which the unit compiled.
    fn run_on_source(&self, clang: &Path, unit: &Unit, flags: &mut Vec<String>) -> Result<Output> {
        loop {
            let (compiled, analysed) = self.pipe(&mut compiler(clang, unit, flags, Vec::new()))?;
            let complaints = String::from_utf8_lossy(&compiled.stderr);
            // If opt dies, clang fails in silence on the broken pipe.
            if compiled.status.success() || (complaints.is_empty() && !analysed.status.success()) {
                return Ok(analysed);
            }
            let count = flags.len();
            flags.retain(|flag| !(unit.foreign_flags && flags::is_rejected(flag, &complaints)));
            ensure!(flags.len() < count, "does not compile:\n{}", complaints.trim_end());
        }
    }

    /// Runs both tools at once, so that opt starts up while clang works.
    fn pipe(&self, clang: &mut Command) -> Result<(Output, Output)> {
        let mut compiling = clang.spawn().with_context(|| tool::cannot_run(clang))?;
        let mut opt = self.opt(compiling.stdout.take().context("clang has no output")?, REPORT_PASS);
        let analysing = opt.spawn().with_context(|| tool::cannot_run(&opt));
        // The command holds the pipe open, and clang would wait on it for ever if opt has gone.
        drop(opt);
        Ok((compiling.wait_with_output()?, analysing?.wait_with_output()?))
    }
}

/// LLVM's parser does not know the mark.
pub fn past_byte_order_mark(mut file: File) -> Result<File> {
    let mut start = [0; 3];
    if file.metadata()?.is_file() && (file.read_exact(&mut start).is_err() || start != *b"\xef\xbb\xbf") {
        file.rewind()?;
    }
    Ok(file)
}

pub fn compiler(clang: &Path, unit: &Unit, flags: &[String], more: Vec<OsString>) -> Command {
    let mut command = Command::new(clang);
    command.current_dir(&unit.directory).args(flags).args(more).args(["-o", "-"]);
    match unit.language() {
        // Its inline functions are there for others to call.
        Some(Language::Header(language)) => _ = command.args(["-femit-all-decls", "-x", language]),
        Some(Language::Module) => _ = command.args(["-x", "c++"]),
        _ => {}
    }
    let looks_like_flag = unit.file.to_string_lossy().starts_with(['-', '@']);
    command.arg(Path::new(if looks_like_flag { "." } else { "" }).join(&unit.file));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}
