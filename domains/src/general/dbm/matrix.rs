//! The bounds of a zone or an octagon, and their closure (Miné's thesis, sections 3.3 and 4.3).
//!
//! One algorithm serves all four cases. Floyd-Warshall closes a zone. An octagon then halves each bound on `2x`,
//! rounding down over the integers, and pivots once more on the node for zero. That is the strong closure over the
//! rationals and the tight closure over the integers, in cubic time (Bagnara, Hill and Zaffanella, 2008).
//! Only the ends of edges that changed since the last closure need to be pivots, which makes it incremental.
//!
//! Mirrored edges have equal bounds, and over the integers every bound is an integer. Where bounds are rounded, each
//! is a double, and the mirror of an edge may be a rounding error apart from it.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use super::number::Number;
use super::shape::{Edge, Shape, ZERO, mirror, node_count, opposite};
use crate::weak::Numbers;

#[derive(Clone)]
pub(super) struct Matrix<S, N> {
    nodes: usize,
    /// Row by row; `None` is no bound.
    bounds: Vec<Option<Number>>,
    /// The nodes that the next closure must pivot on.
    pivots: BTreeSet<usize>,
    pub empty: bool,
    kind: PhantomData<(S, N)>,
}

impl<S: Shape, N: Numbers> Matrix<S, N> {
    pub(super) fn top(variables: usize) -> Self {
        Self::from_closed(variables, |(from, to)| (from == to).then_some(Number::ZERO))
    }

    /// The matrix with these bounds, which must be closed or else be marked with `reopen`.
    pub(super) fn from_closed(variables: usize, bound: impl FnMut(Edge) -> Option<Number>) -> Self {
        let nodes = node_count::<S>(variables);
        let bounds = all_edges(nodes).map(bound).map(|bound| Self::represented(bound?)).collect();
        Self { nodes, bounds, pivots: BTreeSet::new(), empty: false, kind: PhantomData }
    }

    /// The least bound that the matrix can hold and that is at least this one.
    #[inline]
    fn represented(bound: Number) -> Option<Number> {
        if N::ROUNDED { Number::float(bound.rounded_up()?) } else { Some(bound) }
    }

    pub(super) fn nodes(&self) -> usize {
        self.nodes
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> + use<S, N> {
        all_edges(self.nodes)
    }

    #[inline]
    pub(super) fn upper(&self, (from, to): Edge) -> Option<&Number> {
        self.bounds[from * self.nodes..][..self.nodes][to].as_ref()
    }

    pub(super) fn lower(&self, (from, to): Edge) -> Option<Number> {
        self.upper((to, from)).map(|bound| -bound)
    }

    /// The value of a difference, if its bounds meet.
    pub(super) fn constant(&self, edge: Edge) -> Option<&Number> {
        self.upper(edge).filter(|&upper| self.lower(edge).as_ref() == Some(upper))
    }

    /// Whether `value` is between the bounds of a difference.
    pub(super) fn admits(&self, edge: Edge, value: &Number) -> bool {
        self.upper(edge).is_none_or(|upper| value <= upper) && self.lower(edge).is_none_or(|lower| lower <= *value)
    }

    /// In a closed matrix, the bound that `edge` would get if the difference `face` were at its upper bound.
    pub(super) fn upper_on_face(&self, face: Edge, edge: Edge) -> Option<Number> {
        let weight = -self.upper(face)?;
        let added = [(face.1, face.0), mirror::<S>((face.1, face.0))];
        // A shortest path takes each of the added edges at most once.
        let shortest = |(from, to): Edge| {
            let through =
                |added: Edge, from: usize| Some(&(self.upper((from, added.0))? + &weight) + self.upper((added.1, to))?);
            let through_both =
                |first: Edge, second| Some(&(self.upper((from, first.0))? + &weight) + &through(second, first.1)?);
            let paths =
                [(added[0], added[1]), (added[1], added[0])].map(|(a, b)| [through(a, from), through_both(a, b)]);
            paths.into_iter().flatten().flatten().chain(self.upper((from, to)).cloned()).min()
        };
        let by_halves = || {
            Some((&shortest((edge.0, opposite::<S>(edge.0)?))? + &shortest((opposite::<S>(edge.1)?, edge.1))?).half())
        };
        shortest(edge).into_iter().chain(by_halves()).min()
    }

    /// Records that a difference is at most `bound`.
    pub(super) fn tighten(&mut self, edge: Edge, bound: Number) {
        let bound = if N::INTEGRAL { bound.floor() } else { bound };
        for edge in [edge, mirror::<S>(edge)] {
            if self.lower_to(edge, bound.clone()) {
                self.pivots.extend([edge.0, edge.1]);
            }
        }
    }

    /// Records that a difference is below the integer `value`.
    pub(super) fn tighten_below(&mut self, edge: Edge, value: &Number) {
        self.tighten(edge, value + &Number::Small(-1));
    }

    /// Asks for a full closure.
    pub(super) fn reopen(&mut self) {
        self.pivots.extend(0..self.nodes);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.empty || self.pivots.is_empty()
    }

    pub(super) fn close(&mut self) {
        if self.is_closed() {
            return;
        }
        for node in std::mem::take(&mut self.pivots) {
            self.pivot(node);
        }
        if S::SIGNED {
            for (node, negation) in (1..self.nodes).filter_map(|node| Some((node, opposite::<S>(node)?))) {
                let Some(half) = self.upper((node, negation)).map(Number::half) else { continue };
                let half = if N::INTEGRAL { half.floor() } else { half };
                self.lower_to((node, ZERO), half.clone());
                self.lower_to((ZERO, negation), half);
            }
            self.pivot(ZERO);
        }
    }

    /// Stops at the first negative cycle, around which bounds would otherwise grow exponentially.
    fn pivot(&mut self, via: usize) {
        if self.empty {
            return;
        }
        for from in 0..self.nodes {
            let Some(first) = self.upper((from, via)).cloned() else { continue };
            for to in 0..self.nodes {
                if let Some(path) = self.upper((via, to)).map(|second| first.sum_rounded_up(second)) {
                    self.lower_to((from, to), path);
                }
            }
        }
        self.empty = (0..self.nodes).any(|node| self.upper((node, node)).is_some_and(|cycle| cycle.is_negative()));
    }

    #[inline]
    fn lower_to(&mut self, edge: Edge, bound: Number) -> bool {
        let Some(bound) = Self::represented(bound) else { return false };
        let is_lower = self.upper(edge).is_none_or(|old| bound < *old);
        if is_lower {
            self.bounds[edge.0 * self.nodes + edge.1] = Some(bound);
        }
        is_lower
    }
}

fn all_edges(nodes: usize) -> impl Iterator<Item = Edge> {
    (0..nodes).flat_map(move |from| (0..nodes).map(move |to| (from, to)))
}
