//! The rows of variable-length matrices, which have no type in the IR.
//!
//! Clang writes `m[i]` as a `getelementptr` by `mul nsw i, length`. So does `a + i * k` with two `long`s, and a row is
//! therefore firm only if its length is one that clang has computed for a type.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::program::{Origin, RowKind};
use octalias_analysis::ir::{BinaryOp, Flags, Op, Value, Word};
use octalias_domains::Interval;

use super::{Describer, Labelled};
use crate::llvm::{self, Opcode};
use crate::tuning::MATRIX_DIMENSIONS;

/// A `getelementptr` that may lead to a row.
#[derive(Clone, Copy)]
struct Row {
    start: llvm::Value,
    /// The number of the row times its length.
    product: llvm::Value,
    length: llvm::Value,
}

impl Row {
    fn at(start: llvm::Value) -> Option<Self> {
        let product = sole_index(start).filter(|x| x.has_opcode(Opcode::LLVMMul) && x.flags().signed)?;
        Some(Self { start, product, length: product.operand(1) }).filter(|row| !row.length.is_constant())
    }

    /// Whether the length is that of a type: it sizes the variable, or is in a form that no expression compiles to.
    fn is_certain(self) -> bool {
        let (length, object) = (self.length, self.start.underlying_object());
        let counts = Some(object).filter(|x| x.has_opcode(Opcode::LLVMAlloca)).map(|x| factors(x.operand(0)));
        let sizes_variable = counts.is_some_and(|counts| counts.len() > 1 && counts.last() == Some(&length));
        // An expression widens its operand on the spot, and a variable that keeps the result has a name.
        let is_widened_for_type = || {
            length.has_opcode(Opcode::LLVMZExt)
                && length.next() != Some(self.product)
                && object.source_variable().is_some()
                && length.source_variable().is_none_or(|variable| variable.0.starts_with("__vla_expr"))
        };
        (sizes_variable || is_size_product(length) || is_widened_for_type())
            && !self.start.block().function().is_optimised()
    }
}

fn sole_index(gep: llvm::Value) -> Option<llvm::Value> {
    (gep.is_instruction() && gep.has_opcode(Opcode::LLVMGetElementPtr) && gep.operand_count() == 2)
        .then(|| gep.operand(1))
}

fn is_size_product(value: llvm::Value) -> bool {
    value.has_opcode(Opcode::LLVMMul) && value.flags().unsigned && !value.flags().signed
}

/// The dimensions that a count of elements is the product of, from the outermost.
fn factors(mut count: llvm::Value) -> Vec<llvm::Value> {
    let mut factors = Vec::new();
    while is_size_product(count) && factors.len() < MATRIX_DIMENSIONS {
        factors.insert(0, count.operand(1));
        count = count.operand(0);
    }
    factors.insert(0, count);
    factors
}

/// The factors as the source has them, since each type widens its own.
fn dimensions(count: llvm::Value) -> Vec<llvm::Value> {
    factors(count).into_iter().map(|x| if x.has_opcode(Opcode::LLVMZExt) { x.operand(0) } else { x }).collect()
}

/// Whether a pointer serves only to get at the element that it points to.
fn is_only_dereferenced(pointer: llvm::Value) -> bool {
    let is_member = |user: llvm::Value| user.has_opcode(Opcode::LLVMGetElementPtr) && sole_index(user).is_none();
    pointer.users().all(|user| user.accessed().is_some_and(|access| access.0 == pointer) || is_member(user))
}

