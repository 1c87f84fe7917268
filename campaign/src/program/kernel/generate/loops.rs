//! Loops and their nests.

use super::*;
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;

/// Builds the body of a loop, in which the loop's level is in scope.
pub(super) type Body<'b> = &'b mut dyn FnMut(&mut Generator);

/// The usual trip counts of the loops of a nest, for each depth. The cost of a guard is repaid, and a run stays short.
const TRIPS: [&[&[Span]]; 4] = [
    &[&[(8, 40)], &[(8, 40)], &[(30, 90)]],
    &[&[(8, 16), (8, 40)], &[(8, 16), (8, 40)], &[(8, 20), (8, 20)], &[(8, 40), (1, 8)], &[(2, 5), (16, 40)]],
    &[&[(6, 10), (6, 10), (6, 10)], &[(3, 6), (8, 24), (1, 5)], &[(2, 4), (3, 6), (8, 32)]],
    &[&[(3, 6), (8, 14), (1, 4), (1, 4)], &[(2, 3), (2, 4), (2, 4), (8, 20)]],
];

/// The trip counts of a loop whose index wraps.
const LONG: Span = (16, 500);

impl Generator {
    pub(super) fn nest(&mut self, depth: usize) {
        let mut trips = self.one_of(TRIPS[depth - 1]).to_vec();
        if self.kernel.guard == Guard::Wraps && !self.wants(Guard::Rows) {
            trips = [(2, 3), LONG][2 - depth..].to_vec();
        }
        self.loops(&trips);
    }

    /// Mostly a perfect nest, and sometimes one with statements or a second loop beside an inner one.
    fn loops(&mut self, trips: &[Span]) {
        let Some((&span, inner)) = trips.split_first() else { return self.innermost_body() };
        self.any_loop(span, &mut |it| {
            if inner.is_empty() {
                return it.loops(inner);
            }
            if it.chance(12) {
                it.statement();
            }
            if it.chance(8) {
                let condition = it.condition();
                it.when(condition, |it| it.loops(inner));
            } else {
                it.loops(inner);
            }
            match it.random.u32(..16) {
                0 => it.loops(&inner[inner.len() - 1..]),
                1..3 => it.statement(),
                _ => {}
            }
        });
    }

    fn any_loop(&mut self, span: Span, body: Body) {
        if self.chance(if self.wants(Guard::Inclusive) { 75 } else { 4 }) {
            self.inclusive_loop(span, body);
        } else if self.wants(Guard::Rows) && span.1 <= 40 && self.chance(15) {
            self.loop_over_table(span, body);
        } else if self.chance(10) {
            self.pointer_loop(span, body);
        } else if self.chance(if self.wants(Guard::Fields) { 40 } else { 10 }) {
            let holder = self.flat_holder();
            let array = self.declare(holder, Some(span));
            self.counted_loop(self.number(0), Expr::Length(array).to(self.index), &mut |it| {
                it.walk(array, None);
                body(it);
            });
        } else {
            let (from, to) = self.bounds(span);
            self.counted_loop(from, to, body);
        }
    }

    /// Asks the body to use a row at the innermost counter.
    fn walk(&mut self, array: Ptr, number: Option<Expr>) {
        let (row, level) = (self.row_at(array, number), self.scope.levels.last().expect("a loop is open"));
        self.scope.walked.push((row, level.counter.clone()));
    }

    fn bounds(&mut self, span: Span) -> (Expr, Expr) {
        let (zero, outer) = (self.number(0), self.scope.levels.last().cloned());
        if self.chance(if span.1 <= 8 { 45 } else { 6 }) {
            let count = self.random.usize(span.0.max(2)..=span.1);
            return (zero, self.number(count));
        }
        let size = self.size(span);
        match (outer, self.random.u32(..24)) {
            (Some(outer), 0) => (zero, outer.counter),
            (Some(outer), 1) => (zero, self.plus(outer.counter, 1)),
            (Some(outer), 2) => (self.plus(outer.counter, 1), outer.extent),
            (Some(outer), 3) => (outer.counter, size),
            (Some(outer), 4) => (outer.counter.clone(), self.compute(outer.counter, Add, size)),
            (_, 5..7) => (self.number(1), self.plus(size, -1)),
            (_, 7..9) => (self.size((0, 4)), size),
            (_, 9) => (zero, self.with_size(size, Sub, (0, 3))),
            (_, 10) => (zero, self.with_size(size, Min, span)),
            (_, 11) => (zero, self.with_constant(size, Div, &[2])),
            _ => (zero, size),
        }
    }

