//! Least solutions of integer and interval constraints in cubic time, without widening.
//!
//! This is Leroux and Sutre, *Accelerated Data-Flow Analysis*: [`IntegerSystem`] is section 3 and
//! [`IntervalSystem`] section 4. The time depends on the number of constraints and not on the size of
//! their constants. A bound beyond `i128` is rounded upwards, so the result is always a solution, and
//! the least one when nothing overflows.
//!
//! ```
//! use octalias_domains::Interval;
//! use octalias_domains::acceleration::IntervalSystem;
//!
//! // x = 2; while (x <= 1000) x = x * x;
//! let mut system = IntervalSystem::default();
//! let x = system.constant(Interval::point(2));
//! let in_body = system.meet(x, Interval::at_most(1000));
//! let square = system.product(in_body, in_body);
//! system.include(x, square);
//!
//! let solution = system.solve(10_000).expect("within the budget");
//! assert_eq!(solution.interval(x), Interval::new(2, 1_000_000));
//! ```

mod integer;
mod interval;
mod solver;

pub use integer::{Extended, IntegerSystem, Term, Unknown};
pub use interval::{IntervalSystem, IntervalUnknown};
pub use solver::Solution;
