//! Inclusion, join, meet, widening and narrowing (Miné's thesis, sections 3.4, 3.7 and 4.4; Péron and Halbwachs,
//! section 6).

use super::Dbm;
use super::matrix::Matrix;
use super::number::Number;
use super::shape::{Edge, Shape, ZERO, is_doubled, summands};
use crate::weak::Numbers;
use crate::{Lattice, Thresholds};

fn is_at_most(ours: Option<&Number>, theirs: Option<&Number>) -> bool {
    theirs.is_none_or(|theirs| ours.is_some_and(|ours| ours <= theirs))
}

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    fn check_size(&self, other: &Self) {
        assert_eq!(self.variables, other.variables, "the matrices have different numbers of variables");
    }

    /// Whether each recorded constraint of `other` follows from a recorded constraint of `self`.
    fn implies_each_of(&self, other: &Self) -> bool {
        self.matrix.empty
            || !other.matrix.empty
                && self.matrix.edges().all(|edge| is_at_most(self.matrix.upper(edge), other.matrix.upper(edge)))
                && other.all_holes().all(|(edge, value)| self.excludes(edge, value))
    }

    /// The given bounds, with the holes that both sides have. The paper's text has "either" here, which is unsound.
    fn with_common_holes(&self, other: &Self, bound: impl FnMut(Edge) -> Option<Number>) -> Self {
        let mut result = Self::with_matrix(self.variables, Matrix::from_closed(self.variables, bound));
        for edge in self.distinct_edges().filter(|_| HOLES > 0) {
            let recorded = self.holes_of(edge).chain(other.holes_of(edge));
            let gaps = self.gap_below(other, edge).chain(other.gap_below(self, edge));
            for value in recorded.chain(gaps).chain([Number::ZERO]) {
                if self.excludes(edge, &value) && other.excludes(edge, &value) {
                    result.exclude(edge, value);
                }
            }
        }
        result.drop_surplus_holes();
        result
    }

    /// The integers above our values of a difference and below those of `other`, if they are few enough to keep.
    fn gap_below(&self, other: &Self, edge: Edge) -> impl Iterator<Item = Number> {
        let ends = self.matrix.upper(edge).zip(other.matrix.lower(edge)).filter(|_| N::INTEGRAL);
        let narrow = ends.filter(|(top, bottom)| *bottom <= *top + &Number::from(HOLES as i128 + 1));
        narrow.into_iter().flat_map(|(top, bottom)| {
            (1..).map(move |step| top + &Number::Small(step)).take_while(move |value| *value < bottom)
        })
    }

    /// Where the bound of an edge stops once it has moved up to `bound`.
    fn threshold(edge: Edge, bound: &Number, thresholds: &Thresholds) -> Option<Number> {
        let doubled = is_doubled::<S>(edge);
        let least = if doubled { bound.half() } else { bound.clone() }.ceiling()?;
        let is_unary = doubled || edge.0 == ZERO || edge.1 == ZERO;
        let stop = if is_unary && summands::<S>(edge).all(|literal| literal.sign() < 0) {
            thresholds.at_or_below(least.checked_neg()?).and_then(i128::checked_neg)
        } else {
            thresholds.at_or_above(least)
        };
        // Over the integers a strict order is a bound of -1, and must not be lost when it weakens to 0.
        let order = (HOLES > 0 && N::INTEGRAL && least <= 0).then_some(least.max(-1));
        let stop = Number::from(stop.into_iter().chain(order).min()?);
        Some(if doubled { &stop + &stop } else { stop })
    }

    /// Adds the bounds of `other` on the edges that `accept` picks.
    fn with_bounds_of(&self, other: &Self, accept: impl Fn(Edge) -> bool) -> Self {
        self.check_size(other);
        let mut result = Self { is_normal: false, ..self.clone() };
        result.matrix.empty |= other.matrix.empty;
        for edge in self.matrix.edges().filter(|&edge| accept(edge)) {
            if let Some(bound) = other.matrix.upper(edge) {
                result.matrix.tighten(edge, bound.clone());
            }
        }
        result
    }
}

impl<S: Shape, N: Numbers, const HOLES: usize> Lattice for Dbm<S, N, HOLES> {
    fn is_bottom(&self) -> bool {
        self.closed().matrix.empty
    }

    fn leq(&self, other: &Self) -> bool {
        self.check_size(other);
        // Closure may drop a hole in favour of a derived one, so the recorded constraints get the first try.
        self.implies_each_of(other) || !self.is_normal && self.closed().implies_each_of(other)
    }

    /// Without holes, the smallest element that holds both.
    fn join(&self, other: &Self) -> Self {
        self.check_size(other);
        let (left, right) = (self.closed(), other.closed());
        if left.matrix.empty || right.matrix.empty {
            return if left.matrix.empty { right } else { left }.into_owned();
        }
        left.with_common_holes(&right, |edge| Some(left.matrix.upper(edge)?.max(right.matrix.upper(edge)?).clone()))
    }

    /// Exact, unless a difference gets more holes than it can keep.
    fn meet(&self, other: &Self) -> Self {
        let mut result = self.with_bounds_of(other, |_| true);
        for (edge, value) in other.all_holes() {
            result.exclude(edge, value.clone());
        }
        result.close();
        result
    }

    /// Neither `self` nor the result is closed: closure could bring back a bound that was given up, for ever
    /// (Miné's thesis, example 3.7.3).
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        self.check_size(next);
        let next = next.closed();
        if self.matrix.empty || next.matrix.empty {
            return if self.matrix.empty { next.into_owned() } else { self.clone() };
        }
        let mut result = self.with_common_holes(&next, |edge| {
            let (old, new) = (self.matrix.upper(edge)?, next.matrix.upper(edge)?);
            if new <= old { Some(old.clone()) } else { Self::threshold(edge, new, thresholds) }
        });
        result.matrix.reopen();
        Self { is_normal: false, ..result }
    }

    /// Takes from `next` the bounds that are missing, and the holes that there is room for.
    fn narrow(&self, next: &Self) -> Self {
        let next = next.closed();
        let mut result = self.with_bounds_of(&next, |edge| self.matrix.upper(edge).is_none());
        for (edge, value) in next.all_holes() {
            if result.holes_of(edge).count() < HOLES {
                result.exclude(edge, value.clone());
            }
        }
        result
    }
}
