//! Machine words against LLVM's semantics: exhaustively at small widths, and by samples at large ones.

use octalias_domains::BinaryOp::{self, *};
use octalias_domains::Signedness::{self, Signed, Unsigned};
use octalias_domains::{Cast, IntegerCoset, Interval, Lattice, Predicate, Scalar, Thresholds, Word};

use crate::random::Random;
use crate::scalar::periodic;
use crate::suite::{Subject, check_lattice};

const OPERATIONS: [BinaryOp; 21] = [
    Add, Sub, Mul, UDiv, SDiv, URem, SRem, Shl, LShr, AShr, And, Or, Xor, UMin, UMax, SMin, SMax, UAddSat, USubSat,
    SAddSat, SSubSat,
];
const PREDICATES: [Predicate; 6] = [
    Predicate::Eq,
    Predicate::Ne,
    Predicate::Lt(Signed),
    Predicate::Le(Signed),
    Predicate::Lt(Unsigned),
    Predicate::Le(Unsigned),
];

/// The number that the low `width` bits of `bits` stand for.
fn read(bits: i128, width: u8, signedness: Signedness) -> i128 {
    let spare = 128 - width;
    if signedness == Signed { bits << spare >> spare } else { ((bits as u128) << spare >> spare) as i128 }
}

/// What the instruction gives, before it is cut to the width. `None` is undefined behaviour.
fn execute(op: BinaryOp, a: i128, b: i128, width: u8) -> Option<i128> {
    let [x, y] = [a, b].map(|bits| read(bits, width, Signed));
    let [u, v] = [a, b].map(|bits| read(bits, width, Unsigned));
    let (least, most) = (-1 << (width - 1), (1 << (width - 1)) - 1);
    Some(match op {
        UDiv | URem | SDiv | SRem if v == 0 => return None,
        SDiv | SRem if (x, y) == (least, -1) => return None,
        Shl | LShr | AShr if v >= width.into() => 0,
        Add => x + y,
        Sub => x - y,
        Mul => x * y,
        UDiv => u / v,
        SDiv => x / y,
        URem => u % v,
        SRem => x % y,
        Shl => x << v,
        LShr => u >> v,
        AShr => x >> v,
        And => x & y,
        Or => x | y,
        Xor => x ^ y,
        UMin => u.min(v),
        UMax => u.max(v),
        SMin => x.min(y),
        SMax => x.max(y),
        UAddSat => (u + v).min(most - least),
        USubSat => (u - v).max(0),
        SAddSat => (x + y).clamp(least, most),
        SSubSat => (x - y).clamp(least, most),
    })
}

/// What the instruction gives with `nsw` or `nuw`. `None` is poison.
fn execute_no_wrap(op: BinaryOp, a: i128, b: i128, width: u8, signedness: Signedness) -> Option<i128> {
    let [x, y] = [a, b].map(|bits| read(bits, width, signedness));
    let exact = match op {
        Add => x + y,
        Sub => x - y,
        Mul => x.checked_mul(y)?,
        _ if x == 0 => 0,
        _ => x << Some(read(b, width, Unsigned)).filter(|&amount| amount < width.into())?,
    };
    (read(exact, width, signedness) == exact).then_some(exact)
}

fn decide(predicate: Predicate, a: i128, b: i128, width: u8) -> bool {
    match predicate {
        Predicate::Eq => read(a ^ b, width, Unsigned) == 0,
        Predicate::Ne => read(a ^ b, width, Unsigned) != 0,
        Predicate::Lt(signedness) => read(a, width, signedness) < read(b, width, signedness),
        Predicate::Le(signedness) => read(a, width, signedness) <= read(b, width, signedness),
    }
}

fn constant(width: u8, bits: i128) -> Word {
    Word::constant(width, bits as u64)
}

fn has(word: Word, bits: i128) -> bool {
    constant(word.width(), bits).leq(&word)
}

/// A word with some or all of its members.
type Sample = (Word, Vec<i128>);

fn with_members(word: Word) -> Sample {
    (word, (0..1 << word.width()).filter(|&bits| has(word, bits)).collect())
}

