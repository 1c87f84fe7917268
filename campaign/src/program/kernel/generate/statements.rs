//! The statements of a loop's body, and the values that they store.

use super::*;
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;

const STATEMENTS: &[Rule<()>] = &[
    (10, None, |it| {
        let place = it.place();
        it.write(place);
        Some(())
    }),
    // A plain copy can put a sound value into a field or a header.
    (2, Some((Guard::Fields, 8)), |it| {
        let ((to, index), from) = (it.place(), it.array());
        let from = match it.kernel.arrays[from.0].holder.is_table() {
            true if to.number.is_some() => it.row_at(from, to.number.clone()),
            _ => it.row(from),
        };
        let value = it.load((from, index.clone()));
        it.store((to, index), value);
        Some(())
    }),
    (4, None, |it| {
        let value = it.value();
        it.mix_into_result(value);
        Some(())
    }),
    (2, Some((Guard::Nests, 4)), Generator::neighbours),
    (3, None, |it| {
        if it.scope.branches >= 2 {
            return None;
        }
        let condition = it.condition();
        it.when(condition, Generator::statement);
        Some(())
    }),
    (1, None, |it| {
        it.level().filter(|_| it.chance(50))?;
        let condition = it.condition();
        it.block.push(Stmt::If(condition, vec![Stmt::Break]));
        Some(())
    }),
    (0, Some((Guard::Fields, 7)), Generator::change_bound),
    (0, Some((Guard::Checks, 6)), |it| {
        it.checks_in_a_row();
        Some(())
    }),
    (0, Some((Guard::Pushes, 6)), |it| {
        it.push();
        Some(())
    }),
];

impl Generator {
    /// What the kind of guard asks for, and perhaps some more.
    pub(super) fn innermost_body(&mut self) {
        if self.chance(12) {
            self.statement();
        }
        let guard = self.kernel.guard;
        match guard {
            Guard::Checks => self.checks_in_a_row(),
            Guard::Wraps => self.wrapping_statement(),
            Guard::Pushes if self.chance(25) => {
                let condition = self.condition();
                self.when(condition, Self::push);
            }
            Guard::Pushes => (0..self.one_of(&[1, 1, 2])).for_each(|_| self.push()),
            _ if self.chance(45) => {
                let place = self.place();
                self.write(place);
            }
            _ => self.statement(),
        }
        while !self.scope.walked.is_empty() || self.chance(22) {
            self.statement();
        }
    }

    pub(super) fn statement(&mut self) {
        self.apply(STATEMENTS);
    }

    /// Stores to a place, or updates it.
    fn write(&mut self, place: (Row, Expr)) {
        let mut value = self.value();
        if self.chance(40) {
            let old = self.load(place.clone());
            value = self.combine(old, value);
        }
        self.store(place, value);
    }

    /// An element that was loaded before, or a new load.
    pub(super) fn operand(&mut self) -> Expr {
        if let Some(value) = self.random.choice(&self.scope.values).cloned()
            && self.chance(40)
        {
            return value;
        }
        let place = self.place();
        self.load(place)
    }

    fn value(&mut self) -> Expr {
        if self.chance(10) {
            let counter = self.level().map(|level| level.counter);
            return counter.filter(|_| self.chance(60)).unwrap_or_else(|| self.constant(&[0, 1, 5, 12]));
        }
        let mut value = self.operand();
        for _ in 0..self.one_of(&[0, 0, 1, 1, 2]) {
            let other = if self.chance(55) { self.operand() } else { self.constant(&[1, 3, 8, 8]) };
            value = self.combine(value, other);
        }
        value
    }

    /// An operation in the type of `a`.
    pub(super) fn combine(&mut self, a: Expr, b: Expr) -> Expr {
        let operator = match (a.ty(), &b) {
            (Type::F32, Expr::Const(..)) => self.one_of(&[Add, Mul]),
            (Type::F32, _) => self.one_of(&[Add, Sub]),
            (_, Expr::Const(_, 1 | 3)) => self.one_of(&[Add, Sub, Xor, Mul, Shr]),
            (_, Expr::Const(..)) => self.one_of(&[Add, Sub, Xor]),
            _ => self.one_of(&[Add, Add, Add, Sub, Xor, Xor, Mul, Min, Max]),
        };
        a.wrapping(operator, b)
    }

