//! Guards: a predicate ahead of a region chooses between a fast copy of it and the region as it was.
//!
//! A *goal* is something that would make the region faster, and is not true for every input: a check passes, a vector
//! has room, a load finds the same value each time, two accesses are apart. Each is projected onto the values that are
//! fixed ahead of the region, as tests that are enough for it. The fast copy takes the goals for granted, and is then
//! analysed as any other code.

mod bounds;
mod cells;
mod cost;
mod edges;
mod footprints;
mod forms;
mod length;
mod loads;
mod necessity;
mod projection;
mod site;
mod turns;

pub(super) use self::footprints::within_row;
pub use self::length::{Hoisting, LengthGuard};
pub(super) use self::projection::{Entry, Mode, Moving, Projection, Symbol, as_fixed, lift};
use self::site::Edge;
pub use self::site::{Load, Memory, Region, Reordering, Site, Start, Surroundings};
use super::Planner;
use super::predicate::{Predicate, Step};
use crate::ir::Signedness::Signed;
use crate::ir::{Access, Block, Op};
use crate::loops::Pair;
use crate::tuning::{GUARD_ATTEMPTS, LEAST_GAIN_SHARE, LONGEST_TO_REPAY};

/// A predicate, and what holds in its region if it passes.
#[derive(Clone, Debug)]
pub struct Guard {
    /// Its loads stand for those of the region.
    pub predicate: Predicate,
    /// The tests that say something about the program, without those against wrapping or short runs.
    pub gist: Predicate,
    /// Edges that are never taken.
    pub settled: Vec<Edge>,
    /// Whether some phi of a header starts with what one of its loads finds, and then takes what the region loads
    /// there.
    pub has_reloaded_phis: bool,
    /// For each load of the predicate whose place the region changes itself, the stores that do.
    pub counters: Vec<(Access, Vec<Access>)>,
    /// The blocks of the reorderings whose pairs are apart.
    pub reordered: Vec<Block>,
    /// An edge that is never taken if the predicate fails: one of the checks before it fails too.
    pub dead_end: Option<Edge>,
    /// The instructions that it is expected to save for each entry into the region, less its own.
    pub profit: f64,
}

/// An assumption that turned out to have no test.
enum Retraction {
    Detour(Edge),
    Loads(Vec<Access>),
}

impl Planner<'_> {
    /// The guard for as many goals of a site as can have one, if it pays.
    pub fn guard(self, site: &Site) -> Option<Guard> {
        // A hopeless site leaves half of the steps for those after it.
        let kept = site.budget.get() / 2;
        site.budget.update(|left| left - kept);
        let guard = self.search(site);
        site.budget.update(|left| left + kept);
        guard
    }

    fn search(self, site: &Site) -> Option<Guard> {
        let (mut dead, mut banned) = (site.detours.clone(), Vec::new());
        for _ in 0..GUARD_ATTEMPTS {
            let mut projection = Projection::new(self.analysis, site, &dead, &banned);
            match projection.all_goals() {
                Ok(reordered) => return projection.finish(&reordered),
                Err(Retraction::Detour(edge)) => dead.retain(|&other| other != edge),
                Err(Retraction::Loads(loads)) => banned.extend(loads),
            }
        }
        None
    }

    /// How many iterations a run of a site's loop is expected to have.
    pub fn expected_trips(self, site: &Site) -> f64 {
        let l = self.analysis.cfg().headed_by(site.region.blocks[0]);
        l.map_or(1.0, |l| Projection::new(self.analysis, site, &[], &[]).expected_trips(l))
    }
}

