//! The clients that put a guard ahead of a region and make a fast copy of it. The decisions are those of
//! [`Planner::guard`](octalias_analysis::plan::Planner::guard); this module finds the regions and changes the IR.

mod change;
mod loops;
mod remarks;
mod sinking;
mod stretches;
mod survey;

pub use self::change::weights;
pub use self::loops::LoopGuards;
pub use self::remarks::condition;
pub use self::stretches::Stretches;
pub use self::survey::{Leaves, Survey};
