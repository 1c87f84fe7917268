//! Feeds the odd IR of `llvm-stress` to the passes, to find crashes, hangs, invalid output and output that varies.

use std::ops::Range;

use anyhow::{Result, ensure};

use crate::tally::{Failure, Tally};
use crate::tools::{Bench, isolate, llvm};

/// Printing analyses every function, whether or not it leaves a question open. `opt` verifies what it writes.
const PIPELINES: [&str; 3] =
    ["function(print<octalias>),octalias", "function(sroa,print<octalias>),octalias<verify>", "default<O2>"];

pub fn judge(seeds: Range<u64>, bench: &Bench, tally: &mut Tally) -> Result<()> {
    let mut modules = Vec::new();
    for seed in seeds {
        let scalable = if seed.is_multiple_of(8) { "--enable-scalable-vectors" } else { "" };
        let command = format!("{} --seed={seed} --size={} {scalable}", llvm("llvm-stress"), 30 + seed % 100);
        let module = bench.run(&command)?.stdout;
        modules.push((seed, module[module.find("define").unwrap_or(0)..].to_string()));
    }
    // Each module is one function that has the seed in its name, so they can be joined as text.
    let joined = |modules: &[(u64, String)]| modules.iter().map(|module| module.1.as_str()).collect::<String>();
    tally.count("llvm-stress modules", modules.len());
    let survives = |modules: &[(u64, String)]| {
        bench.write("stress.ll", &joined(modules))?;
        let run = |passes| {
            let command = format!("{} -load-pass-plugin=./liboctalias.so -passes='{passes}' -S stress.ll", llvm("opt"));
            bench.run(&command).map(|output| (output.stdout, output.stderr))
        };
        let outputs = PIPELINES.into_iter().map(run).collect::<Result<Vec<_>>>()?;
        ensure!(run(PIPELINES[0])? == outputs[0], "two runs of `{}` differ", PIPELINES[0]);
        Ok(())
    };
    if let Some((modules, error)) = isolate(&modules, survives) {
        let name = format!("stress-{}.ll", modules[0].0);
        tally.failures.push(Failure { name, source: joined(modules), message: format!("{error:#}") });
    }
    Ok(())
}
