//! The potential graphs of zones and of octagons (Miné's thesis, sections 3.2 and 4.2).
//!
//! Node 0 is the constant zero in both. The other nodes are the variables of a zone, or the literals of an octagon.

use std::fmt::Debug;

use crate::Literal;

/// Which pairs of variables a matrix relates: [`Differences`] or [`SumsAndDifferences`].
pub trait Shape: Clone + Debug + Eq {
    /// Whether the negation of a variable has a node, so that sums can be bounded.
    const SIGNED: bool;
}

/// Bounds on `x` and `x - y`: zones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Differences {}

/// Bounds on `x`, `x - y` and `x + y`: octagons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SumsAndDifferences {}

impl Shape for Differences {
    const SIGNED: bool = false;
}

impl Shape for SumsAndDifferences {
    const SIGNED: bool = true;
}

/// Two nodes, which stand for the first minus the second.
pub(super) type Edge = (usize, usize);

pub(super) const ZERO: usize = 0;

pub(super) fn node_count<S: Shape>(variables: usize) -> usize {
    1 + if S::SIGNED { 2 * variables } else { variables }
}

/// What a node stands for; `None` is zero.
pub(super) fn literal<S: Shape>(node: usize) -> Option<Literal> {
    node.checked_sub(1).map(if S::SIGNED { Literal } else { Literal::plus })
}

/// The node of a literal or of zero, if the shape has one.
pub(super) fn node<S: Shape>(literal: Option<Literal>) -> Option<usize> {
    match literal {
        None => Some(ZERO),
        Some(literal) if S::SIGNED => Some(1 + literal.0),
        Some(literal) => (literal.sign() > 0).then_some(1 + literal.variable()),
    }
}

/// The node of the negation, if the shape has one.
pub(super) fn opposite<S: Shape>(of: usize) -> Option<usize> {
    node::<S>(literal::<S>(of).map(|literal| -literal))
}

/// The other edge that stands for the same difference, or the edge itself if there is no other.
pub(super) fn mirror<S: Shape>((from, to): Edge) -> Edge {
    opposite::<S>(to).zip(opposite::<S>(from)).unwrap_or((from, to))
}

/// Whether an edge stands for twice a literal.
pub(super) fn is_doubled<S: Shape>((from, to): Edge) -> bool {
    from != ZERO && opposite::<S>(from) == Some(to)
}

/// The edge for `a + b`, or for `a` alone, if the shape has one.
pub(super) fn edge_of_sum<S: Shape>(a: Literal, b: Option<Literal>) -> Option<Edge> {
    let forwards = node::<S>(Some(a)).zip(node::<S>(b.map(|b| -b)));
    forwards.or_else(|| node::<S>(b).zip(node::<S>(Some(-a))))
}

/// The literals that an edge adds up.
pub(super) fn summands<S: Shape>((from, to): Edge) -> impl Iterator<Item = Literal> {
    literal::<S>(from).into_iter().chain(literal::<S>(to).map(|literal| -literal))
}

/// The least of the edges that stand for a difference or for its negation, and whether it is the negation.
pub(super) fn canonical<S: Shape>(edge: Edge) -> (Edge, bool) {
    let reverse = (edge.1, edge.0);
    (edge.min(mirror::<S>(edge)), false).min((reverse.min(mirror::<S>(reverse)), true))
}
