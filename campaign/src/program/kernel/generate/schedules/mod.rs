//! Kernels whose operations the pass may run in another order: outer iterations side by side, two loops as one, or the
//! statements of a loop rearranged.
//!
//! Every address is a sum of counters times strides, so most of these kernels are transformed. Each rule has a rare
//! near miss, which must not be, and values depend on the order in which they are combined.

mod axes;
mod nests;
mod single_loops;
mod streams;
mod values;

pub(super) use self::axes::Nest;
use super::*;

impl Generator {
    pub(super) fn schedule(&mut self) {
        match self.kernel.guard {
            Guard::Columns | Guard::Jams | Guard::Tables => self.outer_loop(),
            Guard::Channels => self.channels(),
            Guard::Orders | Guard::Choices => self.single_loop(),
            other => unreachable!("`{other}` asks for no schedule"),
        }
    }
}
