//! `--whole-program`: the units are compiled apart, linked into one module, and analysed as that.
//!
//! The module also gets a list of the project's headers, from which the plugin finds the program's interface:
//!
//! ```text
//! !octalias.headers = !{!0}
//! !0 = !{!"/the/header.h", !"the words in it", !"/a/header/that/it/includes.h"}
//! ```

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt::Write;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use indicatif::ProgressBar;
use octalias_options::Options;
use octalias_report::{Failure, NoteKind, Report};
use rayon::prelude::*;

use super::analyse::{Analyser, Pragmas, compiler, past_byte_order_mark};
use super::file_names::{real, system_folders};
use super::flags;
use super::unit::{Language, Unit};
use crate::cli::Check;
use crate::tool;

/// Each header of the project, with those that it includes.
type Headers = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

/// One unit that stands for all, with its report. If any does not compile, the rest is no whole program: then the
/// units stay apart, and their reports have only the failures.
pub fn analyse_together(units: Vec<Unit>, check: &Check, options: &Options) -> Result<(Vec<Unit>, Vec<Report>)> {
    let scratch = tempfile::tempdir().context("no folder can be made for the linked program")?;
    let options = &Options { nests: false, ..options.clone() };
    let (folder, analyser) = (std::path::absolute(scratch.path())?, Analyser::new(&units, options)?);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(check.jobs.map_or(0, usize::from)).build()?;
    let compiled = pool.install(|| compile_all(&units, &analyser, &folder));
    if compiled.iter().any(Result::is_err) {
        let failure = |error| Failure { file: String::new(), message: format!("{error:#}") };
        let report = |it: Result<_>| Report { failures: Vec::from_iter(it.err().map(failure)), ..Report::default() };
        return Ok((units, compiled.into_iter().map(report).collect()));
    }
    let linked = link(compiled.into_iter().flatten().flatten(), &units, &folder)?;
    let system = BTreeSet::from_iter(units.iter().flat_map(system_folders));
    let flags = Vec::from_iter(system.iter().map(|folder| format!("-isystem{}", folder.display())));
    let mut report = analyser
        .analyse(&Unit::given(&linked, &[]), &ProgressBar::hidden(), Pragmas::Omitted)
        .context("the whole program")?;
    if units.iter().all(|unit| unit.language() != Some(Language::Ir)) {
        report.notes.retain(|note| note.kind != NoteKind::Optimised);
    }
    Ok((vec![Unit::given(Path::new("the whole program"), &flags)], vec![report]))
}

/// The module of each unit, and its headers. A file that the build compiles for several targets counts once.
fn compile_all(units: &[Unit], analyser: &Analyser, folder: &Path) -> Vec<Result<Option<(PathBuf, Headers)>>> {
    let mut seen = HashSet::new();
    let is_first: Vec<bool> = units.iter().map(|unit| seen.insert(real(&unit.path()))).collect();
    let compile_one = |(number, unit): (usize, &Unit)| {
        let module = folder.join(format!("{number}.bc"));
        is_first[number].then(|| compile(unit, analyser, &module).map(|headers| (module, headers))).transpose()
    };
    units.par_iter().enumerate().with_max_len(1).map(compile_one).collect()
}

fn link(compiled: impl Iterator<Item = (PathBuf, Headers)>, units: &[Unit], folder: &Path) -> Result<PathBuf> {
    let (mut linker, mut headers) = (Command::new(tool::LINK.find()?), Headers::new());
    for (module, included) in compiled {
        included.into_iter().for_each(|(header, inner)| headers.entry(header).or_default().extend(inner));
        linker.arg(module);
    }
    let (list, linked) = (folder.join("headers.ll"), folder.join("linked.bc"));
    fs::write(&list, metadata(&headers)).context("the list of headers cannot be written")?;
    linker.arg(list).args(["--suppress-warnings", "-o"]).arg(&linked);
    let output = linker.output().with_context(|| tool::cannot_run(&linker))?;
    ensure!(output.status.success(), explain(&String::from_utf8_lossy(&output.stderr), units, folder));
    Ok(linked)
}

/// Writes the IR of a unit, and gives the headers that it includes.
fn compile(unit: &Unit, analyser: &Analyser, module: &Path) -> Result<Headers> {
    let (file, language) = unit.open()?;
    let Some(clang) = analyser.clang.as_ref().filter(|_| language != Language::Ir) else {
        let mut file = past_byte_order_mark(file)?;
        std::io::copy(&mut file, &mut File::create(module)?).context("cannot be read")?;
        return Ok(Headers::new());
    };
    let mut flags = flags::for_check(&unit.flags);
    loop {
        let mut command = compiler(clang, unit, &flags, vec!["-H".into(), "-fshow-skipped-includes".into()]);
        let output = command.stdout(File::create(module)?).output().with_context(|| tool::cannot_run(&command))?;
        let said = String::from_utf8_lossy(&output.stderr);
        if output.status.success() {
            return Ok(headers(&said, unit));
        }
        let count = flags.len();
        flags.retain(|flag| !(unit.foreign_flags && flags::is_rejected(flag, &said)));
        let complaints: Vec<_> = said.lines().filter(|line| inclusion(line).is_none()).collect();
        ensure!(flags.len() < count, "does not compile:\n{}", complaints.join("\n"));
    }
}

