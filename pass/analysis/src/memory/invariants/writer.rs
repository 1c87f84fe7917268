//! Checks that one routine keeps to the guesses, if they hold wherever it may assume them.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;
use octalias_domains::{Interval, Lattice};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::guess::{Guess, Kept};
use super::lengths::Lengths;
use super::observe::{Observation, observe};
use super::relations::{self, Relation};
use super::{Claim, Guesses, Slot};
use crate::config::Config;
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Origin, Premises, Program, Routine};
use crate::ir::simplify::prune;
use crate::ir::{BinaryOp, Block, Cast, Constraint, Function, Op, Sum, Value, Word};
use crate::memory::places::Places;
use crate::memory::{Assumptions, ModuleMemory, forward_loads};
use crate::query::Analysis;
use crate::tuning::{LARGE_WRITER, LARGE_WRITER_MOVES, THRESHOLD_SLOTS};

/// A copy of a routine, without its memory.
pub(super) struct Writer {
    ir: Function,
    /// The opaque values that have the range of a slot, each with what is known of it besides.
    settled: Vec<(Value, Slot, Word)>,
    /// The bits that are set in a block if a relation holds.
    related: Vec<(Relation, SmallVec<[Value; 2]>, Block)>,
    ranges: BTreeMap<Slot, Duty>,
    /// For each relation, the goals that show it, each under some facts and in a block.
    relations: BTreeMap<Relation, Vec<(Vec<Constraint>, Constraint, Block)>>,
    /// The sum of the versions of the guesses when the relations last passed.
    checked: Option<usize>,
    pub premises: Premises,
}

/// The values that must be in the range of a slot. Either list will do, if there is one.
#[derive(Default)]
struct Duty {
    /// All that the routine puts there.
    stored: Option<Vec<(Value, Block)>>,
    /// What observers find.
    observed: Option<Vec<(Value, Block)>>,
    /// They are computed from what the slot held before.
    creeps: bool,
    /// The sum of the versions of the guesses when they last passed.
    checked: Option<usize>,
}

impl Writer {
    pub fn new(
        program: &Program,
        routine: Routine,
        duties: &BTreeSet<Claim>,
        memory: &ModuleMemory,
        guesses: &mut Guesses,
    ) -> Self {
        let mut body = program.routines[routine].clone();
        let cfg = prune(&mut body);
        let sites = relations::add_sites(&mut body, &cfg, memory);
        let (observations, abandoned) = observe(&mut body, &cfg, memory, duties);
        abandoned.into_iter().for_each(|claim| guesses.give_up(claim));
        let cfg = Cfg::new(&body.ir);
        let mut forwarded = forward_loads(&mut body, &cfg, Assumptions::InBounds(memory));
        let related = relations::assume(&mut body, memory, &sites, &mut forwarded);
        bound_differences(&mut body, &cfg);

        let (mut ranges, mut relations) = (BTreeMap::<Slot, Duty>::new(), BTreeMap::<Relation, Vec<_>>::new());
        let (mut lengths, mut demanded) = (Lengths::default(), BTreeSet::new());
        for (slot, stored) in stores(&body, duties) {
            if let Some(stored) = stored {
                ranges.entry(slot).or_default().stored.get_or_insert_default().push(stored);
            } else {
                guesses.give_up(Claim::Range(slot));
            }
        }
        for Observation { claim, mut values, block } in observations {
            values.iter_mut().for_each(|value| *value = forwarded.resolve(*value));
            match claim {
                Claim::Range(slot) => {
                    ranges.entry(slot).or_default().observed.get_or_insert_default().push((values[0], block));
                }
                Claim::Relation(relation) => {
                    let data = memory.invariants.relations[relation];
                    let values = data.measured(&mut body, &mut lengths, [values[0], values[1]]);
                    demanded.extend(values.map(|value| (value, block)));
                    match data.goal(values) {
                        Some((facts, goal)) => relations.entry(relation).or_default().push((facts, goal, block)),
                        None => guesses.give_up(claim),
                    }
                }
            }
        }
        for (slot, duty) in &mut ranges {
            for values in duty.stored.iter_mut().chain(&mut duty.observed) {
                if guesses.ranges[slot].is_length {
                    values.iter_mut().for_each(|value| value.0 = lengths.of(&mut body, value.0));
                }
                values.sort_unstable();
                values.dedup();
                demanded.extend(values.iter().copied());
            }
        }
        demanded.retain(|&(value, _)| body.ir.as_constant(value, Signed).is_none());
        demanded.into_iter().for_each(|(value, block)| body.ir.demand(value, block));

        let parameters = body.parameters.iter().enumerate();
        let parameters = parameters.filter_map(|(index, &value)| Some((value?, Slot::Parameter(routine, index))));
        let settled = forwarded.settled.into_iter().chain(parameters).filter_map(|(value, slot)| {
            let Op::Opaque(known) = body.ir.values[value].op else { return None };
            guesses.ranges.contains_key(&slot).then_some((value, slot, known))
        });
        let premises = body.premises.values().fold(Premises::NONE, |all, &premises| all | premises);
        let mut writer =
            Self { settled: settled.collect(), ir: body.ir, related, ranges, relations, checked: None, premises };
        writer.collect_thresholds(&cfg, guesses);
        writer.find_creeping();
        writer.keep_relevant();
        writer
    }

