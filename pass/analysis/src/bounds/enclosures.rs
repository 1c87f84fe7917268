//! How much is known of the object, and of the arrays in it, that each pointer must stay inside.

use cranelift_entity::SecondaryMap;

use crate::ir::Signedness::Signed;
use crate::ir::program::{ArrayKind, Body, Origin, Program, RowKind};
use crate::ir::{Op, Value};
use crate::tuning::ARRAY_LEVELS;

/// What it means to be beyond a bound, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// Nothing: there are at least so many bytes.
    AtLeast,
    /// The access is not safe, but may be meant.
    Loose,
    /// A bug.
    Firm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Enclosure {
    /// How many arrays the pointer is in, at most.
    pub depth: usize,
    /// From the object inwards. A pointer in fewer arrays repeats its innermost bound.
    pub strengths: [Strength; ARRAY_LEVELS],
    /// The least size of the innermost array.
    array: u64,
    /// The innermost array is a loose one on every path.
    is_loose: bool,
    /// The innermost array is a provisional row on every path.
    is_provisional: bool,
    /// The size of an access to which loose arrays do not apply.
    pub whole: Option<u64>,
    /// It is a pointer from elsewhere just as it came, with nothing added.
    pub bare: bool,
    /// It is in more arrays than there are levels.
    pub too_deep: bool,
}

const UNKNOWN: Enclosure = Enclosure {
    depth: 0,
    strengths: [Strength::AtLeast; ARRAY_LEVELS],
    array: u64::MAX,
    is_loose: false,
    is_provisional: false,
    whole: None,
    bare: true,
    too_deep: false,
};
const OBJECT: Enclosure = Enclosure { strengths: [Strength::Firm; ARRAY_LEVELS], bare: false, ..UNKNOWN };

impl Enclosure {
    fn join(mut self, other: Self) -> Self {
        self.strengths.iter_mut().zip(other.strengths).for_each(|(mine, other)| *mine = other.min(*mine));
        let (depth, array) = (self.depth.max(other.depth), self.array.min(other.array));
        let is_loose = self.is_loose && other.is_loose && self.depth == other.depth;
        Self {
            depth,
            array,
            is_loose,
            is_provisional: self.is_provisional && other.is_provisional && self.depth == other.depth,
            whole: self.whole.filter(|_| self.whole == other.whole),
            bare: self.bare && other.bare,
            too_deep: self.too_deep || other.too_deep,
            ..self
        }
    }

    fn inside(mut self, origin: Option<Origin>) -> Self {
        if let Some(Origin::Array { .. } | Origin::Row { .. }) = origin {
            let replaces = std::mem::take(&mut self.is_provisional) && matches!(origin, Some(Origin::Row { .. }));
            self.depth -= usize::from(replaces);
        }
        match origin {
            Some(Origin::Array { .. } | Origin::Row { .. }) if self.depth + 1 == ARRAY_LEVELS => self.too_deep = true,
            Some(Origin::Row { kind, .. }) => {
                let doubtful = self.strengths[self.depth].min(Strength::Loose);
                (self.depth, self.array, self.bare) = (self.depth + 1, u64::MAX, false);
                (self.is_loose, self.is_provisional, self.whole) = (false, kind == RowKind::Provisional, None);
                self.strengths[self.depth..].fill(if kind == RowKind::Firm { Strength::Firm } else { doubtful });
            }
            // Programs do step back from a flexible array to the header before it.
            Some(Origin::Array { element, kind: ArrayKind::Flexible, .. }) => {
                let strength = self.strengths[self.depth].min(Strength::Loose);
                (self.depth, self.array, self.bare) = (self.depth + 1, element, false);
                (self.is_loose, self.whole) = (true, None);
                self.strengths[self.depth..].fill(strength);
            }
            Some(Origin::Array { size, kind, .. }) => {
                (self.depth, self.array, self.bare) = (self.depth + 1, size, false);
                (self.is_loose, self.whole) =
                    if let ArrayKind::Loose { whole } = kind { (true, whole) } else { (false, None) };
                self.strengths[self.depth..].fill(if self.is_loose { Strength::Loose } else { Strength::Firm });
            }
            // A struct that is no smaller than the array may be the one that holds it, as after `container_of`.
            Some(Origin::Record { size, .. }) if size > self.array && self.is_loose => {
                (self.depth, self.array, self.is_loose) = (self.depth - 1, u64::MAX, false);
                let outer = self.strengths[self.depth];
                self.strengths[self.depth..].fill(outer);
            }
            Some(Origin::Record { size, .. }) if size >= self.array => {
                self.strengths[self.depth..].iter_mut().for_each(|strength| *strength = Strength::Loose.min(*strength));
            }
            _ => {}
        }
        self
    }
}

/// A pointer that can only be null has no enclosure, and takes any that it is merged with.
pub(super) struct Enclosures(SecondaryMap<Value, Option<Enclosure>>);

impl Enclosures {
    pub fn new(program: &Program, body: &Body, schedule: &[Value]) -> Self {
        let mut enclosures: SecondaryMap<Value, Option<Enclosure>> = SecondaryMap::new();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &value in schedule {
                let (op, origin) = (&body.ir.values[value].op, body.origins.get(&value).copied());
                let enclosure = match (op, origin) {
                    (Op::Const(0), _) | (_, Some(Origin::Undefined)) => None,
                    (&Op::Offset(_, base, _), _) if body.ir.as_constant(base, Signed).is_some() => {
                        Some(Enclosure { bare: false, ..UNKNOWN })
                    }
                    (_, Some(Origin::Object { .. })) => Some(OBJECT),
                    (_, Some(Origin::Global(global))) if program.globals[global].size.is_some() => Some(OBJECT),
                    (&Op::Offset(_, base, bytes), _) => enclosures[base].map(|enclosure| {
                        let bare = enclosure.bare && body.ir.as_constant(bytes, Signed) == Some(0);
                        Enclosure { bare, ..enclosure }.inside(origin)
                    }),
                    _ => match op.alternatives() {
                        Some(inputs) => inputs.iter().filter_map(|&input| enclosures[input]).reduce(Enclosure::join),
                        None => Some(UNKNOWN),
                    },
                };
                let enclosure = enclosure.into_iter().chain(enclosures[value]).reduce(Enclosure::join);
                changed |= std::mem::replace(&mut enclosures[value], enclosure) != enclosure;
            }
        }
        Self(enclosures)
    }

    pub fn of(&self, pointer: Value) -> Option<Enclosure> {
        self.0[pointer]
    }
}
