//! Single loops that vectorise once their statements are reordered, or once a choice between addresses is seen through.

use super::axes::Axis::Outer;
use super::streams::Stream;
use super::streams::Stride::{Unit, Zero};
use super::*;

/// An array, and an offset from the counter.
type Element = (Stream, isize);

/// `target = f(sources)`.
struct Assignment {
    target: Element,
    sources: Vec<Element>,
}

impl Generator {
    pub(super) fn single_loop(&mut self) {
        self.set_extents([Role::Between((1, 3)), Role::Strips, Role::Between((1, 3))]);
        self.nest.margins[Outer as usize] = self.one_of(&[0, 1, 1, 2]);
        let (input, has_planes) = (self.array_along_loop(), self.chance(8));
        let body = if self.kernel.guard == Guard::Orders { Self::assignments } else { Self::choice };
        self.sweep_planes_if(has_planes, |it| it.sweep(Outer, |it| body(it, &input)));
    }

    fn array_along_loop(&mut self) -> Stream {
        self.stream([Zero, Unit, Zero])
    }

    fn get(&mut self, (stream, offset): &Element) -> Expr {
        self.fetch(stream, [0, *offset, 0])
    }

    fn set(&mut self, (stream, offset): &Element, value: Expr) {
        self.put(stream, [0, *offset, 0], value);
    }

    /// Two to four assignments in any order, of which two may be the arms of a branch.
    fn assignments(&mut self, input: &Stream) {
        let mut assignments = self.dependent_assignments(input);
        self.random.shuffle(&mut assignments);
        while let Some(first) = assignments.pop() {
            if self.chance(60) {
                self.assignment(&first);
                continue;
            }
            let steering = if self.chance(85) { self.get(&(input.clone(), 0)) } else { self.get(&first.sources[0]) };
            let condition = self.test(steering);
            match assignments.pop_if(|_| self.chance(75)) {
                Some(second) => self.either(condition, |it| it.assignment(&first), |it| it.assignment(&second)),
                None => self.when(condition, |it| it.assignment(&first)),
            }
        }
    }

    /// Mostly each reads what those before it in the list stored in earlier iterations, or what those after it are yet
    /// to store, so that this order is a legal one. Any other access may close a cycle.
    fn dependent_assignments(&mut self, input: &Stream) -> Vec<Assignment> {
        let mut targets: Vec<Element> = Vec::new();
        for _ in 0..self.one_of(&[2, 2, 2, 3, 3, 4]) {
            let stream = match targets.last() {
                Some((stream, _)) if self.chance(12) => stream.clone(),
                _ => self.array_along_loop(),
            };
            targets.push((stream, self.one_of(&[0, 0, 1, 1, 2])));
        }
        let earliest = -(self.nest.margins[Outer as usize] as isize);
        let assignment = |own: usize| {
            let mut sources = Vec::new();
            for (other, (stream, stored)) in targets.iter().enumerate() {
                if other + 1 != own && self.chance(65) {
                    continue;
                }
                sources.push(match self.random.u32(..16) {
                    0..2 => (stream.clone(), self.offset(Outer)),
                    2 => (self.shifted(stream), 0),
                    _ if other < own => (stream.clone(), (stored - self.one_of(&[1, 1, 1, 2, 3])).max(earliest)),
                    _ => (stream.clone(), stored + self.one_of(&[0, 0, 1])),
                });
            }
            sources.push((input.clone(), 0));
            Assignment { target: targets[own].clone(), sources }
        };
        (0..targets.len()).map(assignment).collect()
    }

    fn assignment(&mut self, Assignment { target, sources }: &Assignment) {
        let mut value = self.get(&sources[0]);
        for source in &sources[1..] {
            let other = self.get(source);
            value = self.chain(value, other);
        }
        let value = self.vary(value);
        self.set(target, value.clone());
        if self.chance(5) {
            self.mix_into_result(value);
        }
    }

    /// `x[k] = c[k] ? y[k] : x[k]`, or a store to one of two places. LLVM makes one access of the two.
    fn choice(&mut self, input: &Stream) {
        let arrays = [(); 3].map(|()| self.array_along_loop());
        arrays.iter().for_each(|array| self.set_element(array, self.element));
        if self.chance(40) {
            self.set_element(input, Type::U8);
        }
        let element = |it: &mut Self, choices: &[usize]| {
            (arrays[it.one_of(choices)].clone(), if it.chance(15) { it.offset(Outer) } else { 0 })
        };
        let target = element(self, &[0]);
        let mut arms = [element(self, &[0, 0, 0, 2]), element(self, &[1, 1, 1, 1, 1, 0])];
        self.random.shuffle(&mut arms);
        let steering = if self.chance(85) { self.get(&(input.clone(), 0)) } else { self.get(&target) };
        let condition = self.test(steering.clone());
        if self.chance(25) {
            let old = self.get(&target);
            let value = self.chain(old, steering);
            return self.either(condition, |it| it.set(&arms[0], value.clone()), |it| it.set(&arms[1], value.clone()));
        }
        let chosen = self.variable(self.element, Home::Local);
        let take = |it: &mut Self, source: &Element| {
            let value = it.get(source);
            it.block.push(Stmt::Assign(chosen, value));
        };
        let third = self.chance(15).then(|| (self.test(steering), element(self, &[2])));
        let otherwise = |it: &mut Self| match third {
            Some((condition, third)) => it.either(condition, |it| take(it, &third), |it| take(it, &arms[1])),
            None => take(it, &arms[1]),
        };
        self.either(condition, |it| take(it, &arms[0]), otherwise);
        let value = self.vary(self.read(chosen));
        self.set(&target, value.clone());
        if self.chance(15) {
            let other = element(self, &[1, 2]);
            self.set(&other, value);
        }
    }
}
