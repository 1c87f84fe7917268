//! Follows a condition back, across calls, to the fields of locals, and finds the calls that write those.
//!
//! It only chooses what is worth inlining. Of all this, a proof relies on [`all_calls`] and [`can_inline`] alone.

use rustc_hash::FxHashMap;

use crate::llvm::{Block, DataLayout, Function, Opcode, Value};
use crate::transform::is_exempt;
use crate::tuning::{CALLER_CALLS, CONDITION_SLICE, FAMILY_DEPTH, FAMILY_POINTERS};

/// What is at so many bytes from a pointer.
pub type Field = (Value, i64);

/// Where a condition comes from.
pub struct Slice {
    /// The fields of locals that it is loaded from.
    pub fields: Vec<Field>,
    /// The functions whose parameters lead there.
    pub entered: Vec<Function>,
    /// The calls that allocate such a local, and return it.
    pub constructors: Vec<Value>,
    layout: DataLayout,
    /// Whether each value leads to a local, or with an offset each field.
    seen: FxHashMap<(Value, Option<i64>), bool>,
}

impl Slice {
    pub fn new(condition: Value, layout: DataLayout) -> Self {
        let (fields, entered, constructors, seen) = Default::default();
        let mut slice = Self { fields, entered, constructors, layout, seen };
        slice.follow(condition, None);
        slice
    }

    /// Follows a value back, or the field at an offset from it. Says whether it leads to a local.
    fn follow(&mut self, value: Value, offset: Option<i64>) -> bool {
        if let Some(&known) = self.seen.get(&(value, offset)) {
            return known;
        }
        if value.is_constant() || self.seen.len() >= CONDITION_SLICE {
            return false;
        }
        self.seen.insert((value, offset), false);
        let found = match (offset, value.as_parameter()) {
            (_, Some((function, index))) => {
                let arguments = all_calls(function).into_iter().flatten().map(|call| call.operand(index));
                let found = arguments.fold(false, |found, argument| self.follow(argument, offset) | found);
                self.entered.extend(found.then_some(function));
                found
            }
            (Some(offset), _) if let Some(step) = value.gep_offset(self.layout) => {
                self.follow(value.operand(0), Some(offset.wrapping_add(step)))
            }
            (Some(offset), _) if let Some(result) = only_result(value) => {
                let found = self.follow(result, Some(offset));
                self.fields.extend(found.then_some((value, offset)));
                self.constructors.extend(found.then_some(value));
                found
            }
            (Some(offset), _) => {
                let is_local = value.has_opcode(Opcode::LLVMAlloca) || value.allocation().is_some_and(|it| it.fresh);
                self.fields.extend(is_local.then_some((value, offset)));
                is_local
            }
            _ if value.has_opcode(Opcode::LLVMLoad) => self.follow(value.operand(0), Some(0)),
            _ if value.is_call() && value.intrinsic().is_none() => false,
            _ if !value.is_instruction() => false,
            _ => value.operands().fold(false, |found, operand| self.follow(operand, None) | found),
        };
        self.seen.insert((value, offset), found);
        found
    }
}

/// The calls that store to each field, or hand it on to one that does.
pub struct Writers {
    layout: DataLayout,
    known: FxHashMap<Field, Vec<Value>>,
}

impl Writers {
    pub fn new(layout: DataLayout) -> Self {
        Self { layout, known: FxHashMap::default() }
    }

    pub fn of(&mut self, field: Field) -> &[Value] {
        self.known.entry(field).or_insert_with(|| {
            let mut search = Search { layout: self.layout, calls: Vec::new(), pointers: FAMILY_POINTERS };
            search.is_written(field, 0);
            search.calls
        })
    }
}

struct Search {
    layout: DataLayout,
    calls: Vec<Value>,
    /// How many more may be followed.
    pointers: usize,
}

impl Search {
    fn is_written(&mut self, (pointer, offset): Field, depth: usize) -> bool {
        let Some(left) = self.pointers.checked_sub(1).filter(|_| depth <= FAMILY_DEPTH) else { return false };
        self.pointers = left;
        pointer.users().fold(false, |is_written, user| {
            is_written
                | match user.exact_callee() {
                    _ if user.has_opcode(Opcode::LLVMStore) => offset == 0 && user.operand(1) == pointer,
                    _ if let Some(step) = user.gep_offset(self.layout) => {
                        step <= offset && self.is_written((user, offset.wrapping_sub(step)), depth)
                    }
                    Some(callee) if can_inline(user) => {
                        let is_given = |index| user.operand(index) == pointer && user.argument_effects(index).written;
                        let given = (0..).zip(callee.parameters()).filter(|it| is_given(it.0));
                        let writes = given.fold(false, |any, it| self.is_written((it.1, offset), depth + 1) | any);
                        self.calls.extend(writes.then_some(user));
                        writes
                    }
                    _ => {
                        matches!(user.intrinsic(), Some("memcpy" | "memmove" | "memset")) && user.operand(0) == pointer
                    }
                }
        })
    }
}

/// What the callee of a call returns, if it can be inlined and does so in one place.
fn only_result(call: Value) -> Option<Value> {
    let ends = call.exact_callee().filter(|_| can_inline(call))?.blocks().map(Block::terminator);
    let mut returns = ends.filter(|end| end.has_opcode(Opcode::LLVMRet));
    returns.next().filter(|_| returns.next().is_none())?.operands().next()
}

/// The calls of a function, if they are few, are all in sight and can all be inlined.
pub fn all_calls(function: Function) -> Option<Vec<Value>> {
    let calls: Vec<Value> = function.as_value().users().take(CALLER_CALLS + 1).collect();
    let is_call = |&call: &Value| call.exact_callee() == Some(function) && can_inline(call);
    (calls.len() <= CALLER_CALLS && function.is_only_called() && calls.iter().all(is_call)).then_some(calls)
}

/// Whether a copy of the callee does all that a call does. One that is called from many places is not worth it.
fn can_inline(call: Value) -> bool {
    let is_fit = |callee: Function| {
        let is_common = callee.as_value().users().nth(CALLER_CALLS).is_some();
        callee.has_exact_body() && !is_common && callee.parameters().count() == call.arguments().count()
    };
    matches!(call.opcode(), Some(Opcode::LLVMCall | Opcode::LLVMInvoke))
        && call.exact_callee().is_some_and(is_fit)
        && !call.call_effects().returns_twice
        && !is_exempt(call.block().function())
}
