//! Numerical abstract domains for static analysis.

#![warn(missing_docs)]

mod coset;
mod euclid;
mod interval;
mod lattice;
mod scalar;

pub use coset::IntegerCoset;
pub use interval::Interval;
pub use lattice::{Lattice, Thresholds};
pub use scalar::Scalar;
