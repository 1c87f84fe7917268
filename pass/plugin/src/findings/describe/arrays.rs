//! Rebuilds each `getelementptr` so that the structs and arrays on its way have pointers of their own.
//!
//! An array at the end of a struct is flexible, as with clang's `-fstrict-flex-arrays=0`, unless something is known to
//! follow it: a later member of an outer struct, the next element of an array, or the end of a variable.

use octalias_analysis::ir::Signedness::Signed;
use octalias_analysis::ir::program::{ArrayKind, Origin};
use octalias_analysis::ir::{self, Flags, Op, Value};

use super::variables::declared_size;
use super::{Describer, Labelled};
use crate::llvm::{self, DataLayout, GepStep, Opcode, Type};
use crate::tuning::{ARRAY_NESTING, INITIALISER_DEPTH};

/// One step of a `getelementptr`, and the type that it leads to.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub index: llvm::Value,
    pub bytes: GepStep,
    pub to: Type,
    is_last_field: bool,
}

pub(super) fn steps(gep: llvm::Value, layout: DataLayout) -> Option<Vec<Step>> {
    let mut to = gep.gep_type()?;
    let step = |(number, (bytes, index)): (usize, (GepStep, llvm::Value))| {
        let mut is_last_field = false;
        if let GepStep::Field(_) = bytes {
            let (fields, field) = (to.fields()?, index.as_bits()? as usize);
            to = *fields.get(field)?;
            // Clang pads an aligned struct with an array of bytes, which cannot be told from a member.
            let is_padding = |later: &Type| later.as_array().is_some_and(|array| array.0.int_width() == Some(8));
            let may_be_padded = to.as_array().is_some_and(|(_, count)| count <= 1);
            is_last_field = fields[field + 1..].iter().all(|later| may_be_padded && is_padding(later));
        } else if number > 0 {
            to = to.as_array()?.0;
        }
        Some(Step { index, bytes, to, is_last_field })
    };
    gep.gep_steps(layout)?.into_iter().zip(gep.operands().skip(1)).enumerate().map(step).collect()
}

/// The type of the variable, member or element that a pointer is written as the address of.
pub(super) fn pointee_type(pointer: llvm::Value, layout: DataLayout) -> Option<Type> {
    let steps =
        || steps(pointer, layout).filter(|steps| matches!(steps.last(), Some(Step { bytes: GepStep::Field(_), .. })));
    pointer.variable_type().or_else(|| Some(steps()?.last()?.to))
}

/// Whether a pointer is written as the address of an element, or of a member of one.
pub(super) fn is_subscripted(pointer: llvm::Value, layout: DataLayout) -> bool {
    let is_subscript = |step: &Step| matches!(step.bytes, GepStep::Index(..)) && !step.index.is_zero();
    let bases = std::iter::successors(Some(pointer), |gep| gep.gep_type().map(|_| gep.operand(0)));
    bases.take(ARRAY_NESTING).filter_map(|gep| steps(gep, layout)).any(|steps| steps.iter().any(is_subscript))
}

/// The steps that lead to where `count` steps of a pointer do, last first, and the pointer that they start from.
fn path(mut pointer: llvm::Value, mut count: usize, layout: DataLayout) -> (Vec<Step>, llvm::Value) {
    let mut path = Vec::new();
    for _ in 0..ARRAY_NESTING {
        let Some(steps) = steps(pointer, layout).filter(|steps| !steps.is_empty()) else { break };
        let skipped = usize::from(steps.len() > 1 && steps[0].index.is_zero());
        path.extend(steps.iter().take(count).skip(skipped).rev());
        if skipped == 0 {
            break;
        }
        (pointer, count) = (pointer.operand(0), usize::MAX);
    }
    (path, pointer)
}

