//! Turns memory into SSA values: a load is replaced by what was last stored in its cell, or loaded from it.
//!
//! The search goes back from the load along every path, and puts phis where paths meet. It gives up at a write that
//! may or may not touch the cell.

use std::collections::BTreeMap;

use octalias_domains::Lattice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::globals::{Memory, Slot};
use super::history::{Cell, Definition, History, Key};
use super::image::{initial_address, initial_values};
use super::simplify::simplify;
use super::terminators::bytes_to_terminator;
use crate::calls::{Aliases, Body, Event, Origin};
use crate::cfg::Cfg;
use crate::ir::Signedness::Unsigned;
use crate::ir::{BinaryOp, Block, Flags, Op, Value, ValueData, Word};

/// How many times loads are forwarded. Each round may show the next where a loaded pointer points.
const ROUNDS: usize = 3;
/// The most blocks and events that the search for one load passes.
const SEARCH: usize = 4096;

/// What has become of the loads of a body.
#[derive(Default)]
pub(super) struct Forwarded {
    pub aliases: Aliases,
    /// The loads that find a slot as its invariant has it. Some may since have been replaced.
    pub settled: BTreeMap<Value, Slot>,
}

pub(super) fn forward_loads(body: &mut Body, cfg: &Cfg, memory: &Memory) -> Forwarded {
    let mut done = Forwarded::default();
    for _ in 0..ROUNDS {
        let history = History::new(body, cfg, memory);
        let (entering, leaving, added) = Default::default();
        let mut pass = Forwarding { body, cfg, memory, history, entering, leaving, added, done: &mut done };
        let mut changed = false;
        for &block in cfg.order() {
            for index in 0..pass.body.events[block].len() {
                let is_known = pass.forward(block, index).is_some();
                changed |= is_known | pass.limit_scan(block, index, is_known).is_some();
            }
        }
        if !changed {
            break;
        }
        let mut added = pass.added;
        added.sort_by_key(|&(block, index, _)| (block, index));
        added.into_iter().rev().for_each(|(block, index, load)| body.events[block].insert(index, load));
        let is_gone = |event: &Event| matches!(*event, Event::Load { result, .. } | Event::Measure { result, .. } if done.aliases.is_replaced(result));
        body.events.values_mut().for_each(|events| events.retain(|event| !is_gone(event)));
        simplify(body, cfg, &mut done.aliases);
    }
    done
}

struct Forwarding<'a> {
    body: &'a mut Body,
    cfg: &'a Cfg,
    memory: &'a Memory,
    history: History<'a>,
    /// What cells hold where blocks start, and where those that define them end.
    entering: FxHashMap<(Key, Block), Value>,
    leaving: FxHashMap<(Key, Block), Value>,
    /// New loads, and the index of the event that each goes before.
    added: Vec<(Block, usize, Event)>,
    done: &'a mut Forwarded,
}

