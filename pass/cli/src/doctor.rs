//! `octalias doctor`: tries the plugin in each compiler, and says how to mend what fails.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};
use octalias_options::{Options, Threads, VARIABLE};

use crate::tool::{self, LLVM_MAJOR, Tool};
use crate::{cargo, openmp, plugin};

/// For each compiler, a loop that gives the plugin something to do, and a program that is worth sharing among threads.
const SAMPLES: [(&str, &str); 3] = [
    (
        "threads.c",
        "int a[1 << 20]; int main(int n, char **_) { for (int i = 0; i < 1 << 20; i++) a[i] = i / n; return a[9] != 9; }",
    ),
    ("sample.c", "void f(int *a, int n) { for (int i = 0; i < n; i++) a[2 * n - i] = a[i]; }"),
    ("sample.rs", "#[no_mangle] pub fn f(a: &mut [u8]) { for i in 0..a.len() / 2 { a[2 * i + 1] = a[i]; } }"),
];

/// Fails if C and C++ cannot be checked or built. Trouble with LTO or Rust alone is a warning, and so is
/// trouble with threads unless the options ask for them.
pub fn run(options: &Options) -> Result<ExitCode> {
    let plugin = plugin::path()?;
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    for (name, text) in SAMPLES {
        fs::write(scratch.path().join(name), text).context("cannot write to the temporary folder")?;
    }
    let trial = Trial { plugin: &plugin, folder: scratch.path(), options };

    let mut healthy = true;
    for (name, is_required, outcome) in [
        ("plugin", true, Ok(plugin.display().to_string())),
        ("clang", true, trial.in_tool(tool::CLANG, "-fpass-plugin=", &["-O2", "-c", "sample.c"])),
        ("opt", true, trial.in_tool(tool::OPT, "-load-pass-plugin=", &["-passes=octalias", "-disable-output"])),
        ("lld", false, trial.in_lld()),
        ("rustc", false, trial.in_rustc()),
        ("libomp", options.threads.is_some(), trial.with_threads()),
    ] {
        let (status, detail) = match outcome {
            Ok(detail) => ("ok", detail),
            Err(problem) => (if is_required { "error" } else { "warning" }, format!("{problem:#}")),
        };
        healthy &= status != "error";
        crate::print(format!("{status:8}{name:8}{detail}\n").as_bytes())?;
    }
    Ok(if healthy { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Trial<'a> {
    plugin: &'a Path,
    /// Holds the samples.
    folder: &'a Path,
    options: &'a Options,
}

impl Trial<'_> {
    fn in_tool(&self, tool: Tool, load: &str, arguments: &[&str]) -> Result<String> {
        let path = tool.find()?;
        let text = tool::output_of(Command::new(&path).arg("--version"))?;
        let version = tool::require_llvm(&path.to_string_lossy(), &text)?;
        self.load(Command::new(&path).current_dir(self.folder).args(arguments), load)?;
        Ok(format!("{}, LLVM {version}, loads the plugin", path.display()))
    }

    fn in_lld(&self) -> Result<String> {
        let clang = tool::CLANG.find().ok().filter(|clang| tool::has_lld(clang));
        let clang = clang.with_context(|| format!("not found beside clang: install lld-{LLVM_MAJOR} to use -flto"))?;
        let link = ["-O2", "-flto", "-fuse-ld=lld", "-shared", "-nostdlib", "sample.c", "-Xlinker"];
        self.load(Command::new(clang).current_dir(self.folder).args(link), "--load-pass-plugin=")?;
        Ok("loads the plugin for -flto".into())
    }

    fn in_rustc(&self) -> Result<String> {
        let text = tool::output_of(cargo::rustc(&[]).arg("-vV")).context("`octalias cargo` needs Rust on the PATH")?;
        let version = cargo::require_llvm(&text)?;
        let mut rustc = cargo::rustc(&[]);
        rustc.env("RUSTC_BOOTSTRAP", "1").args(["-O", "--crate-type=lib", "--emit=obj", "--out-dir"]).arg(self.folder);
        // The folder is not entered, because rustup picks the toolchain by the current one.
        self.load(rustc.arg(self.folder.join("sample.rs")), "-Zllvm-plugins=")?;
        Ok(format!("{}, LLVM {version}, loads the plugin", text.lines().next().unwrap_or("rustc")))
    }

    fn with_threads(&self) -> Result<String> {
        let (library, program) = (openmp::find()?, self.folder.join("threads"));
        let mut clang = Command::new(tool::CLANG.find()?);
        clang.current_dir(self.folder).args(["-O2", "threads.c", "-o"]).arg(&program).args(openmp::link_flags()?);
        let options = Options { threads: Some(Threads::Worthwhile), ..Options::default() };
        Trial { options: &options, ..*self }.load(&mut clang, "-fpass-plugin=")?;
        let is_threaded = fs::read(&program)?.windows(7).any(|name| name == b"__kmpc_");
        ensure!(is_threaded, "no loop is threaded for this target");
        tool::output_of(&mut Command::new(program)).with_context(|| format!("{} does not run", library.display()))?;
        Ok(format!("{}, runs a threaded loop", library.display()))
    }

    fn load(&self, command: &mut Command, flag: &str) -> Result<()> {
        command.arg(tool::flag(flag, self.plugin)).env(VARIABLE, self.options.to_string());
        tool::output_of(command).map(drop).context(
            "does not load the plugin (its LLVM must be a shared library or export its symbols, \
             and XDG_CACHE_HOME must not be mounted noexec)",
        )
    }
}
