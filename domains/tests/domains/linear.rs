//! Linearisation and symbolic constants: the thesis's examples, and soundness against exact evaluation.

use std::ops::Bound::{Excluded, Included};

use fastrand::Rng;
use octalias_domains::dbm::Octagon;
use octalias_domains::float::Format;
use octalias_domains::linear::{Expr, IntervalBox, Strategy, Symbolic};
use octalias_domains::weak::Rationals;
use octalias_domains::{Interval, Lattice, LinearDomain, LinearForm, Rational, RationalInterval, Thresholds};

const STRATEGIES: [Strategy; 4] =
    [Strategy::IntervalSize, Strategy::RelativeSize, Strategy::Simplification, Strategy::Homogeneity];

fn x(variable: usize) -> Expr {
    Expr::variable(variable)
}

fn between(lo: i128, hi: i128) -> Expr {
    RationalInterval::closed(lo, hi).into()
}

fn ratio(numerator: i32, denominator: i32) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

fn intervals(ranges: &[(i128, i128)]) -> IntervalBox {
    ranges.iter().map(|&(lo, hi)| RationalInterval::closed(lo, hi)).collect()
}

fn range_of(expr: &Expr, strategy: Strategy, ranges: &[(i128, i128)]) -> RationalInterval {
    let state = intervals(ranges);
    expr.linearise(strategy, |v| state.range(v)).eval(|v| state.range(v))
}

#[test]
fn thesis_6_2_1_linear_interpolation() {
    let ranges = [(0, 1), (0, 10), (0, 20)];
    for t in [x(0) * x(1) - x(0) * x(2) + x(2), x(0) * x(1) + (Expr::from(1) - x(0)) * x(2)] {
        assert_eq!(range_of(&t, Strategy::Homogeneity, &ranges), RationalInterval::closed(0, 30));
    }
    let t = x(0) * x(1) + (Expr::from(1) - x(0)) * x(2);
    assert_eq!(range_of(&t, Strategy::Simplification, &ranges), RationalInterval::closed(-20, 30));
}

#[test]
fn thesis_6_2_1_bilinear_interpolation() {
    let rest = |weight| Expr::from(1) - x(weight);
    let t = x(4) * x(5) * x(0) + rest(4) * x(5) * x(1) + x(4) * rest(5) * x(2) + rest(4) * rest(5) * x(3);
    let form = t.linearise(Strategy::Homogeneity, |v| RationalInterval::closed(0, if v < 4 { 100 } else { 1 }));
    assert_eq!(form.to_string(), "0 + [0, 1]*x0 + [0, 1]*x1 + [0, 1]*x2 + [0, 1]*x3");
}

#[test]
fn size_strategies_flatten_the_narrower_factor() {
    let ranges = |v: usize| [RationalInterval::closed(0, 1), RationalInterval::closed(90, 110)][v].clone();
    let form = |strategy| (x(0) * x(1)).linearise(strategy, ranges).to_string();
    assert_eq!(form(Strategy::IntervalSize), "0 + [0, 1]*x1");
    assert_eq!(form(Strategy::RelativeSize), "0 + [90, 110]*x0");
}

/// The thesis finds `[10, 20]`; the open end of the floor's error excludes 20.
#[test]
fn thesis_6_2_2_modulo() {
    let y = x(0) - Expr::from(10) * ((x(0) - Expr::from(10)) / Expr::from(10)).floor();
    let expected = RationalInterval::new(Included(ratio(10, 1)), Excluded(ratio(20, 1)));
    assert_eq!(range_of(&y, Strategy::default(), &[(0, 100)]), expected);
}

#[test]
fn halving_and_doubling_an_integer_moves_it_by_one_at_most() {
    let error = (x(0) / Expr::from(2)).trunc() * Expr::from(2) - x(0);
    assert_eq!(range_of(&error, Strategy::default(), &[(-50, 50)]).integers(), Interval::new(-1, 1));
    assert_eq!(range_of(&error, Strategy::default(), &[(0, 50)]).integers(), Interval::new(-1, 0));
}

