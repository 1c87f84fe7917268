//! The [`Sections`] of callees, each found once and after those of its own callees, and their place in a caller.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use octalias_analysis::Config;
use octalias_analysis::interproc::{Placed, Sections};
use octalias_analysis::ir::cfg::Cfg;
use octalias_analysis::ir::{self, Access, Op, Word};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Lowered, Purpose, Tables, affinity::has_large_frame, is_thread_neutral, lower};
use crate::llvm::{Function, Host, Opcode, Reference, Value};
use crate::tuning::SECTION_INSTRUCTIONS;

/// A function whose every effect is an access through a parameter or to a global, or else to `errno`.
pub struct Callee {
    sections: Sections,
    /// Its parameters, and then the globals that it accesses.
    inputs: Vec<Value>,
    /// Which of those it reads and writes through.
    uses: Vec<(usize, bool)>,
    /// It is sure to return, leaves `errno` alone, and does the same on any thread.
    pub runs_anywhere: bool,
    /// Its instructions, with those of its callees.
    pub size: u64,
}

pub struct Callees<'a> {
    pub host: Host,
    pub tables: &'a mut Tables,
    pub config: Config,
    /// Whether the body of a function can be taken for the one that runs.
    pub is_trusted: fn(Function) -> bool,
}

impl Callee {
    /// What a call of it accesses.
    pub fn references(&self, call: Value) -> impl Iterator<Item = Reference> {
        self.uses.iter().map(move |&(input, writes)| Reference::through(call, self.argument(call, input), writes))
    }

    fn argument(&self, call: Value, input: usize) -> Value {
        if self.inputs[input].is_parameter() { call.operand(input as u32) } else { self.inputs[input] }
    }
}

/// Whether an instruction needs no section.
fn is_quiet(instruction: Value) -> bool {
    let is_jump = matches!(instruction.opcode(), Some(Opcode::LLVMRet | Opcode::LLVMUnreachable));
    is_jump || instruction.is_inert() || instruction.is_marker() || instruction.touches_only_errno()
}

impl Callees<'_> {
    /// That of a call that touches memory.
    pub fn of_call(&mut self, call: Value) -> Option<Rc<Callee>> {
        self.of(call.exact_callee().filter(|_| !is_quiet(call))?)
    }

    pub fn of(&mut self, function: Function) -> Option<Rc<Callee>> {
        // A function has no entry until it is met, and then an empty one until its callees are done. So recursion fails.
        let mut stack = vec![(function, false)];
        while let Some((function, is_ready)) = stack.pop() {
            if is_ready {
                let callee = self.summarise(function).map(Rc::new);
                self.tables.callees.insert(function, callee);
            } else if let Entry::Vacant(entry) = self.tables.callees.entry(function) {
                entry.insert(None);
                if let Some(callees) = self.callees(function) {
                    stack.push((function, true));
                    stack.extend(callees.into_iter().map(|callee| (callee, false)));
                }
            }
        }
        self.tables.callees[&function].clone()
    }

    /// The functions that it calls to touch memory, unless it does so in another way than by plain accesses too.
    fn callees(&self, function: Function) -> Option<Vec<Function>> {
        let is_plain = (self.is_trusted)(function) && function.parameters().all(|it| it.variable_type().is_none());
        if !is_plain || function.instructions().nth(SECTION_INSTRUCTIONS).is_some() {
            return None;
        }
        let others = function.instructions().filter(|&it| Reference::all(it).is_none() && !is_quiet(it));
        others.map(|it| it.exact_callee().filter(|callee| callee.has_body())).collect()
    }

    fn summarise(&mut self, function: Function) -> Option<Callee> {
        let (host, mut references, mut calls) = (self.host, Vec::<Reference>::new(), Vec::<(Value, _)>::new());
        let (mut size, mut runs_anywhere) = (0_u64, host.loops_end(function) && !has_large_frame(function));
        for instruction in function.instructions() {
            size = size.saturating_add(1);
            if let Some(all) = Reference::all(instruction) {
                references.extend(all);
            } else if !is_quiet(instruction) {
                let callee = self.tables.callees.get(&instruction.exact_callee()?)?.clone()?;
                references.extend(callee.references(instruction));
                (size, runs_anywhere) = (callee.size.saturating_add(size), runs_anywhere && callee.runs_anywhere);
                runs_anywhere &= !instruction.operands().any(Value::is_thread_dependent);
                calls.push((instruction, callee));
                continue;
            }
            let is_sure = !instruction.is_call() || instruction.always_continues();
            runs_anywhere &= is_sure && is_thread_neutral(host, instruction, true);
        }

        let mut lowered = lower(host, function, self.tables, Purpose::Optimise, self.config);
        let cfg = Cfg::new(&lowered.ir);
        runs_anywhere &= lowered.ir.blocks.keys().filter_map(|block| cfg.headed_by(block)).all(|l| cfg.is_natural(l));
        let is_reachable = |instruction| cfg.is_reachable(lowered.block_of(instruction));
        references.retain(|reference| is_reachable(reference.instruction));
        calls.retain(|call| is_reachable(call.0));
        calls.iter().for_each(|(call, callee)| lowered.place_sections(*call, callee));
        let (mut inputs, mut accesses): (Vec<Value>, _) = (function.parameters().collect(), Vec::new());
        for reference in references {
            let object = Some(reference.origin()).filter(|origin| origin.is_sole)?.object;
            if object.has_opcode(Opcode::LLVMAlloca) || (object.is_global_variable() && object.linkage().constant) {
                continue;
            }
            if object.is_global_variable() && !inputs.contains(&object) {
                inputs.push(object);
            }
            let input = inputs.iter().position(|&input| input == object)?;
            accesses.extend(lowered.accesses_behind(reference)?.into_iter().map(|access| (access, input)));
        }
        let parameters: Vec<_> = inputs.iter().map(|&input| lowered.value(input)).collect();
        let sections = Sections::new(&lowered.ir, &parameters, &accesses, self.config)?;
        let mut seen = FxHashSet::default();
        let uses = accesses.iter().map(|&(access, input)| (input, lowered.ir.accesses[access].writes));
        Some(Callee { sections, uses: uses.filter(|it| seen.insert(*it)).collect(), inputs, runs_anywhere, size })
    }
}

