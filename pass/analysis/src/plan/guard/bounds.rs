//! The least value that a polynomial takes while a region runs.
//!
//! Its symbols are eliminated from the last computed to the first, each replaced by one of its bounds, which speak only
//! of earlier symbols. That keeps the correlations of a triangular nest. It is the symbolic range propagation of Blume
//! and Eigenmann (1995), with a run-time test wherever they would give up on a sign.

use octalias_domains::{Interval, Lattice};

use super::forms::Shape;
use super::projection::{Mode, Moving, Projection, Symbol, as_fixed, lift};
use crate::invariants::guards::Test as Condition;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{Block, Op, Predicate};
use crate::plan::predicate::{Fixed, Test};
use crate::tuning::{MAX_TABLE_INDEX, PROJECTION_CONDITIONS};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    Upper,
}

/// What is wanted of a polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Least,
    /// Any constant that is not negative will do for the least value.
    Sign,
}

/// A polynomial as `cofactor * symbol + rest`, which is least at one side of the symbol's range.
struct Elimination {
    symbol: Symbol,
    side: Side,
    cofactor: Moving,
    rest: Moving,
    at: Block,
    want: Want,
}

impl Projection<'_> {
    /// Sees to it that a number is never negative when `at` runs.
    pub fn require(&mut self, number: &Moving, at: Block) -> Option<()> {
        if self.mode == Mode::Guess {
            return Some(());
        }
        self.attempt(|this| {
            let least = this.eliminate(number, at, Want::Sign)?;
            this.test(Test::NonNegative(least))
        })
    }

    pub fn require_within(&mut self, number: &Moving, range: Interval, at: Block) -> Option<()> {
        self.require(&number.offset(-range.lo()?)?, at)?;
        self.require(&number.scale(-1)?.offset(range.hi()?)?, at)
    }

    /// A number that this one never falls below when `at` runs.
    pub fn least(&mut self, number: &Moving, at: Block) -> Option<Fixed> {
        self.attempt(|this| this.eliminate(number, at, Want::Least))
    }

    pub fn greatest(&mut self, number: &Moving, at: Block) -> Option<Fixed> {
        self.least(&number.scale(-1)?, at)?.scale(-1)
    }

    fn eliminate(&mut self, number: &Moving, at: Block, want: Want) -> Option<Fixed> {
        if want == Want::Sign && self.range(number, at).leq(&Interval::at_least(0)) {
            return Some(Fixed::constant(0));
        }
        let Some(symbol) = self.latest(number) else { return as_fixed(number) };
        let (cofactor, rest) = number.factor_out(symbol)?;
        let rises = match cofactor.terms() {
            [] => cofactor.constant > 0,
            terms => terms.iter().any(|term| term.1 > 0),
        };
        self.require(&cofactor.scale(if rises { 1 } else { -1 })?, at)?;
        let step =
            Elimination { symbol, side: if rises { Side::Lower } else { Side::Upper }, cofactor, rest, at, want };

        let before = self.log.len();
        let mut best = self.attempt(|this| this.by_definition(&step));
        let is_enough = |least: &Fixed| want == Want::Sign && least.as_constant().is_some_and(|least| least >= 0);
        for (from, condition) in self.conditions(symbol, at) {
            if best.as_ref().is_some_and(is_enough) {
                break;
            }
            let Some(least) = self.attempt(|this| this.by_condition(&step, condition, from)) else { continue };
            best = Some(match best {
                Some(best) if !is_enough(&least) => self.draft.max(&best, &least)?,
                _ => least,
            });
        }
        best.or_else(|| {
            self.log.truncate(before);
            self.by_range(&step)
        })
    }

    /// The least value, given a bound on the side that matters.
    fn substitute(&mut self, step: &Elimination, bound: &Moving) -> Option<Fixed> {
        let number = step.cofactor.times(bound)?.plus(&step.rest)?;
        self.attempt(|this| this.eliminate(&number, step.at, step.want))
    }

    fn by_definition(&mut self, step: &Elimination) -> Option<Fixed> {
        let (value, reading) = match step.symbol {
            Symbol::Value(value, reading) if !self.open_phis.contains(&value) => (value, reading),
            _ => {
                let bound = self.bound_of_iteration(step)?;
                return self.substitute(step, &bound);
            }
        };
        // Past `cursor < end`, only the place of the cursor itself is likely to be in bounds.
        let is_at_cursor = step.side == Side::Upper && (step.want == Want::Least || step.rest.constant >= -1);
        let by_latch = |this: &mut Self| {
            let [start, last] = is_at_cursor.then(|| this.bound_by_latch(value, reading))??;
            Some((Shape::Max(start, last), reading))
        };
        let by_stride = |this: &mut Self| {
            let [least, most] = this.bounds_by_stride(value, reading)?;
            Some((Shape::Between(least, most), reading))
        };
        let shape = self.attempt(|this| this.shape(value, step.at));
        let (shape, own_reading) = shape.or_else(|| self.attempt(by_latch)).or_else(|| self.attempt(by_stride))?;
        let is_natural = self.analysis.swept(value, step.at).range(Signed).leq(&Interval::at_least(0));
        let is_read_alike = own_reading == reading || is_natural;
        match (shape, step.side) {
            _ if !is_read_alike => None,
            (Shape::Between(bound, _), Side::Lower) | (Shape::Between(_, bound), Side::Upper) => {
                self.substitute(step, &bound)
            }
            (Shape::Min(a, b), Side::Lower) | (Shape::Max(a, b), Side::Upper) => {
                let (a, b) = (self.substitute(step, &a)?, self.substitute(step, &b)?);
                self.draft.min(&a, &b)
            }
            (Shape::Min(a, b), Side::Upper) | (Shape::Max(a, b), Side::Lower) => {
                // A clamp is there because its other operand may go too far, so a fixed operand is the bound.
                let [first, second] = if as_fixed(&a).is_some() { [a, b] } else { [b, a] };
                self.substitute(step, &first).or_else(|| self.substitute(step, &second))
            }
            (Shape::Quotient(dividend, divisor), side) => {
                let extreme = if side == Side::Lower { Self::least } else { Self::greatest };
                let dividend = extreme(self, &dividend, step.at)?;
                let bound = self.draft.quotient(&dividend, &divisor)?;
                self.substitute(step, &lift(&bound)?)
            }
        }
    }

    fn bound_of_iteration(&mut self, step: &Elimination) -> Option<Moving> {
        match (step.symbol, step.side) {
            (Symbol::Iteration(_), Side::Lower) => Some(Moving::constant(0)),
            (Symbol::Iteration(l), Side::Upper) => self.turns(l),
            _ => None,
        }
    }

    /// By what the type and the operations allow, if that is the range of an index into a table.
    fn by_range(&mut self, step: &Elimination) -> Option<Fixed> {
        let range = self.range(&Moving::symbol(step.symbol), step.at);
        let bound = if step.side == Side::Lower { range.lo() } else { range.hi() }?;
        // A bound that leaves nothing to test is of use whatever its size.
        let least = self.substitute(step, &Moving::constant(bound))?;
        let is_free = step.want == Want::Sign && least.constant >= 1 << 31;
        // An unknown length is seldom as short as it could be.
        let is_length =
            step.want == Want::Sign && step.side == Side::Lower && least.terms().iter().any(|term| term.1 < 0);
        (is_free || (bound.abs() <= MAX_TABLE_INDEX && !is_length)).then_some(least)
    }

    /// The nearest conditions in the region that hold at a block, each with the block that tests it. For an iteration
    /// count, checks are left out: they hold by the guard, or say no more than the loop's bound.
    fn conditions(&self, symbol: Symbol, at: Block) -> Vec<(Block, Condition)> {
        let Some(home) = self.home(symbol) else { return Vec::new() };
        let above = std::iter::successors(Some(at), |&block| self.cfg.idom(block));
        let above = above.take_while(|&block| block != home && block != self.entry());
        let edges = above.filter_map(|to| Some((self.way_into(to)?, to)));
        let is_check = |from: Block| self.site.checks.iter().chain(self.dead).any(|check| check.0 == from);
        let edges = edges.filter(|edge| matches!(symbol, Symbol::Value(..)) || !is_check(edge.0));
        let conditions =
            edges.flat_map(|(from, to)| self.analysis.tests_on(from, to).into_iter().map(move |it| (from, it)));
        let may_speak_of = |condition: &Condition| match symbol {
            Symbol::Value(value, _) => {
                self.analysis.usage.filter(condition.value()).meets(self.analysis.usage.filter(value))
            }
            _ => true,
        };
        conditions.filter(|it| self.defines(it.1.value()) && may_speak_of(&it.1)).take(PROJECTION_CONDITIONS).collect()
    }

    fn by_condition(&mut self, step: &Elimination, condition: Condition, from: Block) -> Option<Fixed> {
        let Condition::Bit(bit, holds) = condition else { return None };
        let Op::Compare(predicate, _, a, b) = self.function.values[bit].op else { return None };
        let (predicate, a, b) = oriented(predicate, a, b, holds);
        let (reading, slack) = match predicate {
            Predicate::Lt(reading) => (reading, 1),
            Predicate::Le(reading) => (reading, 0),
            Predicate::Eq => return None,
            Predicate::Ne => {
                let end = self.bound_of_iteration(step)?;
                let (slope, rest) =
                    self.form(b, Signed, from)?.minus(&self.form(a, Signed, from)?)?.factor_out(step.symbol)?;
                let excludes_end =
                    slope.times(&end)?.plus(&rest)?.as_constant() == Some(0) && slope.as_constant().is_some();
                let inner = end.offset(if step.side == Side::Lower { 1 } else { -1 }).filter(|_| excludes_end)?;
                return self.substitute(step, &inner);
            }
        };
        let high = self.number(b, reading, from)?;
        // `(unsigned) x < n` is how LLVM writes `0 <= x && x < n`.
        let width = self.function.values[a].width;
        let as_two = |this: &mut Self| {
            let low = this.form(a, Signed, from).filter(|_| reading == Unsigned)?;
            this.require_within(&low, Signed.range(width), from)?;
            this.require_within(&high, Signed.range(width), from)?;
            let gap = high.minus(&low)?.offset(-slack)?;
            this.by_sum(step, &low).or_else(|| this.by_sum(step, &gap))
        };
        self.attempt(as_two).or_else(|| {
            let gap = high.minus(&self.number(a, reading, from)?)?.offset(-slack)?;
            self.by_sum(step, &gap)
        })
    }

    /// By a polynomial that is not negative.
    fn by_sum(&mut self, step: &Elimination, sum: &Moving) -> Option<Fixed> {
        let (slope, rest) = sum.factor_out(step.symbol).filter(|_| self.latest(sum) == Some(step.symbol))?;
        let bound = match (slope.as_constant()?, step.side) {
            (1, Side::Lower) => rest.scale(-1)?,
            (-1, Side::Upper) => rest,
            (slope @ ..=-2, Side::Upper) => lift(&self.draft.quotient(&as_fixed(&rest)?, &Fixed::constant(-slope))?)?,
            _ => return None,
        };
        self.substitute(step, &bound)
    }
}
