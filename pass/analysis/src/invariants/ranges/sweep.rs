//! Ranges from one forward sweep, which knows the guards and takes the phis of loops to be anything.
//!
//! It is linear, so every function that is analysed can afford it, and it gives the deeper, lazy layers a floor to
//! stop on.

use cranelift_entity::SecondaryMap;
use octalias_domains::Lattice;
use rustc_hash::FxHashMap;

use super::tables::Indices;
use super::transfer::{evaluate, permitted, refine};
use crate::config::Config;
use crate::invariants::guards::{GuardData, Guards};
use crate::invariants::usage::Usage;
use crate::ir::cfg::Cfg;
use crate::ir::{Block, Function, Op, Value, Word};

/// A smaller set for a value, in the blocks that `block` dominates.
struct Refinement {
    block: Block,
    word: Word,
    /// The refinement that this one improves on.
    above: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Sweep {
    defined: SecondaryMap<Value, Option<Word>>,
    /// In the preorder of the dominator tree.
    refined: FxHashMap<Value, Vec<Refinement>>,
}

impl Sweep {
    pub fn new(function: &Function, config: &Config, cfg: &Cfg, usage: &Usage, guards: &Guards) -> Self {
        let mut sweep = Self { defined: SecondaryMap::with_capacity(function.values.len()), ..Self::default() };
        let mut indices = Indices::default();
        for &block in cfg.preorder() {
            let mut tests: Vec<_> = guards.at(block).map(|g| g.1).take_while(|guard| guard.block == block).collect();
            tests.reverse();
            // An edge's tests serve the block's values, and an assumption speaks of them.
            let (late, early) = tests.iter().partition::<Vec<_>, _>(|g| function.values[g.test.value()].block == block);
            let apply = |sweep: &mut Self, tests: Vec<&&GuardData>| {
                for guard in tests {
                    for (value, word) in refine(function, guard.test, |v| sweep.word(function, cfg, v, block)) {
                        sweep.narrow(function, cfg, value, block, permitted(config, word));
                    }
                }
            };
            apply(&mut sweep, early);
            let mut on_edges = None;
            for &value in usage.values(block) {
                sweep.defined[value] = match &function.values[value].op {
                    Op::Phi(inputs) if cfg.headed_by(block).is_none() => {
                        let live = inputs.iter().filter(|input| cfg.is_reachable(input.0));
                        let tested = on_edges.get_or_insert_with(|| sweep.on_edges_into(function, cfg, guards, block));
                        let words = live.map(|&(from, input)| {
                            tested
                                .get(&(from, input))
                                .copied()
                                .unwrap_or_else(|| sweep.word(function, cfg, input, from))
                        });
                        words.reduce(|a, b| a.join(&b)).map(|word| permitted(config, word))
                    }
                    _ => {
                        let known = |v| sweep.word(function, cfg, v, block);
                        let word = evaluate(function, config, value, usage.is_defined(cfg, value, block), known);
                        Some(indices.narrow(function, config, value, word, &known))
                    }
                };
            }
            apply(&mut sweep, late);
        }
        sweep
    }

    /// A set, never empty, that holds the bits of `value` whenever `at` runs.
    pub fn word(&self, function: &Function, cfg: &Cfg, value: Value, at: Block) -> Word {
        match self.refinement(cfg, value, at) {
            Some((_, refinement)) => refinement.word,
            None => self.defined[value].unwrap_or_else(|| Word::top(function.values[value].width)),
        }
    }

    /// What the tests on the edges into a merge say of values, by the block that an edge leaves.
    fn on_edges_into(
        &self,
        function: &Function,
        cfg: &Cfg,
        guards: &Guards,
        merge: Block,
    ) -> FxHashMap<(Block, Value), Word> {
        let mut found = FxHashMap::default();
        for &from in cfg.predecessors(merge) {
            for test in guards.on_edge(function, cfg, from, merge) {
                let refined = refine(function, test, |value| self.word(function, cfg, value, from));
                found.extend(refined.into_iter().filter(|it| !it.1.is_bottom()).map(|it| ((from, it.0), it.1)));
            }
        }
        found
    }

    fn refinement(&self, cfg: &Cfg, value: Value, at: Block) -> Option<(usize, &Refinement)> {
        let all = self.refined.get(&value)?;
        let before = all.partition_point(|r| cfg.preorder_number(r.block) <= cfg.preorder_number(at));
        let chain = std::iter::successors(before.checked_sub(1), |&index| all[index].above);
        chain.map(|index| (index, &all[index])).find(|(_, refinement)| cfg.dominates(refinement.block, at))
    }

    fn narrow(&mut self, function: &Function, cfg: &Cfg, value: Value, block: Block, word: Word) {
        let before = self.word(function, cfg, value, block);
        let word = word.meet(&before);
        if !word.is_bottom() && word != before {
            let above = self.refinement(cfg, value, block).map(|found| found.0);
            self.refined.entry(value).or_default().push(Refinement { block, word, above });
        }
    }
}
