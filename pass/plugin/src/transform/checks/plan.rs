//! Asks the analysis about each check and condition.

use octalias_analysis::ir::{self, Op, Terminator, Word};
use octalias_analysis::{Analysis, Answer, Fact};
use octalias_domains::Lattice;
use rustc_hash::FxHashSet;

use super::explain::explain;
use super::{Change, Checks, Edge, conditions, is_thorough};
use crate::config::config;
use crate::llvm::{Block, Opcode, Value};
use crate::lower::{Premise, lower_under, with_callers};
use crate::transform::{Context, Facts};
use crate::tuning::CONDITION_SLICE;

/// Folds come last, so that they also reach the conditions that narrowing has put together.
pub fn changes(cx: &Context, facts: &Facts, checks: &Checks) -> Vec<Change> {
    let reachable = |block: Block| facts.analysis.cfg().is_reachable(facts.lowered.first_block(block));
    // A function that is here only for its remarks must come out as it would without them.
    let blocks = || cx.function.blocks().filter(|&block| checks.are_worth_asking(cx) && reachable(block));
    let all = || checks.open.iter().chain(&checks.hopeless).copied();

    let is_check: FxHashSet<Edge> = all().collect();
    let cases: Vec<Edge> = blocks().flat_map(|block| dead_cases(facts, block)).collect();
    let mut changes: Vec<_> =
        cases.iter().map(|&edge| Change::Cut { edge, is_check: is_check.contains(&edge) }).collect();

    let cases: FxHashSet<Edge> = cases.into_iter().collect();
    let unsettled = |edge: &&Edge| reachable(edge.from) && !cases.contains(edge);
    let mut kept = Vec::new();
    for &edge in checks.open.iter().filter(unsettled) {
        let answer = never_taken(facts, facts.analysis, edge);
        let change = if answer.is_proved() { Some(Change::Cut { edge, is_check: true }) } else { narrow(facts, edge) };
        match &change {
            Some(Change::Narrow { keep, .. }) => explain(cx, facts, edge, Some(keep), answer),
            Some(_) => {}
            None => kept.push((edge, answer)),
        }
        changes.extend(change);
    }
    let settled = [settle_by_callers(cx, facts, &mut kept), settle_by_contents(cx, facts, &mut kept)];
    changes.extend(settled.into_iter().flatten().map(|edge| Change::Cut { edge, is_check: true }));
    kept.extend(checks.hopeless.iter().filter(unsettled).map(|&edge| (edge, Answer::Unknown)));
    for (edge, answer) in kept {
        explain(cx, facts, edge, None, answer);
    }

    let asked: FxHashSet<Value> = all().filter_map(|edge| edge.from.terminator().condition()).collect();
    let others = blocks().flat_map(Block::instructions).filter(|bit| !asked.contains(bit));
    changes.extend(others.filter_map(|bit| fold(cx, facts, bit)));
    changes
}

fn never_taken(facts: &Facts, analysis: &Analysis, edge: Edge) -> Answer {
    let (from, to) = facts.lowered.edge(edge.from, edge.to);
    facts.prove(analysis, Fact::NeverTaken { from, to })
}

/// Takes out of `kept` the checks that cannot fail for the arguments that the function's callers pass.
fn settle_by_callers(cx: &Context, facts: &Facts, kept: &mut Vec<(Edge, Answer)>) -> Vec<Edge> {
    let may_help = |&(edge, answer): &(Edge, Answer)| answer == Answer::Unknown && rests_on_parameters(facts, edge);
    if !cx.function.is_local() || !kept.iter().any(may_help) {
        return Vec::new();
    }
    let Some(in_context) =
        with_callers(cx.host, cx.function, facts.lowered, &mut cx.tables.borrow_mut(), config(cx.options))
    else {
        return Vec::new();
    };
    let analysis = Analysis::new(&in_context.function, config(cx.options));
    let settled = kept.extract_if(.., |check| may_help(check) && never_taken(facts, &analysis, check.0).is_proved());
    settled.map(|check| check.0).collect()
}

/// Takes out of `kept` the checks that cannot fail for what the function stores in its local arrays.
fn settle_by_contents(cx: &Context, facts: &Facts, kept: &mut Vec<(Edge, Answer)>) -> Vec<Edge> {
    let may_help = |check: &(Edge, Answer)| rests_on_local_array(check.0);
    if !kept.iter().any(may_help) {
        return Vec::new();
    }
    let premise = Premise::Initialised(config(cx.options));
    let Some(narrowed) = lower_under(cx.host, cx.function, &mut cx.tables.borrow_mut(), premise) else {
        return Vec::new();
    };
    let analysis = Analysis::new(&narrowed, config(cx.options));
    let settled = kept.extract_if(.., |check| may_help(check) && never_taken(facts, &analysis, check.0).is_proved());
    settled.map(|check| check.0).collect()
}

