//! Relations between two fields of one struct: which are worth a guess, and where a routine may assume them.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::lengths::Lengths;
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event, Origin, Premises, Program, Region, RegionData};
use crate::ir::{BinaryOp, Block, Cast, Constraint, Flags, Function, Op, Predicate, Sum, Value, Word};
use crate::memory::places::Places;
use crate::memory::regions::RegionUses;
use crate::memory::{Forwarded, ModuleMemory};
use crate::tuning::{RELATION_SITES, RELATIONS_PER_STRUCT};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::memory) struct Relation(u32);
entity_impl!(Relation);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::memory) struct RelationData {
    pub(super) kind: Kind,
    /// The lesser and the greater.
    pub regions: [Region; 2],
    pub premises: Premises,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// `capacity` elements of a size fit in `buffer`. A signed capacity may be negative.
    Fits { element: u64, is_signed: bool },
    /// `count <= capacity`, as signed numbers or not.
    AtMost { is_signed: bool },
    /// `head < capacity` as unsigned numbers, or `head` is still zero.
    Below,
}

/// The two fields of a relation in one struct, at the start of a block.
pub(in crate::memory) struct Site {
    relation: Relation,
    block: Block,
    values: [Value; 2],
    /// The struct comes into view here. At any other site a call has just returned.
    is_first: bool,
}

/// The regions of pointers that start as null, and that are given allocations.
pub(super) fn buffers(program: &Program) -> BTreeSet<Region> {
    let mut buffers = BTreeSet::new();
    for body in program.routines.values() {
        let is_object = |value: &Value| matches!(body.origins.get(value), Some(Origin::Object { .. }));
        for (_, event) in body.all_events() {
            if let Event::Store { value, region: Some(region), .. } = *event
                && (is_object(&value) || body.ir.values[value].op.alternatives().iter().flatten().any(is_object))
                && program.regions[region].initial.iter().all(|&bits| bits == 0)
            {
                buffers.insert(region);
            }
        }
    }
    buffers
}

/// A field may be at most one that it is compared with, below one that it is reduced by or reset at, and a count of
/// the elements in a buffer if it is stored along with that.
pub(super) fn candidates(
    program: &Program,
    wanted: &BTreeSet<Region>,
    signed: &FxHashSet<Region>,
    uses: &RegionUses,
) -> PrimaryMap<Relation, RelationData> {
    let (regions, mut found) = (&program.regions, BTreeSet::new());
    let record = |region: Region| regions[region].field.map(|field| field.record);
    let are_siblings = |a: Region, b: Region| a != b && record(a).is_some() && record(a) == record(b);
    let mut elements: BTreeMap<Region, BTreeSet<u64>> = BTreeMap::new();
    for body in program.routines.values() {
        let (ir, mut field) = (&body.ir, SecondaryMap::<Value, Option<Region>>::new());
        for (_, event) in body.all_events() {
            if let Event::Load { result: value, region, .. } | Event::Store { value, region, .. } = *event {
                field[ir.without_constants(value)] = region.filter(|&it| wanted.contains(&it) && record(it).is_some());
            }
        }
        let field = |value: Value| field[ir.without_constants(value)];
        let mut relate = |kind: Kind, regions: [Option<Region>; 2]| {
            let [Some(a), Some(b)] = regions else { return };
            let [x, y] = [a, b].map(|region| &program.regions[region]);
            if are_siblings(a, b) && x.width == y.width && !x.holds_pointers && !y.holds_pointers {
                found.insert((kind, [a, b]));
            }
        };
        for data in ir.values.values() {
            match data.op {
                Op::Compare(predicate, _, a, b) => {
                    let is_signed = matches!(predicate, Predicate::Lt(Signed) | Predicate::Le(Signed));
                    for pair in [[a, b], [b, a]] {
                        relate(Kind::AtMost { is_signed }, pair.map(field));
                        relate(Kind::Below, pair.map(field));
                    }
                }
                Op::Binary(BinaryOp::Sub, flags, a, b) => {
                    relate(Kind::AtMost { is_signed: flags.signed }, [b, a].map(field));
                }
                Op::Binary(BinaryOp::URem | BinaryOp::SRem, _, a, b) => relate(Kind::Below, [a, b].map(field)),
                Op::Offset(_, pointer, bytes) if ir.as_constant(bytes, Signed).is_none() => {
                    let element = match ir.values[bytes].op {
                        Op::Binary(BinaryOp::Mul, _, _, size) => ir.as_constant(size, Signed),
                        _ => None,
                    };
                    let element = element.and_then(|size| u64::try_from(size).ok()).unwrap_or(1).max(1);
                    field(pointer).inspect(|&buffer| _ = elements.entry(buffer).or_default().insert(element));
                }
                _ => {}
            }
        }
    }
    for &buffer in wanted.iter().filter(|&&region| regions[region].holds_pointers) {
        let writers = Vec::from_iter(program.routines.keys().filter(|&routine| uses.stores(routine, buffer)));
        let is_count = |&count: &Region| {
            are_siblings(count, buffer)
                && !regions[count].holds_pointers
                && writers.iter().any(|&routine| uses.stores(routine, count))
        };
        let sizes = elements.remove(&buffer).unwrap_or_else(|| BTreeSet::from([1]));
        for count in regions.keys().filter(is_count) {
            let is_signed = signed.contains(&count) && regions[count].width < regions[buffer].width;
            found.extend(sizes.iter().map(|&element| (Kind::Fits { element, is_signed }, [count, buffer])));
        }
    }
    let mut counts = BTreeMap::new();
    let all = found.into_iter().map(|(kind, regions)| RelationData { kind, regions, premises: Premises::NONE });
    let is_affordable = |relation: &RelationData| {
        let count = counts.entry(record(relation.regions[0])).or_insert(0);
        *count += 1;
        *count <= RELATIONS_PER_STRUCT
    };
    all.filter(|relation| relation.holds_initially(regions)).filter(is_affordable).collect()
}

