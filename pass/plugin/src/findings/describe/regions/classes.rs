//! Turns the locations that the module controls into regions.

use cranelift_entity::SecondaryMap;
use num_integer::Integer;
use octalias_analysis::ir::program::{Field, Premises, Region, RegionData};
use octalias_findings::Assumption;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Exposure, Flow, Location, Node, Place};
use super::reader::{Facts, Variant};
use super::{Regions, premise};
use crate::llvm::{Opcode, Type, Value};

/// Locations that one access or one copy may go to, with all that is done to them.
#[derive(Clone, Default)]
struct Class {
    members: Vec<Location>,
    stores: Vec<Value>,
    loads: Vec<Value>,
    /// Pointers move, and fills reach, by multiples of this many bytes.
    unit: u64,
    /// Some store may go to memory outside the class instead.
    is_blurred: bool,
}

struct Classes<'a> {
    flow: &'a Flow,
    facts: &'a Facts,
    /// A union-find forest.
    parents: SecondaryMap<Location, Option<Location>>,
    /// The records that pointers to were told apart by C's rule on types alone.
    variants: FxHashSet<Type>,
    /// The fields that may start with no value, and that no code sets before it reads them.
    unset: FxHashSet<Location>,
}

pub(super) fn regions(flow: &Flow, facts: &Facts) -> Regions {
    let (variants, unset) = (variants(flow, facts), unset_fields(flow, facts));
    let mut classes = Classes { flow, facts, parents: SecondaryMap::new(), variants, unset };
    let (mut regions, mut of_class) = (Regions::default(), FxHashMap::<Location, Vec<Region>>::default());
    for (root, class) in classes.collect().iter() {
        let mut types = Vec::new();
        for ty in class.loads.iter().map(|load| load.ty()) {
            if types.contains(&ty) {
                continue;
            }
            types.push(ty);
            let Some(data) = classes.region(class, ty) else { continue };
            let region = regions.data.push(data);
            let accesses = class.loads.iter().chain(&class.stores).filter(|&&access| moved(access) == Some(ty));
            regions.accessed.extend(accesses.map(|&access| (access, region)));
            of_class.entry(root).or_default().push(region);
        }
    }
    let within = |location: Location| {
        let roots = with_fields(flow, location).into_iter().map(|inner| classes.root(inner));
        Vec::from_iter(roots.filter_map(|root| of_class.get(&root)).flatten().copied())
    };
    for fill in &facts.fills {
        let mut written: Vec<Region> = flow.targets(fill.to).iter().flat_map(|&target| within(target)).collect();
        written.sort_unstable();
        written.dedup();
        regions.overwritten.extend((!written.is_empty()).then_some((fill.call, written)));
    }
    for &object in &facts.undefined {
        if let Place::Object(call) = flow.locations[object].place
            && within(object).iter().any(|&region| regions.data[region].field.is_some())
        {
            regions.undefined.insert(call);
        }
    }
    regions
}

fn moved(access: Value) -> Option<Type> {
    Some(access.accessed()?.1)
}

/// A location, and the fields of the records in it at any depth.
fn with_fields(flow: &Flow, location: Location) -> Vec<Location> {
    let (mut all, mut seen) = (vec![location], FxHashSet::default());
    for index in 0.. {
        let Some(&outer) = all.get(index) else { break };
        for &record in flow.locations[outer].records.iter().filter(|&&record| seen.insert(record)) {
            let count = record.fields().map_or(0, |fields| fields.len() as u32);
            all.extend((0..count).filter_map(|field| flow.find(Place::Field(record, field))));
        }
    }
    all
}

fn variants(flow: &Flow, facts: &Facts) -> FxHashSet<Type> {
    let told_apart = |&Variant { loaded, record }: &Variant| {
        let own = flow.targets(loaded).iter().filter_map(|&location| flow.locations[location].own);
        own.filter(move |&own| !flow.records.are_compatible(own, record)).flat_map(move |own| [own, record])
    };
    facts.variants.iter().flat_map(told_apart).collect()
}

/// A read of memory that was never written is taken not to happen, unless the module shows no way to avoid one.
fn unset_fields(flow: &Flow, facts: &Facts) -> FxHashSet<Location> {
    let is_field = |&location: &Location| matches!(flow.locations[location].place, Place::Field(..));
    let mut unset: FxHashSet<_> =
        facts.undefined.iter().flat_map(|&it| with_fields(flow, it)).filter(is_field).collect();
    for &target in facts.fills.iter().flat_map(|fill| flow.targets(fill.to)) {
        with_fields(flow, target).iter().for_each(|field| _ = unset.remove(field));
    }
    let mut read = FxHashSet::default();
    for &(access, address) in &facts.accesses {
        for &target in flow.targets(address) {
            if read.insert((access.block().function(), target)) && access.has_opcode(Opcode::LLVMStore) {
                unset.remove(&target);
            }
        }
    }
    unset
}

