//! Turns claims about the small IR into checks.

use octalias_analysis::ir::cfg::{self, Cfg};
use octalias_analysis::ir::{Access, Block, Signedness};
use octalias_analysis::{Claim, Constraint, Fact, RelationKind, Term, When};
use rustc_hash::FxHashMap;

use super::probes::{Member, Probes, Scope, Shown, place, start};
use crate::llvm::IntPredicate::*;
use crate::llvm::Opcode::*;
use crate::llvm::{self, Builder, Dominators, Reference, Remark, Value};
use crate::lower::Lowered;
use crate::transform::{Context, Facts};

/// Returns whether the function changed.
pub fn instrument(cx: &Context, facts: &Facts, claims: Vec<Claim>) -> bool {
    let Some(probes) = Probes::new(cx.host, cx.function) else { return false };
    let (mut checker, mut checked) = (Checker::new(cx, facts.lowered, facts.analysis.cfg(), probes), 0);
    for claim in &claims {
        match checker.claim(claim) {
            Some(()) => checked += 1,
            None => cx.host.remark(Remark::Missed, "NotChecked", cx.function.entry().terminator(), || {
                "cannot check a claim about a value that the program does not compute".into()
            }),
        }
    }
    if checked > 0 {
        let at = cx.function.entry().terminator();
        cx.host.remark(Remark::Passed, "Checked", at, || format!("checks claims at run time: {checked}"));
    }
    // Shadows and counters may be left by a claim that could not be checked.
    checker.probes.finish() || !claims.is_empty()
}

struct Checker<'a> {
    lowered: &'a Lowered,
    cfg: &'a Cfg,
    probes: Probes,
    dominators: Dominators,
    /// The last instruction of each small block.
    ends: FxHashMap<Block, Value>,
    /// The position of each instruction before any check was added.
    positions: FxHashMap<Value, usize>,
}

/// A constraint, evaluated.
struct Evaluated {
    holds: Value,
    has_poison: Value,
    shown: Vec<Shown>,
}

impl<'a> Checker<'a> {
    fn new(cx: &Context, lowered: &'a Lowered, cfg: &'a Cfg, probes: Probes) -> Self {
        let mut ends: FxHashMap<_, _> = cfg.order().iter().map(|&b| (b, lowered.first_instruction(b))).collect();
        let starts: FxHashMap<_, _> = cfg.order().iter().map(|&b| (lowered.first_instruction(b), b)).collect();
        for block in cx.function.blocks() {
            let mut current = None;
            for instruction in block.instructions() {
                current = starts.get(&instruction).or(current);
                ends.extend(current.map(|&piece| (piece, instruction)));
            }
        }
        let positions = cx.function.instructions().zip(0..).collect();
        Self { lowered, cfg, probes, dominators: cx.host.dominators(cx.function), ends, positions }
    }

    /// Checks a claim in the executions where all of `given` hold, if it can be put in LLVM's terms.
    fn claim(&mut self, Claim { given, fact }: &Claim) -> Option<()> {
        let (before, holds, excused, text, shown) = match *fact {
            Fact::Disjoint { a, b, when } => return self.disjoint(a, b, when, given),
            Fact::Holds { at, ref constraint } => {
                let before = self.end(at)?;
                let Evaluated { holds, has_poison, shown } = self.evaluate(constraint, before)?;
                (before, holds, has_poison, constraint.display(&mut |term| self.name(term)), shown)
            }
            Fact::Bit { bit, at, is } => {
                let before = self.end(at)?;
                let value = self.lowered.llvm_value(bit).filter(|&value| self.is_available(value, before))?;
                let holds = Builder::before(before).compare(LLVMIntEQ, value, self.probes.bit(is));
                (
                    before,
                    holds,
                    self.probes.shadows.of(value),
                    format!("the condition is always {is}"),
                    self.operands(value),
                )
            }
            Fact::NeverTaken { from, to } => {
                let (branch, target) = (self.lowered.llvm_block(from).terminator(), self.lowered.llvm_block(to));
                let (b, condition) = (Builder::before(branch), branch.condition()?);
                let avoids = |block| self.probes.bit(block != target);
                let mut successors = branch.block().successors();
                let first = avoids(successors.next()?);
                let holds = match branch.has_opcode(LLVMSwitch) {
                    true => branch.cases().fold(first, |otherwise, (case, block)| {
                        b.select(b.compare(LLVMIntEQ, condition, case), avoids(block), otherwise)
                    }),
                    false => b.select(condition, first, avoids(successors.next()?)),
                };
                let text = format!("the branch to {} is never taken", place(start(target)));
                (branch, holds, self.probes.bit(false), text, self.operands(condition))
            }
        };
        let (b, applies) = (Builder::before(before), self.all(given, before)?);
        let holds = b.select(applies, b.binary(LLVMOr, b.freeze(holds), excused), self.probes.bit(true));
        self.probes.check(before, holds, &text, &shown);
        Some(())
    }

