//! The `octalias` command: bounds reports, and the plugin put into clang's and Cargo's builds.
//!
//! It links no LLVM. It carries the plugin as data and loads it into the compilers that it finds.

#![forbid(unsafe_code)]

mod cargo;
mod cc;
mod check;
mod cli;
mod doctor;
mod openmp;
mod plugin;
mod response_files;
mod text_file;
mod tool;
mod tuning;

use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::{CommandFactory, Parser};
use octalias_options::Options;

use crate::cli::{Cli, Task};

/// The exit code for work that could not be done, as opposed to work that found something.
const TROUBLE: u8 = 2;

fn main() -> ExitCode {
    cc::serve_as_compiler().or_else(cargo::serve_as_wrapper).unwrap_or_else(|| run(Cli::parse())).unwrap_or_else(
        |error| {
            eprintln!("octalias: {error:#}");
            ExitCode::from(TROUBLE)
        },
    )
}

fn run(cli: Cli) -> Result<ExitCode> {
    let options = || anyhow::Ok(Options::from_env()?.with(cli.options.as_deref().unwrap_or_default())?);
    let mut output = Vec::new();
    match cli.task {
        Task::Check(arguments) => return check::run(&arguments, &options()?),
        Task::Cc(rest) => return cc::run("gcc", &rest.arguments, &options()?),
        Task::Cxx(rest) => return cc::run("g++", &rest.arguments, &options()?),
        Task::Cargo(rest) => return cargo::run(&rest.arguments, &options()?),
        Task::LinkCompilers { folder } => return cc::link_compilers(folder.as_deref()),
        Task::Doctor => return doctor::run(&options()?),
        Task::PluginPath => output = [plugin::path()?.as_os_str().as_bytes(), b"\n"].concat(),
        Task::Completions { shell } => clap_complete::generate(shell, &mut Cli::command(), "octalias", &mut output),
        Task::Man { folder } => clap_mangen::generate_to(Cli::command(), &folder)
            .with_context(|| format!("cannot write to {}", folder.display()))?,
    }
    print(&output)?;
    Ok(ExitCode::SUCCESS)
}

/// Writes to standard output. A reader that has seen enough, like `head`, is no error.
fn print(bytes: &[u8]) -> Result<()> {
    match io::stdout().write_all(bytes) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
