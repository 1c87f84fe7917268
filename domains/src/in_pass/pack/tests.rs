//! Packs against sets of concrete points, and the facts that the analysis counts on.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::{Affine, Interval, Thresholds};

const VARIABLES: usize = 4;
type Point = [i128; VARIABLES];

/// `floor((terms + one of the constants) / divisor)`, with a meaning of its own that does not rely on `Affine`.
#[derive(Debug)]
struct Expression {
    terms: Vec<(usize, i128)>,
    constants: Vec<i128>,
    divisor: i128,
}

impl Expression {
    fn random(rng: &mut Rng) -> Self {
        let coefficient = |rng: &mut Rng| [1, 1, 1, -1, -1, -1, 2, -2, 3, 4][rng.usize(..10)];
        let terms = (0..[0, 1, 1, 2, 2, 2, 3, 4][rng.usize(..8)]).map(|_| (rng.usize(..VARIABLES), coefficient(rng)));
        let terms = terms.collect();
        let constants = (0..1 + rng.usize(..5) / 4).map(|_| if rng.bool() { 0 } else { rng.i128(-4..=4) }).collect();
        Self { terms, constants, divisor: [1, 1, 1, 1, 1, 1, 2, 3][rng.usize(..8)] }
    }

    fn affine(&self) -> Affine {
        let constant = self.constants.iter().map(|&c| Scalar::point(c)).reduce(|a, b| a.join(&b)).unwrap();
        let add = |sum: Affine, &(variable, c): &(usize, i128)| sum.add(&Affine::variable(variable).scale(c));
        self.terms.iter().fold(Affine::constant(constant), add).div_floor(self.divisor)
    }

    fn value(&self, point: &Point, rng: &mut Rng) -> i128 {
        (sum(&self.terms, point) + self.constants[rng.usize(..self.constants.len())]).div_euclid(self.divisor)
    }
}

fn sum(terms: &[(usize, i128)], point: &Point) -> i128 {
    terms.iter().map(|&(variable, coefficient)| coefficient * point[variable]).sum()
}

/// A pack, and points that it must hold.
#[derive(Clone)]
struct Run {
    pack: Pack,
    points: BTreeSet<Point>,
}

impl Run {
    fn start(rng: &mut Rng, components: Components, centre: i128) -> Self {
        let mut pack = Pack::top(VARIABLES, components);
        for variable in (0..VARIABLES).filter(|_| rng.u8(..4) > 0) {
            pack.assume_in(&Affine::variable(variable), Interval::new(centre - 2, centre + 2));
        }
        Self { pack, points: (0..150).map(|_| [(); VARIABLES].map(|()| centre + rng.i128(-2..=2))).collect() }
    }

    fn step(&mut self, rng: &mut Rng) {
        let Some(&sample) = self.points.iter().nth(rng.usize(..self.points.len().max(1))) else { return };
        let expression = Expression::random(rng);
        let (form, pivot) = (expression.affine(), expression.value(&sample, rng));
        match rng.u8(..9) {
            0..=2 => {
                let range = [Interval::at_most, Interval::at_least, Interval::point][rng.usize(..3)](pivot);
                self.pack.assume_in(&form, range);
                self.points.retain(|point| range.contains(expression.value(point, rng)));
            }
            3 | 4 => {
                let excluded = if rng.u8(..3) == 0 { pivot } else { 0 };
                self.pack.assume_nonzero(&form.offset(-excluded));
                self.points.retain(|point| expression.value(point, rng) != excluded);
            }
            5 => {
                let modulus = rng.i128(2..5);
                self.pack.assume_multiple(&form.offset(-pivot), modulus);
                self.points.retain(|point| (expression.value(point, rng) - pivot) % modulus == 0);
            }
            6 if rng.bool() => {
                self.pack.forget(0);
                self.points = self.points.iter().map(|&[_, b, c, d]| [rng.i128(-9..9), b, c, d]).collect();
            }
            _ => self.assign(rng),
        }
    }

