//! A point and an integer lattice in Hermite normal form, in checked machine arithmetic.
//!
//! Row `i` of the square basis is zero, or starts in column `i` with a positive pivot. After `reduce`,
//! the entries above each pivot and the origin's lie in `0..pivot`, and the form is unique.
//! A function that overflows returns `None`, and its operand must then be dropped.

use crate::in_pass::euclid::{div_floor, times};

/// The points `origin + k_1 * row_1 + ... + k_n * row_n` for all integers `k`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Echelon {
    dimension: usize,
    /// The rows, and then the origin.
    entries: Vec<i128>,
}

impl Echelon {
    /// The single point 0.
    pub(super) fn zero(dimension: usize) -> Self {
        Self { dimension, entries: vec![0; (dimension + 1) * dimension] }
    }

    /// Every point.
    pub(super) fn full(dimension: usize) -> Self {
        let mut full = Self::zero(dimension);
        (0..dimension).for_each(|i| full.row_mut(i)[i] = 1);
        full
    }

    pub(super) fn row(&self, i: usize) -> &[i128] {
        &self.entries[i * self.dimension..][..self.dimension]
    }

    fn row_mut(&mut self, i: usize) -> &mut [i128] {
        &mut self.entries[i * self.dimension..][..self.dimension]
    }

    pub(super) fn origin(&self) -> &[i128] {
        self.row(self.dimension)
    }

    pub(super) fn origin_mut(&mut self) -> &mut [i128] {
        self.row_mut(self.dimension)
    }

    /// The rows that are not zero.
    pub(super) fn generators(&self) -> impl Iterator<Item = &[i128]> {
        (0..self.dimension).filter(|&i| self.row(i)[i] != 0).map(|i| self.row(i))
    }

    /// The column of each entry that is so large that `spans` may overflow on it.
    pub(super) fn large_columns(&self) -> impl Iterator<Item = usize> {
        let large = self.entries.iter().enumerate().filter(|(_, entry)| entry.unsigned_abs() >> 40 != 0);
        large.map(|(position, _)| position % self.dimension)
    }

    /// Adds a generator, and leaves `vector` zero.
    pub(super) fn insert(&mut self, vector: &mut [i128]) -> Option<()> {
        for i in 0..self.dimension {
            if vector[i] != 0 {
                eliminate(&mut self.row_mut(i)[i..], &mut vector[i..])?;
            }
        }
        Some(())
    }

    /// Whether `vector`, which is overwritten, is an integer combination of the rows.
    pub(super) fn spans(&self, vector: &mut [i128]) -> bool {
        (0..self.dimension).all(|i| reduce_by(&mut vector[i..], &self.row(i)[i..]).is_some() && vector[i] == 0)
    }

    /// Brings the entries into the unique form.
    pub(super) fn reduce(mut self) -> Option<Self> {
        let n = self.dimension;
        for i in 0..n {
            let (above, rest) = self.entries.split_at_mut(i * n);
            let (row, below) = rest.split_at_mut(n);
            if row[i] != 0 {
                for other in above.chunks_exact_mut(n).filter(|other| other[i] != 0) {
                    reduce_by(&mut other[i..], &row[i..])?;
                }
                reduce_by(&mut below[(n - 1 - i) * n + i..], &row[i..])?;
            }
        }
        Some(self)
    }
}

/// `target -= factor * row`.
pub(super) fn subtract(target: &mut [i128], factor: i128, row: &[i128]) -> Option<()> {
    for (entry, &step) in target.iter_mut().zip(row).filter(|(_, step)| **step != 0) {
        *entry = entry.checked_sub(times(factor, step)?)?;
    }
    Some(())
}

/// Brings the first entry of `target` into `0..row[0]` with a multiple of `row`, unless `row[0]` is 0.
pub(super) fn reduce_by(target: &mut [i128], row: &[i128]) -> Option<()> {
    if row[0] == 0 || (0..row[0]).contains(&target[0]) {
        return Some(());
    }
    subtract(target, div_floor(target[0], row[0]), row)
}

/// Euclid's algorithm on the first entries of two vectors, which go on spanning the same lattice.
/// `pivot[0]`, which is never negative, becomes the gcd, and `other[0]` becomes 0.
pub(super) fn eliminate(pivot: &mut [i128], other: &mut [i128]) -> Option<()> {
    if pivot[0] == 0 && other[0] < 0 {
        for entry in other.iter_mut() {
            *entry = entry.checked_neg()?;
        }
    }
    loop {
        reduce_by(other, pivot)?;
        if other[0] == 0 {
            return Some(());
        }
        pivot.swap_with_slice(other);
    }
}
