//! Interval linear forms, linearisation and symbolic constants (Miné's thesis, chapter 6 and section 7.4.3).
//!
//! A relational domain has transfer functions for a [`LinearForm`] only: that is [`LinearDomain`].
//! [`Expr::linearise`] turns any expression into one, with products, quotients and floating-point rounding,
//! and [`Symbolic`] first glues together expressions that a program spread over several assignments.
//!
//! ```
//! use octalias_domains::linear::{Expr, IntervalBox, Symbolic};
//! use octalias_domains::{LinearDomain, RationalInterval};
//!
//! let x = Expr::variable;
//! let mut state = Symbolic::new(IntervalBox::top(3));
//! state.assign(0, &Expr::from(RationalInterval::closed(0, 10)));
//! state.assign(1, &(x(0) / Expr::from(2)));
//! state.assign(2, &(x(0) - x(1)));
//! // Interval arithmetic alone gives [-5, 10].
//! assert_eq!(state.numeric().range(2), RationalInterval::closed(0, 5));
//! ```

mod expr;
mod form;
mod interval_box;
mod linearise;
mod rational;
mod symbolic;

pub use expr::Expr;
pub use form::{LinearDomain, LinearForm};
pub use interval_box::IntervalBox;
pub use linearise::Strategy;
pub use rational::{Rational, RationalInterval};
pub use symbolic::Symbolic;
