//! Numerical abstract domains for static analysis.

#![warn(missing_docs)]

pub mod acceleration;
mod affine_lattice;
mod coset;
mod euclid;
pub mod float;
mod interval;
mod lattice;
pub mod linear;
pub mod machine;
mod scalar;
pub mod weak;

pub use affine_lattice::{AffineLattice, LatticeForm};
pub use coset::IntegerCoset;
pub use interval::Interval;
pub use lattice::{Lattice, Thresholds};
pub use linear::{LinearDomain, LinearForm, Rational, RationalInterval};
pub use machine::{BinaryOp, Cast, Predicate, Signedness, Word};
pub use scalar::Scalar;
