//! Where pointers may point, and what outside code can reach.
//!
//! The analysis is inclusion-based, as in Andersen, *Program Analysis and Specialization for the C Programming
//! Language*, 1994. It is field-based: a field is one location in all the structs of its type, so the address of a
//! field does not depend on its base. That is sound only while each struct is accessed as its own type, so locations
//! also note the records that they are used as.

use cranelift_entity::{PrimaryMap, entity_impl};
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{Privacy, Records};
use crate::llvm::{Function, Type, Value};
use crate::tuning::POINTS_TO_STEPS;

/// Some pointers: those of a value, or those that are kept in a location.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node(u32);
entity_impl!(Node);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Location(u32);
entity_impl!(Location);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    /// A variable, or all that one call allocates.
    Object(Value),
    Function(Function),
    Field(Type, u32),
    /// What a pointer from outside points to: a parameter, or the result of an instruction.
    Outside(Value),
    /// What the pointers point to that outside code has left in a location.
    Found(Location),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    #[default]
    Unseen,
    /// Outside code could reach it, if it knew the layout of a private struct.
    BehindHandle,
    Exposed,
    /// A function has it that the program declares and does not define.
    Shared,
}

pub(super) struct LocationData {
    pub place: Place,
    pub contents: Node,
    pub exposure: Exposure,
    /// It may be written with any bytes, whatever its type.
    pub is_spoiled: bool,
    pub records: Vec<Type>,
    /// The record that it is made as, or first used as.
    pub own: Option<Type>,
    /// Pointers into it move by multiples of this many bytes.
    pub stride: u64,
}

/// What is done with each location that a node points to.
#[derive(Clone, Copy)]
pub(super) enum Use {
    CopyTo(Node),
    /// A copy, but for the locations that are made as something other than a record: C allows no access to those.
    CopyAs(Node, Type),
    /// Its pointers are loaded.
    LoadTo(Node),
    StoreFrom(Node),
    /// Pointers move in it by multiples of so many bytes.
    Step(u64),
    /// So many bytes are accessed, or any number. What is more than a field goes on to its neighbours.
    Cover(Option<u64>),
    As(Type),
    Expose(Exposure),
    Spoil,
    /// It is read as something else than pointers, so those in it cannot be followed.
    ReadBytes,
    /// It is written as something else than pointers, so those in it may be any.
    WriteBytes,
    /// It is called, with the index of the call.
    Call(usize),
}

pub(super) struct IndirectCall {
    pub arguments: Vec<Option<Node>>,
    pub result: Option<Node>,
    /// What follows if the callee may be outside.
    pub if_outside: Vec<(Node, Use)>,
}

#[derive(Default)]
struct NodeData {
    targets: Vec<Location>,
    uses: Vec<Use>,
}

enum Work {
    Apply(Use, Location),
    /// Of all the fields of a record.
    OnFields(Use, Type),
}

pub(super) struct Flow {
    pub records: Records,
    pub locations: PrimaryMap<Location, LocationData>,
    pub calls: Vec<IndirectCall>,
    /// The records that are written as something else than they are.
    pub spoiled: FxHashSet<Type>,
    places: FxHashMap<Place, Location>,
    nodes: PrimaryMap<Node, NodeData>,
    values: FxHashMap<Value, Node>,
    results: FxHashMap<Function, Node>,
    /// The targets and the copies that are known, and the locations that have been read as bytes.
    pointing: FxHashSet<(Node, Location)>,
    copying: FxHashSet<(Node, Node)>,
    read: FxHashSet<Location>,
    work: Vec<Work>,
    steps: usize,
}

impl Flow {
    pub fn new(records: Records) -> Self {
        let (locations, calls, spoiled, places, nodes, values, results, pointing, copying, read, work) =
            Default::default();
        Self {
            records,
            locations,
            calls,
            spoiled,
            places,
            nodes,
            values,
            results,
            pointing,
            copying,
            read,
            work,
            steps: 0,
        }
    }

    pub fn new_node(&mut self) -> Node {
        self.nodes.push(NodeData::default())
    }

    pub fn value(&mut self, pointer: Value) -> Node {
        *self.values.entry(pointer).or_insert_with(|| self.nodes.push(NodeData::default()))
    }

    pub fn result(&mut self, function: Function) -> Node {
        *self.results.entry(function).or_insert_with(|| self.nodes.push(NodeData::default()))
    }

    pub fn targets(&self, node: Node) -> &[Location] {
        &self.nodes[node].targets
    }

    pub fn find(&self, place: Place) -> Option<Location> {
        self.places.get(&place).copied()
    }

