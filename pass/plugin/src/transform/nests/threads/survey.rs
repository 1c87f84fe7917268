//! What LLVM alone can tell of a loop: whether another thread could run a piece of it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::private::private_variables;
use crate::config::config;
use crate::llvm::Opcode::{LLVMBr, LLVMPHI};
use crate::llvm::{Block, Function, Loop, Reference, Value};
use crate::lower::{Callee, Callees, Reduction, is_thread_neutral};
use crate::transform::Context;
use crate::transform::nests::survey::rounds_at_spills;
use crate::transform::versions::{has_plain_entries, jumps};
use crate::tuning::GUARDED_ACCESSES;

#[derive(Clone)]
pub struct Survey {
    pub header: Block,
    /// The phis of the header: those that have to take equal steps, and the others.
    pub counters: Vec<Value>,
    pub reductions: Vec<(Value, Reduction)>,
    /// The local variables that live for one iteration.
    pub private: Vec<Value>,
    /// The calls that touch memory.
    pub calls: Vec<(Value, Rc<Callee>)>,
    /// The accesses to all other memory, each with the one object that it goes into, if it has just one.
    pub references: Vec<(Reference, Option<Value>)>,
}

#[derive(Clone, Copy)]
pub enum Obstacle {
    Target,
    CallGraph,
    Size,
    Shape,
    Jammed,
    /// The branch that may leave early.
    Exit(Value),
    /// An instruction with an effect that is no plain access.
    Effect(Value),
    ThreadState,
    /// A phi that sums or multiplies floats in their order.
    Rounding(Value),
    /// A phi of a reduction whose partial results are used after the loop.
    Exposed(Value),
}

impl Survey {
    pub fn new(cx: &Context, of: Loop) -> Result<Self, Obstacle> {
        let (blocks, latch) = (of.blocks(), of.latch().ok_or(Obstacle::Shape)?);
        let leaves = |block: Block| block.successors().any(|to| !of.contains(to));
        if let Some(early) = blocks.iter().find(|&&block| block != latch && leaves(block)) {
            return Err(Obstacle::Exit(early.terminator()));
        }
        let code: Vec<Value> = blocks.iter().flat_map(|block| block.instructions()).collect();
        let private = private_variables(cx, of);
        let (mut references, mut calls) = (Vec::new(), Vec::new());
        for &instruction in &code {
            if let Some(callee) = with_callees(cx, |it| it.of_call(instruction)).filter(|callee| callee.runs_anywhere) {
                if instruction.operands().any(Value::is_thread_dependent) {
                    return Err(Obstacle::ThreadState);
                }
                references.extend(callee.references(instruction));
                calls.push((instruction, callee));
                continue;
            }
            let is_private_marker = instruction.is_marker() && instruction.operands().any(|it| private.contains(&it));
            match Reference::all(instruction) {
                Some(all) => references.extend(all),
                None if instruction.is_inert() || is_private_marker => {}
                None => return Err(Obstacle::Effect(instruction)),
            }
            if !is_thread_neutral(cx.host, instruction, true) {
                let is_opaque = instruction.is_call() && !is_thread_local(instruction);
                return Err(if is_opaque { Obstacle::Effect(instruction) } else { Obstacle::ThreadState });
            }
        }
        let with_object = |it: Reference| (it, Some(it.origin()).filter(|it| it.is_sole).map(|it| it.object));
        let mut references: Vec<_> = references.into_iter().map(with_object).collect();
        references.retain(|it| it.1.is_none_or(|object| !private.contains(&object)));
        if references.iter().any(|it| is_thread_local(it.0.origin().object)) {
            return Err(Obstacle::ThreadState);
        }
        if references.len() > GUARDED_ACCESSES {
            return Err(Obstacle::Size);
        }
        let is_plain = leaves(latch) && latch.terminator().has_opcode(LLVMBr) && blocks.iter().copied().all(jumps);
        let is_exact = !rounds_at_spills(of) && !cx.function.has_attribute("strictfp");
        if !(is_plain
            && is_exact
            && has_plain_entries(of)
            && of.may_copy()
            && Block::can_outline(&blocks)
            && fits_in_memory(of, &code))
        {
            return Err(Obstacle::Shape);
        }

        let (mut counters, mut reductions) = (Vec::new(), Vec::new());
        for phi in of.header().phis() {
            match Reduction::new(of, phi).filter(|it| it.is_hidden(of, phi)) {
                Some(reduction) if reduction.may_reorder() => reductions.push((phi, reduction)),
                Some(_) if phi.ty().float_format().is_some() => return Err(Obstacle::Rounding(phi)),
                _ => counters.push(phi),
            }
        }
        Ok(Self { header: of.header(), counters, reductions, private, calls, references })
    }
}

pub fn with_callees<R>(cx: &Context, ask: impl FnOnce(&mut Callees) -> R) -> R {
    let (tables, is_trusted) = (&mut *cx.tables.borrow_mut(), Function::has_exact_body);
    ask(&mut Callees { host: cx.host, tables, config: config(cx.options), is_trusted })
}

/// Whether it is the address of a variable of which each thread has its own.
fn is_thread_local(object: Value) -> bool {
    object.is_thread_dependent() || object.intrinsic() == Some("threadlocal.address") || object.locates_errno()
}

/// Whether each value that enters or leaves the loop has a fixed size, and is no vector of pointers.
fn fits_in_memory(of: Loop, code: &[Value]) -> bool {
    let layout = of.header().function().module().layout();
    let inputs = code.iter().flat_map(|it| it.operands()).filter(|it| it.is_instruction() || it.is_parameter());
    let is_result = |it: &Value| it.has_opcode(LLVMPHI) || it.users().any(|user| !of.contains(user.block()));
    let types: FxHashSet<_> = inputs.chain(code.iter().copied().filter(is_result)).map(Value::ty).collect();
    types.into_iter().all(|ty| layout.alloc_size(ty).is_some() && !ty.is_vector_of_pointers())
}