#[test]
fn a_quasi_linear_form_moves_the_spread_into_the_constant() {
    let form = LinearForm::variable(0).scale(&RationalInterval::closed(1, 3));
    assert_eq!(form.quasi_linear(|_| RationalInterval::closed(0, 10)).to_string(), "[-10, 10] + 2*x0");
}

#[test]
fn thesis_6_3_1_interpolation_over_three_assignments() {
    let mut state = Symbolic::new(intervals(&[(0, 1), (0, 10), (0, 20), (0, 0), (0, 0), (0, 0)]));
    state.assign(3, &(x(0) * x(1)));
    state.assign(4, &-(x(0) * x(2)));
    let mut forgetful = Symbolic::new(state.numeric().clone());
    for (state, lo) in [(&mut state, 0), (&mut forgetful, -20)] {
        state.assign(5, &(x(3) + x(4) + x(2)));
        assert_eq!(state.numeric().range(5), RationalInterval::closed(lo, 30));
    }
}

#[test]
fn thesis_6_3_2_absolute_value() {
    let mut positive = Symbolic::new(IntervalBox::top(2));
    positive.assign(0, &between(-10, 20));
    positive.assign(1, &x(0));
    let mut negative = positive.clone();
    negative.assume_nonpositive(&x(1));
    negative.assign(1, &-x(0));
    positive.assume_nonpositive(&-x(1));
    assert_eq!(positive.join(&negative).numeric().range(1), RationalInterval::closed(0, 20));
}

#[test]
fn a_definition_outlives_its_variable_only_through_another_definition() {
    let mut state = Symbolic::new(intervals(&[(0, 10); 4]));
    state.assign(1, &(x(0) * Expr::from(2)));
    state.assign(2, &(x(1) + Expr::from(1)));
    state.forget(1);
    state.assign(3, &(x(2) - x(0) - x(0)));
    assert_eq!(state.numeric().range(3), RationalInterval::closed(1, 1));
    state.assign(0, &between(0, 10));
    state.assign(3, &(x(2) - x(0) - x(0)));
    assert_eq!(state.numeric().range(3), RationalInterval::closed(-19, 21));
}

#[test]
fn long_programs_and_deep_expressions_stay_cheap() {
    let mut state = Symbolic::new(intervals(&[(0, 1); 2]));
    state.assign(1, &x(0));
    for _ in 0..40 {
        state.assign(1, &(x(1) + x(1)));
    }
    assert_eq!(state.numeric().range(1), RationalInterval::closed(0, 1 << 40));
    let deep = (0..20_000).fold(Expr::from(1), |expr, _| -expr);
    assert_eq!(range_of(&deep, Strategy::default(), &[]), RationalInterval::closed(1, 1));
}

/// The thesis finds 144.00005 stable; with symbolic constants 144 is. Its text skips a step: linear forms alone
/// bound `S - D` by `(1 + 2^-23) M`, and it takes the monotone rounding of intervals to bound it by `M`.
#[test]
fn thesis_7_4_1_rate_limiter() {
    let [input, limit, last, rise, output] = [0, 1, 2, 3, 4];
    let single = |expr: Expr| expr.rounded(Format::Single);
    let after = |bound: &RationalInterval| {
        let mut state = Symbolic::new(Octagon::<Rationals>::top(5));
        state.assign(output, &bound.clone().into());
        state.assign(input, &between(-128, 128));
        state.assign(limit, &between(0, 16));
        state.assign(last, &x(output));
        state.assign(rise, &single(x(input) - x(last)));
        state.assign(output, &x(input));
        let (mut down, mut up) = (state.clone(), state.clone());
        down.assume_nonpositive(&(x(rise) + x(limit)));
        down.assign(output, &single(x(last) - x(limit)));
        up.assume_nonpositive(&(x(limit) - x(rise)));
        up.assign(output, &single(x(last) + x(limit)));
        state.join(&down).join(&up).numeric().range(output)
    };
    let thresholds: Thresholds = [-1000, -150, -144, 144, 150, 1000].into_iter().collect();
    let mut bound = RationalInterval::closed(0, 0);
    while let next = after(&bound)
        && !next.leq(&bound)
    {
        bound = bound.widen(&next, &thresholds);
    }
    assert_eq!(bound, RationalInterval::closed(-144, 144));
    let published = RationalInterval::between(Rational::from_float(-144.00006f32), Rational::from_float(144.00006f32));
    assert!(after(&published).leq(&published));
}

