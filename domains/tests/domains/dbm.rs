//! Zones and octagons, with and without disequalities, against enumeration.

use octalias_domains::dbm::{
    Dbm, Differences, DisequalityOctagon, DisequalityZone, FloatOctagon, FloatZone, Integers, Octagon, Rationals,
    Shape, SumsAndDifferences, Zone,
};
use octalias_domains::weak::Numbers;
use octalias_domains::{Lattice, LinearDomain, LinearForm, Rational, RationalInterval};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer, grid};

const VARIABLES: usize = 3;
const RADIUS: i128 = 2;

fn linear(form: &Form) -> LinearForm {
    let terms = form.terms().into_iter().map(|(x, c)| (x, RationalInterval::closed(c, c)));
    LinearForm::new(RationalInterval::closed(form.constant, form.constant), terms)
}

fn rationals(point: &[i128], denominator: i128) -> Vec<Rational> {
    point.iter().map(|&x| Rational::new(x.into(), denominator.into())).collect()
}

fn is_expressible<S: Shape>(form: &Form) -> bool {
    match form.terms()[..] {
        [] | [_] => true,
        [(_, a), (_, b)] => a == -b || (S::SIGNED && a == b),
        _ => false,
    }
}

/// `±x + c`, `x - y + c` or, in an octagon, `±(x + y) + c`.
fn constraint<S: Shape>(random: &mut Random, size: i128) -> Form {
    let mut coefficients = vec![0; VARIABLES];
    let sign = random.pick(&[1, -1]);
    coefficients[random.index(VARIABLES)] = sign;
    coefficients[random.index(VARIABLES)] = if S::SIGNED && random.one_in(2) { sign } else { -sign };
    Form { coefficients, constant: random.signed(size) }
}

impl<S: Shape, N: Numbers, const HOLES: usize> Subject for Dbm<S, N, HOLES> {
    const DIMENSION: usize = VARIABLES;
    const RADIUS: i128 = RADIUS;
    const SIZE: i128 = 2;
    const EXACT_MEET: bool = HOLES == 0;
    const LEAST_JOIN: bool = HOLES == 0;

    fn random(random: &mut Random, size: i128) -> Self {
        (0..random.index(5)).fold(Self::top(VARIABLES), |state, _| {
            let test = if HOLES > 0 && random.one_in(2) { Test::NonZero } else { Test::NonPositive };
            state.tested(test, &constraint::<S>(random, size))
        })
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.contains(&point.iter().map(|&x| Rational::from_integer(x.into())).collect::<Vec<_>>())
    }
}

impl<S: Shape, N: Numbers, const HOLES: usize> Transfer for Dbm<S, N, HOLES> {
    fn assigned(&self, variable: usize, form: &Form) -> Self {
        let mut result = self.clone();
        result.assign(variable, &linear(form));
        result
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        let mut result = self.clone();
        match test {
            Test::Zero => result.assume_zero(&linear(form)),
            Test::NonZero => result.assume_nonzero(&linear(form)),
            Test::NonPositive => result.assume_nonpositive(&linear(form)),
        }
        result
    }

    fn forgotten(&self, variable: usize) -> Self {
        let mut result = self.clone();
        result.forget(variable);
        result
    }

    fn is_exact_test(test: Test, form: &Form) -> bool {
        // A new equality can give a difference more holes than it keeps.
        is_expressible::<S>(form) && if HOLES == 0 { test != Test::NonZero } else { HOLES >= ROOMY }
    }
}

/// More holes than any difference gets in these tests.
const ROOMY: usize = 64;

fn check<D: Transfer>() {
    check_lattice::<D>(25);
    check_transfer::<D>(15);
}

#[test]
fn zones_pass_the_suite() {
    check::<Zone<Integers>>();
    check::<Zone<Rationals>>();
}

#[test]
fn float_bounds_pass_the_suite() {
    check::<FloatZone>();
    check::<FloatOctagon>();
}

#[test]
fn octagons_pass_the_suite() {
    check::<Octagon<Integers>>();
    check::<Octagon<Rationals>>();
}

#[test]
fn disequality_zones_pass_the_suite() {
    check::<DisequalityZone<Integers, ROOMY>>();
    check::<DisequalityZone<Rationals>>();
}

#[test]
fn disequality_octagons_pass_the_suite() {
    check::<DisequalityOctagon<Integers, 2>>();
    check::<DisequalityOctagon<Rationals, ROOMY>>();
}

/// An element inside the box, and its points with the given denominator, as numerators found without the domain.
fn boxed<S: Shape, N: Numbers, const HOLES: usize>(
    random: &mut Random,
    tests: &[Test],
    denominator: i128,
) -> (Dbm<S, N, HOLES>, Vec<[i128; VARIABLES]>) {
    let mut state = Dbm::top(VARIABLES);
    (0..VARIABLES).for_each(|x| state.assign(x, &RationalInterval::closed(-RADIUS, RADIUS).into()));
    let axis = || -RADIUS * denominator..=RADIUS * denominator;
    let mut points: Vec<_> = axis().flat_map(|x| axis().flat_map(move |y| axis().map(move |z| [x, y, z]))).collect();
    for &test in tests {
        let form = constraint::<S>(random, 2);
        state = state.tested(test, &form);
        let scaled = Form { constant: form.constant * denominator, ..form };
        points.retain(|point| if test == Test::NonZero { scaled.at(point) != 0 } else { scaled.at(point) <= 0 });
    }
    (state, points)
}

