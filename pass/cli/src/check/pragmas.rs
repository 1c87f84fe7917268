//! Tries the suggested OpenMP pragmas on the compiler, and withdraws those that it rejects.
//!
//! The IR does not show all that OpenMP forbids: a cast or a comma in the head of the loop, a loop in the middle of a
//! macro, another pragma before it, a `constexpr` function.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;

use octalias_report::{Location, Loop};

use super::file_names::real;
use super::unit::Unit;

/// How often the unit is compiled, each time without the pragmas that were blamed before.
const ROUNDS: usize = 4;

/// `compiler` gives the command that compiles the unit with some more flags. A pragma that cannot be tried is
/// withdrawn too.
pub fn keep_valid(loops: &mut [Loop], unit: &Unit, compiler: impl Fn(Vec<OsString>) -> Command) {
    for _ in 0..ROUNDS {
        let pragmas: BTreeMap<Location, String> =
            loops.iter().filter_map(|found| Some((found.location.clone(), found.pragma.clone()?))).collect();
        if pragmas.is_empty() {
            return;
        }
        let Ok(folder) = tempfile::tempdir() else { break };
        let Some(flags) = flags(&pragmas, unit, folder.path()) else { break };
        let Ok(output) = compiler(flags).output() else { break };
        if output.status.success() {
            return;
        }
        let complaints = String::from_utf8_lossy(&output.stderr);
        let blamed: Vec<&Location> = complaints.lines().filter_map(|line| blame(line, &pragmas, unit)).collect();
        if blamed.is_empty() {
            break;
        }
        loops.iter_mut().filter(|found| blamed.contains(&&found.location)).for_each(|found| found.pragma = None);
    }
    loops.iter_mut().for_each(|found| found.pragma = None);
}

/// The flags that check the unit with copies of its files in `folder`, which have the pragmas. `None` if a loop is not
/// where it is said to be, as in generated code.
fn flags(pragmas: &BTreeMap<Location, String>, unit: &Unit, folder: &Path) -> Option<Vec<OsString>> {
    let mut flags = Vec::from(["-fsyntax-only", "-ferror-limit=0"].map(OsString::from));
    if !unit.flags.iter().any(|flag| flag == "-fopenmp" || flag.starts_with("-fopenmp=")) {
        flags.extend(["-fopenmp", "-U_OPENMP"].map(OsString::from));
    }
    let pragmas = Vec::from_iter(pragmas);
    for (number, in_file) in pragmas.chunk_by(|a, b| a.0.file == b.0.file).enumerate() {
        let (original, copy) = (unit.directory.join(&in_file[0].0.file), folder.join(number.to_string()));
        let text = original.is_file().then(|| fs::read(&original).ok())??;
        fs::write(&copy, with_pragmas(text, in_file)?).ok()?;
        let mut pair = real(&original).into_os_string();
        pair.extend([";".as_ref(), copy.as_os_str()]);
        flags.extend(["-Xclang".into(), "-remap-file".into(), "-Xclang".into(), pair]);
    }
    Some(flags)
}

/// Puts each pragma, in the order of the source, before its loop. Every line keeps its number.
fn with_pragmas(mut text: Vec<u8>, pragmas: &[(&Location, &String)]) -> Option<Vec<u8>> {
    let ends_line = |&at: &usize| text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'));
    let starts: Vec<usize> = [0].into_iter().chain((0..text.len()).filter(ends_line).map(|end| end + 1)).collect();
    for (place, pragma) in pragmas.iter().rev() {
        let at = starts.get(place.line.checked_sub(1)? as usize)? + place.column.checked_sub(1)? as usize;
        text.get(at)?;
        text.splice(at..at, format!("_Pragma(\"{}\") ", pragma.strip_prefix("#pragma ")?).into_bytes());
    }
    Some(text)
}

/// If a line of the compiler's is an error: the last pragma up to there, or else the first after it.
fn blame<'a>(complaint: &str, pragmas: &'a BTreeMap<Location, String>, unit: &Unit) -> Option<&'a Location> {
    let mut place = complaint.split_once(": error: ")?.0.rsplitn(3, ':').skip(1);
    let (line, file) = (place.next()?.parse::<u32>().ok()?, real(&unit.directory.join(place.next()?)));
    let mut in_file = pragmas.keys().filter(|place| real(&unit.directory.join(&place.file)) == file);
    in_file.clone().rfind(|place| place.line <= line).or_else(|| in_file.next())
}
