//! Turns a guess at where a fact holds into a range of iterations in which it is proved.

use super::forms::Forms;
use super::range::{MAGNITUDE, Range, Window};
use super::{Claim, Fact, Split};
use crate::ir::{BinaryOp, Op, Signedness};
use crate::{Constraint, Sum, Term};

/// A bound on the iteration, for proofs that need one to rule out wrapping.
const ITERATIONS: i128 = 1 << 40;
/// A bound on each factor of a 64-bit product, which leaves room for the size of an element.
const FACTOR: u64 = 1 << 28;

pub(super) struct Search<'a> {
    pub forms: Forms<'a>,
    /// Those that the proofs and the ranges so far rely on.
    windows: Vec<Window>,
    /// Those for which a clamp would do.
    clamps: Vec<Window>,
    claims: Vec<Claim>,
}

impl<'a> Search<'a> {
    pub fn new(forms: Forms<'a>) -> Self {
        Self { forms, windows: Vec::new(), clamps: Vec::new(), claims: Vec::new() }
    }

    /// Completes a split whose ranges this search has made.
    pub fn finish(self, split: Split, all_claims: &mut Vec<Claim>) -> Split {
        let Self { mut windows, mut clamps, claims, .. } = self;
        all_claims.extend(claims);
        let leaves: Vec<_> = windows.iter().map(|window| window.leaf()).collect();
        windows.extend(clamps.extract_if(.., |clamp| leaves.contains(&clamp.leaf())));
        // A range may have lost the one sum that had a leaf.
        clamps.retain(|clamp| split.leaves().contains(&clamp.leaf()));
        Split { windows: Window::tightest(windows), clamps: Window::tightest(clamps), ..split }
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
        let Forms { shape, analysis, available } = self.forms;
        let mut windows = self.windows_around(distance);
        let factors = |window: &Window| match shape.function.values[window.value].op {
            Op::Binary(BinaryOp::Mul, flags, a, b) if available(a) && available(b) => {
                let reading = if flags.signed { Signedness::Signed } else { Signedness::Unsigned };
                Some([a, b].map(|value| Window { value, reading, limit: FACTOR }))
            }
            _ => None,
        };
        let factors: Vec<Window> = windows.iter().filter_map(factors).flatten().collect();
        windows.extend(factors.into_iter().filter(|window| !window.is_implied(analysis, shape.header)));
        (alone || !windows.is_empty() || !conditions.is_empty()).then_some(())?;
        let mut sums = self.without_wrapping(fact, Vec::new(), conditions, windows)?;
        self.start_with_loop(&mut sums);
        Some(sums)
    }

    /// Adds the conditions to `sums`, if together and inside the windows they prove the fact.
    fn without_wrapping(
        &mut self,
        fact: &Fact,
        mut sums: Vec<Sum<Term>>,
        conditions: &[Sum<Term>],
        mut windows: Vec<Window>,
    ) -> Option<Vec<Sum<Term>>> {
        // A leaf that is compared as it is, and is in no condition, cannot make anything wrap by being large.
        let is_bare = |window: &Window| conditions.iter().all(|condition| condition.coefficient(window.term()) == 0);
        for gap in &sums {
            let is_harmless = |window: &Window| matches!(fact, Fact::Holds(..)) && window.helps(gap) && is_bare(window);
            windows.extend(self.windows_around(gap).into_iter().filter(|window| !is_harmless(window)));
        }
        let gaps = sums.len();
        // The windows see to a condition with a larger constant.
        sums.extend(conditions.iter().filter(|condition| condition.constant <= MAGNITUDE).cloned());
        sums.push(Sum::from_terms([(Term::Iteration(self.forms.shape.id), -1)], ITERATIONS)?);
        windows.extend(sums[gaps..].iter().flat_map(|sum| self.windows_around(sum)));
        let windows = Window::tightest(windows);
        self.follows(fact, sums.iter().cloned().chain(windows.iter().flat_map(|window| window.sums()))).then_some(())?;
        self.windows.extend(windows);
        Some(sums)
    }

    fn slope(&self, sum: &Sum<Term>) -> i64 {
        sum.coefficient(Term::Iteration(self.forms.shape.id))
    }

    /// Asks of each sum that grows that it be non-negative from the first iteration on.
    fn start_with_loop(&self, sums: &mut [Sum<Term>]) {
        for sum in sums.iter_mut().filter(|sum| self.slope(sum) > 0) {
            *sum = sum.without(Term::Iteration(self.forms.shape.id));
        }
    }

    fn follows(&mut self, fact: &Fact, given: impl Iterator<Item = Sum<Term>>) -> bool {
        let given: Vec<Constraint> = given.map(Constraint::non_negative).collect();
        let answer = self.forms.analysis.assuming(&given, |analysis| match fact {
            &Fact::Disjoint(a, b, when) => analysis.disjoint(a, b, when),
            Fact::Holds(block, goal) => analysis.proves(*block, std::slice::from_ref(goal)),
        });
        if answer.is_proved() {
            self.claims.push(Claim { given, fact: fact.clone() });
        }
        answer.is_proved()
    }

    /// The range in which the sums are non-negative, which from now on is to be computed.
    pub fn range(&mut self, sums: &[Sum<Term>]) -> Option<Range> {
        let range = self.range_of(sums)?;
        for sum in sums {
            for window in self.windows_around(sum) {
                if window.helps(sum) { self.clamps.push(window) } else { self.windows.push(window) }
            }
        }
        Some(range)
    }

    fn range_of(&self, sums: &[Sum<Term>]) -> Option<Range> {
        Range::solve(sums, self.forms.shape.id).filter(|range| !range.is_shorter_than(Split::SHORTEST))
    }

    pub fn windows_around(&self, sum: &Sum<Term>) -> Vec<Window> {
        let Forms { shape, analysis, .. } = self.forms;
        let windows = Window::around(sum, |value| shape.function.values[value].width);
        windows.filter(|window| !window.is_implied(analysis, shape.header)).collect()
    }
}