    /// The declared type of a location.
    pub fn type_of(&self, place: Place) -> Option<Type> {
        match place {
            Place::Object(variable) => variable.variable_type(),
            Place::Field(record, index) => record.fields()?.get(index as usize).copied(),
            _ => None,
        }
    }

    pub fn location(&mut self, place: Place) -> Location {
        if let Some(location) = self.find(place) {
            return location;
        }
        let declared = self.type_of(place).and_then(|ty| self.records.element(ty));
        let own = match place {
            Place::Object(pointer) | Place::Outside(pointer) => {
                declared.or_else(|| self.records.used_as(pointer).next())
            }
            _ => declared,
        };
        let (contents, exposure) = (self.new_node(), Exposure::Unseen);
        let data = LocationData { place, contents, exposure, is_spoiled: false, records: Vec::new(), own, stride: 0 };
        let location = self.locations.push(data);
        self.places.insert(place, location);
        declared.inspect(|&record| self.apply_to(location, Use::As(record)));
        if let Place::Outside(_) | Place::Found(_) = place {
            self.apply_to(location, Use::Expose(Exposure::Exposed));
        }
        location
    }

    pub fn point(&mut self, node: Node, location: Location) {
        if self.pointing.insert((node, location)) {
            self.nodes[node].targets.push(location);
            self.work.extend(self.nodes[node].uses.iter().map(|&it| Work::Apply(it, location)));
        }
    }

    pub fn point_to(&mut self, node: Node, place: Place) -> Location {
        let location = self.location(place);
        self.point(node, location);
        location
    }

    pub fn add(&mut self, node: Node, it: Use) {
        if !matches!(it, Use::CopyTo(to) if !self.copying.insert((node, to))) {
            self.nodes[node].uses.push(it);
            self.work.extend(self.nodes[node].targets.iter().map(|&location| Work::Apply(it, location)));
        }
    }

    pub fn apply_to(&mut self, location: Location, it: Use) {
        self.work.push(Work::Apply(it, location));
    }

    /// Says whether that is news.
    pub fn spoil(&mut self, record: Type) -> bool {
        let is_new = self.spoiled.insert(record);
        self.work.extend(is_new.then_some(Work::OnFields(Use::Spoil, record)));
        is_new
    }

    /// Says whether that is news.
    pub fn read_bytes(&mut self, location: Location) -> bool {
        self.apply_to(location, Use::ReadBytes);
        !self.read.contains(&location)
    }

    /// Spoils a record that a pointer has strayed in, and those that it may stray on to.
    fn spoil_around(&mut self, record: Type) {
        let mut around = vec![record];
        for index in 0.. {
            let Some(&inner) = around.get(index) else { break };
            let holds = |&&outer: &&Type| self.records.members(outer).any(|it| it == inner) && !around.contains(&outer);
            let outer: Vec<Type> = self.records.all.iter().filter(holds).copied().collect();
            around.extend(outer);
        }
        around.into_iter().for_each(|record| _ = self.spoil(record));
    }

    /// `None` if the budget is spent.
    pub fn solve(&mut self) -> Option<()> {
        while let Some(work) = self.work.pop() {
            self.steps = Some(self.steps + 1).filter(|&steps| steps < POINTS_TO_STEPS)?;
            match work {
                Work::Apply(it, location) => self.apply(it, location),
                Work::OnFields(it, record) => {
                    for index in 0..record.fields().map_or(0, |fields| fields.len()) {
                        let field = self.location(Place::Field(record, index as u32));
                        self.apply_to(field, it);
                    }
                }
            }
        }
        Some(())
    }

    fn apply(&mut self, it: Use, location: Location) {
        let &LocationData { place, contents, own, .. } = &self.locations[location];
        match it {
            Use::CopyAs(_, record) if own.is_some_and(|own| !self.records.are_compatible(own, record)) => {}
            Use::CopyTo(node) | Use::CopyAs(node, _) => self.point(node, location),
            Use::LoadTo(node) => self.add(contents, Use::CopyTo(node)),
            Use::StoreFrom(node) => self.add(node, Use::CopyTo(contents)),
            Use::Step(bytes) => {
                self.locations[location].stride = self.locations[location].stride.gcd(&bytes);
                self.cover(place, None);
            }
            Use::Cover(bytes) => self.cover(place, bytes),
            Use::As(record) if !self.locations[location].records.contains(&record) => {
                self.locations[location].records.push(record);
                if !matches!(place, Place::Field(outer, 0) if self.records.starts_with(record, outer)) {
                    self.cover(place, Some(self.records.size(record)));
                }
                self.work.push(Work::OnFields(Use::Expose(Exposure::Unseen), record));
                self.pass_on(location, record);
            }
            Use::Expose(exposure) if exposure > self.locations[location].exposure => self.expose(location, exposure),
            Use::Spoil if !self.locations[location].is_spoiled => {
                self.locations[location].is_spoiled = true;
                self.expose(location, Exposure::Shared);
            }
            Use::ReadBytes if self.read.insert(location) => {
                self.add(contents, Use::Expose(Exposure::Shared));
                self.locations[location].records.clone().into_iter().for_each(|record| self.pass_on(location, record));
            }
            Use::WriteBytes => self.find_pointers(location),
            Use::Call(index) => self.call(index, place),
            Use::As(_) | Use::Expose(_) | Use::Spoil | Use::ReadBytes => {}
        }
    }

