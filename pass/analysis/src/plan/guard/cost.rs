//! What a guard saves, in instructions for each entry into its region.

use super::projection::{Entry, Moving, Projection};
use super::site::{Edge, Start};
use crate::ir::cfg::Loop;
use crate::ir::{Access, BinaryOp, Block, Op, Value};
use crate::plan::predicate::Fixed;
use crate::tuning::{ASSUMED_TRIPS, CHECK_COST, DETOUR_COST, SIZE_PER_ASSUMED_TRIP, VECTOR_GAIN};

pub(crate) struct Gain {
    pub total: f64,
    /// The share of it that each iteration of the busiest loop brings, and a bound on the number of those.
    pub per_iteration: Option<(f64, Fixed)>,
    /// The instructions that run for each entry.
    pub work: f64,
}

impl Projection<'_> {
    pub fn gain(&mut self, reordered: &[(Block, u64)]) -> Gain {
        let mut savings: Vec<(Block, u64)> = reordered.to_vec();
        for entry in &self.log {
            if let Entry::Settled(edge) = entry {
                savings.push((edge.0, if self.dead.contains(edge) { DETOUR_COST } else { CHECK_COST }));
            }
        }
        savings.extend(self.fixed_loads().map(|load| (self.function.accesses[load].block, 1)));

        let headers = self.site.region.blocks.iter().filter(|&&block| self.is_live(block));
        let loops: Vec<Loop> = headers.filter_map(|&block| self.cfg.headed_by(block)).collect();
        let loops = if self.site.region.start == Start::Loop { loops } else { Vec::new() };
        let trips: Vec<(Loop, f64)> = loops.iter().map(|&l| (l, self.expected_trips(l))).collect();
        for &l in &loops {
            if self.is_freed(l) {
                savings.push((self.cfg.header(l), VECTOR_GAIN));
            }
        }

        let weigh = |&(block, saved): &(Block, u64)| saved as f64 * self.frequency(block, &trips);
        let total = savings.iter().map(weigh).sum();
        let own = |l: Loop| savings.iter().filter(|it| self.cfg.innermost(it.0) == Some(l)).map(weigh).sum::<f64>();
        let busiest = loops.iter().copied().max_by(|&a, &b| own(a).total_cmp(&own(b)));
        let runs = busiest.map(|l| (l, self.frequency(self.cfg.header(l), &trips)));
        let blocks = self.site.region.blocks.iter().filter(|&&block| self.is_live(block));
        let work =
            blocks.map(|&block| self.analysis.usage.values(block).len() as f64 * self.frequency(block, &trips)).sum();
        let per_iteration = runs.and_then(|(l, runs)| Some((total / runs, self.iterations(l)?)));
        Gain { total, per_iteration, work }
    }

    /// How often a block runs for each entry.
    fn frequency(&self, block: Block, trips: &[(Loop, f64)]) -> f64 {
        let of = |l: Loop| trips.iter().find(|trips| trips.0 == l).map_or(1.0, |trips| trips.1);
        let is_guarded = self
            .loops_around(block)
            .next()
            .is_some_and(|l| self.cfg.latches(l).any(|it| !self.cfg.dominates(block, it)));
        self.loops_around(block).map(of).product::<f64>() * if is_guarded { 0.5 } else { 1.0 }
    }

    pub fn expected_trips(&mut self, l: Loop) -> f64 {
        let (cfg, surroundings) = (self.cfg, self.site.surroundings);
        if let Some(trips) = surroundings.profiled_trips(cfg.header(l)) {
            return trips as f64;
        }
        let length = self.log.len();
        let turns = self.goal(|this| this.turns(l)).map(|turns| self.range(&turns, cfg.header(l)));
        self.log.truncate(length);
        let counted = match turns.map(|turns| (turns.as_point(), turns.hi())) {
            Some((Some(turns), _)) => turns as f64 + 1.0,
            Some((None, Some(most))) => ASSUMED_TRIPS.min(most as f64 / 2.0 + 1.0),
            _ => ASSUMED_TRIPS,
        };

        let is_always_tested = |exit: &Edge| cfg.latches(l).all(|latch| cfg.dominates(exit.0, latch));
        let exits = self.plain_exits(l).filter(is_always_tested);
        let mut by_data: Vec<Edge> = exits.filter(|&exit| !surroundings.is_unlikely(exit)).collect();
        let has_one_end = turns.is_some() && by_data.len() == 1 && self.stays(l).len() == 1;
        by_data.retain(|&exit| !has_one_end && !self.is_counted(l, exit));
        if by_data.is_empty() && turns.is_some() {
            return counted;
        }
        // A search may end at once. A large loop that is left only for good is more like a decoder that meets an error.
        let size: usize = cfg.blocks(l).iter().map(|&block| self.analysis.usage.values(block).len()).sum();
        let goes_on_outside = |exit: &Edge| cfg.parent(l).is_some_and(|outer| cfg.contains(outer, exit.1));
        if by_data.iter().any(goes_on_outside) { 1.0 } else { counted.min((1 + size / SIZE_PER_ASSUMED_TRIP) as f64) }
    }

    /// Whether the guard makes a plain counted loop of one that was not, so that it may be vectorised.
    fn is_freed(&mut self, l: Loop) -> bool {
        let (cfg, memory) = (self.cfg, &self.site.memory);
        let is_inside = |block: Block| cfg.contains(l, block) && self.is_live(block);
        let is_reloaded =
            |load: Access| is_inside(self.function.accesses[load].block) && self.rivals(load).next().is_some();
        let is_helped = self.log.iter().any(|entry| matches!(entry, Entry::Settled(edge) if is_inside(edge.0)))
            || self.fixed_loads().any(is_reloaded);
        let exits: Vec<_> = cfg.exits(l).filter(|&exit| self.is_live_edge(exit) && !self.is_settled(exit)).collect();
        let is_plain = cfg.is_innermost(l)
            && self.analysis.phis(cfg.header(l)).all(|phi| self.suits_vectors(phi, l))
            && !memory.clobbers.iter().any(|&block| is_inside(block));
        is_helped
            && is_plain
            && !self.site.vectorised.contains(&cfg.header(l))
            && matches!(exits[..], [exit] if self.is_counted(l, exit))
    }

    /// Whether a phi of a header might be a counter or a sum. One that is shifted or scaled stops the vectoriser.
    fn suits_vectors(&self, phi: Value, l: Loop) -> bool {
        let next = self.cfg.only_latch(l).and_then(|latch| self.analysis.input(phi, latch));
        match next.map(|next| &self.function.values[next].op) {
            Some(Op::Binary(BinaryOp::Shl | BinaryOp::LShr | BinaryOp::AShr | BinaryOp::Mul | BinaryOp::UDiv, ..)) => {
                false
            }
            next => next.is_some(),
        }
    }

    /// About how many iterations of a loop run for each entry, if that takes no load that the guard does not make.
    fn iterations(&mut self, l: Loop) -> Option<Fixed> {
        let (length, loads) = (self.log.len(), self.fixed_loads().count());
        let nest: Vec<Loop> = self.loops_around(self.cfg.header(l)).collect();
        let product = self.goal(|this| {
            nest.into_iter().try_fold(Fixed::constant(1), |product, l| {
                let turns: Moving = this.turns(l)?;
                product.times(&this.greatest(&turns, this.cfg.header(l))?.offset(1)?)
            })
        });
        let needs_no_more = self.fixed_loads().count() == loads;
        self.log.truncate(length);
        product.filter(|_| needs_no_more)
    }
}
