//! Carries out a [`Split`]: copies of a loop take turns at its iterations, in their order.
//!
//! ```text
//! preheader:  a leaf beyond its limit?                          -> rest
//! bounds:     several pieces, and too short for that?           -> rest
//! dispatch:   is this iteration in a piece?                     -> the fast copy up to the piece's end -> dispatch
//! wait:       does a piece start later?                         -> a plain copy up to there            -> dispatch
//! rest:       the loop itself, from wherever the copies stopped
//! ```
//!
//! The loop itself is left for LLVM to optimise as it would have.
//! If no piece can start late, there is no `wait`, and the fast copy runs once, or once for each period of an index
//! that wraps around. A copy counts its iterations in place of the latch's test, and makes that test once, after the
//! last.

use octalias_analysis::plan::Split;

use super::annotate;
use super::last::Last;
use super::rings::Position;
use crate::llvm::IntPredicate::{LLVMIntEQ, LLVMIntSGE, LLVMIntSGT, LLVMIntSLT};
use crate::llvm::Opcode::{LLVMAdd, LLVMOr, LLVMSub};
use crate::llvm::{Block, Builder, Value};
use crate::lower::Lowered;
use crate::transform::versions::{Atoms, Copy, Region, settle};

/// A block where the loop's variables, and then the number of iterations done, arrive from several places.
struct Junction {
    block: Block,
    phis: Vec<Value>,
}

impl Junction {
    fn new(like: &[Value], block: Block) -> Self {
        Self { block, phis: like.iter().map(|value| Builder::at_end(block).phi(value.ty())).collect() }
    }

    fn arrive(&self, from: Block, state: &[Value]) {
        self.phis.iter().zip(state).for_each(|(phi, &value)| phi.add_incoming(from, value));
    }
}

/// Splits a loop that has a preheader and whose values leave it only through phis. Returns the fast copy.
/// `indices` are those of its rings.
pub fn split(region: &Region, split: &Split, atoms: &Atoms, lowered: &Lowered, indices: &[Value]) -> Copy {
    let dropped: Vec<_> = split.dropped.iter().map(|exit| lowered.llvm_block(exit.0)).collect();
    let (preheader, function) = (region.preheader(), region.latch.function());
    let int = function.module().int_type(64);
    let start: Vec<Value> =
        region.header().phis().map(|phi| phi.incoming_from(preheader)).chain([int.constant(0)]).collect();
    let bounds = function.append_block();
    let [dispatch, rest] = [(); 2].map(|()| Junction::new(&start, function.append_block()));
    let now = dispatch.phis[start.len() - 1];

    settle(region.latch);
    preheader.terminator().erase();
    let at = atoms.at_end(preheader);
    at.builder.branch(at.all_tests(), bounds, rest.block);
    rest.arrive(preheader, &start);

    let at = atoms.at_end(bounds);
    let length = at.length(split.continues.as_ref());
    let obstacles: Vec<Vec<_>> =
        split.obstacles.iter().map(|sides| sides.iter().map(|side| at.interval(side, length)).collect()).collect();
    if !split.crossing.is_empty() {
        let is_one_piece = at.builder.compare(LLVMIntSGE, at.piece_end(&obstacles, at.number(0), length), length);
        let is_long = at.builder.compare(LLVMIntSGE, length, at.number(Split::SHORTEST_TO_CUT as i64));
        at.builder.branch(at.builder.binary(LLVMOr, is_one_piece, is_long), dispatch.block, rest.block);
        rest.arrive(bounds, &start);
    } else {
        at.builder.jump(dispatch.block);
    }
    dispatch.arrive(bounds, &start);

    let at = atoms.at_end(dispatch.block);
    let rings = split.rings.iter().copied().zip(indices.iter().copied());
    let rings: Vec<_> = rings.map(|ring| Position::new(&at, lowered, region, ring, &dispatch.phis)).collect();
    let left = |end| at.builder.binary(LLVMSub, end, now);
    let before_wrap = |end, ring: &Position| at.builder.binary(LLVMAdd, now, at.min(left(end), ring.room));
    let end = rings.iter().fold(at.piece_end(&obstacles, now, length), before_wrap);
    let stretch = Stretch { region, preheader, state: &dispatch.phis };
    let (enter_fast, fast, counter) =
        stretch.run(end, &dropped, if split.resumes() || !rings.is_empty() { &dispatch } else { &rest });
    rings.iter().for_each(|ring| ring.straighten(&fast, counter));
    let last = if split.resumes() {
        let wait = function.append_block();
        at.builder.branch(at.builder.compare(LLVMIntSGT, end, now), enter_fast, wait);
        let at = atoms.at_end(wait);
        let next = at.next_start(&obstacles, now, length);
        let (enter_plain, plain, _) = stretch.run(next, &[], &dispatch);
        annotate::keep_small(&plain.region);
        at.builder.branch(at.builder.compare(LLVMIntSLT, next, length), enter_plain, rest.block);
        wait
    } else {
        at.builder.branch(at.builder.compare(LLVMIntSGT, end, now), enter_fast, rest.block);
        dispatch.block
    };
    rest.arrive(last, &dispatch.phis);

    Builder::at_end(rest.block).jump(region.header());
    for (phi, &value) in region.header().phis().zip(&rest.phis) {
        phi.redirect_incoming(preheader, rest.block, value);
    }
    fast
}

