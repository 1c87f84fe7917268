//! The host compiler's pass manager, its analyses and its remarks.

pub(super) mod alias;
pub(super) mod cost;
pub(super) mod host;
pub(super) mod loops;
pub(super) mod remark;
