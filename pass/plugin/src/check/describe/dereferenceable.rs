//! How many bytes each pointer may be assumed to point to.
//!
//! A pointer from elsewhere that is used as `p->field` is assumed to point to a whole struct, unless the file itself
//! shows otherwise. So pointers are followed through the whole module, in no order: through merges, calls and memory.
//! Each gets the least size among those that may reach it:
//!
//! | Source | Bytes |
//! |---|---|
//! | a variable, a member, an allocation | its size, or the least that this may be |
//! | `p + i`, `&a[i]`, arithmetic on an address | none, unless the element is proved to exist |
//! | one declared as `char *` or the like | one such scalar |
//! | anything else from elsewhere | no limit |
//!
//! The result only ever withdraws an assumption. It proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::allocations::{Allocators, least};
use super::arrays::{Step, steps};
use super::library;
use super::points_to::{Holder, Node, PointsTo};
use super::variables::declared_size;
use crate::check::is_system;
use crate::check::names::Names;
use crate::llvm::{DataLayout, Function, GepStep, IntPredicate, Opcode, SourceKind, SourceType, Type, Value};

const UNLIMITED: u64 = u64::MAX;
/// How deep merges are looked into.
const DEPTH: u32 = 6;

/// A pointer to an element that is stored, passed or returned. If it is proved to point to `bytes` where that happens,
/// as in `if (i < 4) use(&pool[i])`, it counts as that many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Escape {
    pub user: Value,
    pub pointer: Value,
    pub bytes: u64,
}

/// How the bytes at the end of an edge follow from those at its start.
#[derive(Clone, Copy)]
enum Transfer {
    Copy,
    /// A copy, unless the escape is proved.
    Escape(Escape),
    /// A member at an offset, in a struct or an array that ends at `end`.
    Member {
        offset: u64,
        end: u64,
    },
    /// Only that there may be none. Indirect calls mix the pointers of unrelated functions, and so their sizes.
    IfNone,
}

pub struct PointerFlow {
    layout: DataLayout,
    names: Names,
    graph: PointsTo,
    sources: Vec<(Node, u64)>,
    edges: Vec<(Node, Node, Transfer)>,
    allocators: Allocators,
    /// The pointers of which something would be assumed, and how much.
    demands: Vec<(Value, u64)>,
}

pub struct Dereferenceable<'a> {
    graph: &'a PointsTo,
    bytes: SecondaryMap<Node, u64>,
}

impl Dereferenceable<'_> {
    pub fn at(&self, pointer: Value) -> u64 {
        self.graph.get(Holder::Value(pointer)).map_or(UNLIMITED, |node| self.bytes[node])
    }
}

impl PointerFlow {
    /// `functions` are all that their module defines, and there is at least one.
    pub fn new(functions: &[Function]) -> Self {
        let (module, names) = (functions[0].module(), Names::new(functions[0]));
        let (graph, sources, edges, demands) = Default::default();
        let allocators = Allocators::new(functions);
        let mut flow = Self { layout: module.layout(), names, graph, sources, edges, allocators, demands };
        for variable in module.global_variables() {
            if let Some(initialiser) = variable.initialiser() {
                flow.initialiser(Holder::Variable(variable), initialiser);
            }
        }
        for &function in functions {
            flow.parameters(function);
            function.instructions().for_each(|instruction| _ = flow.instruction(instruction));
        }
        let Self { graph, sources, edges, .. } = &mut flow;
        sources.iter_mut().for_each(|source| source.0 = graph.find(source.0));
        edges.iter_mut().for_each(|edge| (edge.0, edge.1) = (graph.find(edge.0), graph.find(edge.1)));
        edges.sort_by_key(|edge| edge.0);
        flow
    }

    /// The escapes that are worth a proof.
    pub fn open_escapes(&self) -> Vec<Escape> {
        let (least, most) = (self.solve(|_| false), self.solve(|_| true));
        if self.demands.iter().all(|&(pointer, bytes)| least.at(pointer) >= most.at(pointer).min(bytes)) {
            return Vec::new();
        }
        let open = self.edges.iter().filter_map(|&(from, to, transfer)| match transfer {
            Transfer::Escape(escape) if least.bytes[from] < escape.bytes && least.bytes[to] < most.bytes[to] => {
                Some(escape)
            }
            _ => None,
        });
        let mut seen = FxHashSet::default();
        open.filter(|&escape| seen.insert(escape)).collect()
    }

