//! The values of a loop's last iteration, computed again after the loop.
//!
//! LLVM gives no vector epilogue to a loop whose counters are read afterwards, and pieces are short enough to need one.

use rustc_hash::FxHashMap;

use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Value};
use crate::transform::versions::Region;
use crate::tuning::RECOMPUTED_DEPTH;

pub struct Last<'a> {
    region: &'a Region,
    builder: Builder,
    /// The number of times that the back edge was taken.
    turns: Value,
    known: FxHashMap<Value, Option<Value>>,
}

impl<'a> Last<'a> {
    /// The code goes at the end of `after`, which only the latch leads to.
    pub fn new(region: &'a Region, after: Block, count: Value) -> Self {
        let builder = Builder::at_end(after);
        let turns = builder.binary(LLVMSub, count, count.ty().constant(1));
        Self { region, builder, turns, known: FxHashMap::default() }
    }

    /// A value that the latch sees; where it follows from the counters, without reading them.
    pub fn of(&mut self, value: Value) -> Value {
        self.recompute(value, RECOMPUTED_DEPTH).unwrap_or(value)
    }

    fn recompute(&mut self, value: Value, depth: u32) -> Option<Value> {
        if !self.region.defines(value) {
            return Some(value);
        }
        if let Some(&known) = self.known.get(&value) {
            return known;
        }
        let again = match value.opcode()? {
            LLVMPHI => self.counter(value),
            LLVMAdd | LLVMSub | LLVMMul | LLVMShl | LLVMAnd | LLVMOr | LLVMXor | LLVMTrunc | LLVMZExt | LLVMSExt
            | LLVMGetElementPtr | LLVMPtrToInt | LLVMICmp | LLVMSelect => {
                let operands = value.operands().map(|operand| self.recompute(operand, depth.checked_sub(1)?));
                operands.collect::<Option<Vec<_>>>().map(|operands| self.builder.repeat(value, &operands))
            }
            _ => None,
        };
        *self.known.entry(value).or_insert(again)
    }

    /// `start + step * turns`, if the phi is one of the header that takes one step in each iteration.
    fn counter(&self, phi: Value) -> Option<Value> {
        let Self { region, builder, turns, .. } = self;
        let next = (phi.block() == region.header()).then(|| phi.incoming_from(region.latch))?;
        let [from, step] = next.operands().collect::<Vec<_>>()[..] else { return None };
        let opcode = next.opcode().filter(|opcode| matches!(opcode, LLVMAdd | LLVMSub | LLVMGetElementPtr))?;
        let is_scalar = phi.ty().is_pointer() || phi.ty().int_width().is_some();
        if from != phi || region.defines(step) || !is_scalar || step.ty().int_width().is_none() {
            return None;
        }
        let start = phi.incoming_from(region.preheader());
        Some(match next.gep_type() {
            Some(element) => {
                let steps = builder.binary(LLVMMul, builder.resize(step, turns.ty(), true), *turns);
                builder.offset(element, start, steps)
            }
            None => {
                builder.binary(opcode, start, builder.binary(LLVMMul, step, builder.resize(*turns, step.ty(), false)))
            }
        })
    }
}
