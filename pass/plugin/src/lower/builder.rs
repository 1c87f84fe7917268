//! The state of lowering, and the making of values. Equal pure operations share a value where one dominates the other.

use octalias_analysis::ir::program::Label;
use octalias_analysis::ir::{self, BinaryOp, Block, Cast, Flags, Op, Predicate, Signedness, Table, Value, Word};
use octalias_domains::{Interval, Lattice};
use rustc_hash::FxHashMap;

use super::tables::View;
use super::{Lowered, Purpose, Tables};
use crate::llvm::{self, DataLayout, Dominators, Host};
use crate::tuning::CONSTANT_DEPTH;

pub struct Lowerer<'a> {
    pub out: Lowered,
    pub host: Host,
    pub function: llvm::Function,
    pub layout: DataLayout,
    pub purpose: Purpose,
    /// Where new values go.
    pub block: Block,
    /// The loads of each pointer that alias analysis can tell apart.
    pub probes: FxHashMap<llvm::Value, Vec<Label>>,
    pub tables: &'a mut Tables,
    pub used_tables: FxHashMap<View, Table>,
    address_width: Option<u8>,
    dominators: Dominators,
    shared: FxHashMap<(Op, u8), Value>,
    constant_depth: u32,
}

/// The first and last of the values outside which a value is poison. They may wrap.
pub type Promise = Option<(u64, u64)>;

pub fn promise(value: llvm::Value, width: u8) -> Promise {
    if value.ty().is_pointer() { value.promised_nonnull().then_some((1, mask(width))) } else { value.promised_range() }
}

pub fn promised_word(promise: Promise, width: u8) -> Word {
    let Some((first, last)) = promise else { return Word::top(width) };
    let span = last.wrapping_sub(first) & mask(width);
    Word::wrapping(width, Interval::new(first.into(), i128::from(first) + i128::from(span)).into())
}

pub fn mask(width: u8) -> u64 {
    u64::MAX >> (64 - width)
}

fn narrow(width: u32) -> Option<u8> {
    (width <= 64).then_some(width as u8)
}

impl<'a> Lowerer<'a> {
    pub fn new(host: Host, function: llvm::Function, tables: &'a mut Tables, purpose: Purpose) -> Self {
        let layout = function.module().layout();
        Self {
            out: Lowered::default(),
            host,
            function,
            layout,
            purpose,
            block: ir::Function::ENTRY,
            probes: FxHashMap::default(),
            tables,
            used_tables: FxHashMap::default(),
            address_width: layout.address_width().and_then(narrow),
            dominators: host.dominators(function),
            shared: FxHashMap::default(),
            constant_depth: 0,
        }
    }

    /// The number of bits of a type, if it is modelled.
    pub fn width_of(&self, ty: llvm::Type) -> Option<u8> {
        match ty.int_width() {
            Some(width) => narrow(width),
            None => self.address_width.filter(|_| ty.address_space() == Some(0)),
        }
    }

    pub fn width(&self, value: Value) -> u8 {
        self.out.ir.values[value].width
    }

    pub fn record(&mut self, source: llvm::Value, value: Value) {
        self.out.values.insert(source, value);
        self.out.sources[value].get_or_insert(source);
    }

    /// The value of an operand, if its type is modelled.
    pub fn operand(&mut self, source: llvm::Value) -> Option<Value> {
        if let Some(value) = self.out.value(source) {
            return Some(value);
        }
        let width = self.width_of(source.ty())?;
        if source.is_undefined() || !source.is_constant() {
            // Each use of `undef` may see other bits.
            return Some(self.opaque(Word::top(width)));
        }
        let block = std::mem::replace(&mut self.block, ir::Function::ENTRY);
        self.constant_depth += 1;
        let value = match source.as_bits().or(source.is_zero().then_some(0)) {
            Some(bits) => Some(self.constant(width, bits)),
            None if self.constant_depth < CONSTANT_DEPTH => self.operation(source, width),
            None => None,
        };
        let value = value.unwrap_or_else(|| self.opaque(Word::top(width)));
        self.constant_depth -= 1;
        self.block = block;
        self.record(source, value);
        Some(value)
    }

    pub fn opaque(&mut self, values: Word) -> Value {
        // Promises that contradict each other make poison, whose bits may be any.
        let values = if values.is_bottom() { Word::top(values.width()) } else { values };
        self.out.ir.define(self.block, values.width(), Op::Opaque(values))
    }

    /// The value of an operation whose result depends on its operands alone.
    pub fn pure(&mut self, width: u8, op: Op) -> Value {
        let key = (op, width);
        if let Some(&earlier) = self.shared.get(&key)
            && self.is_available(earlier)
        {
            return earlier;
        }
        let block = if matches!(key.0, Op::Const(_)) { ir::Function::ENTRY } else { self.block };
        let value = self.out.ir.define(block, width, key.0.clone());
        self.shared.insert(key, value);
        value
    }

    fn is_available(&self, value: Value) -> bool {
        let block = self.out.ir.values[value].block;
        block == ir::Function::ENTRY
            || block == self.block
            || block < self.block
                && self.dominators.dominates(self.out.llvm_block(block), self.out.llvm_block(self.block))
    }

    /// The constant with the low bits of `bits`.
    pub fn constant(&mut self, width: u8, bits: u64) -> Value {
        self.pure(width, Op::Const(bits & mask(width)))
    }

    pub fn binary(&mut self, op: BinaryOp, flags: Flags, a: Value, b: Value) -> Value {
        self.pure(self.width(a), Op::Binary(op, flags, a, b))
    }

    pub fn compare(&mut self, predicate: Predicate, flags: Flags, a: Value, b: Value) -> Value {
        self.pure(1, Op::Compare(predicate, flags, a, b))
    }

    /// Extends a value under a reading, or truncates it with `flags`.
    pub fn resize(&mut self, value: Value, width: u8, signedness: Signedness, flags: Flags) -> Value {
        if width == self.width(value) {
            return value;
        }
        if let Some(number) = self.out.ir.as_constant(value, signedness) {
            return self.constant(width, number as u64);
        }
        let cast = match signedness {
            _ if width < self.width(value) => Op::Cast(Cast::Trunc, flags, value),
            Signedness::Signed => Op::Cast(Cast::SExt, Flags::NONE, value),
            Signedness::Unsigned => Op::Cast(Cast::ZExt, Flags::NONE, value),
        };
        self.pure(width, cast)
    }

    /// `value * factor`, with no operation where none is needed.
    pub fn scale(&mut self, value: Value, factor: u64, flags: Flags) -> Value {
        let width = self.width(value);
        match self.out.ir.as_constant(value, Signedness::Unsigned) {
            Some(bits) => self.constant(width, (bits as u64).wrapping_mul(factor)),
            None if factor == 1 => value,
            None => {
                // A factor that the signed reading cannot hold would change what the flags promise.
                let flags = if factor <= mask(width) >> 1 { flags } else { Flags::NONE };
                let factor = self.constant(width, factor);
                self.binary(BinaryOp::Mul, flags, value, factor)
            }
        }
    }
}
