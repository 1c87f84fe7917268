//! The remarks: what was changed, and which fact would let a check go that stays.

use octalias_analysis::Answer;
use octalias_analysis::ir::Op;

use super::{Change, Edge, conditions};
use crate::llvm::{Remark, Value};
use crate::transform::{Context, Facts, Placement};

pub fn announce(cx: &Context, change: &Change) {
    let (name, at, message) = match *change {
        Change::Cut { edge, is_check: true } => ("CheckRemoved", site(edge), "removed a check that cannot fail"),
        Change::Cut { edge, is_check: false } => ("CaseRemoved", site(edge), "removed a case that cannot occur"),
        Change::Narrow { edge, .. } => ("CheckNarrowed", site(edge), "removed the part of a check that cannot fail"),
        Change::Fold { bit, is: true } => ("ConditionFolded", bit, "folded a condition that is always true"),
        Change::Fold { bit, is: false } => ("ConditionFolded", bit, "folded a condition that is always false"),
    };
    cx.host.remark(Remark::Passed, name, at, || message.into());
}

/// Makes the remark for a check that stays, or for the `parts` of it that do.
pub fn explain(cx: &Context, facts: &Facts, edge: Edge, parts: Option<&[Value]>, answer: Answer) {
    if cx.stage.placement == Placement::Early || !cx.host.wants_remarks(cx.function, Remark::Missed) {
        return;
    }
    cx.host.remark(Remark::Missed, "CheckKept", site(edge), || {
        let fact = missing_fact(facts, edge, parts).unwrap_or_else(|| "that it passes".into());
        let spent = if answer == Answer::BudgetSpent { " within the budget; try effort=high" } else { "" };
        format!("check stays: cannot show {fact}{spent}")
    });
}

fn missing_fact(facts: &Facts, edge: Edge, parts: Option<&[Value]>) -> Option<String> {
    let Facts { lowered, analysis, .. } = facts;
    let (fails_on, condition) = (edge.taken_on()?, edge.from.terminator().condition()?);
    let is_simple = matches!(lowered.ir.values[lowered.value(condition)?].op, Op::Compare(..));
    let (from, to) = lowered.edge(edge.from, edge.to);
    if is_simple && let Some(fact) = analysis.missing_fact(from, to) {
        return Some(fact.display(&mut |term| lowered.name(term, analysis.cfg())));
    }
    // A part that fails only if all of its own parts do needs just one of them to pass.
    let either = |&part: &Value| {
        let spell = |part| Some(lowered.spell_condition(lowered.value(part)?, !fails_on));
        let any = conditions::parts(part, !fails_on).into_iter().map(spell).collect::<Option<Vec<_>>>()?;
        Some(if any.len() > 1 { format!("({})", any.join(" or ")) } else { any.concat() })
    };
    let parts = parts.map_or_else(|| conditions::parts(condition, fails_on), <[_]>::to_vec);
    Some(parts.iter().map(either).collect::<Option<Vec<_>>>()?.join(" and "))
}

/// The instruction that a remark points at: the first of the branch, its condition and its target to have a line.
fn site(edge: Edge) -> Value {
    let branch = edge.from.terminator();
    let condition = branch.condition().filter(|condition| condition.is_instruction());
    let mut candidates = [branch].into_iter().chain(condition).chain(edge.to.instructions());
    candidates.find(|candidate| candidate.location().is_some_and(|at| at.line != 0)).unwrap_or(branch)
}
