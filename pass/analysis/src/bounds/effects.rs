//! What calls can do to memory, and which globals only the code in sight can reach.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;

use super::places::Places;
use crate::calls::{Body, CallGraph, Event, Global, Origin, Program, Routine};
use crate::cfg::Cfg;

/// Who has pointers to a global, from the fewest to the most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    /// Every access to it has it as its root.
    #[default]
    Private,
    /// It is passed to routines that are inlined there, which when analysed alone see it as a parameter.
    Lent,
    Public,
}

/// What a routine writes, with all that it calls.
#[derive(Clone, Default, PartialEq)]
struct Writes {
    globals: BTreeSet<Global>,
    /// Through a pointer into an object that is not known.
    elsewhere: bool,
    foreign: bool,
}

pub(super) struct Effects {
    pub exposure: SecondaryMap<Global, Exposure>,
    /// The routines that themselves write a global.
    pub writers: SecondaryMap<Global, Vec<Routine>>,
    routines: SecondaryMap<Routine, Writes>,
    foreign: Writes,
}

impl Effects {
    pub fn new(program: &Program, graph: &CallGraph) -> Self {
        let (exposure, writers, routines, foreign) = Default::default();
        let mut effects = Self { exposure, writers, routines, foreign };
        for (global, _) in program.globals.iter().filter(|(_, data)| !data.internal) {
            effects.exposure[global] = Exposure::Public;
        }
        for (routine, body) in &program.routines {
            effects.note(routine, body);
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for routine in graph.callees_first() {
                let mut writes = effects.routines[routine].clone();
                let calls = program.routines[routine].calls().filter(|(_, call)| !call.inlined);
                calls.for_each(|(_, call)| writes.include(&effects.routines[call.callee]));
                changed |= writes != effects.routines[routine];
                effects.routines[routine] = writes;
            }
        }
        effects.foreign.foreign = true;
        for (routine, _) in program.routines.iter().filter(|(_, body)| !body.closed) {
            effects.foreign.include(&effects.routines[routine]);
        }
        effects
    }

    /// Takes the writers of private globals from before inlining: a callee answers for its own writes.
    pub fn with_own_writers(mut self, mut before: Self) -> Self {
        let is_private = |global| before.exposure[global].max(self.exposure[global]) == Exposure::Private;
        for (global, own) in before.writers.iter_mut().filter(|&(global, _)| is_private(global)) {
            self.writers[global] = std::mem::take(own);
        }
        self
    }

    fn note(&mut self, routine: Routine, body: &Body) {
        let places = Places::new(body, &body.ir.schedule(&Cfg::new(&body.ir)));
        let mut expose = |pointer, to: Exposure| {
            if let Some(global) = body.global(places.root(pointer)) {
                self.exposure[global] = self.exposure[global].max(to);
            }
        };
        places.escapes(body).for_each(|(root, _)| expose(root, Exposure::Public));
        let arguments = body.calls().flat_map(|(_, call)| call.arguments.iter().flatten());
        arguments.for_each(|&argument| expose(argument, Exposure::Lent));
        let writes = &mut self.routines[routine];
        for (_, event) in body.all_events() {
            match *event {
                Event::Store { address, .. } | Event::Fill { address, .. } => {
                    match body.origins.get(&places.root(address)) {
                        Some(&Origin::Global(global)) => writes.globals.extend([global]),
                        Some(Origin::Object { fresh: true, .. }) => {}
                        _ => writes.elsewhere = true,
                    }
                }
                Event::Foreign | Event::Forget => writes.foreign = true,
                _ => {}
            }
        }
        writes.globals.iter().for_each(|&global| self.writers[global].push(routine));
    }

    /// Whether a call of `callee`, or of foreign code, may write a global.
    pub fn writes_global(&self, callee: Option<Routine>, global: Global) -> bool {
        let writes = callee.map_or(&self.foreign, |callee| &self.routines[callee]);
        writes.globals.contains(&global)
            || (writes.foreign && self.foreign.globals.contains(&global))
            || ((writes.foreign || writes.elsewhere) && self.exposure[global] == Exposure::Public)
    }

    /// Whether it may write a local variable or an allocation that has escaped.
    pub fn writes_escaped(&self, callee: Option<Routine>) -> bool {
        callee.map(|callee| &self.routines[callee]).is_none_or(|writes| writes.foreign || writes.elsewhere)
    }

    /// Whether it may write an object that is not known, which may be a global.
    pub fn writes_unknown(&self, callee: Option<Routine>) -> bool {
        let is_reachable = |&global: &Global| self.exposure[global] != Exposure::Private;
        self.writes_escaped(callee)
            || callee.is_some_and(|callee| self.routines[callee].globals.iter().any(is_reachable))
    }
}

impl Writes {
    fn include(&mut self, other: &Self) {
        self.globals.extend(&other.globals);
        self.elsewhere |= other.elsewhere;
        self.foreign |= other.foreign;
    }
}
