//! Octagons with floating-point bounds: the thesis's rate limiter, exact octagons, and runs in machine floats.

use fastrand::Rng;
use octalias_domains::dbm::{FloatOctagon, Octagon, Rationals};
use octalias_domains::float::Format;
use octalias_domains::linear::{Expr, Symbolic};
use octalias_domains::{Lattice, LinearDomain, LinearForm, Rational, RationalInterval, Thresholds};

fn x(variable: usize) -> Expr {
    Expr::variable(variable)
}

fn exact(value: f64) -> Rational {
    Rational::from_float(value).unwrap()
}

fn point(value: f64) -> RationalInterval {
    RationalInterval::point(exact(value))
}

fn around_zero(radius: f64) -> RationalInterval {
    RationalInterval::between(Some(exact(-radius)), Some(exact(radius)))
}

const OUTPUT: usize = 4;

/// One iteration of example 7.4.1. Each statement stands alone, so that the octagon carries all that is known.
fn rate_limiter(head: &FloatOctagon) -> FloatOctagon {
    let [input, limit, last, rise] = [0, 1, 2, 3];
    let set = |state: &FloatOctagon, variable, value: Expr| {
        let mut state = Symbolic::new(state.clone());
        state.assign(variable, &value);
        state.numeric().clone()
    };
    let at_most = |state: &FloatOctagon, a: LinearForm, b: LinearForm| {
        let mut state = state.clone();
        state.assume_nonpositive(&(a - b));
        state
    };
    // A bound need not be a single, but the output is one.
    let (least, most) = head.float_range(OUTPUT, Format::Single).bounds().unwrap();
    let mut state = head.meet(&with_output(point(least).join(&point(most))));
    state = set(&state, input, RationalInterval::closed(-128, 128).into());
    state = set(&state, limit, RationalInterval::closed(0, 16).into());
    state = set(&state, last, x(OUTPUT));
    state = set(&state, rise, (x(input) - x(last)).rounded(Format::Single));
    state = set(&state, OUTPUT, x(input));
    let [r, d] = [rise, limit].map(LinearForm::variable);
    let falling = set(&at_most(&state, r.clone(), -d.clone()), OUTPUT, (x(last) - x(limit)).rounded(Format::Single));
    let rising = set(&at_most(&state, d, r), OUTPUT, (x(last) + x(limit)).rounded(Format::Single));
    state.join(&falling).join(&rising)
}

fn with_output(range: RationalInterval) -> FloatOctagon {
    let mut state = FloatOctagon::top(5);
    state.assign(OUTPUT, &range.into());
    state
}

/// The range of the output at the head of the loop, and how often it was widened.
fn limited(widen: impl Fn(&FloatOctagon, &FloatOctagon) -> FloatOctagon) -> (RationalInterval, usize) {
    let mut head = with_output(point(0.0));
    for steps in 0..20 {
        let next = head.join(&rate_limiter(&head));
        if next.leq(&head) {
            return (head.range(OUTPUT), steps);
        }
        head = widen(&head, &next);
    }
    panic!("the widening does not end");
}

/// The thesis finds 144.00005 stable. Closure also bounds `S - D` in each branch, which brings that down to 136.00005.
#[test]
fn thesis_7_4_1_rate_limiter() {
    let is_stable = |radius| rate_limiter(&with_output(around_zero(radius))).range(OUTPUT).leq(&around_zero(radius));
    assert!(is_stable(144.00006f32.into()) && is_stable(2f64.powi(100)));
    assert!(is_stable(136.0001f32.into()) && !is_stable(136.0));

    let thresholds: Thresholds = [-1000, -150, -136, 136, 150, 1000].into_iter().collect();
    assert_eq!(limited(|head, next| head.widen(next, &thresholds)).0, RationalInterval::closed(-150, 150));
    assert_eq!(limited(|head, next| head.widen(next, &Thresholds::NONE)).0, RationalInterval::TOP);
}

/// Rounding leaves the last threshold just short of stable. With a perturbation it is enough.
#[test]
fn thesis_7_5_4_perturbed_widening() {
    let thresholds: Thresholds = [-136, 136].into_iter().collect();
    assert_eq!(limited(|head, next| head.widen(next, &thresholds)).0, RationalInterval::TOP);
    let (range, steps) = limited(|head, next| head.widen_perturbed(next, &thresholds, 0.01));
    assert!(range.leq(&around_zero(139.0)) && steps == 1, "{range} after {steps} steps");
}

#[test]
fn perturbed_narrowing_loosens_only_new_bounds() {
    let mut wide = FloatOctagon::top(5);
    wide.assume_nonpositive(&-LinearForm::variable(OUTPUT));
    let next = with_output(RationalInterval::closed(5, 64));
    assert_eq!(wide.narrow(&next).range(OUTPUT), RationalInterval::closed(0, 64));
    // The largest bound is that on twice the variable, 128.
    assert_eq!(wide.narrow_perturbed(&next, 1.0 / 64.0).range(OUTPUT), RationalInterval::closed(0, 65));
}

