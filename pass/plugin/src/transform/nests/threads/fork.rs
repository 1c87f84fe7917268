//! Puts a call of the runtime in the place of a loop.
//!
//! ```text
//! context = the values that the loop uses
//! pieces = octalias.share(run, &context, count)     run(context, first, count, number) leaves results[number]
//! each reduction combines its results in order; any other result is that of the last piece
//! ```

use super::survey::Survey;
use super::{Change, piece};
use crate::llvm::Opcode::LLVMSub;
use crate::llvm::{Block, Builder, Function, Module, Value};
use crate::transform::versions::{Atoms, Counter, Region, settle};
use crate::tuning::THREADED_PIECES;

const SHARE: &str = "octalias.share";
const WORK: &str = "octalias.work";

/// The region is a loop and then a block whose phis are all that is used of it later. Returns the function that runs
/// a piece.
pub fn share(region: &Region, Change { survey, sharing, is_even, .. }: &Change, atoms: &Atoms) -> Function {
    let (ahead, leave) = (region.preheader(), region.blocks[region.blocks.len() - 1]);
    let at = atoms.before(ahead.terminator());
    let steps: Vec<Value> = sharing.steps.iter().map(|step| at.polynomial(step)).collect();
    let count = at.polynomial(&sharing.count);
    let enter = ahead.terminator().start_block();
    // These stand for values that only the new function and the call of the runtime will have.
    let [first, length, number, pieces] = [(); 4].map(|()| Builder::before(ahead.terminator()).freeze(count));
    collect_results(region, survey, [ahead, enter, leave], number, pieces);
    piece::narrow(region, enter, survey, &steps, [first, length]);
    let bounds = piece::bounds(enter, [first, length], count);
    let blocks: Vec<Block> = [enter].into_iter().chain(region.blocks.iter().copied()).collect();
    let (function, inputs) = piece::outline(&blocks, survey, &atoms.frozen);
    // The prover then knows of the counters what it knew of them in the whole loop.
    bounds.into_iter().for_each(|bound| Builder::before(enter.terminator()).assume(bound));

    let (module, range) = (function.module(), [first, length, number]);
    let mut shared: Vec<Value> = inputs.iter().copied().filter(|input| !range.contains(input)).collect();
    shared.sort_by_key(|input| !input.ty().is_pointer());
    let pointers = count.ty().constant(shared.iter().filter(|input| input.ty().is_pointer()).count() as i64);
    let layout = module.struct_type(&shared.iter().map(|it| it.ty()).collect::<Vec<_>>());
    let (context, builder) =
        (Builder::at_start(ahead.function().entry()).alloca(layout), Builder::before(ahead.terminator()));
    shared
        .iter()
        .enumerate()
        .for_each(|(field, &value)| _ = builder.store(value, builder.field(layout, context, field)));

    let run = function.add_sibling(".run", &[context.ty(), count.ty(), count.ty(), count.ty()]);
    let (parameters, inside): (Vec<Value>, _) = (run.parameters().collect(), Builder::at_end(run.append_block()));
    let argument = |input: &Value| match shared.iter().position(|it| it == input) {
        Some(field) => inside.load(input.ty(), inside.field(layout, parameters[0], field)),
        None => parameters[1 + range.iter().position(|it| it == input).expect("an input is shared or of the range")],
    };
    inside.call(function, &inputs.iter().map(argument).collect::<Vec<_>>());
    inside.leave();
    assert!(function.is_valid() && run.is_valid(), "the piece of a threaded loop is not valid IR");

    pieces.replace_uses_with(
        builder.call(runtime(module), &[run.as_value(), context, pointers, count, module.bit(*is_even)]),
    );
    [first, length, number, pieces].into_iter().for_each(Value::erase);
    function
}

pub fn is_runtime(function: Function) -> bool {
    [SHARE, WORK].contains(&function.name().as_str())
}

fn runtime(module: Module) -> Function {
    if module.function(SHARE).is_none() {
        module.link(&include_str!("runtime.ll").replace("PIECES", &THREADED_PIECES.to_string()));
        module.definitions().filter(|&it| is_runtime(it)).for_each(Function::take_default_attributes);
    }
    module.function(SHARE).expect("the support defines it")
}

/// Has the piece with this `number` store each result, and the code behind the loop read those of all `pieces`.
fn collect_results(region: &Region, survey: &Survey, [ahead, enter, leave]: [Block; 3], number: Value, pieces: Value) {
    let Some(result) = leave.phis().next() else { return };
    // The results take room on the stack only while threads run, or each level of a recursion would pay for them.
    let (module, ahead) = (result.block().function().module(), Builder::before(ahead.terminator()));
    let pointer = [module.pointer_type()];
    let stack = ahead.call(module.intrinsic("llvm.stacksave", &pointer), &[]);
    let mut at = leave.terminator().start_block();
    let behind = at.terminator().start_block();
    at.terminator().erase();
    for result in leave.phis() {
        let (value, inside) = (result.incoming_from(region.latch), Builder::before(leave.terminator()));
        let is_address = result.may_hide_global();
        let of = if is_address { module.address_type() } else { result.ty() };
        let slots = ahead.alloca(of.array(THREADED_PIECES));
        let load = |builder: &Builder, index| builder.load(of, builder.offset(of, slots, index));
        let whole = match survey.reductions.iter().find(|it| it.0.incoming_from(region.latch) == value) {
            Some((phi, reduction)) => {
                let (from, counter) = (at, Counter::open(&mut at, pieces));
                let builder = Builder::at_end(at);
                let so_far = builder.phi(of);
                let combined = reduction.combine(&builder, so_far, load(&builder, counter.phi));
                so_far.add_incoming(from, phi.incoming_from(enter));
                so_far.add_incoming(at, combined);
                counter.close(&mut at);
                settle(so_far.block());
                combined
            }
            None => {
                let builder = Builder::at_end(at);
                let last = load(&builder, builder.binary(LLVMSub, pieces, pieces.ty().constant(1)));
                if is_address { builder.pointer_at(last, result.ty()) } else { last }
            }
        };
        result.replace_uses_with(whole);
        inside.store(if is_address { inside.address(result) } else { result }, inside.offset(of, slots, number));
    }
    Builder::at_end(at).call(module.intrinsic("llvm.stackrestore", &pointer), &[stack]);
    Builder::at_end(at).jump(behind);
}
