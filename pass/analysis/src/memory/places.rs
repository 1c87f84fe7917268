//! Where pointers point, as far as the shape of the code tells without the prover.
//!
//! The *root* of a pointer is the value that it is an offset of on every path: an object, a pointer from elsewhere, or
//! a merge of different roots. A root dominates its pointers, so two pointers with one root are in one object.

use cranelift_entity::SecondaryMap;
use octalias_domains::{Interval, Lattice, Scalar};
use rustc_hash::FxHashSet;

use crate::ir::Signedness::Signed;
use crate::ir::edit::Aliases;
use crate::ir::program::{ArrayKind, Body, Event, Origin};
use crate::ir::{BinaryOp, Block, Function, Op, Value};

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub root: Value,
    /// Bytes from the root.
    offset: Scalar,
    /// The bytes, from the root, of the member array that the pointer belongs to.
    member: Interval,
    /// The size of its elements if it is flexible. A larger struct is the header before it, and no part of it.
    flexible: Option<u64>,
    /// The pointer is this one plus `displacement`.
    pub base: Value,
    pub displacement: i128,
}

impl Place {
    fn root(root: Value) -> Self {
        Self { root, offset: Scalar::point(0), member: Interval::TOP, flexible: None, base: root, displacement: 0 }
    }

    pub fn moved(self, bytes: i128) -> Self {
        Self { offset: self.offset + Scalar::point(bytes), displacement: self.displacement + bytes, ..self }
    }

    pub fn is_in_member(&self) -> bool {
        self.offset.interval().leq(&self.member)
    }

    /// The offsets from the root that an access has, if it keeps to its member array.
    pub fn offsets(&self) -> Scalar {
        let inside = self.offset.meet(&self.member.into());
        if inside.is_bottom() { self.offset } else { inside }
    }

    /// Whether `size` bytes here, or the rest of the member array, may overlap `other_size` bytes under the same root.
    pub fn overlaps(&self, size: Option<i128>, other: &Self, other_size: i128) -> bool {
        let (distance, size) = match size {
            Some(size) if self.base == other.base => (Scalar::point(self.displacement - other.displacement), size),
            Some(size) => (self.offsets() - other.offsets(), size),
            None => {
                let start = self.offsets().interval();
                let end = self.member.hi().filter(|_| start.leq(&self.member));
                (Scalar::from(Interval::between(start.lo(), end)) - other.offsets(), 1)
            }
        };
        !distance.meet(&Interval::new(1 - size, other_size - 1).into()).is_bottom()
    }
}

pub(crate) struct Places {
    /// Of the pointers that are not their own root, and the index of each.
    places: Vec<Place>,
    indices: SecondaryMap<Value, Option<u32>>,
    /// The roots with a pointer whose arithmetic may wrap around the address space.
    wrapping: FxHashSet<Value>,
}

impl Places {
    pub fn new(body: &Body, schedule: &[Value]) -> Self {
        let ir = &body.ir;
        let member = |pointer: Value| match body.origins.get(&pointer) {
            Some(&Origin::Array { size, kind: ArrayKind::Member, .. }) => {
                Some((Interval::new(0, i128::from(size) - 1), None))
            }
            Some(&Origin::Array { element, kind: ArrayKind::Flexible, .. }) => {
                Some((Interval::at_least(0), Some(element)))
            }
            _ => None,
        };
        let record = |pointer: Value| match body.origins.get(&pointer) {
            Some(&Origin::Record { size, .. }) => Some(size),
            _ => None,
        };
        let mut roots = trace(ir, schedule, |_| false);
        let is_part = |pointer: Value| member(pointer).is_some() || record(pointer).is_some();
        let has_parts = body.origins.keys().copied().any(is_part);
        let mut members = has_parts.then(|| trace(ir, schedule, is_part));
        let mut places = Self { places: Vec::new(), indices: SecondaryMap::new(), wrapping: FxHashSet::default() };
        for &value in schedule {
            let mut place = match ir.values[value].op {
                Op::Offset(flags, base, bytes) => {
                    let mut place = places.of(base);
                    places.wrapping.extend((!flags.signed).then_some(place.root));
                    let forwards = if flags.signed && flags.unsigned { Interval::at_least(0) } else { Interval::TOP };
                    let step = multiples(ir, bytes);
                    place.offset =
                        place.offset + Some(step.meet(&forwards.into())).filter(|it| !it.is_bottom()).unwrap_or(step);
                    (place.base, place.displacement) = match ir.as_constant(bytes, Signed) {
                        Some(bytes) => (place.base, place.displacement + bytes),
                        None => (value, 0),
                    };
                    place
                }
                _ if roots.is_replaced(value) => {
                    let Place { member, flexible, .. } = places.of(members.as_mut().unwrap_or(&mut roots).find(value));
                    let (root, offset) = (roots.find(value), places.residues(ir, value, roots.find(value)));
                    Place { root, offset: offset.unwrap_or(Scalar::TOP), member, flexible, ..Place::root(value) }
                }
                _ => continue,
            };
            if let Some((bytes, flexible)) = has_parts.then(|| member(value)).flatten() {
                place.offset = place.offsets();
                (place.member, place.flexible) = (place.offset.interval() + bytes, flexible);
            } else if place.flexible.is_some_and(|element| record(value) > Some(element)) {
                (place.member, place.flexible) = (Interval::TOP, None);
            }
            places.indices[value] = Some(places.places.len() as u32);
            places.places.push(place);
        }
        places
    }

