//! The ways to build a file of programs. A build is a pipeline of commands, and flags that are drawn at random.

use clap::ValueEnum;
use fastrand::Rng;

use crate::program::Language;
use crate::tools::llvm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Pipeline {
    /// One run of clang.
    Clang,
    /// One run of rustc.
    Rust,
    /// `opt`, with the pass at an unusual place.
    Opt,
    /// Two files and ThinLTO.
    ThinLto,
    /// Two files and full LTO.
    FullLto,
    /// Bitcode that is optimised with the plugin, and then again.
    Twice,
    /// Bitcode that is optimised with the plugin, and then inlined by a link without it.
    InlinedLater,
    /// Vectorised for AVX-512, and compiled for this machine.
    Avx512,
    /// For a 16-bit or a 32-bit target. Only the IR is checked.
    Narrow,
    /// clang with the plugin in verify mode.
    Verify,
}

/// The order in which batches take the pipelines. Each comes once before any comes again.
const TURNS: &[Pipeline] = {
    use Pipeline::*;
    &[
        Clang,
        Rust,
        Opt,
        ThinLto,
        FullLto,
        Twice,
        InlinedLater,
        Avx512,
        Narrow,
        Verify,
        Clang,
        Rust,
        Clang,
        Opt,
        Clang,
        Rust,
        Clang,
        InlinedLater,
        Clang,
        Clang,
    ]
};

const NARROW_TARGETS: &[&str] =
    &["msp430", "avr -mmcu=atmega328p", "i686-linux-gnu -msse2", "armv7a-none-eabi -mfpu=neon", "wasm32 -msimd128"];

/// What `opt` runs before the pass, and after it.
const OPT_PASSES: &[(&str, &str)] = &[
    ("function(sroa)", "default<O3>"),
    ("function(sroa,early-cse)", "default<O2>"),
    ("function(sroa,early-cse,instcombine<no-verify-fixpoint>,loop(loop-rotate))", "default<O2>"),
    ("always-inline,function(sroa,simplifycfg,loop(loop-rotate))", "default<O3>"),
    ("default<O1>", "default<O3>"),
];

/// The folder in which rustc records remarks. The other compilers do so beside the source.
pub const RECORDS: &str = "octalias-remarks";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Plugin {
    Absent,
    Loaded,
    /// Loaded, and telling of each change on standard error.
    Remarking,
    /// Loaded, and recording each change in a YAML file. Only there has a remark its name.
    Recording,
}

/// How programs run whose parallel loops are all shared among threads.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Threads {
    /// On 1, 2 and 7 threads.
    Plain,
    /// On 3, built by clang with ThreadSanitizer.
    Sanitised,
}

#[derive(Clone)]
pub struct Build {
    pub pipeline: Pipeline,
    /// Decides the flags.
    seed: u64,
    /// Words for `OCTALIAS_OPTIONS`.
    options: String,
    threads: Option<Threads>,
}

/// The flags of one build, in the spelling of its compiler.
struct Flags {
    level: &'static str,
    /// All that does not depend on the target.
    common: String,
    cpu: &'static str,
}

fn one_of<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// Whether this machine runs code for a level of x86-64.
fn host_has(level: u8) -> bool {
    #[cfg(target_arch = "x86_64")]
    return match level {
        3 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2"),
        _ => is_x86_feature_detected!("avx512vl") && is_x86_feature_detected!("avx512bw"),
    };
    #[cfg(not(target_arch = "x86_64"))]
    return level < 3;
}

impl Build {
    /// The build of the batch with this number, by one of `pipelines` unless that is empty.
    pub fn of_batch(batch: u64, pipelines: &[Pipeline], options: &str, threads: Option<Threads>) -> Self {
        let turns = match threads {
            Some(Threads::Sanitised) => &[Pipeline::Clang],
            _ if pipelines.is_empty() => TURNS,
            _ => pipelines,
        };
        Self { pipeline: turns[(batch % turns.len() as u64) as usize], seed: batch, options: options.into(), threads }
    }

    pub fn language(&self) -> Language {
        if self.pipeline == Pipeline::Rust { Language::Rust } else { Language::C }
    }

