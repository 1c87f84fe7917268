//! The disequalities of a packed octagon (Péron and Halbwachs, sections 4 and 5).
//!
//! Over the integers `a <= b` and `a != b` give `a - b <= -1`, which closure carries along every path. That
//! leaves one rule of the dense normal form to apply here: equal literals differ from the same literals.

use smallvec::SmallVec;

use super::PackedOctagon;
use super::entry::{difference_at, position};
use crate::Literal;

impl PackedOctagon {
    /// Records `a != b`. With `b` the negation of `a`, that is `a != 0`.
    pub fn assume_distinct(&mut self, a: Literal, b: Literal) {
        if a == b {
            self.empty = true;
        } else if !self.are_distinct(a, b) {
            self.set_nonzero(a, b, true);
            self.pivots |= 1 << a.variable();
        }
    }

    /// Whether a recorded disequality or bound says `a != b`.
    #[inline]
    pub fn are_distinct(&self, a: Literal, b: Literal) -> bool {
        self.entry(a, b) < 0 || self.entry(b, a) < 0 || self.is_flagged(a, b)
    }

    /// The recorded disequalities, each once. The first literal is positive.
    pub(crate) fn disequalities(&self) -> impl Iterator<Item = (Literal, Literal)> {
        self.nonzero.iter_ones().map(difference_at).filter(|(a, _)| a.sign() > 0)
    }

    pub(crate) fn drop_disequalities(&mut self) {
        self.nonzero = Default::default();
    }

    #[inline]
    fn is_flagged(&self, a: Literal, b: Literal) -> bool {
        !self.nonzero.is_empty() && self.nonzero[position(a, b)]
    }

    pub(super) fn set_nonzero(&mut self, a: Literal, b: Literal, value: bool) {
        if self.is_flagged(a, b) != value {
            self.nonzero.resize(self.entries.len(), false);
            self.nonzero.set(position(a, b), value);
            self.nonzero.set(position(b, a), value);
            if !value && self.nonzero.not_any() {
                self.drop_disequalities();
            }
        }
    }

    /// Spreads the disequalities over a closed matrix, and trims the bounds that they touch.
    pub(super) fn apply_disequalities(&mut self) {
        if self.empty || self.nonzero.is_empty() {
            return;
        }
        let mut pending: SmallVec<[_; 16]> = self.disequalities().collect();
        while let Some((a, b)) = pending.pop() {
            for (a, b) in [(a, b), (b, a)] {
                if self.entry(a, b) == 0 {
                    self.assume_difference(a, b, -1);
                }
                if self.entry(a, b) < 0 || self.entry(b, a) < 0 {
                    break;
                }
                for c in Literal::all(self.variables) {
                    // `a != 0` is spelt `a != -a`, so zero is a class of equals that has no literal of its own.
                    let same = if c == -a { self.are_equal(b, -b) } else { b == -a && self.are_equal(c, -c) };
                    if (same || self.are_equal(b, c)) && c != a && !self.are_distinct(a, c) {
                        self.set_nonzero(a, c, true);
                        pending.push((a, c));
                    }
                }
            }
        }
    }

    #[inline]
    fn are_equal(&self, a: Literal, b: Literal) -> bool {
        self.entry(a, b) == 0 && self.entry(b, a) == 0
    }

    /// Records in `self`, whose bounds hold those of both sides, the disequalities that both sides imply.
    /// `bounds_weakened` is false if every negative entry of either side is still negative in `self`.
    pub(super) fn keep_common_disequalities(&mut self, left: &Self, right: &Self, bounds_weakened: bool) {
        let mut keep = |(a, b)| {
            if left.are_distinct(a, b) && right.are_distinct(a, b) && !self.are_distinct(a, b) {
                self.set_nonzero(a, b, true);
            }
        };
        left.disequalities().chain(right.disequalities()).for_each(&mut keep);
        if bounds_weakened {
            let negative = left.entries.iter().enumerate().filter(|&(_, &entry)| entry < 0);
            negative.map(|(position, _)| difference_at(position)).for_each(keep);
        }
    }
}
