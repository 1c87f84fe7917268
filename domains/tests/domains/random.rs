//! A seeded source of test cases, the same on every run and every platform.

/// A 64-bit linear congruential generator, of which only the high bits are used.
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    fn half(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        self.0 >> 32
    }

    pub fn bits(&mut self) -> u64 {
        self.half() << 32 | self.half()
    }

    /// An integer from `lo` to `hi` inclusive.
    pub fn between(&mut self, lo: i128, hi: i128) -> i128 {
        lo + i128::from(self.bits()) % (hi - lo + 1)
    }

    /// An integer from `-size` to `size`.
    pub fn signed(&mut self, size: i128) -> i128 {
        self.between(-size, size)
    }

    pub fn index(&mut self, count: usize) -> usize {
        self.half() as usize % count
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.index(count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.index(choices.len())].clone()
    }
}
