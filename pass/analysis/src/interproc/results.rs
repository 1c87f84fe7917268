//! What flows back from the callees that are too large to inline: what their result is, and that they return.

use cranelift_entity::SecondaryMap;

use super::Outcome;
use crate::config::Config;
use crate::ir::Block;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Call, Event, Premises, Routine};

#[derive(Clone, Default)]
pub(crate) struct Returns {
    result: Option<Outcome>,
    /// Of all that the routine loads.
    premises: Premises,
    /// It is sure to return.
    always: bool,
}

impl Returns {
    pub fn new(body: &Body, cfg: &Cfg, config: Config) -> Self {
        let exits = body.all_events().filter_map(|(block, event)| match *event {
            Event::Return(value) => Some((block, value)),
            _ => None,
        });
        let exits: Vec<_> = exits.collect();
        let mut leads_out: SecondaryMap<Block, bool> = SecondaryMap::new();
        let mut stack: Vec<Block> = exits.iter().map(|exit| exit.0).collect();
        while let Some(block) = stack.pop() {
            if !std::mem::replace(&mut leads_out[block], true) {
                stack.extend(cfg.predecessors(block));
            }
        }
        let results: Option<Vec<_>> = exits.iter().map(|&(block, value)| Some((value?, block))).collect();
        let parameters = if body.has_defined_parameters { &body.parameters[..] } else { &[] };
        let goes_on = |&block: &Block| leads_out[block] && !body.ir.blocks[block].may_stop;
        Self {
            result: results.and_then(|results| Outcome::new(&body.ir, parameters, &results, config)),
            premises: body.premises.values().fold(Premises::NONE, |all, &premises| all | premises),
            always: !body.may_spin && cfg.order().iter().all(goes_on),
        }
    }
}

/// Tells a body what the routines that it calls give back.
pub(crate) fn apply_returns(body: &mut Body, returns: &SecondaryMap<Routine, Returns>) {
    let calls: Vec<(Block, Call)> =
        body.calls().filter(|(_, call)| !call.inlined).map(|(block, call)| (block, call.clone())).collect();
    for (block, Call { callee, arguments, result, .. }) in calls {
        body.ir.blocks[block].may_stop &= !returns[callee].always;
        if let Some((result, outcome)) = result.zip(returns[callee].result.as_ref()) {
            outcome.apply(&mut body.ir, result, &arguments);
            body.premises[result] |= returns[callee].premises;
        }
    }
}
