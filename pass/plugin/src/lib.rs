//! The LLVM pass plugin. Data flows one way: LLVM IR is lowered to the small IR, clients put questions to the
//! analysis, and only then do they change the LLVM IR.
//!
//! All `unsafe` code is in [`llvm`].

#![deny(unsafe_code)]

mod callers;
mod check;
mod checks;
mod claim;
mod containment;
mod driver;
#[allow(unsafe_code)]
mod llvm;
mod loops;
mod lower;
mod pass;
mod print;
mod verify;
