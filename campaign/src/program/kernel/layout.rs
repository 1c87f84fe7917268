//! Turns an input into what the driver sets up: the size of each buffer, the numbers written into it, and the
//! arguments.
//!
//! A buffer is just large enough for what lies in it, and ends at a fixed address.

use super::input::{Control, Input, Region, Spot};
use super::syntax::{Header, Holder, Kernel};
use crate::program::number::Type;

/// `driver.c` has the same.
const ARENA: u64 = 0x10_0000_0000;
const ROOM: u64 = 1 << 20;
const MOST_BUFFERS: usize = 16;
const MOST_WORDS: usize = 32;

pub struct Patch {
    pub address: u64,
    pub bytes: usize,
    pub value: u64,
}

pub struct Image {
    /// The bytes of each buffer.
    pub sizes: Vec<usize>,
    pub patches: Vec<Patch>,
    /// The scalar parameters, and then an address and a count for each array and for the structure of fields.
    pub words: Vec<u64>,
}

pub fn suits_driver(kernel: &Kernel) -> bool {
    elements(kernel).len() <= MOST_BUFFERS && word_count(kernel) <= MOST_WORDS
}

pub fn word_count(kernel: &Kernel) -> usize {
    kernel.parameters().count() + 2 * kernel.arrays.len() + 2
}

/// The type that the driver fills each buffer with.
pub fn elements(kernel: &Kernel) -> Vec<Type> {
    kernel.arrays.iter().flat_map(|array| [array.element, Type::U8]).chain([Type::U8]).collect()
}

/// The address just past a buffer.
pub fn limit(buffer: usize) -> u64 {
    ARENA + (3 * buffer as u64 + 2) * ROOM
}

/// The only buffer that an address could be in.
pub fn buffer_near(address: u64) -> Option<usize> {
    Some((address.checked_sub(ARENA)? / (3 * ROOM)) as usize)
}

/// The number, the type and the offset of each field.
pub fn field_offsets(kernel: &Kernel) -> impl Iterator<Item = (usize, Type, usize)> {
    kernel.fields().scan(0, |end: &mut usize, (number, ty)| {
        let offset = end.next_multiple_of(ty.bytes());
        *end = offset + ty.bytes();
        Some((number, ty, offset))
    })
}

/// The size and the alignment of fields or headers.
pub fn extent(kernel: &Kernel, input: &Input, control: Control) -> (usize, usize) {
    match control {
        Control::Fields => {
            let alignment = kernel.fields().map(|(_, ty)| ty.bytes()).max().unwrap_or(1);
            let end = field_offsets(kernel).last().map_or(0, |(_, ty, offset)| offset + ty.bytes());
            (end.next_multiple_of(alignment), alignment)
        }
        Control::Headers(array) => {
            (kernel.arrays[array].holder.header().map_or(0, Header::bytes) * input.arrays[array].rows.len(), 8)
        }
    }
}

/// The fields and the headers, each with its place.
pub fn controls(input: &Input) -> impl Iterator<Item = (Control, Spot)> {
    let headers = input.arrays.iter().enumerate().map(|(array, it)| (Control::Headers(array), it.headers));
    headers.chain([(Control::Fields, input.fields)])
}

fn sizes(kernel: &Kernel, input: &Input) -> Vec<usize> {
    let mut needs: Vec<(usize, usize)> = elements(kernel).iter().map(|element| (0, element.bytes())).collect();
    let mut need = |spot: Spot, (bytes, alignment): (usize, usize)| {
        let (end, strictest) = &mut needs[spot.buffer];
        (*end, *strictest) = ((*end).max(spot.offset + bytes), alignment.max(*strictest));
    };
    for (array, placement) in kernel.arrays.iter().zip(&input.arrays) {
        let size = array.element.bytes();
        for row in &placement.rows {
            row.start.into_iter().for_each(|start| need(start, (row.room * size + input.slack, size)));
        }
    }
    for (control, spot) in controls(input).chain(input.decoys.iter().map(|decoy| (decoy.of, decoy.at))) {
        need(spot, extent(kernel, input, control));
    }
    needs.into_iter().map(|(end, alignment)| end.next_multiple_of(alignment)).collect()
}

impl Image {
    /// `None` if a buffer would be too large.
    pub fn new(kernel: &Kernel, input: &Input) -> Option<Self> {
        let mut image = Self { sizes: sizes(kernel, input), patches: vec![], words: vec![] };
        if image.sizes.iter().any(|&size| size as u64 > ROOM) {
            return None;
        }
        for decoy in &input.decoys {
            image.write(kernel, input, (decoy.of, decoy.at), decoy.change);
        }
        controls(input).for_each(|control| image.write(kernel, input, control, 0));
        image.words.extend(kernel.parameters().map(|(number, _)| input.scalars[number] as u64));
        for (array, placement) in kernel.arrays.iter().zip(&input.arrays) {
            image.words.extend(match array.holder {
                Holder::Slice(_) => [image.data(&placement.rows[0]), placement.rows[0].length as u64],
                _ => [image.address(placement.headers), placement.rows.len() as u64],
            });
        }
        image.words.extend([image.address(input.fields), 1]);
        Some(image)
    }

    pub fn address(&self, spot: Spot) -> u64 {
        limit(spot.buffer) - self.sizes[spot.buffer] as u64 + spot.offset as u64
    }

    fn data(&self, row: &Region) -> u64 {
        row.start.map_or(0, |start| self.address(start))
    }

    /// Writes fields or headers, with the change that a [`super::input::Decoy`] has.
    fn write(&mut self, kernel: &Kernel, input: &Input, (control, spot): (Control, Spot), change: isize) {
        let start = self.address(spot);
        let Control::Headers(number) = control else {
            for (number, ty, offset) in field_offsets(kernel) {
                let value = (input.scalars[number] + change as i128) as u64;
                self.patches.push(Patch { address: start + offset as u64, bytes: ty.bytes(), value });
            }
            return;
        };
        let Some(header) = kernel.arrays[number].holder.header() else { return };
        let size = kernel.arrays[number].element.bytes() as u64;
        for (at, row) in input.arrays[number].rows.iter().enumerate() {
            let address = start + (at * header.bytes()) as u64;
            let data = self.data(row) + change.unsigned_abs() as u64 * size;
            self.patches.push(Patch { address, bytes: 8, value: data });
            for (slot, count) in [(8, row.length), (16, row.capacity)] {
                let count = count.saturating_add_signed(change) as u64;
                let (bytes, value) = match header {
                    Header::Bare => break,
                    Header::Counted(ty) => (ty.bytes(), count),
                    Header::Ends => (8, data + count * size),
                };
                self.patches.push(Patch { address: address + slot, bytes, value });
            }
        }
    }
}
