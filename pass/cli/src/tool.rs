//! Finding LLVM's tools, and making sure that the plugin fits them before a loader has to say that it does not.

use std::env;
use std::ffi::{OsStr, OsString};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use crate::tuning::TOOL_STACK_BYTES;

/// The version of LLVM that the plugin is built for, and the only one that it loads into.
pub const LLVM_MAJOR: &str = include_str!("../../../llvm-version").trim_ascii();

/// A program that comes with LLVM.
#[derive(Clone, Copy)]
pub struct Tool {
    name: &'static str,
    /// The environment variable that overrides the search.
    variable: &'static str,
    /// The Debian package, without its version.
    package: &'static str,
}

pub const CLANG: Tool = Tool { name: "clang", variable: "OCTALIAS_CLANG", package: "clang" };
pub const OPT: Tool = Tool { name: "opt", variable: "OCTALIAS_OPT", package: "llvm" };
pub const LINK: Tool = Tool { name: "llvm-link", variable: "OCTALIAS_LINK", package: "llvm" };

impl Tool {
    /// The override, or the first on the PATH that has the right version.
    pub fn find(self) -> Result<PathBuf> {
        let Self { name, variable, package } = self;
        if let Some(chosen) = env::var_os(variable).filter(|chosen| !chosen.is_empty()) {
            let path = search(&chosen).next();
            let path =
                path.with_context(|| format!("{variable} names {}, which is not a program", chosen.display()))?;
            return check_version(path).map_err(|problem| anyhow!("{problem}: change {variable}"));
        }
        // The version in a name is believed, which saves a process in every compile.
        if let Some(path) = search(format!("{name}-{LLVM_MAJOR}").as_ref()).next() {
            return Ok(path);
        }
        let mut problem = None;
        for path in search(name.as_ref()) {
            match check_version(path) {
                Ok(path) => return Ok(path),
                Err(error) => _ = problem.get_or_insert(error),
            }
        }
        let problem = problem.unwrap_or_else(|| anyhow!("{name} {LLVM_MAJOR} is not on the PATH"));
        bail!("{problem}: install {package}-{LLVM_MAJOR}, or set {variable} to the {name} of LLVM {LLVM_MAJOR}")
    }
}

/// The programs that a shell would consider for `name`, as absolute paths.
pub fn search(name: &OsStr) -> impl Iterator<Item = PathBuf> + use<> {
    let candidates = if name.as_encoded_bytes().contains(&b'/') {
        vec![name.into()]
    } else {
        env::split_paths(&env::var_os("PATH").unwrap_or_default()).map(|folder| folder.join(name)).collect()
    };
    candidates.into_iter().filter(|path| is_program(path)).filter_map(|path| std::path::absolute(path).ok())
}

fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.permissions().mode() & 0o111 != 0)
}

/// Whether `clang` finds an lld of its own version. It is asked, since it may be a link to a cache.
pub fn has_lld(clang: &Path) -> bool {
    output_of(Command::new(clang).arg("-print-prog-name=ld.lld")).is_ok_and(|path| is_lld(Path::new(path.trim_end())))
}

/// Whether a linker is lld for ELF, of the plugin's version.
pub fn is_lld(linker: &Path) -> bool {
    let is_right = |text: String| text.contains(&format!("LLD {LLVM_MAJOR}.")) && text.contains("GNU linkers");
    output_of(Command::new(linker).arg("--version")).is_ok_and(is_right)
}

fn check_version(path: PathBuf) -> Result<PathBuf> {
    require_llvm(&path.to_string_lossy(), &output_of(Command::new(&path).arg("--version"))?)?;
    Ok(path)
}

/// The version of LLVM in what clang, opt or rustc prints of itself, if it is one that the plugin loads into.
pub fn require_llvm<'t>(tool: &str, version_text: &'t str) -> Result<&'t str> {
    let markers = ["clang version ", "LLVM version: ", "LLVM version "];
    let version = markers.iter().find_map(|marker| version_text.split_once(marker)?.1.split_whitespace().next());
    let version = version.with_context(|| format!("{tool} is not based on LLVM"))?;
    let fits = version.split('.').next() == Some(LLVM_MAJOR);
    ensure!(fits, "{tool} has LLVM {version}, but octalias needs LLVM {LLVM_MAJOR}");
    Ok(version)
}

/// What a command prints, if it succeeds.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| cannot_run(command))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint = complaint.lines().next().map_or(output.status.to_string(), String::from);
    ensure!(output.status.success(), "{} failed: {complaint}", command.get_program().display());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Becomes `command`, so that its exit status and signals are the build tool's to see.
pub fn exec(command: &mut Command) -> Result<ExitCode> {
    Err(command.exec()).with_context(|| cannot_run(command))
}

/// Gives the tools that start from now on a larger stack, as far as the system allows.
pub fn enlarge_stack() {
    let Rlimit { current, maximum } = getrlimit(Resource::Stack);
    let current = current.map(|bytes| bytes.max(TOOL_STACK_BYTES).min(maximum.unwrap_or(u64::MAX)));
    _ = setrlimit(Resource::Stack, Rlimit { current, maximum });
}

pub fn cannot_run(command: &Command) -> String {
    format!("cannot run {}", command.get_program().display())
}

/// A flag such as `-fpass-plugin=` and its path, as one argument.
pub fn flag(name: &str, path: &Path) -> OsString {
    OsString::from_iter([name.as_ref(), path.as_os_str()])
}