#[test]
fn each_bound_is_the_next_double_outwards() {
    let sum = |a: f64, b: f64| {
        let [u, v, w] = [0, 1, 2].map(LinearForm::variable);
        let mut state = FloatOctagon::top(3);
        state.assume_nonpositive(&(u.clone() - v.clone() - point(a).into()));
        state.assume_nonpositive(&(v - w.clone() - point(b).into()));
        state.bound(&(u - w)).hi().cloned()
    };
    let tiny = 0f64.next_up();
    assert_eq!(sum(1.0, tiny), Some(exact(1f64.next_up())));
    assert_eq!(sum(1.0, -tiny), Some(exact(1.0)));
    assert_eq!(sum(0.5, 0.25), Some(exact(0.75)));
    assert_eq!(sum(f64::MAX, 1.0), None);
    assert_eq!(sum(f64::MIN, f64::MIN), Some(exact(f64::MIN)));

    let mut state = FloatOctagon::top(1);
    state.assign(0, &RationalInterval::point(Rational::new(1.into(), 3.into())).into());
    assert_eq!(state.to_string(), "0.3333333333333333 <= x0 <= 0.33333333333333337");
    assert!(state.float_range(0, Format::Single).is_bottom());
    state.assign(0, &0.into());
    assert!([0.0, -0.0].into_iter().all(|zero| state.float_range(0, Format::Single).contains(zero)));
    state.forget(0);
    assert_eq!(state.float_range(0, Format::Single).bounds(), Some((f32::MIN.into(), f32::MAX.into())));
}

/// A double of any sign, mostly moderate, and now and then at either end of the exponents.
fn random_double(rng: &mut Rng, format: Format) -> f64 {
    let (least, most) = if format == Format::Single { (-149, 127) } else { (-1074, 1023) };
    let exponent = match rng.u8(..12) {
        0 => least + rng.i32(0..30),
        1 => most - rng.i32(0..3),
        _ => rng.i32(-30..30),
    };
    nearest(format, (rng.f64() * 2.0 - 1.0) * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2))
}

fn nearest(format: Format, value: f64) -> f64 {
    if format == Format::Single { f64::from(value as f32) } else { value }
}

const VARIABLES: usize = 3;

#[test]
fn it_holds_the_exact_octagon() {
    let mut rng = Rng::with_seed(75);
    let signed = |rng: &mut Rng| {
        let variable = LinearForm::variable(rng.usize(..VARIABLES));
        if rng.bool() { variable } else { -variable }
    };
    let mut rounded = 0;
    for _ in 0..40 {
        let (mut float, mut rational) = (FloatOctagon::top(VARIABLES), Octagon::<Rationals>::top(VARIABLES));
        for _ in 0..6 {
            let form = signed(&mut rng) + signed(&mut rng) - point(random_double(&mut rng, Format::Double)).into();
            float.assume_nonpositive(&form);
            rational.assume_nonpositive(&form);
        }
        for form in (0..8).map(|_| signed(&mut rng) + signed(&mut rng)) {
            assert!(rational.bound(&form).leq(&float.bound(&form)), "{form} in {float}");
            rounded += usize::from(rational.bound(&form) != float.bound(&form));
        }
    }
    assert!(rounded > 20, "only {rounded} bounds were rounded");
}

/// An expression, and what the machine makes of it at a point, unless a step of that is not finite.
fn random_expr(rng: &mut Rng, depth: u32, format: Format, at: &[f64]) -> Option<(Expr, f64)> {
    if depth == 0 {
        let (variable, constant) = (rng.usize(..VARIABLES), random_double(rng, format));
        return Some(if rng.u8(..4) == 0 { (point(constant).into(), constant) } else { (x(variable), at[variable]) });
    }
    let ((left, a), (right, b)) = (random_expr(rng, depth - 1, format, at)?, random_expr(rng, 0, format, at)?);
    // A double has more than twice the digits of a single, so rounding twice gives the result in singles.
    let (expr, value) = match rng.u8(..8) {
        0 => (left * right, a * b),
        1 => (left / right, a / b),
        2..5 => (left + right, a + b),
        _ => (left - right, a - b),
    };
    Some((expr.rounded(format), nearest(format, value))).filter(|result| result.1.is_finite())
}

#[test]
fn random_programs_keep_their_runs_in_machine_floats() {
    let (mut rng, mut bounded) = (Rng::with_seed(7), 0);
    for format in [Format::Single, Format::Double].repeat(10) {
        let (mut state, mut at) = (Symbolic::new(FloatOctagon::top(VARIABLES)), [0.0; VARIABLES]);
        for (variable, value) in at.iter_mut().enumerate() {
            let other = random_double(&mut rng, format);
            *value = random_double(&mut rng, format);
            state.assign(variable, &point(*value).join(&point(if rng.bool() { other } else { *value })).into());
        }
        for _ in 0..8 {
            let (depth, before) = (rng.u32(1..=2), state.clone());
            let Some((expr, value)) = random_expr(&mut rng, depth, format, &at) else { continue };
            if rng.u8(..3) == 0 {
                state.assume_nonpositive(&if value <= 0.0 { expr } else { -expr });
            } else {
                let variable = rng.usize(..VARIABLES);
                state.assign(variable, &expr);
                at[variable] = value;
            }
            if rng.u8(..5) == 0 {
                state = Symbolic::new(before.numeric().join(state.numeric()));
            }
            let octagon = state.numeric();
            assert!(octagon.contains(&at.map(exact)), "{at:?} is not in {octagon}");
            assert!((0..VARIABLES).all(|variable| octagon.float_range(variable, format).contains(at[variable])));
            bounded += (0..VARIABLES).filter(|&variable| octagon.range(variable).hi().is_some()).count();
        }
    }
    assert!(bounded > 250, "only {bounded} variables had a bound");
}