/// What kind of bound an array is that `count` steps of a pointer lead to, if it is one.
fn array_kind(pointer: llvm::Value, count: usize, array: Type, layout: DataLayout) -> Option<ArrayKind> {
    let (path, start) = path(pointer, count, layout);
    let (length, variable) = (array.as_array()?.1, start.variable_type());
    if start.is_global_variable() && start.linkage().replaceable {
        return None;
    }
    let Some(outer) = path.first().map(|step| step.to).or(variable) else {
        // It may be a member of a union, and the last thing in its allocation.
        return (length > 1).then_some(ArrayKind::Loose { whole: None });
    };
    if path.is_empty() && layout.alloc_size(outer) == layout.alloc_size(array) {
        return None;
    }
    let is_member = path.first().is_some_and(|step| matches!(step.bytes, GepStep::Field(_)));
    let is_followed = |step: &Step| match step.bytes {
        GepStep::Field(_) => !step.is_last_field,
        GepStep::Index(..) => !step.index.is_constant() || start.variable_type().is_some(),
    };
    let is_declared = variable.is_some_and(|ty| ty.fields().is_some()) && declared_size(start, layout).is_some();
    let first_members = || std::iter::successors(Some(outer), |ty| ty.fields()?.first().copied());
    match outer {
        _ if is_member && (!is_declared || length == 0) && !path.iter().any(is_followed) => {
            (outer == array).then_some(ArrayKind::Flexible)
        }
        _ if length == 0 => None,
        _ if outer == array && !is_member => Some(ArrayKind::Row),
        _ if first_members().any(|ty| ty == array) => Some(ArrayKind::Member),
        _ => (length > 1).then_some(ArrayKind::Row),
    }
}

/// The size of the outermost array that a row is part of.
fn matrix_size(pointer: llvm::Value, count: usize, layout: DataLayout) -> Option<u64> {
    let (path, start) = path(pointer, count, layout);
    let member = path.iter().find(|step| matches!(step.bytes, GepStep::Field(_))).map(|step| step.to);
    layout.alloc_size(member.or(start.variable_type())?)
}