impl Lowered {
    /// Adds the sections of a reachable call as accesses of it. Only questions about two iterations of a loop around the call
    /// may be asked of those, since one run of the call makes many.
    pub fn place_sections(&mut self, call: Value, callee: &Callee) {
        let actuals: Vec<Value> = (0..callee.inputs.len()).map(|input| callee.argument(call, input)).collect();
        let arguments: Vec<_> = actuals.iter().map(|&actual| self.value_of_argument(actual, call)).collect();
        let (block, known) = (self.block_of(call), self.ir.blocks.len());
        let Placed { after, accesses } = callee.sections.place(&mut self.ir, block, &arguments);
        for added in self.ir.blocks.keys().skip(known) {
            self.starts[added] = Some(call);
            self.side_paths.entry(call.block()).or_default().extend(Some(added).filter(|&it| it != after));
        }
        let pieces = self.pieces.get_mut(&call.block()).expect("each block has pieces");
        if pieces.1 == block {
            pieces.1 = after;
        }
        for (access, input) in accesses {
            assert_eq!(self.instructions.push(call), access);
            self.sections.entry((call, actuals[input], self.ir.accesses[access].writes)).or_default().push(access);
        }
    }

    /// A global that only the callee names gets a value here.
    fn value_of_argument(&mut self, actual: Value, call: Value) -> Option<ir::Value> {
        if actual.is_global_variable() && self.value(actual).is_none() {
            let width = call.block().function().module().layout().address_width()?.try_into().ok()?;
            let value = self.ir.define(ir::Function::ENTRY, width, Op::Opaque(Word::top(width)));
            self.values.insert(actual, value);
            self.sources[value] = Some(actual);
        }
        self.value(actual)
    }

    /// The accesses that a reference stands for, if it is modelled.
    pub fn accesses_behind(&self, reference: Reference) -> Option<SmallVec<[Access; 2]>> {
        match reference.pointer() {
            Some(pointer) => {
                self.sections.get(&(reference.instruction, pointer, reference.writes)).map(|all| all[..].into())
            }
            None => Some(smallvec![self.access(reference)?]),
        }
    }

    /// The reference that an access is of.
    pub fn reference(&self, access: Access) -> Reference {
        let (instruction, writes) = (self.instruction(access), self.ir.accesses[access].writes);
        match self.sections.iter().find(|section| section.1.contains(&access)) {
            Some((&(_, pointer, _), _)) => Reference::through(instruction, pointer, writes),
            None => Reference::new(instruction, writes),
        }
    }

    /// The blocks of the sections of the calls in a block.
    pub fn side_paths(&self, block: crate::llvm::Block) -> &[ir::Block] {
        self.side_paths.get(&block).map_or(&[], |blocks| blocks)
    }
}
