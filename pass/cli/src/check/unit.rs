//! A file to analyse, and how its build compiles it.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::tuning::{IR_BYTES, RESPONSE_BYTES, RESPONSE_FILES, SOURCE_BYTES};
use crate::{response_files, text_file};

pub struct Unit {
    /// Where the compiler runs.
    pub directory: PathBuf,
    /// Absolute, or relative to the directory.
    pub file: PathBuf,
    /// Without the compiler and the file.
    pub flags: Vec<String>,
    /// The flags may be meant for another compiler, so those that clang rejects are dropped.
    pub foreign_flags: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// C or C++, as clang tells from the name or from `-x`.
    Source,
    /// The interface of a C++ module. As plain C++ it needs no file for its precompiled form.
    Module,
    /// A header, and the `-x` under which clang compiles it instead of precompiling it.
    Header(&'static str),
    Ir,
}

impl Language {
    pub fn of(file: &Path) -> Option<Self> {
        match file.extension()?.to_str()? {
            "c" | "i" | "cc" | "cp" | "cpp" | "cxx" | "c++" | "C" | "CC" | "CPP" | "CXX" | "C++" | "ii" => {
                Some(Self::Source)
            }
            "cppm" | "ccm" | "cxxm" | "c++m" | "iim" => Some(Self::Module),
            "h" => Some(Self::Header("c")),
            "hh" | "hpp" | "hxx" | "h++" | "H" => Some(Self::Header("c++")),
            "ll" | "bc" => Some(Self::Ir),
            _ => None,
        }
    }
}

impl Unit {
    /// A file from the command line.
    pub fn given(file: &Path, flags: &[String]) -> Self {
        let flags = response_files::expand(flags.to_vec(), Path::new("."));
        Self { directory: ".".into(), file: file.into(), flags, foreign_flags: false }
    }

    /// The file and its language, or the reason why it cannot be compiled.
    pub fn open(&self) -> Result<(File, Language)> {
        ensure!(self.directory.is_dir(), "is compiled in {}, and there is no such folder", self.directory.display());
        let file = File::open(self.path()).context(match self.foreign_flags {
            true => "cannot be read (if the build generates it, build first)",
            false => "cannot be read",
        })?;
        ensure!(!file.metadata()?.is_dir(), "is a folder; name its files, or give -p the project's build folder");
        let language = self.language().context("is not C, C++, .ll or .bc by its name; for C, add `-- -x c`")?;
        let limit = if language == Language::Ir { IR_BYTES } else { SOURCE_BYTES };
        text_file::ensure_within(file.metadata()?.len(), limit).context("is not analysed")?;
        if let Some(name) = self.flags.iter().find_map(|flag| flag.strip_prefix('@')) {
            let path = self.directory.join(name);
            ensure!(
                path.is_file() && File::open(path).is_ok(),
                "its flags are in {name}, which cannot be read (if the build writes it, build first)"
            );
            bail!(
                "its flags are in {name}, which includes itself, is broken UTF-16, or is past the limit of \
                 {RESPONSE_FILES} response files and {} MiB for one command",
                RESPONSE_BYTES >> 20
            );
        }
        Ok((file, language))
    }

    pub fn path(&self) -> PathBuf {
        self.directory.join(&self.file)
    }

    /// The values of an option, whether they are joined to it or follow it.
    pub fn values(&self, option: &str) -> impl Iterator<Item = &str> {
        self.flags.iter().enumerate().filter_map(move |(position, flag)| match flag.strip_prefix(option)? {
            "" => self.flags.get(position + 1).map(String::as_str),
            value => Some(value),
        })
    }

    pub fn language(&self) -> Option<Language> {
        match (self.values("-x").last(), Language::of(&self.file)) {
            (None | Some("none"), by_name) | (_, by_name @ Some(Language::Ir)) => by_name,
            (Some("c-header"), _) | (Some("c"), Some(Language::Header(_))) => Some(Language::Header("c")),
            (Some("c++-header"), _) | (Some("c++"), Some(Language::Header(_))) => Some(Language::Header("c++")),
            (Some("c" | "c++" | "cpp-output" | "c++-cpp-output"), _) => Some(Language::Source),
            (Some("c++-module"), _) => Some(Language::Module),
            (Some(_), _) => None,
        }
    }
}
