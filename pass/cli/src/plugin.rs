//! The plugin that travels inside this binary, and its copy on disk.
//!
//! Compilers will run whatever is at that path, so it lies in a folder that only the user can write. It is named after
//! its content and appears by a rename, so parallel builds and other versions never see half a file or a wrong one.

use std::env;
use std::fs::{self, DirBuilder};
use std::io::Write;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

static EMBEDDED: (&[u8], u64) = octalias_embed::plugin!();

/// Tells this build of the plugin from every other.
pub fn digest() -> String {
    format!("{:016x}", EMBEDDED.1)
}

/// The plugin on disk: in the user's cache or, for a user without one, under the temporary folder.
pub fn path() -> Result<PathBuf> {
    let user = rustix::process::geteuid().as_raw();
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let spare = env::temp_dir().join(format!("octalias-{user}"));
    let root = cache.map_or_else(|| spare.clone(), |cache| cache.join("octalias"));
    unpack(&root, user).or_else(|error| unpack(&spare, user).map_err(|_| error)).with_context(|| {
        format!("cannot unpack the plugin into {} (set XDG_CACHE_HOME to a folder of your own)", root.display())
    })
}

fn unpack(root: &Path, user: u32) -> Result<PathBuf> {
    let folder = private_folder(&private_folder(root, user)?.join(digest()), user)?;
    let path = folder.join("liboctalias.so");
    if !fs::read(&path).is_ok_and(|contents| contents == EMBEDDED.0) {
        let mut partial = NamedTempFile::new_in(&folder)?;
        partial.write_all(EMBEDDED.0)?;
        partial.persist(&path)?;
    }
    Ok(path)
}

/// Makes a folder, and checks that no other user can write it or swap it for another. Returns its real path.
fn private_folder(path: &Path, user: u32) -> Result<PathBuf> {
    const GROUP_WRITES: u32 = 0o020;
    const ALL_WRITE: u32 = 0o002;
    const STICKY: u32 = 0o1000;

    DirBuilder::new().recursive(true).mode(0o700).create(path)?;
    ensure!(fs::symlink_metadata(path)?.uid() == user, "{} belongs to another user", path.display());
    let path = path.canonicalize()?;
    for folder in path.ancestors() {
        let metadata = fs::metadata(folder)?;
        let is_private = if folder == path {
            metadata.uid() == user && metadata.mode() & (GROUP_WRITES | ALL_WRITE) == 0
        } else {
            metadata.mode() & (ALL_WRITE | STICKY) != ALL_WRITE
        };
        ensure!(is_private, "other users can write to {}", folder.display());
    }
    Ok(path)
}
