//! What debug information tells of the source.

pub(super) mod location;
pub(super) mod records;
pub(super) mod source;
pub(super) mod statement;
