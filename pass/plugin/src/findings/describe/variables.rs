//! Global and local variables: their sizes, and what the globals start with.

use octalias_analysis::ir::Signedness::Unsigned;
use octalias_analysis::ir::Value;
use octalias_analysis::ir::program::{Constant, Content, Event, Global, GlobalData, Image, Origin, Piece};

use super::{Describer, Description, FITS};
use crate::llvm::{self, DataLayout, Opcode, Type};
use crate::tuning::{INITIALISER_DEPTH, INITIALISER_PIECES};

impl Describer<'_> {
    pub(super) fn global_variable(&mut self, variable: llvm::Value) -> Origin {
        let mut pending = Vec::new();
        let origin = Origin::Global(self.module.number(variable, &mut pending));
        while let Some((variable, number)) = pending.pop() {
            let data = global(variable, self.layout, &mut |target| self.module.number(target, &mut pending));
            self.module.builder.program.globals[number] = data;
        }
        origin
    }

    pub(super) fn local_variable(&mut self, alloca: llvm::Value) -> Option<()> {
        let (pointer, ty) = (self.lowered.value(alloca)?, alloca.variable_type()?);
        let (width, each) = (self.width(pointer), self.layout.alloc_size(ty)?);
        let (count, bytes) =
            (self.integer(alloca.operand(0), Unsigned, width)?, self.body.ir.constant(width, each.into()));
        let element = if alloca.operand(0).as_bits() == Some(1) { element_size(ty, self.layout) } else { Some(each) };
        let size = self.product(FITS, count, bytes);
        self.body.origins.insert(pointer, Origin::Object { size, element, fresh: true });
        self.emit(Event::Fill { address: pointer, size: Some(size), content: Content::Undefined });
        Some(())
    }

    /// Notes what is promised of a parameter. Gives its value if it is a variable of its own, being passed as a copy.
    pub(super) fn parameter(&mut self, parameter: llvm::Value) -> Option<Value> {
        let pointer = self.lowered.value(parameter)?;
        if let size @ 1.. = parameter.referenced_bytes() {
            self.body
                .origins
                .insert(pointer, Origin::Record { size, assumed: self.dereferenceable.at(parameter).min(size) });
        }
        let size = self.layout.alloc_size(parameter.variable_type()?)?;
        let size = self.body.ir.constant(self.width(pointer), size.into());
        self.body.origins.insert(pointer, Origin::Object { size, element: None, fresh: true });
        Some(pointer)
    }
}

impl Description {
    /// The number of a global. If it is new, it is added to those that are yet to be described.
    fn number(&mut self, variable: llvm::Value, pending: &mut Vec<(llvm::Value, Global)>) -> Global {
        let known = self.builder.program.globals.len();
        let number = self.builder.global(variable);
        pending.extend((self.builder.program.globals.len() > known).then_some((variable, number)));
        number
    }
}

type Numbering<'a> = &'a mut dyn FnMut(llvm::Value) -> Global;

fn global(variable: llvm::Value, layout: DataLayout, number: Numbering) -> GlobalData {
    let (linkage, ty, initialiser) = (variable.linkage(), variable.variable_type(), variable.initialiser());
    GlobalData {
        size: declared_size(variable, layout),
        element: ty.and_then(|ty| element_size(ty, layout)),
        internal: linkage.local && !linkage.placed && is_used_by_code_alone(variable),
        pointee: allocated_size(variable),
        constant: linkage.constant,
        initial: initialiser.and_then(|initialiser| image(initialiser, layout, number)),
    }
}

