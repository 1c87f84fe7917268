//! Turns memory into SSA values: a load is replaced by what was last stored in its cell, or loaded from it.
//!
//! The search goes back from the load, and puts phis where paths meet (Braun et al., *Simple and Efficient Construction
//! of Static Single Assignment Form*). It stops at a write that may or may not touch the cell, or at a merge with such
//! a write on one of its arms. There it adds a *ghost* load, whose value all later loads share:
//!
//! ```text
//! call();                            call(); ghost = *p;
//! while (..) if (..) use(*p);   =>   while (..) if (..) use(ghost);      // and so does not change in the loop
//! ```

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Assumptions;
use super::history::{Cell, Definition, History, Key};
use super::image::{initial_address, initial_values};
use super::invariants::Slot;
use super::terminators::bytes_to_terminator;
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Cfg;
use crate::ir::edit::Aliases;
use crate::ir::program::{Body, Event, Origin, Probe};
use crate::ir::simplify::simplify;
use crate::ir::{BinaryOp, Block, Flags, Op, Predicate, Value, ValueData, Word};
use crate::tuning::{FORWARDING_ROUNDS, HOST_LOAD_SEARCH, LOAD_SEARCH};

/// What has become of the loads of a body.
#[derive(Default)]
pub struct Forwarded {
    pub(super) aliases: Aliases,
    /// The loads that find a slot as its invariant has it, or their lengths. Some may since have been replaced.
    pub(super) settled: BTreeSet<(Value, Slot)>,
}

impl Forwarded {
    /// The value that now stands for one of the body.
    pub fn resolve(&mut self, value: Value) -> Value {
        self.aliases.find(value)
    }
}

pub fn forward_loads(body: &mut Body, cfg: &Cfg, assumptions: Assumptions) -> Forwarded {
    let mut done = Forwarded::default();
    let mut earlier: Option<Vec<Address>> = None;
    for _ in 0..FORWARDING_ROUNDS {
        let history = History::new(body, cfg, assumptions);
        // Questions to the host are dear, so it is asked again only of the objects whose accesses have moved.
        let moved = earlier.take().map(|earlier| moved_roots(&earlier, &history, &mut done.aliases));
        if matches!(assumptions, Assumptions::Host(_)) {
            earlier = Some(addresses(body).map(|address| Address::new(address, &history)).collect());
        }
        let found = Found { shared: shared_places(body, &history), moved, ..Found::default() };
        let mut pass = Forwarding { body, cfg, assumptions, history, found, current: 0, fuel: 0, done: &mut done };
        let mut changed = false;
        for &block in cfg.order() {
            for index in 0..pass.body.events[block].len() {
                let is_known = pass.forward(block, index).is_some();
                if let (premises, Event::Load { result, .. }) =
                    (pass.history.relied_on.take(), &pass.body.events[block][index])
                {
                    pass.body.premises[*result] |= premises;
                }
                changed |= is_known | pass.limit_scan(block, index, is_known).is_some();
            }
        }
        if !changed {
            break;
        }
        let mut ghosts = pass.found.ghosts;
        ghosts.sort_by_key(|&(block, index, _)| (block, index));
        ghosts.into_iter().rev().for_each(|(block, index, load)| body.events[block].insert(index, load));
        let is_gone = |event: &Event| match *event {
            Event::Load { result, .. } | Event::Measure { result, .. } => done.aliases.is_replaced(result),
            _ => false,
        };
        body.events.values_mut().for_each(|events| events.retain(|event| !is_gone(event)));
        simplify(body, cfg, &mut done.aliases);
    }
    done
}

/// Of the loads and the stores.
fn addresses(body: &Body) -> impl Iterator<Item = Value> {
    body.all_events().filter_map(|(_, event)| match *event {
        Event::Load { address, .. } | Event::Store { address, .. } => Some(address),
        _ => None,
    })
}

/// The places, as a base and a displacement, that more than one load or store goes to.
fn shared_places(body: &Body, history: &History) -> FxHashSet<(Value, i128)> {
    let mut seen = FxHashSet::default();
    addresses(body).map(|address| history.places.based(address)).filter(|&place| !seen.insert(place)).collect()
}

/// An address as one round saw it.
struct Address {
    value: Value,
    root: Value,
    based: (Value, i128),
}

impl Address {
    fn new(value: Value, history: &History) -> Self {
        Self { value, root: history.places.root(value), based: history.places.based(value) }
    }
}

/// The present roots of the addresses that have changed since an earlier round.
fn moved_roots(earlier: &[Address], history: &History, aliases: &mut Aliases) -> FxHashSet<Value> {
    let now = earlier.iter().map(|then| (then, Address::new(aliases.find(then.value), history)));
    now.filter(|(then, now)| (then.root, then.based) != (now.root, now.based)).map(|(_, now)| now.root).collect()
}

