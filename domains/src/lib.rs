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
//! | Floating-point values | [`float`] | [`dbm::FloatOctagon`] |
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

mod general;
mod in_pass;
mod lattice;
mod tuning;

pub use general::interval_congruence::IntervalCongruence;
pub use general::linear::{LinearDomain, LinearForm, Rational, RationalInterval};
pub use general::trapezoid::TrapezoidCongruence;
pub use general::{dbm, linear, trapezoid, weak};
pub use in_pass::affine::Affine;
pub use in_pass::affine_lattice::{AffineLattice, LatticeForm};
pub use in_pass::coset::IntegerCoset;
pub use in_pass::interval::Interval;
pub use in_pass::literal::Literal;
pub use in_pass::machine::{BinaryOp, Cast, Predicate, Signedness, Word};
pub use in_pass::octagon::PackedOctagon;
pub use in_pass::pack::{Components, Pack, Relation, RelationKind};
pub use in_pass::scalar::Scalar;
pub use in_pass::table::TableSummary;
pub use in_pass::{acceleration, float, machine};
pub use lattice::{Lattice, Thresholds};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
