//! The conditions that hold on an edge, and in all the blocks that an edge or an assumption dominates.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use smallvec::{SmallVec, smallvec};

use super::bloom::SourceFilter;
use super::usage::Usage;
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Function, Op, Terminator, Value};
use crate::tuning::{GUARDS_PER_RUN, QUERY_GUARDS_NEAR, QUERY_GUARDS_SEARCHED, TESTS_PER_CONDITION};

/// What an edge says of one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// The bit is set, or clear.
    Bit(Value, bool),
    /// Read as unsigned, the value is between these two, inclusive.
    Within(Value, u64, u64),
    /// The value has other bits than these.
    Differs(Value, u64),
}

impl Test {
    pub fn value(self) -> Value {
        let (Self::Bit(value, _) | Self::Within(value, ..) | Self::Differs(value, _)) = self;
        value
    }
}

pub(crate) type Tests = SmallVec<[Test; 2]>;

/// A test that holds, of a value that is not poison, in every block that one block dominates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Guard(u32);
entity_impl!(Guard);

pub(crate) struct GuardData {
    pub test: Test,
    pub block: Block,
    pub filter: SourceFilter,
    above: PackedOption<Guard>,
    run: Run,
}

/// A guard and some of those next above it, which a search may skip at once. One with no sources is a run by itself.
#[derive(Clone, Copy)]
struct Run {
    filter: SourceFilter,
    length: usize,
    above: PackedOption<Guard>,
}

#[derive(Default)]
pub(crate) struct Guards {
    guards: PrimaryMap<Guard, GuardData>,
    nearest: SecondaryMap<Block, PackedOption<Guard>>,
}

impl Guards {
    pub fn new(function: &Function, cfg: &Cfg, usage: &Usage) -> Self {
        let mut all = Self::default();
        for &block in cfg.order() {
            let mut ways_in = cfg.predecessors(block).iter().filter(|&&from| !cfg.dominates(block, from));
            let mut tests = match (ways_in.next(), ways_in.next()) {
                (Some(&from), None) => all.on_edge(function, cfg, from, block),
                _ => Tests::new(),
            };
            for &bit in &function.blocks[block].assumptions {
                tests.extend(all.conjuncts(function, cfg, bit, true));
            }
            let above = cfg.idom(block).and_then(|idom| all.nearest[idom].expand()).into();
            all.nearest[block] = tests.into_iter().fold(above, |above: PackedOption<Guard>, test| {
                let filter = usage.filter(test.value());
                let run = match above.map(|above| all.guards[above].run) {
                    Some(run)
                        if run.length < GUARDS_PER_RUN && ![run.filter, filter].contains(&SourceFilter::EMPTY) =>
                    {
                        Run { filter: run.filter | filter, length: run.length + 1, ..run }
                    }
                    _ => Run { filter, length: 1, above },
                };
                all.guards.push(GuardData { test, block, filter, above, run }).into()
            });
        }
        all
    }

    /// The guards that hold in `block`, nearest first.
    pub fn at(&self, block: Block) -> impl Iterator<Item = (Guard, &GuardData)> + Clone {
        let chain = std::iter::successors(self.nearest[block].expand(), |&guard| self.guards[guard].above.expand());
        chain.map(|guard| (guard, &self.guards[guard]))
    }

    /// The guards in `block` that a query searches, each with how many are nearer. But for the nearest, it may leave out
    /// any that has sources, and none of them in `filter`.
    pub fn bearing_on(&self, block: Block, filter: SourceFilter) -> impl Iterator<Item = (usize, Guard, &GuardData)> {
        let (mut next, mut rank) = (self.nearest[block], 0);
        std::iter::from_fn(move || {
            loop {
                let guard = next.expand()?;
                let data @ GuardData { run, .. } = &self.guards[guard];
                if rank < QUERY_GUARDS_NEAR || run.filter == SourceFilter::EMPTY || run.filter.meets(filter) {
                    (next, rank) = (data.above, rank + 1);
                    return Some((rank - 1, guard, data));
                }
                (next, rank) = (run.above, rank + run.length);
                if rank >= QUERY_GUARDS_SEARCHED {
                    return None;
                }
            }
        })
        .take_while(|found| found.0 < QUERY_GUARDS_SEARCHED)
    }

