//! Sharing a loop among threads: each runs pieces of its range, in any order. No iteration may touch a byte that
//! another writes, so this is a strip as wide as the whole loop.

use super::dependences::Tester;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Loop;
use crate::ir::{Access, Block, Value};
use crate::loops::Pair;
use crate::plan::Planner;
use crate::plan::guard::{Mode, Projection, Site, Symbol, as_fixed};
use crate::plan::predicate::{Fixed, Predicate, Step, Test};
use crate::tuning::{ASSUMED_TRIPS, THREADED_ROW_BYTES, THREADED_WORK};

/// A loop that only its latch leaves, and whose every effect is one of the accesses of its site.
pub struct Shared<'a> {
    /// The phis of its header that are no reductions.
    pub counters: Vec<Value>,
    /// As in a [`Level`](super::Level).
    pub pointers: Vec<(Access, Value)>,
    pub finite: Vec<Block>,
    /// The instructions in one iteration of the loop with this header, without those of the loops inside it.
    pub size: &'a dyn Fn(Block) -> u64,
    /// Whether it is to be shared even where that costs time.
    pub is_forced: bool,
}

#[derive(Clone, Debug)]
pub struct Sharing {
    pub predicate: Predicate,
    pub gist: Predicate,
    /// The number of iterations, and what each adds to each counter, over the atoms of the predicate.
    pub count: Fixed,
    pub steps: Vec<Fixed>,
}

/// Why a loop stays on one thread.
#[derive(Clone, Copy, Debug)]
pub enum Serial {
    Uncounted,
    /// One of its accesses is not in the small IR.
    Unmodelled,
    /// The counter with this index is none.
    Carried(usize),
    Light,
    /// Its threads would keep writing to the same cache lines.
    Narrow,
    Dependence(Pair),
    Endless,
}

impl Planner<'_> {
    /// The region of the site is the loop.
    pub fn share(self, site: &Site, shared: &Shared) -> Result<Sharing, Serial> {
        let header = site.region.blocks[0];
        let l = self.analysis.cfg().headed_by(header).ok_or(Serial::Uncounted)?;
        let mut projection = Projection::new(self.analysis, site, &[], &[]);
        let count = Tester::new(&mut projection, true).count(header).ok_or(Serial::Uncounted)?;
        let mut results = vec![count.clone()];
        for (index, &counter) in shared.counters.iter().enumerate() {
            results.push(projection.goal(|it| it.step(counter, l)).ok_or(Serial::Carried(index))?);
        }
        let excess = if shared.is_forced { None } else { projection.see_it_pay(l, &count, shared)? };

        let mut tester = Tester::new(&mut projection, true);
        tester.part_rows(&shared.pointers).map_err(Serial::Dependence)?;
        tester.part_objects(&shared.pointers).map_err(Serial::Dependence)?;
        if let Some(dependence) = tester.dependences(header, None, &count).first() {
            return Err(Serial::Dependence(dependence.pair));
        }
        tester.see_loops_end(header, &shared.finite).ok_or(Serial::Endless)?;

        let steps: Vec<Step> = projection.steps().cloned().collect();
        let predicate = projection.draft.finish(&steps, excess.as_ref(), &mut results);
        let (predicate, gist) = predicate.zip(projection.draft.unlimited(&steps)).ok_or(Serial::Uncounted)?;
        Ok(Sharing { predicate, gist, count: results.remove(0), steps: results })
    }
}

impl Projection<'_> {
    /// What each iteration adds to a phi of the header, modulo its width.
    fn step(&mut self, phi: Value, l: Loop) -> Option<Fixed> {
        let (step, start) = self.form(phi, Signed, self.cfg.header(l))?.factor_out(Symbol::Iteration(l))?;
        as_fixed(&start).and(as_fixed(&step))
    }

    /// Sees to it that a run has enough iterations. Returns by how much its work is more than enough, unless it always is.
    fn see_it_pay(&mut self, l: Loop, count: &Fixed, shared: &Shared) -> Result<Option<Fixed>, Serial> {
        let excess = self.work(l, shared.size).and_then(|work| work.offset(-THREADED_WORK));
        let excess = excess.filter(|excess| self.draft.range(excess).contains(0)).ok_or(Serial::Light)?;
        let stores = self.site.memory.pairs.iter().filter(|pair| pair.first == pair.second);
        let columns = stores.filter_map(|pair| self.column_width(pair.first, l)).min();
        let fewest = columns.map_or(2, |bytes| (THREADED_ROW_BYTES / bytes).max(2));
        let too_few = if columns.is_some() { Serial::Narrow } else { Serial::Light };
        self.goal(|it| it.test(Test::NonNegative(count.offset(-fewest)?))).ok_or(too_few)?;
        Ok(Some(excess).filter(|excess| excess.as_constant().is_none()))
    }

    /// A guess at the bytes by which a store moves in each iteration, if an innermost loop takes it down a column.
    fn column_width(&mut self, store: Access, l: Loop) -> Option<i128> {
        let (cfg, data) = (self.cfg, &self.function.accesses[store]);
        let is_innermost = |inner: Loop| cfg.blocks(inner).iter().all(|&block| cfg.innermost(block) == Some(inner));
        let inner = cfg.innermost(data.block).filter(|&inner| inner != l && is_innermost(inner))?;
        let length = self.log.len();
        let address = self.goal(|it| it.in_mode(Mode::Guess, |it| it.form(data.address, Unsigned, data.block)));
        self.log.truncate(length);
        let (stride, rest) = address?.factor_out(Symbol::Iteration(l))?;
        let along = rest.factor_out(Symbol::Iteration(inner))?.0.as_constant();
        let bytes = stride.as_constant()?.abs();
        (bytes > 0 && !self.is_invariant(&rest, inner) && along.is_none_or(|along| along == 0 || along.abs() > bytes))
            .then_some(bytes)
    }

    /// An estimate of the instructions in one run of a loop, or [`THREADED_WORK`] if that is less. It needs no test.
    fn work(&mut self, l: Loop, size: &dyn Fn(Block) -> u64) -> Option<Fixed> {
        let cfg = self.cfg;
        let mut each = Fixed::constant(size(cfg.header(l)).into());
        for inner in cfg.blocks(l).iter().filter_map(|&block| cfg.headed_by(block)) {
            if cfg.parent(inner) == Some(l) {
                each = each.plus(&self.work(inner, size)?)?;
            }
        }
        let length = self.log.len();
        let trips = self.goal(|this| this.mean_trips(l)).unwrap_or(Fixed::constant(ASSUMED_TRIPS as i128));
        self.log.truncate(length);
        let trips = self.draft.saturated(&trips, THREADED_WORK)?;
        let each = self.draft.saturated(&each, THREADED_WORK)?;
        self.draft.saturated(&trips.times(&each)?, THREADED_WORK)
    }

    /// Of a loop that only its counter ends. Those of a triangle take half their greatest.
    fn mean_trips(&mut self, l: Loop) -> Option<Fixed> {
        let trips = self.turns(l).filter(|_| self.plain_exits(l).count() == 1)?.offset(1)?;
        as_fixed(&trips).or_else(|| {
            let most = self.greatest(&trips, self.cfg.header(l))?;
            self.draft.quotient(&most, &Fixed::constant(2))
        })
    }
}