    pub fn source_name(&self) -> &'static str {
        if self.pipeline == Pipeline::Rust { "programs.rs" } else { "programs.c" }
    }

    /// Whether the commands leave a `programs.so` that this machine can run.
    pub fn runs(&self) -> bool {
        self.pipeline != Pipeline::Narrow && (self.pipeline != Pipeline::Avx512 || cfg!(target_arch = "x86_64"))
    }

    /// The commands that run `programs.so`. Each must print what is expected.
    pub fn run_commands(&self, driver: &str) -> Vec<String> {
        let run = format!("'{driver}' ./programs.so < inputs");
        // There may be more threads than cores, so none spins.
        let on = |threads| format!("OMP_NUM_THREADS={threads} OMP_WAIT_POLICY=passive");
        match self.threads {
            _ if !self.runs() => Vec::new(),
            None => vec![run],
            Some(Threads::Plain) => [1, 2, 7].map(|it| format!("{} LD_PRELOAD=libomp.so.5 {run}", on(it))).into(),
            Some(Threads::Sanitised) => {
                // Archer tells the sanitiser how the runtime orders its threads.
                let file = |name: &str| format!("$({} -print-file-name={name})", llvm("clang"));
                let tsan = file(&format!("libclang_rt.tsan-{}.so", std::env::consts::ARCH));
                let archer = format!("OMP_TOOL_LIBRARIES=$({} --libdir)/libarcher.so", llvm("llvm-config"));
                let options = "TSAN_OPTIONS=ignore_noninstrumented_modules=1:report_signal_unsafe=0";
                vec![format!("{} {archer} {options} LD_PRELOAD={tsan}:libomp.so.5 {run}", on(3))]
            }
        }
    }

    /// Remarks change what a compiler keeps of source lines, so only some builds have them.
    pub fn usual_plugin(&self) -> Plugin {
        [Plugin::Remarking, Plugin::Recording, Plugin::Loaded][(self.seed % 3) as usize]
    }

    /// The commands, which differ between the values of `plugin` in nothing else.
    pub fn commands(&self, plugin: Plugin) -> Vec<String> {
        let mut random = Rng::with_seed(self.seed);
        let effort = one_of(&mut random, &["", "", "", "effort=high;"]);
        let verify = if self.pipeline == Pipeline::Verify { "verify;" } else { "" };
        let threads = if self.threads.is_some() { "threads=always;" } else { "" };
        let options = format!("{effort}{verify}{threads}{}", self.options);
        let commands = match self.language() {
            Language::C => self.c_commands(&mut random, plugin),
            Language::Rust => vec![rustc(&mut random, plugin)],
        };
        let complete = |command: String| {
            let is_affected = !options.is_empty() && command.contains("liboctalias.so");
            let command = if is_affected { format!("OCTALIAS_OPTIONS='{options}' {command}") } else { command };
            command.split_whitespace().collect::<Vec<_>>().join(" ")
        };
        commands.into_iter().map(complete).collect()
    }

    fn c_commands(&self, random: &mut Rng, plugin: Plugin) -> Vec<String> {
        let Flags { level, common, cpu } = c_flags(random);
        // The sanitiser does not see accesses of more than 16 bytes.
        let cpu = if self.threads == Some(Threads::Sanitised) { "-fsanitize=thread" } else { cpu };
        let (clang, opt) = (llvm("clang"), llvm("opt"));
        let record = "-foptimization-record-file=octalias.yaml -foptimization-record-passes=octalias";
        let (in_clang, in_lld) = plugin.flags("-fpass-plugin=./liboctalias.so", "-Rpass=octalias", record);
        let in_lld = if in_lld { "-Wl,--load-pass-plugin=./liboctalias.so" } else { "" };
        let cc = format!("{clang} {common} -fPIC -fno-semantic-interposition {cpu} {level}");
        let link = "-fuse-ld=lld -shared -o programs.so";
        // Compiles IR as it is.
        let finish = format!("{clang} -w -O1 -Xclang -disable-llvm-passes -fPIC {link}");
        match self.pipeline {
            Pipeline::Clang | Pipeline::Verify | Pipeline::Rust => vec![format!("{cc} {in_clang} programs.c {link}")],
            Pipeline::Opt => {
                let (before, after) = one_of(random, OPT_PASSES);
                let record = "-pass-remarks-output=octalias.yaml -pass-remarks-filter=octalias";
                let (load, is_loaded) =
                    plugin.flags("-load-pass-plugin=./liboctalias.so", "-pass-remarks=octalias", record);
                let pass = if is_loaded { "octalias," } else { "" };
                vec![
                    format!("{cc} -Xclang -disable-llvm-passes -emit-llvm -c programs.c"),
                    format!("{opt} {load} -passes='{before},{pass}verify,{after}' programs.bc -o optimised.bc"),
                    format!("{finish} optimised.bc"),
                ]
            }
            Pipeline::ThinLto | Pipeline::FullLto => {
                let lto = if self.pipeline == Pipeline::ThinLto { "-flto=thin" } else { "-flto=full" };
                let library = one_of(random, &[&*in_clang, &*in_clang, "-O1"]);
                vec![
                    format!("{cc} {lto} {library} -DMAIN=0 -c programs.c -o library.o"),
                    format!("{cc} {lto} {in_clang} -DLIBRARY=0 -c programs.c -o main.o"),
                    format!("{cc} {lto} {in_clang} {in_lld} -Wl,--thinlto-jobs=1 main.o library.o {link}"),
                ]
            }
            Pipeline::Twice => vec![
                format!("{cc} {in_clang} -emit-llvm -c programs.c"),
                format!("{cc} -O2 {} programs.bc {link}", one_of(random, &[&*in_clang, &*in_clang, ""])),
            ],
            Pipeline::InlinedLater => vec![
                format!("{cc} {in_clang} -DMAIN=0 -emit-llvm -c programs.c -o library.bc"),
                format!("{cc} -O2 -flto -DLIBRARY=0 programs.c library.bc -Wl,-mllvm,-inline-threshold=2000 {link}"),
            ],
            Pipeline::Avx512 => {
                let wide = "--target=x86_64-linux-gnu -march=x86-64-v4 -mprefer-vector-width=512";
                let mut commands = vec![format!("{cc} {wide} {in_clang} -emit-llvm -S programs.c")];
                if self.runs() {
                    // The code generator cuts the vectors and masks down to what the machine has.
                    let retarget = r#"sed -i -E 's/"target-(cpu|features)"="[^"]*"//g' programs.ll"#;
                    commands.extend((!host_has(4)).then(|| retarget.into()));
                    commands.push(format!("{finish} {cpu} programs.ll"));
                }
                commands
            }
            Pipeline::Narrow => vec![
                format!(
                    "{clang} {common} {level} --target={} {in_clang} -emit-llvm -c programs.c",
                    one_of(random, NARROW_TARGETS)
                ),
                format!("{opt} -passes=verify -disable-output programs.bc"),
            ],
        }
    }
}

