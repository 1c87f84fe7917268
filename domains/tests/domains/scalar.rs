//! Intervals, integer cosets and their product.

use octalias_domains::{IntegerCoset, Interval, Lattice, Scalar, Thresholds};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer};

impl Subject for Interval {
    const DIMENSION: usize = 1;
    const RADIUS: i128 = 10;
    const SIZE: i128 = 8;
    const EXACT_MEET: bool = true;
    const EXACT_ORDER: bool = true;
    const LEAST_JOIN: bool = true;

    fn random(random: &mut Random, size: i128) -> Self {
        let lo = random.signed(size);
        let hi = if random.one_in(5) { lo } else { random.between(lo - 1, size) };
        Self::between((!random.one_in(6)).then_some(lo), (!random.one_in(6)).then_some(hi))
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.contains(point[0])
    }
}

impl Subject for Scalar {
    const DIMENSION: usize = 1;
    const RADIUS: i128 = 30;
    const SIZE: i128 = 20;

    fn random(random: &mut Random, size: i128) -> Self {
        let lo = random.signed(size);
        let coset = IntegerCoset::new(lo, lo + random.pick(&[0, 0, 1, 2, 5]), random.between(0, 12));
        Self::new(Interval::random(random, size), coset)
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.contains(point[0])
    }
}

impl Transfer for Scalar {
    fn assigned(&self, _: usize, form: &Form) -> Self {
        self.scale(form.coefficients[0]) + Self::point(form.constant)
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        match (test, form.coefficients[0]) {
            (Test::Zero, 1) => self.meet(&Self::point(-form.constant)),
            (Test::NonPositive, 1) => self.meet(&Interval::at_most(-form.constant).into()),
            _ => *self,
        }
    }

    fn forgotten(&self, _: usize) -> Self {
        Self::TOP
    }

    fn is_exact_test(test: Test, form: &Form) -> bool {
        test != Test::NonZero && form.coefficients[0] == 1
    }
}

pub fn periodic(lo: i128, hi: i128, modulus: i128) -> Scalar {
    Scalar::new(Interval::TOP, IntegerCoset::new(lo, hi, modulus))
}

#[test]
fn intervals_pass_the_suite() {
    check_lattice::<Interval>(2000);
}

#[test]
fn scalars_pass_the_suite() {
    check_lattice::<Scalar>(10_000);
    check_transfer::<Scalar>(3000);
}

#[test]
fn inclusion_of_cosets_is_exact_and_so_is_the_meet_of_thin_ones() {
    let arcs = |modulus| (0..modulus).flat_map(move |lo| (lo..lo + modulus).map(move |hi| (lo, hi, modulus)));
    let cosets: Vec<_> =
        [2, 3, 4, 6, 8].into_iter().flat_map(arcs).map(|(a, b, q)| (periodic(a, b, q), a == b)).collect();
    for (a, a_is_thin) in &cosets {
        for (b, b_is_thin) in &cosets {
            let meet = a.meet(b);
            assert_eq!(a.leq(b), (0..24).all(|x| !a.contains(x) || b.contains(x)), "{a} in {b}");
            assert_eq!(meet.is_bottom(), !(0..24).any(|x| a.contains(x) && b.contains(x)), "{a} meet {b}");
            if *a_is_thin && *b_is_thin {
                assert!((0..24).all(|x| meet.contains(x) == (a.contains(x) && b.contains(x))), "{a} meet {b}");
            }
        }
    }
}

#[test]
fn arithmetic_holds_every_result() {
    let mut random = Random::new(3);
    for _ in 0..2000 {
        let (a, b, divisor) = (Scalar::random(&mut random, 12), Scalar::random(&mut random, 12), random.signed(6));
        let (sum, difference, product, quotient) = (a + b, a - b, a * b, a.div_floor(divisor));
        for x in (-15..=15).filter(|&x| a.contains(x)) {
            if divisor != 0 {
                assert!(quotient.contains((x * divisor.signum()).div_euclid(divisor.abs())), "{a} / {divisor}");
            }
            for y in (-15..=15).filter(|&y| b.contains(y)) {
                assert!(sum.contains(x + y) && difference.contains(x - y) && product.contains(x * y), "{a} and {b}");
            }
        }
    }
}

#[test]
fn nothing_wraps_near_the_limits_of_i128() {
    let sizes = [0, 1, 3, 1 << 31, (1 << 32) - 1, 3 << 40, 1 << 64, 1 << 119, 1 << 126, i128::MAX - 2, i128::MAX];
    let values: Vec<_> = sizes.into_iter().flat_map(|size| [size, -size, !size]).collect();
    let mut random = Random::new(4);
    let mut sample = || {
        let [x, y, modulus] = [(); 3].map(|()| random.pick(&values));
        let coset = IntegerCoset::new(x, x.saturating_add(random.between(0, 1)), modulus);
        (x, Scalar::new(Interval::new(x.min(y), x.max(y)), coset))
    };
    for _ in 0..20_000 {
        let ((x, a), (y, b)) = (sample(), sample());
        assert!(a.contains(x), "{a} lacks {x}");
        let results = [(a + b, x.checked_add(y)), (a - b, x.checked_sub(y)), (a * b, x.checked_mul(y))];
        let quotient = (a.div_floor(y), x.checked_div_euclid(y).filter(|_| y > 0));
        let bounds = [
            (a.join(&b), Some(x)),
            (a.widen(&b, &Thresholds::NONE), Some(y)),
            (a.meet(&b), Some(x).filter(|_| x == y)),
        ];
        for (set, value) in results.into_iter().chain(bounds).chain([quotient]) {
            assert!(value.is_none_or(|value| set.contains(value)), "{a} and {b} at {x} and {y} gave {set}");
        }
    }
}

#[test]
fn joins_discover_residues() {
    assert_eq!(Scalar::point(0).join(&Scalar::point(4)).congruence(), IntegerCoset::new(0, 0, 4));
    assert_eq!(periodic(1, 1, 6).join(&periodic(0, 0, 6)), periodic(0, 1, 6));
    assert_eq!(periodic(0, 0, 8).join(&periodic(2, 2, 8)), periodic(0, 0, 2));
    let blocks = Scalar::from(Interval::new(1, 27)).join(&Interval::new(29, 55).into());
    assert_eq!(blocks.to_string(), "[1, 55], [1, 27] mod 28");
}

#[test]
fn a_short_interval_thickens_a_stride_and_division_thins_it() {
    let cells = Scalar::TOP.scale(12) + Interval::new(0, 2).into();
    assert_eq!(cells, periodic(0, 2, 12));
    assert_eq!(cells.div_floor(3), periodic(0, 0, 4));
    assert_eq!(cells.div_floor(5), Scalar::TOP);
}

#[test]
fn widening_gives_up_an_arc_that_keeps_growing() {
    let mut arc = periodic(0, 0, 1_000_000);
    for _ in 0..5 {
        arc = arc.widen(&(arc + Scalar::point(1)), &Thresholds::NONE);
    }
    assert_eq!(arc, Scalar::TOP);
}
