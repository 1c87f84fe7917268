//! Which regions each routine may read and write.

use cranelift_entity::{EntityRef, PrimaryMap};
use fixedbitset::FixedBitSet;

use super::effects::Effects;
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Body, Event, Program, Region, Routine};

#[derive(Clone)]
struct Uses {
    /// By its own stores.
    stored: FixedBitSet,
    /// With all that it calls.
    written: FixedBitSet,
    touched: FixedBitSet,
}

pub(crate) struct RegionUses(PrimaryMap<Routine, Uses>);

impl RegionUses {
    pub fn new(program: &Program, graph: &CallGraph, effects: &Effects) -> Self {
        let own = |(routine, body): (Routine, &Body)| {
            let none = FixedBitSet::with_capacity(program.regions.len());
            let mut uses = Uses { stored: none.clone(), written: none.clone(), touched: none };
            for (_, event) in body.all_events() {
                match event {
                    Event::Load { region: Some(region), .. } => uses.touched.insert(region.index()),
                    Event::Store { region: Some(region), .. } => uses.stored.insert(region.index()),
                    Event::Overwrite { regions, .. } => uses.written.extend(regions.iter().map(|it| it.index())),
                    _ => {}
                }
            }
            uses.written |= &uses.stored;
            // Code outside the module may call back whatever uses a region.
            if effects.summary(routine).foreign {
                uses.written.insert_range(..);
            }
            uses.touched |= &uses.written;
            uses
        };
        let mut all: PrimaryMap<Routine, Uses> = program.routines.iter().map(own).collect();
        let mut changed = !program.regions.is_empty();
        while std::mem::take(&mut changed) {
            for routine in graph.callees_first() {
                let mut uses = all[routine].clone();
                for (_, call) in program.routines[routine].calls() {
                    uses.written |= &all[call.callee].written;
                    uses.touched |= &all[call.callee].touched;
                }
                let has_grown = uses.written != all[routine].written || uses.touched != all[routine].touched;
                changed |= has_grown && graph.is_recursive(routine);
                all[routine] = uses;
            }
        }
        Self(all)
    }

    /// Whether the routine has a store of its own to the region.
    pub(super) fn stores(&self, routine: Routine, region: Region) -> bool {
        self.0[routine].stored.contains(region.index())
    }

    /// Whether an event runs code that may write the region. The copy of an inlined callee speaks for itself.
    pub(super) fn call_writes(&self, event: &Event, region: Region) -> bool {
        match event {
            Event::Call(call) => !call.inlined && self.0[call.callee].written.contains(region.index()),
            _ => matches!(event, Event::Foreign | Event::Forget),
        }
    }

    /// Whether an event runs code that may read or write the region. An inlined callee counts, as it is also analysed
    /// alone.
    pub(super) fn call_touches(&self, event: &Event, region: Region) -> bool {
        match event {
            Event::Call(call) => self.0[call.callee].touched.contains(region.index()),
            _ => matches!(event, Event::Foreign | Event::Forget),
        }
    }
}