/// Checks every operation, flag and comparison. On two constants, each must also be exact.
fn check_pair((a, xs): &Sample, (b, ys): &Sample) {
    let (a, b, width) = (*a, *b, a.width());
    let are_constants = [a, b].iter().all(|word| word.range(Signed).as_point().is_some());
    let pairs = || xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
    let check = |name: &dyn std::fmt::Debug, result: Word, execute: &dyn Fn(i128, i128) -> Option<i128>| {
        let mut values: Vec<_> = pairs().filter_map(|(x, y)| execute(x, y)).map(|z| read(z, width, Signed)).collect();
        values.sort_unstable();
        values.dedup();
        for &value in &values {
            assert!(has(result, value), "{name:?} of {a:?} and {b:?} is {result:?}, without {value}");
        }
        if are_constants {
            assert_eq!(result, values.first().map_or(Word::bottom(width), |&z| constant(width, z)), "{name:?} {a} {b}");
        }
    };
    for op in OPERATIONS {
        check(&op, Word::binary(op, a, b), &|x, y| execute(op, x, y, width));
    }
    for flagged @ (op, flag) in [Add, Sub, Mul, Shl].into_iter().flat_map(|op| [(op, Signed), (op, Unsigned)]) {
        check(&flagged, Word::binary_no_wrap(op, a, b, flag), &|x, y| execute_no_wrap(op, x, y, width, flag));
    }
    for predicate in PREDICATES {
        let ((left, right), verdict) = (Word::assume(predicate, a, b), Word::compare(predicate, a, b));
        check(&predicate, left, &|x, y| decide(predicate, x, y, width).then_some(x));
        check(&predicate, right, &|x, y| decide(predicate, x, y, width).then_some(y));
        let agrees = |verdict| pairs().all(|(x, y)| decide(predicate, x, y, width) == verdict);
        assert!(verdict.map_or(!are_constants, agrees), "{predicate:?} of {a:?} and {b:?} is {verdict:?}");
    }
}

fn check_casts_and_views((word, members): &Sample) {
    let width = word.width();
    for signedness in [Signed, Unsigned] {
        let cast = if signedness == Signed { Cast::SExt } else { Cast::ZExt };
        for value in members.iter().map(|&bits| read(bits, width, signedness)) {
            assert!(word.scalar(signedness).contains(value) && word.range(signedness).contains(value), "{word:?}");
            assert!(has(word.within(signedness, periodic(value, value + 1, 3)), value), "{word:?} within");
            assert!([width, 64].iter().all(|&wider| has(word.cast(cast, wider), value)), "{cast:?} {word:?}");
            assert!([1, width / 2 + 1].iter().all(|&to| has(word.cast(Cast::Trunc, to), value)), "trunc {word:?}");
        }
    }
}

/// The hull of each subset of `members`.
fn all_words(width: u8, members: std::ops::Range<i128>) -> Vec<Sample> {
    let mut words = vec![Word::bottom(width)];
    for bits in members {
        for index in 0..words.len() {
            let word = words[index].join(&constant(width, bits));
            if !words.contains(&word) {
                words.push(word);
            }
        }
    }
    words.into_iter().map(with_members).collect()
}

fn check_all_pairs(words: &[Sample]) {
    words.iter().for_each(check_casts_and_views);
    words.iter().for_each(|a| words.iter().for_each(|b| check_pair(a, b)));
}

/// An optimised build affords one more bit.
const EXHAUSTED_WIDTH: u8 = if cfg!(debug_assertions) { 2 } else { 3 };

#[test]
fn all_pairs_of_narrow_words() {
    (1..=EXHAUSTED_WIDTH).for_each(|width| check_all_pairs(&all_words(width, 0..1 << width)));
}

/// Operations work on one half of each operand at a time, so these are the cases that they are made of.
#[test]
fn all_pairs_of_words_of_one_sign() {
    let (width, half) = (EXHAUSTED_WIDTH + 1, 1 << EXHAUSTED_WIDTH);
    check_all_pairs(&[all_words(width, 0..half), all_words(width, -half..0)].concat());
}

#[test]
fn all_pairs_of_five_bit_constants() {
    let constants: Vec<_> = (0..32).map(|bits| (constant(5, bits), vec![bits])).collect();
    check_all_pairs(&constants);
}

impl Subject for Word {
    const DIMENSION: usize = 1;
    const RADIUS: i128 = 32;
    const SIZE: i128 = 40;

    fn random(random: &mut Random, size: i128) -> Self {
        Self::wrapping(6, Scalar::random(random, size))
    }

    fn holds(&self, point: &[i128]) -> bool {
        has(*self, point[0])
    }
}

#[test]
fn words_pass_the_suite() {
    check_lattice::<Word>(1000);
}

#[test]
fn all_members_of_random_six_bit_words() {
    let mut random = Random::new(7);
    for _ in 0..80 {
        let [a, b] = [(); 2].map(|()| with_members(Word::random(&mut random, 24)));
        check_casts_and_views(&a);
        check_pair(&a, &b);
    }
}

#[test]
fn wrapping_holds_every_residue() {
    let mut random = Random::new(8);
    for _ in 0..1000 {
        let (values, width) = (Scalar::random(&mut random, 60), random.between(1, 7) as u8);
        let word = Word::wrapping(width, values);
        assert!((-70..70).all(|x| !values.contains(x) || has(word, x)), "{values} wraps to {word:?}");
    }
}

