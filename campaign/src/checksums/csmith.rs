//! Csmith's programs, with each one's seed as a suffix to its names.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::{Kind, Program};
use crate::lane::Lane;
use crate::tally::Tally;
use crate::tools::Bench;

const KIND: Kind = Kind { name: "Csmith", header: include_str!("csmith.h") };

/// Small programs with many loops and arrays.
const SHAPE: &str = "--concise --no-argc --max-funcs 2 --max-block-depth 3 --max-block-size 3 --max-expr-complexity 4 \
                     --max-array-dim 2 --max-pointer-depth 1 --max-struct-fields 3 --no-volatiles --no-bitfields \
                     --no-unions --no-packed-struct";

/// How many of Csmith's seeds are set aside for each program, since many give none that is worth running.
const DRAWS: u64 = 16;

pub fn judge(seeds: Range<u64>, lanes: &[Lane], bench: &Bench, tally: &mut Tally) -> Result<()> {
    let mut programs = Vec::new();
    let mut truth = Vec::new();
    let mut draws = seeds.start * DRAWS..seeds.end * DRAWS;
    // Programs that do not end are replaced.
    while let missing @ 1.. = seeds.clone().count() - programs.len() {
        let drawn = draws.by_ref().filter_map(|seed| generate(seed, bench).transpose()).take(missing + missing / 8);
        let drawn: Vec<Program> = drawn.collect::<Result<_>>()?;
        ensure!(!drawn.is_empty(), "Csmith gives no programs that end");
        let checksums = KIND.unoptimised(&drawn, 20, bench)?;
        for (program, checksum) in
            drawn.into_iter().zip(checksums).filter(|pair| pair.1.starts_with("sum")).take(missing)
        {
            truth.push((program.seed, checksum));
            programs.push(program);
        }
    }

    KIND.compare(&programs, &truth, lanes, bench, tally);
    Ok(())
}

/// The program of a seed, with its names made its own, unless it has no loop that indexes an array.
fn generate(seed: u64, bench: &Bench) -> Result<Option<Program>> {
    let source = bench.run(&format!("csmith --seed {seed} {SHAPE}"))?.stdout;
    if !["[g_", "[l_", "[p_", "[(g_", "[(l_", "[(p_"].iter().any(|index| source.contains(index)) {
        return Ok(None);
    }
    // The optimiser would compute a program away if it knew what the globals hold.
    let exported = |line| match str::strip_prefix(line, "static ") {
        Some(global) if global.contains(" = ") => global,
        _ => line,
    };
    let source: String = source.split_inclusive('\n').map(exported).collect();
    let mut text = String::new();
    for piece in source.split_inclusive(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let numbered = |prefix| word.strip_prefix(prefix).is_some_and(|number: &str| number.parse::<u32>().is_ok());
        if ["main", "__undefined"].contains(&word) || ["g_", "func_", "S"].into_iter().any(numbered) {
            text += &format!("{word}_{seed}{}", &piece[word.len()..]);
        } else {
            text += piece;
        }
    }
    Ok(Some(Program { seed, text }))
}
