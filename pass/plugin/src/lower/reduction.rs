//! Reductions: scalars that each iteration only adds to, or the like, and that nothing in the loop looks at otherwise.

use rustc_hash::FxHashSet;

use octalias_domains::float::Comparison;

use crate::llvm::{Block, Builder, IntPredicate, Loop, Opcode, Value};
use crate::tuning::COMPARED_EXPRESSION_DEPTH;

#[derive(Clone)]
pub struct Reduction {
    /// As OpenMP spells it.
    pub operator: &'static str,
    /// The comparisons by which unoptimised code keeps an extreme.
    pub tests: Vec<Value>,
    /// The other instructions that apply the operator.
    steps: Vec<Value>,
    chain: FxHashSet<Value>,
}

/// Everything in the loop that holds a partial result of a header's phi, and each comparison of one.
fn chain(of: Loop, phi: Value) -> (FxHashSet<Value>, Vec<(Value, Value)>) {
    let (mut chain, mut open) = (FxHashSet::from_iter([phi]), vec![phi]);
    let mut tests = Vec::new();
    while let Some(partial) = open.pop() {
        for user in partial.users() {
            if !of.contains(user.block()) {
                continue;
            } else if matches!(user.opcode(), Some(Opcode::LLVMICmp | Opcode::LLVMFCmp)) {
                tests.push((user, partial));
            } else if chain.insert(user) {
                open.push(user);
            }
        }
    }
    (chain, tests)
}

impl Reduction {
    /// The one of a phi of the loop's header, if it has one.
    pub fn new(of: Loop, phi: Value) -> Option<Self> {
        let (chain, tests) = chain(of, phi);
        let extremes: Vec<_> =
            tests.iter().map(|&(test, partial)| extreme(test, partial, &chain)).collect::<Option<_>>()?;
        let mut operators: Vec<_> = extremes.iter().map(|extreme| extreme.1).collect();
        let mut steps = Vec::new();
        let partials = of.blocks().into_iter().flat_map(Block::instructions).filter(|it| chain.contains(it));
        for step in partials.filter(|&step| extremes.iter().all(|extreme| extreme.0 != step)) {
            if step.has_opcode(Opcode::LLVMPHI) {
                let passes_on =
                    |(from, value): (Block, Value)| chain.contains(&value) || (step == phi && !of.contains(from));
                // Another phi of the header would hand a partial result to a second variable.
                if !step.incoming().all(passes_on) || (step != phi && step.block() == of.header()) {
                    return None;
                }
            } else if step.has_opcode(Opcode::LLVMSelect) {
                step.operands().map(|it| chain.contains(&it)).eq([false, true, true]).then_some(())?;
            } else {
                operators.push(accumulates(step, &chain)?);
                steps.push(step);
            }
        }
        let operator = *operators.first()?;
        let is_one_kind = operators.iter().all(|&other| other == operator)
            && (!matches!(operator, "min" | "max") || steps.iter().all(|it| it.intrinsic() == steps[0].intrinsic()));
        is_one_kind.then(|| Self { operator, tests: tests.into_iter().map(|test| test.0).collect(), steps, chain })
    }

    /// Whether the code behind the loop sees only the whole result.
    pub fn is_hidden(&self, of: Loop, phi: Value) -> bool {
        let is_whole = |partial: Value| of.latch().is_some_and(|latch| phi.incoming_from(latch) == partial);
        self.chain.iter().all(|&partial| is_whole(partial) || partial.users().all(|user| of.contains(user.block())))
    }

    /// Whether any order gives the same bits, or the flags allow others.
    pub fn may_reorder(&self) -> bool {
        let is_free = |step: &Value| {
            step.ty().int_width().is_some() || (step.ty().float_format().is_some() && step.may_reassociate())
        };
        self.tests.is_empty() && self.steps.iter().all(is_free)
    }

    /// What a part starts with, if the whole starts with `start` and takes in the parts.
    pub fn seed(&self, start: Value) -> Value {
        match self.operator {
            "+" | "^" => start.ty().empty_sum(),
            "*" => start.ty().empty_product(),
            _ => start,
        }
    }

    /// A part may overflow where the whole does not.
    pub fn drop_promises(&self) {
        self.chain.iter().filter(|it| it.ty().int_width().is_some()).for_each(|it| it.drop_promises());
    }

    /// Joins two parts of a reduction that [may be reordered](Self::may_reorder).
    pub fn combine(&self, builder: &Builder, a: Value, b: Value) -> Value {
        let opcode = match (self.operator, a.ty().int_width()) {
            ("min" | "max", _) => return builder.call(self.steps[0].callee().expect("an intrinsic"), &[a, b]),
            ("+", Some(_)) => Opcode::LLVMAdd,
            ("+", None) => Opcode::LLVMFAdd,
            _ => self.steps[0].opcode().expect("an instruction"),
        };
        builder.binary(opcode, a, b)
    }
}

