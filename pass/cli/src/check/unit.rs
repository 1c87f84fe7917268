//! A file to analyse, and how its build compiles it.

use std::path::{Path, PathBuf};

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
    /// A header, and the `-x` under which clang compiles it instead of precompiling it.
    Header(&'static str),
    Ir,
}

impl Language {
    pub fn of(file: &Path) -> Option<Self> {
        match file.extension()?.to_str()? {
            "c" | "i" | "cc" | "cp" | "cpp" | "cxx" | "c++" | "C" | "CC" | "CPP" | "ii" => Some(Self::Source),
            "h" => Some(Self::Header("c")),
            "hh" | "hpp" | "hxx" | "H" => Some(Self::Header("c++")),
            "ll" | "bc" => Some(Self::Ir),
            _ => None,
        }
    }
}

impl Unit {
    /// A file from the command line.
    pub fn given(file: &Path, flags: &[String]) -> Self {
        Self { directory: ".".into(), file: file.into(), flags: flags.into(), foreign_flags: false }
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
            (Some("c" | "c++" | "cpp-output" | "c++-cpp-output"), _) => Some(Language::Source),
            (Some(_), _) => None,
        }
    }
}
