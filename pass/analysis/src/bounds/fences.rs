//! Puts the bounds of each access in terms of integers.
//!
//! Beside each pointer go ghost values: its offset in its object, and the start and length of the object and of each
//! array that it is in. They are merged where pointers are. Pointers into one object are then compared by their
//! offsets, which leaves the prover with small numbers and no addresses.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::enclosures::{Enclosures, Strength};
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::edit::Aliases;
use crate::ir::program::{ArrayKind, Body, CheckKind, Event, Label, Origin, Program, Scan};
use crate::ir::simplify::simplify;
use crate::ir::{BinaryOp, Block, Flags, Op, Predicate, Value};
use crate::memory::places::Places;

/// An access, and what it must stay inside.
#[derive(Clone)]
pub(super) struct Check {
    pub label: Label,
    pub block: Block,
    pub size: Value,
    pub kind: CheckKind,
    /// The constant 1, as wide as the address.
    pub one: Value,
    pub root: Value,
    /// The size of the struct that the address is a field of.
    pub record: Option<u64>,
    /// From the object inwards. There is none if the address is null, or cannot be followed.
    pub fences: SmallVec<[Fence; 2]>,
}

/// The demand that `0 <= distance` and `distance + size <= length`, in signed bytes.
#[derive(Clone, Copy)]
pub(super) struct Fence {
    pub distance: Value,
    pub length: Value,
    pub strength: Strength,
    /// The pointer to the start, or the merge behind which that is.
    pub anchor: Value,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Ghost {
    /// From the start of the object.
    Offset,
    /// The offset of the array at a level.
    Start(usize),
    /// Of the array at a level, or of the object at level zero.
    Length(usize),
}

/// Adds the ghost values for the wanted checks of a body.
pub(super) fn fence(program: &Program, body: &mut Body, cfg: &Cfg, wanted: impl Fn(Label) -> bool) -> Vec<Check> {
    let schedule = body.ir.schedule(cfg);
    let places = Places::new(body, &schedule);
    size_pointees(program, body, &places);
    let enclosures = Enclosures::new(program, body, &schedule);
    let accesses = body.all_events().filter_map(|(block, event)| match *event {
        Event::Check { label, address, size, kind } if wanted(label) => Some((label, block, address, size, kind)),
        _ => None,
    });
    let accesses: Vec<_> = accesses.collect();
    let strings = body.all_events().filter_map(|(block, event)| match *event {
        Event::Measure { address, result, scan: Scan::Whole, .. } => Some((block, address, result)),
        _ => None,
    });
    let strings: Vec<_> = strings.collect();
    let mut ghosts = Ghosts { program, body, enclosures, known: FxHashMap::default(), merges: Vec::new() };
    let check = |(label, block, address, size, kind)| {
        let enclosure =
            ghosts.enclosures.of(address).filter(|enclosure| !enclosure.too_deep && cfg.is_reachable(block));
        let bytes = ghosts.body.ir.as_constant(size, Unsigned);
        let is_whole = enclosure.and_then(|enclosure| enclosure.whole).is_some_and(|whole| Some(whole.into()) == bytes);
        let levels = enclosure
            .into_iter()
            .flat_map(|enclosure| enclosure.strengths.into_iter().enumerate().take(enclosure.depth + 1));
        let levels = levels.filter(|&(_, strength)| !is_whole || strength != Strength::Loose);
        let mut fences: SmallVec<[Fence; 2]> =
            levels.map(|(level, strength)| ghosts.fence(address, level, strength)).collect();
        fences.iter_mut().take(1).for_each(|object| object.anchor = places.root(address));
        let one = ghosts.body.ir.constant(ghosts.body.ir.values[address].width, 1);
        Check { label, block, size, kind, one, root: places.root(address), record: ghosts.record(address), fences }
    };
    let mut checks: Vec<Check> = accesses.into_iter().map(check).collect();
    schedule.iter().for_each(|&value| ghosts.compare_offsets(value, &places));
    strings.into_iter().for_each(|(block, address, length)| ghosts.limit_string(block, address, length));
    ghosts.complete_merges();

    let mut aliases = Aliases::default();
    simplify(body, cfg, &mut aliases);
    for check in &mut checks {
        let ends =
            check.fences.iter_mut().flat_map(|fence| [&mut fence.distance, &mut fence.length, &mut fence.anchor]);
        ends.chain([&mut check.size, &mut check.one, &mut check.root]).for_each(|value| *value = aliases.find(*value));
        let is_alike = |a: &Fence, b: &Fence| (a.distance, a.length) == (b.distance, b.length);
        check.fences.dedup_by(|inner, outer| is_alike(inner, outer) && inner.strength <= outer.strength);
        let values = check.fences.iter().flat_map(|fence| [fence.distance, fence.length]).chain([check.size]);
        for value in values {
            if body.ir.as_constant(value, Signed).is_none() {
                body.ir.demand(value, check.block);
            }
        }
    }
    checks
}

/// Makes an object of each pointer that is loaded from a global whose target has a known size.
fn size_pointees(program: &Program, body: &mut Body, places: &Places) {
    let sized = body.all_events().filter_map(|(_, event)| {
        let Event::Load { address, result, .. } = *event else { return None };
        let size = program.globals[body.global(places.root(address))?].pointee?;
        (body.ir.values[result].width == body.ir.values[address].width).then_some((result, size))
    });
    for (pointer, size) in sized.collect::<Vec<_>>() {
        let size = body.ir.constant(body.ir.values[pointer].width, size.into());
        body.origins.insert(pointer, Origin::Object { size, element: None, fresh: false });
    }
}

struct Ghosts<'a> {
    program: &'a Program,
    body: &'a mut Body,
    enclosures: Enclosures,
    known: FxHashMap<(Value, Ghost), Value>,
    /// The ghosts of merges that are still opaque.
    merges: Vec<(Value, Ghost)>,
}

