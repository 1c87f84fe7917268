//! Run-time choice of an instruction set.
//!
//! A kernel is plain Rust over fixed-size arrays. It is compiled once for each instruction set, by being inlined
//! into a function that enables the set, so all paths share one source.

/// A computation that gains from wide registers.
pub(super) trait Kernel {
    type Output;

    /// Runs on vectors of `LANES` entries. Implementations are `#[inline(always)]`, as is all that they call.
    fn run<const LANES: usize>(self) -> Self::Output;
}

/// An instruction set that this processor has: only detection builds one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Simd(Level);

#[derive(Clone, Copy, Debug)]
enum Level {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

impl Simd {
    /// Every usable instruction set, the widest first.
    #[inline]
    pub(super) fn available() -> impl Iterator<Item = Self> {
        let levels = [
            #[cfg(target_arch = "x86_64")]
            (Level::Avx512, is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl")),
            #[cfg(target_arch = "x86_64")]
            (Level::Avx2, is_x86_feature_detected!("avx2")),
            (Level::Portable, true),
        ];
        levels.into_iter().filter_map(|(level, detected)| detected.then_some(Self(level)))
    }

    #[inline]
    pub(super) fn widest() -> Self {
        Self::available().next().unwrap_or(Self(Level::Portable))
    }

    #[inline]
    pub(super) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            // SAFETY: `available` makes this level only after it has detected AVX-512F and AVX-512VL.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(kernel) },
            // SAFETY: `available` makes this level only after it has detected AVX2.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(kernel) },
            Level::Portable => portably(kernel),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512vl")]
fn with_avx512<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<16>()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<8>()
}

#[inline(never)]
fn portably<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<8>()
}
