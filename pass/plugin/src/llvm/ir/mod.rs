//! Reading IR: modules, values, types and what calls declare.

pub(super) mod constant;
pub(super) mod float;
pub(super) mod function;
pub(super) mod instruction;
pub(super) mod objects;
pub(super) mod types;
pub(super) mod value;
pub(super) mod view;
