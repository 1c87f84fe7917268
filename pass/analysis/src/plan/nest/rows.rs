//! Tables of row pointers. The guard goes through the entries that the nest will load, and tests each row.

use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{Access, Block, Value};
use crate::loops::{Bases, Pair};
use crate::plan::guard::{Entry, Projection, Symbol, as_fixed};
use crate::plan::predicate::{Definition, Step};

impl Projection<'_> {
    /// The load of the row that an access goes into, with its value, if that changes in the region.
    pub(super) fn row_of(&mut self, access: Access, pointers: &[(Access, Value)]) -> Option<(Access, Value)> {
        let (data, length) = (&self.function.accesses[access], self.log.len());
        let address = self.goal(|this| this.form(data.address, Unsigned, data.block));
        self.log.truncate(length);
        let address = address?;
        pointers.iter().copied().find(|row| address.symbols().any(|symbol| symbol == Symbol::Value(row.1, Unsigned)))
    }

    /// Keeps pairs apart, of which one side goes into a row that the load gives.
    pub(super) fn keep_rows_apart(&mut self, (load, row): (Access, Value), pairs: &[Pair]) -> Option<()> {
        // The scan sees the table as it is ahead of the region. Only stores through other pointers are kept from it.
        if self.overlapping(load).any(|pair| pair.bases != Bases::Different) {
            return None;
        }
        let data = &self.function.accesses[load];
        let l = self.loops_around(data.block).next()?;
        let (stride, first) = self.form(data.address, Unsigned, data.block)?.factor_out(Symbol::Iteration(l))?;
        let stride = as_fixed(&first).and(stride.as_constant())?.try_into().ok()?;
        let count = as_fixed(&self.exact_turns(l)?)?.offset(1)?;
        self.see_it_run(data.block)?;

        let length = self.log.len();
        self.log.push(Entry::Step(Step::Scan { load, stride, count }));
        let width = self.function.values[row].width;
        self.scanned = Some((row, self.draft.input(Definition::Loaded(load, Signed), Signed.range(width))));
        let done = self.keep_apart(pairs);
        self.scanned = None;
        // What has been learnt of one row says nothing of the next.
        let steps: Vec<Entry> = self.log.drain(length..).filter(|entry| matches!(entry, Entry::Step(_))).collect();
        self.log.extend(steps);
        self.log.push(Entry::Step(Step::Next(load)));
        done
    }

    /// Sees to it that a block runs in every iteration of each loop around it. The region has no exit but its latch's.
    pub(super) fn see_it_run(&mut self, mut block: Block) -> Option<()> {
        let cfg = self.cfg;
        // Each loop ahead of it has to end.
        let all = cfg.blocks(cfg.headed_by(self.entry())?).iter().filter_map(|&header| cfg.headed_by(header));
        all.collect::<Vec<_>>().into_iter().try_for_each(|l| self.turns(l).map(drop))?;
        while block != self.entry() {
            let l = cfg.innermost(block)?;
            let is_sure = cfg.exits(l).map(|exit| exit.0).chain(cfg.latches(l)).all(|end| cfg.dominates(block, end));
            if is_sure && block != cfg.header(l) {
                block = cfg.header(l);
                continue;
            }
            let from = self.way_into(block).filter(|&from| self.loops_around(from).all(|l| cfg.contains(l, block)))?;
            cfg.successors(from)
                .iter()
                .filter(|&&other| other != block)
                .try_for_each(|&other| self.avoid((from, other)))?;
            block = from;
        }
        Some(())
    }
}
