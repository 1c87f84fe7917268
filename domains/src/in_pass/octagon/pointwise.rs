//! Vectorised join and inclusion, and the disequalities that two matrices share.

use super::PackedOctagon;
use super::disequalities::{Flags, WORD};
use super::entry::{Entries, Layout, MEDIUM, SMALL, WIDEST};
use super::simd::{Kernel, Vectors};

/// The join of two closed octagons that are not empty.
pub(super) struct Join<'a>(pub &'a PackedOctagon, pub &'a PackedOctagon);

impl Kernel for Join<'_> {
    type Output = PackedOctagon;

    #[inline(always)]
    fn run<V: Vectors>(self, simd: V) -> PackedOctagon {
        let Self(left, right) = self;
        let octagon =
            |entries, nonzero| PackedOctagon { entries, nonzero, variables: left.variables, pivots: 0, empty: false };
        match left.entries.len() {
            SMALL => {
                let (bounds, nonzero) = self.in_registers::<V, SMALL>(simd);
                octagon(Entries::from_buf(bounds), nonzero)
            }
            MEDIUM => {
                // A call of the allocator would spill the registers, so it comes first.
                let mut entries = Vec::with_capacity(MEDIUM);
                let (bounds, nonzero) = self.in_registers::<V, MEDIUM>(simd);
                entries.extend_from_slice(&bounds);
                octagon(entries.into(), nonzero)
            }
            length => {
                let mut bounds = Vec::with_capacity(length);
                bounds.extend(left.entries.iter().zip(&right.entries).map(|(&a, &b)| a.max(b)));
                let nonzero = SharedDisequalities { sides: [left, right], bounds: &bounds }.run(simd);
                octagon(bounds.into(), nonzero)
            }
        }
    }
}

impl Join<'_> {
    /// A length that is a constant leaves no loop, which would cost more than a small join does.
    #[inline(always)]
    fn in_registers<V: Vectors, const LENGTH: usize>(self, simd: V) -> ([i32; LENGTH], Flags) {
        let Self(left, right) = self;
        let (ours, theirs, mut bounds) = (&left.entries[..LENGTH], &right.entries[..LENGTH], [0; LENGTH]);
        for at in (0..LENGTH).step_by(V::LANES) {
            simd.store(&mut bounds[at..], simd.max(simd.load(&ours[at..]), simd.load(&theirs[at..])));
        }
        (bounds, SharedDisequalities { sides: [left, right], bounds: &bounds }.run(simd))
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

/// The disequalities that both sides imply and `bounds`, which hold those of both, do not.
pub(super) struct SharedDisequalities<'a> {
    pub sides: [&'a PackedOctagon; 2],
    pub bounds: &'a [i32],
}

impl Kernel for SharedDisequalities<'_> {
    type Output = Flags;

    #[inline(always)]
    fn run<V: Vectors>(self, simd: V) -> Flags {
        let words = Layout::of(self.bounds).plane.div_ceil(WORD);
        if words <= 2 {
            let both = [self.word(simd, 0), if words == 2 { self.word(simd, 1) } else { 0 }];
            return Flags::from_buf_and_len(both, if both[0] | both[1] == 0 { 0 } else { words });
        }
        let mut flags = Vec::with_capacity(words);
        for word in 0..words {
            flags.push(self.word(simd, word));
        }
        if flags.iter().all(|&word| word == 0) { Flags::new() } else { flags.into() }
    }
}

impl SharedDisequalities<'_> {
    #[inline(always)]
    fn word<V: Vectors>(&self, simd: V, word: usize) -> u64 {
        let ([left, right], length) = (self.sides, self.bounds.len());
        (ordered(simd, &left.entries[..length], word) | left.flags(word))
            & (ordered(simd, &right.entries[..length], word) | right.flags(word))
            & !ordered(simd, self.bounds, word)
    }
}

/// One word of flags, for the pairs of literals that the bounds put in a strict order.
#[inline(always)]
fn ordered<V: Vectors>(simd: V, entries: &[i32], word: usize) -> u64 {
    let vectors = entries.as_chunks::<WIDEST>().0;
    let (plus, minus) = vectors.split_at(vectors.len() / 2);
    let mut flags = 0;
    for bit in (0..WORD).step_by(V::LANES) {
        let (vector, lane) = (word.wrapping_mul(WORD / WIDEST) | (bit / WIDEST), bit % WIDEST);
        let Some((plus, minus)) = plus.get(vector).zip(minus.get(vector)) else { break };
        // `b - x` is stored as `(-x) - (-b)`, and `-b` is the neighbour of `b`.
        let lower = simd.min(simd.load(&plus[lane..]), simd.swap_neighbours(simd.load(&minus[lane..])));
        flags |= simd.greater(simd.splat(0), lower) << bit;
    }
    flags
}
