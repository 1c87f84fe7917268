//! The one model of memory, for the pass and for the report.
//!
//! The prover knows integers only, so [`forward_loads`] gives the contents of memory SSA values (`cells`). For that it
//! asks what each event does to a cell (`history`), which depends on where pointers point (`places`), on what calls
//! may write (`summary`), and on the [`Assumptions`]. What stays unknown keeps to the `invariants` of the memory that the
//! module controls: its private globals, and the `regions` that the client has found.

mod arguments;
mod cells;
mod contents;
pub(crate) mod effects;
mod history;
mod image;
mod invariants;
mod module;
pub(crate) mod places;
pub(crate) mod regions;
pub(crate) mod sentinels;
mod summary;
mod terminators;

use std::rc::Rc;

pub use self::cells::{Forwarded, forward_loads};
pub use self::contents::{Locals, bound_contents};
pub use self::invariants::sealed::{SealedCell, SealedUser, sealed_ranges};
pub use self::module::ModuleMemory;
pub use self::summary::{PointerUse, Summary};
use crate::ir::program::{Callee, Label};
use crate::ir::{Block, Value};

/// What is taken for granted of memory.
#[derive(Clone, Copy)]
pub enum Assumptions<'a> {
    /// For the pass: only what the IR promises, as the host's alias analysis reads it.
    Host(&'a dyn HostAliases),
    /// For the report: the whole module is in sight, and each write stays inside its object and its member array. What
    /// follows speaks of executions up to their first overrun.
    InBounds(&'a ModuleMemory),
}

/// What the host compiler knows of the instructions behind labels.
pub trait HostAliases {
    /// Whether a write may change the bytes that a load reads later. The answer may rest on that load being run. The
    /// load's address has not changed since block `fixed_in`.
    fn may_write(&self, write: Label, load: Label, fixed_in: Block) -> bool;

    /// Whether what is read through this parameter is written only through pointers that are made from it.
    fn is_noalias(&self, parameter: Value) -> bool;

    fn summary(&self, instruction: Label) -> Rc<Summary>;

    /// If the instruction is a plain store, through its last argument: of how many bytes.
    fn store_size(&self, instruction: Label) -> Option<u64>;
}

impl<'a> Assumptions<'a> {
    fn module(self) -> Option<&'a ModuleMemory> {
        match self {
            Self::Host(_) => None,
            Self::InBounds(module) => Some(module),
        }
    }

    fn summary(self, callee: Callee) -> Rc<Summary> {
        match (self, callee) {
            (Self::Host(host), Callee::Instruction(label)) => host.summary(label),
            (Self::InBounds(module), Callee::Routine(routine)) => module.effects.summary(routine),
            _ => Rc::new(Summary { foreign: true, ..Summary::default() }),
        }
    }
}
