//! What each event does to a cell of memory.
//!
//! A write is taken to stay inside its object and its member array, so what follows from this speaks of executions up
//! to their first overrun.

use octalias_domains::Scalar;
use rustc_hash::FxHashMap;

use super::effects::Exposure;
use super::globals::{Memory, Slot};
use super::image::initial_values;
use super::places::{Place, Places};
use crate::calls::{Body, Content, Event, Global, Origin, Routine, Scan};
use crate::cfg::Cfg;
use crate::ir::Signedness::Unsigned;
use crate::ir::{Block, Value};

/// The bytes that a load reads, or those of a string.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub place: Place,
    pub width: u8,
    /// Its value is the length of the string that starts here.
    pub is_string: bool,
}

pub(super) type Key = (Value, i128, u8, bool);

impl Cell {
    pub fn key(&self) -> Key {
        (self.place.base, self.place.displacement, self.width, self.is_string)
    }

    fn size(&self) -> i128 {
        if self.is_string { u64::MAX.into() } else { self.width.div_ceil(8).into() }
    }
}

/// What an event leaves in a cell.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    Value(Value),
    Constant(i128),
    Undefined,
    /// What is at this many bytes from a pointer, just before the event with this index.
    Copied(Value, i128, usize),
    /// Whatever a load finds that is put at this index: the cell comes into view, or a call has left it in order.
    Fresh(usize),
    Clobbered,
}

/// How much a write covers.
#[derive(Clone, Copy)]
enum Reach {
    Bytes(i128),
    /// A number of bytes that is no constant.
    Onwards,
    Object,
}

pub(super) struct History<'a> {
    cfg: &'a Cfg,
    memory: &'a Memory,
    pub places: Places,
    /// For each root that escapes, the least position of a block that may run afterwards.
    escapes: FxHashMap<Value, usize>,
    /// For each root that is written, the global that it is a copy of, and the block that makes it, if that is all.
    copies: FxHashMap<Value, Option<(Global, Block)>>,
}

impl<'a> History<'a> {
    pub fn new(body: &Body, cfg: &'a Cfg, memory: &'a Memory) -> Self {
        let places = Places::new(body, &body.ir.schedule(cfg));
        let (mut escapes, mut copies) = (FxHashMap::default(), FxHashMap::default());
        for (root, block) in places.escapes(body).filter(|escape| cfg.is_reachable(escape.1)) {
            let from = cfg.position(cfg.enclosing(block).last().map_or(block, |outermost| cfg.header(outermost)));
            escapes.entry(root).and_modify(|earliest: &mut usize| *earliest = from.min(*earliest)).or_insert(from);
        }
        for (block, event) in body.all_events() {
            let (Event::Store { address, .. } | Event::Fill { address, .. }) = *event else { continue };
            let source = match (event, body.origins.get(&address)) {
                (Event::Fill { content: Content::Undefined, .. }, _) => continue,
                (
                    &Event::Fill { size, content: Content::Copy(source), .. },
                    Some(&Origin::Object { size: all, .. }),
                ) => body.global(source).filter(|_| size == Some(all)),
                _ => None,
            };
            copies.entry(places.root(address)).and_modify(|copy| *copy = None).or_insert(source.zip(Some(block)));
        }
        Self { cfg, memory, places, escapes, copies }
    }

    /// The cell that an event reads, and the value that it finds.
    pub fn read_by(&self, body: &Body, event: &Event) -> Option<(Cell, Value)> {
        let (Event::Load { address, result } | Event::Measure { address, result, .. }) = *event else { return None };
        let (width, is_string) = (body.ir.values[result].width, matches!(event, Event::Measure { .. }));
        Some((Cell { place: self.places.of(address), width, is_string }, result))
    }

    /// The global that a root is, or that it has been an untouched copy of since before `block`.
    pub fn original(&self, body: &Body, root: Value, block: Block) -> Option<Global> {
        let is_private = is_fresh(body, root) && !self.escapes.contains_key(&root);
        let copy = || self.copies.get(&root).copied()?.filter(|copy| is_private && self.cfg.dominates(copy.1, block));
        body.global(root).or_else(|| Some(copy()?.0))
    }

    pub fn slot(&self, body: &Body, cell: &Cell) -> Option<Slot> {
        let slot = Slot { global: body.global(cell.place.base)?, offset: cell.place.displacement, width: cell.width };
        (!cell.is_string && self.memory.invariants.contains_key(&slot)).then_some(slot)
    }

