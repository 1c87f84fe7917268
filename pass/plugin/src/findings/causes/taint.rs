//! Follows input through a module: through arithmetic, calls, the bounds of loops and memory, in no order.
//!
//! Memory is the classes of [`PointsTo`]. A field also holds whatever is written over its whole struct. Each node keeps
//! its most urgent source, and of those the nearest.

use std::collections::VecDeque;

use octalias_findings::InputKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparisons::Comparisons;
use super::field_at;
use super::inputs::{Role, role};
use crate::findings::describe::{Holder, Node, PointsTo};
use crate::findings::is_system;
use crate::findings::names::Names;
use crate::llvm::{Function, Host, Opcode, Value};

#[derive(Clone, Copy)]
pub(super) struct Taint {
    /// A call, a parameter or a load.
    pub source: Value,
    pub kind: InputKind,
    pub checked: bool,
}

impl Taint {
    pub fn urgency(self) -> impl Ord {
        self.kind.urgency(self.checked)
    }
}

pub(super) struct Taints {
    values: FxHashMap<Value, Taint>,
    /// Of what a pointer points to.
    targets: FxHashMap<Value, Taint>,
}

impl Taints {
    pub fn new(host: Host, functions: &[Function]) -> Self {
        let (names, mut comparisons, mut flow) = (Names::new(functions[0]), Comparisons::default(), Flow::default());
        for &function in functions {
            comparisons.read(host, function, &names);
            flow.parameters(function);
            function.instructions().for_each(|instruction| flow.instruction(instruction));
        }
        comparisons.limits.iter().for_each(|&(counter, limit)| flow.value_edge(limit, counter));
        flow.foreign_buffers();
        let reached = flow.solve(|value| comparisons.has(value, &names));
        let (mut values, mut targets) = (FxHashMap::default(), FxHashMap::default());
        for value in functions.iter().flat_map(|function| function.parameters().chain(function.instructions())) {
            let node = flow.node(value);
            values.extend(reached.get(&flow.graph.find(node)).map(|&taint| (value, taint)));
            if value.ty().is_pointer() {
                let cell = flow.cell(value);
                targets.extend(reached.get(&flow.graph.find(cell)).map(|&taint| (value, taint)));
            }
        }
        Self { values, targets }
    }

    pub fn of(&self, value: Value) -> Option<Taint> {
        self.values.get(&value).copied()
    }

    pub fn of_target(&self, pointer: Value) -> Option<Taint> {
        self.targets.get(&pointer).copied()
    }
}

#[derive(Default)]
struct Flow {
    graph: PointsTo,
    /// From, to, and the value, load or store whose test would count on this step.
    edges: Vec<(Node, Node, Option<Value>)>,
    sources: Vec<(Node, Value, InputKind)>,
    /// The steps of pointers alone.
    pointer_edges: Vec<(Node, Node)>,
    /// The pointers to variables, fields and allocations.
    own: Vec<Node>,
    /// The pointers that are parameters of functions that others may call.
    passed_in: Vec<Node>,
    integer_loads: Vec<Value>,
}

impl Flow {
    fn node(&mut self, value: Value) -> Node {
        let is_new = self.graph.get(Holder::Value(value)).is_none();
        let node = self.graph.node(Holder::Value(value));
        if is_new && value.is_global_variable() {
            self.own.push(node);
        } else if is_new && value.is_constant() && value.gep_type().is_some() {
            self.address(value);
        }
        node
    }

    fn cell(&mut self, pointer: Value) -> Node {
        let node = self.node(pointer);
        self.graph.pointee(node)
    }

    fn value_edge(&mut self, from: Value, to: Value) {
        if !from.is_constant() {
            let edge = (self.node(from), self.node(to), Some(to));
            self.edges.push(edge);
        }
    }

    /// A node gets a value. Null and numbers would only join classes that have nothing in common.
    fn assign(&mut self, value: Value, to: Node, tested: Option<Value>) {
        if value.is_zero() || value.is_undefined() || (value.is_constant() && !value.ty().is_pointer()) {
            return;
        }
        let from = self.node(value);
        self.copy(value, from, to, tested);
    }

    /// A value gets what a node holds.
    fn receive(&mut self, from: Node, value: Value) {
        let to = self.node(value);
        self.copy(value, from, to, Some(value));
    }

    fn copy(&mut self, value: Value, from: Node, to: Node, tested: Option<Value>) {
        self.edges.push((from, to, tested));
        if value.ty().is_pointer() {
            self.graph.alias(from, to);
            self.pointer_edges.push((from, to));
        }
    }

    fn parameters(&mut self, function: Function) {
        if function.is_only_called() || is_system(function) {
            return;
        }
        for parameter in function.parameters() {
            let (node, cell) = (self.node(parameter), self.cell(parameter));
            match (function.name() == "main", parameter.ty().is_pointer()) {
                (true, true) => self.sources.push((self.graph.pointee(cell), parameter, InputKind::External)),
                (true, false) => self.sources.push((node, parameter, InputKind::External)),
                (false, true) => self.passed_in.push(node),
                (false, false) => self.sources.push((node, parameter, InputKind::Argument)),
            }
        }
    }

