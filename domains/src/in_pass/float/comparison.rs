//! Ordered and unordered comparisons, and what each says of its operands.

use std::ops::{BitOr, Not};

use super::FloatInterval;
use crate::Lattice;

/// A predicate, as the set of outcomes that make it true. Of two values exactly one outcome holds.
///
/// C's `<=` is `LESS | EQUAL`, its `!=` is `!EQUAL`, and `!LESS` is true of a NaN.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison(u8);

impl Comparison {
    /// No outcome.
    pub const NEVER: Self = Self(0);
    /// The operands are equal numbers.
    pub const EQUAL: Self = Self(1);
    /// The left operand is the greater number.
    pub const GREATER: Self = Self(2);
    /// The left operand is the smaller number.
    pub const LESS: Self = Self(4);
    /// An operand is NaN.
    pub const UNORDERED: Self = Self(8);

    /// The same predicate with its operands exchanged.
    #[must_use]
    pub fn swapped(self) -> Self {
        if self.allows(Self::LESS) == self.allows(Self::GREATER) {
            return self;
        }
        Self(self.0 ^ (Self::LESS | Self::GREATER).0)
    }

    /// Whether an outcome of `outcomes` makes the predicate true.
    pub fn allows(self, outcomes: Self) -> bool {
        self.0 & outcomes.0 != 0
    }
}

impl BitOr for Comparison {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Comparison {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 15)
    }
}

impl FloatInterval {
    /// The members `x` for which `x comparison y` can hold with a member `y` of `other`.
    #[must_use]
    pub fn assume(self, comparison: Comparison, other: Self) -> Self {
        self.expect_format(other);
        let format = self.format;
        let numbers = |lo, hi| self.meet(&Self::new(format, lo, hi));
        let mut result = Self::bottom(format);
        let mut add = |outcome, possible: bool, members: Self| {
            if possible && comparison.allows(outcome) {
                result = result.join(&members);
            }
        };
        add(Comparison::LESS, other.hi > f64::NEG_INFINITY, numbers(f64::NEG_INFINITY, format.next_down(other.hi)));
        add(Comparison::GREATER, other.lo < f64::INFINITY, numbers(format.next_up(other.lo), f64::INFINITY));
        add(Comparison::EQUAL, true, numbers(other.lo, other.hi));
        add(Comparison::UNORDERED, !other.is_bottom(), if other.may_be_nan() { self } else { self.only_nans() });
        result
    }

    /// The members `x` for which `x comparison x` holds: the usual test for NaN.
    #[must_use]
    pub fn assume_of_itself(self, comparison: Comparison) -> Self {
        let part = |outcome, members| if comparison.allows(outcome) { members } else { Self::bottom(self.format) };
        part(Comparison::EQUAL, self.without_nans()).join(&part(Comparison::UNORDERED, self.only_nans()))
    }
}
