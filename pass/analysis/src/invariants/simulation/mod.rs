//! Directed simulation: looks for a real execution of the small IR in which some tests hold.
//!
//! Most questions have no proof, and a search for one that fails is far dearer than one that succeeds. An execution
//! that takes the edge shows that there is none, with no invariant and no solver. Nothing rests on it: a wrong one
//! would lose a proof, and could not make one.
//!
//! The search is the chaining approach of Korel, *Automated Software Test Data Generation*. It runs towards the goal,
//! and where a branch goes astray it changes an opaque value behind the condition (`repair`), and runs again from there.
//! Going back takes no trail: in SSA form, the values of a block's dominators are still those of its last run.

mod execute;
mod repair;

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use fastrand::Rng;
use smallvec::SmallVec;

use self::execute::Register;
use super::Invariants;
use super::guards::{Test, branch_tests};
use crate::ir::{Block, Function, Value};
use crate::tuning::SIMULATION_PATIENCE;

/// One execution, which each search takes up where the last one left it.
pub(crate) struct Simulation {
    registers: Vec<Register>,
    blocks: Vec<Visit>,
    /// The block that is to run. Its phis have their values.
    next: Block,
    /// The values that each block must not have as poison, apart from those that it tests.
    addresses: SecondaryMap<Block, SmallVec<[Value; 4]>>,
    /// Room for the values of phis on their way into a block.
    inputs: Vec<(Value, Register)>,
    /// The searches so far.
    searches: u32,
    rng: Rng,
}

#[derive(Clone, Copy)]
struct Visit {
    /// The block before its last run.
    from: Block,
    /// The last search whose goal it leads to, in how many edges, and how often it has gone another way since.
    search: u32,
    distance: u32,
    detours: u32,
}

/// A simulation with its function.
struct Search<'a, 'f> {
    analysis: &'a Invariants<'f>,
    run: &'a mut Simulation,
    steps: usize,
}

impl Invariants<'_> {
    /// Whether an execution is found, within so many steps, in which `at` runs and the tests hold there of values that
    /// are not poison.
    pub(crate) fn finds_execution(&self, at: Block, tests: &[Test], steps: usize) -> bool {
        let mut simulation = self.simulation.borrow_mut();
        let run = simulation.get_or_insert_with(|| Simulation::new(self.function));
        Search { analysis: self, run, steps }.find(at, tests).is_some()
    }
}

impl Simulation {
    fn new(function: &Function) -> Self {
        let mut addresses = SecondaryMap::<Block, SmallVec<_>>::new();
        function.accesses.values().for_each(|access| addresses[access.block].push(access.address));
        let visit = Visit { from: Function::ENTRY, search: 0, distance: 0, detours: 0 };
        Self {
            registers: vec![Register::UNSET; function.values.len()],
            blocks: vec![visit; function.blocks.len()],
            next: Function::ENTRY,
            addresses,
            inputs: Vec::new(),
            searches: 0,
            rng: Rng::with_seed(0),
        }
    }
}

impl Search<'_, '_> {
    fn find(&mut self, goal: Block, tests: &[Test]) -> Option<()> {
        if !self.analysis.cfg.is_reachable(goal) {
            return None;
        }
        self.measure_distances(goal)?;
        if self.distance(self.run.next).is_none() {
            self.go_back_to(goal);
        }
        loop {
            let block = self.run.next;
            self.spend(2 + self.analysis.usage.values(block).len())?;
            if let Err(fault) = self.execute(block) {
                if !self.repair_fault(fault) {
                    self.start_over();
                }
                continue;
            }
            if block == goal {
                let Some(&test) = tests.iter().find(|&&test| !self.holds(test)) else { return Some(()) };
                // It may take a later iteration.
                let waits = self.analysis.cfg.innermost(goal).is_some() && self.run.rng.u8(..3) == 0;
                if !waits && self.repair(test) {
                    continue;
                }
            }
            self.leave(block);
        }
    }

    /// Goes on to the next block, or back to put right a branch that leads away from the goal.
    fn leave(&mut self, block: Block) {
        let successors = self.analysis.cfg.successors(block).iter().copied();
        let near = successors.filter_map(|to| Some((self.distance(to)?, to))).min();
        let Some((least, mut best)) = near else { return self.start_over() };
        let taken = self.successor(block).unwrap_or(best);
        let is_astray = match self.distance(taken) {
            None => true,
            Some(distance) if distance == least && self.run.rng.u8(..8) != 0 => false,
            Some(distance) if distance == least => {
                // The shortest way may be one on which the tests cannot hold.
                let all = self.analysis.cfg.successors(block);
                best = all[self.run.rng.usize(..all.len())];
                best != taken && self.distance(best).is_some() && self.run.rng.u8(..2) == 0
            }
            Some(_) => {
                let detours = &mut self.visit_mut(block).detours;
                *detours += 1;
                // A loop that repairs have not ended is best left to end by itself.
                *detours < SIMULATION_PATIENCE || detours.is_power_of_two()
            }
        };
        if is_astray {
            let tests = branch_tests(self.analysis.function, block, best);
            if tests.into_iter().find(|&test| !self.holds(test)).is_some_and(|test| self.repair(test)) {
                return;
            }
        }
        if self.distance(taken).is_some() { self.enter(block, taken) } else { self.start_over() }
    }

    /// Numbers the blocks that lead to the goal, unless they are more than the steps.
    fn measure_distances(&mut self, goal: Block) -> Option<()> {
        self.run.searches += 1;
        let (mut queue, mut left) = (VecDeque::from([(goal, 0)]), self.steps);
        while let Some((block, distance)) = queue.pop_front() {
            if self.distance(block).is_none() {
                left = left.checked_sub(1)?;
                *self.visit_mut(block) = Visit { search: self.run.searches, distance, detours: 0, ..self.visit(block) };
                queue.extend(self.analysis.cfg.predecessors(block).iter().map(|&from| (from, distance + 1)));
            }
        }
        Some(())
    }

    fn distance(&self, block: Block) -> Option<u32> {
        Some(self.visit(block)).filter(|visit| visit.search == self.run.searches).map(|visit| visit.distance)
    }

    /// Goes back to the last block that has run and that dominates this one.
    fn go_back_to(&mut self, block: Block) {
        let cfg = &self.analysis.cfg;
        while !cfg.dominates(self.run.next, block) {
            self.run.next = cfg.idom(self.run.next).unwrap_or(Function::ENTRY);
            self.steps = self.steps.saturating_sub(1);
        }
    }

    /// With nothing to repair, it makes another choice at a branch on the way here.
    fn start_over(&mut self) {
        let analysis = self.analysis;
        while let Some(above) = analysis.cfg.idom(self.run.next) {
            self.run.next = above;
            self.steps = self.steps.saturating_sub(1);
            if let Some(tested) = analysis.function.blocks[above].terminator.tested()
                && self.run.rng.bool()
                && self.repair(Test::Differs(tested, self.register(tested).bits))
            {
                return;
            }
        }
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps = self.steps.checked_sub(steps)?;
        Some(())
    }

    fn visit(&self, block: Block) -> Visit {
        self.run.blocks[block.as_u32() as usize]
    }

    fn visit_mut(&mut self, block: Block) -> &mut Visit {
        &mut self.run.blocks[block.as_u32() as usize]
    }
}
