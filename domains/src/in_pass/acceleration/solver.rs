//! Round-robin propagation that solves each growing cycle in one step (Leroux and Sutre, sections 3.1 and 3.2).
//!
//! The values never pass the least solution. The paper looks for a cycle after `|C| + 1` rounds; its argument
//! holds after any round, so this looks after each. Solving a cycle saturates a constraint for good, and without
//! a cycle or a newly passed test `|C| + 1` rounds reach the solution: at most `O(|C|^2)` rounds in all.

use super::integer::{Constraint, Extended, Term, Unknown};

/// The least solution of a system.
#[derive(Clone, Debug)]
pub struct Solution(Vec<Extended>);

impl Solution {
    /// The value of an integer unknown.
    pub fn value(&self, unknown: Unknown) -> Extended {
        self.0[unknown.0]
    }
}

pub(super) fn solve(unknowns: usize, constraints: &[Constraint], mut budget: usize) -> Option<Solution> {
    let mut values = Solution(vec![Extended::MinusInfinity; unknowns]);
    // The term that last raised each unknown: the paper's lambda.
    let mut causes = vec![None; unknowns];
    loop {
        budget = budget.checked_sub(constraints.len())?;
        let mut stable = true;
        for Constraint { target, term, tests } in constraints {
            let value = term.evaluate(|x| values.value(x));
            if value > values.value(*target) && tests.iter().all(|&(x, level)| values.value(x) >= level) {
                values.0[target.0] = value;
                causes[target.0] = Some(*term);
                stable = false;
            }
        }
        if stable {
            return Some(values);
        }
        if let Some(cycle) = find_cycle(&causes) {
            budget = budget.checked_sub(CYCLE_PASSES * cycle.len())?;
            solve_cycle(&cycle, &mut values);
            causes.fill(None);
        }
    }
}

/// An elementary cycle of causes, in which each term reads the unknown before it.
fn find_cycle(causes: &[Option<Term>]) -> Option<Vec<(Unknown, Term)>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath(usize),
        Done,
    }
    let mut marks = vec![Mark::New; causes.len()];
    let mut path: Vec<(Unknown, Term)> = Vec::new();
    for root in 0..causes.len() {
        let mut next = Some(Unknown(root));
        loop {
            match next.map(|x| (x, marks[x.0], causes[x.0])) {
                Some((_, Mark::OnPath(start), _)) => return Some(path.drain(start..).rev().collect()),
                Some((x, Mark::New, Some(term))) => {
                    marks[x.0] = Mark::OnPath(path.len());
                    path.push((x, term));
                }
                Some((x, ..)) => marks[x.0] = Mark::Done,
                None => marks[path.pop()?.0.0] = Mark::Done,
            }
            let Some((_, term)) = path.last() else { break };
            next = term.inputs().find(|x| marks[x.0] != Mark::Done);
        }
    }
    None
}

/// How often [`solve_cycle`] goes round at most.
const CYCLE_PASSES: usize = 5;

/// Raises `values` to the least solution of the cycle alone, with its other inputs frozen: `CyclicSolve`.
fn solve_cycle(cycle: &[(Unknown, Term)], values: &mut Solution) {
    let pass = |copies: &mut [Extended], combine: fn(Extended, Extended) -> Extended| {
        let mut changed = false;
        for (at, (_, term)) in cycle.iter().enumerate() {
            let before = at.checked_sub(1).unwrap_or(cycle.len() - 1);
            let value = term.evaluate(|x| if x == cycle[before].0 { copies[before] } else { values.value(x) });
            let value = combine(copies[at], value);
            changed |= std::mem::replace(&mut copies[at], value) != value;
        }
        changed
    };
    let mut copies: Vec<_> = cycle.iter().map(|&(x, _)| values.value(x)).collect();
    if (0..3).all(|_| pass(&mut copies, Extended::max)) {
        // Still growing, so the least solution saturates a constraint (lemma 3.2), and a descent finds which.
        copies.fill(Extended::Infinity);
        pass(&mut copies, Extended::min);
        pass(&mut copies, Extended::min);
    }
    for (&(x, _), copy) in cycle.iter().zip(copies) {
        values.0[x.0] = values.value(x).max(copy);
    }
}
