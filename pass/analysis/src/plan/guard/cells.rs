//! Counters that live in memory, such as the length of a vector that a loop pushes to.
//!
//! ```text
//! for (...) b->data[b->length++] = x;
//! ```
//!
//! The guard loads the counter as it does a fixed load, and keeps all stores but its own from it.

use super::projection::{Mode, Moving, Projection, Symbol};
use super::site::Start;
use crate::ir::{Access, Block, Signedness};
use crate::loops::Bases;

impl Projection<'_> {
    /// Where an access comes in an iteration.
    pub fn place(&self, access: Access) -> (usize, Access) {
        (self.cfg.position(self.function.accesses[access].block), access)
    }

    /// The live stores of a value to just the bytes that a load reads, in program order. A `memcpy` is none.
    pub fn own_stores(&self, load: Access) -> Vec<Access> {
        let bytes = |access: Access| {
            let data = &self.function.accesses[access];
            (data.address, self.function.as_constant(data.size, Signedness::Unsigned))
        };
        let is_own = |&store: &Access| {
            bytes(store) == bytes(load) && self.site.memory.stored.iter().any(|stored| stored.0 == store)
        };
        let beside = self.overlapping(load).filter(|pair| pair.bases == Bases::ConstantOffset);
        let mut stores: Vec<Access> = beside.map(|pair| pair.second).filter(is_own).collect();
        stores.sort_by_key(|&store| self.place(store));
        stores
    }

    /// Whether a block runs just once in each iteration of the region's own loop that goes on.
    pub fn runs_once_a_turn(&self, block: Block) -> bool {
        let Some(l) = self.cfg.headed_by(self.entry()).filter(|_| self.site.region.start == Start::Loop) else {
            return false;
        };
        let earlier = |&later: &Block| self.way_into(later).or(self.cfg.idom(later)).filter(|_| later != self.entry());
        // Stores that are to be moved cannot be followed.
        self.site.memory.reorderings.is_empty()
            && self.cfg.innermost(block) == Some(l)
            && std::iter::successors(self.cfg.only_latch(l), earlier).any(|it| it == block)
    }

    /// What a load finds, if its place holds `first` ahead of the region and each iteration adds the same to it.
    pub fn counter(&mut self, load: Access, first: Moving, reading: Signedness) -> Option<Moving> {
        let stores = self.own_stores(load);
        let stored = |this: &mut Self, store: Access| {
            let value = this.site.memory.stored.iter().find(|stored| stored.0 == store)?.1;
            let width = |value| this.function.values[value].width;
            let read = this.site.memory.loads.iter().find(|it| it.access == load)?.value;
            (width(value) == width(read)).then_some(())?;
            this.form(value, reading, this.function.accesses[store].block)
        };
        if let Some(&store) = stores.iter().rfind(|&&store| self.place(store) < self.place(load)) {
            return stored(self, store);
        }
        let (Some(&last), false) = (stores.last(), self.mode == Mode::First) else { return Some(first) };
        let itself = Moving::symbol(Symbol::Cell(last));
        if self.open_cells.contains(&last) {
            return Some(itself);
        }
        self.open_cells.push(last);
        let next = stored(self, last);
        self.open_cells.pop();
        let l = self.cfg.headed_by(self.entry())?;
        let step = next?.minus(&itself).filter(|step| self.is_invariant(step, l))?;
        first.plus(&step.times(&Moving::symbol(Symbol::Iteration(l)))?)
    }
}
