//! The client that shares the outermost parallel loop of a nest among threads. The decisions are those of
//! [`Planner::share`](octalias_analysis::plan::Planner::share).
//!
//! The loop stays as it is for short runs. A copy of it becomes a function that runs one piece of its range. That is
//! jammed and tiled at once, and the pass manager comes to it later as to any other.

mod fork;
mod piece;
mod private;
mod remarks;
mod survey;

use octalias_analysis::Analysis;
use octalias_analysis::plan::{Serial, Shared, Sharing};

use self::survey::{Obstacle, Survey, with_callees};
use super::lockstep::Lockstep;
use super::survey::{finite_loops, loop_at, loops_in, row_pointers};
use crate::config::config;
use crate::llvm::{Block, Loop, OUTLINED, Value};
use crate::lower::Lowered;
use crate::transform::guards::{self, Leaves};
use crate::transform::versions::{Atoms, Region, SETTLED, version};
use crate::transform::{Client, Context, Facts, Placement};
use crate::tuning::{CALL_SIZE, CALLEE_LOOP_SIZE, THREADED_SIZE_PER_FUNCTION};

/// Marks the loops of a nest that also has a threaded copy, so that a second run of the pass leaves them as they are.
const SERIAL: &str = "octalias.serial";

/// The loops of a function, each before those inside it.
pub struct Threads(Vec<(Loop, Result<Survey, Obstacle>)>);

pub struct Change {
    survey: Survey,
    sharing: Sharing,
    leaves: Leaves,
    /// The function with the sections of the loop's calls, if the plan is about that.
    with_sections: Option<Lowered>,
    /// Whether all iterations take the same branches, and so about as long.
    is_even: bool,
}

impl Client for Threads {
    type Change = Change;
    const NAME: &str = "octalias: threads";
    /// A loop that follows both versions needs its preheader back, or no later client could count it.
    const CLEAN_UP: &str = "simplifycfg,instcombine<no-verify-fixpoint>,early-cse,loop-simplify";

    fn survey(cx: &Context) -> Option<Self> {
        if cx.options.threads.is_none() || cx.options.verify || !cx.may_grow() || cx.function.has_attribute(OUTLINED) {
            return None;
        }
        if fork::is_runtime(cx.function) {
            return None;
        }
        // Its callers may come later, when its loops have been vectorised and say much less.
        if cx.function.as_value().users().any(Value::is_call) {
            with_callees(cx, |callees| callees.of(cx.function));
        }
        let mut loops: Vec<Loop> = cx.host.loops(cx.function).among(cx.function.blocks()).collect();
        loops.retain(|of| !of.has_property(SETTLED) && !of.has_property(SERIAL));
        loops.sort_by_cached_key(|of| std::cmp::Reverse(of.blocks().len()));
        let triple = cx.function.module().triple();
        let obstacle = if !triple.contains("-linux") || triple.contains("android") || cx.function.uses_streaming_state()
        {
            Some(Obstacle::Target)
        } else if cx.stage.placement == Placement::Named && cx.host.has_call_graph(cx.function) {
            Some(Obstacle::CallGraph)
        } else {
            (!cx.has_few_loops()).then_some(Obstacle::Size)
        };
        let surveys: Vec<_> =
            loops.into_iter().map(|of| (of, obstacle.map_or_else(|| Survey::new(cx, of), Err))).collect();
        if surveys.iter().any(|it| it.1.is_ok()) {
            return Some(Self(surveys));
        }
        for (of, obstacle) in surveys.into_iter().filter_map(|(of, survey)| Some((of, survey.err()?))) {
            remarks::blocked(cx.host, of, obstacle);
        }
        None
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let (mut changes, mut taken, mut budget) = (Vec::new(), Vec::<Loop>::new(), THREADED_SIZE_PER_FUNCTION);
        for &(of, ref survey) in &self.0 {
            match survey {
                _ if taken.iter().any(|outer| outer.contains(of.header())) => {}
                Err(obstacle) => remarks::blocked(cx.host, of, *obstacle),
                Ok(_) if of.size() > budget => remarks::blocked(cx.host, of, Obstacle::Size),
                Ok(survey) => match plan(cx, facts, of, survey) {
                    Some(_) if !is_forced(cx) && would_spoil_jam(cx, facts, of) => {
                        remarks::blocked(cx.host, of, Obstacle::Jammed)
                    }
                    Some(change) => {
                        budget -= of.size();
                        taken.push(of);
                        changes.push(change);
                    }
                    None => {}
                },
            }
        }
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        let freeze = |change: &Change| {
            let (of, lowered) = (loop_at(cx, change.survey.header), change.with_sections.as_ref().unwrap_or(lowered));
            let input = |leaf| change.leaves.get(&leaf).copied();
            Atoms::freeze(&change.sharing.predicate, lowered, &input, cx.host.make_preheader(of).terminator())
        };
        // All leaves are read first, because one nest's may come out of another.
        let atoms: Vec<Atoms> = changes.iter().map(freeze).collect();
        // And each loop is closed first, so that the piece of one does not repeat a step of another.
        let exits: Vec<Block> = changes.iter().map(|change| close(cx, loop_at(cx, change.survey.header))).collect();
        cx.function.allow_threads();
        for ((change, atoms), leave) in changes.iter().zip(atoms).zip(exits) {
            change.apply(cx, change.with_sections.as_ref().unwrap_or(lowered), atoms, leave);
        }
        assert!(cx.function.is_valid(), "a function with a threaded loop is not valid IR");
    }
}

