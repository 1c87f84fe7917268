//! The layout of a half matrix (Miné's thesis, section 4.5.1) and the encoding of its entries.
//!
//! Entry `(a, b)` bounds `a - b`. That is also `(-b) - (-a)`, so row `a` stops after the columns of its own variable.
//! The rows of the positive literals form one *plane*, and those of their negations a second. So `x - y` and `y - x`,
//! which is `(-x) - (-y)`, lie in neighbouring lanes of the same vector of the two planes.
//!
//! An entry lies in `-LIMIT..=LIMIT` or is `INFINITE`. Rounding is always upwards, which only weakens a constraint.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Literal;

pub(super) const LIMIT: i32 = 1 << 28;
pub(super) const INFINITE: i32 = LIMIT + 1;

/// The entries in the widest vector.
pub(super) const WIDEST: usize = 16;

/// The lengths of all matrices of up to 4 variables, and of 5 to 8.
pub(super) const SMALL: usize = 64;
pub(super) const MEDIUM: usize = 160;

/// A half matrix and its padding. Most are small, and need no allocation.
pub(super) type Entries = SmallVec<[i32; SMALL]>;

#[inline]
pub(super) fn encode(bound: i128) -> i32 {
    bound.clamp((-LIMIT).into(), INFINITE.into()) as i32
}

#[inline]
pub(super) fn decode(entry: i32) -> Option<i128> {
    (entry != INFINITE).then_some(entry.into())
}

/// The entries in the rows of the positive literals of so many variables.
#[inline(always)]
pub(super) const fn triangle(variables: usize) -> usize {
    // Variables number at most 32. The wrapping forms only keep overflow checks out of the inner loops.
    variables.wrapping_mul(variables.wrapping_add(1))
}

/// Where the rows of a matrix are.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    /// The entries of one plane, with its padding.
    pub plane: usize,
}

impl Layout {
    /// How many entries a matrix takes. Each plane ends in enough infinite ones to cover any row with whole vectors.
    pub(super) fn length(variables: usize) -> usize {
        match variables {
            0..=4 => SMALL,
            5..=8 => MEDIUM,
            _ => 2 * (triangle(variables - 1) + (2 * variables).next_multiple_of(WIDEST)).next_multiple_of(WIDEST),
        }
    }

    #[inline(always)]
    pub(super) fn of(entries: &[i32]) -> Self {
        Self { plane: entries.len() / 2 }
    }

    #[inline(always)]
    pub(super) fn row_start(self, row: usize) -> usize {
        triangle(row / 2).wrapping_add(if row & 1 == 0 { 0 } else { self.plane })
    }

    #[inline]
    pub(super) fn row(self, row: usize) -> Range<usize> {
        self.row_start(row)..self.row_start(row) + (row | 1) + 1
    }

    /// Where the bound of `a - b` is.
    #[inline]
    pub(super) fn position(self, a: Literal, b: Literal) -> usize {
        if b.0 <= (a.0 | 1) { self.row_start(a.0) + b.0 } else { self.row_start(b.0 ^ 1) + (a.0 ^ 1) }
    }
}

/// The stored differences, row by row.
#[inline]
pub(super) fn differences(variables: usize) -> impl Iterator<Item = (Literal, Literal)> {
    Literal::all(variables).flat_map(|a| Literal::all(a.variable() + 1).map(move |b| (a, b)))
}
