//! The binary formats of IEEE 754 (thesis, section 7.4.1). A number of either is held in an `f64`.

/// A floating-point format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// `binary32`, C's `float`.
    Single,
    /// `binary64`, C's `double`.
    Double,
}

impl Format {
    /// The nearest number of this format.
    ///
    /// A double has more than twice the digits of a single, so rounding a double sum, product, quotient
    /// or root of singles again gives what single arithmetic gives.
    pub(crate) fn nearest(self, value: f64) -> f64 {
        match self {
            Self::Single => f64::from(value as f32),
            Self::Double => value,
        }
    }

    pub(super) fn nearest_to_integer(self, value: i128) -> f64 {
        match self {
            Self::Single => f64::from(value as f32),
            Self::Double => value as f64,
        }
    }

    /// The number after `value`, which must be of this format.
    pub(crate) fn next_up(self, value: f64) -> f64 {
        match self {
            Self::Single => f64::from((value as f32).next_up()),
            Self::Double => value.next_up(),
        }
    }

    pub(super) fn next_down(self, value: f64) -> f64 {
        -self.next_up(-value)
    }

    /// The greatest finite number.
    pub(crate) fn greatest(self) -> f64 {
        self.next_down(f64::INFINITY)
    }

    /// The least positive number, which bounds the absolute error of rounding a subnormal.
    pub(crate) fn least_positive(self) -> f64 {
        self.next_up(0.0)
    }

    /// A bound on the relative error of rounding a normal number, in any mode.
    pub(crate) fn epsilon(self) -> f64 {
        self.next_up(1.0) - 1.0
    }
}
