//! Changing IR. Each change is a step of a [`Transaction`](super::Transaction).

pub(super) mod builder;
pub(super) mod locals;
pub(super) mod metadata;
pub(super) mod outline;
pub(super) mod rewrite;
pub(super) mod runtime;
pub(super) mod transaction;
pub(super) mod vector;
