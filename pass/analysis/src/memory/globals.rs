//! Invariants of the integers kept in globals that no other module can reach.
//!
//! The invariant of a slot is a range that it is in wherever a routine starts, calls or ends; in between it may be
//! anything. It is found by guessing and checking: start from the initial value, assume it wherever a routine starts
//! or a call returns, and move a bound to the next threshold for as long as some writer does not keep to it.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use octalias_domains::{Interval, Lattice, Scalar};

use super::cells::Forwarded;
use super::effects::{Effects, Exposure};
use super::image::initial_values;
use super::places::Places;
use super::{Assumptions, forward_loads};
use crate::config::Config;
use crate::ir::Signedness::Signed;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Global, GlobalData, Program, Routine};
use crate::ir::simplify::prune;
use crate::ir::{BinaryOp, Block, Constraint, Flags, Function, Op, Sum, Value, Word};
use crate::query::Analysis;
use crate::tuning::{SLOT_GUESSES, SLOT_OBSERVATIONS};

/// An integer at a fixed place in a global.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slot {
    pub global: Global,
    pub offset: i128,
    pub width: u8,
}

/// What is known of memory in the whole program.
pub struct ModuleMemory {
    globals: PrimaryMap<Global, GlobalData>,
    pub(super) effects: Effects,
    pub(super) invariants: BTreeMap<Slot, Word>,
}

/// A copy of a routine that writes slots, with a load of each wherever its invariant must hold.
struct Writer {
    ir: Function,
    settled: BTreeMap<Value, Slot>,
    observed: BTreeSet<(Slot, Value, Block)>,
}

struct Guess {
    range: Interval,
    thresholds: BTreeSet<i128>,
    moves: usize,
}

impl ModuleMemory {
    pub(crate) fn new(program: &Program, effects: Effects, config: Config) -> Self {
        let Program { routines, globals } = program;
        let mut memory = Self { globals: globals.clone(), effects, invariants: BTreeMap::new() };
        let mut guesses = BTreeMap::new();
        let mut written: SecondaryMap<Routine, Vec<Slot>> = SecondaryMap::new();
        for slot in routines.values().flat_map(loaded_slots).collect::<BTreeSet<_>>() {
            let (data, writers) = (&globals[slot.global], &memory.effects.writers[slot.global]);
            let initial = initial_values(data, Scalar::point(slot.offset), slot.width);
            if let Some(initial) = initial.filter(|_| memory.effects.exposure[slot.global] != Exposure::Public) {
                writers.iter().for_each(|&writer| written[writer].push(slot));
                guesses.insert(slot, Guess { range: initial.range(Signed), thresholds: BTreeSet::from([0]), moves: 0 });
                memory.invariants.insert(slot, Word::top(slot.width));
            }
        }
        let mut writers = Vec::new();
        for (routine, slots) in written.iter().filter(|(_, slots)| !slots.is_empty()) {
            match Writer::new(&routines[routine], slots, &memory) {
                Some(writer) => writers.push(writer),
                None => guesses.iter_mut().filter(|(slot, _)| slots.contains(slot)).for_each(|(slot, guess)| {
                    guess.range = Signed.range(slot.width);
                }),
            }
        }
        writers.iter().for_each(|writer| writer.collect_thresholds(&mut guesses));
        let mut changed: BTreeSet<Slot> = guesses.keys().copied().collect();
        while !changed.is_empty() {
            let stale = std::mem::take(&mut changed);
            for writer in &mut writers {
                let watched = writer.observed.iter().map(|observed| &observed.0);
                if writer.settled.values().chain(watched).any(|slot| stale.contains(slot)) {
                    changed.extend(writer.check(&mut guesses, config));
                }
            }
        }
        let word = |(&slot, guess): (&Slot, &Guess)| (slot, Word::wrapping(slot.width, guess.range.into()));
        memory.invariants = guesses.iter().map(word).collect();
        memory
    }

    /// A global that nothing writes.
    pub(super) fn unwritten(&self, global: Global) -> Option<&GlobalData> {
        let is_unwritten = self.effects.exposure[global] != Exposure::Public && self.effects.writers[global].is_empty();
        Some(&self.globals[global]).filter(|data| is_unwritten || data.constant)
    }
}

fn loaded_slots(body: &Body) -> Vec<Slot> {
    let places = Places::new(body, &body.ir.schedule(&Cfg::new(&body.ir)));
    let slot = |(_, event): (Block, &Event)| {
        let &Event::Load { address, result, .. } = event else { return None };
        let place = places.of(address);
        Some(Slot { global: body.global(place.base)?, offset: place.displacement, width: body.ir.values[result].width })
    };
    body.all_events().filter_map(slot).collect()
}

