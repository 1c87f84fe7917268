//! Disequalities and their normal form (Péron and Halbwachs, section 5), for any constants and for sums.
//!
//! The paper's three rules become:
//! 1. a value outside the bounds of a difference is excluded. It is answered on demand, and not stored;
//! 2. `a - b != c` and `b - d = k` give `a - d != c + k`;
//! 3. `a - b < c` and `b - d <= k` give `a - d < c + k`, where `<` is a bound with a hole on it.
//!
//! Over the integers a bound with a hole on it moves down by one instead, and closure does the work of rule 3.

use super::Dbm;
use super::number::Number;
use super::shape::{Edge, Shape, ZERO, canonical, is_doubled, mirror};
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
        if self.excludes(edge, &value) {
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

    /// Draws the consequences of the holes in a closed matrix. Bounds that move leave the matrix unclosed.
    pub(super) fn apply_holes(&mut self) {
        let mut pending: Vec<_> = self.all_holes().map(|(edge, value)| (edge, value.clone())).collect();
        // Equalities in an unclosed matrix may contradict each other, and would shift a hole round and round.
        while let Some((edge, value)) = pending.pop().filter(|_| !self.matrix.empty && self.matrix.is_closed()) {
            if self.matrix.constant(edge) == Some(&value) {
                self.matrix.empty = true;
            } else if self.matrix.admits(edge, &value) {
                for (edge, value) in [((edge.1, edge.0), -&value), (edge, value)] {
                    self.spread(edge, &value, &mut pending);
                    self.spread(mirror::<S>(edge), &value, &mut pending);
                }
            }
        }
    }

    /// Applies the rules to one hole, with the second node of its edge as the middle one.
    fn spread(&mut self, edge @ (from, via): Edge, value: &Number, pending: &mut Vec<(Edge, Number)>) {
        let is_on_bound = self.matrix.upper(edge) == Some(value);
        if is_on_bound && N::INTEGRAL {
            return self.matrix.tighten_below(edge, value);
        }
        for to in (0..self.matrix.nodes()).filter(|&to| to != from) {
            let step = if is_on_bound { self.matrix.upper((via, to)) } else { self.matrix.constant((via, to)) };
            if let Some(sum) = step.map(|step| value + step)
                && self.exclude((from, to), sum.clone())
            {
                pending.push(canonical_hole::<S>((from, to), sum));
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
