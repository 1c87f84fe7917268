//! What the blocks and edges of a loop do to one pack.

use std::cell::RefCell;
use std::rc::Rc;

use octalias_domains::{Affine, Interval, Lattice, Pack, Thresholds};
use rustc_hash::FxHashMap;

use super::fixpoint::Flow;
use super::formula::Formula;
use crate::ir::{Block, RelationKind};
use crate::tuning::THRESHOLD_STEPS;

pub(super) type Condition = (Formula, RelationKind);

/// Conditions to assume, then a parallel assignment to variables.
pub(super) struct Step {
    pub conditions: Vec<Condition>,
    pub assignments: Vec<(usize, Formula)>,
    /// The last state that it was applied to, and the result. Much of a loop is the same from one pass to the next.
    last: RefCell<Option<(Rc<Pack>, Rc<Pack>)>>,
}

impl Step {
    pub fn new(conditions: Vec<Condition>, assignments: Vec<(usize, Formula)>) -> Self {
        Self { conditions, assignments, last: RefCell::default() }
    }
}

pub(super) struct Transfer {
    pub start: Pack,
    /// What the width and the sweep say of each variable.
    pub limits: Vec<Interval>,
    /// The dimension that holds each variable.
    pub dimensions: Vec<usize>,
    pub edges: FxHashMap<(Block, Block), Step>,
    /// For each block, a sequence of choices between steps.
    pub blocks: FxHashMap<Block, Vec<Vec<Step>>>,
    /// The variables that are phis, by block.
    pub phis: FxHashMap<Block, Vec<usize>>,
    /// For the header of each loop inside, the dimensions that the loop assigns.
    pub assigned: FxHashMap<Block, Vec<usize>>,
    pub thresholds: Thresholds,
}

impl Transfer {
    fn apply(&self, step: &Step, before: Rc<Pack>) -> Rc<Pack> {
        if let Some((_, after)) = step.last.borrow().as_ref().filter(|last| last.0 == before) {
            return after.clone();
        }
        let mut state = Pack::clone(&before);
        assume(&mut state, &step.conditions);
        if !step.assignments.is_empty() && !state.is_bottom() {
            let forms: Vec<_> =
                step.assignments.iter().map(|(x, formula)| (self.dimensions[*x], formula.evaluate(&state))).collect();
            state.assign(&forms);
            step.assignments.iter().for_each(|assignment| self.confine(&mut state, assignment.0));
        }
        let after = Rc::new(state);
        step.last.replace(Some((before, after.clone())));
        after
    }

    fn confine(&self, state: &mut Pack, x: usize) {
        if !state.scalar(self.dimensions[x]).interval().leq(&self.limits[x]) {
            state.assume_in(&Affine::variable(self.dimensions[x]), self.limits[x]);
        }
    }
}

impl Flow for Transfer {
    type State = Pack;

    fn start(&self) -> Pack {
        self.start.clone()
    }

    fn along(&self, from: Block, to: Block, state: Rc<Pack>) -> Rc<Pack> {
        match self.edges.get(&(from, to)) {
            Some(step) => self.apply(step, state),
            None => state,
        }
    }

    fn through(&self, block: Block, state: Rc<Pack>) -> Rc<Pack> {
        self.blocks.get(&block).into_iter().flatten().fold(state, |state, choice| {
            let outcomes = choice.iter().map(|step| self.apply(step, state.clone()));
            outcomes.reduce(|a, b| Rc::new(a.join(&b))).unwrap_or(state)
        })
    }

    fn thresholds(&self) -> &Thresholds {
        &self.thresholds
    }

    fn patience(&self) -> usize {
        (THRESHOLD_STEPS / (1 + self.edges.len() + self.blocks.len())).max(4)
    }

    fn carries(&self, header: Block) -> bool {
        self.phis.contains_key(&header)
    }

    fn restore(&self, header: Block, widened: &Pack, entering: Option<&Pack>) -> Pack {
        let mut state = widened.clone();
        if let Some(entering) = entering {
            // What the loop does not assign is as it was on the way in, however far the widening went.
            let mut unchanged = entering.clone();
            self.assigned.get(&header).into_iter().flatten().for_each(|&dimension| unchanged.forget(dimension));
            state = state.meet(&unchanged);
        }
        state.reduce();
        self.phis.get(&header).into_iter().flatten().for_each(|&x| self.confine(&mut state, x));
        state
    }
}

pub(super) fn assume(state: &mut Pack, conditions: &[Condition]) {
    for (formula, kind) in conditions {
        if state.is_bottom() {
            return;
        }
        match *kind {
            RelationKind::NonNegative | RelationKind::Zero => {
                let within = if *kind == RelationKind::Zero { Interval::ZERO } else { Interval::at_least(0) };
                formula.unwrap_parts(state, within);
                state.assume_in(&formula.evaluate(state), within);
            }
            RelationKind::NonZero => state.assume_nonzero(&formula.evaluate(state)),
            RelationKind::MultipleOf(modulus) => state.assume_multiple(&formula.evaluate(state), modulus),
        }
    }
}
