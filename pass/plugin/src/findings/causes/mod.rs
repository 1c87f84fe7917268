//! What a possible overrun hangs on, and whether that comes from input. No verdict rests on either.

mod comparisons;
mod inputs;
mod taint;

use std::cell::OnceCell;

use octalias_findings::{Cause, CauseKind, Input, Location};
use rustc_hash::FxHashSet;

use self::taint::Taints;
use super::names::{Names, location, place};
use crate::llvm::{Function, Host, Opcode, Type, Value};
use crate::tuning::{ARRAY_NESTING, CAUSE_VALUES};

pub struct Causes<'a> {
    host: Host,
    functions: &'a [Function],
    names: Names,
    /// Worked out for the first warning.
    taints: OnceCell<Taints>,
}

impl<'a> Causes<'a> {
    /// `functions` are all that their module defines, and there is at least one.
    pub fn new(host: Host, functions: &'a [Function]) -> Self {
        Self { host, functions, names: Names::new(functions[0]), taints: OnceCell::new() }
    }

    /// Explains an access through `pointer`, for which a fact about `values` is missing.
    pub fn of(&self, access: Value, pointer: Value, mut values: Vec<Value>) -> (Option<Cause>, Option<Input>) {
        let taints = self.taints.get_or_init(|| Taints::new(self.host, self.functions));
        values.retain(|value| !value.is_constant() || value.is_global_variable());
        if values.is_empty() && access.is_call() {
            // Its length has no name, as that of `gets` or `sprintf`.
            values.extend(access.arguments().filter(|&argument| argument != pointer && !argument.is_constant()));
            values.push(access);
        }
        if values.is_empty() {
            values.push(pointer);
        }
        let taint = |value: Value| taints.of(value).or_else(|| taints.of_target(value).filter(|_| value != pointer));
        values.sort_by_key(|&value| (taint(value).is_none(), taint(value).map(|taint| taint.urgency())));
        let input = taint(values[0]).and_then(|taint| {
            let (location, name) = self.source(taint.source)?;
            Some(Input { location, kind: taint.kind, name, checked: taint.checked })
        });
        (values.iter().chain([&pointer]).find_map(|&value| self.root(value)), input)
    }

    /// The nearest load, parameter or call that a value is computed from, or else the earliest variable.
    fn root(&self, start: Value) -> Option<Cause> {
        let mut values = vec![start];
        for next in 0..CAUSE_VALUES {
            let Some(&value) = values.get(next) else { break };
            if let Some(cause) = self.leaf(value) {
                return Some(cause);
            }
            let skipped = usize::from(value.has_opcode(Opcode::LLVMSelect));
            let is_computed = |operand: &Value| operand.is_instruction() || operand.is_parameter();
            let operands: Vec<_> = match value.opcode() {
                None | Some(Opcode::LLVMLoad | Opcode::LLVMAlloca) => Vec::new(),
                // The indices of a pointer say more than its base, unless that moves.
                Some(Opcode::LLVMGetElementPtr) => {
                    let moves = |base: &Value| base.has_opcode(Opcode::LLVMPHI) || base.gep_type().is_some();
                    value.operands().skip(1).chain(value.operands().take(1).filter(moves)).collect()
                }
                Some(_) => value.operands().skip(skipped).collect(),
            };
            for operand in operands.into_iter().filter(is_computed) {
                if !values.contains(&operand) {
                    values.push(operand);
                }
            }
        }
        let function = start.is_instruction().then(|| start.block().function())?;
        let values = FxHashSet::from_iter(values);
        let mut earliest_first = function.instructions().filter(|instruction| values.contains(instruction));
        let name = earliest_first.find_map(Value::source_variable)?.0;
        let id = format!("{}.{name}", function.name());
        Some(Cause { location: declaration(function), kind: CauseKind::Variable, name, id })
    }

    fn leaf(&self, value: Value) -> Option<Cause> {
        let (location, name) = self.source(value)?;
        let (kind, id) = match value.opcode() {
            Some(Opcode::LLVMLoad) => self.place(value.operand(0), value.block().function()),
            Some(_) => (CauseKind::Result, format!("{}.{name}()", value.block().function().name())),
            None => (CauseKind::Parameter, format!("{}.{name}", self.owner(value)?.name())),
        };
        Some(Cause { location, kind, name, id })
    }

    /// The place and the name of a load, a parameter or a call.
    fn source(&self, value: Value) -> Option<(Location, String)> {
        if value.is_parameter() {
            return Some((declaration(self.owner(value)?), self.names.of(value)?));
        }
        let name = match value.opcode()? {
            Opcode::LLVMLoad => self.names.accessed_place(value).or_else(|| self.names.of(value))?,
            _ if value.is_call() && value.intrinsic().is_none() => inputs::callee_name(value)?,
            _ => return None,
        };
        Some((location(value), name))
    }

    fn owner(&self, parameter: Value) -> Option<Function> {
        let declaring = || self.functions.iter().copied().find(|it| it.parameters().any(|other| other == parameter));
        parameter.users().next().map(|user| user.block().function()).or_else(declaring)
    }

    /// What identifies the memory at an address. All elements of an array are one, and a field is one in all structs.
    fn place(&self, mut address: Value, function: Function) -> (CauseKind, String) {
        let mut targets = String::new();
        for _ in 0..ARRAY_NESTING {
            if let Some((record, field)) = field_at(address) {
                return (CauseKind::Field, format!("{}#{field}{targets}", record.struct_name().unwrap_or_default()));
            }
            match address.opcode() {
                Some(Opcode::LLVMGetElementPtr) => {}
                Some(Opcode::LLVMLoad) => targets.push('*'),
                _ => break,
            }
            address = address.operand(0);
        }
        let scope = if address.is_global() { String::new() } else { function.name() + "." };
        (CauseKind::Memory, format!("{scope}{}{targets}", self.names.object(address).unwrap_or_default()))
    }
}

fn declaration(function: Function) -> Location {
    place(function.declaration().map(|declaration| declaration.1))
}

/// The innermost field that a `getelementptr` steps into: the type of its struct, and its number.
fn field_at(pointer: Value) -> Option<(Type, u32)> {
    let (mut ty, mut innermost) = (pointer.gep_type()?, None);
    for index in pointer.operands().skip(2) {
        ty = match ty.fields() {
            Some(fields) => {
                let field = index.as_bits()? as u32;
                innermost = Some((ty, field));
                *fields.get(field as usize)?
            }
            None => ty.as_array()?.0,
        };
    }
    innermost
}
