//! What each kind of term says about its variable.

use octalias_domains::{Interval, Lattice, Scalar};
use smallvec::smallvec;

use super::conditions::beyond;
use super::context::{Atom, Context, Site};
use super::search::Choice;
use super::simplex::Var;
use crate::invariants::linear::{Form, NonLinear};
use crate::ir::Signedness::Unsigned;
use crate::ir::{BinaryOp, Signedness, Sum, Table, Term, Value};

impl Context<'_, '_> {
    pub fn define(&mut self, atom: Atom) {
        let Term::Value(value, reading) = atom.term else { return };
        let shape =
            self.linearise(atom.site, atom.defined, |lineariser| lineariser.shape(value, reading, atom.defined));
        if matches!(
            shape,
            NonLinear::Free
                | NonLinear::Phi
                | NonLinear::Between { .. }
                | NonLinear::Shift { .. }
                | NonLinear::Lookup(..)
        ) {
            self.note_congruence(atom.var, self.analysis.range(value, atom.site.block).scalar(reading));
        }
        // A definition whose numbers overflow stops halfway, and leaves the variable less constrained.
        self.define_as(atom, value, reading, shape);
    }

    fn define_as(&mut self, atom: Atom, value: Value, reading: Signedness, shape: NonLinear) -> Option<()> {
        let Atom { site, defined, .. } = atom;
        let own = Sum::variable(atom.var);
        let width = self.analysis.function.values[value].width;
        let import = |context: &mut Self, form: &Form| context.import(&form.sum, site, defined);
        match shape {
            NonLinear::Free => {}
            NonLinear::Phi => self.define_phi(atom, value),
            NonLinear::Choice(bit, arms) => self.choices.push(Choice { atom, bit, arms }),
            NonLinear::Wrapped(form) => {
                let sum = import(self, &form);
                self.wrap(&own, &sum, form.bounds, reading, width);
            }
            NonLinear::Floors { x, whole, floors, constant, exact } => {
                if let (0, &[(1, divisor)], 0) = (whole, &floors[..], constant) {
                    self.bound_scaling(atom, &x, &Sum::constant(divisor));
                }
                let x = import(self, &x);
                let mut total = x.scale(whole)?.offset(constant)?;
                for (factor, divisor) in floors {
                    let quotient = self.floor(&x, divisor)?;
                    if exact {
                        self.relate(&x, &quotient.scale(divisor)?, Interval::ZERO);
                    }
                    total = total.add_scaled(&quotient, factor)?;
                }
                self.relate(&own, &total, Interval::ZERO);
            }
            NonLinear::Division { dividend, divisor, remainder } => {
                let divisor = import(self, &divisor);
                if !remainder {
                    self.bound_scaling(atom, &dividend, &divisor);
                }
                let dividend = import(self, &dividend);
                let (quotient, rest) = self.divide(&dividend, &divisor)?;
                self.relate(&own, if remainder { &rest } else { &quotient }, Interval::ZERO);
            }
            NonLinear::Product { factors, wraps } => {
                let [a, b] = factors.each_ref().map(|form| import(self, form));
                let product = self.multiply(&a, &b)?;
                let bounds = if wraps { factors[0].bounds * factors[1].bounds } else { reading.range(width) };
                self.wrap(&own, &product, bounds, reading, width);
            }
            NonLinear::Shift { x, left, factors } => {
                let x = import(self, &x);
                let (less, more) = if left { (&x, &own) } else { (&own, &x) };
                self.defer(more.add_scaled(less, -factors.lo()?)?, Interval::at_least(0));
                let lost = if left { 0 } else { factors.hi()? - 1 };
                self.defer(more.add_scaled(less, -factors.hi()?)?, Interval::at_most(lost));
            }
            NonLinear::Extreme { of, greater } => {
                let [a, b] = of.map(|form| own.minus(&import(self, &form)));
                let gaps = [a?, b?];
                let side = if greater { Interval::at_least(0) } else { Interval::at_most(0) };
                gaps.iter().for_each(|gap| self.constrain(gap, side));
                self.either(gaps.map(|gap| smallvec![(gap, Interval::ZERO)]));
            }
            NonLinear::Between { above, below } => {
                for (forms, side) in [(above, Interval::at_least(0)), (below, Interval::at_most(0))] {
                    for form in forms {
                        let gap = own.minus(&import(self, &form))?;
                        self.defer(gap, side);
                    }
                }
            }
            NonLinear::Overflow { op, of, fits } => {
                let [a, b] = of.map(|form| import(self, &form));
                let result = match op {
                    BinaryOp::Add => a.plus(&b)?,
                    BinaryOp::Sub => a.minus(&b)?,
                    _ => self.multiply(&a, &b)?,
                };
                let sides = [(fits, 0)].into_iter().chain(beyond(fits).map(|side| (side, 1)));
                self.either(
                    sides.map(|(side, bit)| smallvec![(own.clone(), Interval::point(bit)), (result.clone(), side)]),
                );
            }
            NonLinear::Lookup(table, index) => {
                let index = import(self, &index);
                self.define_lookup(atom.var, table, index)?;
            }
        }
        Some(())
    }

