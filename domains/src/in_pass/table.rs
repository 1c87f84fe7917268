//! Summaries of constant integer tables (Masdupuy's thesis, section VII.1).
//!
//! The thesis describes a table by a trapezoid congruence between index and entry. Its equations have
//! the form `entry - slope * index` in an interval congruence, so they are searched for directly.

use crate::in_pass::euclid::{div_floor, gcd, residue};
use crate::tuning::MAX_SEARCHED_MODULUS;
use crate::{IntegerCoset, Interval, Lattice, Scalar};

/// What holds of every entry of a table, whose indices start at 0.
///
/// ```
/// use octalias_domains::{Interval, TableSummary};
///
/// let table = TableSummary::new(&[4, 0, 12, 8, 20, 16]);
/// assert_eq!(table.values().to_string(), "[0, 20], 0 mod 4");
/// assert_eq!(table.values_at(Interval::new(0, 2).into()).interval(), Interval::new(0, 12));
/// assert!(table.is_injective());
/// ```
#[derive(Clone, Debug)]
pub struct TableSummary {
    entries: Vec<i128>,
    values: Scalar,
    is_injective: bool,
}

impl TableSummary {
    /// Summarises `entries`, in `O(n log n)` time.
    pub fn new(entries: &[i128]) -> Self {
        let mut sorted = entries.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        Self { entries: entries.to_vec(), values: summarise(&sorted), is_injective: sorted.len() == entries.len() }
    }

    /// A set that holds every entry.
    pub fn values(&self) -> Scalar {
        self.values
    }

    /// A set that holds the entries at `indices`. Indices outside the table yield nothing.
    pub fn values_at(&self, indices: Scalar) -> Scalar {
        let all = Interval::new(0, self.entries.len() as i128 - 1);
        let indices = indices.clipped(all);
        if indices == all.into() {
            return self.values;
        }
        let Some((first, last)) = indices.interval().lo().zip(indices.interval().hi()) else { return Scalar::BOTTOM };
        let chosen: Vec<_> =
            (first..=last).filter(|&index| indices.contains(index)).map(|index| self.entries[index as usize]).collect();
        summarise(&chosen).meet(&self.values)
    }

    /// The last index and its entry, if that is the least or the greatest, as one that ends a search is.
    pub fn sentinel(&self) -> Option<(i128, i128)> {
        let (&last, all) = (self.entries.last()?, self.values.interval());
        [all.lo(), all.hi()].contains(&Some(last)).then_some((self.entries.len() as i128 - 1, last))
    }

    /// Whether different indices always give different entries.
    pub fn is_injective(&self) -> bool {
        self.is_injective
    }

    /// Pairs `(slope, offsets)` such that `entry[i] - slope * i` lies in `offsets` for every index `i`.
    ///
    /// Each has a narrower range than the entries have, or a congruence that involves the index.
    /// This takes linear time.
    pub fn index_relations(&self) -> Vec<(i128, Scalar)> {
        let mut relations = Vec::new();
        for slope in self.slopes() {
            let offset = |(index, entry): (i128, &i128)| entry.checked_sub(slope.checked_mul(index)?);
            let Some(offsets) = (0..).zip(&self.entries).map(offset).collect::<Option<Vec<_>>>() else { continue };
            let best = summarise(&offsets);
            // A table that wraps round jumps by its modulus, which is worth having beside a sparser one.
            let wrapped = wrapping_coset(&offsets).map(|coset| Scalar::new(best.interval(), coset));
            let involves_index = |offsets: &Scalar| residue(slope, offsets.congruence().modulus()) != 0;
            if involves_index(&best) || width(best) < width(self.values) {
                relations.push((slope, best));
            }
            relations.extend(wrapped.filter(|wrapped| *wrapped != best && involves_index(wrapped)).map(|s| (slope, s)));
        }
        relations
    }

    /// The first step, the mean step rounded both ways, and the slopes of a near-identity and its mirror.
    fn slopes(&self) -> Vec<i128> {
        let [first, second, .., last] = self.entries[..] else { return Vec::new() };
        let mean = last.checked_sub(first).map(|rise| div_floor(rise, self.entries.len() as i128 - 1));
        let candidates = [second.checked_sub(first), mean, mean.map(|mean| mean + 1), Some(1), Some(-1)];
        let mut slopes: Vec<_> = candidates.into_iter().flatten().filter(|&slope| slope != 0).collect();
        slopes.sort_unstable();
        slopes.dedup();
        slopes
    }
}

fn width(values: Scalar) -> i128 {
    (values.interval() - values.interval()).hi().unwrap_or(i128::MAX)
}

/// The bounds of `values`, with their classical congruence or else the sparsest thick one found.
fn summarise(values: &[i128]) -> Scalar {
    let Some((&lo, &hi)) = values.iter().min().zip(values.iter().max()) else { return Scalar::BOTTOM };
    let Some(width) = hi.checked_sub(lo) else { return Interval::new(lo, hi).into() };
    let coset = match values.iter().fold(0, |stride, value| gcd(stride, value - lo)) {
        1 => (3..=MAX_SEARCHED_MODULUS.min(width))
            .filter_map(|modulus| small_coset(values, modulus))
            .chain(wrapping_coset(values))
            .fold(IntegerCoset::TOP, IntegerCoset::better),
        stride => IntegerCoset::arc(lo, 0, stride),
    };
    Scalar::new(Interval::new(lo, hi), coset)
}

/// The shortest arc that holds all residues, if it is at most half the circle. `modulus` is at most 64.
fn small_coset(values: &[i128], modulus: i128) -> Option<IntegerCoset> {
    const { assert!(MAX_SEARCHED_MODULUS <= u64::BITS as i128) };
    let mut seen = 0u64;
    for &value in values {
        seen |= 1 << residue(value, modulus);
        if i128::from(seen.count_ones()) > modulus / 2 {
            return None;
        }
    }
    half_arc((0..modulus).filter(|rest| seen >> rest & 1 == 1), modulus)
}

/// The coset whose modulus is the first jump in `values`, if it is at most half the circle.
fn wrapping_coset(values: &[i128]) -> Option<IntegerCoset> {
    let first = *values.first()?;
    let modulus = values.iter().find(|&&value| value != first)?.checked_sub(first)?.checked_abs()?;
    half_arc(values.iter().copied(), modulus)
}

/// An arc of at most half the circle that holds `values`. It is within half a turn of any one of
/// them, so measuring from the first finds it without sorting.
fn half_arc(mut values: impl Iterator<Item = i128>, modulus: i128) -> Option<IntegerCoset> {
    let centre = residue(values.next()?, modulus);
    let (mut behind, mut ahead) = (0, 0);
    for value in values {
        match residue(residue(value, modulus) - centre, modulus) {
            distance if distance <= modulus / 2 => ahead = distance.max(ahead),
            distance => behind = (modulus - distance).max(behind),
        }
        if behind + ahead >= modulus / 2 {
            return None;
        }
    }
    Some(IntegerCoset::arc(centre - behind, behind + ahead, modulus))
}
