//! Feasibility of linear constraints over the rationals: the general simplex of Dutertre and de Moura.
//!
//! Every variable stands for an integer and has integer bounds. A non-basic variable always holds an integer, so a
//! row needs one denominator and no fractions. A row whose numbers would overflow is dropped, which only admits more
//! solutions: a conflict is always real.

use cranelift_entity::{PrimaryMap, entity_impl};
use num_integer::Integer;
use octalias_domains::{Interval, Lattice};

use super::budget::Budget;
use crate::ir::Sum;
use crate::ir::sum::times;
use crate::tuning::HEURISTIC_PIVOTS;

/// The unit of [`Simplex::estimate`]: it makes the fractions that commonly arise whole.
pub(super) const UNIT: i128 = 5040 << 8;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Var(u32);
entity_impl!(Var, "x");

/// The case splits that a fact depends on: one bit for each depth.
pub(super) type Reasons = u64;

#[derive(Clone, Copy)]
struct Column {
    bounds: Interval,
    /// Of the lower and of the upper bound.
    reasons: [Reasons; 2],
    /// For a non-basic variable, its value.
    value: i128,
    /// For a basic variable, the index of its row.
    row: Option<u32>,
}

/// `denominator * basic = sum`, over non-basic variables.
#[derive(Clone)]
struct Row {
    basic: Var,
    denominator: i64,
    sum: Sum<Var>,
    /// The current value of the sum.
    numerator: i128,
}

#[derive(Clone, Default)]
pub(super) struct Simplex {
    columns: PrimaryMap<Var, Column>,
    rows: Vec<Row>,
    conflict: Option<Reasons>,
}

impl Simplex {
    pub fn variable(&mut self) -> Var {
        self.columns.push(Column { bounds: Interval::TOP, reasons: [0; 2], value: 0, row: None })
    }

    /// Bounds on a sum that follow from those of its variables, and what they depend on.
    pub fn bounds(&self, sum: &Sum<Var>) -> (Interval, Reasons) {
        sum.terms().iter().fold((Interval::point(sum.constant), 0), |(bounds, reasons), &(x, c)| {
            let Column { bounds: own, reasons: [lo, hi], .. } = self.columns[x];
            let term = match c {
                1 => own,
                -1 => -own,
                _ => own * Interval::point(c.into()),
            };
            (bounds + term, reasons | lo | hi)
        })
    }

    /// Requires a sum to lie in an interval.
    pub fn constrain(&mut self, sum: &Sum<Var>, within: Interval, reasons: Reasons) {
        if let (&[(x, 1)], 0, false) = (sum.terms(), sum.constant, within.is_bottom()) {
            return self.tighten(x, within, reasons);
        }
        let mut within = within - Interval::point(sum.constant);
        let mut sum = sum.clone();
        sum.constant = 0;
        // Dividing through rounds the bounds to integers.
        if let content @ 2.. = sum.content() {
            sum.divide(content);
            let content = i128::from(content);
            let (lo, hi) =
                (within.lo().map(|lo| -(-lo).div_euclid(content)), within.hi().map(|hi| hi.div_euclid(content)));
            within = if within.is_bottom() { within } else { Interval::between(lo, hi) };
        }
        match *sum.terms() {
            _ if within.is_bottom() => self.refute(reasons),
            [] if !within.contains(0) => self.refute(reasons),
            [] => {}
            [(x, c)] => self.tighten(x, if c > 0 { within } else { -within }, reasons),
            _ if self.bounds(&sum).0.leq(&within) => {}
            _ => {
                let Some((denominator, sum)) = self.over_non_basic(&sum) else { return };
                let basic = self.variable();
                self.insert(basic, denominator, sum);
                self.tighten(basic, within, reasons);
            }
        }
    }

    pub fn refute(&mut self, reasons: Reasons) {
        self.conflict.get_or_insert(reasons);
    }

