//! The worked examples of Miné's thesis, chapters 3 and 4, and of Péron and Halbwachs.

use octalias_domains::dbm::{Dbm, DisequalityOctagon, DisequalityZone, Integers, Octagon, Rationals, Shape, Zone};
use octalias_domains::weak::Numbers;
use octalias_domains::{Lattice, LinearDomain, LinearForm, RationalInterval, Thresholds};

fn v(variable: usize) -> LinearForm {
    LinearForm::variable(variable)
}

fn c(value: i128) -> LinearForm {
    value.into()
}

fn span(lo: i128, hi: i128) -> RationalInterval {
    RationalInterval::closed(lo, hi)
}

/// Statements that chain.
trait Program: LinearDomain {
    fn differ(&self, a: LinearForm, b: LinearForm) -> Self;

    fn set(&self, variable: usize, value: impl Into<LinearForm>) -> Self {
        let mut state = self.clone();
        state.assign(variable, &value.into());
        state
    }

    fn at_most(&self, a: LinearForm, b: LinearForm) -> Self {
        let mut state = self.clone();
        state.assume_nonpositive(&(a - b));
        state
    }

    fn less(&self, a: LinearForm, b: LinearForm) -> Self {
        self.at_most(a.clone(), b.clone()).differ(a, b)
    }

    fn equal(&self, a: LinearForm, b: LinearForm) -> Self {
        self.at_most(a.clone(), b.clone()).at_most(b, a)
    }

    /// The invariant at the head of a loop, by widening alone.
    fn widened(&self, thresholds: &[i128], body: impl Fn(&Self) -> Self) -> Self {
        let thresholds: Thresholds = thresholds.iter().copied().collect();
        let mut head = self.clone();
        for _ in 0..30 {
            let next = self.join(&body(&head));
            if next.leq(&head) {
                return head;
            }
            head = head.widen(&next, &thresholds);
        }
        panic!("the widening does not end");
    }

    /// The same without thresholds, and then narrowed once.
    fn narrowed(&self, body: impl Fn(&Self) -> Self) -> Self {
        let head = self.widened(&[], &body);
        head.narrow(&self.join(&body(&head)))
    }
}

impl<S: Shape, N: Numbers, const HOLES: usize> Program for Dbm<S, N, HOLES> {
    fn differ(&self, a: LinearForm, b: LinearForm) -> Self {
        let mut state = self.clone();
        state.assume_nonzero(&(a - b));
        state
    }
}

const X: usize = 0;
const Y: usize = 1;
const Z: usize = 2;

#[test]
fn thesis_3_7_1_standard_widening() {
    const N: usize = 1;
    let entry = Zone::<Integers>::top(2).set(X, 0).at_most(c(0), v(N));
    let head = entry.widened(&[], |head| head.less(v(X), v(N)).set(X, v(X) + c(1)));
    assert_eq!(head.to_string(), "x0 >= 0, x1 >= 0, x0 - x1 <= 0");
    assert_eq!(head.at_most(v(N), v(X)).to_string(), "x0 >= 0, x1 >= 0, x0 - x1 = 0");
}

#[test]
fn thesis_3_7_2_widening_with_thresholds() {
    let body = |head: &Zone<Integers>| {
        let state = head.join(&head.set(Y, v(Y) + c(1)));
        let moved = state.set(X, v(X) + c(1));
        let clamped = moved.less(v(Y) + c(10), v(X)).set(X, v(Y) + c(10));
        state.join(&clamped).join(&moved.at_most(v(X), v(Y) + c(10)))
    };
    let entry = Zone::top(2).set(X, 5).set(Y, 0);
    assert_eq!(entry.widened(&[10], body).to_string(), "x0 >= 5, x1 >= 0, x0 - x1 <= 10");
    assert_eq!(entry.widened(&[64], body).to_string(), "x0 >= 5, x1 >= 0, x0 - x1 <= 64");
    assert_eq!(entry.narrowed(body).to_string(), "x0 >= 5, x1 >= 0");
}

#[test]
fn thesis_3_7_3_closure_must_stay_out_of_widening() {
    let body = |head: &Zone<Integers>| {
        let equal = head.equal(v(X), v(Y));
        head.join(&equal.set(Y, v(X) + span(-1, 1).into())).join(&equal.set(X, v(Y) + span(-1, 1).into()))
    };
    let entry = Zone::top(2).set(X, 0).set(Y, span(-1, 1));
    assert_eq!(entry.widened(&[], body).to_string(), "-1 <= x0 - x1 <= 1");

    let mut closed = entry;
    for _ in 0..40 {
        let next = body(&closed);
        assert!(!next.leq(&closed), "the closed sequence rises for ever");
        closed = closed.widen(&next, &Thresholds::NONE);
        closed.close();
    }
}

