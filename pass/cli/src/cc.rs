//! `octalias cc` and `octalias c++`: clang with the plugin. Under the names `octalias-cc` and `octalias-c++` the command
//! is a compiler of one word.

use std::ffi::OsString;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use octalias_options::{Options, VARIABLE};

use crate::tool::{self, LLVM_MAJOR};
use crate::{openmp, plugin, response_files};

/// Each name of the command as a compiler, and clang's driver mode for it.
const COMPILERS: [(&str, &str); 2] = [("octalias-cc", "gcc"), ("octalias-c++", "g++")];

/// Options among the compiler's flags, where a build system and a cache can see them.
const OPTIONS_FLAG: &str = "--octalias-options=";

/// Runs clang, if the command was started under the name of a compiler.
pub fn serve_as_compiler() -> Option<Result<ExitCode>> {
    let mut line = env::args_os();
    let program = PathBuf::from(line.next()?);
    let (_, mode) = COMPILERS.iter().find(|compiler| program.ends_with(compiler.0))?;
    Some(Options::from_env().map_err(Into::into).and_then(|options| run(mode, &Vec::from_iter(line), &options)))
}

/// Gives the command its names as a compiler, in a folder or else beside itself.
pub fn link_compilers(folder: Option<&Path>) -> Result<ExitCode> {
    let command = env::current_exe().context("cannot find the octalias binary")?;
    for (name, _) in COMPILERS {
        let link = folder.map_or_else(|| command.with_file_name(name), |folder| folder.join(name));
        if !fs::canonicalize(&link).is_ok_and(|target| target == command) {
            symlink(&command, &link).with_context(|| format!("cannot make {}", link.display()))?;
        }
        crate::print(format!("{}\n", link.display()).as_bytes())?;
    }
    Ok(ExitCode::SUCCESS)
}

/// Becomes clang, in the driver mode `gcc` or `g++`.
pub fn run(mode: &str, arguments: &[OsString], options: &Options) -> Result<ExitCode> {
    let words = |argument: &OsString| argument.to_str()?.strip_prefix(OPTIONS_FLAG).map(String::from);
    let options = arguments.iter().filter_map(words).try_fold(options.clone(), |all, words| all.with(&words))?;
    let arguments = Vec::from_iter(arguments.iter().filter(|argument| words(argument).is_none()).cloned());
    let flags = response_files::expand(arguments.iter().map(|it| it.to_string_lossy().into_owned()), Path::new("."));
    let (build, plugin) = (Build { clang: tool::CLANG.find()?, mode, arguments, flags }, plugin::path()?);
    if let Some(word) = needs_optimisation(&options).filter(|_| build.compiles_unoptimised()) {
        eprintln!("octalias: warning: `{word}` does nothing without optimisation; add -O2");
    }

    let mut added = vec![tool::flag("-fpass-plugin=", &plugin)];
    if options != Options::default() {
        // clang ignores this flag, and a compiler cache takes it into its key. It does not look at the environment.
        added.push(format!("-frandom-seed=octalias:{options}").into());
    }
    added.extend(build.link_time_flags(&plugin));
    let mut command = build.command(&added);
    if options.threads.is_some() && !build.has(&["-r"]) && build.linker(&[]).is_some() {
        let is_static = build.has(&["-static", "--static", "-static-pie"]);
        ensure!(!is_static, "`threads` needs the shared library of libomp-{LLVM_MAJOR}-dev: drop it or `-static`");
        command.args(optional(openmp::link_flags()?));
    }
    tool::exec(command.env(VARIABLE, options.to_string()))
}

/// An option that asks for something which only an optimising pipeline gives.
pub fn needs_optimisation(options: &Options) -> Option<&'static str> {
    let words = [(options.verify, "verify"), (options.threads.is_some(), "threads"), (options.stats, "stats")];
    words.into_iter().find_map(|(is_set, word)| is_set.then_some(word))
}

/// A command that only links or preprocesses has no use for some flags, and may have -Werror.
fn optional(flags: impl IntoIterator<Item = impl Into<OsString>>) -> impl Iterator<Item = OsString> {
    let flags = flags.into_iter().map(Into::into);
    ["--start-no-unused-arguments".into()].into_iter().chain(flags).chain(["--end-no-unused-arguments".into()])
}

/// One call of the compiler.
struct Build<'a> {
    clang: PathBuf,
    mode: &'a str,
    arguments: Vec<OsString>,
    /// The arguments as text, with response files read.
    flags: Vec<String>,
}

impl Build<'_> {
    /// The user's arguments come last, and so override what is added.
    fn command(&self, added: &[OsString]) -> Command {
        let mut command = Command::new(&self.clang);
        command.arg(format!("--driver-mode={}", self.mode)).args(optional(added)).args(&self.arguments);
        command
    }

    fn has(&self, flags: &[&str]) -> bool {
        self.flags.iter().any(|flag| flags.contains(&flag.as_str()))
    }

    fn last(&self, prefixes: &[&str]) -> Option<&str> {
        self.flags.iter().map(String::as_str).rfind(|flag| prefixes.iter().any(|prefix| flag.starts_with(prefix)))
    }

    /// The commands that clang would run with some more flags, each as its words.
    fn jobs(&self, added: &[OsString]) -> Vec<Vec<String>> {
        // A response file that is a pipe must be left for the real run.
        let can_ask = !self.flags.iter().any(|flag| flag.strip_prefix('@').is_some_and(|it| Path::new(it).exists()));
        let output = can_ask.then(|| self.command(&[added, &["-###".into()]].concat()).stdin(Stdio::null()).output());
        let listing = output.and_then(Result::ok).map(|output| output.stderr).unwrap_or_default();
        String::from_utf8_lossy(&listing)
            .lines()
            .filter(|line| line.starts_with(" \""))
            .filter_map(shlex::split)
            .collect()
    }

    fn compiles_unoptimised(&self) -> bool {
        let generates_code =
            |job: &Vec<String>| job.iter().any(|word| ["-emit-obj", "-S", "-emit-llvm-bc"].contains(&&**word));
        self.last(&["-O"]).is_none_or(|level| level == "-O0") && self.jobs(&[]).iter().any(generates_code)
    }

    /// The linker that would run with some more flags, if any would.
    fn linker(&self, added: &[OsString]) -> Option<PathBuf> {
        if self.has(&["-c", "-S", "-E", "-M", "-MM", "-fsyntax-only"]) {
            return None;
        }
        self.jobs(added)
            .pop()
            .filter(|job| job.get(1).is_some_and(|mode| !mode.starts_with("-cc1")))
            .map(|job| job[0].clone().into())
    }

    /// With LTO loops are vectorised in the linker, and of the linkers only lld for ELF loads a pass plugin.
    fn link_time_flags(&self, plugin: &Path) -> Vec<OsString> {
        if self.last(&["-flto", "-fno-lto"]).is_none_or(|flag| flag == "-fno-lto") {
            return Vec::new();
        }
        let prefer_lld = OsString::from("-fuse-ld=lld");
        match self.linker(std::slice::from_ref(&prefer_lld)).or_else(|| self.linker(&[])) {
            Some(linker) if tool::is_lld(&linker) => {
                return vec![prefer_lld, "-Xlinker".into(), tool::flag("--load-pass-plugin=", plugin)];
            }
            Some(linker) => eprintln!(
                "octalias: warning: only lld runs the plugin at link time, and only for ELF; {} links without it. \
                 Link with lld-{LLVM_MAJOR} or drop -flto",
                linker.display()
            ),
            None => {}
        }
        Vec::new()
    }
}
