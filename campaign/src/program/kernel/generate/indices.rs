//! Indices, and conditions on the counters.

use super::*;
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;

const OFFSETS: Span = (0, 9);
const STRIDES: Span = (8, 48);
const PERIODS: Span = (1, 300);

/// A function of a counter and its extent.
const TERMS: &[fn(&mut Generator, Level) -> Expr] = &[
    |it, Level { counter, extent }| it.compute(it.plus(extent, -1), Sub, counter),
    |it, Level { counter, .. }| it.with_constant(counter, Mul, &[2, 2, 3, 4]),
    |it, Level { counter, .. }| it.with_size(counter, Mul, (0, 2)),
    |it, Level { counter, .. }| it.with_constant(counter, Shr, &[1, 2, 3]),
    |it, Level { counter, .. }| it.with_size(counter, Shr, (0, 3)),
    |it, Level { counter, .. }| it.with_constant(counter, Div, &[2, 3, 5]),
    |it, Level { counter, .. }| it.with_size(counter, Div, (1, 4)),
    |it, Level { counter, .. }| it.with_constant(counter, Rem, &[3, 4, 10]),
    |it, Level { counter, .. }| it.with_constant(counter, And, &[3, 7, 12, 254]),
    |it, Level { counter, .. }| {
        let operator = it.one_of(&[Xor, Or]);
        it.with_constant(counter, operator, &[1, 3])
    },
    |it, Level { counter, extent }| {
        let moved = it.with_constant(counter, Add, &[1, 2]);
        it.compute(moved, Min, it.plus(extent, -1))
    },
    |it, Level { counter, .. }| it.with_size(counter, Min, (4, 30)),
    |it, Level { counter, .. }| it.plus(it.compute(counter, Max, it.number(1)), -1),
    |it, Level { counter, extent }| {
        let moved = it.with_size(counter.to(Type::Isize), Sub, OFFSETS).wrapping(Max, it.number(0));
        moved.wrapping(Min, it.plus(extent, -1)).to(it.index)
    },
];

const SUBSCRIPTS: &[Rule<Expr>] = &[
    (20, Some((Guard::Nests, 30)), |it| Some(it.flattened())),
    (4, Some((Guard::Fields, 30)), |it| Some(it.level()?.counter)),
    (1, None, |it| Some(it.constant(&[0, 1, 2, 7]))),
    (1, None, |it| Some(it.size(OFFSETS))),
    (1, Some((Guard::Nests, 3)), |it| {
        let (byte, operator) = (it.byte(), it.one_of(&[Add, Mul, Shr, And]));
        let index = it.with_constant(byte, operator, &[1, 2, 3, 7]);
        Some(if it.chance(30) { it.with_size(index, Add, OFFSETS) } else { index })
    }),
    // An index in a narrow type, which may wrap on the way.
    (1, Some((Guard::Nests, 2)), |it| {
        let (counter, ty) = (it.level()?.counter, it.one_of(&[Type::U8, Type::U8, Type::I8, Type::U16, Type::U32]));
        let span = if ty == Type::U8 { (200, 255) } else { (80, 127) };
        Some(counter.to(ty).wrapping(Add, it.size(span)).to(it.index))
    }),
    (1, Some((Guard::Wraps, 14)), Generator::periodic),
];

