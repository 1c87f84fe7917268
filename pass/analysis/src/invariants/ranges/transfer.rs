//! The set of bits that one operation can yield, and what one test says of the values in it.

use octalias_domains::{IntegerCoset, Interval, Lattice, Scalar};
use smallvec::SmallVec;

use crate::config::Config;
use crate::invariants::guards::Test;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::{BinaryOp, Cast, Function, Op, Predicate, Value, Word};
use crate::tuning::REFINEMENT_DEPTH;

/// The bits of `value`, given those of its operands. `defined` says that it is not poison, so its flags count.
pub(crate) fn evaluate(
    function: &Function,
    config: &Config,
    value: Value,
    defined: bool,
    mut operand: impl FnMut(Value) -> Word,
) -> Word {
    let data = &function.values[value];
    let any = Word::top(data.width);
    let bit = |known: Option<bool>| known.map_or(any, |set| Word::constant(1, set.into()));
    let word = match data.op {
        Op::Const(bits) => Word::constant(data.width, bits),
        Op::Opaque(word) => word,
        Op::Phi(_) | Op::Offset(..) => any,
        Op::Binary(op, flags, a, b) => {
            let (a, b) = (operand(a), operand(b));
            let promised = [Signed, Unsigned].into_iter().filter(|&reading| defined && flags.no_wrap(reading));
            let words = promised.map(|reading| Word::binary_no_wrap(op, a, b, reading));
            words.reduce(|x, y| x.meet(&y)).unwrap_or_else(|| Word::binary(op, a, b))
        }
        Op::Cast(Cast::ZExt, flags, a) if defined && flags.signed => {
            operand(a).within(Signed, Interval::at_least(0).into()).cast(Cast::ZExt, data.width)
        }
        Op::Cast(cast, _, a) => operand(a).cast(cast, data.width),
        Op::Compare(predicate, _, a, b) => bit(Word::compare(predicate, operand(a), operand(b))),
        Op::Overflows(op, reading, a, b) => {
            let (a, b) = (operand(a), operand(b));
            let fits = reading.range(a.width());
            let result = match op {
                BinaryOp::Add => a.range(reading) + b.range(reading),
                BinaryOp::Sub => a.range(reading) - b.range(reading),
                _ => a.range(reading) * b.range(reading),
            };
            bit(if result.leq(&fits) { Some(false) } else { result.meet(&fits).is_bottom().then_some(true) })
        }
        Op::Select(condition, a, b) => {
            let arms = [(a, true), (b, false)].map(|(arm, holds)| {
                let mut word = operand(arm);
                let mut possible = true;
                for (refined, within) in refine(function, Test::Bit(condition, holds), &mut operand) {
                    possible &= !within.is_bottom();
                    word = if refined == arm { within } else { word };
                }
                possible.then_some(word)
            });
            arms.into_iter().flatten().reduce(|x, y| x.join(&y)).unwrap_or(any)
        }
        Op::Lookup(table, index) if config.families.tables => {
            Word::wrapping(data.width, function.tables[table].values_at(operand(index).scalar(Signed)))
        }
        Op::Lookup(..) => any,
    };
    if word.is_bottom() { any } else { permitted(config, word) }
}

/// The word without what the configuration switches off.
pub(crate) fn permitted(config: &Config, word: Word) -> Word {
    if config.families.congruences {
        return word;
    }
    Word::top(word.width()).within(Signed, word.range(Signed).into()).within(Unsigned, word.range(Unsigned).into())
}

