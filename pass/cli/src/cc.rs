//! `octalias cc` and `octalias c++`: clang with the plugin.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Result, ensure};
use octalias_options::{Options, VARIABLE};

use crate::tool::{self, LLVM_MAJOR};
use crate::{openmp, plugin};

/// Becomes clang, in the driver mode `gcc` or `g++`.
pub fn run(mode: &str, arguments: &[OsString], options: &Options) -> Result<ExitCode> {
    let (clang, plugin) = (tool::CLANG.find()?, plugin::path()?);
    let mut command = Command::new(&clang);
    command.env(VARIABLE, options.to_string()).arg(format!("--driver-mode={mode}"));
    // A command that only links or preprocesses has no use for the plugin, and may have -Werror.
    command.arg("--start-no-unused-arguments").arg(tool::flag("-fpass-plugin=", &plugin));
    command.args(linker_flags(arguments, &clang, &plugin)).arg("--end-no-unused-arguments");
    command.args(arguments);
    // `cc -v` links nothing, and would take the runtime for an input.
    let has_input = arguments.iter().any(|argument| argument == "-" || !argument.as_encoded_bytes().starts_with(b"-"));
    if options.threads.is_some() && links(arguments) && has_input && !has_any(arguments, &["-r"]) {
        let is_static = has_any(arguments, &["-static", "--static", "-static-pie"]);
        ensure!(!is_static, "`threads` needs the shared library of libomp-{LLVM_MAJOR}-dev: drop it or `-static`");
        command.arg("--start-no-unused-arguments").args(openmp::link_flags()?).arg("--end-no-unused-arguments");
    }
    tool::exec(&mut command)
}

fn has_any(arguments: &[OsString], flags: &[&str]) -> bool {
    arguments.iter().any(|argument| flags.iter().any(|flag| argument == flag))
}

fn links(arguments: &[OsString]) -> bool {
    !has_any(arguments, &["-c", "-S", "-E", "-M", "-MM", "-fsyntax-only"])
}

/// With LTO loops are vectorised in the linker, and of the linkers only lld loads a pass plugin.
fn linker_flags(arguments: &[OsString], clang: &Path, plugin: &Path) -> Vec<OsString> {
    let last = |prefixes: &[&str]| {
        let mut flags = arguments.iter().rev().filter_map(|argument| argument.to_str());
        flags.find(|flag| prefixes.iter().any(|prefix| flag.starts_with(prefix)))
    };
    if !links(arguments) || last(&["-flto", "-fno-lto"]).is_none_or(|flag| flag == "-fno-lto") {
        return Vec::new();
    }
    let chosen = last(&["--ld-path="]).or(last(&["-fuse-ld="]));
    let is_lld = |flag: &str| flag.rsplit(['=', '/']).next().is_some_and(|name| name.contains("lld"));
    if !chosen.map_or_else(|| tool::has_lld(clang), is_lld) {
        eprintln!("octalias: warning: only lld runs the plugin at link time; link with lld-{LLVM_MAJOR} or drop -flto");
        return Vec::new();
    }
    vec!["-fuse-ld=lld".into(), "-Xlinker".into(), tool::flag("--load-pass-plugin=", plugin)]
}
