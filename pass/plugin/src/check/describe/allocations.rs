//! The least size that an allocation is written to have. Overflow is not considered: this is what the program means,
//! and no proof.

use crate::llvm::{Block, Function, Opcode, Value};

/// The most inputs of a merge that are looked at.
const INPUTS: u32 = 8;

/// The least that each parameter is in one call of a wrapper.
pub(super) type Arguments<'a> = Option<&'a [(Value, u64)]>;

/// The least that a size may be, where each variable in it may be zero.
pub(super) fn least(size: Value, arguments: Arguments, depth: u32) -> u64 {
    let passed = || Some(arguments?.iter().find(|argument| argument.0 == size)?.1);
    if let Some(number) = size.as_signed().map(|number| number.max(0) as u64).or_else(passed) {
        return number;
    }
    let Some(depth) = depth.checked_sub(1) else { return 0 };
    let operand = |index| least(size.operand(index), arguments, depth);
    match size.opcode() {
        Some(Opcode::LLVMAdd) if size.operand(1).as_signed().is_none_or(|number| number >= 0) => {
            operand(0).saturating_add(operand(1))
        }
        Some(Opcode::LLVMMul) => operand(0).saturating_mul(operand(1)),
        Some(Opcode::LLVMZExt | Opcode::LLVMSExt | Opcode::LLVMTrunc) => operand(0),
        _ => 0,
    }
}

/// The least size of what a call allocates, if it calls an allocator or a function that returns nothing else.
pub(super) fn allocated(call: Value, arguments: Arguments, depth: u32) -> Option<u64> {
    let argument = |index| least(call.operand(index), arguments, depth);
    if let Some(allocation) = call.allocation() {
        return Some(argument(allocation.size).saturating_mul(allocation.count().map_or(1, argument)));
    }
    allocated_by(call.exact_callee()?, call, arguments, depth)
}

/// The same, if `call` leads to `callee`.
pub(super) fn allocated_by(callee: Function, call: Value, arguments: Arguments, depth: u32) -> Option<u64> {
    let integers = callee.parameters().zip(call.arguments()).filter(|pair| pair.0.ty().int_width().is_some());
    let passed: Vec<_> = integers.map(|(parameter, argument)| (parameter, least(argument, arguments, depth))).collect();
    // A function without an integer parameter allocates the same for every caller.
    if passed.is_empty() { None } else { returned(sole_result(callee)?, &passed, depth.checked_sub(1)?) }
}

/// Whether a function returns nothing but allocations, whose size its caller may choose.
pub(super) fn is_wrapper(function: Function, depth: u32) -> bool {
    function.parameters().any(|parameter| parameter.ty().int_width().is_some())
        && sole_result(function).and_then(|result| returned(result, &[], depth - 1)).is_some()
}

fn sole_result(function: Function) -> Option<Value> {
    let mut returns = function.blocks().map(Block::terminator).filter(|end| end.has_opcode(Opcode::LLVMRet));
    returns.next().filter(|_| returns.next().is_none())?.operands().next().filter(|result| result.ty().is_pointer())
}

fn returned(pointer: Value, arguments: &[(Value, u64)], depth: u32) -> Option<u64> {
    match pointer.opcode() {
        _ if pointer.is_zero() => Some(u64::MAX),
        Some(Opcode::LLVMPHI) if depth > 0 && pointer.operand_count() <= INPUTS => {
            pointer.operands().try_fold(u64::MAX, |size, input| Some(size.min(returned(input, arguments, depth - 1)?)))
        }
        _ if pointer.is_call() => allocated(pointer, Some(arguments), depth),
        _ => None,
    }
}