    fn assign(&mut self, rng: &mut Rng) {
        let first = rng.usize(..VARIABLES);
        let moves: Vec<_> = (0..rng.usize(1..4)).map(|k| ((first + k) % VARIABLES, Expression::random(rng))).collect();
        self.pack.assign(&moves.iter().map(|(target, value)| (*target, value.affine())).collect::<Vec<_>>());
        let image = self.points.iter().map(|old| {
            let mut new = *old;
            moves.iter().for_each(|(target, expression)| new[*target] = expression.value(old, rng));
            new
        });
        self.points = image.collect();
    }

    fn check(&self, rng: &mut Rng, seed: u64) {
        let (pack, relations) = (&self.pack, self.pack.relations());
        let (left, right) = (Expression::random(rng), Expression::random(rng));
        let bound = pack.bound(&left.affine().scale(2).sub(&right.affine()));
        for point in &self.points {
            let holds = |scalar: Scalar, value| Scalar::point(value).leq(&scalar);
            assert!((0..VARIABLES).all(|x| holds(pack.scalar(x), point[x])), "seed {seed}: {point:?} in {pack:?}");
            let value = 2 * left.value(point, rng) - right.value(point, rng);
            assert!(holds(bound, value), "seed {seed}: {left:?}, {right:?} at {point:?} in {pack:?}");
            for relation in &relations {
                let value = sum(&relation.terms, point) + relation.constant;
                let holds = match relation.kind {
                    RelationKind::NonNegative => value >= 0,
                    RelationKind::Zero => value == 0,
                    RelationKind::NonZero => value != 0,
                    RelationKind::MultipleOf(modulus) => value % modulus == 0,
                };
                assert!(holds, "seed {seed}: {relation:?} at {point:?}");
            }
        }
    }

    fn merge(&mut self, other: &Self, rng: &mut Rng, seed: u64) {
        if self.pack.leq(&other.pack) {
            Self { pack: other.pack.clone(), points: self.points.clone() }.check(rng, seed);
        }
        let choice = rng.u8(..6);
        if choice < 2 {
            self.pack = if choice == 0 { self.pack.meet(&other.pack) } else { self.pack.narrow(&other.pack) };
            self.points.retain(|point| other.points.contains(point));
            return;
        }
        let thresholds = [-3, 0, 7].into_iter().collect();
        let merged = if choice < 4 { self.pack.join(&other.pack) } else { self.pack.widen(&other.pack, &thresholds) };
        assert!(self.pack.leq(&merged) && other.pack.leq(&merged), "seed {seed}: {merged:?} is no upper bound");
        self.pack = merged;
        self.points.extend(&other.points);
    }
}

fn random_components(rng: &mut Rng) -> Components {
    let [octagon, disequalities, congruences, lattice] = [(); 4].map(|()| rng.u8(..4) > 0);
    Components { octagon, disequalities, congruences, lattice }
}

#[test]
fn random_programs_keep_every_concrete_point() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let centre = [0, 0, 0, 3, 1 << 27, -(1 << 28), 1 << 63][rng.usize(..7)];
        let components = random_components(rng);
        let mut run = Run::start(rng, components, centre);
        for _ in 0..3 {
            let mut branch = run.clone();
            for _ in 0..3 {
                let side = if rng.bool() { &mut run } else { &mut branch };
                side.step(rng);
                side.check(rng, seed);
            }
            run.merge(&branch, rng, seed);
            run.check(rng, seed);
        }
    }
}

#[test]
fn widening_ends_on_random_loops() {
    let thresholds: Thresholds = [-8, 0, 8, 100].into_iter().collect();
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let mut head = Pack::top(VARIABLES, random_components(rng));
        head.assign(&[0, 1, 2].map(|x| (x, Affine::constant(Scalar::point(rng.i128(-3..3))))));
        let guard = Expression::random(rng).affine();
        let body = [0, 1, 2].map(|x| (x, Expression::random(rng).affine().add(&Affine::variable(x))));
        let stable = (0..60).any(|_| {
            let mut next = head.clone();
            next.assume_in(&guard, Interval::at_most(20));
            next.assign(&body);
            let stable = next.leq(&head);
            head = head.widen(&next, &thresholds);
            stable
        });
        assert!(stable, "seed {seed}: {head:?}");
    }
}

