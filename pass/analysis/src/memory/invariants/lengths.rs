//! How many bytes a pointer is known to point to, as a value.

use rustc_hash::FxHashMap;

use crate::ir::Signedness::Signed;
use crate::ir::program::{Body, Origin};
use crate::ir::{Op, Value};
use crate::tuning::LENGTH_DEPTH;

#[derive(Default)]
pub(super) struct Lengths(FxHashMap<Value, Value>);

impl Lengths {
    /// Null is longer than any object: that it is not followed is taken for granted.
    pub fn of(&mut self, body: &mut Body, pointer: Value) -> Value {
        self.within(body, pointer, LENGTH_DEPTH)
    }

    fn within(&mut self, body: &mut Body, pointer: Value, depth: u32) -> Value {
        if let Some(&length) = self.0.get(&pointer) {
            return length;
        }
        let data = body.ir.values[pointer].clone();
        match (body.origins.get(&pointer), data.op) {
            (Some(&(Origin::Object { size, .. } | Origin::AtLeast { size })), _) => size,
            (_, Op::Const(0)) => body.ir.constant(data.width, Signed.range(data.width).hi().unwrap_or(0)),
            (None, mut op @ (Op::Phi(_) | Op::Select(..))) if depth > 0 => {
                // In a loop the length may depend on itself, so it is named first.
                let length = body.ir.opaque(data.block, data.width);
                self.0.insert(pointer, length);
                let measure = |input: &mut Value| *input = self.within(body, *input, depth - 1);
                match &mut op {
                    Op::Phi(inputs) => inputs.iter_mut().map(|input| &mut input.1).for_each(measure),
                    Op::Select(_, a, b) => [a, b].into_iter().for_each(measure),
                    _ => {}
                }
                body.ir.values[length].op = op;
                length
            }
            _ => body.ir.constant(data.width, 0),
        }
    }
}
