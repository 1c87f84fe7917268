//! Turns a guess at where a fact holds into a range of iterations in which it is proved.

use super::forms::Forms;
use super::range::{MAGNITUDE, Range, Window};
use super::{Claim, Fact, Split};
use crate::{Constraint, RelationKind, Sum, Term};

/// A bound on the iteration, for proofs that need one to rule out wrapping.
const ITERATIONS: i128 = 1 << 40;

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
        let iteration = Term::Iteration(self.forms.shape.id);
        let mut sums = vec![gap.clone()];
        self.range_of(&sums)?;
        if !self.follows(fact, sums.iter().cloned()) {
            // The windows see to a condition with a larger constant.
            sums.extend(conditions.iter().filter(|condition| condition.constant <= MAGNITUDE).cloned());
            sums.push(Sum::from_terms([(iteration, -1)], ITERATIONS)?);
            let windows: Vec<Window> = sums.iter().flat_map(|sum| self.windows_around(sum)).collect();
            let bounds = windows.iter().flat_map(|window| window.sums());
            if !self.follows(fact, sums.iter().cloned().chain(bounds)) {
                return None;
            }
            self.windows.extend(windows);
        }
        // What grows, and is non-negative at first, stays so.
        for (index, sum) in sums.iter_mut().enumerate() {
            if (from_start || (index > 0 && gap.coefficient(iteration) <= 0)) && sum.coefficient(iteration) > 0 {
                *sum = sum.without(iteration);
            }
        }
        Some(sums)
    }

    fn follows(&mut self, fact: &Fact, given: impl Iterator<Item = Sum<Term>>) -> bool {
        let given: Vec<Constraint> = given.map(non_negative).collect();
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

pub(super) fn non_negative(sum: Sum<Term>) -> Constraint {
    Constraint { sum, kind: RelationKind::NonNegative }
}
