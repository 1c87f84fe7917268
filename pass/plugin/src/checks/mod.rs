//! Removes the run-time checks that cannot fail, and folds the other conditions that the analysis decides.
//!
//! A *check* is an edge into a failure: a short path to a call that is cold or does not return, whatever its name.
//! Checks are worth the decision procedure. Other conditions are only looked up in the invariants, and only in functions
//! that have a check.

mod conditions;
mod plan;
mod survey;

use crate::driver::{Client, Context, Facts};
use crate::llvm::{Block, Builder, Function, Opcode, Remark, Value};
use crate::lower::Lowered;

pub struct Checks(Vec<Edge>);

/// An edge of a conditional branch or a switch.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    from: Block,
    to: Block,
}

/// The edges that lead to a failure.
pub fn edges(function: Function) -> impl Iterator<Item = (Block, Block)> {
    survey::checks(function).into_iter().map(|edge| (edge.from, edge.to))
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

    /// With its early exit gone, a loop can be rotated and its loads hoisted, and no later pass before the vectoriser
    /// would do that.
    const CLEAN_UP: &str = "simplifycfg,instcombine<no-verify-fixpoint>,loop-mssa(loop-rotate,licm),\
        loop(loop-idiom,indvars,loop-deletion),early-cse<memssa>,simplifycfg,instcombine<no-verify-fixpoint>";

    fn survey(cx: &Context) -> Option<Self> {
        Some(Self(survey::checks(cx.function))).filter(|checks| !checks.0.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        plan::changes(cx, facts, &self.0)
    }

    fn apply(&self, cx: &Context, _: &Lowered, changes: Vec<Change>) {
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