    fn disjoint(&mut self, a: Access, b: Access, when: When, given: &[Constraint]) -> Option<()> {
        let [first, second] = [a, b].map(|access| self.lowered.instruction(access));
        let (scope, extent) = match when {
            When::Carried(of) => (Scope::Carried(self.llvm_loop(of)?), "in different iterations"),
            When::Run(of) => (Scope::Run(self.llvm_loop(of)?), "in one run of the loop"),
            When::Iteration(of) => (Scope::Since(vec![start(self.llvm_loop(of)?.header())]), "in one iteration"),
            When::Call(block) => (Scope::Since(vec![self.beginning(block)]), "in one call"),
            When::Together => {
                let mut around = std::iter::successors(self.probes.loops.innermost(first.block()), |of| of.parent());
                let common = around.find(|of| of.contains(second.block())).map(|of| start(of.header()));
                let points = common.into_iter().chain([self.beginning(self.lowered.ir.accesses[a].block)]);
                (Scope::Since(points.collect()), "when one follows the other")
            }
        };
        let mut members = Vec::new();
        for (access, instruction) in [(a, first), (b, second)].into_iter().take(if a == b { 1 } else { 2 }) {
            let reference = Reference::new(instruction, self.lowered.ir.accesses[access].writes);
            let only_if = if given.is_empty() { None } else { Some(self.all(given, instruction)?) };
            members.push(Member { reference, sides: [access == a, access == b], only_if });
        }
        let text = format!("the accesses at {} and {} do not overlap {extent}", place(first), place(second));
        self.probes.keep_apart(&members, scope, &text);
        Some(())
    }

    /// A point ahead of all that a small block does.
    fn beginning(&self, block: Block) -> Value {
        let first = self.lowered.first_instruction(block);
        if first.has_opcode(LLVMPHI) || first.has_opcode(LLVMLandingPad) { start(first.block()) } else { first }
    }

    /// A point at which all the values of a small block are known. Nothing may come between a tail call and its return.
    fn end(&self, block: Block) -> Option<Value> {
        let last = *self.ends.get(&block)?;
        let is_tail_call = |i: &Value| i.is_call() && i.next() == Some(last) && self.positions.contains_key(i);
        let tail_call = last.has_opcode(LLVMRet).then(|| last.block().instructions().find(is_tail_call));
        Some(tail_call.flatten().unwrap_or(if last.has_opcode(LLVMPHI) { start(last.block()) } else { last }))
    }

    fn llvm_loop(&self, of: cfg::Loop) -> Option<llvm::Loop> {
        self.probes.loops.headed_by(self.lowered.llvm_block(self.cfg.header(of))).filter(|_| self.cfg.is_natural(of))
    }

    fn is_available(&self, value: Value, before: Value) -> bool {
        match value.is_instruction() {
            true if value.block() == before.block() => {
                value.has_opcode(LLVMPHI) || self.positions.get(&value) < self.positions.get(&before)
            }
            // The result of an `invoke` exists only on one of its edges.
            true => match value.next() {
                Some(_) => self.dominators.dominates(value.block(), before.block()),
                None => value.block().successors().next().is_some_and(|normal| {
                    normal.predecessors().count() == 1 && self.dominators.dominates(normal, before.block())
                }),
            },
            false => true,
        }
    }

