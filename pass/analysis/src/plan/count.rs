//! Counters that take a step of one whenever the back edge is taken, though not always.

use crate::invariants::ranges::transfer::oriented;
use crate::ir::{Block, Constraint, Op, Predicate, RelationKind, Signedness, Sum, Value};
use crate::query::{Analysis, Claim, Fact};

/// What the first condition of a latch implies when it lets the loop go on.
#[derive(Clone, Debug)]
pub struct Count {
    /// The phi grows by this, 1 or -1, without wrapping under `reading`.
    pub step: i8,
    pub reading: Signedness,
    /// The conditions, by index, that may still leave the loop. The first is among them.
    pub needed: Vec<usize>,
    pub claims: Vec<Claim>,
}

impl Count {
    /// The loop is left at `latch` if any of `conditions` is `leaves_on`.
    pub fn find(analysis: &Analysis, phi: Value, latch: Block, conditions: &[Value], leaves_on: bool) -> Option<Self> {
        let Op::Compare(predicate, _, a, b) = analysis.function().values[*conditions.first()?].op else { return None };
        let (predicate, a, b) = oriented(predicate, a, b, !leaves_on);
        let (reading, slack, kind) = match predicate {
            Predicate::Lt(reading) => (reading, 1, RelationKind::NonNegative),
            Predicate::Le(reading) => (reading, 0, RelationKind::NonNegative),
            Predicate::Ne => (analysis.reading(phi), 0, RelationKind::NonZero),
            Predicate::Eq => return None,
        };
        let goes_on = Constraint { sum: Sum::of(b, reading).minus(&Sum::of(a, reading))?.offset(-slack)?, kind };
        let mut claims = Vec::new();
        let mut follows = |fact| {
            let claim = Claim { given: vec![goes_on.clone()], fact };
            let is_proved = analysis.check(&claim).is_proved();
            claims.extend(is_proved.then_some(claim));
            is_proved
        };
        let growth = Sum::of(analysis.input(phi, latch)?, reading).minus(&Sum::of(phi, reading))?;
        let is_step = |step: &i8| {
            let constraint = growth.offset(-i128::from(*step)).map(|sum| Constraint { sum, kind: RelationKind::Zero });
            constraint.is_some_and(|constraint| follows(Fact::Holds { at: latch, constraint }))
        };
        let step = [1, -1].into_iter().find(is_step)?;
        let is_needed =
            |&index: &usize| index == 0 || !follows(Fact::Bit { bit: conditions[index], at: latch, is: !leaves_on });
        Some(Self { step, reading, needed: (0..conditions.len()).filter(is_needed).collect(), claims })
    }
}
