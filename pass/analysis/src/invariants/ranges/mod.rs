//! The non-relational layer: an interval in each signedness and an interval congruence for each value.

mod sweep;
mod tables;
pub(crate) mod transfer;

use octalias_domains::Lattice;

pub(crate) use self::sweep::Sweep;
use self::transfer::{evaluate, permitted, refine};
use super::Invariants;
use super::guards::Test;
use crate::ir::Signedness::Unsigned;
use crate::ir::{Block, Op, Value, Word};
use crate::tuning::{COMPARISON_STEPS, RANGE_DEPTH, RANGE_GUARDS, RANGE_PHI_INPUTS, SMALL_LOOP_BLOCKS};

impl Invariants<'_> {
    /// A set, never empty, that holds the bits of `value` whenever `at` runs.
    pub fn range(&self, value: Value, at: Block) -> Word {
        self.range_to_depth(value, at, RANGE_DEPTH)
    }

    /// Whether `bit` is set whenever `at` runs, or clear, as far as ranges tell.
    pub fn decide(&self, bit: Value, at: Block) -> Option<bool> {
        // The invariants of a large loop cost more than a comparison that nobody has singled out is worth.
        let is_cheap = self.cfg.enclosing(at).all(|l| self.cfg.blocks(l).len() <= SMALL_LOOP_BLOCKS);
        let known = |word: Word| word.range(Unsigned).as_point().map(|bits| bits != 0);
        let varies =
            || [false, true].iter().all(|&is| self.finds_execution(at, &[Test::Bit(bit, is)], COMPARISON_STEPS));
        known(self.swept(bit, at)).or_else(|| (is_cheap && !varies()).then(|| known(self.range(bit, at)))?)
    }

    /// As [`Self::range`], without the invariants of loops.
    pub(crate) fn swept(&self, value: Value, at: Block) -> Word {
        self.sweep.word(self.function, &self.cfg, value, at)
    }

    fn range_to_depth(&self, value: Value, at: Block, depth: u8) -> Word {
        let data = &self.function.values[value];
        if depth == 0 || matches!(data.op, Op::Const(_) | Op::Offset(..)) || !self.cfg.is_reachable(at) {
            return self.swept(value, at);
        }
        if let Some(&(_, word)) = self.ranges.borrow().get(&(value, at)).filter(|known| known.0 >= depth) {
            return word;
        }
        let computed = match &data.op {
            Op::Phi(_) if let Some(word) = self.invariant_range(value) => Some(word),
            Op::Phi(inputs) if inputs.len() <= RANGE_PHI_INPUTS && self.cfg.headed_by(data.block).is_none() => {
                let live = inputs.iter().filter(|input| self.cfg.is_reachable(input.0));
                live.map(|&(from, input)| self.range_to_depth(input, from, depth - 1)).reduce(|a, b| a.join(&b))
            }
            Op::Phi(_) | Op::Opaque(_) => None,
            _ => {
                let operand = |operand| self.range_to_depth(operand, at, depth - 1);
                Some(evaluate(self.function, &self.config, value, self.is_defined(value, at), operand))
            }
        };
        let mut word = self.swept(value, at);
        // An empty set would mean that `at` never runs, and then any set will do.
        let narrow = |word: &mut Word, other: Word| {
            *word = Some(permitted(&self.config, word.meet(&other))).filter(|w| !w.is_bottom()).unwrap_or(*word);
        };
        computed.into_iter().for_each(|other| narrow(&mut word, other));
        for (_, guard) in self.guards.at(at).take(RANGE_GUARDS) {
            let tested = &self.function.values[guard.test.value()].op;
            if guard.test.value() == value || (matches!(tested, Op::Compare(..)) && tested.operands().contains(&value))
            {
                let current = word;
                let before = |v| if v == value { current } else { self.range_to_depth(v, guard.block, depth / 2) };
                let found = refine(self.function, guard.test, before);
                found.into_iter().filter(|found| found.0 == value).for_each(|found| narrow(&mut word, found.1));
            }
        }
        self.ranges.borrow_mut().insert((value, at), (depth, word));
        word
    }
}
