//! Comparison, join, meet and widening of trapezoid congruences (Masdupuy's thesis, V.3.4 and VI.2).

use super::{Equation, TrapezoidCongruence, dense, solve};
use crate::{AffineLattice, IntervalCongruence, Lattice, Thresholds};

impl Lattice for TrapezoidCongruence {
    fn is_bottom(&self) -> bool {
        self.thin.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.is_bottom() || (!other.is_bottom() && other.equations.iter().all(|equation| self.entails(equation)))
    }

    /// Definition 104. The forms of the operands give the homothetic join. The congruence-like join has
    /// the forms of the lattice that the operands' periods and the step from one to the other generate.
    fn join(&self, other: &Self) -> Self {
        let dimension = self.dimension();
        assert_eq!(dimension, other.dimension(), "operands differ in dimension");
        if other.leq(self) {
            return self.clone();
        }
        if self.leq(other) {
            return other.clone();
        }
        let hulls = [self.thin.join(&other.thin), self.corners().join(&other.corners())];
        let discovered = hulls.iter().flat_map(AffineLattice::constraints).map(|form| dense(dimension, &form.terms));
        let proposals = self.forms().chain(other.forms()).chain(discovered);
        Self::cast(dimension, proposals, |form| self.evaluate(form).join(&other.evaluate(form)))
    }

    /// Tests each equation of `other`. For operands of one shape, this is the homothetic meet (definition 105).
    fn meet(&self, other: &Self) -> Self {
        assert_eq!(self.dimension(), other.dimension(), "operands differ in dimension");
        if other.leq(self) {
            return other.clone();
        }
        let mut result = self.clone();
        other.equations.iter().for_each(|equation| result.restrict(equation.clone()));
        result
    }

    /// Definition 108. The shape may change only as it loses a bounded form or an equality, and is
    /// otherwise kept while the values of each form are widened.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let joined = self.join(next);
        if self.is_bottom() || joined.rigidity() < self.rigidity() {
            return joined;
        }
        self.map_values(|equation| match next.entails(equation) {
            true => equation.values.clone(),
            false => equation.values.widen(&next.evaluate(&equation.form), thresholds),
        })
    }

    /// Narrows the values of each form, and takes the equations of `next` that are independent.
    fn narrow(&self, next: &Self) -> Self {
        if self.is_bottom() || next.is_bottom() {
            return Self::bottom(self.dimension());
        }
        let narrowed = self.map_values(|equation| equation.values.narrow(&next.evaluate(&equation.form)));
        if narrowed.is_bottom() {
            return narrowed;
        }
        let mut basis = narrowed.basis;
        let new = next.equations.iter().filter(|equation| basis.add(&equation.form)).cloned();
        Self::select(self.dimension(), narrowed.equations.into_iter().chain(new))
    }
}

impl TrapezoidCongruence {
    pub(super) fn entails(&self, Equation { form, values }: &Equation) -> bool {
        self.along_axes(form).leq(values) || self.evaluate(form).leq(values)
    }

    /// The lattice of one corner of each copy of the trapezoid, where that corner is an integer point.
    fn corners(&self) -> AffineLattice {
        Some(solve(self.dimension(), self.equations.iter())).filter(|all| !all.is_bottom()).unwrap_or(self.thin.clone())
    }

    /// The numbers of bounded forms and of equalities.
    fn rigidity(&self) -> (usize, usize) {
        let bounded = || self.equations.iter().filter(|equation| equation.is_bounded());
        (bounded().count(), bounded().filter(|equation| equation.is_thin()).count())
    }

    fn map_values(&self, values: impl Fn(&Equation) -> IntervalCongruence) -> Self {
        let equations = self.equations.iter().map(|old| Equation { form: old.form.clone(), values: values(old) });
        Self::select(self.dimension(), equations)
    }
}
