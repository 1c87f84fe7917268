//! Constraint matrices, their closure and their lattice (thesis, sections 5.2, 5.3.1, 5.3.2 and 5.3.4).
//!
//! Node 0 is the constant zero and node `v + 1` is variable `v`. Entry `(i, j)` holds `node j - node i`, and entry
//! `(j, i)` is its opposite. A matrix is closed unless it comes from widening or narrowing: closing their left
//! operand could undo the extrapolation for ever, so readers close a copy.

use std::borrow::Cow;

use super::Basis;
use crate::{Lattice, RationalInterval, Thresholds};

/// A conjunction of constraints `x in C` and `x - y in C` over the variables `0..n`.
///
/// It takes quadratic space. Meet takes cubic time, and the other operations on a closed matrix quadratic time.
/// A variable out of range, or operands with different numbers of variables, cause a panic.
#[derive(Clone, Debug)]
pub struct ConstraintMatrix<B> {
    nodes: usize,
    /// Row by row; empty if there is no point.
    entries: Vec<B>,
    closed: bool,
}

impl<B: Basis> ConstraintMatrix<B> {
    /// Every point over the variables `0..variables`.
    pub fn top(variables: usize) -> Self {
        let nodes = variables + 1;
        let (zero, any) = (B::enclose(&RationalInterval::closed(0, 0)), B::enclose(&RationalInterval::TOP));
        let entries = (0..nodes * nodes).map(|at| if at / nodes == at % nodes { &zero } else { &any }.clone());
        Self { nodes, entries: entries.collect(), closed: true }
    }

    /// No point.
    pub fn bottom(variables: usize) -> Self {
        Self { nodes: variables + 1, entries: Vec::new(), closed: true }
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.nodes - 1
    }

    /// The values of `x`.
    pub fn value(&self, x: usize) -> B {
        self.closure().entry(0, self.node(x))
    }

    /// The values of `x - y`.
    pub fn difference(&self, x: usize, y: usize) -> B {
        self.closure().entry(self.node(y), self.node(x))
    }

    /// Keeps the points where `x` is in `values`.
    pub fn constrain_value(&mut self, x: usize, values: &B) {
        self.constrain(0, self.node(x), values);
    }

    /// Keeps the points where `x - y` is in `values`.
    pub fn constrain_difference(&mut self, x: usize, y: usize, values: &B) {
        self.constrain(self.node(y), self.node(x), values);
    }

    /// Gives `x` any value.
    pub fn forget(&mut self, x: usize) {
        let any = B::enclose(&RationalInterval::TOP);
        self.close();
        self.replace(self.node(x), vec![any; self.nodes]);
    }

    pub(super) fn node(&self, variable: usize) -> usize {
        assert!(variable < self.variables(), "variable {variable} of a matrix over {} variables", self.variables());
        variable + 1
    }

    pub(super) fn entry(&self, i: usize, j: usize) -> B {
        self.entries.get(i * self.nodes + j).cloned().unwrap_or_else(|| B::enclose(&RationalInterval::BOTTOM))
    }

    fn set(&mut self, i: usize, j: usize, values: B) {
        if values.is_bottom() {
            self.entries.clear();
        } else if !self.entries.is_empty() {
            self.entries[j * self.nodes + i] = values.opposite();
            self.entries[i * self.nodes + j] = values;
        }
    }

    /// Refines `(i, j)` by the path through `k`.
    fn relax(&mut self, i: usize, k: usize, j: usize) {
        if !self.entries.is_empty() {
            let at = |i: usize, j: usize| &self.entries[i * self.nodes + j];
            self.set(i, j, at(i, j).meet(&at(i, k).plus(at(k, j))));
        }
    }

    /// One step of Floyd and Warshall's algorithm (definition 5.2.7).
    fn pivot(&mut self, k: usize) {
        for i in (0..self.nodes).filter(|&i| i != k) {
            for j in (i + 1..self.nodes).filter(|&j| j != k) {
                self.relax(i, k, j);
            }
        }
    }

    pub(super) fn close(&mut self) {
        if !std::mem::replace(&mut self.closed, true) {
            (0..self.nodes).for_each(|k| self.pivot(k));
        }
    }

    pub(super) fn closure(&self) -> Cow<'_, Self> {
        let mut matrix = Cow::Borrowed(self);
        if !self.closed {
            matrix.to_mut().close();
        }
        matrix
    }

    /// Adds `node j - node i in values`. Every path that gains goes through both nodes.
    pub(super) fn constrain(&mut self, i: usize, j: usize, values: &B) {
        self.close();
        if !self.entry(i, j).leq(values) {
            self.set(i, j, self.entry(i, j).meet(values));
            self.pivot(i);
            self.pivot(j);
        }
    }

    /// Replaces the constraints on `node` in a closed matrix with `node - i in column[i]`, and closes it again
    /// (definition 5.2.8).
    pub(super) fn replace(&mut self, node: usize, column: Vec<B>) {
        let others = (0..self.nodes).filter(|&i| i != node);
        for (i, values) in column.into_iter().enumerate().filter(|&(i, _)| i != node) {
            self.set(i, node, values);
        }
        for k in others.clone() {
            others.clone().for_each(|i| self.relax(i, k, node));
        }
        self.pivot(node);
    }

    /// Combines two matrices that are not known to be empty, entry by entry.
    fn zip(&self, other: &Self, closed: bool, combine: impl Fn(&B, &B) -> B) -> Self {
        assert_eq!(self.nodes, other.nodes, "matrices over different variables");
        let mut result = Self { closed, ..self.clone() };
        for i in 0..self.nodes {
            for j in i + 1..self.nodes {
                result.set(i, j, combine(&self.entry(i, j), &other.entry(i, j)));
            }
        }
        result
    }
}

impl<B: Basis> Lattice for ConstraintMatrix<B> {
    fn is_bottom(&self) -> bool {
        self.closure().entries.is_empty()
    }

    fn leq(&self, other: &Self) -> bool {
        assert_eq!(self.nodes, other.nodes, "matrices over different variables");
        let ours = self.closure();
        ours.entries.is_empty()
            || (!other.entries.is_empty() && ours.entries.iter().zip(&other.entries).all(|(a, b)| a.leq(b)))
    }

    fn join(&self, other: &Self) -> Self {
        let (ours, theirs) = (self.closure(), other.closure());
        if ours.is_bottom() { theirs.into_owned() } else { ours.zip(&theirs, true, B::join) }
    }

    fn meet(&self, other: &Self) -> Self {
        let mut result = self.zip(other, false, B::meet);
        result.close();
        result
    }

    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        if self.entries.is_empty() {
            return next.clone();
        }
        self.zip(&next.closure(), false, |old, new| old.widen(new, thresholds))
    }

    fn narrow(&self, next: &Self) -> Self {
        self.zip(&next.closure(), false, B::narrow)
    }
}
