//! The client that runs the iterations of an outer loop side by side. The decisions are those of
//! [`Planner::schedule`](octalias_analysis::plan::Planner::schedule).

mod collapse;
mod distribute;
mod jam;
mod lockstep;
mod remarks;
mod strip;
mod survey;
mod threads;
mod tile;

use octalias_analysis::ir::Access;
use octalias_analysis::plan::{Jam, Refusal, Schedule, Target};

pub use self::collapse::Collapses;
pub use self::distribute::Distributions;
use self::strip::Streams;
use self::survey::{Survey, lockstep, loop_at, loops_in};
pub use self::threads::Threads;
use super::guards::{self, Leaves};
use super::loops::keep_in_register;
use super::versions::{Atoms, Region, settle, version};
use super::{Client, Context, Facts};
use crate::llvm::{Block, Loop, Value};
use crate::lower::Lowered;
use crate::tuning::JAMMED_SIZE_PER_FUNCTION;

/// The outer loops that could gain, each after those inside it, and the loops around them.
pub struct Schedules(Vec<Survey>);

pub struct Change {
    /// The headers of its loops, from the inside out.
    headers: Vec<Block>,
    schedule: Schedule,
    leaves: Leaves,
}

impl Client for Schedules {
    type Change = Change;
    const NAME: &str = "octalias: nests";
    const CLEAN_UP: &str =
        "instcombine<no-verify-fixpoint>,simplifycfg,early-cse,loop-mssa(fresh<loop-rotate;licm>),adce";

    fn survey(cx: &Context) -> Option<Self> {
        let mut surveys: Vec<Survey> = Survey::all(cx, cx.options.jam).filter(|it| it.could_gain(cx)).collect();
        surveys.sort_by_key(|survey| survey.of.size());
        (!surveys.is_empty()).then_some(Self(surveys))
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let (mut changes, mut refused): (Vec<(Loop, Change)>, _) = (Vec::new(), Vec::new());
        for survey in &self.0 {
            match plan(cx, facts, &[survey]) {
                Ok(change) => {
                    let around = self
                        .0
                        .iter()
                        .find(|outer| Some(outer.of) == survey.of.parent() && loops_in(cx, outer.of).len() == 3);
                    let with_rows = around.and_then(|outer| Some((outer.of, plan(cx, facts, &[survey, outer]).ok()?)));
                    changes.push(with_rows.unwrap_or((survey.of, change)));
                }
                Err(Refusal::Dependence(pair)) => refused.push((survey.of, pair)),
                Err(Refusal::Unprofitable) => {}
            }
        }

        changes.sort_by_key(|change| std::cmp::Reverse(change.1.schedule.rank));
        let (mut chosen, mut budget): (Vec<Loop>, _) = (Vec::new(), JAMMED_SIZE_PER_FUNCTION);
        let is_apart = |chosen: &[Loop], of: Loop| {
            chosen.iter().all(|other| !other.contains(of.header()) && !of.contains(other.header()))
        };
        changes.retain(|&(of, _)| {
            let is_taken = is_apart(&chosen, of) && of.size() <= budget;
            if is_taken {
                budget -= of.size();
                chosen.push(of);
            }
            is_taken
        });
        refused
            .into_iter()
            .filter(|it| is_apart(&chosen, it.0))
            .for_each(|(of, pair)| remarks::missed(cx.host, facts.lowered, of, pair));
        changes.into_iter().map(|change| change.1).collect()
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        let freeze = |change: &Change| {
            remarks::passed(cx.host, lowered, loop_at(cx, change.headers[0]), &change.schedule);
            let preheader = cx.host.make_preheader(change.outermost(cx));
            Atoms::freeze(
                &change.schedule.predicate,
                lowered,
                &|leaf| change.leaves.get(&leaf).copied(),
                preheader.terminator(),
            )
        };
        // All leaves are read first, because one nest's may come out of another, and copying that puts phis in between.
        let atoms: Vec<Atoms> = changes.iter().map(freeze).collect();
        let counts: Vec<Vec<Value>> =
            changes.iter().zip(atoms).map(|(change, atoms)| change.guard(cx, lowered, atoms)).collect();
        // Merging copies may replace a pointer, and moving a cell to a register keeps it.
        let streams: Vec<Vec<Streams>> = changes.iter().map(|change| change.streams(lowered)).collect();
        changes.iter().for_each(|change| change.keep_cells(cx, lowered));
        cx.host.run_passes(cx.function, "mem2reg");

        for ((change, counts), streams) in changes.iter().zip(counts).zip(streams) {
            change.reschedule(cx, counts, streams);
        }
        assert!(cx.function.is_valid(), "a jammed nest is not valid IR");
    }
}

