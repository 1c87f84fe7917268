//! The rules that build a fact together with the code that may break it.
//!
//! The other rules give such code too, by chance, but seldom. These only fix how the parts relate. The parts themselves
//! come from the whole grammar.

use super::Generator;
use super::calls::Helper;
use super::indices::Use;
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;
use crate::program::syntax::*;

impl Generator {
    /// Two accesses through one pointer. The second runs only if it misses the first, in this iteration or in all.
    pub(super) fn kept_apart(&mut self) -> Option<Vec<Stmt>> {
        let enclosing = self.scope.known.loops.last()?.clone();
        let pointer = self.pointer(Use::Write)?;
        let moving = if self.chance(65) { self.counter() } else { self.index() };
        let other = match self.random.u32(..5) {
            0 => self.constant(),
            1 => self.small(),
            2 => self.other_than(&enclosing.high, Self::size),
            3 => moving.clone().wrapping(Add, self.plain_size()),
            _ => self.index(),
        };
        let mut guard = match self.random.u32(..8) {
            0 => other.clone().compare(Ne, moving.clone()),
            1 => other.clone().compare(Lt, substituted(&moving, &enclosing.counter, &enclosing.low)),
            _ => other.clone().compare(Ge, substituted(&moving, &enclosing.counter, &enclosing.high)),
        };
        if self.chance(55) {
            let data = self.data_test()?;
            guard = self.both(data, guard);
        }
        let (first, second) = (self.at(pointer, moving), self.at(pointer, other));
        let mut block = vec![self.access_to(first.clone()), Stmt::when(guard, vec![self.access_to(second.clone())])];
        self.random.shuffle(&mut block);
        self.scope.known.places.extend([first, second.clone()]);
        if self.chance(30) {
            block.push(Stmt::when(self.data_test()?, vec![self.access_to(second)]));
        }
        Some(block)
    }

    /// Learns something about a place, runs code that may write there, and checks that it still holds.
    pub(super) fn disturbed_fact(&mut self) -> Option<Vec<Stmt>> {
        let mut block = if self.chance(60) { self.store_literal() } else { self.load() }?;
        let fact = self.scope.known.facts.last()?.clone();
        let disturbance = match self.random.u32(..4) {
            0 => self.call(Helper::Any),
            1 => self.branch(),
            2 => {
                let (condition, again) = (self.condition(), block.clone());
                Some(vec![Stmt::If(condition, self.arm(), again)])
            }
            _ => None,
        };
        block.extend(disturbance.unwrap_or_else(|| self.block(1)));
        block.push(self.check(fact));
        Some(block)
    }

    /// Moves a cursor in a way that keeps it within a bound, and checks that it is. That fails if the bound changes.
    pub(super) fn bounded_cursor(&mut self) -> Option<Vec<Stmt>> {
        let cursor = self.cursor();
        let cell = if self.chance(75) { self.cell(Use::Read) } else { None };
        // Unsigned, a cursor that starts at zero is within any bound.
        let ty = if self.chance(75) { self.index.alias_class() } else { self.index };
        let bound = cell.map_or_else(|| self.size(), |cell| cell.load()).to(ty);
        let (position, one) = (self.read(&cursor).to(ty), self.number(1));
        let next = self.arithmetic(position.clone(), Add, one);
        let has_room = position.clone().compare(Lt, bound.clone());
        let step = match self.random.u32(..5) {
            0 | 1 => Stmt::when(has_room, vec![self.write(&cursor, next)]),
            2 => self.write(&cursor, has_room.select(next, Expr::number(ty, 0))),
            3 => self.write(&cursor, next.wrapping(Min, bound.clone())),
            _ => self.write(&cursor, bound.clone()),
        };
        let check = self.check(position.compare(Le, bound));
        Some(match self.chance(70) {
            true => vec![check, step],
            false => [vec![step], self.access()?, vec![check]].concat(),
        })
    }

