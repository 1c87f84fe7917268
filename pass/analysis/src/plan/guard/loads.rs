//! Fixed loads: those that the guard makes once, and that no store of the region then changes.
//!
//! The guard may make a load only if the region would have. So the tests before it must show that the first pass through
//! the region gets to a load of that place, whichever way it goes. That the stores miss it is tested later, for their bounds may rest on the load itself.

use super::projection::{Entry, Mode, Moving, Projection, lift};
use super::site::Load;
use crate::ir::{Access, Block, Op, Signedness, Value};
use crate::loops::{Bases, Pair};
use crate::plan::predicate::{Definition, Step};

impl Projection<'_> {
    /// The form of a value that is what a fixed load or the load of a counter finds.
    pub fn loaded(&mut self, value: Value, reading: Signedness) -> Option<Moving> {
        let (function, data) = (self.function, &self.function.values[value]);
        // Any other value from another block may have instances that the load never sees.
        let is_beside = |load: &Load| function.accesses[load.access].block == data.block && self.defines(value);
        let gives = |load: &&Load| load.value == value && (load.is_ghost || is_beside(load));
        let load = self.site.memory.loads.iter().find(gives)?;
        let first_store = self.own_stores(load.access).first().map(|&store| self.place(store));
        let is_as_found = load.is_ghost && self.defines(value) && matches!(data.op, Op::Opaque(_));
        // Of a counter, only a value that is read in this iteration is what the load finds.
        if first_store.is_some_and(|store| !(load.is_source || is_as_found && self.place(load.access) < store)) {
            return None;
        }
        self.fix(load.access)?;
        let twins = self.twins(load.access);
        let first = self.fixed_loads().find(|fixed| twins.contains(fixed))?;
        let reading = if data.width == 64 { Signedness::Signed } else { reading };
        let first = lift(&self.draft.input(Definition::Loaded(first, reading), reading.range(data.width)))?;
        self.counter(load.access, first, reading)
    }

    pub fn fixed_loads(&self) -> impl Iterator<Item = Access> {
        self.steps().filter_map(|step| if let Step::Load(access) = *step { Some(access) } else { None })
    }

    /// The stores that have to be kept from a load.
    pub fn rivals(&self, load: Access) -> impl Iterator<Item = Pair> {
        let own = self.own_stores(load);
        self.overlapping(load).filter(move |pair| !own.contains(&pair.second))
    }

    pub fn fix(&mut self, access: Access) -> Option<()> {
        if self.fixed_loads().any(|fixed| fixed == access) {
            return Some(());
        }
        let (memory, block) = (&self.site.memory, self.function.accesses[access].block);
        let load = memory.loads.iter().find(|load| load.access == access)?;
        // A store into the same array meets the load for ordinary inputs.
        let is_exposed = memory.clobbers.iter().any(|&clobber| self.is_live(clobber))
            || self.rivals(access).any(|pair| pair.bases != Bases::Different)
            || self.own_stores(access).iter().any(|&store| !self.runs_once_a_turn(self.function.accesses[store].block))
            || load.after.iter().any(|&earlier| !self.own_stores(earlier).is_empty());
        if is_exposed || !self.is_live(block) || self.banned.contains(&access) || self.open_loads.contains(&access) {
            return None;
        }
        let twins = self.twins(access);
        self.open_loads.push(access);
        let done = self.in_mode(Mode::First, |this| {
            load.after.iter().try_for_each(|&earlier| this.fix(earlier))?;
            // What is known of a ghost holds only if its load runs.
            if (!load.is_safe || load.is_ghost) && !this.fixed_loads().any(|fixed| twins.contains(&fixed)) {
                let targets: Vec<Block> = twins.iter().map(|&twin| this.function.accesses[twin].block).collect();
                this.lead_on(this.entry(), &targets, &mut Vec::new())?;
                this.vouch_for_earlier_loads(&twins)?;
            }
            this.log.push(Entry::Step(Step::Load(access)));
            Some(())
        });
        self.open_loads.pop();
        done
    }

    /// The loads of the same place, this one included.
    fn twins(&self, access: Access) -> Vec<Access> {
        let place = |access: Access| {
            let data = &self.function.accesses[access];
            (data.address, self.function.as_constant(data.size, Signedness::Unsigned), data.alignment)
        };
        let bits = |access: Access| {
            self.site
                .memory
                .loads
                .iter()
                .find(|load| load.access == access)
                .map(|load| self.function.values[load.value].width)
        };
        let loads = self.site.memory.loads.iter().map(|load| load.access);
        loads.filter(|&other| place(other) == place(access) && bits(other) == bits(access)).collect()
    }

    /// Sees to it that the first pass, once it is in `block`, gets to one of `targets`. That is so for those in `done`.
    fn lead_on(&mut self, block: Block, targets: &[Block], done: &mut Vec<Block>) -> Option<()> {
        let cfg = self.cfg;
        if self.function.blocks[block].may_stop {
            return None;
        }
        if targets.contains(&block) || done.contains(&block) {
            return Some(());
        }
        let mut has_way_on = false;
        for &next in cfg.successors(block) {
            if self.is_settled((block, next)) {
                continue;
            }
            // The first pass neither goes round a loop nor leaves one.
            let is_ahead =
                cfg.position(next) > cfg.position(block) && self.loops_around(block).all(|l| cfg.contains(l, next));
            let may_lead = is_ahead
                && self.is_live_edge((block, next))
                && self.is_live(next)
                && targets.iter().any(|&target| cfg.position(next) <= cfg.position(target));
            let known = done.len();
            if may_lead && self.attempt(|this| this.lead_on(next, targets, done)).is_some() {
                has_way_on = true;
            } else {
                done.truncate(known);
                self.avoid((block, next))?;
            }
        }
        done.push(block);
        has_way_on.then_some(())
    }

    /// The way to a load, and its address, rest on what the loads before it find in the first pass. This sees to it that
    /// the stores before those leave them alone.
    fn vouch_for_earlier_loads(&mut self, twins: &[Access]) -> Option<()> {
        let (last, mut done) = (twins.iter().map(|&twin| self.place(twin)).max()?, 0);
        loop {
            let earlier = self.fixed_loads().filter(|&load| self.place(load) < last);
            let pairs: Vec<Pair> = earlier
                .flat_map(|load| self.rivals(load))
                .filter(|pair| self.place(pair.second) < self.place(pair.first))
                .collect();
            if pairs.len() == done {
                return Some(());
            }
            self.keep_apart(&pairs[done..])?;
            done = pairs.len();
        }
    }
}
