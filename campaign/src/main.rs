//! Looks for wrong claims, changed results and crashes of a build of octalias, with generated programs.
//!
//! Work is cut into batches of consecutive seeds, each of which goes through a compiler at once. A seed always stands
//! for the same program, nest or module, so a failure can be run again alone.

mod checksums;
mod differential;
mod lane;
mod nest;
mod overruns;
mod program;
mod results;
mod stress;
mod tally;
mod tools;
mod verdicts;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;

use anyhow::{Context, Result};
use clap::Parser;

use checksums::{csmith, fields};
use differential::Differential;
use lane::Lane;
use nest::{Grammar, Nest};
use tally::Tally;
use tools::Bench;

/// Looks for wrong claims, changed results and crashes with generated programs. Exits with 1 if it finds any.
#[derive(Parser)]
struct Arguments {
    /// The folder that has `octalias` and `liboctalias.so` [default: that of this program]
    #[arg(long, value_name = "FOLDER")]
    build: Option<PathBuf>,
    /// The plugin to test [default: the one in the folder of --build]
    #[arg(long, value_name = "FILE")]
    plugin: Option<PathBuf>,
    /// How many whole programs to generate, build with the plugin and run
    #[arg(long, default_value_t = 0)]
    programs: u64,
    /// How many loop nests to generate
    #[arg(long, default_value_t = 0)]
    nests: u64,
    /// How many C programs with structs, calls and strings to check, and run under AddressSanitizer
    #[arg(long, default_value_t = 0)]
    overruns: u64,
    /// How many C programs to generate whose checks rest on the fields of a local struct
    #[arg(long, default_value_t = 0)]
    fields: u64,
    /// How many Csmith programs to generate
    #[arg(long, default_value_t = 0)]
    csmith: u64,
    /// How many llvm-stress modules to generate
    #[arg(long, default_value_t = 0)]
    stress: u64,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Put every nest, and each program of --fields and --csmith, through these lanes [default: batches take turns]
    #[arg(long, value_delimiter = ',')]
    lanes: Vec<Lane>,
    /// Draw nests only from this rule of nests.grammar, or the programs of --overruns from this family
    #[arg(long, value_name = "RULE")]
    family: Option<String>,
    /// The number of nests in a batch. A batch of programs has half as many
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// List this many of the smallest true facts of each kind that were not proved
    #[arg(long, default_value_t = 0, value_name = "COUNT")]
    misses: usize,
    /// Where to save the source of each failure
    #[arg(long, default_value = "campaign-failures", value_name = "FOLDER")]
    failures: PathBuf,
    /// How many batches to run at once
    #[arg(long, default_value_t = 1)]
    jobs: usize,
    #[command(flatten)]
    differential: differential::Settings,
}

/// The lanes that successive batches of nests take, beside the report.
const NEST_TURNS: [&[Lane]; 6] = [
    &[Lane::Vectorised, Lane::VerifyReport],
    &[Lane::Hardened],
    &[Lane::Verify],
    &[Lane::Handled],
    &[Lane::Optimised],
    &[Lane::Rust],
];

/// The same for Csmith's programs.
const CSMITH_TURNS: [&[Lane]; 2] = [&[Lane::Optimised, Lane::VerifyReport], &[Lane::Vectorised, Lane::Verify]];

/// And for those with fields.
const FIELDS_TURNS: [&[Lane]; 2] = [&[Lane::Optimised], &[Lane::Vectorised]];

#[derive(Clone, Copy)]
enum Kind {
    Programs,
    Nests,
    Overruns,
    Fields,
    Csmith,
    Stress,
}

struct Campaign {
    arguments: Arguments,
    build: PathBuf,
    grammar: Grammar,
    driver: PathBuf,
    differential: Differential,
}

impl Campaign {
    fn batches(&self) -> impl Iterator<Item = (Kind, usize, Range<u64>)> + use<> {
        let Arguments { programs, nests, overruns, fields, csmith, stress, seed, batch, .. } = self.arguments;
        let kinds = [
            (Kind::Nests, nests, batch),
            (Kind::Overruns, overruns, batch.div_ceil(2)),
            (Kind::Fields, fields, batch.div_ceil(2)),
            (Kind::Csmith, csmith, batch.div_ceil(4)),
            (Kind::Stress, stress, batch),
        ];
        let others = kinds.into_iter().flat_map(move |(kind, count, size)| {
            let starts = (seed..seed + count).step_by(size as usize).enumerate();
            starts.map(move |(turn, start)| (kind, turn, start..(start + size).min(seed + count)))
        });
        // A program's batch decides its build, so batches are counted from seed 0 wherever the campaign starts.
        let (size, end) = (batch.div_ceil(2), seed + programs);
        let seeds = move |turn: u64| (turn * size).max(seed)..((turn + 1) * size).min(end);
        let programs = (seed / size..end.div_ceil(size)).map(move |turn| (Kind::Programs, turn as usize, seeds(turn)));
        programs.filter(|(_, _, seeds)| !seeds.is_empty()).chain(others)
    }

