//! The property suite that every domain passes.
//!
//! An element is compared with the set of its integer points in a small box around the origin. A
//! domain implements [`Subject`], says what is exact in it, and calls [`check_lattice`]; one with
//! variables also implements [`Transfer`] and calls [`check_transfer`].

use std::fmt::Debug;

use octalias_domains::{Lattice, Thresholds};

use crate::random::Random;

/// No widening or narrowing sequence of the suite may take more strict steps than this.
const LONGEST_CHAIN: usize = 100;

pub trait Subject: Lattice + Debug {
    /// The number of variables.
    const DIMENSION: usize;
    /// The box is `[-RADIUS, RADIUS]` in each variable.
    const RADIUS: i128;
    /// The constants of the random elements that are compared in the box go up to this.
    const SIZE: i128;
    /// The meet is the intersection.
    const EXACT_MEET: bool = false;
    /// `leq` and `is_bottom` are complete, and the box is large enough to tell random elements apart.
    const EXACT_ORDER: bool = false;
    /// The join is the least upper bound.
    const LEAST_JOIN: bool = false;

    /// An element whose constants go up to about `size`.
    fn random(random: &mut Random, size: i128) -> Self;

    /// Whether `point`, which may lie outside the box, is a member.
    fn holds(&self, point: &[i128]) -> bool;
}

/// `coefficients . point + constant`, with a coefficient for each variable.
#[derive(Debug)]
pub struct Form {
    pub coefficients: Vec<i128>,
    pub constant: i128,
}

impl Form {
    /// Half of the coefficients are 0, and most others are 1 or -1.
    pub fn random(random: &mut Random, dimension: usize, size: i128) -> Self {
        let coefficients = (0..dimension).map(|_| random.pick(&[0, 0, 0, 0, 0, 0, 1, 1, -1, -1, 2, -3])).collect();
        Self { coefficients, constant: random.signed(size) }
    }

    pub fn at(&self, point: &[i128]) -> i128 {
        self.coefficients.iter().zip(point).map(|(coefficient, value)| coefficient * value).sum::<i128>()
            + self.constant
    }

    /// The variables that occur, with their coefficients.
    pub fn terms(&self) -> Vec<(usize, i128)> {
        self.coefficients.iter().copied().enumerate().filter(|&(_, coefficient)| coefficient != 0).collect()
    }
}

/// How a test compares a form with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Zero,
    NonZero,
    NonPositive,
}

pub trait Transfer: Subject {
    /// After `variable = form`.
    fn assigned(&self, variable: usize, form: &Form) -> Self;

    /// After `test` has held of `form`. A domain that ignores this test returns a copy.
    fn tested(&self, test: Test, form: &Form) -> Self;

    /// After `variable` has taken any value.
    fn forgotten(&self, variable: usize) -> Self;

    /// Whether `tested` keeps only points that pass.
    fn is_exact_test(_test: Test, _form: &Form) -> bool {
        false
    }
}

/// The points of the box.
pub fn grid<S: Subject>() -> Vec<Vec<i128>> {
    (0..S::DIMENSION).fold(vec![Vec::new()], |points, _| {
        points.iter().flat_map(|point| (-S::RADIUS..=S::RADIUS).map(move |x| [&point[..], &[x]].concat())).collect()
    })
}

fn thresholds(random: &mut Random) -> Thresholds {
    (0..random.index(3)).map(|_| random.signed(12)).collect()
}

/// Checks soundness, the lattice laws, the declared exactness, and that widening and narrowing end.
pub fn check_lattice<S: Subject>(cases: usize) {
    let (mut random, grid) = (Random::new(1), grid::<S>());
    let mut inhabited = 0;
    for _ in 0..cases {
        let [a, b, c] = [(); 3].map(|()| S::random(&mut random, S::SIZE));
        inhabited += usize::from(check_points(&a, &b, &thresholds(&mut random), &grid));
        check_laws(&a, &b, &c);
    }
    assert!(inhabited * 4 >= cases, "only {inhabited} of {cases} random elements have a point in the box");
    (0..cases.div_ceil(100)).for_each(|_| check_chains::<S>(&mut random));
}

/// Returns whether `a` has a point in the box.
fn check_points<S: Subject>(a: &S, b: &S, thresholds: &Thresholds, grid: &[Vec<i128>]) -> bool {
    let (join, meet, widened, narrowed) = (a.join(b), a.meet(b), a.widen(b, thresholds), a.narrow(b));
    let (mut inhabited, mut included) = (false, true);
    for point in grid {
        let (in_a, in_b) = (a.holds(point), b.holds(point));
        inhabited |= in_a;
        included &= !in_a || in_b;
        if in_a || in_b {
            assert!(join.holds(point), "{a:?} join {b:?} = {join:?} loses {point:?}");
            assert!(widened.holds(point), "{a:?} widen {b:?} = {widened:?} loses {point:?}");
        }
        if in_a && in_b {
            assert!(meet.holds(point) && !meet.is_bottom(), "{a:?} meet {b:?} = {meet:?} loses {point:?}");
            assert!(narrowed.holds(point), "{a:?} narrow {b:?} = {narrowed:?} loses {point:?}");
        } else if S::EXACT_MEET {
            assert!(!meet.holds(point), "{a:?} meet {b:?} = {meet:?} gains {point:?}");
        }
    }
    assert!(!(a.is_bottom() && inhabited), "{a:?} is bottom but has points");
    assert!(included || !a.leq(b), "{a:?} is not included in {b:?}");
    if S::EXACT_ORDER {
        assert_eq!(a.is_bottom(), !inhabited, "emptiness of {a:?}");
        assert_eq!(a.leq(b), included, "inclusion of {a:?} in {b:?}");
    }
    assert!(a.leq(&widened) && b.leq(&widened), "{a:?} widen {b:?} = {widened:?} is not seen to be above both");
    inhabited
}

