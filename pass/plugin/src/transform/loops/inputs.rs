//! The values from ahead of a loop that it computes with.
//!
//! Several LLVM values may share a small value while only some of them are poison. A split reads the one that the
//! loop itself uses, so that what it reads is poison only where the loop would be undefined.

use octalias_analysis::ir;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Host, Loop, Opcode, Value};
use crate::lower::Lowered;

/// `None` where the loop uses two that may differ.
pub struct Inputs(FxHashMap<ir::Value, Option<Value>>);

impl Inputs {
    pub fn new(host: Host, of: Loop, lowered: &Lowered) -> Self {
        let operands = of.blocks().into_iter().flat_map(|block| block.instructions()).flat_map(Value::operands);
        let dominators = host.dominators(of.header().function());
        let is_ahead = |block| block != of.header() && dominators.dominates(block, of.header());
        let mut open: Vec<Value> =
            operands.filter(|value| !value.is_instruction() || is_ahead(value.block())).collect();
        let (mut inputs, mut seen) = (FxHashMap::default(), FxHashSet::default());
        while let Some(value) = open.pop() {
            let Some(small) = lowered.value(value).filter(|_| seen.insert(value)) else { continue };
            if is_address_step(value) {
                open.extend(value.operands());
            } else {
                let input: &mut Option<Value> = inputs.entry(small).or_insert(Some(value));
                *input = input.filter(|&other| are_alike(value, other));
                open.extend(value.operands().filter(|_| value.has_opcode(Opcode::LLVMMul)));
            }
        }
        // The loop may compute for itself what one of them is, with other ways to be poison.
        for own in of.blocks().into_iter().flat_map(|block| block.instructions()).filter(|&own| !is_address_step(own)) {
            if let Some(input) = lowered.value(own).and_then(|small| inputs.get_mut(&small)) {
                *input = input.filter(|&other| are_alike(own, other));
            }
        }
        Self(inputs)
    }

    pub fn get(&self, value: ir::Value) -> Option<Value> {
        self.0.get(&value).copied().flatten()
    }
}

fn is_address_step(value: Value) -> bool {
    matches!(value.opcode(), Some(Opcode::LLVMGetElementPtr | Opcode::LLVMPtrToInt))
}

/// Whether two values that share a small value, and so their flags, are poison together.
fn are_alike(a: Value, b: Value) -> bool {
    let is_pure = a.is_instruction() && !a.is_call() && !a.may_read();
    a == b || (is_pure && a.opcode() == b.opcode() && a.operands().eq(b.operands()))
}
