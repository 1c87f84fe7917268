//! Turns an access through a chosen pointer into a choice between accesses.
//!
//! ```text
//! x = (c ? p : q)[i]      ->      if (c) x = p[i]; else x = q[i];
//! ```
//!
//! LLVM makes the left of the right, and its vectoriser then sees no stream. It can access each side under a mask.

use super::{Client, Context, Facts};
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Loop, Remark, Value};
use crate::lower::Lowered;

pub struct Choices(Vec<Value>);

/// The `select` or the phi behind the address of an access, if with each of its sides the access would be a stream.
fn choice(cx: &Context, of: Loop, access: Value) -> Option<Value> {
    let (address, ty) = access.accessed()?;
    let chosen = base_of(address);
    let size = cx.function.module().layout().store_size(ty)?;
    let is_next = |pointer: Value| cx.host.stride(of, pointer).is_some_and(|stride| stride.unsigned_abs() == size);
    let is_stream = |side: Value| match chosen == address {
        true => is_next(side),
        false => {
            let is_element = address.gep_type() == Some(ty) && address.operand_count() == 2;
            is_element && !of.defines(side) && is_counter(of, address.operand(1))
        }
    };
    let sides: Vec<Value> = match chosen.opcode().filter(|_| of.defines(chosen))? {
        LLVMSelect => chosen.operands().skip(1).collect(),
        LLVMPHI if chosen.block() == access.block() && may_move_up(of, access) => chosen.operands().collect(),
        _ => return None,
    };
    Some(chosen).filter(|_| sides.into_iter().all(is_stream))
}

fn base_of(address: Value) -> Value {
    if address.has_opcode(LLVMGetElementPtr) { address.operand(0) } else { address }
}

/// Whether each block that leads to that of an access could end with the access.
fn may_move_up(of: Loop, access: Value) -> bool {
    let block = access.block();
    let is_ready = |value: Value| !value.is_instruction() || value.block() != block || value.has_opcode(LLVMPHI);
    block != of.header()
        && block.predecessors().all(|from| from.successors().count() == 1)
        && block.instructions().take_while(|&it| it != access).all(|it| !it.may_read() && !it.may_write())
        && (access.has_opcode(LLVMLoad) || is_ready(access.operand(0)))
}

fn is_counter(of: Loop, index: Value) -> bool {
    let steps =
        |next: Value| next.has_opcode(LLVMAdd) && next.operand(0) == index && next.operand(1).as_bits() == Some(1);
    index.has_opcode(LLVMPHI) && index.block() == of.header() && index.incoming().any(|incoming| steps(incoming.1))
}

/// The accesses to change in a loop, if nothing else plainly keeps it from being vectorised.
fn in_loop(cx: &Context, of: Loop) -> Option<Vec<Value>> {
    let all = || of.blocks().into_iter().flat_map(Block::instructions);
    let chooses = |it: Value| it.has_opcode(LLVMSelect) || (it.has_opcode(LLVMPHI) && it.block() != of.header());
    all().find(|&it| chooses(it) && it.ty().is_pointer() && of.is_innermost())?;
    let (chosen, others): (Vec<Value>, Vec<Value>) =
        all().partition(|&it| it.is_simple_access() && choice(cx, of, it).is_some());
    let is_float_sum = |it: Value| {
        it.has_opcode(LLVMPHI) && it.block() == of.header() && it.ty().is_lane() && it.ty().int_width().is_none()
    };
    let is_plain = |&it: &Value| match it.accessed() {
        Some((pointer, _)) => it.is_simple_access() && cx.host.stride(of, pointer).is_some(),
        None => it.is_inert() && !is_float_sum(it),
    };
    let suits = others.iter().all(is_plain) && chosen.iter().all(|&access| cx.host.can_mask(of, access));
    (suits && of.may_copy() && cx.host.is_countable(of)).then_some(chosen)
}

/// Gives each side of a `select` ahead of an access a block of its own, and the access a phi in its place.
fn branch_on(select: Value, access: Value) -> Value {
    let (before, after) = (access.block(), access.start_block());
    let phi = Builder::at_start(after).phi(select.ty());
    let arms = [1, 2].map(|side| {
        let arm = before.function().append_block();
        Builder::at_end(arm).jump(after);
        phi.add_incoming(arm, select.operand(side));
        arm
    });
    before.terminator().erase();
    // The access goes through the choice, so its condition is not poison.
    Builder::at_end(before).branch(select.operand(0), arms[0], arms[1]);
    phi
}

/// Moves an access into the blocks that lead to its own, each with its own side of the choice.
fn unmerge(access: Value) {
    let address = access.accessed().expect("a load or a store").0;
    let chosen = base_of(address);
    let phi = if chosen.has_opcode(LLVMSelect) { branch_on(chosen, access) } else { chosen };
    let is_load = access.has_opcode(LLVMLoad);
    let copies = phi.incoming().map(|(from, base)| {
        let builder = Builder::before(from.terminator());
        builder.locate_like(access);
        let pointer = if chosen == address { base } else { builder.repeat(address, &[base, address.operand(1)]) };
        let is_merged = |value: Value| value.has_opcode(LLVMPHI) && value.block() == phi.block();
        let stored = Some(access.operand(0))
            .filter(|_| !is_load)
            .map(|it| if is_merged(it) { it.incoming_from(from) } else { it });
        (from, builder.repeat(access, &Vec::from_iter(stored.into_iter().chain([pointer]))))
    });
    let copies: Vec<(Block, Value)> = copies.collect();
    if is_load {
        let value = Builder::at_start(phi.block()).phi(access.ty());
        copies.into_iter().for_each(|(from, load)| value.add_incoming(from, load));
        access.replace_uses_with(value);
    }
    access.erase();
}

impl Client for Choices {
    type Change = Value;
    const NAME: &str = "octalias: choices";
    // SimplifyCFG would merge the accesses again. It does so after the vectoriser, if that leaves the loop alone.
    const CLEAN_UP: &str = "";

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.options.split || !cx.may_grow() {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let all = loops.among(cx.function.blocks());
        Some(Self(all.filter_map(|of| in_loop(cx, of)).flatten().collect())).filter(|all| !all.0.is_empty())
    }

    fn plan(&self, _: &Context, _: &Facts) -> Vec<Value> {
        self.0.clone()
    }

    fn apply(&self, cx: &Context, _: &Lowered, accesses: Vec<Value>) {
        for access in accesses {
            let message = || "made an access for each of the pointers that this one chooses from".into();
            cx.host.remark(Remark::Passed, "AccessUnmerged", access, message);
            unmerge(access);
        }
    }
}
