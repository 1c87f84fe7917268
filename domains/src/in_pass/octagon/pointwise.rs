//! Vectorised join and inclusion, and the disequalities that two matrices share.

use super::PackedOctagon;
use super::entry::row_start;
use super::simd::{Kernel, Vectors};

/// Raises each entry of the first matrix to that of the second.
pub(super) struct Join<'a>(pub &'a mut [i32], pub &'a [i32]);

impl Kernel for Join<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, simd: V) {
        for (ours, theirs) in self.0.chunks_exact_mut(V::LANES).zip(self.1.chunks_exact(V::LANES)) {
            simd.store(ours, simd.max(simd.load(ours), simd.load(theirs)));
        }
    }
}

/// Whether no entry of the first matrix is above that of the second.
pub(super) struct Included<'a>(pub &'a [i32], pub &'a [i32]);

impl Kernel for Included<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vectors>(self, simd: V) -> bool {
        for (ours, theirs) in self.0.chunks_exact(V::LANES).zip(self.1.chunks_exact(V::LANES)) {
            if simd.greater(simd.load(ours), simd.load(theirs)) != 0 {
                return false;
            }
        }
        true
    }
}

/// Records in `result`, whose bounds hold those of both sides, the disequalities that both sides imply.
pub(super) struct KeepDisequalities<'a> {
    pub result: &'a mut PackedOctagon,
    pub sides: [&'a PackedOctagon; 2],
}

impl Kernel for KeepDisequalities<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vectors>(self, simd: V) {
        let [left, right] = self.sides;
        for variable in 0..self.result.variables {
            let common = (ordered(simd, left, variable) | left.flags(variable))
                & (ordered(simd, right, variable) | right.flags(variable));
            if common != 0 {
                self.result.set_flags(variable, common & !ordered(simd, self.result, variable));
            }
        }
    }
}

/// One bit for each literal in the variable's row that the bounds put strictly above or below it.
#[inline(always)]
fn ordered<V: Vectors>(simd: V, octagon: &PackedOctagon, variable: usize) -> u64 {
    const EVEN: u64 = u64::MAX / 3;
    let length = 2 * variable + 2;
    let plus = &octagon.entries[row_start(2 * variable)..];
    let minus = &plus[length..];
    let (mut above, mut negation_below, mut column) = (0, 0, 0);
    while column < length {
        above |= simd.greater(simd.splat(0), simd.load(&plus[column..])) << column;
        negation_below |= simd.greater(simd.splat(0), simd.load(&minus[column..])) << column;
        column += V::LANES;
    }
    // `-x - b < 0` says that `-b` is below `x`, and `-b` is the neighbour of `b`.
    (above | (negation_below & EVEN) << 1 | (negation_below >> 1) & EVEN) & u64::MAX >> (64 - length)
}
