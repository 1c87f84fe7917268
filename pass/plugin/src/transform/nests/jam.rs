//! Carries out a [`Jam`](octalias_analysis::plan::Jam).
//!
//! ```text
//! for each kind of strip:   while one more fits, run it
//! rest:                     if any iterations are left, the loop itself runs them
//! ```

use octalias_analysis::plan::Strip;

use super::lockstep::Lockstep;
use super::strip::{Body, Streams};
use crate::llvm::IntPredicate::{LLVMIntSGE, LLVMIntSGT};
use crate::llvm::Opcode::LLVMSub;
use crate::llvm::{Block, Builder, Value};
use crate::transform::mark_fresh;
use crate::transform::versions::settle;

/// The loop has a preheader, and runs `count` iterations. `latches` are those of the loops inside it.
pub fn jam(of: &Lockstep, preheader: Block, latches: &[Block], strips: &[Strip], streams: &Streams, count: Value) {
    let (header, function) = (of.header(), preheader.function());
    // What is used after the loop comes from its own last iteration.
    let kept = i64::from(of.has_results());
    let mut state: Vec<Value> = header.phis().map(|phi| phi.incoming_from(preheader)).chain([count]).collect();
    let mut from = preheader;
    preheader.terminator().erase();
    for &strip in strips {
        let [test, next] = [(); 2].map(|()| function.append_block());
        Builder::at_end(from).jump(test);
        let builder = Builder::at_end(test);
        let phis: Vec<Value> = state.iter().map(|value| builder.phi(value.ty())).collect();
        let (left, iterations) = (phis[phis.len() - 1], i64::from(strip.iterations()));
        let (body, mut after) = Body::emit(of, streams, strip, &phis);
        builder.branch(
            builder.compare(LLVMIntSGE, left, left.ty().constant(iterations + kept)),
            body.blocks[&header],
            next,
        );

        let latch = body.blocks[&of.latch()];
        let builder = Builder::at_end(latch);
        after.push(builder.binary(LLVMSub, left, left.ty().constant(iterations)));
        builder.jump(test);
        for ((phi, first), later) in phis.iter().zip(state).zip(after) {
            phi.add_incoming(from, first);
            phi.add_incoming(latch, later);
        }
        for latch in latches.iter().map(|inner| body.blocks[inner]).chain([latch]) {
            settle(latch);
            mark_fresh(latch);
        }
        (state, from) = (phis, next);
    }

    let (rest, left) = (function.append_block(), state[state.len() - 1]);
    let builder = Builder::at_end(from);
    if kept == 0 {
        builder.branch(builder.compare(LLVMIntSGT, left, left.ty().constant(0)), rest, of.exit);
        of.exit.phis().for_each(|phi| phi.add_incoming(from, phi.incoming_from(of.latch())));
    } else {
        builder.jump(rest);
    }
    Builder::at_end(rest).jump(header);
    header.phis().zip(state).for_each(|(phi, value)| phi.redirect_incoming(preheader, rest, value));
}
