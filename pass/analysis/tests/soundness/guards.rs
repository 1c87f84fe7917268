//! Guards are planned for random regions, and their predicates are evaluated whenever a run enters one. Nothing else
//! checks the projection: the decision procedure is not asked whether a predicate is enough for its goals.

use cranelift_entity::SecondaryMap;
use fastrand::Rng;
use octalias_analysis::ir::cfg::{Cfg, Loop};
use octalias_analysis::ir::{Block, Function, Op, Value};
use octalias_analysis::plan::{
    Atom, Definition, Fixed, Guard, Memory, Planner, Predicate, Region, Site, Start, Surroundings, Test,
};

use crate::generate::Program;
use crate::interpret::{self, Visit};
use crate::{Case, generate, nests, seeds};

/// So many that the cost of a predicate never speaks against it.
const TRIPS: u64 = 1000;

type Edge = (Block, Block);

/// How many regions there were, how many had a guard with a test, and for how many of those it passed and it failed.
#[derive(Debug, Default)]
struct Tally {
    regions: usize,
    guarded: usize,
    passed: usize,
    failed: usize,
}

#[test]
fn no_settled_edge_is_taken_in_any_control_flow() {
    let [loops, _] = check_all(generate::program);
    assert!(loops.guarded * 10 > loops.regions && loops.passed * 4 > loops.guarded, "{loops:?}");
}

#[test]
fn no_settled_edge_is_taken_in_a_nest() {
    for tally in check_all(nests::program) {
        assert!(tally.guarded * 4 > tally.regions && tally.passed.min(tally.failed) * 3 > tally.guarded, "{tally:?}");
    }
}

/// The tallies of loops and of stretches.
fn check_all(generate: fn(&mut Rng) -> Program) -> [Tally; 2] {
    let mut tallies = <[Tally; 2]>::default();
    for seed in seeds("0..1000") {
        let rng = &mut Rng::with_seed(seed);
        let program = generate(rng);
        let case = Case::new(seed, &program, rng);
        let cfg = case.analysis.cfg();
        for &first in cfg.order() {
            for (region, tally) in [loop_at(cfg, first), stretch_at(cfg, first)].into_iter().zip(&mut tallies) {
                let Some(region) = region else { continue };
                tally.regions += 1;
                if let Some(guard) = case.plan(&region, rng) {
                    let verdicts = case.check_guard(&region, &guard, rng);
                    let has_test = guard.predicate.tests().next().is_some();
                    tally.guarded += usize::from(has_test);
                    tally.passed += usize::from(has_test && verdicts.contains(&true));
                    tally.failed += usize::from(verdicts.contains(&false));
                }
            }
        }
    }
    println!("{tallies:?}");
    tallies
}

fn loop_at(cfg: &Cfg, header: Block) -> Option<Region> {
    let l = cfg.headed_by(header).filter(|&l| latch(cfg, l).is_some())?;
    let others = cfg.blocks(l).iter().copied().filter(|&block| block != header);
    Some(Region { start: Start::Loop, blocks: [header].into_iter().chain(others).collect() })
}

/// The one latch of a natural loop. The plugin guards no other kind.
fn latch(cfg: &Cfg, l: Loop) -> Option<Block> {
    let latches: Vec<_> = cfg.predecessors(cfg.header(l)).iter().filter(|&&from| cfg.contains(l, from)).collect();
    (cfg.is_natural(l) && latches.len() == 1).then(|| *latches[0])
}

/// Blocks in a row, each of which may also go to the end of the function.
fn stretch_at(cfg: &Cfg, first: Block) -> Option<Region> {
    let way_on = |block: Block| match *cfg.successors(block) {
        [a, b] if is_end(cfg, a) != is_end(cfg, b) => Some(if is_end(cfg, a) { b } else { a }),
        _ => None,
    };
    let follows = |&next: &Block| cfg.predecessors(next).len() == 1 && way_on(next).is_some();
    let blocks: Vec<_> = std::iter::successors(Some(first), |&block| way_on(block).filter(follows)).collect();
    (blocks.len() > 2).then_some(Region { start: Start::Branch, blocks })
}

fn is_end(cfg: &Cfg, block: Block) -> bool {
    cfg.successors(block).is_empty()
}

