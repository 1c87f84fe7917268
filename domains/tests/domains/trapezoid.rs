//! Trapezoid congruences, and the examples of Masdupuy's chapters V to VII.

use octalias_domains::trapezoid::{Axis, Extent, Parametric};
use octalias_domains::{
    Interval, IntervalCongruence, Lattice, LinearDomain, LinearForm, RationalInterval, Thresholds, TrapezoidCongruence,
};

use crate::interval_congruence::{passing, ratio};
use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer, grid};

type Terms<'a> = &'a [(usize, i128)];

fn assigned(state: &TrapezoidCongruence, variable: usize, terms: Terms, constant: i128) -> TrapezoidCongruence {
    let point = |value| RationalInterval::closed(value, value);
    let mut state = state.clone();
    state.assign(variable, &LinearForm::new(point(constant), terms.iter().map(|&(x, factor)| (x, point(factor)))));
    state
}

fn assumed(state: &TrapezoidCongruence, terms: Terms, values: IntervalCongruence) -> TrapezoidCongruence {
    let mut state = state.clone();
    state.assume(terms, &values);
    state
}

/// The element with an equation `terms in [lo, hi]<modulus>` for each entry.
fn system(dimension: usize, equations: &[(Terms, [i128; 3])]) -> TrapezoidCongruence {
    equations.iter().fold(TrapezoidCongruence::top(dimension), |state, &(terms, [lo, hi, modulus])| {
        assumed(&state, terms, IntervalCongruence::whole(lo, hi, modulus))
    })
}

fn assert_same(a: &TrapezoidCongruence, b: &TrapezoidCongruence) {
    assert!(a.leq(b) && b.leq(a), "{a} differs from {b}");
}

impl Subject for TrapezoidCongruence {
    const DIMENSION: usize = 3;
    const RADIUS: i128 = 2;
    const SIZE: i128 = 2;

    fn random(random: &mut Random, size: i128) -> Self {
        (0..random.between(1, 4)).fold(Self::top(3), |state, _| {
            let terms = [Form::random(random, 3, 0).terms(), vec![(random.index(3), 1)]].concat();
            assumed(&state, &terms, IntervalCongruence::random(random, size))
        })
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.equations().is_some_and(|mut equations| {
            equations.all(|(form, values)| {
                values.contains(form.iter().zip(point).map(|(k, x)| i128::try_from(k.numer()).unwrap() * x).sum())
            })
        })
    }
}

impl Transfer for TrapezoidCongruence {
    fn assigned(&self, variable: usize, form: &Form) -> Self {
        assigned(self, variable, &form.terms(), form.constant)
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        assumed(self, &form.terms(), passing(test, form.constant))
    }

    fn forgotten(&self, variable: usize) -> Self {
        let mut state = self.clone();
        state.forget(variable);
        state
    }
}

#[test]
fn trapezoids_pass_the_lattice_suite() {
    check_lattice::<TrapezoidCongruence>(100);
}

#[test]
fn trapezoids_pass_the_transfer_suite() {
    check_transfer::<TrapezoidCongruence>(40);
}

#[test]
fn both_representations_have_the_same_points() {
    let (mut random, grid) = (Random::new(13), grid::<TrapezoidCongruence>());
    for _ in 0..100 {
        let state = TrapezoidCongruence::random(&mut random, 2);
        let Some(parametric) = state.to_parametric() else { continue };
        let back = TrapezoidCongruence::from_parametric(&parametric).unwrap();
        let has_gap = state.to_string().contains("not");
        assert!(grid.iter().all(|x| back.holds(x) == state.holds(x) || (has_gap && back.holds(x))), "{state}: {back}");
    }
}

#[test]
fn a_parametric_shape_gives_its_equations() {
    let vector = |x, y| vec![ratio(x, 1), ratio(y, 1)];
    let axis = |x, y, extent| Axis { direction: vector(x, y), extent };
    let axes = vec![axis(4, 0, Extent::Periodic(ratio(1, 4))), axis(2, 2, Extent::Segment(ratio(3, 2)))];
    let bands = TrapezoidCongruence::from_parametric(&Parametric { origin: vector(1, 0), axes }).unwrap();
    assert_eq!(bands.to_string(), "x1 in [0, 3], x0 - x1 in [1, 2]<4>");
    let parallel = vec![axis(1, 2, Extent::Ray), axis(2, 4, Extent::Line)];
    assert!(TrapezoidCongruence::from_parametric(&Parametric { origin: vector(0, 0), axes: parallel }).is_none());
}