/// A line of clang's `-H`: a dot for each level of inclusion, and the file.
fn inclusion(line: &str) -> Option<(usize, &str)> {
    let (dots, file) = line.split_once(' ')?;
    (!dots.is_empty() && dots.bytes().all(|byte| byte == b'.')).then_some((dots.len(), file))
}

fn headers(listing: &str, unit: &Unit) -> Headers {
    let (mut headers, mut open, system) = (Headers::new(), Vec::<PathBuf>::new(), system_folders(unit));
    for (depth, file) in listing.lines().filter_map(inclusion) {
        let header = real(&unit.directory.join(file));
        open.truncate(depth - 1);
        if !system.iter().any(|folder| header.starts_with(folder)) {
            headers.entry(header.clone()).or_default();
            if let Some(inner) = open.last().and_then(|outer| headers.get_mut(outer)) {
                inner.insert(header.clone());
            }
        }
        open.push(header);
    }
    headers
}

/// A module that holds the list of headers. One that cannot be read is left out, and so counts as another project's.
fn metadata(headers: &Headers) -> String {
    let string = |bytes: &[u8]| {
        let escaped = bytes.iter().fold(String::new(), |mut text, byte| {
            _ = write!(text, "\\{byte:02X}");
            text
        });
        format!("!\"{escaped}\"")
    };
    let path = |path: &PathBuf| string(path.as_os_str().as_encoded_bytes());
    let node = |(header, included): (&PathBuf, &BTreeSet<PathBuf>)| {
        let text = fs::read(header).ok()?;
        let text = String::from_utf8_lossy(&text);
        let words = Vec::from_iter(words(&text)).join(" ");
        let fields = [path(header), string(words.as_bytes())].into_iter().chain(included.iter().map(path));
        Some(format!("!{{{}}}", Vec::from_iter(fields).join(", ")))
    };
    // The empty node marks a whole program that has no headers.
    let nodes: Vec<String> = ["!{}".into()].into_iter().chain(headers.iter().filter_map(node)).collect();
    let names = Vec::from_iter((0..nodes.len()).map(|number| format!("!{number}")));
    let definitions = Vec::from_iter(names.iter().zip(nodes).map(|(name, node)| format!("{name} = {node}")));
    format!("!octalias.headers = !{{{}}}\n{}\n", names.join(", "), definitions.join("\n"))
}

/// The identifiers of a source, outside its comments and strings.
fn words(mut text: &str) -> BTreeSet<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut words = BTreeSet::new();
    while let Some(first) = text.chars().next() {
        let past = |start: usize, end: &[char]| text[start..].find(end).map_or(text.len(), |at| start + at + 1);
        let length = match first {
            '/' if text.starts_with("/*") => text[2..].find("*/").map_or(text.len(), |at| at + 4),
            '/' if text.starts_with("//") => past(2, &['\n']),
            '"' | '\'' => literal_length(text, first),
            _ => text.find(|c| !is_word(c)).unwrap_or(text.len()).max(first.len_utf8()),
        };
        words.extend(is_word(first).then_some(&text[..length]));
        text = &text[length..];
    }
    words
}

/// Of the string or character at the start of a text. An open one ends with its line.
fn literal_length(text: &str, quote: char) -> usize {
    let mut is_escaped = false;
    let ends = |c: char| {
        let is_end = !is_escaped && (c == quote || c == '\n');
        is_escaped = !is_escaped && c == '\\';
        is_end
    };
    text[1..].find(ends).map_or(text.len(), |at| at + 2)
}

/// The linker's complaint, with the units' names for those of their modules.
fn explain(complaint: &str, units: &[Unit], folder: &Path) -> String {
    if let Some((_, rest)) = complaint.split_once("Linking globals named '")
        && let Some((symbol, _)) = rest.split_once("': symbol multiply defined")
    {
        return format!("the files are not one program: two define `{symbol}`; name the files or folders of one");
    }
    let rename = |text: String, (number, unit): (usize, &Unit)| {
        text.replace(&*folder.join(format!("{number}.bc")).to_string_lossy(), &unit.file.to_string_lossy())
    };
    format!("the files cannot be linked:\n{}", units.iter().enumerate().fold(complaint.trim_end().into(), rename))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_strings_name_nothing() {
        let found = words("int a(/* b */ é); // c\n#define D \"/*\" e /* f");
        assert_eq!(Vec::from_iter(found), ["D", "a", "define", "e", "int", "é"]);
        assert_eq!(Vec::from_iter(words(r#""a\"/*" b '"' c '\\' d"#)), ["b", "c", "d"]);
    }
}