impl Forwarding<'_> {
    /// Replaces the event if it is a load of something known.
    fn forward(&mut self, block: Block, index: usize) -> Option<()> {
        let (cell, result) = self.history.read_by(self.body, &self.body.events[block][index])?;
        if let Some(constant) = self.initial_value(&cell, block, result) {
            self.done.aliases.replace(result, constant);
            return Some(());
        }
        let mut fuel = SEARCH;
        let value = match self.scan(&cell, block, index, &mut fuel) {
            Some(Definition::Clobbered | Definition::Undefined) => return None,
            Some(Definition::Fresh(_)) => {
                self.settle(&cell, result);
                return None;
            }
            Some(definition) => self.realise(&cell, block, definition),
            None => self.search(&cell, block, fuel)?,
        };
        self.done.aliases.replace(result, value);
        Some(())
    }

    /// If the event measures a string, says how far that may read. One whose length `is_known` has been checked before.
    fn limit_scan(&mut self, block: Block, index: usize, is_known: bool) -> Option<()> {
        let Event::Measure { reach, .. } = self.body.events[block][index] else { return None };
        let &ValueData { op: Op::Opaque(_), width, .. } = &self.body.ir.values[reach] else { return None };
        let bytes = if is_known {
            self.body.ir.constant(width, 0)
        } else {
            bytes_to_terminator(self.body, self.cfg, self.memory, &self.history, block, index)?
        };
        let zero = self.body.ir.constant(width, 0);
        self.body.ir.values[reach].op = Op::Binary(BinaryOp::Add, Flags::NONE, bytes, zero);
        Some(())
    }

    /// Narrows a load from memory that is never written, and gives its value if that is a constant.
    fn initial_value(&mut self, cell: &Cell, block: Block, result: Value) -> Option<Value> {
        let global = self.history.original(self.body, cell.place.root, block).filter(|_| !cell.is_string)?;
        let (data, offsets) = (self.memory.unwritten(global)?, cell.place.offsets());
        if let Some(target) = initial_address(data, offsets, cell.width) {
            return Some(self.body.address_of(target, cell.width));
        }
        let values = initial_values(data, offsets, cell.width)?;
        self.narrow(result, values);
        values.range(Unsigned).as_point().map(|bits| self.body.ir.constant(cell.width, bits))
    }

    /// What the cell holds where `block` starts.
    fn search(&mut self, cell: &Cell, block: Block, mut fuel: usize) -> Option<Value> {
        let key = cell.key();
        let (mut stack, mut open) = (vec![block], FxHashSet::default());
        let mut ends = FxHashMap::default();
        while let Some(next) = stack.pop() {
            if self.entering.contains_key(&(key, next)) || !open.insert(next) {
                continue;
            }
            for &from in self.cfg.predecessors(next) {
                match *ends
                    .entry(from)
                    .or_insert_with(|| self.scan(cell, from, self.body.events[from].len(), &mut fuel))
                {
                    Some(Definition::Clobbered) => return None,
                    Some(_) => {}
                    None => stack.push(from),
                }
            }
        }
        let mut open: Vec<Block> = open.into_iter().collect();
        open.sort_by_key(|&block| self.cfg.position(block));
        let end = |this: &mut Self, from: Block| match (ends[&from], this.leaving.get(&(key, from))) {
            (None, _) => this.entering[&(key, from)],
            (Some(_), Some(&value)) => value,
            (Some(definition), None) => {
                let value = this.realise(cell, from, definition);
                *this.leaving.entry((key, from)).or_insert(value)
            }
        };
        for &block in &open {
            let value = match *self.cfg.predecessors(block) {
                [only] => end(self, only),
                _ => self.body.ir.opaque(block, cell.width),
            };
            self.entering.insert((key, block), value);
        }
        for &block in open.iter().filter(|&&block| self.cfg.predecessors(block).len() > 1) {
            let inputs = self.cfg.predecessors(block).iter().map(|&from| (from, end(self, from))).collect();
            self.body.ir.values[self.entering[&(key, block)]].op = Op::Phi(inputs);
        }
        Some(self.entering[&(key, block)])
    }

    /// The last definition of the cell among the first `count` events of a block.
    fn scan(&self, cell: &Cell, block: Block, count: usize, fuel: &mut usize) -> Option<Definition> {
        let looked_at = count.min(*fuel);
        let mut indices = count - looked_at..count;
        let found = indices.by_ref().rev().find_map(|index| self.history.effect(self.body, cell, block, index));
        *fuel = fuel.saturating_sub(looked_at - indices.len() + 1);
        let starts_here = self.body.ir.values[cell.place.base].block == block;
        let gives_up = *fuel == 0 || (starts_here && cell.is_string);
        found.or(gives_up.then_some(Definition::Clobbered)).or(starts_here.then_some(Definition::Fresh(0)))
    }

    /// A value for a definition in `block`.
    fn realise(&mut self, cell: &Cell, block: Block, definition: Definition) -> Value {
        let (base, displacement, index) = match definition {
            Definition::Value(value) => return value,
            Definition::Constant(number) => return self.body.ir.constant(cell.width, number),
            Definition::Clobbered => return self.body.ir.opaque(block, cell.width),
            Definition::Undefined => {
                let value = self.body.ir.opaque(block, cell.width);
                self.body.origins.insert(value, Origin::Undefined);
                return value;
            }
            Definition::Copied(source, into, index) => (source, into, index),
            Definition::Fresh(index) => (cell.place.base, cell.place.displacement, index),
        };
        let ir = &mut self.body.ir;
        let (width, result) = (ir.values[base].width, ir.opaque(block, cell.width));
        let bytes = ir.constant(width, displacement);
        let address = ir.define(block, width, Op::Offset(Flags::NSW, base, bytes));
        self.added.push((block, index, Event::Load { address, result }));
        if let Definition::Fresh(_) = definition {
            self.settle(cell, result);
        }
        result
    }

    /// Notes that `result` is what the cell holds where the routine starts, or after a call.
    fn settle(&mut self, cell: &Cell, result: Value) {
        if let Some(slot) = self.history.slot(self.body, cell) {
            self.done.settled.insert(result, slot);
            self.narrow(result, self.memory.invariants[&slot]);
        }
    }

    fn narrow(&mut self, result: Value, word: Word) {
        if let Op::Opaque(known) = &mut self.body.ir.values[result].op {
            *known = Some(known.meet(&word)).filter(|both| !both.is_bottom()).unwrap_or(word);
        }
    }
}
