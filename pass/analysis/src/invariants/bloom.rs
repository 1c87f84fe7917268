//! A Bloom filter of the phis and opaque values, the *sources*, that something is computed from.
//!
//! Things whose filters do not meet have nothing to say about each other. They may meet by collision, which
//! costs time and never soundness.

use std::ops::{BitOr, BitOrAssign};

/// How many consecutive sources share a bit of `runs`.
const RUN: usize = 16;

/// Two hashes of each source's number. The second keeps a long function's sources apart where the first has wrapped.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct SourceFilter {
    residues: u128,
    runs: u128,
}

impl SourceFilter {
    pub const EMPTY: Self = Self { residues: 0, runs: 0 };

    pub fn of_source(number: usize) -> Self {
        Self { residues: 1 << (number % 128), runs: 1 << (number / RUN % 128) }
    }

    /// Whether the two may share a source.
    pub fn meets(self, other: Self) -> bool {
        self.residues & other.residues != 0 && self.runs & other.runs != 0
    }

    /// Whether every source of this may be one of `other`.
    pub fn is_within(self, other: Self) -> bool {
        self | other == other
    }
}

impl BitOr for SourceFilter {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { residues: self.residues | other.residues, runs: self.runs | other.runs }
    }
}

impl BitOrAssign for SourceFilter {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

#[cfg(test)]
mod tests {
    use super::SourceFilter;

    #[test]
    fn neighbours_meet_only_their_own_sources() {
        let set = (700..720).map(SourceFilter::of_source).fold(SourceFilter::EMPTY, |all, one| all | one);
        for number in 0..2048 {
            let source = SourceFilter::of_source(number);
            assert_eq!(source.meets(set), (700..720).contains(&number));
            assert_eq!(source.is_within(set), (700..720).contains(&number));
        }
    }
}