impl Writer {
    fn new(body: &Body, slots: &[Slot], memory: &ModuleMemory) -> Option<Self> {
        let mut body = body.clone();
        let cfg = prune(&mut body);
        let (addresses, mut budget) = (body.global_addresses(), SLOT_OBSERVATIONS);
        let ir = &mut body.ir;
        let mut address = |slot: &Slot| {
            let start = addresses[&slot.global];
            let (width, offset) = (ir.values[start].width, ir.constant(ir.values[start].width, slot.offset));
            ir.define(Function::ENTRY, width, Op::Offset(Flags::NSW, start, offset))
        };
        let addresses: Vec<Value> = slots.iter().map(&mut address).collect();
        let mut watched = Vec::new();
        for &block in cfg.order() {
            let mut events = Vec::new();
            let end = cfg.successors(block).is_empty().then_some(Event::Return(None));
            for event in std::mem::take(&mut body.events[block]).into_iter().chain(end) {
                if let Event::Call(_) | Event::Foreign | Event::Forget | Event::Return(None) = event {
                    budget = budget.checked_sub(slots.len())?;
                    for (&slot, &address) in slots.iter().zip(&addresses) {
                        let result = ir.opaque(block, slot.width);
                        events.push(Event::Load { address, result, probe: None });
                        watched.push((slot, result, block));
                    }
                }
                events.push(event);
            }
            body.events[block] = events;
        }
        let Forwarded { mut aliases, mut settled } = forward_loads(&mut body, &cfg, Assumptions::InBounds(memory));
        settled.retain(|&load, _| !aliases.is_replaced(load));
        let observed = watched.into_iter().map(|(slot, load, block)| (slot, aliases.find(load), block));
        let observed: BTreeSet<_> = observed.filter(|(slot, value, _)| settled.get(value) != Some(slot)).collect();
        observed.iter().for_each(|&(_, value, block)| body.ir.demand(value, block));
        Some(Self { ir: body.ir, settled, observed })
    }

    /// Adds the constants that the values of a slot meet, and their neighbours.
    fn collect_thresholds(&self, guesses: &mut BTreeMap<Slot, Guess>) {
        let mut sources: SecondaryMap<Value, Option<Slot>> = SecondaryMap::new();
        self.settled.iter().for_each(|(&value, &slot)| sources[value] = Some(slot));
        self.observed.iter().for_each(|&(slot, value, _)| sources[value] = sources[value].or(Some(slot)));
        for value in self.ir.schedule(&Cfg::new(&self.ir)) {
            let op = &self.ir.values[value].op;
            let Some(slot) = op.inputs().iter().find_map(|&input| sources[input]) else { continue };
            sources[value] = sources[value].or(Some(slot));
            if !matches!(op, Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, ..)) {
                let constants = op.operands().into_iter().filter_map(|operand| self.ir.as_constant(operand, Signed));
                let thresholds = constants.flat_map(|constant| [constant - 1, constant, constant + 1]);
                guesses.entry(slot).and_modify(|guess| guess.thresholds.extend(thresholds));
            }
        }
    }

    /// Weakens the guesses that this routine does not keep to, and gives their slots.
    fn check(&mut self, guesses: &mut BTreeMap<Slot, Guess>, config: Config) -> Vec<Slot> {
        for (&value, slot) in &self.settled {
            self.ir.values[value].op = Op::Opaque(Word::wrapping(slot.width, guesses[slot].range.into()));
        }
        let analysis = Analysis::new(&self.ir, config);
        let mut weakened = Vec::new();
        for &(slot, value, at) in &self.observed {
            let Some(guess) = guesses.get_mut(&slot).filter(|guess| guess.range != Signed.range(slot.width)) else {
                continue;
            };
            let (found, held) = (analysis.range(value, at).range(Signed), Sum::of(value, Signed));
            let proves = |goal: Option<Constraint>| goal.is_some_and(|goal| analysis.proves(at, &[goal]).is_proved());
            let (lo, hi) = (guess.range.lo(), guess.range.hi());
            let low = found.lo() >= lo || proves(lo.and_then(|lo| Constraint::at_most(&Sum::constant(lo), &held)));
            let high = found.hi() <= hi || proves(hi.and_then(|hi| Constraint::at_most(&held, &Sum::constant(hi))));
            if !(low && high) {
                guess.weaken(found, low, high, Signed.range(slot.width));
                weakened.push(slot);
            }
        }
        weakened
    }
}

impl Guess {
    /// Moves the bounds that do not hold towards `found`, or to the threshold beyond it.
    fn weaken(&mut self, found: Interval, low: bool, high: bool, all: Interval) {
        let (Some(lo), Some(hi)) = (self.range.lo(), self.range.hi()) else { return };
        self.moves += 1;
        if self.moves > SLOT_GUESSES {
            self.thresholds.clear();
        }
        // A bound that ranges do not give may yet be proved, so the search goes on from the old one.
        let wanted = |bound: Option<i128>, limit| bound.filter(|_| bound != limit && self.moves <= SLOT_GUESSES);
        let (below, above) = (wanted(found.lo(), all.lo()), wanted(found.hi(), all.hi()));
        let lower = self.thresholds.range(..=below.unwrap_or(lo - 1)).next_back().copied().or(below);
        let upper = self.thresholds.range(above.unwrap_or(hi + 1)..).next().copied().or(above);
        self.range =
            Interval::between(if low { Some(lo) } else { lower }, if high { Some(hi) } else { upper }).meet(&all);
    }
}
