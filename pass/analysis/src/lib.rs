//! Facts about the integers and addresses of one function, free of LLVM.
//!
//! An [`Analysis`] answers questions about a function in the small [`ir`]. It has two layers:
//!
//! - *Invariants* come from abstract interpretation: a range for each value (`ranges`), and for the phis of each
//!   loop a few packs of related values in octagons with disequalities (`invariants`).
//! - *Queries* (`query`) ask whether the invariants, the dominating conditions (`guards`) and the definitions of
//!   values (`linear`) together entail a goal.
//!
//! Everything but one linear sweep is computed on demand, so the cost follows the questions asked.

#![forbid(unsafe_code)]

mod analysis;
pub mod bounds;
pub mod calls;
pub mod cfg;
mod config;
mod constraint;
mod footprint;
mod guards;
mod invariants;
pub mod ir;
mod linear;
pub mod loops;
mod query;
mod ranges;
mod sum;
mod usage;

pub use analysis::{Analysis, Statistics};
pub use config::{Config, Effort, Families};
pub use constraint::{Constraint, RelationKind, Term};
pub use linear::Recurrence;
pub use query::{Answer, When};
pub use sum::Sum;