    /// What the event at an index of a block leaves in the cell, unless it leaves the cell alone.
    pub fn effect(&self, body: &Body, cell: &Cell, block: Block, index: usize) -> Option<Definition> {
        let event = &body.events[block][index];
        let starts_at = |place: &Place| (place.base, place.displacement) == (cell.place.base, cell.place.displacement);
        let fits = |value: Value| body.ir.values[value].width == cell.width;
        match *event {
            Event::Measure { scan: Scan::Partial, .. } => None,
            Event::Load { .. } | Event::Measure { .. } => self
                .read_by(body, event)
                .filter(|read| read.0.key() == cell.key())
                .map(|read| Definition::Value(read.1)),
            Event::Store { address, value } => match self.places.of(address) {
                place if starts_at(&place) && fits(value) && !cell.is_string => Some(Definition::Value(value)),
                place if starts_at(&place) && cell.is_string && body.ir.as_constant(value, Unsigned) == Some(0) => {
                    Some(Definition::Constant(0))
                }
                place => {
                    let reach = Reach::Bytes(body.ir.values[value].width.div_ceil(8).into());
                    self.may_touch(body, cell, &place, reach, block).then_some(Definition::Clobbered)
                }
            },
            Event::Fill { address, content: Content::Undefined, .. } => {
                (address == cell.place.base && fits(address) && !cell.is_string).then_some(Definition::Undefined)
            }
            Event::Fill { address, size, content } => {
                let (place, bytes) =
                    (self.places.of(address), size.and_then(|size| body.ir.as_constant(size, Unsigned)));
                let reach = bytes.map_or(if size.is_some() { Reach::Onwards } else { Reach::Object }, Reach::Bytes);
                let is_own_string = cell.is_string && starts_at(&place);
                let into = cell.place.displacement - place.displacement;
                let covers = place.base == cell.place.base && into >= 0 && Some(into + cell.size()) <= bytes;
                self.may_touch(body, cell, &place, reach, block).then_some(match content {
                    Content::String(length) if is_own_string && fits(length) => Definition::Value(length),
                    Content::Zero if covers || (is_own_string && bytes > Some(0)) => Definition::Constant(0),
                    Content::Copy(source) if is_own_string => self
                        .copied_length(body, cell, source, bytes)
                        .map_or(Definition::Clobbered, Definition::Constant),
                    Content::Copy(source) if covers => Definition::Copied(source, into, index),
                    _ => Definition::Clobbered,
                })
            }
            Event::Call(ref call) if !call.inlined => self.after_call(body, cell, Some(call.callee), block, index),
            Event::Foreign => self.after_call(body, cell, None, block, index),
            Event::Forget => Some(Definition::Clobbered),
            Event::Call(_) | Event::Check { .. } | Event::Leak(_) | Event::Return(_) => None,
        }
    }

    /// The length of the string that a copy of so many bytes from a constant array of characters leaves in a cell.
    fn copied_length(&self, body: &Body, cell: &Cell, source: Value, bytes: Option<i128>) -> Option<i128> {
        let data = self.memory.unwritten(body.global(source)?).filter(|data| data.element == Some(1))?;
        let byte = |offset| initial_values(data, Scalar::point(offset), 8)?.range(Unsigned).as_point();
        let length = (0..bytes?).find(|&offset| byte(offset).is_none_or(|byte| byte == 0))?;
        (byte(length).is_some() && cell.place.moved(length).is_in_member()).then_some(length)
    }

    fn after_call(
        &self,
        body: &Body,
        cell: &Cell,
        callee: Option<Routine>,
        block: Block,
        index: usize,
    ) -> Option<Definition> {
        let (effects, root) = (&self.memory.effects, cell.place.root);
        let is_written = match body.global(root) {
            Some(global) => effects.writes_global(callee, global),
            None if is_fresh(body, root) => self.has_escaped(root, block) && effects.writes_escaped(callee),
            None => effects.writes_unknown(callee),
        };
        is_written.then(|| self.slot(body, cell).map_or(Definition::Clobbered, |_| Definition::Fresh(index + 1)))
    }

    fn has_escaped(&self, root: Value, block: Block) -> bool {
        self.escapes.get(&root).is_some_and(|&from| from <= self.cfg.position(block))
    }

    fn may_touch(&self, body: &Body, cell: &Cell, write: &Place, reach: Reach, block: Block) -> bool {
        let (a, b) = (cell.place.root, write.root);
        // For a root that is an object, whether the other root may point into it.
        let is_reachable = |root: Value, other: Value| match body.global(root) {
            Some(global) => Some(self.memory.effects.exposure[global] != Exposure::Private),
            // A parameter is older than anything that its routine allocates.
            None => {
                is_fresh(body, root).then(|| self.has_escaped(root, block) && !body.parameters.contains(&Some(other)))
            }
        };
        match reach {
            Reach::Bytes(size) if a == b => write.overlaps(Some(size), &cell.place, cell.size()),
            Reach::Onwards if a == b => write.overlaps(None, &cell.place, cell.size()),
            Reach::Object if a == b => true,
            _ => match (is_reachable(a, b), is_reachable(b, a)) {
                (Some(_), Some(_)) => false,
                (a, b) => a.or(b).unwrap_or(true),
            },
        }
    }
}

fn is_fresh(body: &Body, root: Value) -> bool {
    matches!(body.origins.get(&root), Some(Origin::Object { fresh: true, .. }))
}