    /// Adds a value to the result: as a sum that can be vectorised, or as a hash that tells the order.
    pub(super) fn mix_into_result(&mut self, value: Expr) {
        let result = self.read(Var(0));
        let result = if self.chance(25) { result.wrapping(Mul, self.number(31)) } else { result };
        self.block.push(Stmt::Assign(Var(0), result.wrapping(Add, value)));
    }

    /// Uses the elements beside one, each under the condition that keeps it in its row: `if x > 0`, `if x + 1 < w`.
    fn neighbours(&mut self) -> Option<()> {
        let Level { counter, extent } = self.level()?;
        let (row, index) = self.place();
        let centre = self.load((row.clone(), index.clone()));
        let sum = self.local(centre);
        let sides: &[isize] = self.one_of(&[&[-1, 1][..], &[-1, 1], &[1], &[-1], &[-2, 2]]);
        for &side in sides {
            let condition = match side {
                ..0 => counter.clone().compare(Gt, self.number(side.unsigned_abs() - 1)),
                _ if self.chance(70) => self.plus(counter.clone(), side).compare(Lt, extent.clone()),
                _ => counter.clone().compare(self.one_of(&[Lt, Ne]), self.plus(extent.clone(), -side)),
            };
            let place = match row.number.clone() {
                Some(number) if number == counter => {
                    (Row { number: Some(self.plus(number, side)), ..row.clone() }, index.clone())
                }
                _ => (row.clone(), self.plus(index.clone(), side)),
            };
            self.when(condition, |it| {
                let value = it.load(place);
                it.block.push(Stmt::Assign(sum, it.read(sum).wrapping(Add, value)));
            });
        }
        let place = self.place();
        self.store(place, self.read(sum));
        Some(())
    }

    /// Reads or writes at an index that wraps, and does the other at any index.
    fn wrapping_statement(&mut self) {
        let array = self.array();
        let wrapping = match self.chance(25) {
            true => self.ring(),
            false => self.periodic().map(|index| (self.row(array), index)),
        };
        let (wrapping, mut other) = (wrapping.expect("a loop is open"), self.place());
        if self.chance(30) {
            other.1 = self.with_size(other.1, Add, (0, 300));
        }
        let (from, to) = if self.chance(65) { (wrapping, other) } else { (other, wrapping) };
        let mut value = self.load(from);
        if self.chance(60) {
            let old = self.load(to.clone());
            value = self.combine(old, value);
        }
        self.store(to, value);
    }

    /// Assigns to a field or shortens a vector, in one iteration.
    fn change_bound(&mut self) -> Option<()> {
        let counter = self.level()?.counter;
        let arrays = self.kernel.arrays.iter().enumerate();
        let vectors = arrays.filter(|(_, array)| matches!(array.holder, Holder::Vector(_))).map(|(at, _)| Ptr(at));
        let mut changes: Vec<Stmt> = vectors.filter(|array| !self.outputs.contains(array)).map(Stmt::Pop).collect();
        let operator = self.one_of(&[Add, Sub, Shr]);
        for field in self.kernel.fields().map(|(number, _)| Var(number)) {
            changes.push(Stmt::Assign(field, self.read(field).wrapping(operator, self.number(1))));
        }
        let change = self.random.choice(changes)?;
        let condition = counter.compare(Eq, self.size((0, 45)));
        self.block.push(Stmt::If(condition, vec![change]));
        Some(())
    }

    fn push(&mut self) {
        if self.outputs.is_empty() || (self.outputs.len() == 1 && self.chance(25)) {
            let (holder, length) = (Holder::Vector(self.header()), self.one_of(&[(0, 0), (0, 5), (1, 20)]));
            let output = self.declare(holder, Some(length));
            self.kernel.arrays[output.0].is_written = true;
            self.outputs.push(output);
        }
        let output = self.outputs[self.random.usize(..self.outputs.len())];
        let (length, mut value) = (Expr::Length(output), self.value());
        match self.random.u32(..12) {
            0 => value = self.combine(value, length),
            // Reads back what was pushed, as a decompressor does.
            1 => {
                let (row, distance) = (self.row_at(output, None), self.size((1, 3)));
                let earlier = self.load((row, length.wrapping(Sub, distance)));
                value = self.combine(earlier, value);
            }
            _ => {}
        }
        self.block.push(Stmt::Push(output, value.to(self.kernel.arrays[output.0].element)));
    }
}
