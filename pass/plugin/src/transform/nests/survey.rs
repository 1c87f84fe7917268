//! What LLVM alone can tell of an outer loop: whether its iterations can run side by side, and whether that could pay.

use octalias_analysis::ir;
use octalias_analysis::plan::{Inner, Level};

use super::lockstep::Lockstep;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Loop, Value};
use crate::lower::Lowered;
use crate::transform::Context;
use crate::transform::versions::{SETTLED, follows_from_counters, has_plain_entries};
use crate::tuning::JAMMED_SIZE;

/// The pragmas by which a programmer has said how a loop is to run.
const PRAGMAS: [&str; 5] = [
    "llvm.loop.unroll.disable",
    "llvm.loop.unroll.count",
    "llvm.loop.unroll_and_jam.disable",
    "llvm.loop.unroll_and_jam.count",
    "llvm.loop.distribute.enable",
];

pub struct Survey {
    pub of: Loop,
    pub lockstep: Lockstep,
    innermost: Vec<Loop>,
}

/// The loop and those inside it.
pub fn loops_in(cx: &Context, of: Loop) -> Vec<Loop> {
    let loops = cx.host.loops(cx.function);
    loops.among(of.blocks()).collect()
}

/// The loads that a store to the same address, the same in each iteration of the loop, follows in their block.
pub fn reloads(of: &Lockstep) -> Vec<Value> {
    let stores = of.instructions().filter(|it| it.has_opcode(LLVMStore) && !of.varies(it.operand(1)));
    let loads =
        stores.flat_map(|store| store.block().instructions().filter(move |it| it.accessed() == store.accessed()));
    loads.filter(|it| it.has_opcode(LLVMLoad)).collect()
}

/// The loop with its reloads taken as varying.
pub fn lockstep(of: Loop) -> Option<Lockstep> {
    let plain = Lockstep::new(of, &[])?;
    // A store to one address is a step of each iteration, whatever it stores.
    let stores = plain.instructions().filter(|it| it.has_opcode(LLVMStore));
    let seeds: Vec<Value> = stores.chain(reloads(&plain)).collect();
    Lockstep::new(of, &seeds)
}

/// Whether an instruction only computes, loads or stores, and says nothing of one iteration alone.
pub fn is_plain(instruction: Value) -> bool {
    let is_declaration = matches!(instruction.intrinsic(), Some("experimental.noalias.scope.decl" | "pseudoprobe"));
    instruction.is_simple_access() || (instruction.is_inert() && !is_declaration)
}

/// Whether a loop may be copied and its iterations regrouped.
pub fn is_free(of: Loop) -> bool {
    let has_pragma = of.is_forced_to_vectorise()
        || of.has_property("llvm.loop.parallel_accesses")
        || PRAGMAS.iter().any(|name| of.has_property(name));
    let may_change = !has_pragma && !of.has_property(SETTLED) && !rounds_at_spills(of);
    may_change && of.latch().is_some() && has_plain_entries(of) && of.may_copy()
}

/// Whether its floats may have excess precision, as on the x87. Their bits then depend on which stay in registers.
pub fn rounds_at_spills(of: Loop) -> bool {
    let function = of.header().function();
    !function.has_ieee_arithmetic()
        && !function.attribute_value("target-features").contains("+sse2")
        && of.blocks().into_iter().flat_map(Block::instructions).any(|it| it.ty().float_format().is_some())
}

pub fn loop_at(cx: &Context, header: Block) -> Loop {
    cx.host.loops(cx.function).headed_by(header).expect("no change takes a loop away")
}

/// The loads of a loop that go through a table of pointers, each with the value that it is the source of.
pub fn row_pointers(lowered: &Lowered, of: Loop) -> Vec<(ir::Access, ir::Value)> {
    let pointer = |load: Value| {
        let value =
            lowered.value(load).filter(|&value| load.ty().is_pointer() && lowered.llvm_value(value) == Some(load))?;
        let load = Some(load).filter(|load| load.may_read() && follows_from_counters(of, load.operand(0)))?;
        let is_source = matches!(lowered.ir.values[value].op, ir::Op::Opaque(_));
        Some((*lowered.accesses_of(load).first()?, value)).filter(|_| is_source)
    };
    of.blocks().into_iter().flat_map(Block::instructions).filter_map(pointer).collect()
}

/// The headers of the loops in a nest that the program promises to end.
pub fn finite_loops(cx: &Context, lowered: &Lowered, of: Loop) -> Vec<ir::Block> {
    loops_in(cx, of).into_iter().filter(|it| it.must_end()).map(|it| lowered.first_block(it.header())).collect()
}

impl Survey {
    /// Those of a function, or none if the change that they are for is switched off.
    pub fn all(cx: &Context, is_wanted: bool) -> impl Iterator<Item = Self> {
        let loops = (is_wanted && cx.may_grow() && cx.has_few_loops()).then(|| cx.host.loops(cx.function));
        let all = loops.into_iter().flat_map(|loops| loops.among(cx.function.blocks()));
        all.filter_map(|of| Self::new(cx, of))
    }

    pub fn new(cx: &Context, of: Loop) -> Option<Self> {
        if of.is_innermost() || of.size() > JAMMED_SIZE {
            return None;
        }
        of.blocks().into_iter().flat_map(Block::instructions).all(is_plain).then_some(())?;
        let lockstep = lockstep(of)?;
        let loops = loops_in(cx, of);
        loops.iter().copied().all(is_free).then(|| Self {
            of,
            lockstep,
            innermost: loops.iter().copied().filter(|it| it.is_innermost()).collect(),
        })
    }

