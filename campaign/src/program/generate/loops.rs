//! The rules for loops. How a loop counts, what its body does and how its control flow is written are drawn apart.

use super::calls::Helper;
use super::indices::Use;
use super::{Enclosing, Generator, Rule, Slot};
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;
use crate::program::number::Type;
use crate::program::syntax::*;

/// `start; while (test) { body }`, before it is given a shape.
struct Parts {
    start: Vec<Stmt>,
    test: Expr,
    body: Vec<Stmt>,
}

/// The ways to write a loop other than `while`.
const SHAPES: &[Rule<Vec<Stmt>>] = &[
    ("do-while", 10, |g| {
        let Parts { start, test, body } = g.parts();
        let repeated = vec![Stmt::Loop(LoopForm::DoWhile, test.clone(), body)];
        Some([start, if g.chance(50) { vec![Stmt::when(test, repeated)] } else { repeated }].concat())
    }),
    ("rolled", 4, |g| {
        let Parts { start, test, body } = g.parts();
        Some([start, vec![Stmt::Loop(LoopForm::Rolled, test, body)]].concat())
    }),
    ("goto, tested last", 8, |g| {
        g.only_in(Language::C)?;
        let (Parts { start, test, body }, top) = (g.parts(), g.label());
        Some([start, vec![Stmt::Label(top)], body, vec![Stmt::when(test, vec![Stmt::Goto(top)])]].concat())
    }),
    ("goto, tested first", 5, |g| {
        g.only_in(Language::C)?;
        let (Parts { start, test, body }, top, end) = (g.parts(), g.label(), g.label());
        let head = vec![Stmt::Label(top), Stmt::when(test.negated(), vec![Stmt::Goto(end)])];
        Some([start, head, body, vec![Stmt::Goto(top), Stmt::Label(end)]].concat())
    }),
    ("goto, with two entries", 1, |g| {
        g.only_in(Language::C)?;
        let (skips, top, middle) = (g.condition(), g.label(), g.label());
        let Parts { start, test, mut body } = g.parts();
        body.insert(g.random.usize(..body.len()), Stmt::Label(middle));
        let head = vec![Stmt::when(skips, vec![Stmt::Goto(middle)]), Stmt::Label(top)];
        Some([start, head, body, vec![Stmt::when(test, vec![Stmt::Goto(top)])]].concat())
    }),
    ("goto, sharing a latch", 5, Generator::shared_latch),
    ("range", 60, Generator::range),
];

impl Generator {
    pub(super) fn any_loop(&mut self) -> Option<Vec<Stmt>> {
        self.loops_left = self.loops_left.checked_sub(1)?;
        let (before, exit) = (self.scope.known.clone(), self.label());
        self.scope.exits.push(exit);
        self.scope.nesting += 1;
        let shaped = if self.chance(if self.is_c() { 45 } else { 80 }) { self.choose(SHAPES) } else { None };
        let mut block = shaped.unwrap_or_else(|| {
            let Parts { start, test, body } = self.parts();
            [start, vec![Stmt::Loop(LoopForm::While, test, body)]].concat()
        });
        self.scope.nesting -= 1;
        self.scope.exits.pop();
        self.scope.known = before;
        label_if_used(&mut block, exit);
        Some(block)
    }

    /// The least value of a counter, and the value that it stays below.
    fn bounds(&mut self) -> (Expr, Expr) {
        let low = match self.random.u32(..10) {
            0 => self.number(1),
            1 => self.size(),
            2 => self.counter().wrapping(Add, self.number(1)),
            _ => self.number(0),
        };
        let high = match self.random.u32(..12) {
            0 => self.counter(),
            1 => low.clone().wrapping(Add, self.plain_size()),
            _ => self.size(),
        };
        (low, high)
    }

    /// Makes a loop's counter known to the statements that follow, and gives the label of its next iteration.
    fn enter(&mut self, counter: Expr, (low, high): (Expr, Expr)) -> Label {
        let (next_iteration, exit) = (self.label(), *self.scope.exits.last().expect("a loop is open"));
        self.scope.known.facts.push(counter.clone().compare(Lt, high.clone()));
        self.scope.known.loops.push(Enclosing { counter, low, high, next_iteration, exit });
        next_iteration
    }

    fn body(&mut self, counter: Expr, bounds: (Expr, Expr)) -> Vec<Stmt> {
        let next_iteration = self.enter(counter, bounds);
        let is_perfect_nest = self.loops_left > 0 && self.sometimes("perfect nest", 20);
        let count = self.one_of(&[1, 1, 1, 2, 2, 2, 3, 4]);
        let inner = match is_perfect_nest {
            true => self.any_loop(),
            false if self.sometimes("call: as a body", 14) => self.call(Helper::Any),
            false if self.sometimes("call: divided, as a body", 16) => self.call(Helper::Divided),
            false => None,
        };
        let mut body = inner.unwrap_or_else(|| self.block(count));
        label_if_used(&mut body, next_iteration);
        body
    }

