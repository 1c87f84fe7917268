//! The proved facts that changes rest on, as verify mode checks them at run time.

use octalias_analysis::ir::{Access, Block, Value};
use octalias_analysis::{Constraint, When};

use crate::llvm;

pub enum Claim {
    /// Control never passes along this edge.
    NeverTaken { from: Block, to: Block },
    /// Whenever `at` runs, the bit has this value or is poison.
    Bit { bit: Value, at: Block, is: bool },
    /// Whenever `at` runs, the constraint holds or a value in it is poison.
    Holds { at: Block, constraint: Constraint },
    /// The accesses share no byte.
    Disjoint { a: Access, b: Access, when: When },
    /// The claim, for the iterations in which the constraints hold.
    Given(Vec<Constraint>, Box<Claim>),
}

/// What the report says of the unoptimised program.
#[derive(Clone, Copy)]
pub enum Verdict {
    Safe(llvm::Reference),
    Unreachable(llvm::Value),
    /// The loop that has this header.
    Parallel(llvm::Block),
}