    /// Looks for a solution, and gives the reasons if there is none. A spent budget finds no conflict.
    pub fn conflict(&mut self, budget: &Budget) -> Option<Reasons> {
        for pivots in 0.. {
            if self.conflict.is_some() || !budget.spend(1 + self.rows.len() / 4) {
                break;
            }
            let broken = self.rows.iter().enumerate().filter_map(|(index, row)| Some((index, self.breach(row)?)));
            let (index, (target, too_low)) = broken.min_by_key(|found| self.rows[found.0].basic)?;
            let row = &self.rows[index];
            // The bound that stops each variable from mending the row: its upper one if it would have to rise.
            let side = |c: i64| usize::from((c > 0) == too_low);
            let movable = row.sum.terms().iter().filter(|&&(x, c)| {
                let column = &self.columns[x];
                [column.bounds.lo(), column.bounds.hi()][side(c)] != Some(column.value)
            });
            // Small coefficients keep the solution integral, and young variables are in few rows.
            let entering = match pivots < HEURISTIC_PIVOTS {
                true => movable.min_by_key(|&&(x, c)| (c.abs(), std::cmp::Reverse(x))),
                false => movable.min(),
            };
            match entering {
                Some(&(x, _)) => self.pivot(index, x, target),
                None => {
                    let own = self.columns[row.basic].reasons[usize::from(!too_low)];
                    self.refute(
                        row.sum.terms().iter().fold(own, |all, &(x, c)| all | self.columns[x].reasons[side(c)]),
                    );
                }
            }
        }
        self.conflict
    }

    /// Whether the current solution has a sum in an interval. It steers the search, and proves nothing.
    pub fn is_within(&self, sum: &Sum<Var>, within: Interval) -> bool {
        let whole = sum.terms().iter().try_fold(sum.constant, |total, &(x, c)| match self.row(x) {
            Some(row) if row.denominator != 1 => None,
            row => total.checked_add(times(row.map_or(self.columns[x].value, |row| row.numerator), c)?),
        });
        whole.map_or_else(|| (within * Interval::point(UNIT)).contains(self.estimate(sum)), |it| within.contains(it))
    }

    /// The value of a sum in the current solution, in multiples of [`UNIT`]. It steers the search, and proves nothing.
    pub fn estimate(&self, sum: &Sum<Var>) -> i128 {
        let value = |x: Var| match self.row(x) {
            Some(row) if row.denominator == 1 => row.numerator.saturating_mul(UNIT),
            Some(row) => row.numerator.saturating_mul(UNIT) / i128::from(row.denominator),
            None => self.columns[x].value.saturating_mul(UNIT),
        };
        let terms = sum.terms().iter().map(|&(x, c)| value(x).saturating_mul(c.into()));
        terms.fold(sum.constant.saturating_mul(UNIT), i128::saturating_add)
    }

    /// A sum that is an integer in every real solution, and between zero and one in the current one.
    ///
    /// It is the split behind Gomory's cut. Taking the whole parts of the coefficients along makes it hold in every
    /// direction in which the variables are free, where branching on one variable would only chase them.
    pub fn fractional(&self) -> Option<Sum<Var>> {
        let loose = |row: &Row| {
            let fixed = |x: Var| self.columns[x].bounds.as_point().is_some();
            row.sum.terms().iter().filter(|&&(x, c)| c % row.denominator != 0 && !fixed(x)).count()
        };
        let fractional =
            self.rows.iter().filter(|row| row.denominator != 1 && row.numerator % i128::from(row.denominator) != 0);
        let row = fractional.min_by_key(|row| loose(row))?;
        let whole = Sum::from_terms(row.sum.terms().iter().map(|&(x, c)| (x, (c / row.denominator).into())), 0)?;
        let floor = row.numerator.div_euclid(row.denominator.into()).checked_sub(self.value(&whole)?)?;
        Sum::variable(row.basic).minus(&whole)?.offset(floor.checked_neg()?)
    }

    fn row(&self, x: Var) -> Option<&Row> {
        self.columns[x].row.map(|index| &self.rows[index as usize])
    }

    /// The value of a sum over non-basic variables.
    fn value(&self, sum: &Sum<Var>) -> Option<i128> {
        sum.terms().iter().try_fold(0, |total: i128, &(x, c)| total.checked_add(times(self.columns[x].value, c)?))
    }

    /// The bound that a row breaks, and whether it is the lower one.
    #[inline]
    fn breach(&self, row: &Row) -> Option<(i128, bool)> {
        let bounds = &self.columns[row.basic].bounds;
        if row.denominator == 1 && bounds.contains(row.numerator) {
            return None;
        }
        let scaled = |bound: i128| times(bound, row.denominator).unwrap_or(bound.signum() * i128::MAX);
        let low = bounds.lo().filter(|&lo| row.numerator < scaled(lo)).map(|lo| (lo, true));
        low.or_else(|| bounds.hi().filter(|&hi| row.numerator > scaled(hi)).map(|hi| (hi, false)))
    }