/// Loads the fields of each relation that a routine may need, wherever it is sure to hold: where a struct comes into
/// view, and after each call that may write either field.
pub(in crate::memory) fn add_sites(body: &mut Body, cfg: &Cfg, memory: &ModuleMemory) -> Vec<Site> {
    if memory.invariants.relations.is_empty() {
        return Vec::new();
    }
    let (places, mut structs) = (Places::new(body, &body.ir.schedule(cfg)), BTreeSet::new());
    for (_, event) in body.all_events().filter(|event| cfg.is_reachable(event.0)) {
        let (Event::Load { address, region: Some(region), .. } | Event::Store { address, region: Some(region), .. }) =
            *event
        else {
            continue;
        };
        let (Some(field), place) = (memory.regions[region].field, places.of(address)) else { continue };
        for (relation, _) in memory.invariants.relations.iter().filter(|it| it.1.regions.contains(&region)) {
            structs.insert((relation, place.base, place.displacement - i128::from(field.offset)));
        }
    }
    let mut wanted = Vec::new();
    for (relation, base, start) in structs {
        let (regions, home) = (memory.invariants.relations[relation].regions, body.ir.values[base].block);
        let follows_call = |&block: &Block| {
            let &[before] = cfg.predecessors(block) else { return false };
            let writes = |event: &Event| regions.iter().any(|&region| memory.uses.call_writes(event, region));
            cfg.dominates(home, before) && body.events[before].last().is_some_and(writes)
        };
        wanted.push((relation, base, start, home));
        wanted.extend(cfg.order().iter().copied().filter(follows_call).map(|block| (relation, base, start, block)));
        wanted.truncate(RELATION_SITES);
    }
    let site = |(relation, base, start, block): (Relation, Value, i128, Block)| {
        let values = memory.invariants.relations[relation].regions.map(|region| {
            let (value, load) = load_field(&mut body.ir, &memory.regions, region, (base, start), block);
            body.events[block].insert(0, load);
            value
        });
        Site { relation, block, values, is_first: body.ir.values[base].block == block }
    };
    wanted.into_iter().map(site).collect()
}

/// A load of a field of the struct that starts so many bytes from a base.
pub(super) fn load_field(
    ir: &mut Function,
    regions: &PrimaryMap<Region, RegionData>,
    region: Region,
    (base, start): (Value, i128),
    block: Block,
) -> (Value, Event) {
    let offset = regions[region].field.map_or(0, |field| field.offset);
    let (address, result) =
        (ir.displace(block, base, start + i128::from(offset)), ir.opaque(block, regions[region].width));
    (result, Event::Load { address, result, probe: None, region: Some(region) })
}

