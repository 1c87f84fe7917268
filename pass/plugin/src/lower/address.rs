//! `getelementptr`: as a chain of offsets for the analysis, and as a [`Place`] to find an entry of a constant table.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::{Flags, Op, Value};
use smallvec::SmallVec;

use super::Purpose;
use super::builder::{Lowerer, mask};
use super::instruction::flags;
use crate::llvm::{self, GepStep};
use crate::tuning::PLACE_DEPTH;

/// The address `base + sum of index * stride + offset`, however it was spelled.
pub struct Place {
    pub base: Value,
    /// Each index is as wide as the address.
    pub indices: SmallVec<[(Value, u64); 2]>,
    pub offset: u64,
}

impl Lowerer<'_> {
    pub fn address(&mut self, gep: llvm::Value, width: u8) -> Option<Value> {
        let flags = flags(gep);
        let mut offsets = SmallVec::<[Value; 4]>::new();
        for step in gep.gep_steps(self.layout)? {
            let bytes = match step {
                GepStep::Field(offset) => self.constant(width, offset),
                GepStep::Index(index, stride) => {
                    let index = self.index(index, width, flags)?;
                    self.scale(index, stride, flags)
                }
            };
            if self.out.ir.as_constant(bytes, Unsigned) != Some(0) {
                offsets.push(bytes);
            }
        }
        let own = (self.purpose == Purpose::Report).then(|| offsets.pop().unwrap_or_else(|| self.constant(width, 0)));
        let base = self.nth(gep, 0)?;
        let shared = offsets.into_iter().fold(base, |base, bytes| self.pure(width, Op::Offset(flags, base, bytes)));
        Some(own.map_or(shared, |bytes| self.out.ir.define(self.block, width, Op::Offset(flags, shared, bytes))))
    }

    fn index(&mut self, index: llvm::Value, width: u8, flags: Flags) -> Option<Value> {
        let index = self.operand(index)?;
        Some(self.resize(index, width, Signed, flags))
    }

    /// The place of a pointer, the LLVM value of its base, and whether every step from there is `inbounds`.
    pub fn place(&mut self, mut pointer: llvm::Value) -> Option<(Place, llvm::Value, bool)> {
        let width = self.width_of(pointer.ty())?;
        let (mut indices, mut offset, mut in_bounds) = (SmallVec::new(), 0u64, true);
        for _ in 0..PLACE_DEPTH {
            let Some(steps) = pointer.gep_steps(self.layout) else { break };
            for step in steps {
                match step {
                    GepStep::Field(bytes) => offset = offset.wrapping_add(bytes),
                    GepStep::Index(_, 0) => {}
                    GepStep::Index(index, stride) => match index.as_signed() {
                        Some(index) => offset = offset.wrapping_add((index as u64).wrapping_mul(stride)),
                        None => indices.push((self.index(index, width, Flags::NONE)?, stride)),
                    },
                }
            }
            in_bounds &= pointer.is_in_bounds();
            pointer = pointer.operand(0);
        }
        indices.sort_unstable();
        Some((Place { base: self.operand(pointer)?, indices, offset: offset & mask(width) }, pointer, in_bounds))
    }

    /// The constant part of a place, which is negative if its highest bit, at the width of an address, is set.
    pub fn signed_offset(&self, place: &Place) -> i64 {
        let unused = 64 - self.width(place.base);
        (place.offset << unused) as i64 >> unused
    }
}
