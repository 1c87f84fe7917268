//! Coset congruences (Masdupuy's thesis, section III.2): the integers of a periodic interval congruence.
//!
//! `x` lies in `[l/d, u/d]<m/d>` just if `d*x` is one of `l..=u` modulo `m`. The thesis has no general
//! test of inclusion between such sets. Here inclusion, emptiness of a meet and nearest members all
//! come exactly from one count, in a number of steps that is logarithmic in the modulus.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// The integers `x` with `multiplier * x` in `lo..lo + count` modulo `modulus`.
///
/// The form is the unique one of corollary 20: `0 <= lo < modulus` and `0 < count < modulus`; the
/// multiplier is prime to the modulus, at most half of it, and 1 if just one residue is in or out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Periodic {
    pub(super) multiplier: BigInt,
    pub(super) lo: BigInt,
    pub(super) count: BigInt,
    pub(super) modulus: BigInt,
}

/// The integers `start + step * k + period * j`, for `k` in `0..count` and every `j`.
pub(super) struct Progression {
    pub(super) start: BigInt,
    pub(super) step: BigInt,
    pub(super) count: BigInt,
    pub(super) period: BigInt,
}

impl Periodic {
    /// Normalises. The multiplier must be prime to the modulus, and `0 < count < modulus`.
    pub(super) fn new(multiplier: &BigInt, lo: &BigInt, count: BigInt, modulus: BigInt) -> Self {
        let multiplier = multiplier.mod_floor(&modulus);
        let (multiplier, lo) = if count.is_one() {
            (BigInt::one(), inverse(&multiplier, &modulus) * lo)
        } else if &count + 1 == modulus {
            (BigInt::one(), inverse(&multiplier, &modulus) * (lo - 1) + 1)
        } else if &multiplier * 2 > modulus {
            (&modulus - multiplier, 1 - lo - &count)
        } else {
            (multiplier, lo.clone())
        };
        Self { multiplier, lo: lo.mod_floor(&modulus), count, modulus }
    }

    pub(super) fn contains(&self, value: &BigInt) -> bool {
        (&self.multiplier * value - &self.lo).mod_floor(&self.modulus) < self.count
    }

    pub(super) fn complement(&self) -> Self {
        Self::new(&self.multiplier, &(&self.lo + &self.count), &self.modulus - &self.count, self.modulus.clone())
    }

    /// The members, with one term for each residue.
    pub(super) fn members(&self) -> Progression {
        let step = inverse(&self.multiplier, &self.modulus);
        Progression { start: &step * &self.lo, step, count: self.count.clone(), period: self.modulus.clone() }
    }

    /// Whether `points` has a member here.
    pub(super) fn meets(&self, points: &Progression) -> bool {
        self.meets_among(points, &points.count)
    }

    /// Whether one of the first `terms` terms of `points` has a member here.
    fn meets_among(&self, points: &Progression, terms: &BigInt) -> bool {
        // Adding periods reaches all residues that agree modulo the gcd, so only that modulus matters.
        let modulus = points.period.gcd(&self.modulus);
        let (slope, offset) = (&self.multiplier * &points.step, &self.multiplier * &points.start - &self.lo);
        // `floor(y / m) - floor((y - count) / m)` is positive just if `y mod m < count`.
        floor_sum(terms, &slope, &(&offset - &self.count), &modulus) < floor_sum(terms, &slope, &offset, &modulus)
    }

    /// The first term of `points` that has a member here.
    pub(super) fn first_met(&self, points: &Progression) -> Option<BigInt> {
        let (mut missed, mut met) = (BigInt::zero(), points.count.clone().min(self.modulus.clone()));
        if !self.meets_among(points, &met) {
            return None;
        }
        while &missed + 1 < met {
            let middle = (&missed + &met) / 2;
            if self.meets_among(points, &middle) { met = middle } else { missed = middle }
        }
        Some(missed)
    }

    /// The first and the last term of `points` that have a member here.
    pub(super) fn span_met(&self, points: &Progression) -> Option<(BigInt, BigInt)> {
        let last: BigInt = &points.count - 1;
        let backwards = Progression {
            start: &points.start + &points.step * &last,
            step: -&points.step,
            count: points.count.clone(),
            period: points.period.clone(),
        };
        Some((self.first_met(points)?, last - self.first_met(&backwards)?))
    }

    /// The nearest member to `from`, going up for `step` 1 and down for -1.
    pub(super) fn nearest(&self, from: &BigInt, step: i32) -> BigInt {
        let line =
            Progression { start: from.clone(), step: step.into(), count: self.modulus.clone(), period: 0.into() };
        from + self.first_met(&line).expect("each period has a member") * step
    }

    /// Drops from both ends of the arc the residues that no member of `other` has. If one residue is
    /// left, and `other` has it once in each common period, the result is exact.
    pub(super) fn trimmed_by(&self, other: &Self) -> Option<Self> {
        let (first, last) = other.span_met(&self.members())?;
        let trimmed = Self::new(&self.multiplier, &(&self.lo + &first), last - first + 1, self.modulus.clone());
        if !trimmed.count.is_one() {
            return Some(trimmed);
        }
        let period = self.modulus.lcm(&other.modulus);
        let (start, step) = (trimmed.lo.clone(), self.modulus.clone());
        let (first, last) = other.span_met(&Progression { count: &period / &step, start, step, period: 0.into() })?;
        let lo = &trimmed.lo + &first * &self.modulus;
        Some(if first == last { Self::new(&1.into(), &lo, 1.into(), period) } else { trimmed })
    }
}

impl Progression {
    /// The integers from `lo` to `hi`.
    pub(super) fn range(lo: &BigInt, hi: &BigInt) -> Self {
        Self { start: lo.clone(), step: 1.into(), count: hi - lo + 1, period: 0.into() }
    }
}

fn inverse(value: &BigInt, modulus: &BigInt) -> BigInt {
    value.extended_gcd(modulus).x
}

/// The sum of `floor((slope * k + offset) / modulus)` for `k` in `0..terms`.
///
/// This counts the lattice points under a line. Once slope and offset are below the modulus, counting
/// by rows instead of columns is the same problem with slope and modulus swapped, as in Euclid's algorithm.
fn floor_sum(terms: &BigInt, slope: &BigInt, offset: &BigInt, modulus: &BigInt) -> BigInt {
    let (mut terms, mut slope, mut offset, mut modulus) =
        (terms.clone(), slope.clone(), offset.clone(), modulus.clone());
    let mut sum = BigInt::zero();
    while terms.is_positive() {
        let ((steep, shallow), (high, low)) = (slope.div_mod_floor(&modulus), offset.div_mod_floor(&modulus));
        sum += steep * &terms * (&terms - 1) / 2 + high * &terms;
        (terms, offset) = (&shallow * &terms + low).div_mod_floor(&modulus);
        (slope, modulus) = (modulus, shallow);
    }
    sum
}
