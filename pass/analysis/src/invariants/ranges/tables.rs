//! Ranges of what is made from entries of several tables at one index. They are found by trying each index.
//!
//! ```text
//! length = base[code] + (bits & ((1 << extra[code]) - 1));      // less than the two greatest entries would give
//! ```

use octalias_domains::Lattice;
use rustc_hash::FxHashMap;

use super::transfer::evaluate;
use crate::config::Config;
use crate::ir::Signedness::Signed;
use crate::ir::{Function, Op, Value, Word};
use crate::tuning::{TRIED_INDICES, TRIED_OPERATIONS};

/// For each value that is computed from entries: their index, and how many operations lead from that to the value.
#[derive(Default)]
pub(super) struct Indices(FxHashMap<Value, (Value, u32)>);

impl Indices {
    /// Improves on `word`, the range of a value. Each operand has come here before.
    pub fn narrow(
        &mut self,
        function: &Function,
        config: &Config,
        value: Value,
        word: Word,
        known: &dyn Fn(Value) -> Word,
    ) -> Word {
        if function.tables.len() < 2 {
            return word;
        }
        let of = |operand: Value| self.0.get(&operand).copied();
        let (found, combines) = match function.values[value].op {
            Op::Lookup(_, index) => (Some((index, 0)), false),
            Op::Cast(_, _, a) => (of(a), false),
            Op::Binary(_, _, a, b) => match (of(a), of(b)) {
                (Some(a), Some(b)) if a.0 == b.0 => (Some((a.0, a.1 + b.1)), true),
                (a, b) => (a.or(b), false),
            },
            _ => (None, false),
        };
        let Some((index, operations)) = found.filter(|found| found.1 < TRIED_OPERATIONS) else { return word };
        self.0.insert(value, (index, operations + 1));

        let indices = known(index).scalar(Signed);
        let ends = indices.interval().lo().zip(indices.interval().hi());
        let Some((first, last)) = ends.filter(|(first, last)| combines && last - first < TRIED_INDICES) else {
            return word;
        };
        let at = |k: i128| {
            let fixed = (index, Word::constant(function.values[index].width, k as u64));
            self.word_at(function, config, value, fixed, known)
        };
        let all = (first..=last).filter(|&k| indices.contains(k)).map(at).reduce(|a, b| a.join(&b));
        all.map(|all| all.meet(&word)).filter(|both| !both.is_bottom()).unwrap_or(word)
    }

    /// The bits of a value when its index is `fixed`.
    fn word_at(
        &self,
        function: &Function,
        config: &Config,
        value: Value,
        fixed: (Value, Word),
        known: &dyn Fn(Value) -> Word,
    ) -> Word {
        match self.0.get(&value) {
            _ if value == fixed.0 => fixed.1,
            Some(&(index, _)) if index == fixed.0 => evaluate(function, config, value, false, |operand| {
                self.word_at(function, config, operand, fixed, known)
            }),
            _ => known(value),
        }
    }
}
