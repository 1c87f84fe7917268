//! Intervals of IEEE 754 numbers, with infinities and NaN (Miné's thesis, sections 7.4 and 7.5).
//!
//! Operations round to nearest, as compilers assume by default. Rounding is monotone, so bounds computed in the
//! program's own format are exact (section 7.5.1); [`FloatInterval::any_rounding`] covers the other modes.
//! For relations between floating-point variables see [`Expr::rounded`](crate::linear::Expr::rounded).
//!
//! ```
//! use octalias_domains::Interval;
//! use octalias_domains::float::{Comparison, FloatInterval, Format};
//!
//! let constant = |value| FloatInterval::constant(Format::Single, value);
//! let int = Interval::new(i32::MIN.into(), i32::MAX.into());
//!
//! // if (x >= 0 && x < 1) table[(int)(x * 10)]
//! let x = FloatInterval::top(Format::Single)
//!     .assume(Comparison::GREATER | Comparison::EQUAL, constant(0.0))
//!     .assume(Comparison::LESS, constant(1.0));
//! assert_eq!((x * constant(10.0)).to_integers(int), Some(Interval::new(0, 9)));
//!
//! // if (!(x < 0) && !(x >= 1)) lets NaN through.
//! let x = FloatInterval::top(Format::Single)
//!     .assume(!Comparison::LESS, constant(0.0))
//!     .assume(!(Comparison::GREATER | Comparison::EQUAL), constant(1.0));
//! assert_eq!((x * constant(10.0)).to_integers(int), None);
//! ```

mod arithmetic;
mod comparison;
mod format;
mod interval;

pub use arithmetic::{NanRule, Rounding};
pub use comparison::Comparison;
pub use format::Format;
pub use interval::FloatInterval;
