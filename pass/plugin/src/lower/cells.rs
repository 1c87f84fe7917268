//! Gives the contents of memory SSA values, so that a length or a cursor that is loaded twice is one number.
//!
//! A *cell* is a place and a width. MemorySSA names the last state that may have changed it, and the cell has one
//! value for each such state: the stored value after a store to it, and otherwise an opaque value. That is defined as
//! soon as both the state and the place are, which may be well before any load, and so dominates every load that finds
//! it. `trace` later gives some of the opaque values a definition.

use cranelift_entity::{PrimaryMap, entity_impl};
use octalias_analysis::ir::{Block, Op, Value};
use octalias_domains::Interval;
use rustc_hash::FxHashMap;

use super::Purpose;
use super::address::Place;
use super::builder::{Lowerer, Promise, promise, promised_word};
use super::writes::Writes;
use crate::llvm::{self, Memory, MemoryState};

/// How many calls in a row a load looks past.
const CALLS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Cell(u32);
entity_impl!(Cell);

/// A cell as one kind of load sees it. A load that promises a range yields poison outside it, so its value cannot
/// stand for that of a load that promises less.
pub type Reading = (Cell, Promise);

pub struct CellData {
    pub place: Place,
    pub width: u8,
    /// The deepest block that defines a part of the place.
    pub home: Block,
    /// How many stores and distinct loads give it a value.
    pub values: u32,
    pub probe: Option<Probe>,
}

/// The load with which a cell is traced back through writes. All loads of the cell share the result, so alias analysis
/// may use only the promises that all of them make.
#[derive(Clone, Copy)]
pub struct Probe {
    load: llvm::Value,
    /// The base pointer, and whether the address is `inbounds` of it.
    derivation: (llvm::Value, bool),
    pub same_derivation: bool,
    same_tags: bool,
}

#[derive(Default)]
pub struct Cells {
    pub cells: PrimaryMap<Cell, CellData>,
    /// The opaque contents that loads have found.
    pub loaded: Vec<(Reading, MemoryState)>,
    memory: Option<Memory>,
    writes: Writes,
    numbers: FxHashMap<(Place, u8), Cell>,
    stores: FxHashMap<llvm::Value, (Cell, Value)>,
    contents: FxHashMap<(Reading, MemoryState), Value>,
}

impl Cells {
    pub fn content(&self, reading: Reading, state: MemoryState) -> Option<Value> {
        let stored = state.writer().and_then(|writer| self.stores.get(&writer)).filter(|store| store.0 == reading.0);
        stored.map(|store| store.1).or_else(|| self.contents.get(&(reading, state)).copied())
    }
}

impl Lowerer<'_> {
    fn cell(&mut self, place: Place, width: u8) -> Cell {
        let home = self.home(&place);
        let Cells { numbers, cells, .. } = &mut self.cells;
        let new =
            |key: &(Place, u8)| cells.push(CellData { place: key.0.clone(), width, home, values: 0, probe: None });
        *numbers.entry((place, width)).or_insert_with_key(new)
    }

    pub fn memory(&mut self) -> Memory {
        *self.cells.memory.get_or_insert_with(|| self.host.memory(self.function))
    }

    pub fn store(&mut self, store: llvm::Value) -> Option<()> {
        let value = self.nth(store, 0).filter(|_| store.is_simple_access() && !store.operand(0).is_undefined())?;
        let place = self.place(store.operand(1))?.0;
        let cell = self.cell(place, self.width(value));
        self.cells.cells[cell].values += 1;
        self.cells.stores.insert(store, (cell, value));
        Some(())
    }

    pub fn load(&mut self, load: llvm::Value, width: u8) -> Option<Value> {
        let (place, base, in_bounds) = self.place(load.operand(0))?;
        if let Some(entry) = self.constant_load(load, &place, base, in_bounds) {
            return Some(entry);
        }
        (self.purpose == Purpose::Optimise).then_some(())?;
        let reading = (self.cell(place, width), promise(load, width));
        let derivation = (base, in_bounds);
        let first = Probe { load, derivation, same_derivation: true, same_tags: true };
        let probe = self.cells.cells[reading.0].probe.get_or_insert(first);
        probe.same_derivation &= probe.derivation == derivation;
        probe.same_tags &= probe.load.has_tags_of(load);

        let before = self.memory().before(load);
        let state = self.last_change(reading.0, first, before);
        self.cells.content(reading, state).or_else(|| {
            self.cells.loaded.push((reading, state));
            Some(self.new_content(reading, state))
        })
    }

    /// The latest state, `state` or one before it, that may have changed a cell.
    pub fn last_change(&mut self, cell: Cell, probe: Probe, state: MemoryState) -> MemoryState {
        let (memory, (object, in_bounds)) = (self.memory(), probe.derivation);
        let mut state = memory.last_change(state, probe.load, probe.same_tags);
        let CellData { ref place, width, .. } = self.cells.cells[cell];
        // A negative offset reads as a huge one.
        if !in_bounds || !place.indices.is_empty() || place.offset > i32::MAX as u64 {
            return state;
        }
        let bytes = Interval::new(place.offset.into(), i128::from(place.offset) + i128::from(width - 1) / 8);
        for _ in 0..CALLS {
            match state.writer().filter(|&call| self.cells.writes.spares(self.layout, call, object, bytes)) {
                Some(call) => state = memory.last_change(memory.before(call), probe.load, probe.same_tags),
                None => break,
            }
        }
        state
    }

    pub fn state_block(&self, state: MemoryState) -> Block {
        state.writer().map_or_else(|| self.out.first_block(state.block()), |writer| self.out.block_of(writer))
    }

    pub fn new_content(&mut self, reading: Reading, state: MemoryState) -> Value {
        let block = self.state_block(state);
        let data = &mut self.cells.cells[reading.0];
        data.values += 1;
        let any = Op::Opaque(promised_word(reading.1, data.width));
        let value = self.out.ir.define(block.max(data.home), data.width, any);
        self.cells.contents.insert((reading, state), value);
        value
    }
}
