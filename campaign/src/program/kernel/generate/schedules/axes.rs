//! The loops of a nest. Each runs along one of three axes, and loops along the same axis have the same extent.

use super::*;
use crate::program::number::Comparison::Lt;
use crate::program::number::Operator::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    /// A third loop: around the outer one, or between that and the inner ones.
    Plane,
    /// The long loop, whose iterations may run side by side.
    Outer,
    Inner,
}

/// How far the loops along an axis run.
#[derive(Clone)]
pub struct Extent {
    /// Pitches are drawn near this input, even where `value` is a constant.
    pub input: Var,
    pub value: Expr,
}

/// A variable that walks over an array, by one step in each iteration of its loop.
#[derive(Clone)]
pub struct Cursor {
    pub array: Ptr,
    pub variable: Var,
    pub start: Expr,
    pub step: Expr,
}

#[derive(Clone)]
pub struct OpenLoop {
    pub axis: Axis,
    pub counter: Expr,
    pub from: Expr,
    pub cursors: Vec<Cursor>,
}

#[derive(Default)]
pub struct Nest {
    /// One for each axis.
    extents: Vec<Extent>,
    /// Where loops start on each axis, and so how far back an access may reach.
    pub(super) margins: [usize; 3],
    /// From the outside in.
    pub(super) open: Vec<OpenLoop>,
}

impl Generator {
    /// Gives each axis an extent, in the order of [`Axis`]. A few are constants.
    pub(super) fn set_extents(&mut self, roles: [Role; 3]) {
        for role in roles {
            let constant = match role {
                Role::Between((least, most)) => self.random.usize(least.max(2)..=most),
                _ => self.one_of(&[16, 32, 33, 40, 47, 64, 70]),
            };
            let extent = if self.chance(8) {
                let input = self.variable(self.index, Home::Parameter(Role::Between((constant, constant))));
                Extent { input, value: self.number(constant) }
            } else {
                let input = self.input(self.index, role);
                Extent { input, value: self.read(input) }
            };
            self.nest.extents.push(extent);
        }
    }

    pub(super) fn extent(&self, axis: Axis) -> Extent {
        self.nest.extents[axis as usize].clone()
    }

    pub(super) fn counter(&self, axis: Axis) -> Option<Expr> {
        self.nest.open.iter().find(|open| open.axis == axis).map(|open| open.counter.clone())
    }

    pub(super) fn any_counter(&mut self) -> Option<Expr> {
        self.random.choice(&self.nest.open).map(|open| open.counter.clone())
    }

    /// A loop along an axis: mostly upwards by one, and otherwise of any form.
    pub(super) fn sweep(&mut self, axis: Axis, mut body: impl FnMut(&mut Self)) {
        let (from, to) = self.range(axis);
        let (ahead, mut cursors) = (self.block.len(), Vec::new());
        let mut body = |it: &mut Self| {
            let counter = it.scope.levels.last().expect("a loop is open").counter.clone();
            it.nest.open.push(OpenLoop { axis, counter, from: from.clone(), cursors: vec![] });
            body(it);
            cursors = it.nest.open.pop().expect("it was pushed").cursors;
            cursors.iter().for_each(|cursor| it.advance(cursor.variable, Add, cursor.step.clone()));
        };
        if self.chance(25) {
            self.counted_loop(from.clone(), to, &mut body);
        } else {
            self.upward_loop(from.clone(), to, &mut body);
        }
        let starts = cursors.into_iter().map(|cursor| Stmt::Assign(cursor.variable, cursor.start));
        self.block.splice(ahead..ahead, starts);
    }

    /// Runs `body` in a loop along the plane axis, or once.
    pub(super) fn sweep_planes_if(&mut self, has_planes: bool, mut body: impl FnMut(&mut Self)) {
        if has_planes { self.sweep(Axis::Plane, body) } else { body(self) }
    }

    /// The whole axis, or a triangle.
    fn range(&mut self, axis: Axis) -> (Expr, Expr) {
        let (from, to) = (self.number(self.nest.margins[axis as usize]), self.extent(axis).value);
        let Some(around) = self.any_counter() else { return (from, to) };
        match self.random.u32(..48) {
            0 => (from, self.plus(around, 1)),
            1 => (from, self.compute(around, Min, to)),
            2 => (self.compute(from, Add, around), to),
            3 => (self.compute(from, Add, around.clone()), self.compute(around, Add, to)),
            _ => (from, to),
        }
    }

    fn upward_loop(&mut self, from: Expr, to: Expr, body: loops::Body) {
        let counter = self.variable(self.index, Home::Local);
        let mut body = self.body(self.read(counter), to.clone(), body);
        if self.is_c() {
            body.push(Stmt::Assign(counter, self.plus(self.read(counter), 1)));
            self.block.extend([Stmt::Assign(counter, from), Stmt::While(self.read(counter).compare(Lt, to), body)]);
        } else {
            self.block.push(Stmt::Range { counter, from, to, is_inclusive: false, order: Order::Up, body });
        }
    }
}
