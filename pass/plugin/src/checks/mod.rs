//! Removes the run-time checks that cannot fail, and folds the other conditions that the analysis decides.
//!
//! A *check* is an edge into a failure: a short path to a call that does not return, or to a sanitiser's report, whatever its name.
//! Checks are worth the decision procedure. Other conditions are only looked up in the invariants, and only in functions
//! that have a check.

mod conditions;
mod explain;
mod plan;
mod survey;

use rustc_hash::FxHashSet;

use crate::driver::{Client, Context, Facts};
use crate::llvm::{Block, Builder, Function, Opcode, Remark, Value, time_span};
use crate::lower::Lowered;

/// With its early exits gone, a loop can be rotated and counted and its loads hoisted. No pass between here and the
/// vectoriser would do that.
const LOOP_CLEAN_UP: &str = "simplifycfg,loop-mssa(loop-rotate,licm),instcombine<no-verify-fixpoint>,\
    loop(loop-idiom,indvars,loop-deletion),early-cse<memssa>,instcombine<no-verify-fixpoint>";

pub struct Checks {
    open: Vec<Edge>,
    /// Not worth a question, but each gets its remark.
    hopeless: Vec<Edge>,
}

/// An edge of a conditional branch or a switch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    from: Block,
    to: Block,
}

/// The edges that lead to a failure.
pub fn edges(function: Function) -> impl Iterator<Item = (Block, Block)> {
    let Checks { open, hopeless } = survey::checks(function);
    open.into_iter().chain(hopeless).map(|edge| (edge.from, edge.to))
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
        (explains || !checks.open.is_empty()).then_some(checks)
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        plan::changes(cx, facts, self)
    }

    fn apply(&self, cx: &Context, _: &Lowered, changes: Vec<Change>) {
        let frees_a_loop = self.frees_a_loop(cx, &changes);
        let bit = |is: bool| cx.function.module().int_type(1).constant(is.into());
        let remark = |name, at, message: &str| cx.host.remark(Remark::Passed, name, at, || message.into());
        for change in changes {
            match change {
                Change::Cut { edge, is_check } => {
                    match is_check {
                        true => remark("CheckRemoved", edge.site(), "removed a check that cannot fail"),
                        false => remark("CaseRemoved", edge.from.terminator(), "removed a case that cannot occur"),
                    }
                    // Only the branch changes: elsewhere its condition may go either way.
                    match edge.taken_on() {
                        Some(taken_on) => edge.from.terminator().set_operand(0, bit(!taken_on)),
                        None => {
                            let nowhere = cx.function.append_block();
                            Builder::at_end(nowhere).unreachable();
                            edge.from.redirect(edge.to, nowhere);
                        }
                    }
                }
                Change::Narrow { edge, fails_on, keep } => {
                    remark("CheckNarrowed", edge.site(), "removed the part of a check that cannot fail");
                    let branch = edge.from.terminator();
                    branch.set_operand(0, conditions::join(&Builder::before(branch), &keep, bit(fails_on)));
                }
                Change::Fold { bit: decided, is } => {
                    remark("ConditionFolded", decided, &format!("folded a condition that is always {is}"));
                    decided.replace_uses_with(bit(is));
                }
            }
        }
        if frees_a_loop {
            time_span("octalias: clean up", || cx.host.run_passes(cx.function, LOOP_CLEAN_UP));
        }
    }
}

impl Checks {
    /// Whether the changes leave an innermost loop that had checks with none.
    fn frees_a_loop(&self, cx: &Context, changes: &[Change]) -> bool {
        let cut = |change: &Change| if let Change::Cut { edge, is_check: true } = *change { Some(edge) } else { None };
        let cut: FxHashSet<Edge> = changes.iter().filter_map(cut).collect();
        let loops = cx.host.loops(cx.function);
        let around = |edge: &Edge| loops.innermost(edge.from).filter(|around| around.is_innermost());
        let kept = self.open.iter().chain(&self.hopeless).filter(|edge| !cut.contains(edge));
        let still_checked: FxHashSet<_> = kept.filter_map(around).collect();
        cut.iter().filter_map(around).any(|freed| !still_checked.contains(&freed))
    }
}

impl Edge {
    /// The value of the condition that takes this edge, if it is a branch's.
    fn taken_on(self) -> Option<bool> {
        self.from.terminator().has_opcode(Opcode::LLVMBr).then(|| self.from.successors().next() == Some(self.to))
    }

    /// The instruction that a remark points at: the first of the branch, its condition and the failure to have a line.
    fn site(self) -> Value {
        let branch = self.from.terminator();
        let condition = branch.condition().filter(|condition| condition.is_instruction());
        let mut candidates = [branch].into_iter().chain(condition).chain(self.to.instructions());
        candidates.find(|candidate| candidate.location().is_some_and(|at| at.line != 0)).unwrap_or(branch)
    }
}
