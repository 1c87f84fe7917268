//! Finds the structs that are written as something else than they are, or that the module may not have made.
//!
//! Each is *spoiled*: its fields may hold anything. That exposes what they point to, so the audit is repeated until it
//! finds nothing new.

use rustc_hash::{FxHashMap, FxHashSet};

use super::allocators::Allocators;
use super::flow::{Exposure, Flow, Location, LocationData, Place, Use};
use super::reader::{Declared, Facts, Fill, Variant};
use super::records::{Privacy, Records};
use crate::llvm::{Opcode, Type, Value};

/// Says whether it has found anything.
pub(super) fn audit(flow: &mut Flow, facts: &Facts) -> bool {
    let mut audit = Audit { flow, facts, spoiled: Vec::new(), records: Vec::new(), read: Vec::new() };
    audit.casts();
    let handed_out = handed_out(audit.flow);
    audit.strangers(&handed_out);
    audit.disguises(&handed_out);
    facts.variants.iter().for_each(|variant| audit.variant(variant));
    facts.fills.iter().for_each(|fill| audit.fill(fill));

    let Audit { mut spoiled, records, read, .. } = audit;
    spoiled.retain(|&location| !flow.locations[location].is_spoiled);
    let mut is_news = !spoiled.is_empty();
    spoiled.into_iter().for_each(|location| flow.apply_to(location, Use::Spoil));
    records.into_iter().for_each(|record| is_news |= flow.spoil(record));
    read.into_iter().for_each(|location| is_news |= flow.read_bytes(location));
    is_news
}

/// The calls through a hook that may go to a function with another role than they were read with.
pub(super) fn refuted_hooks(flow: &Flow, facts: &Facts, allocators: &Allocators) -> Vec<Value> {
    let differs = |call: Value, callee: Location| match flow.locations[callee].place {
        Place::Function(function) => allocators.role_in_hook(function) != allocators.role(call),
        _ => false,
    };
    let refuted =
        facts.hooked.iter().filter(|&&(call, callees)| flow.targets(callees).iter().any(|&it| differs(call, it)));
    refuted.map(|&(call, _)| call).collect()
}

fn is_made(data: &LocationData) -> bool {
    matches!(data.place, Place::Object(_) | Place::Field(..))
}

/// The private records that the module makes, and lets outside code have pointers to.
fn handed_out(flow: &Flow) -> FxHashSet<Type> {
    let made = flow.locations.values().filter(|data| is_made(data) && data.exposure > Exposure::Unseen);
    let records = made.flat_map(|data| data.records.iter().copied());
    records.filter(|&record| flow.records.privacy(record) != Privacy::Public).collect()
}

struct Audit<'a> {
    flow: &'a Flow,
    facts: &'a Facts,
    spoiled: Vec<Location>,
    records: Vec<Type>,
    /// The locations whose pointers are copied out of sight.
    read: Vec<Location>,
}

impl Flow {
    /// The largest record that a location is used as.
    pub(super) fn outermost(&self, location: Location) -> Option<Type> {
        let records = self.locations[location].records.iter().copied();
        records.reduce(|a, b| if self.records.starts_with(b, a) { b } else { a })
    }
}

