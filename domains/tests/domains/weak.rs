//! Constraint matrices: the published examples, and the closure against enumeration.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::ops::Bound::{Excluded, Included, Unbounded};

use fastrand::Rng;
use octalias_domains::weak::{Basis, Congruence, Constant, ConstraintMatrix, Integers, Numbers, Rationals, Strided};
use octalias_domains::{Interval, Lattice, LinearDomain, LinearForm, Rational, RationalInterval, Thresholds};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer};

fn x(variable: usize) -> LinearForm {
    LinearForm::variable(variable)
}

fn number(value: i128) -> Rational {
    Rational::from_integer(value.into())
}

fn class(modulus: i128, residue: i128) -> Congruence<Integers> {
    Congruence::new(number(modulus), number(residue))
}

const POSITION: usize = 0;
const STEP: usize = 1;

/// The invariant at the head of `while (guard <= 0) { position += 1 or -1; step += 1 }`.
fn random_walk<B: Basis>(entry: &ConstraintMatrix<B>, guard: &LinearForm) -> ConstraintMatrix<B> {
    let next = |head: &ConstraintMatrix<B>| {
        [1, -1].into_iter().fold(entry.clone(), |joined, direction| {
            let mut state = head.clone();
            state.assume_nonpositive(guard);
            state.assign(POSITION, &(x(POSITION) + direction.into()));
            state.assign(STEP, &(x(STEP) + 1.into()));
            joined.join(&state)
        })
    };
    let mut head = entry.clone();
    while let more = next(&head)
        && !more.leq(&head)
    {
        head = head.widen(&more, &Thresholds::NONE);
    }
    head.narrow(&next(&head))
}

fn walk_from<B: Basis>(first_step: i128) -> ConstraintMatrix<B> {
    let mut entry = ConstraintMatrix::top(3);
    entry.assign(POSITION, &0.into());
    entry.assign(STEP, &first_step.into());
    entry
}

#[test]
fn thesis_5_4_2_random_walk() {
    // A congruence learns nothing from `I != 11`.
    let mut state = random_walk::<Congruence<Integers>>(&walk_from(0), &0.into());
    assert_eq!(state.difference(POSITION, STEP), class(2, 0));
    state.assume_zero(&(x(STEP) - 11.into()));
    assert_eq!(state.value(POSITION), class(2, 1));
}

/// The figure is missing from the converted text; its invariants are those of section 5.
#[test]
fn graph_paper_figure_1() {
    let mut state = random_walk::<Strided>(&walk_from(1), &(x(STEP) - 5.into()));
    state.assume_nonpositive(&(LinearForm::from(6) - x(STEP)));
    assert_eq!(state.value(POSITION).to_string(), "2Z + 1 in (-inf, 5]");
}

#[test]
fn graph_paper_figure_1_with_an_unknown_length() {
    const LENGTH: usize = 2;
    let mut entry = walk_from::<Strided>(1);
    entry.assume_nonpositive(&-x(LENGTH));
    let mut state = random_walk(&entry, &(x(STEP) - x(LENGTH)));
    state.assume_nonpositive(&(x(LENGTH) + 1.into() - x(STEP)));
    assert_eq!(state.difference(POSITION, LENGTH).to_string(), "2Z + 0 in (-inf, 0]");
}

#[test]
fn strict_bounds_tell_an_empty_cycle_from_a_tight_one() {
    let positive = LinearForm::from(RationalInterval::new(Excluded(number(0)), Unbounded));
    for (slack, empty) in [(positive, true), (0.into(), false)] {
        let mut state = ConstraintMatrix::<RationalInterval>::top(3);
        for form in [x(0) - x(1) + slack, x(1) - x(2), x(2) - x(0)] {
            state.assume_nonpositive(&form);
        }
        assert_eq!(state.is_bottom(), empty);
    }
}

