//! The least interval solution of a pack's loop, by acceleration (Leroux and Sutre, section 4).
//!
//! Widening can overshoot a bound that no test names, and narrowing cannot always win it back. Sums, products and
//! tests against constants are in the solver's class, which finds such bounds exactly. A test between variables counts
//! as one against the other's range, and any other operation as its range. The bounds only become widening
//! thresholds, so no proof rests on them, and wrap-around can be ignored.

use std::rc::Rc;

use octalias_domains::acceleration::{IntervalSystem, IntervalUnknown};
use octalias_domains::{Affine, Components, Interval, Lattice, Pack};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Operation, Part};
use super::transfer::{Step, Transfer, assume};
use crate::ir::BinaryOp;
use crate::ir::cfg::{Cfg, Loop};
use crate::tuning::ACCELERATED_PATHS;

/// The bounds of the loops' phis in the least solution, less those that are known without it.
///
/// Each variable must be the dimension of the same number.
pub(super) fn least_bounds(cfg: &Cfg, l: Loop, transfer: &Transfer, budget: usize) -> Vec<i128> {
    let mut builder = Builder::new(transfer);
    builder.walk(cfg, l);
    let Some(solution) = builder.system.solve(budget) else { return Vec::new() };
    let phis = transfer.phis.iter().filter(|phis| cfg.headed_by(*phis.0).is_some()).flat_map(|phis| phis.1);
    let bounds = phis.flat_map(|&x| {
        let (least, known) = (solution.interval(builder.defined[x]), transfer.limits[x]);
        [least.lo().filter(|_| least.lo() != known.lo()), least.hi().filter(|_| least.hi() != known.hi())]
    });
    bounds.flatten().collect()
}

/// One way to reach a place.
#[derive(Clone)]
struct Path {
    /// The value of each variable, after the tests on the way.
    values: Vec<IntervalUnknown>,
    /// Empty if one of the tests cannot pass.
    reached: IntervalUnknown,
}

struct Builder<'a> {
    transfer: &'a Transfer,
    system: IntervalSystem,
    /// What holds of each variable all through the loop.
    ranges: Pack,
    /// All the values that each variable is given. In SSA form one unknown serves.
    defined: Vec<IntervalUnknown>,
}

impl<'a> Builder<'a> {
    fn new(transfer: &'a Transfer) -> Self {
        let intervals = Components { octagon: false, disequalities: false, congruences: false, lattice: false };
        let mut ranges = Pack::top(transfer.limits.len(), intervals);
        let mut system = IntervalSystem::default();
        let steps = transfer.edges.values().chain(transfer.blocks.values().flatten().flatten());
        let is_assigned = |x| steps.clone().any(|step| step.assignments.iter().any(|assignment| assignment.0 == x));
        let defined = transfer.limits.iter().enumerate().map(|(x, limit)| {
            let range = limit.meet(&transfer.start.scalar(x).interval());
            ranges.assume_in(&Affine::variable(x), range);
            system.constant(if is_assigned(x) { Interval::BOTTOM } else { range })
        });
        Self { transfer, defined: defined.collect(), system, ranges }
    }

    fn walk(&mut self, cfg: &Cfg, l: Loop) {
        let transfer = self.transfer;
        let start = Path { values: self.defined.clone(), reached: self.system.constant(Interval::ZERO) };
        let start: Rc<[Path]> = Rc::new([start]);
        for from in cfg.entries(l) {
            self.along(transfer.edges.get(&(from, cfg.header(l))), &start);
        }
        let (mut arriving, mut leaving) = (FxHashMap::default(), FxHashMap::<_, Rc<[Path]>>::default());
        for &block in cfg.blocks(l) {
            // Where ways merge, the phis have joined them, and the rest is as in the dominator.
            let dominator = || cfg.idom(block).and_then(|idom| leaving.get(&idom)).unwrap_or(&start).clone();
            let mut paths = arriving.remove(&block).unwrap_or_else(dominator);
            for choice in transfer.blocks.get(&block).into_iter().flatten() {
                paths = self.choose(choice, &paths);
            }
            for &to in cfg.successors(block).iter().filter(|&&to| cfg.contains(l, to)) {
                let taken = self.along(transfer.edges.get(&(block, to)), &paths);
                if cfg.predecessors(to).len() == 1 {
                    arriving.insert(to, taken);
                }
            }
            leaving.insert(block, paths);
        }
    }

    fn along(&mut self, step: Option<&Step>, paths: &Rc<[Path]>) -> Rc<[Path]> {
        step.map_or_else(|| paths.clone(), |step| self.apply(step, paths).into())
    }

    fn choose(&mut self, choice: &[Step], paths: &Rc<[Path]>) -> Rc<[Path]> {
        let split: Vec<_> = choice.iter().flat_map(|step| self.apply(step, paths)).collect();
        if split.len() <= ACCELERATED_PATHS { split.into() } else { paths.clone() }
    }

    fn apply(&mut self, step: &Step, paths: &[Path]) -> Vec<Path> {
        let mut passing = self.ranges.clone();
        assume(&mut passing, &step.conditions);
        let mut paths = paths.to_vec();
        for path in &mut paths {
            for (x, value) in path.values.iter_mut().enumerate() {
                let filter = passing.scalar(x).interval();
                if filter != self.ranges.scalar(x).interval() {
                    *value = self.system.meet(*value, filter);
                    path.reached = self.system.provided(path.reached, *value);
                }
            }
            let before = path.values.clone();
            for &(x, ref formula) in &step.assignments {
                let value = self.formula(formula, &before);
                let value = self.system.meet(value, self.transfer.limits[x]);
                path.values[x] = self.system.provided(value, path.reached);
                self.system.include(self.defined[x], path.values[x]);
            }
        }
        paths
    }

    fn formula(&mut self, formula: &Formula, values: &[IntervalUnknown]) -> IntervalUnknown {
        let (terms, constant) = formula.affine.as_sum().unwrap_or_else(|| (&[], self.ranges.bound(&formula.affine)));
        let mut addends: Vec<_> = terms.iter().map(|&(x, factor)| (factor, values[x])).collect();
        addends.extend(formula.parts.iter().map(|(factor, part)| (*factor, self.part(part, values))));
        let constant = self.system.constant(constant.interval());
        addends.into_iter().fold(constant, |sum, (factor, value)| {
            let scaled = match factor {
                1 => value,
                -1 => self.system.negation(value),
                _ => {
                    let factor = self.system.constant(Interval::point(factor));
                    self.system.product(factor, value)
                }
            };
            self.system.sum(sum, scaled)
        })
    }

    fn part(&mut self, part: &Part, values: &[IntervalUnknown]) -> IntervalUnknown {
        match &part.operation {
            Operation::Wrap(inner) => self.formula(inner, values),
            Operation::Binary(BinaryOp::Mul, factors) => {
                let [a, b] = factors.each_ref().map(|factor| self.formula(factor, values));
                self.system.product(a, b)
            }
            _ => self.system.constant(self.ranges.bound(&part.evaluate(&self.ranges)).interval()),
        }
    }
}
