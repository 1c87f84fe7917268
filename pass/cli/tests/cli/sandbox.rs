//! A folder of its own for each test, with a cache of its own.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use octalias_report::{AccessVerdict, Report, json};
use tempfile::TempDir;

pub const OCTALIAS: &str = env!("CARGO_BIN_EXE_octalias");
pub const CLANG: &str = concat!("clang-", include_str!("../../../../llvm-version")).trim_ascii();

/// Writes past its array on line 3.
pub const OVERRUN: &str = "int table[4];\nvoid f(void) {\n  table[4] = 1;\n}\n";

pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Writes a shell script. Another process does it: a file that this one has open may not be run by a thread of it.
    pub fn script(&self, name: &str, body: &str) -> PathBuf {
        self.write("script", format!("#!/bin/sh\n{body}\n"));
        self.command("install").args(["-D", "script", name]).run().succeeds();
        self.path(name)
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("XDG_CACHE_HOME", self.path("cache")).env("TMPDIR", self.0.path());
        for variable in ["OCTALIAS_OPTIONS", "NO_COLOR", "CLICOLOR_FORCE", "RUSTFLAGS", "CARGO_TARGET_DIR", "MAKEFLAGS"]
        {
            command.env_remove(variable);
        }
        command
    }

    /// `octalias` with the words of `line` as its arguments.
    pub fn octalias(&self, line: &str) -> Command {
        let mut command = self.command(OCTALIAS);
        command.args(shlex::split(line).unwrap());
        command
    }
}

pub trait Run {
    fn run(&mut self) -> Outcome;
}

impl Run for Command {
    fn run(&mut self) -> Outcome {
        let output = self.output().unwrap_or_else(|error| panic!("cannot run {self:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Outcome { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Asserts that standard output or standard error has `text` in it.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = format!("{}{}", self.stdout, self.stderr);
        assert!(said.contains(text), "{text:?} is not in:\n{said}");
        self
    }

    pub fn report(&self) -> Report {
        json::parse(self.stdout.as_bytes()).unwrap()
    }

    /// `file:line` of each unsafe access in the JSON report.
    pub fn overruns(&self) -> Vec<String> {
        let overruns = self.report().accesses.into_iter().filter(|access| access.verdict == AccessVerdict::Unsafe);
        overruns.map(|access| format!("{}:{}", access.location.file, access.location.line)).collect()
    }
}
