//! What `octalias check --nests` adds: the dependences of each nest, and what the pass says of it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Location, Site};

/// An outermost loop with the loops inside it. The location is that of its `for` or `while`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Nest {
    #[serde(flatten)]
    pub location: Location,
    pub last_line: u32,
    pub function: String,
    /// The name of the function for the linker.
    pub symbol: String,
    pub loops: Vec<NestLoop>,
    pub dependences: Vec<Dependence>,
    /// Different pointers whose accesses may overlap. Their dependences are not listed.
    pub overlaps: Vec<[String; 2]>,
    /// Why there may be dependences that neither list has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incomplete: Option<String>,
    /// Some dependences are wider than more steps might have made them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub budget_spent: bool,
    /// The command adds it, from a compile of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pass: Option<PassRun>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct NestLoop {
    #[serde(flatten)]
    pub location: Location,
    /// 1 for the outermost.
    pub depth: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counter: Option<String>,
}

/// `sink` may touch a byte that `source` has touched before, in one run of the nest.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Dependence {
    pub kind: DependenceKind,
    pub source: Site,
    pub sink: Site,
    /// The loops around both, from the outside in, as indices into [`Nest::loops`].
    pub loops: Vec<usize>,
    /// One for each of `loops`.
    pub directions: Vec<Direction>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DependenceKind {
    /// A write, then a read.
    Flow,
    /// A read, then a write.
    Anti,
    /// Two writes.
    Output,
}

/// The iteration of the sink less that of the source, in one loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Direction {
    /// Never 0, which is [`Sign::Same`].
    Distance(i64),
    Sign(Sign),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Sign {
    #[serde(rename = "<")]
    Forward,
    #[serde(rename = "=")]
    Same,
    #[serde(rename = ">")]
    Backward,
    #[serde(rename = "*")]
    Any,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Distance(distance) => write!(f, "{distance}"),
            Self::Sign(Sign::Forward) => f.write_str("<"),
            Self::Sign(Sign::Same) => f.write_str("="),
            Self::Sign(Sign::Backward) => f.write_str(">"),
            Self::Sign(Sign::Any) => f.write_str("*"),
        }
    }
}

/// What the pass said of a nest in an optimised compile.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PassRun {
    /// Such as `-O2`.
    pub level: String,
    /// Why that compile failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
    pub remarks: Vec<Remark>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Remark {
    #[serde(flatten)]
    pub location: Location,
    pub kind: RemarkKind,
    /// Its key in optimisation records, such as `LoopJammed`.
    pub name: String,
    pub message: String,
    /// The symbol of the function that holds this copy of the nest, unless that is the nest's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inlined_into: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RemarkKind {
    Passed,
    Missed,
}

impl Nest {
    pub(crate) fn locations_mut(&mut self) -> impl Iterator<Item = &mut Location> {
        let loops = self.loops.iter_mut().map(|inner| &mut inner.location);
        let sites = self.dependences.iter_mut().flat_map(|it| [&mut it.source.location, &mut it.sink.location]);
        let remarks = self.pass.iter_mut().flat_map(|pass| &mut pass.remarks).map(|remark| &mut remark.location);
        [&mut self.location].into_iter().chain(loops).chain(sites).chain(remarks)
    }

    /// Takes the remarks of `other`, if it differs in nothing else, as a header's nest does in two modules.
    pub(crate) fn absorb(&mut self, other: &Self) -> bool {
        let without_remarks = |nest: &Self| {
            let mut nest = nest.clone();
            nest.pass.iter_mut().for_each(|pass| pass.remarks.clear());
            nest
        };
        if self.location != other.location || without_remarks(self) != without_remarks(other) {
            return false;
        }
        if let (Some(own), Some(other)) = (&mut self.pass, &other.pass) {
            own.remarks.extend_from_slice(&other.remarks);
            crate::merge::make_set(&mut own.remarks);
        }
        true
    }
}
