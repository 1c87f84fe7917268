//! Tells the programmer which fact would let a check go.

use octalias_analysis::Answer;
use octalias_analysis::ir::Op;

use super::{Edge, conditions};
use crate::driver::{Context, Facts};
use crate::llvm::{Remark, Value};

/// Makes the remark for a check that stays, or for the `parts` of it that do.
pub fn explain(cx: &Context, facts: &Facts, edge: Edge, parts: Option<&[Value]>, answer: Answer) {
    cx.host.remark(Remark::Missed, "CheckKept", edge.site(), || {
        let fact = missing_fact(facts, edge, parts).unwrap_or_else(|| "that it passes".into());
        let spent = if answer == Answer::BudgetSpent { " within the budget; try effort=high" } else { "" };
        format!("check stays: cannot show {fact}{spent}")
    });
}

fn missing_fact(facts: &Facts, edge: Edge, parts: Option<&[Value]>) -> Option<String> {
    let Facts { lowered, analysis, .. } = facts;
    let (fails_on, condition) = (edge.taken_on()?, edge.from.terminator().condition()?);
    let is_simple = matches!(lowered.ir.values[lowered.value(condition)?].op, Op::Compare(..));
    let (from, to) = (lowered.last_block(edge.from), lowered.first_block(edge.to));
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