    fn run(&self, kind: Kind, turn: usize, seeds: Range<u64>) -> Result<Tally> {
        let (bench, mut tally) = (&Bench::new(&self.build)?, Tally::default());
        let Arguments { lanes, family, .. } = &self.arguments;
        let lanes = |usual: &[&[Lane]]| if lanes.is_empty() { usual.concat() } else { lanes.clone() };
        let c_lanes = |usual: &[Lane]| {
            Vec::from_iter(lanes(&[usual]).into_iter().filter(|lane| !matches!(lane, Lane::Report | Lane::Rust)))
        };
        match kind {
            Kind::Programs => {
                let Arguments { differential, failures, .. } = &self.arguments;
                self.differential.judge((turn as u64, seeds), differential, bench, failures, &mut tally)?;
            }
            Kind::Nests => {
                let nests = seeds.map(|seed| Nest::generate(&self.grammar, family.as_deref(), seed));
                let nests: Vec<Nest> = nests.collect::<Result<_>>()?;
                for lane in lanes(&[&[Lane::Report], NEST_TURNS[turn % NEST_TURNS.len()]]) {
                    match lane {
                        Lane::Report => verdicts::judge(&nests, bench, &mut tally),
                        _ => results::Judge { lane, bench, driver: &self.driver }.judge(&nests, &mut tally),
                    }
                }
            }
            Kind::Overruns => overruns::judge(seeds, family.as_deref(), bench, &mut tally)?,
            Kind::Fields => fields::judge(seeds, &c_lanes(FIELDS_TURNS[turn % FIELDS_TURNS.len()]), bench, &mut tally)?,
            Kind::Csmith => csmith::judge(seeds, &c_lanes(CSMITH_TURNS[turn % CSMITH_TURNS.len()]), bench, &mut tally)?,
            Kind::Stress => stress::judge(seeds, bench, &mut tally)?,
        }
        for failure in &tally.failures {
            let path = self.arguments.failures.join(&failure.name);
            fs::create_dir_all(&self.arguments.failures)?;
            fs::write(&path, &failure.source)?;
            fs::write(path.with_extension("txt"), format!("{}\n", failure.message))?;
            println!("FAILED {}: {}", path.display(), failure.message);
        }
        Ok(tally)
    }

    fn run_all(&self) -> Result<Tally> {
        let batches = Mutex::new(self.batches());
        let work = || -> Result<Tally> {
            let mut tally = Tally::default();
            let next = || batches.lock().expect("taking a batch does not panic").next();
            while let Some((kind, turn, seeds)) = next() {
                tally.merge(self.run(kind, turn, seeds)?);
            }
            Ok(tally)
        };
        std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.arguments.jobs.max(1)).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_fold(Tally::default(), |mut all, worker| {
                all.merge(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
                Ok(all)
            })
        })
    }
}

fn campaign(arguments: Arguments) -> Result<bool> {
    let here = std::env::current_exe()?;
    let build = arguments.build.as_deref().or(here.parent()).unwrap_or(Path::new("."));
    let build = build.canonicalize().with_context(|| format!("cannot find the build in {}", build.display()))?;
    let home = Bench::new(&build)?;
    if let Some(plugin) = &arguments.plugin {
        home.use_plugin(plugin)?;
    }
    results::build_driver(&home)?;
    let (build, driver, differential) = (home.path("."), home.path("driver"), Differential::new(&home)?);
    let campaign = Campaign { arguments, build, grammar: Grammar::new(), driver, differential };

    let mut tally = campaign.run_all()?;
    tally.misses.sort_by(|a, b| (a.fact, a.excerpt.len(), &a.excerpt).cmp(&(b.fact, b.excerpt.len(), &b.excerpt)));
    for kind in tally.misses.chunk_by(|a, b| a.fact == b.fact) {
        kind.iter().take(campaign.arguments.misses).for_each(|miss| println!("{}", miss.excerpt));
    }
    print!("{tally}");
    Ok(tally.failure_count() == 0)
}

fn main() -> ExitCode {
    match campaign(Arguments::parse()) {
        Ok(clean) => ExitCode::from(u8::from(!clean)),
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::from(2)
        }
    }
}
