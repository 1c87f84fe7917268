//! Turns a guess at where a fact holds into a range of iterations in which it is proved.

use crate::ir::{BinaryOp, Constraint, Op, Signedness, Sum, Term};
use crate::loops::affine::Guesser;
use crate::plan::predicate::{Leaf, Limit, MAGNITUDE, leaves_of};
use crate::plan::range::Range;
use crate::plan::{Predicate, Split};
use crate::query::{Claim, Fact};
use crate::tuning::{MAX_PIECE_ITERATIONS, MAX_PRODUCT_FACTOR, SHORTEST_RUN};

pub(crate) struct Search<'a> {
    pub guesser: Guesser<'a>,
    /// Those that the proofs and the ranges so far rely on.
    limits: Vec<Limit>,
    /// Those for which a clamp would do.
    clamps: Vec<Limit>,
    /// The leaves that shorten some range as they grow, so that a clamp would lengthen it.
    shortening: Vec<Leaf>,
    claims: Vec<Claim>,
}

impl<'a> Search<'a> {
    pub fn new(guesser: Guesser<'a>) -> Self {
        Self { guesser, limits: Vec::new(), clamps: Vec::new(), shortening: Vec::new(), claims: Vec::new() }
    }

    /// Completes a split whose ranges this search has made.
    pub fn finish(self, split: Split, all_claims: &mut Vec<Claim>) -> Split {
        let Self { mut limits, mut clamps, shortening, claims, .. } = self;
        all_claims.extend(claims);
        let leaves: Vec<_> = limits.iter().map(|limit| limit.leaf()).chain(shortening).collect();
        limits.extend(clamps.extract_if(.., |clamp| leaves.contains(&clamp.leaf())));
        let ranges = split.obstacles.iter().flatten().chain(&split.continues);
        let predicate =
            Predicate::linear(leaves_of(ranges.flat_map(Range::sums)), &Limit::tightest(limits), &clamps, &[]);
        Split { predicate, ..split }
    }

    /// Sums whose being non-negative proves the fact: the gap alone, or else with the conditions against wrapping.
    pub fn side(
        &mut self,
        fact: &Fact,
        gap: &Sum<Term>,
        conditions: &[Sum<Term>],
        from_start: bool,
    ) -> Option<Vec<Sum<Term>>> {
        let mut sums = vec![gap.clone()];
        self.range_of(&sums)?;
        let slope = self.slope(gap);
        if !self.follows(fact, sums.iter().cloned()) {
            sums = self.without_wrapping(fact, sums, conditions, Vec::new())?;
        }
        if from_start || slope <= 0 {
            self.start_with_loop(&mut sums);
        }
        Some(sums)
    }

    /// Sums whose being non-negative proves the fact about two addresses at this distance, if it fails only because
    /// something may wrap. With `alone`, the number of iterations is suspected even where no input is.
    pub fn while_modest(
        &mut self,
        fact: &Fact,
        distance: &Sum<Term>,
        conditions: &[Sum<Term>],
        alone: bool,
    ) -> Option<Vec<Sum<Term>>> {
        let Guesser { control, analysis, available } = self.guesser;
        let mut limits = self.limits_around(distance);
        let factors = |limit: &Limit| match control.function.values[limit.value].op {
            Op::Binary(BinaryOp::Mul, flags, a, b) if available(a) && available(b) => {
                let reading = if flags.signed { Signedness::Signed } else { Signedness::Unsigned };
                Some([a, b].map(|value| Limit { value, reading, magnitude: MAX_PRODUCT_FACTOR }))
            }
            _ => None,
        };
        let factors: Vec<Limit> = limits.iter().filter_map(factors).flatten().collect();
        limits.extend(factors.into_iter().filter(|limit| !limit.is_implied(analysis, control.header)));
        (alone || !limits.is_empty() || !conditions.is_empty()).then_some(())?;
        let mut sums = self.without_wrapping(fact, Vec::new(), conditions, limits)?;
        self.start_with_loop(&mut sums);
        Some(sums)
    }

    /// Adds the conditions to `sums`, if together and inside the limits they prove the fact.
    fn without_wrapping(
        &mut self,
        fact: &Fact,
        mut sums: Vec<Sum<Term>>,
        conditions: &[Sum<Term>],
        mut limits: Vec<Limit>,
    ) -> Option<Vec<Sum<Term>>> {
        // A leaf that is compared as it is, and is in no condition, cannot make anything wrap by being large.
        let is_bare = |limit: &Limit| conditions.iter().all(|condition| condition.coefficient(limit.term()) == 0);
        for gap in &sums {
            let is_harmless = |limit: &Limit| matches!(fact, Fact::Holds { .. }) && limit.helps(gap) && is_bare(limit);
            limits.extend(self.limits_around(gap).into_iter().filter(|limit| !is_harmless(limit)));
        }
        let gaps = sums.len();
        // The limits see to a condition with a larger constant.
        sums.extend(conditions.iter().filter(|condition| condition.constant <= MAGNITUDE).cloned());
        sums.push(Sum::from_terms([(Term::Iteration(self.guesser.control.id), -1)], MAX_PIECE_ITERATIONS)?);
        limits.extend(sums[gaps..].iter().flat_map(|sum| self.limits_around(sum)));
        let limits = Limit::tightest(limits);
        self.follows(fact, sums.iter().cloned().chain(limits.iter().flat_map(|limit| limit.sums()))).then_some(())?;
        self.limits.extend(limits);
        Some(sums)
    }

    fn slope(&self, sum: &Sum<Term>) -> i64 {
        sum.coefficient(Term::Iteration(self.guesser.control.id))
    }

    /// Asks of each sum that grows that it be non-negative from the first iteration on.
    fn start_with_loop(&self, sums: &mut [Sum<Term>]) {
        for sum in sums.iter_mut().filter(|sum| self.slope(sum) > 0) {
            *sum = sum.without(Term::Iteration(self.guesser.control.id));
        }
    }

    fn follows(&mut self, fact: &Fact, given: impl Iterator<Item = Sum<Term>>) -> bool {
        let claim = Claim { given: given.map(Constraint::non_negative).collect(), fact: fact.clone() };
        let proved = self.guesser.analysis.check(&claim).is_proved();
        self.claims.extend(proved.then_some(claim));
        proved
    }

    /// The range in which the sums are non-negative, which from now on is to be computed.
    pub fn range(&mut self, sums: &[Sum<Term>]) -> Option<Range> {
        let range = self.range_of(sums)?;
        for sum in sums {
            let shortens = |&(value, reading): &Leaf| sum.coefficient(Term::Value(value, reading)) < 0;
            self.shortening.extend(leaves_of([sum].into_iter()).filter(shortens));
            for limit in self.limits_around(sum) {
                if limit.helps(sum) { self.clamps.push(limit) } else { self.limits.push(limit) }
            }
        }
        Some(range)
    }

    fn range_of(&self, sums: &[Sum<Term>]) -> Option<Range> {
        Range::solve(sums, self.guesser.control.id).filter(|range| !range.is_shorter_than(SHORTEST_RUN))
    }

    fn limits_around(&self, sum: &Sum<Term>) -> Vec<Limit> {
        Limit::around(sum, self.guesser.analysis, self.guesser.control.header)
    }
}
