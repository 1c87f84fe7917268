//! Obstacles that are pairs of accesses: two streams of addresses are apart until they cross, and again afterwards.

use super::forms::{Form, Forms};
use super::prover::Prover;
use super::range::Range;
use super::rewrites::{Rewrites, may_reorder};
use super::sides::Search;
use super::{Body, Fact, Kinship, Pair};
use crate::ir::{Access, Signedness};
use crate::{Sum, Term, When};

/// How many crossing points one loop may have.
const CUTS: usize = 3;

/// A pair whose addresses move at different speeds, so that each is below the other for a time.
pub(super) struct Crossing {
    pub pair: Pair,
    /// For each order, the bytes between the lower stream and the upper one.
    gaps: [Sum<Term>; 2],
    conditions: Vec<Sum<Term>>,
}

/// The crossings among the pairs that keep the loop from being parallel, unless it would stay scalar without them.
pub(super) fn crossings(forms: Forms, body: &Body, whole: &Rewrites, prover: &mut Prover) -> Option<Vec<Crossing>> {
    let Forms { shape, .. } = forms;
    let iteration = Term::Iteration(shape.id);
    let stream = |access: Access| {
        let data = &shape.function.accesses[access];
        Some((forms.address(data.address)?, shape.function.as_constant(data.size, Signedness::Unsigned)?))
    };
    let mut crossings: Vec<Crossing> = Vec::new();
    let mut adjacent = Vec::new();
    for &pair in body.pairs.iter().filter(|pair| !whole.removes(**pair)) {
        let (Some((a, a_size)), Some((b, b_size))) = (stream(pair.first), stream(pair.second)) else {
            // The vectoriser cannot check such an access at run time either.
            if pair.kinship == Kinship::Strangers || !may_reorder(shape, pair, prover) { return None } else { continue }
        };
        let speeds = (a.sum.coefficient(iteration), b.sum.coefficient(iteration));
        if pair.kinship == Kinship::Adjacent && speeds.0 != 0 {
            adjacent.push(pair);
        }
        // The vectoriser's own run-time checks serve strangers and streams of one speed as well as a cut would.
        let known = crossings.iter().any(|crossing| prover.sites(crossing.pair) == prover.sites(pair));
        if pair.kinship != Kinship::Related || speeds.0 == speeds.1 || known || may_reorder(shape, pair, prover) {
            continue;
        }
        // Streams that move the same way stay apart only until the one behind reaches the other's start.
        let direction = if speeds.0.signum() == speeds.1.signum() { speeds.0.signum() } else { 0 };
        let gap = |lower: &Form, size: i128, upper: &Form| {
            let top = if direction < 0 { lower.sum.without(iteration) } else { lower.sum.clone() };
            let bottom = if direction > 0 { upper.sum.without(iteration) } else { upper.sum.clone() };
            bottom.minus(&top)?.offset(-size)
        };
        let gaps = [gap(&a, a_size, &b)?, gap(&b, b_size, &a)?];
        crossings.push(Crossing { pair, gaps, conditions: [a.conditions, b.conditions].concat() });
    }
    let pays = !crossings.is_empty() && adjacent.iter().all(|&pair| prover.disjoint(pair, When::Carried(shape.id)));
    pays.then_some(crossings)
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
    pub fn cuts(&mut self, crossings: &[Crossing]) -> Option<Vec<Vec<Range>>> {
        let mut cuts: Vec<[Side; 2]> = Vec::new();
        for Crossing { pair, gaps, conditions } in crossings {
            let gap_for = |side: &Side| gaps.iter().find(|gap| gap.terms() == side.model.terms());
            let index =
                cuts.iter().position(|cut| cut.iter().all(|side| gap_for(side).is_some())).unwrap_or(cuts.len());
            if index == CUTS {
                return None;
            } else if index == cuts.len() {
                cuts.push(gaps.each_ref().map(|model| Side { model, sums: Some(Vec::new()) }));
            }
            let apart = Fact::Disjoint(pair.first, pair.second, When::Run(self.forms.shape.id));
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
