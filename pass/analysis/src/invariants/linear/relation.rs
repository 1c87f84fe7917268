//! Tests as linear constraints.

use octalias_domains::{Interval, Lattice};
use smallvec::SmallVec;

use super::form::other;
use super::{Form, Lineariser};
use crate::invariants::guards::Test;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::Unsigned;
use crate::ir::{BinaryOp, Constraint, Flags, Op, Predicate, RelationKind, Sum, Term, Value};

impl Lineariser<'_, '_> {
    /// Constraints that hold if `test` does.
    pub fn constraints(&mut self, test: Test, defined: bool) -> SmallVec<[Constraint; 2]> {
        let mut found = SmallVec::new();
        let mut add = |sum: Option<Sum<Term>>, kind| found.extend(sum.map(|sum| Constraint { sum, kind }));
        let mut between = |sum: Option<Sum<Term>>, within: Interval| {
            let (Some(sum), Some(lo), Some(hi)) = (sum, within.lo(), within.hi()) else { return };
            if lo == hi {
                return add(sum.offset(-lo), RelationKind::Zero);
            }
            add(sum.offset(-lo), RelationKind::NonNegative);
            add(Sum::constant(hi).minus(&sum), RelationKind::NonNegative);
        };
        let value = test.value();
        match (test, &self.analysis.function.values[value].op) {
            (Test::Bit(_, holds), &Op::Compare(predicate, flags, a, b)) => {
                let (predicate, a, b) = oriented(predicate, a, b, holds);
                found.extend(self.comparison(predicate, if defined { flags } else { Flags::NONE }, a, b, defined));
            }
            (Test::Bit(_, false), &Op::Overflows(op @ (BinaryOp::Add | BinaryOp::Sub), reading, a, b)) => {
                let [x, y] = [a, b].map(|operand| self.exact(operand, reading, defined).sum);
                between(if op == BinaryOp::Add { x.plus(&y) } else { x.minus(&y) }, reading.range(self.width(a)));
            }
            (Test::Bit(_, holds), _) => {
                between(Some(self.exact(value, Unsigned, defined).sum), Interval::point(holds.into()));
            }
            (Test::Within(_, lo, hi), _) => {
                between(Some(self.exact(value, Unsigned, defined).sum), Interval::new(lo.into(), hi.into()));
            }
            (Test::Differs(_, bits), _) => {
                let form = self.modular(value, self.analysis.reading(value), defined);
                let apart = difference(&form, &Form::constant(bits.into()), self.width(value));
                add(apart.or_else(|| form.sum.offset(-i128::from(bits))), RelationKind::NonZero);
            }
        }
        found
    }

    fn comparison(
        &mut self,
        predicate: Predicate,
        flags: Flags,
        a: Value,
        b: Value,
        defined: bool,
    ) -> Option<Constraint> {
        let width = self.width(a);
        let reading = match predicate {
            Predicate::Lt(reading) | Predicate::Le(reading) if !flags.signed => reading,
            _ => self.analysis.reading(a),
        };
        let [x, y] = [a, b].map(|operand| self.modular(operand, reading, defined));
        let settled = |reading| self.settle(b, &y, reading).sum.minus(&self.settle(a, &x, reading).sum);
        // Where the forms may meet in several ways, the side that was computed last, and so may be a loop's counter,
        // decides how the other one is read.
        let latest = |form: &Form| {
            form.sum.terms().iter().map(|term| (self.analysis.cfg.position(self.analysis.home(term.0)), term.0)).max()
        };
        let ((leading, leader), (led, follower)) =
            if latest(&x) >= latest(&y) { ((&x, a), (&y, b)) } else { ((&y, b), (&x, a)) };
        let lead = match latest(leading) {
            Some((_, Term::Value(_, reading))) => reading,
            _ => self.analysis.reading(leader),
        };
        let (sum, kind) = match predicate {
            Predicate::Eq => (difference(&y, &x, width).or_else(|| settled(lead))?, RelationKind::Zero),
            Predicate::Ne => {
                // Equal sums would give equal bits, however they wrap.
                let apart = || leading.sum.minus(&self.settle(follower, led, lead).sum);
                (difference(&y, &x, width).or_else(apart)?, RelationKind::NonZero)
            }
            Predicate::Lt(_) | Predicate::Le(_) => {
                // Values of one sign compare alike under both readings.
                let fits = |reading| x.fit(reading, width).is_some() && y.fit(reading, width).is_some();
                let swap = flags.signed && !fits(reading) && fits(other(reading));
                let gap = if matches!(predicate, Predicate::Lt(_)) { -1 } else { 0 };
                (settled(if swap { other(reading) } else { reading })?.offset(gap)?, RelationKind::NonNegative)
            }
        };
        Some(Constraint { sum, kind })
    }
}

/// A sum that is zero exactly when the two values have the same bits, if the forms can meet in only one way.
fn difference(x: &Form, y: &Form, width: u8) -> Option<Sum<Term>> {
    let gap = x.add_scaled(y, -1)?;
    let multiple = (gap.bounds.hi()? >> width).checked_mul(1 << width)?;
    let only = gap.bounds.leq(&Interval::at_least(multiple.checked_sub(1 << width)? + 1));
    only.then(|| gap.sum.offset(multiple.checked_neg()?))?
}
