//! The OpenMP pragma for a parallel loop, where the loop has the form that OpenMP asks for and every variable that it
//! assigns can be given a clause.

use std::collections::BTreeMap;

use octalias_findings::Carried;

use super::statement::{Statement, Variable, initialiser};
use crate::llvm::{Block, Host, IntPredicate, Loop, Opcode, Reference, SourceKind, Value};
use crate::lower::{Reduction, is_thread_neutral};
use crate::tuning::PRAGMA_BOUND_DEPTH;

/// `counters` are the header's phis that step steadily, and `carried` has all the others.
pub fn suggest(
    host: Host,
    of: Loop,
    statement: &Statement,
    counters: &[Value],
    carried: &[(Value, &Carried)],
) -> Option<String> {
    let &[counter] = counters else { return None };
    let leaves_early = of.blocks()[1..].iter().any(|block| block.successors().any(|next| !of.contains(next)));
    if leaves_early
        || !is_canonical(of, counter)?
        || !counts_alike(of, statement, counter)?
        || !runs_anywhere(host, of)?
    {
        return None;
    }
    // A variable that the statement does not assign by name, and that changes all the same, is reached by a pointer.
    let is_named = |name: &String| {
        statement.assigned.contains_key(name)
            || statement.counter.as_ref().map_or(Some(name) == counter.variable().as_ref(), |it| it.0 == *name)
    };
    if !of.assigned_outer_variables()?.iter().all(|(name, is_part)| !is_part && is_named(name)) {
        return None;
    }

    let mut rest: BTreeMap<&str, &Variable> = statement.assigned.iter().map(|(name, it)| (name.as_str(), it)).collect();
    let mut reductions: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for &(phi, Carried { name, reduction }) in carried {
        let (operator, variable) = (reduction.as_deref()?, rest.remove(name.as_str())?);
        if !variable.is_live || !reduces_alike(of, phi, operator, variable.kind?) {
            return None;
        }
        reductions.entry(operator).or_default().push(name);
    }
    if rest.values().any(|variable| variable.is_live) {
        return None;
    }
    let mut pragma = String::from("#pragma omp parallel for");
    for (operator, names) in reductions {
        pragma += &format!(" reduction({operator}:{})", names.join(", "));
    }
    if !rest.is_empty() {
        pragma += &format!(" private({})", Vec::from_iter(rest.into_keys()).join(", "));
    }
    Some(pragma)
}

/// Whether other threads would compute the same in the loop, and in its initialiser, which each may evaluate anew.
fn runs_anywhere(host: Host, of: Loop) -> Option<bool> {
    let (start, body): (_, Vec<Value>) =
        (initialiser(of)?, of.blocks().into_iter().flat_map(Block::instructions).collect());
    let reads_errno = of.header().function().instructions().any(Value::locates_errno);
    let references =
        |instructions: &[Value]| Vec::from_iter(instructions.iter().filter_map(|&it| Reference::all(it)).flatten());
    let writes: Vec<Reference> = references(&body).into_iter().filter(|reference| reference.writes).collect();
    let has_callee = body.iter().any(|it| it.may_write() && it.callee().is_some_and(|callee| callee.has_body()));
    let is_overwritten = |read: Reference| has_callee || writes.iter().any(|&write| host.may_alias(read, write));
    Some(
        start.iter().chain(&body).all(|&instruction| is_thread_neutral(host, instruction, reads_errno))
            && !references(&start).into_iter().any(is_overwritten),
    )
}

/// Whether OpenMP, which counts the iterations in the type of the counter, finds as many as the test does.
fn counts_alike(of: Loop, statement: &Statement, counter: Value) -> Option<bool> {
    let test = of.header().terminator().condition()?;
    let is_unsigned = reading(test) == Some(SourceKind::Unsigned);
    Some(match statement.counter.as_ref().map(|counter| counter.1) {
        // Beside an unsigned bound, a negative counter is a huge one.
        Some(SourceKind::Signed) if is_unsigned => {
            let step = counter.incoming_from(of.latch()?);
            let ascends = step.has_opcode(Opcode::LLVMAdd) && step.operand(1).as_signed().is_none_or(|step| step > 0);
            ascends && counter.incoming_from(of.preheader()?).as_signed() >= Some(0)
        }
        // And a negative bound would become a huge one.
        Some(SourceKind::Unsigned) if reading(test) == Some(SourceKind::Signed) => {
            test.operands().any(|side| side.as_signed() >= Some(0))
        }
        None | Some(SourceKind::Signed | SourceKind::Unsigned | SourceKind::Pointer) => true,
        Some(_) => false,
    })
}

