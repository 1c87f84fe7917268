//! Ranges for the pass, which may assume nothing: of the integers in a global whose address is only ever accessed
//! through.
//!
//! Such a range holds at all times, as every store keeps to it. A store at a variable offset, such as one to an array
//! beside the integer, must be shown to miss it.

use std::collections::BTreeSet;

use cranelift_entity::EntityRef;
use octalias_domains::{Interval, Lattice};

use super::guess::Guess;
use super::writer::Writer;
use super::{Claim, Guesses, Slot};
use crate::config::Config;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::program::Global;
use crate::ir::{Block, Function, Value, Word};
use crate::query::Analysis;

/// An integer at so many bytes into the global.
#[derive(Clone, Copy)]
pub struct SealedCell {
    pub offset: u64,
    pub initial: Word,
}

/// A function that stores to the global. Cells are known by their index.
pub struct SealedUser {
    pub ir: Function,
    /// The opaque values that are loaded from cells.
    pub loads: Vec<(usize, Value)>,
    pub stores: Vec<(usize, Value, Block)>,
    /// Every other store: the global, an address that is an offset from it, and the number of bytes.
    pub others: Vec<(Value, Value, u64, Block)>,
}

/// What each cell may hold, unless that is poison.
pub fn sealed_ranges(cells: &[SealedCell], users: Vec<SealedUser>, config: Config) -> Vec<Word> {
    let slot = |index: usize| {
        let SealedCell { offset, initial } = cells[index];
        Slot::Global { global: Global::new(0), offset: offset.into(), width: initial.width() }
    };
    let guess =
        |cell: &SealedCell| Guess::integer(cell.initial, if cell.initial.width() >= 32 { Signed } else { Unsigned });
    let ranges = cells.iter().enumerate().map(|(index, cell)| (slot(index), guess(cell))).collect();
    let (mut guesses, mut writers) = (Guesses { ranges, relations: BTreeSet::new() }, Vec::new());
    for SealedUser { ir, loads, stores, others } in users {
        let loads = loads.into_iter().map(|(cell, value)| (value, slot(cell)));
        let stores = stores.into_iter().map(|(cell, value, block)| (slot(cell), value, block));
        writers.push((Writer::of_stores(ir, loads, stores, &mut guesses), others));
    }
    loop {
        while writers.iter_mut().fold(false, |changed, it| it.0.check_ranges(&mut guesses, config) | changed) {}
        let mut written = Vec::new();
        for (writer, others) in writers.iter_mut().filter(|(_, others)| !others.is_empty()) {
            let analysis = Analysis::new(writer.assuming(&guesses), config);
            written.extend(others.iter().map(|&other| bytes_written(&analysis, other)));
        }
        let is_hit = |&index: &usize| {
            let (start, size) = (i128::from(cells[index].offset), i128::from(cells[index].initial.width().div_ceil(8)));
            let overlaps = |bytes: &Interval| !bytes.meet(&Interval::new(start, start + size - 1)).is_bottom();
            !guesses.ranges[&slot(index)].is_anything() && written.iter().any(overlaps)
        };
        let hit: Vec<usize> = (0..cells.len()).filter(is_hit).collect();
        if hit.is_empty() {
            return (0..cells.len()).map(|index| guesses.ranges[&slot(index)].values()).collect();
        }
        hit.into_iter().for_each(|index| guesses.give_up(Claim::Range(slot(index))));
    }
}

/// The offsets in the global of the bytes that a store may write.
fn bytes_written(analysis: &Analysis, (global, address, size, at): (Value, Value, u64, Block)) -> Interval {
    let ir = analysis.function();
    let Some(offsets) = ir.offsets_from(global, address) else { return Interval::TOP };
    let ranges = offsets.iter().map(|&bytes| analysis.range(bytes, at).range(Signed));
    let bytes = ranges.fold(Interval::new(0, i128::from(size.max(1)) - 1), |all, range| all + range);
    // Beyond these, the address may have wrapped.
    if bytes.leq(&Signed.range(ir.values[address].width)) { bytes } else { Interval::TOP }
}
