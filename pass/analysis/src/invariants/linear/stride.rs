//! Phis that advance by a bounded amount in each iteration, such as a cursor that takes one or two steps.

use octalias_domains::{Interval, Lattice};

use super::{Lineariser, Ranges};
use crate::invariants::Invariants;
use crate::invariants::guards::Test;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::Signed;
use crate::ir::cfg::Loop;
use crate::ir::{BinaryOp, Block, Op, Predicate, Term, Value};
use crate::tuning::{MAX_STRIDE, RANGE_GUARDS, STRIDE_MERGES};

impl Invariants<'_> {
    /// Bounds on what each iteration adds to a phi of the header of `l`, modulo 2^width.
    pub(crate) fn stride(&self, phi: Value, l: Loop) -> Option<Interval> {
        let find = || self.find_stride(phi, l, Ranges::Invariants);
        let known = self.strides.borrow().get(&phi).copied();
        known.unwrap_or_else(|| {
            let found = find();
            self.strides.borrow_mut().insert(phi, found);
            found
        })
    }

    /// As [`Self::stride`], with no invariant for the amounts, and so with no loop inside that adds to the phi.
    pub(crate) fn plain_stride(&self, phi: Value, l: Loop) -> Option<Interval> {
        self.find_stride(phi, l, Ranges::Sweep)
    }

    fn find_stride(&self, phi: Value, l: Loop, ranges: Ranges) -> Option<Interval> {
        let mut fuel = STRIDE_MERGES;
        let mut strides =
            self.cfg.latches(l).map(|latch| self.excess(self.input(phi, latch)?, latch, (phi, l, ranges), &mut fuel));
        let stride = strides.try_fold(Interval::BOTTOM, |all, one| Some(all.join(&one?)))?;
        stride.leq(&Interval::new(-MAX_STRIDE, MAX_STRIDE)).then_some(stride)
    }

    /// Whether each iteration adds a positive constant to a phi of a header, and knows that all the values that it
    /// steps over differ from `end`.
    ///
    /// ```text
    /// if (*p < 0x80) p += 1; else { assume(p + 1 != end); p += 2; }
    /// ```
    pub(crate) fn cannot_step_past(&self, phi: Value, end: Value, latch: Block) -> bool {
        let past_phi = |value: Value| match self.function.values[value].op {
            Op::Offset(_, a, b) | Op::Binary(BinaryOp::Add, _, a, b) if a == phi => {
                self.function.as_constant(b, Signed)
            }
            _ => None,
        };
        let differs = |test: Test| {
            let Test::Bit(bit, holds) = test else { return None };
            let Op::Compare(predicate, _, a, b) = self.function.values[bit].op else { return None };
            let (predicate, a, b) = oriented(predicate, a, b, holds);
            past_phi(if a == end { b } else { a }).filter(|_| predicate == Predicate::Ne && (a == end || b == end))
        };
        let mut open = Vec::from_iter(self.input(phi, latch).map(|next| (latch, next)));
        for _ in 0..STRIDE_MERGES {
            let Some((at, value)) = open.pop() else { return true };
            let data = &self.function.values[value];
            let is_passed =
                |step| self.guards.at(at).take(RANGE_GUARDS).any(|guard| differs(guard.1.test) == Some(step));
            match (&data.op, past_phi(value)) {
                (Op::Phi(inputs), _) if self.cfg.headed_by(data.block).is_none() => open.extend(inputs),
                (_, Some(step @ 1..)) if (1..step).all(is_passed) => {}
                _ => return false,
            }
        }
        false
    }

    /// Bounds on what a phi gains in one run of its loop, which has a plain counter to limit its iterations.
    fn travel(&self, phi: Value, l: Loop) -> Option<Interval> {
        let header = self.cfg.header(l);
        let stride = self.stride(self.as_phi_of(self.term(phi), header)?, l)?;
        let iterations = |counter: Value| {
            let step = self.progression(counter, false).filter(|found| found.exact)?.recurrence.step.as_constant()?;
            let range = self.range(counter, header).range(self.reading(counter));
            (range.hi()? - range.lo()?).checked_div(step.abs())
        };
        let most = self.phis(header).filter(|&counter| self.usage.steers(counter)).filter_map(iterations).min()?;
        Some(stride * Interval::new(0, most))
    }

    /// Bounds on `value - phi` when `at` runs.
    fn excess(&self, value: Value, at: Block, of: (Value, Loop, Ranges), fuel: &mut u32) -> Option<Interval> {
        let (phi, l, ranges) = of;
        *fuel = fuel.checked_sub(1)?;
        let width = self.function.values[phi].width;
        let sum = self.congruent_sum(value, self.reading(phi), at);
        let (mut amounts, mut carrier) = (Vec::new(), None);
        for &(term, c) in sum.terms() {
            let Term::Value(x, reading) = term else { return None };
            let data = &self.function.values[x];
            let inner = self.cfg.natural_loop_at(data.block).filter(|&inner| self.cfg.parent(inner) == Some(l));
            let inner = inner.filter(|_| matches!((ranges, &data.op), (Ranges::Invariants, Op::Phi(_))));
            let inputs = match data.op {
                _ if c != 1 || data.width < width || carrier.is_some() || !self.cfg.contains(l, data.block) => None,
                _ if x == phi => Some(Vec::new()),
                Op::Phi(ref inputs) if self.cfg.headed_by(data.block).is_none() => Some(inputs.clone()),
                Op::Phi(_) if let Some(entry) = inner.and_then(|inner| self.cfg.only_entry(inner)) => {
                    self.input(x, entry).map(|start| vec![(entry, start)])
                }
                Op::Select(_, a, b) => Some(vec![(data.block, a), (data.block, b)]),
                _ => None,
            };
            // One term carries the phi along; the others are the amount.
            let carried = inputs.and_then(|inputs| {
                let mut live = inputs.into_iter().filter(|input| self.cfg.is_reachable(input.0));
                let none = if x == phi { Interval::ZERO } else { Interval::BOTTOM };
                live.try_fold(none, |all, (from, input)| Some(all.join(&self.excess(input, from, of, fuel)?)))
            });
            let carried = carried
                .and_then(|carried| Some(carried + inner.map_or(Some(Interval::ZERO), |it| self.travel(x, it))?));
            carrier = carrier.or(carried);
            amounts.extend(carried.is_none().then_some((x, reading, c)));
        }
        let lineariser = Lineariser { ranges, ..self.lineariser(at) };
        let add =
            |total, (x, reading, c): (_, _, i64)| total + lineariser.word(x).range(reading) * Interval::point(c.into());
        Some(amounts.into_iter().fold(carrier? + Interval::point(sum.constant), add))
    }
}
