//! The guess at the range of one slot, which only ever grows.

use std::collections::BTreeSet;

use octalias_domains::{Interval, Lattice};

use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::Word;
use crate::tuning::{SLOT_CREEPING_GUESSES, SLOT_GUESSES};

pub(super) struct Guess {
    width: u8,
    pub reading: Signedness,
    pub range: Interval,
    /// The range that says nothing.
    all: Interval,
    /// It is the length of a pointer, which has only a lower bound.
    pub is_length: bool,
    pub thresholds: BTreeSet<i128>,
    pub moves: usize,
}

/// Which bounds of a guess some values keep to.
#[derive(Clone, Copy)]
pub(super) struct Kept {
    pub low: bool,
    pub high: bool,
}

impl Guess {
    pub fn integer(initial: Word, reading: Signedness) -> Self {
        let (width, range, thresholds) = (initial.width(), initial.range(reading), BTreeSet::from([0]));
        Self { width, reading, range, all: reading.range(width), is_length: false, thresholds, moves: 0 }
    }

    /// For pointers that start as null, which counts as longer than any object.
    pub fn length(width: u8) -> Self {
        let longest = Self::integer(Word::constant(width, u64::MAX >> (65 - width)), Unsigned);
        let (all, thresholds) = (Signed.range(width).meet(&Interval::at_least(0)), BTreeSet::from([0, 1]));
        Self { all, is_length: true, thresholds, ..longest }
    }

    pub fn values(&self) -> Word {
        Word::wrapping(self.width, self.range.into())
    }

    pub fn anything(&self) -> Word {
        Word::wrapping(self.width, self.all.into())
    }

    pub fn is_anything(&self) -> bool {
        self.range == self.all
    }

    pub fn give_up(&mut self) {
        (self.range, self.moves) = (self.all, self.moves + 1);
    }

    /// Moves the bounds that were not kept to `found`. If that `creeps`, being computed from the slot itself, they go
    /// on to the next threshold.
    pub fn weaken(&mut self, found: Interval, kept: Kept, creeps: bool) {
        let (Some(lo), Some(hi)) = (self.range.lo(), self.range.hi()) else { return };
        self.moves += 1;
        if self.moves > SLOT_GUESSES {
            self.thresholds.retain(|&threshold| threshold == 0);
        }
        let may_stop = self.moves <= if creeps { SLOT_CREEPING_GUESSES } else { SLOT_GUESSES };
        // A bound that ranges do not give may yet be proved, so the search goes on from the old one.
        let wanted = |bound: Option<i128>, limit| bound.filter(|_| bound != limit);
        let (below, above) = (wanted(found.lo(), self.all.lo()), wanted(found.hi(), self.all.hi()));
        let next = |exact: Option<i128>, threshold: Option<&i128>| match exact.filter(|_| may_stop) {
            Some(_) if !creeps => exact,
            exact => threshold.copied().or(exact),
        };
        let lower = next(below, self.thresholds.range(..=below.unwrap_or(lo - 1)).next_back());
        let upper = next(above, self.thresholds.range(above.unwrap_or(hi + 1)..).next());
        let (lo, hi) = (if kept.low { Some(lo) } else { lower }, if kept.high { Some(hi) } else { upper });
        self.range = Interval::between(lo, hi).meet(&self.all);
    }
}
