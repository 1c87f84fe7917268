//! Nests whose outer iterations may run side by side, and those that may collapse into one loop.

use super::axes::Axis::{self, *};
use super::streams::Stride::{Row, Unit, Zero};
use super::streams::{Offsets, Stream, Strides};
use super::*;

const HERE: Offsets = [0; 3];

/// `m[k * n + i]` and `m[i * n + k]`, where `i` is the outer counter and `k` the inner.
const COLUMN_WALK: Strides = [Zero, Unit, Row(Outer)];
const ROW_WALK: Strides = [Zero, Row(Inner), Unit];

/// `x[i + k]`, which is in rows if there is a third loop.
const FILTER: Strides = [Row(Outer), Unit, Unit];

/// `x[i]` and `x[k]`, each with a row for each plane, as in a matrix product.
const PER_OUTER: Strides = [Row(Outer), Unit, Zero];
const PER_INNER: Strides = [Row(Inner), Zero, Unit];

/// Where the loop along the plane axis is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Planes {
    Absent,
    Outside,
    Inside,
}

#[derive(Clone)]
enum Accumulator {
    Scalar(Var),
    Memory(Stream),
}

/// What the inner loops of one nest share.
struct Parts {
    planes: Planes,
    matrix: Stream,
    weights: Option<Stream>,
}

impl Generator {
    pub(super) fn outer_loop(&mut self) {
        let planes = match self.random.u32(..10) {
            0..2 => Planes::Outside,
            2 => Planes::Inside,
            _ => Planes::Absent,
        };
        let makes_passes = self.chance(if self.kernel.guard == Guard::Jams { 30 } else { 4 });
        let inner = if makes_passes { self.one_of(&[(0, 6), (4, 20)]) } else { self.one_of(&[(0, 6), (1, 6), (2, 9)]) };
        let rows = if planes == Planes::Outside { (1, 9) } else { (1, 3) };
        self.set_extents([Role::Between(rows), Role::Strips, Role::Between(inner)]);
        if makes_passes {
            return self.passes(planes);
        }
        let walk = self.one_of(match self.kernel.guard {
            Guard::Columns => &[COLUMN_WALK, COLUMN_WALK, COLUMN_WALK, FILTER][..],
            Guard::Tables => &[COLUMN_WALK, COLUMN_WALK, COLUMN_WALK, COLUMN_WALK, ROW_WALK],
            _ => &[ROW_WALK],
        });
        let matrix = self.stream_in(walk, planes);
        let weights = self.one_of(&[PER_INNER, PER_INNER, PER_INNER, PER_INNER, walk, walk, PER_OUTER]);
        let weights = self.chance(70).then(|| self.stream_in(weights, planes));
        let parts = Parts { planes, matrix, weights };
        if walk != FILTER && self.chance(30) { self.stencil(&parts) } else { self.sums(&parts, walk) }
    }

    /// A stream that has no inputs for a loop that is not there.
    fn stream_in(&mut self, [plane, outer, inner]: Strides, planes: Planes) -> Stream {
        let is_flat = planes == Planes::Absent || self.chance(8);
        self.stream([if is_flat { Zero } else { plane }, outer, inner])
    }

    /// A stream with one element for each outer iteration.
    fn results(&mut self, planes: Planes) -> Stream {
        self.stream_in(PER_OUTER, if planes == Planes::Outside { planes } else { Planes::Absent })
    }

    fn outer_loops(&mut self, planes: Planes, mut body: impl FnMut(&mut Self)) {
        self.sweep_planes_if(planes == Planes::Outside, |it| it.sweep(Outer, &mut body));
    }

    fn inner_loops(&mut self, planes: Planes, mut body: impl FnMut(&mut Self)) {
        self.sweep_planes_if(planes == Planes::Inside, |it| it.sweep(Inner, &mut body));
    }

    /// An element of the matrix, perhaps with its weight.
    fn weighted(&mut self, parts: &Parts, offsets: Offsets, ty: Type) -> Expr {
        let mut value = self.fetch(&parts.matrix, offsets).to(ty);
        if let Some(weights) = &parts.weights {
            let weight = self.fetch(weights, HERE);
            value = self.blend(value, weight);
        }
        self.vary(value)
    }

    fn total(&mut self, sum: &Accumulator) -> Expr {
        match sum {
            Accumulator::Scalar(variable) => self.read(*variable),
            Accumulator::Memory(stream) => self.fetch(stream, HERE),
        }
    }