impl Plugin {
    /// The flags for one compiler, from those that load the plugin, print its remarks and record them, and whether it
    /// is loaded.
    fn flags(self, load: &str, remarks: &str, record: &str) -> (String, bool) {
        match self {
            Self::Absent => (String::new(), false),
            Self::Loaded => (load.into(), true),
            Self::Remarking => (format!("{load} {remarks}"), true),
            Self::Recording => (format!("{load} {record}"), true),
        }
    }
}

fn c_flags(random: &mut Rng) -> Flags {
    let level = one_of(random, &["-O1", "-O1", "-O2", "-O2", "-O2", "-O2", "-O3", "-O3", "-Os"]);
    let debug = one_of(random, &["", "-g"]);
    // With a forced width, loops that the cost model would leave alone run vector code. Sums must keep their order.
    let forced = "-mllvm -force-vector-width=4 -mllvm -force-vector-interleave=1 -mllvm -hints-allow-reordering=false";
    let loops = one_of(random, &["", "", "-fno-unroll-loops", forced]);
    let aliasing = one_of(random, &["", "", "", "", "", "-fno-strict-aliasing"]);
    let cpu = if random.u32(..3) > 0 && host_has(3) { "-march=x86-64-v3" } else { "" };
    Flags { level, common: format!("-w -fverify-intermediate-code -ffp-contract=off {debug} {loops} {aliasing}"), cpu }
}

fn rustc(random: &mut Rng, plugin: Plugin) -> String {
    let level = one_of(random, &["1", "2", "3", "3", "3", "3", "s"]);
    let debug = one_of(random, &["", "", "-g"]);
    // With several units, rustc runs ThinLTO among them.
    let units = one_of(random, &[1, 1, 4]);
    let overflow = one_of(random, &["", "", "", "-Coverflow-checks"]);
    let cpu = if random.bool() && host_has(3) { "-Ctarget-cpu=x86-64-v3" } else { "" };
    let record = format!("-Cremark=octalias -Zremark-dir={RECORDS}");
    let load = plugin.flags("-Zllvm-plugins=./liboctalias.so", "-Cremark=octalias", &record).0;
    format!(
        "RUSTC_BOOTSTRAP=1 rustc --edition=2024 --crate-type=cdylib -Zverify-llvm-ir -Copt-level={level} {debug} \
         -Ccodegen-units={units} {overflow} {cpu} {load} programs.rs -o programs.so"
    )
}

impl std::fmt::Display for Pipeline {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.to_possible_value().ok_or(std::fmt::Error)?.get_name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_batches_take_every_pipeline() {
        assert_eq!(&TURNS[..Pipeline::value_variants().len()], Pipeline::value_variants());
    }

    #[test]
    fn a_control_differs_only_in_the_plugin() {
        for build in (0..200).map(|batch| Build::of_batch(batch, &[], "no-split", None)) {
            let [with, without] = [Plugin::Loaded, Plugin::Absent].map(|plugin| build.commands(plugin).join(" "));
            assert!(with.contains("liboctalias.so") && with.contains("no-split"), "{with}");
            let with = with.replace(",octalias,", ",");
            let others = with.split(' ').filter(|word| !word.to_lowercase().contains("octalias"));
            assert_eq!(Vec::from_iter(others).join(" "), without);
        }
    }
}
