//! Iteration of one loop to a fixpoint: Bourdoncle's iterative strategy over the weak topological order, with
//! widening at the headers, and then narrowing.

use std::rc::Rc;

use octalias_domains::{Lattice, Thresholds};

use crate::ir::Block;
use crate::ir::cfg::{Cfg, Loop};
use crate::tuning::NARROWING_STEPS;

/// The equations of a loop. States are shared, so a block that changes nothing costs nothing.
pub(super) trait Flow {
    type State: Lattice;

    /// The state at the source of each edge into the loop.
    fn start(&self) -> Self::State;
    fn along(&self, from: Block, to: Block, state: Rc<Self::State>) -> Rc<Self::State>;
    fn through(&self, block: Block, state: Rc<Self::State>) -> Rc<Self::State>;
    fn thresholds(&self) -> &Thresholds;
    /// For how many passes it pays to stop at thresholds.
    fn patience(&self) -> usize;
    /// Whether the back edges of a natural loop can bring anything new to its header.
    fn carries(&self, header: Block) -> bool;
    /// The state to go on with after widening. `entering` is the state on the way into an inner natural loop.
    fn restore(&self, header: Block, widened: &Self::State, entering: Option<&Self::State>) -> Self::State;
}

type Shared<S> = Option<Rc<S>>;

/// The state on entry to each block of `l` that is reached, or `None` if they do not settle within `passes`.
pub(super) fn solve<F: Flow>(cfg: &Cfg, l: Loop, flow: &F, passes: usize) -> Option<Vec<Shared<F::State>>> {
    let size = cfg.blocks(l).len();
    let start = Rc::new(flow.start());
    let [heads, inputs, outputs] = [(); 3].map(|()| vec![None; size]);
    let mut iteration = Iteration { cfg, l, flow, start, heads, inputs, outputs };
    let none = Thresholds::NONE;
    (0..passes).find(|&pass| {
        !iteration.ascend(if pass < flow.patience().min(passes / 3) { flow.thresholds() } else { &none }, pass == 1)
    })?;
    iteration.descend();
    Some(iteration.inputs)
}

struct Iteration<'a, F: Flow> {
    cfg: &'a Cfg,
    l: Loop,
    flow: &'a F,
    start: Rc<F::State>,
    /// At each header the widened state, which is never reduced, lest the widening not end.
    heads: Vec<Shared<F::State>>,
    inputs: Vec<Shared<F::State>>,
    outputs: Vec<Shared<F::State>>,
}

impl<F: Flow> Iteration<'_, F> {
    /// One pass, which joins at the headers if it is to `delay` the widening. Says whether any of them grew.
    fn ascend(&mut self, thresholds: &Thresholds, delay: bool) -> bool {
        let mut grew = false;
        for (index, &block) in self.cfg.blocks(self.l).iter().enumerate() {
            let state = if self.widens_at(block) {
                let Some(next) = self.arriving(block, true) else { continue };
                match &self.heads[index] {
                    Some(old) if next.leq(old) => {}
                    old => {
                        let grow =
                            |old: &Rc<F::State>| if delay { old.join(&next) } else { old.widen(&next, thresholds) };
                        self.heads[index] = Some(old.as_ref().map(grow).map_or(next, Rc::new));
                        grew = true;
                    }
                }
                self.heads[index].as_ref().filter(|_| grew).map(|widened| self.restore(index, block, widened))
            } else if grew {
                self.arriving(block, false)
            } else {
                None
            };
            // Until some header grows, each block would only repeat the previous pass.
            if grew {
                self.run(index, block, state);
            }
        }
        grew
    }

    /// Applies the equations again to a state that holds, which gives another one that holds.
    fn descend(&mut self) {
        for round in 1..=NARROWING_STEPS {
            let (Some(state), Some(next)) = (&self.inputs[0], self.arriving(self.cfg.header(self.l), true)) else {
                return;
            };
            if state.leq(&next) {
                return;
            }
            self.inputs[0] = Some(Rc::new(state.meet(&next)));
            for (index, &block) in self.cfg.blocks(self.l).iter().enumerate().filter(|_| round < NARROWING_STEPS) {
                let state =
                    if index == 0 { self.inputs[0].clone() } else { self.arriving(block, self.widens_at(block)) };
                self.run(index, block, state);
            }
        }
    }

    fn run(&mut self, index: usize, block: Block, state: Shared<F::State>) {
        self.outputs[index] = state.clone().map(|state| self.flow.through(block, state));
        self.inputs[index] = state;
    }

    fn widens_at(&self, block: Block) -> bool {
        let cycle = self.cfg.headed_by(block);
        cycle.is_some_and(|l| l == self.l || !self.cfg.is_natural(l) || self.flow.carries(block))
    }

    fn restore(&self, index: usize, header: Block, widened: &F::State) -> Rc<F::State> {
        let inner = self.cfg.natural_loop_at(header).filter(|_| index > 0);
        let entering = inner.and_then(|_| self.arriving(header, false));
        Rc::new(self.flow.restore(header, widened, entering.as_deref()))
    }

    /// The join over the edges into a block.
    fn arriving(&self, block: Block, back_edges: bool) -> Shared<F::State> {
        let first = self.cfg.position(self.cfg.header(self.l));
        let sources = self.cfg.predecessors(block).iter().copied();
        let states = sources
            .filter(|&from| back_edges || self.cfg.position(from) < self.cfg.position(block))
            .filter_map(|from| {
                let inside = self.cfg.contains(self.l, from);
                let state =
                    if inside { self.outputs[self.cfg.position(from) - first].clone()? } else { self.start.clone() };
                Some(self.flow.along(from, block, state)).filter(|state| !state.is_bottom())
            });
        states.reduce(|a, b| if Rc::ptr_eq(&a, &b) { a } else { Rc::new(a.join(&b)) })
    }
}
