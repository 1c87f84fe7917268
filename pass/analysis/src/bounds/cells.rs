//! Turns memory into SSA values: a load is replaced by what was last stored in its cell, or loaded from it.
//!
//! The search goes back from the load along every path, and puts phis where paths meet. It gives up at a write that
//! may or may not touch the cell. A write is taken to stay inside its object and its member array, so what follows
//! from this speaks of executions up to their first overrun.

use std::collections::BTreeMap;

use octalias_domains::Lattice;
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Exposure;
use super::globals::{Memory, Slot};
use super::places::{Place, Places};
use super::simplify::simplify;
use crate::calls::{Aliases, Body, Content, Event, Origin};
use crate::cfg::Cfg;
use crate::ir::Signedness::Unsigned;
use crate::ir::{Block, Flags, Op, Value, Word};

/// How many times loads are forwarded. Each round may show the next where a loaded pointer points.
const ROUNDS: usize = 3;
/// The most blocks and events that the search for one load passes.
const SEARCH: usize = 4096;

/// The bytes that a load reads.
#[derive(Clone, Copy)]
struct Cell {
    place: Place,
    width: u8,
}

impl Cell {
    fn key(&self) -> (Value, i128, u8) {
        (self.place.base, self.place.displacement, self.width)
    }

    fn size(&self) -> i128 {
        self.width.div_ceil(8).into()
    }
}

/// What an event leaves in a cell.
#[derive(Clone, Copy)]
enum Definition {
    Value(Value),
    Zero,
    /// What is at this many bytes from a pointer, just before the event with this index.
    Copied(Value, i128, usize),
    /// Whatever a load finds that is put at this index: the cell comes into view, or a call has left it in order.
    Fresh(usize),
    Clobbered,
}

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
        let places = Places::new(body, &body.ir.schedule(cfg));
        let escaped = places.escaped(body);
        let (entering, leaving, added) = Default::default();
        let mut pass = Forwarding { body, cfg, memory, places, escaped, entering, leaving, added, done: &mut done };
        let mut changed = false;
        for &block in cfg.order() {
            for index in 0..pass.body.events[block].len() {
                changed |= pass.forward(block, index).is_some();
            }
        }
        if !changed {
            break;
        }
        let mut added = pass.added;
        added.sort_by_key(|&(block, index, _)| (block, index));
        added.into_iter().rev().for_each(|(block, index, load)| body.events[block].insert(index, load));
        let is_gone = |event: &Event| matches!(*event, Event::Load { result, .. } if done.aliases.is_replaced(result));
        body.events.values_mut().for_each(|events| events.retain(|event| !is_gone(event)));
        simplify(body, cfg, &mut done.aliases);
    }
    done
}

struct Forwarding<'a> {
    body: &'a mut Body,
    cfg: &'a Cfg,
    memory: &'a Memory,
    places: Places,
    escaped: FxHashSet<Value>,
    /// What cells hold where blocks start, and where those that define them end.
    entering: FxHashMap<((Value, i128, u8), Block), Value>,
    leaving: FxHashMap<((Value, i128, u8), Block), Value>,
    /// New loads, and the index of the event that each goes before.
    added: Vec<(Block, usize, Event)>,
    done: &'a mut Forwarded,
}

