//! Turns a load through a chosen pointer into a choice between two loads.
//!
//! ```text
//! x = (c ? p : q)[i]      ->      if (c) x = p[i]; else x = q[i];
//! ```
//!
//! LLVM makes the left of the right, and its vectoriser then sees no stream. It can load either side under a mask.

use super::{Client, Context, Facts};
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Loop, Remark, Value};
use crate::lower::Lowered;

pub struct Choices(Vec<Value>);

/// The `select` behind the address of a load, if with either of its sides the load would move on to the next element.
fn choice(cx: &Context, of: Loop, load: Value) -> Option<Value> {
    let (address, ty) = load.accessed().filter(|_| load.has_opcode(LLVMLoad))?;
    let select = if address.has_opcode(LLVMGetElementPtr) { address.operand(0) } else { address };
    let size = cx.function.module().layout().store_size(ty)?;
    let is_next = |pointer: Value| cx.host.stride(of, pointer).is_some_and(|stride| stride.unsigned_abs() == size);
    let is_stream = |side: Value| match select == address {
        true => is_next(side),
        false => {
            !of.defines(side)
                && address.gep_type() == Some(ty)
                && address.operand_count() == 2
                && is_counter(of, address.operand(1))
        }
    };
    (select.has_opcode(LLVMSelect) && of.defines(select) && select.operands().skip(1).all(is_stream)).then_some(select)
}

fn is_counter(of: Loop, index: Value) -> bool {
    let steps =
        |next: Value| next.has_opcode(LLVMAdd) && next.operand(0) == index && next.operand(1).as_bits() == Some(1);
    index.has_opcode(LLVMPHI) && index.block() == of.header() && index.incoming().any(|incoming| steps(incoming.1))
}

/// The loads to change in a loop, if nothing else plainly keeps it from being vectorised.
fn in_loop(cx: &Context, of: Loop) -> Option<Vec<Value>> {
    let &[block] = &of.blocks()[..] else { return None };
    block.instructions().find(|it| it.has_opcode(LLVMSelect) && it.ty().is_pointer())?;
    let (chosen, others): (Vec<Value>, Vec<Value>) =
        block.instructions().partition(|&it| it.is_simple_access() && choice(cx, of, it).is_some());
    let is_plain = |&it: &Value| match it.accessed() {
        Some((pointer, _)) => it.is_simple_access() && cx.host.stride(of, pointer).is_some(),
        None => it.is_inert() && !(it.has_opcode(LLVMPHI) && !it.ty().is_pointer() && it.ty().int_width().is_none()),
    };
    let suits = others.iter().all(is_plain) && chosen.iter().all(|&load| cx.host.can_mask(of, load));
    (suits && of.may_copy() && cx.host.is_countable(of)).then_some(chosen)
}

impl Client for Choices {
    type Change = Value;
    const NAME: &str = "octalias: choices";
    // SimplifyCFG would merge the loads again. It does so after the vectoriser, if that leaves the loop alone.
    const CLEAN_UP: &str = "";

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.options.split || !cx.may_grow() {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let all = cx.function.blocks().filter_map(|block| loops.headed_by(block));
        Some(Self(all.filter_map(|of| in_loop(cx, of)).flatten().collect())).filter(|loads| !loads.0.is_empty())
    }

    fn plan(&self, _: &Context, _: &Facts) -> Vec<Value> {
        self.0.clone()
    }

    fn apply(&self, cx: &Context, _: &Lowered, loads: Vec<Value>) {
        for load in loads {
            let message = || "made two loads of this one through a chosen pointer, so that each is a stream".into();
            cx.host.remark(Remark::Passed, "LoadUnmerged", load, message);
            let (address, before) = (load.operand(0), load.block());
            let select = if address.has_opcode(LLVMSelect) { address } else { address.operand(0) };
            let after = load.start_block();
            let value = Builder::at_start(after).phi(load.ty());
            let arms: [Block; 2] = [1, 2].map(|side| {
                let (arm, base) = (cx.function.append_block(), select.operand(side));
                let builder = Builder::at_end(arm);
                builder.locate_like(load);
                let pointer =
                    if select == address { base } else { builder.repeat(address, &[base, address.operand(1)]) };
                value.add_incoming(arm, builder.repeat(load, &[pointer]));
                builder.jump(after);
                arm
            });
            before.terminator().erase();
            // The load goes through the choice, so its condition is not poison.
            Builder::at_end(before).branch(select.operand(0), arms[0], arms[1]);
            load.replace_uses_with(value);
            load.erase();
        }
    }
}
