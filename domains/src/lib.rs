//! Numerical abstract domains for static analysis.

#![warn(missing_docs)]

mod interval;
mod lattice;

pub use interval::Interval;
pub use lattice::{Lattice, Thresholds};