    /// The greatest solution. The smallest sizes go first, so that a node is seldom lowered twice.
    pub fn solve(&self, is_proved: impl Fn(&Escape) -> bool) -> Dereferenceable<'_> {
        let mut bytes = SecondaryMap::with_default(UNLIMITED);
        let limits = self.edges.iter().map(|&(_, to, transfer)| (to, transfer.apply(UNLIMITED, &is_proved)));
        let starts = self.sources.iter().copied().chain(limits).filter(|start| start.1 != UNLIMITED);
        let mut open: BinaryHeap<_> = starts.map(|(node, size)| Reverse((size, node))).collect();
        while let Some(Reverse((size, node))) = open.pop() {
            if size < bytes[node] {
                bytes[node] = size;
                let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < node)..];
                let edges = edges.iter().take_while(|edge| edge.0 == node);
                open.extend(edges.map(|&(_, to, transfer)| Reverse((transfer.apply(size, &is_proved), to))));
            }
        }
        Dereferenceable { graph: &self.graph, bytes }
    }

    /// The node of a pointer. Null has none.
    fn node(&mut self, pointer: Value) -> Option<Node> {
        if !pointer.ty().is_pointer() || pointer.is_zero() || pointer.is_undefined() {
            return None;
        }
        let is_new = self.graph.get(Holder::Value(pointer)).is_none();
        let node = self.graph.node(Holder::Value(pointer));
        if is_new && pointer.is_constant() {
            self.definition(pointer, node);
        }
        Some(node)
    }

    /// The cells at an address.
    fn cell(&mut self, address: Value) -> Option<Node> {
        let address = self.node(address)?;
        Some(self.graph.pointee(address))
    }

    fn edge(&mut self, from: Node, to: Node, transfer: Transfer) {
        self.graph.alias(from, to);
        self.edges.push((from, to, transfer));
    }

    /// Notes that `user` hands a pointer on. A reference needs the `referenced` bytes of its type.
    fn escape(&mut self, user: Value, pointer: Value, to: Node, referenced: u64) -> Option<()> {
        let from = self.node(pointer)?;
        let element = self.indexed_type(pointer, DEPTH).filter(|_| !is_system(user.block().function()));
        let bytes = element.and_then(|ty| match referenced {
            0 => ty.fields().and(self.layout.alloc_size(ty)),
            bytes => Some(bytes),
        });
        self.edge(from, to, bytes.map_or(Transfer::Copy, |bytes| Transfer::Escape(Escape { user, pointer, bytes })));
        Some(())
    }

    /// The type that a `getelementptr` leads to, if the pointer is one or a merge with one.
    fn indexed_type(&self, pointer: Value, depth: u32) -> Option<Type> {
        match pointer.opcode()? {
            Opcode::LLVMGetElementPtr => Some(steps(pointer, self.layout)?.last()?.to),
            Opcode::LLVMPHI | Opcode::LLVMSelect if depth > 0 => {
                pointer.operands().take(4).find_map(|input| self.indexed_type(input, depth / 2))
            }
            _ => None,
        }
    }

    /// The cell at the start of something of a type that `holder` stands for.
    ///
    /// The first field of a struct is reached by a step of its own, unless clang folds that into a constant. A union
    /// needs no step, and its type has one field.
    fn first_cell(&mut self, mut holder: Holder, mut ty: Type, is_constant: bool) -> Option<Node> {
        loop {
            match (ty.as_array(), ty.fields()) {
                (Some((element, _)), _) => ty = element,
                (_, Some(fields)) if fields.len() > 1 && !is_constant => return None,
                (_, Some(fields)) => (holder, ty) = (Holder::Field(ty, 0), *fields.first()?),
                // A union may have the type of an integer as wide as a pointer.
                _ if ty.is_pointer() || ty.int_width() == self.layout.address_width() => {
                    return Some(self.graph.node(holder));
                }
                _ => return None,
            }
        }
    }

    fn point_to(&mut self, pointer: Value, holder: Holder, ty: Type) {
        if let Some(cell) = self.first_cell(holder, ty, pointer.is_constant())
            && let Some(pointee) = self.cell(pointer)
        {
            self.graph.merge(cell, pointee);
        }
    }

    fn initialiser(&mut self, holder: Holder, constant: Value) {
        let mut open = vec![(holder, constant)];
        while let Some((holder, constant)) = open.pop() {
            let ty = constant.ty();
            if let Some(from) = self.node(constant) {
                let to = self.graph.node(holder);
                self.edge(from, to, Transfer::Copy);
            } else if ty.fields().is_some() {
                let holder = |index| self.layout_of(ty, index).filter(|_| ty.is_literal_struct());
                let fields = (0..).zip(constant.operands());
                open.extend(fields.map(|(index, field)| (holder(index).unwrap_or(Holder::Field(ty, index)), field)));
            } else if ty.as_array().is_some() {
                open.extend(constant.operands().map(|element| (holder, element)));
            }
        }
    }

    fn layout_of(&self, ty: Type, field: u32) -> Option<Holder> {
        Some(Holder::Layout { size: self.layout.alloc_size(ty)?, offset: self.layout.field_offset(ty, field)? })
    }

    fn parameters(&mut self, function: Function) {
        let parameters: Vec<Value> = function.parameters().collect();
        let signature = function.has_address_taken().then(|| function.signature());
        for (index, &parameter) in (0..).zip(&parameters) {
            let Some(node) = self.node(parameter) else { continue };
            self.definition(parameter, node);
            self.demands.push((parameter, parameter.referenced_bytes()));
            if parameters.get(index as usize + 1).is_some_and(|&next| is_buffer_and_size(parameter, next)) {
                self.sources.push((node, 0));
            }
            if let Some(signature) = signature {
                let passed = self.graph.node(Holder::Indirect(signature, Some(index)));
                self.edges.push((passed, node, Transfer::IfNone));
            }
        }
        if let Some(signature) = signature.filter(|_| !self.allocators.contains(function)) {
            let [from, to] =
                [Holder::Result(function), Holder::Indirect(signature, None)].map(|it| self.graph.node(it));
            self.edges.push((from, to, Transfer::IfNone));
        }
    }

    fn instruction(&mut self, instruction: Value) -> Option<()> {
        if let Some(node) = self.node(instruction) {
            self.definition(instruction, node);
        }
        match instruction.opcode()? {
            Opcode::LLVMStore => {
                let cell = self.cell(instruction.operand(1))?;
                let stored = instruction.operand(0);
                // Clang moves a pointer to or from an atomic variable as an integer.
                if stored.has_opcode(Opcode::LLVMLoad) && (instruction.is_atomic() || stored.is_atomic()) {
                    let source = self.cell(stored.operand(0))?;
                    self.edge(source, cell, Transfer::Copy);
                }
                self.escape(instruction, stored, cell, 0)
            }
            Opcode::LLVMAtomicRMW | Opcode::LLVMAtomicCmpXchg => {
                let (cell, stored) = (self.cell(instruction.operand(0))?, instruction.operands().last()?);
                if !stored.ty().is_pointer() {
                    self.sources.push((cell, 0));
                }
                self.escape(instruction, stored, cell, 0)
            }
            Opcode::LLVMRet => {
                let result = self.graph.node(Holder::Result(instruction.block().function()));
                self.escape(instruction, instruction.operands().next()?, result, 0)
            }
            _ if instruction.is_call() => self.arguments(instruction),
            _ => None,
        }
    }

    fn arguments(&mut self, call: Value) -> Option<()> {
        match call.callee() {
            Some(callee) if callee.has_body() => {
                for (parameter, argument) in callee.parameters().zip(call.arguments()) {
                    if let Some(to) = self.node(parameter).filter(|_| parameter.variable_type().is_none()) {
                        self.escape(call, argument, to, parameter.referenced_bytes());
                    }
                }
            }
            Some(_) if matches!(library::name(call)?.as_str(), "memcpy" | "memmove") => {
                let (to, from) = (self.node(call.arguments().next()?)?, self.node(call.arguments().nth(1)?)?);
                self.graph.alias(to, from);
            }
            Some(_) if library::name(call)? == "posix_memalign" => {
                let cell = self.cell(call.arguments().next()?)?;
                self.sources.push((cell, least(call.arguments().nth(2)?)));
            }
            Some(_) => {}
            None => {
                for (index, argument) in (0..).zip(call.arguments()) {
                    let to = self.graph.node(Holder::Indirect(call.called_type(), Some(index)));
                    if self.indexed_type(argument, DEPTH).is_some_and(|ty| ty.fields().is_some()) {
                        self.escape(call, argument, to, 0);
                    } else if let Some(from) = self.node(argument) {
                        self.edges.push((from, to, Transfer::Copy));
                    }
                }
            }
        }
        Some(())
    }

    /// Notes where a pointer comes from.
    fn definition(&mut self, pointer: Value, node: Node) -> Option<()> {
        if let Some(ty) = pointer.variable_type() {
            self.point_to(pointer, Holder::Variable(pointer), ty);
            self.sources.push((node, self.variable_size(pointer)?));
            return Some(());
        }
        match pointer.opcode() {
            Some(Opcode::LLVMGetElementPtr) => return self.address(pointer, node),
            Some(Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze | Opcode::LLVMAddrSpaceCast) => {
                pointer.operands().for_each(|input| _ = self.copy(input, node));
                return Some(());
            }
            Some(Opcode::LLVMIntToPtr) => return self.integer_address(pointer.operand(0), node, DEPTH),
            Some(Opcode::LLVMLoad) => {
                let cell = self.cell(pointer.operand(0))?;
                self.edge(cell, node, Transfer::Copy);
            }
            _ if pointer.is_call() && self.result(pointer, node).is_some() => return Some(()),
            _ => {}
        }
        let ty = self.names.declared_type(pointer).filter(|ty| ty.kind() == SourceKind::Pointer)?.target()?;
        if matches!(ty.kind(), SourceKind::Signed | SourceKind::Unsigned | SourceKind::Float) || is_byte(ty) {
            self.sources.push((node, ty.size()));
        }
        Some(())
    }

    fn copy(&mut self, pointer: Value, to: Node) -> Option<()> {
        let from = self.node(pointer)?;
        self.edge(from, to, Transfer::Copy);
        Some(())
    }

    fn variable_size(&self, variable: Value) -> Option<u64> {
        let count = if variable.has_opcode(Opcode::LLVMAlloca) { least(variable.operand(0)) } else { 1 };
        Some(declared_size(variable, self.layout)?.saturating_mul(count))
    }

    /// Notes what a call returns. `None` if its declared type has a say too.
    fn result(&mut self, call: Value, node: Node) -> Option<()> {
        let first = call.arguments().next();
        match library::name(call).as_deref() {
            Some("memcpy" | "memmove" | "memset" | "threadlocal.address" | "launder.invariant.group" | "ptrmask") => {
                return self.copy(first?, node);
            }
            Some("memchr" | "memrchr" | "memmem" | "mempcpy" | "memccpy") => self.sources.push((node, 0)),
            Some("mmap" | "mmap64") => self.sources.push((node, least(call.arguments().nth(1)?))),
            Some("realloc" | "reallocarray") => {
                if let Some(old) = self.node(first?) {
                    self.graph.alias(old, node);
                }
            }
            _ => {}
        }
        if let Some(size) = self.allocators.size(call) {
            self.sources.push((node, size));
            return Some(());
        }
        match call.callee() {
            Some(callee) => {
                let from = callee.has_body().then(|| self.graph.node(Holder::Result(callee)))?;
                self.edge(from, node, Transfer::Copy);
            }
            None => {
                let from = self.graph.node(Holder::Indirect(call.called_type(), None));
                self.edges.push((from, node, Transfer::Copy));
                self.sources.extend(self.allocators.indirect_size(call).map(|size| (node, size)));
            }
        }
        None
    }

    fn address(&mut self, gep: Value, node: Node) -> Option<()> {
        let (base, steps) = (self.node(gep.operand(0))?, steps(gep, self.layout)?);
        let field = steps.iter().rposition(|step| matches!(step.bytes, GepStep::Field(_)));
        match field {
            Some(at) => {
                let (ty, index) = (steps[at - 1].to, steps[at].index.as_bits()?.try_into().ok()?);
                self.point_to(gep, Holder::Field(ty, index), steps.last()?.to);
                let initial = self.graph.node(self.layout_of(ty, index)?);
                self.edges.push((initial, self.graph.node(Holder::Field(ty, index)), Transfer::Copy));
                self.demands.push((gep.operand(0), self.layout.alloc_size(steps[0].to)?));
            }
            None => self.graph.alias(base, node),
        }
        // Stepping says how far it has come only from the start of a variable or of an array.
        let start = gep.operand(0);
        match self.member(&steps).filter(|_| steps[0].index.is_zero() || self.has_end(start)) {
            Some(transfer) => self.edges.push((base, node, transfer)),
            None => self.sources.push((node, 0)),
        }
        Some(())
    }

    /// Whether a pointer has a limit of its own, wherever its base comes from.
    fn has_end(&self, pointer: Value) -> bool {
        let member = || self.member(&steps(pointer, self.layout)?);
        self.variable_size(pointer).is_some()
            || matches!(member(), Some(Transfer::Member { end, .. }) if end != UNLIMITED)
    }

    /// Where steps lead if all are constant and none goes back.
    fn member(&self, steps: &[Step]) -> Option<Transfer> {
        let (mut offset, mut end) = (0u64, UNLIMITED);
        for (number, step) in steps.iter().enumerate() {
            let size = self.layout.alloc_size(step.to)?;
            offset = offset.checked_add(match step.bytes {
                GepStep::Field(bytes) => bytes,
                GepStep::Index(index, stride) => u64::try_from(index.as_signed()?).ok()?.checked_mul(stride)?,
            })?;
            // A pointer to the first member is one to the whole struct, and perhaps to a larger one around it.
            let is_whole = number == 0 && steps.len() > 1 && step.index.is_zero();
            let moves = || steps.iter().any(|step| !step.index.is_zero());
            if (is_whole && moves()) || (step.to.as_array().is_some() && (is_whole || number > 0)) {
                end = end.min(offset.saturating_add(size));
            }
        }
        Some(Transfer::Member { offset, end })
    }

    /// Notes where an integer comes from that is made a pointer. Masks and tags keep it in its object.
    fn integer_address(&mut self, integer: Value, node: Node, depth: u32) -> Option<()> {
        match integer.opcode()? {
            Opcode::LLVMPtrToInt => self.copy(integer.operand(0), node),
            Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMLoad => {
                self.sources.push((node, 0));
                Some(())
            }
            Opcode::LLVMAnd | Opcode::LLVMOr | Opcode::LLVMPHI | Opcode::LLVMZExt | Opcode::LLVMSExt if depth > 0 => {
                integer.operands().take(4).for_each(|input| _ = self.integer_address(input, node, depth / 2));
                Some(())
            }
            _ => None,
        }
    }
}

