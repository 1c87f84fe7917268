//! Calling contexts: copies of callers in front of a routine.
//!
//! From each call an edge leads to the entry of the callee, whose parameters become phis, and never comes back. The
//! caller also goes on past the call, as it may come to it again. A recursive call is a back edge between copies. Every
//! real call then ends a path through the context, so what holds in the context holds in the program.
//!
//! The routine itself keeps the numbers of its values, blocks and accesses.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::copy::Copier;
use crate::ir::call_graph::{CallGraph, CallSite};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Program, Routine};
use crate::ir::{Block, Function, Op, Terminator, Value};
use crate::tuning::{CALLER_BLOCKS, SHARED_CALLS};

/// Which callers to copy. The first node is the routine itself.
pub(crate) struct Callers(Vec<Node>);

struct Node {
    routine: Routine,
    /// The calls that enter it, each with the node that makes it. With none, it is entered with any arguments.
    entries: Vec<(usize, CallSite)>,
}

pub(crate) struct Context {
    /// If the callers are one stack, its parameters are those of the outermost.
    pub body: Body,
    /// Where the routine itself starts.
    pub entry: Block,
    /// For each copied call, innermost first: the block that makes it, and the empty block on its edge to the callee.
    pub calls: Vec<(Block, Block)>,
}

impl Callers {
    /// One stack of calls, innermost first.
    pub fn chain(routine: Routine, sites: &[CallSite]) -> Self {
        let routines = [routine].into_iter().chain(sites.iter().map(|site| site.caller));
        let entry = |index: usize| sites.get(index).map(|&site| (index + 1, site));
        Self(routines.enumerate().map(|(i, routine)| Node { routine, entries: Vec::from_iter(entry(i)) }).collect())
    }

    /// Adds every way to get to the outermost routine, as far as the budget goes, with one copy of each caller.
    /// `None` if that adds nothing.
    pub fn with_all_callers(mut self, program: &Program, graph: &CallGraph) -> Option<Self> {
        let (nodes, mut budget) = (&mut self.0, SHARED_CALLS);
        let shared = nodes.len();
        let mut next = shared - 1;
        while let Some(&Node { routine, .. }) = nodes.get(next) {
            let sites = graph.callers(routine);
            if graph.is_closed(program, routine) && sites.len() <= budget {
                budget -= sites.len();
                for &site in sites {
                    let caller = (shared..nodes.len()).find(|&node| nodes[node].routine == site.caller);
                    let caller = caller.unwrap_or_else(|| {
                        nodes.push(Node { routine: site.caller, entries: Vec::new() });
                        nodes.len() - 1
                    });
                    nodes[next].entries.push((caller, site));
                }
            }
            next += 1;
        }
        (nodes.len() > shared).then_some(self)
    }

    pub fn context(&self, program: &Program, graph: &CallGraph) -> Context {
        let mut body = program.routines[self.0[0].routine].clone();
        let entry = body.vacate_entry();
        let mut globals = body.global_addresses();
        let mut starts = vec![(entry, std::mem::take(&mut body.parameters))];
        let mut copies = vec![FxHashMap::default()];
        for (index, node) in self.0.iter().enumerate().skip(1) {
            let made = self.0.iter().flat_map(|callee| &callee.entries).filter(|entry| entry.0 == index);
            let flow = graph.flow(program, node.routine);
            let blocks: Vec<Block> = made.map(|entry| entry.1.block).filter(|&b| flow.is_reachable(b)).collect();
            let region = window(flow, &blocks);
            let copier = Copier::new(&program.routines[node.routine], &region, &mut body, &mut globals);
            copies.push(blocks.iter().filter_map(|&block| Some((block, copier.block(block)?))).collect());
            starts.push((copier.start, copier.finish()));
        }

        let (mut calls, mut roots, mut edges) = (Vec::new(), SmallVec::new(), Vec::new());
        for (node, &(start, _)) in self.0.iter().zip(&starts) {
            let mut entering = Vec::new();
            for (caller, site) in &node.entries {
                let Some(&block) = copies[*caller].get(&site.block) else { continue };
                let arguments = body.events[block].iter().find_map(|event| match event {
                    Event::Call(call) if call.label == Some(site.label) => Some(call.arguments.clone()),
                    _ => None,
                });
                let edge = body.ir.new_block();
                body.ir.blocks[edge].terminator = Terminator::to(start);
                calls.push((block, edge));
                entering.push((edge, arguments.unwrap_or_default()));
            }
            if node.entries.is_empty() {
                roots.push(start);
            }
            edges.push(entering);
        }
        body.ir.blocks[Function::ENTRY].terminator = Terminator::Goto(roots);
        body.branch_off(&calls);
        for ((_, parameters), entering) in starts.iter().zip(&edges).filter(|(_, entering)| !entering.is_empty()) {
            body.bind(parameters, entering);
        }
        if self.0.last().is_some_and(|outermost| outermost.entries.is_empty()) && calls.len() + 1 == self.0.len() {
            body.parameters = starts.pop().map(|start| start.1).unwrap_or_default();
        }
        Context { body, entry, calls }
    }
}

