//! Puts lowered functions together as a [`Program`], for the facts that cross calls.

use octalias_analysis::ir;
use octalias_analysis::ir::program::{Body, Call, Global, GlobalData, Program, Routine};
use rustc_hash::FxHashMap;

use super::Lowered;
use crate::llvm::{Function, Value};

#[derive(Default)]
pub struct ProgramBuilder {
    pub program: Program,
    routines: FxHashMap<Function, Routine>,
    globals: FxHashMap<Value, Global>,
}

impl ProgramBuilder {
    /// From now on, calls of the function are calls of the routine.
    pub fn bind(&mut self, function: Function, routine: Routine) {
        self.routines.insert(function, routine);
    }

    /// The routine that an instruction calls directly.
    pub fn callee(&self, call: Value) -> Option<Routine> {
        self.routines.get(&call.exact_callee()?).copied()
    }

    /// A call of a routine, with no label yet, and without the variable arguments.
    pub fn call(&self, lowered: &Lowered, call: Value) -> Option<Call> {
        let (callee, declared) = (self.callee(call)?, call.exact_callee()?.parameters().count());
        let arguments = lowered.arguments(call).take(declared).collect();
        Some(Call { label: None, callee, arguments, result: lowered.value(call), inlined: false })
    }

    /// The number of a global variable. Nothing is known of a new one.
    pub fn global(&mut self, variable: Value) -> Global {
        *self.globals.entry(variable).or_insert_with(|| self.program.globals.push(GlobalData::default()))
    }
}

impl Lowered {
    /// A body without events, around this function's IR.
    pub fn body(&self, function: Function, ir: ir::Function) -> Body {
        // A parameter that has a type of its own is a copy of what its argument points to.
        let argument = |parameter: Value| self.value(parameter).filter(|_| parameter.variable_type().is_none());
        let parameters = function.parameters().map(argument).collect();
        Body { ir, parameters, origins: self.origins.clone(), ..Body::default() }
    }

    /// What the parameters of a callee hold. One that gets a copy of what a pointer points to does not hold that pointer.
    pub(super) fn arguments(&self, call: Value) -> impl Iterator<Item = Option<ir::Value>> {
        let value = move |(index, argument)| self.value(argument).filter(|_| !call.argument_effects(index).copied);
        (0..).zip(call.arguments()).map(value)
    }

    /// Moves the IR and the events to a body.
    pub(super) fn take_body(&mut self, function: Function) -> Body {
        let ir = std::mem::take(&mut self.ir);
        Body { events: std::mem::take(&mut self.events), ..self.body(function, ir) }
    }
}
