//! How the loops of a nest walk over an array.

use super::axes::{Axis, Cursor, OpenLoop};
use super::*;
use crate::program::number::Operator::*;

/// How an index moves along one axis.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    Zero,
    Unit,
    /// By a row that is as long as this axis.
    Row(Axis),
}

/// The strides along the plane, the outer and the inner axis.
pub type Strides = [Stride; 3];

/// Added to each counter.
pub type Offsets = [isize; 3];

/// The element at `origin + plane * steps[0] + outer * steps[1] + inner * steps[2]`.
#[derive(Clone)]
pub struct Stream {
    array: Ptr,
    origin: Expr,
    steps: [Option<Expr>; 3],
    /// For a table, the axis that picks the row.
    rows: Option<Axis>,
    /// The axis along which a cursor stands in for the product.
    cursor: Option<Axis>,
}

const AXES: [Axis; 3] = [Axis::Plane, Axis::Outer, Axis::Inner];

impl Generator {
    /// A walk over a new array.
    pub(super) fn stream(&mut self, strides: Strides) -> Stream {
        let has_rows = |axis: &Axis| matches!(strides[*axis as usize], Stride::Row(_));
        let rows = AXES.into_iter().rfind(has_rows).filter(|_| self.kernel.guard == Guard::Tables && self.chance(85));
        let holder = match rows {
            Some(_) => Holder::Table(if self.is_c() && self.chance(80) { Header::Bare } else { self.header() }),
            None => self.slice(),
        };
        let cursor = (rows.is_none() && self.chance(15)).then(|| self.one_of(&[Axis::Outer, Axis::Inner]));
        let (array, origin) = (self.declare(holder, None), self.number(0));
        let mut stream = Stream { array, origin, steps: [None, None, None], rows, cursor };
        for axis in AXES.into_iter().filter(|&axis| Some(axis) != rows) {
            stream.steps[axis as usize] = match strides[axis as usize] {
                Stride::Zero => None,
                Stride::Unit if self.chance(4) => Some(self.number(2)),
                Stride::Unit => Some(self.number(1)),
                Stride::Row(along) => Some(self.pitch(along, axis, &mut stream.origin)),
            };
        }
        stream
    }

    /// The same walk in the same array, but a distance further on that only the input tells.
    pub(super) fn shifted(&mut self, stream: &Stream) -> Stream {
        let distance = self.size((0, 40));
        Stream { origin: self.compute(stream.origin.clone(), Add, distance), cursor: None, ..stream.clone() }
    }

    /// The distance between rows that run `along` one axis and are counted `across` another.
    fn pitch(&mut self, along: Axis, across: Axis, origin: &mut Expr) -> Expr {
        let width = self.extent(along);
        if self.chance(if self.kernel.guard == Guard::Channels { 85 } else { 35 }) {
            return width.value;
        }
        if self.chance(15) {
            return self.constant(if along == Axis::Outer { &[7, 16, 31, 32, 64, 80, 96] } else { &[2, 3, 4, 6, 8] });
        }
        let pitch = self.variable(self.index, Home::Parameter(Role::Pitch(width.input)));
        if self.chance(50) {
            let role = Role::Origin { pitch, rows: self.extent(across).input };
            let start = self.variable(self.index, Home::Parameter(role));
            *origin = self.compute(origin.clone(), Add, self.read(start));
        }
        self.read(pitch)
    }

    pub(super) fn element_of(&self, stream: &Stream) -> Type {
        self.kernel.arrays[stream.array.0].element
    }

    pub(super) fn set_element(&mut self, stream: &Stream, element: Type) {
        self.kernel.arrays[stream.array.0].element = element;
    }

    /// An offset along an axis that stays inside its margin.
    pub(super) fn offset(&mut self, axis: Axis) -> isize {
        self.random.isize(-(self.nest.margins[axis as usize] as isize)..=2)
    }

    pub(super) fn fetch(&mut self, stream: &Stream, offsets: Offsets) -> Expr {
        let place = self.place_in(stream, offsets);
        self.load(place)
    }

    pub(super) fn put(&mut self, stream: &Stream, offsets: Offsets, value: Expr) {
        let place = self.place_in(stream, offsets);
        self.store(place, value);
    }

    /// An axis that has no open loop adds nothing.
    fn place_in(&mut self, stream: &Stream, offsets: Offsets) -> (Row, Expr) {
        let number = stream.rows.map(|axis| match self.counter(axis) {
            Some(counter) => self.plus(counter, offsets[axis as usize]),
            None => self.number(0),
        });
        let moves = |open: &OpenLoop| Some(open.axis) == stream.cursor && stream.steps[open.axis as usize].is_some();
        let index = match self.nest.open.iter().position(moves) {
            Some(depth) => self.index_by_cursor(stream, depth, offsets),
            None => self.add_terms(stream.origin.clone(), stream, &self.nest.open, offsets),
        };
        (self.row_at(stream.array, number), index)
    }

    /// Adds what these loops contribute, in the type of `start`.
    fn add_terms(&self, start: Expr, stream: &Stream, loops: &[OpenLoop], offsets: Offsets) -> Expr {
        loops.iter().fold(start, |sum, open| {
            let Some(step) = stream.steps[open.axis as usize].clone() else { return sum };
            let position = self.plus(open.counter.clone(), offsets[open.axis as usize]);
            let term = self.compute(position, Mul, step).to(sum.ty());
            self.compute(sum, Add, term)
        })
    }

    /// `cursor + rest`, where the cursor belongs to the loop at this depth.
    fn index_by_cursor(&mut self, stream: &Stream, depth: usize, offsets: Offsets) -> Expr {
        let known = self.nest.open[depth].cursors.iter().find(|cursor| cursor.array == stream.array).cloned();
        let Cursor { variable, step, .. } = known.unwrap_or_else(|| self.new_cursor(stream, depth));
        let (cursor, offset) = (self.read(variable), offsets[self.nest.open[depth].axis as usize]);
        let zero = Expr::number(cursor.ty(), 0);
        let inside = self.add_terms(zero, stream, &self.nest.open[depth + 1..], offsets);
        let rest = if offset == 0 { inside } else { inside.wrapping(Add, step.wrapping(Mul, signed(offset))) };
        if offset < 0 { cursor.wrapping(Add, rest) } else { self.compute(cursor, Add, rest) }
    }

    /// In C it is mostly a pointer, and otherwise an index.
    fn new_cursor(&mut self, stream: &Stream, depth: usize) -> Cursor {
        let is_pointer = self.is_c() && self.chance(80);
        let (ty, home) = if is_pointer { (Type::Isize, Home::Cursor(stream.array)) } else { (self.index, Home::Local) };
        let mut loops = self.nest.open[..=depth].to_vec();
        loops[depth].counter = loops[depth].from.clone();
        let cursor = Cursor {
            array: stream.array,
            variable: self.variable(ty, home),
            start: self.add_terms(stream.origin.clone(), stream, &loops, [0; 3]).to(ty),
            step: stream.steps[loops[depth].axis as usize].clone().expect("the stream moves").to(ty),
        };
        self.nest.open[depth].cursors.push(cursor.clone());
        cursor
    }
}

fn signed(value: isize) -> Expr {
    Expr::number(Type::Isize, value as i128)
}
