//! Builds cases together, runs them, and sets what they print against what they should.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::build::{Build, Plugin, RECORDS};
use super::case::Case;
use crate::program::print;
use crate::tools::Bench;

pub const DRIVER: &str = include_str!("driver.c");

/// A compiler that takes longer than the sum of these has hung.
const PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE_PER_CASE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy)]
pub struct Trial<'t> {
    pub build: &'t Build,
    pub bench: &'t Bench,
    /// The compiled `driver.c`.
    pub driver: &'t Path,
}

/// A run that printed something other than its outcome.
pub struct Mismatch {
    pub case: usize,
    pub run: usize,
    pub found: String,
}

#[derive(Default)]
pub struct Findings {
    pub mismatches: Vec<Mismatch>,
    /// What the compilers and the programs wrote to standard error.
    pub messages: String,
    /// The name of each remark, if the build records them.
    pub remark_names: Vec<String>,
}

impl Trial<'_> {
    /// The name and the text of each file that the commands and the driver read, and of what the driver should print.
    pub fn files(&self, cases: &[Case]) -> [(&'static str, String); 4] {
        let language = self.build.language();
        let (prelude_name, prelude) = print::prelude(language);
        let outcomes = cases.iter().flat_map(Case::outcomes).map(|outcome| format!("{outcome}\n"));
        [
            (prelude_name, prelude.into()),
            (self.build.source_name(), print::file(language, cases.iter().map(Case::source))),
            ("inputs", cases.iter().map(Case::driver_input).collect()),
            ("expected", outcomes.collect()),
        ]
    }

    /// Fails if a compiler does: by a crash, a hang, invalid IR or an internal error of the plugin.
    pub fn run(&self, cases: &[Case], plugin: Plugin) -> Result<Findings> {
        for (name, text) in self.files(cases) {
            self.bench.write(name, &text)?;
        }
        let (mut findings, patience) = (Findings::default(), PATIENCE + PATIENCE_PER_CASE * cases.len() as u32);
        for command in self.build.commands(plugin) {
            let messages = self.bench.run_within(&command, patience)?.stderr;
            // A reader of bitcode only warns of this, and drops the debug information.
            ensure!(!messages.contains("invalid debug info"), "`{command}`:\n{messages:.2000}");
            findings.messages += &messages;
            findings.remark_names.extend(self.take_remark_names()?);
        }
        let expected = fs::read_to_string(self.bench.path("expected"))?;
        for command in self.build.run_commands(&self.driver.to_string_lossy()) {
            let output = self.bench.run(&command)?;
            findings.messages += &output.stderr;
            ensure!(output.stdout.lines().count() == expected.lines().count(), "the driver stopped early");
            let runs =
                cases.iter().enumerate().flat_map(|(case, it)| (0..it.outcomes().len()).map(move |run| (case, run)));
            for ((case, run), (found, expected)) in runs.zip(output.stdout.lines().zip(expected.lines())) {
                if found != expected {
                    findings.mismatches.push(Mismatch { case, run, found: found.into() });
                }
            }
        }
        findings.mismatches.sort_by_key(|it| (it.case, it.run));
        findings.mismatches.dedup_by_key(|it| (it.case, it.run));
        Ok(findings)
    }

    /// Reads and removes the records of remarks that a command left. Each compiler names its files in its own way.
    fn take_remark_names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in ["./", RECORDS].iter().filter_map(|folder| fs::read_dir(self.bench.path(folder)).ok()).flatten() {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "yaml") {
                let text = fs::read_to_string(&path)?;
                let changes = text.split("--- !").filter(|record| record.starts_with("Passed"));
                let name =
                    |record: &str| Some(record.lines().find_map(|line| line.strip_prefix("Name:"))?.trim().into());
                names.extend(changes.filter_map(name));
                fs::remove_file(path)?;
            }
        }
        Ok(names)
    }
}

impl Findings {
    /// The text of each remark, as clang, `opt`, lld or rustc prints it.
    pub fn remarks(&self) -> impl Iterator<Item = &str> {
        self.messages.lines().filter_map(|line| {
            let text = match line.split_once("octalias (success): ") {
                Some((_, text)) => text,
                None => line.split_once("remark: ")?.1,
            };
            // Some put the source position after the word.
            let text = text.split_once(": ").filter(|(place, _)| !place.contains(' ')).map_or(text, |(_, text)| text);
            Some(text.trim_end_matches(" [-Rpass=octalias]"))
        })
    }
}
