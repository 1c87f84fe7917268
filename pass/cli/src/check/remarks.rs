//! The pass's remarks, read from LLVM's optimisation record and given to the nests in whose lines they fall.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result};
use octalias_report::{Location, Nest, PassRun, Remark, RemarkKind};
use yaml_rust2::{Yaml, YamlLoader};

use super::file_names::real;
use super::unit::{Language, Unit};

/// A remark, and the symbol of the function in which it was made.
pub struct Recorded {
    remark: Remark,
    symbol: String,
}

/// The remarks of a record that have a place.
pub fn parse(record: &str) -> Result<Vec<Recorded>> {
    let mut remarks = Vec::new();
    // The loader drops the tag that starts each document. No scalar can hold this marker at the start of a line.
    for document in format!("\n{record}").split("\n--- !").skip(1) {
        let (tag, body) = document.split_once('\n').unwrap_or((document, ""));
        let kind = match tag.trim_end() {
            "Passed" => RemarkKind::Passed,
            "Missed" => RemarkKind::Missed,
            _ => continue,
        };
        let fields = YamlLoader::load_from_str(body).context("its remarks cannot be read")?;
        remarks.extend(fields.first().and_then(|fields| read(kind, fields)));
    }
    Ok(remarks)
}

fn read(kind: RemarkKind, fields: &Yaml) -> Option<Recorded> {
    let text = |scalar: &Yaml| match scalar {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        _ => None,
    };
    let place = &fields["DebugLoc"];
    let number = |key: &str| u32::try_from(place[key].as_i64()?).ok();
    let location = Location { file: text(&place["File"])?, line: number("Line")?, column: number("Column")? };
    let message = fields["Args"].as_vec()?.iter().filter_map(|argument| text(&argument["String"])).collect();
    let remark = Remark { location, kind, name: text(&fields["Name"])?, message, inlined_into: None };
    Some(Recorded { remark, symbol: text(&fields["Function"])? })
}

/// Tells each nest of a unit how its compile at `level` went.
pub fn attach(nests: &mut [Nest], unit: &Unit, level: &str, outcome: Result<Vec<Recorded>>) {
    let failure = outcome.as_ref().err().map(|error| format!("{error:#}"));
    let mut paths = HashMap::new();
    let mut path =
        |file: &str| paths.entry(file.to_owned()).or_insert_with(|| real(&unit.directory.join(file))).clone();
    let files = Vec::from_iter(nests.iter().map(|nest| path(&nest.location.file)));
    let is_ir = unit.language() == Some(Language::Ir);
    let mut found = vec![Vec::new(); nests.len()];
    for Recorded { remark, symbol } in outcome.unwrap_or_default() {
        let (at, file) = (&remark.location, path(&remark.location.file));
        // A record leaves out the folder in which IR was compiled.
        let is_in_file = |&index: &usize| {
            let relative = Path::new(at.file.trim_start_matches("./"));
            files[index] == file || (is_ir && Path::new(&nests[index].location.file).ends_with(relative))
        };
        for index in owners(nests, (0..nests.len()).filter(is_in_file), at, &symbol) {
            let location = Location { file: nests[index].location.file.clone(), ..*at };
            let inlined_into = (symbol != nests[index].symbol).then(|| symbol.clone());
            found[index].push(Remark { location, inlined_into, ..remark.clone() });
        }
    }
    for (nest, mut remarks) in nests.iter_mut().zip(found) {
        remarks.sort();
        remarks.dedup();
        let no_lines = (nest.location.line == 0).then(|| "remarks need debug info to be placed".into());
        nest.pass = Some(PassRun { level: level.into(), failure: failure.clone().or(no_lines), remarks });
    }
}

/// Of the nests around a place, the one that starts last. The instances of a template all start there, and a remark
/// goes to each of them unless it was made in one.
fn owners(nests: &[Nest], in_file: impl Iterator<Item = usize>, at: &Location, symbol: &str) -> Vec<usize> {
    let is_around = |&index: &usize| (nests[index].location.line.max(1)..=nests[index].last_line).contains(&at.line);
    let mut owners = Vec::from_iter(in_file.filter(is_around));
    let start = |&index: &usize| (nests[index].location.line, nests[index].location.column);
    let starts = || owners.iter().map(start);
    let nearest = starts().filter(|&start| start <= (at.line, at.column)).max().or(starts().min());
    owners.retain(|index| Some(start(index)) == nearest);
    if owners.iter().any(|&index| nests[index].symbol == symbol) {
        owners.retain(|&index| nests[index].symbol == symbol);
    }
    owners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_stays_text() {
        let record = "--- !Missed\nPass: octalias\nName: LoopNotJammed\n\
            DebugLoc: { File: 'it''s, a: {b}.c', Line: 3,\n    Column: 5 }\nFunction: 'null'\n\
            Args:\n  - String: \"a\\n--- !Passed\"\n...\n\
            --- !Passed\nPass: octalias\nName: Placeless\nFunction: f\nArgs:\n  - String: b\n...\n";
        let [Recorded { remark, symbol }] = &parse(record).unwrap()[..] else { panic!("one remark has a place") };
        assert_eq!(remark.location, Location { file: "it's, a: {b}.c".into(), line: 3, column: 5 });
        assert_eq!((remark.kind, &*remark.message, &**symbol), (RemarkKind::Missed, "a\n--- !Passed", "null"));
    }
}