impl Transfer {
    fn apply(self, bytes: u64, is_proved: impl Fn(&Escape) -> bool) -> u64 {
        match self {
            Self::Escape(escape) if is_proved(&escape) => bytes.max(escape.bytes),
            Self::Copy | Self::Escape(_) => bytes,
            Self::Member { offset, end } => bytes.min(end).saturating_sub(offset),
            Self::IfNone if bytes == 0 => 0,
            Self::IfNone => UNLIMITED,
        }
    }
}

/// `std::byte`, which is an enumeration.
fn is_byte(ty: SourceType) -> bool {
    ty.kind() == SourceKind::Other && ty.size() == 1
}

/// Whether two parameters read like `void *data, size_t size`.
fn is_buffer_and_size(pointer: Value, next: Value) -> bool {
    let is_untyped = |ty: SourceType| ty.kind() == SourceKind::Pointer && ty.target().is_none();
    let is_size = |(name, ty): (String, Option<SourceType>)| {
        let name = name.to_lowercase();
        name.contains("len")
            || name.contains("size")
            || ty.is_some_and(|ty| ty.kind() == SourceKind::Unsigned && ty.size() == 8)
    };
    let is_ordering =
        |user: Value| !matches!(user.predicate(), None | Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE));
    next.ty().int_width().is_some()
        && pointer.source_variable().and_then(|variable| variable.1).is_some_and(is_untyped)
        && (next.source_variable().is_some_and(is_size) || next.users().any(is_ordering))
}
