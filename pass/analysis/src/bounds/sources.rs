//! Which parameter a pointer comes from, so that only callers that pass an object of known size are grafted.

use rustc_hash::FxHashMap;

use super::Checker;
use super::places::Places;
use crate::calls::{Body, CallSite, Event, Label, Origin};
use crate::cfg::Cfg;
use crate::ir::{Op, Value};

/// How many loads and merges a pointer is followed through.
const STEPS: usize = 16;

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
            Event::Load { address, result } => Some((result, address)),
            _ => None,
        });
        Self { body, places: Places::new(body, &body.ir.schedule(cfg)), loads: loads.collect() }
    }

    pub fn of(&self, pointer: Value) -> Source {
        let (mut stack, mut source) = (vec![(pointer, false)], Source::Elsewhere);
        for _ in 0..STEPS {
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

impl Checker<'_> {
    /// Whether an argument, or any, may be an object that this call or one of the `depth - 1` before it has in sight.
    pub(super) fn passes_object(&self, site: CallSite, index: Option<usize>, depth: usize) -> bool {
        let indices = index.map_or(0..self.arguments.get(&site.label).map_or(0, Vec::len), |index| index..index + 1);
        let mut level: Vec<_> = indices.map(|index| (site, index)).collect();
        for _ in 0..depth {
            let mut above = Vec::new();
            for (site, index) in level {
                match self.arguments.get(&site.label).and_then(|sources| sources.get(index)) {
                    Some(Source::Here) => return true,
                    Some(&Source::Parameter(index)) => above.push((site.caller, index)),
                    _ => {}
                }
            }
            above.sort_unstable();
            above.dedup();
            let calls = |(routine, index)| self.graph.callers(routine).iter().map(move |&site| (site, index));
            level = above.into_iter().flat_map(calls).collect();
        }
        false
    }
}