    fn set_total(&mut self, sum: &Accumulator, value: Expr) {
        match sum {
            Accumulator::Scalar(it) => self.block.push(Stmt::Assign(*it, value.to(self.read(*it).ty()))),
            Accumulator::Memory(stream) => self.put(stream, HERE, value),
        }
    }

    fn accumulate(&mut self, sum: &Accumulator, term: Expr) {
        let old = self.total(sum);
        let new = self.chain(old, term);
        self.set_total(sum, new);
    }

    /// Runs a statement always, or now and then only for some values.
    fn mostly_always(&mut self, value: Expr, statement: impl FnOnce(&mut Self)) {
        if self.chance(5) {
            let condition = self.test(value);
            self.when(condition, statement);
        } else {
            statement(self);
        }
    }

    /// `for i { s = ..; for k { s = s * 3 + m[k][i] * w[k] }; out[i] = s }`, perhaps with a second inner loop.
    fn sums(&mut self, parts: &Parts, walk: Strides) {
        let (out, ty) = (self.results(parts.planes), self.sum_type(self.element_of(&parts.matrix)));
        if self.chance(75) {
            self.set_element(&out, ty);
        }
        let scalar = self.variable(ty, Home::Local);
        let sum = if self.chance(30) { Accumulator::Memory(out.clone()) } else { Accumulator::Scalar(scalar) };
        self.outer_loops(parts.planes, |it| {
            it.start_sum(&sum, &out);
            it.inner_loops(parts.planes, |it| {
                let term = it.weighted(parts, HERE, ty);
                it.mostly_always(term.clone(), |it| it.accumulate(&sum, term));
                if it.chance(15) {
                    let (scan, total) = (it.same_or_new(&parts.matrix, walk, parts.planes), it.total(&sum));
                    it.put(&scan, HERE, total);
                }
            });
            if it.chance(30) {
                it.second_loop(parts, &sum);
            }
            if matches!(sum, Accumulator::Scalar(_)) || it.chance(30) {
                let total = it.total(&sum);
                let value = it.vary(total.clone());
                it.mostly_always(total, |it| it.put(&out, HERE, value));
            }
            it.carry_across(&sum, &out);
        });
        if matches!(sum, Accumulator::Scalar(_)) && self.chance(25) {
            self.mix_into_result(self.read(scalar));
        }
    }

    fn same_or_new(&mut self, stream: &Stream, walk: Strides, planes: Planes) -> Stream {
        if self.chance(50) { stream.clone() } else { self.stream_in(walk, planes) }
    }

    /// A sum that is not reset goes on from the last outer iteration, or from what memory held.
    fn start_sum(&mut self, sum: &Accumulator, out: &Stream) {
        let start = match self.random.u32(..20) {
            0 => return,
            1..8 if matches!(sum, Accumulator::Memory(_)) => return,
            1..4 => self.fetch(out, HERE),
            4 => self.fetch(out, [0, 1, 0]),
            8..11 => self.counter(Outer).expect("the loop is open"),
            _ => self.constant(&[0, 0, 1, 7]),
        };
        self.set_total(sum, start);
    }

    /// Uses the sum of the first inner loop: to update the matrix, or in a second sum.
    fn second_loop(&mut self, parts: &Parts, sum: &Accumulator) {
        if self.chance(50) {
            return self.sweep(Inner, |it| {
                let (old, total) = (it.fetch(&parts.matrix, HERE), it.total(sum));
                let new = it.chain(old, total);
                it.put(&parts.matrix, HERE, new);
            });
        }
        let ty = self.total(sum).ty();
        let second = Accumulator::Scalar(self.local(Expr::number(ty, 0)));
        self.sweep(Inner, |it| {
            let (value, total) = (it.weighted(parts, HERE, ty), it.total(sum));
            it.accumulate(&second, value.wrapping(Operator::Sub, total));
        });
        let (out, total) = (self.results(parts.planes), self.total(&second));
        self.put(&out, HERE, total);
    }

    /// Now and then, hands a value to later outer iterations: in the result, or in a neighbour's element.
    fn carry_across(&mut self, sum: &Accumulator, out: &Stream) {
        match self.random.u32(..24) {
            0..4 => {
                let total = self.total(sum);
                self.mix_into_result(total);
            }
            4 => {
                let (total, further) = (self.total(sum), self.shifted(out));
                self.put(&further, HERE, total);
            }
            _ => {}
        }
    }