#[test]
fn thesis_3_7_4_standard_narrowing() {
    const I: usize = 1;
    let body = |head: &Zone<Integers>| {
        let inside = head.at_most(v(I), c(10));
        inside.join(&inside.set(X, v(X) + c(1))).set(I, v(I) + c(1))
    };
    let entry = Zone::top(2).set(X, 0).set(I, 0);
    assert_eq!(entry.widened(&[], body).to_string(), "x0 >= 0, x1 >= 0, x0 - x1 <= 0");
    assert_eq!(entry.narrowed(body).to_string(), "0 <= x0 <= 11, 0 <= x1 <= 11, x0 - x1 <= 0");
    assert_eq!(entry.narrowed(body).less(c(10), v(I)).to_string(), "0 <= x0 <= 11, x1 = 11");
}

#[test]
fn thesis_4_6_1_decreasing_loop() {
    const I: usize = 1;
    fn head<D: Program>(top: D) -> D {
        top.set(I, 16).set(X, 1).narrowed(|head| head.less(c(0), v(I)).set(X, v(X) + c(1)).set(I, v(I) - c(1)))
    }
    let octagon = head(Octagon::<Integers>::top(2));
    assert_eq!(octagon.to_string(), "1 <= x0 <= 17, 0 <= x1 <= 16, x0 + x1 = 17");
    assert_eq!(octagon.at_most(v(I), c(0)).range(X), span(17, 17));
    assert_eq!(head(Zone::<Integers>::top(2)).at_most(v(I), c(0)).range(X).hi(), None);
}

#[test]
fn thesis_4_6_2_absolute_value() {
    fn analyse<D: Program>(top: D) -> D {
        let copied = top.set(X, span(-100, 100)).set(Y, v(X));
        copied.at_most(v(Y), c(0)).set(Y, -v(Y)).join(&copied.less(c(0), v(Y))).at_most(v(Y), c(69))
    }
    let published = "-69 <= x0 <= 69, 0 <= x1 <= 69, x0 - x1 <= 0, x0 + x1 >= 0";
    assert_eq!(analyse(Octagon::<Integers>::top(2)).to_string(), published);
    assert_eq!(analyse(Octagon::<Rationals>::top(2)).to_string(), published);
    assert_eq!(analyse(Zone::<Integers>::top(2)).range(X), span(-100, 69));
}

/// The text has `S` in `[M, 128]` in the second branch, where it means `[-M, 128]`; its result stands.
#[test]
fn thesis_4_6_3_rate_limiter() {
    let (d, s, r) = (2, 3, 4);
    let body = |head: &Octagon<Rationals>| {
        let state = head.set(X, span(-128, 128)).set(d, span(0, 16)).set(s, v(Y)).set(r, v(X) - v(s)).set(Y, v(X));
        let falling = state.at_most(v(r), -v(d)).set(Y, v(s) - v(d));
        let rising = state.at_most(v(d), v(r)).set(Y, v(s) + v(d));
        falling.join(&rising).join(&state.at_most(-v(d), v(r)).at_most(v(r), v(d)))
    };
    let entry = Octagon::top(5).set(Y, 0);
    assert!(entry.widened(&[-144, 144], body).range(Y).leq(&span(-144, 144)));
    assert!(entry.widened(&[-150, -100, 100, 150], body).range(Y).leq(&span(-150, 150)));
}

/// The figure is missing from the converted text. These constraints give the two rewritings that the text describes.
#[test]
fn ddbm_figure_9_narrowings_feed_each_other() {
    fn analyse<D: Program>(top: D) -> D {
        top.differ(v(X), v(Y)).differ(v(X), v(Z)).equal(v(Z), v(Y) + c(1)).at_most(v(Y), v(X))
    }
    assert_eq!(analyse(DisequalityZone::<Integers, 2>::top(3)).to_string(), "x0 - x1 >= 2, x0 - x2 >= 1, x1 - x2 = -1");
    assert_eq!(analyse(DisequalityZone::<Integers>::top(3)).to_string(), "x0 - x1 >= 2, x0 - x2 >= 1, x1 - x2 = -1");
    assert_eq!(analyse(DisequalityZone::<Rationals>::top(3)).bound(&(v(X) - v(Y))).to_string(), "(0, +inf)");
}

