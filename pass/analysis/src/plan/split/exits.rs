//! Obstacles that are exits: a comparison of two values that move steadily keeps its outcome for a time.

use super::sides::Search;
use crate::ir::{BinaryOp, Block, Constraint, Op, Predicate, Signedness, Sum, Term, Terminator, Value};
use crate::loops::control::Control;
use crate::query::Fact;
use crate::tuning::EXIT_CONDITION_PARTS;

impl Search<'_> {
    /// Sums that are all non-negative only in iterations that do not take the exit.
    pub fn stay(&mut self, (from, to): (Block, Block)) -> Option<Vec<Sum<Term>>> {
        let Control { function, cfg, latch, .. } = self.guesser.control;
        let Terminator::Branch(bit, then, _) = function.blocks[from].terminator else { return None };
        let is = |value, bit| function.as_constant(value, Signedness::Unsigned) == Some(bit);
        // What fails such a test in the first iteration never sees a second, so its side need not start later.
        let from_start = cfg.dominates(from, *latch);
        let (mut open, mut sums) = (vec![(bit, then != to)], Vec::new());
        for _ in 0..EXIT_CONDITION_PARTS {
            let Some((bit, wanted)) = open.pop() else { return Some(sums) };
            match (&function.values[bit].op, wanted) {
                (&Op::Binary(BinaryOp::And, _, a, b), true) | (&Op::Binary(BinaryOp::Or, _, a, b), false) => {
                    open.extend([(a, wanted), (b, wanted)]);
                }
                (&Op::Select(a, b, no), true) if is(no, 0) => open.extend([(a, true), (b, true)]),
                (&Op::Select(a, yes, b), false) if is(yes, 1) => open.extend([(a, false), (b, false)]),
                (&Op::Binary(BinaryOp::Xor, _, a, yes), _) if is(yes, 1) => open.push((a, !wanted)),
                (&Op::Compare(predicate, _, a, b), _) => {
                    let mut compare =
                        |low, high, slack, reading| self.compare(from, low, high, slack, reading, from_start);
                    sums.extend(match (predicate, wanted) {
                        (Predicate::Lt(reading), true) => compare(a, b, Some(1), reading),
                        (Predicate::Le(reading), true) => compare(a, b, Some(0), reading),
                        (Predicate::Lt(reading), false) => compare(b, a, Some(0), reading),
                        (Predicate::Le(reading), false) => compare(b, a, Some(1), reading),
                        (Predicate::Ne, true) | (Predicate::Eq, false) => compare(a, b, None, Signedness::Signed)
                            .or_else(|| compare(a, b, None, Signedness::Unsigned)),
                        _ => None,
                    }?);
                }
                _ => return None,
            }
        }
        None
    }

    /// The side on which `low + slack <= high` at a block or, without a slack, on which the two have not yet met.
    fn compare(
        &mut self,
        at: Block,
        low: Value,
        high: Value,
        slack: Option<i128>,
        reading: Signedness,
        from_start: bool,
    ) -> Option<Vec<Sum<Term>>> {
        let (a, b) = (self.guesser.number(low, reading)?, self.guesser.number(high, reading)?);
        let (mut gap, mut goal) = (b.sum.minus(&a.sum)?, Sum::of(high, reading).minus(&Sum::of(low, reading))?);
        if slack.is_none() && gap.coefficient(Term::Iteration(self.guesser.control.id)) > 0 {
            (gap, goal) = (gap.scale(-1)?, goal.scale(-1)?);
        }
        let slack = slack.unwrap_or(1);
        let fact = Fact::Holds { at, constraint: Constraint::non_negative(goal.offset(-slack)?) };
        self.side(&fact, &gap.offset(-slack)?, &[a.conditions, b.conditions].concat(), from_start)
    }
}