/// The bits that values can have where `test` holds, given those that they have elsewhere. No flag is used.
pub(crate) fn refine(
    function: &Function,
    test: Test,
    mut before: impl FnMut(Value) -> Word,
) -> SmallVec<[(Value, Word); 4]> {
    let mut found = SmallVec::new();
    let value = test.value();
    let width = function.values[value].width;
    let mut note = |value, word, before: &mut dyn FnMut(Value) -> Word| {
        peel(function, (value, word), REFINEMENT_DEPTH, before, &mut found)
    };
    match (test, &function.values[value].op) {
        (Test::Bit(_, holds), &Op::Compare(predicate, _, a, b)) => {
            let (predicate, a, b) = oriented(predicate, a, b, holds);
            let (x, y) = Word::assume(predicate, before(a), before(b));
            note(a, x, &mut before);
            note(b, y, &mut before);
        }
        (Test::Bit(_, holds), _) => note(value, before(value).meet(&Word::constant(1, holds.into())), &mut before),
        (Test::Within(_, lo, hi), _) => {
            note(value, before(value).within(Unsigned, Interval::new(lo.into(), hi.into()).into()), &mut before);
        }
        (Test::Differs(_, bits), _) => {
            note(value, Word::assume(Predicate::Ne, before(value), Word::constant(width, bits)).0, &mut before);
        }
    }
    found
}

/// The comparison that is true when `a predicate b` is `holds`.
pub(crate) fn oriented(predicate: Predicate, a: Value, b: Value, holds: bool) -> (Predicate, Value, Value) {
    match predicate {
        _ if holds => (predicate, a, b),
        Predicate::Eq => (Predicate::Ne, a, b),
        Predicate::Ne => (Predicate::Eq, a, b),
        Predicate::Lt(reading) => (Predicate::Le(reading), b, a),
        Predicate::Le(reading) => (Predicate::Lt(reading), b, a),
    }
}

/// Records that `value` is in `word`, and what follows for the values that it is computed from.
fn peel(
    function: &Function,
    (value, word): (Value, Word),
    depth: usize,
    before: &mut dyn FnMut(Value) -> Word,
    found: &mut SmallVec<[(Value, Word); 4]>,
) {
    found.push((value, word));
    let Some(depth) = depth.checked_sub(1).filter(|_| !word.is_bottom()) else { return };
    let unsigned = word.range(Unsigned);
    let operand = match function.values[value].op {
        Op::Cast(Cast::ZExt, _, a) => (a, before(a).within(Unsigned, word.scalar(Unsigned))),
        Op::Cast(Cast::SExt, _, a) => (a, before(a).within(Signed, word.scalar(Signed))),
        Op::Binary(op, _, a, b) if let Some(c) = function.as_constant(b, Unsigned) => {
            // The result says nothing of the operand's digits below `unit`.
            let residues = |modulus: i128, unit: i128| {
                let (least, most) = (unsigned.lo().unwrap_or(0), unsigned.hi().unwrap_or(modulus));
                let first = (least + unit - 1) / unit * unit;
                Scalar::new(Interval::TOP, IntegerCoset::new(first.min(most), most / unit * unit + unit - 1, modulus))
            };
            let lowest_bit = (c & -c).max(1);
            match op {
                BinaryOp::Add => (a, before(a).meet(&Word::binary(BinaryOp::Sub, word, before(b)))),
                BinaryOp::URem if c > 0 => (a, before(a).within(Unsigned, residues(c, 1))),
                // A run of bits: `x & 256` is set just when `x` is 256 to 511, modulo 512.
                BinaryOp::And if c & (c + lowest_bit) == 0 => {
                    (a, before(a).within(Unsigned, residues(c + lowest_bit, lowest_bit)))
                }
                _ => return,
            }
        }
        // LLVM merges two tests into one: `a >= 0 && b >= 0` is `(a | b) >= 0`.
        Op::Binary(op @ (BinaryOp::Or | BinaryOp::And), _, a, b) if word.width() > 1 => {
            let (lo, hi) = if op == BinaryOp::Or { (None, unsigned.hi()) } else { (unsigned.lo(), None) };
            for operand in [a, b] {
                let known = before(operand);
                if !known.range(Unsigned).leq(&Interval::between(lo, hi)) {
                    let narrowed = known.within(Unsigned, Interval::between(lo, hi).into());
                    peel(function, (operand, narrowed), depth, before, found);
                }
            }
            return;
        }
        _ => return,
    };
    peel(function, operand, depth, before, found);
}
