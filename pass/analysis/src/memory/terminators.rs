//! Finds a zero that a string, or a walk over an array, cannot run past.
//!
//! The zero need not be in the string's array, or even after its start: that is left to the check of the read.

use octalias_domains::Scalar;
use rustc_hash::FxHashSet;

use super::ModuleMemory;
use super::history::{Cell, History};
use super::image::initial_values;
use super::places::Place;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Content, Event, Scan};
use crate::ir::{BinaryOp, Block, Flags, Function, Op, Value};
use crate::tuning::{LOAD_SEARCH, TERMINATOR_SEARCH, TERMINATORS_TRIED};

/// An event, by its index in its block.
pub(super) type Time = (Block, usize);

/// An entry that is so many bytes after an address.
#[derive(Clone, Copy)]
pub(super) struct Terminator {
    pub address: Value,
    pub distance: Distance,
}

#[derive(Clone, Copy)]
pub(super) enum Distance {
    Fixed(i128),
    Of(Value),
}

impl Terminator {
    /// Defines the number of bytes from a pointer up to the terminator.
    pub fn bytes_from(self, ir: &mut Function, block: Block, pointer: Value) -> Value {
        let width = ir.values[pointer].width;
        let distance = match self.distance {
            Distance::Fixed(bytes) => ir.constant(width, bytes),
            Distance::Of(bytes) => bytes,
        };
        let gap = ir.define(block, width, Op::Binary(BinaryOp::Sub, Flags::NONE, self.address, pointer));
        ir.define(block, width, Op::Binary(BinaryOp::Add, Flags::NONE, gap, distance))
    }
}

/// How many bytes there are from the start of the string that an event measures, up to and with a zero. The length that
/// the event finds is bounded to match.
pub(super) fn bytes_to_terminator(
    body: &mut Body,
    cfg: &Cfg,
    memory: &ModuleMemory,
    history: &History,
    block: Block,
    index: usize,
) -> Option<Value> {
    let Event::Measure { address: start, result, .. } = body.events[block][index] else { return None };
    let (search, now) = (Search { body, cfg, memory, history }, (block, index));
    let (terminators, filled) = match search.end_of_constant(start) {
        Some(terminator) => (vec![terminator], None),
        None => {
            let found = search.terminators(start, 1, now);
            (found.iter().map(|found| found.0).collect(), search.characters(start, found.first()?.1, now))
        }
    };

    let (width, ir) = (body.ir.values[start].width, &mut body.ir);
    let [most, one] = [Signed.range(width).hi()?, 1].map(|number| ir.constant(width, number));
    let distances: Vec<Value> = terminators.iter().map(|it| it.bytes_from(ir, block, start)).collect();
    let any = ir.values.push(ir.values[result].clone());
    let mut binary = |op, a, b| ir.define(block, width, Op::Binary(op, Flags::NONE, a, b));
    // A zero before the start is as good as none.
    let distance = distances.into_iter().fold(most, |least, distance| binary(BinaryOp::UMin, distance, least));
    let at_least = filled.map_or(any, |count| binary(BinaryOp::UMax, any, count));
    let bytes = binary(BinaryOp::Add, distance, one);
    ir.values[result].op = Op::Binary(BinaryOp::UMin, Flags::NONE, at_least, distance);
    Some(bytes)
}

pub(super) struct Search<'a> {
    pub body: &'a Body,
    pub cfg: &'a Cfg,
    pub memory: &'a ModuleMemory,
    pub history: &'a History<'a>,
}

