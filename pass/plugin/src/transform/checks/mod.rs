//! Removes the run-time checks that cannot fail, and folds the other conditions that the analysis decides.
//!
//! A *check* is an edge into a failure: a short path to a call that does not return or to a sanitiser's report,
//! whatever its name. Checks are worth the decision procedure. Short of `effort=high`, other conditions are only looked
//! up in the invariants, and only in functions that have a check.

pub mod conditions;
mod detours;
mod explain;
mod fields;
mod plan;
mod survey;

use octalias_options::Effort;
use rustc_hash::FxHashSet;

pub use self::detours::Detours;
pub use self::fields::{DeadChecks, dead_checks};
pub use self::survey::needs_early_run;
use super::{Client, Context, Facts, LOOP_CLEAN_UP, Placement, mark_fresh};
use crate::llvm::{Block, Builder, Function, Opcode, Remark, Value, time_span};
use crate::lower::Lowered;

pub struct Checks {
    open: Vec<Edge>,
    /// Not worth a question, but each gets its remark.
    hopeless: Vec<Edge>,
}

/// An edge of a conditional branch or a switch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: Block,
    pub to: Block,
}

/// The edges that lead to a failure.
pub fn edges(function: Function) -> impl Iterator<Item = (Block, Block)> {
    let Checks { open, hopeless } = survey::checks(function);
    open.into_iter().chain(hopeless).map(|edge| (edge.from, edge.to))
}

/// Those of them that are about numbers.
pub fn open_edges(function: Function) -> Vec<Edge> {
    survey::checks(function).open
}

pub enum Change {
    /// The edge is never taken.
    Cut { edge: Edge, is_check: bool },
    /// Of the conditions that were merged into one check, only these can fail, each by being `fails_on`.
    Narrow { edge: Edge, fails_on: bool, keep: Vec<Value> },
    /// A comparison or an overflow flag has this value wherever it is computed.
    Fold { bit: Value, is: bool },
}

impl Client for Checks {
    type Change = Change;

    const NAME: &str = "octalias: checks";

    const CLEAN_UP: &str = "instsimplify,simplifycfg";

    fn survey(cx: &Context) -> Option<Self> {
        let checks = survey::checks(cx.function);
        let explains = !checks.hopeless.is_empty() && cx.host.wants_remarks(cx.function, Remark::Missed);
        (explains || checks.are_worth_asking(cx)).then_some(checks)
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        plan::changes(cx, facts, self)
    }

    fn apply(&self, cx: &Context, _: &Lowered, changes: Vec<Change>) {
        let wants_remarks = cx.host.wants_remarks(cx.function, Remark::Passed);
        free_loops(cx, self.freed_latches(cx, &changes), || {
            for change in changes {
                if wants_remarks {
                    explain::announce(cx, &change);
                }
                change.make(cx);
            }
        });
    }
}

impl Change {
    fn make(self, cx: &Context) {
        let bit = |is: bool| cx.function.module().bit(is);
        match self {
            Self::Cut { edge, .. } => edge.cut(),
            Self::Narrow { edge, fails_on, keep } => {
                let branch = edge.from.terminator();
                branch.set_operand(0, conditions::join(&Builder::before(branch), &keep, bit(fails_on)));
            }
            Self::Fold { bit: decided, is } => decided.replace_uses_with(bit(is)),
        }
    }
}

/// Makes changes that take the last obstacle out of the loops with these latches, and hands those to LLVM again.
fn free_loops(cx: &Context, latches: Vec<Block>, change: impl FnOnce()) {
    // Rotation copies code, which `-Oz` does not want.
    if latches.is_empty() || !cx.has_few_loops() || cx.function.has_attribute("minsize") {
        return change();
    }
    latches.into_iter().for_each(mark_fresh);
    change();
    if cx.stage.placement != Placement::Early {
        time_span("octalias: clean up", || cx.host.run_passes(cx.function, LOOP_CLEAN_UP));
    }
}

/// Whether every comparison goes to the decision procedure.
fn is_thorough(cx: &Context) -> bool {
    cx.options.effort == Effort::High
}

impl Checks {
    fn are_worth_asking(&self, cx: &Context) -> bool {
        !self.open.is_empty() || is_thorough(cx)
    }

    /// The latches of the innermost loops that had checks, and that the changes leave with none.
    fn freed_latches(&self, cx: &Context, changes: &[Change]) -> Vec<Block> {
        let cut = |change: &Change| if let Change::Cut { edge, is_check: true } = *change { Some(edge) } else { None };
        let cut: FxHashSet<Edge> = changes.iter().filter_map(cut).collect();
        let loops = cx.host.loops(cx.function);
        let around = |edge: &Edge| loops.innermost(edge.from).filter(|around| around.is_innermost());
        let kept = self.open.iter().chain(&self.hopeless).filter(|edge| !cut.contains(edge));
        let still_checked: FxHashSet<_> = kept.filter_map(around).collect();
        let freed = self.open.iter().filter(|edge| cut.contains(edge)).filter_map(around);
        freed.filter(|of| !still_checked.contains(of)).filter_map(|of| of.latch()).collect()
    }
}

impl Edge {
    /// Makes the edge dead. Only the branch changes: elsewhere its condition may go either way.
    pub fn cut(self) {
        let function = self.from.function();
        match self.taken_on() {
            Some(taken_on) => self.from.terminator().set_operand(0, function.module().bit(!taken_on)),
            None => {
                let nowhere = function.append_block();
                Builder::at_end(nowhere).unreachable();
                self.from.redirect(self.to, nowhere);
            }
        }
    }

    /// The value of the condition that takes this edge, if it is a branch's.
    fn taken_on(self) -> Option<bool> {
        self.from.terminator().has_opcode(Opcode::LLVMBr).then(|| self.from.successors().next() == Some(self.to))
    }
}