impl Projection<'_> {
    /// Returns the blocks that may be reordered, each with its gain.
    fn all_goals(&mut self) -> Result<Vec<(Block, u64)>, Retraction> {
        let (site, cfg) = (self.site, self.cfg);
        let mut edges: Vec<Edge> =
            site.checks.iter().chain(self.dead).copied().filter(|edge| self.is_live(edge.0)).collect();
        edges.sort_by_key(|edge| cfg.position(edge.0));
        for edge in edges {
            let is_settled = !self.is_chosen_ahead(edge.0) && self.goal(|this| this.settle(edge)).is_some();
            if !is_settled && self.dead.contains(&edge) {
                return Err(Retraction::Detour(edge));
            }
        }

        for load in site.memory.loads.iter().filter(|load| load.steers) {
            if self.rivals(load.access).next().is_some() {
                self.goal(|this| this.fix(load.access));
            }
        }
        self.find_reloaded_phis();

        let mut reordered = Vec::new();
        for reordering in &site.memory.reorderings {
            if self.goal(|this| this.keep_apart(&reordering.pairs)).is_some() {
                reordered.push((reordering.block, reordering.gain));
            }
        }
        self.protect_loads()?;
        Ok(reordered)
    }

    /// Whether a block runs only under a condition that is fixed ahead of the region, other than that a loop is
    /// entered. Its checks may then well fail for the inputs that do not run it.
    fn is_chosen_ahead(&self, block: Block) -> bool {
        let above = std::iter::successors(Some(block), |&block| self.cfg.idom(block));
        above.take_while(|&to| to != self.entry()).any(|to| {
            let Some(from) = self.way_into(to) else { return false };
            let enters_loop = self.loops_around(block).any(|l| !self.cfg.contains(l, from));
            let has_other_way = self
                .cfg
                .successors(from)
                .iter()
                .any(|&other| other != to && self.is_live_edge((from, other)) && self.is_live(other));
            let tests = self.analysis.tests_on(from, to);
            has_other_way && !enters_loop && tests.iter().any(|test| !self.defines(test.value()))
        })
    }

    fn find_reloaded_phis(&mut self) {
        let (analysis, site) = (self.analysis, self.site);
        for phi in site.region.blocks.iter().flat_map(|&block| analysis.phis(block)) {
            let data = &self.function.values[phi];
            let Op::Phi(inputs) = &data.op else { continue };
            let is_fixed = |load: &&Load| self.fixed_loads().any(|fixed| fixed == load.access);
            if site.memory.loads.iter().filter(is_fixed).any(|load| inputs.iter().any(|input| input.1 == load.value)) {
                self.goal(|this| this.form(phi, Signed, data.block));
            }
        }
    }

    /// Keeps all stores from the fixed loads. Their footprints may fix further loads.
    fn protect_loads(&mut self) -> Result<(), Retraction> {
        let mut done = 0;
        loop {
            let pairs: Vec<Pair> = self.fixed_loads().flat_map(|load| self.rivals(load)).skip(done).collect();
            if pairs.is_empty() {
                return Ok(());
            }
            if self.goal(|this| this.keep_apart(&pairs)).is_none() {
                let mut blamed = pairs.clone();
                blamed.retain(|pair| !self.footprint_is_known(pair.second));
                let blamed = if blamed.is_empty() { &pairs } else { &blamed };
                return Err(Retraction::Loads(blamed.iter().map(|pair| pair.first).collect()));
            }
            done += pairs.len();
        }
    }

    fn finish(&mut self, reordered: &[(Block, u64)]) -> Option<Guard> {
        let steps: Vec<Step> = self.steps().cloned().collect();
        let settled =
            self.log.iter().filter_map(|entry| if let Entry::Settled(edge) = *entry { Some(edge) } else { None });
        let settled: Vec<Edge> = settled.collect();
        if settled.is_empty() && reordered.is_empty() && self.fixed_loads().next().is_none() {
            return None;
        }
        let mut predicate = self.draft.finish(&steps, None, &mut [])?;
        let (cost, gain) = (predicate.cost() as f64, self.gain(reordered));
        let profit = gain.total - cost;
        if let Some((each, iterations)) = gain.per_iteration.filter(|it| it.1.as_constant().is_none() && cost > it.0) {
            let shortest = (cost / each).ceil();
            if shortest > LONGEST_TO_REPAY {
                return None;
            }
            predicate = self.draft.finish(&steps, Some(&iterations.offset(-(shortest as i128))?), &mut [])?;
        }
        if profit <= 0.0 || gain.total < LEAST_GAIN_SHARE * gain.work {
            return None;
        }
        Some(Guard {
            dead_end: self.dead_end(&predicate, &settled),
            gist: self.draft.unlimited(&steps)?,
            predicate,
            settled,
            has_reloaded_phis: self.log.iter().any(|entry| matches!(entry, Entry::Reloaded)),
            counters: self
                .fixed_loads()
                .map(|load| (load, self.own_stores(load)))
                .filter(|it| !it.1.is_empty())
                .collect(),
            reordered: reordered.iter().map(|reordering| reordering.0).collect(),
            profit,
        })
    }
}
