//! Every instruction set against the textbook closure.

use fastrand::Rng;

use super::entry::LIMIT;
use super::*;
use crate::{Lattice, Thresholds};

/// Adds constraints that a hidden point satisfies when `slack` is never negative.
fn constrain(rng: &mut Rng, octagon: &mut PackedOctagon, point: &[i128], count: usize, slack: std::ops::Range<i128>) {
    for _ in 0..count {
        let [a, b] = [(); 2].map(|()| Literal(rng.usize(..2 * point.len())));
        let value = a.sign() * point[a.variable()] - b.sign() * point[b.variable()];
        octagon.assume_difference(a, b, value + rng.i128(slack.clone()));
    }
}

fn square(octagon: &PackedOctagon) -> Vec<i32> {
    let all = Literal::all(octagon.variables);
    let pairs = all.clone().flat_map(|a| all.clone().map(move |b| (a, b)));
    pairs.map(|(a, b)| octagon.difference(a, b).map_or(textbook::NONE, |bound| bound as i32)).collect()
}

fn closed_with(simd: Simd, octagon: &PackedOctagon) -> Option<PackedOctagon> {
    let mut closed = octagon.clone();
    let pivots = std::mem::take(&mut closed.pivots);
    simd.run(closure::Close { entries: &mut closed.entries, variables: closed.variables, pivots }).then_some(closed)
}

#[test]
fn full_and_incremental_closure_match_the_textbook() {
    let mut rng = Rng::with_seed(1);
    let mut outcomes = [0; 2];
    for variables in (1..=32).chain((1..=9).cycle().take(200)) {
        let point: Vec<_> = (0..variables).map(|_| rng.i128(-50..50)).collect();
        let mut octagon = PackedOctagon::top(variables);
        for (count, slack) in [(2 * variables, 0..9), (1, -3..3), (2, -6..3)] {
            constrain(&mut rng, &mut octagon, &point, count, slack);
            let mut matrix = square(&octagon);
            let expected = textbook::close(&mut matrix, 2 * variables, 0..2 * variables).then_some(matrix);
            for simd in Simd::available() {
                assert_eq!(closed_with(simd, &octagon).as_ref().map(square), expected, "{simd:?} on {octagon:?}");
            }
            outcomes[usize::from(expected.is_some())] += 1;
            octagon.close();
            if octagon.empty {
                break;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 30), "too few empty or non-empty cases: {outcomes:?}");
}

#[test]
fn join_and_inclusion_match_entry_by_entry() {
    let mut rng = Rng::with_seed(2);
    for variables in 1..=32 {
        let [left, right] = [(); 2].map(|()| {
            let point: Vec<_> = (0..variables).map(|_| rng.i128(-5..5)).collect();
            let mut octagon = PackedOctagon::top(variables);
            constrain(&mut rng, &mut octagon, &point, 4 * variables, 0..5);
            octagon.assume_distinct(Literal::plus(0), Literal::minus(rng.usize(..variables)));
            octagon.close();
            octagon
        });
        let pairs = || left.entries.iter().zip(&right.entries);
        for simd in Simd::available() {
            let result = simd.run(pointwise::Join(&left, &right));
            let joined = &result.entries;
            assert!(joined.iter().eq(pairs().map(|(a, b)| a.max(b))));
            for (a, b) in differences(variables) {
                assert_eq!(result.are_distinct(a, b), left.are_distinct(a, b) && right.are_distinct(a, b));
            }
            assert!(simd.run(pointwise::Included(&left.entries, joined)));
            assert_eq!(simd.run(pointwise::Included(&left.entries, &right.entries)), pairs().all(|(a, b)| a <= b));
        }
    }
}

#[test]
fn constants_near_the_limit_never_cut_off_a_point() {
    let mut rng = Rng::with_seed(3);
    let limit = i128::from(LIMIT);
    for variables in (1..=12).cycle().take(120) {
        let point: Vec<_> = (0..variables).map(|_| rng.i128(-4..=4) * limit / 2 + rng.i128(-2..=2)).collect();
        let mut octagon = PackedOctagon::top(variables);
        constrain(&mut rng, &mut octagon, &point, 5 * variables, 0..3);
        for simd in Simd::available() {
            let closed = closed_with(simd, &octagon).expect("the point satisfies every constraint");
            assert!(closed.entries.iter().all(|entry| (-LIMIT..=INFINITE).contains(entry)));
            for (a, b) in differences(variables) {
                let value = a.sign() * point[a.variable()] - b.sign() * point[b.variable()];
                assert!(closed.difference(a, b).is_none_or(|bound| value <= bound));
            }
        }
    }
}

#[test]
fn a_disequality_outlives_a_join_and_follows_equalities() {
    let [x, y, z] = [0, 1, 2].map(Literal::plus);
    let with = |a, b, bound| {
        let mut octagon = PackedOctagon::top(3);
        octagon.assume_difference(a, b, bound);
        octagon
    };
    assert!(!with(x, y, -1).join(&with(y, x, 0)).are_distinct(x, y));
    assert!(with(x, y, -1).widen(&with(y, x, -1), &Thresholds::NONE).are_distinct(x, y));

    let mut apart = with(x, y, -1).join(&with(y, x, -1)).meet(&with(y, -z, 0)).meet(&with(-z, y, 0));
    apart.forget(1);
    assert!(apart.are_distinct(x, -z) && !apart.are_distinct(x, z) && !apart.are_distinct(x, y));
}
