//! The layout of a half matrix (Miné's thesis, section 4.5.1) and the encoding of its entries.
//!
//! Entry `(a, b)` bounds `a - b`. That is also `(-b) - (-a)`, so row `a` stops after the columns of its own variable.
//! An entry lies in `-LIMIT..=LIMIT` or is `INFINITE`. Rounding is always upwards, which only weakens a constraint.

use crate::Literal;

pub(super) const LIMIT: i32 = 1 << 28;
pub(super) const INFINITE: i32 = LIMIT + 1;

/// The entries in the widest vector. A matrix is followed by at least so many infinite ones, so that whole vectors
/// can be read and written at the end of any row.
pub(super) const PADDING: usize = 16;

#[inline]
pub(super) fn encode(bound: i128) -> i32 {
    bound.clamp((-LIMIT).into(), INFINITE.into()) as i32
}

#[inline]
pub(super) fn decode(entry: i32) -> Option<i128> {
    (entry != INFINITE).then_some(entry.into())
}

/// Where a row starts; for the row after the last, the number of entries.
#[inline(always)]
pub(super) const fn row_start(row: usize) -> usize {
    // Rows number at most 64. The wrapping forms only keep overflow checks out of the inner loops.
    let next = row.wrapping_add(1);
    next.wrapping_mul(next) / 2
}

/// Where the bound of `a - b` is.
#[inline]
pub(super) fn position(a: Literal, b: Literal) -> usize {
    if b.0 <= (a.0 | 1) { row_start(a.0) + b.0 } else { row_start(b.0 ^ 1) + (a.0 ^ 1) }
}

/// The stored differences, in the order of their positions.
#[inline]
pub(super) fn differences(variables: usize) -> impl Iterator<Item = (Literal, Literal)> {
    Literal::all(variables).flat_map(|a| Literal::all(a.variable() + 1).map(move |b| (a, b)))
}
