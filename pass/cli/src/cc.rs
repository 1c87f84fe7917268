//! `octalias cc` and `octalias c++`: clang with the plugin.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::Result;
use octalias_options::{Options, VARIABLE};

use crate::plugin;
use crate::tool::{self, LLVM_MAJOR};

/// Becomes clang, in the driver mode `gcc` or `g++`.
pub fn run(mode: &str, arguments: &[OsString], options: &Options) -> Result<ExitCode> {
    let (clang, plugin) = (tool::CLANG.find()?, plugin::path()?);
    let mut command = Command::new(&clang);
    command.env(VARIABLE, options.to_string()).arg(format!("--driver-mode={mode}"));
    // A command that only links or preprocesses has no use for the plugin, and may have -Werror.
    command.arg("--start-no-unused-arguments").arg(tool::flag("-fpass-plugin=", &plugin));
    command.args(linker_flags(arguments, &clang, &plugin)).arg("--end-no-unused-arguments");
    tool::exec(command.args(arguments))
}

/// With LTO loops are vectorised in the linker, and of the linkers only lld loads a pass plugin.
fn linker_flags(arguments: &[OsString], clang: &Path, plugin: &Path) -> Vec<OsString> {
    let last = |prefixes: &[&str]| {
        let mut flags = arguments.iter().rev().filter_map(|argument| argument.to_str());
        flags.find(|flag| prefixes.iter().any(|prefix| flag.starts_with(prefix)))
    };
    let links =
        !arguments.iter().any(|flag| ["-c", "-S", "-E", "-M", "-MM", "-fsyntax-only"].iter().any(|f| flag == f));
    if !links || last(&["-flto", "-fno-lto"]).is_none_or(|flag| flag == "-fno-lto") {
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
