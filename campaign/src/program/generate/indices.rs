//! The rules for sizes, indices and places.

use super::{Generator, Rule};
use crate::program::number::Operator::{self, *};
use crate::program::number::Type;
use crate::program::syntax::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    Write,
}

/// Numbers that do not follow a counter.
const SIZES: &[Rule<Expr>] = &[
    ("size in a cell", 10, |g| Some(g.cell(Use::Read)?.load().to(g.index))),
    ("length", 12, |g| g.pointer(Use::Read).map(|pointer| g.length(pointer))),
    ("constant size", 5, |g| Some(g.constant())),
    ("nudged size", 8, |g| Some(g.apply(Generator::size, &[Add, Sub], Generator::small))),
    ("two sizes", 6, |g| Some(g.apply(Generator::size, &[Add, Sub, Min, Max], Generator::size))),
    ("scaled size", 4, |g| Some(g.apply(Generator::size, &[Div, Shr, Mul], Generator::small))),
];

/// The indices that are not just a counter.
const INDICES: &[Rule<Expr>] = &[
    ("neighbour", 16, |g| Some(g.apply(Generator::counter, &[Add, Add, Sub], Generator::small))),
    ("offset", 22, |g| Some(g.apply(Generator::counter, &[Add, Add, Add, Sub], Generator::size))),
    ("mirrored", 8, |g| Some(g.apply(Generator::size, &[Sub], Generator::counter))),
    ("strided", 6, |g| Some(g.apply(Generator::counter, &[Mul], Generator::stride))),
    ("matrix", 14, Generator::matrix_index),
    ("fixed", 12, |g| Some(g.size())),
    ("constant", 14, |g| Some(g.constant())),
    ("outer counter", 5, |g| g.outer_counter()),
    ("cursor", 14, |g| g.recall(|known| &known.cursors).map(|cursor| g.read(&cursor))),
    ("earlier index", 8, |g| g.earlier_index()),
    ("near an earlier index", 10, |g| {
        let (earlier, operator) = (g.earlier_index()?, g.one_of(&[Add, Add, Sub]));
        let distance = if g.chance(50) { g.small() } else { g.size() };
        Some(g.arithmetic(earlier, operator, distance))
    }),
    ("divided", 4, |g| Some(g.apply(Generator::index, &[Div, Shr], Generator::small))),
    ("wrapped around", 3, |g| Some(g.apply(Generator::index, &[Rem, And, Min, Xor], Generator::size))),
    ("narrowed", 2, |g| Some(g.index().to(g.one_of(&[Type::U8, Type::I16, Type::U32, Type::I32])).to(g.index))),
    ("indirect", 4, |g| Some(g.place(Use::Read)?.load().to(g.index))),
    ("temporary", 4, |g| Some(g.recall(|known| &known.temporaries)?.to(g.index))),
    ("selected", 2, |g| Some(g.condition().select(g.index(), g.index()))),
];

impl Generator {
    /// Joins two new operands by one of the operators.
    fn apply(&mut self, left: fn(&mut Self) -> Expr, operators: &[Operator], right: fn(&mut Self) -> Expr) -> Expr {
        let (a, operator) = (left(self), self.one_of(operators));
        let b = self.other_than(&a, right);
        self.arithmetic(a, operator, b)
    }

    /// An operand to go with `first`. LLVM would fold two equal ones before the plugin sees them.
    pub(super) fn other_than(&mut self, first: &Expr, draw: fn(&mut Self) -> Expr) -> Expr {
        let other = (0..3).map(|_| draw(self)).find(|other| other != first);
        other.unwrap_or_else(|| self.constant())
    }

    pub(super) fn small(&mut self) -> Expr {
        let value = self.one_of(&[1, 1, 1, 1, 2, 2, 3, 4]);
        self.number(value)
    }

    /// An index into an array of the program's length, most often at one of its ends.
    pub(super) fn constant(&mut self) -> Expr {
        let length = self.program.length as i128;
        let value = self.one_of(&[0, 0, 1, 2, 3, length / 2, length - 2, length - 1, length - 1, length - 1]);
        self.number(value)
    }

    pub(super) fn stride(&mut self) -> Expr {
        if self.chance(70) { Expr::number(self.index, self.one_of(&[2, 2, 3, 4])) } else { self.plain_size() }
    }

    pub(super) fn plain_size(&mut self) -> Expr {
        self.recall(|known| &known.sizes).unwrap_or_else(|| self.constant())
    }

