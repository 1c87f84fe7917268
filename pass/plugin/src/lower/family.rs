//! Lowers a function together with some of its callees, as one [`Family`].

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use octalias_analysis::interproc::{Family, Member};
use octalias_analysis::ir::program::{Body, Content, Event, Label};
use octalias_analysis::ir::{self, Op};
use octalias_analysis::memory::{HostAliases, Summary};
use rustc_hash::FxHashMap;

use super::builder::Lowerer;
use super::{Lowered, Purpose, Summaries, Tables};
use crate::llvm::{Block, Function, Host, Opcode, Reference, Value};

/// The functions that have been lowered so far. None may change while this lives.
pub struct Families {
    host: Host,
    done: FxHashMap<Function, Family>,
    /// The instructions behind the labels of all their events.
    labelled: PrimaryMap<Label, Value>,
    summaries: Summaries,
}

impl Families {
    pub fn new(host: Host) -> Self {
        Self { host, done: FxHashMap::default(), labelled: PrimaryMap::new(), summaries: Summaries::for_pass(host) }
    }

    pub fn contains(&self, function: Function) -> bool {
        self.done.contains_key(&function)
    }

    /// Lowers a function with `calls` inlined, whose callees must be here already. Its own `edges` are followed, and
    /// those of the callees that `bring_edges`.
    pub fn add(
        &mut self,
        function: Function,
        edges: &[(Label, Block, Block)],
        calls: &[Value],
        bring_edges: impl Fn(Function) -> bool,
        tables: &mut Tables,
    ) {
        let mut lowered = Lowerer::new(self.host, function, tables, Purpose::Inline).run();
        let mut body = lowered.take_body(function);
        let mut stand_ins = FxHashMap::default();
        for block in body.ir.blocks.keys() {
            for event in std::mem::take(&mut body.events[block]) {
                let source =
                    if let Event::Instruction { label, .. } = event { Some(lowered.labelled[label]) } else { None };
                let events = self.detach(event, source, &lowered, &mut body);
                match source.filter(|source| calls.contains(source)) {
                    Some(call) => _ = stand_ins.insert(call, events),
                    None => body.events[block].extend(events),
                }
            }
        }
        let member = |&call: &Value| {
            let callee = call.exact_callee().expect("only direct calls are inlined");
            let pad = call.has_opcode(Opcode::LLVMInvoke).then(|| call.block().successors().nth(1)).flatten();
            Member {
                block: lowered.block_of(call),
                callee: &self.done[&callee],
                arguments: lowered.arguments(call).collect(),
                result: lowered.value(call).filter(|&result| matches!(body.ir.values[result].op, Op::Opaque(_))),
                unwinds: pad.map(|pad| (lowered.first_block(pad), stand_ins.remove(&call).unwrap_or_default())),
                brings_edges: bring_edges(callee),
            }
        };
        let members = calls.iter().map(member).collect();
        let edges = edges.iter().map(|&(label, from, to)| (label, lowered.last_block(from), lowered.first_block(to)));
        let mut family = Family { body, edges: edges.collect() };
        family.inline(members);
        self.done.insert(function, family);
    }

    /// What [`Self::add`] has made of a function.
    pub fn function(&self, function: Function) -> ir::Function {
        self.done[&function].clone().into_function(self)
    }

    /// The copies of the edges in that.
    pub fn edges(&self, function: Function) -> &[(Label, ir::Block, ir::Block)] {
        &self.done[&function].edges
    }

    /// An event as it is apart from its function's alias analysis.
    fn detach(&mut self, event: Event, source: Option<Value>, lowered: &Lowered, body: &mut Body) -> Vec<Event> {
        match (event, source) {
            (Event::Load { address, result, region, .. }, _) => {
                vec![Event::Load { address, result, probe: None, region }]
            }
            (Event::Store { address, value, region, .. }, _) => {
                vec![Event::Store { address, value, label: None, region }]
            }
            (Event::Instruction { arguments, .. }, Some(source)) => match fill(source, lowered) {
                Some(fill) => vec![fill],
                None => {
                    let event = Event::Instruction { label: self.labelled.push(source), arguments };
                    [event].into_iter().chain(zeroed(source, lowered, body)).collect()
                }
            },
            (event, _) => vec![event],
        }
    }
}

/// What a `memset`, a `memcpy` or the like writes.
fn fill(call: Value, lowered: &Lowered) -> Option<Event> {
    let is_copy = Reference::all(call).filter(|_| call.is_call())?.count() == 2;
    let content = match call.operand(1) {
        source if is_copy => Content::Copy(lowered.value(source)?),
        byte if byte.is_zero() => Content::Zero,
        _ => Content::Unknown,
    };
    Some(Event::Fill { address: lowered.value(call.operand(0))?, size: lowered.value(call.operand(2)), content })
}

/// What a `calloc` of a constant size writes.
fn zeroed(call: Value, lowered: &Lowered, body: &mut Body) -> Option<Event> {
    let (allocation, address) = (call.allocation().filter(|it| it.zeroed && it.fresh)?, lowered.value(call)?);
    let count = allocation.count().map_or(Some(1), |count| call.operand(count).as_bits())?;
    let bytes = u32::try_from(call.operand(allocation.size).as_bits()?.checked_mul(count)?).ok()?;
    let size = Some(body.ir.constant(64, bytes.into()));
    Some(Event::Fill { address, size, content: Content::Zero })
}

/// LLVM's alias analysis knows one function at a time, so only the summaries of calls are taken from it.
impl HostAliases for Families {
    fn may_write(&self, _: Label, _: Label, _: ir::Block) -> bool {
        true
    }

    fn is_noalias(&self, _: ir::Value) -> bool {
        false
    }

    fn summary(&self, instruction: Label) -> Rc<Summary> {
        self.summaries.of(self.labelled[instruction])
    }

    fn store_size(&self, instruction: Label) -> Option<u64> {
        super::aliases::store_size(self.labelled[instruction])
    }
}
