//! Guards ahead of loops. Each stands at the level of its nest where it is expected to save most.

use octalias_analysis::plan::Start;
use rustc_hash::{FxHashMap, FxHashSet};

use super::change::{self, Change};
use super::sinking::Sinking;
use super::survey::Survey;
use crate::llvm::{Block, Loop, Opcode, Value};
use crate::lower::{Lowered, Overlaps};
use crate::transform::checks::{self, Edge};
use crate::transform::loops::is_vectorised_anyway;
use crate::transform::versions::{SETTLED, has_plain_entries};
use crate::transform::{Client, Context, Facts, LOOP_CLEAN_UP};
use crate::tuning::{GUARDED_SIZE, GUARDED_SIZE_PER_FUNCTION, UNROLLED_TRIPS};

/// The loops that have a goal, each after those inside it.
pub struct LoopGuards(Vec<(Loop, Survey)>);

impl Client for LoopGuards {
    type Change = Change;
    const NAME: &str = "octalias: guards";
    const CLEAN_UP: &str = LOOP_CLEAN_UP;

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.options.guards || !cx.may_grow() || !cx.has_few_loops() {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let mut all: Vec<Loop> = loops.among(cx.function.blocks()).collect();
        all.first()?;
        all.sort_by_key(|&of| std::cmp::Reverse(std::iter::successors(Some(of), |of| of.parent()).count()));
        let checks: FxHashSet<Edge> = checks::open_edges(cx.function).into_iter().collect();
        let mut surveys: Vec<(Loop, Survey)> = Vec::new();
        for of in all.into_iter().filter(|&of| may_guard(of)) {
            let has_goal_inside = surveys.iter().any(|inner| inner.0.parent() == Some(of));
            surveys.extend(survey(cx, of, &checks, has_goal_inside).map(|survey| (of, survey)));
        }
        (!surveys.is_empty()).then_some(Self(surveys))
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        // For each loop, the best changes in it and what they save in one run.
        let mut best: FxHashMap<Loop, (Vec<Change>, f64)> = FxHashMap::default();
        let is_vectorised = |of: &Loop| of.is_innermost() && is_vectorised_anyway(cx, *of);
        let with_checks = self.0.iter().filter(|it| !it.1.checks.is_empty() && it.1.detours.is_empty());
        let vectorised: Vec<Block> = with_checks.map(|it| it.0).filter(is_vectorised).map(Loop::header).collect();
        for (of, survey) in &self.0 {
            let (guard, trips) = survey.plan(cx, facts, &vectorised);
            let inner =
                self.0.iter().filter(|inner| inner.0.parent() == Some(*of)).filter_map(|inner| best.remove(&inner.0));
            let (inner, profits): (Vec<_>, Vec<_>) = inner.unzip();
            let inside = (inner.into_iter().flatten().collect(), trips * profits.iter().sum::<f64>());
            let guard = guard.filter(|guard| guard.1.profit > inside.1 && !vectorised.contains(&of.header()));
            let own = guard.map(|guard| Change::new(survey, guard)).map(|change| (change.guard.profit, change));
            best.insert(*of, own.map_or(inside, |(profit, change)| (vec![change], profit)));
        }
        let mut changes: Vec<Change> = self.0.iter().filter_map(|it| best.remove(&it.0)).flat_map(|it| it.0).collect();
        changes.sort_by(|a, b| (b.guard.profit / b.size() as f64).total_cmp(&(a.guard.profit / a.size() as f64)));
        let mut budget = GUARDED_SIZE_PER_FUNCTION;
        changes.retain(|change| budget.checked_sub(change.size()).map(|left| budget = left).is_some());
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        change::apply(cx, lowered, &changes);
    }
}

fn may_guard(of: Loop) -> bool {
    of.latch().is_some()
        && !of.has_property(SETTLED)
        && of.size() <= GUARDED_SIZE
        && has_plain_entries(of)
        && of.may_copy()
}

fn survey(cx: &Context, of: Loop, checks: &FxHashSet<Edge>, has_goal_inside: bool) -> Option<Survey> {
    let mut survey = Survey::new(Start::Loop, of.blocks(), checks);
    let is_plain = survey.clobbers().next().is_none();
    if !is_plain {
        survey.detours = survey.blocks.iter().filter_map(|&from| detour(cx, of, &survey, from)).collect();
    }
    let has_goal = has_goal_inside || !survey.checks.is_empty() || !survey.detours.is_empty();
    let may_reload = is_plain && of.is_innermost() && survey.loads.keys().any(|&load| survey.steers(load));
    let may_sink = survey.blocks.len() == 1
        && Sinking::may_suit(of.header())
        && cx.host.exact_trips(of).is_some_and(|trips| trips <= UNROLLED_TRIPS);
    if has_goal || may_reload || may_sink {
        survey.find_overlaps(cx, Some(of), may_sink);
    }
    if may_sink && let Some(across) = &survey.overlaps {
        survey.sinking = Sinking::plan(of.header(), &Overlaps::in_stretch(cx.host, across.references.clone()));
    }
    (has_goal || survey.sinking.is_some() || (may_reload && survey.reloads())).then_some(survey)
}

/// The edge from a block into a side path with a call, if it is taken when something has reached a bound in memory.
///
/// ```text
/// if (v.len == v.capacity) grow(&v);
/// ```
fn detour(cx: &Context, of: Loop, survey: &Survey, from: Block) -> Option<Edge> {
    let test = from.terminator().condition().filter(|test| test.has_opcode(Opcode::LLVMICmp) && of.defines(*test))?;
    let is_bound = |value: Value| {
        let is_merged = |input: (Block, Value)| input.1.has_opcode(Opcode::LLVMPHI) && of.defines(input.1);
        survey.loads.contains_key(&value) || (value.has_opcode(Opcode::LLVMPHI) && value.incoming().any(is_merged))
    };
    if test.operands().any(Value::is_constant) || !test.operands().any(is_bound) {
        return None;
    }
    let (dominators, latch) = (cx.host.dominators(cx.function), of.latch()?);
    let is_side_path = |&to: &Block| {
        of.contains(to)
            && to.predecessors().count() == 1
            && !dominators.dominates(to, latch)
            && survey.clobbers().any(|call| call.intrinsic().is_none() && dominators.dominates(to, call.block()))
    };
    let mut ways = from.successors().filter(is_side_path);
    ways.next()
        .filter(|_| ways.next().is_none() && from.successors().all(|to| of.contains(to)))
        .map(|to| Edge { from, to })
}
