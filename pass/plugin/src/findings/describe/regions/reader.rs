//! Reads a module into the constraints of a [`Flow`], and into the facts that are judged once those are solved.

use octalias_analysis::ir::program::Premises;
use octalias_findings::Assumption;
use rustc_hash::{FxHashMap, FxHashSet};

use super::allocators::{Allocators, Role, is_clearing};
use super::flow::{Exposure, Flow, IndirectCall, Location, Node, Place, Use};
use super::premise;
use super::records::Records;
use crate::findings::describe::arrays::steps;
use crate::findings::describe::library;
use crate::findings::interface::PrivateHeaders;
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::{Function, GepStep, Host, Opcode, SourceKind, SourceType, Type, Value};
use crate::tuning::{ALLOCATION_DEPTH, INITIALISER_DEPTH, INITIALISER_PIECES};

#[derive(Default)]
pub(super) struct Facts {
    /// The loads and stores, in the order of the module, each with its address.
    pub accesses: Vec<(Value, Node)>,
    pub fills: Vec<Fill>,
    /// The sizes that go with a pointer where it is allocated, or given to a function that may write any bytes.
    pub sizes: Vec<(Node, u64)>,
    /// The calls through the hook of an allocator, each with its callees.
    pub hooked: Vec<(Value, Node)>,
    pub variants: Vec<Variant>,
    /// The loads of pointers, each with its address and what it is declared to point to.
    pub pointer_loads: Vec<(Node, Declared)>,
    /// The same of the parameters, and of the results of calls.
    pub declared: FxHashMap<Value, Declared>,
    /// The scalars that initialisers put in a location. A pointer counts as 1 unless it is null.
    pub initial: FxHashMap<Location, Vec<(Type, u64)>>,
    /// The objects that start with no value.
    pub undefined: FxHashSet<Location>,
    pub premises: FxHashMap<Location, Premises>,
}

/// A copy, or without a source a clearing.
pub(super) struct Fill {
    pub call: Value,
    pub to: Node,
    pub from: Option<Node>,
    /// Its length is a multiple of this.
    pub unit: u64,
}

/// A loaded pointer that is used as one record, though what it is loaded from may hold pointers to others.
pub(super) struct Variant {
    pub loaded: Node,
    pub record: Type,
}

/// What a pointer is declared to point to, from the most trusted to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Declared {
    Record,
    Void,
    Other,
}

pub(super) fn read(
    host: Host,
    functions: &[Function],
    headers: &PrivateHeaders,
    allocators: &Allocators,
) -> (Flow, Facts) {
    let (module, flow) = (functions[0].module(), Flow::new(Records::new(functions, headers)));
    let names = Names::new(functions[0]);
    let mut reader = Reader { host, names, allocators, flow, facts: Facts::default() };
    module.global_variables().for_each(|variable| reader.global(variable));
    for &function in functions {
        reader.function(function);
        for instruction in function.instructions() {
            if reader.instruction(instruction).is_none() {
                reader.unmodelled(instruction);
            }
        }
    }
    (reader.flow, reader.facts)
}

struct Reader<'a> {
    host: Host,
    names: Names,
    allocators: &'a Allocators,
    flow: Flow,
    facts: Facts,
}