#[test]
fn samples_of_wide_words() {
    let mut random = Random::new(9);
    for _ in 0..800 {
        let width = random.pick(&[8, 16, 32, 33, 63, 64, 64]);
        let [a, b] = [(); 2].map(|()| {
            let power = 1 << random.between(0, width.into());
            let anywhere = random.bits().into();
            let start = random.pick(&[0, 0, power, -power, 1 << (width - 1), anywhere]) + random.signed(2);
            let step = random.pick(&[0, 1, 1, 4, 6, power, anywhere]);
            let members: Vec<_> =
                (0..3).map(|_| start + step * random.between(0, 9) + random.pick(&[0, 0, 0, 1])).collect();
            (members.iter().fold(Word::bottom(width), |word, &bits| word.join(&constant(width, bits))), members)
        });
        check_casts_and_views(&a);
        check_pair(&a, &b);
    }
}

fn int(lo: i128, hi: i128) -> Word {
    Word::wrapping(32, Interval::new(lo, hi).into())
}

#[test]
fn index_arithmetic_is_precise() {
    let apply = |op, a, b| Word::binary(op, a, constant(32, b)).to_string();
    let thick = Word::wrapping(32, Scalar::new(Interval::new(0, 3000), IntegerCoset::new(0, 1, 6)));
    assert_eq!(apply(And, Word::top(32), 255), "[0, 255]");
    assert_eq!(apply(And, int(5, 99), -4), "[4, 96], 0 mod 4");
    assert_eq!(apply(And, Word::top(32), 0x3c), "[0, 60], 0 mod 4");
    assert_eq!(apply(Or, int(0, 98), 1), "[1, 99], 1 mod 2");
    assert_eq!(apply(Or, Word::binary(Mul, int(0, 9), constant(32, 6)), 1), "[1, 55], 1 mod 6");
    assert_eq!(apply(Xor, int(0, 9), 1), "[0, 9]");
    assert_eq!(apply(Xor, int(0, 9), -1), "[-10, -1]");
    assert_eq!(Word::binary(Xor, int(0, 200), int(0, 17)), int(0, 217));
    assert_eq!(apply(SRem, thick, 6), "[0, 1]");
    assert_eq!(apply(SRem, thick, 4), "[0, 3]");
    assert_eq!(apply(SRem, Word::top(32), 6), "[-5, 5]");
    assert_eq!(apply(LShr, Word::top(32), 24), "[0, 255]");
    assert_eq!(apply(AShr, int(-9, 9), 1), "[-5, 4]");
    assert_eq!(apply(Shl, int(1, 9), 3), "[8, 72], 0 mod 8");
}

#[test]
fn wrapping_keeps_only_the_even_part_of_a_modulus() {
    let product = |flag: Option<Signedness>| match flag {
        Some(flag) => Word::binary_no_wrap(Mul, Word::top(32), constant(32, 12), flag),
        None => Word::binary(Mul, Word::top(32), constant(32, 12)),
    };
    assert_eq!(product(None).scalar(Signed).congruence().modulus(), 4);
    assert_eq!(product(Some(Signed)).scalar(Signed).congruence().modulus(), 12);
}

#[test]
fn an_unsigned_test_bounds_both_sides_and_zero_can_be_left_out() {
    assert_eq!(Word::assume(Predicate::Lt(Unsigned), Word::top(32), constant(32, 10)).0, int(0, 9));
    let (non_zero, _) = Word::assume(Predicate::Ne, int(-5, 9), constant(32, 0));
    assert_eq!(Word::compare(Predicate::Eq, non_zero, constant(32, 0)), Some(false));
}

/// Miné's thesis, example 7.2.1: `X = 0; N = [0, 255]; while X < N { X = X + 1 }` on bytes never wraps.
#[test]
fn byte_loop_of_thesis_7_2_1() {
    let (entry, limit, one) = (constant(8, 0), Word::top(8), constant(8, 1));
    let body = |x: Word| Word::assume(Predicate::Lt(Unsigned), x, limit).0;
    let mut x = entry;
    while !Word::binary(Add, body(x), one).leq(&x) {
        x = x.widen(&Word::binary(Add, body(x), one), &Thresholds::NONE);
    }
    assert_eq!(body(x).range(Unsigned), Interval::new(0, 254));
    assert_eq!(Word::binary(Add, body(x), one).range(Unsigned), Interval::new(1, 255));
}

#[test]
fn widening_stops_at_thresholds_in_both_readings_and_narrowing_recovers_a_bound() {
    let bytes = |lo, hi| Word::wrapping(8, Interval::new(lo, hi).into());
    assert_eq!(bytes(130, 131).widen(&bytes(130, 132), &Thresholds::from_iter([200])), bytes(130, 200));
    assert_eq!(bytes(-9, -8).widen(&bytes(-10, -8), &Thresholds::from_iter([-20])), bytes(-20, -8));
    assert_eq!(bytes(0, 1).widen(&bytes(0, 2), &Thresholds::NONE).narrow(&bytes(0, 50)), bytes(0, 50));
}
