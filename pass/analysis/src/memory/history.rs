//! What each event does to a cell of memory.

use std::cell::OnceCell;

use octalias_domains::{Interval, Lattice, Scalar};
use rustc_hash::{FxHashMap, FxHashSet};

use super::effects::Exposure;
use super::image::initial_values;
use super::invariants::Slot;
use super::places::{Place, Places};
use super::{Assumptions, HostAliases, ModuleMemory, Summary};
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Callee, Content, Event, Global, Label, Origin, Premises, Probe, Region, Scan};
use crate::ir::{Block, Op, Value, Word};

/// The bytes that a load reads, or those of a string.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub place: Place,
    pub width: u8,
    /// Its value is the length of the string that starts here.
    pub is_string: bool,
    /// The load that the host is asked about, and the range outside which that yields poison.
    pub probe: Option<(Label, Word)>,
    pub region: Option<Region>,
}

/// What is found for a cell holds only if its probe runs, so cells with different probes share nothing.
pub(super) type Key = (Value, i128, u8, bool, Option<Label>, Option<Region>);

impl Cell {
    pub fn key(&self) -> Key {
        let probe = self.probe.map(|probe| probe.0);
        (self.place.base, self.place.displacement, self.width, self.is_string, probe, self.region)
    }

    pub fn size(&self) -> i128 {
        if self.is_string { u64::MAX.into() } else { self.width.div_ceil(8).into() }
    }

    /// What a fill of so many bytes, which may touch the cell, leaves in it.
    fn filled(&self, place: &Place, bytes: Option<i128>, content: Content) -> Definition {
        let into = self.place.displacement - place.displacement;
        let covers = place.base == self.place.base && into >= 0 && Some(into + self.size()) <= bytes;
        match content {
            Content::Zero if covers => Definition::Constant(0),
            Content::Copy(source) if covers => Definition::Copied(source, into),
            _ => Definition::Clobbered,
        }
    }

    fn starts_at(&self, place: &Place) -> bool {
        (place.base, place.displacement) == (self.place.base, self.place.displacement)
    }
}

/// What an event leaves in a cell.
#[derive(Clone, Copy)]
pub(super) enum Definition {
    Value(Value),
    Constant(i128),
    Undefined,
    /// What is at this many bytes from a pointer, just before the event.
    Copied(Value, i128),
    /// Whatever a load would find: the cell comes into view, or a call has left it as its invariant has it.
    Fresh,
    /// What it held before, unless so many bytes at this address, a variable offset from the cell's base, hit it.
    UnlessHit(Value, i128),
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

/// How the pointers into one object may get out of sight.
#[derive(Default)]
struct Escapes {
    /// The least position of a block that may run after one has, calls apart.
    direct: Option<usize>,
    /// The same for each call that is given one, with the index of the argument.
    passed: Vec<(usize, Callee, usize)>,
    /// The least of those whose callee lets it escape. Their summaries are sought only when this is.
    earliest: OnceCell<Option<usize>>,
}

pub(super) struct History<'a> {
    cfg: &'a Cfg,
    assumptions: Assumptions<'a>,
    pub places: Places,
    /// By root.
    escapes: FxHashMap<Value, Escapes>,
    /// For each root that is written, the global that it is a copy of, and the block that makes it, if that is all.
    copies: FxHashMap<Value, Option<(Global, Block)>>,
    /// The regions that the body may leave outside their invariants for a while. `None` stands for all.
    unsettled: Option<FxHashSet<Region>>,
    /// Of the regions that have shown an event to leave a cell alone, since this was last taken.
    pub relied_on: std::cell::Cell<Premises>,
}