/// The number of a cell among those of one round.
type CellId = u32;

/// A definition, and the index of the first event after it.
type Site = (usize, Definition);

/// What lies on the paths into a block from its immediate dominator.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arms {
    Nothing,
    Definitions,
    Clobber,
}

/// What one round has found.
#[derive(Default)]
struct Found {
    shared: FxHashSet<(Value, i128)>,
    /// The only roots whose loads are worth a search, if not all are.
    moved: Option<FxHashSet<Value>>,
    cells: FxHashMap<Key, CellId>,
    /// The searches of arms so far, and the last of them that came to each block.
    searches: u32,
    seen: SecondaryMap<Block, u32>,
    /// The last definition of a cell in a block, as an index into `sites`. Most blocks have none.
    last: FxHashMap<(CellId, Block), Option<u32>>,
    sites: Vec<Site>,
    /// The blocks that need a phi, since they are on arms that have definitions.
    merging: FxHashSet<(CellId, Block)>,
    /// What cells hold where blocks start, and after their definitions.
    entering: FxHashMap<(CellId, Block), Value>,
    defined: FxHashMap<(CellId, Block, usize), Value>,
    /// New loads, and the index of the event that each goes before.
    ghosts: Vec<(Block, usize, Event)>,
}

struct Forwarding<'a> {
    body: &'a mut Body,
    cfg: &'a Cfg,
    assumptions: Assumptions<'a>,
    history: History<'a>,
    found: Found,
    /// The cell of the current load, and what is left for its search.
    current: CellId,
    fuel: usize,
    done: &'a mut Forwarded,
}

