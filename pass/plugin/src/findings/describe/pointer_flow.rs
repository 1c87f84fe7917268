//! Reads from a module where each pointer comes from and where it goes, as the constraints of a [`PointerFlow`].

use super::allocations::{Allocators, least};
use super::arrays::{Step, steps};
use super::dereferenceable::{Escape, PointerFlow, Transfer, UNLIMITED};
use super::library;
use super::points_to::{Holder, Node};
use super::variables::declared_size;
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::{DataLayout, Function, GepStep, IntPredicate, Opcode, SourceKind, SourceType, Type, Value};
use crate::tuning::POINTER_FLOW_DEPTH;

/// `functions` are all that their module defines, and there is at least one.
pub fn pointer_flow(functions: &[Function]) -> PointerFlow {
    let (module, names, allocators) = (functions[0].module(), Names::new(functions[0]), Allocators::new(functions));
    let mut reader = Reader { layout: module.layout(), names, allocators, flow: PointerFlow::default() };
    for variable in module.global_variables() {
        if let Some(initialiser) = variable.initialiser() {
            reader.initialiser(Holder::Variable(variable), initialiser);
        }
    }
    for &function in functions {
        reader.parameters(function);
        function.instructions().for_each(|instruction| _ = reader.instruction(instruction));
    }
    reader.flow.finished()
}

struct Reader {
    layout: DataLayout,
    names: Names,
    allocators: Allocators,
    flow: PointerFlow,
}

impl Reader {
    /// The node of a pointer. Null has none.
    fn node(&mut self, pointer: Value) -> Option<Node> {
        if !pointer.ty().is_pointer() || pointer.is_zero() || pointer.is_undefined() {
            return None;
        }
        let is_new = self.flow.graph.get(Holder::Value(pointer)).is_none();
        let node = self.flow.graph.node(Holder::Value(pointer));
        if is_new && pointer.is_constant() {
            self.definition(pointer, node);
        }
        Some(node)
    }

    /// The cells at an address.
    fn cell(&mut self, address: Value) -> Option<Node> {
        let address = self.node(address)?;
        Some(self.flow.graph.pointee(address))
    }

    fn edge(&mut self, from: Node, to: Node, transfer: Transfer) {
        self.flow.graph.alias(from, to);
        self.flow.edges.push((from, to, transfer));
    }

    fn escape(&mut self, user: Value, pointer: Value, to: Node, referenced: u64) -> Option<()> {
        let from = self.node(pointer)?;
        self.edge(from, to, self.handing_on(user, pointer, referenced));
        Some(())
    }

    /// How `user` hands a pointer on. A reference needs the `referenced` bytes of its type.
    fn handing_on(&self, user: Value, pointer: Value, referenced: u64) -> Transfer {
        let element = self.indexed_type(pointer, POINTER_FLOW_DEPTH).filter(|_| !is_system(user.block().function()));
        let bytes = element.and_then(|ty| match referenced {
            0 => ty.fields().and(self.layout.alloc_size(ty)),
            bytes => Some(bytes),
        });
        bytes.map_or(Transfer::Copy, |bytes| Transfer::Escape(Escape { user, pointer, bytes }))
    }

