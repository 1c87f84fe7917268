//! The client that makes one loop of a perfect nest over contiguous ranges.

use octalias_analysis::plan::{Collapse, Start};
use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{Survey, loop_at, loops_in};
use crate::llvm::IntPredicate::LLVMIntEQ;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Loop, Remark, Value};
use crate::lower::Lowered;
use crate::transform::guards::{self, Leaves};
use crate::transform::loops::place_of;
use crate::transform::versions::{Atoms, Region, compute_ahead, follows_from_counters, settle, version};
use crate::transform::{Client, Context, Facts, LOOP_CLEAN_UP, mark_fresh};

/// Each an outer loop and the one inside it.
pub struct Collapses(Vec<[Loop; 2]>);

pub struct Change {
    headers: [Block; 2],
    plan: Collapse,
    leaves: Leaves,
}

/// The inner loop, if it is one block that has all the accesses, and the counters are used for nothing but addresses.
fn perfect_inner(cx: &Context, Survey { of, lockstep, .. }: &Survey) -> Option<Loop> {
    let &[_, inner] = &loops_in(cx, *of)[..] else { return None };
    let touches_memory = |it: &Value| it.may_read() || it.may_write();
    let accesses: Vec<Value> = lockstep.instructions().filter(touches_memory).collect();
    let is_stream = |it: Value| it.accessed().is_some_and(|place| follows_from_counters(*of, place.0));
    let is_perfect = inner.blocks().len() == 1 && accesses.iter().all(|&it| inner.defines(it) && is_stream(it));
    let stores = accesses.iter().filter(|it| it.has_opcode(LLVMStore));
    let (mut open, mut seen): (Vec<Value>, _) = (stores.map(|store| store.operand(0)).collect(), FxHashSet::default());
    open.first().filter(|_| is_perfect && !lockstep.has_results())?;
    while let Some(value) = open.pop() {
        if value.has_opcode(LLVMPHI) && of.defines(value) {
            return None;
        }
        open.extend(value.operands().filter(|&it| of.defines(value) && !value.may_read() && seen.insert(it)));
    }
    // Nor may they lead to a division, which would now see values that it did not.
    let divides = |it: Value| matches!(it.opcode(), Some(LLVMUDiv | LLVMSDiv | LLVMURem | LLVMSRem)) || it.is_call();
    let is_data =
        |it: &Value| seen.contains(it) || it.users().all(|user| user.has_opcode(LLVMStore) && user.operand(0) == *it);
    lockstep.instructions().filter(|it| !is_data(it)).all(|it| !divides(it)).then_some(inner)
}

impl Client for Collapses {
    type Change = Change;
    const NAME: &str = "octalias: collapse";
    const CLEAN_UP: &str = LOOP_CLEAN_UP;

    fn survey(cx: &Context) -> Option<Self> {
        let surveys = Survey::all(cx, cx.options.collapse);
        let nests: Vec<_> = surveys.filter_map(|survey| Some([survey.of, perfect_inner(cx, &survey)?])).collect();
        (!nests.is_empty()).then_some(Self(nests))
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let lowered = facts.lowered;
        let plan = |&[outer, inner]: &[Loop; 2]| {
            let accesses = inner.header().instructions().filter(|it| it.is_simple_access());
            let accesses: Vec<_> =
                accesses.map(|it| lowered.accesses_of(it).first().copied()).collect::<Option<_>>()?;
            let region = guards::Survey::new(Start::Loop, outer.blocks(), &FxHashSet::default());
            region.with_site(cx, facts, &[], |planner, site, leaves| {
                let plan = planner.collapse(site, lowered.first_block(inner.header()), &accesses)?;
                Some(Change { headers: [outer.header(), inner.header()], leaves: leaves(&plan.predicate), plan })
            })
        };
        self.0.iter().filter_map(plan).collect()
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        let freeze = |change: &Change| {
            let [outer, inner] = change.headers.map(|header| loop_at(cx, header));
            let message = || "collapsed this loop and the one inside it: together they go through one range".into();
            cx.host.remark(Remark::Passed, "LoopsCollapsed", place_of(outer), message);
            cx.host.make_preheader(inner);
            let input = |leaf| change.leaves.get(&leaf).copied();
            let atoms =
                Atoms::freeze(&change.plan.predicate, lowered, &input, cx.host.make_preheader(outer).terminator());
            (atoms, Region::new(outer), Region::new(inner))
        };
        let prepared: Vec<_> = changes.iter().map(freeze).collect();
        for (Change { plan, .. }, (mut atoms, outer, inner)) in changes.iter().zip(prepared) {
            let original = version(&outer, &mut atoms, lowered, guards::weights(&plan.predicate));
            [outer.latch, inner.latch].into_iter().for_each(|latch| settle(original.block(latch)));
            let count = atoms.before(outer.preheader().terminator()).polynomial(&plan.count);
            let strides = plan.strides.iter().map(|&(access, stride)| (lowered.instruction(access), stride));
            collapse(&outer, &inner, count, strides);
        }
        assert!(cx.function.is_valid(), "a collapsed nest is not valid IR");
    }
}

/// Lets the inner loop run on through all the iterations, and the outer one leave after its first.
fn collapse(outer: &Region, inner: &Region, count: Value, strides: impl Iterator<Item = (Value, i64)>) {
    let (block, preheader, module) = (inner.header(), inner.preheader(), inner.header().function().module());
    let mut first = FxHashMap::default();
    let addresses = strides.map(|(access, stride)| {
        let pointer = access.accessed().expect("a load or a store").0;
        (access, compute_ahead(inner, pointer, &Builder::before(preheader.terminator()), &mut first), stride)
    });
    let addresses: Vec<_> = addresses.collect();

    let (counter, number) = (Builder::at_start(block).phi(count.ty()), |number| count.ty().constant(number));
    for (access, start, stride) in addresses {
        let builder = Builder::before(access);
        let address = builder.offset(module.int_type(8), start, builder.binary(LLVMMul, counter, number(stride)));
        access.set_operand(u32::from(access.has_opcode(LLVMStore)), address);
    }
    let builder = Builder::before(block.terminator());
    let next = builder.binary(LLVMAdd, counter, number(1));
    counter.add_incoming(preheader, number(0));
    counter.add_incoming(block, next);
    let stays_on = |latch: Block, header| latch.successors().next() == Some(header);
    let is_last = builder.compare(LLVMIntEQ, next, count);
    block.terminator().set_operand(0, builder.binary(LLVMXor, is_last, module.bit(stays_on(block, block))));
    outer.latch.terminator().set_operand(0, module.bit(!stays_on(outer.latch, outer.header())));
    mark_fresh(block);
}