#[test]
fn constants_keep_a_translation_through_a_join() {
    let [left, right] = [1, 7].map(|start| {
        let mut state = ConstraintMatrix::<Constant<Rationals>>::top(2);
        state.assign(0, &start.into());
        state.assign(1, &(x(0) + 3.into()));
        state
    });
    assert_eq!(left.join(&right).difference(1, 0).hull(), RationalInterval::closed(3, 3));
    assert_eq!(left.join(&right).range(1), RationalInterval::TOP);
}

#[test]
fn rational_congruences_join_meet_and_stop_widening() {
    let class = |(m, n): (i128, i128), (r, s): (i128, i128)| {
        Congruence::<Rationals>::new(number(m) / number(n), number(r) / number(s))
    };
    assert_eq!(class((0, 1), (1, 2)).join(&class((0, 1), (1, 3))), class((1, 6), (0, 1)));
    assert_eq!(class((1, 2), (1, 4)).meet(&class((1, 3), (1, 12))), class((1, 1), (3, 4)));
    assert!(class((1, 2), (1, 4)).meet(&class((1, 3), (0, 1))).is_bottom());
    assert_eq!(class((1, 2), (0, 1)).widen(&class((1, 4), (0, 1)), &Thresholds::NONE).to_string(), "Q");
    assert_eq!(Congruence::<Integers>::new(number(3) / number(2), number(1) / number(2)).to_string(), "3Z + 2");
}

#[test]
fn fractions_that_add_up_to_an_integer_are_not_lost() {
    let half = RationalInterval::point(number(1) / number(2));
    let mut state = ConstraintMatrix::<Interval>::top(3);
    state.assign(0, &1.into());
    state.assign(1, &3.into());
    state.assign(2, &(x(0) + x(1)).scale(&half));
    assert_eq!(state.value(2), Interval::point(2));
}

#[test]
fn a_test_bounds_a_scaled_variable() {
    let mut state = ConstraintMatrix::<Interval>::top(1);
    state.assume_nonpositive(&(x(0).scale(&RationalInterval::closed(3, 3)) - 10.into()));
    assert_eq!(state.value(0), Interval::at_most(3));
}

type Point = [i128; 3];

fn holds<B: Basis>(set: &B, value: i128) -> bool {
    B::enclose(&RationalInterval::closed(value, value)).leq(set)
}

/// Theorem 5.2.1: closure finds emptiness, and each value that an entry allows is taken at some point.
/// `grid` must be wide enough to show every residue and bound of `random_set`.
fn closure_is_exact<B: Basis + Debug>(grid: std::ops::Range<i128>, bounds: &B, random_set: impl Fn(&mut Rng) -> B) {
    let mut rng = Rng::with_seed(7);
    let members = |set: &B| -> BTreeSet<_> { (-12..=12).filter(|&value| holds(set, value)).collect() };
    for _ in 0..40 {
        let mut points: Vec<Point> = Vec::new();
        for a in grid.clone() {
            points.extend(grid.clone().flat_map(|b| grid.clone().map(move |c| [a, b, c])));
        }
        let mut halves = [(); 2].map(|()| ConstraintMatrix::top(3));
        (0..3).for_each(|v| halves[0].constrain_value(v, bounds));
        for half in [0, 0, 1, 1] {
            let (a, b, set) = (rng.usize(..3), rng.usize(..3), random_set(&mut rng));
            let allowed = members(&set);
            if a == b {
                halves[half].constrain_value(a, &set);
            } else {
                halves[half].constrain_difference(a, b, &set);
            }
            points.retain(|p| allowed.contains(&if a == b { p[a] } else { p[a] - p[b] }));
        }
        let state = halves[0].meet(&halves[1]);
        assert_eq!(state.is_bottom(), points.is_empty(), "{state:?}");
        for (a, b) in [(0, 1), (0, 2), (1, 2)] {
            let differences = points.iter().map(|p| B::enclose(&RationalInterval::closed(p[a] - p[b], p[a] - p[b])));
            let best = differences.fold(B::enclose(&RationalInterval::BOTTOM), |hull, value| hull.join(&value));
            assert!(best.leq(&state.difference(a, b)) && state.difference(a, b).leq(&best), "{best:?} in {state:?}");
        }
    }
}