    /// The size of the struct that a pointer is computed or declared to point to.
    fn record_size(&self, pointer: Value) -> Option<u64> {
        let computed = self.indexed_type(pointer, POINTER_FLOW_DEPTH).filter(|ty| ty.fields().is_some());
        let declared = || self.names.declared_type(pointer)?.target().filter(|ty| ty.kind() == SourceKind::Record);
        computed.and_then(|ty| self.layout.alloc_size(ty)).or_else(|| Some(declared()?.size()))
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
                    return Some(self.flow.graph.node(holder));
                }
                _ => return None,
            }
        }
    }

    fn point_to(&mut self, pointer: Value, holder: Holder, ty: Type) {
        if let Some(cell) = self.first_cell(holder, ty, pointer.is_constant())
            && let Some(pointee) = self.cell(pointer)
        {
            self.flow.graph.merge(cell, pointee);
        }
    }

    fn initialiser(&mut self, holder: Holder, constant: Value) {
        let mut open = vec![(holder, constant)];
        while let Some((holder, constant)) = open.pop() {
            let ty = constant.ty();
            if constant.string_size().is_some() && matches!(holder, Holder::Layout { .. }) {
                // Its field is declared as bytes, and other structs may have the same layout.
                continue;
            }
            if let Some(from) = self.node(constant) {
                let to = self.flow.graph.node(holder);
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
            self.flow.demands.push((parameter, parameter.referenced_bytes()));
            if parameters.get(index as usize + 1).is_some_and(|&next| is_buffer_and_size(parameter, next)) {
                self.flow.sources.push((node, 0));
            }
            if let Some(signature) = signature {
                let record = self.record_size(parameter);
                let passed = self.flow.graph.node(Holder::IndirectArgument { signature, index, record });
                self.flow.edges.push((passed, node, Transfer::IfNone));
            }
        }
        if let Some(signature) = signature.filter(|_| !self.allocators.contains(function)) {
            let [from, to] =
                [Holder::Result(function), Holder::IndirectResult(signature)].map(|it| self.flow.graph.node(it));
            self.flow.edges.push((from, to, Transfer::IfNone));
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
                    self.flow.sources.push((cell, 0));
                }
                self.escape(instruction, stored, cell, 0)
            }
            Opcode::LLVMRet => {
                let result = self.flow.graph.node(Holder::Result(instruction.block().function()));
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
                self.flow.graph.alias(to, from);
            }
            Some(_) if library::name(call)? == "posix_memalign" => {
                let cell = self.cell(call.arguments().next()?)?;
                self.flow.sources.push((cell, least(call.arguments().nth(2)?)));
            }
            Some(_) => {}
            None => {
                for (index, argument) in (0..).zip(call.arguments()) {
                    let Some(from) = self.node(argument) else { continue };
                    let transfer = self.handing_on(call, argument, 0);
                    for record in [None].into_iter().chain(self.record_size(argument).map(Some)) {
                        let to = self.flow.graph.node(Holder::IndirectArgument {
                            signature: call.called_type(),
                            index,
                            record,
                        });
                        self.flow.edges.push((from, to, transfer));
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
            self.flow.sources.push((node, self.variable_size(pointer)?));
            return Some(());
        }
        match pointer.opcode() {
            Some(Opcode::LLVMGetElementPtr) => return self.address(pointer, node),
            Some(Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze | Opcode::LLVMAddrSpaceCast) => {
                pointer.operands().for_each(|input| _ = self.copy(input, node));
                return Some(());
            }
            Some(Opcode::LLVMIntToPtr) => return self.integer_address(pointer.operand(0), node, POINTER_FLOW_DEPTH),
            Some(Opcode::LLVMLoad) => {
                let cell = self.cell(pointer.operand(0))?;
                self.edge(cell, node, Transfer::Copy);
            }
            _ if pointer.is_call() && self.result(pointer, node).is_some() => return Some(()),
            _ => {}
        }
        let ty = self.names.declared_type(pointer).filter(|ty| ty.kind() == SourceKind::Pointer)?.target()?;
        if matches!(ty.kind(), SourceKind::Signed | SourceKind::Unsigned | SourceKind::Float) || is_byte(ty) {
            self.flow.sources.push((node, ty.size()));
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
            Some("memchr" | "memrchr" | "memmem" | "mempcpy" | "memccpy") => self.flow.sources.push((node, 0)),
            Some("mmap" | "mmap64") => self.flow.sources.push((node, least(call.arguments().nth(1)?))),
            Some("realloc" | "reallocarray") => {
                if let Some(old) = self.node(first?) {
                    self.flow.graph.alias(old, node);
                }
            }
            _ => {}
        }
        if let Some(size) = self.allocators.size(call) {
            self.flow.sources.push((node, size));
            return Some(());
        }
        match call.callee() {
            Some(callee) => {
                let from = callee.has_body().then(|| self.flow.graph.node(Holder::Result(callee)))?;
                self.edge(from, node, Transfer::Copy);
            }
            None => {
                let from = self.flow.graph.node(Holder::IndirectResult(call.called_type()));
                self.flow.edges.push((from, node, Transfer::Copy));
                self.flow.sources.extend(self.allocators.indirect_size(call).map(|size| (node, size)));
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
                let initial = self.flow.graph.node(self.layout_of(ty, index)?);
                self.flow.edges.push((initial, self.flow.graph.node(Holder::Field(ty, index)), Transfer::Copy));
                self.flow.demands.push((gep.operand(0), self.layout.alloc_size(steps[0].to)?));
            }
            None => self.flow.graph.alias(base, node),
        }
        // Stepping says how far it has come only from the start of a variable or of an array.
        let start = gep.operand(0);
        match self.member(&steps).filter(|_| steps[0].index.is_zero() || self.has_end(start)) {
            Some(transfer) => self.flow.edges.push((base, node, transfer)),
            None => self.flow.sources.push((node, 0)),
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
                self.flow.sources.push((node, 0));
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