/// Whether a check compares a constant with something that comes from a local array.
fn rests_on_local_array(edge: Edge) -> bool {
    let is_indexed = |user: Value| user.gep_type().is_some() && !user.operands().skip(1).all(Value::is_constant);
    let is_array = |object: Value| object.has_opcode(Opcode::LLVMAlloca) && object.users().any(is_indexed);
    let test = edge.from.terminator().condition().filter(|test| test.predicate().is_some());
    let mut pending = Vec::from_iter(test.filter(|test| test.operand(1).is_constant()));
    let mut seen = FxHashSet::default();
    while let Some(value) = pending.pop().filter(|_| seen.len() < CONDITION_SLICE) {
        match value.opcode() {
            _ if !value.is_instruction() || value.is_call() || !seen.insert(value) => {}
            Some(Opcode::LLVMLoad) if is_array(value.operand(0).underlying_object()) => return true,
            Some(Opcode::LLVMLoad) => {}
            _ => pending.extend(value.operands()),
        }
    }
    false
}

/// Whether the condition of a check is made of parameters and counters, with nothing from memory or a call.
fn rests_on_parameters(facts: &Facts, edge: Edge) -> bool {
    let condition = edge.from.terminator().condition().and_then(|condition| facts.lowered.value(condition));
    let (mut pending, mut seen) = (Vec::from_iter(condition), FxHashSet::default());
    while let Some(value) = pending.pop() {
        let data = &facts.lowered.ir.values[value];
        match &data.op {
            _ if !seen.insert(value) => {}
            _ if seen.len() > CONDITION_SLICE => return false,
            Op::Opaque(_) if data.block != ir::Function::ENTRY => return false,
            Op::Phi(inputs) => pending.extend(inputs.iter().map(|input| input.1)),
            op => pending.extend(op.operands()),
        }
    }
    true
}

/// Drops the parts of a merged check that cannot fail.
fn narrow(facts: &Facts, edge: Edge) -> Option<Change> {
    let (fails_on, at) = (edge.taken_on()?, facts.lowered.last_block(edge.from));
    let mut keep = conditions::parts(edge.from.terminator().condition()?, fails_on);
    let count = Some(keep.len()).filter(|&count| count > 1)?;
    keep.retain(|&part| facts.lowered.value(part).is_none_or(|bit| !proves_bit(facts, bit, at, !fails_on)));
    match keep.len() {
        0 => Some(Change::Cut { edge, is_check: true }),
        kept => (kept < count).then_some(Change::Narrow { edge, fails_on, keep }),
    }
}

fn proves_bit(facts: &Facts, bit: ir::Value, at: ir::Block, is: bool) -> bool {
    facts.prove(facts.analysis, Fact::Bit { bit, at, is }).is_proved()
}

/// The edges of a switch that only values out of its range would take.
fn dead_cases(facts: &Facts, block: Block) -> Vec<Edge> {
    let from = facts.lowered.last_block(block);
    let Terminator::Switch { value, cases, default } = &facts.lowered.ir.blocks[from].terminator else {
        return Vec::new();
    };
    let range = facts.analysis.range(*value, from);
    let possible = cases.iter().filter(|case| !Word::constant(range.width(), case.0).meet(&range).is_bottom());
    let mut settled: FxHashSet<_> = possible.map(|case| case.1).chain([*default]).collect();
    let dead = cases.iter().map(|case| case.1).filter(|&to| settled.insert(to));
    dead.inspect(|&to| facts.claim(Fact::NeverTaken { from, to }))
        .map(|to| Edge { from: block, to: facts.lowered.llvm_block(to) })
        .collect()
}

fn fold(cx: &Context, facts: &Facts, instruction: Value) -> Option<Change> {
    matches!(instruction.opcode()?, Opcode::LLVMICmp | Opcode::LLVMExtractValue).then_some(())?;
    let bit = facts.lowered.value(instruction).filter(|&bit| facts.lowered.ir.values[bit].width == 1)?;
    let at = facts.lowered.block_of(instruction);
    // An assumption would prove its own condition, and LLVM would then drop it.
    instruction.users().all(|user| user.intrinsic() != Some("assume")).then_some(())?;
    let always = |&is: &bool| is_thorough(cx) && facts.analysis.always(bit, is, at).is_proved();
    let is = facts.analysis.decide(bit, at).or_else(|| [true, false].into_iter().find(always))?;
    facts.claim(Fact::Bit { bit, at, is });
    Some(Change::Fold { bit: instruction, is })
}