    /// States that the variable of an atom has the value of `input`.
    pub fn bind(&mut self, atom: Atom, input: Value, site: Site) {
        let Term::Value(_, reading) = atom.term else { return };
        let own = Sum::variable(atom.var);
        // A bit that is already known is a condition on the input, and needs no case of its own.
        if let (1, Unsigned, (bounds, reasons)) =
            (self.analysis.function.values[input].width, reading, self.simplex.bounds(&own))
            && let Some(bit) = bounds.as_point()
        {
            self.reasons |= reasons;
            return self.assume_bit(input, bit != 0, site, atom.defined);
        }
        let sum = self.read(input, reading, site, atom.defined);
        self.relate(&own, &sum, Interval::ZERO);
    }

    fn note_congruence(&mut self, var: Var, scalar: Scalar) {
        let coset = scalar.congruence();
        if coset.modulus() > 1 {
            let (lo, hi) = coset.residues();
            self.congruences.push((var, coset.modulus(), Interval::new(lo, hi), self.reasons));
        }
    }

    /// The summary of a table (Masdupuy, ch. VII): how entries relate to indices, and to each other.
    fn define_lookup(&mut self, var: Var, table: Table, index: Sum<Var>) -> Option<()> {
        let (summary, own) = (&self.analysis.function.tables[table], Sum::variable(var));
        let relations =
            self.analysis.cache.tables.borrow_mut().entry(table).or_insert_with(|| summary.index_relations()).clone();
        for (slope, scalar) in relations {
            let rest = Sum::variable(self.name(&own.add_scaled(&index, -slope)?));
            if !self.simplex.bounds(&rest).0.leq(&scalar.interval()) {
                self.constrain(&rest, scalar.interval());
            }
            self.note_congruence(rest.terms()[0].0, scalar);
        }
        if let Some((last, entry)) = summary.sentinel() {
            let elsewhere = smallvec![(index.clone(), Interval::at_most(last - 1))];
            self.either([elsewhere, smallvec![(own.clone(), Interval::point(entry))]]);
        }
        let reasons = self.reasons;
        for (_, other_index, other, other_reasons) in
            self.lookups.clone().into_iter().filter(|lookup| lookup.0 == table)
        {
            let (indices, entries) = (index.minus(&other_index)?, own.minus(&Sum::variable(other))?);
            let same = smallvec![(indices.clone(), Interval::ZERO), (entries.clone(), Interval::ZERO)];
            let apart = if summary.is_injective() { entries } else { indices };
            self.reasons = reasons | other_reasons;
            self.either([same].into_iter().chain(beyond(Interval::ZERO).map(|side| smallvec![(apart.clone(), side)])));
        }
        self.lookups.push((table, index, var, reasons));
        Some(())
    }
}
