//! What is known of memory in a whole program.

use cranelift_entity::PrimaryMap;

use super::effects::{Effects, Exposure};
use super::invariants::{self, Invariants};
use super::regions::RegionUses;
use super::{Assumptions, forward_loads};
use crate::config::Config;
use crate::ir::call_graph::CallGraph;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Global, GlobalData, Program, Region, RegionData};

pub struct ModuleMemory {
    globals: PrimaryMap<Global, GlobalData>,
    pub(super) regions: PrimaryMap<Region, RegionData>,
    pub(super) effects: Effects,
    pub(super) uses: RegionUses,
    pub(super) invariants: Invariants,
}

impl ModuleMemory {
    /// `uses` are those from before inlining: a callee answers for its own writes.
    pub(crate) fn new(
        program: &Program,
        graph: &CallGraph,
        effects: Effects,
        uses: RegionUses,
        config: Config,
    ) -> Self {
        let (globals, regions) = (program.globals.clone(), program.regions.clone());
        let mut memory = Self { globals, regions, effects, uses, invariants: Invariants::default() };
        invariants::infer(&mut memory, program, graph, config);
        memory
    }

    /// Gives the loads of a routine their values, and those that stay unknown their invariants.
    pub(crate) fn apply(&self, body: &mut Body, cfg: &Cfg) {
        let sites = invariants::relations::add_sites(body, cfg, self);
        let mut forwarded = forward_loads(body, cfg, Assumptions::InBounds(self));
        for (relation, bits, block) in invariants::relations::assume(body, self, &sites, &mut forwarded) {
            for bit in bits {
                body.premises[bit] |= self.invariants.relations[relation].premises;
                body.ir.blocks[block].assumptions.push(bit);
            }
        }
    }

    /// A global that nothing writes.
    pub(super) fn unwritten(&self, global: Global) -> Option<&GlobalData> {
        let is_unwritten = self.effects.exposure[global] != Exposure::Public && self.effects.writers[global].is_empty();
        Some(&self.globals[global]).filter(|data| is_unwritten || data.constant)
    }
}