/// For each site, once loads have been forwarded: the bits that are set if its relation holds.
pub(in crate::memory) fn assume(
    body: &mut Body,
    memory: &ModuleMemory,
    sites: &[Site],
    forwarded: &mut Forwarded,
) -> Vec<(Relation, SmallVec<[Value; 2]>, Block)> {
    let (mut lengths, mut assumed) = (Lengths::default(), Vec::new());
    let settled = FxHashSet::from_iter(forwarded.settled.iter().map(|settled| settled.0));
    for &Site { relation, block, values, is_first } in sites {
        let (data, values) = (memory.invariants.relations[relation], values.map(|value| forwarded.resolve(value)));
        let values = data.measured(body, &mut lengths, values);
        // If the struct turns out to have been in view before, the relation may be yet to be shown, in this very block.
        if !is_first || values.iter().all(|value| settled.contains(value) && body.ir.values[*value].block == block) {
            assumed.push((relation, data.bits(&mut body.ir, values, block), block));
        }
    }
    assumed
}

impl RelationData {
    fn holds_initially(&self, regions: &PrimaryMap<Region, RegionData>) -> bool {
        let [lesser, greater] = self.regions.map(|region| &regions[region]);
        let holds = |(&a, &b): (&u64, &u64)| {
            let signed = |bits| Word::constant(lesser.width, bits).range(Signed).lo();
            match self.kind {
                Kind::Fits { .. } => a == 0,
                Kind::AtMost { is_signed: true } => signed(a) <= signed(b),
                Kind::AtMost { is_signed: false } => a <= b,
                Kind::Below => a < b || a == 0,
            }
        };
        lesser.initial.len() == greater.initial.len() && lesser.initial.iter().zip(&greater.initial).all(holds)
    }

    /// The values of the fields, with the length of a buffer in its place.
    pub(super) fn measured(&self, body: &mut Body, lengths: &mut Lengths, [lesser, greater]: [Value; 2]) -> [Value; 2] {
        [lesser, if let Kind::Fits { .. } = self.kind { lengths.of(body, greater) } else { greater }]
    }

    fn reading(&self) -> Signedness {
        match self.kind {
            Kind::AtMost { is_signed: true } | Kind::Fits { is_signed: true, .. } => Signed,
            _ => Unsigned,
        }
    }

    fn bits(&self, ir: &mut Function, values: [Value; 2], block: Block) -> SmallVec<[Value; 2]> {
        let ([lesser, greater], reading) = (values, self.reading());
        let width = ir.values[greater].width;
        let compare =
            |ir: &mut Function, predicate, a, b| ir.define(block, 1, Op::Compare(predicate, Flags::NONE, a, b));
        match self.kind {
            Kind::AtMost { .. } => smallvec![compare(ir, Predicate::Le(reading), lesser, greater)],
            Kind::Below => {
                let one = ir.constant(width, 1);
                let limit = ir.define(block, width, Op::Binary(BinaryOp::UMax, Flags::NONE, greater, one));
                let weaker = compare(ir, Predicate::Le(reading), lesser, greater);
                smallvec![weaker, compare(ir, Predicate::Lt(reading), lesser, limit)]
            }
            Kind::Fits { element, .. } => {
                let count = match ir.values[lesser].width.cmp(&width) {
                    std::cmp::Ordering::Equal => lesser,
                    std::cmp::Ordering::Greater => return SmallVec::new(),
                    _ if reading == Signed => ir.define(block, width, Op::Cast(Cast::SExt, Flags::NONE, lesser)),
                    _ => ir.define(block, width, Op::Cast(Cast::ZExt, Flags::NONE, lesser)),
                };
                let most = Signed.range(width).hi().unwrap_or(0) / i128::from(element);
                let [most, element] = [most, element.into()].map(|number| ir.constant(width, number));
                let bytes = ir.define(block, width, Op::Binary(BinaryOp::Mul, Flags::NONE, count, element));
                let is_small = compare(ir, Predicate::Le(reading), count, most);
                smallvec![is_small, compare(ir, Predicate::Le(reading), bytes, greater)]
            }
        }
    }

    /// The facts that may be taken for granted of measured values, and the goal that shows the relation under them.
    pub(super) fn goal(&self, values: [Value; 2]) -> Option<(Vec<Constraint>, Constraint)> {
        let [lesser, greater] = values.map(|value| Sum::of(value, self.reading()));
        Some(match self.kind {
            Kind::AtMost { .. } => (Vec::new(), Constraint::at_most(&lesser, &greater)?),
            Kind::Below => {
                let is_not_zero = Constraint::non_negative(lesser.clone().offset(-1)?);
                (vec![is_not_zero], Constraint::at_most(&lesser.offset(1)?, &greater)?)
            }
            Kind::Fits { element, .. } => {
                // No object is as large as half the address space: such an allocation fails.
                let has_succeeded = Constraint::non_negative(Sum::of(values[1], Signed));
                (vec![has_succeeded], Constraint::at_most(&lesser.scale(element.into())?, &greater)?)
            }
        })
    }
}
