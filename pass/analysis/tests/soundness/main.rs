//! Random functions are run on random inputs, and the analysis is then asked to prove what those runs refute.
//!
//! `OCTALIAS_SEEDS=first..last` picks other functions than the quick default.

mod generate;
mod guards;
mod interpret;
mod nests;

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;
use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::cfg::{Cfg, Loop};
use octalias_analysis::ir::{Access, Block, Function, Op, Value};
use octalias_analysis::{Analysis, Config, Constraint, Effort, Fact, RelationKind, Sum, Term, When};

use crate::generate::Program;
use crate::interpret::Visit;

const RUNS: usize = 60;

struct Case<'a> {
    seed: u64,
    function: &'a Function,
    analysis: Analysis<'a>,
    runs: Vec<Vec<Visit>>,
}

fn seeds(default: &str) -> Range<u64> {
    let seeds = std::env::var("OCTALIAS_SEEDS").unwrap_or(default.into());
    let (first, last) = seeds.split_once("..").expect("OCTALIAS_SEEDS is first..last");
    first.parse().unwrap()..last.parse().unwrap()
}

#[test]
fn no_answer_contradicts_a_run() {
    let (mut tight, mut proved) = (0, 0);
    for seed in seeds("0..300") {
        let rng = &mut Rng::with_seed(seed);
        let program = generate::program(rng);
        let case = Case::new(seed, &program, rng);
        for &block in case.analysis.cfg().order() {
            case.check_values(block);
            case.check_edges(block);
            for answer in (0..4).filter_map(|_| case.check_bound(block, rng)) {
                tight += 1;
                proved += usize::from(answer);
            }
        }
        case.check_overlaps();
    }
    assert!(proved * 4 > tight, "only {proved} of the {tight} tightest bounds that the runs allow were proved");
}

#[test]
fn simulation_finds_the_edges_that_runs_take() {
    let (mut taken, mut found) = (0, 0);
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let program = generate::program(rng);
        let case = Case::new(seed, &program, rng);
        let edges = case.runs.iter().flatten().filter_map(|visit| Some((visit.block, visit.next?)));
        for (from, to) in edges.collect::<BTreeSet<_>>() {
            taken += 1;
            found += usize::from(case.analysis.is_disproved(&Fact::NeverTaken { from, to }));
        }
    }
    assert!(found * 4 > taken * 3, "only {found} of the {taken} edges that the runs take were found");
}

impl<'a> Case<'a> {
    fn new(seed: u64, program: &'a Program, rng: &mut Rng) -> Self {
        let (function, runs) = (&program.function, (0..RUNS).map(|_| interpret::run(program, rng)).collect());
        // Low effort has small packs, whose variables must share dimensions.
        let effort = if seed.is_multiple_of(3) { Effort::Low } else { Effort::Normal };
        Self { seed, function, analysis: Analysis::new(function, Config { effort, ..Config::default() }), runs }
    }

    #[track_caller]
    fn check(&self, holds: bool, claim: impl FnOnce() -> String) {
        let listing = || {
            let values = self
                .function
                .values
                .iter()
                .map(|(v, data)| format!("{} {v}: i{} = {:?}\n", data.block, data.width, data.op));
            let blocks = self.function.blocks.iter().map(|(block, data)| format!("{block}: {data:?}\n"));
            let accesses = self.function.accesses.iter().map(|(access, data)| format!("{access}: {data:?}\n"));
            values.chain(blocks).chain(accesses).collect::<String>()
        };
        assert!(holds, "seed {}: wrong claim {}\n{}", self.seed, claim(), listing());
    }

    fn visits(&self, block: Block) -> impl Iterator<Item = &Visit> {
        self.runs.iter().flatten().filter(move |visit| visit.block == block)
    }

    fn in_scope(&self, block: Block) -> Vec<Value> {
        let values = self.function.values.iter().filter(|value| !matches!(value.1.op, Op::Const(_)));
        values.filter(|value| self.analysis.cfg().dominates(value.1.block, block)).map(|value| value.0).collect()
    }

    fn evaluate(&self, sum: &Sum<Term>, visit: &Visit) -> i128 {
        sum.terms().iter().fold(sum.constant, |total, &(term, c)| match term {
            Term::Value(value, reading) => total + i128::from(c) * visit.read(self.function, value, reading),
            Term::Iteration(_) => unreachable!("no answer speaks of iterations"),
        })
    }

