//! Comparison, join, meet and widening of interval congruences (Masdupuy's thesis, III.3.2 and IV.2).

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::periodic::{Periodic, Progression};
use super::{IntervalCongruence, NormalForm, common_measure};
use crate::tuning::MAX_WIDENED_RESIDUES;
use crate::{Lattice, Rational, Thresholds};

impl Lattice for IntervalCongruence {
    fn is_bottom(&self) -> bool {
        self.0 == NormalForm::Empty
    }

    fn leq(&self, other: &Self) -> bool {
        self == other || !self.meets(&other.complement())
    }

    /// Definition 56. Two bounded sets that do not touch become periodic, so that a stride is found.
    fn join(&self, other: &Self) -> Self {
        if other.leq(self) {
            return self.clone();
        }
        if self.leq(other) {
            return other.clone();
        }
        let hull = Self::from(&self.bounds().join(&other.bounds()));
        match (self.representative(), other.representative()) {
            (Some(a), Some(b)) if a.2.is_zero() && b.2.is_zero() && self.meets(other) => hull,
            (Some(a), Some(b)) => {
                Some(Self::choose(periodic_joins(&a, &b))).filter(|set| *set != Self::TOP).unwrap_or(hull)
            }
            _ => {
                // One operand is unbounded without a period: leave out a range that both leave out.
                let (ours, theirs) = (self.complement().ranges(), other.complement().ranges());
                let common = ours.iter().flat_map(|a| theirs.iter().map(|b| a.meet(b).complement()));
                Self::choose([hull].into_iter().chain(common))
            }
        }
    }

    /// Definition 60. The result is empty just if the intersection is.
    fn meet(&self, other: &Self) -> Self {
        if self.leq(other) {
            return self.clone();
        }
        if other.leq(self) {
            return other.clone();
        }
        let trimmed = match (&self.0, &other.0) {
            (NormalForm::Periodic(a), NormalForm::Periodic(b)) => periodic_meets(a, b),
            (_, NormalForm::Periodic(_)) => return other.meet(self),
            (NormalForm::Periodic(set), NormalForm::Range(lo, hi)) => {
                let nearest = |end: &Option<BigInt>, step| end.as_ref().map(|end| set.nearest(end, step));
                vec![self.clone(), Self::range(nearest(lo, 1), nearest(hi, -1))]
            }
            (NormalForm::Gap(a, b), NormalForm::Gap(c, d)) if *a <= d + 1 && *c <= b + 1 => {
                vec![Self::gap(a.min(c).clone(), b.max(d).clone())]
            }
            (NormalForm::Periodic(_), _) | (NormalForm::Gap(..), NormalForm::Gap(..)) => Vec::new(),
            _ => {
                let (ours, theirs) = (self.ranges(), other.ranges());
                let parts = ours.iter().flat_map(|a| theirs.iter().map(|b| a.bounds().meet(&b.bounds())));
                parts.reduce(|a, b| a.join(&b)).iter().map(Self::from).collect()
            }
        };
        Self::choose(trimmed.into_iter().chain([self.clone(), other.clone()]))
    }

    /// Definition 61, except that a modulus may give way to a divisor, and that a long arc is given up
    /// at once instead of growing by one residue at a time.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        let joined = self.join(next);
        match (&self.0, &joined.0) {
            _ if joined == *self => joined,
            (NormalForm::Range(..), NormalForm::Range(..)) => {
                Self::from(&self.bounds().widen(&joined.bounds(), thresholds))
            }
            (NormalForm::Empty | NormalForm::Range(..), _) => joined,
            (NormalForm::Periodic(old), NormalForm::Periodic(new))
                if old.modulus.is_multiple_of(&new.modulus)
                    && (new.modulus < old.modulus || new.count <= MAX_WIDENED_RESIDUES.into()) =>
            {
                joined
            }
            _ => Self::TOP,
        }
    }

    /// The meet, if it makes the set bounded or `self` says nothing.
    fn narrow(&self, next: &Self) -> Self {
        let met = self.meet(next);
        let is_bounded = |set: &Self| set.accuracy().0 == 0;
        if *self == Self::TOP || met.is_bottom() || (is_bounded(&met) && !is_bounded(self)) {
            met
        } else {
            self.clone()
        }
    }
}