    /// For a function in which every store is to keep to its slot's range, so that every load may assume it.
    pub fn of_stores(
        ir: Function,
        loads: impl Iterator<Item = (Value, Slot)>,
        stores: impl Iterator<Item = (Slot, Value, Block)>,
        guesses: &mut Guesses,
    ) -> Self {
        let mut ranges = BTreeMap::<Slot, Duty>::new();
        stores.for_each(|(slot, value, at)| {
            ranges.entry(slot).or_default().stored.get_or_insert_default().push((value, at))
        });
        let settled = loads.filter_map(|(value, slot)| match ir.values[value].op {
            Op::Opaque(known) => Some((value, slot, known)),
            _ => None,
        });
        let (settled, related, relations, checked, premises) =
            (settled.collect(), Vec::new(), BTreeMap::new(), None, Premises::NONE);
        let mut writer = Self { ir, settled, related, ranges, relations, checked, premises };
        writer.collect_thresholds(&Cfg::new(&writer.ir), guesses);
        writer.find_creeping();
        writer
    }

    pub fn assumed(&self) -> impl Iterator<Item = Claim> {
        let relations = self.related.iter().map(|related| Claim::Relation(related.0));
        self.settled.iter().map(|settled| Claim::Range(settled.1)).chain(relations)
    }

    pub fn duties(&self) -> impl Iterator<Item = Claim> {
        self.ranges.keys().map(|&slot| Claim::Range(slot)).chain(self.relations.keys().map(|&it| Claim::Relation(it)))
    }

