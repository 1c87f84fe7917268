//! Compiles nests with the plugin, runs them, and judges what they do against their truth.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::lane::Lane;
use crate::nest::{Ending, Nest, Storage, c, rust};
use crate::tally::{Failure, Tally};
use crate::tools::{Bench, isolate, llvm};

/// The signal of a trap, as `driver.c` reports it.
const SIGILL: u8 = 4;

/// How many of a batch's differing nests are run again alone and reported.
const SUSPECTS: usize = 4;

/// Builds the program that calls nests, as `driver` in the bench's folder.
pub fn build_driver(bench: &Bench) -> Result<()> {
    bench.write("driver.c", include_str!("driver.c"))?;
    bench.run(&format!("{} -O2 -rdynamic driver.c -o driver", llvm("clang"))).map(drop)
}

pub struct Judge<'j> {
    pub lane: Lane,
    pub bench: &'j Bench,
    pub driver: &'j Path,
}

impl Judge<'_> {
    pub fn judge(&self, nests: &[Nest], tally: &mut Tally) {
        tally.count(format!("nests run in the lane `{}`", self.lane), nests.len());
        let mut suspects = Vec::new();
        let mut failures = Vec::from_iter(isolate(nests, |nests| {
            suspects.extend(self.differing(nests, true, tally)?.into_iter().map(|(position, _)| &nests[position]));
            Ok(())
        }));
        for nest in suspects.into_iter().take(SUSPECTS).map(std::slice::from_ref) {
            let differs = |with_plugin| {
                let differing = self.differing(nest, with_plugin, &mut Tally::default())?;
                differing.into_iter().try_for_each(|(_, message)| Err(anyhow::Error::msg(message)))
            };
            match (differs(false), differs(true)) {
                (Err(error), _) => failures.push((nest, error.context("it differs without the plugin too"))),
                (_, Err(error)) => failures.push((nest, error)),
                _ => failures.push((nest, anyhow::anyhow!("it differs only among the nests of its batch"))),
            }
        }
        for (nests, error) in failures {
            let (extension, source) = self.source(nests);
            let name = format!("nest-{}-{}.{extension}", nests[0].seed, self.lane);
            let message = format!("{error:#}\ncompiled by: {}", self.lane.compiler(true));
            tally.failures.push(Failure { name, source, message });
        }
    }

    fn source(&self, nests: &[Nest]) -> (&'static str, String) {
        if self.lane == Lane::Rust { ("rs", rust::file(nests)) } else { ("c", c::file(nests).0) }
    }

    /// The position of each nest that differs from its truth, and how.
    fn differing(&self, nests: &[Nest], with_plugin: bool, tally: &mut Tally) -> Result<Vec<(usize, String)>> {
        let (extension, source) = self.source(nests);
        self.bench.write(&format!("nests.{extension}"), &source)?;
        let flags = if self.lane == Lane::Rust { "" } else { "-Rpass=octalias -fPIC -shared" };
        let compile = format!("{} {flags} nests.{extension} -o nests.so", self.lane.compiler(with_plugin));
        let remarks = self.bench.run(&compile)?.stderr;
        for remark in remarks.lines().filter_map(|line| line.split_once("remark: ")) {
            let opening: Vec<&str> = remark.1.split([' ', ':']).take(2).collect();
            tally.count(format!("changes made: {} ...", opening.join(" ")), 1);
        }

        self.bench.write("truth", &self.truth(nests, tally)?)?;
        let output = self.bench.run(&format!("'{}' ./nests.so < truth", self.driver.display()))?;
        let position = |line: &str| nests.iter().position(|nest| line.starts_with(&format!("nest_{} ", nest.seed)));
        let described = |line| Some((position(line)?, format!("{line}\n{}", output.stderr).trim().into()));
        let differing: Vec<_> = output.stdout.lines().filter_map(described).collect();
        ensure!(differing.len() == output.stdout.lines().count(), "the driver printed: {}", output.stdout);
        Ok(differing)
    }

    /// The input of the driver. It leaves out the runs with an overrun that this lane does not catch.
    fn truth(&self, nests: &[Nest], tally: &mut Tally) -> Result<String> {
        let mut text = String::new();
        for nest in nests {
            let due = |ending| match ending {
                Ending::Returns(checksum) => Some((0, checksum)),
                Ending::Traps(_) if self.lane == Lane::Hardened => Some((SIGILL, 0)),
                Ending::Traps(checksum) if self.lane.is_checked() => Some((SIGILL, checksum)),
                _ => None,
            };
            let runs: Vec<_> = nest.runs.iter().filter_map(|run| Some((run, due(run.ending)?))).collect();
            let arrays: Vec<_> = nest.arrays.iter().enumerate().filter(|(_, array)| array.is_shared()).collect();
            tally.count("calls of nests that return", runs.iter().filter(|run| run.1.0 == 0).count());
            tally.count("calls of nests that trap", runs.iter().filter(|run| run.1.0 != 0).count());
            writeln!(text, "nest_{} {} {} {}", nest.seed, nest.input_type().bits, arrays.len(), runs.len())?;
            for (number, array) in arrays {
                let symbol = if array.storage == Storage::Parameter { "-".into() } else { nest.symbol(number) };
                let skip = u8::from(array.storage == Storage::Member);
                writeln!(text, "{symbol} {number} {skip} {} {}", array.length(), array.element.bits)?;
            }
            for (run, (ending, checksum)) in runs {
                let [n, m, k] = run.inputs.map(|input| input as i64);
                writeln!(text, "{n} {m} {k} {} {ending} {checksum}", run.salt)?;
            }
        }
        Ok(text)
    }
}
