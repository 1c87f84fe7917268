//! The [`Summary`] of an instruction: what its attributes declare, narrowed by the body of its callee.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use octalias_analysis::ir::program::Callee;
use octalias_analysis::memory::{PointerUse, Summary};
use octalias_domains::{Interval, Lattice};
use rustc_hash::FxHashMap;

use super::builder::Lowerer;
use super::{Purpose, Tables};
use crate::llvm::{Function, Host, Opcode, Reference, Value};
use crate::tuning::{SUMMARY_DEPTH, SUMMARY_INSTRUCTIONS};

/// Bodies are read when first asked for. Optimising one later leaves its summary true.
pub struct Summaries {
    host: Host,
    /// Whether the body of a callee can be taken for the one that runs.
    pub is_trusted: fn(Function) -> bool,
    /// `None` for a function that is being read: a recursive call has only its attributes.
    bodies: RefCell<FxHashMap<Function, Option<Rc<Summary>>>>,
    depth: Cell<u32>,
    /// How many more instructions the current question may read.
    budget: Cell<usize>,
    /// Whether only what is done with parameters matters.
    parameters_only: bool,
}

impl Summaries {
    /// The linker may choose another copy of an inline function, from which the optimiser has removed less.
    pub fn for_pass(host: Host) -> Self {
        let (bodies, depth, budget) = Default::default();
        Self { host, is_trusted: Function::has_exact_body, bodies, depth, budget, parameters_only: true }
    }

    /// Before optimisation all copies of an inline function are alike.
    pub fn for_report(host: Host) -> Self {
        let is_trusted = |callee: Function| {
            let is_plain = !callee.is_unsplit_coroutine() && !callee.has_attribute("naked");
            callee.has_body() && is_plain && !callee.as_value().linkage().replaceable
        };
        Self { is_trusted, parameters_only: false, ..Self::for_pass(host) }
    }

    /// Its parameters are the arguments of a call, or else the operands.
    pub fn of(&self, instruction: Value) -> Rc<Summary> {
        if self.depth.get() == 0 {
            self.budget.set(SUMMARY_INSTRUCTIONS);
        }
        let declared = declared(instruction);
        let callee = instruction.exact_callee().filter(|&callee| (self.is_trusted)(callee));
        let Some(body) = callee.and_then(|callee| self.of_body(callee)) else { return Rc::new(declared) };
        let narrow = |(index, declared): (usize, PointerUse)| {
            let found = body.parameter(index);
            // Attributes say nothing of an integer, which the callee may take for an address.
            if !instruction.operand(index as u32).ty().is_pointer() {
                return found;
            }
            // What a callee does with a pointer after losing track of it is not among the parameter's effects.
            if found.escapes && !declared.escapes {
                return declared;
            }
            PointerUse {
                escapes: declared.escapes && found.escapes,
                read: declared.read && found.read,
                written: declared.written.meet(&found.written),
            }
        };
        let parameters = declared.parameters.into_iter().enumerate().map(narrow).collect();
        Rc::new(Summary { parameters, ..Summary::clone(&body) })
    }

    fn of_body(&self, function: Function) -> Option<Rc<Summary>> {
        if let Some(known) = self.bodies.borrow().get(&function) {
            return known.clone();
        }
        let size = function.instructions().take(self.budget.get() + 1).count();
        self.budget.set(self.budget.get().checked_sub(size).filter(|_| self.depth.get() < SUMMARY_DEPTH)?);
        self.bodies.borrow_mut().insert(function, None);
        let mut lowered = Lowerer::new(self.host, function, &mut Tables::default(), Purpose::Summarise).run();
        let body = lowered.take_body(function);
        let of_callee = |callee| match callee {
            Callee::Instruction(label) => match lowered.labelled[label] {
                call if self.parameters_only && !call.operands().any(may_be_from_parameter) => Rc::new(declared(call)),
                call => self.of(call),
            },
            Callee::Routine(_) => unreachable!("lowering labels each call"),
        };
        self.depth.update(|depth| depth + 1);
        let summary = Some(Rc::new(Summary::new(&body, &of_callee)));
        self.depth.update(|depth| depth - 1);
        self.bodies.borrow_mut().insert(function, summary.clone());
        summary
    }
}

fn may_be_from_parameter(operand: Value) -> bool {
    let is_elsewhere = |object: Value| {
        object.is_constant()
            || matches!(object.opcode(), Some(Opcode::LLVMAlloca | Opcode::LLVMLoad | Opcode::LLVMCall))
    };
    operand.ty().is_pointer() && !is_elsewhere(operand.underlying_object())
}

/// Each thread has its own `errno`, so setting it is no effect. Taking its address is, since that may be to read it.
fn declared(instruction: Value) -> Summary {
    let is_plain = Reference::all(instruction).is_some();
    let is_quiet = is_plain || instruction.is_inert() || instruction.is_marker() || instruction.touches_only_errno();
    let count =
        if instruction.is_call() { instruction.arguments().count() as u32 } else { instruction.operand_count() };
    let of_operand = |index| match instruction.operand(index).ty().is_pointer() {
        true if is_plain => plain_use(instruction, index),
        true if instruction.intrinsic() == Some("stackrestore") => PointerUse::NONE,
        true if instruction.is_call() => {
            let effects = instruction.argument_effects(index);
            let written = if effects.written { Interval::TOP } else { Interval::BOTTOM };
            PointerUse { escapes: effects.captured, read: instruction.may_read(), written }
        }
        true => PointerUse::ANY,
        false => PointerUse::NONE,
    };
    Summary {
        parameters: (0..count).map(of_operand).collect(),
        foreign: (instruction.may_write() && !is_quiet) || instruction.locates_errno(),
        reads: instruction.may_read() && !is_quiet,
        ..Summary::default()
    }
}

/// Of a pointer in a load, a store, a `memcpy` or the like.
fn plain_use(instruction: Value, index: u32) -> PointerUse {
    let layout = instruction.block().function().module().layout();
    match (instruction.opcode(), index) {
        (Some(Opcode::LLVMCall), 0) => PointerUse::write(instruction.operand(2).as_bits().map(i128::from)),
        (Some(Opcode::LLVMStore), 0) => PointerUse { escapes: true, ..PointerUse::NONE },
        (Some(Opcode::LLVMStore), _) => {
            PointerUse::write(layout.store_size(instruction.operand(0).ty()).map(i128::from))
        }
        _ => PointerUse::READ,
    }
}
