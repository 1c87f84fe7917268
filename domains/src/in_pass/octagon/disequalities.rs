//! The disequalities of a packed octagon (Péron and Halbwachs, sections 4 and 5).
//!
//! Over the integers `a <= b` and `a != b` give `a - b <= -1`, which closure carries along every path. That
//! leaves one rule of the dense normal form to apply here: equal literals differ from the same literals.

use bitvec::order::Lsb0;
use bitvec::view::BitView;
use smallvec::SmallVec;

use super::PackedOctagon;
use super::entry::{Layout, triangle};
use crate::Literal;

/// A bit for each entry `x - b` of the positive plane, which says `x != b`. Empty if none is set.
pub(super) type Flags = SmallVec<[u64; 2]>;

pub(super) const WORD: usize = u64::BITS as usize;

impl PackedOctagon {
    /// Records `a != b`. With `b` the negation of `a`, that is `a != 0`.
    pub fn assume_distinct(&mut self, a: Literal, b: Literal) {
        if a == b {
            self.empty = true;
        } else if !self.are_distinct(a, b) {
            self.set_flag(a, b, true);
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
        self.nonzero.view_bits::<Lsb0>().iter_ones().scan(0, |variable, bit| {
            while triangle(*variable + 1) <= bit {
                *variable += 1;
            }
            Some((Literal::plus(*variable), Literal(bit - triangle(*variable))))
        })
    }

    pub(crate) fn drop_disequalities(&mut self) {
        self.nonzero.clear();
    }

    #[inline(always)]
    pub(super) fn flags(&self, word: usize) -> u64 {
        self.nonzero.get(word).copied().unwrap_or(0)
    }

    #[inline]
    fn is_flagged(&self, a: Literal, b: Literal) -> bool {
        !self.nonzero.is_empty() && self.nonzero.view_bits::<Lsb0>()[flag(a, b)]
    }

    #[inline]
    pub(super) fn set_flag(&mut self, a: Literal, b: Literal, value: bool) {
        if self.is_flagged(a, b) != value {
            self.nonzero.resize(Layout::of(&self.entries).plane.div_ceil(WORD), 0);
            self.nonzero.view_bits_mut::<Lsb0>().set(flag(a, b), value);
            if !value && self.nonzero.iter().all(|&word| word == 0) {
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
                        self.set_flag(a, c, true);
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
}

/// The bit for `a != b`, which is also `b != a` and `-a != -b`.
#[inline]
fn flag(a: Literal, b: Literal) -> usize {
    let (row, column) = (a.max(b), a.min(b));
    triangle(row.variable()) + if row.sign() > 0 { column.0 } else { (-column).0 }
}
