//! The rest of the library: the papers' domains in full generality, with numbers of any size.
//!
//! The pass runs none of these. They may build on [`in_pass`](crate::in_pass).

pub mod dbm;
pub(crate) mod interval_congruence;
pub mod linear;
pub mod trapezoid;
pub mod weak;
