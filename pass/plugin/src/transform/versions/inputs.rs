//! The values from ahead of a loop or a stretch that it computes with.
//!
//! Several LLVM values may share a small value while only some of them are poison. A predicate reads the one that the
//! code itself uses, so that what it reads is poison only where the code would be undefined.

use octalias_analysis::ir;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::{Host, Loop, Opcode, Value};
use crate::lower::Lowered;

/// `None` where the loop uses two that may differ.
pub struct Inputs(FxHashMap<ir::Value, Option<Value>>);

impl Inputs {
    pub fn of_loop(host: Host, of: Loop, lowered: &Lowered) -> Self {
        let dominators = host.dominators(of.header().function());
        let code: Vec<Value> = of.blocks().into_iter().flat_map(|block| block.instructions()).collect();
        Self::new(
            &code,
            |value| value.block() != of.header() && dominators.dominates(value.block(), of.header()),
            lowered,
        )
    }

    /// `is_ahead` says whether an instruction has run by the time that the code starts.
    pub fn new(code: &[Value], is_ahead: impl Fn(Value) -> bool, lowered: &Lowered) -> Self {
        let operands = code.iter().flat_map(|instruction| instruction.operands());
        let mut open: Vec<Value> = operands.filter(|&value| !value.is_instruction() || is_ahead(value)).collect();
        let (mut inputs, mut seen) = (FxHashMap::default(), FxHashSet::default());
        while let Some(value) = open.pop() {
            let Some(small) = lowered.value(value).filter(|_| seen.insert(value)) else { continue };
            if is_address_step(value) {
                open.extend(value.operands());
            } else {
                let input: &mut Option<Value> = inputs.entry(small).or_insert(Some(value));
                *input = input.filter(|&other| are_alike(value, other));
                open.extend(value.operands().filter(|_| is_taken_apart(value)));
            }
        }
        // The loop may compute for itself what one of them is, with other ways to be poison.
        for own in code.iter().copied().filter(|&own| !is_address_step(own)) {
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

/// Whether a predicate may speak of its operands in its place.
fn is_taken_apart(value: Value) -> bool {
    use Opcode::*;
    matches!(value.opcode(), Some(LLVMMul | LLVMZExt | LLVMSExt))
        || (matches!(value.opcode(), Some(LLVMAdd | LLVMShl | LLVMOr)) && value.operand(1).is_constant())
}

fn is_address_step(value: Value) -> bool {
    matches!(value.opcode(), Some(Opcode::LLVMGetElementPtr | Opcode::LLVMPtrToInt))
}

/// Whether two values that share a small value, and so their flags, are poison together.
fn are_alike(a: Value, b: Value) -> bool {
    let is_pure = a.is_instruction() && !a.is_call() && !a.may_read();
    a == b || (is_pure && a.opcode() == b.opcode() && a.operands().eq(b.operands()))
}
