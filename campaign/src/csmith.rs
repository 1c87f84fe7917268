//! Differential runs of Csmith's programs: without optimisation, and with the plugin.
//!
//! Starting a compiler costs as much as compiling a small program, so a batch is one file. Each program's names get
//! its seed as a suffix, and each runs in a process of its own.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::lane::Lane;
use crate::tally::{Failure, Tally};
use crate::tools::{Bench, isolate, llvm};

/// Small programs with many loops and arrays.
const SHAPE: &str = "--concise --no-argc --max-funcs 2 --max-block-depth 3 --max-block-size 3 --max-expr-complexity 4 \
                     --max-array-dim 2 --max-pointer-depth 1 --max-struct-fields 3 --no-volatiles --no-bitfields \
                     --no-unions --no-packed-struct";

/// How many of Csmith's seeds are set aside for each program, since many give none that is worth running.
const DRAWS: u64 = 16;

struct Program {
    seed: u64,
    text: String,
}

pub fn judge(seeds: Range<u64>, lanes: &[Lane], bench: &Bench, tally: &mut Tally) -> Result<()> {
    let mut programs = Vec::new();
    let mut truth = Vec::new();
    let mut draws = seeds.start * DRAWS..seeds.end * DRAWS;
    // Programs that do not end are replaced.
    while let missing @ 1.. = seeds.clone().count() - programs.len() {
        let drawn = draws.by_ref().filter_map(|seed| generate(seed, bench).transpose()).take(missing + missing / 8);
        let drawn: Vec<Program> = drawn.collect::<Result<_>>()?;
        ensure!(!drawn.is_empty(), "Csmith gives no programs that end");
        let checksums = run(&drawn, &format!("{} -w -O0", llvm("clang")), 20, bench)?.0;
        for (program, checksum) in
            drawn.into_iter().zip(checksums).filter(|pair| pair.1.starts_with("sum")).take(missing)
        {
            truth.push((program.seed, checksum));
            programs.push(program);
        }
    }

    for &lane in lanes {
        tally.count(format!("Csmith programs run in the lane `{lane}`"), programs.len());
        let agrees = |programs: &[Program], with_plugin| {
            let (checksums, errors) = run(programs, &lane.compiler(with_plugin), 10_000, bench)?;
            for (program, checksum) in programs.iter().zip(checksums) {
                ensure!(truth.contains(&(program.seed, checksum.clone())), "it gives `{checksum}`\n{errors}");
            }
            Ok(())
        };
        if let Some((programs, mut error)) = isolate(&programs, |programs| agrees(programs, true)) {
            if agrees(programs, false).is_err() {
                error = error.context("it differs without the plugin too");
            }
            let message = format!("{error:#}\ncompiled by: {}", lane.compiler(true));
            let name = format!("csmith-{}-{lane}.c", programs[0].seed);
            tally.failures.push(Failure { name, source: file(programs), message });
        }
    }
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

fn file(programs: &[Program]) -> String {
    let texts: String = programs.iter().map(|program| program.text.as_str()).collect();
    let mains: String = programs.iter().map(|program| format!("main_{}, ", program.seed)).collect();
    format!("{}{texts}\nint (*const programs[])(void) = {{{mains}0}};\n", include_str!("csmith.h"))
}

/// One line for how each program ends within that much processor time, and what they wrote to standard error.
fn run(programs: &[Program], compiler: &str, milliseconds: u32, bench: &Bench) -> Result<(Vec<String>, String)> {
    bench.write("programs.c", &file(programs))?;
    bench.run(&format!("{compiler} -I/usr/include/csmith programs.c -o programs"))?;
    let output = bench.run(&format!("./programs {milliseconds}"))?;
    let lines: Vec<String> = output.stdout.lines().map(String::from).collect();
    ensure!(lines.len() == programs.len(), "the programs printed: {}", output.stdout);
    Ok((lines, output.stderr))
}
