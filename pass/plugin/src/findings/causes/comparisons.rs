//! Which values a function tests, and which values end its counting loops.

use rustc_hash::FxHashSet;

use crate::findings::names::Names;
use crate::llvm::{Function, Host, IntPredicate, Opcode, Value};
use crate::tuning::TESTED_DEPTH;

#[derive(Default)]
pub(super) struct Comparisons {
    /// The values that a comparison may limit. One with a counter limits the counter instead.
    values: FxHashSet<Value>,
    /// The spellings of the places that those are loaded from.
    places: FxHashSet<(Function, String)>,
    /// Each counter, and a value that decides how far it gets.
    pub limits: Vec<(Value, Value)>,
}

impl Comparisons {
    pub fn read(&mut self, host: Host, function: Function, names: &Names) {
        let loops = host.loops(function);
        let is_counter = |value: &Value| {
            value.has_opcode(Opcode::LLVMPHI)
                && loops.headed_by(value.block()).is_some()
                && value.users().any(|user| is_offset(user) && user.operand(0) == *value)
        };
        let mut compared = FxHashSet::default();
        for comparison in function.instructions().filter(|instruction| instruction.predicate().is_some()) {
            for (side, other) in [(0, 1), (1, 0)].map(|(a, b)| (comparison.operand(a), comparison.operand(b))) {
                let counter = sources(side).find(is_counter);
                compared.extend(counter);
                match counter {
                    Some(counter) if !other.is_constant() => self.limits.push((counter, other)),
                    _ if !can_limit(comparison, other) || sources(other).any(|value| is_counter(&value)) => {}
                    _ => sources(side).for_each(|value| self.note(value, names)),
                }
            }
        }
        // A counter that is never compared goes on for as long as its loop does.
        for counter in function.instructions().filter(|value| is_counter(value) && !compared.contains(value)) {
            let Some(of) = loops.headed_by(counter.block()) else { continue };
            let exiting = of.blocks().into_iter().filter(|block| block.successors().any(|next| !of.contains(next)));
            self.limits.extend(exiting.filter_map(|block| Some((counter, block.terminator().condition()?))));
        }
    }

    fn note(&mut self, value: Value, names: &Names) {
        self.values.insert(value);
        if let Some(place) = value.has_opcode(Opcode::LLVMLoad).then(|| names.accessed_place(value)).flatten() {
            self.places.insert((value.block().function(), place));
        }
    }

    /// Whether a value is tested. For a load or a store, any test of its place in the same function counts.
    pub fn has(&self, value: Value, names: &Names) -> bool {
        let place = || value.is_instruction().then(|| value.accessed()).flatten().and(names.accessed_place(value));
        self.values.contains(&value) || place().is_some_and(|it| self.places.contains(&(value.block().function(), it)))
    }
}

/// Whether a comparison with `other` may set an upper limit. An equality does not, nor does a test of the sign.
fn can_limit(comparison: Value, other: Value) -> bool {
    !matches!(comparison.predicate(), Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE))
        && !matches!(other.as_signed(), Some(-1..=1))
}

fn is_offset(value: Value) -> bool {
    matches!(value.opcode(), Some(Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMGetElementPtr))
        && value.operands().skip(1).all(Value::is_constant)
}

/// A value, and those that it is a conversion or a constant offset of.
fn sources(value: Value) -> impl Iterator<Item = Value> {
    let is_conversion =
        |value: Value| matches!(value.opcode(), Some(Opcode::LLVMSExt | Opcode::LLVMZExt | Opcode::LLVMTrunc));
    let source = move |&value: &Value| (is_conversion(value) || is_offset(value)).then(|| value.operand(0));
    std::iter::successors(Some(value), source).take(1 + TESTED_DEPTH as usize)
}