    /// A branch whose arms use different pointers. Those may be equal and still keep the promise of `restrict`.
    pub(super) fn separate_arms(&mut self) -> Option<Vec<Stmt>> {
        let before = self.scope.known.clone();
        let cut = self.random.choice(1..before.pointers.len())?;
        let flag = before.sizes.last()?.clone().compare(self.one_of(&[Eq, Ne]), self.number(0));
        let mut arms: [(_, fn(&mut Self) -> _); 2] =
            [(&before.pointers[..cut], Self::cell_access), (&before.pointers[cut..], Self::bounded_cursor)];
        if self.random.bool() {
            (arms[0].1, arms[1].1) = (arms[1].1, arms[0].1);
        }
        let [then, otherwise] = arms.map(|(pointers, likely)| {
            self.scope.known = super::Known { pointers: pointers.into(), places: vec![], ..before.clone() };
            let chosen = if self.chance(75) { likely(self) } else { None };
            chosen.unwrap_or_else(|| self.arm())
        });
        self.scope.known = before;
        Some(vec![Stmt::If(flag, then, otherwise)])
    }

    fn cell_access(&mut self) -> Option<Vec<Stmt>> {
        let cell = self.cell(Use::Write)?;
        let literal = self.literal(cell.element);
        Some(vec![if self.chance(60) { Stmt::Store(cell, literal) } else { self.access_to(cell) }])
    }

    /// Two streams through one pointer that meet at some iteration, so that the loop may be split there.
    pub(super) fn crossing_streams(&mut self) -> Option<Vec<Stmt>> {
        let (counter, pointer) = (self.scope.known.loops.last()?.counter.clone(), self.pointer(Use::Write)?);
        let (origin, speed) = (self.size(), self.stride());
        let other = match self.random.u32(..4) {
            0 | 1 => self.arithmetic(origin, Sub, counter.clone()),
            2 => origin,
            _ => {
                let scaled = self.arithmetic(counter.clone(), Mul, speed);
                self.arithmetic(origin, Add, scaled)
            }
        };
        let mut places = [self.at(pointer, counter), self.at(pointer, other)];
        self.random.shuffle(&mut places);
        self.scope.known.places.extend(places.clone());
        let [from, to] = places;
        let operand = if self.chance(60) { self.literal(to.element) } else { self.value(to.element) };
        Some(vec![Stmt::Store(to, from.load().wrapping(Add, operand))])
    }

    /// Gives one element after another a new type, while a neighbour is still used with the old one.
    pub(super) fn retyping(&mut self) -> Option<Vec<Stmt>> {
        self.only_in(Language::C)?;
        let (counter, pointer) = (self.scope.known.loops.last()?.counter.clone(), self.pointer(Use::Write)?);
        let distance = if self.chance(70) { self.small() } else { self.size() };
        let ahead = self.arithmetic(counter.clone(), Add, distance);
        let (old, mut new) = (self.at(pointer, ahead), self.at(pointer, counter));
        new.element = self.other_type(new.element);
        let renew = Stmt::Store(new.clone(), self.counter().to(new.element));
        let total = self.total(old.element);
        let access = match self.chance(50) {
            true => Stmt::Assign(total, self.variable(total).wrapping(Add, old.load())),
            false => Stmt::Store(old.clone(), self.literal(old.element)),
        };
        let parity = new.index.clone().wrapping(And, self.small()).compare(Eq, self.number(0));
        // LLVM alone trusts the type tags of unguarded accesses across iterations, so the guard is one that cannot be
        // folded.
        let guard = if self.chance(70) { parity } else { self.data_test()? };
        let mut block = vec![renew, Stmt::when(guard, vec![access])];
        if self.chance(30) {
            block.reverse();
        }
        // A second stream, which gives the plugin a question. It only stores, since a load might meet either type.
        let origin = self.size();
        let index = self.arithmetic(origin, Sub, new.index);
        block.push(Stmt::Store(self.at(pointer, index), self.literal(old.element)));
        Some(block)
    }

    /// A join of two paths, and of a third that nothing reaches. Its label makes clang keep it.
    pub(super) fn dead_code(&mut self) -> Option<Vec<Stmt>> {
        self.only_in(Language::C)?;
        let (dead, join) = (self.label(), self.label());
        let skip = Stmt::when(self.condition(), vec![Stmt::Goto(join)]);
        Some([vec![skip], self.accumulate()?, vec![Stmt::Goto(join), Stmt::Label(dead), Stmt::Label(join)]].concat())
    }
}

/// The expression with one part of it replaced.
fn substituted(expression: &Expr, part: &Expr, replacement: &Expr) -> Expr {
    if expression == part {
        return replacement.clone();
    }
    let mut whole = expression.clone();
    whole.operands_mut().into_iter().for_each(|operand| *operand = substituted(operand, part, replacement));
    whole
}
