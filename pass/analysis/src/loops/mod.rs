//! Decisions about loops, as plain data: what is parallel, what may live in a register, and where to cut.
//!
//! The host describes a loop as a [`Body`]: the pairs of accesses that its own alias analysis leaves open. A [`Plan`]
//! says what may be done to it, and lists as [`Claim`]s the answers that it rests on. Nothing here changes any IR.

mod crossing;
mod exits;
mod forms;
mod length;
mod prover;
mod range;
mod rewrites;
mod shape;
mod sides;
mod split;
mod streams;
mod verdict;

pub use length::Length;
pub use prover::{Claim, Fact};
pub use range::{Quotient, Range, Window};
pub use rewrites::{Cell, Rewrites, WriteBack};
pub use split::Split;
pub use verdict::{Verdict, verdict};

use crate::ir::{Access, Block, Function, Value};
use crate::{Analysis, When};
use forms::Forms;
use prover::Prover;
use shape::Shape;

/// How many pairs of one loop may fail before the search for alias scopes ends.
const SCOPE_FAILURES: usize = 2;
/// How many pairs of a parallel loop are tried for alias scopes too.
const SCOPES_BESIDE_PARALLEL: usize = 24;

/// Two accesses, or one twice, of which at least one writes and which may overlap for all that the host knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    pub first: Access,
    pub second: Access,
    pub kinship: Kinship,
}

/// How the addresses of a pair are related. It guides the search and is never evidence. The likeliest to conflict
/// come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kinship {
    /// Derived from different pointers.
    Strangers,
    /// Derived from one pointer.
    Related,
    /// A constant number of bytes apart.
    Adjacent,
}

/// A loop whose every effect on memory is one of its accesses.
#[derive(Clone, Debug)]
pub struct Body {
    pub header: Block,
    pub pairs: Vec<Pair>,
    /// Whether the function compares the pointers behind the strangers. If not, only its callers can part them.
    pub orders_strangers: bool,
    /// Whether a vector loop could be faster than this one.
    pub worth_vectorising: bool,
    /// Groups of loads and stores that have one type and one address, which the loop does not change.
    pub cells: Vec<Vec<Access>>,
    /// The blocks that leave the loop for a failure.
    pub checks: Vec<Block>,
}

/// What may be done to an innermost loop.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Pairs that never overlap in one call of the function.
    pub apart: Vec<Pair>,
    /// For the whole loop; if it is split, for the copy that runs the pieces.
    pub rewrites: Rewrites,
    pub split: Option<Split>,
    pub claims: Vec<Claim>,
}

/// Plans the loops of one function.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub analysis: &'a Analysis<'a>,
    /// Where a call of the function starts; not the first block if callers were put in front.
    pub entry: Block,
}

impl Planner<'_> {
    /// The loop is split only if `available` is given. It tells which values can be read ahead of the loop.
    pub fn plan(self, body: &Body, available: Option<&dyn Fn(Value) -> bool>) -> Plan {
        let Some(shape) = Shape::new(self.analysis.function(), self.analysis.cfg(), body.header) else {
            return Plan::default();
        };
        let mut pairs: Vec<Pair> = body.pairs.iter().map(|&pair| shape.in_program_order(pair)).collect();
        pairs.sort_by_key(|pair| pair.kinship);
        let body = Body { pairs, ..body.clone() };

        let mut prover = Prover::new(self.analysis, shape.id, body.orders_strangers || self.entry != Function::ENTRY);
        let mut rewrites = Rewrites::find(&shape, &body, &mut prover);
        let apart = self.apart(&shape, &body, &rewrites, &mut prover);
        let split = available.and_then(|available| Split::find(&shape, &body, &rewrites, &mut prover, available));
        if let Some(split) = &split {
            rewrites = Rewrites::find(&shape.without_exits(&split.dropped), &body, &mut prover);
        }
        Plan { apart, rewrites, split, claims: prover.claims }
    }

    /// The length of a run of the loop, if it varies and can be computed from `available` values.
    pub fn length(self, body: &Body, plan: &Plan, available: &dyn Fn(Value) -> bool) -> Option<Length> {
        let shape = Shape::new(self.analysis.function(), self.analysis.cfg(), body.header)?;
        let forms = Forms { shape: &shape, analysis: self.analysis, available };
        match plan.split.as_ref().and_then(|split| split.continues.clone()) {
            Some(continues) => Length::of(forms, continues),
            None => Length::find(forms, &body.checks),
        }
    }

    /// The pairs that can have alias scopes, which LLVM applies across iterations and across runs of the loop.
    ///
    /// LLVM also takes a scope for a fact about the address, and may load and store there when the access itself does
    /// not run. So neither access may have a guard that the other lacks.
    fn apart(self, shape: &Shape, body: &Body, rewrites: &Rewrites, prover: &mut Prover) -> Vec<Pair> {
        let runs_once = self.analysis.cfg().parent(shape.id).is_none();
        let stays_unguarded = |pair: &&Pair| {
            let (first, second) = (&shape.function.accesses[pair.first], &shape.function.accesses[pair.second]);
            // Unrolling guards each copy of a store by the trip count, and LICM may then promote it in an outer loop.
            shape.run_together(first.block, second.block) && (runs_once || !(first.writes && second.writes))
        };
        // Beside parallel metadata they add little, and are worth only the last step of a few proofs.
        let pays = if rewrites.parallel { runs_once } else { rewrites.obstacle.is_some() };
        if !pays {
            return Vec::new();
        }
        let worth_asking = |pair: &&Pair| match pair.kinship {
            Kinship::Strangers => rewrites.parallel,
            Kinship::Related => true,
            Kinship::Adjacent => false,
        };
        let (mut apart, mut failures) = (Vec::new(), 0);
        let pairs =
            body.pairs.iter().filter(worth_asking).filter(stays_unguarded).filter(|pair| !rewrites.removes(**pair));
        for &pair in pairs.take(if rewrites.parallel { SCOPES_BESIDE_PARALLEL } else { usize::MAX }) {
            if prover.never_meet(pair) && (runs_once || prover.disjoint(pair, When::Call(self.entry))) {
                apart.push(pair);
            } else {
                failures += 1;
                if failures == SCOPE_FAILURES {
                    break;
                }
            }
        }
        apart
    }
}
