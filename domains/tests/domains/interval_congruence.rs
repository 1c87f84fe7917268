//! Rational interval congruences, and the examples of Masdupuy's chapters III and IV.

use octalias_domains::{Interval, IntervalCongruence, Lattice, Rational, Thresholds};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer};

pub fn ratio(numerator: i128, denominator: i128) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

fn parse(lo: &str, hi: &str, modulus: &str) -> IntervalCongruence {
    let [lo, hi, modulus] = [lo, hi, modulus].map(|text| text.parse::<Rational>().unwrap());
    IntervalCongruence::new(&lo, &hi, &modulus)
}

/// The values of the variable part of a form for which the test holds.
pub fn passing(test: Test, constant: i128) -> IntervalCongruence {
    match test {
        Test::Zero => Interval::point(-constant).into(),
        Test::NonZero => passing(Test::Zero, constant).complement(),
        Test::NonPositive => Interval::at_most(-constant).into(),
    }
}

impl Subject for IntervalCongruence {
    const DIMENSION: usize = 1;
    const RADIUS: i128 = 45;
    const SIZE: i128 = 8;
    const EXACT_ORDER: bool = true;

    fn random(random: &mut Random, size: i128) -> Self {
        let (lo, denominator) = (random.signed(size), random.pick(&[1, 1, 2, 3, 4]));
        let parts = [lo, lo + random.pick(&[0, 0, 1, 2, 4]), random.between(1, 9)].map(|part| ratio(part, denominator));
        match random.index(6) {
            0 | 1 => Interval::random(random, size).into(),
            2 => Self::from(Interval::random(random, size)).complement(),
            _ => Self::new(&parts[0], &parts[1], &parts[2]),
        }
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.contains(point[0])
    }
}

impl Transfer for IntervalCongruence {
    fn assigned(&self, _: usize, form: &Form) -> Self {
        &self.scale(form.coefficients[0]) + &Interval::point(form.constant).into()
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        if form.coefficients[0] == 1 { self.meet(&passing(test, form.constant)) } else { self.clone() }
    }

    fn forgotten(&self, _: usize) -> Self {
        Self::TOP
    }
}

#[test]
fn interval_congruences_pass_the_suite() {
    check_lattice::<IntervalCongruence>(800);
    check_transfer::<IntervalCongruence>(100);
}

#[test]
fn normalisation_keeps_the_integers_and_is_unique() {
    let mut random = Random::new(11);
    let mut seen = std::collections::HashMap::new();
    for _ in 0..1000 {
        // In sixths, so that membership is a question about whole numbers.
        let (lo, width, modulus) = (random.signed(40), random.between(0, 9), random.between(1, 22));
        let set = IntervalCongruence::new(&ratio(lo, 6), &ratio(lo + width, 6), &ratio(modulus, 6));
        let members: Vec<_> = (0..44).filter(|x| (6 * x - lo).rem_euclid(modulus) <= width).collect();
        let complement = set.complement();
        assert!((0..44).all(|x| set.contains(x) == members.contains(&x) && complement.contains(x) != set.contains(x)));
        assert_eq!(*seen.entry(members).or_insert(set.clone()), set);
    }
}

#[test]
fn sums_hold_every_result_and_meets_are_empty_exactly() {
    let mut random = Random::new(12);
    for _ in 0..200 {
        let [a, b] = [(); 2].map(|()| IntervalCongruence::random(&mut random, 8));
        let (sum, difference) = (&a + &b, &a - &b);
        for x in (-10..=10).filter(|&x| a.contains(x)) {
            let mut others = (-10..=10).filter(|&y| b.contains(y));
            assert!(others.all(|y| sum.contains(x + y) && difference.contains(x - y)), "{a} and {b}");
        }
        assert_eq!(a.meet(&b).is_bottom(), !(-45..=45).any(|x| a.contains(x) && b.contains(x)), "{a} meet {b}");
    }
}

#[test]
fn examples_of_the_operators() {
    let whole = IntervalCongruence::whole;
    let spread = parse("3/4", "3/2", "9/4");
    assert_eq!((0..9).filter(|&x| spread.contains(x)).collect::<Vec<_>>(), [1, 3, 6, 8]);
    assert_eq!(parse("3/4", "5/4", "9/7").to_string(), "[1/2, 3/2]<9/2>");
    assert_eq!(whole(5, 9, 0).complement(), whole(10, 4, 0));
    assert_eq!(whole(2, 4, 0).join(&whole(3, 6, 0)), whole(2, 6, 0));
    assert_eq!(whole(-4, -3, 0).join(&whole(3, 4, 0)), whole(3, 4, 7));
    assert_eq!(whole(1, 1, 0).join(&whole(4, 4, 0)), whole(1, 1, 3));
    // The thesis gives [0, 2]<10>, which is less sparse.
    assert_eq!(whole(0, 0, 30).join(&whole(12, 12, 30)), whole(0, 0, 6));
    assert_eq!(whole(1, 1, 4).meet(&whole(3, 3, 6)), whole(9, 9, 12));
    assert_eq!(whole(0, 6, 10).meet(&whole(5, 11, 10)), whole(0, 1, 5));
    assert_eq!(&parse("3/2", "9/2", "14") + &parse("11/2", "7", "21"), whole(1, 4, 7));
    assert_eq!(whole(2, 4, 6).scale(2), whole(4, 8, 12));
    assert_eq!(whole(2, 3, 0).widen(&whole(2, 7, 0), &Thresholds::NONE), Interval::at_least(2).into());
}

#[test]
fn comparison_is_exact_for_huge_moduli() {
    let big = (1 << 89) - 1;
    let set = IntervalCongruence::new(&ratio(0, 1), &ratio(big / 3, 1 << 40), &ratio(big, 1 << 40));
    let larger = IntervalCongruence::new(&ratio(0, 1), &ratio(big / 3 + 1, 1 << 40), &ratio(big, 1 << 40));
    assert!(set.leq(&larger) && !larger.leq(&set));
}

/// Masdupuy, IV.3.5: `x = 3*i; y = if even(i) { 3*i + 1 } else { 3*i + 3 }` in a loop that counts `i` up.
#[test]
fn loop_of_masdupuy_iv_3_5() {
    let whole = IntervalCongruence::whole;
    let (even, plus) = (whole(0, 0, 2), |set: &IntervalCongruence, constant| set + &whole(constant, constant, 0));
    let mut head = [whole(0, 0, 0), IntervalCongruence::BOTTOM, IntervalCongruence::BOTTOM];
    loop {
        let i = &head[0];
        let y = plus(&i.meet(&even).scale(3), 1).join(&plus(&i.meet(&even.complement()).scale(3), 3));
        let next = [plus(i, 1), i.scale(3), y];
        if next.iter().zip(&head).all(|(next, head)| next.leq(head)) {
            break;
        }
        head = [0, 1, 2].map(|variable| head[variable].widen(&next[variable], &Thresholds::NONE));
    }
    assert_eq!(head, [Interval::at_least(0).into(), whole(0, 0, 3), whole(0, 1, 6)]);
    // So the write to A[x, y] meets neither A[x + 1, y + 1] nor A[x + 2, y + 2].
    assert!(head[1].meet(&plus(&head[1], 1)).is_bottom() && head[2].meet(&plus(&head[2], 2)).is_bottom());
}
