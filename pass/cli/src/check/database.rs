//! The units of a project, from its `compile_commands.json`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::file_names::real;
use super::text_file;
use super::unit::{Language, Unit};

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The C and C++ units of the project, or those in `wanted` files and folders, each with `extra_flags` added.
pub fn units(project: &Path, wanted: &[PathBuf], extra_flags: &[String]) -> Result<Vec<Unit>> {
    let path = path(project);
    let mut units = read(&path).with_context(|| path.display().to_string())?;
    if !wanted.is_empty() {
        units = select(units, wanted, &path)?;
    }
    for unit in &mut units {
        unit.flags.extend_from_slice(extra_flags);
    }
    Ok(units)
}

pub fn path(project: &Path) -> PathBuf {
    if project.is_dir() { project.join("compile_commands.json") } else { project.into() }
}

fn read(path: &Path) -> Result<Vec<Unit>> {
    ensure!(path.exists(), "no such file (CMake writes it when given -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)");
    let entries: Vec<Entry> = serde_json::from_str(&text_file::read(path)?).context("not a compilation database")?;
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut units = entries.into_iter().map(|entry| entry.into_unit(folder)).collect::<Result<Vec<_>>>()?;
    // Projects compile assembly and other languages too, and one file for several targets.
    let mut seen = HashSet::new();
    units.retain(|unit| {
        let compile = (unit.directory.clone(), unit.file.clone(), super::flags::for_check(&unit.flags));
        unit.language() == Some(Language::Source) && seen.insert(compile)
    });
    ensure!(!units.is_empty(), "it lists no C or C++ file");
    Ok(units)
}

fn select(units: Vec<Unit>, wanted: &[PathBuf], database: &Path) -> Result<Vec<Unit>> {
    let paths: Vec<_> = units.iter().map(|unit| real(&unit.path())).collect();
    let roots: Vec<_> = wanted.iter().map(|file| real(file)).collect();
    if let Some(missing) = roots.iter().position(|root| !paths.iter().any(|path| path.starts_with(root))) {
        bail!("{}: not in {}", wanted[missing].display(), database.display());
    }
    let is_wanted = |path: &PathBuf| roots.iter().any(|root| path.starts_with(root));
    Ok(units.into_iter().zip(&paths).filter(|(_, path)| is_wanted(path)).map(|(unit, _)| unit).collect())
}

impl Entry {
    fn into_unit(self, database_folder: &Path) -> Result<Unit> {
        let words = self.arguments.or_else(|| shlex::split(&self.command?));
        let words = words.with_context(|| format!("the entry for {} has no valid command", self.file.display()))?;
        // What stands before the first flag or file is the compiler, after any launcher: `ccache gcc`, `octalias cc`.
        let is_file = |word: &str| {
            let path = Path::new(word);
            !word.starts_with('-') && (Language::of(path).is_some() || path.file_name() == self.file.file_name())
        };
        let start = words.iter().position(|word| word.starts_with(['-', '@']) || is_file(word)).unwrap_or(words.len());
        let mut flags = start.checked_sub(1).map_or(Vec::new(), |compiler| implied_flags(&words[compiler]));
        for (position, word) in words.iter().enumerate().skip(start) {
            let is_value =
                position > 0 && ["-o", "-include", "-imacros", "-Xclang", "-D", "-I"].contains(&&*words[position - 1]);
            if is_value || !is_file(word) {
                flags.push(word.clone());
            }
        }
        Ok(Unit { directory: database_folder.join(self.directory), file: self.file, flags, foreign_flags: true })
    }
}

/// What the name of a compiler says: `arm-none-eabi-g++` has a target, and compiles even `.c` files as C++.
fn implied_flags(compiler: &str) -> Vec<String> {
    let name = compiler.rsplit('/').next().unwrap_or(compiler);
    let triple = ["-gcc", "-g++", "-clang"].iter().find_map(|driver| Some(name.split_once(driver)?.0));
    let target = triple.filter(|triple| triple.contains('-')).map(|triple| format!("--target={triple}"));
    target.into_iter().chain(name.contains("++").then(|| "--driver-mode=g++".into())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(command: &str) -> Vec<String> {
        let entry =
            Entry { directory: "/".into(), file: "/src/a.c".into(), arguments: None, command: Some(command.into()) };
        entry.into_unit(Path::new(".")).unwrap().flags
    }

    #[test]
    fn the_compiler_and_the_file_are_no_flags() {
        assert_eq!(flags(r#"ccache gcc-12 '-DS="a b"' -include a.h ../src/a.c"#), [r#"-DS="a b""#, "-include", "a.h"]);
        assert_eq!(flags("/bin/octalias c++ a.c -c"), ["--driver-mode=g++", "-c"]);
        assert_eq!(flags("/opt/arm-none-eabi-gcc-12 a.c"), ["--target=arm-none-eabi"]);
        assert!(flags("afl-clang a.c").is_empty());
    }
}
