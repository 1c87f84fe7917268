//! Takes apart the conditions that LLVM has merged with `and`, `or` and `select`, and puts the rest together again.

use crate::llvm::{Builder, Opcode, Value};
use crate::tuning::CHECK_PARTS;

/// The parts of a condition that is `value` if any of them is, in the order in which they are tested.
pub fn parts(condition: Value, value: bool) -> Vec<Value> {
    let (mut pending, mut parts) = (vec![condition], Vec::new());
    while let Some(next) = pending.pop() {
        match halves(next, value).filter(|_| pending.len() + parts.len() + 2 <= CHECK_PARTS) {
            Some((first, second)) => pending.extend([second, first]),
            None => parts.push(next),
        }
    }
    parts
}

fn halves(condition: Value, value: bool) -> Option<(Value, Value)> {
    let operand = |index| condition.operand(index);
    match condition.opcode()? {
        Opcode::LLVMOr if value => Some((operand(0), operand(1))),
        Opcode::LLVMAnd if !value => Some((operand(0), operand(1))),
        Opcode::LLVMSelect if value && operand(1).as_bits() == Some(1) => Some((operand(0), operand(2))),
        Opcode::LLVMSelect if !value && operand(2).is_zero() => Some((operand(0), operand(1))),
        _ => None,
    }
}

/// The condition that is the constant `value` if any of `parts` is. It is made of selects, so that a part that is
/// poison does no harm after one that has settled the matter.
pub fn join(builder: &Builder, parts: &[Value], value: Value) -> Value {
    let either = |first, second| match value.is_zero() {
        true => builder.select(first, second, value),
        false => builder.select(first, value, second),
    };
    parts.iter().copied().reduce(either).expect("a part that can fail")
}
