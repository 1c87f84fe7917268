//! Says where an access falls in its object, in the program's own names.

use num_integer::Integer;
use octalias_domains::Interval;

use super::enclosures::Strength;
use super::fences::{Check, Fence};
use super::judge::{Judge, Side};
use super::spelling::Speller;
use super::{Extent, Namer};
use crate::invariants::guards::Test;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::program::{Origin, Program};
use crate::ir::{Block, Constraint, RelationKind, Sum, Term, Value};
use crate::tuning::{EXTENT_CONDITIONS, EXTENT_ELIMINATIONS, MAX_TELLING_BOUND};

impl Judge<'_> {
    pub fn extent(&self, program: &Program, check: &Check, fence: &Fence, is_unsafe: bool, namer: Namer) -> Extent {
        let object = self.body.labels[fence.anchor];
        if self.is_blind(fence) {
            return Extent { object, ..Extent::default() };
        }
        let expand = |value, reading| self.analysis.expand(value, reading, check.block);
        let (distance, size, length) =
            (expand(fence.distance, Signed), expand(check.size, Unsigned), expand(fence.length, Signed));
        let element = match self.body.origins.get(&fence.anchor) {
            Some(&(Origin::Array { element, .. } | Origin::Row { element, .. })) => Some(element),
            Some(&Origin::Object { element, .. }) => element,
            Some(&Origin::Global(global)) => program.globals[global].element,
            _ => None,
        };
        let speller = Speller { body: self.body, namer };
        let unit = element.or(check.record).map(i128::from).or(size.as_constant());
        let holds_access = |&unit: &i128| size.as_constant().is_some_and(|size| (1..=unit).contains(&size));
        let unit = unit.filter(holds_access).filter(|&unit| speller.is_whole(&length, unit));
        let (in_elements, unit) = (unit.is_some(), unit.unwrap_or(1));
        let spell = |sum: &Sum<Term>| speller.spell(sum, unit);
        let distances = self.distances(check, fence, is_unsafe);
        let limit = |side: Side| {
            // A bound in terms of the size says more than a number that is large because the size may be.
            let is_of_size = |value| length.terms().iter().any(|term| is_term_of(term.0, value));
            let symbolic = length.as_constant().is_none().then(|| self.bound(&distance, side, check.block, is_of_size));
            let numeric = if side == Side::Low { distances.lo() } else { distances.hi() };
            let is_telling = |bytes: &i128| bytes.abs() <= length.constant.abs().max(unit * MAX_TELLING_BOUND) * 2;
            symbolic
                .flatten()
                .and_then(|sum| spell(&sum))
                .or_else(|| spell(&Sum::constant(numeric.filter(is_telling)?)))
        };
        let length = match self.analysis.range(fence.length, check.block).range(Signed).as_point() {
            Some(bytes) => Sum::constant(bytes),
            None => length.clone(),
        };
        let longest = self.analysis.range(check.size, check.block).range(Unsigned).hi();
        let longest = longest.filter(|&bytes| bytes <= MAX_TELLING_BOUND && !in_elements && spell(&size).is_none());
        Extent {
            object,
            in_elements,
            index: spell(&distance),
            min: limit(Side::Low),
            max: limit(Side::High),
            length: spell(&size).filter(|_| !in_elements),
            max_length: longest.map(|bytes| bytes.to_string()),
            size: spell(&length).filter(|_| fence.strength != Strength::AtLeast),
        }
    }

    /// The distances of an access. For an overrun it is worth asking whether one end of their range is all of it.
    fn distances(&self, check: &Check, fence: &Fence, is_unsafe: bool) -> Interval {
        let distances = self.analysis.range(fence.distance, check.block).range(Signed);
        let is_all = |&end: &i128| {
            let goal =
                Sum::of(fence.distance, Signed).offset(-end).map(|sum| Constraint { sum, kind: RelationKind::Zero });
            is_unsafe && goal.is_some_and(|goal| self.analysis.proves(check.block, &[goal]).is_proved())
        };
        distances.hi().into_iter().chain(distances.lo()).find(is_all).map_or(distances, Interval::point)
    }

    /// A bound on a sum over the values to `keep`, from the conditions that guard `at` and the starts of counters.
    pub fn bound(&self, sum: &Sum<Term>, side: Side, at: Block, keep: impl Fn(Value) -> bool) -> Option<Sum<Term>> {
        let sign = if side == Side::High { 1 } else { -1 };
        let position = |value: Value| self.analysis.cfg().position(self.body.ir.values[value].block);
        let mut sum = sum.scale(sign)?;
        for _ in 0..EXTENT_ELIMINATIONS {
            let values = sum.terms().iter().filter_map(|&(term, factor)| match term {
                Term::Value(value, _) if !keep(value) => Some((position(value), value, term, factor)),
                _ => None,
            });
            let Some((_, value, term, factor)) = values.max() else { return sum.scale(sign) };
            // Adding something that is not negative gives a bound from above.
            let cancel = |room: Sum<Term>| {
                let &(same, opposite) = room.terms().iter().find(|other| is_term_of(other.0, value))?;
                let is_earlier =
                    |term: &(Term, i64)| matches!(term.0, Term::Value(x, _) if position(x) <= position(value));
                let (times, rest) = factor.div_rem(&-opposite);
                let fits = times > 0 && rest == 0 && room.terms().iter().all(is_earlier);
                fits.then(|| sum.without(term).add_scaled(&room.without(same), times.into()))?
            };
            sum = self.conditions(at).chain(self.progress(term, at)).chain(self.limits(term, at)).find_map(cancel)?;
        }
        None
    }

    /// Sums that the guards of a block keep from being negative.
    fn conditions(&self, at: Block) -> impl Iterator<Item = Sum<Term>> {
        self.analysis.guards.at(at).take(EXTENT_CONDITIONS).filter_map(move |(_, guard)| {
            let Test::Bit(bit, holds) = guard.test else { return None };
            self.comparison(bit, holds, at)
                .filter(|found| found.kind == RelationKind::NonNegative)
                .map(|found| found.sum)
        })
    }

    /// How far a counter has come from its start.
    fn progress(&self, term: Term, at: Block) -> Option<Sum<Term>> {
        let Term::Value(value, reading) = term else { return None };
        let recurrence = self.analysis.recurrence(value)?;
        let start = self.analysis.expand(recurrence.start, reading, at);
        Sum::variable(term).minus(&start)?.scale(recurrence.step.as_constant()?.signum())
    }

    /// The distances of a value from the ends of its range, where that is narrow enough to mean something.
    fn limits(&self, term: Term, at: Block) -> impl Iterator<Item = Sum<Term>> {
        let range = match term {
            Term::Value(value, reading) => self.analysis.range(value, at).range(reading),
            Term::Iteration(_) => Interval::TOP,
        };
        let ends = [(range.lo(), 1), (range.hi(), -1)].into_iter();
        ends.filter_map(move |(end, sign)| {
            Sum::variable(term).offset(-end.filter(|end| end.abs() < MAX_TELLING_BOUND)?)?.scale(sign)
        })
    }
}

fn is_term_of(term: Term, value: Value) -> bool {
    matches!(term, Term::Value(of, _) if of == value)
}
