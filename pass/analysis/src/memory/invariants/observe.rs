//! Where other code can look at what a routine has written.
//!
//! From each write, every path is followed to its first *observer*, and the slot is loaded there:
//!
//! - a call that may touch the slot, or the end of the routine;
//! - an access to the same field through another pointer, which may be to the same struct;
//! - an edge on which the pointer that was written through goes out of scope, or gets its next value.
//!
//! So `if (++s->fill == 16) s->fill = 0` keeps `fill` below 16.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::relations::load_field;
use super::{Claim, Slot};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Region};
use crate::ir::{Block, Op, Terminator, Value};
use crate::memory::ModuleMemory;
use crate::memory::places::Places;
use crate::tuning::SLOT_OBSERVATION_STEPS;

/// What the cells of a claim hold in a block. A range has one.
pub(super) struct Observation {
    pub claim: Claim,
    pub values: SmallVec<[Value; 2]>,
    pub block: Block,
}

/// A claim about the global, or the struct, that starts so many bytes from a base.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Subject {
    claim: Claim,
    base: Value,
    start: i128,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Point {
    /// Before the event with this index, or at the end of the block.
    Before(Block, usize),
    Edge(Block, Block),
}

struct Walk<'a> {
    body: &'a Body,
    cfg: &'a Cfg,
    memory: &'a ModuleMemory,
    places: Places,
}

/// Adds the loads, and blocks for those on edges. Also gives the claims that were too costly to follow.
pub(super) fn observe(
    body: &mut Body,
    cfg: &Cfg,
    memory: &ModuleMemory,
    duties: &BTreeSet<Claim>,
) -> (Vec<Observation>, Vec<Claim>) {
    let walk = Walk { body, cfg, memory, places: Places::new(body, &body.ir.schedule(cfg)) };
    let (mut points, mut abandoned) = (BTreeSet::new(), Vec::new());
    let mut fuel = SLOT_OBSERVATION_STEPS;
    for (subject, writes) in walk.writes(duties) {
        match walk.observers(subject, writes, &mut fuel) {
            Some(found) => points.extend(found.into_iter().map(|point| (point, subject))),
            None => abandoned.push(subject.claim),
        }
    }
    let (mut edges, mut observations) = (BTreeMap::new(), Vec::new());
    for (point, Subject { claim, base, start }) in points.into_iter().rev() {
        let (block, index) = match point {
            Point::Before(block, index) => (block, index),
            Point::Edge(from, to) => (*edges.entry((from, to)).or_insert_with(|| body.ir.new_block()), 0),
        };
        let ir = &mut body.ir;
        let loads: Vec<(Value, Event)> = match claim {
            Claim::Range(Slot::Global { width, .. }) => {
                let (address, result) = (ir.displace(block, base, start), ir.opaque(block, width));
                vec![(result, Event::Load { address, result, probe: None, region: None })]
            }
            _ => claim.regions(memory).map(|it| load_field(ir, &memory.regions, it, (base, start), block)).collect(),
        };
        observations.push(Observation { claim, values: loads.iter().map(|load| load.0).collect(), block });
        body.events[block].splice(index..index, loads.into_iter().map(|load| load.1));
    }
    split(body, &edges);
    (observations, abandoned)
}

/// Puts each block on its edge.
fn split(body: &mut Body, edges: &BTreeMap<(Block, Block), Block>) {
    for (&(from, to), &middle) in edges {
        body.ir.blocks[from].terminator.map_targets(|target| if target == to { middle } else { target });
        body.ir.blocks[middle].terminator = Terminator::to(to);
    }
    for data in body.ir.values.values_mut() {
        if let Op::Phi(inputs) = &mut data.op {
            inputs.iter_mut().for_each(|input| input.0 = *edges.get(&(input.0, data.block)).unwrap_or(&input.0));
        }
    }
}

impl Walk<'_> {
    /// For each subject, the events that write it: each a block and an index.
    fn writes(&self, duties: &BTreeSet<Claim>) -> BTreeMap<Subject, Vec<(Block, usize)>> {
        let mut writes: BTreeMap<Subject, Vec<_>> = BTreeMap::new();
        for &block in self.cfg.order() {
            for (index, event) in self.body.events[block].iter().enumerate() {
                let (Event::Store { address, .. } | Event::Fill { address, .. }) = *event else { continue };
                let (root, field) = (self.places.root(address), self.field(event));
                let written = self.body.global(root);
                let subject = |&claim: &Claim| match (claim, field) {
                    (Claim::Range(Slot::Global { global, offset, .. }), _) => {
                        (written == Some(global)).then_some(Subject { claim, base: root, start: offset })
                    }
                    (_, Some((region, base, start))) => {
                        claim.regions(self.memory).any(|it| it == region).then_some(Subject { claim, base, start })
                    }
                    _ => None,
                };
                for subject in duties.iter().filter_map(subject) {
                    writes.entry(subject).or_default().push((block, index));
                }
            }
        }
        writes
    }

    /// The field that an event loads or stores, and where its struct starts.
    fn field(&self, event: &Event) -> Option<(Region, Value, i128)> {
        let (Event::Load { address, region, .. } | Event::Store { address, region, .. }) = *event else { return None };
        let (field, place) = (self.memory.regions[region?].field?, self.places.of(address));
        Some((region?, place.base, place.displacement - i128::from(field.offset)))
    }

    fn observers(&self, subject: Subject, mut open: Vec<(Block, usize)>, fuel: &mut usize) -> Option<Vec<Point>> {
        // Whatever touches a field may assume its relations, and load the other field of each.
        let mut regions = Vec::from_iter(subject.claim.regions(self.memory));
        if let [region] = regions[..] {
            let relations = self.memory.invariants.relations.values();
            regions.extend(relations.filter(|it| it.regions.contains(&region)).flat_map(|it| it.regions));
        }
        let is_observer = |event: &Event| match event {
            Event::Call(_) | Event::Foreign | Event::Forget => {
                regions.is_empty() || regions.iter().any(|&region| self.memory.uses.call_touches(event, region))
            }
            Event::Overwrite { regions: written, .. } => written.iter().any(|region| regions.contains(region)),
            _ => self.field(event).is_some_and(|(region, base, start)| {
                regions.contains(&region) && (base, start) != (subject.base, subject.start)
            }),
        };
        let home = self.body.ir.values[subject.base].block;
        let (mut points, mut entered) = (Vec::new(), FxHashSet::default());
        while let Some((block, first)) = open.pop() {
            let events = &self.body.events[block];
            let observer = events[first..].iter().position(is_observer);
            *fuel = fuel.checked_sub(1 + observer.unwrap_or(events.len() - first))?;
            if observer.is_some() || self.cfg.successors(block).is_empty() {
                points.push(Point::Before(block, observer.map_or(events.len(), |steps| first + steps)));
                continue;
            }
            for &next in self.cfg.successors(block) {
                if next == home || !self.cfg.dominates(home, next) {
                    points.push(Point::Edge(block, next));
                } else if entered.insert(next) {
                    open.push((next, 0));
                }
            }
        }
        Some(points)
    }
}
