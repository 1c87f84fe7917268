//! Which parameter a pointer comes from, so that only callers that pass an object of known size become calling contexts.

use rustc_hash::FxHashMap;

use crate::ir::call_graph::{CallGraph, CallSite};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Label, Origin, Routine};
use crate::ir::{Op, Value};
use crate::memory::places::Places;
use crate::tuning::POINTER_SOURCE_STEPS;

/// What a pointer is taken from, as far as callers can tell more about it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// An object in sight, or something too mixed to say.
    Here,
    /// The parameter at an index, or memory that it leads to.
    Parameter(usize),
    Elsewhere,
}

pub(super) struct Sources<'a> {
    body: &'a Body,
    places: Places,
    /// The address of each load.
    loads: FxHashMap<Value, Value>,
}

impl<'a> Sources<'a> {
    pub fn new(body: &'a Body, cfg: &Cfg) -> Self {
        let loads = body.all_events().filter_map(|(_, event)| match *event {
            Event::Load { address, result, .. } => Some((result, address)),
            _ => None,
        });
        Self { body, places: Places::new(body, &body.ir.schedule(cfg)), loads: loads.collect() }
    }

    pub fn of(&self, pointer: Value) -> Source {
        let (mut stack, mut source) = (vec![(pointer, false)], Source::Elsewhere);
        for _ in 0..POINTER_SOURCE_STEPS {
            let Some((pointer, is_loaded)) = stack.pop() else { break };
            let root = self.places.root(pointer);
            if let Some(index) = self.body.parameters.iter().position(|&parameter| parameter == Some(root)) {
                return Source::Parameter(index);
            }
            match (self.body.origins.get(&root), &self.body.ir.values[root].op) {
                (Some(Origin::Global(_) | Origin::Object { .. }), _) if !is_loaded => source = Source::Here,
                (_, Op::Opaque(_)) => stack.extend(self.loads.get(&root).map(|&address| (address, true))),
                (_, op) => stack.extend(op.alternatives().into_iter().flatten().map(|input| (input, is_loaded))),
            }
        }
        source
    }

    /// The sources of the arguments of each call.
    pub fn of_arguments(&self) -> impl Iterator<Item = (Label, Vec<Source>)> {
        let source = |argument: &Option<Value>| argument.map_or(Source::Elsewhere, |argument| self.of(argument));
        self.body.calls().filter_map(move |(_, call)| Some((call.label?, call.arguments.iter().map(source).collect())))
    }
}

/// How far up the callers an argument may be an object in sight. Only a routine with several calls counts as a step.
pub(super) struct Arguments {
    sources: FxHashMap<Label, Vec<Source>>,
    parameters: FxHashMap<(Routine, usize), usize>,
}

impl Arguments {
    pub fn new(sources: FxHashMap<Label, Vec<Source>>, graph: &CallGraph) -> Self {
        let mut arguments = Self { sources, parameters: FxHashMap::default() };
        for routine in graph.callees_first().rev() {
            let sites = graph.callers(routine);
            for &site in sites {
                for index in 0..arguments.count(site) {
                    let Some(steps) = arguments.distance(site, index) else { continue };
                    let nearest = arguments.parameters.entry((routine, index)).or_insert(usize::MAX);
                    *nearest = (steps + usize::from(sites.len() > 1)).min(*nearest);
                }
            }
        }
        arguments
    }

    fn count(&self, site: CallSite) -> usize {
        self.sources.get(&site.label).map_or(0, Vec::len)
    }

    fn distance(&self, site: CallSite, index: usize) -> Option<usize> {
        match *self.sources.get(&site.label)?.get(index)? {
            Source::Here => Some(0),
            Source::Parameter(index) => self.parameters.get(&(site.caller, index)).copied(),
            Source::Elsewhere => None,
        }
    }

    /// Whether an argument of a call, or any, may be an object that is in sight within so many steps.
    pub fn passes_object(&self, site: CallSite, index: Option<usize>, steps: usize) -> bool {
        let mut indices = index.map_or(0..self.count(site), |index| index..index + 1);
        indices.any(|index| self.distance(site, index).is_some_and(|distance| distance <= steps))
    }
}