impl Describer<'_> {
    /// Marks the result of a `getelementptr` if it may be a row.
    pub(super) fn provisional_row(&mut self, gep: llvm::Value, result: Value) -> Option<Value> {
        let row = Row::at(gep).filter(|_| !is_only_dereferenced(gep))?;
        // `memset(m[0], 0, sizeof m)` is meant for the whole.
        let is_whole = row.product.operand(0).is_zero() && gep.users().all(|user| user.intrinsic().is_some());
        self.row(Some(row).filter(|_| !is_whole)?, result, RowKind::Provisional)
    }

    /// Marks the base of a `getelementptr` that moves along a row, and not from one row to another.
    pub(super) fn subscripted_row(&mut self, gep: llvm::Value, base: Value) -> Option<Value> {
        let (index, row) = (sole_index(gep)?, Row::at(gep.operand(0))?);
        let next = Row::at(gep);
        let is_inner = |next: Row| dimensions(row.length)[1..].ends_with(&dimensions(next.length));
        let is_along = next.map_or(index != row.length || is_only_dereferenced(gep), is_inner);
        let index = is_along.then(|| next.map_or(index, |next| next.product.operand(0)))?;
        // A row that is kept in a variable, or the address of a fixed element, may start a walk over the whole.
        let is_direct = row.start.users().count() == 1
            && row.start.source_variable().is_none()
            && row.start.block() == gep.block()
            && (!index.is_constant() || is_only_dereferenced(gep));
        self.row(row, base, if is_direct && row.is_certain() { RowKind::Firm } else { RowKind::Loose })
    }

    /// Marks the base of a `getelementptr` as a row where no instruction has picked one: `(*m)[j]` is compiled like
    /// `((int *)m)[j]`, and `(*t[i])[j]` like `((int *)t[i])[j]`.
    pub(super) fn first_row(&mut self, gep: llvm::Value, start: Value) -> Option<Value> {
        let base = sole_index(gep).map(|_| gep.operand(0))?;
        let picked = Row::at(base).map(|row| factors(row.length));
        let rank = match base.row_rank() {
            0 => picked.as_ref().filter(|factors| factors.len() > 1)?.len(),
            rank => rank,
        };
        // How many dimensions lie under the subscript. With all of them, it goes from one row to another.
        let inner = Row::at(gep).map_or(gep.row_rank(), |row| factors(row.length).len());
        let is_marked = picked.as_ref().is_some_and(|factors| factors.len() == inner + 1);
        if inner >= rank || is_marked {
            return None;
        }

        let (width, element) = (self.width(start), self.layout.alloc_size(gep.gep_type()?)?);
        let most = Signed.range(width).hi()?;
        let size = match self.row_factors(base, gep, rank) {
            Some(all) => {
                let mut size = self.body.ir.constant(width, element.into());
                for &factor in &all[all.len() - inner - 1..] {
                    let factor = self.integer(factor, Unsigned, width)?;
                    size = self.product(Flags::NSW, factor, size);
                }
                size
            }
            None => self.opaque(Word::wrapping(width, Interval::new(element.into(), most).into())),
        };
        let marked = self.mark(start, Origin::Row { size, element, kind: RowKind::Loose });
        self.body.labels[marked] = Some(self.module.labels.push(Labelled::FirstRow(base)));
        Some(marked)
    }

    /// At least `rank` dimensions of the matrix that `base` points into, as they are known at `gep`. Debug information
    /// does not have them, so they come from the variable, or from a subscript that leads to the pointer or from it.
    fn row_factors(&self, base: llvm::Value, gep: llvm::Value, rank: usize) -> Option<Vec<llvm::Value>> {
        let declared = base.has_opcode(Opcode::LLVMAlloca).then(|| base.operand(0));
        let rows = base.users().filter(|user| user.operand(0) == base).chain([base]).filter_map(Row::at);
        let dominators = self.host.dominators(gep.block().function());
        let is_available = |factor: &llvm::Value| match factor.is_instruction() {
            true if factor.block() == gep.block() => self.lowered.block_of(*factor) <= self.block,
            true => dominators.dominates(factor.block(), gep.block()),
            false => true,
        };
        let lengths = declared.into_iter().chain(rows.filter(|row| row.is_certain()).map(|row| row.length));
        lengths.map(factors).find(|factors| factors.len() >= rank && factors.iter().all(is_available))
    }

    fn row(&mut self, row: Row, start: Value, kind: RowKind) -> Option<Value> {
        let (width, element) = (self.width(start), self.layout.alloc_size(row.start.gep_type()?)?);
        let mut length = self.integer(row.length, Unsigned, width)?;
        if !row.is_certain() {
            // Nothing says that so many elements fit in the address space.
            let most = self.body.ir.constant(width, Signed.range(width).hi()?.checked_div(element.into())?);
            length = self.body.ir.define(self.block, width, Op::Binary(BinaryOp::UMin, Flags::NONE, length, most));
        }
        let bytes = self.body.ir.constant(width, element.into());
        let size = self.product(Flags::NSW, length, bytes);
        let marked = self.mark(start, Origin::Row { size, element, kind });
        self.body.labels[marked] = Some(self.module.labels.push(Labelled::Row(row.start)));
        Some(marked)
    }
}