#[test]
fn inequalities_and_interval_forms_round_to_integers() {
    let mut state = system(2, &[(&[(0, 1)], [0, 9, 0])]);
    state.assume_nonpositive(&LinearForm::new(RationalInterval::closed(-9, -3), [(0, RationalInterval::closed(2, 2))]));
    state.assign(1, &LinearForm::new(RationalInterval::closed(0, 0), [(0, RationalInterval::closed(1, 3))]));
    assert_eq!(state.range(0), RationalInterval::closed(0, 4));
    assert!(RationalInterval::closed(0, 12).leq(&state.range(1)) && state.range(1).hi().is_some());
}

#[test]
fn a_lattice_stays_exact_under_a_dependent_test() {
    let state = system(2, &[(&[(0, 1)], [0, 0, 2]), (&[(1, 1)], [0, 0, 2]), (&[(0, 1), (1, 1)], [0, 0, 4])]);
    assert!((0..8).all(|x| (0..8).all(|y| state.holds(&[x, y]) == (x % 2 == 0 && (x + y) % 4 == 0))), "{state}");
}

/// Masdupuy, VI.3.3.
#[test]
fn projection_of_masdupuy_vi_3_3() {
    let (i, j, k, l) = (0, 1, 2, 3);
    let state = system(
        4,
        &[(&[(i, -5), (k, 1)], [1, 2, 0]), (&[(j, 1)], [1, 5, 0]), (&[(i, -5), (j, -1), (l, 1)], [-5, -5, 0])],
    );
    assert_same(&state.project(&[k, l]), &system(2, &[(&[(0, 1)], [1, 2, 5]), (&[(0, -1), (1, 1)], [-6, -1, 0])]));
}

/// Masdupuy, VII.1: the two halves of a rotation.
#[test]
fn join_of_masdupuy_vii_1() {
    let copy = |range| system(2, &[(&[(0, -1), (1, 1)], [1, 1, 0]), (&[(0, 1)], range)]);
    assert_same(&copy([1, 27, 0]).join(&copy([29, 55, 0])), &copy([1, 27, 28]));
}

/// The invariant at the head of a loop.
fn invariant(
    entry: &TrapezoidCongruence,
    mut body: impl FnMut(&TrapezoidCongruence) -> TrapezoidCongruence,
) -> TrapezoidCongruence {
    let mut head = entry.clone();
    loop {
        let next = body(&head);
        if next.leq(&head) {
            return head;
        }
        head = head.widen(&next, &Thresholds::NONE);
    }
}

#[test]
fn loops_discover_affine_equalities() {
    let origin = system(3, &[(&[(0, 1)], [0, 0, 0]), (&[(1, 1)], [0, 0, 0]), (&[(2, 1)], [0, 0, 0])]);
    for stride in [1, 70] {
        let step = |state: &_, x, by| assigned(&assigned(state, x, &[(x, 1)], 1), 2, &[(2, 1)], by);
        let head = invariant(&origin, |head| step(head, 0, stride).join(&step(head, 1, 1)));
        assert_eq!(head.values(&[(0, stride), (1, 1), (2, -1)]), Interval::point(0).into(), "{head}");
    }
}

/// Masdupuy, VI.3.4: the elements `s[l, k]` that a back-substitution reads, with `ne = 5` and `nb = 2`.
#[test]
fn back_substitution_of_masdupuy_vi_3_4() {
    let (i, j, k, l) = (0, 1, 2, 3);
    let between = |lo, hi| IntervalCongruence::whole(lo, hi, 0);
    let mut read = TrapezoidCongruence::bottom(4);
    invariant(&TrapezoidCongruence::top(4), |rows| {
        let columns = invariant(&assigned(rows, j, &[], 5), |columns| {
            let row = assigned(&assumed(columns, &[(j, 1)], between(1, 5)), l, &[(i, 5), (j, 1)], -5);
            let band = invariant(&assigned(&row, k, &[(i, 5)], 1), |band| {
                read = assumed(band, &[(k, 1), (i, -5)], between(1, 2));
                assigned(&read, k, &[(k, 1)], 1)
            });
            assigned(&band, j, &[(j, 1)], -1)
        });
        assigned(&columns, i, &[(i, 1)], -1)
    });
    assert_same(&read.project(&[k, l]), &system(2, &[(&[(0, 1)], [1, 2, 5]), (&[(0, -1), (1, 1)], [-6, -1, 0])]));
}