/// The last rows of the figure's table are garbled; the invariants are those of its points 3, 6 and 8.
#[test]
fn ddbm_figure_11_never_equal() {
    fn branches<D: Program>(head: &D) -> [D; 4] {
        let read = head.differ(v(X), v(Y)).set(Z, RationalInterval::TOP);
        let (low, high) = (read.at_most(v(X), v(Y)), read.less(v(Y), v(X)));
        let (six, eight) = (low.at_most(v(Y), v(Z)).set(Y, v(Z)), high.at_most(v(X), v(Z)).set(X, v(Z)));
        [six, eight, low.less(v(Z), v(Y)), high.less(v(Z), v(X))]
    }
    fn head<D: Program>(top: D) -> D {
        top.differ(v(X), v(Y)).narrowed(|head| branches(head).into_iter().reduce(|a, b| a.join(&b)).unwrap())
    }
    let integer = head(DisequalityZone::<Integers>::top(3));
    assert_eq!(integer.to_string(), "x0 - x1 != 0");
    assert_eq!(branches(&integer)[0].to_string(), "x0 - x1 <= -1, x0 - x2 <= -1, x1 - x2 = 0");
    assert_eq!(branches(&integer)[1].to_string(), "x0 - x1 >= 1, x0 - x2 = 0, x1 - x2 <= -1");
    assert!(integer.equal(v(X), v(Y)).is_bottom());
    assert!(head(DisequalityZone::<Rationals>::top(3)).equal(v(X), v(Y)).is_bottom());
    assert!(!head(Zone::<Integers>::top(3)).equal(v(X), v(Y)).is_bottom());
}

/// The invariants of an automaton that starts in location 0. `steps` gives the successors of a location's state.
fn automaton<D: Program>(entry: &D, locations: usize, steps: impl Fn(usize, &D) -> Vec<(usize, D)>) -> Vec<D> {
    let mut states = vec![entry.at_most(c(1), c(0)); locations];
    let mut pending = vec![(0, entry.clone())];
    while let Some((location, state)) = pending.pop() {
        if !state.leq(&states[location]) {
            states[location] = states[location].widen(&state, &Thresholds::NONE);
            pending.extend(steps(location, &states[location]));
        }
    }
    states
}

/// The paper gives the property and no program. This buffer has `size` cells and a mode: empty, in use or full.
#[test]
fn ddbm_circular_buffer() {
    const FIRST: usize = 0;
    const LAST: usize = 1;
    const SIZE: usize = 2;
    const EMPTY: usize = 0;
    const IN_USE: usize = 1;
    const FULL: usize = 2;
    fn analyse<D: Program>(top: D) -> Vec<D> {
        automaton(&top.at_most(c(2), v(SIZE)).set(FIRST, 0).set(LAST, 0), 3, |mode, state| {
            let moves = [(LAST, FULL), (FIRST, EMPTY)].into_iter().filter(|&(_, blocked)| mode != blocked);
            let successors = moves.flat_map(|(index, when_they_meet)| {
                let moved = state.set(index, v(index) + c(1));
                let moved = moved.less(v(index), v(SIZE)).join(&moved.at_most(v(SIZE), v(index)).set(index, 0));
                [(when_they_meet, moved.equal(v(FIRST), v(LAST))), (IN_USE, moved.differ(v(FIRST), v(LAST)))]
            });
            successors.collect()
        })
    }
    let gap = v(FIRST) - v(LAST);
    let states = analyse(DisequalityZone::<Integers>::top(3));
    assert!(!states[IN_USE].is_bottom() && states[IN_USE].is_nonzero(&gap));
    assert_eq!([EMPTY, FULL].map(|mode| states[mode].bound(&gap)), [span(0, 0), span(0, 0)]);
    assert!(!analyse(Zone::<Integers>::top(3))[IN_USE].is_nonzero(&gap));
}

/// Two processes, each idle, waiting or critical. The location is `3 * first + second`.
fn bakery<D: Program>(top: D, increment: i128) -> Vec<D> {
    automaton(&top.set(0, 0).set(1, 0), 9, |location, state| {
        let step = |(own, other, stride): (usize, usize, usize)| match location / stride % 3 {
            0 => vec![(location + stride, state.set(own, v(other) + c(increment)))],
            1 => [state.equal(v(other), c(0)), state.less(v(own), v(other))].map(|s| (location + stride, s)).to_vec(),
            _ => vec![(location - 2 * stride, state.set(own, 0))],
        };
        [(0, 1, 3), (1, 0, 1)].into_iter().flat_map(step).collect()
    })
}

