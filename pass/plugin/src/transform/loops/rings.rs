//! Indices that wrap around: finding them, and making counters of them in the pieces of a split loop.

use octalias_analysis::Sum;
use octalias_analysis::ir::Signedness;
use octalias_analysis::loops::{Period, Ring};
use rustc_hash::FxHashMap;

use super::survey::Survey;
use crate::llvm::IntPredicate::{LLVMIntEQ, LLVMIntULT};
use crate::llvm::Opcode::*;
use crate::llvm::{Builder, Host, Value};
use crate::lower::Lowered;
use crate::transform::versions::{Copy, Expander, Region, compute_ahead};
use crate::tuning::{ADDRESS_OPERATIONS, RINGS_PER_LOOP};

/// The indices that look as if they wrapped, if the loop could gain by their not doing so: it divides, or it might then
/// be vectorised.
pub fn find(host: Host, survey: &Survey) -> Vec<Value> {
    let of = survey.of;
    let index_of = |access: Value| {
        let address =
            Some(access.accessed()?.0).filter(|it| it.has_opcode(LLVMGetElementPtr) && !of.defines(it.operand(0)))?;
        let index = address.operands().last()?;
        let index = if matches!(index.opcode(), Some(LLVMZExt | LLVMSExt)) { index.operand(0) } else { index };
        let is_choice = |value: Value| matches!(value.opcode(), Some(LLVMAnd | LLVMURem | LLVMSRem | LLVMSelect));
        let wraps = is_choice(index)
            || (index.has_opcode(LLVMPHI) && index.incoming().any(|it| is_choice(it.1) && of.defines(it.1)));
        (wraps && of.defines(index) && follows_from_phis(survey, index)).then_some(index)
    };
    let mut indices: Vec<Value> = Vec::new();
    for index in survey.accesses().filter_map(index_of) {
        indices.extend(Some(index).filter(|index| !indices.contains(index)));
    }
    if indices.is_empty() || indices.len() > RINGS_PER_LOOP {
        return Vec::new();
    }
    let divides =
        |index: &Value| matches!(index.opcode(), Some(LLVMURem | LLVMSRem)) && !index.operand(1).is_constant();
    let is_regular = |access: Value| {
        index_of(access).is_some() || access.accessed().is_some_and(|it| host.stride(of, it.0).is_some())
    };
    let is_counter_or_sum = |phi: Value| {
        let next = phi.incoming().map(|incoming| incoming.1).find(|&next| of.defines(next));
        let is_step = |next: Value| {
            matches!(next.opcode(), Some(LLVMAdd | LLVMXor | LLVMGetElementPtr)) && next.operands().any(|it| it == phi)
        };
        indices.contains(&phi) || next.is_some_and(|next| indices.contains(&next) || is_step(next))
    };
    let may_vectorise =
        || of.blocks().len() == 1 && survey.accesses().all(is_regular) && of.header().phis().all(is_counter_or_sum);
    if indices.iter().any(divides) || may_vectorise() { indices } else { Vec::new() }
}

/// Whether a few operations compute a value from the phis of the header.
fn follows_from_phis(survey: &Survey, value: Value) -> bool {
    let mut open = vec![value];
    for _ in 0..ADDRESS_OPERATIONS {
        let Some(next) = open.pop() else { return true };
        if next.may_read() || next.is_call() || (next.has_opcode(LLVMPHI) && next.block() != survey.of.header()) {
            return false;
        }
        open.extend(next.operands().filter(|&it| survey.of.defines(it) && !next.has_opcode(LLVMPHI)));
    }
    false
}

/// A ring at the start of a piece.
pub struct Position {
    ring: Ring,
    index: Value,
    /// As 64-bit integers: where the index is, and for how many iterations it does not wrap.
    at: Value,
    pub room: Value,
}

impl Position {
    /// `state` has what the phis of the header are in the first iteration of the piece.
    pub fn new(
        at: &Expander,
        lowered: &Lowered,
        region: &Region,
        (ring, index): (Ring, Value),
        state: &[Value],
    ) -> Self {
        let (builder, zero, one) = (&at.builder, at.number(0), at.number(1));
        let mut known: FxHashMap<Value, Value> = region.header().phis().zip(state.iter().copied()).collect();
        let mut now =
            |value| builder.resize(builder.freeze(compute_ahead(region, value, builder, &mut known)), zero.ty(), false);
        let (period, reading, plus) = ring.period.parts();
        let period = at.read(
            &lowered
                .ir
                .as_constant(period, reading)
                .map_or(Sum::of(period, reading), Sum::constant)
                .offset(plus)
                .expect("a period is small"),
        );
        let only_if = |bit, room| builder.select(bit, room, zero);

        let place = now(index);
        let to_end =
            if ring.step > 0 { builder.binary(LLVMSub, period, place) } else { builder.binary(LLVMAdd, place, one) };
        let mut room = only_if(builder.compare(LLVMIntULT, place, period), to_end);
        if let Period::Mask(_) = ring.period {
            let shared = builder.binary(LLVMAnd, period, builder.binary(LLVMSub, period, one));
            room = only_if(builder.compare(LLVMIntEQ, shared, zero), room);
        }
        if ring.dividend.is_some() {
            let bits = lowered.ir.values[ring.index].width - u8::from(reading == Signedness::Signed);
            let (dividend, greatest) = (now(index.operand(0)), at.number((u64::MAX >> (64 - bits)) as i64));
            let left =
                only_if(builder.compare(LLVMIntULT, dividend, greatest), builder.binary(LLVMSub, greatest, dividend));
            room = builder.select(builder.compare(LLVMIntULT, left, room), left, room);
        }
        Self { ring, index, at: place, room }
    }

    /// Replaces the index in a piece, whose iterations `counter` counts.
    pub fn straighten(&self, piece: &Copy, counter: Value) {
        let index = piece.of(self.index);
        let first = piece.region.header().instructions().find(|it| !it.has_opcode(LLVMPHI));
        let builder = Builder::before(first.expect("a finished block"));
        let wide = builder.binary(if self.ring.step > 0 { LLVMAdd } else { LLVMSub }, self.at, counter);
        let is_signed = self.ring.period.parts().1 == Signedness::Signed;
        for user in index.users().collect::<Vec<_>>() {
            if user.has_opcode(LLVMZExt) || (is_signed && user.has_opcode(LLVMSExt)) {
                user.replace_uses_with(builder.resize(wide, user.ty(), false));
            }
        }
        index.replace_uses_with(builder.resize(wide, index.ty(), false));
    }
}