impl Case<'_> {
    /// Most ways out to a shared end are checks, and now and then another exit. A few edges inside are detours.
    fn plan(&self, region: &Region, rng: &mut Rng) -> Option<Guard> {
        let cfg = self.analysis.cfg();
        let forks = region.blocks.iter().filter(|&&from| cfg.successors(from).len() > 1);
        let edges = forks.flat_map(|&from| cfg.successors(from).iter().map(move |&to| (from, to)));
        let (mut detours, mut checks): (Vec<Edge>, Vec<Edge>) = edges.partition(|edge| region.blocks.contains(&edge.1));
        checks.retain(|&(_, to)| match region.start {
            Start::Loop => rng.u8(0..8) < if is_end(cfg, to) && cfg.predecessors(to).len() > 1 { 7 } else { 2 },
            _ => is_end(cfg, to),
        });
        let is_side_path = |to: Block| {
            let latch = cfg.innermost(to).and_then(|l| latch(cfg, l));
            cfg.predecessors(to).len() == 1 && latch.is_some_and(|latch| !cfg.dominates(to, latch))
        };
        detours.retain(|&(_, to)| region.start == Start::Loop && is_side_path(to) && rng.u8(0..6) == 0);
        detours.dedup_by_key(|detour| detour.0);

        let surroundings = &Ahead { function: self.function, cfg, region };
        let (region, memory) = (region.clone(), Memory::default());
        let site =
            Site { region, checks, detours, memory, vectorised: Vec::new(), surroundings, budget: &u32::MAX.into() };
        Planner { analysis: &self.analysis, entry: Function::ENTRY }.guard(&site)
    }

    /// Returns whether the predicate passed, for each entry into the region.
    fn check_guard(&self, region: &Region, guard: &Guard, rng: &mut Rng) -> Vec<bool> {
        let (first, mut verdicts) = (region.blocks[0], Vec::new());
        let is_too_large = |test: &Test| matches!(test, Test::NonNegative(it) if i64::try_from(-it.constant).is_err());
        self.check(!guard.predicate.tests().any(is_too_large), || format!("that the expander can emit {guard:?}"));
        let is_inside = |visit: &&Visit| region.blocks.contains(&visit.block);
        for run in &self.runs {
            for time in (0..run.len()).filter(|&time| run[time].block == first) {
                let (ahead, visits) = match region.start {
                    Start::Loop if is_inside(&&run[time - 1]) => continue,
                    Start::Loop => (&run[time - 1], usize::MAX),
                    _ => (&run[time], region.blocks.len()),
                };
                let passes = Evaluator::new(self.function, &guard.predicate, ahead, rng).passes(&guard.predicate);
                let impossible = if passes { &guard.settled[..] } else { guard.dead_end.as_slice() };
                for visit in run[time..].iter().take(visits).take_while(is_inside) {
                    let is_taken = |&(from, to): &Edge| visit.block == from && visit.next == Some(to);
                    self.check(!impossible.iter().any(is_taken), || {
                        let inputs = guard.predicate.leaves().map(|(leaf, _)| (leaf, ahead.cells[leaf].bits));
                        let (inputs, from) = (inputs.collect::<Vec<_>>(), visit.block);
                        format!("about the edge from {from}, if the verdict is {passes} for {inputs:?}: {region:?} {guard:?}")
                    });
                }
                verdicts.push(passes);
            }
        }
        verdicts
    }
}

struct Ahead<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    region: &'a Region,
}

impl Surroundings for Ahead<'_> {
    fn is_available(&self, value: Value) -> bool {
        let (block, first) = (self.function.values[value].block, self.region.blocks[0]);
        self.cfg.dominates(block, first) && (block != first || self.region.start == Start::Branch)
    }

    fn is_defined(&self, value: Value) -> bool {
        matches!(self.function.values[value].op, Op::Opaque(_))
    }

    fn profiled_trips(&self, _: Block) -> Option<u64> {
        Some(TRIPS)
    }

    fn is_unlikely(&self, _: Edge) -> bool {
        false
    }
}

/// Computes what the code from the plugin's `transform/versions/expander.rs` would, in wrapping 64-bit arithmetic.
struct Evaluator(SecondaryMap<Atom, i64>);

impl Evaluator {
    fn new(function: &Function, predicate: &Predicate, ahead: &Visit, rng: &mut Rng) -> Self {
        let mut frozen = ahead.cells.clone();
        for (leaf, _) in predicate.leaves().filter(|leaf| ahead.cells[leaf.0].poison) {
            frozen[leaf].bits = interpret::wrap(rng.i128(-40..40), function.values[leaf].width);
        }
        let mut this = Self(SecondaryMap::new());
        for (atom, definition) in &predicate.atoms {
            this.0[atom] = match definition {
                &Definition::Leaf((leaf, reading)) => {
                    interpret::read(frozen[leaf].bits, function.values[leaf].width, reading) as i64
                }
                Definition::Loaded(..) | Definition::Spanned(..) => unreachable!("the site has no loads"),
                &Definition::Clamp(of, limit) => limit.min(this.0[of] as u64) as i64,
                Definition::Min(a, b) => this.polynomial(a).min(this.polynomial(b)),
                Definition::Max(a, b) => this.polynomial(a).max(this.polynomial(b)),
                Definition::Quotient(a, b) => this.polynomial(a).max(0) / this.polynomial(b).max(1),
            };
        }
        this
    }

    fn polynomial(&self, number: &Fixed) -> i64 {
        let terms = number.terms().iter().map(|&(monomial, coefficient)| {
            monomial.factors().map(|atom| self.0[atom]).fold(coefficient, i64::wrapping_mul)
        });
        terms.fold(number.constant as i64, i64::wrapping_add)
    }

    fn passes(&self, predicate: &Predicate) -> bool {
        let modular = |number: &Fixed, width: u8| self.polynomial(number) as u64 & (u64::MAX >> (64 - width));
        predicate.tests().all(|test| match test {
            Test::NonNegative(number) => self.polynomial(&number.variable_part()) >= -number.constant as i64,
            Test::Indices { first, more, width, length } => {
                modular(first, *width) < (self.0[*length] as u64).saturating_sub((*more).into())
            }
            Test::Below { value, width, bound } => modular(value, *width) < self.polynomial(bound).max(0) as u64,
            Test::NotBelow { value, width, bound } => modular(value, *width) >= self.polynomial(bound) as u64,
        })
    }
}
