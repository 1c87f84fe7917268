//! Verify mode: checks claims at run time instead of using them.
//!
//! It does no reasoning. A claim is only translated back to LLVM's values, and is then evaluated on what the program
//! really computes, in integers wide enough to be exact. Loops and dominators are LLVM's, not those of the analysis.

mod claims;
mod invariants;
mod poison;
mod probes;
mod verdicts;

pub use claims::instrument;
pub use invariants::Invariants;
pub use verdicts::{Verdict, instrument_verdicts};
