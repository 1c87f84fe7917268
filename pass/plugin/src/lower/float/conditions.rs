//! The comparisons of floats that are known to hold at a place, and what they say of a value.
//!
//! `nnan` and `ninf` are ignored: where they are broken the result is poison, of which the plain result is one case.

use std::iter::successors;

use octalias_domains::Lattice;
use octalias_domains::float::{Comparison, FloatInterval};

use crate::llvm::{Block, Dominators, Opcode, Value};
use crate::tuning::{FLOAT_CONDITION_PARTS, FLOAT_DOMINATORS, FLOAT_WRAPPERS};

/// The bits of both kinds of NaN in the mask of `llvm.is.fpclass`.
const NAN_CLASSES: u64 = 0b11;

/// `subject comparison other` holds.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub subject: Value,
    pub comparison: Comparison,
    pub other: Value,
}

impl Test {
    /// The subject, its operand and so on, as long as each is an exact function of the next.
    fn chain(self) -> impl Iterator<Item = Value> {
        let unwrap = |value: &Value| {
            let wraps = matches!(value.opcode(), Some(Opcode::LLVMFPExt | Opcode::LLVMFNeg));
            (wraps || value.intrinsic() == Some("fabs")).then(|| value.operand(0))
        };
        successors(Some(self.subject), unwrap).take(FLOAT_WRAPPERS + 1)
    }

    pub fn concerns(self, value: Value) -> bool {
        self.chain().any(|link| link == value)
    }

    /// What is left of `range`, the values of `value`, when the other operand is in `other`.
    pub fn refine(self, value: Value, range: FloatInterval, other: FloatInterval) -> Option<FloatInterval> {
        let subject = if self.subject == value { range } else { FloatInterval::top(other.format()) };
        let mut allowed = if self.subject == self.other {
            subject.assume_of_itself(self.comparison)
        } else {
            subject.assume(self.comparison, other)
        };
        for link in self.chain().take_while(|&link| link != value) {
            allowed = match link.opcode()? {
                Opcode::LLVMFPExt => allowed.restrict(link.operand(0).ty().float_format()?),
                Opcode::LLVMFNeg => -allowed,
                _ => {
                    let magnitudes = allowed.meet(&FloatInterval::top(allowed.format()).abs());
                    magnitudes.join(&-magnitudes)
                }
            };
        }
        Some(range.meet(&allowed))
    }
}

/// The tests that hold whenever `block` runs.
pub(super) fn in_block(dominators: Dominators, block: Block) -> Vec<Test> {
    let mut tests = Vec::new();
    for block in successors(Some(block), |&block| dominators.parent(block)).take(FLOAT_DOMINATORS) {
        let mut predecessors = block.predecessors();
        if let (Some(from), None) = (predecessors.next(), predecessors.next()) {
            add_edge(&mut tests, from, block);
        }
    }
    tests
}

/// Adds the tests that hold when control goes from one block to the other.
pub(super) fn add_edge(tests: &mut Vec<Test>, from: Block, to: Block) {
    let Some(condition) = from.terminator().condition().filter(|_| from.terminator().has_opcode(Opcode::LLVMBr)) else {
        return;
    };
    let mut taken = from.successors().map(|successor| successor == to);
    if let (Some(then), Some(otherwise)) = (taken.next(), taken.next())
        && then != otherwise
    {
        add_condition(tests, condition, then);
    }
}

/// Adds the tests that hold when the bit `condition` is `truth`.
pub(super) fn add_condition(tests: &mut Vec<Test>, condition: Value, truth: bool) {
    let mut parts = vec![(condition, truth)];
    for _ in 0..FLOAT_CONDITION_PARTS {
        let Some((bit, truth)) = parts.pop() else { return };
        let is = |index, truth: bool| bit.operand(index).as_bits() == Some(truth.into());
        if let Some(predicate) = bit.float_predicate() {
            let (left, right) = (bit.operand(0), bit.operand(1));
            let comparison = if truth { predicate } else { !predicate };
            tests.push(Test { subject: left, comparison, other: right });
            tests.push(Test { subject: right, comparison: comparison.swapped(), other: left });
        } else if bit.intrinsic() == Some("is.fpclass") {
            let excluded = if truth { 0 } else { NAN_CLASSES };
            if bit.operand(1).as_bits().is_some_and(|mask| mask & NAN_CLASSES == excluded) {
                tests.push(Test { subject: bit.operand(0), comparison: Comparison::EQUAL, other: bit.operand(0) });
            }
        } else {
            match (bit.opcode(), truth) {
                (Some(Opcode::LLVMAnd), true) | (Some(Opcode::LLVMOr), false) => {
                    parts.extend(bit.operands().map(|operand| (operand, truth)));
                }
                (Some(Opcode::LLVMXor), _) if is(1, true) => parts.push((bit.operand(0), !truth)),
                // An arm that is the opposite constant was not chosen.
                (Some(Opcode::LLVMSelect), _) if is(2, !truth) => {
                    parts.extend([(bit.operand(0), true), (bit.operand(1), truth)]);
                }
                (Some(Opcode::LLVMSelect), _) if is(1, !truth) => {
                    parts.extend([(bit.operand(0), false), (bit.operand(2), truth)]);
                }
                _ => {}
            }
        }
    }
}
