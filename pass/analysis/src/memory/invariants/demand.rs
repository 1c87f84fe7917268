//! The slots whose invariants could bear on an access: a backward slice from the checks, through memory and calls.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{PrimaryMap, SecondaryMap};
use octalias_domains::{Lattice, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Slot;
use super::guess::Guess;
use super::relations::{self, Relation, RelationData};
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::call_graph::CallGraph;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Program, Region, Routine};
use crate::ir::{Cast, Function, Op, Predicate, Value, Word};
use crate::memory::ModuleMemory;
use crate::memory::effects::Exposure;
use crate::memory::image::initial_values;
use crate::memory::places::Places;

/// The first guesses.
pub(super) struct Demand {
    pub ranges: BTreeMap<Slot, Guess>,
    pub relations: PrimaryMap<Relation, RelationData>,
}

/// What the slice goes through.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Value(Routine, Value),
    Region(Region),
    Parameter(Routine, usize),
}

#[derive(Default)]
struct Slicer {
    /// What else matters if a node does, beside the inputs of a value.
    sources: FxHashMap<Node, Vec<Node>>,
    /// What the contents of a region are compared with.
    compared: FxHashMap<Region, Vec<Node>>,
    /// The regions that are extended or compared as signed numbers.
    signed: FxHashSet<Region>,
}

