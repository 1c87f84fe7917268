//! The formats that findings are shown in.
//!
//! Findings are data in the program's own names: sentences are made here, not in the analysis.

#![forbid(unsafe_code)]

mod diagnostic;
pub mod html;
mod nest;
mod rule;
pub mod sarif;
mod source;
mod span;
mod suppress;
pub mod text;

pub use octalias_findings::*;
pub use rule::Policy;
pub use source::Sources;
pub use suppress::apply_suppressions;
