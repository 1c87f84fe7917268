//! Splitting: the ranges of iterations in which the obstacles of a loop are gone.
//!
//! An obstacle is a pair of accesses that may overlap, or an exit that may be taken. Its affine forms suggest
//! one or two *sides*: linear conditions on the iteration under which the failed question should succeed, such as
//! "the store is still below the load" and "it is above". A side counts once the prover agrees.
//!
//! One copy of the loop then runs each stretch of iterations that stays on one side of every obstacle, and the loop
//! itself runs the rest. Each obstacle is proved from its own conditions alone. That keeps the proofs linear in number,
//! and a leaf that is poison can mislead only about an access or a branch that would be undefined if it ran.

mod crossing;
mod exits;
mod rings;
mod sides;
mod streams;

pub(crate) use self::sides::Search;
use self::streams::Parting;
use super::range::Range;
use super::rewrites::Rewrites;
use super::{Candidate, Predicate};
use crate::ir::{Block, Value};
use crate::loops::affine::Guesser;
use crate::loops::control::Control;
use crate::loops::prover::Prover;
use crate::loops::{Pair, Ring};
use crate::tuning::{SHORTEST_TO_CUT, SPLIT_EXITS};

#[derive(Clone, Debug, Default)]
pub struct Split {
    /// The copy never runs unless this holds. It keeps the ranges from wrapping.
    pub predicate: Predicate,
    /// Iterations, from the first on, that do not leave at the latch. The copy may run one more, and test afterwards.
    pub continues: Option<Range>,
    /// For each obstacle, its sides. One run of the copy stays inside one side of each.
    pub obstacles: Vec<Vec<Range>>,
    /// Exits that the copy never takes.
    pub dropped: Vec<(Block, Block)>,
    /// Pairs that overlap in the loop, but never in one run of the copy.
    pub crossing: Vec<Pair>,
    /// Indices that wrap around in the loop, but never in one run of the copy.
    pub rings: Vec<Ring>,
    /// Whether no run lies on one side of them all. It bears on cost alone.
    pub always_crosses: bool,
}

impl Split {
    /// A run that has several pieces and fewer iterations than this takes the original loop.
    pub const SHORTEST_TO_CUT: u64 = SHORTEST_TO_CUT;

    /// Whether a piece may start later than the loop does.
    pub fn resumes(&self) -> bool {
        self.obstacles.iter().flatten().any(|side| !side.starts.is_empty())
    }

    pub(super) fn find(
        control: &Control,
        candidate: &Candidate,
        whole: &Rewrites,
        prover: &mut Prover,
        available: &dyn Fn(Value) -> bool,
    ) -> Option<Self> {
        let guesser = Guesser { control, analysis: prover.analysis, available };
        let mut search = Search::new(guesser);
        if control.exits.len() > SPLIT_EXITS {
            return None;
        }
        let mut parting = whole.obstacle.and_then(|_| search.part(candidate, whole, prover));
        if parting.is_none() {
            candidate.checks.first()?;
            search = Search::new(guesser);
        }

        let (mut split, mut prefix) = (Self::default(), Vec::new());
        for &exit in &control.exits {
            match search.stay(exit) {
                Some(sums) if exit.0 == control.latch => split.continues = Some(search.range(&sums)?),
                None if exit.0 == control.latch => return None,
                None if candidate.checks.contains(&exit.0) => {}
                // An exit that the data decides, as in a search, may be taken at once, and then nothing is repaid.
                None => return None,
                Some(sums) => {
                    prefix.extend(sums);
                    split.dropped.push(exit);
                }
            }
        }
        if !prefix.is_empty() {
            split.obstacles.push(vec![search.range(&prefix)?]);
        }

        let kept = control.exits.len() - split.dropped.len() - usize::from(split.continues.is_some());
        parting.take_if(|_| kept > 0);
        let is_gone = |check: &&Block| split.dropped.iter().any(|exit| exit.0 == **check);
        if let Some(Parting { obstacles, crossing, answers }) = parting {
            let is_crossed = |sides: &Vec<Range>| {
                let continues = split.continues.as_ref();
                sides.len() > 1 && sides.iter().all(|side| side.misses_some(continues, prover.analysis, control.header))
            };
            split.always_crosses = obstacles.iter().any(is_crossed);
            split.obstacles.extend(obstacles);
            split.crossing = crossing;
            answers.into_iter().for_each(|(pair, when)| prover.grant(pair, when));
        } else if candidate.checks.iter().filter(is_gone).count() <= kept {
            return None;
        }

        Some(search.finish(split, &mut prover.claims))
    }
}