fn check_laws<S: Subject>(a: &S, b: &S, c: &S) {
    let same = |x: &S, y: &S| x.leq(y) && y.leq(x);
    let join = a.join(b);
    assert!(a.leq(a), "{a:?} is not below itself");
    assert!(same(&a.join(a), a) && same(&a.meet(a), a), "join or meet is not idempotent on {a:?}");
    assert!(a.leq(&join) && b.leq(&join), "{a:?} join {b:?} = {join:?} is not seen to be above both");
    if S::LEAST_JOIN {
        assert!(same(&join, &b.join(a)), "join is not commutative on {a:?} and {b:?}");
        assert!(same(&join.join(c), &a.join(&b.join(c))), "join is not associative on {a:?}, {b:?} and {c:?}");
        assert!(!(a.leq(c) && b.leq(c)) || join.leq(c), "{c:?} is a smaller bound of {a:?} and {b:?} than {join:?}");
    }
    if S::LEAST_JOIN && S::EXACT_MEET {
        assert!(same(&a.meet(&join), a) && same(&a.join(&a.meet(b)), a), "{a:?} does not absorb {b:?}");
    }
}

/// Feeds ever larger constants to the widening, and then random elements to the narrowing.
fn check_chains<S: Subject>(random: &mut Random) {
    let thresholds = thresholds(random);
    let mut element = S::random(random, S::SIZE);
    let (mut rises, mut falls) = (0, 0);
    for step in 0..2 * LONGEST_CHAIN as i128 {
        let next = element.widen(&element.join(&S::random(random, S::SIZE + step * step)), &thresholds);
        rises += usize::from(!next.leq(&element));
        element = next;
    }
    for _ in 0..2 * LONGEST_CHAIN {
        let next = element.narrow(&element.meet(&S::random(random, S::SIZE)));
        falls += usize::from(!element.leq(&next));
        element = next;
    }
    assert!(rises < LONGEST_CHAIN && falls < LONGEST_CHAIN, "{rises} steps up and {falls} down to {element:?}");
}

/// Checks that assignment, test and forget lose no point, and that the analysis of a loop ends.
pub fn check_transfer<S: Transfer>(cases: usize) {
    let (mut random, grid) = (Random::new(2), grid::<S>());
    for _ in 0..cases {
        let before = S::random(&mut random, S::SIZE);
        let form = Form::random(&mut random, S::DIMENSION, S::SIZE);
        let (variable, test) =
            (random.index(S::DIMENSION), random.pick(&[Test::Zero, Test::NonZero, Test::NonPositive]));
        let (assigned, tested) = (before.assigned(variable, &form), before.tested(test, &form));
        let forgotten = before.forgotten(variable);
        for point in &grid {
            let (inside, value) = (before.holds(point), form.at(point));
            let passes = match test {
                Test::Zero => value == 0,
                Test::NonZero => value != 0,
                Test::NonPositive => value <= 0,
            };
            if (inside && passes) || S::is_exact_test(test, &form) {
                assert_eq!(tested.holds(point), inside && passes, "{test:?} {form:?} on {before:?} at {point:?}");
            }
            if inside {
                let mut moved = point.clone();
                moved[variable] = value;
                assert!(assigned.holds(&moved), "x{variable} = {form:?} on {before:?}: {assigned:?} loses {moved:?}");
                moved[variable] = random.signed(100);
                assert!(forgotten.holds(&moved), "forgetting x{variable} in {before:?} loses {moved:?}");
            }
        }
        check_loop(before, &mut random);
    }
}

/// Analyses a loop that runs any of two random assignments, and follows one run of it.
fn check_loop<S: Transfer>(entry: S, random: &mut Random) {
    let body = [(); 2].map(|()| (random.index(S::DIMENSION), Form::random(random, S::DIMENSION, S::SIZE)));
    let thresholds = thresholds(random);
    let mut invariant = entry.clone();
    for step in 0.. {
        let next = body.iter().fold(entry.clone(), |next, (x, form)| next.join(&invariant.assigned(*x, form)));
        if next.leq(&invariant) {
            break;
        }
        assert!(step < LONGEST_CHAIN, "widening does not end on {body:?} from {entry:?}: {invariant:?}");
        invariant = invariant.widen(&next, &thresholds);
    }
    let mut starts = (0..20).map(|_| (0..S::DIMENSION).map(|_| random.signed(S::SIZE)).collect::<Vec<_>>());
    let Some(mut point) = starts.find(|point| entry.holds(point)) else { return };
    for _ in 0..6 {
        let (variable, form) = &body[random.index(body.len())];
        point[*variable] = form.at(&point);
        assert!(invariant.holds(&point), "{body:?} from {entry:?} reaches {point:?}, outside {invariant:?}");
    }
}