fn setting() -> (Pack, [Affine; VARIABLES]) {
    (Pack::top(VARIABLES, Components::ALL), [0, 1, 2, 3].map(Affine::variable))
}

#[test]
fn wide_bounds_pass_through_the_matrix_both_ways() {
    let (mut pack, [x, y, z, _]) = setting();
    let max = i128::from(i64::MAX);
    pack.assume_in(&x.sub(&y), Interval::at_most(-1));
    pack.assume_in(&y, Interval::at_most(max));
    assert_eq!(pack.scalar(0).interval(), Interval::at_most(max - 1));

    let mut other = pack.clone();
    pack.assume_in(&z, Interval::at_least(max + 2));
    other.assume_in(&y.sub(&z), Interval::at_most(-1));
    assert_eq!(pack.join(&other).bound(&y.sub(&z)).interval(), Interval::at_most(-1));
}

#[test]
fn long_sums_are_bounded_pair_by_pair() {
    let (mut pack, [a, b, c, d]) = setting();
    pack.assume_in(&a.sub(&c), Interval::at_most(-1));
    pack.assume_in(&b.sub(&d), Interval::at_most(2));
    pack.assume_in(&b.sub(&c), Interval::at_most(0));
    assert_eq!(pack.bound(&a.add(&b).sub(&c).sub(&d).scale(4)).interval(), Interval::at_most(4));
    assert_eq!(pack.bound(&a.add(&b).sub(&c.scale(2))).interval(), Interval::at_most(-1));
    assert_eq!(pack.bound(&a.add(&b).sub(&c)).interval(), Interval::TOP);
}

#[test]
fn assignment_is_parallel_and_carries_disequalities() {
    let (mut pack, [x, y, z, _]) = setting();
    pack.assume_nonzero(&x.sub(&y));
    pack.assume_in(&x.sub(&z), Interval::at_most(0));
    pack.assign(&[(0, y.offset(1)), (1, x.offset(1))]);
    assert_eq!(pack.bound(&y.sub(&z)).interval(), Interval::at_most(1));
    let distinct = |pack: &Pack| pack.relations().iter().any(|relation| relation.kind == RelationKind::NonZero);
    assert!(distinct(&pack));
    pack.assign(&[(0, x.offset(1))]);
    assert!(!distinct(&pack));
}

#[test]
fn equalities_bound_their_variables() {
    let (mut pack, [o, a, b, quarter]) = setting();
    pack.assign(&[(0, a.add(&b))]);
    pack.assume_in(&a, Interval::new(0, 10));
    pack.assume_in(&b, Interval::new(0, 5));
    assert_eq!(pack.scalar(0).interval(), Interval::new(0, 15));

    pack.assume_multiple(&o, 4);
    pack.assign(&[(3, o.div_floor(4))]);
    assert_eq!(pack.bound(&quarter.scale(4).sub(&a).sub(&b)), Scalar::point(0));
}

#[test]
fn overflowing_forms_are_unknown() {
    let (mut pack, [x, y, ..]) = setting();
    assert_eq!(x.scale(i128::MAX).scale(2), Affine::constant(Scalar::TOP));
    assert_eq!(x.scale(i128::MIN), Affine::constant(Scalar::TOP));
    pack.assume_in(&x, Interval::new(2, 3));
    pack.assume_in(&x.scale(i128::MAX).sub(&y.scale(i128::MAX - 1)), Interval::at_most(i128::MIN + 2));
    pack.assign(&[(2, x.scale(-i128::MAX).offset(i128::MIN))]);
    assert!(pack.scalar(0).interval().contains(2) && pack.scalar(1).interval().contains(4));
}
