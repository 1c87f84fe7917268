//! The baseline's file, and the paths in it.
//!
//! A path is written as seen from the baseline's folder or from the current one, whichever is shorter, with no `..`.
//! It is read as the end of a path. So the checkout may move, and the check may run in any of its folders.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use octalias_report::{Baseline, BaselineError, Report, Sources};

use super::file_names::{FileNames, real};
use super::output;
use crate::text_file;
use crate::tuning::BASELINE_BYTES;

pub struct BaselineFile<'a> {
    path: &'a Path,
    /// The folders from which paths are seen.
    anchors: [PathBuf; 2],
}

impl<'a> BaselineFile<'a> {
    pub fn new(path: &'a Path) -> Self {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        Self { path, anchors: [folder.unwrap_or(Path::new(".")), Path::new(".")].map(real) }
    }

    pub fn read(&self) -> Result<Baseline> {
        let read = || match text_file::read(self.path, BASELINE_BYTES) {
            Err(error) if error.kind() == ErrorKind::NotFound => bail!("no such baseline; --write-baseline makes one"),
            text => match Baseline::parse(&text.context("cannot be read")?) {
                Err(error @ BaselineError::Newer(_)) => Err(error.into()),
                Err(error) => bail!("{error}; --write-baseline makes one"),
                Ok(baseline) => Ok(baseline),
            },
        };
        read().with_context(|| self.path.display().to_string())
    }

    /// Refuses to lose anything but a baseline that this version could have written.
    pub fn ensure_replaceable(&self) -> Result<()> {
        if !self.path.is_file() {
            return Ok(());
        }
        let text = text_file::read(self.path, BASELINE_BYTES)
            .with_context(|| format!("{} is left as it is, since it cannot be read", self.path.display()))?;
        match Baseline::parse(&text) {
            Ok(_) | Err(BaselineError::Damaged(_)) => Ok(()),
            Err(error) => bail!("{} is left as it is, since it is {error}", self.path.display()),
        }
    }

    pub fn write(&self, report: &Report, sources: &Sources, names: &FileNames) -> Result<Baseline> {
        ensure!(report.failures.is_empty(), "{} is not written, since an input was not analysed", self.path.display());
        let baseline = Baseline::of(report, sources, |name| self.spelling(names.path(name)));
        output::write_whole(self.path, baseline.render().as_bytes())?;
        Ok(baseline)
    }

    pub fn apply(&self, baseline: &Baseline, report: &mut Report, sources: &Sources, names: &FileNames) {
        let failed: Vec<String> = report.failures.iter().map(|failure| failure.file.clone()).collect();
        let mut known = HashMap::new();
        baseline.apply(report, sources, |path| {
            let name = || self.name(Path::new(path), names).filter(|name| !failed.contains(name));
            known.entry(path.to_owned()).or_insert_with(name).clone()
        });
    }

    fn spelling(&self, file: &Path) -> String {
        let seen_from = |anchor: &PathBuf| anchor.ancestors().find_map(|folder| file.strip_prefix(folder).ok());
        let shortest = self.anchors.iter().filter_map(seen_from).min_by_key(|path| path.components().count());
        shortest.unwrap_or(file).to_string_lossy().into_owned()
    }

    /// The report's name for the file that a path means, if that was checked. If the path leads to a file from an
    /// anchor, it means no other.
    fn name(&self, path: &Path, names: &FileNames) -> Option<String> {
        let direct: Vec<_> = self.anchors.iter().filter_map(|anchor| anchor.join(path).canonicalize().ok()).collect();
        let is_meant = |file: &Path| match direct.is_empty() {
            true => Path::new(&*file.to_string_lossy()).ends_with(path),
            false => direct.iter().any(|direct| direct == file),
        };
        let meant = names.all().filter(|(_, file)| is_meant(file));
        meant.min_by_key(|(_, file)| file.components().count()).map(|(name, _)| name.into())
    }
}
