//! LLVM's OpenMP runtime, which a program needs once the option `threads` has shared out one of its loops.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::tool::{self, LLVM_MAJOR};

/// The environment variable that overrides the search.
pub const VARIABLE: &str = "OCTALIAS_LIBOMP";

/// The override, or the library that is installed with clang, or the one that the system's linker would take.
pub fn find() -> Result<PathBuf> {
    let missing = || format!("`threads` needs LLVM's OpenMP runtime: install libomp-{LLVM_MAJOR}-dev");
    if let Some(chosen) = env::var_os(VARIABLE).filter(|chosen| !chosen.is_empty()) {
        let path = Path::new(&chosen).canonicalize().ok().filter(|path| path.is_file());
        return path
            .with_context(|| format!("{VARIABLE} names {}, which is not a file; {}", chosen.display(), missing()));
    }
    let clang = tool::CLANG.find().ok().and_then(|clang| clang.canonicalize().ok());
    let beside = clang.and_then(|clang| Some(clang.parent()?.parent()?.join("lib/libomp.so")));
    let known = || tool::output_of(Command::new("cc").arg("-print-file-name=libomp.so")).ok();
    let mut places = beside.into_iter().chain(std::iter::once_with(known).flatten().map(|path| path.trim().into()));
    let found = places.find_map(|path| Some(path).filter(|path| path.is_absolute())?.canonicalize().ok());
    match found {
        Some(path) => Ok(path),
        None => bail!("{}, or set {VARIABLE} to its libomp.so", missing()),
    }
}

/// For a compiler driver, after its inputs. A program with no threaded loop does not come to depend on the library.
pub fn link_flags() -> Result<Vec<OsString>> {
    let library = find()?;
    let mut flags: Vec<OsString> =
        vec!["--push-state".into(), "--as-needed".into(), library.clone().into(), "--pop-state".into()];
    // The loader knows the system's own folders.
    if let Some(folder) = library.parent().filter(|folder| !is_system_folder(folder)) {
        flags.extend(["-rpath".into(), folder.into()]);
    }
    Ok(flags.into_iter().flat_map(|flag| ["-Xlinker".into(), flag]).collect())
}

/// `/usr/lib`, `/usr/lib64`, `/usr/lib/x86_64-linux-gnu` and the like.
fn is_system_folder(folder: &Path) -> bool {
    let is_multiarch = folder.file_name().is_some_and(|name| name.to_string_lossy().contains("-linux-"));
    let root = if is_multiarch { folder.parent().unwrap_or(folder) } else { folder };
    ["/lib", "/lib64", "/usr/lib", "/usr/lib64"].iter().any(|known| root == Path::new(known))
}