impl Audit<'_> {
    /// A location with a record holds nothing else: no other record, no scalar, and none that starts in its middle.
    fn casts(&mut self) {
        let flow = self.flow;
        for (location, data) in &flow.locations {
            let Some(outer) = flow.outermost(location) else { continue };
            let is_mixed = data.records.iter().any(|&record| !flow.records.starts_with(outer, record));
            // Outside code may leave pointers to different structs in one place, and what is in sight is checked apart.
            let is_variant = matches!(data.place, Place::Found(_));
            let is_misaligned = !data.stride.is_multiple_of(flow.records.size(outer));
            if (is_mixed && !is_variant) || is_misaligned || self.facts.initial.contains_key(&location) {
                self.spoiled.push(location);
            }
        }
        for &(access, address) in &self.facts.accesses {
            let records = flow.targets(address).iter().filter(|&&it| !flow.locations[it].records.is_empty());
            // A pointer that is loaded so is not among the contents of its field.
            if access.has_opcode(Opcode::LLVMStore) || access.ty().is_pointer() {
                self.spoiled.extend(records);
            }
        }
    }

    /// A private struct from outside is believed to be one that the module has made and handed out, if it is declared
    /// so, or is a `void *` where a handle would be: a parameter, or a place in which the module keeps one.
    fn strangers(&mut self, handed_out: &FxHashSet<Type>) {
        let flow = self.flow;
        let mut loaded_as: FxHashMap<Location, Declared> = FxHashMap::default();
        for &(address, declared) in &self.facts.pointer_loads {
            for &cell in flow.targets(address) {
                let found = if let Place::Found(first) = flow.locations[cell].place { first } else { cell };
                loaded_as.entry(found).and_modify(|worst| *worst = declared.max(*worst)).or_insert(declared);
            }
        }
        for data in flow.locations.values() {
            let is_believed = |record: &Type| match data.place {
                Place::Outside(pointer) => match self.facts.declared.get(&pointer) {
                    Some(Declared::Void) => pointer.is_parameter(),
                    declared => declared == Some(&Declared::Record),
                },
                Place::Found(cell) => match loaded_as.get(&cell) {
                    Some(Declared::Void) => {
                        let mut kept =
                            flow.targets(flow.locations[cell].contents).iter().map(|&it| &flow.locations[it]);
                        kept.any(|kept| is_made(kept) && kept.records.contains(record))
                    }
                    declared => declared == Some(&Declared::Record),
                },
                _ => true,
            };
            let is_private = |record: &&Type| flow.records.privacy(**record) != Privacy::Public;
            let is_own = |record: &Type| is_made(data) || (handed_out.contains(record) && is_believed(record));
            self.records.extend(data.records.iter().filter(is_private).filter(|record| !is_own(record)));
        }
    }

    /// Memory that is never named as a private struct may still be one: a `void *` parameter may be a handle that comes
    /// back, and an allocation may become one. The struct is spoiled if the way that the memory is written suits it.
    fn disguises(&mut self, handed_out: &FxHashSet<Type>) {
        let (flow, facts) = (self.flow, self.facts);
        let is_untyped = |data: &LocationData| match data.place {
            Place::Outside(pointer) => pointer.is_parameter() && facts.declared.get(&pointer) == Some(&Declared::Void),
            _ => false,
        };
        let is_bare = |data: &LocationData| {
            data.records.is_empty() && (is_untyped(data) || matches!(data.place, Place::Object(call) if call.is_call()))
        };
        let targets = |node| flow.targets(node).iter().map(|&location| &flow.locations[location]);

        let copied = facts.fills.iter().filter(|fill| fill.from.is_some() && targets(fill.to).any(is_bare));
        let filled = facts.sizes.iter().filter(|it| targets(it.0).any(|data| data.is_spoiled && is_bare(data)));
        let sizes: FxHashSet<u64> = copied.map(|fill| fill.unit).chain(filled.map(|it| it.1)).collect();

        let is_wide = |store: Value| flow.records.size(store.operand(0).ty()) > 1;
        let mut stores = facts.accesses.iter().filter(|it| it.0.has_opcode(Opcode::LLVMStore) && is_wide(it.0));
        let is_poked = stores.any(|it| targets(it.1).any(|data| is_untyped(data) && data.records.is_empty()));

        let views = flow.locations.values().filter(|data| is_untyped(data));
        let views: FxHashSet<Type> = views.flat_map(|data| data.records.iter().copied()).collect();
        self.records.extend(handed_out.iter().filter(|&&record| {
            is_poked
                || sizes.contains(&flow.records.size(record))
                || views.iter().any(|&view| Records::is_header_of(view, record))
        }));
    }

    /// A pointer that is used as a record is cast, unless such a record is among what it may point to.
    fn variant(&mut self, &Variant { loaded, record }: &Variant) {
        let own = self.flow.targets(loaded).iter().filter_map(|&location| self.flow.locations[location].own);
        let (alike, others): (Vec<Type>, Vec<Type>) = own.partition(|&it| self.flow.records.are_compatible(it, record));
        if alike.is_empty() && !others.is_empty() {
            self.records.extend(others.into_iter().chain([record]));
        }
    }

    /// A fill keeps invariants if it clears whole structs, copies them to others of their type, or has to do with no
    /// struct and copies only what the module controls.
    fn fill(&mut self, &Fill { to, from, unit, .. }: &Fill) {
        let (flow, sources) = (self.flow, from.map_or(&[][..], |from| self.flow.targets(from)));
        for &target in flow.targets(to) {
            let record = flow.outermost(target);
            let is_alike = |&source: &Location| {
                let data = &flow.locations[source];
                flow.outermost(source) == record && (record.is_some() || data.exposure < Exposure::Exposed)
            };
            let is_whole = record.is_none_or(|record| unit.is_multiple_of(flow.records.size(record)));
            if !is_whole || !sources.iter().all(is_alike) {
                self.spoiled.push(target);
                self.read.extend(sources);
            }
        }
    }
}
