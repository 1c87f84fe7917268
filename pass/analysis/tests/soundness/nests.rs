//! Random nests of counted loops with checks of computed indices, of which `generate.rs` makes too few to test guards.

use fastrand::Rng;
use octalias_analysis::ir::BinaryOp::*;
use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::*;

use crate::generate::Program;

const MAX_DEPTH: u8 = 3;
const MAX_STEPS: usize = 200;

pub fn program(rng: &mut Rng) -> Program {
    let mut function = Function::default();
    let [at, failure] = [(); 2].map(|()| function.blocks.push(BlockData::default()));
    let (narrow, width) = [(4, 8), (8, 32), (32, 64), (32, 64)][rng.usize(..4)];
    let parameters: Vec<_> = (0..5).map(|_| function.define(at, width, Op::Opaque(Word::top(width)))).collect();
    let (flagged, cursor, counters) = (rng.u8(0..3) == 0, parameters[0], Vec::new());
    let mut builder = Builder { rng, function, at, failure, narrow, width, flagged, parameters, counters, cursor };
    builder.counted_loop(1);
    Program { function: builder.function, table: Vec::new(), max_steps: MAX_STEPS, input }
}

/// Mostly so small that loops end and checks pass or only just fail; else next to a power of two, where something wraps.
fn input(rng: &mut Rng, width: u8) -> i128 {
    match rng.u8(0..16) {
        0 => (1 << rng.u8(0..=width)) + rng.i128(-3..3),
        1 => (1 << rng.u8(width - 1..=width)) + rng.i128(-4..4),
        2..6 => rng.i128(0..40),
        _ => rng.i128(0..7),
    }
}

struct Builder<'a> {
    rng: &'a mut Rng,
    function: Function,
    /// The block that is being filled, and the one to which all checks lead.
    at: Block,
    failure: Block,
    /// Values have `width` bits, and pass through `narrow` only in a pair of casts.
    narrow: u8,
    width: u8,
    flagged: bool,
    parameters: Vec<Value>,
    /// Those of the loops around `at`, and the current value of a variable that any statement may change.
    counters: Vec<Value>,
    cursor: Value,
}