/// Says why, if there is no plan.
fn plan(cx: &Context, facts: &Facts, of: Loop, survey: &Survey) -> Option<Change> {
    let ask = |facts: &Facts| {
        share(cx, facts, of, survey).map_err(|why| remarks::refused(cx.host, facts.lowered, of, survey, why)).ok()
    };
    if survey.calls.is_empty() {
        return ask(facts);
    }
    let mut lowered = facts.lowered.clone();
    survey.calls.iter().for_each(|(call, callee)| lowered.place_sections(*call, callee));
    let analysis = Analysis::new(&lowered.ir, config(cx.options));
    let change =
        ask(&Facts { lowered: &lowered, analysis: &analysis, guard_steps: facts.guard_steps.clone(), claims: None });
    drop(analysis);
    change.map(|change| Change { with_sections: Some(lowered), ..change })
}

fn share(cx: &Context, facts: &Facts, of: Loop, survey: &Survey) -> Result<Change, Serial> {
    let lowered = facts.lowered;
    let references = survey.references.iter().map(|it| it.0).collect();
    let region = guards::Survey::with_pairs_among(cx, lowered, of, references).ok_or(Serial::Unmodelled)?;

    let loops = cx.host.loops(cx.function);
    let sections: Vec<_> = of.blocks().into_iter().flat_map(|block| lowered.side_paths(block)).copied().collect();
    let weight = |instruction: Value| match survey.calls.iter().find(|call| call.0 == instruction) {
        Some((_, callee)) => callee.size.min(THREADED_SIZE_PER_FUNCTION as u64),
        None => weight(instruction),
    };
    let size = |header| {
        if sections.contains(&header) {
            return CALLEE_LOOP_SIZE;
        }
        let inner = loop_at(cx, lowered.llvm_block(header));
        let own = inner.blocks().into_iter().filter(|&block| loops.innermost(block) == Some(inner));
        own.flat_map(Block::instructions).map(weight).sum()
    };
    let counter = |(index, &phi)| lowered.value(phi).ok_or(Serial::Carried(index));
    let shared = Shared {
        counters: survey.counters.iter().enumerate().map(counter).collect::<Result<_, _>>()?,
        pointers: row_pointers(lowered, of),
        finite: [finite_loops(cx, lowered, of), sections.clone()].concat(),
        size: &size,
        is_forced: is_forced(cx),
    };
    region.with_site(cx, facts, &[], |planner, site, leaves| {
        let sharing = planner.share(site, &shared)?;
        let is_even = survey.calls.is_empty() && (of.is_innermost() || Lockstep::new(of, &[]).is_some());
        Ok(Change { survey: survey.clone(), leaves: leaves(&sharing.predicate), sharing, is_even, with_sections: None })
    })
}

fn is_forced(cx: &Context) -> bool {
    cx.options.threads == Some(octalias_options::Threads::Always)
}

/// Whether a loop around it is going to be jammed, which gains at every size and needs the nest whole.
fn would_spoil_jam(cx: &Context, facts: &Facts, of: Loop) -> bool {
    let around = std::iter::successors(of.parent(), |outer| outer.parent()).filter(|_| cx.options.jam);
    let mut surveys = around.filter_map(|outer| super::Survey::new(cx, outer)).filter(|it| it.could_gain(cx));
    surveys.any(|survey| super::plan(cx, facts, &[&survey]).is_ok())
}

/// An instruction's share of the work.
fn weight(instruction: Value) -> u64 {
    let is_routine = instruction.is_call() && (instruction.intrinsic().is_none() || instruction.may_write());
    if is_routine && !instruction.is_marker() { CALL_SIZE } else { 1 }
}

/// Gives a loop an exit block of its own, whose phis are all that is used of it later.
fn close(cx: &Context, of: Loop) -> Block {
    let latch = of.latch().expect("a surveyed loop has one latch");
    let leave = cx.host.split_edge(latch, latch.successors().find(|&to| !of.contains(to)).expect("an exit"));
    cx.host.form_lcssa(of);
    leave
}

impl Change {
    fn apply(&self, cx: &Context, lowered: &Lowered, mut atoms: Atoms, leave: Block) {
        let of = loop_at(cx, self.survey.header);
        let latch = of.latch().expect("a surveyed loop has one latch");
        // The predicate of a later loop may have taken the result of this one apart.
        if let Some(&(phi, _)) = self.survey.reductions.iter().find(|(phi, reduction)| !reduction.is_hidden(of, *phi)) {
            return remarks::blocked(cx.host, of, Obstacle::Exposed(phi));
        }
        remarks::passed(cx.host, lowered, of, self);
        let latches: Vec<Block> = loops_in(cx, of).into_iter().filter_map(Loop::latch).collect();
        let region = Region { blocks: of.blocks().into_iter().chain([leave]).collect(), latch };
        let serial = version(&region, &mut atoms, lowered, guards::weights(&self.sharing.predicate));
        for latch in latches {
            serial.block(latch).terminator().add_loop_property(SERIAL, &[], Some(SERIAL));
        }
        cx.host.invalidate(cx.function);

        let piece = fork::share(&region, self, &atoms);
        cx.host.run_passes(piece, Threads::CLEAN_UP);
        // The function may yet be erased, if the transaction fails.
        cx.host.invalidate(piece);
        cx.pieces.borrow_mut().extend(self.survey.private.is_empty().then_some(piece));
    }
}
