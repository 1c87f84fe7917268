//! Keeps short runs of a loop out of the code that is about to be changed.
//!
//! ```text
//! preheader:  is the loop long enough?  -> the nest, whose loop is then changed
//!                                       -> a copy of the nest as it was
//! ```
//!
//! The nest is as many loops around it as leave its length alone, or else only the loop. So short runs pay for one test
//! in all, and not for the registers and the set-up that long ones need.

use octalias_analysis::loops::Length;

use super::bounds::Leaves;
use super::inputs::Inputs;
use super::region::Region;
use super::survey::has_plain_entries;
use super::{SPLIT_SIZE, annotate};
use crate::llvm::{Builder, Loop, Loops};

pub struct Version {
    pub length: Length,
    /// A run of fewer iterations takes the copy.
    pub shortest: u64,
    /// The test stands ahead of this loop.
    pub nest: Loop,
    /// Of long runs and of short ones.
    weights: [i64; 2],
}

impl Version {
    pub fn new(loops: Loops, of: Loop, inputs: &Inputs, length: Length, shortest: u64) -> Self {
        let leaves: Vec<_> = length.leaves().into_iter().filter_map(|leaf| inputs.get(leaf.0)).collect();
        let mut nest = of;
        while let Some(outer) = nest.parent() {
            let has_no_other_loop =
                outer.blocks().into_iter().all(|block| nest.contains(block) || loops.innermost(block) == Some(outer));
            let is_copyable = outer.latch().is_some() && has_plain_entries(outer) && outer.may_copy();
            let changes_length = leaves.iter().any(|&leaf| outer.defines(leaf));
            if changes_length || !has_no_other_loop || !is_copyable || outer.size() > SPLIT_SIZE {
                break;
            }
            nest = outer;
        }
        // A short run feels each jump and each spill, so it gets the better layout unless a profile says otherwise.
        let weights = if of.profiled_trips().is_some() { [2, 1] } else { [1, 2] };
        Self { length, shortest, nest, weights }
    }

    /// The nest has a preheader, and its values leave it only through phis. The nest gets a new preheader.
    /// Returns the copy of the inner loop.
    pub fn apply(&self, nest: &Region, inner: &Region, leaves: &Leaves) -> Region {
        annotate::settled(inner);
        let (preheader, function) = (nest.preheader(), nest.latch.function());
        let short = nest.duplicate();
        let [enter_long, enter_short] = [nest, &short.region].map(|version| {
            let enter = function.append_block();
            Builder::at_end(enter).jump(version.header());
            version
                .header()
                .phis()
                .for_each(|phi| phi.redirect_incoming(preheader, enter, phi.incoming_from(preheader)));
            enter
        });
        preheader.terminator().erase();
        let at = leaves.at_end(preheader);
        let test = at.builder.branch(at.is_at_least(&self.length, self.shortest), enter_long, enter_short);
        test.set_branch_weights(self.weights);
        Region {
            blocks: inner.blocks.iter().map(|&block| short.block(block)).collect(),
            latch: short.block(inner.latch),
        }
    }
}
