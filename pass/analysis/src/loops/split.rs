//! Splitting: the ranges of iterations in which the obstacles of a loop are gone.
//!
//! An obstacle is a pair of accesses that may overlap, or an exit that may be taken. Its [forms](super::forms) suggest
//! one or two *sides*: linear conditions on the iteration under which the failed question should succeed, such as
//! "the store is still below the load" and "it is above". A side counts once the prover agrees.
//!
//! One copy of the loop then runs each stretch of iterations that stays on one side of every obstacle, and the loop
//! itself runs the rest. Each obstacle is proved from its own conditions alone. That keeps the proofs linear in number,
//! and a leaf that is poison can mislead only about an access or a branch that would be undefined if it ran.

use std::collections::BTreeSet;

use super::forms::Forms;
use super::prover::Prover;
use super::range::{Range, Window, leaves_of};
use super::rewrites::Rewrites;
use super::shape::Shape;
use super::sides::Search;
use super::streams::Parting;
use super::{Body, Pair};
use crate::ir::{Block, Signedness, Value};

/// How many exits one loop may have.
const EXITS: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct Split {
    /// The copy never runs unless all of these hold.
    pub windows: Vec<Window>,
    /// Leaves that only lengthen the ranges as they grow, such as a limit of `SIZE_MAX`. Above its window, such a leaf
    /// is read as the window's limit.
    pub clamps: Vec<Window>,
    /// Iterations, from the first on, that do not leave at the latch. The copy may run one more, and test afterwards.
    pub continues: Option<Range>,
    /// For each obstacle, its sides. One run of the copy stays inside one side of each.
    pub obstacles: Vec<Vec<Range>>,
    /// Exits that the copy never takes.
    pub dropped: Vec<(Block, Block)>,
    /// Pairs that overlap in the loop, but never in one run of the copy.
    pub crossing: Vec<Pair>,
    /// Whether no run lies on one side of them all. It bears on cost alone.
    pub always_crosses: bool,
}

impl Split {
    /// A piece with fewer iterations does not earn back the cost of finding it.
    pub const SHORTEST: u64 = 8;

    /// Whether a piece may start later than the loop does.
    pub fn resumes(&self) -> bool {
        self.obstacles.iter().flatten().any(|side| !side.starts.is_empty())
    }

    /// The values that the windows and the ranges speak of, in a fixed order.
    pub fn leaves(&self) -> BTreeSet<(Value, Signedness)> {
        let ranges = self.obstacles.iter().flatten().chain(&self.continues);
        leaves_of(ranges.flat_map(Range::sums)).chain(self.windows.iter().map(|window| window.leaf())).collect()
    }

    pub(super) fn find(
        shape: &Shape,
        body: &Body,
        whole: &Rewrites,
        prover: &mut Prover,
        available: &dyn Fn(Value) -> bool,
    ) -> Option<Self> {
        let forms = Forms { shape, analysis: prover.analysis, available };
        let mut search = Search::new(forms);
        if shape.exits.len() > EXITS {
            return None;
        }
        let mut parting = whole.obstacle.and_then(|_| search.part(body, whole, prover));
        if parting.is_none() {
            body.checks.first()?;
            search = Search::new(forms);
        }

        let (mut split, mut prefix) = (Self::default(), Vec::new());
        for &exit in &shape.exits {
            match search.stay(exit) {
                Some(sums) if exit.0 == shape.latch => split.continues = Some(search.range(&sums)?),
                None if exit.0 == shape.latch => return None,
                None if body.checks.contains(&exit.0) => {}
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

        let kept = shape.exits.len() - split.dropped.len() - usize::from(split.continues.is_some());
        parting.take_if(|_| kept > 0);
        let is_gone = |check: &&Block| split.dropped.iter().any(|exit| exit.0 == **check);
        if let Some(Parting { obstacles, crossing, answers }) = parting {
            let is_crossed = |sides: &Vec<Range>| {
                let continues = split.continues.as_ref();
                sides.len() > 1 && sides.iter().all(|side| side.misses_some(continues, prover.analysis, shape.header))
            };
            split.always_crosses = obstacles.iter().any(is_crossed);
            split.obstacles.extend(obstacles);
            split.crossing = crossing;
            answers.into_iter().for_each(|(pair, when)| prover.grant(pair, when));
        } else if body.checks.iter().filter(is_gone).count() <= kept {
            return None;
        }

        Some(search.finish(split, &mut prover.claims))
    }
}
