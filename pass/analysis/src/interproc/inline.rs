//! Inlines small callees, which shows the caller their results and what they do to memory.
//!
//! A callee is measured after its own callees have been inlined, so each call adds a bounded amount.

use rustc_hash::FxHashMap;

use super::copy::Copier;
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Body, Call, Event, Program, Routine};
use crate::ir::{Block, Op, Terminator, Value};
use crate::tuning::INLINED_SIZE;

/// Inlines into `caller`. Its callees should have had their turn.
pub(crate) fn inline_small_callees(program: &mut Program, graph: &CallGraph, caller: Routine) {
    let mut body = std::mem::take(&mut program.routines[caller]);
    let wanted = |&(block, call): &(Block, &Call)| {
        let (callee, catches) =
            (&program.routines[call.callee], body.ir.blocks[block].terminator.successors().len() > 1);
        is_small(callee)
            // An exception would have to leave the copy from its middle.
            && !(catches && callee.ir.blocks.values().any(|block| block.may_stop))
            // A result with an origin is an allocation of declared size.
            && call.result.is_none_or(|result| !body.origins.contains_key(&result))
            && !graph.is_recursive(call.callee)
    };
    let calls: Vec<(Block, Call)> = body.calls().filter(wanted).map(|(block, call)| (block, call.clone())).collect();
    let mut globals = body.global_addresses();
    let mut continuations = FxHashMap::default();
    let mut bindings = Vec::new();
    for (block, call) in calls {
        let callee = &program.routines[call.callee];
        body.may_spin |= callee.may_spin;
        let region: Vec<Block> = callee.ir.blocks.keys().collect();
        let copier = Copier::new(callee, &region, &mut body, &mut globals);
        let (start, copies) = (copier.start, region.iter().filter_map(|&block| copier.block(block)).collect());
        bindings.push((copier.finish(), (block, call.arguments)));
        let after = body.ir.new_block();
        let data = &mut body.ir.blocks[block];
        data.may_stop = false;
        body.ir.blocks[after].terminator = std::mem::replace(&mut data.terminator, Terminator::to(start));
        continuations.insert(block, after);
        if let Some(Event::Call(call)) = body.events[block].last_mut() {
            (call.inlined, call.result) = (true, None);
        }
        let results = return_to(&mut body, copies, after);
        if let Some(result) = call.result {
            body.ir.values[result].block = after;
            if let Some(inputs) = results.filter(|inputs| !inputs.is_empty()) {
                body.ir.values[result].op = Op::Phi(inputs);
            }
        }
    }
    body.ir.move_edges(|block| continuations.get(&block).copied());
    bindings.into_iter().for_each(|(parameters, edge)| body.bind(&parameters, &[edge]));
    program.routines[caller] = body;
}

fn is_small(body: &Body) -> bool {
    let effects =
        || body.all_events().filter(|(_, event)| !matches!(event, Event::Check { .. } | Event::Overwrite { .. }));
    body.ir.values.len() <= 16 * INLINED_SIZE
        && body.ir.blocks.len() + effects().count() <= INLINED_SIZE
        && effects().all(|(_, event)| !matches!(event, Event::Forget))
}

/// Turns the returns of the copied blocks into jumps, and gives the results if each has one.
fn return_to(body: &mut Body, copies: Vec<Block>, after: Block) -> Option<Vec<(Block, Value)>> {
    let mut results = Vec::new();
    for block in copies {
        body.events[block].retain_mut(|event| {
            match event {
                Event::Call(call) => call.label = None,
                Event::Return(value) => {
                    body.ir.blocks[block].terminator = Terminator::to(after);
                    results.push(value.map(|value| (block, value)));
                }
                _ => {}
            }
            !matches!(event, Event::Return(_))
        });
    }
    results.into_iter().collect()
}
