//! Vectors of 32-bit entries, and the run-time choice of an instruction set.
//!
//! A kernel is written once, against [`Vectors`]. It is compiled for each instruction set by being inlined into a
//! function that enables the set.

use std::array;

/// The operations of one instruction set. A value of the type proves that the processor has it.
pub(super) trait Vectors: Copy {
    type Vector: Copy;
    /// The same set or a part of it, with 8 lanes.
    type Narrow: Vectors;
    /// 8 or 16.
    const LANES: usize;

    fn narrow(self) -> Self::Narrow;
    fn splat(self, value: i32) -> Self::Vector;
    /// The first `LANES` entries.
    fn load(self, entries: &[i32]) -> Self::Vector;
    fn store(self, entries: &mut [i32], vector: Self::Vector);
    /// Wraps on overflow.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn max(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Each even lane changes places with the next.
    fn swap_neighbours(self, a: Self::Vector) -> Self::Vector;
    /// One bit for each lane in which `a > b`.
    fn greater(self, a: Self::Vector, b: Self::Vector) -> u64;
    /// `a`, but with `replacement` in the lanes in which `a > b`.
    fn replace_greater(self, a: Self::Vector, b: Self::Vector, replacement: Self::Vector) -> Self::Vector;
}

/// A computation that gains from wide registers.
pub(super) trait Kernel {
    type Output;

    /// Implementations are `#[inline(always)]`, as is all that they call.
    fn run<V: Vectors>(self, simd: V) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(super) enum Simd {
    #[cfg(target_arch = "x86_64")]
    Avx512(super::x86::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(super::x86::Avx2),
    Portable,
}

impl Simd {
    #[inline]
    pub(super) fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) =
            super::x86::Avx512::detect().map(Self::Avx512).or_else(|| super::x86::Avx2::detect().map(Self::Avx2))
        {
            return simd;
        }
        Self::Portable
    }

    /// Every usable instruction set.
    #[cfg(test)]
    pub(super) fn available() -> impl Iterator<Item = Self> {
        std::iter::successors(Some(Self::widest()), |simd| match simd {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Some(Self::Avx2(simd.narrow())),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Some(Self::Portable),
            Self::Portable => None,
        })
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => simd.run(kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => simd.run(kernel),
            Self::Portable => Portable.run(kernel),
        }
    }
}

/// Plain arrays, which the compiler vectorises as far as the target allows.
#[derive(Clone, Copy)]
struct Portable;

impl Portable {
    #[inline(never)]
    fn run<K: Kernel>(self, kernel: K) -> K::Output {
        kernel.run(self)
    }
}

impl Vectors for Portable {
    type Vector = [i32; 8];
    type Narrow = Self;
    const LANES: usize = 8;

    #[inline]
    fn narrow(self) -> Self {
        self
    }

    #[inline]
    fn splat(self, value: i32) -> [i32; 8] {
        [value; 8]
    }

    #[inline]
    fn load(self, entries: &[i32]) -> [i32; 8] {
        let entries = &entries[..8];
        array::from_fn(|lane| entries[lane])
    }

    #[inline]
    fn store(self, entries: &mut [i32], vector: [i32; 8]) {
        entries[..8].copy_from_slice(&vector);
    }

    #[inline]
    fn add(self, a: [i32; 8], b: [i32; 8]) -> [i32; 8] {
        array::from_fn(|lane| a[lane].wrapping_add(b[lane]))
    }

    #[inline]
    fn min(self, a: [i32; 8], b: [i32; 8]) -> [i32; 8] {
        array::from_fn(|lane| a[lane].min(b[lane]))
    }

    #[inline]
    fn max(self, a: [i32; 8], b: [i32; 8]) -> [i32; 8] {
        array::from_fn(|lane| a[lane].max(b[lane]))
    }

    #[inline]
    fn swap_neighbours(self, a: [i32; 8]) -> [i32; 8] {
        array::from_fn(|lane| a[lane ^ 1])
    }

    #[inline]
    fn greater(self, a: [i32; 8], b: [i32; 8]) -> u64 {
        (0..8).fold(0, |bits, lane| bits | u64::from(a[lane] > b[lane]) << lane)
    }

    #[inline]
    fn replace_greater(self, a: [i32; 8], b: [i32; 8], replacement: [i32; 8]) -> [i32; 8] {
        array::from_fn(|lane| if a[lane] > b[lane] { replacement[lane] } else { a[lane] })
    }
}
