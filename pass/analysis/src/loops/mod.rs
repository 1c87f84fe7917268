//! Loops as they are: their nests, their control flow, and the dependences between their accesses.

pub(crate) mod affine;
pub(crate) mod control;
mod dependence;
mod nest;
pub(crate) mod prover;
pub(crate) mod ring;
mod verdict;

pub use self::dependence::{Dependence, DependenceTester, Direction};
pub use self::nest::Nest;
pub use self::ring::{Period, Ring};
pub use self::verdict::{Verdict, verdict};
use crate::ir::Access;
use crate::query::{Fact, When};

/// Two accesses, or one twice, of which at least one writes and which may overlap for all that the host knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub first: Access,
    pub second: Access,
    pub bases: Bases,
}

impl Pair {
    /// The fact that its accesses share no byte.
    pub(crate) fn disjoint(self, when: When) -> Fact {
        Fact::Disjoint { a: self.first, b: self.second, when }
    }
}

/// How the base pointers of a pair are related. It guides the search and is never evidence. The likeliest to conflict
/// come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bases {
    Different,
    Same,
    /// The addresses themselves are a constant number of bytes apart.
    ConstantOffset,
}