/// Whether OpenMP's reduction of a variable of this kind is the loop's. Its `min` and `max` compare as the type does.
fn reduces_alike(of: Loop, phi: Value, operator: &str, kind: SourceKind) -> bool {
    match kind {
        SourceKind::Signed | SourceKind::Unsigned if matches!(operator, "min" | "max") => {
            Reduction::new(of, phi).is_some_and(|it| it.tests.into_iter().all(|test| reading(test) == Some(kind)))
        }
        // Each thread would start from the type's greatest finite value, and could keep the other zero.
        SourceKind::Float => !matches!(operator, "min" | "max"),
        SourceKind::Signed | SourceKind::Unsigned => true,
        _ => false,
    }
}

/// How an ordered comparison of integers reads them.
fn reading(test: Value) -> Option<SourceKind> {
    use IntPredicate::*;
    match test.predicate()? {
        LLVMIntEQ | LLVMIntNE => None,
        LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE => Some(SourceKind::Signed),
        LLVMIntULT | LLVMIntULE | LLVMIntUGT | LLVMIntUGE => Some(SourceKind::Unsigned),
    }
}

/// Whether the loop reads `for (i = start; i < bound; i += step)`, or the like downwards.
fn is_canonical(of: Loop, counter: Value) -> Option<bool> {
    let (header, start) = (of.header(), of.location()?);
    // Without an initialiser, the jump into the loop has the place of the keyword.
    let has_initialiser = of.preheader()?.terminator().location()? != start;

    let next = counter.incoming_from(of.latch()?);
    let is_step = matches!(next.opcode()?, Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMGetElementPtr);
    if !is_step
        || next.operand_count() != 2
        || next.operand(0) != counter
        || !is_invariant(of, next.operand(1), PRAGMA_BOUND_DEPTH)
    {
        return None;
    }
    let is_in_head = next.block() == of.latch()? && next.location()?.line == start.line;
    let step = next.operand(1).as_signed();
    let ascends = step.is_none_or(|step| step > 0) != next.has_opcode(Opcode::LLVMSub);

    let test = header.terminator().condition()?;
    let predicate = test.predicate().filter(|_| header.successors().next().is_some_and(|body| of.contains(body)))?;
    let is_counter = |side: Value| {
        side == counter
            || (matches!(side.opcode(), Some(Opcode::LLVMSExt | Opcode::LLVMZExt)) && side.operand(0) == counter)
    };
    let on_left = is_counter(test.operand(0));
    let has_bound = is_counter(test.operand((!on_left).into()))
        && is_invariant(of, test.operand(on_left.into()), PRAGMA_BOUND_DEPTH);
    let approaches = match predicate {
        IntPredicate::LLVMIntEQ => false,
        IntPredicate::LLVMIntNE => matches!(step, Some(1 | -1)),
        IntPredicate::LLVMIntSLT | IntPredicate::LLVMIntSLE | IntPredicate::LLVMIntULT | IntPredicate::LLVMIntULE => {
            ascends == on_left
        }
        _ => ascends != on_left,
    };
    let test_is_pure = !header.instructions().any(Value::may_write);
    Some(has_initialiser && is_in_head && has_bound && approaches && test_is_pure)
}

/// A load of a fixed address counts: in a parallel loop, no iteration writes what the next one's test reads.
fn is_invariant(of: Loop, value: Value, depth: u32) -> bool {
    let is_fixed =
        || !value.has_opcode(Opcode::LLVMPHI) && value.operands().all(|operand| is_invariant(of, operand, depth - 1));
    !of.defines(value) || (depth > 0 && is_fixed())
}
