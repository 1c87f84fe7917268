//! Invariants of the memory that the module controls: ranges of slots, and relations between the fields of a struct.
//!
//! An invariant holds wherever other code can look; in between, a routine may break it (`observe`). Invariants are
//! found by guessing and checking, as in Flanagan and Leino, *Houdini, an Annotation Assistant for ESC/Java*, 2001:
//! start from the initial values and from every likely relation (`demand`, `relations`), assume them all, and weaken
//! or drop what some writer does not keep to (`writer`), until all keep to what is left.

mod demand;
mod guess;
mod lengths;
mod observe;
pub(super) mod relations;
pub(super) mod sealed;
mod writer;

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{PrimaryMap, SecondaryMap};

use self::demand::Demand;
use self::guess::Guess;
use self::relations::{Relation, RelationData};
use self::writer::Writer;
use super::ModuleMemory;
use crate::config::Config;
use crate::ir::Word;
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Global, Premises, Program, Region, Routine};

/// Something that has a range. That of a pointer is the range of its *length*: the bytes that it points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    /// An integer at a fixed place in a global that no other module can reach.
    Global {
        global: Global,
        offset: i128,
        width: u8,
    },
    Region(Region),
    /// Of a closed routine, by its index. It matters only for what the routine stores.
    Parameter(Routine, usize),
}

#[derive(Clone, Copy)]
pub(super) struct Range {
    pub values: Word,
    pub premises: Premises,
}

#[derive(Default)]
pub(super) struct Invariants {
    pub ranges: BTreeMap<Slot, Range>,
    pub relations: PrimaryMap<Relation, RelationData>,
    /// These are the candidates, which have yet to be checked, and every range is that of its type.
    pub are_candidates: bool,
}

/// What is left of the candidates.
struct Guesses {
    ranges: BTreeMap<Slot, Guess>,
    relations: BTreeSet<Relation>,
}

/// What a writer may assume, and may have to show.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Range(Slot),
    Relation(Relation),
}

pub(super) fn infer(memory: &mut ModuleMemory, program: &Program, graph: &CallGraph, config: Config) {
    let Demand { ranges, relations } = Demand::new(program, graph, memory);
    let mut guesses = Guesses { ranges, relations: relations.keys().collect() };
    let anything = |guess: &Guess| Range { values: guess.anything(), premises: Premises::NONE };
    let ranges = guesses.ranges.iter().map(|(&slot, guess)| (slot, anything(guess))).collect();
    memory.invariants = Invariants { ranges, relations, are_candidates: true };

    let mut duties: SecondaryMap<Routine, BTreeSet<Claim>> = SecondaryMap::new();
    for claim in guesses.claims() {
        claim.writers(program, graph, memory).into_iter().for_each(|routine| _ = duties[routine].insert(claim));
    }
    // Callers come first, as they give parameters their ranges.
    let with_duties = graph.callees_first().rev().filter(|&routine| !duties[routine].is_empty());
    let mut writers: Vec<Writer> =
        with_duties.map(|routine| Writer::new(program, routine, &duties[routine], memory, &mut guesses)).collect();
    // Relations cost more, so they wait until the ranges are stable.
    while writers.iter_mut().fold(false, |changed, writer| writer.check_ranges(&mut guesses, config) | changed)
        || writers.iter_mut().fold(false, |changed, writer| writer.check_relations(&mut guesses, config) | changed)
    {
    }

    let premises = premises(&writers, &guesses, memory);
    let candidates = std::mem::take(&mut memory.invariants);
    let kept = guesses.relations.iter().map(|&relation| RelationData {
        premises: premises[&Claim::Relation(relation)],
        ..candidates.relations[relation]
    });
    memory.invariants.relations = kept.collect();
    for (&slot, guess) in &guesses.ranges {
        let is_related =
            memory.invariants.relations.values().flat_map(|it| it.regions).any(|it| slot == Slot::Region(it));
        if is_related || !guess.is_anything() {
            let premises = premises.get(&Claim::Range(slot)).copied().unwrap_or_default();
            memory.invariants.ranges.insert(slot, Range { values: guess.values(), premises });
        }
    }
}

/// What each claim rests on: the premises of its regions, and those of whatever its writers assume.
fn premises(writers: &[Writer], guesses: &Guesses, memory: &ModuleMemory) -> BTreeMap<Claim, Premises> {
    let own = |claim: Claim| claim.regions(memory).fold(Premises::NONE, |all, it| all | memory.regions[it].premises);
    let mut all: BTreeMap<Claim, Premises> = guesses.claims().map(|claim| (claim, own(claim))).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for writer in writers {
            let assumed = writer.assumed().filter_map(|claim| all.get(&claim)).fold(writer.premises, |a, &b| a | b);
            for claim in writer.duties() {
                if let Some(premises) = all.get_mut(&claim) {
                    changed |= std::mem::replace(premises, *premises | assumed) != *premises;
                }
            }
        }
    }
    all
}

impl Guesses {
    /// Those that still say something.
    fn claims(&self) -> impl Iterator<Item = Claim> {
        let ranges = self.ranges.iter().filter(|(_, guess)| !guess.is_anything()).map(|(&slot, _)| Claim::Range(slot));
        ranges.chain(self.relations.iter().map(|&relation| Claim::Relation(relation)))
    }

    /// A number that grows whenever a claim is weakened.
    fn version(&self, claim: Claim) -> usize {
        match claim {
            Claim::Range(slot) => self.ranges[&slot].moves,
            Claim::Relation(relation) => usize::from(!self.relations.contains(&relation)),
        }
    }

    fn give_up(&mut self, claim: Claim) {
        match claim {
            Claim::Range(slot) => self.ranges.get_mut(&slot).into_iter().for_each(Guess::give_up),
            Claim::Relation(relation) => _ = self.relations.remove(&relation),
        }
    }
}

impl Claim {
    fn regions(self, memory: &ModuleMemory) -> impl Iterator<Item = Region> + use<> {
        let regions = match self {
            Self::Range(Slot::Region(region)) => [Some(region), None],
            Self::Range(_) => [None; 2],
            Self::Relation(relation) => memory.invariants.relations[relation].regions.map(Some),
        };
        regions.into_iter().flatten()
    }

    /// The routines that could break it.
    fn writers(self, program: &Program, graph: &CallGraph, memory: &ModuleMemory) -> Vec<Routine> {
        match self {
            Self::Range(Slot::Global { global, .. }) => memory.effects.writers[global].clone(),
            Self::Range(Slot::Parameter(routine, _)) => graph.callers(routine).iter().map(|site| site.caller).collect(),
            _ => {
                let stores = |&routine: &Routine| self.regions(memory).any(|it| memory.uses.stores(routine, it));
                program.routines.keys().filter(stores).collect()
            }
        }
    }
}
