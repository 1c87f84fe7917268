//! `octalias cargo`: Cargo with the plugin loaded into rustc.
//!
//! `RUSTFLAGS` would replace the flags in the user's Cargo configuration, so this binary stands in as Cargo's
//! `RUSTC_WRAPPER` and adds the plugin to each command line that optimises.

use std::env;
use std::ffi::{OsStr, OsString};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, anyhow};
use clap::Subcommand;
use octalias_options::{Options, VARIABLE};

use crate::cli::Task;
use crate::tool::{self, LLVM_MAJOR};
use crate::{cc, openmp, plugin};

/// Set for Cargo's children: the user's own wrapper, or nothing.
const INNER_WRAPPER: &str = "OCTALIAS_INNER_WRAPPER";
/// Set for Cargo's children if the toolchain is a stable one.
const STABLE: &str = "OCTALIAS_STABLE_RUSTC";

/// The rustc that Cargo would run, given Cargo's arguments.
pub fn rustc(arguments: &[OsString]) -> Command {
    let mut rustc = Command::new(env::var_os("RUSTC").unwrap_or("rustc".into()));
    if let Some(toolchain) = arguments.first().and_then(|first| first.to_str()?.strip_prefix('+')) {
        rustc.env("RUSTUP_TOOLCHAIN", toolchain);
    }
    rustc
}

/// The version of rustc's LLVM, if the plugin loads into it.
pub fn require_llvm(version_text: &str) -> Result<&str> {
    let release = env!("CARGO_PKG_RUST_VERSION");
    tool::require_llvm("rustc", version_text)
        .map_err(|problem| anyhow!("{problem}: use a toolchain with LLVM {LLVM_MAJOR}, such as Rust {release}"))
}

/// Becomes Cargo.
pub fn run(arguments: &[OsString], options: &Options) -> Result<ExitCode> {
    let version = tool::output_of(rustc(arguments).arg("-vV"))?;
    require_llvm(&version)?;
    plugin::path()?;

    let mut cargo = Command::new("cargo");
    if options.threads.is_some() {
        cargo.env(openmp::VARIABLE, openmp::find()?);
    }
    // Under another `octalias cargo`, the wrapper is this binary already.
    let inner = env::var_os(INNER_WRAPPER).or_else(|| env::var_os("RUSTC_WRAPPER"));
    cargo.env(INNER_WRAPPER, inner.unwrap_or_default());
    cargo.env("RUSTC_WRAPPER", env::current_exe().context("cannot find the octalias binary")?);
    if !version.contains("-nightly") && !version.contains("-dev") {
        cargo.env(STABLE, "1");
    }
    // Cargo has to ask for rustc's version anew, since the options are a part of the answer.
    tool::exec(cargo.env("CARGO_CACHE_RUSTC_INFO", "0").env(VARIABLE, options.to_string()).args(arguments))
}

/// Runs rustc, if Cargo started this process as its wrapper.
pub fn serve_as_wrapper() -> Option<Result<ExitCode>> {
    let inner = env::var_os(INNER_WRAPPER)?;
    let mut line: Vec<_> = env::args_os().skip(1).collect();
    // A build script or a test inherits the variable, and may well run `octalias cc`.
    let first = line.first()?.to_string_lossy();
    if first.starts_with('-') || first == "help" || Task::has_subcommand(&first) {
        return None;
    }
    if !inner.is_empty() {
        line.insert(0, inner);
    }
    Some(wrap(Command::new(&line[0]).args(&line[1..])))
}

fn wrap(rustc: &mut Command) -> Result<ExitCode> {
    if rustc.get_args().any(|argument| argument == "-vV") {
        // Cargo keys its artefacts on this text, so it never takes one built without this plugin and these options.
        let version = tool::output_of(rustc)?;
        require_llvm(&version)?;
        crate::print(format!("{version}octalias: {} {}\n", plugin::digest(), Options::from_env()?).as_bytes())?;
        return Ok(ExitCode::SUCCESS);
    }
    let options = Options::from_env()?;
    let name = rustc.get_args().skip_while(|argument| *argument != "--crate-name").nth(1);
    let name = name.unwrap_or_default().to_string_lossy().into_owned();
    if rustc.get_args().any(may_optimise) {
        rustc.arg(tool::flag("-Zllvm-plugins=", &plugin::path()?));
        if !takes_unstable_flags(&name) {
            // The flag is unlocked; the language stays stable.
            rustc.env("RUSTC_BOOTSTRAP", "1").arg("-Zallow-features=");
        }
    } else if let Some(word) = cc::needs_optimisation(&options).or(options.verify_report.then_some("verify-report"))
        && env::var_os("CARGO_PRIMARY_PACKAGE").is_some()
        && !name.starts_with("build_script_")
    {
        eprintln!("octalias: warning: `{word}` does nothing in `{name}`, which is not optimised; add --release");
    }
    // A program that is not optimised may still link a library that is.
    if options.threads.is_some() {
        rustc.args(openmp::link_flags()?.into_iter().map(|flag| tool::flag("-Clink-arg=", flag.as_ref())));
    }
    tool::exec(rustc)
}

/// Whether rustc takes them for a crate, as it reads `RUSTC_BOOTSTRAP`: 1, -1, or the names of crates.
fn takes_unstable_flags(name: &str) -> bool {
    match env::var("RUSTC_BOOTSTRAP").unwrap_or_default().as_str() {
        "1" => true,
        "-1" => false,
        names => env::var_os(STABLE).is_none() || (!name.is_empty() && names.split(',').any(|listed| listed == name)),
    }
}

fn may_optimise(argument: &OsStr) -> bool {
    let argument = argument.to_string_lossy();
    let level = argument.trim_start_matches("-C").strip_prefix("opt-level=");
    level.is_some_and(|level| level != "0") || argument == "-O" || argument.starts_with('@')
}
