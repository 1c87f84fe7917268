//! Numerical abstract domains for static analysis, free of any compiler or language.
//!
//! An element of a domain stands for a set of numbers or of points. Every domain implements [`Lattice`],
//! which is all that a fixpoint engine needs. The relational domains with exact arithmetic also implement
//! [`LinearDomain`], so one analyser can run on any of them. Variables are numbered from 0.
//!
//! ```
//! use octalias_domains::{Interval, Lattice, Scalar, Thresholds};
//!
//! // for (i = 0; i < 99; i += 4)
//! let entry = Scalar::point(0);
//! let body = |i: &Scalar| i.meet(&Interval::at_most(98).into());
//! let next = |i: &Scalar| entry.join(&(body(i) + Scalar::point(4)));
//!
//! let mut i = entry;
//! while !next(&i).leq(&i) {
//!     i = i.widen(&next(&i), &Thresholds::NONE);
//! }
//! assert_eq!(body(&i).to_string(), "[0, 96], 0 mod 4");
//! ```
//!
//! # Choosing a domain
//!
//! Several come twice: in machine arithmetic for speed, where overflow costs precision and never
//! soundness, and in full generality, with numbers of any size.
//!
//! | To express | Fast | General |
//! |---|---|---|
//! | `a <= x <= b` | [`Interval`] | [`RationalInterval`] |
//! | `x` is 0 or 1 modulo 6 | [`Scalar`] | [`IntervalCongruence`] |
//! | `±x ± y <= c`, `x != y` | [`PackedOctagon`] | [`dbm`] |
//! | `z = 70*x + y`, `x + y` is odd | [`AffineLattice`] | [`TrapezoidCongruence`] |
//! | All of these at once | [`Pack`] | |
//! | `x - y` in a set of your choice | | [`weak`] |
//! | Integers that wrap | [`Word`] | |
//! | Floating-point values | [`float`] | |
//! | The entries of a constant table | [`TableSummary`] | |
//!
//! [`linear`] turns non-linear expressions into forms that the relational domains accept, and
//! [`acceleration`] solves interval equations exactly, without widening.
//!
//! # Sources
//!
//! - Miné, *Weakly Relational Numerical Abstract Domains*, 2004: "the thesis" where no author is named.
//! - Miné, *A Few Graph-Based Relational Numerical Abstract Domains*.
//! - Péron and Halbwachs, *An Abstract Domain Extending Difference-Bound Matrices with Disequality Constraints*.
//! - Masdupuy, *Array Indices Relational Semantic Analysis Using Rational Cosets and Trapezoids*, 1993.
//! - Leroux and Sutre, *Accelerated Data-Flow Analysis*, 2007.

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

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
