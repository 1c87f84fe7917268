//! The client that makes several loops of the statements of one.
//!
//! ```text
//! for each tile of iterations:   a copy of the loop with the stores of the first part, then one with the next, ...
//! ```

use octalias_analysis::plan::{Distribution, Refusal, Statement};

use super::remarks;
use super::survey::{chains, is_free, is_plain, loop_at};
use crate::llvm::IntPredicate::{LLVMIntEQ, LLVMIntSGT};
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Loop, Value};
use crate::lower::Lowered;
use crate::transform::guards::{self, Leaves};
use crate::transform::versions::{Atoms, Region, compute_ahead, follows_from_counters, settle, version};
use crate::transform::{Client, Context, Facts, mark_fresh};
use crate::tuning::{DISTRIBUTED_STORES, DISTRIBUTED_TILE, JAMMED_SIZE};

/// The innermost loops that a dependence, or a chain, keeps from being vectorised.
pub struct Distributions(Vec<Loop>);

pub struct Change {
    header: Block,
    plan: Distribution,
    leaves: Leaves,
}

fn instructions(of: Loop) -> impl Iterator<Item = Value> {
    of.blocks().into_iter().flat_map(Block::instructions)
}

fn stores(of: Loop) -> impl Iterator<Item = Value> {
    instructions(of).filter(|it| it.has_opcode(LLVMStore))
}

fn suits(cx: &Context, of: Loop) -> bool {
    let only_latch_leaves = |block: Block| {
        let leaves = block.successors().any(|next| !of.contains(next));
        block.terminator().has_opcode(LLVMBr) && leaves == (of.latch() == Some(block))
    };
    let is_own = |it: Value| {
        is_plain(it) && (it.has_opcode(LLVMStore) || !it.may_write()) && it.users().all(|user| of.defines(user))
    };
    let is_stream = |it: Value| it.accessed().is_none_or(|place| cx.host.stride(of, place.0).is_some());
    of.is_innermost()
        && (1..=DISTRIBUTED_STORES).contains(&stores(of).count())
        && of.size() <= JAMMED_SIZE
        && of.blocks().into_iter().all(only_latch_leaves)
        && instructions(of).all(is_own)
        && is_free(of)
        && instructions(of).all(is_stream)
        && (chains(of).next().is_some() || !cx.host.can_vectorise_memory(of))
}

/// A store with what it is computed from, and with every branch.
fn statement(cx: &Context, lowered: &Lowered, of: Loop, store: Value) -> Option<Statement> {
    let branches = of.blocks().into_iter().filter(|&block| of.latch() != Some(block)).map(Block::terminator);
    let (mut open, mut slice): (Vec<Value>, Vec<Value>) = (branches.chain([store]).collect(), Vec::new());
    while let Some(value) = open.pop() {
        if of.defines(value) && !slice.contains(&value) {
            slice.push(value);
            open.extend(value.operands());
        }
    }
    let is_guarded =
        |it: Value| of.latch().is_some_and(|latch| !cx.host.dominators(cx.function).dominates(it.block(), latch));
    let is_serial = |&it: &Value| {
        let Some((pointer, ty)) = it.accessed() else { return it.is_call() && !it.can_widen() };
        let stride = cx.host.stride(of, pointer).map(i64::unsigned_abs);
        stride > cx.function.module().layout().store_size(ty) || (is_guarded(it) && !cx.host.can_mask(of, it))
    };
    let access = |it: &Value| lowered.accesses_of(*it).first().copied();
    Some(Statement {
        store: access(&store)?,
        loads: slice.iter().filter(|it| it.has_opcode(LLVMLoad)).map(access).collect::<Option<_>>()?,
        size: slice.iter().filter(|it| !it.has_opcode(LLVMGetElementPtr)).count(),
        is_serial: slice.iter().any(is_serial) || chains(of).any(|phi| slice.contains(&phi)),
    })
}

