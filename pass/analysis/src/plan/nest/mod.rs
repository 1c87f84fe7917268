//! Schedules for nests: several iterations of an outer loop run side by side, through the loops inside it.
//!
//! ```text
//! for (j...) { s = 0; for (k...) s += a[k] * b[k][j]; c[j] = s; }
//! for (j...; j += 8) { s[0..8] = 0; for (k...) s[0..8] += a[k] * b[k][j..j + 8]; c[j..j + 8] = s[0..8]; }
//! ```
//!
//! That is strip-mining, interchange and scalar expansion in one, or unroll-and-jam if the lanes stay scalar. Each lane
//! keeps the order of its own operations, so results are the same bit for bit.

mod checker;
mod choice;
mod collapse;
mod dependences;
mod distribution;
mod rows;
mod threads;

pub use self::checker::runs_forwards;
pub use self::collapse::Collapse;
use self::dependences::Tester;
pub use self::distribution::{Distribution, Statement};
pub use self::threads::{Serial, Shared, Sharing};
use super::guard::{Projection, Site};
use super::predicate::{Fixed, Predicate, Step};
use super::{Cell, Planner};
use crate::ir::{Access, Block, Value};
use crate::loops::Pair;
use crate::tuning::SHORTEST_RUN;

/// A loop in which every iteration takes the same branches, and whose every effect on memory is one of its accesses.
pub struct Level<'a> {
    pub header: Block,
    pub accesses: Vec<Access>,
    /// Its loads of pointers, each with the value that it is the source of.
    pub pointers: Vec<(Access, Value)>,
    /// Whether a value may differ between its iterations, at the same point of their way.
    pub varies: &'a dyn Fn(Value) -> bool,
    /// Whether it has phis that are no counters, or anything else that keeps its lanes scalar.
    pub is_scalar: bool,
    /// Whether the host knows that none of its iterations touches a byte that another writes.
    pub is_parallel: bool,
    /// Whether anything after it uses one of its values.
    pub has_results: bool,
    /// The innermost loops in it.
    pub inner: Vec<Inner>,
    /// The headers of the loops in it that the program promises to end.
    pub finite: Vec<Block>,
    /// The bytes in the widest number that varies.
    pub widest: u64,
}

#[derive(Clone)]
pub struct Inner {
    pub header: Block,
    /// The number of values that it carries round and that the vectoriser may not reorder, such as sums of floats.
    pub chains: usize,
    /// The number of its instructions.
    pub size: usize,
    /// Groups of loads and stores that have one type and one address, which it does not change, and run in each of its
    /// iterations.
    pub cells: Vec<Vec<Access>>,
}

#[derive(Clone, Copy)]
pub struct Target {
    pub vector_bytes: u64,
    pub vector_registers: u64,
    /// The bytes that a tile may take, or zero for no tiles.
    pub cache_bytes: u64,
}

/// How the iterations of one loop are grouped: `copies` vectors of `lanes` each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strip {
    pub lanes: u32,
    pub copies: u32,
}

impl Strip {
    pub fn iterations(self) -> u32 {
        self.lanes * self.copies
    }
}

/// Two accesses that may touch one byte in different iterations of a loop, fewer than a strip apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependence {
    pub pair: Pair,
    /// Whether that happens only in the same iteration of the one loop between that loop and them.
    pub is_level: bool,
}

/// What is done to one loop.
#[derive(Clone, Debug)]
pub struct Jam {
    pub header: Block,
    /// Each takes as many of the iterations that are left as it can. The loop itself runs the rest.
    pub strips: Vec<Strip>,
    /// The number of its iterations, over the atoms of the predicate.
    pub count: Fixed,
    /// The accesses that move on by their own size in each iteration, as do all others at their addresses.
    pub consecutive: Vec<Access>,
    /// The stores that each iteration repeats at the same addresses, so that only the last of a strip is needed.
    pub repeated: Vec<Access>,
}

#[derive(Clone, Debug)]
pub struct Schedule {
    /// It stands ahead of the outermost of the loops.
    pub predicate: Predicate,
    pub gist: Predicate,
    /// From the inside out.
    pub jams: Vec<Jam>,
    /// With two jams, how many iterations of the inner one all those of the outer one go through at a time. It is a
    /// multiple of the widest strip.
    pub tile: Option<Fixed>,
    /// What may live in a register in the inner loop with each header.
    pub cells: Vec<(Block, Cell)>,
    /// Of two schedules in one nest, the one with the greater rank is better.
    pub rank: u32,
}

/// Why a loop has no schedule.
#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    Unprofitable,
    /// These may overlap in a way that the schedule would reverse.
    Dependence(Pair),
}

impl Planner<'_> {
    /// The schedule for a loop, or for a loop and the one around it. The last of `levels` is the region of the site.
    pub fn schedule(self, site: &Site, levels: &[&Level], target: Target) -> Result<Schedule, Refusal> {
        let mut projection = Projection::new(self.analysis, site, &[], &[]);
        let mut tester = Tester::new(&mut projection, levels.len() == 1);
        let (jams, rank) = choice::choose(&mut tester, levels, target).ok_or(Refusal::Unprofitable)?;
        let outermost = levels[levels.len() - 1];
        tester.part_objects(&outermost.pointers).map_err(Refusal::Dependence)?;
        let carried = |tester: &mut Tester, level: &Level, widest, count| match level.is_parallel {
            true => Vec::new(),
            false => tester.dependences(level.header, widest, count),
        };
        for (jam, level) in jams.iter().zip(levels) {
            let dependences = carried(&mut tester, level, Some(jam.strips[0].iterations()), &jam.count);
            runs_forwards(self.analysis.function(), jam, &dependences).map_err(Refusal::Dependence)?;
        }
        tester.see_loops_end(outermost.header, &outermost.finite).ok_or(Refusal::Unprofitable)?;
        let tile = choice::tile(&mut tester, levels, &jams[0], target).filter(|_| {
            tester.may_repeat(levels[1], levels[0]) && carried(&mut tester, levels[1], None, &jams[1].count).is_empty()
        });
        let cells = tester.cells(levels[0]);

        let steps: Vec<Step> = projection.steps().cloned().collect();
        let finish = || {
            let shortest = jams[0].strips.last()?.iterations().max(SHORTEST_RUN as u32);
            let mut counts: Vec<Fixed> = jams.iter().map(|jam| jam.count.clone()).chain(tile).collect();
            let excess = counts[0].offset(-i128::from(shortest))?;
            let excess = Some(&excess).filter(|excess| excess.as_constant().is_none_or(|constant| constant < 0));
            let predicate = projection.draft.finish(&steps, excess, &mut counts)?;
            let tile = counts.get(jams.len()).cloned();
            let jams = jams.iter().zip(counts).map(|(jam, count)| Jam { count, ..jam.clone() }).collect();
            Some(Schedule { predicate, gist: projection.draft.unlimited(&steps)?, jams, tile, cells, rank })
        };
        finish().ok_or(Refusal::Unprofitable)
    }
}
