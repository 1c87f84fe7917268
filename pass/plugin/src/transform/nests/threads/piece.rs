//! Makes of a loop the function that runs one piece of its range.

use rustc_hash::FxHashMap;

use super::survey::Survey;
use crate::llvm::IntPredicate::{LLVMIntEQ, LLVMIntSGE, LLVMIntSGT};
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Function, Value};
use crate::transform::versions::Region;
use crate::tuning::RECOMPUTED_DEPTH;

/// Lets the loop run `count` iterations, at least one, from the `first`, with its reductions started afresh.
/// `enter` is its preheader.
pub fn narrow(region: &Region, enter: Block, survey: &Survey, steps: &[Value], [first, count]: [Value; 2]) {
    let (builder, module) = (Builder::before(enter.terminator()), enter.function().module());
    for (&phi, &step) in survey.counters.iter().zip(steps) {
        let (start, distance) = (phi.incoming_from(enter), builder.binary(LLVMMul, step, first));
        let start = match phi.ty().is_pointer() {
            true => builder.offset(module.int_type(8), start, distance),
            false => builder.binary(LLVMAdd, start, builder.resize(distance, phi.ty(), false)),
        };
        phi.redirect_incoming(enter, enter, start);
    }
    for (phi, reduction) in &survey.reductions {
        phi.redirect_incoming(enter, enter, reduction.seed(phi.incoming_from(enter)));
        reduction.drop_promises();
    }

    let (header, branch) = (region.header(), region.latch.terminator());
    let (counter, builder) = (Builder::at_start(header).phi(count.ty()), Builder::before(branch));
    let next = builder.binary(LLVMAdd, counter, count.ty().constant(1));
    next.promise_no_signed_wrap();
    next.promise_no_unsigned_wrap();
    counter.add_incoming(enter, count.ty().constant(0));
    counter.add_incoming(region.latch, next);
    let stays_if_set = module.bit(region.latch.successors().next() == Some(header));
    branch.set_operand(0, builder.binary(LLVMXor, builder.compare(LLVMIntEQ, next, count), stays_if_set));
}

/// Bits that say that a piece lies within the `count` iterations of the whole loop.
pub fn bounds(enter: Block, [first, length]: [Value; 2], count: Value) -> [Value; 4] {
    let (builder, zero) = (Builder::before(enter.terminator()), count.ty().constant(0));
    let left = builder.binary(LLVMSub, count, first);
    [(LLVMIntSGE, first, zero), (LLVMIntSGT, count, first), (LLVMIntSGT, length, zero), (LLVMIntSGE, left, length)]
        .map(|(predicate, a, b)| builder.compare(predicate, a, b))
}

/// Moves the blocks, which start with the preheader, into a function. Returns that, and the values that it is to be given.
pub fn outline(blocks: &[Block], survey: &Survey, frozen: &[Value]) -> (Function, Vec<Value>) {
    compute_inside(blocks, &survey.private, frozen);
    let call = Block::outline(blocks);
    let (function, inputs) = (call.callee().expect("a direct call"), call.arguments().collect());
    call.erase();
    keep_objects_apart(function, survey);
    (function, inputs)
}

/// Gives the blocks their own private variables, and their own copies of the arithmetic that leads up to them. An
/// integer that the predicate has `frozen` is read as it was there.
///
/// The new function then shows how its sizes and addresses are related. A pointer that [may hide an internal
/// global](Value::may_hide_global) and cannot be computed again is handed over as an integer.
fn compute_inside(blocks: &[Block], private: &[Value], frozen: &[Value]) {
    struct Copier<'a> {
        blocks: &'a [Block],
        ahead: Builder,
        builder: Builder,
        copies: FxHashMap<Value, Value>,
    }
    impl Copier<'_> {
        fn copy(&mut self, value: Value, depth: u32) -> Value {
            if let Some(&copy) = self.copies.get(&value) {
                return copy;
            }
            let is_outside = value.is_instruction() && !self.blocks.contains(&value.block());
            match value.opcode().filter(|_| is_outside) {
                Some(LLVMGetElementPtr | LLVMBitCast | LLVMAddrSpaceCast) => {}
                Some(LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMOr | LLVMZExt | LLVMSExt | LLVMTrunc) if depth > 0 => {
                }
                Some(_) if value.may_hide_global() => {
                    let copy = self.builder.pointer_at(self.ahead.address(value), value.ty());
                    return *self.copies.entry(value).or_insert(copy);
                }
                _ => return value,
            }
            let operands: Vec<Value> = value.operands().map(|it| self.copy(it, depth.saturating_sub(1))).collect();
            *self.copies.entry(value).or_insert(self.builder.repeat(value, &operands))
        }
    }

    let code: Vec<Value> = blocks.iter().flat_map(|block| block.instructions()).collect();
    let builder = Builder::before(code[0]);
    let integers = frozen.iter().filter(|it| it.ty().int_width().is_some() && !it.operand(0).is_constant());
    let variables = private.iter().map(|&variable| (variable, builder.repeat(variable, &[])));
    let copies = integers.map(|&it| (it.operand(0), it)).chain(variables).collect();
    let ahead = Builder::before(blocks[0].predecessors().next().expect("a preheader is entered").terminator());
    let mut copier = Copier { blocks, ahead, builder, copies };
    for instruction in code {
        for (operand, index) in instruction.operands().zip(0..).collect::<Vec<_>>() {
            let copy = copier.copy(operand, RECOMPUTED_DEPTH);
            if copy != operand {
                instruction.set_operand(index, copy);
            }
        }
    }
}

/// Accesses into different objects share no byte: LLVM has said so, or the predicate has tested it. So a parameter is
/// `noalias` if it leads to all the accesses into its object.
fn keep_objects_apart(function: Function, survey: &Survey) {
    let ends = survey.references.iter().map(|&(reference, object)| {
        // The pointer of a call has stayed behind in the parent.
        let reference = Some(reference).filter(|it| it.pointer().is_none())?;
        let origin = Some(reference.origin()).filter(|it| it.is_sole && !it.object.has_opcode(LLVMGetElementPtr))?;
        Some((origin.object, object?))
    });
    let Some(ends) = ends.collect::<Option<Vec<_>>>() else { return };
    for parameter in function.parameters() {
        let (own, others): (Vec<_>, Vec<_>) = ends.iter().copied().partition(|end| end.0 == parameter);
        if !own.is_empty() && own.iter().all(|own| others.iter().all(|other| other.1 != own.1)) {
            parameter.promise_no_alias();
        }
    }
}
