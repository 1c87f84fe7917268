//! Two streams of addresses that move at different strides are apart until they cross, and again afterwards.

use super::sides::Search;
use super::streams::Stream;
use crate::ir::cfg::Loop;
use crate::ir::{Sum, Term};
use crate::loops::Pair;
use crate::plan::range::Range;
use crate::query::When;
use crate::tuning::CROSSING_POINTS;

/// A pair whose addresses move at different strides, so that each is below the other for a time.
pub(super) struct Crossing {
    pub pair: Pair,
    /// For each order, the bytes between the lower stream and the upper one.
    gaps: [Sum<Term>; 2],
    conditions: Vec<Sum<Term>>,
}

impl Crossing {
    pub fn new(pair: Pair, a: &Stream, b: &Stream, id: Loop) -> Option<Self> {
        // Streams that move the same way stay apart only until the one behind reaches the other's start.
        let direction = if a.stride.signum() == b.stride.signum() { a.stride.signum() } else { 0 };
        let at = |stream: &Stream, start: bool| match start {
            true => stream.form.sum.without(Term::Iteration(id)),
            false => stream.form.sum.clone(),
        };
        let gap = |lower: &Stream, upper: &Stream| {
            at(upper, direction > 0).minus(&at(lower, direction < 0))?.offset(-lower.size)
        };
        let conditions = [&a.form.conditions[..], &b.form.conditions].concat();
        Some(Self { pair, gaps: [gap(a, b)?, gap(b, a)?], conditions })
    }
}

/// One order of the streams at a crossing point.
struct Side<'a> {
    /// Its gap, but for the constant.
    model: &'a Sum<Term>,
    /// What keeps all of its pairs apart, while that can be proved.
    sums: Option<Vec<Sum<Term>>>,
}

impl Search<'_> {
    /// The obstacles that the crossings make. Those whose gaps differ by a constant, as in a stencil, make one.
    pub(super) fn cuts(&mut self, crossings: &[Crossing]) -> Option<Vec<Vec<Range>>> {
        let mut cuts: Vec<[Side; 2]> = Vec::new();
        for Crossing { pair, gaps, conditions } in crossings {
            let gap_for = |side: &Side| gaps.iter().find(|gap| gap.terms() == side.model.terms());
            let index =
                cuts.iter().position(|cut| cut.iter().all(|side| gap_for(side).is_some())).unwrap_or(cuts.len());
            if index == CROSSING_POINTS {
                return None;
            } else if index == cuts.len() {
                cuts.push(gaps.each_ref().map(|model| Side { model, sums: Some(Vec::new()) }));
            }
            let apart = pair.disjoint(When::Run(self.guesser.control.id));
            for side in &mut cuts[index] {
                let gap = gap_for(side)?;
                let more = |sums| Some([sums, self.side(&apart, gap, conditions, false)?].concat());
                side.sums = side.sums.take().and_then(more);
            }
            cuts[index].iter().find(|side| side.sums.is_some())?;
        }
        let obstacle = |cut: [Side; 2]| {
            let sides: Vec<Range> = cut.iter().filter_map(|side| self.range(side.sums.as_ref()?)).collect();
            (!sides.is_empty()).then_some(sides)
        };
        cuts.into_iter().map(obstacle).collect()
    }
}