impl Search<'_> {
    /// The zeros of `size` bytes that were left in the object of a pointer and are still there, each with its event.
    /// They go from the latest back to the first that does not depend on how a call went.
    pub fn terminators(&self, pointer: Value, size: i128, now: Time) -> Vec<(Terminator, Time)> {
        let places = &self.history.places;
        let left = self.earlier(now).filter_map(|time| Some((self.left_by(self.event(time), size)?, time)));
        let near = left.filter(|left| places.root(left.0.address) == places.root(pointer));
        let sooner = |(last, time)| self.after_text(pointer, last, time, now).filter(|_| size == 1).zip(Some(time));
        let mut found = Vec::new();
        for (zero, time) in near.flat_map(|left| sooner(left).into_iter().chain([left])).take(TERMINATORS_TRIED) {
            let (cell, is_sure) = match zero.distance {
                Distance::Fixed(bytes) => (cell(places.of(zero.address).moved(bytes), Some(size)), true),
                Distance::Of(bytes) => {
                    (cell(places.of(zero.address), None), !matches!(self.body.ir.values[bytes].op, Op::Select(..)))
                }
            };
            if self.survives(&cell, time, now, |time| self.writes_zeros(self.event(time))) {
                found.push((zero, time));
                if is_sure {
                    break;
                }
            }
        }
        found
    }

    /// Of the zeros that an event has cleared an array to, the one just past what has since been put at `start`.
    fn after_text(&self, start: Value, last: Terminator, cleared: Time, now: Time) -> Option<Terminator> {
        let (places, Distance::Fixed(most)) = (&self.history.places, last.distance) else { return None };
        let is_start = |address: Value| is_same(places.of(address), places.of(start));
        if !matches!(*self.event(cleared), Event::Fill { address, content: Content::Zero, .. } if is_start(address)) {
            return None;
        }
        let written = |time| match *self.event(time) {
            Event::Fill { address, size, .. } if is_start(address) => self.body.ir.as_constant(size?, Unsigned),
            _ => None,
        };
        let length = self.earlier(now).take_while(|&time| time != cleared).filter_map(written).max()?;
        (length < most).then_some(Terminator { distance: Distance::Fixed(length), ..last })
    }

    /// The zero of `size` bytes that an event leaves, or finds.
    pub fn left_by(&self, event: &Event, size: i128) -> Option<Terminator> {
        let ir = &self.body.ir;
        let (address, distance) = match *event {
            Event::Store { address, value, .. } if self.writes_zeros(event) => {
                (address, Some(Distance::Fixed(0)).filter(|_| i128::from(ir.values[value].width / 8) >= size)?)
            }
            Event::Fill { address, size: Some(bytes), content } => {
                let last = || ir.as_constant(bytes, Unsigned).map(|bytes| bytes - size).filter(|&last| last >= 0);
                let distance = match content {
                    Content::Zero => Distance::Fixed(last()?),
                    Content::Copy(source) => Distance::Fixed(last().filter(|&last| self.is_zero(source, last, size))?),
                    Content::String(length) | Content::Terminated(length) if size == 1 => Distance::Of(length),
                    _ => return None,
                };
                (address, distance)
            }
            Event::Measure { address, result, scan: Scan::Whole, .. } if size == 1 => (address, Distance::Of(result)),
            _ => return None,
        };
        Some(Terminator { address, distance })
    }

    /// The zero that ends a global which is never written.
    fn end_of_constant(&self, start: Value) -> Option<Terminator> {
        let address = self.history.places.root(start);
        let last = i128::from(self.memory.unwritten(self.body.global(address)?)?.size?) - 1;
        self.is_zero(address, last, 1).then_some(Terminator { address, distance: Distance::Fixed(last) })
    }

    /// How many bytes from `start` on were filled with another value than zero. Since then only the event that
    /// `terminates` the string may have written there, if it is a store.
    fn characters(&self, start: Value, terminates: Time, now: Time) -> Option<Value> {
        let place = self.history.places.of(start);
        let (count, filled) = self.earlier(now).find_map(|time| match *self.event(time) {
            Event::Fill { address, size, content: Content::NonZero } => {
                size.filter(|_| is_same(self.history.places.of(address), place)).zip(Some(time))
            }
            _ => None,
        })?;
        // In a loop, the store may have left other zeros before.
        let is_around = |l| self.cfg.contains(l, filled.0) && self.cfg.is_natural(l);
        let is_one_zero = matches!(*self.event(terminates), Event::Store { .. })
            && self.cfg.innermost(terminates.0).is_none_or(is_around);
        self.survives(&cell(place, None), filled, now, |time| is_one_zero && time == terminates).then_some(count)
    }

    fn event(&self, (block, index): Time) -> &Event {
        &self.body.events[block][index]
    }

    /// The events that come before one on every path, the latest first.
    fn earlier(&self, (block, index): Time) -> impl Iterator<Item = Time> {
        let above = std::iter::successors(self.cfg.idom(block), |&block| self.cfg.idom(block)).take(TERMINATOR_SEARCH);
        let stretches = [(block, index)].into_iter().chain(above.map(|block| (block, self.body.events[block].len())));
        stretches.flat_map(|(block, count)| (0..count).rev().map(move |index| (block, index))).take(TERMINATOR_SEARCH)
    }

    /// Whether each event that may write a cell, on any path from one event to another that it dominates, is harmless.
    fn survives(&self, cell: &Cell, from: Time, to: Time, is_harmless: impl Fn(Time) -> bool) -> bool {
        let (mut open, mut seen, mut fuel) = (vec![to], FxHashSet::default(), LOAD_SEARCH);
        while let Some((block, end)) = open.pop() {
            let start = if block == from.0 { from.1 + 1 } else { 0 };
            let spoils = |index: usize| {
                !matches!(self.event((block, index)), Event::Load { .. } | Event::Measure { .. })
                    && !is_harmless((block, index))
                    && self.history.effect(self.body, cell, block, index).is_some()
            };
            fuel = fuel.saturating_sub(1 + end - start);
            if fuel == 0 || (start..end).any(spoils) {
                return false;
            }
            let before = self.cfg.predecessors(block).iter().filter(|&&before| block != from.0 && seen.insert(before));
            open.extend(before.map(|&before| (before, self.body.events[before].len())));
        }
        true
    }

    fn writes_zeros(&self, event: &Event) -> bool {
        match *event {
            Event::Store { value, .. } => self.body.ir.as_constant(value, Unsigned) == Some(0),
            _ => matches!(event, Event::Fill { content: Content::Zero, .. }),
        }
    }

    /// Whether a pointer is into a global that is never written, and has `size` zeros so many bytes on.
    fn is_zero(&self, pointer: Value, bytes: i128, size: i128) -> bool {
        let place = self.history.places.of(pointer);
        let data = self.body.global(place.base).and_then(|global| self.memory.unwritten(global));
        let offset = Scalar::point(place.displacement + bytes);
        let is_inside = |size_of_all: u64| (0..=i128::from(size_of_all) - size).contains(&(place.displacement + bytes));
        let found = data.filter(|data| data.size.is_some_and(is_inside));
        let found = found.and_then(|data| initial_values(data, offset, 8 * size as u8));
        found.is_some_and(|word| word.range(Unsigned).as_point() == Some(0))
    }
}

fn is_same(a: Place, b: Place) -> bool {
    (a.base, a.displacement) == (b.base, b.displacement)
}

/// So many bytes at a place, or all from there on.
fn cell(place: Place, size: Option<i128>) -> Cell {
    Cell { place, width: 8 * size.unwrap_or(1) as u8, is_string: size.is_none(), probe: None, region: None }
}