    fn over_non_basic(&self, sum: &Sum<Var>) -> Option<(i64, Sum<Var>)> {
        let mut rows = sum.terms().iter().filter_map(|term| self.row(term.0));
        rows.try_fold((1, sum.clone()), |(denominator, sum), row| substitute(denominator, &sum, row))
    }

    /// Makes `basic` the basic variable of a new row, or, if its value would overflow, free of all the others.
    fn insert(&mut self, basic: Var, denominator: i64, sum: Sum<Var>) {
        match self.value(&sum) {
            Some(numerator) => {
                self.columns[basic].row = Some(self.rows.len() as u32);
                self.rows.push(Row { basic, denominator, sum, numerator });
            }
            None => self.release(basic),
        }
    }

    /// Cuts a variable loose from the row that it had.
    fn release(&mut self, x: Var) {
        let column = &mut self.columns[x];
        column.value = nearest(column.bounds, 0);
    }

    /// Takes out a row, whose variable is then not basic.
    fn remove(&mut self, index: usize) -> Row {
        let row = self.rows.swap_remove(index);
        if let Some(moved) = self.rows.get(index) {
            self.columns[moved.basic].row = Some(index as u32);
        }
        self.columns[row.basic].row = None;
        row
    }

    fn tighten(&mut self, x: Var, within: Interval, reasons: Reasons) {
        let column = &mut self.columns[x];
        let bounds = column.bounds.meet(&within);
        if bounds.is_bottom() {
            let too_low = within.hi().is_some_and(|hi| Some(hi) < column.bounds.lo());
            let against = column.reasons[usize::from(!too_low)];
            return self.refute(reasons | against);
        }
        for (side, moved) in
            [bounds.lo() != column.bounds.lo(), bounds.hi() != column.bounds.hi()].into_iter().enumerate()
        {
            if moved {
                column.reasons[side] = reasons;
            }
        }
        column.bounds = bounds;
        if column.row.is_none() && !bounds.contains(column.value) {
            column.value = nearest(bounds, column.value);
            self.rewrite_rows_with(x, |_| Some(()));
        }
    }

    /// Swaps `entering` with the basic variable of a row, which comes to rest at `target`.
    fn pivot(&mut self, index: usize, entering: Var, target: i128) {
        let Row { basic: leaving, denominator, sum, .. } = self.remove(index);
        self.columns[leaving].value = target;
        let c = sum.coefficient(entering);
        let Some(sum) = sum.without(entering).combine(-c.signum(), &Sum::variable(leaving), denominator * c.signum())
        else {
            return;
        };
        let solved = Row { basic: entering, denominator: c.abs(), sum, numerator: 0 };
        self.rewrite_rows_with(entering, |row| {
            (row.denominator, row.sum) = substitute(row.denominator, &row.sum, &solved)?;
            Some(())
        });
        self.insert(entering, solved.denominator, solved.sum);
    }

    /// Rewrites the rows that have `x`, and finds their values again.
    fn rewrite_rows_with(&mut self, x: Var, rewrite: impl Fn(&mut Row) -> Option<()>) {
        for index in (0..self.rows.len()).rev() {
            if self.rows[index].sum.coefficient(x) != 0 {
                match rewrite(&mut self.rows[index]).and_then(|()| self.value(&self.rows[index].sum)) {
                    Some(numerator) => self.rows[index].numerator = numerator,
                    None => {
                        let row = self.remove(index);
                        self.release(row.basic);
                    }
                }
            }
        }
    }
}

/// Replaces the basic variable of `row` in `sum / denominator`.
fn substitute(denominator: i64, sum: &Sum<Var>, row: &Row) -> Option<(i64, Sum<Var>)> {
    let mut result = sum.without(row.basic).combine(row.denominator, &row.sum, sum.coefficient(row.basic))?;
    let mut denominator = denominator.checked_mul(row.denominator)?;
    if denominator > 1
        && let common @ 2.. = result.content().gcd(&denominator)
    {
        result.divide(common);
        denominator /= common;
    }
    Some((denominator, result))
}

fn nearest(bounds: Interval, value: i128) -> i128 {
    value.clamp(bounds.lo().unwrap_or(i128::MIN), bounds.hi().unwrap_or(i128::MAX))
}
