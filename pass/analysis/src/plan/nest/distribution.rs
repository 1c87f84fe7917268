//! Distribution: the statements of one loop become loops of their own, in an order in which each dependence runs
//! forwards (Allen and Kennedy, 1987).
//!
//! ```text
//! for (i...) { a[i] = b[i] + 1; b[i + 1] = c[i]; }      ->      for (i...) b[i + 1] = c[i];
//!                                                               for (i...) a[i] = b[i] + 1;
//! ```

use super::checker::parts_run_forwards;
use super::{Refusal, Tester};
use crate::ir::Access;
use crate::loops::{Bases, Pair};
use crate::plan::Planner;
use crate::plan::guard::{Projection, Site, as_fixed};
use crate::plan::predicate::{Fixed, Predicate, Step};
use crate::query::When;
use crate::tuning::{SHORTEST_TO_DISTRIBUTE, VECTOR_PART_SIZE};

/// A store, with all that it needs. Statements may share loads, and then each makes them.
#[derive(Clone, Debug)]
pub struct Statement {
    pub store: Access,
    pub loads: Vec<Access>,
    /// The number of its instructions.
    pub size: usize,
    /// Whether something other than a dependence through memory keeps it from being vectorised.
    pub is_serial: bool,
}

/// `source` touches some bytes, and `sink` touches them `distance` iterations later.
#[derive(Clone, Copy, Debug)]
pub struct Ordering {
    pub source: Access,
    pub sink: Access,
    pub distance: u128,
}

#[derive(Clone, Debug)]
pub struct Distribution {
    pub predicate: Predicate,
    pub gist: Predicate,
    /// The number of iterations, over the atoms of the predicate.
    pub count: Fixed,
    /// The loads that move to the start of the body, ahead of the stores that a later iteration makes to their bytes.
    pub early: Vec<Access>,
    /// The new loops, in their order.
    pub parts: Vec<Vec<Statement>>,
}

impl Statement {
    fn has(&self, access: Access) -> bool {
        self.store == access || self.loads.contains(&access)
    }
}

impl Planner<'_> {
    /// The site is an innermost loop, and the statements are all that it does. The loads in `movable` could be made at
    /// the start of its body.
    pub fn distribute(
        self,
        site: &Site,
        statements: &[Statement],
        movable: &[Access],
    ) -> Result<Distribution, Refusal> {
        let mut projection = Projection::new(self.analysis, site, &[], &[]);
        // To LLVM a loop is innermost even with an irreducible cycle in it, where an access may run again and again.
        let cfg = self.analysis.cfg();
        let l = cfg.headed_by(site.region.blocks[0]).filter(|&l| cfg.is_innermost(l)).ok_or(Refusal::Unprofitable)?;
        let mut orderings = Vec::new();
        for &pair in site.memory.pairs.iter().filter(|pair| pair.bases != Bases::Different) {
            match projection.goal(|it| it.ordering(pair, l)) {
                Some(found) => orderings.extend(found),
                None if self.analysis.disjoint(pair.first, pair.second, When::Run(l)).is_proved() => {}
                None => return Err(Refusal::Dependence(pair)),
            }
        }

        let is_backward = |it: &Ordering| it.distance > 0 && projection.place(it.sink) < projection.place(it.source);
        let mut early = movable.to_vec();
        early.retain(|&load| orderings.iter().any(|it| it.source == load && is_backward(it)));
        early.retain(|&load| orderings.iter().all(|it| it.sink != load || it.distance > 0));
        let is_serial = |part: &[Statement]| {
            let has = |access| part.iter().any(|statement| statement.has(access));
            // A load of what a vector has just stored, a few lanes on, would stall.
            let is_in_way = |it: &&Ordering| {
                self.analysis.function().accesses[it.source].writes || (is_backward(it) && !early.contains(&it.source))
            };
            part.iter().any(|statement| statement.is_serial)
                || orderings
                    .iter()
                    .filter(|it| it.distance > 0 && has(it.source) && has(it.sink))
                    .any(|it| is_in_way(&it))
        };
        let is_enough = !early.is_empty() && !is_serial(statements);
        let parts = if is_enough { vec![statements.to_vec()] } else { in_order(statements, &orderings) };
        let size =
            |serial| parts.iter().filter(|part| is_serial(part) == serial).flatten().map(|it| it.size).sum::<usize>();
        // Work hides in the latency of a recurrence, unless there is much of it.
        if (parts.len() < 2 && !is_enough) || (size(true) > 0 && size(false) < VECTOR_PART_SIZE.max(2 * size(true))) {
            return Err(Refusal::Unprofitable);
        }
        let as_pair =
            |it: Ordering| Refusal::Dependence(Pair { first: it.source, second: it.sink, bases: Bases::Same });
        parts_run_forwards(&parts, &early, &orderings).map_err(as_pair)?;
        Tester::new(&mut projection, true).part_objects(&[]).map_err(Refusal::Dependence)?;

        let finish = || {
            let mut count = [as_fixed(&projection.goal(|it| it.exact_turns(l))?)?.offset(1)?];
            let excess = count[0]
                .offset(-SHORTEST_TO_DISTRIBUTE)
                .filter(|it| it.as_constant().is_none_or(|constant| constant >= 0))?;
            let steps: Vec<Step> = projection.steps().cloned().collect();
            let predicate =
                projection.draft.finish(&steps, Some(&excess).filter(|it| it.as_constant().is_none()), &mut count)?;
            let [count] = count;
            Some(Distribution { predicate, gist: projection.draft.unlimited(&steps)?, count, early, parts })
        };
        finish().ok_or(Refusal::Unprofitable)
    }
}

/// The strongly connected components of the statements, each after those that it depends on.
fn in_order(statements: &[Statement], orderings: &[Ordering]) -> Vec<Vec<Statement>> {
    let all = || 0..statements.len();
    let leads = |a: usize, b: usize| {
        a == b || orderings.iter().any(|it| statements[a].has(it.source) && statements[b].has(it.sink))
    };
    let mut reaches: Vec<Vec<bool>> = all().map(|a| all().map(|b| leads(a, b)).collect()).collect();
    for (via, from, to) in all().flat_map(|via| all().flat_map(move |from| all().map(move |to| (via, from, to)))) {
        reaches[from][to] |= reaches[from][via] && reaches[via][to];
    }
    let leader = |&a: &usize| all().find(|&b| reaches[a][b] && reaches[b][a]);
    // More statements reach a later component than an earlier one.
    let mut order: Vec<usize> = all().collect();
    order.sort_by_key(|a| (all().filter(|&b| reaches[b][*a]).count(), leader(a)));
    order
        .chunk_by(|a, b| leader(a) == leader(b))
        .map(|part| part.iter().map(|&a| statements[a].clone()).collect())
        .collect()
}
