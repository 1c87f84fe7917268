//! The OpenMP pragma for a parallel loop, where the loop has the form that OpenMP asks for and every variable that it
//! assigns can be given a clause.

use std::collections::BTreeSet;

use octalias_findings::Carried;

use crate::llvm::{IntPredicate, Loop, Opcode, Value};

/// How deep the expression of a bound or a step may be.
const DEPTH: u32 = 6;

/// `counters` are the header's phis that step steadily, and `carried` stands for all the others.
pub fn suggest(of: Loop, counters: &[Value], carried: &[Carried]) -> Option<String> {
    let &[counter] = counters else { return None };
    let blocks = of.blocks();
    let leaves_early = blocks[1..].iter().any(|block| block.successors().any(|next| !of.contains(next)));
    let is_read_later = counter.users().any(|user| !of.contains(user.block()));
    if leaves_early || is_read_later || !is_canonical(of, counter)? {
        return None;
    }

    let mut assigned = of.assigned_outer_variables()?;
    assigned.remove(&counter.variable()?);
    let mut pragma = String::from("#pragma omp parallel for");
    let operators: BTreeSet<&str> = carried.iter().map(|scalar| scalar.reduction.as_deref()).collect::<Option<_>>()?;
    for operator in operators {
        let reduced = carried.iter().filter(|scalar| scalar.reduction.as_deref() == Some(operator));
        let whole =
            |scalar: &Carried| assigned.remove_entry(&scalar.name).filter(|entry| !entry.1).map(|entry| entry.0);
        pragma += &format!(" reduction({operator}:{})", reduced.map(whole).collect::<Option<Vec<_>>>()?.join(", "));
    }
    // Whatever else is assigned has no phi in the header, so no value of it reaches another iteration or the exit.
    let private: Vec<String> =
        assigned.into_iter().map(|(name, is_part)| (!is_part).then_some(name)).collect::<Option<_>>()?;
    if !private.is_empty() {
        pragma += &format!(" private({})", private.join(", "));
    }
    Some(pragma)
}

/// Whether the loop reads `for (i = start; i < bound; i += step)`, or the like downwards.
fn is_canonical(of: Loop, counter: Value) -> Option<bool> {
    let (header, start) = (of.header(), of.location()?);
    // Without an initialiser, the jump into the loop has the place of the keyword.
    let has_initialiser = of.preheader()?.terminator().location()? != start;

    let next = counter.incoming_from(of.latch()?);
    let is_step = matches!(next.opcode()?, Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMGetElementPtr);
    if !is_step || next.operand_count() != 2 || next.operand(0) != counter || !is_invariant(of, next.operand(1), DEPTH)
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
    let has_bound =
        is_counter(test.operand((!on_left).into())) && is_invariant(of, test.operand(on_left.into()), DEPTH);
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