    pub(super) fn size(&mut self) -> Expr {
        let computed = if self.chance(30) { self.descend(SIZES) } else { None };
        computed.unwrap_or_else(|| self.plain_size())
    }

    /// How many elements the program takes a pointer to have.
    pub(super) fn length(&mut self, pointer: Ptr) -> Expr {
        match self.declaration(pointer).origin {
            Origin::Array(_) | Origin::Global(_) => self.number(self.program.length as i128),
            _ if self.is_c() => self.plain_size(),
            _ => Expr::Length(pointer).to(self.index),
        }
    }

    /// The counter of the innermost loop. Outside loops, a size stands in.
    pub(super) fn counter(&mut self) -> Expr {
        match self.scope.known.loops.last() {
            Some(enclosing) => enclosing.counter.clone(),
            None => self.plain_size(),
        }
    }

    fn outer_counter(&mut self) -> Option<Expr> {
        let outer = self.scope.known.loops.split_last()?.1;
        Some(self.random.choice(outer)?.counter.clone())
    }

    fn earlier_index(&mut self) -> Option<Expr> {
        Some(self.recall(|known| &known.places)?.index.to(self.index))
    }

    /// `row * width + column`, or with an outer counter that already counts elements, `row + column`.
    fn matrix_index(&mut self) -> Option<Expr> {
        let inner = self.scope.known.loops.last()?.clone();
        let mut parts = [self.outer_counter().unwrap_or_else(|| self.plain_size()), inner.counter];
        if self.chance(20) {
            parts.reverse();
        }
        let [mut row, column] = parts;
        if !self.sometimes("flat rows", 30) {
            let width = if self.chance(70) { inner.high } else { self.size() };
            row = self.arithmetic(row, Mul, width);
        }
        Some(self.arithmetic(row, Add, column))
    }

    pub(super) fn index(&mut self) -> Expr {
        let computed = if self.chance(62) { self.descend(INDICES) } else { None };
        computed.unwrap_or_else(|| self.counter())
    }

    fn allows(&self, pointer: Ptr, access: Use) -> bool {
        let is_read_only = self.declaration(pointer).sharing == Sharing::ReadOnly;
        self.scope.known.pointers.contains(&pointer) && !(is_read_only && access == Use::Write)
    }

    /// A pointer, often one that is in use already, since accesses through one pointer are the ones to tell apart.
    pub(super) fn pointer(&mut self, access: Use) -> Option<Ptr> {
        let earlier = self.scope.favourite.or(self.recall(|known| &known.places).map(|place| place.pointer));
        if self.chance(55) && earlier.is_some_and(|earlier| self.allows(earlier, access)) {
            return earlier;
        }
        let allowed: Vec<Ptr> =
            self.scope.known.pointers.iter().copied().filter(|&it| self.allows(it, access)).collect();
        self.random.choice(allowed)
    }

    pub(super) fn place(&mut self, access: Use) -> Option<Place> {
        let earlier = self.recall(|known| &known.places).filter(|place| self.allows(place.pointer, access));
        if self.chance(22) && earlier.is_some() {
            return earlier;
        }
        let (pointer, mut index) = (self.pointer(access)?, self.index());
        if self.is_c() && self.sometimes("index of another type", 4) {
            index = index.to(self.one_of(&[Type::Usize, Type::Isize, Type::U32]));
        }
        let mut place = self.at(pointer, index);
        if self.is_c() && self.sometimes("two types", 7) {
            place.element = self.other_type(place.element);
        }
        self.scope.known.places.push(place.clone());
        Some(place)
    }

    /// Another type for the same memory. It is no wider, so it is aligned.
    pub(super) fn other_type(&mut self, element: Type) -> Type {
        match element {
            Type::U8 | Type::I16 => Type::U8,
            Type::F32 => Type::U32,
            Type::I32 | Type::U32 => self.one_of(&[Type::F32, Type::F32, Type::F32, Type::F32, Type::I16, Type::U8]),
            _ => self.one_of(&[Type::U32, Type::F32, Type::U8]),
        }
    }

    /// An integer in memory whose address follows no counter.
    pub(super) fn cell(&mut self, access: Use) -> Option<Place> {
        let pointer = self.pointer(access).filter(|&pointer| self.declaration(pointer).element != Type::F32)?;
        let index = match self.random.u32(..10) {
            0..7 => self.number(0),
            7..9 => self.constant(),
            _ => self.plain_size(),
        };
        let cell = self.at(pointer, index);
        self.scope.known.places.push(cell.clone());
        Some(cell)
    }
}