/// The vertices of a rational octagon with integer constants are multiples of one half.
fn check_bounds_are_attained<S: Shape, N: Numbers>() {
    let (mut random, denominator) = (Random::new(3), if N::INTEGRAL { 1 } else { 2 });
    for _ in 0..40 {
        let [(a, mut points), (b, more)] =
            [5, 3].map(|n| boxed::<S, N, 0>(&mut random, &[Test::NonPositive; 5][..n], denominator));
        assert_eq!(a.is_bottom(), points.is_empty(), "{a}");
        assert_eq!(a.leq(&b), points.iter().all(|point| more.binary_search(point).is_ok()), "{a} in {b}");
        for (state, more) in [(a.clone(), Vec::new()), (a.join(&b), more)] {
            points.extend(more);
            let form = Form { constant: 0, ..constraint::<S>(&mut random, 0) };
            let highest = points.iter().map(|point| form.at(point)).max();
            let expected = highest.map(|value| Rational::new(value.into(), denominator.into()));
            assert_eq!(state.bound(&linear(&form)).hi(), expected.as_ref(), "{form:?} in {state}");
        }
    }
}

#[test]
fn closure_inclusion_and_join_are_exact() {
    check_bounds_are_attained::<Differences, Integers>();
    check_bounds_are_attained::<SumsAndDifferences, Integers>();
    check_bounds_are_attained::<SumsAndDifferences, Rationals>();
}

#[test]
fn integer_emptiness_is_exact_within_its_budget() {
    let mut random = Random::new(4);
    let tests = [[Test::NonPositive; 3], [Test::NonZero; 3], [Test::NonZero; 3], [Test::NonZero; 3]].concat();
    let mut empty = 0;
    for _ in 0..60 {
        let (state, points) = boxed::<SumsAndDifferences, Integers, ROOMY>(&mut random, &tests, 1);
        assert_eq!(state.is_empty_within(1 << 10), Some(points.is_empty()), "{state}");
        empty += usize::from(points.is_empty());
    }
    assert!((5..55).contains(&empty), "{empty} of 60 cases are empty");
}

/// The normal form must know every disequality whose negation the emptiness test refutes.
#[test]
fn the_dense_normal_form_is_sound_and_complete() {
    let mut random = Random::new(5);
    let tests = [Test::NonZero, Test::NonPositive, Test::NonZero, Test::NonPositive, Test::NonPositive, Test::NonZero];
    for _ in 0..30 {
        let (state, points) = boxed::<SumsAndDifferences, Rationals, ROOMY>(&mut random, &tests, 2);
        assert!(points.iter().step_by(3).all(|point| state.contains(&rationals(point, 2))), "{state}");
        for _ in 0..8 {
            let form = constraint::<SumsAndDifferences>(&mut random, 3);
            assert_eq!(
                state.is_nonzero(&linear(&form)),
                state.tested(Test::Zero, &form).is_bottom(),
                "{form:?}: {state}"
            );
        }
    }
}

#[test]
fn assignments_are_exact_both_ways_when_they_can_be_expressed() {
    type Domain = DisequalityOctagon<Integers, ROOMY>;
    let (mut random, grid) = (Random::new(6), grid::<Domain>());
    for _ in 0..60 {
        let (state, form) = (Domain::random(&mut random, 2), Form::random(&mut random, VARIABLES, 2));
        let mut before = state.clone();
        before.assign_backward(0, &linear(&form));
        let is_exact = matches!(form.terms()[..], [] | [(_, 1 | -1)]);
        let is_invertible = is_exact && form.coefficients[0] != 0;
        let after = state.assigned(0, &form);
        for point in &grid {
            let image = [form.at(point), point[1], point[2]];
            if is_exact || state.holds(&image) {
                assert_eq!(before.holds(point), state.holds(&image), "x0 = {form:?} back from {state} at {point:?}");
            }
            if is_invertible {
                assert_eq!(after.holds(&image), state.holds(point), "x0 = {form:?} on {state} at {point:?}");
            }
        }
    }
}

#[test]
fn interval_coefficients_cover_each_choice() {
    let (mut random, grid) = (Random::new(7), grid::<Octagon<Integers>>());
    for _ in 0..40 {
        let state = Octagon::<Integers>::random(&mut random, 2);
        let ends = [(); 2].map(|()| Form::random(&mut random, VARIABLES, 2));
        let hull = |a: i128, b: i128| RationalInterval::closed(a.min(b), a.max(b));
        let terms = (0..VARIABLES).map(|x| (x, hull(ends[0].coefficients[x], ends[1].coefficients[x])));
        let form = LinearForm::new(hull(ends[0].constant, ends[1].constant), terms);
        let [mut assigned, mut tested, mut before] = [(); 3].map(|()| state.clone());
        assigned.assign(0, &form);
        tested.assume_nonpositive(&form);
        before.assign_backward(0, &form);
        for point in &grid {
            let image = [ends[random.index(2)].at(point), point[1], point[2]];
            assert!(!state.holds(point) || assigned.holds(&image), "x0 = {form} on {state} loses {image:?}");
            assert!(
                !state.holds(point) || image[0] > 0 || tested.holds(point),
                "{form} <= 0 on {state} loses {point:?}"
            );
            assert!(!state.holds(&image) || before.holds(point), "x0 = {form} back from {state} loses {point:?}");
        }
    }
}

#[test]
fn bounds_have_no_size_limit() {
    let mut state = Octagon::<Integers>::top(2);
    state.assign(0, &i128::MAX.into());
    state.assign(1, &(LinearForm::variable(0) + i128::MAX.into()));
    assert_eq!(state.range(1).lo().map(ToString::to_string), Some((u128::MAX - 1).to_string()));
}
