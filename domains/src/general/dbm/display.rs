//! A matrix as text: the constraints of its normal form, without those that unary bounds imply.

use std::collections::BTreeSet;
use std::fmt;

use super::Dbm;
use super::number::Number;
use super::shape::{Edge, Shape, ZERO, summands};
use crate::Literal;
use crate::weak::Numbers;

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    fn informative_upper(&self, edge @ (from, to): Edge) -> Option<Number> {
        let through_zero = self.matrix.upper((from, ZERO)).zip(self.matrix.upper((ZERO, to))).map(|(a, b)| a + b);
        self.matrix
            .upper(edge)
            .filter(|&bound| from == ZERO || to == ZERO || through_zero.as_ref() != Some(bound))
            .cloned()
    }

    fn describe(&self, edge: Edge, constraints: &mut Vec<String>) {
        let mut literals: Vec<Literal> = summands::<S>(edge).collect();
        literals.sort_unstable();
        let sign = literals[0].sign();
        let edge = if sign > 0 { edge } else { (edge.1, edge.0) };
        let mut sum = format!("x{}", literals[0].variable());
        if let Some(second) = literals.get(1) {
            sum += &format!(" {} x{}", if second.sign() == sign { '+' } else { '-' }, second.variable());
        }
        match (self.informative_upper((edge.1, edge.0)).map(|bound| -&bound), self.informative_upper(edge)) {
            (Some(lo), Some(hi)) if lo == hi => constraints.push(format!("{sum} = {lo}")),
            (Some(lo), Some(hi)) => constraints.push(format!("{lo} <= {sum} <= {hi}")),
            (Some(lo), None) => constraints.push(format!("{sum} >= {lo}")),
            (None, Some(hi)) => constraints.push(format!("{sum} <= {hi}")),
            (None, None) => {}
        }
        let holes: BTreeSet<_> = self.holes_of(edge).collect();
        constraints.extend(holes.into_iter().map(|value| format!("{sum} != {value}")));
    }
}

impl<S: Shape, N: Numbers, const HOLES: usize> fmt::Display for Dbm<S, N, HOLES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let this = self.closed();
        if this.matrix.empty {
            return write!(f, "empty");
        }
        let mut constraints = Vec::new();
        this.distinct_edges().for_each(|edge| this.describe(edge, &mut constraints));
        if constraints.is_empty() { write!(f, "any") } else { write!(f, "{}", constraints.join(", ")) }
    }
}

impl<S: Shape, N: Numbers, const HOLES: usize> fmt::Debug for Dbm<S, N, HOLES> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
