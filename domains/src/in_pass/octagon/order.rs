//! The lattice of packed octagons (Miné's thesis, sections 4.4.1 and 4.6; Péron and Halbwachs, section 6).

use super::PackedOctagon;
use super::entry::{INFINITE, decode, differences, encode};
use super::pointwise::{Included, Join, SharedDisequalities};
use super::simd::Simd;
use crate::{Lattice, Literal, Thresholds};

impl PackedOctagon {
    #[inline]
    fn check_size(&self, other: &Self) {
        assert!(self.variables == other.variables, "the octagons have different numbers of variables");
    }

    /// Kept apart so that the usual join does not pay for room to close its sides in.
    #[inline(never)]
    fn join_after_closing(&self, other: &Self) -> Self {
        let (left, right) = (self.closed(), other.closed());
        if left.empty || right.empty {
            return if left.empty { right } else { left }.into_owned();
        }
        left.join(&right)
    }

    /// Adds the disequalities of `other`, and its bounds where `replace` accepts our entry.
    fn refined_by(&self, other: &Self, replace: impl Fn(i32) -> bool) -> Self {
        self.check_size(other);
        let mut result = self.clone();
        result.empty |= other.empty;
        for (a, b) in differences(self.variables) {
            let (ours, theirs) = (self.entry(a, b), other.entry(a, b));
            if theirs < ours && replace(ours) {
                result.assume_difference(a, b, theirs.into());
            }
        }
        other.disequalities().for_each(|(a, b)| result.assume_distinct(a, b));
        result
    }
}

/// Where a bound of `a - b` stops once it has moved up to `bound`.
fn threshold(a: Literal, b: Literal, bound: i128, thresholds: &Thresholds) -> Option<i128> {
    if a == -b {
        let half = bound >> 1;
        let stop =
            if a.sign() > 0 { thresholds.at_or_above(half) } else { thresholds.at_or_below(-half)?.checked_neg() };
        return stop?.checked_mul(2);
    }
    // Stopping at -1 and 0 keeps `a < b` and `a <= b`, which most proofs about indices rest on.
    let order = (bound <= 0).then_some(bound.max(-1));
    order.into_iter().chain(thresholds.at_or_above(bound)).min()
}

impl Lattice for PackedOctagon {
    fn is_bottom(&self) -> bool {
        self.closed().empty
    }

    fn leq(&self, other: &Self) -> bool {
        self.check_size(other);
        let this = self.closed();
        this.empty
            || !other.empty
                && Simd::widest().run(Included(&this.entries, &other.entries))
                && other.disequalities().all(|(a, b)| this.are_distinct(a, b))
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        self.check_size(other);
        if self.pivots | other.pivots != 0 || self.empty || other.empty {
            return self.join_after_closing(other);
        }
        Simd::widest().run(Join(self, other))
    }

    fn meet(&self, other: &Self) -> Self {
        let mut result = self.refined_by(other, |_| true);
        result.close();
        result
    }

    /// Neither `self` nor the result is closed: closure could bring back a bound that was given up, for ever
    /// (Miné's thesis, example 3.7.3).
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let next = next.closed();
        if self.empty || next.empty {
            return if self.empty { next.into_owned() } else { self.clone() };
        }
        self.check_size(&next);
        let mut result = self.clone();
        for (a, b) in differences(self.variables) {
            let theirs = next.entry(a, b);
            if theirs > self.entry(a, b) {
                let stop = decode(theirs).and_then(|bound| threshold(a, b, bound, thresholds));
                result.set_entry(a, b, stop.map_or(INFINITE, encode));
                result.pivots = u32::MAX;
            }
        }
        result.nonzero = Simd::widest().run(SharedDisequalities { sides: [self, &next], bounds: &result.entries });
        result
    }

    fn narrow(&self, next: &Self) -> Self {
        self.refined_by(&next.closed(), |ours| ours == INFINITE)
    }
}
