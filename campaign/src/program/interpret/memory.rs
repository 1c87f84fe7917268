//! The interpreter's memory. It refuses an access that C leaves undefined: one outside its object, one against the
//! effective type (C17 6.5p6), and one that breaks the promise of a `restrict` parameter (C17 6.7.3.1).

use crate::program::number::{Type, float};

/// A pointer into an object, or a slice of one.
#[derive(Clone, Copy, Debug)]
pub struct Address {
    object: usize,
    /// The byte that it points to, and the end of its slice, as positions in the whole memory.
    at: usize,
    end: usize,
    /// One bit for each `restrict` parameter of a running function that it is based on.
    pub based_on: u64,
}

struct Object {
    start: usize,
    end: usize,
    /// The type of an array. Allocated memory has none.
    declared: Option<Type>,
    /// The furthest position that was touched or pointed to.
    reach: usize,
}

struct Access {
    at: usize,
    bytes: usize,
    based_on: u64,
    writes: bool,
}

/// How one byte was used in one call: the parameters that some access was based on, and those that some was not.
#[derive(Clone, Copy, Default)]
struct Usage {
    through: u64,
    beside: u64,
    written: bool,
}

/// The state of the memory when a function was entered.
#[derive(Clone, Copy)]
pub struct Mark {
    objects: usize,
    bytes: usize,
    accesses: usize,
}

#[derive(Default)]
pub struct Memory {
    bytes: Vec<u8>,
    /// The effective type of each byte.
    types: Vec<Type>,
    objects: Vec<Object>,
    log: Vec<Access>,
    /// Scratch space, which is blank between uses.
    usage: Vec<Usage>,
}

impl Address {
    pub fn length(self, element: Type) -> usize {
        self.end.saturating_sub(self.at) / element.bytes()
    }

    /// The part of this slice that lies before `other`.
    pub fn up_to(self, other: Self) -> Self {
        Self { end: other.at, ..self }
    }

    /// The positions of two pointers, if they may be compared.
    pub fn positions(self, other: Self) -> Option<(usize, usize)> {
        (self.object == other.object).then_some((self.at, other.at))
    }
}

impl Memory {
    pub fn clear(&mut self) {
        self.release(Mark { objects: 0, bytes: 0, accesses: 0 });
        self.log.clear();
    }

    pub fn allocate(&mut self, element: Type, is_array: bool, values: impl ExactSizeIterator<Item = u64>) -> Address {
        let start = self.bytes.len();
        let end = start + values.len() * element.bytes();
        // Each value is written whole, and the next one overwrites its spare bytes.
        self.bytes.resize(end + 8, 0);
        for (number, value) in values.enumerate() {
            self.bytes[start + number * element.bytes()..][..8].copy_from_slice(&value.to_le_bytes());
        }
        self.bytes.truncate(end);
        self.types.resize(end, element.alias_class());
        let declared = is_array.then_some(element.alias_class());
        self.objects.push(Object { start, end, declared, reach: if is_array { end } else { start } });
        Address { object: self.objects.len() - 1, at: start, end, based_on: 0 }
    }

    /// `&base[index]`, which has to lie in the object or at its end.
    pub fn offset(&mut self, base: Address, element: Type, index: i128) -> Option<Address> {
        let object = &mut self.objects[base.object];
        let at = usize::try_from(base.at as i128 + index * element.bytes() as i128).ok()?;
        if at < object.start || at > object.end {
            return None;
        }
        object.reach = object.reach.max(at);
        Some(Address { at, ..base })
    }

    fn access(&mut self, address: Address, ty: Type, writes: bool) -> Option<std::ops::Range<usize>> {
        let end = self.offset(address, ty, 1)?.at;
        self.log.push(Access { at: address.at, bytes: ty.bytes(), based_on: address.based_on, writes });
        Some(address.at..end)
    }

    pub fn load(&mut self, address: Address, ty: Type) -> Option<i128> {
        let range = self.access(address, ty, false)?;
        if ty != Type::U8 && self.types[range.clone()].iter().any(|&found| found != ty.alias_class()) {
            return None;
        }
        let bits = self.bytes[range].iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        Some(ty.wrap(bits.into())).filter(|&value| ty != Type::F32 || float(value).is_finite())
    }

