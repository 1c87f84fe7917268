//! Obstacles that are pairs of accesses, seen as two streams of addresses with constant strides.
//!
//! ```text
//! a[i * n + j] -= a[k * n + j]     with i != k, they meet only if a product wraps: apart while i, k and n are modest
//! a[i] = a[m - i]                  the strides differ, so they cross once: apart before that, and after
//! a[i + m] = a[i]                  one stride, at an unknown distance: left to the vectoriser's own check
//! ```
//!
//! The first kind is common because LLVM's passes drop the flags of 64-bit indices.

use super::crossing::Crossing;
use super::sides::Search;
use crate::ir::{Access, Signedness, Term};
use crate::loops::affine::Affine;
use crate::loops::prover::Prover;
use crate::loops::{Bases, Pair};
use crate::plan::Candidate;
use crate::plan::range::Range;
use crate::plan::rewrites::{Rewrites, may_reorder, order_matters};
use crate::query::When;
use crate::tuning::CROSSING_PAIRS;

pub(super) struct Stream {
    pub form: Affine,
    /// In bytes.
    pub size: i128,
    /// In bytes for each iteration.
    pub stride: i64,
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
    pub(super) fn part(&mut self, candidate: &Candidate, whole: &Rewrites, prover: &mut Prover) -> Option<Parting> {
        let control = self.guesser.control;
        let (carried, within) = (When::Carried(control.id), When::Iteration(control.id));
        let (mut crossings, mut answers, mut bounds) = (Vec::<Crossing>::new(), Vec::<(Pair, When)>::new(), Vec::new());
        // Whether some pair is left to the vectoriser's own run-time checks.
        let mut is_checked = false;
        // The pairs come in the order of their bases.
        for &pair in candidate.pairs.iter().filter(|pair| !whole.removes(**pair)) {
            let is_at_constant_offset = pair.bases == Bases::ConstantOffset;
            if is_at_constant_offset && crossings.is_empty() && (is_checked || answers.is_empty()) {
                return None;
            }
            let Some((a, b)) = self.stream(pair.first).zip(self.stream(pair.second)) else {
                // The vectoriser cannot check such an access.
                (pair.bases != Bases::Different && may_reorder(control, pair, prover)).then_some(())?;
                continue;
            };
            let is_fixed = a.stride == 0 || b.stride == 0;
            is_checked |= pair.bases == Bases::Different;
            let is_passed_over = if is_at_constant_offset { is_fixed } else { is_checked && a.stride == b.stride };
            if pair.bases == Bases::Different || is_passed_over {
                continue;
            }

            let sites = prover.sites(pair);
            let mut open = vec![carried];
            open.extend((!is_at_constant_offset && (is_fixed || order_matters(control, pair))).then_some(within));
            open.retain(|&when| !answers.iter().any(|answer| answer.1 == when && prover.sites(answer.0) == sites));
            open = open.into_iter().skip_while(|&when| prover.disjoint(pair, when)).collect();
            if open.is_empty() {
                continue;
            }
            let distance = a.form.sum.minus(&b.form.sum)?;
            let conditions = [&a.form.conditions[..], &b.form.conditions].concat();
            let mut without_wrapping =
                |&when: &When| self.while_modest(&pair.disjoint(when), &distance, &conditions, is_at_constant_offset);
            if let Some(sums) = open.iter().map(&mut without_wrapping).collect::<Option<Vec<_>>>() {
                bounds.extend(sums.concat());
                answers.extend(open.into_iter().map(|when| (pair, when)));
            } else if is_at_constant_offset || crossings.len() == CROSSING_PAIRS {
                return None;
            } else if a.stride == b.stride {
                is_checked = true;
            } else {
                crossings.push(Crossing::new(pair, &a, &b, control.id)?);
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
        let control = self.guesser.control;
        let data = &control.function.accesses[access];
        let form = self.guesser.address(data.address)?;
        let stride = form.sum.coefficient(Term::Iteration(control.id));
        Some(Stream { form, size: control.function.as_constant(data.size, Signedness::Unsigned)?, stride })
    }
}
