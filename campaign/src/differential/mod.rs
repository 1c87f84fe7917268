//! The end-to-end campaign: it builds generated programs with the plugin, and checks what LLVM makes of its changes.
//!
//! The interpreter says what each run must print, so a batch that is right needs one build. A program that is wrong is
//! built again without the plugin. It is the plugin's failure if that build is right, and is set aside otherwise.

mod build;
mod case;
mod report;
mod trial;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::slice;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use self::build::{Build, Pipeline, Plugin, Threads};
use self::case::Case;
use self::trial::{DRIVER, Findings, Trial};
use crate::program::kernel::Guard;
use crate::program::print;
use crate::tally::Tally;
use crate::tools::{Bench, isolate, llvm};

/// The most builds that one reduction may try.
const REDUCTION_BUDGET: usize = 300;

/// A reduction ends after this long, which only builds that hang come near to.
const REDUCTION_TIME: Duration = Duration::from_secs(120);

/// How many programs of a batch may break the build before the rest of it is given up.
const BROKEN_BUILDS: usize = 4;

/// How many of a program's wrong runs a reduction keeps. An edit may make some undefined.
const KEPT_RUNS: usize = 8;

#[derive(clap::Args)]
#[command(next_help_heading = "For --programs")]
pub struct Settings {
    /// Build only by these pipelines [default: batches take turns]
    #[arg(long, value_delimiter = ',')]
    pipelines: Vec<Pipeline>,
    /// Generate only kernels, for these kinds of guard or for all [default: both families]
    #[arg(long, value_delimiter = ',', num_args = 0.., value_name = "KINDS")]
    guards: Option<Vec<Guard>>,
    /// Options for the plugin, as in OCTALIAS_OPTIONS
    #[arg(long, default_value = "", value_name = "WORDS", hide_default_value = true)]
    options: String,
    /// Share every parallel loop among threads, and run the programs in this way
    #[arg(long, num_args = 0..=1, default_missing_value = "plain", value_name = "HOW")]
    threads: Option<Threads>,
    /// Apply these rules of the grammar far more often
    #[arg(long, value_delimiter = ',', value_name = "RULES")]
    favour: Vec<String>,
    /// Reduce the first so many failures, and as many of the programs that are set aside
    #[arg(long, default_value_t = 3, value_name = "COUNT")]
    reduce: usize,
    /// Print the source of each batch, and build nothing
    #[arg(long)]
    show: bool,
}

pub struct Differential {
    driver: PathBuf,
    /// How many programs have failed so far in all threads, and how many were set aside.
    failures: AtomicUsize,
    set_aside: AtomicUsize,
}

/// How a case goes wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Symptom {
    BrokenBuild,
    WrongResult,
}

impl Differential {
    /// Builds the driver, in a folder that lasts as long as the campaign.
    pub fn new(home: &Bench) -> Result<Self> {
        home.write("program_driver.c", DRIVER)?;
        home.run(&format!("{} -O2 -rdynamic program_driver.c -o program_driver", llvm("clang")))?;
        Ok(Self { driver: home.path("program_driver"), failures: AtomicUsize::new(0), set_aside: AtomicUsize::new(0) })
    }

    /// Judges the programs of some seeds, which belong to the batch with this number.
    pub fn judge(
        &self,
        (batch, seeds): (u64, Range<u64>),
        settings: &Settings,
        bench: &Bench,
        failures: &Path,
        tally: &mut Tally,
    ) -> Result<()> {
        let build = &Build::of_batch(batch, &settings.pipelines, &settings.options, settings.threads);
        let trial = Trial { build, bench, driver: &self.driver };
        let generate = |seed| Case::generate(seed, build.language(), settings.guards.as_deref(), &settings.favour);
        let cases: Vec<Case> = seeds.map(generate).collect();
        if settings.show {
            print!("{}", print::file(build.language(), cases.iter().map(Case::source)));
            return Ok(());
        }
        for mut cases in suspects(trial, cases, tally)? {
            let is_innocent = symptom(trial, &cases, Plugin::Absent).is_some();
            let (plugin, found) =
                if is_innocent { (Plugin::Absent, &self.set_aside) } else { (build.usual_plugin(), &self.failures) };
            if let [case] = &mut cases[..]
                && found.fetch_add(1, Ordering::Relaxed) < settings.reduce
            {
                *case = shrink(trial, case.clone(), plugin);
            }
            if is_innocent {
                let folder = report::save(trial, &cases, plugin, &failures.join("set-aside"))?.0;
                println!("set aside {}", folder.display());
                tally.count("programs set aside, as they are wrong without the plugin too", cases.len());
            } else {
                let (folder, message) = report::save(trial, &cases, plugin, failures)?;
                println!("FAILED {}: {message}", folder.display());
                tally.saved_failures += 1;
            }
        }
        Ok(())
    }
}

