//! The clients that make loops faster. The decisions are those of [`octalias_analysis::loops`]; this module gives them
//! LLVM's alias answers, and turns them into metadata and rewrites.

mod annotate;
mod bounds;
mod forward;
mod inputs;
mod region;
mod register;
mod remarks;
mod split;
mod survey;

use std::cell::LazyCell;

pub use forward::Forwarding;
use octalias_analysis::ir;
use octalias_analysis::loops::{self, Cell, Fact, Kinship, Pair, Plan, Planner, Rewrites, Split};
use rustc_hash::FxHashSet;
pub use survey::{Overlaps, is_inert};

use crate::claim::Claim;
use crate::driver::{Client, Context, Facts};
use crate::llvm::{Function, IntPredicate, Opcode, Value};
use crate::lower::Lowered;
use bounds::Leaves;
use inputs::Inputs;
use region::Region;
use survey::Survey;

/// The most instructions that a loop may have to be split, and that the split loops of one function may have together.
const SPLIT_SIZE: usize = 150;
const SPLIT_BUDGET: usize = 600;

/// What a rewrite leaves for the vectoriser's sake: no LICM runs between this pass and it.
const TIDY: &str = "mem2reg,instcombine<no-verify-fixpoint>,simplifycfg,loop-mssa(licm)";

/// The innermost loops of a function for which an answer can pay.
pub struct Loops(Vec<Survey>);

pub struct Change {
    /// The index of the loop's survey.
    of: usize,
    action: Action,
}

enum Action {
    Scopes(Vec<Pair>),
    Keep(Cell),
    Parallel,
    /// With what is done to the fast copy.
    Split(Box<Split>, Rewrites),
}

impl Client for Loops {
    type Change = Change;
    const NAME: &str = "octalias: loops";
    const CLEAN_UP: &str = "";

    fn survey(cx: &Context) -> Option<Self> {
        if !cx.stage.last_inlining_done {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let innermost = cx.function.blocks().filter_map(|block| loops.headed_by(block)).filter(|of| of.is_innermost());
        let checks = LazyCell::new(|| crate::checks::edges(cx.function).collect::<FxHashSet<_>>());
        let is_check = |from, to| checks.contains(&(from, to));
        let surveys =
            innermost.filter(|of| !of.is_marked_parallel()).filter_map(|of| Survey::new(cx.host, of, is_check));
        let strangers_can_part = LazyCell::new(|| cx.function.is_local() || orders_addresses(cx.function));
        // LLVM itself knows all there is to know about accesses at a constant distance.
        let is_open = |survey: &Survey| {
            survey.overlaps.has(Kinship::Related)
                || (survey.overlaps.has(Kinship::Strangers) && *strangers_can_part)
                || (!survey.checks.is_empty() && may_split(cx, survey))
        };
        Some(Self(surveys.filter(is_open).collect())).filter(|loops| !loops.0.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let planner = Planner { function: &facts.lowered.ir, analysis: facts.analysis, entry: ir::Function::ENTRY };
        let (mut changes, mut budget) = (Vec::new(), SPLIT_BUDGET);
        for (index, survey) in self.0.iter().enumerate() {
            let Some(body) = survey.body(facts.lowered) else { continue };
            let inputs = LazyCell::new(|| Inputs::new(survey.of, facts.lowered));
            let available = |value| inputs.get(value).is_some();
            let splits = survey.size <= budget && may_split(cx, survey);
            let Plan { apart, rewrites, split, claims } = planner.plan(&body, splits.then_some(&available));

            claims.into_iter().for_each(|claim| facts.claim(claim.into()));
            if let Some(pair) = rewrites.obstacle {
                remarks::missed(cx.host, facts.lowered, survey.of, pair);
            }
            let mut add = |action| changes.push(Change { of: index, action });
            if !apart.is_empty() {
                add(Action::Scopes(apart));
            }
            if let Some(split) = split {
                budget -= survey.size;
                add(Action::Split(Box::new(split), rewrites));
            } else {
                rewrites
                    .cells
                    .into_iter()
                    .map(Action::Keep)
                    .chain(rewrites.parallel.then_some(Action::Parallel))
                    .for_each(add);
            }
        }
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        // First comes all that needs LLVM's account of the loops, which the rewrites make stale.
        let prepare = |Change { of, action }: &Change| {
            let of = self.0[*of].of;
            remarks::passed(cx.host, lowered, of, action);
            let preheader = matches!(action, Action::Keep(_) | Action::Split(..)).then(|| cx.host.make_preheader(of));
            let Action::Split(split, _) = action else { return (Region::new(of), None) };
            let leaves = preheader.map(|block| Leaves::freeze(split, lowered, &Inputs::new(of, lowered), block));
            (Region::new(of), leaves)
        };
        let prepared: Vec<_> = changes.iter().map(prepare).collect();
        for change in changes.iter().filter(|change| matches!(change.action, Action::Split(..))) {
            cx.host.close_loop(self.0[change.of].of);
        }

        for (change, (region, leaves)) in changes.iter().zip(&prepared) {
            change.action.apply(lowered, region, leaves.as_ref());
        }
        if changes.iter().any(|change| matches!(change.action, Action::Keep(_) | Action::Split(..))) {
            cx.host.run_passes(cx.function, TIDY);
        }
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

impl From<loops::Claim> for Claim {
    fn from(claim: loops::Claim) -> Self {
        let fact = match claim.fact {
            Fact::Disjoint(a, b, when) => Self::Disjoint { a, b, when },
            Fact::Holds(at, constraint) => Self::Holds { at, constraint },
        };
        if claim.given.is_empty() { fact } else { Self::Given(claim.given, Box::new(fact)) }
    }
}

fn may_split(cx: &Context, survey: &Survey) -> bool {
    let Survey { of, size, .. } = *survey;
    let for_size = cx.stage.for_size || cx.function.has_attribute("optsize") || cx.function.has_attribute("minsize");
    let has_plain_latch = of.latch().is_some_and(|latch| {
        latch.terminator().has_opcode(Opcode::LLVMBr)
            && latch.successors().filter(|&next| of.contains(next)).count() == 1
    });
    cx.options.split
        && !for_size
        && size <= SPLIT_SIZE
        && has_plain_latch
        && !of.has_property(split::PIECE)
        && of.may_copy()
}

/// Whether the function could learn how two unrelated pointers lie.
fn orders_addresses(function: Function) -> bool {
    let orders = |instruction: Value| match instruction.predicate() {
        Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE) => false,
        Some(_) => instruction.operand(0).ty().is_pointer(),
        None => instruction.has_opcode(Opcode::LLVMPtrToInt),
    };
    function.instructions().any(orders)
}
