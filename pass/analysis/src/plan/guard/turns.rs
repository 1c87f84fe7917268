//! Bounds on the number of times that a loop takes its back edge.

use super::projection::{Entry, Mode, Moving, Projection, Symbol, as_fixed, lift};
use super::site::Edge;
use crate::invariants::guards::Test as Condition;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Loop;
use crate::ir::{Block, Op, Predicate, Signedness, Terminator, Value};
use crate::plan::predicate::{Fixed, Test};

/// A comparison that each iteration must pass to take the back edge.
#[derive(Clone, Copy)]
pub(crate) struct Stay {
    at: Block,
    predicate: Predicate,
    low: Value,
    high: Value,
}

impl Projection<'_> {
    /// The live exits of a loop that are no checks.
    pub fn plain_exits(&self, l: Loop) -> impl Iterator<Item = Edge> {
        self.cfg.exits(l).filter(|exit| self.is_live_edge(*exit) && !self.site.checks.contains(exit))
    }

    /// A bound on the iteration count of a loop, which does not change while the loop runs.
    pub fn turns(&mut self, l: Loop) -> Option<Moving> {
        let known = |entry: &Entry| {
            if let Entry::Turns(of, turns) = entry
                && *of == l
            {
                Some(turns.clone())
            } else {
                None
            }
        };
        if let Some(turns) = self.log.iter().find_map(known) {
            return Some(turns);
        }
        if self.open_loops.contains(&l) || self.mode != Mode::All || !self.cfg.is_natural(l) {
            return None;
        }
        self.open_loops.push(l);
        let turns = self.in_mode(Mode::All, |this| this.least_of_turns(l));
        self.open_loops.pop();
        turns
    }

    fn least_of_turns(&mut self, l: Loop) -> Option<Moving> {
        let mut least: Option<Moving> = None;
        let before = self.log.len();
        for stay in self.stays(l) {
            let turns = self.attempt(|this| this.turns_by(l, stay));
            let Some(turns) =
                turns.or_else(|| least.is_none().then(|| self.attempt(|this| this.turns_by_distance(l, stay)))?)
            else {
                continue;
            };
            least = Some(match least {
                Some(other) => match as_fixed(&other).zip(as_fixed(&turns)) {
                    Some((a, b)) => lift(&self.draft.min(&a, &b)?)?,
                    None => other,
                },
                None => turns,
            });
        }
        let least = least?;
        for entry in &mut self.log[before..] {
            if let Entry::Turns(of, turns) = entry
                && *of == l
            {
                *turns = least.clone();
            }
        }
        Some(least)
    }

    /// How often each run of a loop takes its back edge, unless it leaves the loop around as well.
    pub fn exact_turns(&mut self, l: Loop) -> Option<Moving> {
        let goes_on = |exit: &Edge| self.cfg.parent(l).is_none_or(|outer| self.cfg.contains(outer, exit.1));
        let &[stay] = &self.stays(l)[..] else { return None };
        let Terminator::Branch(bit, ..) = self.function.blocks[stay.at].terminator else { return None };
        let is_alone = self.cfg.exits(l).filter(goes_on).all(|exit| exit.0 == stay.at);
        (is_alone && matches!(self.function.values[bit].op, Op::Compare(..))).then_some(())?;
        let turns = self.turns(l)?;
        let (gap, step) = self.in_mode(Mode::All, |this| this.descent(l, stay))?;
        // The bound of a gap that moves is its greatest. A counter that goes right round meets its end early.
        let is_exact = step.times(&turns)? == gap || as_fixed(&gap).is_some();
        let room = Unsigned.range(self.function.values[stay.low].width);
        self.require(&gap.scale(-1)?.offset(room.hi()?)?, self.cfg.header(l)).filter(|()| is_exact)?;
        Some(turns)
    }

    /// A number at the latch of a loop, with the counts of the loops just inside it replaced by their last values.
    pub fn after_inner_loops(&mut self, mut number: Moving, outer: Loop) -> Option<Moving> {
        while let Some(Symbol::Iteration(inner)) = self.latest(&number).filter(|_| self.mode == Mode::All)
            && self.cfg.parent(inner) == Some(outer)
        {
            let turns = self.exact_turns(inner)?;
            let (cofactor, rest) = number.factor_out(Symbol::Iteration(inner))?;
            number = cofactor.times(&turns)?.plus(&rest)?;
        }
        Some(number)
    }

    /// Bounds on a phi of a header that takes one more step in some iterations than in others, as the cursor of a
    /// filter.
    pub fn bounds_by_stride(&mut self, phi: Value, reading: Signedness) -> Option<[Moving; 2]> {
        let l = self.cfg.natural_loop_at(self.function.values[phi].block)?;
        let (entry, stride) = self.cfg.only_entry(l).zip(self.analysis.plain_stride(phi, l))?;
        let steps = stride.lo().zip(stride.hi()).filter(|(least, most)| most - least == 1)?;
        let start = self.number(self.analysis.input(phi, entry)?, reading, entry)?;
        let [least, most] =
            [steps.0, steps.1].map(|step| start.add_scaled(&Moving::symbol(Symbol::Iteration(l)), step));
        let (bounds, range) = ([least?, most?], reading.range(self.function.values[phi].width));
        bounds.iter().try_for_each(|bound| self.require_within(bound, range, self.cfg.header(l)))?;
        Some(bounds)
    }

    /// Whether an exit of a loop is decided by its counters alone.
    pub fn is_counted(&mut self, l: Loop, exit: Edge) -> bool {
        let (stays, length) = (self.stays(l), self.log.len());
        let mut stays = stays.into_iter().filter(|stay| stay.at == exit.0).peekable();
        let is_counted = stays.peek().is_some()
            && stays.all(|stay| self.goal(|this| this.in_mode(Mode::Guess, |this| this.descent(l, stay))).is_some());
        self.log.truncate(length);
        is_counted
    }

    /// The latch's first.
    pub fn stays(&self, l: Loop) -> Vec<Stay> {
        let Some(latch) = self.cfg.only_latch(l) else { return Vec::new() };
        let exits = self
            .plain_exits(l)
            .filter(|exit| self.cfg.dominates(exit.0, latch) && self.cfg.innermost(exit.0) == Some(l));
        let ways_on = exits.filter_map(|(from, out)| match *self.cfg.successors(from) {
            [a, b] => Some((from, if a == out { b } else { a })),
            _ => None,
        });
        let conditions =
            ways_on.flat_map(|(at, to)| self.analysis.tests_on(at, to).into_iter().map(move |it| (at, it)));
        let stay = |(at, condition)| {
            let Condition::Bit(bit, holds) = condition else { return None };
            let Op::Compare(predicate, _, a, b) = self.function.values[bit].op else { return None };
            let (predicate, low, high) = oriented(predicate, a, b, holds);
            Some(Stay { at, predicate, low, high })
        };
        let mut stays: Vec<_> = conditions.filter_map(stay).collect();
        stays.reverse();
        stays
    }

    /// `(gap, step)` such that iteration `k` stays only if `gap - step * k` is positive, or for `!=` is not zero.
    fn descent(&mut self, l: Loop, Stay { at, predicate, low, high }: Stay) -> Option<(Moving, Moving)> {
        let gap = match predicate {
            Predicate::Lt(reading) | Predicate::Le(reading) => {
                let gap = self.number(high, reading, at)?.minus(&self.number(low, reading, at)?)?;
                gap.offset(matches!(predicate, Predicate::Le(_)).into())?
            }
            Predicate::Ne => {
                let reading = self.analysis.reading(if self.defines(low) { low } else { high });
                self.form(high, reading, at)?.minus(&self.form(low, reading, at)?)?
            }
            Predicate::Eq => return None,
        };
        let (slope, gap) = gap.factor_out(Symbol::Iteration(l))?;
        let rises = predicate == Predicate::Ne && slope.as_constant()? > 0;
        let (gap, step) = if rises { (gap.scale(-1)?, slope) } else { (gap, slope.scale(-1)?) };
        let moves = step.as_constant().is_none_or(|step| step > 0);
        (moves && self.is_invariant(&gap, l) && self.is_invariant(&step, l)).then_some((gap, step))
    }

    fn turns_by(&mut self, l: Loop, stay: Stay) -> Option<Moving> {
        let header = self.cfg.header(l);
        // That the counter does not wrap follows from the bound, so the bound is guessed first.
        let (gap, step) = self.in_mode(Mode::Guess, |this| this.descent(l, stay))?;
        let turns = match (stay.predicate, step.as_constant()) {
            (_, Some(1)) => gap.clone(),
            (Predicate::Ne, Some(step)) => self.exact_quotient(&gap, step)?,
            _ => {
                let divisor = as_fixed(&step)?;
                self.require(&step.offset(-1)?, header)?;
                let dividend = self.greatest(&gap.plus(&step)?.offset(-1)?, header)?;
                lift(&self.draft.quotient(&dividend, &divisor)?)?
            }
        };
        self.require(&turns, header)?;
        self.log.push(Entry::Turns(l, turns.clone()));
        (self.descent(l, stay)? == (gap, step)).then_some(turns)
    }

    /// For a cursor whose steps vary, as over the characters of a string: its distance from the end, if it cannot step
    /// past that.
    fn turns_by_distance(&mut self, l: Loop, stay: Stay) -> Option<Moving> {
        let (analysis, header, entry) = (self.analysis, self.cfg.header(l), self.cfg.only_entry(l)?);
        let is_inside = |value: Value| self.cfg.contains(l, self.function.values[value].block);
        let (cursor, end) = if is_inside(stay.low) { (stay.low, stay.high) } else { (stay.high, stay.low) };
        let latch = self.cfg.only_latch(l).filter(|_| stay.predicate == Predicate::Ne && !is_inside(end))?;
        let phi = analysis.phis(header).find(|&phi| phi == cursor || analysis.input(phi, latch) == Some(cursor))?;
        if !analysis.cannot_step_past(phi, end, latch) {
            return None;
        }
        let distance =
            self.form(end, Unsigned, header)?.minus(&self.form(analysis.input(phi, entry)?, Unsigned, header)?)?;
        let turns = distance.offset(-i128::from(phi != cursor))?;
        self.require(&turns, header)?;
        self.log.push(Entry::Turns(l, turns.clone()));
        Some(turns)
    }

    /// A bound on a phi of a header that follows from the test of its next value: `phi(start, next)` with `next < end`.
    pub fn bound_by_latch(&mut self, phi: Value, reading: Signedness) -> Option<[Moving; 2]> {
        let l = self.cfg.natural_loop_at(self.function.values[phi].block)?;
        let (entry, latch) = self.cfg.only_entry(l).zip(self.cfg.only_latch(l))?;
        let next = self.analysis.input(phi, latch)?;
        let stay =
            self.stays(l).into_iter().find(|stay| stay.low == next && stay.predicate == Predicate::Lt(reading))?;
        let last = self.number(stay.high, reading, stay.at)?.offset(-1)?;
        let start = self.number(self.analysis.input(phi, entry)?, reading, entry)?;
        self.is_invariant(&last, l).then_some([start, last])
    }

    fn exact_quotient(&mut self, dividend: &Moving, divisor: i128) -> Option<Moving> {
        let small = i64::try_from(divisor).ok()?;
        if dividend.content() % small == 0 && dividend.constant % divisor == 0 {
            let mut quotient = dividend.clone();
            quotient.divide(small);
            return Some(quotient);
        }
        let dividend = as_fixed(dividend)?;
        let quotient = self.draft.quotient(&dividend, &Fixed::constant(divisor))?;
        let value = dividend.add_scaled(&quotient, -divisor)?;
        self.test(Test::Below { value, width: 64, bound: Fixed::constant(1) })?;
        lift(&quotient)
    }
}
