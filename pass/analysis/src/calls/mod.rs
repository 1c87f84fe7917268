//! Facts across calls.
//!
//! The prover knows one function at a time, so other functions are brought to it: small callees are inlined, and
//! private copies of the callers are grafted in front of the entry. Both are rewrites of the small IR.

mod copy;
mod edit;
mod graft;
mod graph;
mod inline;
mod objects;
mod program;

pub(crate) use edit::Aliases;
pub(crate) use graft::{Ancestry, Graft};
pub(crate) use graph::{CallGraph, CallSite};
pub(crate) use inline::inline_small_callees;
pub use objects::Grafted;
pub use program::*;
