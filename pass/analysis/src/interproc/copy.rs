//! Copies blocks of one body into another, with the values that they need.
//!
//! The copy is entered through a new block, `start`, which holds the parameters and whatever was computed before the
//! copied blocks. Checks stay behind, and so do accesses unless they are asked for: a copy is there only to say what its values are.

use rustc_hash::FxHashMap;

use crate::ir::program::{Body, Event, Global, Origin};
use crate::ir::{Access, AccessData, Block, Function, Op, Table, Terminator, Value};

pub(super) struct Copier<'a> {
    from: &'a Body,
    pub into: &'a mut Body,
    globals: &'a mut FxHashMap<Global, Value>,
    pub start: Block,
    head: Block,
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
    tables: FxHashMap<Table, Table>,
    /// Values that have a number in the copy and no operation yet.
    pending: Vec<Value>,
}

impl Body {
    /// The one value that stands for the address of each global.
    pub(crate) fn global_addresses(&self) -> FxHashMap<Global, Value> {
        self.origins.keys().filter_map(|&pointer| Some((self.global(pointer)?, pointer))).collect()
    }
}

impl<'a> Copier<'a> {
    /// Copies `region`, whose first block dominates the rest. Edges that leave it, or return to its first block, lead
    /// nowhere in the copy.
    pub fn new(
        from: &'a Body,
        region: &[Block],
        into: &'a mut Body,
        globals: &'a mut FxHashMap<Global, Value>,
    ) -> Self {
        Self::with_values(from, region, into, globals, FxHashMap::default())
    }

    /// The same, where some values already have what stands for them.
    pub fn with_values(
        from: &'a Body,
        region: &[Block],
        into: &'a mut Body,
        globals: &'a mut FxHashMap<Global, Value>,
        values: FxHashMap<Value, Value>,
    ) -> Self {
        let (start, nowhere, head) = (into.ir.new_block(), into.ir.new_block(), region[0]);
        let blocks = region.iter().map(|&block| (block, into.ir.new_block())).collect();
        let (tables, pending) = Default::default();
        let mut copier = Self { from, into, globals, start, head, blocks, values, tables, pending };
        copier.into.ir.blocks[start].terminator = Terminator::to(copier.blocks[&head]);
        if head != Function::ENTRY {
            copier.into.events[start].push(Event::Forget);
        }
        for &block in region {
            let mut data = from.ir.blocks[block].clone();
            data.map_values(|value| copier.value(value));
            data.terminator.map_targets(|to| copier.block(to).filter(|_| to != head).unwrap_or(nowhere));
            let kept = from.events[block].iter().filter(|event| !matches!(event, Event::Check { .. }));
            let mut events: Vec<Event> = kept.cloned().collect();
            events.iter_mut().for_each(|event| event.map_values(|value| copier.value(value)));
            let copy = copier.blocks[&block];
            (copier.into.ir.blocks[copy], copier.into.events[copy]) = (data, events);
        }
        copier
    }

    pub fn block(&self, block: Block) -> Option<Block> {
        self.blocks.get(&block).copied()
    }

    /// Copies an access of the region too.
    pub fn access(&mut self, access: Access) -> Access {
        let data = &self.from.ir.accesses[access];
        let (block, address, size) = (self.blocks[&data.block], self.value(data.address), self.value(data.size));
        self.into.ir.accesses.push(AccessData { block, address, size, object: None, ..*data })
    }

    fn value(&mut self, value: Value) -> Value {
        if let Some(&copy) = self.values.get(&value) {
            return copy;
        }
        let (data, global) = (&self.from.ir.values[value], self.from.global(value));
        if let Some(&address) = global.and_then(|global| self.globals.get(&global)) {
            return address;
        }
        let block = match data.op {
            Op::Const(_) => Function::ENTRY,
            _ if global.is_some() => Function::ENTRY,
            _ if data.block == Function::ENTRY => self.start,
            _ => self.block(data.block).unwrap_or(self.start),
        };
        let copy = self.into.ir.opaque(block, data.width);
        self.into.labels[copy] = self.from.labels[value];
        self.into.premises[copy] = self.from.premises[value];
        self.globals.extend(global.map(|global| (global, copy)));
        self.values.insert(value, copy);
        self.pending.push(value);
        copy
    }

    /// Completes the copy, and gives its parameters.
    pub fn finish(mut self) -> Vec<Option<Value>> {
        let from = self.from;
        while let Some(value) = self.pending.pop() {
            let (copy, data) = (self.values[&value], &from.ir.values[value]);
            let mut op = data.op.clone();
            match &mut op {
                Op::Phi(_) if data.block == self.head || self.block(data.block).is_none() => continue,
                Op::Phi(inputs) => inputs.retain_mut(|input| self.block(input.0).map(|to| input.0 = to).is_some()),
                Op::Lookup(table, _) => {
                    let tables = &mut self.into.ir.tables;
                    *table = *self.tables.entry(*table).or_insert_with(|| tables.push(from.ir.tables[*table].clone()));
                }
                _ => {}
            }
            op.map_inputs(|input| self.value(input));
            self.into.ir.values[copy].op = op;
            if let Some(mut origin) = from.origins.get(&value).copied() {
                if let Origin::Object { size, .. } | Origin::Row { size, .. } | Origin::AtLeast { size } = &mut origin {
                    *size = self.value(*size);
                }
                if let Origin::Object { fresh, .. } = &mut origin {
                    // The blocks that were left out may have made other pointers to it.
                    *fresh &= self.head == Function::ENTRY || (self.block(data.block).is_some());
                }
                self.into.origins.insert(copy, origin);
            }
        }
        from.parameters.iter().map(|parameter| self.values.get(&(*parameter)?).copied()).collect()
    }
}

impl Body {
    /// Makes each parameter a phi of the arguments on the edges that lead to its block.
    pub(super) fn bind(&mut self, parameters: &[Option<Value>], edges: &[(Block, Vec<Option<Value>>)]) {
        for (index, &parameter) in parameters.iter().enumerate() {
            let Some(parameter) = parameter else { continue };
            let width = self.ir.values[parameter].width;
            let inputs = edges.iter().map(|(edge, arguments)| {
                let argument = arguments.get(index).copied().flatten();
                Some((*edge, argument.filter(|&argument| self.ir.values[argument].width == width)?))
            });
            if let Some(inputs) = inputs.collect() {
                self.ir.values[parameter].op = Op::Phi(inputs);
                self.origins.remove(&parameter);
            } else {
                // The parameter stays opaque, and hides which pointer it holds.
                for (edge, arguments) in edges {
                    self.events[*edge].extend(arguments.get(index).copied().flatten().map(Event::Leak));
                }
            }
        }
    }
}
