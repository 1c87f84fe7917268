//! The changes to the loops of one function, and the order in which they can be made.

use octalias_analysis::loops::{Cell, Pair, Plan, Rewrites, Split};

use super::bounds::Leaves;
use super::inputs::Inputs;
use super::region::Region;
use super::version::Version;
use super::{annotate, register, remarks, split};
use crate::driver::Context;
use crate::llvm::{Loop, time_span};
use crate::lower::Lowered;

/// What a rewrite leaves for the vectoriser's sake: no LICM runs between this pass and it.
const TIDY: &str = "mem2reg,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(licm)";

pub struct Change {
    of: Loop,
    /// Comes ahead of the action. Only the first change to a loop has one.
    version: Option<Version>,
    action: Action,
}

pub enum Action {
    Scopes(Vec<Pair>),
    Keep(Cell),
    Parallel,
    /// With what is done to the fast copy.
    Split(Box<Split>, Rewrites),
}

/// What a change reads ahead of its loops.
struct Prepared {
    for_version: Option<Leaves>,
    for_split: Option<Leaves>,
}

impl Change {
    /// The changes of a plan. Each is right without those after it.
    pub fn all(of: Loop, plan: Plan, mut version: Option<Version>) -> impl Iterator<Item = Self> {
        let Plan { apart, rewrites, split, .. } = plan;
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
        scopes.into_iter().chain(others).map(move |action| Self { of, version: version.take(), action })
    }

    /// The outermost loop that it copies.
    fn copies(&self) -> Option<Loop> {
        let is_split = matches!(self.action, Action::Split(..));
        self.version.as_ref().map(|version| version.nest).or(is_split.then_some(self.of))
    }

    fn rewrites(&self) -> bool {
        self.copies().is_some() || matches!(self.action, Action::Keep(_))
    }

    /// Makes the preheaders, and reads the leaves there.
    fn prepare(&self, cx: &Context, lowered: &Lowered) -> Prepared {
        remarks::passed(cx.host, lowered, self.of, &self.action);
        let freeze = |leaves, clamps, ahead_of| {
            let inputs = Inputs::new(cx.host, self.of, lowered);
            Leaves::freeze(leaves, clamps, lowered, &inputs, cx.host.make_preheader(ahead_of))
        };
        let for_version = self.version.as_ref().map(|it| freeze(it.length.leaves(), &it.length.clamps, it.nest));
        let for_split = match &self.action {
            Action::Scopes(_) => None,
            Action::Keep(_) | Action::Parallel => {
                cx.host.make_preheader(self.of);
                None
            }
            Action::Split(split, _) => Some(freeze(split.leaves(), &split.clamps, self.of)),
        };
        Prepared { for_version, for_split }
    }

    /// `nest` is the loop that it [copies](Self::copies), if any.
    fn apply(&self, cx: &Context, lowered: &Lowered, prepared: Prepared, region: Region, nest: Option<Region>) {
        let Prepared { for_version, for_split } = prepared;
        let mut short = None;
        if let (Some(version), Some(nest), Some(leaves)) = (&self.version, nest, for_version) {
            short = Some(version.apply(&nest, &region, &leaves));
        }
        match &self.action {
            Action::Scopes(pairs) => {
                let instructions = |pair: &Pair| (lowered.instruction(pair.first), lowered.instruction(pair.second));
                annotate::scopes(cx, &pairs.iter().map(instructions).collect::<Vec<_>>());
            }
            Action::Keep(cell) => register::keep(&region, cell, |access| lowered.instruction(access)),
            Action::Parallel => annotate::parallel(&region),
            Action::Split(split, rewrites) => {
                let dropped: Vec<_> = split.dropped.iter().map(|exit| lowered.llvm_block(exit.0)).collect();
                let fast = split::split(&region, split, &for_split.expect("the leaves were frozen"), &dropped);
                if split.always_crosses {
                    // All that LLVM could add to them is a test for overlap that fails.
                    short.iter().chain([&region]).for_each(annotate::keep_scalar);
                }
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

pub fn apply(cx: &Context, lowered: &Lowered, changes: &[Change]) {
    // First comes all that needs LLVM's dominators and loops, which the changes make stale.
    let prepared: Vec<_> = changes.iter().map(|change| change.prepare(cx, lowered)).collect();
    // Only now, because one loop's leaves may come out of another.
    changes.iter().filter_map(Change::copies).for_each(|of| cx.host.form_lcssa(of));
    let regions: Vec<_> = changes.iter().map(|it| (Region::new(it.of), it.copies().map(Region::new))).collect();
    for ((change, prepared), (region, nest)) in changes.iter().zip(prepared).zip(regions) {
        change.apply(cx, lowered, prepared, region, nest);
    }
    if changes.iter().any(Change::rewrites) {
        assert!(cx.function.is_valid(), "a rewritten loop is not valid IR");
        time_span("octalias: clean up", || cx.host.run_passes(cx.function, TIDY));
    }
}
