//! AVX2 and AVX-512. This is all the unsafe code of the crate.
//!
//! A value of either type exists only after its instruction set was detected, which makes its methods safe.

use std::arch::x86_64::*;

use super::simd::{Kernel, Vectors};

/// Defines safe methods whose bodies are intrinsics that touch no memory.
macro_rules! register_operations {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $output {
            // SAFETY: `self` proves that the processor has these instructions.
            unsafe { $body }
        }
    )*};
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx2")]
        fn enabled<K: Kernel>(simd: Avx2, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the processor has AVX2.
        unsafe { enabled(self, kernel) }
    }
}

impl Vectors for Avx2 {
    type Vector = __m256i;
    type Narrow = Self;
    const LANES: usize = 8;

    #[inline(always)]
    fn narrow(self) -> Self {
        self
    }

    #[inline(always)]
    fn load(self, entries: &[i32]) -> __m256i {
        // SAFETY: `self` proves AVX2, the slice has a whole vector, and the load needs no alignment.
        unsafe { _mm256_loadu_si256(entries[..Self::LANES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, entries: &mut [i32], vector: __m256i) {
        // SAFETY: `self` proves AVX2, the slice has a whole vector, and the store needs no alignment.
        unsafe { _mm256_storeu_si256(entries[..Self::LANES].as_mut_ptr().cast(), vector) }
    }

    register_operations! {
        fn splat(value: i32) -> __m256i { _mm256_set1_epi32(value) }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi32(a, b) }
        fn min(a: __m256i, b: __m256i) -> __m256i { _mm256_min_epi32(a, b) }
        fn max(a: __m256i, b: __m256i) -> __m256i { _mm256_max_epi32(a, b) }
        fn swap_neighbours(a: __m256i) -> __m256i { _mm256_shuffle_epi32::<0b10_11_00_01>(a) }
        fn greater(a: __m256i, b: __m256i) -> u64 {
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(a, b))).cast_unsigned().into()
        }
        fn replace_greater(a: __m256i, b: __m256i, replacement: __m256i) -> __m256i {
            _mm256_blendv_epi8(a, replacement, _mm256_cmpgt_epi32(a, b))
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(Avx2);

impl Avx512 {
    #[inline]
    pub(super) fn detect() -> Option<Self> {
        Avx2::detect().filter(|_| is_x86_feature_detected!("avx512f")).map(Self)
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx512f")]
        fn enabled<K: Kernel>(simd: Avx512, kernel: K) -> K::Output {
            kernel.run(simd)
        }
        // SAFETY: `self` proves that the processor has AVX-512F.
        unsafe { enabled(self, kernel) }
    }
}

impl Vectors for Avx512 {
    type Vector = __m512i;
    type Narrow = Avx2;
    const LANES: usize = 16;

    #[inline(always)]
    fn narrow(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    fn load(self, entries: &[i32]) -> __m512i {
        // SAFETY: `self` proves AVX-512F, the slice has a whole vector, and the load needs no alignment.
        unsafe { _mm512_loadu_si512(entries[..Self::LANES].as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, entries: &mut [i32], vector: __m512i) {
        // SAFETY: `self` proves AVX-512F, the slice has a whole vector, and the store needs no alignment.
        unsafe { _mm512_storeu_si512(entries[..Self::LANES].as_mut_ptr().cast(), vector) }
    }

    register_operations! {
        fn splat(value: i32) -> __m512i { _mm512_set1_epi32(value) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi32(a, b) }
        fn min(a: __m512i, b: __m512i) -> __m512i { _mm512_min_epi32(a, b) }
        fn max(a: __m512i, b: __m512i) -> __m512i { _mm512_max_epi32(a, b) }
        fn swap_neighbours(a: __m512i) -> __m512i { _mm512_shuffle_epi32::<0b10_11_00_01>(a) }
        fn greater(a: __m512i, b: __m512i) -> u64 { _mm512_cmpgt_epi32_mask(a, b).into() }
        fn replace_greater(a: __m512i, b: __m512i, replacement: __m512i) -> __m512i {
            _mm512_mask_mov_epi32(a, _mm512_cmpgt_epi32_mask(a, b), replacement)
        }
    }
}
