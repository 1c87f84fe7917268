//! The summaries of all routines of a program, and which globals only the code in sight can reach.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use octalias_domains::{Interval, Lattice};

use super::places::Places;
use super::summary::{PointerUse, Summary};
use crate::ir::call_graph::CallGraph;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Callee, Event, Global, Program, Routine};

/// Who has pointers to a global, from the fewest to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exposure {
    /// Every access to it has it as its root.
    #[default]
    Private,
    /// It is passed to routines that are inlined there, which when analysed alone see it as a parameter.
    Lent,
    Public,
}

pub(crate) struct Effects {
    pub exposure: SecondaryMap<Global, Exposure>,
    /// The routines that themselves write a global.
    pub writers: SecondaryMap<Global, Vec<Routine>>,
    summaries: PrimaryMap<Routine, Rc<Summary>>,
    /// Of code outside the module, which may call any routine that is not closed.
    foreign: Summary,
}

impl Effects {
    pub fn new(program: &Program, graph: &CallGraph) -> Self {
        let places_in = |body: &Body| Places::new(body, &body.ir.schedule(&Cfg::new(&body.ir)));
        let places: PrimaryMap<Routine, Places> = program.routines.values().map(places_in).collect();
        let summaries = summarise(program, graph, &places);
        let mut foreign = Summary { foreign: true, ..Summary::default() };
        for (routine, _) in program.routines.iter().filter(|(_, body)| !body.closed) {
            foreign.include(&summaries[routine]);
        }
        let mut effects = Self { exposure: SecondaryMap::new(), writers: SecondaryMap::new(), summaries, foreign };
        for (global, _) in program.globals.iter().filter(|(_, data)| !data.internal) {
            effects.exposure[global] = Exposure::Public;
        }
        for (routine, body) in &program.routines {
            effects.note(routine, body, &places[routine]);
        }
        effects
    }

    pub(super) fn summary(&self, routine: Routine) -> Rc<Summary> {
        self.summaries[routine].clone()
    }

    /// Takes the writers of private globals from before inlining: a callee answers for its own writes.
    pub fn with_own_writers(mut self, mut before: Self) -> Self {
        let is_private = |global| before.exposure[global].max(self.exposure[global]) == Exposure::Private;
        for (global, own) in before.writers.iter_mut().filter(|&(global, _)| is_private(global)) {
            self.writers[global] = std::mem::take(own);
        }
        self
    }

    fn note(&mut self, routine: Routine, body: &Body, places: &Places) {
        let global = |pointer| body.global(places.root(pointer));
        let escaping = places.escapes(body).map(|(root, _)| (root, Exposure::Public));
        let passed = body.calls().flat_map(|(_, call)| {
            let to = if call.inlined { Exposure::Lent } else { Exposure::Public };
            call.arguments.iter().flatten().map(move |&argument| (argument, to))
        });
        for (global, to) in escaping.chain(passed).filter_map(|(pointer, to)| Some((global(pointer)?, to))) {
            self.exposure[global] = self.exposure[global].max(to);
        }
        for (_, event) in body.all_events() {
            if let Event::Store { address, .. } | Event::Fill { address, .. } = *event
                && let Some(global) = global(address)
                && self.writers[global].last() != Some(&routine)
            {
                self.writers[global].push(routine);
            }
        }
    }

    /// The summary of foreign code.
    pub(super) fn foreign(&self) -> &Summary {
        &self.foreign
    }

    /// Whether a call with this summary may write a global.
    pub(super) fn writes_global(&self, call: &Summary, global: Global) -> bool {
        call.globals.contains(&global)
            || (call.foreign && self.foreign.globals.contains(&global))
            || (call.writes_through_pointers() && self.exposure[global] == Exposure::Public)
    }

    /// Whether it may write an object that is not known, which may be a global.
    pub(super) fn writes_unknown(&self, call: &Summary) -> bool {
        call.writes_through_pointers() || call.globals.iter().any(|&global| self.exposure[global] != Exposure::Private)
    }
}

/// The least summaries that agree with every body.
fn summarise(
    program: &Program,
    graph: &CallGraph,
    places: &PrimaryMap<Routine, Places>,
) -> PrimaryMap<Routine, Rc<Summary>> {
    let idle =
        |body: &Body| Summary { parameters: vec![PointerUse::NONE; body.parameters.len()], ..Summary::default() };
    let mut summaries: PrimaryMap<Routine, Rc<Summary>> = program.routines.values().map(idle).map(Rc::new).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for routine in graph.callees_first() {
            let of_callee = |callee| match callee {
                Callee::Routine(callee) => summaries[callee].clone(),
                Callee::Instruction(_) => Rc::new(Summary { foreign: true, ..Summary::default() }),
            };
            let mut summary = Summary::with_places(&program.routines[routine], &places[routine], &of_callee);
            if graph.is_recursive(routine) {
                // Each round could move the offsets further.
                let written = summary.parameters.iter_mut().map(|parameter| &mut parameter.written);
                written.filter(|bytes| !bytes.is_bottom()).for_each(|bytes| *bytes = Interval::TOP);
                changed |= summary != *summaries[routine];
            }
            summaries[routine] = Rc::new(summary);
        }
    }
    summaries
}