#[test]
fn float_linear_forms_hold_the_machine_result() {
    let mut rng = Rng::with_seed(5);
    let single = |expr: Expr| expr.rounded(Format::Single);
    let expr = single(single(x(0) * x(1)) - single(x(0) / x(2)));
    for _ in 0..60 {
        let values = [(); 3].map(|()| (rng.f32() - 0.5) * 2f32.powi(rng.i32(-90..70)));
        let exact = |value: f32| Rational::from_float(value).map(RationalInterval::point);
        let range = |v: usize| exact(values[v]).unwrap();
        let form = expr.linearise(Strategy::default(), range).eval(range);
        let result = exact(values[0] * values[1] - values[0] / values[2]);
        assert!(result.unwrap_or(RationalInterval::TOP).leq(&form), "{values:?}");
    }
    let overflowing = single(x(0) * x(0));
    assert_eq!(range_of(&overflowing, Strategy::default(), &[(0, 1 << 70)]), RationalInterval::TOP);
}

/// An expression and its value at `point`, unless it divides by zero there.
fn random_expr(rng: &mut Rng, depth: u32, point: &[Rational]) -> Option<(Expr, Rational)> {
    if depth == 0 || rng.u8(..5) == 0 {
        let (variable, constant) = (rng.usize(..point.len()), rng.i32(-3..=3));
        return Some(match rng.u8(..6) {
            0 => (Expr::from(i128::from(constant)), ratio(constant, 1)),
            1 => (between(-3, 3), ratio(constant, 1)),
            _ => (x(variable), point[variable].clone()),
        });
    }
    let ((left, a), (right, b)) = (random_expr(rng, depth - 1, point)?, random_expr(rng, depth - 1, point)?);
    Some(match rng.u8(..9) {
        0 => (left.floor(), a.floor()),
        1 => (left.trunc(), a.trunc()),
        2 if b == ratio(0, 1) => return None,
        2 => (left / right, a / b),
        3 | 4 => (left * right, a * b),
        5 | 6 => (left - right, a - b),
        _ => (left + right, a + b),
    })
}

#[test]
fn random_programs_keep_their_concrete_run() {
    let mut rng = Rng::with_seed(6);
    for strategy in STRATEGIES.repeat(40) {
        let mut point = [(); 3].map(|()| ratio(rng.i32(-9..9), rng.i32(1..3)));
        let mut end = |value: &Rational, sign| (rng.u8(..8) > 0).then(|| value + ratio(sign * rng.i32(0..4), 1));
        let ranges: IntervalBox =
            point.iter().map(|value| RationalInterval::between(end(value, -1), end(value, 1))).collect();
        let mut state = Symbolic::with_strategy(ranges, strategy);
        for _ in 0..6 {
            let Some((expr, value)) = random_expr(&mut rng, 2, &point) else { continue };
            let before = state.clone();
            match rng.usize(..5) {
                target @ 0..3 => {
                    state.assign(target, &expr);
                    point[target] = value;
                }
                _ => state.assume_nonpositive(&if value <= ratio(0, 1) { expr } else { -expr }),
            }
            if rng.u8(..6) == 0 {
                state = before.join(&state);
            }
            assert!((0..3).all(|v| state.numeric().range(v).contains(&point[v])), "{point:?} left {state:?}");
        }
    }
}