impl<'a> History<'a> {
    pub fn new(body: &Body, cfg: &'a Cfg, assumptions: Assumptions<'a>) -> Self {
        let places = Places::new(body, &body.ir.schedule(cfg));
        let (mut escapes, mut copies) = (FxHashMap::<Value, Escapes>::default(), FxHashMap::default());
        // `longjmp` is a back edge that the graph lacks.
        let jumps_back = body.all_events().any(|(_, event)| matches!(event, Event::Forget));
        let outermost = |block| cfg.enclosing(block).last().map_or(block, |outermost| cfg.header(outermost));
        let from = |block| if jumps_back { 0 } else { cfg.position(outermost(block)) };
        for (root, block) in places.escapes(body).filter(|escape| cfg.is_reachable(escape.1)) {
            let direct = &mut escapes.entry(root).or_default().direct;
            *direct = Some(direct.map_or(from(block), |earliest| earliest.min(from(block))));
        }
        for (block, event) in body.all_events().filter(|event| cfg.is_reachable(event.0)) {
            let Some((callee, arguments)) = event.call() else { continue };
            for (index, argument) in arguments.iter().enumerate().filter_map(|(index, it)| Some((index, (*it)?))) {
                escapes.entry(places.root(argument)).or_default().passed.push((from(block), callee, index));
            }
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
        let stored = body.all_events().filter_map(|(_, event)| match *event {
            Event::Store { region, .. } => region,
            _ => None,
        });
        let unsettled = (!jumps_back).then(|| stored.collect());
        Self { cfg, assumptions, places, escapes, copies, unsettled, relied_on: Default::default() }
    }

    /// The cell that an event reads, and the value that it finds.
    pub fn read_by(&self, body: &Body, event: &Event) -> Option<(Cell, Value)> {
        let (Event::Load { address, result, .. } | Event::Measure { address, result, .. }) = *event else {
            return None;
        };
        let (data, is_string) = (&body.ir.values[result], matches!(event, Event::Measure { .. }));
        let probe = match (event, &data.op) {
            (Event::Load { probe: Some(probe), .. }, &Op::Opaque(promised)) => Some((probe.label, promised)),
            _ => None,
        };
        let region = if let Event::Load { region, .. } = *event { region } else { None };
        Some((Cell { place: self.places.of(address), width: data.width, is_string, probe, region }, result))
    }

    /// The global that a root is, or that it has been an untouched copy of since before `block`.
    pub fn original(&self, body: &Body, root: Value, block: Block) -> Option<Global> {
        let is_private = body.is_fresh(root) && !self.escapes.contains_key(&root);
        let copy = || self.copies.get(&root).copied()?.filter(|copy| is_private && self.cfg.dominates(copy.1, block));
        body.global(root).or_else(|| Some(copy()?.0))
    }

    /// The slot that a cell is in a global.
    pub fn slot(&self, body: &Body, cell: &Cell) -> Option<Slot> {
        let (global, offset) = (body.global(cell.place.base)?, cell.place.displacement);
        let slot = Slot::Global { global, offset, width: cell.width };
        (!cell.is_string && self.assumptions.module()?.invariants.ranges.contains_key(&slot)).then_some(slot)
    }

    /// Whether a region keeps to its invariant all through the body. Only a field may leave it for a while.
    pub fn is_always_settled(&self, module: &ModuleMemory, region: Region) -> bool {
        module.regions[region].field.is_none() || self.unsettled.as_ref().is_some_and(|all| !all.contains(&region))
    }

    /// What the event at an index of a block leaves in the cell, unless it leaves the cell alone.
    pub fn effect(&self, body: &Body, cell: &Cell, block: Block, index: usize) -> Option<Definition> {
        let event = &body.events[block][index];
        let starts_at = |address: Value| self.places.based(address) == (cell.place.base, cell.place.displacement);
        match *event {
            Event::Measure { scan: Scan::Partial, .. } | Event::Check { .. } | Event::Leak(_) | Event::Return(_) => {
                None
            }
            Event::Load { address, .. } | Event::Measure { address, .. } => {
                starts_at(address).then(|| self.loaded(body, cell, event))?.map(Definition::Value)
            }
            Event::Store { address, value, .. }
                if !cell.is_string && body.ir.values[value].width == cell.width && starts_at(address) =>
            {
                Some(Definition::Value(value))
            }
            Event::Forget => Some(Definition::Clobbered),
            _ => match self.assumptions {
                Assumptions::Host(host) => self.by_host(host, body, cell, event, block),
                Assumptions::InBounds(module) => match cell.region {
                    Some(region) => self.in_region(module, body, (cell, region), event, block),
                    None => self.in_bounds(module, body, cell, event, block),
                },
            },
        }
    }

    /// What an earlier load from its address found, if that can stand for the cell.
    fn loaded(&self, body: &Body, cell: &Cell, event: &Event) -> Option<Value> {
        let (read, result) = self.read_by(body, event)?;
        let is_ghost = matches!(event, Event::Load { probe: Some(Probe { is_ghost: true, .. }), .. });
        // A load that promises a range yields poison outside it, so it cannot stand for one that promises less.
        let promise = |cell: &Cell| cell.probe.map(|probe| probe.1);
        let is_alike = if is_ghost { read.probe == cell.probe } else { promise(&read) == promise(cell) };
        let is_same = (read.width, read.is_string) == (cell.width, cell.is_string);
        // A ghost in a region has its invariant, also where the address turns out to be of something else.
        (is_same && is_alike && read.region.is_none_or(|region| cell.region == Some(region))).then_some(result)
    }

    /// The effect of a write that may go wherever the IR lets it.
    fn by_host(
        &self,
        host: &dyn HostAliases,
        body: &Body,
        cell: &Cell,
        event: &Event,
        block: Block,
    ) -> Option<Definition> {
        let may_write = |write: Option<Label>| {
            let fixed_in = body.ir.values[cell.place.base].block;
            write.zip(cell.probe).is_none_or(|(write, (load, _))| host.may_write(write, load, fixed_in))
        };
        let is_beside = |address: Value, size: i128| {
            let (base, displacement) = self.places.based(address);
            base == cell.place.base
                && !(1 - size..cell.size()).contains(&(displacement - cell.place.displacement))
                && !self.places.may_wrap(address)
        };
        let is_out_of_reach = |address: Value| {
            let root = cell.place.root;
            self.places.root(address) != root && body.is_fresh(root) && !self.has_escaped(root, block)
        };
        let (address, size) = match *event {
            Event::Store { address, value, label, .. } => {
                let size = body.ir.values[value].width.div_ceil(8).into();
                if is_beside(address, size) || !may_write(label) || is_out_of_reach(address) {
                    return None;
                }
                (address, size)
            }
            Event::Fill { address, size, content } => {
                let bytes = size.and_then(|size| body.ir.as_constant(size, Unsigned));
                if bytes.is_some_and(|bytes| bytes == 0 || is_beside(address, bytes)) || is_out_of_reach(address) {
                    return None;
                }
                return Some(cell.filled(&self.places.of(address), bytes, content));
            }
            Event::Instruction { label, ref arguments } => {
                if !may_write(Some(label)) {
                    return None;
                }
                let (root, summary) = (cell.place.root, || host.summary(label));
                let is_private = (body.is_fresh(root) || host.is_noalias(root)) && !self.has_escaped(root, block);
                if is_private && !self.writes_arguments(cell, arguments, &summary()) {
                    return None;
                }
                let Some(stored) = host.store_size(label).zip(arguments.last().copied().flatten()) else {
                    return Some(Definition::Clobbered);
                };
                (stored.1, stored.0.into())
            }
            _ => return Some(Definition::Clobbered),
        };
        // LLVM cannot bound the index of a store to an array beside a field, and the prover often can.
        let is_in_same_struct = cell.place.base == cell.place.root
            && self.places.of(address).base != cell.place.base
            && body.ir.offsets_from(cell.place.base, address).is_some();
        Some(if is_in_same_struct { Definition::UnlessHit(address, size) } else { Definition::Clobbered })
    }

    /// The effect of an event on a cell in a region, which only the writes that name the region get to. Each of these
    /// leaves the cell as its invariant has it, by the time that the cell is loaded.
    fn in_region(
        &self,
        module: &ModuleMemory,
        body: &Body,
        (cell, region): (&Cell, Region),
        event: &Event,
        block: Block,
    ) -> Option<Definition> {
        let (definition, names_region) = match *event {
            // Invariants are shown for memory that starts as zero, which is as good as any that must not be read.
            Event::Fill { address, content: Content::Undefined, .. } => {
                let start = if module.invariants.are_candidates { Definition::Constant(0) } else { Definition::Fresh };
                return (address == cell.place.base).then_some(start);
            }
            Event::Overwrite { address, size, ref regions } if regions.contains(&region) => {
                let fill = Event::Fill { address, size: Some(size), content: Content::Unknown };
                (self.in_bounds(module, body, cell, &fill, block)?, true)
            }
            Event::Store { region: written, .. } => {
                (self.in_bounds(module, body, cell, event, block)?, written == Some(region))
            }
            _ => (self.in_bounds(module, body, cell, event, block)?, module.uses.call_writes(event, region)),
        };
        match definition {
            Definition::Clobbered | Definition::Fresh if !names_region => {
                self.relied_on.update(|premises| premises | module.regions[region].premises);
                None
            }
            Definition::Clobbered if self.slot(body, cell).is_none() => Some(Definition::Fresh),
            _ => Some(definition),
        }
    }

    /// The effect of a write that stays inside its object and its member array.
    fn in_bounds(
        &self,
        module: &ModuleMemory,
        body: &Body,
        cell: &Cell,
        event: &Event,
        block: Block,
    ) -> Option<Definition> {
        let fits = |value: Value| body.ir.values[value].width == cell.width;
        match *event {
            Event::Store { address, value, .. } => {
                let place = self.places.of(address);
                if cell.is_string && cell.starts_at(&place) && body.ir.as_constant(value, Unsigned) == Some(0) {
                    return Some(Definition::Constant(0));
                }
                let reach = Reach::Bytes(body.ir.values[value].width.div_ceil(8).into());
                self.may_touch(module, body, cell, &place, reach, block).then_some(Definition::Clobbered)
            }
            Event::Fill { address, content: Content::Undefined, .. } => {
                (address == cell.place.base && fits(address) && !cell.is_string).then_some(Definition::Undefined)
            }
            Event::Fill { address, size, content } => {
                let (place, bytes) =
                    (self.places.of(address), size.and_then(|size| body.ir.as_constant(size, Unsigned)));
                let reach = bytes.map_or(if size.is_some() { Reach::Onwards } else { Reach::Object }, Reach::Bytes);
                let is_own_string = cell.is_string && cell.starts_at(&place);
                self.may_touch(module, body, cell, &place, reach, block).then_some(match content {
                    Content::String(length) if is_own_string && fits(length) => Definition::Value(length),
                    Content::Zero if is_own_string && bytes > Some(0) => Definition::Constant(0),
                    Content::Copy(source) if is_own_string => copied_length(module, body, cell, source, bytes)
                        .map_or(Definition::Clobbered, Definition::Constant),
                    _ => cell.filled(&place, bytes, content),
                })
            }
            Event::Foreign => self.after_call(module, body, cell, module.effects.foreign(), &[], block),
            _ => {
                let (callee, arguments) = event.call()?;
                self.after_call(module, body, cell, &self.assumptions.summary(callee), arguments, block)
            }
        }
    }

    fn after_call(
        &self,
        module: &ModuleMemory,
        body: &Body,
        cell: &Cell,
        call: &Summary,
        arguments: &[Option<Value>],
        block: Block,
    ) -> Option<Definition> {
        let root = cell.place.root;
        let is_written = match body.global(root) {
            Some(global) => module.effects.writes_global(call, global),
            None if !body.is_fresh(root) => module.effects.writes_unknown(call),
            None if self.has_escaped(root, block) => call.writes_through_pointers(),
            None => self.writes_arguments(cell, arguments, call),
        };
        is_written.then(|| self.slot(body, cell).map_or(Definition::Clobbered, |_| Definition::Fresh))
    }

    /// Whether a call may write the cell through an argument that has the cell's root.
    fn writes_arguments(&self, cell: &Cell, arguments: &[Option<Value>], call: &Summary) -> bool {
        let bytes = self.places.accessed_at(&cell.place) + Interval::new(0, cell.size() - 1);
        arguments.iter().enumerate().any(|(index, argument)| {
            argument.is_some_and(|argument| {
                self.places.root(argument) == cell.place.root
                    && !(self.places.pointed_at(argument) + call.parameter(index).written).meet(&bytes).is_bottom()
            })
        })
    }

    /// Whether pointers with another root may point into this one's object by the time that a block runs.
    pub fn has_escaped(&self, root: Value, block: Block) -> bool {
        let Some(Escapes { direct, passed, earliest }) = self.escapes.get(&root) else { return false };
        let is_past = |from: Option<usize>| from.is_some_and(|from| from <= self.cfg.position(block));
        let keeps =
            |&&(_, callee, index): &&(usize, Callee, usize)| self.assumptions.summary(callee).parameter(index).escapes;
        is_past(*direct) || is_past(*earliest.get_or_init(|| passed.iter().filter(keeps).map(|call| call.0).min()))
    }

    fn may_touch(
        &self,
        module: &ModuleMemory,
        body: &Body,
        cell: &Cell,
        write: &Place,
        reach: Reach,
        block: Block,
    ) -> bool {
        let (a, b) = (cell.place.root, write.root);
        // For a root that is an object, whether the other root may point into it.
        let is_reachable = |root: Value, other: Value| match body.global(root) {
            Some(global) => Some(module.effects.exposure[global] != Exposure::Private),
            // A parameter is older than anything that its routine allocates.
            None => {
                body.is_fresh(root).then(|| self.has_escaped(root, block) && !body.parameters.contains(&Some(other)))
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

/// The length of the string that a copy of so many bytes from a constant array of characters leaves in a cell.
fn copied_length(module: &ModuleMemory, body: &Body, cell: &Cell, source: Value, bytes: Option<i128>) -> Option<i128> {
    let data = module.unwritten(body.global(source)?).filter(|data| data.element == Some(1))?;
    let byte = |offset| initial_values(data, Scalar::point(offset), 8)?.range(Unsigned).as_point();
    let length = (0..bytes?).find(|&offset| byte(offset).is_none_or(|byte| byte == 0))?;
    (byte(length).is_some() && cell.place.moved(length).is_in_member()).then_some(length)
}
