//! Cuts a loop wherever an index wraps around, so that in each piece the index is a plain counter.

use super::{Search, Split};
use crate::ir::{Sum, Value};
use crate::loops::affine::Guesser;
use crate::loops::control::Control;
use crate::loops::{Period, Ring};
use crate::plan::{Candidate, Hoisting, Planner};
use crate::query::Claim;
use crate::tuning::{SHORTEST_PERIOD, SHORTEST_PERIOD_TO_DIVIDE};

impl Planner<'_> {
    /// The split at the ends of all of `indices`, if each is a [`Ring`].
    pub fn unwrap(
        self,
        candidate: &Candidate,
        indices: &[Value],
        hoisting: &dyn Hoisting,
        claims: &mut Vec<Claim>,
    ) -> Option<Split> {
        let (analysis, function) = (self.analysis, self.analysis.function());
        let control = Control::new(function, analysis.cfg(), candidate.header)?;
        let &[exit] = &control.exits[..] else { return None };
        let rings = indices.iter().map(|&index| Ring::new(analysis, control.id, index));
        let rings: Vec<Ring> = rings.collect::<Option<_>>().filter(|_| exit.0 == control.latch)?;

        let mut long_enough = Vec::new();
        for ring in &rings {
            let (period, reading, plus) = ring.period.parts();
            let constant = function.as_constant(period, reading);
            let is_fit = match ring.period {
                Period::Mask(_) => constant.is_none_or(|mask| mask & (mask + 1) == 0),
                Period::Of(..) => true,
            };
            // Each piece starts by computing the index as the loop would.
            if !is_fit
                || !control.always_runs(function.values[ring.index].block)
                || (constant.is_none() && !hoisting.is_available(period))
            {
                return None;
            }
            let divides = ring.dividend.is_some() && constant.is_none();
            let shortest = if divides { SHORTEST_PERIOD_TO_DIVIDE } else { SHORTEST_PERIOD };
            long_enough.push(constant.map_or(Sum::of(period, reading), Sum::constant).offset(plus - shortest)?);
        }

        let available = &|value| hoisting.is_available(value);
        let mut search = Search::new(Guesser { control: &control, analysis, available });
        let stays = search.stay(exit)?;
        let (continues, obstacles) = (Some(search.range(&stays)?), vec![vec![search.range(&long_enough)?]]);
        Some(search.finish(Split { continues, obstacles, rings, ..Split::default() }, claims))
    }
}
