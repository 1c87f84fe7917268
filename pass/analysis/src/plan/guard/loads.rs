//! Fixed loads: those that the guard makes once, and that no store of the region then changes.
//!
//! The guard may make a load only if the region would have. So the tests before it must show that the first pass through
//! the region gets that far. That the stores miss it is tested later, for their bounds may rest on the load itself.

use super::projection::{Entry, Mode, Projection};
use super::site::Load;
use crate::ir::{Access, Block, Signedness, Value};
use crate::loops::{Bases, Pair};
use crate::plan::predicate::{Definition, Fixed, Step};

impl Projection<'_> {
    /// The value as what a fixed load finds, if it is one's.
    pub fn fixed_load_of(&mut self, value: Value, reading: Signedness) -> Option<Fixed> {
        let (function, data) = (self.function, &self.function.values[value]);
        // Any other value from another block may have instances that the load never sees.
        let is_beside = |load: &Load| function.accesses[load.access].block == data.block && self.defines(value);
        let gives = |load: &&Load| load.value == value && (load.is_ghost || is_beside(load));
        let load = self.site.memory.loads.iter().find(gives)?;
        self.fix(load.access)?;
        let reading = if data.width == 64 { Signedness::Signed } else { reading };
        Some(self.draft.input(Definition::Loaded(load.access, reading), reading.range(data.width)))
    }

    pub fn fixed_loads(&self) -> impl Iterator<Item = Access> {
        self.steps().filter_map(|step| if let Step::Load(access) = *step { Some(access) } else { None })
    }

    /// The live stores that may change what a load finds, each as the second of a pair.
    pub fn rivals(&self, load: Access) -> impl Iterator<Item = Pair> {
        let pairs = self.site.memory.pairs.iter().filter(move |pair| pair.first == load || pair.second == load);
        let pairs = pairs.map(move |pair| Pair {
            first: load,
            second: if pair.first == load { pair.second } else { pair.first },
            ..*pair
        });
        pairs.filter(|pair| self.is_live(self.function.accesses[pair.second].block))
    }

    pub fn fix(&mut self, access: Access) -> Option<()> {
        if self.fixed_loads().any(|fixed| fixed == access) {
            return Some(());
        }
        let (memory, block) = (&self.site.memory, self.function.accesses[access].block);
        let load = memory.loads.iter().find(|load| load.access == access)?;
        // A store into the same array meets the load for ordinary inputs.
        let is_exposed = memory.clobbers.iter().any(|&clobber| self.is_live(clobber))
            || self.rivals(access).any(|pair| pair.bases != Bases::Different);
        if is_exposed || !self.is_live(block) || self.banned.contains(&access) || self.open_loads.contains(&access) {
            return None;
        }
        self.open_loads.push(access);
        let done = self.in_mode(Mode::First, |this| {
            load.after.iter().try_for_each(|&earlier| this.fix(earlier))?;
            // What is known of a ghost holds only if its load runs.
            if !load.is_safe || load.is_ghost {
                this.reach(block)?;
                this.vouch_for_earlier_loads(access)?;
            }
            this.log.push(Entry::Step(Step::Load(access)));
            Some(())
        });
        self.open_loads.pop();
        done
    }

    /// Sees to it that the first pass through the region gets to a block.
    fn reach(&mut self, block: Block) -> Option<()> {
        let is_known = |entry: &Entry| matches!(*entry, Entry::Reached(known) if known == block);
        if self.function.blocks[block].may_stop {
            return None;
        }
        if block == self.entry() || self.log.iter().any(is_known) {
            return Some(());
        }
        match self.way_into(block) {
            Some(from) => {
                // The first pass does not leave a loop.
                self.loops_around(from).all(|l| self.cfg.contains(l, block)).then_some(())?;
                self.attempt(|this| this.reach(from))?;
                for &other in self.cfg.successors(from) {
                    if other != block && !self.is_settled((from, other)) {
                        self.avoid((from, other))?;
                    }
                }
            }
            None => {
                let fork = self.cfg.idom(block).filter(|&fork| self.always_rejoins(fork, block))?;
                self.attempt(|this| this.reach(fork))?;
            }
        }
        self.log.push(Entry::Reached(block));
        Some(())
    }

    /// Whether all paths from a block lead straight to a later one.
    fn always_rejoins(&self, fork: Block, join: Block) -> bool {
        let (start, end) = (self.cfg.position(fork), self.cfg.position(join));
        self.cfg.order()[start..end].iter().filter(|&&block| self.cfg.dominates(fork, block)).all(|&block| {
            let next = self.cfg.successors(block);
            let goes_on = |&to: &Block| {
                (self.cfg.position(block) + 1..=end).contains(&self.cfg.position(to)) && self.cfg.dominates(fork, to)
            };
            !self.function.blocks[block].may_stop && !next.is_empty() && next.iter().all(goes_on)
        })
    }

    /// The way to a load, and its address, rest on what the loads before it find in the first pass. This sees to it that
    /// the stores before those leave them alone.
    fn vouch_for_earlier_loads(&mut self, access: Access) -> Option<()> {
        let (function, cfg) = (self.function, self.cfg);
        let place = |access: Access| (cfg.position(function.accesses[access].block), access);
        let mut done = 0;
        loop {
            let earlier = self.fixed_loads().filter(|&load| place(load) < place(access));
            let pairs: Vec<Pair> = earlier
                .flat_map(|load| self.rivals(load))
                .filter(|pair| place(pair.second) < place(pair.first))
                .collect();
            if pairs.len() == done {
                return Some(());
            }
            self.keep_apart(&pairs[done..])?;
            done = pairs.len();
        }
    }
}