    /// `m[k][i] = f(m[k][i], m[k - 1][i + 1])`. Most neighbours belong to the same outer iteration.
    fn stencil(&mut self, parts: &Parts) {
        self.nest.margins = [0, self.one_of(&[0, 1, 2]), self.one_of(&[1, 1, 2])];
        let ty = self.element_of(&parts.matrix);
        self.outer_loops(parts.planes, |it| {
            let state = it.chance(40).then(|| Accumulator::Scalar(it.local(Expr::number(ty, 1))));
            it.inner_loops(parts.planes, |it| {
                let offsets = it.neighbour();
                let mut value = it.weighted(parts, offsets, ty);
                if it.chance(70) {
                    let source = if it.chance(15) { it.shifted(&parts.matrix) } else { parts.matrix.clone() };
                    let offsets = if it.chance(70) { HERE } else { it.neighbour() };
                    let other = it.fetch(&source, offsets);
                    value = it.chain(other, value);
                }
                if let Some(state) = &state {
                    it.accumulate(state, value);
                    value = it.total(state);
                }
                it.mostly_always(value.clone(), |it| it.put(&parts.matrix, HERE, value));
            });
        });
    }

    fn neighbour(&mut self) -> Offsets {
        [0, self.rare_offset(Outer, 35), self.offset(Inner)]
    }

    fn rare_offset(&mut self, axis: Axis, percent: u32) -> isize {
        if self.chance(percent) { self.offset(axis) } else { 0 }
    }

    /// `for i { for k { out[k] = out[k] * 3 + g[i] * m[i][k] } }`: each outer iteration passes over the same elements.
    fn passes(&mut self, planes: Planes) {
        self.nest.margins[Inner as usize] = self.one_of(&[0, 0, 0, 1, 2]);
        let (out, walk) = (self.stream_in(PER_INNER, planes), self.one_of(&[ROW_WALK, ROW_WALK, ROW_WALK, FILTER]));
        let (matrix, weights) = (self.stream_in(walk, planes), self.chance(75).then(|| self.results(planes)));
        let parts = Parts { planes, matrix, weights };
        self.outer_loops(planes, |it| {
            it.inner_loops(planes, |it| {
                let mut value = it.weighted(&parts, HERE, it.element_of(&out));
                if it.chance(92) {
                    let offset = it.rare_offset(Inner, 15);
                    let old = it.fetch(&out, [0, 0, offset]);
                    value = it.chain(old, value);
                }
                it.mostly_always(value.clone(), |it| it.put(&out, HERE, value.clone()));
                // Only the last pass's store to this place lasts.
                if it.chance(12) {
                    let copy = if it.chance(50) { it.shifted(&out) } else { it.stream_in(PER_INNER, planes) };
                    it.put(&copy, HERE, value);
                }
            });
        });
    }

    /// `for p { for c < channels { out[p * channels + c] = f(in[p * channels + c]) } }`.
    pub(super) fn channels(&mut self) {
        let channels = self.one_of(&[(1, 4), (1, 4), (0, 6)]);
        self.set_extents([Role::Between((1, 3)), Role::Strips, Role::Between(channels)]);
        self.nest.margins = [0, self.one_of(&[0, 0, 0, 1]), usize::from(self.chance(6))];
        let planes = if self.chance(12) { Planes::Outside } else { Planes::Absent };
        let (matrix, weights) = (self.stream(ROW_WALK), self.one_of(&[ROW_WALK, ROW_WALK, PER_INNER, PER_OUTER]));
        let weights = self.chance(35).then(|| self.stream_in(weights, planes));
        let out = match self.random.u32(..10) {
            0..2 => matrix.clone(),
            2 => self.shifted(&matrix),
            _ => self.stream(ROW_WALK),
        };
        let (ty, parts) = (self.element_of(&matrix), Parts { planes, matrix, weights });
        self.outer_loops(planes, |it| {
            it.sweep(Inner, |it| {
                let offsets = [0, it.rare_offset(Outer, 10), it.rare_offset(Inner, 10)];
                let (value, constant) = (it.weighted(&parts, offsets, ty), it.constant(&[1, 3, 8]));
                let value = it.combine(value, constant);
                it.mostly_always(value.clone(), |it| it.put(&out, HERE, value.clone()));
                if it.chance(12) {
                    it.mix_into_result(value);
                }
            });
            if it.chance(6) {
                it.put(&out, HERE, it.number(5));
            }
        });
    }
}
