//! The domains that the octalias pass runs. Nothing here depends on [`general`](crate::general).
//!
//! They work in machine arithmetic: a number that does not fit costs precision, never soundness.

pub mod acceleration;
pub(crate) mod affine;
pub(crate) mod affine_lattice;
pub(crate) mod coset;
mod euclid;
pub mod float;
pub(crate) mod interval;
pub(crate) mod literal;
pub mod machine;
pub(crate) mod octagon;
pub(crate) mod pack;
pub(crate) mod scalar;
pub(crate) mod table;
