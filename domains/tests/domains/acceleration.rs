//! The accelerating solver against the paper's example and against plain Kleene iteration.

use octalias_domains::acceleration::{Extended, IntegerSystem, IntervalSystem, Term};
use octalias_domains::{Interval, Lattice};

/// Examples 2.1 and 2.2. The text's `c1` has lost its product sign: it is `{0} * X1 + {1}`.
#[test]
fn leroux_sutre_2_1() {
    let mut system = IntervalSystem::default();
    let x1 = system.constant(Interval::TOP);
    let [zero, one, two, minus_three] = [0, 1, 2, -3].map(|value| system.constant(Interval::point(value)));
    let cleared = system.product(zero, x1);
    let x2 = system.sum(cleared, one);
    let x3 = system.meet(x2, Interval::at_most(100));
    for (filter, step) in [(Interval::at_least(50), minus_three), (Interval::at_most(49), two)] {
        let taken = system.meet(x3, filter);
        let next = system.sum(taken, step);
        system.include(x2, next);
    }
    let x5 = system.meet(x2, Interval::at_least(101));

    let solution = system.solve(2_000).unwrap();
    let expected = [Interval::TOP, Interval::new(1, 51), Interval::new(1, 51), Interval::BOTTOM];
    assert_eq!([x1, x2, x3, x5].map(|x| solution.interval(x)), expected);
}

fn counter_up_to(limit: Interval, budget: usize) -> Option<Interval> {
    let mut system = IntervalSystem::default();
    let [x, one] = [0, 1].map(|value| system.constant(Interval::point(value)));
    let in_body = system.meet(x, limit);
    let next = system.sum(in_body, one);
    system.include(x, next);
    Some(system.solve(budget)?.interval(x))
}

#[test]
fn the_steps_do_not_depend_on_the_constants() {
    assert_eq!(counter_up_to(Interval::at_most(1 << 100), 100), Some(Interval::new(0, (1 << 100) + 1)));
    assert_eq!(counter_up_to(Interval::TOP, 100), Some(Interval::at_least(0)));
    assert_eq!(counter_up_to(Interval::TOP, 10), None);
}

#[test]
fn overflow_is_rounded_outwards() {
    let mut system = IntervalSystem::default();
    let huge = system.constant(Interval::point(1 << 100));
    let square = system.product(huge, huge);
    let square = system.solve(1_000).unwrap().interval(square);
    assert!(square.hi().is_none() && square.lo() > Some(1 << 126), "{square}");
}

#[test]
fn a_test_constraint_waits_for_its_level() {
    for (limit, expected) in [(9, Extended::MinusInfinity), (10, Extended::Finite(7))] {
        let mut system = IntegerSystem::default();
        let [x, y] = [(); 2].map(|()| system.unknown());
        system.require_if(&[(x, Extended::Finite(10))], y, Term::Constant(Extended::Finite(7)));
        system.require(x, Term::Constant(Extended::Finite(limit)));
        assert_eq!(system.solve(100).unwrap().value(y), expected);
    }
}

#[test]
fn a_value_flows_only_past_a_witness_that_is_not_empty() {
    let mut system = IntervalSystem::default();
    let [some, none] = [Interval::point(4), Interval::BOTTOM].map(|values| system.constant(values));
    let results = [system.provided(some, some), system.provided(some, none)];
    let solution = system.solve(100).unwrap();
    assert_eq!(results.map(|x| solution.interval(x)), [Interval::point(4), Interval::BOTTOM]);
}

#[test]
#[should_panic(expected = "another system")]
fn a_foreign_unknown_is_refused() {
    let foreign = IntegerSystem::default().unknown();
    IntegerSystem::default().require(foreign, Term::Constant(Extended::Infinity));
}

#[test]
fn random_systems_agree_with_kleene_iteration() {
    const UNKNOWNS: usize = 5;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut bounded_and_long = 0;
    for _ in 0..3_000 {
        let mut system = IntervalSystem::default();
        let unknowns = [(); UNKNOWNS].map(|()| system.unknown());
        let mut rules = Vec::new();
        for index in 0..rng.usize(4..11) {
            let (kind, [target, x, y]) =
                (if index < 2 { 0 } else { rng.u8(1..5) }, [(); 3].map(|()| rng.usize(..UNKNOWNS)));
            let start = rng.i128(-3..=3);
            let (small, filter) =
                (Interval::new(start, start + rng.i128(0..2)), Interval::new(rng.i128(-40..8), rng.i128(-8..40)));
            let filter = if kind == 0 || rng.u8(..12) == 0 { Interval::TOP } else { filter };
            let value = match kind {
                0 => system.constant(small),
                1 => system.negation(unknowns[x]),
                2 => system.product(unknowns[x], unknowns[y]),
                _ => system.sum(unknowns[x], unknowns[y]),
            };
            let value = system.meet(value, filter);
            system.include(unknowns[target], value);
            rules.push((target, move |v: &[Interval; UNKNOWNS]| match kind {
                0 => small,
                1 => (-v[x]).meet(&filter),
                2 => (v[x] * v[y]).meet(&filter),
                _ => (v[x] + v[y]).meet(&filter),
            }));
        }
        let solution = system.solve(1_000_000).unwrap();
        let solved = unknowns.map(|x| solution.interval(x));
        assert!(rules.iter().all(|(target, rule)| rule(&solved).leq(&solved[*target])), "not a solution: {solved:?}");

        let mut values = [Interval::BOTTOM; UNKNOWNS];
        let rounds = (0..300).position(|_| {
            let before = values;
            for (target, rule) in &rules {
                values[*target] = values[*target].join(&rule(&values));
            }
            values == before
        });
        // Where the iteration runs away, the solution is infinite; everywhere else the two are equal.
        let far = Interval::new(-100, 100);
        assert_eq!(solved.map(|x| x.meet(&far)), values.map(|x| x.meet(&far)));
        if rounds.is_some() && values.iter().all(|x| x.leq(&far)) {
            assert_eq!(solved, values);
            bounded_and_long += usize::from(rounds > Some(5));
        }
    }
    assert!(bounded_and_long > 100, "only {bounded_and_long} systems needed acceleration");
}