impl Classes<'_> {
    fn is_controlled(&self, location: Location) -> bool {
        let data = &self.flow.locations[location];
        data.exposure < Exposure::Exposed && data.records.is_empty()
    }

    fn root(&self, location: Location) -> Location {
        std::iter::successors(Some(location), |&it| self.parents[it]).last().unwrap_or(location)
    }

    /// Makes one class of the controlled targets of some nodes, and gives a member.
    fn unite(&mut self, nodes: impl IntoIterator<Item = Node>) -> Option<Location> {
        let targets = nodes.into_iter().flat_map(|node| self.flow.targets(node)).copied();
        let members: Vec<Location> = targets.filter(|&target| self.is_controlled(target)).collect();
        let roots: Vec<Location> = members.iter().map(|&member| self.root(member)).collect();
        let first = *roots.iter().min()?;
        roots.into_iter().chain(members).filter(|&it| it != first).for_each(|it| self.parents[it] = Some(first));
        Some(first)
    }

    /// By their roots.
    fn collect(&mut self) -> SecondaryMap<Location, Class> {
        let (flow, mut accesses) = (self.flow, Vec::new());
        for &(access, address) in &self.facts.accesses {
            let is_blurred = !flow.targets(address).iter().all(|&target| self.is_controlled(target));
            if !is_blurred || access.has_opcode(Opcode::LLVMStore) {
                accesses.extend(self.unite([address]).map(|member| (access, member, is_blurred)));
            }
        }
        let fills =
            self.facts.fills.iter().filter(|fill| flow.targets(fill.to).iter().any(|&it| self.is_controlled(it)));
        let fills: Vec<_> = fills.collect();
        let fills: Vec<_> =
            fills.into_iter().map(|fill| (self.unite(fill.from.into_iter().chain([fill.to])), fill.unit)).collect();

        let mut classes: SecondaryMap<Location, Class> = SecondaryMap::new();
        for (location, data) in flow.locations.iter().filter(|&(location, _)| self.is_controlled(location)) {
            let class = &mut classes[self.root(location)];
            class.members.push(location);
            class.unit = class.unit.gcd(&data.stride);
        }
        for (member, unit) in fills.into_iter().filter_map(|(member, unit)| Some((member?, unit))) {
            let class = &mut classes[self.root(member)];
            class.unit = class.unit.gcd(&unit);
            class.is_blurred = true;
        }
        for (access, member, is_blurred) in accesses {
            let class = &mut classes[self.root(member)];
            if access.has_opcode(Opcode::LLVMStore) { &mut class.stores } else { &mut class.loads }.push(access);
            class.is_blurred |= is_blurred;
        }
        classes
    }

    /// The cells of one type in a class, unless something else may be written over them.
    fn region(&self, class: &Class, ty: Type) -> Option<RegionData> {
        let (flow, layout) = (self.flow, self.flow.records.layout);
        let width = if ty.is_pointer() { layout.address_width() } else { ty.int_width() };
        let (width, size) = (width.filter(|&width| width <= 64)?, layout.store_size(ty)?);
        let initial = class.members.iter().filter_map(|member| self.facts.initial.get(member)).flatten();
        if !class.unit.is_multiple_of(size)
            || u64::from(width) != 8 * size
            || initial.clone().any(|&(own, bits)| own != ty && bits != 0)
            || class.members.iter().any(|member| self.unset.contains(member))
        {
            return None;
        }
        let mut premises = class.members.iter().fold(Premises::NONE, |all, &member| all | self.premises(member));
        let mut others = class.stores.iter().filter(|&&store| moved(store) != Some(ty)).peekable();
        if others.peek().is_some() {
            // Allocated memory has the type of its last store, and may be read only as that or as characters.
            let is_allocated =
                |&it: &Location| matches!(flow.locations[it].place, Place::Object(call) if call.is_call());
            let loads = class.loads.iter().filter(|load| load.ty() == ty);
            let is_typed =
                loads.chain(others).all(|access| access.type_tag().is_some_and(|tag| tag != "omnipotent char"));
            if !is_typed || !class.members.iter().all(is_allocated) {
                return None;
            }
            premises |= premise(Assumption::EffectiveTypes);
        }
        let field = match Vec::from_iter(class.members.iter().map(|&member| flow.locations[member].place))[..] {
            [place @ Place::Field(record, index)] if flow.type_of(place) == Some(ty) && !class.is_blurred => {
                Some(Field {
                    record: flow.records.all.iter().position(|&it| it == record)?,
                    offset: layout.field_offset(record, index)?,
                })
            }
            _ => None,
        };
        let initial = initial.map(|initial| initial.1).collect();
        Some(RegionData { width: width as u8, holds_pointers: ty.is_pointer(), field, initial, premises })
    }

    fn premises(&self, location: Location) -> Premises {
        let data = &self.flow.locations[location];
        let is_variant = matches!(data.place, Place::Field(record, _) if self.variants.contains(&record));
        let conditions = [
            (data.exposure == Exposure::BehindHandle, Assumption::PrivateStructs),
            (is_variant, Assumption::EffectiveTypes),
        ];
        let own = self.facts.premises.get(&location).copied().unwrap_or_default();
        conditions.into_iter().filter(|it| it.0).fold(own, |all, it| all | premise(it.1))
    }
}
