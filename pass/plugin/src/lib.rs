//! The LLVM pass plugin. Data flows one way: LLVM IR is lowered to the small IR, clients put questions to the
//! analysis, and only then do they change the LLVM IR.
//!
//! Each layer imports only from those before it:
//!
//! | Layer | Job |
//! |---|---|
//! | `llvm` | Safe wrappers of LLVM |
//! | `limits` | What is too large or too deep to analyse |
//! | `lower` | LLVM IR to the small IR, and the answers of LLVM's alias analysis |
//! | `transform` | Applies plans: check removal, forwarding, metadata, guards and splits |
//! | `verify` | Claims as run-time checks |
//! | `findings` | The report, in the source's own names |
//! | `driver`, `pass`, `entry` | Runs those on a function, under a name, in a host compiler |
//!
//! All `unsafe` code is in `llvm` and `entry`.

#![deny(unsafe_code)]

mod config;
mod containment;
mod driver;
#[allow(unsafe_code)]
mod entry;
mod findings;
mod limits;
#[allow(unsafe_code)]
mod llvm;
mod lower;
mod pass;
mod print;
mod transform;
mod tuning;
mod verify;
