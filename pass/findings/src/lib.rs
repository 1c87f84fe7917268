//! What `octalias check` finds. The serialised form is the JSON format, so every name here is public interface.
//!
//! The plugin fills one [`Report`] for each module and prints it as JSON. The command reads those and merges them.
//!
//! Expressions (`n - 1`, `pool.slot`) are text in the program's names, without quotes. What cannot be said is `None`.

#![forbid(unsafe_code)]

mod cause;
pub mod json;
mod merge;
mod nest;

use serde::{Deserialize, Serialize};

pub use self::cause::{Beyond, Cause, CauseKind, Input, InputKind};
pub use self::nest::{Dependence, DependenceKind, Direction, Nest, NestLoop, PassRun, Remark, RemarkKind, Sign};

/// Everything found in one module, or in a whole project.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    pub accesses: Vec<Access>,
    pub loops: Vec<Loop>,
    /// Only on request.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub nests: Vec<Nest>,
    pub requirements: Vec<Requirement>,
    pub notes: Vec<Note>,
    pub failures: Vec<Failure>,
    /// Only when the findings have been compared with a baseline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Comparison>,
}

/// How the findings differ from those of a baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Comparison {
    /// Overruns and possible overruns that neither it nor a comment accepts.
    pub new: usize,
    /// Those that it has for the files that were checked, and that were not found again.
    pub gone: usize,
}

/// A place in a source file. Lines and columns count from 1, columns in bytes; 0 stands for unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// A read or write of memory, and whether it stays inside its object.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Access {
    #[serde(flatten)]
    pub location: Location,
    pub function: String,
    pub kind: AccessKind,
    pub verdict: AccessVerdict,
    /// Present exactly when the verdict is [`AccessVerdict::Unknown`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<AccessReason>,
    /// The array, member array or row that the access must stay inside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<String>,
    /// The library function that makes the access, such as `memcpy`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub via: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extent: Option<Extent>,
    /// The calls under which the verdict holds, innermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub calls: Vec<Call>,
    /// What the verdict may rest on, beyond what every verdict assumes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumes: Vec<Assumption>,
    /// A comment in the source accepts this finding.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub suppressed: bool,
    /// The baseline has this finding.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub baselined: bool,
    /// This and the fields below are for possible overruns only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beyond: Option<Beyond>,
    /// The condition that was not proved: `0 <= i && i <= 15`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input: Option<Input>,
    /// The rank, from 1, of the findings with this cause. One that is suppressed or baselined has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AccessKind {
    #[default]
    Read,
    Write,
}

/// Ordered so that the verdict on an access in several contexts is the greatest of its verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AccessVerdict {
    /// No execution gets there.
    Unreachable,
    /// Inside its object in every execution.
    Safe,
    #[default]
    Unknown,
    /// Out of bounds whenever it is reached, or in an iteration that its loop must reach.
    Unsafe,
}

/// Something that is taken for granted of memory, so that what is kept there has an invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Assumption {
    /// Code that cannot see the definition of a struct neither makes nor writes one.
    PrivateStructs,
    /// A function pointer that the program sets to an allocator only ever holds an allocator.
    Allocators,
    /// Memory is read with the type that it was written with, as C demands.
    EffectiveTypes,
}

/// Why an access is neither safe nor unsafe, from the least to the most alarming.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum AccessReason {
    #[serde(rename = "size not known")]
    SizeNotKnown,
    #[serde(rename = "budget spent")]
    BudgetSpent,
    #[serde(rename = "may overrun a known size")]
    MayOverrun,
}

/// Where an access falls in its object, all in one unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Extent {
    pub unit: Unit,
    /// The index or offset: `i + 1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<String>,
    /// The index is never below this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<String>,
    /// The index is never above this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<String>,
    /// How many units are touched, unless that is one element.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<String>,
    /// The most units that are touched, if their number has no name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<String>,
    /// How many units the object holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub size: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unit {
    #[default]
    Elements,
    Bytes,
}

/// A call of `callee` in `function`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Call {
    #[serde(flatten)]
    pub location: Location,
    pub function: String,
    pub callee: String,
}

/// What a function needs from its callers: `parameter` must hold `size` units. The location is the function's.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Requirement {
    #[serde(flatten)]
    pub location: Location,
    pub function: String,
    pub parameter: String,
    pub size: String,
    pub unit: Unit,
}

/// A loop, at its `for` or `while`, and whether its iterations share memory.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Loop {
    #[serde(flatten)]
    pub location: Location,
    pub function: String,
    pub verdict: LoopVerdict,
    /// A clause in source terms, with names in backticks: "`a` and `b` may overlap".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The pair of accesses in the way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
    /// The scalars that one iteration hands to the next, apart from counters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub carried: Vec<Carried>,
    /// A whole line that may be put before the loop: `#pragma omp parallel for reduction(+:sum)`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pragma: Option<String>,
}

/// Ordered so that the verdict on a loop in several contexts is the greatest of its verdicts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LoopVerdict {
    /// No byte that one iteration writes is read or written by another.
    Parallel,
    #[default]
    Unknown,
    /// A conflict between two iterations was shown.
    Dependent,
}

/// Two accesses that touch, or may touch, the same memory in different iterations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Conflict {
    pub first: Site,
    pub second: Site,
    /// Where it was shown: `second` touches what `first` touched this many iterations earlier.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance: Option<u32>,
}

/// One side of a [`Conflict`] or of a [`Dependence`].
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Site {
    #[serde(flatten)]
    pub location: Location,
    pub kind: AccessKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<String>,
}

/// A scalar carried between iterations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Carried {
    pub name: String,
    /// The operator, as OpenMP spells it, if the scalar is a reduction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reduction: Option<String>,
}

/// Something about an input that limits what its findings are worth.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Note {
    pub file: String,
    pub kind: NoteKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NoteKind {
    /// An optimiser has run, and may have hidden overruns.
    Optimised,
    /// Findings have no lines, and objects no source names.
    NoDebugInfo,
}

/// An input, or a part of one, that could not be analysed.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Failure {
    pub file: String,
    /// The cause in one line, then whatever the compiler said.
    pub message: String,
}
