//! Comparisons of [`Word`]s.

use super::{Predicate, Signedness, Word};
use crate::{Interval, Lattice};

impl Word {
    /// The outcome of the comparison, if all pairs of members agree on it. `None` if there is no pair.
    pub fn compare(predicate: Predicate, a: Self, b: Self) -> Option<bool> {
        let (fails, _) = match predicate {
            Predicate::Eq => Self::assume(Predicate::Ne, a, b),
            Predicate::Ne => Self::assume(Predicate::Eq, a, b),
            Predicate::Lt(signedness) => Self::assume(Predicate::Le(signedness), b, a),
            Predicate::Le(signedness) => Self::assume(Predicate::Lt(signedness), b, a),
        };
        let (holds, _) = Self::assume(predicate, a, b);
        (holds.is_bottom() != fails.is_bottom()).then_some(fails.is_bottom())
    }

    /// The members of `a` and of `b` for which the comparison can hold. Both are empty or neither is.
    pub fn assume(predicate: Predicate, a: Self, b: Self) -> (Self, Self) {
        let apart = |a: Self, b: Self| b.range(Signedness::Signed).as_point().map_or(a, |value| a.without(value));
        let ordered = |signedness, gap| {
            let slack = Interval::at_least(gap);
            let (below, above) = (b.range(signedness) - slack, a.range(signedness) + slack);
            (a.within(signedness, below.into()), b.within(signedness, above.into()))
        };
        let (a, b) = match predicate {
            Predicate::Eq => {
                let common = a.meet(&b);
                (common, common)
            }
            Predicate::Ne => (apart(a, b), apart(b, a)),
            Predicate::Lt(signedness) => ordered(signedness, 1),
            Predicate::Le(signedness) => ordered(signedness, 0),
        };
        if a.is_bottom() || b.is_bottom() { (Self::bottom(a.width()), Self::bottom(b.width())) } else { (a, b) }
    }
}
