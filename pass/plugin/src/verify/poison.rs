//! Computes at run time whether a value is poison, since no claim speaks of poison.
//!
//! Each value that is asked about gets a *shadow*: a bit, defined right after it, that is set if the value is poison
//! and is never poison itself. The rules are LangRef's, read from LLVM's instructions and not from the small IR.
//! Poison that passes through memory or a call is not followed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::llvm::IntPredicate::*;
use crate::llvm::Opcode::*;
use crate::llvm::{Builder, Function, GepStep, Value};

pub struct Shadows {
    function: Function,
    known: FxHashMap<Value, Value>,
}

impl Shadows {
    pub fn new(function: Function) -> Self {
        Self { function, known: FxHashMap::default() }
    }

    /// The shadow of a value.
    pub fn of(&mut self, root: Value) -> Value {
        // Operands get their shadows before their users. Those of phis wait until the stack is empty.
        let (mut roots, mut phis, mut entered) = (vec![root], Vec::new(), FxHashSet::default());
        while let Some(root) = roots.pop() {
            let mut stack = vec![root];
            while let Some(value) = stack.pop() {
                if self.known.contains_key(&value) {
                    continue;
                }
                if value.has_opcode(LLVMPHI) {
                    self.known.insert(value, Builder::before(value).phi(self.bit(false).ty()));
                    roots.extend(value.operands());
                    phis.push(value);
                } else if entered.insert(value) {
                    stack.push(value);
                    stack.extend(sources(value).into_iter().filter(|source| !entered.contains(source)));
                } else {
                    let shadow = self.define(value);
                    self.known.insert(value, shadow);
                }
            }
        }
        for phi in phis {
            phi.incoming().for_each(|(from, value)| self.known[&phi].add_incoming(from, self.known[&value]));
        }
        self.known[&root]
    }

    fn bit(&self, set: bool) -> Value {
        self.function.module().bit(set)
    }

    fn define(&self, value: Value) -> Value {
        let next = match value.is_instruction() {
            true => value.next(),
            false => self.function.entry().instructions().next().filter(|_| value.is_parameter()),
        };
        let Some(next) = next else { return self.bit(value.is_undefined()) };
        let b = Builder::before(next);
        // Only in unreachable code can a value depend on itself, and so lack a shadow here.
        let shadow = |source: Value| self.known.get(&source).copied().unwrap_or(self.bit(false));
        let mut causes: Vec<Value> = sources(value).into_iter().map(shadow).collect();
        if let (Some(LLVMSelect), &[condition, then, otherwise]) = (value.opcode(), &causes[..])
            && value.operand(0).ty().int_width().is_some()
        {
            causes = vec![condition, b.select(b.freeze(value.operand(0)), then, otherwise)];
        }
        causes.extend(self.breaches(&b, value).into_iter().map(|breach| b.freeze(breach)));
        causes.into_iter().reduce(|all, cause| b.binary(LLVMOr, all, cause)).unwrap_or(self.bit(false))
    }

    /// A bit for each promise of the value, set if it is broken.
    fn breaches(&self, b: &Builder, value: Value) -> Vec<Value> {
        let module = self.function.module();
        let exact = |value, signed| b.resize(value, module.int_type(128), signed);
        let zero = |like: Value| like.ty().constant(0);
        let operand = |index| b.freeze(value.operand(index));
        let (ty, flags, mut breaches) = (value.ty(), value.flags(), Vec::new());
        let readings = [(flags.signed, true), (flags.unsigned, false)].into_iter().filter(|r| r.0).map(|r| r.1);

        if ty.is_pointer() {
            if let Some((steps, width)) = value.gep_steps(module.layout()).zip(module.layout().address_width()) {
                // Of `inbounds` only the promise not to wrap can be seen, and claims rest on no more.
                for signed in readings {
                    let number = |bytes: u64| exact(module.int_type(64).constant(bytes as i64), false);
                    let sum = steps.iter().fold(exact(operand(0), false), |sum, step| match *step {
                        GepStep::Field(bytes) => b.binary(LLVMAdd, sum, number(bytes)),
                        GepStep::Index(index, bytes) => {
                            b.binary(LLVMAdd, sum, b.binary(LLVMMul, exact(b.freeze(index), signed), number(bytes)))
                        }
                    });
                    breaches.push(b.compare(
                        LLVMIntNE,
                        sum,
                        exact(b.resize(sum, module.int_type(width), false), false),
                    ));
                }
            }
            return breaches;
        }
        let Some(width) = ty.int_width().filter(|&width| width <= 64) else { return breaches };
        let opcode = value.opcode().filter(|_| value.is_instruction());
        if let Some(LLVMShl | LLVMLShr | LLVMAShr) = opcode {
            breaches.push(b.compare(LLVMIntUGE, operand(1), ty.constant(width.into())));
        }
        match opcode {
            Some(opcode @ (LLVMAdd | LLVMSub | LLVMMul | LLVMShl)) => breaches.extend(readings.map(|signed| {
                let (x, y) = (operand(0), operand(1));
                let wanted = b.binary(opcode, exact(x, signed), exact(y, signed && opcode != LLVMShl));
                b.compare(LLVMIntNE, wanted, exact(b.binary(opcode, x, y), signed))
            })),
            Some(opcode @ (LLVMLShr | LLVMAShr | LLVMUDiv | LLVMSDiv)) if flags.exact => {
                let inverse = if matches!(opcode, LLVMLShr | LLVMAShr) { LLVMShl } else { LLVMMul };
                let (x, y) = (operand(0), operand(1));
                breaches.push(b.compare(LLVMIntNE, x, b.binary(inverse, b.binary(opcode, x, y), y)));
            }
            Some(LLVMOr) if flags.disjoint => {
                breaches.push(b.compare(LLVMIntNE, b.binary(LLVMAnd, operand(0), operand(1)), ty.constant(0)));
            }
            Some(LLVMTrunc | LLVMZExt) => breaches.extend(readings.map(|signed| {
                let x = operand(0);
                b.compare(LLVMIntNE, exact(x, signed), exact(b.resize(x, ty, false), signed))
            })),
            Some(LLVMICmp) if flags.signed && value.operand(0).ty().int_width().is_some() => {
                let signs = b.binary(LLVMXor, operand(0), operand(1));
                breaches.push(b.compare(LLVMIntSLT, signs, zero(signs)));
            }
            _ => {}
        }
        if let Some(name @ ("abs" | "ctlz" | "cttz")) = value.intrinsic()
            && !value.operand(1).is_zero()
        {
            let excluded = if name == "abs" { 1 << (width - 1) } else { 0 };
            breaches.push(b.compare(LLVMIntEQ, operand(0), ty.constant(excluded)));
        }
        if let Some((first, last)) = value.promised_range() {
            let past_first = b.binary(LLVMSub, b.freeze(value), ty.constant(first as i64));
            breaches.push(b.compare(LLVMIntUGT, past_first, ty.constant(last.wrapping_sub(first) as i64)));
        }
        breaches
    }
}

/// The operands whose poison spreads to the value.
fn sources(value: Value) -> Vec<Value> {
    match value.opcode().filter(|_| value.is_instruction()) {
        Some(LLVMCall) if value.intrinsic().is_some() => value.arguments().collect(),
        None
        | Some(LLVMFreeze | LLVMLoad | LLVMCall | LLVMInvoke | LLVMCallBr | LLVMInsertValue | LLVMInsertElement) => {
            Vec::new()
        }
        _ => value.operands().collect(),
    }
}
