//! Affine equalities and linear congruences.

use octalias_domains::{AffineLattice, Lattice, LatticeForm};

use crate::random::Random;
use crate::suite::{Form, Subject, Test, Transfer, check_lattice, check_transfer, grid};

fn exact(terms: &[(usize, i128)], constant: i128) -> LatticeForm {
    LatticeForm { terms: terms.to_vec(), constant, modulus: 0 }
}

fn point(coordinates: &[i128]) -> AffineLattice {
    let mut point = AffineLattice::top(coordinates.len());
    point.assign(&coordinates.iter().map(|&value| exact(&[], value)).enumerate().collect::<Vec<_>>());
    point
}

fn satisfies(form: &LatticeForm, point: &[i128]) -> bool {
    let value = form.terms.iter().map(|&(x, coefficient)| coefficient * point[x]).sum::<i128>() + form.constant;
    value.checked_rem(form.modulus).unwrap_or(value) == 0
}

impl Subject for AffineLattice {
    const DIMENSION: usize = 3;
    const RADIUS: i128 = 2;
    const SIZE: i128 = 2;
    const EXACT_MEET: bool = true;
    const EXACT_ORDER: bool = true;
    const LEAST_JOIN: bool = true;

    /// The hull of a few points.
    fn random(random: &mut Random, size: i128) -> Self {
        (0..random.index(6)).fold(Self::bottom(3), |hull, _| hull.join(&point(&[(); 3].map(|()| random.signed(size)))))
    }

    fn holds(&self, point: &[i128]) -> bool {
        self.constraints().iter().all(|form| satisfies(form, point))
    }
}

impl Transfer for AffineLattice {
    fn assigned(&self, variable: usize, form: &Form) -> Self {
        let mut result = self.clone();
        result.assign(&[(variable, exact(&form.terms(), form.constant))]);
        result
    }

    fn tested(&self, test: Test, form: &Form) -> Self {
        let mut result = self.clone();
        if test == Test::Zero {
            result.assume_zero(&form.terms(), form.constant);
        }
        result
    }

    fn forgotten(&self, variable: usize) -> Self {
        let mut result = self.clone();
        result.forget(variable);
        result
    }

    fn is_exact_test(test: Test, _: &Form) -> bool {
        test == Test::Zero
    }
}

#[test]
fn affine_lattices_pass_the_suite() {
    check_lattice::<AffineLattice>(200);
    check_transfer::<AffineLattice>(200);
}

#[test]
fn constraints_and_residues_are_exact() {
    let (mut random, grid) = (Random::new(5), grid::<AffineLattice>());
    for _ in 0..500 {
        let mut lattice = AffineLattice::top(3);
        let forms = [(); 3].map(|()| {
            let form = Form::random(&mut random, 3, 3);
            LatticeForm { modulus: random.pick(&[0, 1, 2, 3, 4, 6]), ..exact(&form.terms(), form.constant) }
        });
        forms.iter().for_each(|form| lattice.assume_multiple(&form.terms, form.constant, form.modulus));
        let (constraints, probe) = (lattice.constraints(), Form::random(&mut random, 3, 0).terms());
        let (modulus, residue) = lattice.residue(&probe);
        for point in &grid {
            let inside = forms.iter().all(|form| satisfies(form, point));
            assert_eq!(constraints.iter().all(|form| satisfies(form, point)), inside, "{forms:?} at {point:?}");
            assert!(!inside || satisfies(&LatticeForm { modulus, ..exact(&probe, -residue) }, point));
        }
        assert_eq!(AffineLattice::top(3).meet(&lattice), lattice);
    }
}

#[test]
fn a_merge_writes_at_the_sum_of_its_cursors() {
    let merged = point(&[0, 0, 0]).join(&point(&[1, 0, 1])).join(&point(&[0, 1, 1]));
    assert_eq!(merged.to_string(), "-x0 - x1 + x2 = 0");
    assert_eq!(merged.join(&point(&[1, 1, 1])), AffineLattice::top(3));
}

#[test]
fn a_cursor_follows_row_and_column() {
    let (cursor, row, column) = (0, 1, 2);
    let mut state = point(&[0, 0, 0]);
    for step in [[(cursor, 1), (column, 1)], [(cursor, 70), (row, 1)]] {
        let mut next = state.clone();
        next.assign(&step.map(|(x, by)| (x, exact(&[(x, 1)], by))));
        state = state.join(&next);
    }
    assert_eq!(state.constraints(), [exact(&[(cursor, -1), (row, 70), (column, 1)], 0)]);
}

#[test]
fn a_random_walk_keeps_its_parity() {
    let walk = point(&[0, 1]).join(&point(&[1, 2])).join(&point(&[-1, 2]));
    assert_eq!(walk.residue(&[(0, 1), (1, 1)]), (2, 1));
    assert_eq!(walk.residue(&[(0, 1)]), (1, 0));
}

#[test]
fn assignments_are_parallel() {
    let mut state = point(&[1, 2]);
    state.assign(&[(0, exact(&[(1, 1)], 0)), (1, LatticeForm { modulus: 4, ..exact(&[(0, 1)], 0) })]);
    assert_eq!((state.residue(&[(0, 1)]), state.residue(&[(1, 1)])), ((0, 2), (4, 1)));
}

#[test]
fn overflow_loses_only_precision() {
    let mut state = point(&[1 << 100, 7]);
    assert_eq!(state.residue(&[(0, 1 << 100)]), (1, 0));
    state.assume_zero(&[(0, 1 << 100)], 1);
    state.assign(&[(0, exact(&[(0, 1 << 100)], 0))]);
    assert_eq!(state.to_string(), "x1 - 7 = 0");
    let (a, b) = (point(&[i128::MAX, i128::MIN]), point(&[i128::MIN, 3]));
    assert!(a.leq(&a.join(&b)) && b.leq(&a.join(&b)) && !a.leq(&b));
}

#[test]
fn joins_of_huge_points_are_seen_to_be_upper_bounds() {
    let mut random = Random::new(10);
    for _ in 0..300 {
        let mut hull = AffineLattice::bottom(4);
        for _ in 0..6 {
            let next = point(&[(); 4].map(|()| random.pick(&[0, 0, 1 << 31, 1 << 63, -1 << 63]) + random.signed(5)));
            let joined = hull.join(&next);
            assert!(hull.leq(&joined) && next.leq(&joined), "{hull} join {next} = {joined}");
            hull = joined;
        }
    }
}