#[test]
fn interval_closure_is_exact() {
    closure_is_exact(-2..3, &Interval::new(-2, 2), |rng| Interval::new(rng.i128(-4..2), rng.i128(-1..5)));
}

#[test]
fn congruence_closure_is_exact() {
    closure_is_exact(0..12, &class(1, 0), |rng| class([2, 3, 6][rng.usize(..3)], rng.i128(0..6)));
}

/// Follows one concrete run through random assignments and tests, forwards and backwards.
fn transfer_functions_are_sound<B: Basis + Debug>() {
    let mut rng = Rng::with_seed(8);
    let contains = |state: &ConstraintMatrix<B>, p: Point| {
        (0..3).all(|a| holds(&state.value(a), p[a]) && holds(&state.difference(a, (a + 1) % 3), p[a] - p[(a + 1) % 3]))
    };
    for _ in 0..20 {
        let mut point: Point = [(); 3].map(|()| rng.i128(-5..5));
        let mut state = ConstraintMatrix::<B>::top(3);
        (0..3).for_each(|v| state.assign(v, &RationalInterval::closed(point[v] - rng.i128(0..2), point[v]).into()));
        for _ in 0..6 {
            let (mut form, mut value) = (LinearForm::from(0), 0);
            for (v, coordinate) in point.iter().enumerate() {
                let factor = [0, 0, 0, 1, 1, -1, 2][rng.usize(..7)];
                form = form + x(v).scale(&RationalInterval::closed(factor, factor + i128::from(rng.u8(..8) == 0)));
                value += factor * coordinate;
            }
            let before = state.clone();
            match rng.usize(..5) {
                3 => state.assume_nonpositive(&(form - (value + rng.i128(0..2)).into())),
                4 => state.assume_zero(&(form - value.into())),
                target => {
                    state.assign(target, &form);
                    let mut earlier = state.clone();
                    earlier.assign_backward(target, &form);
                    assert!(contains(&earlier, point), "{point:?} is not in {earlier:?}");
                    point[target] = value;
                }
            }
            if rng.u8(..3) == 0 {
                state = before.widen(&state, &Thresholds::NONE);
            }
            assert!(contains(&state, point), "{point:?} is not in {state:?}");
        }
    }
}

#[test]
fn transfer_functions_are_sound_over_every_basis() {
    transfer_functions_are_sound::<Constant<Integers>>();
    transfer_functions_are_sound::<Interval>();
    transfer_functions_are_sound::<RationalInterval>();
    transfer_functions_are_sound::<Congruence<Integers>>();
    transfer_functions_are_sound::<Congruence<Rationals>>();
    transfer_functions_are_sound::<Strided>();
}

#[test]
fn a_backward_translation_is_exact() {
    let mut state = ConstraintMatrix::<Interval>::top(2);
    state.constrain_value(0, &Interval::new(0, 10));
    state.constrain_difference(0, 1, &Interval::at_most(-1));
    state.assign_backward(0, &(x(0) + 2.into()));
    assert_eq!((state.value(0), state.difference(0, 1)), (Interval::new(-2, 8), Interval::at_most(-3)));
}

/// A basis with random elements, and what is exact in a matrix over it.
trait RandomBasis: Basis + Debug {
    const ACCEPTABLE: bool = true;

    fn random(random: &mut Random, size: i128) -> Self;

    fn has(&self, value: i128) -> bool {
        holds(self, value)
    }
}