impl Builder<'_> {
    fn statements(&mut self, depth: u8) {
        for _ in 0..self.rng.u8(1..4) {
            match self.rng.u8(0..12) {
                0..3 if depth < MAX_DEPTH => self.counted_loop(depth + 1),
                3 | 4 if depth < MAX_DEPTH => self.conditional(depth + 1),
                5 | 6 => self.move_cursor(),
                7 => self.neighbouring_checks(),
                _ => self.check(),
            }
        }
    }

    /// It tests its counter at the top or at the latch.
    fn counted_loop(&mut self, depth: u8) {
        let (start, end) = (self.limit(), self.limit());
        let step =
            if self.rng.u8(0..8) == 0 { self.parameter() } else { self.constant(&[1, 1, 1, 1, 2, 3, -1, -1, -2]) };
        let falls = self.function.as_constant(step, Signed).is_some_and(|step| step < 0);
        let predicate = if self.rng.u8(0..3) == 0 { Predicate::Ne } else { self.order() };
        let (entry, header, after) = (self.at, self.block(), self.block());
        let stay = |this: &mut Self, counter, to| {
            let (low, high) = if falls { (end, counter) } else { (counter, end) };
            let bit = this.compare(predicate, low, high);
            this.finish(Terminator::Branch(bit, to, after), to);
        };

        self.jump(header);
        let [counter, cursor] = [start, self.cursor].map(|first| self.define(Op::Phi(vec![(entry, first)])));
        self.cursor = cursor;
        self.counters.push(counter);
        let is_rotated = self.rng.u8(0..3) > 0;
        if !is_rotated {
            let body = self.block();
            stay(self, counter, body);
        }
        self.statements(depth);
        self.counters.pop();

        let next = self.binary(Add, counter, step);
        for (phi, next) in [(counter, next), (cursor, self.cursor)] {
            let Op::Phi(inputs) = &mut self.function.values[phi].op else { unreachable!() };
            inputs.push((self.at, next));
        }
        if is_rotated {
            let tested = if self.rng.u8(0..4) == 0 { counter } else { next };
            stay(self, tested, header);
        } else {
            self.jump(header);
            self.cursor = cursor;
        }
        self.at = after;
    }

    fn conditional(&mut self, depth: u8) {
        let (predicate, a, b) = (self.any_predicate(), self.index(1), self.index(1));
        let (bit, skipping) = (self.compare(predicate, a, b), (self.at, self.cursor));
        let (then, join) = (self.block(), self.block());
        self.finish(Terminator::Branch(bit, then, join), then);
        self.statements(depth);
        let taking = (self.at, self.cursor);
        self.jump(join);
        if taking.1 != skipping.1 {
            self.cursor = self.define(Op::Phi(vec![skipping, taking]));
        }
    }

    fn move_cursor(&mut self) {
        let step = if self.rng.u8(0..6) == 0 { self.parameter() } else { self.constant(&[1, 1, 1, 2, -1]) };
        let (next, period, zero) = (self.binary(Add, self.cursor, step), self.parameter(), self.constant(&[0]));
        self.cursor = match self.rng.u8(0..8) {
            0 => self.binary(URem, next, period),
            1 => {
                let wraps = self.compare(Predicate::Eq, next, period);
                self.define(Op::Select(wraps, zero, next))
            }
            _ => next,
        };
    }

    fn check(&mut self) {
        let (index, length) = (self.index(3), self.length());
        let (op, reading) = (self.one_of(&[Add, Sub, Mul]), self.one_of(&[Signed, Unsigned]));
        if self.rng.u8(0..10) == 0 {
            let (overflows, next) =
                (self.function.define(self.at, 1, Op::Overflows(op, reading, index, length)), self.block());
            return self.finish(Terminator::Branch(overflows, self.failure, next), next);
        }
        let predicate = if self.rng.bool() { Predicate::Lt(Unsigned) } else { self.any_predicate() };
        self.require(predicate, index, length);
    }

    fn neighbouring_checks(&mut self) {
        let (base, length) = (self.index(1), self.length());
        for _ in 0..self.rng.u8(3..6) {
            let distance = self.constant(&[0, 1, 2, 3, 4, -1]);
            let (index, predicate) = (self.binary(Add, base, distance), self.any_predicate());
            let is_plain = self.rng.u8(0..8) > 0;
            self.require(if is_plain { Predicate::Lt(Unsigned) } else { predicate }, index, length);
        }
    }

    fn require(&mut self, predicate: Predicate, a: Value, b: Value) {
        let (passes, next) = (self.compare(predicate, a, b), self.block());
        self.finish(Terminator::Branch(passes, next, self.failure), next);
    }

    fn index(&mut self, depth: u8) -> Value {
        if depth == 0 || self.rng.u8(0..4) == 0 {
            let counter = self.rng.choice(&self.counters).copied();
            return counter.filter(|_| self.rng.u8(0..4) > 0).unwrap_or(self.cursor);
        }
        let a = self.index(depth - 1);
        let (op, b) = match self.rng.u8(0..16) {
            0..4 => (self.one_of(&[Add, Add, Sub]), self.index(depth - 1)),
            4..9 => (self.one_of(&[Add, Sub, Mul, Mul]), self.fixed()),
            9 | 10 => (self.one_of(&[UMin, UMax, SMin, SMax, USubSat]), self.fixed()),
            11 => (self.one_of(&[UDiv, SDiv, URem, SRem, And]), self.fixed()),
            12 => (self.one_of(&[Shl, LShr, AShr]), self.constant(&[1, 2])),
            13 => (self.one_of(&[And, Xor]), self.constant(&[-1, -2, -4, 3, 7])),
            14 => {
                let whole = self.fixed();
                return self.binary(Sub, whole, a);
            }
            _ => {
                let cut = self.function.define(self.at, self.narrow, Op::Cast(Cast::Trunc, Flags::NONE, a));
                let extension = self.one_of(&[Cast::ZExt, Cast::SExt]);
                return self.define(Op::Cast(extension, Flags::NONE, cut));
            }
        };
        self.binary(op, a, b)
    }

    /// Where a loop starts or ends.
    fn limit(&mut self) -> Value {
        if !self.counters.is_empty() && self.rng.u8(0..4) == 0 { self.index(1) } else { self.fixed() }
    }

    fn length(&mut self) -> Value {
        let (a, b) = (self.parameter(), self.parameter());
        if self.rng.u8(0..4) == 0 {
            self.function.define(Function::ENTRY, self.width, Op::Binary(Mul, Flags::NONE, a, b))
        } else {
            a
        }
    }

    fn fixed(&mut self) -> Value {
        if self.rng.u8(0..3) == 0 { self.constant(&[0, 0, 1, 2, 3, 5, -1]) } else { self.parameter() }
    }

    fn parameter(&mut self) -> Value {
        self.parameters[self.rng.usize(..self.parameters.len())]
    }

    fn constant(&mut self, options: &[i128]) -> Value {
        let number = self.one_of(options);
        self.function.constant(self.width, number)
    }

    fn order(&mut self) -> Predicate {
        let reading = self.one_of(&[Signed, Unsigned]);
        self.one_of(&[Predicate::Lt(reading), Predicate::Lt(reading), Predicate::Le(reading)])
    }

    fn any_predicate(&mut self) -> Predicate {
        if self.rng.u8(0..4) == 0 { self.one_of(&[Predicate::Ne, Predicate::Ne, Predicate::Eq]) } else { self.order() }
    }

    fn compare(&mut self, predicate: Predicate, a: Value, b: Value) -> Value {
        self.function.define(self.at, 1, Op::Compare(predicate, Flags::NONE, a, b))
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        let has_flags = self.flagged && matches!(op, Add | Sub | Mul | Shl);
        let flags = if has_flags { self.one_of(&[Flags::NONE, Flags::NSW, Flags::NUW]) } else { Flags::NONE };
        self.define(Op::Binary(op, flags, a, b))
    }

    fn define(&mut self, op: Op) -> Value {
        self.function.define(self.at, self.width, op)
    }

    fn block(&mut self) -> Block {
        self.function.blocks.push(BlockData::default())
    }

    fn jump(&mut self, to: Block) {
        self.finish(Terminator::Goto([to].into_iter().collect()), to);
    }

    fn finish(&mut self, terminator: Terminator, next: Block) {
        self.function.blocks[self.at].terminator = terminator;
        self.at = next;
    }

    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())]
    }
}
