//! The guard that keeps short runs from a loop that a plan changes. Both versions do the same, so it bears on speed
//! alone.

use crate::ir::{Block, Value};
use crate::loops::Nest;
use crate::loops::affine::Guesser;
use crate::loops::control::Control;
use crate::plan::predicate::{Limit, MAGNITUDE, Predicate};
use crate::plan::range::{Quotient, Range};
use crate::plan::split::Search;
use crate::plan::{Candidate, Plan, Planner};

#[derive(Clone, Debug)]
pub struct LengthGuard {
    pub predicate: Predicate,
    /// The header of the loop that it stands ahead of.
    pub nest: Block,
}

/// What the host can do ahead of loops.
pub trait Hoisting {
    /// Whether a value can be read ahead of the innermost loop.
    fn is_available(&self, value: Value) -> bool;

    /// Whether the outer loop with this header may be copied, and the predicate tested ahead of it.
    fn may_guard(&self, header: Block, predicate: &Predicate) -> bool;
}

impl Planner<'_> {
    /// The guard that lets through only runs that are long enough for a plan, as far out as it can stand. `None` if the
    /// length cannot be computed, or is a constant.
    pub fn length_guard(self, candidate: &Candidate, plan: &Plan, hoisting: &dyn Hoisting) -> Option<LengthGuard> {
        let (analysis, header) = (self.analysis, candidate.header);
        let control = Control::new(analysis.function(), analysis.cfg(), header)?;
        let continues = plan.split.as_ref().and_then(|split| split.continues.clone()).or_else(|| {
            let exit = control.exits.iter().rfind(|exit| !candidate.checks.contains(&exit.0))?;
            let guesser = Guesser { control: &control, analysis, available: &|value| hoisting.is_available(value) };
            Range::solve(&Search::new(guesser).stay(*exit)?, control.id)
        })?;

        // The shortest runs pay for the test too, so it does not divide.
        let reaches = |end: &Quotient| {
            let least = i128::from(end.divisor) * i128::from(plan.shortest_run() - 1);
            end.sum.offset(-least).filter(|sum| sum.as_constant().is_none() && least <= MAGNITUDE)
        };
        let sums: Vec<_> = continues.ends.iter().filter_map(reaches).collect();
        if sums.is_empty() {
            return None;
        }
        let clamps =
            sums.iter().flat_map(|sum| Limit::around(sum, analysis, header).into_iter().filter(|it| it.helps(sum)));
        let predicate = Predicate::linear(std::iter::empty(), &[], &clamps.collect::<Vec<_>>(), &sums);

        let outer = Nest::headed_by(analysis.cfg(), header)?.sole_ancestors().map(Nest::header);
        let nest = outer.take_while(|&outer| hoisting.may_guard(outer, &predicate)).last().unwrap_or(header);
        Some(LengthGuard { predicate, nest })
    }
}