impl Demand {
    pub fn new(program: &Program, graph: &CallGraph, memory: &ModuleMemory) -> Self {
        let mut ranges = BTreeMap::new();
        for slot in program.routines.values().flat_map(loaded_globals).collect::<BTreeSet<_>>() {
            let Slot::Global { global, offset, width } = slot else { continue };
            let initial = initial_values(&program.globals[global], Scalar::point(offset), width);
            let initial = initial.filter(|_| memory.effects.exposure[global] != Exposure::Public);
            ranges.extend(initial.map(|initial| (slot, Guess::integer(initial, Signed))));
        }
        if program.regions.is_empty() {
            return Self { ranges, relations: PrimaryMap::new() };
        }

        let (mut slicer, mut checked) = (Slicer::default(), Vec::new());
        program.routines.iter().for_each(|(routine, body)| slicer.read(routine, body, &mut checked));
        let wanted = slicer.slice(program, checked, Through::Anything);
        let mut regions = BTreeSet::from_iter(program.regions.keys().filter(|&it| wanted.contains(&Node::Region(it))));
        let buffers = relations::buffers(program);
        regions.retain(|region| !program.regions[*region].holds_pointers || buffers.contains(region));
        let relations = relations::candidates(program, &regions, &slicer.signed, &memory.uses);
        regions.extend(relations.values().flat_map(|relation| relation.regions));

        for &region in &regions {
            let (data, zero) = (&program.regions[region], Word::constant(program.regions[region].width, 0));
            let initial = data.initial.iter().fold(zero, |all, &bits| all.join(&Word::constant(data.width, bits)));
            let reading = if data.width >= 32 || slicer.signed.contains(&region) { Signed } else { Unsigned };
            let guess = if data.holds_pointers { Guess::length(data.width) } else { Guess::integer(initial, reading) };
            ranges.insert(Slot::Region(region), guess);
        }
        let integers = regions.iter().filter(|&&region| !program.regions[region].holds_pointers);
        for node in slicer.slice(program, integers.map(|&region| Node::Region(region)).collect(), Through::Integers) {
            if let Node::Parameter(routine, index) = node
                && graph.is_closed(program, routine)
                && let body = &program.routines[routine]
                && let Some(parameter) = body.parameters[index]
            {
                let zero = Word::constant(body.ir.values[parameter].width, 0);
                let reading = if zero.width() >= 32 { Signed } else { Unsigned };
                ranges.insert(Slot::Parameter(routine, index), Guess::integer(zero, reading));
            }
        }
        Self { ranges, relations }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Through {
    Anything,
    /// Not through addresses, nor on to other regions.
    Integers,
}

impl Slicer {
    fn link(&mut self, node: Node, source: Node) {
        self.sources.entry(node).or_default().push(source);
    }

    /// Notes the links of a body, and adds the values of its checks to `checked`.
    fn read(&mut self, routine: Routine, body: &Body, checked: &mut Vec<Node>) {
        let (ir, node) = (&body.ir, |value| Node::Value(routine, value));
        let mut loaded: SecondaryMap<Value, Option<Region>> = SecondaryMap::new();
        for (index, parameter) in body.parameters.iter().enumerate() {
            parameter.inspect(|&parameter| self.link(node(parameter), Node::Parameter(routine, index)));
        }
        for (_, event) in body.all_events() {
            match *event {
                Event::Check { address, size, .. } => checked.extend([address, size].map(node)),
                Event::Load { result, region: Some(region), .. } => {
                    loaded[result] = Some(region);
                    self.link(node(result), Node::Region(region));
                }
                Event::Store { value, region: Some(region), .. } => self.link(Node::Region(region), node(value)),
                Event::Call(ref call) => {
                    for (index, argument) in call.arguments.iter().enumerate() {
                        argument.inspect(|&argument| self.link(Node::Parameter(call.callee, index), node(argument)));
                    }
                }
                _ => {}
            }
        }
        for data in ir.values.values() {
            if let Op::Compare(Predicate::Lt(Signed) | Predicate::Le(Signed), _, a, b) = data.op {
                self.signed.extend([a, b].into_iter().filter_map(|value| loaded[value]));
            }
            match data.op {
                Op::Cast(Cast::SExt, _, narrow) => self.signed.extend(loaded[narrow]),
                Op::Compare(_, _, a, b) if ir.as_constant(b, Signed).is_none() => {
                    for (a, b) in [(ir.without_constants(a), b), (ir.without_constants(b), a)] {
                        self.link(node(a), node(b));
                        loaded[a].inspect(|&region| self.compared.entry(region).or_default().push(node(b)));
                    }
                }
                _ => {}
            }
        }
    }

    fn slice(&self, program: &Program, mut open: Vec<Node>, through: Through) -> FxHashSet<Node> {
        let mut seen = FxHashSet::from_iter(open.iter().copied());
        while let Some(node) = open.pop() {
            let mut sources = self.sources.get(&node).cloned().unwrap_or_default();
            if let (Node::Region(region), Through::Anything) = (node, through) {
                sources.extend(self.compared.get(&region).into_iter().flatten());
            }
            if let Node::Value(routine, value) = node {
                let op = &program.routines[routine].ir.values[value].op;
                if through == Through::Anything || !matches!(op, Op::Offset(..)) {
                    sources.extend(op.inputs().into_iter().map(|input| Node::Value(routine, input)));
                }
            }
            sources.retain(|source| through == Through::Anything || !matches!(source, Node::Region(_)));
            open.extend(sources.into_iter().filter(|&source| seen.insert(source)));
        }
        seen
    }
}

impl Function {
    /// The value that another is computed from by casts and by operations with constants alone.
    pub(super) fn without_constants(&self, mut value: Value) -> Value {
        loop {
            value = match self.values[value].op {
                Op::Cast(_, _, a) => a,
                Op::Binary(_, _, a, b) if self.as_constant(b, Signed).is_some() => a,
                Op::Binary(_, _, a, b) if self.as_constant(a, Signed).is_some() => b,
                _ => return value,
            };
        }
    }
}

fn loaded_globals(body: &Body) -> Vec<Slot> {
    let places = Places::new(body, &body.ir.schedule(&Cfg::new(&body.ir)));
    let slot = |(_, event): (_, &Event)| {
        let &Event::Load { address, result, .. } = event else { return None };
        let (place, width) = (places.of(address), body.ir.values[result].width);
        Some(Slot::Global { global: body.global(place.base)?, offset: place.displacement, width })
    };
    body.all_events().filter_map(slot).collect()
}
