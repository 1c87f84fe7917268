//! What flows back from the callees that are too large to inline: the range of the result, and that they return.

use cranelift_entity::SecondaryMap;
use octalias_domains::Lattice;

use crate::calls::{Body, Event, Routine};
use crate::cfg::Cfg;
use crate::ir::{Block, Op, Word};
use crate::{Analysis, Config};

#[derive(Clone, Default)]
pub(super) struct Summary {
    result: Option<Word>,
    /// It has no way to end but by returning. Loops are taken to end.
    returns: bool,
}

impl Summary {
    pub fn new(body: &Body, cfg: &Cfg, config: Config) -> Self {
        let returns = body.all_events().filter_map(|(block, event)| match *event {
            Event::Return(value) => Some((block, value)),
            _ => None,
        });
        let returns: Vec<_> = returns.collect();
        let mut leads_out: SecondaryMap<Block, bool> = SecondaryMap::new();
        let mut stack: Vec<Block> = returns.iter().map(|exit| exit.0).collect();
        while let Some(block) = stack.pop() {
            if !std::mem::replace(&mut leads_out[block], true) {
                stack.extend(cfg.predecessors(block));
            }
        }
        let results: Option<Vec<_>> = returns.iter().map(|&(block, value)| Some((value?, block))).collect();
        let result = results.and_then(|results| {
            let mut ir = body.ir.clone();
            results.iter().for_each(|&(value, at)| ir.demand(value, at));
            let analysis = Analysis::new(&ir, config);
            results.iter().map(|&(value, at)| analysis.range(value, at)).reduce(|a, b| a.join(&b))
        });
        Self { result, returns: cfg.order().iter().all(|&block| leads_out[block] && !body.ir.blocks[block].may_stop) }
    }
}

/// Tells a body what the routines that it calls give back.
pub(super) fn apply_summaries(body: &mut Body, summaries: &SecondaryMap<Routine, Summary>) {
    let calls = body.calls().filter(|(_, call)| !call.inlined).map(|(block, call)| (block, call.callee, call.result));
    for (block, callee, result) in calls.collect::<Vec<_>>() {
        body.ir.blocks[block].may_stop &= !summaries[callee].returns;
        if let Some((result, word)) = result.zip(summaries[callee].result)
            && let Op::Opaque(known) = &mut body.ir.values[result].op
            && !known.meet(&word).is_bottom()
        {
            *known = known.meet(&word);
        }
    }
}