#[test]
fn ddbm_bakery() {
    let states = bakery(DisequalityZone::<Integers>::top(2), 1);
    assert!(states[8].is_bottom(), "both are critical: {}", states[8]);
    assert!(states[..8].iter().all(|state| !state.is_bottom()));
    assert!(states[3..].iter().all(|state| state.is_nonzero(&v(0))));
    assert!(!bakery(DisequalityZone::<Integers>::top(2), 0)[8].is_bottom(), "a ticket of 0 lets both in");
}

#[test]
fn ddbm_dense_rules() {
    let top = DisequalityZone::<Rationals>::top(3);
    assert!(top.at_most(v(X), v(Y) - c(1)).is_nonzero(&(v(X) - v(Y))));
    assert!(top.equal(v(X), v(Y)).differ(v(Y), v(Z)).is_nonzero(&(v(X) - v(Z))));
    let apart = top.at_most(v(X), v(Y)).differ(v(Y), v(Z));
    assert!(apart.at_most(v(Y), v(Z)).is_nonzero(&(v(X) - v(Z))));
    assert!(!apart.is_nonzero(&(v(X) - v(Z))));
}

/// The paper's three rules do not find this, so their result is not quite a normal form.
#[test]
fn ddbm_a_disequality_between_two_paths() {
    fn diamond<D: Program>(top: D) -> D {
        [Y, 3].into_iter().fold(top, |state, middle| state.at_most(v(X), v(middle)).at_most(v(middle), v(Z)))
    }
    let gap = v(Z) - v(X);
    assert!(!diamond(DisequalityZone::<Rationals>::top(4)).is_nonzero(&gap));
    assert!(diamond(DisequalityZone::<Rationals>::top(4)).differ(v(Y), v(3)).is_nonzero(&gap));
    assert_eq!(diamond(DisequalityZone::<Integers>::top(4)).differ(v(Y), v(3)).bound(&gap).to_string(), "[1, +inf)");
}

#[test]
fn ddbm_widening_keeps_a_weakened_order() {
    fn widened<D: Program>(top: D) -> D {
        top.less(v(X), v(Y)).widen(&top.at_most(v(X), v(Y)), &Thresholds::NONE)
    }
    assert_eq!(widened(DisequalityZone::<Integers>::top(2)).to_string(), "x0 - x1 <= 0");
    assert_eq!(widened(Zone::<Integers>::top(2)).to_string(), "any");
}

/// The paper calls a disequality inert when one of its variables is unbounded. Here all are, and it matters.
#[test]
fn ddbm_emptiness_splits_on_unbounded_variables() {
    fn crowded<D: Program>(top: D) -> D {
        [(X, Y), (Y, Z), (Z, X)]
            .into_iter()
            .fold(top, |state, (a, b)| state.at_most(v(a), v(b) + c(1)).at_most(v(b), v(a) + c(1)).differ(v(a), v(b)))
    }
    assert_eq!(crowded(DisequalityZone::<Integers>::top(3)).is_empty_within(8), Some(true));
    assert_eq!(crowded(DisequalityZone::<Rationals>::top(3)).is_empty_within(0), Some(false));
    assert_eq!(DisequalityZone::<Integers>::top(2).differ(v(X), v(Y)).is_empty_within(0), Some(false));
}

#[test]
fn sums_and_other_constants_can_be_excluded() {
    let top = DisequalityOctagon::<Integers, 2>::top(2);
    assert_eq!(top.differ(v(X), v(Y)).set(Y, -v(Y)).to_string(), "x0 + x1 != 0");
    assert!(top.differ(v(X), c(0)).equal(v(X), c(3) - v(Y)).is_nonzero(&(v(X) - v(Y) + c(3))));
    let holes = [7, 3, 4].into_iter().fold(top.clone(), |state, k| state.differ(v(X), v(Y) + c(k)));
    assert_eq!(holes.to_string(), "x0 - x1 != 3, x0 - x1 != 4");
    assert_eq!(holes.at_most(v(X), v(Y) + c(4)).to_string(), "x0 - x1 <= 2");
    assert_eq!(top.at_most(v(X), c(4)).join(&top.at_most(c(7), v(X))).to_string(), "x0 != 5, x0 != 6");
}
