//! The clients of the analysis that change IR. Each decides everything first, and none reasons about numbers.

pub mod checks;
pub mod choices;
pub mod counters;
pub mod forward;
pub mod guards;
pub mod loops;
pub mod nests;
mod versions;

use std::cell::{Cell, RefCell};

use octalias_analysis::{Analysis, Answer, Claim, Fact};
use octalias_options::Options;

use crate::llvm::{Block, Function, Host};
use crate::lower::{Lowered, Tables};
use crate::tuning::{CLEAN_UP_DEPTH, CLEAN_UP_LOOPS};

/// Where in a compiler's pipeline the pass runs.
#[derive(Clone, Copy)]
pub struct Stage {
    pub placement: Placement,
    /// `-Os` or `-Oz`.
    pub for_size: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// Before LLVM reassociates sums, which drops their `nsw`. Only checks are removed.
    Early,
    /// Before an LTO link, which inlines again.
    BeforeLink,
    /// After the last inliner. Alias scopes are dropped again behind the vectoriser.
    BeforeVectoriser,
    /// Where `-passes=` names it, so anything may follow.
    Named,
}

/// A use of the analysis. It decides everything first, and only then changes the IR.
pub trait Client: Sized + 'static {
    /// Correct by itself, and after those before it in the plan.
    type Change;

    /// For `-ftime-trace`.
    const NAME: &str;

    /// The function passes that run after it has changed something.
    const CLEAN_UP: &str;

    /// The questions that LLVM has left open, if there are any. It is cheap, and does not change the IR.
    fn survey(cx: &Context) -> Option<Self>;

    /// Asks the questions. It does not change the IR.
    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Self::Change>;

    /// Makes the changes: the plan, or under `limit=N` a part from its start.
    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Self::Change>);
}

pub struct Context<'a> {
    pub host: Host,
    pub function: Function,
    pub options: &'a Options,
    pub stage: Stage,
    pub tables: &'a RefCell<Tables>,
    pub given: Given<'a>,
    /// The functions that have been made of parallel loops in this one.
    pub pieces: RefCell<Vec<Function>>,
}

/// What was proved of a function from outside it.
#[derive(Clone, Copy, Default)]
pub struct Given<'a> {
    /// Whether it has just been made of one loop, whose iterations share no memory.
    pub is_parallel: bool,
    /// Its checks that a look at the whole module has shown never to fail.
    pub dead_checks: &'a [checks::Edge],
}

/// With its early exits gone, a loop can be rotated and counted and its loads hoisted. No pass between here and the
/// vectoriser would do that.
const LOOP_CLEAN_UP: &str = "simplifycfg,loop-mssa(fresh<loop-rotate;licm>),instcombine<no-verify-fixpoint>,\
    loop(fresh<loop-idiom;indvars;loop-deletion;loop-unroll-full>),early-cse<memssa>,instcombine<no-verify-fixpoint>";

/// Marks the loop with this latch for the passes in `fresh<...>`. Other loops are best left as LLVM has made them.
fn mark_fresh(latch: Block) {
    latch.terminator().add_loop_property("octalias.fresh", &[], Some("octalias.fresh"));
}

/// Whether the pass leaves a function alone.
pub fn is_exempt(function: Function) -> bool {
    function.has_attribute("optnone") || function.is_unsplit_coroutine()
}

/// Whether an earlier run of the pass has changed one of the function's loops.
pub fn has_fresh_loop(cx: &Context) -> bool {
    cx.function.blocks().nth(1).is_some()
        && cx.host.loops(cx.function).among(cx.function.blocks()).any(|of| of.has_property("octalias.fresh"))
}

impl Context<'_> {
    /// Whether code may be copied for speed.
    fn may_grow(&self) -> bool {
        let for_size =
            self.stage.for_size || ["optsize", "minsize"].iter().any(|name| self.function.has_attribute(name));
        // Predicates take 64-bit arithmetic, which is too dear on a smaller machine.
        let is_wide = self.function.module().layout().address_width().is_some_and(|width| width >= 32);
        !for_size && is_wide && !self.function.is_cold() && self.stage.placement != Placement::BeforeLink
    }

    /// The loop passes take more than linear time.
    fn has_few_loops(&self) -> bool {
        let loops = self.host.loops(self.function);
        let mut all = loops.among(self.function.blocks()).enumerate();
        all.all(|(count, of)| count < CLEAN_UP_LOOPS && !of.is_deeper_than(CLEAN_UP_DEPTH))
    }
}

pub struct Facts<'a> {
    pub lowered: &'a Lowered,
    pub analysis: &'a Analysis<'a>,
    /// What is left of the budget for projecting goals onto guards.
    pub guard_steps: Cell<u32>,
    /// Kept only in verify mode.
    pub claims: Option<RefCell<Vec<Claim>>>,
}

impl Facts<'_> {
    /// Records a proved fact that a change rests on.
    pub fn claim(&self, claim: impl Into<Claim>) {
        if let Some(claims) = &self.claims {
            claims.borrow_mut().push(claim.into());
        }
    }

    /// Asks about a fact, and claims it if it is proved. `analysis` may be that of the function behind its callers.
    pub fn prove(&self, analysis: &Analysis, fact: Fact) -> Answer {
        if analysis.is_disproved(&fact) {
            return Answer::Unknown;
        }
        let claim = fact.into();
        let answer = analysis.check(&claim);
        if answer.is_proved() {
            self.claim(claim);
        }
        answer
    }
}

/// Such as "2 checks", for a remark.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
