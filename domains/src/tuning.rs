//! The crate's budgets and thresholds. Each trades precision for time, and soundness rests on none of them.
//!
//! A constant that an encoding or a proof fixes, such as the range of an octagon's entries, stands beside its code.

// Single values.

/// Widening lets the arc of a [`Scalar`](crate::Scalar) grow to this span before it gives the coset up.
pub(crate) const MAX_WIDENED_SPAN: i128 = 3;

/// Widening makes the interval of a [`Scalar`](crate::Scalar) into the arc of a new coset only up to this span.
pub(crate) const MAX_ADOPTED_SPAN: i128 = 64;

/// A [`Word`](crate::Word) wraps a range piece by piece if it meets at most this many half periods. Of a longer one
/// it keeps only the congruence.
pub(crate) const MAX_WRAPPED_PIECES: i128 = 4;

/// A [`TableSummary`](crate::TableSummary) tries every modulus up to this one for a thick congruence. At most 64.
pub(crate) const MAX_SEARCHED_MODULUS: i128 = 64;

// Packs.

/// In an [`AffineLattice`](crate::AffineLattice), a larger modulus gives way to its gcd with this, so that products
/// of moduli seldom overflow.
pub(crate) const MAX_LATTICE_MODULUS: i128 = 1 << 32;

/// How often [`Pack::reduce`](crate::Pack::reduce) passes facts between the components at most.
pub(crate) const MAX_REDUCTION_ROUNDS: usize = 3;

/// To bound a form of up to this many terms, a [`Pack`](crate::Pack) tries every way to pair them. Beyond it, the
/// first useful pair is taken.
pub(crate) const MAX_EXHAUSTIVE_TERMS: usize = 5;

/// The largest coefficient in a [`Relation`](crate::Relation) from the lattice. Larger ones come from joins of
/// unrelated wide constants, and would only make a reader overflow.
pub(crate) const MAX_RELATION_COEFFICIENT: i128 = 1 << 32;

// The general domains.

/// Widening lets a periodic [`IntervalCongruence`](crate::IntervalCongruence) grow to this many residues before it
/// gives the modulus up.
pub(crate) const MAX_WIDENED_RESIDUES: u8 = 8;

/// The most nodes that substitution in [`Symbolic`](crate::linear::Symbolic) may give an expression (Miné's thesis,
/// section 6.3.5).
pub(crate) const MAX_EXPRESSION_SIZE: usize = 256;

/// How many sets of variables [`Strategy::Homogeneity`](crate::linear::Strategy::Homogeneity) tries as weights.
pub(crate) const MAX_WEIGHT_SETS: usize = 256;
