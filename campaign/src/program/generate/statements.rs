//! The rules for statements other than loops and calls.

use super::calls::Helper;
use super::indices::Use;
use super::{Generator, Rule, Slot};
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;
use crate::program::number::Type;
use crate::program::syntax::*;

const STATEMENTS: &[Rule<Vec<Stmt>>] = &[
    ("store", 30, Generator::store),
    ("update", 14, Generator::update),
    ("store of a literal", 5, Generator::store_literal),
    ("load", 8, |g| Some([g.load()?, g.access()?].concat())),
    ("swap", 3, Generator::swap),
    ("accumulate", 8, Generator::accumulate),
    ("scramble", 1, Generator::scramble),
    ("guarded by data", 10, Generator::guarded_by_data),
    ("guarded by its index", 6, Generator::guarded_by_index),
    ("kept apart by a guard", 24, Generator::kept_apart),
    ("check: disturbed fact", 8, Generator::disturbed_fact),
    ("crossing streams", 22, Generator::crossing_streams),
    ("two types: retyping", 8, Generator::retyping),
    ("dead code", 6, Generator::dead_code),
    ("branch", 8, Generator::branch),
    ("arms with their own pointers", 4, Generator::separate_arms),
    ("check: any", 2, |g| {
        let condition = g.condition();
        Some(vec![g.check(condition)])
    }),
    ("check: earlier fact", 7, |g| g.recall(|known| &known.facts).map(|fact| vec![g.check(fact)])),
    ("check: access", 8, Generator::checked_access),
    ("check: bounded cursor", 6, Generator::bounded_cursor),
    ("cursor step", 4, Generator::cursor_step),
    ("early exit", 4, Generator::early_exit),
    ("inner loop", 14, Generator::any_loop),
    ("call: new", 16, |g| g.call(Helper::Any)),
    ("call: divided", 2, |g| g.call(Helper::Divided)),
    ("call: again", 5, Generator::call_again),
    ("preparation", 6, |g| Some(g.preparation())),
    ("print", 1, |g| Some(vec![Stmt::Print(g.value(Type::Usize))])),
    ("memmove", 1, Generator::memmove),
];

/// What a function starts with.
const PREPARATIONS: &[Rule<Vec<Stmt>>] = &[
    ("precondition", 10, Generator::precondition),
    ("named size", 8, Generator::named_size),
    ("cursor", 8, Generator::new_cursor),
    ("derived pointer", 6, Generator::derived_pointer),
    ("chosen pointer", 4, Generator::chosen_pointer),
];

impl Generator {
    /// So many statements, or one if the budget is spent.
    pub(super) fn block(&mut self, count: usize) -> Vec<Stmt> {
        let mut block = Vec::new();
        for _ in 0..count.min(self.statements_left.max(1)) {
            self.statements_left = self.statements_left.saturating_sub(1);
            let may_nest = self.statements_left > 0 && self.scope.nesting < 5;
            let chosen = if may_nest { self.choose(STATEMENTS) } else { None };
            block.extend(chosen.or_else(|| self.access()).unwrap_or_default());
        }
        block
    }

    pub(super) fn preparation(&mut self) -> Vec<Stmt> {
        self.choose(PREPARATIONS).unwrap_or_default()
    }

    /// One arm of a branch. Its places and facts stay known after it, unless they may need a pointer that it sets.
    pub(super) fn arm(&mut self) -> Vec<Stmt> {
        let before = self.scope.known.clone();
        self.scope.nesting += 1;
        let count = self.one_of(&[1, 1, 2]);
        let mut block = self.block(count);
        self.scope.nesting -= 1;
        if self.is_c() && self.sometimes("volatile", 6) {
            block.push(Stmt::Volatile(self.random.u32(..100)));
        }
        if self.scope.known.pointers != before.pointers {
            self.scope.known = before;
        }
        block
    }

    /// A statement that only touches memory.
    pub(super) fn access(&mut self) -> Option<Vec<Stmt>> {
        let written = if self.chance(60) { self.store() } else { self.update() };
        written.or_else(|| self.accumulate())
    }

    fn store(&mut self) -> Option<Vec<Stmt>> {
        let place = self.place(Use::Write)?;
        let value = self.value(place.element);
        Some(vec![Stmt::Store(place, value)])
    }

    fn update(&mut self) -> Option<Vec<Stmt>> {
        let place =
            if self.sometimes("accumulator in a cell", 25) { self.cell(Use::Write) } else { self.place(Use::Write) }?;
        Some(vec![self.update_of(place)])
    }

    fn update_of(&mut self, place: Place) -> Stmt {
        let value = self.value(place.element);
        let updated = self.combine(place.load(), value);
        Stmt::Store(place, updated)
    }

