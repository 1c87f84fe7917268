//! Numerical abstract domains for static analysis.

#![warn(missing_docs)]

pub mod acceleration;
mod affine;
mod affine_lattice;
mod coset;
pub mod dbm;
mod euclid;
pub mod float;
mod interval;
mod interval_congruence;
mod lattice;
pub mod linear;
mod literal;
pub mod machine;
mod pack;
mod packed;
mod scalar;
mod table;
pub mod trapezoid;
pub mod weak;

pub use affine::Affine;
pub use affine_lattice::{AffineLattice, LatticeForm};
pub use coset::IntegerCoset;
pub use interval::Interval;
pub use interval_congruence::IntervalCongruence;
pub use lattice::{Lattice, Thresholds};
pub use linear::{LinearDomain, LinearForm, Rational, RationalInterval};
pub use literal::Literal;
pub use machine::{BinaryOp, Cast, Predicate, Signedness, Word};
pub use pack::{Components, Pack, Relation, RelationKind};
pub use packed::PackedOctagon;
pub use scalar::Scalar;
pub use table::TableSummary;
pub use trapezoid::TrapezoidCongruence;
