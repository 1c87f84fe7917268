//! Collapsing: two loops that together go once through contiguous ranges become one. The order stays as it is.
//!
//! ```text
//! for (p = 0; p < n; p++) for (c = 0; c < m; c++) f(a[p * m + c]);      ->      for (i = 0; i < n * m; i++) f(a[i]);
//! ```

use crate::ir::Signedness::Unsigned;
use crate::ir::{Access, Block};
use crate::plan::Planner;
use crate::plan::guard::{Projection, Site, Symbol, as_fixed};
use crate::plan::predicate::{Fixed, Predicate, Step};
use crate::tuning::SHORTEST_RUN;

#[derive(Clone, Debug)]
pub struct Collapse {
    pub predicate: Predicate,
    /// The number of iterations of the inner loop in all, over the atoms of the predicate.
    pub count: Fixed,
    /// The bytes by which each access moves in one of them.
    pub strides: Vec<(Access, i64)>,
}

impl Planner<'_> {
    /// The site is a loop around the one with the header `inner`, which has all its accesses.
    pub fn collapse(self, site: &Site, inner: Block, accesses: &[Access]) -> Option<Collapse> {
        let (cfg, function) = (self.analysis.cfg(), self.analysis.function());
        let (outer, inner) = cfg.headed_by(site.region.blocks[0]).zip(cfg.headed_by(inner))?;
        let mut projection = Projection::new(self.analysis, site, &[], &[]);
        let mut trips = |l| as_fixed(&projection.goal(|it| it.exact_turns(l))?)?.offset(1);
        let (rows, columns) = (trips(outer)?, trips(inner)?);
        let mut stride = |&access: &Access| {
            let data = &function.accesses[access];
            let address = projection.goal(|it| it.form(data.address, Unsigned, data.block))?;
            let (along, rest) = address.factor_out(Symbol::Iteration(inner))?;
            let (across, first) = rest.factor_out(Symbol::Iteration(outer))?;
            let along = as_fixed(&first).and(along.as_constant())?;
            (as_fixed(&across)? == columns.scale(along)?).then_some((access, along.try_into().ok()?))
        };
        let strides = accesses.iter().map(&mut stride).collect::<Option<_>>()?;
        projection.goal(|it| it.see_it_run(cfg.header(inner)))?;

        let mut count = [rows.times(&columns)?];
        let excess = Some(count[0].offset(-i128::from(SHORTEST_RUN))?).filter(|excess| excess.as_constant().is_none());
        let steps: Vec<Step> = projection.steps().cloned().collect();
        let predicate = projection.draft.finish(&steps, excess.as_ref(), &mut count)?;
        let [count] = count;
        Some(Collapse { predicate, count, strides })
    }
}
