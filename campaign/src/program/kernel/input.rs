//! The input of a kernel: its scalars, and where each array lies.
//!
//! Array `k` usually has its elements in buffer `2k` and its headers in buffer `2k + 1`. The last buffer has the
//! fields.

use super::syntax::{Home, Kernel};
use crate::program::input::Fill;

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    /// One for each scalar of the kernel.
    pub scalars: Vec<i128>,
    pub arrays: Vec<Placement>,
    pub fields: Spot,
    /// One for each buffer.
    pub fills: Vec<Fill>,
    pub decoys: Vec<Decoy>,
    /// The spare bytes between the elements of a buffer and the page that faults.
    pub slack: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    /// Where its headers are, unless it is a slice.
    pub headers: Spot,
    /// Exactly one, unless it is a table.
    pub rows: Vec<Region>,
}

/// So many bytes into a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spot {
    pub buffer: usize,
    pub offset: usize,
}

/// A row. Its sizes are in elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    /// `None` is a null pointer.
    pub start: Option<Spot>,
    pub length: usize,
    pub capacity: usize,
    /// How much memory there really is. Only in C may that be less than the length.
    pub room: usize,
}

/// Memory that steers a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Fields,
    Headers(usize),
}

/// A slightly different copy of fields or headers. A kernel that copies it over the original can go on running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoy {
    pub of: Control,
    pub at: Spot,
    /// Added to each number. Each pointer advances by as many elements as its magnitude.
    pub change: isize,
}

impl Spot {
    pub fn start_of(buffer: usize) -> Self {
        Self { buffer, offset: 0 }
    }

    pub fn plus(self, bytes: usize) -> Self {
        Self { offset: self.offset + bytes, ..self }
    }
}

impl Input {
    pub fn spot_mut(&mut self, control: Control) -> &mut Spot {
        match control {
            Control::Fields => &mut self.fields,
            Control::Headers(array) => &mut self.arrays[array].headers,
        }
    }

    pub fn describe(&self, kernel: &Kernel) -> String {
        let spot = |spot: Spot| format!("buffer{}+{}", spot.buffer, spot.offset);
        let is_input = |number: usize| matches!(kernel.scalars[number].home, Home::Parameter(_) | Home::Field(_));
        let scalars = self.scalars.iter().enumerate().filter(|(number, _)| is_input(*number));
        let mut parts: Vec<String> = scalars.map(|(number, value)| format!("v{number} = {value}")).collect();
        parts.extend(kernel.fields().next().map(|_| format!("s at {}", spot(self.fields))));
        for (number, (array, placement)) in kernel.arrays.iter().zip(&self.arrays).enumerate() {
            let row = |row: &Region| {
                let capacity = if row.capacity == row.length { String::new() } else { format!(" of {}", row.capacity) };
                format!("{}{capacity} at {}", row.length, row.start.map_or("null".into(), spot))
            };
            let headers = array.holder.header().map_or(String::new(), |_| format!(" at {}", spot(placement.headers)));
            parts.push(format!("p{number}{headers} = [{}]", Vec::from_iter(placement.rows.iter().map(row)).join(", ")));
        }
        format!("({}), with offsets in bytes", parts.join(", "))
    }
}
