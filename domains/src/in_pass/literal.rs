//! Signed variables, the nodes of an octagon's potential graph (Miné's thesis, section 4.2).

use std::fmt;
use std::ops::Neg;

/// A variable or its negation. Every octagonal constraint bounds a difference of two literals:
/// `x + y` is `x - (-y)`, and `2x` is `x - (-x)`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(pub(crate) usize);

impl Literal {
    /// The variable itself.
    #[inline]
    pub const fn plus(variable: usize) -> Self {
        Self(2 * variable)
    }

    /// The negation of the variable.
    #[inline]
    pub const fn minus(variable: usize) -> Self {
        Self(2 * variable + 1)
    }

    /// The variable, without its sign.
    #[inline]
    pub const fn variable(self) -> usize {
        self.0 / 2
    }

    /// 1 or -1.
    #[inline]
    pub const fn sign(self) -> i128 {
        if self.0.is_multiple_of(2) { 1 } else { -1 }
    }

    /// The variable of a term, with the sign of its coefficient.
    #[inline]
    pub(crate) const fn of_term((variable, coefficient): (usize, i128)) -> Self {
        if coefficient < 0 { Self::minus(variable) } else { Self::plus(variable) }
    }

    /// The literal as a term with coefficient 1 or -1.
    #[inline]
    pub(crate) const fn term(self) -> (usize, i128) {
        (self.variable(), self.sign())
    }

    /// Both literals of each of the first `variables` variables.
    #[inline]
    pub(crate) fn all(variables: usize) -> impl Iterator<Item = Self> + Clone {
        (0..2 * variables).map(Self)
    }
}

impl Neg for Literal {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", if self.sign() < 0 { "-" } else { "" }, self.variable())
    }
}