impl Forwarding<'_> {
    /// Replaces the event if it is a load of something known.
    fn forward(&mut self, block: Block, index: usize) -> Option<()> {
        let Event::Load { address, result } = self.body.events[block][index] else { return None };
        let cell = Cell { place: self.places.of(address), width: self.body.ir.values[result].width };
        let global = self.body.global(cell.place.root);
        if let Some(word) = global.and_then(|global| self.memory.contents(global, cell.place.offsets(), cell.width)) {
            self.narrow(result, word);
            if let Some(bits) = word.range(Unsigned).as_point() {
                let constant = self.body.ir.constant(cell.width, bits);
                self.done.aliases.replace(result, constant);
                return Some(());
            }
        }
        let mut fuel = SEARCH;
        let value = match self.scan(&cell, block, index, &mut fuel) {
            Some(Definition::Clobbered) => return None,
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
        for (index, event) in self.body.events[block][..count].iter().enumerate().rev() {
            *fuel = fuel.saturating_sub(1);
            if let Some(definition) = self.effect(cell, event, index).or((*fuel == 0).then_some(Definition::Clobbered))
            {
                return Some(definition);
            }
        }
        *fuel = fuel.saturating_sub(1);
        let starts_here = self.body.ir.values[cell.place.base].block == block;
        if *fuel == 0 { Some(Definition::Clobbered) } else { starts_here.then_some(Definition::Fresh(0)) }
    }

    fn effect(&self, cell: &Cell, event: &Event, index: usize) -> Option<Definition> {
        let width = |value: Value| self.body.ir.values[value].width;
        let is_cell = |address, value| Cell { place: self.places.of(address), width: width(value) }.key() == cell.key();
        let callee = match *event {
            Event::Load { address, result: value } | Event::Store { address, value } if is_cell(address, value) => {
                return Some(Definition::Value(value));
            }
            Event::Store { address, value } => {
                let size = width(value).div_ceil(8).into();
                return self
                    .may_touch(cell, &self.places.of(address), Some(Some(size)))
                    .then_some(Definition::Clobbered);
            }
            Event::Fill { address, size, content } => {
                let (place, size) =
                    (self.places.of(address), size.map(|size| self.body.ir.as_constant(size, Unsigned)));
                let into = cell.place.displacement - place.displacement;
                let fits = |size: i128| into >= 0 && into + cell.size() <= size;
                return match content {
                    _ if !self.may_touch(cell, &place, size) => None,
                    _ if place.base != cell.place.base || !size.flatten().is_some_and(fits) => {
                        Some(Definition::Clobbered)
                    }
                    Content::Zero => Some(Definition::Zero),
                    Content::Copy(source) => Some(Definition::Copied(source, into, index)),
                    Content::Unknown => Some(Definition::Clobbered),
                };
            }
            Event::Call(ref call) if !call.inlined => Some(call.callee),
            Event::Foreign => None,
            Event::Forget => return Some(Definition::Clobbered),
            Event::Call(_) | Event::Load { .. } | Event::Check { .. } | Event::Leak(_) | Event::Return(_) => {
                return None;
            }
        };
        let (effects, root) = (&self.memory.effects, cell.place.root);
        let written = match self.body.origins.get(&root) {
            Some(&Origin::Global(global)) => effects.writes_global(callee, global),
            Some(Origin::Object { fresh: true, .. }) => self.escaped.contains(&root) && effects.writes_escaped(callee),
            _ => effects.writes_unknown(callee),
        };
        written.then(|| if self.slot(cell).is_some() { Definition::Fresh(index + 1) } else { Definition::Clobbered })
    }

    /// Whether a write may touch the cell. It has no size if it may change all of its object, and `Some(None)` if its
    /// size is no constant.
    fn may_touch(&self, cell: &Cell, write: &Place, size: Option<Option<i128>>) -> bool {
        let (a, b) = (cell.place.root, write.root);
        if a == b {
            return size.is_none_or(|size| write.overlaps(size, &cell.place, cell.size()));
        }
        // For a root that is an object, whether another root may point into it.
        let is_reachable = |root: Value, other: Value| match self.body.origins.get(&root) {
            Some(&Origin::Global(global)) => Some(self.memory.effects.exposure[global] != Exposure::Private),
            // A parameter is older than anything that its routine allocates.
            Some(Origin::Object { fresh: true, .. }) => {
                Some(self.escaped.contains(&root) && !self.body.parameters.contains(&Some(other)))
            }
            _ => None,
        };
        match (is_reachable(a, b), is_reachable(b, a)) {
            (Some(_), Some(_)) => false,
            (a, b) => a.or(b).unwrap_or(true),
        }
    }

    /// A value for a definition in `block`.
    fn realise(&mut self, cell: &Cell, block: Block, definition: Definition) -> Value {
        let (base, displacement, index) = match definition {
            Definition::Value(value) => return value,
            Definition::Zero => return self.body.ir.constant(cell.width, 0),
            Definition::Clobbered => return self.body.ir.opaque(block, cell.width),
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

    fn slot(&self, cell: &Cell) -> Option<Slot> {
        let slot =
            Slot { global: self.body.global(cell.place.base)?, offset: cell.place.displacement, width: cell.width };
        self.memory.invariants.contains_key(&slot).then_some(slot)
    }

    /// Notes that `result` is what the cell holds where the routine starts, or after a call.
    fn settle(&mut self, cell: &Cell, result: Value) {
        if let Some(slot) = self.slot(cell) {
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