impl Forwarding<'_> {
    /// Replaces the event if it is a load of something known.
    fn forward(&mut self, block: Block, index: usize) -> Option<()> {
        let (cell, result) = self.history.read_by(self.body, &self.body.events[block][index])?;
        if let Some(constant) = self.initial_value(&cell, block, result) {
            self.done.aliases.replace(result, constant);
            return Some(());
        }
        self.settle_if_always(&cell, result);
        self.fuel = match self.assumptions {
            Assumptions::Host(_) if cell.probe.is_none() => LOAD_SEARCH,
            // All that the only load of a place can gain is to be the same in each iteration of a loop.
            Assumptions::Host(_) if !self.is_shared(&cell) && self.cfg.innermost(block).is_none() => return None,
            Assumptions::Host(_) if self.found.moved.as_ref().is_some_and(|it| !it.contains(&cell.place.root)) => {
                return None;
            }
            Assumptions::Host(_) => HOST_LOAD_SEARCH,
            Assumptions::InBounds(_) => LOAD_SEARCH,
        };
        let next = self.found.cells.len() as CellId;
        self.current = *self.found.cells.entry(cell.key()).or_insert(next);
        let value = match self.scan(&cell, block, index) {
            Some((_, Definition::Clobbered | Definition::Undefined)) => return None,
            Some((_, Definition::Fresh)) => {
                self.settle(&cell, result);
                return None;
            }
            Some(site) => self.realise(&cell, block, site),
            // A string counts as checked once its length is known, so no ghost may stand for it.
            None if cell.is_string && self.arms(&cell, block, None) == Arms::Clobber => return None,
            None => self.entering(&cell, block, Some(result)),
        };
        (value != result).then(|| self.done.aliases.replace(result, value))
    }

    fn is_shared(&self, cell: &Cell) -> bool {
        self.found.shared.contains(&(cell.place.base, cell.place.displacement))
    }

    /// If the event measures a string, says how far that may read. One whose length `is_known` has been checked before.
    fn limit_scan(&mut self, block: Block, index: usize, is_known: bool) -> Option<()> {
        let Event::Measure { reach, .. } = self.body.events[block][index] else { return None };
        let &ValueData { op: Op::Opaque(_), width, .. } = &self.body.ir.values[reach] else { return None };
        let bytes = if is_known {
            self.body.ir.constant(width, 0)
        } else {
            bytes_to_terminator(self.body, self.cfg, self.assumptions.module()?, &self.history, block, index)?
        };
        let zero = self.body.ir.constant(width, 0);
        self.body.ir.values[reach].op = Op::Binary(BinaryOp::Add, Flags::NONE, bytes, zero);
        Some(())
    }

    /// Narrows a load from memory that is never written, and gives its value if that is a constant.
    fn initial_value(&mut self, cell: &Cell, block: Block, result: Value) -> Option<Value> {
        let global = self.history.original(self.body, cell.place.root, block).filter(|_| !cell.is_string)?;
        let (data, offsets) = (self.assumptions.module()?.unwritten(global)?, cell.place.offsets());
        if let Some(target) = initial_address(data, offsets, cell.width) {
            return Some(self.body.address_of(target, cell.width));
        }
        let values = initial_values(data, offsets, cell.width)?;
        self.body.ir.narrow(result, values);
        values.range(Unsigned).as_point().map(|bits| self.body.ir.constant(cell.width, bits))
    }

    /// What the cell holds where `block` starts. If that is not known, `first`, a load in the block, names it.
    fn entering(&mut self, cell: &Cell, block: Block, first: Option<Value>) -> Value {
        let key = (self.current, block);
        if let Some(&value) = self.found.entering.get(&key) {
            return value;
        }
        let above = self.cfg.idom(block).expect("the search ends where the base is defined");
        let arms = match self.cfg.predecessors(block) {
            [_] => Arms::Nothing,
            _ if self.found.merging.contains(&key) => Arms::Definitions,
            _ => self.arms(cell, block, Some(above)),
        };
        let value = match arms {
            Arms::Nothing => self.leaving(cell, above),
            Arms::Definitions => self.body.ir.opaque(block, cell.width),
            Arms::Clobber => first.unwrap_or_else(|| self.realise(cell, block, (0, Definition::Clobbered))),
        };
        self.found.entering.insert(key, value);
        if arms == Arms::Definitions {
            let inputs = self.cfg.predecessors(block).iter().map(|&from| (from, self.leaving(cell, from))).collect();
            self.body.ir.values[value].op = Op::Phi(inputs);
        }
        value
    }

    /// What the cell holds where `block` ends.
    fn leaving(&mut self, cell: &Cell, block: Block) -> Value {
        match self.last(cell, block) {
            Some(site) => self.realise(cell, block, site),
            None => self.entering(cell, block, None),
        }
    }

    /// Follows each path into `block` back to a definition, or to the end of `above`.
    fn arms(&mut self, cell: &Cell, block: Block, above: Option<Block>) -> Arms {
        let (mut stack, mut seen, mut arms) = (vec![block], Vec::new(), Arms::Nothing);
        self.found.searches += 1;
        let search = self.found.searches;
        self.found.seen[block] = search;
        while let Some(next) = stack.pop() {
            seen.push(next);
            // All the arms of a string have been followed before, and no ghost may stand for it.
            if self.fuel == 0 && !cell.is_string {
                return Arms::Clobber;
            }
            if self.found.entering.contains_key(&(self.current, next)) {
                arms = Arms::Definitions;
                continue;
            }
            for &from in self.cfg.predecessors(next).iter().filter(|&&from| Some(from) != above) {
                let last = self.last(cell, from).map(|site| site.1);
                match last {
                    Some(Definition::Clobbered) => return Arms::Clobber,
                    Some(_) => arms = Arms::Definitions,
                    None => {}
                }
                if matches!(last, None | Some(Definition::UnlessHit(..)))
                    && std::mem::replace(&mut self.found.seen[from], search) != search
                {
                    stack.push(from);
                }
            }
        }
        if arms == Arms::Definitions {
            self.found.merging.extend(seen.into_iter().map(|block| (self.current, block)));
        }
        arms
    }

    fn last(&mut self, cell: &Cell, block: Block) -> Option<Site> {
        if self.body.events[block].is_empty() && self.body.ir.values[cell.place.base].block != block && self.fuel > 1 {
            self.fuel -= 1;
            return None;
        }
        if let Some(&known) = self.found.last.get(&(self.current, block)) {
            self.fuel = self.fuel.saturating_sub(1);
            return known.map(|index| self.found.sites[index as usize]);
        }
        let site = self.scan(cell, block, self.body.events[block].len());
        if self.fuel > 0 {
            self.found.last.insert((self.current, block), site.map(|_| self.found.sites.len() as u32));
            self.found.sites.extend(site);
        }
        site
    }

    /// The last definition of the cell among the first `count` events of a block.
    fn scan(&mut self, cell: &Cell, block: Block, count: usize) -> Option<Site> {
        let mut after = count;
        while after > 0 && self.fuel > 1 {
            self.fuel -= 1;
            match self.history.effect(self.body, cell, block, after - 1) {
                Some(Definition::UnlessHit(..)) if !self.is_shared(cell) => {
                    return Some((after, Definition::Clobbered));
                }
                Some(definition) => return Some((after, definition)),
                None => after -= 1,
            }
        }
        self.fuel = self.fuel.saturating_sub(1);
        let starts_here = self.body.ir.values[cell.place.base].block == block;
        if self.fuel == 0 || (starts_here && cell.is_string) {
            return Some((after, Definition::Clobbered));
        }
        starts_here.then_some((0, Definition::Fresh))
    }

    /// The value that a definition in `block` gives the cell.
    fn realise(&mut self, cell: &Cell, block: Block, (after, definition): Site) -> Value {
        let key = (self.current, block, after);
        if let Some(&value) = self.found.defined.get(&key) {
            return value;
        }
        let own = (cell.place.base, cell.place.displacement);
        let value = match definition {
            Definition::Value(value) => return value,
            Definition::Constant(number) => self.body.ir.constant(cell.width, number),
            Definition::Undefined => {
                let value = self.body.ir.opaque(block, cell.width);
                self.body.origins.insert(value, Origin::Undefined);
                value
            }
            Definition::Copied(source, into) => self.ghost(cell, (source, into), block, after - 1),
            Definition::Clobbered => self.ghost(cell, own, block, after),
            Definition::Fresh => {
                let value = self.ghost(cell, own, block, after);
                self.settle(cell, value);
                value
            }
            Definition::UnlessHit(address, size) => {
                // In a loop the value may depend on itself, so it is named first.
                let (value, any) = (self.unknown(cell, block), self.unknown(cell, block));
                self.found.defined.insert(key, value);
                let before = match self.scan(cell, block, after - 1) {
                    Some(site) => self.realise(cell, block, site),
                    None => self.entering(cell, block, None),
                };
                self.body.ir.values[value].op = Op::Select(self.hits(cell, block, address, size), any, before);
                value
            }
        };
        *self.found.defined.entry(key).or_insert(value)
    }

    /// Any value that a load of the cell may yield.
    fn unknown(&mut self, cell: &Cell, block: Block) -> Value {
        let values = cell.probe.map_or(Word::top(cell.width), |probe| probe.1);
        self.body.ir.define(block, cell.width, Op::Opaque(values))
    }

    /// Adds a load like the cell's, at so many bytes from a base, before the event with this index.
    fn ghost(&mut self, cell: &Cell, (base, displacement): (Value, i128), block: Block, index: usize) -> Value {
        let (result, address) = (self.unknown(cell, block), self.body.ir.displace(block, base, displacement));
        let probe = cell.probe.map(|(label, _)| Probe { label, is_ghost: true });
        self.found.ghosts.push((block, index, Event::Load { address, result, probe, region: cell.region }));
        self.settle_if_always(cell, result);
        result
    }

    /// The bit that says whether `size` bytes at an address overlap the cell. Modulo the size of memory, the last of
    /// them is then less than both sizes together, minus one, past the cell's first.
    fn hits(&mut self, cell: &Cell, block: Block, address: Value, size: i128) -> Value {
        let ir = &mut self.body.ir;
        let width = ir.values[address].width;
        let mut last = ir.constant(width, size - 1 - cell.place.displacement);
        for bytes in ir.offsets_from(cell.place.base, address).expect("it is an offset from the base") {
            last = ir.define(block, width, Op::Binary(BinaryOp::Add, Flags::NONE, bytes, last));
        }
        let reach = ir.constant(width, size + cell.size() - 1);
        ir.define(block, 1, Op::Compare(Predicate::Lt(Unsigned), Flags::NONE, last, reach))
    }

    /// Notes that `result` is what the cell holds where it comes into view, or after other code has written it.
    fn settle(&mut self, cell: &Cell, result: Value) {
        let slots = [self.history.slot(self.body, cell), cell.region.map(Slot::Region)];
        slots.into_iter().flatten().for_each(|slot| _ = self.assume(slot, result));
    }

    /// Notes that `result` is what the cell holds at some time.
    fn settle_if_always(&mut self, cell: &Cell, result: Value) {
        if let Some((region, module)) = cell.region.zip(self.assumptions.module())
            && self.history.is_always_settled(module, region)
        {
            self.assume(Slot::Region(region), result);
        }
    }

    /// Gives a loaded value the range of a slot, or a pointer a length in that range.
    fn assume(&mut self, slot: Slot, mut value: Value) -> Option<()> {
        let module = self.assumptions.module()?;
        let range = module.invariants.ranges.get(&slot)?;
        if let Slot::Region(region) = slot
            && module.regions[region].holds_pointers
        {
            if self.body.origins.contains_key(&value) {
                return None;
            }
            let size = self.body.ir.opaque(self.body.ir.values[value].block, range.values.width());
            self.body.origins.insert(std::mem::replace(&mut value, size), Origin::AtLeast { size });
        }
        self.done.settled.insert((value, slot));
        self.body.ir.narrow(value, range.values);
        self.body.premises[value] |= range.premises;
        Some(())
    }
}
