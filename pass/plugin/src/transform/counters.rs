//! Makes a counted loop of one over an inclusive range, as Rust's `a..=b`.
//!
//! ```text
//! next = i + (i < b)                         next = i + 1
//! leave if i >= b || next > b        ->      leave if i >= b
//! ```
//!
//! The counter stands still only in the iteration that leaves, so this needs no guard, even if `b` is the greatest
//! value of its type.

use octalias_analysis::ir::Signedness;
use octalias_analysis::plan::Count;

use super::checks::conditions;
use super::{Client, Context, Facts, mark_fresh};
use crate::llvm::{Block, Builder, Opcode, Remark, Value};
use crate::lower::Lowered;

/// A phi of a header whose step depends on a condition, in a loop whose latch tests several.
#[derive(Clone)]
pub struct Counter {
    phi: Value,
    latch: Block,
    /// The loop is left if any of `parts` is this.
    leaves_on: bool,
    parts: Vec<Value>,
}

pub struct Counters(Vec<Counter>);

impl Counter {
    fn find(cx: &Context, phi: Value) -> Option<Self> {
        let is_extended_bit = |value: Value| {
            matches!(value.opcode(), Some(Opcode::LLVMZExt | Opcode::LLVMSExt))
                && value.operand(0).ty().int_width() == Some(1)
        };
        let may_stand_still = |next: Value| match next.opcode() {
            Some(Opcode::LLVMAdd) => next.operands().any(|it| it == phi) && next.operands().any(is_extended_bit),
            Some(Opcode::LLVMSelect) => {
                next.operands().any(|it| it.has_opcode(Opcode::LLVMAdd) && it.operand(0) == phi)
            }
            _ => false,
        };
        let (latch, _) = phi.incoming().find(|incoming| may_stand_still(incoming.1))?;
        let branch = Some(latch.terminator()).filter(|branch| branch.has_opcode(Opcode::LLVMBr))?;
        let leaves_on = latch.successors().next() != Some(phi.block());
        let parts = Some(conditions::parts(branch.condition()?, leaves_on)).filter(|parts| parts.len() > 1)?;
        let of = cx.host.loops(cx.function).headed_by(phi.block())?;
        let is_exiting = latch.successors().any(|next| !of.contains(next));
        (of.latch() == Some(latch) && is_exiting).then_some(Self { phi, latch, leaves_on, parts })
    }
}

impl Client for Counters {
    type Change = (Counter, Count);
    const NAME: &str = "octalias: counters";
    const CLEAN_UP: &str = "instcombine<no-verify-fixpoint>,loop(fresh<indvars;loop-unroll-full>),simplifycfg";

    fn survey(cx: &Context) -> Option<Self> {
        let mut counters: Vec<_> =
            cx.function.blocks().flat_map(Block::phis).filter_map(|phi| Counter::find(cx, phi)).collect();
        counters.dedup_by_key(|counter| counter.latch);
        (!counters.is_empty() && cx.has_few_loops()).then_some(Self(counters))
    }

    fn plan(&self, _: &Context, facts: &Facts) -> Vec<Self::Change> {
        let lowered = facts.lowered;
        let plan = |counter: &Counter| {
            let parts: Vec<_> = counter.parts.iter().map(|&part| lowered.value(part)).collect::<Option<_>>()?;
            let (phi, latch) = (lowered.value(counter.phi)?, lowered.last_block(counter.latch));
            let mut count = Count::find(facts.analysis, phi, latch, &parts, counter.leaves_on)?;
            count.claims.drain(..).for_each(|claim| facts.claim(claim));
            Some((counter.clone(), count))
        };
        self.0.iter().filter_map(plan).collect()
    }

    fn apply(&self, cx: &Context, _: &Lowered, changes: Vec<Self::Change>) {
        for (Counter { phi, latch, leaves_on, parts }, Count { step, reading, needed, .. }) in changes {
            let branch = latch.terminator();
            cx.host
                .remark(Remark::Passed, "LoopCounted", branch, || "made a counted loop of this inclusive range".into());
            let builder = Builder::before(branch);
            let next = builder.binary(Opcode::LLVMAdd, phi, phi.ty().constant(step.into()));
            // It may wrap in the last iteration, but only the back edge uses it.
            match reading {
                Signedness::Signed => next.promise_no_signed_wrap(),
                Signedness::Unsigned if step > 0 => next.promise_no_unsigned_wrap(),
                Signedness::Unsigned => {}
            }
            mark_fresh(latch);
            phi.redirect_incoming(latch, latch, next);
            let parts: Vec<Value> = needed.iter().map(|&index| parts[index]).collect();
            branch.set_operand(0, conditions::join(&builder, &parts, cx.function.module().bit(leaves_on)));
        }
    }
}