    fn instruction(&mut self, instruction: Value) {
        match instruction.opcode() {
            Some(Opcode::LLVMAlloca) => {
                let node = self.node(instruction);
                self.own.push(node);
            }
            Some(Opcode::LLVMLoad) => {
                let cell = self.cell(instruction.operand(0));
                self.receive(cell, instruction);
                self.integer_loads.extend(instruction.ty().int_width().map(|_| instruction));
            }
            Some(Opcode::LLVMStore) => {
                let cell = self.cell(instruction.operand(1));
                self.assign(instruction.operand(0), cell, Some(instruction));
            }
            Some(Opcode::LLVMGetElementPtr) => self.address(instruction),
            Some(Opcode::LLVMRet) => {
                let result = self.graph.node(Holder::Result(instruction.block().function()));
                instruction.operands().for_each(|value| self.assign(value, result, None));
            }
            Some(opcode @ (Opcode::LLVMPHI | Opcode::LLVMSelect)) => {
                let (node, skipped) = (self.node(instruction), usize::from(opcode == Opcode::LLVMSelect));
                instruction.operands().skip(skipped).for_each(|input| self.assign(input, node, Some(instruction)));
            }
            _ if instruction.is_call() => self.call(instruction),
            Some(Opcode::LLVMBr | Opcode::LLVMSwitch) | None => {}
            Some(_) => instruction.operands().for_each(|operand| self.value_edge(operand, instruction)),
        }
    }

    fn address(&mut self, pointer: Value) {
        let (base, node) = (self.node(pointer.operand(0)), self.node(pointer));
        let (whole, part) = (self.cell(pointer.operand(0)), self.cell(pointer));
        match field_at(pointer) {
            Some((record, field)) => {
                let field = self.graph.node(Holder::Field(record, field));
                self.graph.merge(field, part);
                self.edges.push((whole, field, None));
                self.own.push(node);
            }
            None => {
                self.graph.merge(whole, part);
                self.pointer_edges.push((base, node));
                pointer.operands().for_each(|operand| self.value_edge(operand, pointer));
            }
        }
    }

    fn call(&mut self, call: Value) {
        let role = role(call);
        if let Some(callee) = call.callee().filter(|callee| callee.has_body() && role.is_none()) {
            for (argument, parameter) in call.arguments().zip(callee.parameters()) {
                let node = self.node(parameter);
                self.assign(argument, node, Some(parameter));
            }
            let result = self.graph.node(Holder::Result(callee));
            return self.receive(result, call);
        }
        let node = self.node(call);
        // What each argument brings: a number, or what it points to.
        let mut carrier = |value: Value| if value.ty().is_pointer() { self.cell(value) } else { self.node(value) };
        let (result, arguments) = (carrier(call), Vec::from_iter(call.arguments().map(carrier)));
        let (first, rest) = (arguments.first().copied(), arguments.iter().copied());
        let filled: Vec<Node> = match role {
            Some(Role::Returns) => vec![result],
            Some(Role::Fills(index)) => rest.skip(index).take(1).chain([result]).collect(),
            Some(Role::Scans(index)) => rest.skip(index).collect(),
            Some(Role::Allocates) => first.map(|cell| self.graph.pointee(cell)).into_iter().chain([result]).collect(),
            Some(Role::Copies) => {
                self.edges.extend(rest.skip(1).filter_map(|from| Some((from, first?, None))));
                return;
            }
            Some(Role::Parses) => {
                self.edges.extend(rest.skip(2).filter_map(|to| Some((first?, to, None))));
                return;
            }
            // Through a pointer, programs mostly call an allocator that they have been given.
            None if call.allocation().is_some() || call.callee().is_none() => return self.own.push(node),
            None => return self.edges.extend(rest.map(|from| (from, result, Some(call)))),
        };
        self.sources.extend(filled.into_iter().map(|node| (node, call, InputKind::External)));
    }

    /// Makes a source of each load from memory that the module does not own, if it is of bytes or a caller passes it.
    fn foreign_buffers(&mut self) {
        let mut successors = FxHashMap::<Node, Vec<Node>>::default();
        for &(from, to) in &self.pointer_edges {
            successors.entry(self.graph.find(from)).or_default().push(self.graph.find(to));
        }
        let [own, passed_in] = [&self.own, &self.passed_in].map(|pointers| {
            let (mut open, mut reached) = (pointers.clone(), FxHashSet::default());
            while let Some(node) = open.pop() {
                open.extend(successors.get(&node).filter(|_| !reached.contains(&node)).into_iter().flatten());
                reached.insert(node);
            }
            reached
        });
        for load in std::mem::take(&mut self.integer_loads) {
            let (node, address) = (self.node(load), self.node(load.operand(0)));
            if !own.contains(&address) && (load.ty().int_width() == Some(8) || passed_in.contains(&address)) {
                self.sources.push((node, load, InputKind::Buffer));
            }
        }
    }

    /// The taint of each class that a source reaches.
    fn solve(&mut self, is_tested: impl Fn(Value) -> bool) -> FxHashMap<Node, Taint> {
        let mut successors = FxHashMap::<Node, Vec<(Node, Option<Value>)>>::default();
        for &(from, to, tested) in &self.edges {
            successors.entry(self.graph.find(from)).or_default().push((self.graph.find(to), tested));
        }
        let start = |&(node, source, kind): &(Node, Value, InputKind)| {
            let is_itself = self.graph.get(Holder::Value(source)) == Some(node);
            (self.graph.find(node), Taint { source, kind, checked: is_itself && is_tested(source) })
        };
        let (mut open, mut reached) = (VecDeque::from_iter(self.sources.iter().map(start)), FxHashMap::default());
        while let Some((node, taint)) = open.pop_front() {
            if reached.get(&node).is_some_and(|known: &Taint| known.urgency() <= taint.urgency()) {
                continue;
            }
            reached.insert(node, taint);
            for &(next, tested) in successors.get(&node).into_iter().flatten() {
                open.push_back((next, Taint { checked: taint.checked || tested.is_some_and(&is_tested), ..taint }));
            }
        }
        reached
    }
}