    fn check_values(&self, block: Block) {
        for value in self.in_scope(block) {
            let word = self.analysis.range(value, block);
            for reading in [Signed, Unsigned] {
                let (scalar, form) = (word.scalar(reading), self.analysis.expand(value, reading, block));
                for visit in self.visits(block) {
                    let number = visit.read(self.function, value, reading);
                    self.check(scalar.contains(number), || format!("{value} in {word} at {block}, but is {number}"));
                    let equal = visit.cells[value].poison || self.evaluate(&form, visit) == number;
                    self.check(equal, || format!("{value} = {form:?} at {block}"));
                }
            }
        }
        for invariant in self.analysis.invariants(block) {
            let holds = |visit| match (invariant.kind, self.evaluate(&invariant.sum, visit)) {
                (RelationKind::NonNegative, number) => number >= 0,
                (RelationKind::Zero, number) => number == 0,
                (RelationKind::NonZero, number) => number != 0,
                (RelationKind::MultipleOf(modulus), number) => number % modulus == 0,
            };
            self.check(self.visits(block).all(holds), || format!("{invariant:?} at {block}"));
        }
    }

    fn check_edges(&self, from: Block) {
        let reached = self.visits(from).next().is_some();
        self.check(!reached || !self.analysis.unreachable(from).is_proved(), || format!("{from} unreachable"));
        for to in self.visits(from).filter_map(|visit| visit.next).collect::<BTreeSet<_>>() {
            self.check(!self.analysis.never_fails(from, to).is_proved(), || format!("{from} never goes to {to}"));
        }
        for &to in self.analysis.cfg().successors(from) {
            let is_taken = self.analysis.is_disproved(&Fact::NeverTaken { from, to });
            let agree = !is_taken || !self.analysis.never_taken(from, to).is_proved();
            self.check(agree, || format!("{from} never goes to {to}, or else that simulation has seen it do so"));
        }
    }

    /// Asks for a bound on a random sum that the runs only just break. Says whether the next weaker one is proved.
    fn check_bound(&self, at: Block, rng: &mut Rng) -> Option<bool> {
        let scope = self.in_scope(at);
        let values: Vec<_> =
            (0..rng.usize(1..4)).map(|_| scope[rng.usize(..scope.len()).max(rng.usize(..scope.len()))]).collect();
        let reading = if rng.bool() { Signed } else { Unsigned };
        let sum =
            Sum::from_terms(values.iter().map(|&v| (Term::Value(v, reading), [1, -1, 1, -1, 2][rng.usize(..5)])), 0)?;
        let defined = self.visits(at).filter(|visit| values.iter().all(|&value| !visit.cells[value].poison));
        let seen: Vec<_> = defined.map(|visit| self.evaluate(&sum, visit)).collect();
        let (least, any) = (*seen.iter().min()?, *rng.choice(&seen)?);
        let proves = |offset: i128, kind| {
            self.analysis.proves(at, &[Constraint { sum: sum.offset(offset).unwrap(), kind }]).is_proved()
        };
        self.check(!proves(-least - 1, RelationKind::NonNegative), || format!("{sum:?} > {least} at {at}"));
        self.check(!proves(-any, RelationKind::NonZero), || format!("{sum:?} != {any} at {at}"));
        self.check(!proves(1 - any, RelationKind::MultipleOf(2)), || format!("{sum:?} - {any} is odd at {at}"));
        Some(proves(-least, RelationKind::NonNegative))
    }

    fn check_overlaps(&self) {
        let cfg = self.analysis.cfg();
        let mut refuted: Vec<(Access, Access, When)> = Vec::new();
        for run in &self.runs {
            let touches = run.iter().enumerate().flat_map(|(time, visit)| {
                let here = self.function.accesses.iter().filter(|access| access.1.block == visit.block);
                here.map(move |(access, data)| {
                    let start = visit.cells[data.address].bits;
                    (time, access, start..start + visit.cells[data.size].bits)
                })
            });
            let touches: Vec<_> = touches.filter(|touch| !touch.2.is_empty()).collect();
            for (index, (late, b, second)) in touches.iter().enumerate() {
                for (early, a, _) in
                    touches[..index].iter().filter(|first| first.2.start < second.end && second.start < first.2.end)
                {
                    let whens = cfg.enclosing(run[*early].block).flat_map(|l| placements(cfg, l, &run[*early..=*late]));
                    for claim in whens.chain([When::Call(Function::ENTRY)]).map(|when| (*a, *b, when)) {
                        if !refuted.contains(&claim) {
                            refuted.push(claim);
                        }
                    }
                }
            }
        }
        for (a, b, when) in refuted {
            self.check(!self.analysis.disjoint(a, b, when).is_proved(), || {
                format!("{a} and {b} are disjoint {when:?}")
            });
        }
    }
}

/// The questions about a loop that cover the first and the last of a sequence of visits.
fn placements(cfg: &Cfg, l: Loop, visits: &[Visit]) -> Vec<When> {
    if !visits.iter().all(|visit| cfg.contains(l, visit.block)) {
        return Vec::new();
    }
    let carried = visits[1..].iter().any(|visit| visit.block == cfg.header(l));
    vec![When::Run(l), if carried { When::Carried(l) } else { When::Iteration(l) }]
}