    pub(super) fn body(&mut self, counter: Expr, extent: Expr, body: Body) -> Vec<Stmt> {
        self.nested(|it| {
            it.scope.levels.push(Level { counter, extent });
            body(it);
        })
    }

    /// A loop over `from..to`, upwards or downwards. Written with `while`, it reads its bound in each iteration.
    pub(super) fn counted_loop(&mut self, from: Expr, to: Expr, body: Body) {
        let variable = self.variable(self.index, Home::Local);
        let (counter, one) = (self.read(variable), self.number(1));
        let mut body = self.body(counter.clone(), to.clone(), body);
        if !self.is_c() && self.chance(if self.wants(Guard::Fields) { 25 } else { 75 }) {
            let order = self.order();
            return self.block.push(Stmt::Range { counter: variable, from, to, is_inclusive: false, order, body });
        }
        let step = |it: &Self, operator, step| Stmt::Assign(variable, it.compute(counter.clone(), operator, step));
        let (first, condition) = match self.random.u32(..20) {
            0..2 => {
                body.insert(0, step(self, Sub, one));
                (to, counter.clone().compare(self.one_of(&[Gt, Gt, Ne]), from))
            }
            2 if self.index.is_signed() => {
                let stride = self.constant(&[1, 1, 2]);
                body.push(step(self, Sub, stride));
                (self.plus(to, -1), counter.clone().compare(Ge, from))
            }
            form => {
                let stride = match form {
                    3..5 => self.constant(&[2, 2, 3, 4]),
                    5 => self.size((1, 3)),
                    _ => one,
                };
                body.push(step(self, Add, stride));
                (from, counter.clone().compare(if matches!(form, 4 | 6..9) && self.chance(70) { Ne } else { Lt }, to))
            }
        };
        self.block.extend([Stmt::Assign(variable, first), Stmt::While(condition, body)]);
        if self.chance(10) {
            self.mix_into_result(counter);
        }
    }

    fn order(&mut self) -> Order {
        match self.random.u32(..10) {
            0..2 => Order::Down,
            2 => Order::StepBy(self.random.usize(2..5)),
            _ => Order::Up,
        }
    }