    /// What taking an edge adds to the guards of its source.
    pub fn on_edge(&self, function: &Function, cfg: &Cfg, from: Block, to: Block) -> Tests {
        match branch_tests(function, from, to) {
            tests if let [Test::Bit(bit, holds)] = tests[..] => self.conjuncts(function, cfg, bit, holds),
            tests => tests,
        }
    }

    /// Takes apart the claim that `bit` is `holds`, as far as it is a conjunction.
    ///
    /// If `bit` is not poison, neither is any value in the result.
    pub fn conjuncts(&self, function: &Function, cfg: &Cfg, bit: Value, holds: bool) -> Tests {
        let mut tests = Tests::new();
        let mut work: Tests = smallvec![Test::Bit(bit, holds)];
        let mut fuel = 2 * TESTS_PER_CONDITION;
        while let Some(test) = work.pop() {
            let (Test::Bit(bit, holds), 1..) = (test, fuel) else {
                tests.push(test);
                continue;
            };
            fuel -= 1;
            let is = |value: Value, set: bool| function.as_constant(value, Unsigned) == Some(set.into());
            let data = &function.values[bit];
            match data.op {
                Op::Binary(BinaryOp::And, _, a, b) if holds => work.extend([b, a].map(|v| Test::Bit(v, true))),
                Op::Binary(BinaryOp::Or, _, a, b) if !holds => work.extend([b, a].map(|v| Test::Bit(v, false))),
                Op::Binary(BinaryOp::Xor, _, a, b) if is(b, true) => work.push(Test::Bit(a, !holds)),
                Op::Select(c, a, b) if is(b, !holds) => work.extend([Test::Bit(a, holds), Test::Bit(c, true)]),
                Op::Select(c, a, b) if is(a, !holds) => work.extend([Test::Bit(b, holds), Test::Bit(c, false)]),
                // An unoptimised `a && b`: only one way into the phi gives this answer.
                Op::Phi(ref inputs) if cfg.headed_by(data.block).is_none() => {
                    let mut ways = inputs.iter().filter(|&&(from, v)| cfg.is_reachable(from) && !is(v, !holds));
                    let (Some(&(from, input)), None) = (ways.next(), ways.next()) else {
                        tests.push(test);
                        continue;
                    };
                    work.push(Test::Bit(input, holds));
                    work.extend(branch_tests(function, from, data.block));
                    let passed = self.at(from).take_while(|(_, guard)| !cfg.dominates(guard.block, data.block));
                    tests.extend(passed.take(TESTS_PER_CONDITION).map(|(_, guard)| guard.test));
                }
                _ if is(bit, holds) => {}
                _ => tests.push(test),
            }
        }
        tests
    }
}

/// What an edge says of the value that its source tests.
pub(crate) fn branch_tests(function: &Function, from: Block, to: Block) -> Tests {
    match function.blocks[from].terminator {
        Terminator::Branch(bit, then, otherwise) if then != otherwise => smallvec![Test::Bit(bit, to == then)],
        Terminator::Switch { value, ref cases, default } if to == default => {
            let others = cases.iter().filter(|case| case.1 != to);
            others.take(TESTS_PER_CONDITION).map(|case| Test::Differs(value, case.0)).collect()
        }
        Terminator::Switch { value, ref cases, .. } => {
            let bits = cases.iter().filter(|case| case.1 == to).map(|case| case.0);
            bits.clone().min().zip(bits.max()).map(|(lo, hi)| Test::Within(value, lo, hi)).into_iter().collect()
        }
        _ => Tests::new(),
    }
}