impl Describer<'_> {
    /// Describes a global, or a constant address in one.
    ///
    /// Clang folds away the decay of a constant array, and each step to a first member. So the value that lowering gave
    /// the constant becomes a pointer into the array that it starts with, and the whole gets a new one.
    pub(super) fn constant_pointer(&mut self, constant: llvm::Value, depth: usize) {
        let is_address = constant.is_global_variable() || constant.has_opcode(Opcode::LLVMGetElementPtr);
        let is_new =
            is_address && constant.is_constant() && depth < INITIALISER_DEPTH && !self.whole.contains_key(&constant);
        let Some(value) = self.lowered.value(constant).filter(|_| is_new) else { return };
        if !constant.is_global_variable() {
            self.constant_pointer(constant.operand(0), depth + 1);
        }
        self.block = ir::Function::ENTRY;
        self.label(constant);
        if !constant.is_global_variable() && self.steps(constant).is_none() {
            self.leak(constant.operand(0));
        }
        let whole = self.body.ir.values.push(self.body.ir.values[value].clone());
        self.body.labels[whole] = self.body.labels[value];
        self.whole.insert(constant, whole);
        if constant.is_global_variable() {
            let origin = self.global_variable(constant);
            self.body.origins.insert(whole, origin);
        }
        let decayed = self.decay(constant, whole).unwrap_or(whole);
        self.body.ir.values[value].op = self.copy_of(decayed);
    }

    fn decay(&mut self, constant: llvm::Value, whole: Value) -> Option<Value> {
        let ty = constant.variable_type().or_else(|| Some(steps(constant, self.layout)?.last()?.to))?;
        let first_member = |ty: &Type| ty.fields().filter(|_| !ty.is_literal_struct())?.first().copied();
        let array = std::iter::successors(Some(ty), first_member).last()?;
        let kind = array_kind(constant, usize::MAX, array, self.layout)?;
        let kind = if array == ty && matches!(kind, ArrayKind::Member | ArrayKind::Flexible) {
            kind
        } else {
            ArrayKind::Loose { whole: self.layout.alloc_size(ty) }
        };
        self.array(whole, array, kind, constant, None)
    }

    pub(super) fn steps(&mut self, gep: llvm::Value) -> Option<()> {
        let (value, base) = (self.lowered.value(gep)?, gep.operand(0));
        let Op::Offset(Flags { signed, .. }, ..) = self.body.ir.values[value].op else { return None };
        // `nuw` would say that an unsigned index is not negative, which is part of what is to be shown.
        let (flags, width) = (Flags { signed, ..Flags::NONE }, self.width(value));
        let Some(steps) = steps(gep, self.layout) else {
            self.body.ir.values[value].op = Op::Opaque(ir::Word::top(width));
            return None;
        };
        let whole = self.whole.get(&base).copied().filter(|_| steps.len() > 1);
        let mut pointer = whole.or_else(|| self.lowered.value(base))?;
        pointer = self.subscripted_row(gep, pointer).unwrap_or(pointer);
        pointer = self.first_row(gep, pointer).or_else(|| self.first_row_of_global(gep, pointer)).unwrap_or(pointer);
        for (number, step) in steps.iter().enumerate() {
            let from = steps[number.saturating_sub(1)].to;
            let bytes = match step.bytes {
                GepStep::Field(offset) => {
                    if number == 1 && base.variable_type().is_none() {
                        let size = self.layout.alloc_size(from)?;
                        let assumed = self.dereferenceable.at(base).min(size);
                        pointer = self.mark(pointer, Origin::Record { size, assumed });
                    }
                    self.body.ir.constant(width, offset.into())
                }
                GepStep::Index(index, stride) => {
                    if number > 0 {
                        pointer = self.subscripted(pointer, gep, number, from, index).unwrap_or(pointer);
                    }
                    let (index, stride) =
                        (self.integer(index, Signed, width)?, self.body.ir.constant(width, stride.into()));
                    self.product(flags, index, stride)
                }
            };
            pointer = self.body.ir.define(self.block, width, Op::Offset(flags, pointer, bytes));
        }
        pointer = self.provisional_row(gep, pointer).unwrap_or(pointer);
        self.body.ir.values[value].op = self.copy_of(pointer);
        Some(())
    }

    /// Marks the base of `*(*m + j)` where `m` is a global matrix, whose decays clang has folded away.
    fn first_row_of_global(&mut self, gep: llvm::Value, start: Value) -> Option<Value> {
        let matrix = Some(gep.operand(0)).filter(|base| base.is_global_variable() && gep.operand_count() == 2)?;
        let (whole, element) = (matrix.variable_type()?, gep.gep_type()?);
        let mut rows = std::iter::successors(Some(whole), |ty| Some(ty.as_array()?.0)).skip(1);
        let row = rows.find(|row| row.as_array().is_some_and(|array| array.0 == element))?;
        self.array(start, row, ArrayKind::Loose { whole: self.layout.alloc_size(whole) }, matrix, None)
    }

    /// A pointer to the array that the step with this number indexes.
    fn subscripted(
        &mut self,
        pointer: Value,
        gep: llvm::Value,
        number: usize,
        array: Type,
        index: llvm::Value,
    ) -> Option<Value> {
        let names_element =
            index.as_bits().is_some_and(|index| array.as_array().is_some_and(|(_, count)| index < count));
        let kind = match array_kind(gep, number, array, self.layout)? {
            ArrayKind::Row if names_element => ArrayKind::Loose { whole: matrix_size(gep, number, self.layout) },
            kind => kind,
        };
        self.array(pointer, array, kind, gep, Some(number))
    }

    fn array(
        &mut self,
        start: Value,
        array: Type,
        kind: ArrayKind,
        pointer: llvm::Value,
        steps: Option<usize>,
    ) -> Option<Value> {
        let (size, element) = (self.layout.alloc_size(array)?, self.layout.alloc_size(array.as_array()?.0)?);
        let marked = self.mark(start, Origin::Array { size, element, kind });
        self.body.labels[marked] = Some(self.module.labels.push(Labelled::Array { pointer, steps, size }));
        Some(marked)
    }

    pub(super) fn mark(&mut self, pointer: Value, origin: Origin) -> Value {
        let op = self.copy_of(pointer);
        let marked = self.body.ir.define(self.block, self.width(pointer), op);
        self.body.origins.insert(marked, origin);
        marked
    }

    fn copy_of(&mut self, pointer: Value) -> Op {
        Op::Offset(Flags::NSW, pointer, self.body.ir.constant(self.width(pointer), 0))
    }
}
