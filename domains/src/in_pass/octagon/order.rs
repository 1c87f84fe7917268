//! The lattice of packed octagons (Miné's thesis, sections 4.4.1 and 4.6; Péron and Halbwachs, section 6).

use bitvec::vec::BitVec;

use super::PackedOctagon;
use super::entry::{INFINITE, decode, differences, encode};
use super::pointwise::{Included, Join, KeepDisequalities};
use super::simd::Simd;
use crate::{Lattice, Literal, Thresholds};

impl PackedOctagon {
    /// The same bounds without the disequalities, ready to be combined with those of `other`.
    fn bounds_to_combine_with(&self, other: &Self) -> Self {
        assert_eq!(self.variables, other.variables, "the octagons have different numbers of variables");
        Self { entries: self.entries.clone(), nonzero: BitVec::new(), ..*self }
    }

    /// Adds the disequalities of `other`, and its bounds where `replace` accepts our entry.
    fn refined_by(&self, other: &Self, replace: impl Fn(i32) -> bool) -> Self {
        assert_eq!(self.variables, other.variables, "the octagons have different numbers of variables");
        let mut result = self.clone();
        result.empty |= other.empty;
        for ((a, b), (&ours, &theirs)) in differences(self.variables).zip(self.entries.iter().zip(&other.entries)) {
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
        assert_eq!(self.variables, other.variables, "the octagons have different numbers of variables");
        let this = self.closed();
        this.empty
            || !other.empty
                && Simd::widest().run(Included(&this.entries, &other.entries))
                && other.disequalities().all(|(a, b)| this.are_distinct(a, b))
    }

    fn join(&self, other: &Self) -> Self {
        let (left, right) = (self.closed(), other.closed());
        if left.empty || right.empty {
            return if left.empty { right } else { left }.into_owned();
        }
        let mut result = left.bounds_to_combine_with(&right);
        let simd = Simd::widest();
        simd.run(Join(&mut result.entries, &right.entries));
        simd.run(KeepDisequalities { result: &mut result, sides: [&left, &right] });
        result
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
        let mut result = self.bounds_to_combine_with(&next);
        for ((a, b), (ours, &theirs)) in differences(self.variables).zip(result.entries.iter_mut().zip(&next.entries)) {
            if theirs > *ours {
                *ours = decode(theirs).and_then(|bound| threshold(a, b, bound, thresholds)).map_or(INFINITE, encode);
                result.pivots = u32::MAX;
            }
        }
        Simd::widest().run(KeepDisequalities { result: &mut result, sides: [self, &next] });
        result
    }

    fn narrow(&self, next: &Self) -> Self {
        self.refined_by(&next.closed(), |ours| ours == INFINITE)
    }
}
