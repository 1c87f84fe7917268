//! Judges the report's verdicts on C programs with structs, calls and strings, by runs under AddressSanitizer.
//!
//! A verdict speaks of a run up to its first undefined behaviour, so each run ends there. The first overrun must not be
//! on a line whose accesses are all called safe, and a run with none must not have made an access that is called unsafe.

mod source;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use serde_json::Value;

use self::source::{File, Layout, Source};
use crate::nest::Grammar;
use crate::tally::{Failure, Miss, Tally};
use crate::tools::{Bench, llvm};

const GRAMMAR: &str = include_str!("programs.grammar");

/// How often each program is run.
const RUNS: usize = 12;

/// Overflow and the like end a run by a trap, which the driver takes for undefined behaviour of another kind.
const SANITISERS: &str = "-fsanitize=address,array-bounds,signed-integer-overflow,shift,null \
                          -fsanitize-trap=signed-integer-overflow,shift,null -fno-sanitize-address-use-after-scope";

struct Program {
    seed: u64,
    family: String,
    source: Source,
    files: Vec<File>,
}

struct Run {
    number: usize,
    ending: String,
    /// Where it ended.
    line: usize,
    reached: BTreeSet<usize>,
}

struct Access {
    kind: String,
    verdict: String,
    /// Whether its index is computed, or a library function makes it.
    is_computed: bool,
    /// The lines of the calls that the verdict is about.
    calls: Vec<usize>,
}

impl Access {
    fn is_proved(&self) -> bool {
        ["safe", "unreachable"].contains(&self.verdict.as_str())
    }
}

pub fn judge(seeds: Range<u64>, family: Option<&str>, bench: &Bench, tally: &mut Tally) -> Result<()> {
    let programs: Vec<Program> = seeds.map(|seed| Program::generate(seed, family)).collect::<Result<_>>()?;
    bench.write("outside.h", include_str!("outside.h"))?;
    for (program, runs) in programs.iter().zip(run(&programs, bench)?) {
        tally.count(format!("programs under AddressSanitizer, checked as {:?}", program.source.layout), 1);
        if let Err(error) = program.check(bench).and_then(|accesses| program.judge(&accesses, &runs, tally)) {
            let name = format!("overrun-{}.c", program.seed);
            tally.failures.push(Failure { name, source: program.text(), message: format!("{error:#}") });
        }
    }
    Ok(())
}

/// The runs of each program. Starting a compiler costs more than a program does, so they are built as one.
fn run(programs: &[Program], bench: &Bench) -> Result<Vec<Vec<Run>>> {
    let texts: String =
        programs.iter().map(|program| program.source.instrumented(&format!("_{}", program.seed))).collect();
    let mains: String = programs.iter().map(|Program { seed, .. }| format!("{{{seed}, main_{seed}}}, ")).collect();
    let table = format!("const struct {{ unsigned long seed; void *main; }} programs[] = {{{mains}{{0}}}};\n");
    bench.write("programs.c", &format!("{}{texts}{table}", include_str!("sanitised.h")))?;
    bench.write("driver.c", include_str!("driver.c"))?;
    let clang = llvm("clang");
    bench.run(&format!("{clang} -w -c {SANITISERS} -finstrument-functions programs.c"))?;
    bench.run(&format!("{clang} -w {SANITISERS} driver.c programs.o -o programs"))?;
    let mut runs = Vec::from_iter(programs.iter().map(|_| Vec::new()));
    for record in bench.run(&format!("./programs {RUNS}"))?.stdout.lines() {
        let mut words: Vec<&str> = record.split(' ').collect();
        ensure!(words.len() > 3, "the driver printed: {record}");
        let ending = words.remove(2).into();
        let numbers = words.iter().map(|word| word.parse()).collect::<Result<Vec<usize>, _>>()?;
        let reached = numbers[3..].iter().copied().collect();
        runs[numbers[0]].push(Run { number: numbers[1], ending, line: numbers[2], reached });
    }
    Ok(runs)
}

impl Program {
    fn generate(seed: u64, family: Option<&str>) -> Result<Self> {
        let (rng, rules) = (&mut Rng::with_seed(seed), Grammar::parse(GRAMMAR));
        let drawn = rules.family(rng);
        let family = String::from(family.unwrap_or(drawn));
        ensure!(rules.has(&format!("{family}_types")), "programs.grammar has no family `{family}`");
        let text = Grammar::parse(&GRAMMAR.replace("FAMILY", &family)).draw("program", rng);
        let source = Source::new(&text, rng);
        Ok(Self { seed, family, files: source.files(), source })
    }