/// The operator by which an instruction combines one partial result with something else.
fn accumulates(step: Value, chain: &FxHashSet<Value>) -> Option<&'static str> {
    let positions = step.operands().enumerate().filter(|operand| chain.contains(&operand.1)).map(|operand| operand.0);
    let [position] = positions.collect::<Vec<_>>()[..] else { return None };
    Some(match (step.opcode()?, step.intrinsic(), position) {
        (Opcode::LLVMAdd | Opcode::LLVMFAdd, ..) | (Opcode::LLVMSub | Opcode::LLVMFSub, _, 0) => "+",
        (_, Some("fmuladd" | "fma"), 2) => "+",
        (Opcode::LLVMMul | Opcode::LLVMFMul, ..) => "*",
        (Opcode::LLVMAnd, ..) => "&",
        (Opcode::LLVMOr, ..) => "|",
        (Opcode::LLVMXor, ..) => "^",
        (_, Some("minnum" | "smin" | "umin"), _) => "min",
        (_, Some("maxnum" | "smax" | "umax"), _) => "max",
        _ => return None,
    })
}

/// For a test as in `if (x < least) least = x`: the phi that takes the outcome, and which extreme it keeps.
fn extreme(test: Value, partial: Value, chain: &FxHashSet<Value>) -> Option<(Value, &'static str)> {
    let partial_is_left = test.operand(0) == partial;
    let candidate = test.operand(partial_is_left.into());
    let [branch] = test.users().collect::<Vec<_>>()[..] else { return None };
    branch.condition().filter(|_| !chain.contains(&candidate))?;
    let [then, otherwise] = branch.block().successors().collect::<Vec<_>>()[..] else { return None };

    // Each arm is empty, or one block that only computes; all that it decides is one phi.
    let arm = |block: Block| match block.predecessors().count() {
        1 => {
            let is_pure = block.instructions().all(|instruction| !instruction.may_write());
            let [merge] = block.successors().collect::<Vec<_>>()[..] else { return None };
            is_pure.then_some((block, merge))
        }
        _ => Some((branch.block(), block)),
    };
    let ((from_then, merge), (from_otherwise, other_merge)) = (arm(then)?, arm(otherwise)?);
    let [outcome] = merge.phis().collect::<Vec<_>>()[..] else { return None };
    if merge != other_merge || merge.predecessors().count() != 2 {
        return None;
    }
    let takes = |from, wanted| is_same(outcome.incoming_from(from), wanted, branch, COMPARED_EXPRESSION_DEPTH);
    let replaces_if_set = takes(from_then, candidate) && takes(from_otherwise, partial);
    let keeps_if_set = takes(from_then, partial) && takes(from_otherwise, candidate);
    if replaces_if_set == keeps_if_set {
        return None;
    }
    let is_less = match test.predicate() {
        Some(
            IntPredicate::LLVMIntSLT | IntPredicate::LLVMIntSLE | IntPredicate::LLVMIntULT | IntPredicate::LLVMIntULE,
        ) => true,
        Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE) => return None,
        Some(_) => false,
        // A NaN must never get in, or the order of the iterations would matter.
        None => is_ordered_less(test.float_predicate()?).filter(|_| replaces_if_set)?,
    };
    let candidate_is_less = (is_less != partial_is_left) == replaces_if_set;
    Some((outcome, if candidate_is_less { "min" } else { "max" }))
}

/// Whether `again`, in an arm of the branch that stores nothing, computes what `first` did.
fn is_same(again: Value, first: Value, branch: Value, depth: u32) -> bool {
    let is_fresh = || {
        let mut later = std::iter::successors(first.next(), |instruction| instruction.next());
        first.block() == branch.block() && !later.any(Value::may_write)
    };
    let repeats = || {
        let is_pure = !first.is_call()
            && !first.has_opcode(Opcode::LLVMPHI)
            && (!first.may_read() || first.is_simple_access() && is_fresh());
        is_pure
            && again.is_same_operation(first)
            && again.operands().zip(first.operands()).all(|(a, b)| is_same(a, b, branch, depth - 1))
    };
    again == first || (depth > 0 && again.is_instruction() && first.is_instruction() && repeats())
}

/// For a comparison that is false for a NaN: true if it is `<` or `<=`, false if it is `>` or `>=`.
fn is_ordered_less(comparison: Comparison) -> Option<bool> {
    let is = |strict: Comparison| comparison == strict || comparison == strict | Comparison::EQUAL;
    (is(Comparison::LESS) || is(Comparison::GREATER)).then(|| is(Comparison::LESS))
}
