//! Facts across calls.
//!
//! The prover knows one function at a time, so other functions are brought to it: small callees are inlined, and
//! private copies of the callers, its *calling context*, are put in front of the entry. Both are rewrites of the small
//! IR.

mod context;
mod copy;
mod family;
mod inline;
mod objects;
mod outcome;
pub(crate) mod results;
mod sections;

pub(crate) use self::context::{Callers, Context};
pub use self::family::{Family, Member};
pub(crate) use self::inline::inline_small_callees;
pub use self::objects::InContext;
pub use self::outcome::Outcome;
pub use self::sections::{Placed, Sections};
