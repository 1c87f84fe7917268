//! What `octalias check` finds, and the formats that it is shown in.
//!
//! The plugin fills one [`Report`] for each module and prints it as JSON. The command reads those, merges them and
//! renders the result. Findings are data in the program's own names: sentences are made here, not in the analysis.

#![forbid(unsafe_code)]

mod diagnostic;
mod findings;
pub mod html;
pub mod json;
mod merge;
mod rule;
pub mod sarif;
mod source;
mod span;
mod suppress;
pub mod text;

pub use findings::*;
pub use rule::Policy;
pub use source::Sources;