impl IntervalCongruence {
    /// Whether the two have a member in common.
    fn meets(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (NormalForm::Empty, _) | (_, NormalForm::Empty) => false,
            (NormalForm::Periodic(a), NormalForm::Periodic(b)) => a.meets(&b.members()),
            (NormalForm::Periodic(set), NormalForm::Range(Some(lo), Some(hi)))
            | (NormalForm::Range(Some(lo), Some(hi)), NormalForm::Periodic(set)) => {
                set.meets(&Progression::range(lo, hi))
            }
            (NormalForm::Periodic(_), _) | (_, NormalForm::Periodic(_)) => true,
            (NormalForm::Range(a, b), NormalForm::Range(c, d)) => {
                [(a, d), (c, b)].iter().all(|(lo, hi)| lo.as_ref().zip(hi.as_ref()).is_none_or(|(lo, hi)| lo <= hi))
            }
            _ => self.ranges().iter().any(|a| other.ranges().iter().any(|b| a.meets(b))),
        }
    }

    /// The ranges that make up a set with no period. For a periodic one there are none.
    fn ranges(&self) -> Vec<Self> {
        match &self.0 {
            NormalForm::Range(..) => vec![self.clone()],
            NormalForm::Gap(lo, hi) => vec![Self::range(None, Some(lo - 1)), Self::range(Some(hi + 1), None)],
            NormalForm::Empty | NormalForm::Periodic(_) => Vec::new(),
        }
    }
}

type Representative = (Rational, Rational, Rational);

/// The interval-like joins (definition 53) at the common modulus, and at those of its divisors that
/// bring the two representatives together (the congruence-like join, definition 54).
fn periodic_joins((a, b, p): &Representative, (c, d, q): &Representative) -> Vec<IntervalCongruence> {
    let common = common_measure(p, q);
    let mut moduli = vec![common_measure(&common, &(c - a)), common.clone()];
    let mut distance = ((c + d - a - b) / BigInt::from(2)).abs();
    if !common.is_zero() {
        distance = (&distance - (&distance / &common).round() * &common).abs();
        if !distance.is_zero() {
            moduli.push(&common / (&common / distance).round());
        }
    }
    let arc = |lo: &Rational, hi: &Rational, other_lo: &Rational, other_hi: &Rational, modulus: &Rational| {
        let turns = ((other_lo - lo) / modulus).floor();
        IntervalCongruence::new(lo, hi.max(&(other_hi - turns * modulus)), modulus)
    };
    moduli.iter().filter(|modulus| !modulus.is_zero()).flat_map(|m| [arc(a, b, c, d, m), arc(c, d, a, b, m)]).collect()
}

/// Each operand trimmed by the other (definition 58) and, if two arcs of one circle overlap at both
/// ends, the join of the two overlaps (definition 59).
fn periodic_meets(a: &Periodic, b: &Periodic) -> Vec<IntervalCongruence> {
    let lift = |set: Option<Periodic>| IntervalCongruence(set.map_or(NormalForm::Empty, NormalForm::Periodic));
    let mut candidates = vec![lift(a.trimmed_by(b)), lift(b.trimmed_by(a))];
    if (&a.multiplier, &a.modulus) == (&b.multiplier, &b.modulus) {
        let overlap = |outer: &Periodic, inner: &Periodic| {
            let count = (&outer.count - (&inner.lo - &outer.lo).mod_floor(&a.modulus)).min(inner.count.clone());
            lift(count.is_positive().then(|| Periodic::new(&a.multiplier, &inner.lo, count, a.modulus.clone())))
        };
        candidates.push(overlap(a, b).join(&overlap(b, a)));
    }
    candidates
}
