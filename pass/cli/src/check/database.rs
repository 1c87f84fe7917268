//! The units of a project, from its `compile_commands.json`.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::file_names::real;
use super::toolchain::Toolchains;
use super::unit::{Language, Unit};
use crate::tuning::DATABASE_BYTES;
use crate::{response_files, text_file};

/// How many of the files that are skipped are named.
const LISTED_FILES: usize = 5;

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
    // Projects compile assembly and other languages too.
    let skipped = BTreeSet::from_iter(units.extract_if(.., |unit| unit.language().is_none()).map(|unit| unit.file));
    ensure!(!units.is_empty(), "{}: it lists no C or C++ file to check", path.display());
    if !skipped.is_empty() {
        let names = Vec::from_iter(skipped.iter().take(LISTED_FILES).map(|file| file.display().to_string())).join(", ");
        let more = skipped.len().saturating_sub(LISTED_FILES);
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        eprintln!("octalias: note: skipped, since they are not C or C++: {names}{more}");
    }
    let extra_flags = response_files::expand(extra_flags.to_vec(), Path::new("."));
    for unit in &mut units {
        unit.flags.extend_from_slice(&extra_flags);
    }
    Ok(units)
}

pub fn path(project: &Path) -> PathBuf {
    if project.is_dir() { project.join("compile_commands.json") } else { project.into() }
}

fn read(path: &Path) -> Result<Vec<Unit>> {
    ensure!(path.exists(), "no such file (CMake writes it when given -DCMAKE_EXPORT_COMPILE_COMMANDS=ON)");
    let text = text_file::read(path, DATABASE_BYTES).context("cannot be read")?;
    let entries: Vec<Entry> = serde_json::from_str(&text).context("not a compilation database")?;
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut toolchains = Toolchains::default();
    let units = entries.into_iter().map(|entry| entry.into_unit(folder, &mut toolchains));
    let mut units = units.collect::<Result<Vec<_>>>()?;
    include_precompiled_headers(&mut units);
    // Projects compile one file for several targets.
    let mut seen = HashSet::new();
    units.retain(|unit| seen.insert((unit.directory.clone(), unit.file.clone(), super::flags::for_check(&unit.flags))));
    Ok(units)
}

/// Takes out the entries that precompile a header, and lets the others include its text. A precompiled header fits only
/// the compiler and the flags that made it.
fn include_precompiled_headers(units: &mut Vec<Unit>) {
    let precompiled = |unit: &Unit| {
        let output = unit.directory.join(unit.values("-o").last()?);
        output.extension().is_some_and(|extension| extension == "gch" || extension == "pch").then_some(output)
    };
    let headers = units.extract_if(.., |unit| precompiled(unit).is_some());
    let headers = Vec::from_iter(headers.filter_map(|unit| Some((precompiled(&unit)?, real(&unit.path())))));
    for unit in units.iter_mut().filter(|_| !headers.is_empty()) {
        let folders = Vec::from_iter([""].into_iter().chain(unit.values("-I")).map(|it| unit.directory.join(it)));
        for at in 1..unit.flags.len() {
            let is_meant = |output: &PathBuf| match unit.flags[at - 1].as_str() {
                "-include-pch" => *output == unit.directory.join(&unit.flags[at]),
                "-include" => folders.iter().any(|folder| output.with_extension("") == folder.join(&unit.flags[at])),
                _ => false,
            };
            if let Some((_, text)) = headers.iter().find(|header| is_meant(&header.0)) {
                (unit.flags[at - 1], unit.flags[at]) = ("-include".into(), text.to_string_lossy().into_owned());
            }
        }
    }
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
    fn into_unit(self, database_folder: &Path, toolchains: &mut Toolchains) -> Result<Unit> {
        let words = self.arguments.or_else(|| shlex::split(&self.command?));
        let words = words.with_context(|| format!("the entry for {} has no valid command", self.file.display()))?;
        let directory = database_folder.join(self.directory);
        let mut words = response_files::expand(words, &directory);
        // CMake writes a unit's list of modules during the build. Most units import none, and the others will say so.
        words.retain(|word| !(word.starts_with('@') && word.ends_with(".modmap")));
        // What stands before the first flag or file is the compiler, after any launcher: `ccache gcc`, `octalias cc`.
        let is_file = |word: &str| {
            let path = Path::new(word);
            !word.starts_with('-') && (Language::of(path).is_some() || path.file_name() == self.file.file_name())
        };
        let start = words.iter().position(|word| word.starts_with(['-', '@']) || is_file(word)).unwrap_or(words.len());
        let mut flags = Vec::new();
        for (position, word) in words.iter().enumerate().skip(start) {
            let is_value =
                position > 0 && ["-o", "-include", "-imacros", "-Xclang", "-D", "-I"].contains(&&*words[position - 1]);
            if is_value || !is_file(word) {
                flags.push(word.clone());
            }
        }
        if let Some(compiler) = words[..start].last() {
            flags = toolchains.complete(compiler, flags, database_folder);
        }
        Ok(Unit { directory, file: self.file, flags, foreign_flags: true })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flags(command: &str) -> Vec<String> {
        let entry =
            Entry { directory: "/".into(), file: "/src/a.c".into(), arguments: None, command: Some(command.into()) };
        entry.into_unit(Path::new("."), &mut Toolchains::default()).unwrap().flags
    }

    #[test]
    fn the_compiler_and_the_file_are_no_flags() {
        assert_eq!(flags(r#"ccache gcc-12 '-DS="a b"' -include a.h ../src/a.c"#), [r#"-DS="a b""#, "-include", "a.h"]);
        assert_eq!(flags("/bin/octalias c++ a.c -c"), ["--driver-mode=g++", "-c"]);
        assert_eq!(flags("/opt/arm-none-eabi-gcc-1 a.c"), ["--target=arm-none-eabi"]);
        assert!(flags("afl-clang a.c").is_empty());
    }
}