const CONDITIONS: &[Rule<Expr>] = &[
    (4, None, |it| {
        let (counter, comparison) = (it.level()?.counter, it.one_of(&[Lt, Le, Gt, Ge, Ne, Eq]));
        Some(counter.compare(comparison, it.size((0, 30))))
    }),
    (2, None, |it| Some(it.level()?.counter.compare(it.one_of(&[Lt, Gt, Ge, Ne]), it.constant(&[0, 1, 2, 9])))),
    (2, None, |it| {
        let Level { counter, extent } = it.level()?;
        Some(it.with_size(counter, Add, OFFSETS).compare(it.one_of(&[Lt, Le]), extent))
    }),
    (2, None, |it| {
        let [.., outer, inner] = &it.scope.levels.clone()[..] else { return None };
        Some(inner.counter.clone().compare(it.one_of(&[Lt, Le, Gt, Ne]), outer.counter.clone()))
    }),
    (1, None, |it| Some(it.level()?.counter.wrapping(And, it.constant(&[1, 3])).compare(Eq, it.number(0)))),
    (1, None, |it| Some(it.size((0, 1)).compare(Ne, it.number(0)))),
    (3, Some((Guard::Pushes, 12)), |it| {
        let value = it.operand().to(Type::U32);
        Some(value.wrapping(And, it.constant(&[1, 3, 6])).compare(it.one_of(&[Eq, Ne, Ne]), it.number(0)))
    }),
];

impl Generator {
    /// Mostly the innermost loop.
    pub(super) fn level(&mut self) -> Option<Level> {
        let level = if self.chance(75) { self.scope.levels.last() } else { self.random.choice(&self.scope.levels) };
        level.cloned()
    }

    pub(super) fn with_constant(&mut self, index: Expr, operator: Operator, choices: &[usize]) -> Expr {
        let constant = self.constant(choices);
        self.compute(index, operator, constant)
    }

    pub(super) fn with_size(&mut self, index: Expr, operator: Operator, span: Span) -> Expr {
        let size = self.size(span);
        self.compute(index, operator, size)
    }

    pub(super) fn condition(&mut self) -> Expr {
        self.apply(CONDITIONS)
    }

    fn term(&mut self, level: Level) -> Expr {
        let percent = if self.kernel.guard == Guard::Nests { 30 / self.scope.levels.len() as u32 } else { 8 };
        if self.chance(percent) { self.one_of(TERMS)(self, level) } else { level.counter }
    }

    fn displaced(&mut self, index: Expr) -> Expr {
        match self.random.u32(..10) {
            0..2 => self.with_constant(index, Add, &[1, 1, 2, 3]),
            2..4 => self.with_size(index, Add, OFFSETS),
            _ => index,
        }
    }

    /// An index into an array that is not a table.
    pub(super) fn subscript(&mut self, array: Ptr) -> Expr {
        let index = self.apply(SUBSCRIPTS);
        // The last element stands for those beyond it.
        let last = self.plus(Expr::Length(array).to(self.index), -1);
        if self.chance(2) { self.compute(index, Min, last) } else { index }
    }

    /// The counters as coordinates of a flattened array, such as `(y + ky) * w + x + kx`.
    fn flattened(&mut self) -> Expr {
        let levels = self.scope.levels.clone();
        let (mut coordinates, mut width) = ([self.number(0), self.number(0)], None);
        for (outwards, level) in levels.into_iter().rev().enumerate() {
            if self.chance(if outwards == 0 { 5 } else { 20 }) {
                continue;
            }
            let axis = (outwards + usize::from(outwards > 0 && self.chance(20))) % 2;
            if axis == 0 {
                width = Some(level.extent.clone());
            }
            let term = self.term(level);
            coordinates[axis] = self.compute(term, Add, coordinates[axis].clone());
        }
        if self.scope.levels.len() > 1 && self.chance(8) {
            coordinates.reverse();
        }
        let [column, mut row] = coordinates;
        if row != self.number(0) {
            if self.chance(8) {
                let plane = self.scope.levels[0].counter.clone();
                let plane = self.with_size(plane, Mul, (1, 3));
                row = self.compute(plane, Add, row);
            }
            let stride = match (width, self.random.u32(..10)) {
                (Some(width), 0..4) => width,
                (_, 4) => self.constant(&[3, 8, 16, 40]),
                _ => self.size(STRIDES),
            };
            row = self.compute(row, Mul, stride);
        }
        self.displaced(self.compute(row, Add, column))
    }

