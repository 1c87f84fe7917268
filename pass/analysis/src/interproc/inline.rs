//! Inlines small callees, which shows the caller their results and what they do to memory.
//!
//! A callee is measured after its own callees have been inlined, so each call adds a bounded amount.

use rustc_hash::FxHashMap;

use super::copy::Copier;
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Body, Call, Event, Global, Program, Routine};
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
    let mut inliner = Inliner::new(&mut body);
    for (block, call) in calls {
        if let Some(Event::Call(call)) = inliner.body.events[block].last_mut() {
            (call.inlined, call.result) = (true, None);
        }
        inliner.inline(block, &program.routines[call.callee], call.arguments, call.result, |_| {});
    }
    inliner.finish();
    program.routines[caller] = body;
}

/// Puts copies of callees behind the blocks that end in their calls.
pub(super) struct Inliner<'a> {
    pub body: &'a mut Body,
    globals: FxHashMap<Global, Value>,
    /// The blocks that have taken over the terminators of those with a call.
    continuations: FxHashMap<Block, Block>,
    bindings: Vec<(Arguments, (Block, Arguments))>,
}

type Arguments = Vec<Option<Value>>;

impl<'a> Inliner<'a> {
    pub fn new(body: &'a mut Body) -> Self {
        Self { globals: body.global_addresses(), body, continuations: FxHashMap::default(), bindings: Vec::new() }
    }

    /// `copied` sees the copy before it is complete.
    pub fn inline(
        &mut self,
        block: Block,
        callee: &Body,
        arguments: Arguments,
        result: Option<Value>,
        copied: impl FnOnce(&mut Copier),
    ) {
        let body = &mut *self.body;
        body.may_spin |= callee.may_spin;
        let region: Vec<Block> = callee.ir.blocks.keys().collect();
        let mut copier = Copier::new(callee, &region, body, &mut self.globals);
        copied(&mut copier);
        let (start, copies) = (copier.start, region.iter().filter_map(|&block| copier.block(block)).collect());
        self.bindings.push((copier.finish(), (block, arguments)));
        let after = body.ir.new_block();
        let data = &mut body.ir.blocks[block];
        data.may_stop = false;
        body.ir.blocks[after].terminator = std::mem::replace(&mut data.terminator, Terminator::to(start));
        self.continuations.insert(block, after);
        let results = return_to(body, copies, after);
        result.inspect(|&result| body.ir.values[result].block = after);
        match (result, results.iter().copied().collect::<Option<Vec<_>>>()) {
            (Some(result), Some(inputs)) if !inputs.is_empty() => {
                body.ir.values[result].op = Op::Phi(inputs);
                body.origins.remove(&result);
            }
            // The result stays opaque, and hides which pointer it holds.
            _ => results.into_iter().flatten().for_each(|(from, value)| body.events[from].push(Event::Leak(value))),
        }
    }

    pub fn finish(self) {
        self.body.ir.move_edges(|block| self.continuations.get(&block).copied());
        self.bindings.into_iter().for_each(|(parameters, edge)| self.body.bind(&parameters, &[edge]));
    }
}

fn is_small(body: &Body) -> bool {
    let effects =
        || body.all_events().filter(|(_, event)| !matches!(event, Event::Check { .. } | Event::Overwrite { .. }));
    body.ir.values.len() <= 16 * INLINED_SIZE
        && body.ir.blocks.len() + effects().count() <= INLINED_SIZE
        && effects().all(|(_, event)| !matches!(event, Event::Forget))
}

/// Turns the returns of the copied blocks into jumps, and gives the result of each.
fn return_to(body: &mut Body, copies: Vec<Block>, after: Block) -> Vec<Option<(Block, Value)>> {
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
    results
}
