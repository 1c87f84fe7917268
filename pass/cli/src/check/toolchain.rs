//! What the compiler of a database's entry implies: its language, its target, and where its headers are.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::file_names::real;
use crate::tool;

/// The names of compiler drivers, as they follow a target.
const DRIVERS: [&str; 6] = ["gcc", "g++", "cc", "c++", "clang", "clang++"];

/// The targets of one word. Any other single word before a driver names a wrapper, as in `afl-gcc`.
const BARE_TARGETS: [&str; 8] = ["avr", "msp430", "m68k", "bpf", "hexagon", "arm", "riscv32", "riscv64"];

#[derive(Default)]
pub struct Toolchains {
    /// The flags for the headers that a cross compiler finds, by its command line.
    headers: HashMap<Vec<String>, Vec<String>>,
}

/// The target in a compiler's name, and its driver: `arm-none-eabi` and `gcc` for `arm-none-eabi-gcc-12`.
fn target_and_driver(name: &str) -> Option<(String, &str)> {
    let parts: Vec<&str> = name.split('-').collect();
    let driver = parts.iter().rposition(|part| DRIVERS.contains(part))?;
    (driver > 1 || BARE_TARGETS.contains(&parts[0])).then(|| (parts[..driver].join("-"), parts[driver]))
}

impl Toolchains {
    /// `flags` with what the compiler adds by itself: `arm-none-eabi-g++` has a target and headers, and compiles even
    /// `.c` files as C++. `project` is the folder of the database.
    pub fn complete(&mut self, compiler: &str, flags: Vec<String>, project: &Path) -> Vec<String> {
        let name = compiler.rsplit('/').next().unwrap_or(compiler);
        let mode = name.contains("++").then(|| "--driver-mode=g++".to_owned());
        let Some((target, driver)) = target_and_driver(name) else { return mode.into_iter().chain(flags).collect() };
        let language = if mode.is_some() { "-xc++" } else { "-xc" };
        let chooses_library =
            |flag: &&String| flag.starts_with("-m") || flag.starts_with("--sysroot=") || flag.starts_with("-nostdinc");
        let line =
            [compiler, language].into_iter().map(String::from).chain(flags.iter().filter(chooses_library).cloned());
        let headers = self.headers.entry(line.collect()).or_insert_with_key(|line| {
            let program = installed(compiler, project).filter(|_| !driver.starts_with("clang"));
            program.map(|program| header_flags(&program, &line[1..])).unwrap_or_default()
        });
        [format!("--target={target}")].into_iter().chain(mode).chain(flags).chain(headers.iter().cloned()).collect()
    }
}

/// The compiler, if it is on the PATH, or has an absolute path outside the project and the current folder. A check runs
/// no program that came with the sources.
fn installed(compiler: &str, project: &Path) -> Option<PathBuf> {
    let (path, name) = (Path::new(compiler), Path::new(compiler).file_name()?);
    let is_outside =
        || path.is_absolute() && [project, Path::new(".")].iter().all(|it| !real(path).starts_with(real(it)));
    if is_outside() && path.is_file() { Some(path.into()) } else { tool::search(name).next() }
}

/// The folders in which GCC looks for headers, but for those of its own builtins, for which clang has its own.
fn header_flags(gcc: &Path, flags: &[String]) -> Vec<String> {
    let output = Command::new(gcc).args(flags).args(["-E", "-v", "-"]).env("LC_ALL", "C").stdin(Stdio::null()).output();
    let said = output.map(|output| String::from_utf8_lossy(&output.stderr).into_owned()).unwrap_or_default();
    let listed = said.lines().skip_while(|line| !line.starts_with("#include <...>")).skip(1);
    let folders = listed.map_while(|line| line.strip_prefix(' ')).map(|folder| real(Path::new(folder)));
    let is_builtin = |folder: &PathBuf| {
        folder.join("iso646.h").exists() && folder.join("unwind.h").exists() || folder.ends_with("include-fixed")
    };
    let flag = |folder: PathBuf| {
        // The C++ library wraps clang's headers, and those wrap the C library's.
        let option = if folder.iter().any(|part| part == "c++") { "-isystem" } else { "-idirafter" };
        format!("{option}{}", folder.display())
    };
    let flags: Vec<String> = folders.filter(|folder| !is_builtin(folder)).map(flag).collect();
    (!flags.is_empty()).then(|| "-nostdlibinc".into()).into_iter().chain(flags).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_target() {
        let target = |name| target_and_driver(name).map(|found| found.0);
        assert_eq!(target("x86_64-w64-mingw32-g++-posix").unwrap(), "x86_64-w64-mingw32");
        assert_eq!(target("aarch64-linux-gnu-cc").unwrap(), "aarch64-linux-gnu");
        assert_eq!(target("avr-gcc-12").unwrap(), "avr");
        assert_eq!(["afl-clang", "octalias-c++", "gcc-12", "musl-gcc", "icx"].map(target), [const { None }; 5]);
    }
}
