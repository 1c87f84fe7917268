//! `octalias doctor`: tries the plugin in each compiler, and says how to mend what fails.

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use octalias_options::{Options, VARIABLE};

use crate::tool::{self, LLVM_MAJOR, Tool};
use crate::{cargo, plugin};

/// For each compiler, a loop that gives the plugin something to do.
const SAMPLES: [(&str, &str); 2] = [
    ("sample.c", "void f(int *a, int n) { for (int i = 0; i < n; i++) a[2 * n - i] = a[i]; }"),
    ("sample.rs", "#[no_mangle] pub fn f(a: &mut [u8]) { for i in 0..a.len() / 2 { a[2 * i + 1] = a[i]; } }"),
];

/// Fails if C and C++ cannot be checked or built. Trouble with LTO or Rust alone is a warning.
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

    fn load(&self, command: &mut Command, flag: &str) -> Result<()> {
        command.arg(tool::flag(flag, self.plugin)).env(VARIABLE, self.options.to_string());
        tool::output_of(command).map(drop).context(
            "does not load the plugin (its LLVM must be a shared library or export its symbols, \
             and XDG_CACHE_HOME must not be mounted noexec)",
        )
    }
}
