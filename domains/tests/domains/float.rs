//! Floating-point intervals against the machine's own arithmetic.

use fastrand::Rng;
use octalias_domains::float::Format::{Double, Single};
use octalias_domains::float::{Comparison, FloatInterval, Format, NanRule, Rounding};
use octalias_domains::{Interval, Lattice, Thresholds};

const INT: (i128, i128) = (i32::MIN as i128, i32::MAX as i128);

fn number(rng: &mut Rng, format: Format) -> f64 {
    let special = [0.0, 1.0, 0.5, 255.0, 2147483648.0, f64::INFINITY, f64::MAX, 5e-324, f32::MAX.into(), 1e-45];
    let magnitude = match rng.u8(..4) {
        0 | 1 => special[rng.usize(..special.len())],
        2 => rng.f64() * 8.0,
        _ => rng.f64() * 2f64.powi(rng.i32(-160..160)),
    };
    let value = if rng.bool() { magnitude } else { -magnitude };
    if format == Single { f64::from(value as f32) } else { value }
}

/// An interval and one of its members.
fn sample(rng: &mut Rng, format: Format) -> (FloatInterval, f64) {
    let mut members: Vec<_> = (0..rng.usize(1..4)).map(|_| number(rng, format)).collect();
    if rng.u8(..6) == 0 {
        members.push(f64::NAN);
    }
    let hull =
        members.iter().fold(FloatInterval::bottom(format), |hull, &x| hull.join(&FloatInterval::constant(format, x)));
    (hull, members[rng.usize(..members.len())])
}

/// Checks every operation on members `a`, `b`, `c` of the given native type.
macro_rules! check_operations {
    ($format:expr, $native:ty) => {
        let mut rng = Rng::with_seed(2);
        for _ in 0..1_500 {
            let [(x, a), (y, b), (z, c)] = [(); 3].map(|()| sample(&mut rng, $format));
            let [a, b, c] = [a, b, c].map(|value| value as $native);
            let propagating = |value| if a.is_nan() || b.is_nan() { <$native>::NAN } else { value };
            let results = [
                (x + y, a + b),
                (x - y, a - b),
                (x * y, a * b),
                (x / y, a / b),
                (-x, -a),
                (x.abs(), a.abs()),
                (x.sqrt(), a.sqrt()),
                (x.fma(y, z), a.mul_add(b, c)),
                (x.min(y, NanRule::IsMissing), a.min(b)),
                (x.max(y, NanRule::QuietIsMissing), a.max(b)),
                (x.min(y, NanRule::Propagates), propagating(a.min(b))),
                (x.max(y, NanRule::Propagates), propagating(a.max(b))),
                (x.round(Rounding::Down), a.floor()),
                (x.round(Rounding::Up), a.ceil()),
                (x.round(Rounding::TowardZero), a.trunc()),
                (x.round(Rounding::NearestTiesAway), a.round()),
                (x.round(Rounding::NearestTiesEven), a.round_ties_even()),
                (x.convert(Single), a as f32 as $native),
                (x.any_rounding(), a.next_up()),
            ];
            let points =
                [x, y, z].iter().all(|x| x.bounds().is_some_and(|(lo, hi)| lo == hi && lo != 0.0) && !x.may_be_nan());
            for (index, (hull, value)) in results.into_iter().enumerate() {
                assert!(hull.contains(value.into()), "operation {index} on {x}, {y}, {z}: {value} is not in {hull}");
                if points && !value.is_nan() && index + 1 < results.len() {
                    assert_eq!(hull, FloatInterval::constant(hull.format(), value.into()), "operation {index}");
                }
            }
            let int = Interval::new(INT.0, INT.1);
            assert!(x.to_integers_saturating(int).contains((a as i32).into()));
            assert!(x.to_integers(int).is_none_or(|range| a.is_finite() && range.contains(a as i128)));
            let integer = rng.i64(..) >> rng.u8(..64);
            let converted = FloatInterval::from_integers($format, Interval::point(integer.into()));
            assert_eq!(converted, FloatInterval::constant($format, (integer as $native).into()));
        }
    };
}

#[test]
fn single_operations_are_sound_and_exact_on_points() {
    check_operations!(Single, f32);
}

