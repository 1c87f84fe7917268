//! The baseline: findings that a project has accepted, so that only new ones fail a run.
//!
//! An entry names no line. It matches a finding in the same file and function with the same code, apart from white
//! space, and accepts as many of those as its count says.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::rule::Rule;
use crate::{Access, AccessKind, Comparison, Report, Sources};

/// The value of `format`, by which a baseline is told from other files.
const FORMAT: &str = "octalias-baseline";
/// Raised when an entry changes its meaning. Fields may be added within a version.
const VERSION: u64 = 1;

#[derive(Debug, Deserialize)]
pub struct Baseline {
    findings: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Entry {
    file: String,
    function: String,
    /// The expression that is accessed; without a source, the object.
    code: String,
    kind: AccessKind,
    rule: Alarm,
    /// The whole line. It only decides which of several like findings is the new one.
    context: String,
    count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Alarm {
    PossibleOverrun,
    Overrun,
}

#[derive(Debug)]
pub enum BaselineError {
    NotABaseline,
    Damaged(String),
    Newer(u64),
}

impl fmt::Display for BaselineError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotABaseline => write!(f, "not a baseline: it lacks `\"format\": \"{FORMAT}\"`"),
            Self::Damaged(cause) => write!(f, "a damaged baseline: {cause}"),
            Self::Newer(version) => {
                write!(f, "a baseline of version {version}, from a newer octalias; this one reads version {VERSION}")
            }
        }
    }
}

impl std::error::Error for BaselineError {}

impl Entry {
    /// For an overrun or a possible one that no comment accepts.
    fn of(access: &Access, sources: &Sources) -> Option<Self> {
        let rule = match Rule::of_access(access) {
            _ if access.suppressed => return None,
            Rule::Overrun => Alarm::Overrun,
            Rule::PossibleOverrun => Alarm::PossibleOverrun,
            _ => return None,
        };
        let (code, context) = match sources.excerpt(&access.location) {
            Some(excerpt) => (&excerpt.text[excerpt.span], excerpt.text),
            None => (access.object.as_deref().unwrap_or_default(), ""),
        };
        let [code, context] = [code, context].map(|text| Vec::from_iter(text.split_whitespace()).join(" "));
        let (file, function) = (access.location.file.clone(), access.function.clone());
        Some(Self { file, function, code, kind: access.kind, rule, context, count: 1 })
    }

    /// What a finding must share with the entry.
    fn key(&self) -> (String, String, String, AccessKind) {
        (self.file.clone(), self.function.clone(), squeezed(&self.code), self.kind)
    }
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// What identifies a finding within its file, wherever its line moves.
pub(crate) fn fingerprint(access: &Access, sources: &Sources) -> Option<String> {
    let (_, function, code, kind) = Entry::of(access, sources)?.key();
    Some(format!("{function}:{}:{code}", if kind == AccessKind::Write { "write" } else { "read" }))
}

impl Baseline {
    /// Accepts the findings of a report. `path_of` says how a file of the report is to be spelled.
    pub fn of(report: &Report, sources: &Sources, path_of: impl Fn(&str) -> String) -> Self {
        let mut counts = BTreeMap::<Entry, usize>::new();
        for entry in report.accesses.iter().filter_map(|access| Entry::of(access, sources)) {
            *counts.entry(Entry { file: path_of(&entry.file), ..entry }).or_default() += 1;
        }
        Self { findings: counts.into_iter().map(|(entry, count)| Entry { count, ..entry }).collect() }
    }

    pub fn parse(text: &str) -> Result<Self, BaselineError> {
        let damaged = |error: serde_json::Error| BaselineError::Damaged(error.to_string());
        if text.trim().is_empty() {
            return Err(BaselineError::Damaged("the file is empty".into()));
        }
        if !text.contains(FORMAT) {
            return Err(BaselineError::NotABaseline);
        }
        if let Some(line) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
            return Err(BaselineError::Damaged(format!("a merge conflict starts at line {}", line + 1)));
        }
        let document: serde_json::Value = serde_json::from_str(text).map_err(damaged)?;
        match document["version"].as_u64() {
            _ if document["format"] != FORMAT => Err(BaselineError::NotABaseline),
            Some(VERSION) => serde_json::from_str(text).map_err(damaged),
            Some(version) if version > VERSION => Err(BaselineError::Newer(version)),
            _ => Err(BaselineError::Damaged(format!("`version` is {}, not {VERSION}", document["version"]))),
        }
    }

    /// JSON with one entry on each line, so that it makes small diffs.
    pub fn render(&self) -> String {
        let line = |entry| format!("\n    {}", serde_json::to_string(entry).expect("entries are plain data"));
        let entries = Vec::from_iter(self.findings.iter().map(line)).join(",");
        format!("{{\n  \"format\": \"{FORMAT}\",\n  \"version\": {VERSION},\n  \"findings\": [{entries}\n  ]\n}}\n")
    }

    /// Marks the findings that it has. `name_of` gives the report's name for a path, if that file was checked.
    pub fn apply(&self, report: &mut Report, sources: &Sources, mut name_of: impl FnMut(&str) -> Option<String>) {
        let mut unused = BTreeMap::<_, Vec<Entry>>::new();
        for entry in &self.findings {
            if let Some(entry) = name_of(&entry.file).map(|file| Entry { file, ..entry.clone() }) {
                unused.entry(entry.key()).or_default().push(entry);
            }
        }
        let accesses = report.accesses.iter_mut();
        let mut open: Vec<_> = accesses.filter_map(|access| Some((Entry::of(access, sources)?, access))).collect();
        // The closest matches come first. An overrun that has become a possible one is not new; the reverse is.
        let matchers: [fn(&Entry, &Entry) -> bool; 3] = [
            |known, found| known.rule == found.rule && squeezed(&known.context) == squeezed(&found.context),
            |known, found| known.rule == found.rule,
            |known, found| known.rule > found.rule,
        ];
        for matches in matchers {
            open.retain_mut(|(found, access)| {
                let mut alike = unused.get_mut(&found.key()).into_iter().flatten();
                let known = alike.find(|known| known.count > 0 && matches(known, found));
                access.baselined = known.map(|known| known.count -= 1).is_some();
                !access.baselined
            });
        }
        let gone = unused.values().flatten().fold(0, |sum: usize, entry| sum.saturating_add(entry.count));
        report.baseline = Some(Comparison { new: open.len(), gone });
    }
}
