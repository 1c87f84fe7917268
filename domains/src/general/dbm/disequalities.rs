//! Disequalities and their normal form (Péron and Halbwachs, section 5), for any constants and for sums.
//!
//! The paper's three rules become:
//! 1. a value outside the bounds of a difference is excluded. It is answered on demand, and not stored;
//! 2. `a - b != c` and `b - d = k` give `a - d != c + k`;
//! 3. a bound is not attained if attaining it would force some difference into a hole.
//!
//! The third is wider than the paper's, which misses that `x <= a <= z`, `x <= b <= z` and `a != b` give `x != z`.
//! It takes quadratic time for each hole. Over the integers, a bound that is not attained moves down by one.

use super::Dbm;
use super::number::Number;
use super::shape::{Edge, Shape, ZERO, canonical, is_doubled, opposite};
use crate::weak::Numbers;

/// The canonical edge of a difference, and the value that it has when the difference has `value`.
fn canonical_hole<S: Shape>(edge: Edge, value: Number) -> (Edge, Number) {
    let (edge, value) = if is_doubled::<S>(edge) { ((edge.0, ZERO), value.half()) } else { (edge, value) };
    let (edge, negated) = canonical::<S>(edge);
    (edge, if negated { -&value } else { value })
}

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    /// Whether a recorded bound or hole keeps a difference from `value`.
    pub(super) fn excludes(&self, edge: Edge, value: &Number) -> bool {
        let (edge, value) = canonical_hole::<S>(edge, value.clone());
        (N::INTEGRAL && !value.is_integer())
            || !self.matrix.admits(edge, &value)
            || self.holes.get(&edge).is_some_and(|holes| holes.contains(&value))
    }

    /// Records that a difference is not `value`, and tells whether that is news.
    pub(super) fn exclude(&mut self, edge: Edge, value: Number) -> bool {
        // The rules for holes rely on an exact closure.
        if N::ROUNDED || self.excludes(edge, &value) {
            return false;
        }
        let (edge, value) = canonical_hole::<S>(edge, value);
        self.holes.entry(edge).or_default().insert(value)
    }

    /// The recorded holes of a difference.
    pub(super) fn holes_of(&self, edge: Edge) -> impl Iterator<Item = Number> {
        let doubled = is_doubled::<S>(edge);
        let (edge, negated) = canonical::<S>(if doubled { (edge.0, ZERO) } else { edge });
        let values = self.holes.get(&edge).into_iter().flatten();
        let values = values.map(move |value| if negated { -value } else { value.clone() });
        values.map(move |value| if doubled { &value + &value } else { value })
    }

    pub(super) fn all_holes(&self) -> impl Iterator<Item = (Edge, &Number)> {
        self.holes.iter().flat_map(|(&edge, values)| values.iter().map(move |value| (edge, value)))
    }

    /// Draws the consequences of the holes in a closed matrix. A bound that moves leaves the matrix unclosed.
    pub(super) fn apply_holes(&mut self) {
        let recorded: Vec<_> = self.all_holes().map(|(edge, value)| (edge, value.clone())).collect();
        for (edge, value) in recorded {
            // The rules rely on closure: contradictory equalities would shift a hole round and round.
            if self.matrix.empty || !self.matrix.is_closed() {
                return;
            }
            if self.matrix.constant(edge) == Some(&value) {
                self.matrix.empty = true;
            } else if self.matrix.admits(edge, &value) {
                self.carry_along_equalities(edge, value.clone());
                self.open_forcing_bounds(edge, &value);
            }
        }
    }

    /// Rule 2, at both ends of the edge.
    fn carry_along_equalities(&mut self, edge: Edge, value: Number) {
        let mut pending = vec![(edge, value)];
        while let Some((edge, value)) = pending.pop() {
            for ((from, via), value) in [((edge.1, edge.0), -&value), (edge, value)] {
                // A hole of `x` is also one of `x - (-x)`, whose ends have other equals.
                if let Some(negation) = opposite::<S>(from).filter(|_| via == ZERO) {
                    pending.push(((from, negation), &value + &value));
                }
                for to in (0..self.matrix.nodes()).filter(|&to| to != from) {
                    if let Some(sum) = self.matrix.constant((via, to)).map(|step| &value + step)
                        && self.exclude((from, to), sum.clone())
                    {
                        pending.extend([((from, to), sum.clone()), canonical_hole::<S>((from, to), sum)]);
                    }
                }
            }
        }
    }

    /// Rule 3.
    fn open_forcing_bounds(&mut self, hole: Edge, value: &Number) {
        let negated = -value;
        let forces = |edge: Edge| {
            self.matrix.upper_on_face(edge, hole).as_ref() == Some(value)
                && self.matrix.upper_on_face(edge, (hole.1, hole.0)).as_ref() == Some(&negated)
        };
        let edges = self.distinct_edges().flat_map(|edge| [edge, (edge.1, edge.0)]);
        let bounds = edges.filter_map(|edge| Some((edge, self.matrix.upper(edge)?.clone())));
        for (edge, bound) in bounds.filter(|&(edge, _)| forces(edge)).collect::<Vec<_>>() {
            if N::INTEGRAL {
                self.matrix.tighten_below(edge, &bound);
            } else {
                self.exclude(edge, bound);
            }
        }
    }

    /// Drops the holes that are out of bounds, and then all but those nearest to zero.
    pub(super) fn drop_surplus_holes(&mut self) {
        self.holes.retain(|&edge, holes| {
            holes.retain(|value| self.matrix.admits(edge, value));
            if holes.len() > HOLES {
                let mut nearest: Vec<_> = std::mem::take(holes).into_iter().collect();
                nearest.sort_by_cached_key(Number::magnitude);
                holes.extend(nearest.into_iter().take(HOLES));
            }
            !holes.is_empty()
        });
    }
}