/// The blocks on the way to `targets` from a dominator of them all, which comes first. It is the entry if that is near.
fn window(flow: &Cfg, targets: &[Block]) -> Vec<Block> {
    let mut head = targets.first().copied().unwrap_or(Function::ENTRY);
    while !targets.iter().all(|&target| flow.dominates(head, target)) {
        head = flow.idom(head).unwrap_or(Function::ENTRY);
    }
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    let mut grow = |from: &[Block], head: Block, limit: usize, found: &mut Vec<Block>| {
        let mut stack = from.to_vec();
        while let Some(block) = stack.pop().filter(|_| found.len() <= limit) {
            if block != head && flow.is_reachable(block) && seen.insert(block) {
                found.push(block);
                stack.extend(flow.predecessors(block));
            }
        }
        found.len() <= limit
    };
    grow(targets, head, usize::MAX, &mut found);
    while let Some(above) = flow.idom(head).filter(|_| head != Function::ENTRY) {
        let before = found.len();
        if !grow(&[head], above, CALLER_BLOCKS, &mut found) {
            found.truncate(before);
            break;
        }
        head = above;
    }
    found.sort_unstable();
    found.insert(0, head);
    found
}

impl Body {
    /// Moves all but constants and the addresses of globals from the entry block to a new one.
    fn vacate_entry(&mut self) -> Block {
        let data = std::mem::take(&mut self.ir.blocks[Function::ENTRY]);
        let entry = self.ir.blocks.push(data);
        let shared: FxHashSet<Value> = self.global_addresses().into_values().collect();
        for (value, data) in self.ir.values.iter_mut() {
            if data.block == Function::ENTRY && !matches!(data.op, Op::Const(_)) && !shared.contains(&value) {
                data.block = entry;
            }
        }
        let accesses = self.ir.accesses.values_mut().filter(|access| access.block == Function::ENTRY);
        accesses.for_each(|access| access.block = entry);
        self.events[entry] = std::mem::take(&mut self.events[Function::ENTRY]);
        self.ir.move_edges(|block| (block == Function::ENTRY).then_some(entry));
        entry
    }

    /// Gives each calling block an edge to its callee, which leaves before the call has had any effect.
    fn branch_off(&mut self, calls: &[(Block, Block)]) {
        let mut continuations = FxHashMap::default();
        for &(block, edge) in calls {
            continuations.entry(block).or_insert_with(|| {
                let after = self.ir.new_block();
                let data = &mut self.ir.blocks[block];
                let may_stop = std::mem::take(&mut data.may_stop);
                let terminator = std::mem::replace(&mut data.terminator, Terminator::to(after));
                let is_end = |&next: &Block| {
                    self.ir.blocks[next].terminator.successors().is_empty() && calls.iter().all(|call| call.0 != next)
                };
                let goes_on = !terminator.successors().iter().all(is_end);
                let events = &mut self.events[block];
                let call = events.iter().position(|event| matches!(event, Event::Call(_)));
                let rest = events.split_off(call.unwrap_or(events.len()));
                // What a last call does, and lets leak, cannot matter to anything in the context.
                self.events[after] = if goes_on { rest } else { Vec::new() };
                (self.ir.blocks[after].may_stop, self.ir.blocks[after].terminator) = (may_stop, terminator);
                after
            });
            if let Terminator::Goto(next) = &mut self.ir.blocks[block].terminator {
                next.push(edge);
            }
        }
        self.ir.move_edges(|block| continuations.get(&block).copied());
    }
}
