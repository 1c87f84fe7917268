//! What flows back from the callees that are too large to inline: the range of the result, and that they return.

use cranelift_entity::SecondaryMap;
use octalias_domains::Lattice;

use crate::config::Config;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Routine};
use crate::ir::{Block, Op, Word};
use crate::query::Analysis;

#[derive(Clone, Default)]
pub(crate) struct Returns {
    result: Option<Word>,
    /// It has no way to end but by returning. Loops are taken to end.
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
        let result = results.and_then(|results| {
            let mut ir = body.ir.clone();
            results.iter().for_each(|&(value, at)| ir.demand(value, at));
            let analysis = Analysis::new(&ir, config);
            results.iter().map(|&(value, at)| analysis.range(value, at)).reduce(|a, b| a.join(&b))
        });
        Self { result, always: cfg.order().iter().all(|&block| leads_out[block] && !body.ir.blocks[block].may_stop) }
    }
}

/// Tells a body what the routines that it calls give back.
pub(crate) fn apply_returns(body: &mut Body, returns: &SecondaryMap<Routine, Returns>) {
    let calls = body.calls().filter(|(_, call)| !call.inlined).map(|(block, call)| (block, call.callee, call.result));
    for (block, callee, result) in calls.collect::<Vec<_>>() {
        body.ir.blocks[block].may_stop &= !returns[callee].always;
        if let Some((result, word)) = result.zip(returns[callee].result)
            && let Op::Opaque(known) = &mut body.ir.values[result].op
            && !known.meet(&word).is_bottom()
        {
            *known = known.meet(&word);
        }
    }
}
