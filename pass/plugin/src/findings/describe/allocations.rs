//! The least size that an allocation is written to have. Overflow is not considered: this is what the program means,
//! and no proof.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Block, Function, Opcode, SourceKind, Type, Value};
use crate::tuning::{ALLOCATION_DEPTH, ALLOCATION_PHI_INPUTS};

/// The least that each parameter is in one call of a wrapper.
type Arguments<'a> = &'a [(Value, u64)];

/// The functions of a module that allocate as much as their caller asks for.
///
/// A *wrapper* returns nothing but allocations, so its body gives the size. A *pool* hands out parts of them: it takes
/// an integer, returns `void *`, and calls an allocator. It is taken to give as many bytes as its largest argument.
#[derive(Default)]
pub(super) struct Allocators {
    pools: FxHashSet<Function>,
    /// The wrappers and pools whose address is taken, by their type.
    indirect: FxHashMap<Type, Vec<Function>>,
}

impl Allocators {
    pub fn new(functions: &[Function]) -> Self {
        let mut allocators = Self::default();
        let mut open: Vec<Function> = functions.iter().copied().filter(|&it| takes_integer(it)).collect();
        loop {
            let found: Vec<Function> =
                open.extract_if(.., |&mut it| is_wrapper(it) || allocators.is_pool(it)).collect();
            if found.is_empty() {
                return allocators;
            }
            for function in found {
                if function.has_address_taken() {
                    allocators.indirect.entry(function.signature()).or_default().push(function);
                }
                allocators.pools.extend((!is_wrapper(function)).then_some(function));
            }
        }
    }

    pub fn contains(&self, function: Function) -> bool {
        self.pools.contains(&function) || (takes_integer(function) && is_wrapper(function))
    }

    fn is_pool(&self, function: Function) -> bool {
        let result = function.source_signature().first().copied().flatten();
        let allocates = |call: Value| match call.callee() {
            _ if call.allocation().is_some() => true,
            Some(callee) => callee.has_body() && self.contains(callee),
            None => self.indirect.contains_key(&call.called_type()),
        };
        result.is_some_and(|ty| ty.kind() == SourceKind::Pointer && ty.target().is_none())
            && function.instructions().any(|instruction| instruction.is_call() && allocates(instruction))
    }

    /// The least size of what a direct call allocates, if it does.
    pub fn size(&self, call: Value) -> Option<u64> {
        allocated(call, &[], ALLOCATION_DEPTH).or_else(|| self.size_by(call.exact_callee()?, call))
    }

    /// The same, for the allocators that an indirect call may lead to.
    pub fn indirect_size(&self, call: Value) -> Option<u64> {
        self.indirect.get(&call.called_type())?.iter().filter_map(|&target| self.size_by(target, call)).min()
    }

    fn size_by(&self, callee: Function, call: Value) -> Option<u64> {
        match self.pools.contains(&callee) {
            true => call.arguments().map(least).max(),
            false => allocated_by(callee, call, &[], ALLOCATION_DEPTH),
        }
    }
}

/// The least that a size may be, where each variable in it may be zero.
pub(super) fn least(size: Value) -> u64 {
    least_given(size, &[], ALLOCATION_DEPTH)
}

fn least_given(size: Value, arguments: Arguments, depth: u32) -> u64 {
    let passed = || Some(arguments.iter().find(|argument| argument.0 == size)?.1);
    if let Some(number) = size.as_signed().map(|number| number.max(0) as u64).or_else(passed) {
        return number;
    }
    let Some(depth) = depth.checked_sub(1) else { return 0 };
    let operand = |index| least_given(size.operand(index), arguments, depth);
    match size.opcode() {
        Some(Opcode::LLVMAdd) if size.operand(1).as_signed().is_none_or(|number| number >= 0) => {
            operand(0).saturating_add(operand(1))
        }
        Some(Opcode::LLVMMul) => operand(0).saturating_mul(operand(1)),
        Some(Opcode::LLVMZExt | Opcode::LLVMSExt | Opcode::LLVMTrunc) => operand(0),
        _ => 0,
    }
}

/// The least size of what a call of an allocator or of a wrapper gives.
fn allocated(call: Value, arguments: Arguments, depth: u32) -> Option<u64> {
    let argument = |index| least_given(call.operand(index), arguments, ALLOCATION_DEPTH);
    match call.allocation() {
        Some(it) => Some(argument(it.size).saturating_mul(it.count().map_or(1, argument))),
        None => allocated_by(call.exact_callee()?, call, arguments, depth),
    }
}

fn allocated_by(callee: Function, call: Value, arguments: Arguments, depth: u32) -> Option<u64> {
    // A function without an integer parameter allocates the same for every caller, so its result is followed as any.
    let result = sole_result(callee).filter(|_| takes_integer(callee))?;
    let passed =
        callee.parameters().zip(call.arguments().map(|argument| least_given(argument, arguments, ALLOCATION_DEPTH)));
    returned(result, &passed.collect::<Vec<_>>(), depth.checked_sub(1)?)
}

fn returned(pointer: Value, arguments: Arguments, depth: u32) -> Option<u64> {
    match pointer.opcode() {
        _ if pointer.is_zero() => Some(u64::MAX),
        Some(Opcode::LLVMPHI) if depth > 0 && pointer.operand_count() <= ALLOCATION_PHI_INPUTS => {
            pointer.operands().try_fold(u64::MAX, |size, input| Some(size.min(returned(input, arguments, depth - 1)?)))
        }
        _ if pointer.is_call() => allocated(pointer, arguments, depth),
        _ => None,
    }
}

fn takes_integer(function: Function) -> bool {
    function.parameters().any(|parameter| parameter.ty().int_width().is_some())
}

fn is_wrapper(function: Function) -> bool {
    sole_result(function).and_then(|result| returned(result, &[], ALLOCATION_DEPTH - 1)).is_some()
}

fn sole_result(function: Function) -> Option<Value> {
    let mut returns = function.blocks().map(Block::terminator).filter(|end| end.has_opcode(Opcode::LLVMRet));
    returns.next().filter(|_| returns.next().is_none())?.operands().next().filter(|result| result.ty().is_pointer())
}
