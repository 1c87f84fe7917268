//! Differential runs of C programs that give a checksum: without optimisation, and with the plugin.
//!
//! Starting a compiler costs as much as compiling a small program, so a batch is one file. Each program's names get
//! its seed as a suffix, and each runs in a process of its own.

pub mod csmith;
pub mod fields;

use anyhow::{Result, ensure};

use crate::lane::Lane;
use crate::tally::{Failure, Tally};
use crate::tools::{Bench, isolate, llvm};

struct Program {
    seed: u64,
    text: String,
}

/// Where programs come from.
struct Kind {
    name: &'static str,
    /// What they all need ahead of them.
    header: &'static str,
}

impl Kind {
    fn unoptimised(&self, programs: &[Program], milliseconds: u32, bench: &Bench) -> Result<Vec<String>> {
        Ok(self.run(programs, &format!("{} -w -O0", llvm("clang")), milliseconds, bench)?.0)
    }

    /// Expects each seed to give its line of the `truth` in each lane.
    fn compare(&self, programs: &[Program], truth: &[(u64, String)], lanes: &[Lane], bench: &Bench, tally: &mut Tally) {
        for &lane in lanes {
            tally.count(format!("{} programs run in the lane `{lane}`", self.name), programs.len());
            let agrees = |programs: &[Program], with_plugin| {
                let (checksums, errors) = self.run(programs, &lane.compiler(with_plugin), 10_000, bench)?;
                for (program, checksum) in programs.iter().zip(checksums) {
                    ensure!(truth.contains(&(program.seed, checksum.clone())), "it gives `{checksum}`\n{errors}");
                }
                Ok(())
            };
            if let Some((programs, mut error)) = isolate(programs, |programs| agrees(programs, true)) {
                if agrees(programs, false).is_err() {
                    error = error.context("it differs without the plugin too");
                }
                let message = format!("{error:#}\ncompiled by: {}", lane.compiler(true));
                let name = format!("{}-{}-{lane}.c", self.name.to_lowercase(), programs[0].seed);
                tally.failures.push(Failure { name, source: self.file(programs), message });
            }
        }
    }

    fn file(&self, programs: &[Program]) -> String {
        let texts: String = programs.iter().map(|program| program.text.as_str()).collect();
        let mains: String = programs.iter().map(|program| format!("main_{}, ", program.seed)).collect();
        format!("{}{}{texts}\nint (*const programs[])(void) = {{{mains}0}};\n", include_str!("driver.h"), self.header)
    }

    /// One line for how each program ends within that much processor time, and what they wrote to standard error.
    fn run(
        &self,
        programs: &[Program],
        compiler: &str,
        milliseconds: u32,
        bench: &Bench,
    ) -> Result<(Vec<String>, String)> {
        bench.write("programs.c", &self.file(programs))?;
        bench.run(&format!("{compiler} -I/usr/include/csmith programs.c -o programs"))?;
        let output = bench.run(&format!("./programs {milliseconds}"))?;
        let lines: Vec<String> = output.stdout.lines().map(String::from).collect();
        ensure!(lines.len() == programs.len(), "the programs printed: {}", output.stdout);
        Ok((lines, output.stderr))
    }
}