    pub(super) fn store_literal(&mut self) -> Option<Vec<Stmt>> {
        let place = self.place(Use::Write)?;
        let value = self.literal(place.element);
        self.scope.known.facts.push(place.load().compare(Le, Expr::number(place.element, 7)));
        Some(vec![Stmt::Store(place, value)])
    }

    pub(super) fn load(&mut self) -> Option<Vec<Stmt>> {
        let place = self.place(Use::Read)?;
        let temporary = self.new_variable(place.element);
        let (value, comparison) = (self.variable(temporary), self.one_of(&[Eq, Le, Ge]));
        self.scope.known.facts.push(place.load().compare(comparison, value.clone()));
        self.scope.known.temporaries.push(value);
        Some(vec![Stmt::Assign(temporary, place.load())])
    }

    fn swap(&mut self) -> Option<Vec<Stmt>> {
        let (a, b) = (self.place(Use::Write)?, self.place(Use::Write)?);
        let kept = self.new_variable(b.element);
        let (from_a, from_b) = (a.load().to(b.element), b.load().to(a.element));
        Some(vec![Stmt::Assign(kept, from_a), Stmt::Store(a, from_b), Stmt::Store(b, self.variable(kept))])
    }

    pub(super) fn total(&mut self, ty: Type) -> Var {
        let earlier = self.scope.totals.iter().copied().find(|&total| self.variable(total).ty() == ty);
        earlier.unwrap_or_else(|| {
            let total = self.new_variable(ty);
            self.scope.totals.push(total);
            total
        })
    }

    pub(super) fn accumulate(&mut self) -> Option<Vec<Stmt>> {
        let ty = self.element();
        let (total, value) = (self.total(ty), self.value(ty));
        Some(vec![Stmt::Assign(total, self.combine(self.variable(total), value))])
    }

    /// Enough arithmetic that LLVM will not copy the block, as it would to rotate a loop.
    pub(super) fn scramble(&mut self) -> Option<Vec<Stmt>> {
        let hash = self.total(Type::U32);
        let value = self.variable(hash);
        let shifted = value.clone().wrapping(Shr, self.number(7));
        let round = value.clone().wrapping(Xor, shifted).wrapping(Mul, Expr::number(Type::U32, 0x9e37_79b1));
        let mut block = vec![Stmt::Assign(hash, self.counter().to(Type::U32))];
        block.resize(9, Stmt::Assign(hash, round));
        self.scope.known.temporaries.push(value);
        Some(block)
    }

    fn guarded_by_data(&mut self) -> Option<Vec<Stmt>> {
        Some(vec![Stmt::when(self.data_test()?, self.access()?)])
    }

    /// An access under a condition on its own index, which may keep it apart from the others whenever it runs.
    fn guarded_by_index(&mut self) -> Option<Vec<Stmt>> {
        let place = self.place(Use::Write)?;
        let mut guard = self.placement(place.index.clone());
        if self.chance(50) {
            let data = self.data_test()?;
            guard = self.both(data, guard);
        }
        Some(vec![Stmt::when(guard, vec![self.access_to(place)])])
    }

    /// Reads a place, writes it, or does both.
    pub(super) fn access_to(&mut self, place: Place) -> Stmt {
        match self.random.u32(..5) {
            0 | 1 => Stmt::Store(place.clone(), self.value(place.element)),
            2 => {
                let total = self.total(place.element);
                Stmt::Assign(total, self.combine(self.variable(total), place.load()))
            }
            _ => self.update_of(place),
        }
    }

    pub(super) fn branch(&mut self) -> Option<Vec<Stmt>> {
        let condition = self.condition();
        let then = self.arm();
        let otherwise = if self.chance(55) { self.arm() } else { vec![] };
        self.scope.known.facts.push(condition.clone());
        Some(vec![Stmt::If(condition, then, otherwise)])
    }

    /// Ends the run unless the condition holds.
    pub(super) fn check(&mut self, condition: Expr) -> Stmt {
        self.scope.known.facts.push(condition.clone());
        let failure = if self.is_c() && self.sometimes("trap", 25) {
            Stmt::Trap
        } else {
            Stmt::Fail(self.label().0 as u32, self.counter().to(Type::Usize))
        };
        Stmt::when(condition.negated(), vec![failure])
    }

    /// An access behind a bounds check, as a hardened container has it.
    fn checked_access(&mut self) -> Option<Vec<Stmt>> {
        let place = self.place(Use::Write)?;
        let (mut index, length) = (place.index.clone().to(self.index), self.length(place.pointer));
        if self.chance(50) {
            index = index.to(Type::Usize);
        }
        let (check, value) = (self.check(index.compare(Lt, length)), self.value(place.element));
        Some(vec![check, Stmt::Store(place, value)])
    }