    /// An access stays in a member array or a union, as any other is an overrun. It may well leave another field.
    fn cover(&mut self, place: Place, bytes: Option<u64>) {
        if let (Place::Field(record, _), Some(ty)) = (place, self.type_of(place))
            && !self.spoiled.contains(&record)
            && ty.as_array().is_none()
            && (ty.fields().is_none() || self.records.element(ty).is_some() || bytes.is_some())
            && bytes.is_none_or(|bytes| bytes > self.records.size(ty))
        {
            self.spoil_around(record);
        }
    }

    fn find_pointers(&mut self, location: Location) {
        let data = &self.locations[location];
        let (contents, place) =
            (data.contents, if let Place::Found(_) = data.place { data.place } else { Place::Found(location) });
        self.point_to(contents, place);
    }

    fn expose(&mut self, location: Location, exposure: Exposure) {
        self.locations[location].exposure = exposure;
        self.add(self.locations[location].contents, Use::Expose(exposure));
        if exposure >= Exposure::Exposed {
            self.find_pointers(location);
        }
        self.locations[location].records.clone().into_iter().for_each(|record| self.pass_on(location, record));
        if let (Place::Function(function), Exposure::Exposed | Exposure::Shared) =
            (self.locations[location].place, exposure)
        {
            for parameter in function.parameters().filter(|it| it.ty().is_pointer() && function.has_body()) {
                let node = self.value(parameter);
                self.point_to(node, Place::Outside(parameter));
            }
            let result = self.result(function);
            self.add(result, Use::Expose(exposure));
        }
    }

    /// Hands what is known of a location on to the fields of a record that it holds.
    fn pass_on(&mut self, location: Location, record: Type) {
        let &LocationData { exposure, is_spoiled, .. } = &self.locations[location];
        let is_known = match self.records.privacy(record) {
            Privacy::SourceFile => false,
            Privacy::PrivateHeader => exposure == Exposure::Shared,
            Privacy::Public => true,
        };
        let exposure = if is_known { exposure } else { exposure.min(Exposure::BehindHandle) };
        self.work.extend((exposure > Exposure::Unseen).then_some(Work::OnFields(Use::Expose(exposure), record)));
        self.work.extend(self.read.contains(&location).then_some(Work::OnFields(Use::ReadBytes, record)));
        if is_spoiled {
            self.spoil(record);
        }
    }

    fn call(&mut self, index: usize, callee: Place) {
        match callee {
            Place::Function(function) if function.has_body() && !function.as_value().linkage().replaceable => {
                let IndirectCall { arguments, result, .. } = &self.calls[index];
                self.bind(function, &arguments.clone(), *result);
            }
            _ => {
                std::mem::take(&mut self.calls[index].if_outside).into_iter().for_each(|(node, it)| self.add(node, it))
            }
        }
    }

    /// A call of a function of the module, whose type may not be the one that the caller expects.
    pub fn bind(&mut self, function: Function, arguments: &[Option<Node>], result: Option<Node>) {
        let mut parameters = function.parameters();
        for &argument in arguments {
            let parameter = parameters.next().filter(|it| it.ty().is_pointer());
            let to = parameter.map(|parameter| self.value(parameter));
            match (argument, to) {
                (Some(argument), Some(to)) => self.add(argument, Use::CopyTo(to)),
                (Some(argument), None) => self.add(argument, Use::Spoil),
                (None, _) => {
                    parameter.zip(to).into_iter().for_each(|(it, to)| _ = self.point_to(to, Place::Outside(it)))
                }
            }
        }
        let returned = self.result(function);
        result.inspect(|&result| self.add(returned, Use::CopyTo(result)));
    }
}
