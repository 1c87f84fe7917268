//! Stretches of straight code: accesses at constant offsets.

use super::*;
use crate::program::number::Operator::*;

impl Generator {
    /// Accesses at constant offsets from one or two values, on one or two arrays, with stores among them.
    pub(super) fn checks_in_a_row(&mut self) {
        let count = self.random.usize(2..=8);
        let bases: Vec<Expr> = (0..self.one_of(&[1, 1, 1, 2])).map(|_| self.base(count)).collect();
        let arrays: Vec<Ptr> = (0..self.one_of(&[1, 1, 2])).map(|_| self.array()).collect();
        let rows: Vec<Row> = arrays.into_iter().map(|array| self.row(array)).collect();
        let (lowest, gap) = (self.one_of(&[0, 0, 0, 0, 1, -1, -2]), self.one_of(&[1, 1, 1, 1, 2, 5]));
        let mut offsets: Vec<isize> = (0..count as isize).map(|at| lowest + at * gap).collect();
        match self.random.u32(..8) {
            0 => offsets.reverse(),
            1..4 => self.random.shuffle(&mut offsets),
            _ => {}
        }
        let percent_stores = self.one_of(&[0, 30, 50, 50, 100]);
        let mut value = self.size((0, 300)).to(self.element);
        for offset in offsets {
            let index = match self.one_of(&bases) {
                Expr::Const(..) => self.number((offset - lowest) as usize),
                base => self.plus(base, offset),
            };
            let place = (self.one_of(&rows), index);
            if self.chance(percent_stores) {
                let stored = value.clone().wrapping(Add, self.constant(&[0, 1, 2, 3, 4, 5]));
                self.store(place, stored);
            } else {
                let loaded = self.load(place);
                let combined = self.combine(value, loaded);
                let variable = self.local(combined);
                value = self.read(variable);
            }
        }
        self.mix_into_result(value);
    }

    /// A value that offsets are added to. In a loop it mostly depends on data, so that only merging helps its checks.
    fn base(&mut self, stride: usize) -> Expr {
        let base = match (self.level(), self.random.u32(..10)) {
            (None, 0..3) | (Some(_), 0) => return self.number(0),
            (None, 3..9) | (Some(_), 1) => self.size((2, 40)),
            (Some(level), 2..4) => self.with_constant(level.counter, Mul, &[1, stride]),
            (Some(_), 4..7) => {
                let (cursor, start) = (self.variable(self.index, Home::Local), self.size((2, 9)));
                self.prologue.push(Stmt::Assign(cursor, start));
                let (before, byte) = (self.local(self.read(cursor)), self.byte());
                let step = self.with_constant(byte, And, &[3, 7]);
                self.advance(cursor, Add, self.plus(step, 1));
                return self.read(before);
            }
            _ => {
                let byte = self.byte();
                let scaled = self.with_constant(byte, Mul, &[1, 1, 4]);
                if self.chance(60) { self.with_size(scaled, Add, (2, 9)) } else { scaled }
            }
        };
        let variable = self.local(base);
        self.read(variable)
    }

    /// Up to 32 accesses through two or three pointers, perhaps in a loop of a few iterations.
    pub(super) fn small_blocks(&mut self) {
        for _ in 0..self.one_of(&[2, 3, 3]) {
            let holder = self.slice();
            let array = self.declare(holder, None);
            self.pool.push(array);
        }
        let count = match self.random.u32(..8) {
            0..5 => return self.lanes(),
            5 => self.size((2, 4)),
            _ => self.constant(&[2, 3, 4]),
        };
        self.counted_loop(self.number(0), count, &mut Self::lanes);
    }

    /// The same few loads and one store for each of several lanes, as the SLP vectoriser likes them.
    fn lanes(&mut self) {
        let counter = self.level().map(|level| level.counter);
        let sources = self.one_of(&[1, 2, 2, 2, 3]);
        let lanes = self.one_of(&[2, 3, 4, 4, 4, 6, 8, 8, 16]).min(32 / (sources + 1));
        let mut streams = Vec::new();
        for stream in 0..=sources {
            // The first is the destination, which may be read too.
            let is_first = stream == 0 || self.chance(15);
            let array = self.pool[if is_first { 0 } else { 1 + stream % (self.pool.len() - 1) }];
            let mut offsets: Vec<usize> = (0..lanes).collect();
            match self.random.u32(..if stream == 0 { 40 } else { 16 }) {
                0 => offsets.reverse(),
                1 => self.random.shuffle(&mut offsets),
                2 => offsets.iter_mut().for_each(|offset| *offset *= 2),
                3..5 => offsets.iter_mut().for_each(|offset| *offset += 1),
                5..7 => offsets.fill(self.random.usize(..lanes)),
                7 => offsets.iter_mut().for_each(|offset| *offset /= 2),
                _ => {}
            }
            let base = match counter.clone() {
                Some(counter) => self.with_constant(counter, Mul, &[lanes, lanes, lanes, 1, 0]),
                None => self.number(0),
            };
            streams.push((self.row_at(array, None), base, offsets));
        }
        let choices = if self.element == Type::F32 { [Add, Sub, Mul, Mul] } else { [Add, Sub, Mul, Xor] };
        let operators: Vec<Operator> = (0..sources).map(|_| self.one_of(&choices)).collect();
        let (element, strays) = (self.element, self.chance(20));
        for lane in 0..lanes {
            let place = |it: &Self, stream: usize| {
                let (row, base, offsets) = &streams[stream];
                (row.clone(), it.plus(base.clone(), offsets[lane] as isize))
            };
            let mut value = Expr::number(element, 3);
            for (source, &operator) in operators.iter().enumerate() {
                value = value.wrapping(operator, self.load(place(self, source + 1)));
            }
            self.store(place(self, 0), value.clone());
            if strays && self.chance(25) {
                let stream = self.random.usize(1..=sources);
                self.store(place(self, stream), value);
            }
        }
    }
}
