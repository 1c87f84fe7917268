//! The formats that findings are shown in.
//!
//! Findings are data in the program's own names: sentences are made here, not in the analysis.

#![forbid(unsafe_code)]

mod baseline;
mod diagnostic;
mod group;
pub mod html;
mod nest;
mod rule;
pub mod sarif;
mod source;
mod span;
mod suppress;
pub mod text;
mod warning;

pub use baseline::{Baseline, BaselineError};
pub use group::group_warnings;
pub use octalias_findings::*;
pub use rule::Policy;
pub use source::Sources;
pub use suppress::{IdleComment, apply_suppressions};