    pub(super) fn cursor(&mut self) -> Slot {
        self.recall(|known| &known.cursors).unwrap_or_else(|| {
            let cursor = self.slot(25);
            self.scope.known.cursors.push(cursor.clone());
            if let Slot::Variable(variable) = cursor {
                self.scope.totals.push(variable);
            }
            cursor
        })
    }

    fn new_cursor(&mut self) -> Option<Vec<Stmt>> {
        let (cursor, start) = (self.cursor(), if self.chance(60) { self.number(0) } else { self.size() });
        Some(vec![self.write(&cursor, start)])
    }

    fn cursor_step(&mut self) -> Option<Vec<Stmt>> {
        let (cursor, operator, step) = (self.cursor(), self.one_of(&[Add, Add, Add, Sub]), self.small());
        let moved = self.arithmetic(self.read(&cursor), operator, step);
        let step = vec![self.write(&cursor, moved)];
        Some(if self.chance(50) { vec![Stmt::when(self.condition(), step)] } else { step })
    }

    fn early_exit(&mut self) -> Option<Vec<Stmt>> {
        let enclosing = self.recall(|known| &known.loops)?;
        let exit = match self.random.u32(..5) {
            0 => Stmt::Return(self.counter().to(Type::Usize)),
            1 | 2 => Stmt::Goto(enclosing.next_iteration),
            _ => Stmt::Goto(enclosing.exit),
        };
        Some(vec![Stmt::when(self.condition(), vec![exit])])
    }

    fn memmove(&mut self) -> Option<Vec<Stmt>> {
        self.only_in(Language::C)?;
        let (to, from) = (self.place(Use::Write)?, self.place(Use::Read)?);
        let count = self.size().wrapping(And, self.number(7)).to(Type::Usize);
        (to.element == from.element).then(|| vec![Stmt::Move { to, from, count }])
    }

    /// Bounds a size for the code that follows.
    fn precondition(&mut self) -> Option<Vec<Stmt>> {
        let (size, other) = self.two_sizes();
        let condition = size.compare(self.one_of(&[Lt, Le, Gt, Ge, Ne]), other);
        self.scope.known.facts.push(condition.clone());
        Some(vec![match self.random.u32(..6) {
            0 if self.is_c() => Stmt::Assume(condition),
            1 => self.check(condition),
            _ => Stmt::when(condition.negated(), vec![Stmt::Return(Expr::number(Type::Usize, 1))]),
        }])
    }

    fn named_size(&mut self) -> Option<Vec<Stmt>> {
        let (mut value, pointer) = (self.size(), self.pointer(Use::Read)?);
        if self.chance(40) {
            value = value.wrapping(Min, self.length(pointer));
        }
        let name = self.new_variable(self.index);
        self.scope.known.sizes.push(self.variable(name));
        Some(vec![Stmt::Assign(name, value)])
    }

    /// A pointer that another may be copied from. In Rust, that leaves out what is borrowed exclusively.
    pub(super) fn copyable_pointer(&mut self) -> Option<Ptr> {
        self.pointer(Use::Read).filter(|&pointer| self.is_c() || self.declaration(pointer).sharing != Sharing::Unique)
    }

    /// Declares a variable that can hold addresses based on `source`.
    pub(super) fn pointer_like(&mut self, source: Ptr) -> Ptr {
        let (Pointer { element, sharing, .. }, home) = (self.declaration(source), self.home());
        self.add_pointer(element, sharing, Origin::Variable(home))
    }

    fn derived_pointer(&mut self) -> Option<Vec<Stmt>> {
        let (source, index) = (self.copyable_pointer()?, self.index());
        Some(vec![Stmt::Point(self.pointer_like(source), self.at(source, index))])
    }

    /// A pointer that is one of two, which LLVM makes a `select` or a `phi`.
    fn chosen_pointer(&mut self) -> Option<Vec<Stmt>> {
        let sources = [self.copyable_pointer()?, self.copyable_pointer()?];
        let [a, b] = sources.map(|source| self.declaration(source));
        if a.element != b.element || (a.sharing != b.sharing && !self.is_c()) {
            return None;
        }
        let condition = self.condition();
        let places = sources.map(|source| {
            let index = if self.chance(50) { self.number(0) } else { self.index() };
            self.at(source, index)
        });
        let is_phi = self.is_c() && self.chance(40);
        let chosen = self.pointer_like(sources[0]);
        let [mut then, otherwise] = places.map(|place| vec![Stmt::Point(chosen, place)]);
        then.extend(is_phi.then_some(Stmt::Volatile(0)));
        Some(vec![Stmt::If(condition, then, otherwise)])
    }
}
