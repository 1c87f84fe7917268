//! Gives the contents of memory SSA values, so that a length or a cursor that is loaded twice is one number.
//!
//! A *cell* is a place and a width. MemorySSA names the last state that may have changed it, and the cell has one
//! value for each such state: the stored value after a store to it, a phi where paths meet that all give it a
//! value, and otherwise an opaque value. That is defined as soon as both the state and the place are, which may be well
//! before any load, and so dominates every load that finds it.

use cranelift_entity::{PrimaryMap, entity_impl};
use octalias_analysis::ir::{Block, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Purpose;
use super::address::Place;
use super::builder::{Lowerer, Promise, promise, promised_word};
use crate::llvm::{self, Memory, MemoryState};

/// How many edges one phi, with the phis behind it, may have.
const MERGE_EDGES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell(u32);
entity_impl!(Cell);

/// A cell as one kind of load sees it. A load that promises a range yields poison outside it, so its value cannot
/// stand for that of a load that promises less.
type Reading = (Cell, Promise);

struct CellData {
    home: Block,
    width: u8,
    /// How many stores and distinct loads give it a value.
    values: u32,
    probe: Option<Probe>,
}

/// The load with which a phi is traced back through writes. All loads of the cell share the phi, so alias analysis may
/// use only the promises that all of them make.
#[derive(Clone, Copy)]
struct Probe {
    load: llvm::Value,
    /// The base pointer, and whether the address is `inbounds` of it.
    derivation: (llvm::Value, bool),
    same_derivation: bool,
    same_tags: bool,
}

#[derive(Default)]
pub struct Cells {
    memory: Option<Memory>,
    numbers: FxHashMap<(Place, u8), Cell>,
    cells: PrimaryMap<Cell, CellData>,
    stores: FxHashMap<llvm::Value, (Cell, Value)>,
    contents: FxHashMap<(Reading, MemoryState), Value>,
    /// The contents at states where paths meet.
    merges: Vec<(Reading, MemoryState)>,
}

impl Cells {
    fn content(&self, reading: Reading, state: MemoryState) -> Option<Value> {
        let stored = state.writer().and_then(|writer| self.stores.get(&writer)).filter(|store| store.0 == reading.0);
        stored.map(|store| store.1).or_else(|| self.contents.get(&(reading, state)).copied())
    }
}

impl Lowerer<'_> {
    fn cell(&mut self, place: Place, width: u8) -> Cell {
        let home = self.home(&place);
        let Cells { numbers, cells, .. } = &mut self.cells;
        *numbers.entry((place, width)).or_insert_with(|| cells.push(CellData { home, width, values: 0, probe: None }))
    }

    fn memory(&mut self) -> Memory {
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

        let memory = self.memory();
        let state = memory.last_change(memory.before(load), load, true);
        self.cells.content(reading, state).or_else(|| {
            if self.is_merge(reading.0, state) {
                self.cells.merges.push((reading, state));
            }
            Some(self.new_content(reading, state))
        })
    }

    fn state_block(&self, state: MemoryState) -> Block {
        state.writer().map_or_else(|| self.out.first_block(state.block()), |writer| self.out.block_of(writer))
    }

    /// Whether paths meet at the state, and the cell's place is the same on all of them.
    fn is_merge(&self, cell: Cell, state: MemoryState) -> bool {
        state.incoming().next().is_some() && self.cells.cells[cell].home < self.state_block(state)
    }

    fn new_content(&mut self, reading: Reading, state: MemoryState) -> Value {
        let block = self.state_block(state);
        let data = &mut self.cells.cells[reading.0];
        data.values += 1;
        let value =
            self.out.ir.define(block.max(data.home), data.width, Op::Opaque(promised_word(reading.1, data.width)));
        self.cells.contents.insert((reading, state), value);
        value
    }

    /// Turns contents into phis, once every load and store is known.
    pub fn merge_cells(&mut self) {
        for (reading, state) in std::mem::take(&mut self.cells.merges) {
            let Some(phis) = self.explore(reading, state) else { continue };
            for &(state, _) in &phis {
                if self.cells.content(reading, state).is_none() {
                    self.new_content(reading, state);
                }
            }
            for (state, edges) in phis {
                let content = |state| self.cells.content(reading, state).expect("found or just made");
                let phi = Op::Phi(edges.into_iter().map(|(from, state)| (from, content(state))).collect());
                self.out.ir.values[content(state)].op = phi;
            }
        }
    }

    /// The states that need a phi, from `root` back to known contents, and what comes in on their edges.
    /// Gives up if some path has no known content, since the phi would then be as good as opaque.
    fn explore(&mut self, reading: Reading, root: MemoryState) -> Option<Vec<Merge>> {
        let cell = &self.cells.cells[reading.0];
        let probe = cell.probe.filter(|probe| probe.same_derivation && cell.values > 1)?;
        let memory = self.memory();
        let (mut seen, mut pending, mut phis) = (FxHashSet::from_iter([root]), vec![root], Vec::new());
        let mut budget = MERGE_EDGES;
        while let Some(state) = pending.pop() {
            let incoming: Vec<_> = state.incoming().take(MERGE_EDGES + 1).collect();
            budget = budget.checked_sub(incoming.len())?;
            let mut edges = self.edges(incoming.into_iter());
            for (_, state) in &mut edges {
                *state = memory.last_change(*state, probe.load, probe.same_tags);
                if self.cells.content(reading, *state).is_none() && seen.insert(*state) {
                    pending.push(self.is_merge(reading.0, *state).then_some(*state)?);
                }
            }
            phis.push((state, edges));
        }
        Some(phis)
    }
}

/// A state where paths meet, and the last change to a cell on each edge.
type Merge = (MemoryState, Vec<(Block, MemoryState)>);