impl RandomBasis for Interval {
    fn random(random: &mut Random, size: i128) -> Self {
        let (lo, hi) = (random.between(-size, size / 2), random.between(-size / 2, size));
        Interval::between((!random.one_in(3)).then_some(lo), (!random.one_in(3)).then_some(hi))
    }

    fn has(&self, value: i128) -> bool {
        self.contains(value)
    }
}

impl RandomBasis for RationalInterval {
    fn random(random: &mut Random, size: i128) -> Self {
        let mut end = |sign| {
            let bound = number(sign * random.between(-size, 2 * size)) / number(2);
            random.pick(&[Included(bound.clone()), Excluded(bound), Unbounded])
        };
        Self::new(end(-1), end(1))
    }
}

impl<N: Numbers> RandomBasis for Constant<N> {
    fn random(random: &mut Random, size: i128) -> Self {
        Self::enclose(&Interval::point(random.signed(size)).into())
    }
}

impl<N: Numbers> RandomBasis for Congruence<N> {
    fn random(random: &mut Random, size: i128) -> Self {
        Self::new(number(random.between(0, 2 * size)) / number(random.pick(&[1, 1, 2])), number(random.signed(size)))
    }
}

impl RandomBasis for Strided {
    const ACCEPTABLE: bool = false;

    fn random(random: &mut Random, size: i128) -> Self {
        Self::new(&RandomBasis::random(random, size), &class(random.between(1, 3), random.signed(size)))
    }
}

impl<B: RandomBasis> Subject for ConstraintMatrix<B> {
    const DIMENSION: usize = 2;
    const RADIUS: i128 = 2;
    const SIZE: i128 = 2;
    const EXACT_MEET: bool = true;
    const LEAST_JOIN: bool = B::ACCEPTABLE;

    fn random(random: &mut Random, size: i128) -> Self {
        let mut state = Self::top(2);
        for _ in 0..random.between(1, 2) {
            match random.index(3) {
                2 => state.constrain_difference(0, 1, &B::random(random, size)),
                variable => state.constrain_value(variable, &B::random(random, size)),
            }
        }
        state
    }

    fn holds(&self, point: &[i128]) -> bool {
        (0..2).all(|v| self.value(v).has(point[v])) && self.difference(0, 1).has(point[0] - point[1])
    }
}

fn linear_form(form: &Form) -> LinearForm {
    let exactly = |value| RationalInterval::closed(value, value);
    LinearForm::new(exactly(form.constant), form.terms().into_iter().map(|(v, factor)| (v, exactly(factor))))
}

impl<B: RandomBasis> Transfer for ConstraintMatrix<B> {
    fn assigned(&self, variable: usize, form: &Form) -> Self {
        let mut state = self.clone();
        state.assign(variable, &linear_form(form));
        state
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        let mut state = self.clone();
        match test {
            Test::Zero => state.assume_zero(&linear_form(form)),
            Test::NonPositive => state.assume_nonpositive(&linear_form(form)),
            Test::NonZero => {}
        }
        state
    }

    fn forgotten(&self, variable: usize) -> Self {
        let mut state = self.clone();
        state.forget(variable);
        state
    }

    fn is_exact_test(test: Test, form: &Form) -> bool {
        test == Test::Zero && matches!(form.coefficients[..], [1 | -1, 0] | [0, 1 | -1] | [1, -1] | [-1, 1])
    }
}

fn passes_the_suite<B: RandomBasis>() {
    check_lattice::<ConstraintMatrix<B>>(40);
    check_transfer::<ConstraintMatrix<B>>(30);
}

#[test]
fn matrices_over_constants_and_intervals_pass_the_suite() {
    passes_the_suite::<Constant<Integers>>();
    passes_the_suite::<Interval>();
    passes_the_suite::<RationalInterval>();
}

#[test]
fn matrices_over_congruences_pass_the_suite() {
    passes_the_suite::<Congruence<Integers>>();
    passes_the_suite::<Congruence<Rationals>>();
    passes_the_suite::<Strided>();
}
