//! Programs whose checks rest on the fields of a local struct, which several functions work on.

use std::ops::Range;

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::{Kind, Program};
use crate::lane::Lane;
use crate::nest::Grammar;
use crate::tally::Tally;
use crate::tools::Bench;

const KIND: Kind = Kind { name: "Fields", header: include_str!("fields.h") };

pub fn judge(seeds: Range<u64>, lanes: &[Lane], bench: &Bench, tally: &mut Tally) -> Result<()> {
    let grammar = Grammar::parse(include_str!("fields.grammar"));
    let draw = |seed: u64| {
        let text = grammar.draw("program", &mut Rng::with_seed(seed)).replace("_N", &format!("_{seed}"));
        Program { seed, text: text.replace("; ", ";\n") + "\n" }
    };
    let programs: Vec<Program> = seeds.clone().map(draw).collect();
    let truth: Vec<_> = seeds.zip(KIND.unoptimised(&programs, 10_000, bench)?).collect();
    for (seed, line) in &truth {
        ensure!(line.starts_with("sum"), "the program with fields of seed {seed} is wrong by itself: {line}");
    }
    KIND.compare(&programs, &truth, lanes, bench, tally);
    Ok(())
}