/// The cases that go wrong with the plugin: each alone, or in a group if they go wrong only together.
fn suspects(trial: Trial, mut cases: Vec<Case>, tally: &mut Tally) -> Result<Vec<Vec<Case>>> {
    let plugin = trial.build.usual_plugin();
    let mut suspects: Vec<Vec<Case>> = Vec::new();
    while !cases.is_empty() {
        let mut findings = None;
        let attempt = |part: &[Case]| trial.run(part, plugin).map(|found| findings = Some(found));
        let Some((culprits, error)) = isolate(&cases, attempt) else {
            let findings = findings.expect("the batch was built");
            count(trial.build, &cases, &findings, tally);
            for mismatches in findings.mismatches.chunk_by(|a, b| a.case == b.case) {
                let alone = slice::from_ref(&cases[mismatches[0].case]);
                suspects.push(if symptom(trial, alone, plugin).is_some() { alone.to_vec() } else { cases.clone() });
            }
            suspects.dedup();
            break;
        };
        suspects.push(culprits.to_vec());
        if suspects.len() == BROKEN_BUILDS {
            if suspects.iter().all(|cases| trial.run(cases, Plugin::Absent).is_err()) {
                bail!("the pipeline `{}` does not work even without the plugin: {error:#}", trial.build.pipeline);
            }
            tally.count("programs not judged, as others broke the build of their batch", cases.len() - culprits.len());
            break;
        }
        cases.retain(|case| !suspects.iter().flatten().any(|culprit| culprit.seed() == case.seed()));
    }
    Ok(suspects)
}

fn count(build: &Build, cases: &[Case], findings: &Findings, tally: &mut Tally) {
    tally.count(format!("programs built by the pipeline `{}`", build.pipeline), cases.len());
    if build.runs() {
        tally.count("runs of programs", cases.iter().map(|case| case.outcomes().len()).sum());
        cases.iter().for_each(|case| case.count(tally));
    }
    for name in &findings.remark_names {
        tally.count(format!("remarks named `{name}`"), 1);
    }
    for remark in findings.remarks() {
        let words = remark.split([' ', ':']).filter(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        tally.count(format!("remarks on programs: {} ...", Vec::from_iter(words.take(2)).join(" ")), 1);
    }
}

fn symptom(trial: Trial, cases: &[Case], plugin: Plugin) -> Option<Symptom> {
    match trial.run(cases, plugin) {
        Err(_) => Some(Symptom::BrokenBuild),
        Ok(findings) => (!findings.mismatches.is_empty()).then_some(Symptom::WrongResult),
    }
}

/// A small case that goes wrong in the same way. If that is with the plugin, it is right without.
fn shrink(trial: Trial, mut case: Case, plugin: Plugin) -> Case {
    let keep_wrong_runs = |case: &mut Case, most| {
        let Ok(Findings { mismatches, .. }) = trial.run(slice::from_ref(case), plugin) else { return };
        case.keep_runs(&Vec::from_iter(mismatches.iter().take(most).map(|mismatch| mismatch.run)));
    };
    let original = symptom(trial, slice::from_ref(&case), plugin);
    keep_wrong_runs(&mut case, KEPT_RUNS);
    let start = Instant::now();
    let mut case = case.reduce(REDUCTION_BUDGET, |candidate| {
        let candidate = slice::from_ref(candidate);
        start.elapsed() < REDUCTION_TIME
            && symptom(trial, candidate, plugin) == original
            && (plugin == Plugin::Absent || symptom(trial, candidate, Plugin::Absent).is_none())
    });
    keep_wrong_runs(&mut case, 1);
    case
}