    /// Whether an inner loop waits for a chain, strides through memory, only sums, or stores where it did the time
    /// before.
    pub fn could_gain(&self, cx: &Context) -> bool {
        let layout = cx.function.module().layout();
        self.innermost.iter().any(|&inner| {
            let is_slow = |access: Value| {
                let Some((pointer, ty)) = access.accessed() else { return false };
                let is_next = cx
                    .host
                    .stride(inner, pointer)
                    .is_some_and(|stride| Some(stride.unsigned_abs()) <= layout.store_size(ty));
                !is_next || (access.has_opcode(LLVMStore) && !(inner.defines(pointer) && self.lockstep.varies(pointer)))
            };
            let instructions = || inner.blocks().into_iter().flat_map(Block::instructions);
            chains(inner).next().is_some()
                || instructions().any(is_slow)
                || !instructions().any(|it| it.has_opcode(LLVMStore))
        })
    }

    /// Whether a value of the small IR may differ between iterations.
    pub fn varies(&self, lowered: &Lowered, value: ir::Value) -> bool {
        let is_inside = self.of.contains(lowered.llvm_block(lowered.ir.values[value].block));
        is_inside && lowered.llvm_value(value).is_none_or(|source| self.lockstep.varies(source))
    }

    /// Whether vectors would have to be taken apart, or be filled from counters, in each iteration of an inner loop.
    fn works_lane_by_lane(&self) -> bool {
        let data = self.lockstep.data();
        self.innermost.iter().any(|&inner| {
            let is_counted = |it: Value| inner.defines(it) && self.lockstep.varies(it) && !data.contains(&it);
            inner.blocks().into_iter().flat_map(Block::instructions).any(|it| match it.opcode() {
                Some(LLVMLoad | LLVMBr) => false,
                Some(LLVMStore) => is_counted(it.operand(0)),
                _ => data.contains(&it) && (!it.can_widen() || it.operands().any(is_counted)),
            })
        })
    }

    pub fn level<'a>(
        &self,
        cx: &Context,
        lowered: &Lowered,
        varies: &'a dyn Fn(ir::Value) -> bool,
    ) -> Option<Level<'a>> {
        let access = |instruction: Value| lowered.accesses_of(instruction).first().copied();
        let inner = |&inner: &Loop| {
            let mut cells: Vec<(_, Vec<_>)> = Vec::new();
            for instruction in inner.header().instructions().filter(|_| inner.blocks().len() == 1) {
                let Some(place) = instruction.accessed().filter(|place| !inner.defines(place.0)) else { continue };
                match cells.iter_mut().find(|cell| cell.0 == place) {
                    Some(cell) => cell.1.push(access(instruction)?),
                    None => cells.push((place, vec![access(instruction)?])),
                }
            }
            let cells = cells.into_iter().map(|cell| cell.1).collect();
            Some(Inner {
                header: lowered.first_block(inner.header()),
                chains: chains(inner).count(),
                size: inner.size(),
                cells,
            })
        };
        let layout = cx.function.module().layout();
        let is_data = |it: &Value| {
            self.lockstep.varies(*it)
                && it.ty().is_lane()
                && (it.may_read() || it.ty().int_width().is_none() || is_sum(*it))
        };
        let stored = self.lockstep.instructions().filter(|it| it.has_opcode(LLVMStore)).map(|store| store.operand(0));
        let data = self.lockstep.instructions().filter(is_data).chain(stored);
        Some(Level {
            header: lowered.first_block(self.of.header()),
            accesses: self
                .lockstep
                .instructions()
                .filter(|it| it.is_simple_access())
                .map(access)
                .collect::<Option<_>>()?,
            pointers: row_pointers(lowered, self.of),
            varies,
            is_parallel: cx.given.is_parallel && self.of.parent().is_none(),
            has_results: self.lockstep.has_results(),
            is_scalar: !self.lockstep.carried.is_empty() || self.works_lane_by_lane(),
            inner: self.innermost.iter().map(inner).collect::<Option<_>>()?,
            finite: finite_loops(cx, lowered, self.of),
            widest: data.filter_map(|value| layout.store_size(value.ty())).max()?,
        })
    }
}

/// Whether it is a phi that adds something to itself that is computed in its block.
fn is_sum(phi: Value) -> bool {
    let adds = |next: Value| {
        next.has_opcode(LLVMAdd) && next.operands().all(|it| it.is_instruction() && it.block() == phi.block())
    };
    phi.has_opcode(LLVMPHI) && phi.incoming().any(|incoming| adds(incoming.1))
}

/// The phis of a loop that depend on themselves in a way that the vectoriser may not reorder.
pub fn chains(of: Loop) -> impl Iterator<Item = Value> {
    let is_chain = move |&phi: &Value| {
        let Some(next) = phi.incoming().map(|incoming| incoming.1).find(|&next| of.defines(next)) else { return false };
        let is_integer_step =
            matches!(next.opcode(), Some(LLVMAdd | LLVMSub | LLVMXor | LLVMOr | LLVMAnd | LLVMGetElementPtr))
                || matches!(next.intrinsic(), Some("smin" | "smax" | "umin" | "umax"));
        let is_step = (is_integer_step || next.may_reassociate()) && next.operands().any(|it| it == phi);
        !is_step && depends_on(of, next, phi)
    };
    of.header().phis().filter(is_chain)
}

/// Whether a value is computed from a phi within one iteration of its loop.
fn depends_on(of: Loop, value: Value, phi: Value) -> bool {
    let (mut reached, mut next) = (vec![value], 0);
    while let Some(&value) = reached.get(next) {
        next += 1;
        if !(value.may_read() || value.has_opcode(LLVMPHI) && value.block() == of.header()) {
            let new: Vec<Value> = value.operands().filter(|it| of.defines(*it) && !reached.contains(it)).collect();
            reached.extend(new);
        }
    }
    reached.contains(&phi)
}