    /// The number of a row: mostly an outer counter.
    pub(super) fn row_number(&mut self) -> Expr {
        let levels = self.scope.levels.clone();
        let level = match (&levels[..], self.random.u32(..20)) {
            (_, 0) => return self.with_byte_mask(),
            ([], _) | ([_], 1..12) | (_, 1) => return self.size(OFFSETS),
            ([.., innermost], 2..4) | ([innermost], _) => innermost.clone(),
            ([outer @ .., _], _) => self.one_of(outer),
        };
        let term = self.term(level);
        self.displaced(term)
    }

    fn with_byte_mask(&mut self) -> Expr {
        let byte = self.byte();
        self.with_constant(byte, And, &[7, 15, 31])
    }

    /// An index into a row of a table.
    pub(super) fn column(&mut self) -> Expr {
        let term = self.level().map_or(self.number(0), |level| self.term(level));
        self.displaced(term)
    }

    fn period(&mut self) -> Expr {
        if self.chance(25) { self.constant(&[1, 2, 3, 8, 16, 24, 64, 100, 256]) } else { self.size(PERIODS) }
    }

    /// An element of a ring whose length is its period.
    pub(super) fn ring(&mut self) -> Option<(Row, Expr)> {
        self.level()?;
        let holder = self.flat_holder();
        let array = self.declare(holder, Some(PERIODS));
        let period = Expr::Length(array).to(self.index);
        let index = if self.chance(50) { self.cursor(period) } else { self.remainder(period)? };
        Some((self.row_at(array, None), index))
    }

    /// An index that wraps.
    pub(super) fn periodic(&mut self) -> Option<Expr> {
        let counter = self.level()?.counter;
        let index = match self.random.u32(..10) {
            0..4 => {
                let mask = if self.chance(50) {
                    self.constant(&[1, 3, 7, 15, 31, 63, 63, 127, 255])
                } else {
                    let mask = self.input(self.index, Role::Mask);
                    self.read(mask)
                };
                let moved = self.moved(counter);
                self.compute(moved, And, mask)
            }
            4..7 => {
                let period = self.period();
                self.remainder(period)?
            }
            _ => {
                let period = self.period();
                self.cursor(period)
            }
        };
        Some(if self.chance(25) { self.with_size(index, Add, (0, 70)) } else { index })
    }

    /// A counter, or its distance from an input. That may be so large that the sum wraps.
    fn moved(&mut self, counter: Expr) -> Expr {
        match self.random.u32(..10) {
            0..4 => counter,
            4 => {
                let first = self.input(self.index, Role::First);
                counter.wrapping(Add, self.read(first))
            }
            5 => self.size((0, 600)).wrapping(Sub, counter),
            _ => self.with_size(counter, Add, (0, 300)),
        }
    }

    fn remainder(&mut self, period: Expr) -> Option<Expr> {
        let counter = self.level()?.counter;
        let moved = self.moved(counter);
        Some(self.compute(moved, Rem, period))
    }

    /// Advances a new cursor, and gives its value from before or after that. It may start at its period or beyond.
    fn cursor(&mut self, period: Expr) -> Expr {
        let start = if self.chance(40) { self.number(0) } else { self.size((0, 12)) };
        let cursor = self.variable(self.index, Home::Local);
        self.prologue.push(Stmt::Assign(cursor, start));
        let (before, zero) = (self.local(self.read(cursor)), self.number(0));
        let next = self.with_constant(self.read(cursor), Add, &[1, 1, 1, 1, 1, 1, 2]);
        let value = match self.random.u32(..8) {
            0..3 => next.clone().compare(Eq, period).select(zero, next),
            3 => next.clone().compare(Ge, period).select(zero, next),
            4 => next.clone().compare(Ge, period.clone()).select(self.compute(next.clone(), Sub, period), next),
            5 => self.plus(self.read(cursor).compare(Eq, zero).select(period, self.read(cursor)), -1),
            _ => self.compute(next, Rem, period),
        };
        self.block.push(Stmt::Assign(cursor, value));
        if self.chance(30) {
            self.mix_into_result(self.read(cursor));
        }
        let used = if self.chance(80) { before } else { cursor };
        self.read(used)
    }
}
