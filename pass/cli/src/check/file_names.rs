//! One name for each file, however the units reached it: as the user spelled it, or else relative to the current
//! folder.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use octalias_report::{Access, AccessReason, AccessVerdict, Location, Report, Sources};

use super::unit::Unit;
use crate::text_file::read_bytes;
use crate::tuning::SOURCE_BYTES;

const SYSTEM_HEADERS: [&str; 3] = ["/usr/include", "/usr/lib", "/usr/local/include"];

pub struct FileNames {
    current_folder: PathBuf,
    /// The spellings on the command line, by real path.
    given: HashMap<PathBuf, String>,
    /// The real path of each name that a report uses.
    used: BTreeMap<String, PathBuf>,
}

impl FileNames {
    pub fn new(given: &[PathBuf]) -> Self {
        let given = given.iter().rev().map(|file| (real(file), file.to_string_lossy().into_owned())).collect();
        Self { current_folder: real(Path::new(".")), given, used: BTreeMap::new() }
    }

    /// Names that are relative wherever they can be, however the command line spells them.
    pub fn relative(given: &[PathBuf]) -> Self {
        let mut names = Self::new(given);
        names.given.retain(|path, name| !path.starts_with(&names.current_folder) && Path::new(name).is_relative());
        names
    }

    /// Gives the files in the report of a unit their names, and drops what is only the business of system headers. An
    /// empty name stands for the unit itself.
    pub fn rename(&mut self, report: &mut Report, unit: &Unit) {
        let main = real(&unit.path());
        let main_name = main.file_name().unwrap_or_default().to_string_lossy();
        let system = system_folders(unit);
        let mut paths = HashMap::new();
        let mut path_of = |file: &str| -> PathBuf {
            let resolve = || match unit.directory.join(file).canonicalize() {
                _ if file.is_empty() => main.clone(),
                Ok(path) => path,
                // JSON cannot spell a path that is not UTF-8.
                Err(_) if main.to_str().is_none() && Path::new(file).ends_with(&*main_name) => main.clone(),
                Err(_) => file.into(),
            };
            paths.entry(file.to_owned()).or_insert_with(resolve).clone()
        };
        let mut is_own = |Location { file, .. }: &Location| {
            let path = path_of(file);
            path == main || !system.iter().any(|folder| path.starts_with(folder))
        };
        report.accesses.retain(|access| is_own(&access.location) || is_callers_fault(access));
        report.loops.retain(|found| is_own(&found.location));
        report.nests.retain(|nest| is_own(&nest.location));
        report.requirements.retain(|requirement| is_own(&requirement.location));
        self.name(main.clone());
        for file in report.files_mut() {
            *file = self.name(path_of(file));
        }
    }

    fn name(&mut self, path: PathBuf) -> String {
        let relative = || path.strip_prefix(&self.current_folder).unwrap_or(&path).to_string_lossy().into_owned();
        let name = self.given.get(&path).cloned().unwrap_or_else(relative);
        self.used.entry(name.clone()).or_insert(path);
        name
    }

    /// The real path of a file that was named.
    pub fn path<'a>(&'a self, name: &'a str) -> &'a Path {
        self.used.get(name).map_or(Path::new(name), PathBuf::as_path)
    }

    /// Each name and its real path.
    pub fn all(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.used.iter().map(|(name, path)| (name.as_str(), path.as_path()))
    }

    /// The text of every file that was named and can be read.
    pub fn sources(&self) -> Sources {
        let mut sources = Sources::default();
        for (name, path) in self.all() {
            let is_bitcode = path.extension().is_some_and(|extension| extension == "bc");
            if let Some(contents) =
                (path.is_file() && !is_bitcode).then(|| read_bytes(path, SOURCE_BYTES).ok()).flatten()
            {
                sources.insert(name.into(), &contents);
            }
        }
        sources
    }
}

/// The path with links resolved, if there is such a file.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.strip_prefix(".").unwrap_or(path).into())
}

pub fn system_folders(unit: &Unit) -> Vec<PathBuf> {
    let given = unit.values("-isystem").chain(unit.values("-idirafter"));
    given.chain(SYSTEM_HEADERS).map(|folder| real(&unit.directory.join(folder))).collect()
}

/// An overrun in a library's inline function, such as `std::array::operator[]`, under a call from the program.
fn is_callers_fault(access: &Access) -> bool {
    let alarms = access.verdict == AccessVerdict::Unsafe || access.reason == Some(AccessReason::MayOverrun);
    alarms && !access.calls.is_empty()
}
