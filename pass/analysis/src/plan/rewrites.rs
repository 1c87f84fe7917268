//! What a fact about one run of a loop allows: cells of memory kept in registers, and parallel metadata.

use super::Candidate;
use crate::ir::Access;
use crate::loops::Pair;
use crate::loops::control::Control;
use crate::loops::prover::Prover;
use crate::query::When;

#[derive(Clone, Debug, Default)]
pub struct Rewrites {
    pub cells: Vec<Cell>,
    /// Whether the accesses outside the cells may be marked parallel.
    pub parallel: bool,
    /// The pair that keeps them from it, if it was a pair.
    pub obstacle: Option<Pair>,
}

/// Loads and stores of one address that no other access of the loop interferes with, so that a register can stand in.
#[derive(Clone, Debug)]
pub struct Cell {
    pub accesses: Vec<Access>,
    /// Whether the register is loaded ahead of the loop. That cannot fault: the first iteration is sure to go there.
    pub is_read: bool,
    pub write_back: WriteBack,
}

/// When the register is stored on leaving the loop. A store on a path that had none could be a data race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteBack {
    Never,
    Always,
    IfWritten,
}

impl Rewrites {
    pub(super) fn find(control: &Control, candidate: &Candidate, prover: &mut Prover) -> Self {
        let cells: Vec<_> =
            candidate.cells.iter().filter_map(|accesses| Cell::find(control, candidate, accesses, prover)).collect();
        let mut rewrites = Self { cells, parallel: false, obstacle: None };
        let hoists_loads = rewrites.cells.iter().any(|cell| cell.write_back == WriteBack::Never);
        if candidate.worth_vectorising
            && !candidate.pairs.is_empty()
            && control.is_regular(prover.analysis, &candidate.pairs, hoists_loads)
        {
            let mut left = candidate.pairs.iter().copied().filter(|&pair| !rewrites.removes(pair)).peekable();
            let writes = left.peek().is_some();
            let obstacle = left.find(|&pair| !may_reorder(control, pair, prover));
            (rewrites.parallel, rewrites.obstacle) = (writes && obstacle.is_none(), obstacle);
        }
        rewrites
    }

    /// Whether an access of the pair leaves the loop.
    pub(super) fn removes(&self, pair: Pair) -> bool {
        self.cells.iter().any(|cell| cell.accesses.contains(&pair.first) || cell.accesses.contains(&pair.second))
    }
}

impl Cell {
    fn find(control: &Control, candidate: &Candidate, accesses: &[Access], prover: &mut Prover) -> Option<Self> {
        let writes = |access: &Access| control.function.accesses[*access].writes;
        let sure = || accesses.iter().filter(|access| control.always_runs(control.function.accesses[**access].block));
        let is_read = !accesses.iter().all(writes);
        if is_read {
            sure().next()?;
        }
        let write_back = match (accesses.iter().any(writes), sure().any(writes)) {
            (false, _) => WriteBack::Never,
            (true, true) => WriteBack::Always,
            (true, false) => WriteBack::IfWritten,
        };
        let rival = |pair: &&Pair| accesses.contains(&pair.first) != accesses.contains(&pair.second);
        let mut rivals = candidate.pairs.iter().filter(rival).peekable();
        // A cell without a rival is LLVM's own business, unless only the loss of an exit has made it movable.
        if rivals.peek().is_none() && (candidate.checks.is_empty() || write_back == WriteBack::IfWritten) {
            return None;
        }
        rivals.all(|&pair| prover.never_meet(pair)).then(|| Self { accesses: accesses.to_vec(), is_read, write_back })
    }
}

/// Whether parallel metadata is right for a pair in program order.
pub(super) fn may_reorder(control: &Control, pair: Pair, prover: &mut Prover) -> bool {
    prover.disjoint(pair, When::Carried(control.id))
        && (!order_matters(control, pair) || prover.disjoint(pair, When::Iteration(control.id)))
}

/// Whether the vectoriser could swap a pair that overlaps within one iteration.
///
/// Parallel metadata lets it move loads up and stores down there too, so a store may overlap only a load before it.
/// Not even that if an exit parts the two: rotating the loop would put them in different iterations. Nor if GVN could
/// move the load to the end of the iteration before, which it does where the back edge needs no splitting.
pub(super) fn order_matters(control: &Control, pair: Pair) -> bool {
    let (first, second) = (&control.function.accesses[pair.first], &control.function.accesses[pair.second]);
    let may_cross_back_edge =
        !control.exits.iter().any(|exit| exit.0 == control.latch) && control.always_runs(first.block);
    pair.first != pair.second
        && (first.writes || may_cross_back_edge || control.has_exit_between(first.block, second.block))
        && control.leads(first.block, second.block)
}