    fn command(&self) -> String {
        let sources = self.files.iter().map(|file| file.name).filter(|name| name.ends_with(".c"));
        let flag = (self.source.layout == Layout::WholeProgram).then_some("--whole-program");
        format!("octalias check -j1 {}", Vec::from_iter(flag.into_iter().chain(sources)).join(" "))
    }

    /// All its files, as LLVM's `split-file` reads them.
    fn text(&self) -> String {
        let files: String =
            self.files.iter().map(|file| format!("//--- program/{}\n{}", file.name, file.text)).collect();
        format!("// In program/: {}\n{files}//--- outside.h\n{}", self.command(), include_str!("outside.h"))
    }

    /// The accesses that the report has for each line.
    fn check(&self, bench: &Bench) -> Result<BTreeMap<usize, Vec<Access>>> {
        fs::create_dir_all(bench.path("program"))?;
        self.files.iter().try_for_each(|file| bench.write(&format!("program/{}", file.name), &file.text))?;
        let output = bench.run_allowing(&format!("-C program ../{} --format json", self.command()), 1)?;
        let report: Value = serde_json::from_str(&output.stdout)?;
        let line = |place: &Value| {
            let file = self.files.iter().find(|file| place["file"] == file.name)?;
            *file.lines.get((place["line"].as_u64()? as usize).checked_sub(1)?)?
        };
        let mut accesses = BTreeMap::<_, Vec<_>>::new();
        for access in report["accesses"].as_array().context("the report has no accesses")? {
            let [kind, verdict] = ["kind", "verdict"].map(|field| access[field].as_str().unwrap_or_default().into());
            let is_constant = access["extent"]["index"].as_str().is_some_and(|index| index.parse::<u64>().is_ok());
            let is_computed = !is_constant || !access["via"].is_null();
            let calls = access["calls"].as_array().into_iter().flatten().filter_map(line).collect();
            accesses.entry(line(access).unwrap_or(0)).or_default().push(Access { kind, verdict, is_computed, calls });
        }
        Ok(accesses)
    }

    /// "library.c:7: `a[i] = 0;`"
    fn place(&self, line: usize) -> String {
        let in_file = |file: &File| {
            let index = file.lines.iter().position(|number| *number == Some(line))?;
            Some(format!("{}:{}: `{}`", file.name, index + 1, file.text.lines().nth(index)?.trim()))
        };
        self.files.iter().find_map(in_file).unwrap_or_default()
    }

    fn judge(&self, accesses: &BTreeMap<usize, Vec<Access>>, runs: &[Run], tally: &mut Tally) -> Result<()> {
        let on = |line: usize| accesses.get(&line).into_iter().flatten();
        let mut overrun_lines = BTreeSet::new();
        for Run { number, ending, line, reached } in runs {
            let wrong = |line, what| format!("{} {what} in run {number}", self.place(line));
            if ["read", "write", "subscript"].contains(&ending.as_str()) {
                let suspects: Vec<_> =
                    on(*line).filter(|access| ending == "subscript" || access.kind == *ending).collect();
                let is_vouched_for = !suspects.is_empty() && suspects.iter().all(|access| access.is_proved());
                ensure!(!is_vouched_for, wrong(*line, format!("is called safe, and overruns ({ending})")));
                tally.count("runs that overrun where the report has no access", usize::from(suspects.is_empty()));
                tally.count("runs that overrun", 1);
                overrun_lines.insert(*line);
            } else {
                tally.count(format!("runs that end {ending}"), 1);
            }
            for (line, access) in reached.iter().flat_map(|&line| on(line).map(move |access| (line, access))) {
                // The run may have ended in a call on this very line.
                let is_made = ending == "clean" && access.calls.iter().all(|call| reached.contains(call));
                let is_refuted = is_made && ["unsafe", "unreachable"].contains(&access.verdict.as_str());
                ensure!(!is_refuted, wrong(line, format!("is called {}, and is made in bounds", access.verdict)));
            }
        }
        let reached = BTreeSet::from_iter(runs.iter().flat_map(|run| run.reached.iter().copied()));
        tally.count("lines that overrun first in some run", overrun_lines.len());
        let confirmed = overrun_lines.iter().filter(|&&line| on(line).any(|access| access.verdict == "unsafe"));
        tally.count("of those lines, called `unsafe`", confirmed.count());
        for line in reached {
            for access in on(line).filter(|access| access.is_computed) {
                tally.count("computed accesses called `safe` that ran", usize::from(access.is_proved()));
                if overrun_lines.is_empty() {
                    let fact = "computed accesses of programs that never overran";
                    tally.fact(fact, &self.family, access.is_proved());
                    let excerpt = format!("seed {}, {}", self.seed, self.place(line));
                    tally.misses.extend((!access.is_proved()).then_some(Miss { fact, excerpt }));
                }
            }
        }
        Ok(())
    }
}
