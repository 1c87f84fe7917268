//! The arrays of a nest: where they live, what they hold at the start, and sizes cut to what the nest touches.

use fastrand::Rng;

use super::syntax::{Integer, MATRIX, TABLE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Global,
    /// Between two other members of a global struct.
    Member,
    /// Behind a pointer parameter: the nest does not know the size.
    Parameter,
    /// From `calloc`. The length is the first input plus that of the axis.
    Heap,
    /// Constant. Entry `i` is `(i * factor + 1) % modulus`.
    Table {
        factor: u64,
        modulus: u64,
    },
}

/// One dimension. The nest's index 0 is the element `origin`.
#[derive(Clone, Copy, Debug)]
pub struct Axis {
    pub origin: i128,
    pub length: i128,
}

/// The indices that a nest uses along an axis.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub low: i128,
    pub end: i128,
    /// The greatest `end` of one run, less that run's first input.
    pub end_past_input: i128,
    pub by_pointer: bool,
}

#[derive(Clone, Debug)]
pub struct Array {
    pub element: Integer,
    pub storage: Storage,
    pub axes: Vec<Axis>,
    /// Whether the size is the least that holds all that the nest touches.
    pub fits: bool,
}

impl Array {
    /// The array of this number, with room for any nest that is worth keeping.
    pub fn roomy(number: usize, rng: &mut Rng) -> Self {
        let storage = match (number, rng.u8(..10)) {
            (TABLE, _) => Storage::Table { factor: rng.u64(1..8), modulus: rng.u64(5..20) },
            (0, 0 | 1) => Storage::Parameter,
            (0 | 1, 2) => Storage::Heap,
            (_, 3) => Storage::Member,
            _ => Storage::Global,
        };
        let axes = match number {
            MATRIX => vec![Axis { origin: 8, length: 40 }; 2],
            TABLE => vec![Axis { origin: 0, length: 100 }],
            _ => vec![Axis { origin: 300, length: 1000 }],
        };
        Self { element: Integer::unsigned([8, 16, 32, 32, 32][rng.usize(..5)]), storage, axes, fits: true }
    }

    /// Cuts the array to the extents, and then `short` elements more from one end of one axis.
    pub fn cut(&mut self, extents: &[Option<Extent>], short: i128, rng: &mut Rng) {
        let (shortened, is_table) = (rng.usize(..self.axes.len()), matches!(self.storage, Storage::Table { .. }));
        for (number, (axis, extent)) in self.axes.iter_mut().zip(extents).enumerate() {
            let Extent { low, end, end_past_input, by_pointer } =
                extent.unwrap_or(Extent { low: 0, end: 1, end_past_input: 1, by_pointer: true });
            let origin = if is_table || (low > 0 && rng.bool()) { 0 } else { -low };
            let on_heap = self.storage == Storage::Heap;
            *axis =
                Axis { origin, length: (origin + if on_heap { end_past_input } else { end }).max((!on_heap).into()) };
            if number == shortened && short > 0 && axis.length + i128::from(on_heap) > short {
                self.fits = false;
                axis.length -= short;
                if !by_pointer && !is_table && origin == -low && rng.u8(..3) == 0 {
                    axis.origin -= short;
                }
            }
        }
    }

    /// The number of elements, for an array that is not on the heap.
    pub fn length(&self) -> usize {
        self.axes.iter().map(|axis| axis.length as usize).product()
    }

    /// Whether the caller of the nest fills the array and sees what becomes of it.
    pub fn is_shared(&self) -> bool {
        matches!(self.storage, Storage::Global | Storage::Member | Storage::Parameter)
    }

    /// What an element holds at the start of the run with this salt. `driver.c` computes the same.
    pub fn initial(&self, salt: u64, index: usize) -> u32 {
        match self.storage {
            Storage::Heap => 0,
            Storage::Table { factor, modulus } => ((index as u64 * factor + 1) % modulus) as u32,
            _ => {
                let mixed = (salt * 4099 + index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> (64 - self.element.bits)) as u32
            }
        }
    }
}