#[test]
fn double_operations_are_sound_and_exact_on_points() {
    check_operations!(Double, f64);
}

#[test]
fn comparisons_keep_the_members_that_satisfy_them() {
    let mut rng = Rng::with_seed(3);
    for format in [Single, Double].repeat(1_500) {
        let [(x, a), (y, b)] = [(); 2].map(|()| sample(&mut rng, format));
        let outcomes = [Comparison::LESS, Comparison::EQUAL, Comparison::GREATER, Comparison::UNORDERED];
        let outcome = outcomes[a.partial_cmp(&b).map_or(3, |order| (order as isize + 1) as usize)];
        let predicate = outcomes.into_iter().filter(|_| rng.bool()).fold(Comparison::NEVER, |p, q| p | q);
        let holding = if predicate.allows(outcome) { predicate } else { !predicate };
        assert!(x.assume(holding, y).contains(a) && y.assume(holding.swapped(), x).contains(b), "{x} {holding:?} {y}");
        assert!(x.assume(holding, y).leq(&x));
        assert_eq!(x.assume_of_itself(Comparison::EQUAL).contains(a), !a.is_nan());
    }
}

#[test]
fn lattice_operations_bound_their_operands() {
    let mut rng = Rng::with_seed(4);
    let thresholds: Thresholds = [-1, 3, 16_777_217].into_iter().collect();
    for format in [Single, Double].repeat(100) {
        let (mut widened, mut changes) = (FloatInterval::bottom(format), 0);
        for _ in 0..30 {
            let (x, a) = sample(&mut rng, format);
            assert_eq!(x.meet(&widened).contains(a), widened.contains(a));
            assert!(x.meet(&widened).leq(&widened.narrow(&x)) && widened.narrow(&x).leq(&widened));
            let next = widened.widen(&x, &thresholds);
            assert!(widened.join(&x).leq(&next));
            changes += usize::from(next != widened);
            widened = next;
        }
        assert!(changes <= 10);
    }
}

#[test]
fn a_clamp_removes_nan_as_its_flavour_says() {
    let [zero, limit] = [0.0, 255.0].map(|value| FloatInterval::constant(Single, value));
    let (any, int) = (FloatInterval::top(Single), Interval::new(INT.0, INT.1));
    let clamp = |rule| any.max(zero, rule).min(limit, rule).to_integers(int);
    assert_eq!(clamp(NanRule::IsMissing), Some(Interval::new(0, 255)));
    assert_eq!(clamp(NanRule::QuietIsMissing), Some(Interval::new(0, 255)));
    assert_eq!(clamp(NanRule::Propagates), None);
    // One `fmax` may turn a signalling NaN into a quiet one.
    assert!(any.max(zero, NanRule::QuietIsMissing).may_be_nan());
    assert!(!any.max(zero, NanRule::IsMissing).may_be_nan());
}

#[test]
fn invalid_operations_inside_an_interval_are_found() {
    let (around_zero, infinity) =
        (FloatInterval::new(Double, -1.0, 1.0), FloatInterval::constant(Double, f64::INFINITY));
    assert!((around_zero * infinity).may_be_nan() && (around_zero / around_zero).may_be_nan());
    assert_eq!(around_zero.sqrt().to_string(), "[0.0, 1.0] or NaN");
    assert_eq!((infinity - infinity).to_string(), "NaN");
    assert_eq!((around_zero + infinity).to_string(), "[inf, inf]");
}

#[test]
fn the_greatest_int_rounds_out_of_its_own_range() {
    let int = Interval::new(INT.0, INT.1);
    assert_eq!(FloatInterval::from_integers(Single, int).to_integers(int), None);
    assert_eq!(FloatInterval::from_integers(Double, int).to_integers(int), Some(int));
}

#[test]
fn restriction_rounds_inwards() {
    let below_one = FloatInterval::new(Double, 1e-300, 1f64.next_down());
    assert_eq!(below_one.convert(Single).bounds(), Some((0.0, 1.0)));
    assert_eq!(below_one.restrict(Single).bounds(), Some((0f32.next_up().into(), 1f32.next_down().into())));
    assert!(FloatInterval::constant(Double, 0.1).restrict(Single).is_bottom());
}
