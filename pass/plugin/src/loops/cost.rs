//! Whether a change to a loop repays what it costs at run time.

use octalias_analysis::loops::{Plan, Split};

use super::survey::Survey;
use crate::driver::Context;
use crate::llvm::{Opcode, Value};

/// The fewest iterations for which a loop is cut where two streams cross. Each piece pays for its own bounds, its own
/// vector set-up and its own scalar remainder.
pub const SHORTEST_TO_CUT: u64 = 48;
/// A stride of up to this many elements is served by wide accesses and shuffles.
const INTERLEAVED: u64 = 8;
/// How many operations on the data make up for one access that goes lane by lane.
const WORK_PER_LANE_ACCESS: usize = 4;
/// In a loop of fewer instructions, one more test and branch in each iteration shows in the time.
const TIGHT_LOOP: usize = 40;

/// Why a loop is left as it is, though something might be proved of it.
#[derive(Clone, Copy)]
pub enum Unprofitable {
    LaneByLane,
    /// Data sets the length of each run, so nothing says that any is long, and a test of it cannot leave the outer loop.
    ErraticLength,
}

/// Why the loop should have no test at run time ahead of it.
pub fn against_tests(cx: &Context, survey: &Survey) -> Option<Unprofitable> {
    let of = survey.of;
    let is_tight = of.parent().is_some_and(|outer| outer.size() < TIGHT_LOOP);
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

/// The fewest iterations for which a plan pays.
pub fn shortest_run(plan: &Plan) -> u64 {
    match &plan.split {
        Some(split) if split.always_crosses => SHORTEST_TO_CUT,
        // It may turn out to have one piece, but that takes more to find out.
        Some(split) if split.resumes() => 2 * Split::SHORTEST,
        _ => Split::SHORTEST,
    }
}

/// Whether the loop's bounds, or its profile, show that it runs fewer than `count` iterations.
pub fn is_shorter_than(cx: &Context, survey: &Survey, count: u64) -> bool {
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
        let reach = layout.store_size(ty).unwrap_or(0) * INTERLEAVED;
        host.stride(of, pointer).is_none_or(|stride| stride.unsigned_abs() > reach)
    };
    let mut stores = survey.accesses().filter(|access| access.has_opcode(Opcode::LLVMStore));
    stores.any(|store| is_by_lane(&store))
        && work(survey) < WORK_PER_LANE_ACCESS * survey.accesses().filter(is_by_lane).count()
}

/// The number of operations in the loop that lead to a stored value, loads apart.
fn work(survey: &Survey) -> usize {
    let stores = survey.accesses().filter(|access| access.has_opcode(Opcode::LLVMStore));
    let (mut open, mut seen): (Vec<Value>, Vec<Value>) = (stores.map(|store| store.operand(0)).collect(), Vec::new());
    while let Some(value) = open.pop() {
        if survey.of.defines(value) && !value.has_opcode(Opcode::LLVMLoad) && !seen.contains(&value) {
            seen.push(value);
            open.extend(value.operands());
        }
    }
    seen.len()
}
