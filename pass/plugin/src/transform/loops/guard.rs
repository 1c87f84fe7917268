//! Carries out a [`Guard`](octalias_analysis::plan::Guard).
//!
//! ```text
//! preheader:  does the predicate hold?  -> the nest, whose loop is then changed
//!                                       -> a copy of the nest as it was
//! ```
//!
//! So runs that fail it pay for one test in all, and not for the registers and the set-up that the others need.

use octalias_analysis::plan::Predicate;

use super::expander::Leaves;
use super::region::{Copy, Region};
use crate::llvm::Builder;

/// The nest has a preheader and is in LCSSA form. It gets a new preheader. `weights` are of passing and of failing.
pub fn guard(nest: &Region, predicate: &Predicate, leaves: &Leaves, weights: [i64; 2]) -> Copy {
    let (preheader, function) = (nest.preheader(), nest.latch.function());
    let original = nest.duplicate();
    let [passed, failed] = [nest, &original.region].map(|version| {
        let enter = function.append_block();
        Builder::at_end(enter).jump(version.header());
        version.header().phis().for_each(|phi| phi.redirect_incoming(preheader, enter, phi.incoming_from(preheader)));
        enter
    });
    preheader.terminator().erase();
    let at = leaves.at_end(preheader);
    at.builder.branch(at.test(predicate), passed, failed).set_branch_weights(weights);
    original
}
