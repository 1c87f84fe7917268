//! Machine integers of 1 to 64 bits (Miné's thesis, section 7.2), with the operations of LLVM IR.
//!
//! An operation is evaluated on mathematical integers, and its result is then wrapped or, where
//! overflow is known not to happen, clipped. Wrapping happens in one place, [`Word::wrapping`].
//!
//! ```
//! use octalias_domains::{BinaryOp, Interval, Signedness, Word};
//!
//! let byte = Word::wrapping(8, Interval::new(250, 253).into());
//! let sum = Word::binary(BinaryOp::Add, byte, Word::constant(8, 4));
//! assert_eq!(sum.range(Signedness::Signed), Interval::new(-2, 1));
//!
//! let sum = Word::binary_no_wrap(BinaryOp::Add, byte, Word::constant(8, 4), Signedness::Unsigned);
//! assert_eq!(sum.range(Signedness::Unsigned), Interval::new(254, 255));
//! ```

mod arithmetic;
mod bitwise;
mod compare;
mod word;

pub use word::Word;

use crate::Interval;

/// How the bits of a machine integer are read as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Signedness {
    /// In two's complement.
    Signed,
    /// In plain binary.
    Unsigned,
}

impl Signedness {
    /// The numbers that `width` bits can stand for.
    ///
    /// # Panics
    /// If `width` is not between 1 and 64.
    #[inline]
    pub fn range(self, width: u8) -> Interval {
        let half = half_period(width);
        match self {
            Self::Signed => Interval::new(-half, half - 1),
            Self::Unsigned => Interval::new(0, 2 * half - 1),
        }
    }
}

/// `2^(width - 1)`.
#[inline]
fn half_period(width: u8) -> i128 {
    assert!((1..=64).contains(&width), "a machine integer has 1 to 64 bits, not {width}");
    (1u64 << (width - 1)).into()
}

/// An operation on two machine integers of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    /// Sum.
    Add,
    /// Difference.
    Sub,
    /// Product.
    Mul,
    /// Unsigned quotient.
    UDiv,
    /// Signed quotient, rounded towards zero.
    SDiv,
    /// Unsigned remainder.
    URem,
    /// Signed remainder, which has the sign of the dividend.
    SRem,
    /// Shift to the left.
    Shl,
    /// Shift to the right that brings in zeros.
    LShr,
    /// Shift to the right that brings in the sign.
    AShr,
    /// Bitwise and.
    And,
    /// Bitwise or.
    Or,
    /// Bitwise exclusive or.
    Xor,
    /// Unsigned minimum.
    UMin,
    /// Unsigned maximum.
    UMax,
    /// Signed minimum.
    SMin,
    /// Signed maximum.
    SMax,
    /// Sum, clamped to the unsigned range.
    UAddSat,
    /// Difference, clamped to the unsigned range.
    USubSat,
    /// Sum, clamped to the signed range.
    SAddSat,
    /// Difference, clamped to the signed range.
    SSubSat,
}

/// A change of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cast {
    /// Keeps the low bits.
    Trunc,
    /// Keeps the unsigned value.
    ZExt,
    /// Keeps the signed value.
    SExt,
}

/// A comparison. Swap the operands for "greater".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    /// `a == b`.
    Eq,
    /// `a != b`.
    Ne,
    /// `a < b`.
    Lt(Signedness),
    /// `a <= b`.
    Le(Signedness),
}