impl Reader<'_> {
    /// The node of an operand, if it is a pointer.
    fn node(&mut self, operand: Value) -> Option<Node> {
        self.node_as(operand, None, INITIALISER_DEPTH)
    }

    /// The same, for a pointer that is used as one to a type: clang folds the step to a constant's first member.
    fn node_as(&mut self, operand: Value, used_as: Option<Type>, depth: usize) -> Option<Node> {
        if !operand.is_constant() {
            return operand.ty().is_pointer().then(|| self.flow.value(operand));
        }
        let node = operand.ty().is_pointer().then(|| self.flow.new_node());
        let (mut place, mut ty) = match (node, operand.as_function()) {
            _ if operand.is_zero() || operand.is_undefined() => return node,
            (Some(_), Some(function)) => (Some(Place::Function(function)), None),
            (Some(_), _) if operand.is_global_variable() => (Some(Place::Object(operand)), operand.variable_type()),
            (Some(node), _) if depth > 0 && self.address(operand, node, depth - 1).is_some() => {
                (None, steps(operand, self.flow.records.layout)?.last().map(|step| step.to))
            }
            _ => {
                self.lose(operand);
                (Some(Place::Outside(operand)), None)
            }
        };
        let mut first = None;
        while let Some(outer) = ty.filter(|&ty| Some(ty) != used_as) {
            let record = self.flow.records.element(outer).filter(|&record| record == outer);
            first = record.map(|record| Place::Field(record, 0)).or(first);
            ty = outer.as_array().map(|array| array.0).or_else(|| record?.fields()?.first().copied());
        }
        let mut node = node?;
        if ty.is_some() && first.is_some() {
            (place, node) = (first, self.flow.new_node());
        }
        place.inspect(|&place| _ = self.flow.point_to(node, place));
        Some(node)
    }

    /// Spoils the globals in a constant that is not modelled.
    fn lose(&mut self, constant: Value) {
        let (mut open, mut seen) = (vec![constant], FxHashSet::default());
        while let Some(constant) = open.pop() {
            let place = constant.as_function().map(Place::Function);
            match place.or(constant.is_global_variable().then_some(Place::Object(constant))) {
                Some(place) => self.apply(place, Use::Spoil),
                None => open.extend(constant.operands().filter(|&inner| inner.is_constant() && seen.insert(inner))),
            }
        }
    }

    fn apply(&mut self, place: Place, it: Use) {
        let location = self.flow.location(place);
        self.flow.apply_to(location, it);
    }

    fn global(&mut self, variable: Value) {
        let (linkage, place) = (variable.linkage(), Place::Object(variable));
        if !linkage.local || is_aliased(variable) {
            self.apply(place, Use::Expose(Exposure::Exposed));
        }
        let mut budget = INITIALISER_PIECES;
        let initialiser = variable.initialiser().filter(|_| !linkage.placed);
        if initialiser.and_then(|initialiser| self.initialise(place, initialiser, &mut budget)).is_none() {
            self.apply(place, Use::Spoil);
            variable.operands().for_each(|initialiser| self.lose(initialiser));
        }
    }

    /// `None` if the constant is not laid out like its type in the source, or is too large.
    fn initialise(&mut self, place: Place, constant: Value, budget: &mut usize) -> Option<()> {
        let (ty, location) = (constant.ty(), self.flow.location(place));
        *budget = budget.checked_sub(1)?;
        match (ty.as_array(), ty.fields()) {
            (None, None) => {
                let pointer = self.node(constant);
                pointer.inspect(|&pointer| self.flow.apply_to(location, Use::StoreFrom(pointer)));
                let is_blank = constant.is_zero() || constant.is_undefined();
                let bits = constant.as_bits().unwrap_or(u64::from(!is_blank));
                if ty.int_width().is_some() && !is_blank && constant.as_bits().is_none() {
                    return None;
                }
                self.facts.initial.entry(location).or_default().push((ty, bits));
            }
            _ if constant.is_zero() || constant.is_undefined() => {}
            // Nobody indexes by the characters of a literal.
            _ if matches!(place, Place::Object(text) if text.string_size().is_some()) => return None,
            (Some((_, count)), _) => {
                (0..count.try_into().ok()?).try_for_each(|i| self.initialise(place, constant.element(i)?, budget))?;
            }
            (_, Some(fields)) if self.flow.records.element(ty).is_some() && !ty.is_literal_struct() => {
                (0..fields.len() as u32)
                    .try_for_each(|i| self.initialise(Place::Field(ty, i), constant.element(i)?, budget))?;
            }
            _ => return None,
        }
        Some(())
    }

    fn function(&mut self, function: Function) {
        let symbol = function.as_value();
        // One that nothing calls is analysed as if anything might.
        let is_unused = symbol.users().all(|user| user.is_instruction() && user.block().function() == function);
        if !function.is_local() || is_unused || is_aliased(symbol) || symbol.linkage().placed {
            self.apply(Place::Function(function), Use::Expose(Exposure::Exposed));
        }
        let result = self.flow.result(function);
        self.declare(symbol, result, function.source_signature().first().copied().flatten());
        for parameter in function.parameters().filter(|parameter| parameter.ty().is_pointer()) {
            let declared = parameter.source_variable().and_then(|variable| variable.1);
            let node = self.flow.value(parameter);
            self.declare(parameter, node, declared);
            self.check_uses(parameter);
        }
    }

    /// A pointer is given a type of the source, and so is used as the record that the type points to.
    fn convert(&mut self, node: Node, ty: Option<SourceType>) -> Declared {
        let target = ty.filter(|ty| ty.kind() == SourceKind::Pointer || ty.is_reference()).map(SourceType::target);
        for record in target.flatten().map_or(Vec::new(), |target| self.flow.records.declared_as(target).to_vec()) {
            self.flow.add(node, Use::As(record));
        }
        match target {
            Some(Some(target)) if target.kind() == SourceKind::Record => Declared::Record,
            Some(None) => Declared::Void,
            _ => Declared::Other,
        }
    }

    /// Notes what a pointer is declared to point to.
    fn declare(&mut self, pointer: Value, node: Node, ty: Option<SourceType>) -> Declared {
        let declared = self.convert(node, ty);
        self.facts.declared.insert(pointer, declared);
        declared
    }

    /// Gives the record that a pointer is used as. If there are two, it is cast, and both are spoiled.
    fn check_uses(&mut self, pointer: Value) -> Option<Type> {
        let records: Vec<Type> = self.flow.records.used_as(pointer).collect();
        let outermost = *records.iter().max_by_key(|&&record| self.flow.records.size(record))?;
        if records.iter().any(|&record| !self.flow.records.are_compatible(outermost, record)) {
            records.into_iter().for_each(|record| _ = self.flow.spoil(record));
        }
        Some(outermost)
    }

    /// `None` if the instruction is not modelled.
    fn instruction(&mut self, instruction: Value) -> Option<()> {
        let own = instruction.ty().is_pointer().then(|| self.flow.value(instruction));
        let record = own.and_then(|_| self.check_uses(instruction));
        let is_difference = |user: Value| match user.opcode() {
            Some(Opcode::LLVMSub) => user.operands().all(|operand| operand.has_opcode(Opcode::LLVMPtrToInt)),
            opcode => opcode == Some(Opcode::LLVMICmp),
        };
        match instruction.opcode()? {
            Opcode::LLVMAlloca => {
                let variable = self.flow.point_to(own?, Place::Object(instruction));
                self.facts.undefined.insert(variable);
            }
            Opcode::LLVMLoad | Opcode::LLVMStore => self.access(instruction, own, record)?,
            Opcode::LLVMGetElementPtr => self.address(instruction, own?, INITIALISER_DEPTH)?,
            Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze if let Some(own) = own => {
                instruction.operands().for_each(|input| self.add(input, Use::CopyTo(own)));
            }
            Opcode::LLVMRet => {
                let result = self.flow.result(instruction.block().function());
                instruction.operands().for_each(|pointer| self.add(pointer, Use::CopyTo(result)));
            }
            Opcode::LLVMICmp => {}
            Opcode::LLVMPtrToInt if instruction.users().all(is_difference) => {}
            _ if instruction.is_call() => self.call(instruction, own),
            _ => return None,
        }
        Some(())
    }

    fn add(&mut self, operand: Value, it: Use) {
        self.node(operand).inspect(|&node| self.flow.add(node, it));
    }

    fn unmodelled(&mut self, instruction: Value) {
        for operand in instruction.operands() {
            self.add(operand, Use::Spoil);
        }
        if instruction.ty().is_pointer() {
            let own = self.flow.value(instruction);
            self.flow.point_to(own, Place::Outside(instruction));
        }
    }

    fn access(&mut self, access: Value, own: Option<Node>, record: Option<Type>) -> Option<()> {
        let (pointer, ty) = access.accessed()?;
        let address = self.node_as(pointer, Some(ty), INITIALISER_DEPTH)?;
        let is_store = access.has_opcode(Opcode::LLVMStore);
        let it = match (own, is_store.then(|| self.node(access.operand(0)))) {
            (_, Some(Some(stored))) => {
                self.convert(stored, self.names.accessed_type(access));
                Use::StoreFrom(stored)
            }
            (_, Some(None)) => Use::WriteBytes,
            (None, None) => Use::ReadBytes,
            (Some(own), None) => {
                let declared = self.declare(access, own, self.names.declared_type(access));
                self.facts.pointer_loads.push((address, declared));
                match record.filter(|_| declared != Declared::Record && access.type_tag().is_some()) {
                    Some(record) => {
                        let loaded = self.flow.new_node();
                        self.flow.add(loaded, Use::CopyAs(own, record));
                        self.facts.variants.push(Variant { loaded, record });
                        Use::LoadTo(loaded)
                    }
                    None => Use::LoadTo(own),
                }
            }
        };
        self.flow.add(address, it);
        self.flow.add(address, Use::Cover(self.flow.records.layout.store_size(ty)));
        // What is volatile or atomic may be written behind the program's back.
        if !access.is_simple_access() {
            self.flow.add(address, Use::Spoil);
        }
        self.facts.accesses.push((access, address));
        Some(())
    }

    fn address(&mut self, gep: Value, own: Node, depth: usize) -> Option<()> {
        let steps = steps(gep, self.flow.records.layout)?;
        // Arithmetic on the address of a first member cannot be told from that on the address of the whole.
        let stays_inside = steps.len() > 1 && steps[0].index.is_zero();
        let mut node = self.node_as(gep.operand(0), gep.gep_type().filter(|_| stays_inside), depth)?;
        for (number, step) in steps.iter().enumerate() {
            match step.bytes {
                GepStep::Index(index, _) if index.is_zero() => {}
                GepStep::Index(index, stride) => {
                    let times = index.as_signed().map_or(1, i64::unsigned_abs);
                    self.flow.add(node, Use::Step(stride.checked_mul(times).unwrap_or(stride)));
                }
                GepStep::Field(_) => {
                    let record = steps[number - 1].to;
                    self.flow.add(node, Use::As(record));
                    node = self.flow.new_node();
                    self.flow.point_to(node, Place::Field(record, step.index.as_bits()?.try_into().ok()?));
                }
            }
        }
        self.flow.add(node, Use::CopyTo(own));
        Some(())
    }

    fn call(&mut self, call: Value, own: Option<Node>) {
        let arguments: Vec<Option<Node>> = call.arguments().map(|argument| self.node(argument)).collect();
        let (role, callee) = (self.allocators.role(call), call.callee());
        let defined = callee.filter(|callee| callee.has_body());
        if let Some(callee) = defined {
            self.flow.bind(callee, &arguments, own.filter(|_| role.is_none()));
        } else if let (Some(role), None) = (role, callee) {
            self.hooked_call(call, role, &arguments);
        }
        match (role, own, library::name(call).as_deref(), &arguments[..]) {
            (Some(Role::Allocates { is_zeroed, resizes }), Some(own), ..) => {
                let object = self.flow.point_to(own, Place::Object(call));
                self.facts.undefined.extend((!is_zeroed && !resizes).then_some(object));
                self.note_sizes(own, call.arguments());
                if callee.is_none_or(calls_indirectly) {
                    self.facts.premises.insert(object, premise(Assumption::Allocators));
                }
                arguments.iter().flatten().filter(|_| resizes).for_each(|&old| self.flow.add(old, Use::CopyTo(own)));
            }
            (Some(Role::Releases), None, ..) => {}
            _ if call.is_marker()
                || defined.is_some_and(|it| !it.as_value().linkage().replaceable && role.is_none()) => {}
            (_, None, Some("memset"), &[Some(to), None, None, _]) if is_clearing(call) => self.fill(call, to, None),
            (_, None, Some("memcpy" | "memmove"), &[Some(to), Some(from), None, _]) => self.fill(call, to, Some(from)),
            _ => self.foreign_call(call, own, arguments),
        }
    }

    /// The functions in a hook get the arguments. The result is left to the role.
    fn hooked_call(&mut self, call: Value, role: Role, arguments: &[Option<Node>]) {
        let Some(target) = call.operands().last().and_then(|target| self.node(target)) else { return };
        let contexts = arguments.iter().flatten().filter(|_| matches!(role, Role::Allocates { resizes: false, .. }));
        let if_outside = contexts.map(|&context| (context, Use::Expose(Exposure::Exposed))).collect();
        self.flow.calls.push(IndirectCall { arguments: arguments.to_vec(), result: None, if_outside });
        self.flow.add(target, Use::Call(self.flow.calls.len() - 1));
        self.facts.hooked.push((call, target));
    }

    fn note_sizes(&mut self, pointer: Node, arguments: impl Iterator<Item = Value>) {
        let sizes = arguments.map(|argument| factor(argument, ALLOCATION_DEPTH)).filter(|&size| size > 1);
        self.facts.sizes.extend(sizes.map(|size| (pointer, size)));
    }

    fn fill(&mut self, call: Value, to: Node, from: Option<Node>) {
        if let Some(from) = from {
            let pointers = self.flow.new_node();
            self.flow.add(from, Use::LoadTo(pointers));
            self.flow.add(to, Use::StoreFrom(pointers));
        }
        self.flow.add(to, Use::Cover(call.operand(2).as_bits()));
        self.facts.fills.push(Fill { call, to, from, unit: factor(call.operand(2), ALLOCATION_DEPTH) });
    }

    /// A call that may run code outside the module.
    fn foreign_call(&mut self, call: Value, own: Option<Node>, arguments: Vec<Option<Node>>) {
        let target = call.operands().last().filter(|target| target.is_instruction() || target.is_parameter());
        let is_library = self.host.recognise_library(call) || call.callee().is_some_and(is_system);
        let types = call.callee().filter(|_| !is_library).map_or(Vec::new(), library::parameter_types);
        let mut effects = Vec::new();
        for (index, node) in arguments.iter().enumerate().filter_map(|(index, node)| Some((index, (*node)?))) {
            let does = call.argument_effects(index as u32);
            let mut counts = call.arguments().skip(index + 1).filter(|it| it.ty().int_width().is_some()).peekable();
            let has_count = counts.peek().is_some();
            let is_record = |ty: SourceType| ty.target().is_some_and(|target| target.kind() == SourceKind::Record);
            let declared = types.get(index).copied().flatten();
            self.convert(node, declared);
            let it = match declared.is_some_and(is_record) {
                _ if does.copied || !(does.captured || does.written) => Use::ReadBytes,
                true => Use::Expose(Exposure::Shared),
                // Without a length, a callback cannot tell how much there is to write behind a handle.
                false if target.is_some() && !has_count => Use::Expose(Exposure::Exposed),
                false => Use::Spoil,
            };
            effects.push((node, it));
            if matches!(it, Use::Spoil) {
                self.note_sizes(node, call.arguments());
            }
            if has_count && !matches!(it, Use::ReadBytes) {
                let bytes = counts.try_fold(1u64, |bytes, count| bytes.checked_mul(count.as_bits()?.max(1)));
                effects.push((node, Use::Cover(bytes)));
            }
        }
        if let Some(own) = own {
            let outside = self.flow.new_node();
            self.flow.point_to(outside, Place::Outside(call));
            effects.push((outside, Use::CopyTo(own)));
            self.declare(call, own, call.callee().and_then(|callee| *callee.source_signature().first()?));
        }
        match target {
            Some(target) => {
                self.flow.calls.push(IndirectCall { arguments, result: own, if_outside: effects });
                self.add(target, Use::Call(self.flow.calls.len() - 1));
            }
            None => effects.into_iter().for_each(|(node, it)| self.flow.add(node, it)),
        }
    }
}

/// Whether another symbol stands for this one.
fn is_aliased(symbol: Value) -> bool {
    symbol.users().any(|user| user.is_global() && !user.is_global_variable())
}

/// Whether a wrapper may allocate through a hook.
fn calls_indirectly(function: Function) -> bool {
    function.instructions().any(|it| it.is_call() && it.ty().is_pointer() && it.callee().is_none_or(Function::has_body))
}

/// A number that a length is written as a multiple of.
fn factor(length: Value, depth: u32) -> u64 {
    let operand = |index| factor(length.operand(index), depth - 1);
    match length.opcode().filter(|_| depth > 0) {
        Some(Opcode::LLVMMul) => operand(0).checked_mul(operand(1)).unwrap_or(1),
        Some(Opcode::LLVMZExt | Opcode::LLVMSExt) => operand(0),
        _ => length.as_bits().unwrap_or(1),
    }
}
