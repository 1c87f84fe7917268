//! Traces the content of a cell back to contents that are known, once every load and store has been lowered.
//!
//! Where paths meet, the content becomes a phi. After a store to an array in the same structure, it becomes a select:
//! the old content if the store misses the cell, else anything. Whether it misses depends on the index, which LLVM's
//! alias analysis cannot bound and ours often can, not least by the check in front of the store.

use octalias_analysis::ir::Signedness::Unsigned;
use octalias_analysis::ir::{BinaryOp, Block, Flags, Op, Predicate, Value};
use rustc_hash::FxHashSet;

use super::address::Place;
use super::builder::{Lowerer, promised_word};
use super::cells::{Cell, CellData, PROBES, Reading};
use crate::llvm::{self, MemoryState, Span};

/// How many steps back one content may take, over all paths.
const STEPS: usize = 64;

/// How the content of a cell in one state follows from its content in earlier ones.
enum Step {
    /// The last change on each edge into a block.
    Merge(Vec<(Block, MemoryState)>),
    /// A store of `size` bytes that may miss the cell, and the last change before it.
    Bypass { place: Place, size: u64, before: MemoryState },
}

impl Step {
    fn earlier(&self) -> Vec<MemoryState> {
        match self {
            Self::Merge(edges) => edges.iter().map(|edge| edge.1).collect(),
            Self::Bypass { before, .. } => vec![*before],
        }
    }
}

impl Lowerer<'_> {
    pub fn trace_cells(&mut self) {
        for (reading, state) in std::mem::take(&mut self.cells.loaded) {
            let Some(steps) = self.trace(reading, state) else { continue };
            for &(state, _) in &steps {
                if self.cells.content(reading, state).is_none() {
                    self.new_content(reading, state);
                }
            }
            for (state, step) in steps {
                let content = |this: &Self, state| this.cells.content(reading, state).expect("found or just made");
                let value = content(self, state);
                self.out.ir.values[value].op = match step {
                    Step::Merge(edges) => {
                        Op::Phi(edges.into_iter().map(|(from, s)| (from, content(self, s))).collect())
                    }
                    Step::Bypass { place, size, before } => {
                        self.block = self.out.ir.values[value].block;
                        let any = self.opaque(promised_word(reading.1, self.width(value)));
                        Op::Select(self.hits(&place, size, reading.0), any, content(self, before))
                    }
                };
            }
        }
    }

    /// The steps from `root` back to known contents. Gives up if some path has none, since the result would then be as
    /// good as opaque.
    fn trace(&mut self, reading: Reading, root: MemoryState) -> Option<Vec<(MemoryState, Step)>> {
        let cell = &self.cells.cells[reading.0];
        if cell.values <= 1 || cell.probes.len() > PROBES {
            return None;
        }
        let (mut seen, mut pending, mut steps) = (FxHashSet::from_iter([root]), vec![root], Vec::new());
        let mut budget = STEPS;
        while let Some(state) = pending.pop() {
            let step = self.step(reading.0, state)?;
            let earlier = step.earlier();
            budget = budget.checked_sub(earlier.len())?;
            pending.extend(earlier.into_iter().filter(|&s| self.cells.content(reading, s).is_none() && seen.insert(s)));
            steps.push((state, step));
        }
        Some(steps)
    }

    fn step(&mut self, cell: Cell, state: MemoryState) -> Option<Step> {
        let Some(writer) = state.writer() else {
            let incoming: Vec<_> = state.incoming().take(STEPS + 1).collect();
            // The place must be the same on every path.
            let is_fixed = self.cells.cells[cell].home < self.state_block(state);
            let edges =
                (is_fixed && (1..=STEPS).contains(&incoming.len())).then(|| self.edges(incoming.into_iter()))?;
            let changes = edges.into_iter().map(|(from, state)| Some((from, self.agreed_change(cell, state)?)));
            return changes.collect::<Option<_>>().map(Step::Merge);
        };
        let (pointer, stored) = writer.accessed().filter(|_| writer.is_simple_access())?;
        self.block = self.state_block(state);
        let (place, size) = (self.place(pointer)?.0, self.layout.store_size(stored)?);
        let field = &self.cells.cells[cell].place;
        let is_beside = field.indices.is_empty() && field.base == place.base && !place.indices.is_empty();
        let before = is_beside.then(|| self.memory().before(writer))?;
        Some(Step::Bypass { place, size, before: self.agreed_change(cell, before)? })
    }

    /// The last change to a cell, if every probe finds the same. All loads of the cell share what is traced, and any
    /// one of them may be the only one to run.
    fn agreed_change(&mut self, cell: Cell, state: MemoryState) -> Option<MemoryState> {
        let CellData { ref place, home, ref probes, .. } = self.cells.cells[cell];
        // An index that is applied inside a loop may come with facts about one iteration, such as `assume(i != j)`.
        let span = |pointer: llvm::Value| {
            let is_late = pointer.is_instruction() && self.out.block_of(pointer) != home;
            if is_late && !place.indices.is_empty() { Span::AcrossIterations } else { Span::SameIteration }
        };
        let probes: Vec<_> = probes.iter().map(|&probe| (probe, span(probe.load.operand(0)))).collect();
        let mut changes = probes.into_iter().map(|(probe, span)| self.last_change(cell, probe, state, span));
        let first = changes.next()?;
        changes.all(|change| change == first).then_some(first)
    }

    /// The bit that says whether `size` bytes at a place overlap a cell that has the same base and no index. Modulo the
    /// size of memory, the last of those bytes is then less than both sizes together, minus one, past the cell's first.
    fn hits(&mut self, place: &Place, size: u64, cell: Cell) -> Value {
        let (width, cell) = (self.width(place.base), &self.cells.cells[cell]);
        let (start, reach) = (cell.place.offset, size + u64::from(cell.width.div_ceil(8)) - 1);
        let mut last = self.constant(width, place.offset.wrapping_add(size).wrapping_sub(1).wrapping_sub(start));
        for &(index, stride) in &place.indices {
            let bytes = self.scale(index, stride, Flags::NONE);
            last = self.binary(BinaryOp::Add, Flags::NONE, bytes, last);
        }
        let reach = self.constant(width, reach);
        self.compare(Predicate::Lt(Unsigned), Flags::NONE, last, reach)
    }
}
