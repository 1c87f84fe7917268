//! Facts about the integers and addresses of a program, and the plans that they allow. It is free of LLVM.
//!
//! Each layer imports only from those before it:
//!
//! | Layer | Job |
//! |---|---|
//! | [`ir`] | The small IR, its control flow, and modules of it |
//! | `invariants` | A range for each value, and octagons with disequalities for the phis of each loop |
//! | `query` | The decision procedure, [`Analysis`] |
//! | [`memory`] | What loads find, and what calls may read and write |
//! | [`interproc`] | Inlining, calling contexts and the results of callees |
//! | [`loops`] | Nests, and dependences between accesses |
//! | [`bounds`] | Verdicts on accesses |
//! | [`plan`] | What to change in a loop |
//!
//! Everything but one linear sweep is computed on demand, so the cost follows the questions asked.

#![forbid(unsafe_code)]

pub mod bounds;
mod config;
pub mod interproc;
mod invariants;
pub mod ir;
pub mod loops;
pub mod memory;
pub mod plan;
mod query;
mod tuning;

pub use config::{Config, Effort, Families};
pub use invariants::{Recurrence, Statistics};
pub use ir::{Constraint, RelationKind, Sum, Term};
pub use query::{Analysis, Answer, Claim, Fact, When};
