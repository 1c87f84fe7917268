//! The files that a check writes. None replaces an input, and each is written whole or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::file_names::real;
use super::unit::Language;

/// Refuses an output that is one of `inputs` under any name, or that looks like a source: it may be included.
pub fn ensure_no_input(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    let identity = |path: &Path| fs::metadata(path).ok().filter(|it| it.is_file()).map(|it| (it.dev(), it.ino()));
    let Some(written) = identity(output) else { return Ok(()) };
    let is_input = inputs.into_iter().any(|input| identity(input.as_ref()) == Some(written));
    ensure!(!is_input, "{} is an input, and is not overwritten", output.display());
    ensure!(Language::of(&real(output)).is_none(), "{} is a source file, and is not overwritten", output.display());
    Ok(())
}

pub fn write_whole(path: &Path, contents: &[u8]) -> Result<()> {
    replace(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    // A pipe, a device or a stream such as /dev/stdout has no contents to lose, and must not be replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) || path.starts_with("/dev") || path.starts_with("/proc") {
        return fs::write(path, contents);
    }
    if old.is_some() {
        // A file that may not be written may still be renamed over.
        fs::OpenOptions::new().write(true).open(path)?;
    }
    let path = std::path::absolute(real(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    let fresh = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder);
    let mut fresh = fresh.map_err(|error| io::Error::from(error.kind()))?;
    fresh.write_all(contents)?;
    old.map(|old| fresh.as_file().set_permissions(old.permissions())).transpose()?;
    fresh.persist(path)?;
    Ok(())
}