    /// The congruence of the offsets of a merge, each of whose inputs has a place already or is a step from the merge.
    fn residues(&self, ir: &Function, merge: Value, root: Value) -> Option<Scalar> {
        let (mut starts, mut steps) = (Scalar::BOTTOM, Scalar::point(0));
        for input in ir.values[merge].op.alternatives()? {
            if input == root || self.get(input).is_some() {
                starts = starts.join(&self.of(input).offset);
            } else {
                let offsets = ir.offsets_from(merge, input)?;
                steps = offsets.into_iter().fold(steps, |all, bytes| all + multiples(ir, bytes) * Scalar::TOP);
            }
        }
        (!starts.is_bottom()).then(|| Scalar::new(Interval::TOP, (starts + steps).congruence()))
    }

    #[inline]
    fn get(&self, pointer: Value) -> Option<&Place> {
        self.indices[pointer].map(|index| &self.places[index as usize])
    }

    pub fn of(&self, pointer: Value) -> Place {
        self.get(pointer).copied().unwrap_or_else(|| Place::root(pointer))
    }

    #[inline]
    pub fn root(&self, pointer: Value) -> Value {
        self.get(pointer).map_or(pointer, |place| place.root)
    }

    /// The base of a pointer, and its displacement.
    #[inline]
    pub fn based(&self, pointer: Value) -> (Value, i128) {
        self.get(pointer).map_or((pointer, 0), |place| (place.base, place.displacement))
    }

    pub fn may_wrap(&self, pointer: Value) -> bool {
        self.wrapping.contains(&self.root(pointer))
    }

    /// The offsets from its root that an access at a place has.
    pub fn accessed_at(&self, place: &Place) -> Interval {
        if self.wrapping.contains(&place.root) { Interval::TOP } else { place.offsets().interval() }
    }

    /// The offsets from its root that a pointer has. It may point past its member array, as an end does.
    pub fn pointed_at(&self, pointer: Value) -> Interval {
        if self.may_wrap(pointer) { Interval::TOP } else { self.of(pointer).offset.interval() }
    }

    /// Where each root comes within reach of pointers with another root. What callees do with it is not counted.
    pub fn escapes(&self, body: &Body) -> impl Iterator<Item = (Value, Block)> {
        let in_events = body.all_events().filter_map(move |(block, event)| match *event {
            Event::Leak(value) | Event::Store { value, .. } | Event::Return(Some(value)) => {
                Some((self.root(value), block))
            }
            _ => None,
        });
        let mut in_merges = Vec::new();
        for (merge, data) in body.ir.values.iter() {
            let mut note = |input: Value| {
                let root = self.root(input);
                if root != self.root(merge) {
                    in_merges.push((root, data.block));
                }
            };
            match data.op {
                Op::Phi(ref inputs) => inputs.iter().for_each(|input| note(input.1)),
                Op::Select(_, a, b) => [a, b].into_iter().for_each(note),
                _ => {}
            }
        }
        in_events.chain(in_merges)
    }
}

/// Links each pointer to the nearest one that it is an offset of on every path, and that is a root or a `stop`.
fn trace(ir: &Function, schedule: &[Value], stop: impl Fn(Value) -> bool) -> Aliases {
    let (mut links, mut merges) = (Aliases::default(), Vec::new());
    for &value in schedule {
        match ir.values[value].op {
            Op::Offset(_, base, _) if !stop(value) => links.replace(value, base),
            Op::Phi(_) | Op::Select(..) => merges.push(value),
            _ => {}
        }
    }
    loop {
        let before = merges.len();
        merges.retain(|&merge| !links.collapse(merge, &ir.values[merge].op));
        if merges.len() == before {
            return links;
        }
        merges.reverse();
    }
}

/// What a number of bytes is a multiple of, or the constant that it is.
fn multiples(ir: &Function, bytes: Value) -> Scalar {
    let factor = match ir.values[bytes].op {
        Op::Binary(BinaryOp::Mul, flags, a, b) if flags.signed => {
            [a, b].iter().find_map(|&x| ir.as_constant(x, Signed))
        }
        _ => None,
    };
    ir.as_constant(bytes, Signed).map_or_else(|| Scalar::TOP.scale(factor.unwrap_or(1)), Scalar::point)
}
