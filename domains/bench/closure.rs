//! Closure, incremental closure and join of packed octagons, beside scalar code and PPL on the same constraints.
//!
//! Every measured operation copies its input first. `scripts/bench-closure` runs this and prints the ratios.

mod cpu_time;
mod ppl;
mod scalar;

use std::hint::black_box;
use std::time::Duration;

use criterion::Criterion;
use fastrand::Rng;
use octalias_domains::{Lattice, Literal, PackedOctagon};

use crate::cpu_time::CpuTime;
use crate::scalar::Square;

/// `a - b <= bound`. A literal is `2v` for variable `v`, and `2v + 1` for its negation.
type Constraint = (usize, usize, i32);

/// Each benchmark cycles through this many inputs, so that the branch predictor does not learn one by heart.
const INPUTS: usize = 16;

fn literal(index: usize) -> Literal {
    if index.is_multiple_of(2) { Literal::plus(index / 2) } else { Literal::minus(index / 2) }
}

/// One octagon in each implementation, and a point inside it.
struct Input {
    packed: PackedOctagon,
    square: Square,
    ppl: ppl::Octagon,
    point: Vec<i32>,
}

impl Input {
    /// Four constraints for each variable, so that nearly every entry is finite after closure.
    fn random(rng: &mut Rng, variables: usize) -> Self {
        let point = (0..variables).map(|_| rng.i32(-100..=100)).flat_map(|value| [value, -value]).collect();
        let (packed, square) = (PackedOctagon::top(variables), Square::top(variables));
        let mut input = Self { packed, square, ppl: ppl::Octagon::top(variables), point };
        for a in (0..2 * variables).flat_map(|a| [a, a]) {
            input.assume(a, (a + rng.usize(1..2 * variables)) % (2 * variables), rng.i32(1..=40));
        }
        input
    }

    fn assume(&mut self, a: usize, b: usize, slack: i32) {
        let bound = self.point[a] - self.point[b] + slack;
        self.packed.assume_difference(literal(a), literal(b), bound.into());
        self.square.assume((a, b, bound));
        self.ppl.assume((a, b, bound));
    }

    /// Closes each implementation, and checks that ours agree.
    fn close(&mut self) {
        let mut half = self.square.half();
        self.packed.close();
        self.ppl.close();
        assert!(self.square.close() && half.close() && self.ppl.close_copy() && half == self.square.half());
        for (a, b) in (0..self.point.len()).flat_map(|a| (0..self.point.len()).map(move |b| (a, b))) {
            assert_eq!(self.packed.difference(literal(a), literal(b)), self.square.bound(a, b).map(i128::from));
        }
    }
}

/// A closed or otherwise changed copy.
fn changed<T: Clone, R>(value: &T, change: impl Fn(&mut T) -> R) -> (R, T) {
    let mut copy = value.clone();
    (change(&mut copy), copy)
}

fn measure<R>(criterion: &mut Criterion<CpuTime>, group: &str, name: &str, operation: impl Fn(usize) -> R) {
    let mut inputs = (0..INPUTS).cycle();
    criterion.benchmark_group(group).bench_function(name, |bencher| {
        // The result is observed where it is. Handing it to criterion would time a copy of it too.
        bencher.iter(|| _ = black_box(&operation(black_box(inputs.next().unwrap_or_default()))));
    });
}

fn compare(criterion: &mut Criterion<CpuTime>, variables: usize) {
    let mut rng = Rng::with_seed(variables as u64);
    let mut inputs: Vec<_> = (0..INPUTS).map(|_| Input::random(&mut rng, variables)).collect();

    let group = format!("closure-{variables}");
    let halves: Vec<_> = inputs.iter().map(|input| input.square.half()).collect();
    measure(criterion, &group, "packed", |k| changed(&inputs[k].packed, PackedOctagon::close));
    measure(criterion, &group, "textbook", |k| changed(&inputs[k].square, Square::close));
    measure(criterion, &group, "half", |k| changed(&halves[k], scalar::Half::close));
    measure(criterion, &group, "ppl", |k| inputs[k].ppl.close_copy());
    inputs.iter_mut().for_each(Input::close);

    let group = format!("join-{variables}");
    let pair = |k: usize| (&inputs[k], &inputs[(k + 1) % INPUTS]);
    measure(criterion, &group, "packed", |k| pair(k).0.packed.join(&pair(k).1.packed));
    measure(criterion, &group, "textbook", |k| pair(k).0.square.join(&pair(k).1.square));
    measure(criterion, &group, "ppl", |k| pair(k).0.ppl.join(&pair(k).1.ppl));

    let (group, x, y) = (format!("incremental-{variables}"), 1, variables - 2);
    inputs.iter_mut().for_each(|input| input.assume(2 * x, 2 * y, 0));
    measure(criterion, &group, "packed", |k| changed(&inputs[k].packed, PackedOctagon::close));
    measure(criterion, &group, "textbook", |k| changed(&inputs[k].square, |square| square.close_around(x, y)));
    measure(criterion, &group, "ppl", |k| inputs[k].ppl.close_copy_incrementally(x));
}

fn main() {
    let mut criterion = Criterion::default()
        .with_measurement(CpuTime)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400))
        .sample_size(20)
        .nresamples(2000)
        .configure_from_args();
    for variables in [4, 8, 16, 32] {
        compare(&mut criterion, variables);
    }
}
