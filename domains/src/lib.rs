//! Numerical abstract domains for static analysis.

#![warn(missing_docs)]

mod affine_lattice;
mod coset;
mod euclid;
mod interval;
mod lattice;
pub mod machine;
mod scalar;

pub use affine_lattice::{AffineLattice, LatticeForm};
pub use coset::IntegerCoset;
pub use interval::Interval;
pub use lattice::{Lattice, Thresholds};
pub use machine::{BinaryOp, Cast, Predicate, Signedness, Word};
pub use scalar::Scalar;