impl Ghosts<'_> {
    fn depth(&self, pointer: Value) -> usize {
        self.enclosures.of(pointer).map_or(0, |enclosure| enclosure.depth)
    }

    fn starts_array(&self, pointer: Value, level: usize) -> bool {
        matches!(self.body.origins.get(&pointer), Some(Origin::Array { .. } | Origin::Row { .. }))
            && self.depth(pointer) == level
    }

    /// The offsets that lead to a pointer, last first, from the nearest one that is no offset or that `stops`.
    fn unwind(&self, mut pointer: Value, stops: impl Fn(Value) -> bool) -> (Value, Vec<Value>) {
        let mut steps = Vec::new();
        while let Op::Offset(_, base, _) = self.body.ir.values[pointer].op
            && !stops(pointer)
        {
            steps.push(std::mem::replace(&mut pointer, base));
        }
        (pointer, steps)
    }

    fn record(&self, address: Value) -> Option<u64> {
        match self.body.origins.get(&self.unwind(address, |pointer| self.body.origins.contains_key(&pointer)).0) {
            Some(&Origin::Record { size, .. }) => Some(size),
            _ => None,
        }
    }

    fn fence(&mut self, address: Value, level: usize, strength: Strength) -> Fence {
        let (anchor, steps) = self.unwind(address, |pointer| self.starts_array(pointer, level));
        let distance = if level == 0 {
            self.ghost(address, Ghost::Offset)
        } else if self.starts_array(anchor, level) {
            let zero = self.body.ir.constant(self.body.ir.values[anchor].width, 0);
            steps.iter().rev().fold(zero, |distance, &step| self.advance(distance, step))
        } else {
            let (offset, start) = (self.ghost(address, Ghost::Offset), self.ghost(address, Ghost::Start(level)));
            let data = &self.body.ir.values[address];
            self.body.ir.define(data.block, data.width, Op::Binary(BinaryOp::Sub, Flags::NSW, offset, start))
        };
        Fence { distance, length: self.ghost(address, Ghost::Length(level)), strength, anchor }
    }

    /// Keeps the length of a string below the bytes that its array has left.
    fn limit_string(&mut self, block: Block, address: Value, length: Value) {
        let Some(enclosure) = self.enclosures.of(address).filter(|enclosure| !enclosure.too_deep) else { return };
        let Some(level) = (0..=enclosure.depth).rfind(|&level| enclosure.strengths[level] == Strength::Firm) else {
            return;
        };
        let (fence, ir) = (self.fence(address, level, Strength::Firm), &mut self.body.ir);
        let (any, width) = (ir.values.push(ir.values[length].clone()), ir.values[address].width);
        let left = ir.define(block, width, Op::Binary(BinaryOp::Sub, Flags::NONE, fence.length, fence.distance));
        let one = ir.constant(width, 1);
        let longest = ir.define(block, width, Op::Binary(BinaryOp::Sub, Flags::NONE, left, one));
        ir.values[length].op = Op::Binary(BinaryOp::UMin, Flags::NONE, any, longest);
    }

    /// Adds to `distance` the bytes that the pointer `step` adds to its base.
    fn advance(&mut self, distance: Value, step: Value) -> Value {
        let data = &self.body.ir.values[step];
        let Op::Offset(flags, _, bytes) = data.op else { return distance };
        let flags = Flags { signed: flags.signed, ..Flags::NONE };
        self.body.ir.define(data.block, data.width, Op::Binary(BinaryOp::Add, flags, distance, bytes))
    }

    fn ghost(&mut self, pointer: Value, ghost: Ghost) -> Value {
        let ghost = match ghost {
            Ghost::Offset => Ghost::Offset,
            Ghost::Start(level) => Ghost::Start(level.min(self.depth(pointer))),
            Ghost::Length(level) => Ghost::Length(level.min(self.depth(pointer))),
        };
        let defines = |pointer: Value| match (ghost, self.body.origins.get(&pointer)) {
            (Ghost::Length(0), Some(Origin::Record { .. })) => {
                self.enclosures.of(pointer).is_some_and(|enclosure| enclosure.bare)
            }
            (Ghost::Start(level) | Ghost::Length(level), _) => self.starts_array(pointer, level),
            (Ghost::Offset, _) => false,
        };
        let (source, steps) = self.unwind(pointer, |x| defines(x) || self.known.contains_key(&(x, ghost)));
        let mut value = self.known.get(&(source, ghost)).copied().unwrap_or_else(|| self.introduce(source, ghost));
        self.known.insert((source, ghost), value);
        for &step in steps.iter().rev() {
            if ghost == Ghost::Offset {
                value = self.advance(value, step);
            }
            self.known.insert((step, ghost), value);
        }
        value
    }

    /// The ghost of a pointer that does not inherit it from a base.
    fn introduce(&mut self, pointer: Value, ghost: Ghost) -> Value {
        let data = &self.body.ir.values[pointer];
        let (block, width) = (data.block, data.width);
        let bytes = match (ghost, self.body.origins.get(&pointer).copied()) {
            (Ghost::Start(0), _) => 0,
            (Ghost::Offset, _) if self.enclosures.of(pointer).is_some_and(|enclosure| enclosure.bare) => 0,
            (_, None) if data.op.alternatives().is_some() => {
                self.merges.push((pointer, ghost));
                return self.body.ir.opaque(block, width);
            }
            (Ghost::Start(_), _) => return self.ghost(pointer, Ghost::Offset),
            (
                Ghost::Length(_),
                Some(Origin::Object { size, .. } | Origin::Row { size, .. } | Origin::AtLeast { size }),
            ) => return size,
            (Ghost::Length(level), Some(Origin::Array { kind: ArrayKind::Flexible, .. })) => {
                let outer = self.fence(pointer, level - 1, Strength::Loose);
                let rest = Op::Binary(BinaryOp::Sub, Flags::NSW, outer.length, outer.distance);
                return self.body.ir.define(block, width, rest);
            }
            (Ghost::Length(_), Some(Origin::Record { assumed: size, .. } | Origin::Array { size, .. })) => size,
            (Ghost::Length(_), Some(Origin::Global(global))) => self.program.globals[global].size.unwrap_or(0),
            (Ghost::Length(_) | Ghost::Offset, _) => 0,
        };
        self.body.ir.constant(width, bytes.into())
    }

    fn complete_merges(&mut self) {
        while let Some((pointer, ghost)) = self.merges.pop() {
            let (mut op, width) = (self.body.ir.values[pointer].op.clone(), self.body.ir.values[pointer].width);
            let inputs = op.alternatives().unwrap_or_default();
            let shaped = |&input: &Value| self.enclosures.of(input).is_some() || ghost == Ghost::Offset;
            let ghosts: Vec<Value> = inputs.iter().copied().filter(shaped).collect();
            let ghosts: FxHashMap<Value, Value> = ghosts.into_iter().map(|x| (x, self.ghost(x, ghost))).collect();
            // Nothing is said of null, so it takes the bounds that get in the way least.
            let lengths: Option<Vec<i128>> = ghosts.values().map(|&x| self.body.ir.as_constant(x, Unsigned)).collect();
            let longest = lengths.and_then(|lengths| lengths.into_iter().max()).or(Signed.range(width).hi());
            let null = self.body.ir.constant(width, longest.filter(|_| matches!(ghost, Ghost::Length(_))).unwrap_or(0));
            let of = |input: &mut Value| *input = ghosts.get(input).copied().unwrap_or(null);
            match &mut op {
                Op::Phi(inputs) => inputs.iter_mut().map(|input| &mut input.1).for_each(of),
                Op::Select(_, a, b) => [a, b].into_iter().for_each(of),
                _ => {}
            }
            self.body.ir.values[self.known[&(pointer, ghost)]].op = op;
        }
    }

    /// Lets a comparison or a difference of pointers into one object speak of their offsets.
    fn compare_offsets(&mut self, value: Value, places: &Places) {
        let op = self.body.ir.values[value].op.clone();
        let (Op::Compare(_, _, a, b) | Op::Binary(BinaryOp::Sub, _, a, b)) = op else { return };
        let may_wrap = places.may_wrap(a);
        // Offsets have the order of the addresses unless those wrap.
        let keeps_order = !matches!(op, Op::Compare(Predicate::Lt(_) | Predicate::Le(_), ..)) || !may_wrap;
        if a == b || places.root(a) != places.root(b) || !keeps_order {
            return;
        }
        let (a, b) = (self.ghost(a, Ghost::Offset), self.ghost(b, Ghost::Offset));
        self.body.ir.values[value].op = match op {
            Op::Compare(Predicate::Lt(_), ..) => Op::Compare(Predicate::Lt(Signed), Flags::NONE, a, b),
            Op::Compare(Predicate::Le(_), ..) => Op::Compare(Predicate::Le(Signed), Flags::NONE, a, b),
            Op::Compare(predicate, ..) => Op::Compare(predicate, Flags::NONE, a, b),
            _ => Op::Binary(BinaryOp::Sub, Flags { signed: !may_wrap, ..Flags::NONE }, a, b),
        };
    }
}
