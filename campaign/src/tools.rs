//! Runs the compilers and the programs that they make, with a time limit, in a folder of their own.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;
use wait_timeout::ChildExt;

/// A command that takes longer has hung. A whole batch needs a few seconds.
const PATIENCE: Duration = Duration::from_secs(120);

/// The name of one of LLVM's tools.
pub fn llvm(tool: &str) -> String {
    format!("{tool}-{}", include_str!("../../llvm-version").trim())
}

/// A temporary folder in which the build under test is `./octalias` and `./liboctalias.so`.
pub struct Bench {
    folder: TempDir,
}

pub struct Output {
    pub stdout: String,
    pub stderr: String,
}

impl Bench {
    pub fn new(build: &Path) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        for name in ["octalias", "liboctalias.so"] {
            std::os::unix::fs::symlink(build.join(name), folder.path().join(name))?;
        }
        Ok(Self { folder })
    }

    /// Puts another plugin in the place of the build's own.
    pub fn use_plugin(&self, plugin: &Path) -> Result<()> {
        let plugin = plugin.canonicalize().with_context(|| format!("cannot find the plugin {}", plugin.display()))?;
        fs::remove_file(self.path("liboctalias.so"))?;
        Ok(std::os::unix::fs::symlink(plugin, self.path("liboctalias.so"))?)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.path(name), text)?)
    }

    /// Runs one command of the shell. It fails if it exits with an error, hangs, or tells of a panic.
    pub fn run(&self, command: &str) -> Result<Output> {
        self.run_allowing(command, 0)
    }

    /// As [`Self::run`], but exit codes up to `highest` are no failure.
    pub fn run_allowing(&self, command: &str, highest: i32) -> Result<Output> {
        self.execute(command, highest, PATIENCE)
    }

    /// As [`Self::run`], with another limit on its time.
    pub fn run_within(&self, command: &str, patience: Duration) -> Result<Output> {
        self.execute(command, 0, patience)
    }

    fn execute(&self, command: &str, highest: i32, patience: Duration) -> Result<Output> {
        let mut child = Command::new("sh")
            .args(["-c", &format!("exec env {command}")])
            .current_dir(&self.folder)
            .env_remove("OCTALIAS_OPTIONS")
            .stdin(Stdio::null())
            .stdout(File::create(self.path("stdout"))?)
            .stderr(File::create(self.path("stderr"))?)
            .spawn()
            .context("cannot start a shell")?;
        let Some(status) = child.wait_timeout(patience)? else {
            child.kill()?;
            child.wait()?;
            bail!("`{command}` hangs");
        };
        let read = |name| fs::read(self.path(name)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        let (stdout, stderr) = (read("stdout")?, read("stderr")?);
        ensure!(status.code().is_some_and(|code| code <= highest), "`{command}` failed ({status}):\n{stderr:.2000}");
        ensure!(!stderr.contains("internal error") && !stderr.contains("panicked"), "`{command}`:\n{stderr:.2000}");
        Ok(Output { stdout, stderr })
    }
}

/// Runs `check` on the items together. If it fails, halves them for as long as one half still fails.
pub fn isolate<'i, T>(
    mut items: &'i [T],
    mut check: impl FnMut(&'i [T]) -> Result<()>,
) -> Option<(&'i [T], anyhow::Error)> {
    let mut error = check(items).err()?;
    while items.len() > 1 {
        let (left, right) = items.split_at(items.len() / 2);
        let Some(smaller) = [left, right].into_iter().find_map(|half| Some((half, check(half).err()?))) else { break };
        (items, error) = smaller;
    }
    Some((items, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_culprit_is_isolated() {
        let items: Vec<u32> = (0..100).collect();
        let find = |culprit| isolate(&items, |part| if part.contains(&culprit) { bail!("found") } else { Ok(()) });
        assert_eq!(find(37).unwrap().0, [37]);
        assert!(find(100).is_none());
    }

    #[test]
    fn a_signal_is_a_failure() {
        let bench = Bench::new(Path::new("/")).unwrap();
        assert!(bench.run_allowing("sh -c 'exit 1'", 1).is_ok());
        assert!(bench.run_allowing("sh -c 'kill -9 $$'", 1).is_err());
    }
}
