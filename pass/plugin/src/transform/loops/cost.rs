//! Whether a change to a loop repays what it costs at run time.

use octalias_analysis::plan::Plan;

use super::survey::Survey;
use crate::llvm::{Block, Loop, Opcode, Value};
use crate::transform::Context;
use crate::tuning::{INTERLEAVED_STRIDE, TIGHT_LOOP_SIZE, WORK_PER_LANE_ACCESS};

/// Why a loop is left as it is, though something might be proved of it.
#[derive(Clone, Copy)]
pub enum Unprofitable {
    LaneByLane,
    /// Data sets the length of each run, so nothing says that any is long, and a test of it cannot leave the outer
    /// loop.
    ErraticLength,
}

/// Why the loop should have no test at run time ahead of it.
pub fn against_tests(cx: &Context, survey: &Survey) -> Option<Unprofitable> {
    let of = survey.of;
    let is_tight = of.parent().is_some_and(|outer| outer.size() < TIGHT_LOOP_SIZE);
    let is_vouched_for = of.is_forced_to_vectorise() || of.profiled_trips().is_some();
    (is_tight && !is_vouched_for && cx.host.has_erratic_trips(of)).then_some(Unprofitable::ErraticLength)
}

/// Why the loop should not be marked parallel.
pub fn against_vectors(cx: &Context, survey: &Survey) -> Option<Unprofitable> {
    if !survey.of.is_forced_to_vectorise() && moves_lane_by_lane(cx, survey) {
        return Some(Unprofitable::LaneByLane);
    }
    // If LLVM makes a vector loop anyway, metadata only takes tests away.
    against_tests(cx, survey).filter(|_| !cx.host.can_vectorise_memory(survey.of))
}

/// Whether a plan's split would cost more than it gains.
pub fn against_split(cx: &Context, survey: &Survey, plan: &Plan) -> bool {
    let Some(split) = &plan.split else { return false };
    let pays = if split.crossing.is_empty() { !is_vectorised_anyway(cx, survey.of) } else { !lacks_masks(cx, survey) };
    !(pays || survey.of.is_forced_to_vectorise()) || is_shorter_than(cx, survey, plan.shortest_run())
}

/// Whether LLVM itself runs the iterations that take no exit in a vector loop. A float that is carried round stops it,
/// and so does a store to one address or one that needs a mask. A stride may make it think better of it.
pub fn is_vectorised_anyway(cx: &Context, of: Loop) -> bool {
    let mut stores =
        of.blocks().into_iter().flat_map(Block::instructions).filter(|it| it.has_opcode(Opcode::LLVMStore));
    of.header().phis().all(|phi| phi.ty().is_pointer() || phi.ty().int_width().is_some())
        && stores
            .all(|store| of.defines(store.operand(1)) && (!is_guarded(cx, of, store) || cx.host.can_mask(of, store)))
        && of.blocks().into_iter().flat_map(Block::instructions).all(|it| is_consecutive(cx, of, it))
        && cx.host.is_countable(of)
        && cx.host.can_vectorise_memory(of)
}

/// Whether a vector loop would have to branch round a store for each lane.
fn lacks_masks(cx: &Context, survey: &Survey) -> bool {
    survey.stores().any(|store| is_guarded(cx, survey.of, store) && !cx.host.can_mask(survey.of, store))
}

/// Whether an instruction is no access, or one that stays in place or moves on to the next element.
fn is_consecutive(cx: &Context, of: Loop, instruction: Value) -> bool {
    instruction.accessed().is_none_or(|(pointer, ty)| {
        let size = cx.function.module().layout().store_size(ty);
        cx.host.stride(of, pointer).is_some_and(|stride| Some(stride.unsigned_abs()) <= size)
    })
}

/// Whether some iterations that go on do not run an instruction.
fn is_guarded(cx: &Context, of: Loop, instruction: Value) -> bool {
    of.latch().is_some_and(|latch| !cx.host.dominators(cx.function).dominates(instruction.block(), latch))
}

/// How often a length guard is taken to pass and to fail. A short run feels each jump and each spill, so it gets the
/// better layout unless a profile says otherwise.
pub fn guard_weights(of: Loop) -> [i64; 2] {
    if of.profiled_trips().is_some() { [2, 1] } else { [1, 2] }
}

/// Whether the loop's bounds, or its profile, show that it runs fewer than `count` iterations.
fn is_shorter_than(cx: &Context, survey: &Survey, count: u64) -> bool {
    [cx.host.most_trips(survey.of), survey.of.profiled_trips()].into_iter().flatten().any(|trips| trips < count)
}

/// Whether a plan adds work ahead of the loop, which a run of two or three iterations never repays: the bounds of the
/// pieces, or the trip count and the set-up of a vector loop that LLVM alone would not have made.
pub fn needs_length_test(cx: &Context, survey: &Survey, plan: &Plan) -> bool {
    let is_newly_vectorised = || plan.rewrites.parallel && !cx.host.can_vectorise_memory(survey.of);
    plan.split.is_some() || (cx.host.exact_trips(survey.of).is_none() && is_newly_vectorised())
}

/// Whether a vector loop would do little but move data one lane at a time, as by gathers and scatters. The vectoriser
/// rates that as cheaper than it is.
fn moves_lane_by_lane(cx: &Context, survey: &Survey) -> bool {
    let (host, of, layout) = (cx.host, survey.of, cx.function.module().layout());
    let is_by_lane = |access: &Value| {
        let Some((pointer, ty)) = access.accessed() else { return false };
        let reach = layout.store_size(ty).unwrap_or(0) * INTERLEAVED_STRIDE;
        host.stride(of, pointer).is_none_or(|stride| stride.unsigned_abs() > reach)
    };
    survey.stores().any(|store| is_by_lane(&store))
        && work(survey) < WORK_PER_LANE_ACCESS * survey.accesses().filter(is_by_lane).count()
}

/// Whether a store moves by a stride that is no constant, in a loop with enough work to repay its scatter.
pub fn repays_unknown_stride(cx: &Context, survey: &Survey) -> bool {
    work(survey) >= 2 * WORK_PER_LANE_ACCESS
        && survey.stores().any(|store| cx.host.stride(survey.of, store.operand(1)).is_none())
        && !moves_lane_by_lane(cx, survey)
}

/// The number of operations in the loop that lead to a stored value, loads apart.
fn work(survey: &Survey) -> usize {
    let (mut open, mut seen): (Vec<Value>, Vec<Value>) =
        (survey.stores().map(|store| store.operand(0)).collect(), Vec::new());
    while let Some(value) = open.pop() {
        if survey.of.defines(value) && !value.has_opcode(Opcode::LLVMLoad) && !seen.contains(&value) {
            seen.push(value);
            open.extend(value.operands());
        }
    }
    seen.len()
}
