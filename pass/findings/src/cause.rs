//! Why an access may overrun. These are hints for a reader, on which no verdict rests.

use serde::{Deserialize, Serialize};

use crate::Location;

/// The end of its object that an access may pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Beyond {
    Start,
    End,
    Either,
}

/// The value that lacks a bound, at the place where the function gets it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cause {
    #[serde(flatten)]
    pub location: Location,
    pub kind: CauseKind,
    pub name: String,
    /// The same for the same cause: for a field in the whole program, and otherwise in its file.
    pub id: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CauseKind {
    /// A field of a struct, an element of one, or what one points to.
    Field,
    /// Any other load.
    Memory,
    Parameter,
    /// What a call returns.
    Result,
    /// A local variable that is computed from constants alone.
    Variable,
}

/// The place where a value that steers an access enters the code that was analysed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Input {
    #[serde(flatten)]
    pub location: Location,
    pub kind: InputKind,
    /// The library function, the parameter or the data.
    pub name: String,
    /// Some comparison limits it on its way, though not enough for a proof.
    pub checked: bool,
}

/// From the least trusted to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum InputKind {
    /// A file, a socket, the command line or the environment.
    External,
    /// A buffer that belongs to code elsewhere.
    Buffer,
    /// An argument of a function that code elsewhere may call.
    Argument,
}

impl InputKind {
    /// Lower is more urgent: external input comes first, and then whatever is unchecked.
    pub fn urgency(self, checked: bool) -> (bool, bool, Self) {
        (self != Self::External, checked, self)
    }
}
