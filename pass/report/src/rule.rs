//! The kinds of finding, how grave each is, and which of them a run shows.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Access, AccessReason, AccessVerdict, Loop, LoopVerdict, Report};

/// A kind of finding, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(into = "&str")]
pub(crate) enum Rule {
    Overrun,
    PossibleOverrun,
    BudgetSpent,
    UnknownSize,
    Safe,
    Unreachable,
    DependentLoop,
    UnknownLoop,
    ParallelLoop,
    Requirement,
    Nest,
}

impl Rule {
    pub fn of_access(access: &Access) -> Self {
        match (access.verdict, access.reason) {
            (AccessVerdict::Unsafe, _) => Self::Overrun,
            (AccessVerdict::Unknown, Some(AccessReason::MayOverrun)) => Self::PossibleOverrun,
            (AccessVerdict::Unknown, Some(AccessReason::BudgetSpent)) => Self::BudgetSpent,
            (AccessVerdict::Unknown, _) => Self::UnknownSize,
            (AccessVerdict::Safe, _) => Self::Safe,
            (AccessVerdict::Unreachable, _) => Self::Unreachable,
        }
    }

    pub fn of_loop(found: &Loop) -> Self {
        match found.verdict {
            LoopVerdict::Parallel => Self::ParallelLoop,
            LoopVerdict::Unknown => Self::UnknownLoop,
            LoopVerdict::Dependent => Self::DependentLoop,
        }
    }

    pub fn id(self) -> &'static str {
        self.documentation().0
    }

    pub fn meaning(self) -> &'static str {
        self.documentation().1
    }

    fn documentation(self) -> (&'static str, &'static str) {
        match self {
            Self::Overrun => ("overrun", "An access is out of bounds when it is reached, or before its loop ends."),
            Self::PossibleOverrun => ("possible-overrun", "An access was not proved to stay inside a known size."),
            Self::BudgetSpent => ("budget-spent", "The analysis ran out of steps before it decided an access."),
            Self::UnknownSize => ("unknown-size", "The size of the object behind an access is not known."),
            Self::Safe => ("safe", "An access stays inside its object in every execution."),
            Self::Unreachable => ("unreachable", "No execution reaches an access."),
            Self::DependentLoop => ("dependent-loop", "One iteration of a loop writes memory that another touches."),
            Self::UnknownLoop => ("unknown-loop", "The iterations of a loop were not proved to be independent."),
            Self::ParallelLoop => ("parallel-loop", "No iteration of a loop writes memory that another touches."),
            Self::Requirement => ("requirement", "A function needs its caller to pass an array of some size."),
            Self::Nest => ("nest", "The dependences of a nest of loops, and what the pass does with it."),
        }
    }
}

impl From<Rule> for &str {
    fn from(rule: Rule) -> Self {
        rule.id()
    }
}

/// Why a finding does not fail the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Acceptance {
    Comment,
    Baseline,
}

impl Acceptance {
    pub fn of(access: &Access) -> Option<Self> {
        access.suppressed.then_some(Self::Comment).or(access.baselined.then_some(Self::Baseline))
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Comment => "suppressed",
            Self::Baseline => "baselined",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

/// Which findings are listed, and which fail the run. By default overruns and possible overruns are listed, and
/// overruns fail.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// List every finding.
    pub all: bool,
    /// List loops too.
    pub loops: bool,
    /// Possible overruns fail the run.
    pub strict: bool,
}

impl Policy {
    /// Whether a finding that neither a comment nor the baseline accepts fails the run.
    pub fn fails(self, report: &Report) -> bool {
        let is_error = |access| self.severity(Rule::of_access(access)) == Severity::Error;
        report.accesses.iter().any(|access| Acceptance::of(access).is_none() && is_error(access))
    }

    pub(crate) fn severity(self, rule: Rule) -> Severity {
        match rule {
            Rule::Overrun => Severity::Error,
            Rule::PossibleOverrun if self.strict => Severity::Error,
            Rule::PossibleOverrun => Severity::Warning,
            _ => Severity::Note,
        }
    }

    pub(crate) fn lists(self, rule: Rule) -> bool {
        let is_loop = matches!(rule, Rule::DependentLoop | Rule::UnknownLoop | Rule::ParallelLoop);
        // A report has nests only if they were asked for.
        self.all || rule == Rule::Nest || (self.loops && is_loop) || self.severity(rule) != Severity::Note
    }
}

/// How many findings there are of each kind. An accepted one counts as that alone.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Totals {
    #[serde(flatten)]
    rules: BTreeMap<Rule, usize>,
    pub suppressed: usize,
    pub baselined: usize,
}

impl Totals {
    /// The totals of each group of findings, where `group` maps a file to its group.
    pub fn grouped<'r, K: Ord>(report: &'r Report, group: impl Fn(&'r str) -> K) -> BTreeMap<K, Self> {
        let accesses = report.accesses.iter().map(|a| (&a.location, Rule::of_access(a), Acceptance::of(a)));
        let loops = report.loops.iter().map(|l| (&l.location, Rule::of_loop(l), None));
        let requirements = report.requirements.iter().map(|r| (&r.location, Rule::Requirement, None));
        let nests = report.nests.iter().map(|n| (&n.location, Rule::Nest, None));
        let mut groups = BTreeMap::<K, Self>::new();
        for (location, rule, acceptance) in accesses.chain(loops).chain(requirements).chain(nests) {
            let totals = groups.entry(group(&location.file)).or_default();
            *match acceptance {
                Some(Acceptance::Comment) => &mut totals.suppressed,
                Some(Acceptance::Baseline) => &mut totals.baselined,
                None => totals.rules.entry(rule).or_default(),
            } += 1;
        }
        groups
    }

    pub fn of(report: &Report) -> Self {
        Self::grouped(report, |_| ()).remove(&()).unwrap_or_default()
    }

    pub fn count(&self, rule: Rule) -> usize {
        self.rules.get(&rule).copied().unwrap_or(0)
    }
}
