//! Gives the contents of memory SSA values, so that a length or a cursor that is loaded twice is one number.
//!
//! A *cell* is a place and a width. MemorySSA names the last state that may have changed it, and the cell has one
//! value for each such state: the stored value after a store to it, and otherwise an opaque value. That is defined as
//! soon as both the state and the place are, which may be well before any load, and so dominates every load that finds
//! it. `trace` later gives some of the opaque values a definition.

use std::cell::OnceCell;

use cranelift_entity::{PrimaryMap, entity_impl};
use octalias_analysis::ir::{Block, Op, Value};
use octalias_domains::Interval;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Purpose;
use super::address::Place;
use super::builder::{Lowerer, Promise, promise, promised_word};
use super::writes::Writes;
use crate::llvm::{self, Memory, MemoryState, Span};

/// How many calls in a row a load looks past.
const CALLS: usize = 16;
/// How many distinct probes a cell may have and still be traced.
pub const PROBES: usize = 8;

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
    /// One for each load that alias analysis can tell from the others, and one more if there are too many.
    pub probes: SmallVec<[Probe; 2]>,
}

/// A load as alias analysis sees it. What is found with it holds only if that load runs.
#[derive(Clone, Copy)]
pub struct Probe {
    pub load: llvm::Value,
    /// The base pointer, if the address is `inbounds` of it.
    object: Option<llvm::Value>,
}

#[derive(Default)]
pub struct Cells {
    pub cells: PrimaryMap<Cell, CellData>,
    /// The opaque contents that loads have found.
    pub loaded: Vec<(Reading, MemoryState)>,
    memory: OnceCell<Memory>,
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
        let new = |key: &(Place, u8)| {
            cells.push(CellData { place: key.0.clone(), width, home, values: 0, probes: SmallVec::new() })
        };
        *numbers.entry((place, width)).or_insert_with_key(new)
    }

    pub fn memory(&self) -> &Memory {
        self.cells.memory.get_or_init(|| self.host.memory(self.function))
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
        if self.purpose != Purpose::Optimise {
            return None;
        }
        let reading = (self.cell(place, width), promise(load, width));
        let probe = Probe { load, object: in_bounds.then_some(base) };
        let probes = &mut self.cells.cells[reading.0].probes;
        if probes.len() <= PROBES && !probes.iter().any(|known| known.load.has_location_of(load)) {
            probes.push(probe);
        }

        let state = self.last_change(reading.0, probe, self.memory().before(load), Span::SameIteration);
        self.cells.content(reading, state).or_else(|| {
            self.cells.loaded.push((reading, state));
            Some(self.new_content(reading, state))
        })
    }

    /// The latest state, `state` or one before it, that may have changed a cell.
    pub fn last_change(&mut self, cell: Cell, probe: Probe, state: MemoryState, span: Span) -> MemoryState {
        let mut state = self.memory().last_change(state, probe.load, span);
        let CellData { ref place, width, .. } = self.cells.cells[cell];
        let Some(object) = probe.object.filter(|_| place.indices.is_empty()) else { return state };
        let first = i128::from(self.signed_offset(place));
        let bytes = Interval::new(first, first + i128::from(width - 1) / 8);
        for _ in 0..CALLS {
            match state.writer().filter(|&call| self.cells.writes.spares(self.layout, call, object, bytes)) {
                Some(call) => state = self.memory().last_change(self.memory().before(call), probe.load, span),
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
