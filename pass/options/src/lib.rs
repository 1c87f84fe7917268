//! The options of the pass: one list of words, spelled alike in `-passes='octalias<...>'`, in the environment and on
//! the command line. Words are separated by `;`, `,` or spaces, and a later one overrides an earlier one.

#![forbid(unsafe_code)]

use std::fmt;
use std::str::FromStr;

/// The environment variable that holds options. clang and rustc parse `-mllvm` before they load a plugin.
pub const VARIABLE: &str = "OCTALIAS_OPTIONS";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub effort: Effort,
    /// Sorted, and each family once.
    pub disabled: Vec<Family>,
    pub split: bool,
    pub guards: bool,
    pub jam: bool,
    pub tile: bool,
    pub distribute: bool,
    pub collapse: bool,
    /// Which parallel loops run on the OpenMP runtime.
    pub threads: Option<Threads>,
    pub verify: bool,
    pub verify_report: bool,
    /// The report has the dependences of each nest.
    pub nests: bool,
    /// How many changes may be made in one module.
    pub limit: Option<u64>,
    pub stats: bool,
}

/// Trades compile time for proofs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    Low,
    #[default]
    Normal,
    High,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threads {
    /// Those whose work repays it.
    Worthwhile,
    /// All, so that small tests run on threads too.
    Always,
}

/// A family of abstract domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Octagons,
    Disequalities,
    Congruences,
    /// The affine lattice: equalities and congruences between values.
    Affine,
    Tables,
    Acceleration,
    Linearisation,
    Floats,
}

const EFFORTS: [(&str, Effort); 3] = [("low", Effort::Low), ("normal", Effort::Normal), ("high", Effort::High)];

/// What a word does.
#[derive(Clone, Copy)]
enum Setting {
    Effort,
    Disable(Family),
    NoSplit,
    NoGuards,
    NoJam,
    NoTile,
    NoDistribute,
    NoCollapse,
    Threads,
    Verify,
    VerifyReport,
    Nests,
    Limit,
    Stats,
}

/// Each word, the value that it takes, what it does and its line of help.
const WORDS: [(&str, &str, Setting, &str); 21] = [
    ("effort", "=low|normal|high", Setting::Effort, "trade compile time for proofs (default: normal)"),
    ("no-octagons", "", Setting::Disable(Family::Octagons), "do without octagons"),
    ("no-disequalities", "", Setting::Disable(Family::Disequalities), "do without disequalities"),
    ("no-congruences", "", Setting::Disable(Family::Congruences), "do without congruences of single values"),
    ("no-affine", "", Setting::Disable(Family::Affine), "do without affine equalities and congruences between values"),
    ("no-tables", "", Setting::Disable(Family::Tables), "do without summaries of constant tables"),
    ("no-acceleration", "", Setting::Disable(Family::Acceleration), "do without acceleration of loops"),
    ("no-linearisation", "", Setting::Disable(Family::Linearisation), "do without products and quotients"),
    ("no-floats", "", Setting::Disable(Family::Floats), "do without ranges of floating-point values"),
    ("no-split", "", Setting::NoSplit, "do not split loops"),
    ("no-guards", "", Setting::NoGuards, "do not make fast copies of nests and of straight code behind a test"),
    ("no-jam", "", Setting::NoJam, "do not vectorise outer loops, nor unroll and jam them"),
    ("no-collapse", "", Setting::NoCollapse, "do not make one loop of a nest over a contiguous range"),
    ("no-distribute", "", Setting::NoDistribute, "do not make several loops of the statements of one"),
    ("no-tile", "", Setting::NoTile, "do not tile nests for the cache"),
    ("threads", "[=always]", Setting::Threads, "run parallel loops on every core; the program then needs libomp"),
    ("verify", "", Setting::Verify, "check each proved fact at run time instead of using it"),
    ("verify-report", "", Setting::VerifyReport, "check the verdicts of `octalias check` at run time instead"),
    ("nests", "", Setting::Nests, "list the dependences of each nest in the report, as `check --nests` does"),
    ("limit", "=N", Setting::Limit, "make only the first N changes in each module, to bisect"),
    ("stats", "", Setting::Stats, "print what was asked, proved and changed in each module"),
];

/// Other spellings that are accepted, each with the word that it stands for.
const ALIASES: [(&str, &str); 1] = [("no-trapezoids", "no-affine")];

impl Default for Options {
    fn default() -> Self {
        Self {
            effort: Effort::Normal,
            disabled: Vec::new(),
            split: true,
            guards: true,
            jam: true,
            tile: true,
            distribute: true,
            collapse: true,
            threads: None,
            verify: false,
            verify_report: false,
            nests: false,
            limit: None,
            stats: false,
        }
    }
}

impl Options {
    /// The options in [`VARIABLE`].
    pub fn from_env() -> Result<Self, Error> {
        let words = std::env::var_os(VARIABLE).unwrap_or_default();
        words.to_string_lossy().parse().map_err(|Error(problem)| Error(format!("{problem} in {VARIABLE}")))
    }

