//! Guards in straight code: one test for several checks in a row, and one for the overlap of small blocks.

use octalias_analysis::plan::Start;
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{self, Change};
use super::sinking::Sinking;
use super::survey::Survey;
use crate::llvm::{Block, Loop, Opcode, Value};
use crate::lower::Lowered;
use crate::transform::checks::{self, Edge};
use crate::transform::loops::is_vectorised_anyway;
use crate::transform::versions::{SETTLED, jumps};
use crate::transform::{Client, Context, Facts};
use crate::tuning::{
    FEWEST_MERGED_CHECKS, GUARDED_SIZE, GUARDED_SIZE_PER_FUNCTION, JOINED_STRETCH_PROFIT, STRETCH_CHECKS,
    STRETCH_PROFIT,
};

pub struct Stretches {
    checks: FxHashSet<Edge>,
    /// Blocks that each end in a check, and of which each but the first follows only the one before it.
    runs: Vec<Vec<Block>>,
    /// Single blocks whose stores could be sunk.
    blocks: Vec<Survey>,
}

impl Client for Stretches {
    type Change = Change;
    const NAME: &str = "octalias: stretches";
    const CLEAN_UP: &str = "simplifycfg,early-cse<memssa>,instcombine<no-verify-fixpoint>,aggressive-instcombine";

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.options.guards || !cx.may_grow() {
            return None;
        }
        let checks: FxHashSet<Edge> = checks::open_edges(cx.function).into_iter().collect();
        let is_open = |block: Block| {
            let around = cx.host.loops(cx.function).innermost(block);
            let is_left_to_llvm =
                |of: Loop| of.is_marked_parallel() || (of.is_innermost() && is_vectorised_anyway(cx, of));
            !change::is_slow(block) && !around.is_some_and(|of| of.has_property(SETTLED) || is_left_to_llvm(of))
        };
        let mut runs = runs(cx, &checks);
        runs.retain(|run| {
            (0..run.len()).any(|first| with_one_bound(&run[first..]).is_some())
                && is_open(run[0])
                && !run.iter().copied().any(change::is_slow)
        });

        let is_free =
            |block: &Block| runs.iter().all(|run| !run.contains(block)) && block.may_copy() && jumps_or_returns(*block);
        let may_pay = |&block: &Block| {
            Sinking::may_suit(block) && (Sinking::greatest_gain(block) as f64 >= JOINED_STRETCH_PROFIT)
        };
        let suitable = cx.function.blocks().filter(may_pay).filter(is_free);
        let survey = |block| {
            let mut survey = Survey::new(Start::Top, vec![block], &checks);
            survey.find_overlaps(cx, None, true);
            survey.sinking = Some(Sinking::plan(block, survey.overlaps.as_ref()?)?);
            Some(survey).filter(|survey| survey.code.len() <= GUARDED_SIZE && is_open(block))
        };
        let blocks: Vec<Survey> = suitable.filter_map(survey).collect();
        (!runs.is_empty() || !blocks.is_empty()).then_some(Self { checks, runs, blocks })
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let sunk = self.blocks.iter().filter_map(|survey| Some(Change::new(survey, survey.plan(cx, facts, &[]).0?)));
        let mut changes: Vec<Change> =
            sunk.filter(|it| it.sinking.is_some() && it.guard.profit >= JOINED_STRETCH_PROFIT).collect();
        for run in &self.runs {
            let mut rest = &run[..];
            while !rest.is_empty() && facts.guard_steps.get() > 0 {
                let change = with_one_bound(rest).and_then(|_| self.merge(cx, facts, rest));
                rest = &rest[change.as_ref().map_or(1, |change| change.blocks.len())..];
                changes.extend(change);
            }
        }
        let mut budget = GUARDED_SIZE_PER_FUNCTION;
        changes.retain(|change| budget.checked_sub(change.size()).map(|left| budget = left).is_some());
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        change::apply(cx, lowered, &changes);
    }
}

impl Stretches {
    /// Merges the first check of a run with later ones.
    fn merge(&self, cx: &Context, facts: &Facts, run: &[Block]) -> Option<Change> {
        let mut survey = Survey::new(Start::Branch, run.to_vec(), &self.checks);
        survey.find_overlaps(cx, None, false);
        let mut change = Change::new(&survey, survey.plan(cx, facts, &[]).0?);
        let settled = change.guard.settled.iter().map(|edge| facts.lowered.llvm_block(edge.0));
        let last = settled.clone().filter_map(|from| run.iter().position(|&block| block == from)).max()?;
        let is_within = |load| run[..=last].contains(&facts.lowered.instruction(load).block());
        let is_in_loop = cx.host.loops(cx.function).innermost(run[0]).is_some();
        let pays = match change.guard.dead_end {
            Some(_) => change.guard.profit >= STRETCH_PROFIT,
            None => change.guard.profit >= JOINED_STRETCH_PROFIT && is_in_loop,
        };
        let is_sound = change.guard.predicate.loads().all(is_within);
        change.blocks.truncate(last + 1);
        (pays && is_sound && last > 0 && change.size() <= GUARDED_SIZE).then_some(change)
    }
}

fn jumps_or_returns(block: Block) -> bool {
    jumps(block) || block.terminator().has_opcode(Opcode::LLVMRet)
}

fn runs(cx: &Context, checks: &FxHashSet<Edge>) -> Vec<Vec<Block>> {
    if checks.len() < FEWEST_MERGED_CHECKS {
        return Vec::new();
    }
    let way_on = |from: Block| {
        let mut passing = from.successors().filter(|&to| !checks.contains(&Edge { from, to }));
        passing.next().filter(|_| passing.next().is_none() && from.successors().count() > 1 && jumps(from))
    };
    let is_plain = |block: Block| {
        block.may_copy() && block.instructions().all(|it| it.always_continues() || it == block.terminator())
    };
    let follows = |&to: &Block| to.predecessors().count() == 1 && way_on(to).is_some() && is_plain(to);
    let next: FxHashMap<Block, Block> =
        cx.function.blocks().filter_map(|from| Some((from, way_on(from).filter(follows)?))).collect();
    let followers: FxHashSet<Block> = next.values().copied().collect();
    let firsts = cx.function.blocks().filter(|block| next.contains_key(block) && !followers.contains(block));
    let chains =
        firsts.map(|first| std::iter::successors(Some(first), |block| next.get(block).copied()).collect::<Vec<_>>());
    chains.flat_map(|chain| chain.chunks(STRETCH_CHECKS).map(<[_]>::to_vec).collect::<Vec<_>>()).collect()
}

/// The value that the first check of a run compares, and enough later ones too.
fn with_one_bound(run: &[Block]) -> Option<Value> {
    let compared = |block: &Block| {
        let condition = block.terminator().condition();
        let operands = condition
            .into_iter()
            .flat_map(|it| if it.has_opcode(Opcode::LLVMICmp) { it.operands().collect() } else { vec![it] });
        // A bound that is loaded again is known by its address.
        operands
            .filter(|it| !it.is_constant())
            .map(|it| if it.has_opcode(Opcode::LLVMLoad) { it.operand(0) } else { it })
    };
    let weight = |block: &Block| block.successors().count() - 1;
    let sharing = |bound: Value| {
        run.iter().filter(|block| compared(block).any(|other| other == bound)).map(weight).sum::<usize>()
    };
    compared(&run[0]).find(|&bound| sharing(bound) >= FEWEST_MERGED_CHECKS)
}