impl Client for Distributions {
    type Change = Change;
    const NAME: &str = "octalias: distribute";
    // The first pass takes out of each copy what its stores do not need.
    const CLEAN_UP: &str =
        "adce,simplifycfg,instcombine<no-verify-fixpoint>,loop-mssa(fresh<licm>),loop(fresh<indvars>)";

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.options.distribute || !cx.may_grow() || !cx.has_few_loops() {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let all = loops.among(cx.function.blocks());
        Some(Self(all.filter(|&of| suits(cx, of)).collect())).filter(|loops| !loops.0.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let plan = |&of: &Loop| {
            let statements: Vec<_> =
                stores(of).map(|store| statement(cx, facts.lowered, of, store)).collect::<Option<_>>()?;
            let is_movable = |it: &Value| {
                of.blocks().len() == 1 && it.has_opcode(LLVMLoad) && follows_from_counters(of, it.operand(0))
            };
            let movable: Vec<_> =
                instructions(of).filter(is_movable).flat_map(|load| facts.lowered.accesses_of(load)).copied().collect();
            let region = guards::Survey::with_all_pairs(cx, facts.lowered, of)?;
            region.with_site(cx, facts, &[], |planner, site, leaves| {
                match planner.distribute(site, &statements, &movable) {
                    Ok(plan) => Some(Change { header: of.header(), leaves: leaves(&plan.predicate), plan }),
                    Err(Refusal::Dependence(pair)) => {
                        remarks::not_distributed(cx.host, facts.lowered, of, pair);
                        None
                    }
                    Err(Refusal::Unprofitable) => None,
                }
            })
        };
        self.0.iter().filter_map(plan).collect()
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        let freeze = |change: &Change| {
            let of = loop_at(cx, change.header);
            remarks::distributed(cx.host, lowered, of, &change.plan);
            let input = |leaf| change.leaves.get(&leaf).copied();
            (
                Atoms::freeze(&change.plan.predicate, lowered, &input, cx.host.make_preheader(of).terminator()),
                Region::new(of),
            )
        };
        let prepared: Vec<_> = changes.iter().map(freeze).collect();
        for (Change { plan, .. }, (mut atoms, region)) in changes.iter().zip(prepared) {
            settle(region.latch);
            version(&region, &mut atoms, lowered, guards::weights(&plan.predicate));
            let count = atoms.before(region.preheader().terminator()).polynomial(&plan.count);
            plan.early.iter().for_each(|&load| move_to_start(&region, lowered.instruction(load)));
            let stores =
                |part: &Vec<Statement>| part.iter().map(|statement| lowered.instruction(statement.store)).collect();
            distribute(&region, count, &plan.parts.iter().map(stores).collect::<Vec<_>>());
        }
        assert!(cx.function.is_valid(), "a distributed loop is not valid IR");
    }
}

/// Moves a load ahead of the stores of a loop that is one block.
fn move_to_start(region: &Region, load: Value) {
    let first = region.instructions().find(|it| !it.has_opcode(LLVMPHI)).expect("a finished block");
    let mut known = region.header().phis().map(|phi| (phi, phi)).collect();
    load.set_operand(0, compute_ahead(region, load.operand(0), &Builder::before(first), &mut known));
    load.move_before(first);
}

/// Leaves the loop itself unreachable. Nothing after it uses its values.
fn distribute(region: &Region, count: Value, parts: &[Vec<Value>]) {
    let (preheader, function) = (region.preheader(), region.latch.function());
    let number = |number| count.ty().constant(number);
    let tile = function.append_block();
    let left = Builder::at_end(tile).phi(count.ty());
    let builder = Builder::at_end(tile);
    let length =
        builder.select(builder.compare(LLVMIntSGT, left, number(DISTRIBUTED_TILE)), number(DISTRIBUTED_TILE), left);

    let (mut from, mut carried) = (tile, vec![(left, count, builder.binary(LLVMSub, left, length))]);
    for (index, _) in parts.iter().enumerate() {
        let (copy, after) = (region.copy(), function.append_block());
        let (header, latch) = (copy.region.header(), copy.region.latch);
        let others = parts.iter().enumerate().filter(|other| other.0 != index).flat_map(|other| other.1);
        others.for_each(|&store| copy.of(store).erase());
        // Each part has its own variables, which go on from one tile to the next.
        for phi in header.phis() {
            let resumed = Builder::at_start(tile).phi(phi.ty());
            carried.push((resumed, phi.incoming_from(preheader), phi.incoming_from(latch)));
            phi.redirect_incoming(preheader, from, resumed);
        }
        Builder::at_end(from).jump(header);

        let (counter, test) = (Builder::at_start(header).phi(count.ty()), latch.terminator());
        let builder = Builder::before(test);
        let next = builder.binary(LLVMAdd, counter, number(1));
        counter.add_incoming(from, number(0));
        counter.add_incoming(latch, next);
        let back_edge = builder.branch(builder.compare(LLVMIntEQ, next, length), after, header);
        test.metadata("llvm.loop").inspect(|&properties| back_edge.set_metadata("llvm.loop", properties));
        test.erase();
        mark_fresh(latch);
        from = after;
    }

    let (builder, exit) = (Builder::at_end(from), region.exits()[0].1);
    builder.branch(builder.compare(LLVMIntSGT, carried[0].2, number(0)), tile, exit);
    exit.phis().for_each(|phi| phi.add_incoming(from, phi.incoming_from(region.latch)));
    for (phi, first, later) in carried {
        phi.add_incoming(preheader, first);
        phi.add_incoming(from, later);
    }
    preheader.redirect(region.header(), tile);
}
