//! Symbolic constant propagation beside a numerical domain (thesis, section 6.3).
//!
//! A variable may have a definition: an expression that it equals now. Definitions form no cycle. Only
//! deterministic ones that mention a variable are kept, since substituting others loses precision (section 6.3.4).

use std::collections::BTreeMap;

use super::linearise::Linearised;
use super::{Expr, LinearDomain, LinearForm, RationalInterval, Strategy};
use crate::tuning::MAX_EXPRESSION_SIZE;
use crate::{Lattice, Thresholds};

/// A numerical domain that takes any expression, and remembers assignments to simplify later ones.
///
/// Each expression is used twice, as written and with all definitions substituted, because either may be the
/// more precise.
#[derive(Clone, Debug)]
pub struct Symbolic<D> {
    numeric: D,
    definitions: BTreeMap<usize, Expr>,
    strategy: Strategy,
}

impl<D: LinearDomain> Symbolic<D> {
    /// The points of `numeric`, with no definitions.
    pub fn new(numeric: D) -> Self {
        Self::with_strategy(numeric, Strategy::default())
    }

    /// Like [`new`](Self::new), with a choice of how products are linearised.
    pub fn with_strategy(numeric: D, strategy: Strategy) -> Self {
        Self { numeric, definitions: BTreeMap::new(), strategy }
    }

    /// What is known apart from the definitions.
    pub fn numeric(&self) -> &D {
        &self.numeric
    }

    /// Gives `variable` a value of `expr`.
    pub fn assign(&mut self, variable: usize, expr: &Expr) {
        let assigned = |expr: &Expr| {
            let mut numeric = self.numeric.clone();
            let Linearised { form, values } = expr.linearised(self.strategy, |x| self.numeric.range(x));
            numeric.assign(variable, &form);
            if !numeric.range(variable).leq(&values) {
                let excess = LinearForm::variable(variable) - values.into();
                numeric.assume_nonpositive(&excess);
                numeric.assume_nonpositive(&-excess);
            }
            numeric
        };
        let plain = assigned(expr);
        self.numeric = match self.expand(expr) {
            Some(expanded) => plain.meet(&assigned(&expanded)),
            None => plain,
        };

        // Whatever speaks of the old value must now do so through the old definition (definition 6.3.6).
        let old = self.definitions.remove(&variable);
        if expr.is_deterministic() && expr.variables().next().is_some() {
            self.definitions.insert(variable, expr.clone());
        }
        self.definitions.retain(|_, definition| {
            if definition.variables().any(|x| x == variable) {
                let Some(old) = &old else { return false };
                *definition = definition.substitute(|x| (x == variable).then_some(old));
            }
            definition.size() <= MAX_EXPRESSION_SIZE
        });
    }

    /// Gives `variable` any value.
    pub fn forget(&mut self, variable: usize) {
        self.assign(variable, &RationalInterval::TOP.into());
    }

    /// Keeps the points where some value of `expr` is at most zero.
    pub fn assume_nonpositive(&mut self, expr: &Expr) {
        for expr in [Some(expr), self.expand(expr).as_ref()].into_iter().flatten() {
            let form = expr.linearise(self.strategy, |x| self.numeric.range(x));
            self.numeric.assume_nonpositive(&form);
        }
    }

    /// `expr` with definitions substituted as far as its size allows, if any applies.
    fn expand(&self, expr: &Expr) -> Option<Expr> {
        let step = |expr: &Expr| {
            let applies =
                expr.size() <= MAX_EXPRESSION_SIZE && expr.variables().any(|x| self.definitions.contains_key(&x));
            applies
                .then(|| expr.substitute(|x| self.definitions.get(&x)))
                .filter(|next| next.size() <= MAX_EXPRESSION_SIZE)
        };
        std::iter::successors(step(expr), step).last()
    }

    /// `numeric` with the definitions that hold on both sides.
    fn merged(&self, other: &Self, numeric: D) -> Self {
        let mut definitions = if self.is_bottom() { other } else { self }.definitions.clone();
        if !other.is_bottom() {
            definitions.retain(|variable, definition| other.definitions.get(variable) == Some(definition));
        }
        Self { numeric, definitions, strategy: self.strategy }
    }

    /// `numeric` with the definitions of `self` alone: a mixture of two sets could have a cycle.
    fn refined(&self, numeric: D) -> Self {
        Self { numeric, definitions: self.definitions.clone(), strategy: self.strategy }
    }
}

impl<D: LinearDomain> Lattice for Symbolic<D> {
    fn is_bottom(&self) -> bool {
        self.numeric.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        let shared = |(variable, definition)| self.definitions.get(variable) == Some(definition);
        self.is_bottom() || (self.numeric.leq(&other.numeric) && other.definitions.iter().all(shared))
    }

    fn join(&self, other: &Self) -> Self {
        self.merged(other, self.numeric.join(&other.numeric))
    }

    fn meet(&self, other: &Self) -> Self {
        self.refined(self.numeric.meet(&other.numeric))
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.merged(next, self.numeric.widen(&next.numeric, thresholds))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.refined(self.numeric.narrow(&next.numeric))
    }
}
