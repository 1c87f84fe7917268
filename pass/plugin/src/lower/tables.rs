//! Loads from constant data. The data is read as bytes, whatever its type, since rustc gives it none.

use std::cell::OnceCell;
use std::rc::Rc;

use num_integer::Integer;
use octalias_analysis::interproc::Outcome;
use octalias_analysis::ir::{BinaryOp, Flags, Op, Value, Word};
use octalias_domains::{Lattice, Scalar, TableSummary};
use rustc_hash::FxHashMap;

use super::builder::Lowerer;
use super::{Callee, Summaries};
use crate::llvm::{self, DataLayout, Opcode};
use crate::tuning::TABLE_ENTRIES;

/// The integers of one type at `first`, `first + stride` and so on, in an initialiser.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct View {
    data: llvm::Value,
    entry: llvm::Type,
    first: u64,
    stride: u64,
}

/// The summaries of one module's tables and callees, each made once.
#[derive(Default)]
pub struct Tables {
    views: FxHashMap<View, Option<TableSummary>>,
    pub(super) callees: FxHashMap<llvm::Function, Option<Rc<Callee>>>,
    pub(super) summaries: OnceCell<Summaries>,
    pub(super) outcomes: FxHashMap<llvm::Function, Option<Outcome>>,
}

impl Tables {
    fn summary(&mut self, view: View, layout: DataLayout) -> Option<&TableSummary> {
        self.views.entry(view).or_insert_with(|| Some(TableSummary::new(&view.entries(layout)?))).as_ref()
    }
}

impl View {
    fn entries(self, layout: DataLayout) -> Option<Vec<i128>> {
        let last = layout.alloc_size(self.data.ty())?.checked_sub(layout.store_size(self.entry)?)?;
        let count = Some(last.checked_sub(self.first)? / self.stride + 1).filter(|&count| count <= TABLE_ENTRIES)?;
        let entry = |index| self.data.load_at(layout, self.entry, self.first + index * self.stride)?.as_bits();
        (0..count).map(|index| entry(index).map(i128::from)).collect()
    }
}

/// The objects that a pointer may be in, looking through one merge.
fn objects(pointer: llvm::Value) -> impl Iterator<Item = llvm::Value> {
    let object = pointer.underlying_object();
    let (is_phi, is_select) = (object.has_opcode(Opcode::LLVMPHI), object.has_opcode(Opcode::LLVMSelect));
    let inputs = (is_phi || is_select).then(|| object.operands().skip(is_select.into()));
    let alone = inputs.is_none().then_some(object);
    inputs.into_iter().flatten().map(llvm::Value::underlying_object).filter(move |&it| it != object).chain(alone)
}

impl Lowerer<'_> {
    /// The value of a load of an integer from a constant global.
    pub fn constant_load(&mut self, load: llvm::Value) -> Option<Value> {
        let (ref place, base, in_bounds) = self.place(load.operand(0))?;
        let (entry, width) = (load.ty(), load.ty().int_width()? as u8);
        let Some(data) = base.constant_initialiser().filter(|_| in_bounds || place.indices.is_empty()) else {
            // The offset is not known, or may wrap, but the load finds something in one of the objects.
            let mut values = Scalar::BOTTOM;
            for object in objects(base) {
                let view = View { data: object.constant_initialiser()?, entry, first: 0, stride: 1 };
                values = values.join(&self.tables.summary(view, self.layout)?.values());
            }
            return Some(self.opaque(Word::wrapping(width, values)));
        };
        let stride = place.indices.iter().fold(0, |stride, index| index.1.gcd(&stride));
        if stride == 0 {
            let bits = data.load_at(self.layout, entry, place.offset)?.as_bits()?;
            return Some(self.constant(width, bits));
        }

        let address_width = self.width(place.base);
        let (skipped, first) = self.signed_offset(place).div_mod_floor(&stride.try_into().ok()?);
        let view = View { data, entry, first: first as u64, stride };
        let summary = self.tables.summary(view, self.layout)?;
        let table = *self.used_tables.entry(view).or_insert_with(|| self.out.ir.tables.push(summary.clone()));

        // Each step stays inside the object, so the terms are small in any order, and their sum does not wrap.
        let skipped = (skipped != 0).then(|| self.constant(address_width, skipped as u64));
        let terms = place.indices.iter().map(|&(index, bytes)| self.scale(index, bytes / stride, Flags::NSW));
        let terms: Vec<_> = terms.chain(skipped).collect();
        let index = terms.into_iter().reduce(|sum, term| self.binary(BinaryOp::Add, Flags::NSW, sum, term))?;
        Some(self.pure(width, Op::Lookup(table, index)))
    }
}
