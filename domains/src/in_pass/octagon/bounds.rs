//! Exchange between a matrix and exact bounds on single literals, where `i128::MAX` is no bound.
//!
//! Unary constraints are edges to an extra node for zero, so one pass each way leaves a closed matrix closed, unless a
//! disequality then trims a bound.

use super::PackedOctagon;
use super::entry::{INFINITE, LIMIT, Layout, decode, encode};
use crate::Literal;

impl PackedOctagon {
    /// Shares bounds with a closed matrix, in both directions.
    pub(crate) fn exchange_bounds(&mut self, upper: &mut [i128]) {
        self.tighten_bounds(upper);
        self.adopt_bounds(upper);
    }

    /// Takes in bounds that it could not improve, and which are all that its constraints lack to be closed.
    pub(crate) fn adopt_bounds(&mut self, upper: &[i128]) {
        self.pivots = 0;
        self.tighten_entries(upper);
        self.empty |= Literal::all(self.variables).any(|a| self.entry(a, a) < 0);
        self.apply_disequalities();
    }

    fn tighten_bounds(&self, upper: &mut [i128]) {
        let layout = Layout::of(&self.entries);
        // A bound this far out says nothing, and any other can take an entry without overflow.
        let is_usable = |bound: i128| (-(1 << 126)..1 << 126).contains(&bound);
        for a in 0..upper.len() {
            let (mut own, negated) = (upper[a], Some(upper[a ^ 1]).filter(|&bound| is_usable(bound)));
            let row = &self.entries[layout.row(a)];
            for (entries, bounds) in row[..a & !1].as_chunks::<2>().0.iter().zip(upper.as_chunks_mut::<2>().0) {
                for side in [0, 1].into_iter().filter(|&side| entries[side] != INFINITE) {
                    let through = |bound: i128| bound.wrapping_add(entries[side].into());
                    if is_usable(bounds[side]) {
                        own = own.min(through(bounds[side]));
                    }
                    if let Some(negated) = negated {
                        bounds[side ^ 1] = bounds[side ^ 1].min(through(negated));
                    }
                }
            }
            upper[a] = decode(row[a ^ 1]).map_or(own, |twice| own.min(twice >> 1));
        }
    }

    fn tighten_entries(&mut self, upper: &[i128]) {
        let layout = Layout::of(&self.entries);
        // Beside a bound in the range of the entries, one that is twice as large is as good as infinite.
        let (least, most) = (-i128::from(LIMIT), 2 * i128::from(INFINITE));
        let mut negated = [0; 2 * Self::MAX_VARIABLES];
        (0..upper.len()).for_each(|b| negated[b ^ 1] = upper[b].clamp(least, most) as i32);
        for a in 0..upper.len() {
            let own = negated[a ^ 1];
            for (entry, &other) in self.entries[layout.row(a)].iter_mut().zip(&negated) {
                *entry = own.wrapping_add(other).max(-LIMIT).min(*entry);
            }
        }
        for a in (0..upper.len()).filter(|&a| upper[a] < least) {
            for b in (0..upper.len()).filter(|&b| upper[b] != i128::MAX) {
                let bound = encode(upper[a].saturating_add(upper[b])).min(self.entry(Literal(a), -Literal(b)));
                self.set_entry(Literal(a), -Literal(b), bound);
                self.set_entry(Literal(b), -Literal(a), bound);
            }
        }
    }
}
