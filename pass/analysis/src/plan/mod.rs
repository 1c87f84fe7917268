//! What to change in a loop, as plain data: what is parallel, what may live in a register, where to cut, and which
//! test to put ahead of it.
//!
//! The host describes a loop as a [`Candidate`]: the pairs of accesses that its own alias analysis leaves open. A
//! [`Plan`] says what may be done to it, and lists as [`Claim`]s the answers that it rests on.

mod count;
mod guard;
mod nest;
mod predicate;
mod range;
mod rewrites;
mod split;

pub use self::count::Count;
pub use self::guard::{Guard, Hoisting, LengthGuard, Load, Memory, Region, Reordering, Site, Start, Surroundings};
pub use self::nest::{
    Collapse, Dependence, Distribution, Inner, Jam, Level, Refusal, Schedule, Serial, Shared, Sharing, Statement,
    Strip, Target, runs_forwards,
};
pub use self::predicate::{Atom, Definition, Fixed, Leaf, Measure, Monomial, Polynomial, Predicate, Step, Test};
pub use self::range::{Quotient, Range};
pub use self::rewrites::{Cell, Rewrites, WriteBack};
pub use self::split::Split;
use crate::ir::{Access, Block, Function};
use crate::loops::control::Control;
use crate::loops::prover::Prover;
use crate::loops::{Bases, Pair};
use crate::query::{Analysis, Claim, When};
use crate::tuning::{SCOPE_FAILURES, SCOPES_BESIDE_PARALLEL, SHORTEST_RUN, SHORTEST_TO_CUT};

/// A loop whose every effect on memory is one of its accesses.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub header: Block,
    pub pairs: Vec<Pair>,
    /// Whether the function compares its different base pointers. If not, only its callers can part them.
    pub compares_bases: bool,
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
    pub guard: Option<LengthGuard>,
    pub claims: Vec<Claim>,
}

impl Plan {
    /// The fewest iterations for which it pays.
    pub fn shortest_run(&self) -> u64 {
        match &self.split {
            Some(split) if split.always_crosses => SHORTEST_TO_CUT,
            // It may turn out to have one piece, but that takes more to find out.
            Some(split) if !split.crossing.is_empty() || !split.rings.is_empty() => 2 * SHORTEST_RUN,
            _ => SHORTEST_RUN,
        }
    }
}

/// Plans the loops of one function.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub analysis: &'a Analysis<'a>,
    /// Where a call of the function starts; not the first block if callers were put in front.
    pub entry: Block,
}

impl Planner<'_> {
    /// The loop is split only if `hoisting` is given.
    pub fn plan(self, candidate: &Candidate, hoisting: Option<&dyn Hoisting>) -> Plan {
        let Some(control) = Control::new(self.analysis.function(), self.analysis.cfg(), candidate.header) else {
            return Plan::default();
        };
        let mut pairs: Vec<Pair> = candidate.pairs.iter().map(|&pair| control.in_program_order(pair)).collect();
        pairs.sort_by_key(|pair| pair.bases);
        let candidate = Candidate { pairs, ..candidate.clone() };

        let mut prover =
            Prover::new(self.analysis, control.id, candidate.compares_bases || self.entry != Function::ENTRY);
        let mut rewrites = Rewrites::find(&control, &candidate, &mut prover);
        let apart = self.apart(&control, &candidate, &rewrites, &mut prover);
        let split = hoisting
            .and_then(|it| Split::find(&control, &candidate, &rewrites, &mut prover, &|value| it.is_available(value)));
        if let Some(split) = &split {
            rewrites = Rewrites::find(&control.without_exits(&split.dropped), &candidate, &mut prover);
        }
        Plan { apart, rewrites, split, guard: None, claims: prover.claims }
    }

    /// The pairs that can have alias scopes, which LLVM applies across iterations and across runs of the loop.
    ///
    /// LLVM also takes a scope for a fact about the address, and may load and store there when the access itself does
    /// not run. So neither access may have a guard that the other lacks.
    fn apart(self, control: &Control, candidate: &Candidate, rewrites: &Rewrites, prover: &mut Prover) -> Vec<Pair> {
        let runs_once = self.analysis.cfg().parent(control.id).is_none();
        let stays_unguarded = |pair: &&Pair| {
            let (first, second) = (&control.function.accesses[pair.first], &control.function.accesses[pair.second]);
            // Unrolling guards each copy of a store by the trip count, and LICM may then promote it in an outer loop.
            control.run_together(first.block, second.block) && (runs_once || !(first.writes && second.writes))
        };
        // Beside parallel metadata they add little, and are worth only the last step of a few proofs.
        let pays = if rewrites.parallel { runs_once } else { rewrites.obstacle.is_some() };
        if !pays {
            return Vec::new();
        }
        let worth_asking = |pair: &&Pair| match pair.bases {
            Bases::Different => rewrites.parallel,
            Bases::Same => true,
            Bases::ConstantOffset => false,
        };
        let (mut apart, mut failures) = (Vec::new(), 0);
        let pairs = candidate
            .pairs
            .iter()
            .filter(worth_asking)
            .filter(stays_unguarded)
            .filter(|pair| !rewrites.removes(**pair));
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
