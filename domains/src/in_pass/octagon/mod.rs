//! Integer octagons with disequalities, in a form made for speed (Miné's thesis, chapter 4; Péron and Halbwachs).
//!
//! Every entry is a valid bound at all times. When no pivot is pending, the matrix is also tightly closed, as far
//! as its 32-bit entries can tell, and no bound rests on a value that a disequality excludes.

mod bounds;
mod closure;
mod disequalities;
mod entry;
mod order;
mod pointwise;
mod simd;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod textbook;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::borrow::Cow;
use std::fmt;

use self::disequalities::Flags;
use self::entry::{Entries, INFINITE, Layout, decode, differences, encode};
use self::simd::Simd;
use crate::{Interval, Literal};

/// Constraints `±x ± y <= c` and `x != ±y` over at most 32 integer variables.
///
/// A constant above 2<sup>28</sup> is rounded to infinity, and one below -2<sup>28</sup> up to that.
/// [`Pack`](crate::Pack) adds exact bounds for single variables.
///
/// Constraints are only recorded until [`close`](Self::close) draws their consequences, in time quadratic in the
/// number of variables for each variable that they name.
///
/// ```
/// use octalias_domains::{Literal, PackedOctagon};
///
/// let [x, y, z] = [0, 1, 2].map(Literal::plus);
/// let mut octagon = PackedOctagon::top(3);
/// octagon.assume_difference(x, y, 0); // x - y <= 0
/// octagon.assume_difference(y, -z, 5); // y + z <= 5
/// octagon.assume_distinct(x, y);
/// octagon.close();
/// assert_eq!(octagon.difference(x, -z), Some(4));
/// ```
#[derive(PartialEq, Eq)]
pub struct PackedOctagon {
    entries: Entries,
    nonzero: Flags,
    variables: usize,
    /// One bit for each variable that the next closure must pivot on.
    pivots: u32,
    empty: bool,
}

impl PackedOctagon {
    /// The most variables that one octagon can have.
    pub const MAX_VARIABLES: usize = 32;

    /// No constraint.
    ///
    /// # Panics
    /// If there are more than [`MAX_VARIABLES`](Self::MAX_VARIABLES).
    pub fn top(variables: usize) -> Self {
        assert!(variables <= Self::MAX_VARIABLES, "a packed octagon has at most 32 variables, not {variables}");
        let mut entries = Entries::from_elem(INFINITE, Layout::length(variables));
        let layout = Layout::of(&entries);
        for a in Literal::all(variables) {
            entries[layout.position(a, a)] = 0;
        }
        Self { entries, nonzero: Flags::new(), variables, pivots: 0, empty: false }
    }

    /// No point.
    ///
    /// # Panics
    /// If there are more than [`MAX_VARIABLES`](Self::MAX_VARIABLES).
    pub fn bottom(variables: usize) -> Self {
        Self { empty: true, ..Self::top(variables) }
    }

    /// The recorded upper bound of `a - b`, which is the best one after [`close`](Self::close).
    #[inline]
    pub fn difference(&self, a: Literal, b: Literal) -> Option<i128> {
        decode(self.entry(a, b))
    }

    /// The recorded bounds of `a - b`.
    #[inline]
    pub(crate) fn range(&self, a: Literal, b: Literal) -> Interval {
        Interval::between(self.difference(b, a).map(|bound| -bound), self.difference(a, b))
    }

    /// Records `a - b <= bound`.
    #[inline]
    pub fn assume_difference(&mut self, a: Literal, b: Literal, bound: i128) {
        let bound = encode(bound);
        if bound < self.entry(a, b) {
            // Within one variable's block, both spellings of a difference are stored.
            self.set_entry(a, b, bound);
            self.set_entry(-b, -a, bound);
            self.pivots |= 1 << a.variable() | 1 << b.variable();
        }
    }

    /// Draws the consequences of the constraints recorded since the last call.
    pub fn close(&mut self) {
        while !self.is_closed() {
            let pivots = std::mem::take(&mut self.pivots);
            let closure = closure::Close { entries: &mut self.entries, variables: self.variables, pivots };
            self.empty = !Simd::widest().run(closure);
            self.apply_disequalities();
        }
    }

    /// Drops all that is known of a variable, and keeps what it implied for the others.
    pub fn forget(&mut self, variable: usize) {
        self.close();
        let x = Literal::plus(variable);
        self.check(x);
        for other in Literal::all(self.variables).filter(|&other| other != x) {
            self.set_entry(x, other, INFINITE);
            self.set_entry(other, x, INFINITE);
            self.set_flag(x, other, false);
        }
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.pivots == 0 || self.empty
    }

    fn closed(&self) -> Cow<'_, Self> {
        let mut closed = Cow::Borrowed(self);
        if !self.is_closed() {
            closed.to_mut().close();
        }
        closed
    }

    #[inline]
    fn entry(&self, a: Literal, b: Literal) -> i32 {
        self.check(a.max(b));
        self.entries[Layout::of(&self.entries).position(a, b)]
    }

    #[inline]
    fn set_entry(&mut self, a: Literal, b: Literal, entry: i32) {
        let position = Layout::of(&self.entries).position(a, b);
        self.entries[position] = entry;
    }

    /// A literal out of range could land in the padding, where indexing would not catch it.
    #[inline]
    fn check(&self, a: Literal) {
        assert!(a.variable() < self.variables, "the octagon has no variable {}", a.variable());
    }
}

impl Clone for PackedOctagon {
    /// `SmallVec::clone` would copy one entry at a time.
    #[inline]
    fn clone(&self) -> Self {
        Self { entries: Entries::from_slice(&self.entries), nonzero: Flags::from_slice(&self.nonzero), ..*self }
    }
}

impl fmt::Debug for PackedOctagon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.empty {
            return write!(f, "empty");
        }
        let mut set = f.debug_set();
        for (a, b) in differences(self.variables).filter(|(a, b)| a != b) {
            if let Some(bound) = self.difference(a, b) {
                set.entry(&format_args!("{a:?} - {b:?} <= {bound}"));
            }
        }
        for (a, b) in self.disequalities() {
            set.entry(&format_args!("{a:?} != {b:?}"));
        }
        set.finish()
    }
}
