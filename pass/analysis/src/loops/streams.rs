//! Obstacles that are pairs of accesses, seen as two streams of addresses that move at constant speeds.
//!
//! Some pairs overlap only if an index wraps around, which LLVM's IR often cannot rule out: its passes drop the flags
//! of 64-bit indices. They are apart while the inputs are of a modest size. Others [cross](super::crossing).

use super::crossing::Crossing;
use super::forms::Form;
use super::prover::Prover;
use super::range::Range;
use super::rewrites::{Rewrites, may_reorder, order_matters};
use super::sides::Search;
use super::{Body, Fact, Kinship, Pair};
use crate::ir::{Access, Signedness};
use crate::{Term, When};

/// How many pairs of one loop may cross.
const CROSSINGS: usize = 16;

pub(super) struct Stream {
    pub form: Form,
    /// In bytes.
    pub size: i128,
    /// In bytes for each iteration.
    pub speed: i64,
}

/// What splitting does for the pairs of a loop.
pub(super) struct Parting {
    pub obstacles: Vec<Vec<Range>>,
    /// Pairs that cross, and never overlap within a piece.
    pub crossing: Vec<Pair>,
    /// Questions that succeed in every piece.
    pub answers: Vec<(Pair, When)>,
}

impl Search<'_> {
    /// Finds pieces in which the pairs in the way are apart, unless the vectoriser would gain nothing by them.
    pub fn part(&mut self, body: &Body, whole: &Rewrites, prover: &mut Prover) -> Option<Parting> {
        let shape = self.forms.shape;
        let (carried, within) = (When::Carried(shape.id), When::Iteration(shape.id));
        let (mut crossings, mut answers, mut bounds) = (Vec::<Crossing>::new(), Vec::<(Pair, When)>::new(), Vec::new());
        // Whether some pair is left to the vectoriser's own run-time checks.
        let mut is_checked = false;
        // The pairs come in the order of their kinship.
        for &pair in body.pairs.iter().filter(|pair| !whole.removes(**pair)) {
            let is_adjacent = pair.kinship == Kinship::Adjacent;
            if is_adjacent && crossings.is_empty() && (is_checked || answers.is_empty()) {
                return None;
            }
            let Some((a, b)) = self.stream(pair.first).zip(self.stream(pair.second)) else {
                // The vectoriser cannot check such an access.
                (pair.kinship != Kinship::Strangers && may_reorder(shape, pair, prover)).then_some(())?;
                continue;
            };
            let is_fixed = a.speed == 0 || b.speed == 0;
            is_checked |= pair.kinship == Kinship::Strangers;
            let is_passed_over = if is_adjacent { is_fixed } else { is_checked && a.speed == b.speed };
            if pair.kinship == Kinship::Strangers || is_passed_over {
                continue;
            }

            let sites = prover.sites(pair);
            let mut open = vec![carried];
            open.extend((!is_adjacent && (is_fixed || order_matters(shape, pair))).then_some(within));
            open.retain(|&when| !answers.iter().any(|answer| answer.1 == when && prover.sites(answer.0) == sites));
            open = open.into_iter().skip_while(|&when| prover.disjoint(pair, when)).collect();
            if open.is_empty() {
                continue;
            }
            let distance = a.form.sum.minus(&b.form.sum)?;
            let conditions = [&a.form.conditions[..], &b.form.conditions].concat();
            let mut without_wrapping = |&when: &When| {
                self.while_modest(&Fact::Disjoint(pair.first, pair.second, when), &distance, &conditions, is_adjacent)
            };
            if let Some(sums) = open.iter().map(&mut without_wrapping).collect::<Option<Vec<_>>>() {
                bounds.extend(sums.concat());
                answers.extend(open.into_iter().map(|when| (pair, when)));
            } else if is_adjacent || crossings.len() == CROSSINGS {
                return None;
            } else if a.speed == b.speed {
                is_checked = true;
            } else {
                crossings.push(Crossing::new(pair, &a, &b, shape.id)?);
                answers.extend([(pair, carried), (pair, within)]);
            }
        }
        if crossings.is_empty() && (is_checked || answers.is_empty()) {
            return None;
        }
        let mut obstacles = self.cuts(&crossings)?;
        if !bounds.is_empty() {
            obstacles.push(vec![self.range(&bounds)?]);
        }
        Some(Parting { obstacles, crossing: crossings.iter().map(|crossing| crossing.pair).collect(), answers })
    }

    fn stream(&self, access: Access) -> Option<Stream> {
        let shape = self.forms.shape;
        let data = &shape.function.accesses[access];
        let form = self.forms.address(data.address)?;
        let speed = form.sum.coefficient(Term::Iteration(shape.id));
        Some(Stream { form, size: shape.function.as_constant(data.size, Signedness::Unsigned)?, speed })
    }
}