/// The one size of all the allocations that are stored in a global, if nothing else but null can get there.
fn allocated_size(variable: llvm::Value) -> Option<u64> {
    let linkage = variable.linkage();
    (linkage.local && !linkage.placed && variable.variable_type()?.is_pointer() && variable.initialiser()?.is_zero())
        .then_some(())?;
    let mut sizes = Vec::new();
    for user in variable.users() {
        (user.is_instruction() && user.accessed()?.0 == variable && user.is_simple_access()).then_some(())?;
        let stored = user.operand(0);
        if user.has_opcode(Opcode::LLVMStore) && !(stored.is_zero() && stored.ty().is_pointer()) {
            let allocation = stored.allocation()?;
            let count = allocation.count().map_or(Some(1), |count| stored.operand(count).as_bits())?;
            sizes.push(stored.operand(allocation.size).as_bits()?.checked_mul(count)?);
        }
    }
    sizes.dedup();
    sizes.pop().filter(|_| sizes.is_empty())
}

/// The size of a variable. A declaration may stand for more than it says if it ends in an array of no or one element,
/// and a weak definition for anything.
pub(super) fn declared_size(variable: llvm::Value, layout: DataLayout) -> Option<u64> {
    let ty = variable.variable_type()?;
    let last = std::iter::successors(Some(ty), |ty| ty.fields()?.last().copied()).last()?;
    let is_open = last.as_array().is_some_and(|(_, count)| count <= 1) || last.int_width() == Some(8);
    let is_in_doubt =
        variable.is_global() && variable.initialiser().is_none() && (is_open || variable.linkage().replaceable);
    layout.alloc_size(ty).filter(|_| !is_in_doubt)
}

/// Of an array, also one that clang has split into a structure because its initialiser ends in zeros. A struct is
/// counted in bytes, unless it has just one field.
fn element_size(ty: Type, layout: DataLayout) -> Option<u64> {
    let only_field = |ty: &Type| ty.fields().filter(|fields| fields.len() == 1)?.pop();
    let ty = std::iter::successors(Some(ty), only_field).last()?;
    let tail = || ty.fields().filter(|_| ty.is_literal_struct())?.last()?.as_array();
    ty.as_array().or_else(tail).map_or(ty.fields().map(|_| 1), |array| layout.alloc_size(array.0))
}

/// Whether no initialiser and no constant but a `getelementptr` has the address of a global.
fn is_used_by_code_alone(variable: llvm::Value) -> bool {
    let mut level = vec![variable];
    for _ in 1..INITIALISER_DEPTH {
        level = level.into_iter().flat_map(llvm::Value::users).filter(|user| !user.is_instruction()).collect();
        if !level.iter().all(|user| user.has_opcode(Opcode::LLVMGetElementPtr)) {
            return false;
        }
    }
    level.is_empty()
}

fn image(initialiser: llvm::Value, layout: DataLayout, number: Numbering) -> Option<Image> {
    let (mut image, mut stack) = (Image::new(), vec![(0, initialiser)]);
    while let Some((offset, constant)) = stack.pop() {
        let ty = constant.ty();
        if constant.is_zero() {
            continue;
        }
        let offsets: Vec<u64> = match (ty.as_array(), ty.fields()) {
            _ if constant.is_undefined() => Vec::new(),
            (Some((_, count)), _) if count > INITIALISER_PIECES as u64 => return None,
            (Some((element, count)), _) => {
                (0..count).map(|i| Some(i * layout.alloc_size(element)?)).collect::<Option<_>>()?
            }
            (_, Some(fields)) => (0..fields.len() as u32).map(|i| layout.field_offset(ty, i)).collect::<Option<_>>()?,
            _ => Vec::new(),
        };
        if let (true, size @ 1..) = (offsets.is_empty(), layout.store_size(ty)?) {
            // The address of a struct may be that of its first member, whose bounds would be lost.
            let is_plain =
                constant.is_global_variable() && constant.variable_type().is_some_and(|ty| ty.fields().is_none());
            let holds = constant
                .as_bits()
                .map(Constant::Bits)
                .or_else(|| is_plain.then(|| Constant::Address(number(constant))));
            image.insert(offset, Piece { size, holds: holds.unwrap_or(Constant::Other) });
        }
        for (index, inner) in (0..).zip(offsets) {
            stack.push((offset + inner, constant.element(index)?));
        }
        (image.len() <= INITIALISER_PIECES).then_some(())?;
    }
    Some(image)
}
