//! The changes to the loops of one function, and the order in which they can be made.
//!
//! A loop is known by its header. LLVM's dominators and loops are kept true by each small edit, and dropped after each
//! copy, of which a function's budget allows few.

use octalias_analysis::loops::Pair;
use octalias_analysis::plan::{Cell, LengthGuard, Plan, Rewrites, Split};

use super::{annotate, cost, register, remarks, split};
use crate::llvm::{Block, Loop, Value, time_span};
use crate::lower::Lowered;
use crate::transform::Context;
use crate::transform::versions::{Atoms, Inputs, Region, settle, version};

/// What a rewrite leaves for the vectoriser's sake: no LICM runs between this pass and it.
const TIDY: &str = "mem2reg,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(licm)";

pub struct Change {
    header: Block,
    /// Comes ahead of the action. Only the first change to a loop has one.
    guard: Option<LengthGuard>,
    action: Action,
}

pub enum Action {
    Scopes(Vec<Pair>),
    Keep(Cell),
    Parallel,
    /// With what is done to the fast copy, and the indices of its rings.
    Split(Box<Split>, Rewrites, Vec<Value>),
}

/// What a change reads ahead of its loops.
struct Prepared {
    for_guard: Option<Atoms>,
    for_split: Option<Atoms>,
}

fn loop_at(cx: &Context, header: Block) -> Loop {
    cx.host.loops(cx.function).headed_by(header).expect("no change takes a loop away")
}

impl Change {
    /// The changes of a plan. Each is right without those after it.
    pub fn all(
        header: Block,
        Plan { apart, rewrites, split, mut guard, .. }: Plan,
        indices: &[Value],
    ) -> impl Iterator<Item = Self> + use<> {
        let scopes = (!apart.is_empty()).then_some(Action::Scopes(apart));
        let others: Vec<Action> = match split {
            Some(split) => vec![Action::Split(Box::new(split), rewrites, indices.to_vec())],
            None => rewrites
                .cells
                .into_iter()
                .map(Action::Keep)
                .chain(rewrites.parallel.then_some(Action::Parallel))
                .collect(),
        };
        scopes.into_iter().chain(others).map(move |action| Self { header, guard: guard.take(), action })
    }

    fn rewrites(&self) -> bool {
        self.guard.is_some() || matches!(self.action, Action::Keep(_) | Action::Split(..))
    }

    /// Makes the preheaders, and reads the leaves there.
    fn prepare(&self, cx: &Context, lowered: &Lowered) -> Prepared {
        let of = loop_at(cx, self.header);
        remarks::passed(cx.host, lowered, of, &self.action);
        let freeze = |predicate, ahead_of| {
            let inputs = Inputs::of_loop(cx.host, of, lowered);
            Atoms::freeze(predicate, lowered, &|leaf| inputs.get(leaf), cx.host.make_preheader(ahead_of).terminator())
        };
        let for_guard =
            self.guard.as_ref().map(|guard| freeze(&guard.predicate, loop_at(cx, lowered.llvm_block(guard.nest))));
        let for_split = match &self.action {
            Action::Scopes(_) => None,
            Action::Keep(_) | Action::Parallel => {
                cx.host.make_preheader(of);
                None
            }
            Action::Split(split, ..) => Some(freeze(&split.predicate, of)),
        };
        Prepared { for_guard, for_split }
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, Prepared { for_guard, for_split }: Prepared) {
        let of = loop_at(cx, self.header);
        let region = Region::new(of);
        // The versions of the loop that get none of the changes.
        let mut originals = vec![region.latch];
        if let Some((LengthGuard { nest, .. }, mut atoms)) = self.guard.as_ref().zip(for_guard) {
            let (nest, weights) = (loop_at(cx, lowered.llvm_block(*nest)), cost::guard_weights(of));
            settle(region.latch);
            originals.push(version(&Region::new(nest), &mut atoms, lowered, |_| weights).block(region.latch));
            cx.host.invalidate(cx.function);
        }
        match &self.action {
            Action::Scopes(pairs) => {
                let instructions = |pair: &Pair| (lowered.instruction(pair.first), lowered.instruction(pair.second));
                annotate::scopes(cx, &pairs.iter().map(instructions).collect::<Vec<_>>());
            }
            Action::Keep(cell) => register::keep(cx.host, &region, cell, |access| lowered.instruction(access)),
            Action::Parallel => annotate::parallel(&region),
            Action::Split(split, rewrites, indices) => {
                cx.host.form_lcssa(loop_at(cx, self.header));
                let fast = split::split(&region, split, &for_split.expect("the leaves were frozen"), lowered, indices);
                cx.host.invalidate(cx.function);
                if split.always_crosses {
                    // All that LLVM could add to them is a test for overlap that fails.
                    originals.into_iter().for_each(annotate::keep_scalar);
                }
                for cell in &rewrites.cells {
                    register::keep(cx.host, &fast.region, cell, |access| fast.of(lowered.instruction(access)));
                }
                if rewrites.parallel {
                    annotate::parallel(&fast.region);
                }
            }
        }
    }
}

pub fn apply(cx: &Context, lowered: &Lowered, changes: &[Change]) {
    // All leaves are read first, because one loop's may come out of another, and copying that puts phis in between.
    let prepared: Vec<_> = changes.iter().map(|change| change.prepare(cx, lowered)).collect();
    for (change, prepared) in changes.iter().zip(prepared) {
        change.apply(cx, lowered, prepared);
    }
    if changes.iter().any(Change::rewrites) {
        assert!(cx.function.is_valid(), "a rewritten loop is not valid IR");
        time_span("octalias: clean up", || cx.host.run_passes(cx.function, TIDY));
    }
}
