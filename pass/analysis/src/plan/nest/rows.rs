//! Tables of row pointers. The guard goes through the entries that the nest will load, and tests each row or
//! their span.

use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Loop;
use crate::ir::{Access, Block, Value};
use crate::loops::{Bases, Pair};
use crate::plan::guard::{Entry, Projection, Symbol, as_fixed, within_row};
use crate::plan::predicate::{Definition, Fixed, Measure, Step, Test};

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
        let l = self.loops_around(self.function.accesses[load].block).next()?;
        let (stride, count) = self.entries(load, l)?;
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

    /// The bytes between the entries of a table that a load goes through in a loop, and how many they are.
    fn entries(&mut self, load: Access, l: Loop) -> Option<(i64, Fixed)> {
        // The guard sees the table as it is ahead of the region. Only stores through other pointers are kept from it.
        if self.overlapping(load).any(|pair| pair.bases != Bases::Different) {
            return None;
        }
        let data = &self.function.accesses[load];
        let (stride, first) = self.form(data.address, Unsigned, data.block)?.factor_out(Symbol::Iteration(l))?;
        let stride = as_fixed(&first).and(stride.as_constant())?.try_into().ok()?;
        let count = as_fixed(&self.exact_turns(l)?)?.offset(1)?;
        self.see_it_run(data.block)?;
        Some((stride, count))
    }

    /// Sees to it that no two iterations of the region's loop meet in a row, where some write into rows. Each table then
    /// counts as one range, from its least row to its greatest, and a written one must have its rows in order.
    /// Returns the pairs that this has dealt with.
    pub(super) fn part_rows(&mut self, pointers: &[(Access, Value)]) -> Result<Vec<Pair>, Pair> {
        let mut pairs = Vec::new();
        for &pair in &self.site.memory.pairs {
            let rows = [pair.first, pair.second].map(|access| self.row_of(access, pointers));
            pairs.extend(rows.iter().any(Option::is_some).then_some((pair, rows)));
        }
        // Each store is paired with itself.
        if pairs.iter().all(|(pair, _)| pair.first != pair.second) {
            return Ok(Vec::new());
        }
        for (pair, rows) in &pairs {
            for &row in rows.iter().flatten() {
                if self.spanned.iter().all(|spanned| spanned.0 != row.1) {
                    self.goal(|this| this.measure(row)).ok_or(*pair)?;
                }
            }
        }
        let mut others = Vec::new();
        for &(pair, rows) in &pairs {
            let in_own_rows = |this: &mut Self| this.keep_to_own_rows(pair, [rows[0]?, rows[1]?]);
            others.extend(self.goal(in_own_rows).is_none().then_some(pair));
        }
        if let Some(&first) = others.first() {
            self.goal(|this| this.keep_apart(&others)).ok_or(first)?;
        }
        Ok(pairs.into_iter().map(|it| it.0).collect())
    }

    fn measured(&mut self, load: Access, measure: Measure) -> Fixed {
        self.draft.input(Definition::Spanned(load, measure), Signed.range(64))
    }

    fn measure(&mut self, (load, row): (Access, Value)) -> Option<()> {
        let data = &self.function.accesses[load];
        let address = self.form(data.address, Unsigned, data.block)?;
        let (stride, count) = match self.latest(&address) {
            Some(Symbol::Iteration(l)) => self.entries(load, l)?,
            _ => (self.entries(load, self.cfg.headed_by(self.entry())?)?.0, Fixed::constant(1)),
        };
        self.log.push(Entry::Step(Step::Span { load, stride, count }));
        let [least, greatest] = [Measure::Least, Measure::Greatest].map(|measure| self.measured(load, measure));
        // So no difference of two entries wraps.
        let room = 1 << (self.function.values[row].width - 3);
        self.test(Test::NonNegative(least.minus(&greatest)?.offset(room)?))?;
        self.spanned.push((row, [least, greatest]));
        Some(())
    }

    /// Sees to it that each iteration has a row of its own for both accesses, which reach no further than the next.
    fn keep_to_own_rows(&mut self, pair: Pair, rows: [(Access, Value); 2]) -> Option<()> {
        let mut address = |access: Access| {
            let data = &self.function.accesses[access];
            self.form(data.address, Unsigned, data.block)
        };
        let entry = address(rows[0].0).filter(|entry| address(rows[1].0).as_ref() == Some(entry))?;
        let offsets = [within_row(&address(pair.first)?, rows[0].1)?, within_row(&address(pair.second)?, rows[1].1)?];
        (self.latest(&entry)? == Symbol::Iteration(self.cfg.headed_by(self.entry())?)).then_some(())?;
        let [[a_start, a_end], [b_start, b_end]] =
            [self.reach(pair.first, &offsets[0])?, self.reach(pair.second, &offsets[1])?];
        let gap = self.measured(rows[0].0, Measure::Gap);
        self.test(Test::NonNegative(gap.offset(-1)?))?;
        for reach in [a_end.minus(&b_start)?, b_end.minus(&a_start)?] {
            self.test(Test::NonNegative(gap.minus(&reach)?))?;
        }
        Some(())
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
