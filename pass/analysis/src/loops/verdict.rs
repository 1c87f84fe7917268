//! The report's question about a loop at any depth: does one iteration touch a byte that another writes?

use super::Pair;
use super::prover::Prover;
use crate::ir::cfg::Loop;
use crate::query::{Analysis, When};
use crate::tuning::CONFLICTS_SOUGHT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Parallel,
    /// The pair's second access touches what its first did this many iterations earlier.
    Dependent(Pair, u32),
    Unknown(Pair),
}

/// The verdict on a loop in which only these pairs can overlap.
pub fn verdict(analysis: &Analysis, id: Loop, pairs: &[Pair]) -> Verdict {
    let mut pairs = pairs.to_vec();
    pairs.sort_by_key(|pair| pair.bases);
    let mut prover = Prover::new(analysis, id, true);
    let suspects = pairs.iter().copied().filter(|&pair| !prover.disjoint(pair, When::Carried(id)));
    let mut verdict = Verdict::Parallel;
    for pair in suspects.take(CONFLICTS_SOUGHT) {
        let shown = |pair: Pair| Some(Verdict::Dependent(pair, analysis.conflict(pair.first, pair.second, id)?));
        let swapped = Pair { first: pair.second, second: pair.first, ..pair };
        if let Some(dependent) = shown(pair).or_else(|| shown(swapped).filter(|_| swapped != pair)) {
            return dependent;
        }
        if verdict == Verdict::Parallel {
            verdict = Verdict::Unknown(pair);
        }
    }
    verdict
}
