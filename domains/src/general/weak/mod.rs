//! Weakly relational domains: conjunctions of `x - y in C` and `x in C`, where `C` comes from a [`Basis`].
//!
//! This is Miné, *A Few Graph-Based Relational Numerical Abstract Domains*, and chapter 5 of his thesis.
//! One [`ConstraintMatrix`] serves every basis:
//!
//! | Basis | Constraints | Closure is a normal form |
//! |---|---|---|
//! | [`Constant`] | `x - y = c` | yes |
//! | [`Interval`](crate::Interval) | `a <= x - y <= b` over the integers | yes |
//! | [`RationalInterval`](crate::RationalInterval) | the same over the rationals, with `<` too | yes |
//! | [`Congruence`] | `x - y = b` modulo `a`, over the integers or the rationals | yes |
//! | [`Strided`] | an interval and a congruence on `x - y` | no (section 5.4.6) |
//!
//! ```
//! use octalias_domains::weak::{Congruence, ConstraintMatrix, Integers};
//! use octalias_domains::{LinearDomain, LinearForm, RationalInterval};
//!
//! // z = 4*x + y + 3
//! let [x, y] = [0, 1].map(LinearForm::variable);
//! let mut state = ConstraintMatrix::<Congruence<Integers>>::top(3);
//! state.assign(2, &(x.scale(&RationalInterval::closed(4, 4)) + y + LinearForm::from(3)));
//! assert_eq!(state.difference(2, 1).to_string(), "4Z + 3");
//! ```

mod basis;
mod congruence;
mod constant;
mod matrix;
mod strided;
mod transfer;

pub use basis::{Basis, Integers, Numbers, Rationals};
pub use congruence::Congruence;
pub use constant::Constant;
pub use matrix::ConstraintMatrix;
pub use strided::Strided;