    /// Adds the constants that the values of a slot meet, and their neighbours.
    fn collect_thresholds(&self, cfg: &Cfg, guesses: &mut Guesses) {
        let mut sources: SecondaryMap<Value, SmallVec<[Slot; 2]>> = SecondaryMap::new();
        self.settled.iter().for_each(|&(value, slot, _)| sources[value].push(slot));
        for (&slot, duty) in &self.ranges {
            let variables = duty.values().filter(|&value| self.ir.as_constant(value, Signed).is_none());
            variables.for_each(|value| sources[value].push(slot));
        }
        for value in self.ir.schedule(cfg) {
            let op = &self.ir.values[value].op;
            let mut slots = SmallVec::<[Slot; 2]>::new();
            for &slot in op.inputs().iter().flat_map(|&input| &sources[input]) {
                if !slots.contains(&slot) && slots.len() < THRESHOLD_SLOTS && !matches!(op, Op::Offset(..)) {
                    slots.push(slot);
                }
            }
            sources[value].extend(slots.iter().copied());
            if !matches!(op, Op::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul, ..)) {
                let constants = op.operands().into_iter().filter_map(|operand| self.ir.as_constant(operand, Signed));
                let thresholds = constants.flat_map(|constant| [constant - 1, constant, constant + 1]);
                for slot in slots {
                    guesses.ranges.entry(slot).and_modify(|guess| guess.thresholds.extend(thresholds.clone()));
                }
            }
        }
    }

    fn find_creeping(&mut self) {
        for (slot, duty) in &mut self.ranges {
            let values = duty.stored.iter().chain(&duty.observed).take(1).flatten().map(|value| value.0);
            let sources = slice(&self.ir, values.collect(), &FxHashMap::default());
            duty.creeps = self.settled.iter().any(|settled| settled.1 == *slot && sources.contains(&settled.0));
        }
    }

    /// Assumes only the ranges that bear on a duty, so that no other makes it stale.
    fn keep_relevant(&mut self) {
        let mut compared: FxHashMap<Value, Vec<Value>> = FxHashMap::default();
        for data in self.ir.values.values() {
            let Op::Compare(_, _, a, b) = data.op else { continue };
            for (a, b) in [(a, b), (b, a)].into_iter().filter(|pair| self.ir.as_constant(pair.0, Signed).is_none()) {
                compared.entry(self.ir.without_constants(a)).or_default().push(b);
            }
        }
        if self.relations.is_empty() && self.related.is_empty() {
            let relevant = slice(&self.ir, self.ranges.values().flat_map(Duty::values).collect(), &compared);
            self.settled.retain(|settled| relevant.contains(&settled.0));
        }
    }

    /// The IR, in which the guesses hold.
    pub fn assuming(&mut self, guesses: &Guesses) -> &Function {
        for &(value, _, known) in &self.settled {
            self.ir.values[value].op = Op::Opaque(known);
        }
        for &(value, slot, _) in &self.settled {
            self.ir.narrow(value, guesses.ranges[&slot].values());
        }
        for (relation, bits, block) in &self.related {
            let assumptions = &mut self.ir.blocks[*block].assumptions;
            assumptions.retain(|bit| !bits.contains(bit));
            assumptions.extend(bits.iter().filter(|_| guesses.relations.contains(relation)));
        }
        &self.ir
    }

    fn version(&self, guesses: &Guesses) -> Option<usize> {
        Some(self.assumed().map(|claim| guesses.version(claim)).sum())
    }

    /// Weakens the ranges that this routine does not keep to. Says whether there were any.
    pub fn check_ranges(&mut self, guesses: &mut Guesses, config: Config) -> bool {
        self.ranges.retain(|slot, _| !guesses.ranges[slot].is_anything());
        let version = self.version(guesses);
        if self.ranges.values().all(|duty| duty.checked == version) {
            return false;
        }
        let (mut ranges, mut has_weakened) = (std::mem::take(&mut self.ranges), false);
        let extra_moves = if self.ir.values.len() > LARGE_WRITER { LARGE_WRITER_MOVES } else { 0 };
        let analysis = Analysis::new(self.assuming(guesses), config);
        for (slot, duty) in ranges.iter_mut().filter(|(_, duty)| duty.checked != version) {
            let Some(guess) = guesses.ranges.get_mut(slot) else { continue };
            match duty.check(&analysis, guess) {
                (_, Kept { low: true, high: true }) => duty.checked = version,
                (found, kept) => {
                    guess.weaken(found, kept, duty.creeps);
                    guess.moves += extra_moves;
                    has_weakened = true;
                }
            }
        }
        drop(analysis);
        self.ranges = ranges;
        has_weakened
    }

    /// Drops the relations that this routine does not keep to. Says whether there were any.
    pub fn check_relations(&mut self, guesses: &mut Guesses, config: Config) -> bool {
        self.relations.retain(|relation, _| guesses.relations.contains(relation));
        let version = self.version(guesses);
        if self.relations.is_empty() || std::mem::replace(&mut self.checked, version) == version {
            return false;
        }
        self.assuming(guesses);
        let (analysis, before) = (Analysis::new(&self.ir, config), guesses.relations.len());
        let proves = |(facts, goal, at): &(Vec<Constraint>, Constraint, Block)| {
            analysis.assuming(facts, |analysis| analysis.proves(*at, std::slice::from_ref(goal)).is_proved())
        };
        guesses.relations.retain(|relation| self.relations.get(relation).into_iter().flatten().all(proves));
        guesses.relations.len() < before
    }
}

impl Duty {
    fn values(&self) -> impl Iterator<Item = Value> {
        self.stored.iter().chain(&self.observed).flatten().map(|value| value.0)
    }