    /// These options, and then `words`.
    pub fn with(mut self, words: &str) -> Result<Self, Error> {
        for word in words.split(|c: char| c == ';' || c == ',' || c.is_whitespace()).filter(|word| !word.is_empty()) {
            self.set(word).ok_or_else(|| Error(format!("invalid option {word:?}")))?;
        }
        self.disabled.sort_unstable();
        self.disabled.dedup();
        Ok(self)
    }

    fn set(&mut self, word: &str) -> Option<()> {
        let (name, value) = word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
        let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
        match (WORDS.iter().find(|word| word.0 == name)?.2, value) {
            (Setting::Effort, Some(value)) => self.effort = EFFORTS.iter().find(|effort| effort.0 == value)?.1,
            (Setting::Limit, Some(value)) => self.limit = Some(value.parse().ok()?),
            (Setting::Disable(family), None) => self.disabled.push(family),
            (Setting::NoSplit, None) => self.split = false,
            (Setting::NoGuards, None) => self.guards = false,
            (Setting::NoJam, None) => self.jam = false,
            (Setting::NoTile, None) => self.tile = false,
            (Setting::NoDistribute, None) => self.distribute = false,
            (Setting::NoCollapse, None) => self.collapse = false,
            (Setting::Threads, None) => self.threads = Some(Threads::Worthwhile),
            (Setting::Threads, Some("always")) => self.threads = Some(Threads::Always),
            (Setting::Verify, None) => self.verify = true,
            (Setting::VerifyReport, None) => self.verify_report = true,
            (Setting::Nests, None) => self.nests = true,
            (Setting::Stats, None) => self.stats = true,
            _ => return None,
        }
        Some(())
    }

    pub fn uses(&self, family: Family) -> bool {
        !self.disabled.contains(&family)
    }

    /// Every word and its meaning, one a line.
    pub fn help() -> String {
        WORDS.map(|(name, value, _, help)| format!("  {:24}{help}", format!("{name}{value}"))).join("\n")
    }
}

impl FromStr for Options {
    type Err = Error;

    fn from_str(words: &str) -> Result<Self, Error> {
        Self::default().with(words)
    }
}

/// The words that differ from the default.
impl fmt::Display for Options {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let effort = EFFORTS.iter().find(|effort| effort.1 == self.effort && effort.1 != Effort::default());
        let words = WORDS.iter().filter_map(|&(name, _, setting, _)| match setting {
            Setting::Effort => effort.map(|effort| format!("{name}={}", effort.0)),
            Setting::Limit => self.limit.map(|limit| format!("{name}={limit}")),
            Setting::Disable(family) => (!self.uses(family)).then(|| name.into()),
            Setting::NoSplit => (!self.split).then(|| name.into()),
            Setting::NoGuards => (!self.guards).then(|| name.into()),
            Setting::NoJam => (!self.jam).then(|| name.into()),
            Setting::NoTile => (!self.tile).then(|| name.into()),
            Setting::NoDistribute => (!self.distribute).then(|| name.into()),
            Setting::NoCollapse => (!self.collapse).then(|| name.into()),
            Setting::Threads => {
                self.threads.map(|threads| format!("{name}{}", if threads == Threads::Always { "=always" } else { "" }))
            }
            Setting::Verify => self.verify.then(|| name.into()),
            Setting::VerifyReport => self.verify_report.then(|| name.into()),
            Setting::Nests => self.nests.then(|| name.into()),
            Setting::Stats => self.stats.then(|| name.into()),
        });
        f.write_str(&words.collect::<Vec<_>>().join(";"))
    }
}

/// A word that is not an option. Its message lists those that are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}; the options are:\n{}", self.0, Options::help())
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_round_trip() {
        let options: Options = "stats, no-tables;effort=low effort=high;;limit=7;no-split no-tables".parse().unwrap();
        assert_eq!(options.to_string(), "effort=high;no-tables;no-split;limit=7;stats");
        assert_eq!(options.to_string().parse(), Ok(options));
        assert_eq!(Options::default().to_string(), "");
        for word in ["threads", "threads=always"] {
            assert_eq!(word.parse::<Options>().unwrap().to_string(), word);
        }
    }

    #[test]
    fn no_trapezoids_is_an_alias_of_no_affine() {
        let options: Options = "no-trapezoids".parse().unwrap();
        assert_eq!(options.disabled, [Family::Affine]);
        assert_eq!(options.to_string(), "no-affine");
        assert_eq!("no-affine".parse(), Ok(options));
    }

    #[test]
    fn a_wrong_word_is_named_beside_the_valid_ones() {
        for word in ["octagons", "effort", "effort=max", "limit=-1", "limit=", "verify=1", "threads=4"] {
            let message = word.parse::<Options>().unwrap_err().to_string();
            assert!(message.starts_with(&format!("invalid option \"{word}\"")), "{message}");
            assert!(message.contains("effort=low|normal|high") && message.contains("no-floats"));
        }
    }
}
