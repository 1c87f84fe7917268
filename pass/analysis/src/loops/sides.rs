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
    pub windows: Vec<Window>,
    pub claims: Vec<Claim>,
}

impl Search<'_> {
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
            let windows = self.windows_around(gap);
            sums = self.without_wrapping(fact, sums, conditions, windows)?;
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
        // The windows see to a condition with a larger constant.
        sums.extend(conditions.iter().filter(|condition| condition.constant <= MAGNITUDE).cloned());
        sums.push(Sum::from_terms([(Term::Iteration(self.forms.shape.id), -1)], ITERATIONS)?);
        windows.extend(sums.iter().flat_map(|sum| self.windows_around(sum)));
        windows.sort_unstable();
        windows.dedup_by_key(|window| (window.value, window.reading));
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
            self.windows.extend(self.windows_around(sum));
        }
        Some(range)
    }

    fn range_of(&self, sums: &[Sum<Term>]) -> Option<Range> {
        Range::solve(sums, self.forms.shape.id).filter(|range| !range.is_shorter_than(Split::SHORTEST))
    }

    fn windows_around(&self, sum: &Sum<Term>) -> Vec<Window> {
        let Forms { shape, analysis, .. } = self.forms;
        let windows = Window::around(sum, |value| shape.function.values[value].width);
        windows.filter(|window| !window.is_implied(analysis, shape.header)).collect()
    }
}