/// Makes copies of a loop that start from one state.
struct Stretch<'a> {
    region: &'a Region,
    preheader: Block,
    state: &'a [Value],
}

impl Stretch<'_> {
    /// A copy that runs up to iteration `end` without the exits of the blocks in `dropped`, with the block that enters
    /// it and its counter. It is entered only with an iteration to run, and never runs past one that leaves at the
    /// latch.
    fn run(&self, end: Value, dropped: &[Block], then: &Junction) -> (Block, Copy, Value) {
        let Self { region, preheader, state } = *self;
        let function = preheader.function();
        let enter = function.append_block();
        let copy = region.copy();
        let after = function.append_block();
        let (header, latch) = (copy.region.header(), copy.region.latch);

        let builder = Builder::at_end(enter);
        let count = builder.binary(LLVMSub, end, state[state.len() - 1]);
        builder.jump(header);
        header.phis().zip(state).for_each(|(phi, &value)| phi.redirect_incoming(preheader, enter, value));
        let mut last = Last::new(&copy.region, after, count);
        let reached: Vec<Value> = header.phis().map(|phi| last.of(phi.incoming_from(latch))).chain([end]).collect();

        for (from, to) in region.exits() {
            if dropped.contains(&from) {
                let test = copy.block(from).terminator();
                Builder::before(test).jump(copy.block(from.successors().find(|&next| next != to).expect("a way on")));
                test.erase();
            } else if from == region.latch {
                to.phis().for_each(|phi| phi.add_incoming(after, last.of(copy.of(phi.incoming_from(from)))));
            } else {
                copy.add_exit((from, to));
            }
        }

        let test = latch.terminator();
        let targets: Vec<Block> = latch.successors().map(|to| if to == header { then.block } else { to }).collect();
        match test.condition().map(|bit| last.of(bit)) {
            Some(bit) => Builder::at_end(after).branch(bit, targets[0], targets[1]),
            None => Builder::at_end(after).jump(then.block),
        };
        then.arrive(after, &reached);

        let counter = Builder::at_start(header).phi(count.ty());
        let builder = Builder::before(test);
        let counted = builder.binary(LLVMAdd, counter, count.ty().constant(1));
        counter.add_incoming(enter, count.ty().constant(0));
        counter.add_incoming(latch, counted);
        let back_edge = builder.branch(builder.compare(LLVMIntEQ, counted, count), after, header);
        if let Some(properties) = test.metadata("llvm.loop") {
            back_edge.set_metadata("llvm.loop", properties);
        }
        test.erase();
        (enter, copy, counter)
    }
}
