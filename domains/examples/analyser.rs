//! A whole analyser for a toy language, generic in its domain: `cargo run --example analyser`.
//!
//! It bounds the index of each array access in three loops, with three domains.

use octalias_domains::dbm::{Integers, Octagon};
use octalias_domains::linear::IntervalBox;
use octalias_domains::{LinearDomain, LinearForm, RationalInterval, Thresholds, TrapezoidCongruence};

enum Statement {
    Assign(usize, LinearForm),
    /// Runs the body while the form is at most zero.
    While(LinearForm, Vec<Statement>),
    /// Indexes an array with a variable.
    Access(usize),
}

use Statement::{Access, Assign, While};

/// The state after `program`. Appends the range of each index to `indices`.
fn run<D: LinearDomain>(program: &[Statement], mut state: D, indices: &mut Vec<RationalInterval>) -> D {
    for statement in program {
        match statement {
            Assign(variable, form) => state.assign(*variable, form),
            Access(variable) => indices.push(state.range(*variable)),
            While(condition, body) => {
                state = invariant(condition, body, &state);
                // Only the final invariant holds in every iteration, so only this pass reports.
                iterate(condition, body, &state, indices);
                state.assume_nonpositive(&(LinearForm::from(1) - condition.clone()));
            }
        }
    }
    state
}

fn iterate<D: LinearDomain>(
    condition: &LinearForm,
    body: &[Statement],
    head: &D,
    indices: &mut Vec<RationalInterval>,
) -> D {
    let mut state = head.clone();
    state.assume_nonpositive(condition);
    run(body, state, indices)
}

/// Widens until the head of the loop is stable, then narrows once.
fn invariant<D: LinearDomain>(condition: &LinearForm, body: &[Statement], entry: &D) -> D {
    let mut head = entry.clone();
    loop {
        let next = entry.join(&iterate(condition, body, &head, &mut Vec::new()));
        if next.leq(&head) {
            return head.narrow(&next);
        }
        head = head.widen(&next, &Thresholds::NONE);
    }
}

/// `for (i = 0, j = start; i <= 99; i++, j += step) a[index]`, where `i` is variable 0 and `j` is variable 1.
fn two_counters(start: i128, step: i128, index: usize) -> Vec<Statement> {
    let plus = |variable, amount: i128| LinearForm::variable(variable) + LinearForm::from(amount);
    let body = vec![Access(index), Assign(0, plus(0, 1)), Assign(1, plus(1, step))];
    vec![Assign(0, LinearForm::from(0)), Assign(1, LinearForm::from(start)), While(plus(0, -99), body)]
}

fn index_range(program: &[Statement], top: impl LinearDomain) -> String {
    let mut indices = Vec::new();
    run(program, top, &mut indices);
    indices[0].to_string()
}

fn table() -> [[String; 4]; 3] {
    let programs = [
        ("a[i]", two_counters(0, 0, 0)),
        ("a[j], j from 99 down", two_counters(99, -1, 1)),
        ("a[j], j up by 3", two_counters(0, 3, 1)),
    ];
    programs.map(|(name, program)| {
        [
            name.to_owned(),
            index_range(&program, IntervalBox::top(2)),
            index_range(&program, Octagon::<Integers>::top(2)),
            index_range(&program, TrapezoidCongruence::top(2)),
        ]
    })
}

fn main() {
    let header = ["for i in 0..100", "intervals", "octagons", "trapezoids"].map(str::to_owned);
    for [name, intervals, octagons, trapezoids] in [header].into_iter().chain(table()) {
        println!("{name:22}{intervals:12}{octagons:12}{trapezoids}");
    }
}

#[test]
fn each_domain_bounds_the_loops_that_it_can_express() {
    let expected = [
        ["a[i]", "[0, 99]", "[0, 99]", "[0, 99]"],
        ["a[j], j from 99 down", "(-inf, 99]", "[0, 99]", "[0, 99]"],
        ["a[j], j up by 3", "[0, +inf)", "[0, +inf)", "[0, 297]"],
    ];
    assert_eq!(table(), expected);
}