    fn step(&mut self) -> Expr {
        if self.sometimes("long steps", 12) { self.stride() } else { self.number(1) }
    }

    fn parts(&mut self) -> Parts {
        let (slot, (low, high), step) = (self.slot(12), self.bounds(), self.step());
        let counter = self.read(&slot);
        let counts_down = self.sometimes("counting down", 15);
        let (first, mut test) = match counts_down {
            true => (high.clone(), counter.clone().compare(Gt, low.clone())),
            false => (low.clone(), counter.clone().compare(self.one_of(&[Lt, Lt, Lt, Lt, Lt, Le, Ne]), high.clone())),
        };
        let moved = self.arithmetic(counter.clone(), if counts_down { Sub } else { Add }, step);
        let (mut start, advance) = (vec![self.write(&slot, first)], self.write(&slot, moved));
        if self.sometimes("sentinel", 8)
            && let Some(pointer) = self.pointer(Use::Read)
        {
            let goes_on = self.at(pointer, counter.clone()).load().compare(Ne, self.number(3));
            test = test.select(goes_on, Expr::Const(Type::Bool, 0));
        }
        let walk = if self.sometimes("walking pointer", 12) { self.walking_pointer(&mut start) } else { None };
        let mut body = self.body(counter, (low, high));
        body.insert(if counts_down { 0 } else { body.len() }, advance);
        body.extend(walk);
        Parts { start, test, body }
    }

    /// Adds the start of a pointer that moves with a loop, and gives its step.
    fn walking_pointer(&mut self, start: &mut Vec<Stmt>) -> Option<Stmt> {
        let source = self.copyable_pointer()?;
        let offset = if self.chance(50) { self.number(0) } else { self.size() };
        let step = if self.is_c() && self.chance(25) { -1 } else { self.one_of(&[1, 1, 1, 2]) };
        let (walker, ty) = (self.pointer_like(source), Type::Isize);
        start.push(Stmt::Point(walker, self.at(source, offset)));
        let here = self.at(walker, self.number(0));
        self.scope.known.places.push(here);
        Some(Stmt::Point(walker, self.at(walker, Expr::number(ty, step))))
    }

    /// An outer loop that advances and tests at its top, so that an inner loop's last branch can lead straight there:
    ///
    /// ```text
    /// top: row = next; next += step; ...; if (row >= high) goto end;
    ///      INNER LOOP
    ///      goto top;
    /// ```
    fn shared_latch(&mut self) -> Option<Vec<Stmt>> {
        self.only_in(Language::C)?;
        let (next, row) = (Slot::Variable(self.new_variable(self.index)), self.new_variable(self.index));
        let ((low, high), step, top, end) = (self.bounds(), self.stride(), self.label(), self.label());
        let moved = self.arithmetic(self.read(&next), Add, step);
        let mut block = vec![self.write(&next, low.clone()), Stmt::Label(top), Stmt::Assign(row, self.read(&next))];
        block.push(self.write(&next, moved));
        let next_iteration = self.enter(self.variable(row), (low, high.clone()));
        if self.chance(60) {
            block.extend(self.scramble()?);
        }
        block.push(Stmt::when(self.variable(row).compare(Ge, high), vec![Stmt::Goto(end)]));
        self.loops_left = self.loops_left.max(1);
        block.extend(self.any_loop()?);
        label_if_used(&mut block, next_iteration);
        block.extend([Stmt::Goto(top), Stmt::Label(end)]);
        Some(block)
    }

    fn range(&mut self) -> Option<Vec<Stmt>> {
        use RangeForm::*;
        self.only_in(Language::Rust)?;
        let (counter, (from, to)) = (self.new_variable(self.index), self.bounds());
        let form =
            self.one_of(&[Exclusive, Exclusive, Exclusive, Exclusive, Inclusive, Reversed, StepBy(2), StepBy(3)]);
        let body = self.body(self.variable(counter), (from.clone(), to.clone()));
        Some(vec![Stmt::Range { counter, from, to, form, body }])
    }
}

/// Ends the block with the label, if it jumps there.
fn label_if_used(block: &mut Vec<Stmt>, label: Label) {
    fn jumps(block: &mut [Stmt], label: Label) -> bool {
        block.iter_mut().any(|statement| {
            *statement == Stmt::Goto(label) || statement.parts_mut().1.into_iter().any(|inner| jumps(inner, label))
        })
    }
    if jumps(block, label) {
        block.push(Stmt::Label(label));
    }
}
