//! What each instruction does to memory and to pointers, as events for the memory model.

use octalias_analysis::ir::program::{Event, Label, Origin, Probe};

use super::Purpose;
use super::builder::{Lowerer, promise};
use crate::llvm::{self, Opcode};
use crate::tuning::PROBES_COMPARED;

impl Lowerer<'_> {
    /// For an instruction that has been given its value.
    pub fn events(&mut self, instruction: llvm::Value) {
        if instruction.is_simple_access() && self.plain_access(instruction).is_some() {
            return;
        }
        match instruction.opcode() {
            Some(Opcode::LLVMICmp) => {}
            Some(Opcode::LLVMRet) => {
                let is_wanted = |result: &llvm::Value| result.ty().is_pointer() || self.purpose == Purpose::Inline;
                let result = instruction.operands().next().filter(is_wanted).and_then(|result| self.operand(result));
                self.emit(Event::Return(result));
            }
            _ if instruction.is_call() => {
                let arguments: Vec<_> = instruction.arguments().collect();
                // The operands of bundles. The last operand is the callee.
                let others = instruction.operands().skip(arguments.len());
                others.filter(|other| !other.is_constant()).for_each(|other| self.leak(other));
                self.summarised(instruction, arguments);
                if instruction.call_effects().returns_twice {
                    self.emit(Event::Forget);
                }
            }
            _ if instruction.may_read() || instruction.may_write() => {
                self.summarised(instruction, instruction.operands().collect());
            }
            _ => instruction.operands().for_each(|operand| self.leak(operand)),
        }
        if instruction.has_opcode(Opcode::LLVMAlloca) || instruction.allocation().is_some_and(|it| it.fresh) {
            self.fresh_object(instruction);
        }
    }

    /// A load or a store of an integer or a pointer.
    fn plain_access(&mut self, access: llvm::Value) -> Option<()> {
        let address = self.operand(access.accessed()?.0)?;
        let event = if access.has_opcode(Opcode::LLVMLoad) {
            let result = self.out.value(access)?;
            let label = self.probe(access, self.width(result));
            Event::Load { address, result, probe: Some(Probe { label, is_ghost: false }), region: None }
        } else {
            let value = self.nth(access, 0).filter(|_| !access.operand(0).is_undefined())?;
            Event::Store { address, value, label: Some(self.out.labelled.push(access)), region: None }
        };
        self.emit(event);
        Some(())
    }

    fn probe(&mut self, load: llvm::Value, width: u8) -> Label {
        let (known, labelled) = (self.probes.entry(load.operand(0)).or_default(), &mut self.out.labelled);
        let is_alike = |other: llvm::Value| {
            other.ty() == load.ty() && other.has_location_of(load) && promise(other, width) == promise(load, width)
        };
        known.iter().rev().take(PROBES_COMPARED).copied().find(|&label| is_alike(labelled[label])).unwrap_or_else(
            || {
                known.push(labelled.push(load));
                known[known.len() - 1]
            },
        )
    }

    fn summarised(&mut self, instruction: llvm::Value, operands: Vec<llvm::Value>) {
        let arguments: Vec<_> = operands.into_iter().map(|operand| self.pointer(operand)).collect();
        if !instruction.is_inert() || instruction.locates_errno() || arguments.iter().any(Option::is_some) {
            let label = self.out.labelled.push(instruction);
            self.emit(Event::Instruction { label, arguments });
        }
    }

    fn fresh_object(&mut self, instruction: llvm::Value) {
        let Some(pointer) = self.out.value(instruction) else { return };
        // Only which object it is matters here, not how large.
        let size = self.constant(self.width(pointer), 0);
        self.out.origins.insert(pointer, Origin::Object { size, element: None, fresh: true });
    }

    fn pointer(&mut self, operand: llvm::Value) -> Option<octalias_analysis::ir::Value> {
        operand.ty().is_pointer().then(|| self.operand(operand))?
    }

    fn leak(&mut self, operand: llvm::Value) {
        if let Some(pointer) = self.pointer(operand) {
            self.emit(Event::Leak(pointer));
        }
    }

    fn emit(&mut self, event: Event) {
        self.out.events[self.block].push(event);
    }
}