    /// A loop over `first..=last`: of small indices, or anywhere in a type and counted from its start.
    fn inclusive_loop(&mut self, span: Span, body: Body) {
        use Type::*;
        let is_anywhere = self.scope.levels.len() < 2 && span.1 >= 16 && self.chance(55);
        let ty =
            if is_anywhere { self.one_of(&[U8, U8, I8, U16, I16, U32, I32, Usize, Usize, Isize]) } else { self.index };
        let variable = self.variable(ty, Home::Local);
        let counter = self.read(variable);
        let (first, last, index, highest) = if is_anywhere {
            let first = self.input(ty, Role::First);
            let last = self.input(ty, Role::Last(first));
            let first = if ty == U8 && self.chance(10) { Expr::number(ty, 0) } else { self.read(first) };
            let last = if self.chance(8) { Expr::number(ty, ty.highest()) } else { self.read(last) };
            let origin = (ty != U8 || self.chance(50)).then(|| first.clone());
            let position = |value: &Expr| {
                let distance = origin.iter().fold(value.clone(), |value, origin| value.wrapping(Sub, origin.clone()));
                distance.to(ty.alias_class()).to(self.index)
            };
            (first, last.clone(), position(&counter), position(&last))
        } else {
            let (first, last) = self.bounds(span);
            (first, last.clone(), counter.clone(), last)
        };
        let mut body = self.body(index, self.plus(highest, 1), &mut |it| {
            body(it);
            if it.chance(30) {
                it.mix_into_result(counter.clone());
            }
        });
        if !self.is_c() {
            let (from, to, order) = (first, last, self.order());
            return self.block.push(Stmt::Range { counter: variable, from, to, is_inclusive: true, order, body });
        }
        let is_some = first.clone().compare(Le, last.clone());
        let (start, end, operator, holds) =
            if self.chance(75) { (first, last, Add, Le) } else { (last, first, Sub, Ge) };
        let overflow = if ty.is_signed() && ty.bytes() >= 4 { Overflow::Undefined } else { Overflow::Wraps };
        let step = Stmt::Assign(variable, counter.clone().binary(operator, overflow, Expr::number(ty, 1)));
        self.block.push(Stmt::Assign(variable, start));
        let statement = match self.random.u32(..3) {
            // At the end of its type this one wraps, and runs on until a check fails.
            0 => {
                body.push(step);
                Stmt::While(counter.compare(holds, end), body)
            }
            1 => {
                body.extend([Stmt::If(counter.compare(Eq, end), vec![Stmt::Break]), step]);
                Stmt::If(is_some, vec![Stmt::While(Expr::Const(Type::Bool, 1), body)])
            }
            // As Rust's `RangeInclusive` does it, with a flag.
            _ => {
                let goes_on = self.local(is_some.to(U8));
                let is_early = counter.compare(if holds == Le { Lt } else { Gt }, end);
                body.extend([Stmt::Assign(goes_on, is_early.clone().to(U8)), Stmt::If(is_early, vec![step])]);
                Stmt::While(self.read(goes_on).compare(Ne, self.number(0)), body)
            }
        };
        self.block.push(statement);
    }

    /// Walks a pointer over a slice, with a counter beside it.
    fn pointer_loop(&mut self, span: Span, body: Body) {
        let holder = self.slice();
        let (array, counter) = (self.declare(holder, Some(span)), self.local(self.number(0)));
        let ty = self.kernel.arrays[array.0].element;
        let (element, is_written) = (self.variable(ty, Home::Local), self.chance(40));
        self.kernel.arrays[array.0].is_written = is_written;
        // The body cannot name the slice while Rust's iterator borrows it.
        let length = self.local(Expr::Length(array).to(self.index));
        let body = self.body(self.read(counter), self.read(length), &mut |it| {
            it.scope.values.push(it.read(element));
            body(it);
            if is_written {
                let other = it.operand();
                let value = it.combine(it.read(element), other);
                it.block.push(Stmt::Assign(element, value));
            }
            it.advance(counter, Add, it.number(1));
        });
        let is_reversed = self.chance(20);
        self.block.push(Stmt::Each { array, element, is_reversed, body });
    }

    /// A loop to the length of a row of a ragged table, in a loop over all its rows unless a loop is open.
    fn loop_over_table(&mut self, span: Span, body: Body) {
        let holder = Holder::Table(self.header());
        let table = self.declare(holder, Some((span.0 / 8, span.1)));
        let mut over_row = |it: &mut Self| {
            let number = it.scope.levels.last().map(|level| level.counter.clone());
            let (row, length) = (it.row_at(table, number.clone()), it.variable(Type::Usize, Home::Local));
            it.block.push(Stmt::Measure(length, row.clone()));
            it.counted_loop(it.number(0), it.read(length).to(it.index), &mut |it| {
                it.walk(table, number.clone());
                body(it);
                if it.chance(50) {
                    it.block.push(Stmt::Measure(length, row.clone()));
                }
            });
        };
        if !self.scope.levels.is_empty() {
            return over_row(self);
        }
        self.kernel.arrays[table.0].rows = Some((3, 8));
        self.counted_loop(self.number(0), Expr::Length(table).to(self.index), &mut over_row);
    }
}