    pub fn store(&mut self, address: Address, ty: Type, value: i128) -> Option<()> {
        let range = self.access(address, ty, true)?;
        if ty != Type::U8 {
            if self.objects[address.object].declared.is_some_and(|declared| declared != ty.alias_class()) {
                return None;
            }
            self.types[range.clone()].fill(ty.alias_class());
        }
        self.bytes[range].copy_from_slice(&value.to_le_bytes()[..ty.bytes()]);
        Some(())
    }

    pub fn extend_reach(&mut self, address: Address, bytes: usize) {
        let object = &mut self.objects[address.object];
        object.reach = object.end.min(object.reach + bytes);
    }

    /// The bytes of an object up to its reach, in whole elements. The run would be the same if it ended there.
    pub fn contents(&self, address: Address, element: Type) -> &[u8] {
        let Object { start, reach, .. } = self.objects[address.object];
        &self.bytes[start..][..(reach - start).next_multiple_of(element.bytes())]
    }

    pub fn accesses(&self) -> usize {
        self.log.len()
    }

    pub fn mark(&self) -> Mark {
        Mark { objects: self.objects.len(), bytes: self.bytes.len(), accesses: self.log.len() }
    }

    /// Frees the objects that are newer than the mark.
    pub fn release(&mut self, mark: Mark) {
        self.objects.truncate(mark.objects);
        self.bytes.truncate(mark.bytes);
        self.types.truncate(mark.bytes);
    }

    /// Whether, since the mark, each byte that was written was reached always or never through each of `parameters`.
    pub fn keeps_restrict(&mut self, mark: Mark, parameters: u64) -> bool {
        self.usage.resize(self.usage.len().max(mark.bytes), Usage::default());
        let accesses = || self.log[mark.accesses..].iter().filter(|access| access.at < mark.bytes);
        let mut is_kept = true;
        for access in accesses() {
            for usage in &mut self.usage[access.at..][..access.bytes] {
                usage.through |= access.based_on;
                usage.beside |= !access.based_on;
                usage.written |= access.writes;
                is_kept &= !usage.written || usage.through & usage.beside & parameters == 0;
            }
        }
        accesses().for_each(|access| self.usage[access.at..][..access.bytes].fill(Usage::default()));
        is_kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn four_words(is_array: bool) -> (Memory, Address) {
        let mut memory = Memory::default();
        let address = memory.allocate(Type::U32, is_array, [1, 2, 3, 4].into_iter());
        (memory, address)
    }

    #[test]
    fn a_pointer_may_reach_the_end_and_an_access_may_not() {
        let (mut memory, start) = four_words(false);
        let end = memory.offset(start, Type::U32, 4).unwrap();
        assert!(memory.load(end, Type::U32).is_none());
        assert!(memory.offset(start, Type::U32, 5).is_none());
        assert!(memory.offset(start, Type::U32, -1).is_none());
    }

    #[test]
    fn a_store_changes_the_type_of_allocated_memory_only() {
        let (mut memory, start) = four_words(false);
        assert_eq!((memory.load(start, Type::I32), memory.load(start, Type::U8)), (Some(1), Some(1)));
        assert!(memory.load(start, Type::F32).is_none());
        memory.store(start, Type::F32, 0).unwrap();
        assert_eq!((memory.load(start, Type::F32), memory.load(start, Type::U32)), (Some(0), None));
        let (mut memory, start) = four_words(true);
        assert!(memory.store(start, Type::F32, 0).is_none());
    }

    #[test]
    fn restrict_allows_shared_reads_and_holds_for_one_call() {
        let (mut memory, plain) = four_words(false);
        let (unique, first) = (Address { based_on: 1, ..plain }, memory.mark());
        memory.load(plain, Type::U32).unwrap();
        memory.load(unique, Type::U32).unwrap();
        assert!(memory.keeps_restrict(first, 1));
        let second = memory.mark();
        memory.store(unique, Type::U8, 0).unwrap();
        assert!(memory.keeps_restrict(second, 1));
        assert!(!memory.keeps_restrict(first, 1));
    }
}
