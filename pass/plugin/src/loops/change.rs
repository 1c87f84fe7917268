//! The changes to the loops of one function, and the order in which they can be made.

use octalias_analysis::loops::{Cell, Pair, Plan, Rewrites, Split};

use super::bounds::Leaves;
use super::inputs::Inputs;
use super::region::Region;
use super::{annotate, register, remarks, split};
use crate::driver::Context;
use crate::llvm::{Loop, time_span};
use crate::lower::Lowered;

/// What a rewrite leaves for the vectoriser's sake: no LICM runs between this pass and it.
const TIDY: &str = "mem2reg,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(licm)";

pub struct Change {
    of: Loop,
    action: Action,
}

pub enum Action {
    Scopes(Vec<Pair>),
    Keep(Cell),
    Parallel,
    /// With what is done to the fast copy.
    Split(Box<Split>, Rewrites),
}

impl Change {
    /// The changes of a plan. Each is right without those after it.
    pub fn all(of: Loop, Plan { apart, rewrites, split, .. }: Plan) -> impl Iterator<Item = Self> {
        let scopes = (!apart.is_empty()).then_some(Action::Scopes(apart));
        let others: Vec<Action> = match split {
            Some(split) => vec![Action::Split(Box::new(split), rewrites)],
            None => rewrites
                .cells
                .into_iter()
                .map(Action::Keep)
                .chain(rewrites.parallel.then_some(Action::Parallel))
                .collect(),
        };
        scopes.into_iter().chain(others).map(move |action| Self { of, action })
    }

    fn rewrites(&self) -> bool {
        matches!(self.action, Action::Keep(_) | Action::Split(..))
    }

    /// Does what needs LLVM's account of the loops, which the rewrites make stale.
    fn prepare(&self, cx: &Context, lowered: &Lowered) -> (Region, Option<Leaves>) {
        remarks::passed(cx.host, lowered, self.of, &self.action);
        let mut leaves = None;
        if let Action::Split(split, _) = &self.action {
            let inputs = Inputs::new(cx.host, self.of, lowered);
            leaves = Some(Leaves::freeze(split, lowered, &inputs, cx.host.make_preheader(self.of)));
        } else if self.rewrites() {
            cx.host.make_preheader(self.of);
        }
        (Region::new(self.of), leaves)
    }
}

pub fn apply(cx: &Context, lowered: &Lowered, changes: &[Change]) {
    let prepared: Vec<_> = changes.iter().map(|change| change.prepare(cx, lowered)).collect();
    // Only now, because one loop's leaves may come out of another.
    for change in changes.iter().filter(|change| matches!(change.action, Action::Split(..))) {
        cx.host.close_loop(change.of);
    }
    for (change, (region, leaves)) in changes.iter().zip(&prepared) {
        change.action.apply(lowered, region, leaves.as_ref());
    }
    if changes.iter().any(Change::rewrites) {
        time_span("octalias: clean up", || cx.host.run_passes(cx.function, TIDY));
    }
}

impl Action {
    fn apply(&self, lowered: &Lowered, region: &Region, leaves: Option<&Leaves>) {
        match self {
            Self::Scopes(pairs) => {
                let instructions = |pair: &Pair| (lowered.instruction(pair.first), lowered.instruction(pair.second));
                annotate::scopes(region.latch.function(), &pairs.iter().map(instructions).collect::<Vec<_>>());
            }
            Self::Keep(cell) => register::keep(region, cell, |access| lowered.instruction(access)),
            Self::Parallel => annotate::parallel(region),
            Self::Split(split, rewrites) => {
                let dropped: Vec<_> = split.dropped.iter().map(|exit| lowered.llvm_block(exit.0)).collect();
                let fast = split::split(region, split, leaves.expect("the leaves were frozen"), &dropped);
                for cell in &rewrites.cells {
                    register::keep(&fast.region, cell, |access| fast.of(lowered.instruction(access)));
                }
                if rewrites.parallel {
                    annotate::parallel(&fast.region);
                }
            }
        }
    }
}