/// The schedule for a loop, or for a loop and the one around it.
fn plan(cx: &Context, facts: &Facts, surveys: &[&Survey]) -> Result<Change, Refusal> {
    let lowered = facts.lowered;
    let varies: Vec<_> = surveys.iter().map(|&survey| move |value| survey.varies(lowered, value)).collect();
    let levels = surveys.iter().zip(&varies).map(|(survey, varies)| survey.level(cx, lowered, varies));
    let levels: Vec<_> = levels.collect::<Option<_>>().ok_or(Refusal::Unprofitable)?;
    let (vector_bytes, vector_registers) = cx.host.vector_registers(cx.function);
    let cache_bytes = if cx.options.tile { cx.host.cache_bytes(cx.function) } else { 0 };

    let outermost = surveys[surveys.len() - 1].of;
    let region = guards::Survey::with_all_pairs(cx, lowered, outermost).ok_or(Refusal::Unprofitable)?;
    region.with_site(cx, facts, &[], |planner, site, leaves| {
        let schedule = planner.schedule(
            site,
            &levels.iter().collect::<Vec<_>>(),
            Target { vector_bytes, vector_registers, cache_bytes },
        )?;
        let hands_on = |store| hands_on(lowered, store, &levels[0].accesses);
        schedule.jams[0].repeated.iter().copied().all(hands_on).then_some(()).ok_or(Refusal::Unprofitable)?;
        let headers = surveys.iter().map(|survey| survey.of.header()).collect();
        Ok(Change { headers, leaves: leaves(&schedule.predicate), schedule })
    })
}

/// Whether the accesses at the address of a store have its very pointer and type, by which a strip knows them.
fn hands_on(lowered: &Lowered, store: Access, all: &[Access]) -> bool {
    let mut beside =
        all.iter().filter(|&&other| lowered.ir.accesses[other].address == lowered.ir.accesses[store].address);
    beside.all(|&other| lowered.instruction(other).accessed() == lowered.instruction(store).accessed())
}

impl Change {
    fn outermost(&self, cx: &Context) -> Loop {
        loop_at(cx, self.headers[self.headers.len() - 1])
    }

    /// Makes the two versions, and returns the counts of the loops and then any width of a tile.
    fn guard(&self, cx: &Context, lowered: &Lowered, mut atoms: Atoms) -> Vec<Value> {
        let latches: Vec<Block> = loops_in(cx, self.outermost(cx)).into_iter().filter_map(Loop::latch).collect();
        let region = Region::new(self.outermost(cx));
        let original = version(&region, &mut atoms, lowered, guards::weights(&self.schedule.predicate));
        latches.into_iter().flat_map(|latch| [latch, original.block(latch)]).for_each(settle);
        cx.host.invalidate(cx.function);
        let at = atoms.before(region.preheader().terminator());
        let counts = self.schedule.jams.iter().map(|jam| &jam.count).chain(&self.schedule.tile);
        counts.map(|count| at.polynomial(count)).collect()
    }

    fn reschedule(&self, cx: &Context, mut counts: Vec<Value>, streams: Vec<Streams>) {
        let survey = |header| {
            let of = loop_at(cx, header);
            let preheader = cx.host.make_preheader(of);
            (of, lockstep(of).expect("the loop was surveyed"), preheader)
        };
        if let [count, _, width] = counts[..] {
            let ((_, columns, ahead_of_columns), (_, rows, ahead)) = (survey(self.headers[0]), survey(self.headers[1]));
            counts[0] = tile::tile((&rows, ahead), (&columns, ahead_of_columns), count, width);
            cx.host.invalidate(cx.function);
        }
        for (((&header, jam), count), streams) in self.headers.iter().zip(&self.schedule.jams).zip(counts).zip(streams)
        {
            let (of, lockstep, preheader) = survey(header);
            let latches: Vec<Block> = loops_in(cx, of).into_iter().skip(1).filter_map(Loop::latch).collect();
            jam::jam(&lockstep, preheader, &latches, &jam.strips, &streams, count);
            cx.host.invalidate(cx.function);
        }
    }

    fn streams(&self, lowered: &Lowered) -> Vec<Streams> {
        let of = |jam: &Jam| Streams {
            consecutive: jam.consecutive.iter().filter_map(|&access| lowered.instruction(access).accessed()).collect(),
            repeated: jam.repeated.iter().map(|&access| lowered.instruction(access)).collect(),
        };
        self.schedule.jams.iter().map(of).collect()
    }

    fn keep_cells(&self, cx: &Context, lowered: &Lowered) {
        for (header, cell) in &self.schedule.cells {
            let inner = loop_at(cx, lowered.llvm_block(*header));
            cx.host.make_preheader(inner);
            keep_in_register(cx.host, &Region::new(inner), cell, |access| lowered.instruction(access));
        }
    }
}
