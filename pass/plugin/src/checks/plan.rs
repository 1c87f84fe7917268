//! Asks the analysis about each check and condition, and says why a check stays.

use octalias_analysis::Answer;
use octalias_analysis::ir::{self, Terminator, Word};
use octalias_domains::Lattice;
use rustc_hash::FxHashSet;

use super::{Change, Edge, conditions};
use crate::claim::Claim;
use crate::driver::{Context, Facts};
use crate::llvm::{Block, Opcode, Remark, Value};

/// Folds come last, so that they also reach the conditions that narrowing has put together.
pub fn changes(cx: &Context, facts: &Facts, checks: &[Edge]) -> Vec<Change> {
    let reachable = |block: Block| facts.analysis.cfg().is_reachable(facts.lowered.first_block(block));
    let blocks = || cx.function.blocks().filter(|&block| reachable(block));
    let is_check: FxHashSet<Edge> = checks.iter().copied().collect();
    let cases: Vec<Edge> = blocks().flat_map(|block| dead_cases(facts, block)).collect();
    let mut changes: Vec<_> =
        cases.iter().map(|&edge| Change::Cut { edge, is_check: is_check.contains(&edge) }).collect();

    let cases: FxHashSet<Edge> = cases.into_iter().collect();
    let open = checks.iter().filter(|edge| reachable(edge.from) && !cases.contains(edge));
    changes.extend(open.filter_map(|&edge| check(cx, facts, edge)));

    let asked: FxHashSet<Value> = checks.iter().filter_map(|edge| edge.from.terminator().condition()).collect();
    let others = blocks().flat_map(Block::instructions).filter(|bit| !asked.contains(bit));
    changes.extend(others.filter_map(|bit| fold(facts, bit)));
    changes
}

fn check(cx: &Context, facts: &Facts, edge: Edge) -> Option<Change> {
    let Facts { lowered, analysis, .. } = facts;
    let (from, to) = (lowered.last_block(edge.from), lowered.first_block(edge.to));
    let answer = analysis.never_taken(from, to);
    if answer.is_proved() {
        facts.claim(Claim::NeverTaken { from, to });
        return Some(Change::Cut { edge, is_check: true });
    }
    let narrowed = narrow(facts, edge, from);
    if !matches!(narrowed, Some(Change::Cut { .. })) {
        cx.host.remark(Remark::Missed, "CheckKept", edge.site(), || {
            let fact =
                analysis.missing_fact(from, to).map(|fact| fact.display(&mut |x| lowered.name(x, analysis.cfg())));
            let spent = if matches!(answer, Answer::BudgetSpent) { " within the budget; try effort=high" } else { "" };
            format!("check stays: cannot show {}{spent}", fact.as_deref().unwrap_or("that it passes"))
        });
    }
    narrowed
}

/// Drops the parts of a merged check that cannot fail.
fn narrow(facts: &Facts, edge: Edge, at: ir::Block) -> Option<Change> {
    let fails_on = edge.taken_on()?;
    let mut keep = conditions::parts(edge.from.terminator().condition()?, fails_on);
    let count = Some(keep.len()).filter(|&count| count > 1)?;
    keep.retain(|&part| facts.lowered.value(part).is_none_or(|bit| !proves_bit(facts, bit, at, !fails_on)));
    match keep.len() {
        0 => Some(Change::Cut { edge, is_check: true }),
        kept => (kept < count).then_some(Change::Narrow { edge, fails_on, keep }),
    }
}

fn proves_bit(facts: &Facts, bit: ir::Value, at: ir::Block, is: bool) -> bool {
    let proved = facts.analysis.always(bit, is, at).is_proved();
    if proved {
        facts.claim(Claim::Bit { bit, at, is });
    }
    proved
}

/// The edges of a switch that only values out of its range would take.
fn dead_cases(facts: &Facts, block: Block) -> Vec<Edge> {
    let from = facts.lowered.last_block(block);
    let Terminator::Switch { value, cases, default } = &facts.lowered.ir.blocks[from].terminator else {
        return Vec::new();
    };
    let range = facts.analysis.range(*value, from);
    let possible = cases.iter().filter(|case| Word::constant(range.width(), case.0).leq(&range));
    let mut settled: FxHashSet<_> = possible.map(|case| case.1).chain([*default]).collect();
    let dead = cases.iter().map(|case| case.1).filter(|&to| settled.insert(to));
    dead.inspect(|&to| facts.claim(Claim::NeverTaken { from, to }))
        .map(|to| Edge { from: block, to: facts.lowered.llvm_block(to) })
        .collect()
}

fn fold(facts: &Facts, instruction: Value) -> Option<Change> {
    matches!(instruction.opcode()?, Opcode::LLVMICmp | Opcode::LLVMExtractValue).then_some(())?;
    let bit = facts.lowered.value(instruction).filter(|&bit| facts.lowered.ir.values[bit].width == 1)?;
    let at = facts.lowered.block_of(instruction);
    // An assumption would prove its own condition, and LLVM would then drop it.
    instruction.users().all(|user| user.intrinsic() != Some("assume")).then_some(())?;
    let is = facts.analysis.decide(bit, at)?;
    facts.claim(Claim::Bit { bit, at, is });
    Some(Change::Fold { bit: instruction, is })
}
