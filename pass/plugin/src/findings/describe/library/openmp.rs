//! What the OpenMP runtime promises of the iterations that it gives to a thread.

use octalias_analysis::ir::program::Event;

use super::{Describer, name, pointer_argument, up_from};
use crate::llvm;

/// The functions that store the first iteration of a thread: each name, the argument for it, and its bits.
const SCHEDULERS: [(&str, u32, u8); 2] = [("__kmpc_for_static_init_4", 4, 32), ("__kmpc_for_static_init_8", 4, 64)];

impl Describer<'_> {
    /// clang numbers the iterations of a loop from zero, and itself keeps the last of a thread within the loop.
    pub fn first_iteration(&mut self, call: llvm::Value) -> Option<()> {
        let name = name(call)?;
        let &(_, argument, width) = SCHEDULERS.iter().find(|scheduler| scheduler.0 == name)?;
        let address = self.lowered.value(pointer_argument(call, argument)?)?;
        let value = self.opaque(up_from(0, width));
        self.emit(Event::Store { address, value, label: None, region: None });
        Some(())
    }
}