    fn name(&self, term: Term) -> String {
        self.lowered.name(term, self.cfg)
    }

    /// What a comparison compares, or else the value itself.
    fn operands(&self, condition: Value) -> Vec<Shown> {
        let signed = !matches!(condition.predicate(), Some(LLVMIntULT | LLVMIntULE | LLVMIntUGT | LLVMIntUGE));
        let values = if condition.predicate().is_some() { condition.operands().collect() } else { vec![condition] };
        let show = |value: Value| {
            let name = self.name(Term::Value(self.lowered.value(value)?, Signedness::Signed));
            Some(Shown { name, value, signed: signed && value.ty().int_width() != Some(1) })
        };
        values.into_iter().filter(|value| !value.is_constant()).filter_map(show).collect()
    }

    /// A bit that is set if all the constraints hold, of values that are not poison.
    fn all(&mut self, constraints: &[Constraint], before: Value) -> Option<Value> {
        let b = Builder::before(before);
        constraints.iter().try_fold(self.probes.bit(true), |all, constraint| {
            let Evaluated { holds, has_poison, .. } = self.evaluate(constraint, before)?;
            Some(b.select(has_poison, self.probes.bit(false), b.binary(LLVMAnd, all, holds)))
        })
    }

    fn evaluate(&mut self, Constraint { sum, kind }: &Constraint, before: Value) -> Option<Evaluated> {
        let mut shown = Vec::new();
        for &(term, _) in sum.terms() {
            let (value, signed) = match term {
                Term::Iteration(of) => {
                    let of = self.llvm_loop(of).filter(|of| self.dominators.dominates(of.header(), before.block()))?;
                    (self.probes.iteration(of), false)
                }
                Term::Value(value, signedness) => {
                    let value = self.lowered.llvm_value(value).filter(|&value| self.is_available(value, before))?;
                    (value, signedness == Signedness::Signed)
                }
            };
            shown.push(Shown { name: self.name(term), value, signed });
        }

        let modulus = if let RelationKind::MultipleOf(modulus) = *kind { modulus } else { 0 };
        let is_small = |number: i128, bits: u32| number.unsigned_abs() >> bits == 0;
        let fits_128 =
            is_small(sum.constant, 120) && is_small(sum.terms().iter().map(|term| i128::from(term.1).abs()).sum(), 56);
        let module = self.probes.module();
        let (b, exact) = (Builder::before(before), module.int_type(if fits_128 { 128 } else { 192 }));
        let number = |number: i128| {
            let high = b.binary(LLVMShl, exact.constant((number >> 64) as i64), exact.constant(64));
            b.binary(LLVMOr, high, b.resize(module.int_type(64).constant(number as i64), exact, false))
        };
        let (mut total, mut has_poison) = (number(sum.constant), self.probes.bit(false));
        for (&Shown { value, signed, .. }, &(_, coefficient)) in shown.iter().zip(sum.terms()) {
            has_poison = b.binary(LLVMOr, has_poison, self.probes.shadows.of(value));
            let width = value.ty().int_width().or(module.layout().address_width())?;
            let bits = b.freeze(b.resize(value, module.int_type(width), false));
            let term = b.binary(LLVMMul, b.resize(bits, exact, signed), exact.constant(coefficient));
            total = b.binary(LLVMAdd, total, term);
        }
        let (predicate, total) = match kind {
            RelationKind::NonNegative => (LLVMIntSGE, total),
            RelationKind::NonZero => (LLVMIntNE, total),
            RelationKind::MultipleOf(_) if modulus != 0 => (LLVMIntEQ, b.binary(LLVMSRem, total, number(modulus))),
            _ => (LLVMIntEQ, total),
        };
        Some(Evaluated { holds: b.compare(predicate, total, exact.constant(0)), has_poison, shown })
    }
}
