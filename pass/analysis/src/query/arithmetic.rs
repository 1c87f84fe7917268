//! Wrap-around, quotients and remainders as linear constraints.

use octalias_domains::{Interval, Lattice};
use smallvec::smallvec;

use super::conditions::beyond;
use super::context::Context;
use super::simplex::Var;
use crate::invariants::linear::window;
use crate::ir::{Signedness, Sum};
use crate::tuning::{CONGRUENT_WIDTH, WRAP_CASES};

/// What a variable that is no atom stands for.
#[derive(Clone, PartialEq)]
pub(super) enum Name {
    Floor(Sum<Var>, i128),
    /// Rounded towards zero.
    Quotient(Sum<Var>, Sum<Var>),
}

impl Context<'_, '_> {
    /// States that `result`, which is in the range of `reading`, is congruent to `sum`, which is within `bounds`.
    pub fn wrap(&mut self, result: &Sum<Var>, sum: &Sum<Var>, bounds: Interval, reading: Signedness, width: u8) {
        let Some(gap) = sum.minus(result) else { return };
        match window(bounds, reading, width) {
            Some((first, last)) if last - first < WRAP_CASES => {
                let mut turns: Vec<_> = (first..=last).collect();
                turns.sort_by_key(|turns| turns.abs());
                let shifts = turns.into_iter().map(|turns| Interval::point(turns) * Interval::point(1 << width));
                self.either(shifts.map(|shift| smallvec![(gap.clone(), shift)]));
            }
            _ => {
                let turns = (width <= CONGRUENT_WIDTH).then(|| Sum::variable(self.simplex.variable()));
                let congruent = turns.and_then(|turns| Some((gap.add_scaled(&turns, -1 << width)?, Interval::ZERO)));
                let wrapped = beyond(reading.range(width))
                    .map(|side| [(sum.clone(), side)].into_iter().chain(congruent.clone()).collect());
                self.either([smallvec![(gap, Interval::ZERO)]].into_iter().chain(wrapped));
            }
        }
    }

    /// States that a sum is some multiple of `modulus` plus a member of `residues`.
    pub fn constrain_residue(&mut self, sum: &Sum<Var>, modulus: i128, residues: Interval) {
        let multiple = Sum::variable(self.simplex.variable()).scale(modulus);
        multiple.inspect(|multiple| self.relate(sum, multiple, residues));
    }

    /// A variable that equals a sum.
    pub fn name(&mut self, sum: &Sum<Var>) -> Var {
        if let ([(var, 1)], 0) = (sum.terms(), sum.constant) {
            return *var;
        }
        let (var, fresh) = self.intern(Name::Floor(sum.clone(), 1));
        if fresh {
            // What a name stands for holds in every case.
            let (own, (bounds, reasons)) = (Sum::variable(var), self.simplex.bounds(sum));
            own.minus(sum).inspect(|gap| self.simplex.constrain(gap, Interval::ZERO, 0));
            self.simplex.constrain(&own, bounds, reasons);
        }
        var
    }

    /// `floor(x / divisor)`, for a positive divisor.
    pub fn floor(&mut self, x: &Sum<Var>, divisor: i128) -> Option<Sum<Var>> {
        // Multiples of the divisor pass through, so that `x` and `x + divisor` share a variable.
        let multiples = x.terms().iter().map(|&(var, c)| (var, i128::from(c))).filter(|term| term.1 % divisor == 0);
        let whole = Sum::from_terms(multiples.map(|(var, c)| (var, c / divisor)), x.constant.div_euclid(divisor))?;
        let rest = x.add_scaled(&whole, -divisor)?;
        if rest.terms().is_empty() {
            return Some(whole);
        }
        let (var, fresh) = self.intern(Name::Floor(rest.clone(), divisor));
        let own = Sum::variable(var);
        if fresh {
            let (bounds, reasons) = self.simplex.bounds(&rest);
            let floor = |bound: Option<i128>| bound.map(|bound| bound.div_euclid(divisor));
            self.simplex.constrain(&own, Interval::between(floor(bounds.lo()), floor(bounds.hi())), reasons);
            self.simplex.constrain(&rest.add_scaled(&own, -divisor)?, Interval::new(0, divisor - 1), 0);
        }
        whole.plus(&own)
    }

    /// The quotient, rounded towards zero, and the remainder of a division that has been executed.
    pub fn divide(&mut self, dividend: &Sum<Var>, divisor: &Sum<Var>) -> Option<(Sum<Var>, Sum<Var>)> {
        let quotient = Sum::variable(self.intern(Name::Quotient(dividend.clone(), divisor.clone())).0);
        let [(a, a_reasons), (b, b_reasons)] = [dividend, divisor].map(|sum| self.simplex.bounds(sum));
        let (positive, negative) = (Interval::at_least(0), Interval::at_most(0));
        if a.leq(&positive) && b.leq(&positive) {
            let reasons = self.reasons | a_reasons | b_reasons;
            self.simplex.constrain(&quotient, Interval::between(Some(0), a.hi()), reasons);
            self.deferred.push(((dividend.minus(&quotient)?, positive), reasons));
        }
        let product = self.multiply(&quotient, divisor)?;
        let rest = dividend.minus(&product)?;
        // The remainder and the product have the sign of the dividend; the remainder is smaller than the divisor.
        self.either(
            [(positive, positive), (Interval::at_most(-1), negative)]
                .map(|(sign, side)| smallvec![(dividend.clone(), sign), (rest.clone(), side), (product.clone(), side)]),
        );
        let (above, below) = (divisor.minus(&rest)?, divisor.plus(&rest)?);
        self.either(
            beyond(Interval::ZERO)
                .map(|side| smallvec![(divisor.clone(), side), (above.clone(), side), (below.clone(), side)]),
        );
        Some((quotient, rest))
    }

    /// The variable with a name, and whether it is new.
    fn intern(&mut self, name: Name) -> (Var, bool) {
        if let Some(known) = self.names.iter().find(|known| known.0 == name) {
            return (known.1, false);
        }
        let var = self.simplex.variable();
        self.names.push((name, var));
        (var, true)
    }
}
