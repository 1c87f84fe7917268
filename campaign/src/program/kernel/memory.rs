//! The bytes of a run, at the addresses that they have in the driver. An operation gives `None` if it is undefined.

use super::layout::{self, Image};
use crate::program::input::Fill;
use crate::program::interpret::mix_bytes;
use crate::program::number::{Type, finite, float};

/// How C's aliasing rules see an access.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    /// It may alias anything.
    Any,
    Number(Type),
    Pointer,
}

struct Buffer {
    start: u64,
    bytes: Vec<u8>,
    /// Stricter than C: in one run, all typed accesses to a byte must agree.
    tags: Vec<Tag>,
}

pub struct Memory {
    buffers: Vec<Buffer>,
}

impl Memory {
    pub fn new(image: &Image, elements: &[Type], fills: &[Fill]) -> Self {
        let buffer = |number: usize| {
            let (size, element) = (image.sizes[number], elements[number]);
            let mut bytes = Vec::with_capacity(size + 8);
            for index in 0..size / element.bytes() {
                bytes.extend(fills[number].bits(element, index).to_le_bytes());
                bytes.truncate((index + 1) * element.bytes());
            }
            Buffer { start: layout::limit(number) - size as u64, bytes, tags: vec![Tag::Any; size] }
        };
        let mut memory = Self { buffers: (0..elements.len()).map(buffer).collect() };
        for patch in &image.patches {
            let bytes = memory.bytes(patch.address, patch.bytes, Tag::Any).expect("a buffer has room for its patches");
            bytes.copy_from_slice(&patch.value.to_le_bytes()[..patch.bytes]);
        }
        memory
    }

    pub fn hash(&self) -> u64 {
        self.buffers.iter().fold(0, |hash, buffer| mix_bytes(hash, &buffer.bytes))
    }

    /// An address so many bytes further. Both must be in one buffer, or just past it.
    pub fn offset(&self, address: u64, bytes: i128) -> Option<u64> {
        let buffer = self.buffers.get(layout::buffer_near(address)?)?;
        let (whole, moved) = (buffer.start..=buffer.start + buffer.bytes.len() as u64, i128::from(address) + bytes);
        u64::try_from(moved).ok().filter(|moved| whole.contains(&address) && whole.contains(moved))
    }

    pub fn bytes(&mut self, address: u64, count: usize, tag: Tag) -> Option<&mut [u8]> {
        let buffer = self.buffers.get_mut(layout::buffer_near(address)?)?;
        let start = address.checked_sub(buffer.start)? as usize;
        if tag != Tag::Any {
            let tags = buffer.tags.get_mut(start..start + count)?;
            if tags.iter().any(|&earlier| earlier != Tag::Any && earlier != tag) {
                return None;
            }
            tags.fill(tag);
        }
        buffer.bytes.get_mut(start..start + count)
    }

    fn aligned(&mut self, address: u64, ty: Type, tag: Tag) -> Option<&mut [u8]> {
        if address & (ty.bytes() as u64 - 1) != 0 {
            return None;
        }
        self.bytes(address, ty.bytes(), tag)
    }

    pub fn read(&mut self, address: u64, ty: Type, tag: Tag) -> Option<i128> {
        let bits = self.aligned(address, ty, tag)?.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        if ty == Type::F32 { finite(float(bits.into())) } else { Some(ty.wrap(bits.into())) }
    }

    pub fn write(&mut self, address: u64, ty: Type, tag: Tag, value: i128) -> Option<()> {
        self.aligned(address, ty, tag)?.copy_from_slice(&value.to_le_bytes()[..ty.bytes()]);
        Some(())
    }
}
