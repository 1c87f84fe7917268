//! Facts as data, so that a change can list the ones that it rests on, and verify mode can check them at run time.

use smallvec::smallvec;

use super::{Analysis, Answer, When};
use crate::invariants::guards::{Test, branch_tests};
use crate::ir::{Access, Block, Constraint, Value};
use crate::tuning::SIMULATION_STEPS;

#[derive(Clone, Debug)]
pub enum Fact {
    /// Control never passes along this edge.
    NeverTaken { from: Block, to: Block },
    /// Whenever `at` runs, the bit has this value or is poison.
    Bit { bit: Value, at: Block, is: bool },
    /// Whenever `at` runs, the constraint holds or a value in it is poison.
    Holds { at: Block, constraint: Constraint },
    /// The accesses share no byte.
    Disjoint { a: Access, b: Access, when: When },
}

/// A fact that was proved of the unchanged function.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The fact speaks only of iterations in which these hold.
    pub given: Vec<Constraint>,
    pub fact: Fact,
}

impl From<Fact> for Claim {
    fn from(fact: Fact) -> Self {
        Self { given: Vec::new(), fact }
    }
}

impl Analysis<'_> {
    /// Whether simulation finds an execution in which a fact is false. That costs far less than failing to prove it.
    pub fn is_disproved(&self, fact: &Fact) -> bool {
        let (at, tests) = match *fact {
            Fact::NeverTaken { from, to } => (from, branch_tests(self.function, from, to)),
            Fact::Bit { bit, at, is } => (at, smallvec![Test::Bit(bit, !is)]),
            Fact::Holds { .. } | Fact::Disjoint { .. } => return false,
        };
        self.finds_execution(at, &tests, SIMULATION_STEPS)
    }

    pub fn check(&self, Claim { given, fact }: &Claim) -> Answer {
        self.assuming(given, |analysis| match *fact {
            Fact::NeverTaken { from, to } => analysis.never_fails(from, to),
            Fact::Bit { bit, at, is } => analysis.always(bit, is, at),
            Fact::Holds { at, ref constraint } => analysis.proves(at, std::slice::from_ref(constraint)),
            Fact::Disjoint { a, b, when } => analysis.disjoint(a, b, when),
        })
    }
}
