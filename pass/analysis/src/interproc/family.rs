//! A function with the callees that work on its local structs, all as one.
//!
//! ```text
//! struct ring r = {0};   while (more()) push(&r, next());          // `push` has `r->items[r->count++]`
//! ```
//!
//! Once `push` is inlined, `r` is a local that has not escaped, and its fields become SSA values. What holds of them
//! between calls is then an invariant of a loop. So the pass gets the invariants of fields with no assumption.

use super::inline::Inliner;
use crate::ir::program::{Body, Content, Event, Label};
use crate::ir::simplify::{prune, simplify};
use crate::ir::{Block, Function, Op, Terminator, Value, Word};
use crate::memory::places::Places;
use crate::memory::{Assumptions, HostAliases, forward_loads};

/// A body in which calls have been inlined. Its loads have no probes, since the host knows one function at a time.
#[derive(Clone)]
pub struct Family {
    pub body: Body,
    /// Each copy of each edge that is to be asked about.
    pub edges: Vec<(Label, Block, Block)>,
}

/// A call to inline. It is the end of its block, and has no event there.
pub struct Member<'a> {
    pub block: Block,
    pub callee: &'a Family,
    pub arguments: Vec<Option<Value>>,
    pub result: Option<Value>,
    /// Where an exception lands, and the events that stand for the call on the way there.
    pub unwinds: Option<(Block, Vec<Event>)>,
    /// Whether the callee's edges are asked about here too.
    pub brings_edges: bool,
}

impl Family {
    pub fn inline(&mut self, members: Vec<Member>) {
        let mut inliner = Inliner::new(&mut self.body);
        for Member { block, callee, arguments, result, unwinds, brings_edges } in members {
            let thrown = unwinds.map(|(pad, events)| split_off(inliner.body, block, pad, events));
            inliner.inline(block, &callee.body, arguments, result, |copier| {
                callee.body.ir.accesses.keys().for_each(|access| _ = copier.access(access));
                let copy =
                    |&(label, from, to): &(Label, Block, Block)| Some((label, copier.block(from)?, copier.block(to)?));
                let copies = callee.edges.iter().filter(|_| brings_edges).map(copy);
                self.edges.extend(copies.map(|edge| edge.expect("all blocks are copied")));
            });
            if let Terminator::Goto(next) = &mut inliner.body.ir.blocks[block].terminator {
                next.extend(thrown);
            }
        }
        inliner.finish();
    }

    /// The function, with the loads from its locals forwarded.
    pub fn into_function(self, host: &dyn HostAliases) -> Function {
        let mut body = self.body;
        let cfg = prune(&mut body);
        simplify(&mut body, &cfg, &mut Default::default());
        let places = Places::new(&body, &body.ir.schedule(&cfg));
        let mut events = std::mem::take(&mut body.events);
        for events in events.values_mut() {
            events.retain_mut(|event| match *event {
                Event::Load { address, .. } if !body.is_fresh(places.root(address)) => false,
                Event::Load { result, .. } => {
                    // It may come to stand for a load that promises less.
                    let data = &mut body.ir.values[result];
                    data.op = Op::Opaque(Word::top(data.width));
                    true
                }
                Event::Fill { ref mut content, .. } => {
                    if matches!(*content, Content::Copy(source) if !body.is_fresh(places.root(source))) {
                        *content = Content::Unknown;
                    }
                    true
                }
                _ => true,
            });
        }
        body.events = events;
        forward_loads(&mut body, &cfg, Assumptions::Host(host));
        body.ir
    }
}

/// Takes the edge to `pad` away from a block, and gives a new block with these events that has it.
fn split_off(body: &mut Body, block: Block, pad: Block, events: Vec<Event>) -> Block {
    let thrown = body.ir.new_block();
    (body.ir.blocks[thrown].terminator, body.events[thrown]) = (Terminator::to(pad), events);
    if let Terminator::Goto(next) = &mut body.ir.blocks[block].terminator {
        next.retain(|next| *next != pad);
    }
    for data in body.ir.values.values_mut().filter(|data| data.block == pad) {
        if let Op::Phi(inputs) = &mut data.op {
            inputs.iter_mut().filter(|input| input.0 == block).for_each(|input| input.0 = thrown);
        }
    }
    thrown
}
