//! The rules for conditions.

use super::indices::Use;
use super::{Generator, Rule};
use crate::program::number::Comparison::{self, *};
use crate::program::number::{Operator, Type};
use crate::program::syntax::*;

const CONDITIONS: &[Rule<Expr>] = &[
    ("test of data", 30, Generator::data_test),
    ("test of an index", 22, |g| {
        let index = g.index();
        Some(g.placement(index))
    }),
    ("test of a size", 12, |g| {
        let (size, other) = g.two_sizes();
        Some(size.compare(g.comparison(), other))
    }),
    ("flag", 10, |g| Some(g.plain_size().compare(Ne, g.number(0)))),
    ("parity", 3, |g| Some(g.counter().wrapping(Operator::And, g.small()).compare(Eq, g.number(0)))),
    ("earlier fact", 4, |g| g.recall(|known| &known.facts)),
    ("two conditions", 8, |g| {
        let (a, b) = (g.condition(), g.condition());
        Some(if g.chance(70) { g.both(a, b) } else { a.wrapping(Operator::Or, b) })
    }),
    ("order of pointers", 3, |g| {
        g.only_in(Language::C)?;
        let places = [g.place(Use::Read)?, g.place(Use::Read)?];
        (places[0].element == places[1].element).then(|| Expr::Order(g.comparison(), Box::new(places)))
    }),
];

impl Generator {
    pub(super) fn comparison(&mut self) -> Comparison {
        self.one_of(&[Lt, Lt, Le, Gt, Gt, Ge, Ge, Eq, Ne])
    }

    pub(super) fn condition(&mut self) -> Expr {
        self.descend(CONDITIONS).unwrap_or_else(|| self.counter().compare(self.comparison(), self.constant()))
    }

    pub(super) fn two_sizes(&mut self) -> (Expr, Expr) {
        let size = self.plain_size();
        let other = if self.chance(45) { self.constant() } else { self.other_than(&size, Self::size) };
        (size, other)
    }

    /// `a & b` or `a && b`.
    pub(super) fn both(&mut self, a: Expr, b: Expr) -> Expr {
        if self.chance(75) { a.wrapping(Operator::And, b) } else { a.select(b, Expr::Const(Type::Bool, 0)) }
    }

    /// A condition of which the compiler knows nothing.
    pub(super) fn data_test(&mut self) -> Option<Expr> {
        let temporary = self.recall(|known| &known.temporaries).filter(|_| self.chance(30));
        let value = temporary.or_else(|| Some(self.place(Use::Read)?.load()))?;
        let (comparison, ty) = (self.one_of(&[Ne, Ne, Gt, Gt, Lt, Eq]), value.ty());
        let other = if self.chance(75) { self.literal(ty) } else { self.value(ty) };
        Some(value.compare(comparison, other))
    }

    /// A condition that puts an index beyond the range of a counter, or to one side of another index.
    pub(super) fn placement(&mut self, index: Expr) -> Expr {
        let index = index.to(self.index);
        let other = self.recall(|known| &known.places).map(|place| place.index).filter(|other| *other != index);
        match (self.recall(|known| &known.loops), other, self.random.u32(..10)) {
            (Some(enclosing), _, 0..4) => index.compare(Ge, enclosing.high),
            (Some(enclosing), _, 4) => index.compare(Lt, enclosing.low),
            (_, Some(other), 0..8) => index.compare(self.one_of(&[Lt, Gt, Ne]), other),
            _ => index.compare(self.comparison(), self.size()),
        }
    }
}