    /// A range of the values, and the bounds of the guess that they keep to.
    fn check(&self, analysis: &Analysis, guess: &Guess) -> (Interval, Kept) {
        let range = |&(value, at): &(Value, Block)| match analysis.swept(value, at).range(guess.reading) {
            swept if swept.leq(&guess.range) => swept,
            _ => precise_range(analysis, value, guess.reading, at),
        };
        let is_kept = |found: Interval| Kept {
            low: found.is_bottom() || found.lo() >= guess.range.lo(),
            high: found.is_bottom() || found.hi() <= guess.range.hi() || guess.is_length,
        };
        let (mut found, mut last) = (Interval::TOP, &[][..]);
        for values in self.stored.iter().chain(&self.observed) {
            (found, last) = (found.meet(&values.iter().map(range).fold(Interval::BOTTOM, |a, b| a.join(&b))), values);
            if let kept @ Kept { low: true, high: true } = is_kept(found) {
                return (found, kept);
            }
        }
        let proves = |side: fn(Kept) -> bool, goal: &dyn Fn(Sum<_>) -> Option<Constraint>| {
            let proves = |&(value, at): &(Value, Block)| {
                goal(Sum::of(value, guess.reading)).is_some_and(|goal| analysis.proves(at, &[goal]).is_proved())
            };
            side(is_kept(found)) || last.iter().filter(|value| !side(is_kept(range(value)))).all(proves)
        };
        let low = proves(|kept| kept.low, &|held| Constraint::at_most(&Sum::constant(guess.range.lo()?), &held));
        let high = proves(|kept| kept.high, &|held| Constraint::at_most(&held, &Sum::constant(guess.range.hi()?)));
        (found, Kept { low, high })
    }
}

/// Some values, with all that they are computed from and `compared` with.
fn slice(ir: &Function, mut open: Vec<Value>, compared: &FxHashMap<Value, Vec<Value>>) -> FxHashSet<Value> {
    let mut seen = FxHashSet::from_iter(open.iter().copied());
    while let Some(value) = open.pop() {
        let others = compared.get(&value).into_iter().flatten().copied();
        open.extend(ir.values[value].op.inputs().into_iter().chain(others).filter(|&it| seen.insert(it)));
    }
    seen
}

/// The range of a value. An `int` that seems to be negative would fill a narrow slot, so the prover is asked about that.
fn precise_range(analysis: &Analysis, value: Value, reading: Signedness, at: Block) -> Interval {
    let found = analysis.range(value, at).range(reading);
    let Op::Cast(Cast::Trunc, _, wide) = analysis.function().values[value].op else { return found };
    let wide_range = analysis.range(wide, at).range(Signed);
    let kept = wide_range.meet(&Interval::at_least(0));
    let is_worth_asking = !kept.is_bottom() && kept != wide_range && kept != found && kept.leq(&found);
    let goal = Constraint::non_negative(Sum::of(wide, Signed));
    if is_worth_asking && analysis.proves(at, &[goal]).is_proved() { kept } else { found }
}

/// Each value that a body puts in a region or a parameter that it answers for, unless that is not modelled.
fn stores(body: &Body, duties: &BTreeSet<Claim>) -> Vec<(Slot, Option<(Value, Block)>)> {
    let mut stores = Vec::new();
    for (block, event) in body.all_events() {
        match event {
            &Event::Store { value, region: Some(region), .. } => {
                stores.push((Slot::Region(region), Some((value, block))))
            }
            // A call without a label is in the copy of another routine.
            Event::Call(call) if call.label.is_some() => {
                let slots = (0..).map(|index| Slot::Parameter(call.callee, index));
                stores.extend(slots.zip(call.arguments.iter().map(|argument| argument.zip(Some(block)))));
            }
            _ => {}
        }
    }
    stores.retain(|store| duties.contains(&Claim::Range(store.0)));
    stores
}

/// A pointer that is subtracted from is in its array or just past it, so `p - array` is at most the array's size.
fn bound_differences(body: &mut Body, cfg: &Cfg) {
    let places = Places::new(body, &body.ir.schedule(cfg));
    for value in body.ir.values.keys() {
        if let Op::Binary(BinaryOp::Sub, _, pointer, start) = body.ir.values[value].op
            && let start = places.of(start)
            && (places.root(pointer), start.displacement) == (start.base, 0)
            && !places.may_wrap(pointer)
            && let Some(&Origin::Object { size, element: Some(_), .. }) = body.origins.get(&start.base)
            && let Some(size) = body.ir.as_constant(size, Unsigned)
        {
            let data = &mut body.ir.values[value];
            data.op = Op::Opaque(Word::wrapping(data.width, Interval::new(0, size).into()));
        }
    }
}
