//! The clients that make loops faster. The decisions are those of [`octalias_analysis::loops`]; this module gives them
//! LLVM's alias answers, and turns them into metadata and rewrites.

mod annotate;
mod bounds;
mod change;
mod cost;
mod forward;
mod inputs;
mod last;
mod region;
mod register;
mod remarks;
mod split;
mod survey;
mod version;

use std::cell::LazyCell;

use octalias_analysis::cfg::Cfg;
use octalias_analysis::loops::{self, Body, Fact, Kinship, Plan, Planner};
use octalias_analysis::{Analysis, When, ir};
use rustc_hash::FxHashSet;

use self::change::Change;
pub use self::forward::Forwarding;
use self::inputs::Inputs;
use self::survey::Survey;
pub use self::survey::{Overlaps, is_inert};
use self::version::Version;
use crate::callers::with_callers;
use crate::claim::Claim;
use crate::driver::{Client, Context, Facts, config};
use crate::llvm::{Function, IntPredicate, Opcode, Value};
use crate::lower::Lowered;
use crate::pass::Placement;

/// The most instructions that a loop may have to be split, and that the split loops of one function may have together.
const SPLIT_SIZE: usize = 150;
const SPLIT_BUDGET: usize = 600;

/// The innermost loops of a function for which an answer can pay.
pub struct Loops(Vec<Survey>);

impl Client for Loops {
    type Change = Change;
    const NAME: &str = "octalias: loops";
    const CLEAN_UP: &str = "";

    fn survey(cx: &Context) -> Option<Self> {
        if cx.stage.placement == Placement::BeforeLink {
            return None;
        }
        let loops = cx.host.loops(cx.function);
        let innermost = cx.function.blocks().filter_map(|block| loops.headed_by(block)).filter(|of| of.is_innermost());
        let checks = LazyCell::new(|| crate::checks::edges(cx.function).collect::<FxHashSet<_>>());
        let is_check = |from, to| checks.contains(&(from, to));
        let ordered = LazyCell::new(|| ordered_objects(cx.function));
        let is_ordered = |object| ordered.contains(&object);
        let surveys = innermost
            .filter(|of| !of.is_marked_parallel() && !of.has_property(annotate::SETTLED))
            .filter_map(|of| Survey::new(cx.host, of, is_check, is_ordered));
        // LLVM itself knows all there is to know about accesses at a constant distance.
        let is_open = |survey: &Survey| {
            survey.overlaps.has(Kinship::Related)
                || survey.orders_strangers
                || (survey.overlaps.has(Kinship::Strangers) && callers_could_help(cx, survey))
                || (!survey.checks.is_empty() && may_split(cx, survey))
        };
        Some(Self(surveys.filter(is_open).collect())).filter(|loops| !loops.0.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let Facts { lowered, analysis, .. } = *facts;
        let planner = Planner { analysis, entry: ir::Function::ENTRY };
        let grafted = LazyCell::new(|| {
            with_callers(cx.host, cx.function, lowered, &mut cx.tables.borrow_mut(), config(cx.options))
        });
        let behind_callers =
            LazyCell::new(|| grafted.as_ref().map(|it| (Analysis::new(&it.function, config(cx.options)), it.entry)));
        let plan_behind_callers = |body: &Body| {
            let (analysis, entry) = behind_callers.as_ref()?;
            Some(Planner { analysis, entry: *entry }.plan(body, None)).filter(|plan| plan.rewrites.obstacle.is_none())
        };

        let scopes_stay_true = LazyCell::new(|| annotate::scopes_stay_true(cx));
        let (mut changes, mut budget) = (Vec::new(), SPLIT_BUDGET);
        for survey in &self.0 {
            let unprofitable = cost::against_vectors(cx, survey);
            if let Some(why) = unprofitable {
                remarks::unprofitable(cx.host, survey.of, why);
            }
            let Some(body) = survey.body(lowered, unprofitable.is_none()) else { continue };
            let inputs = LazyCell::new(|| Inputs::new(cx.host, survey.of, lowered));
            let available = |value| inputs.get(value).is_some();
            let splits = survey.size <= budget && may_split(cx, survey) && cost::against_tests(cx, survey).is_none();
            let mut plan = planner.plan(&body, splits.then_some(&available));
            if plan.split.is_some() && cost::is_shorter_than(cx, survey, cost::shortest_run(&plan)) {
                plan = planner.plan(&body, None);
            }
            let drops_checks = plan.split.as_ref().is_some_and(|split| !split.dropped.is_empty());
            let is_blocked = plan.rewrites.obstacle.is_some() || plan.split.is_some();
            if is_blocked && !drops_checks && callers_could_help(cx, survey) {
                plan = plan_behind_callers(&body).unwrap_or(plan);
            }

            if !plan.apart.is_empty() && !*scopes_stay_true {
                plan.apart.clear();
            }

            claim(facts, analysis.cfg(), &body, &mut plan);
            if let Some(pair) = plan.rewrites.obstacle.filter(|_| plan.split.is_none()) {
                remarks::missed(cx.host, lowered, survey.of, pair);
            }
            let length = (splits && cost::needs_length_test(cx, survey, &plan))
                .then(|| planner.length(&body, &plan, &available));
            let version = length.flatten().map(|length| {
                let (loops, shortest) = (cx.host.loops(cx.function), cost::shortest_run(&plan));
                Version::new(loops, survey.of, &inputs, length, shortest)
            });
            let copied = version.as_ref().map(|version| version.nest).or(plan.split.as_ref().map(|_| survey.of));
            budget = budget.saturating_sub(copied.map_or(0, |of| of.size()));
            changes.extend(Change::all(survey.of, plan, version));
        }
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        change::apply(cx, lowered, &changes);
    }
}

/// Hands a plan's claims to verify mode, which knows the loop and the entry by their numbers without callers.
fn claim(facts: &Facts, cfg: &Cfg, body: &Body, plan: &mut Plan) {
    let Some(id) = cfg.headed_by(body.header) else { return };
    let renumber = |when| match when {
        When::Together => When::Together,
        When::Carried(_) => When::Carried(id),
        When::Iteration(_) => When::Iteration(id),
        When::Run(_) => When::Run(id),
        When::Call(_) => When::Call(ir::Function::ENTRY),
    };
    for loops::Claim { given, fact } in plan.claims.drain(..) {
        let fact = match fact {
            Fact::Disjoint(a, b, when) => Claim::Disjoint { a, b, when: renumber(when) },
            Fact::Holds(at, constraint) => Claim::Holds { at, constraint },
        };
        facts.claim(if given.is_empty() { fact } else { Claim::Given(given, Box::new(fact)) });
    }
}

fn callers_could_help(cx: &Context, survey: &Survey) -> bool {
    cx.function.is_local() && survey.overlaps.strangers().all(|object| object.is_parameter() || object.is_global())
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
        // The ends of the pieces take 64-bit arithmetic, which is too dear on a smaller machine.
        && cx.function.module().layout().address_width().is_some_and(|width| width >= 32)
        && has_plain_latch
        && of.may_copy()
}

/// The objects of which the function could learn how they lie to others.
fn ordered_objects(function: Function) -> FxHashSet<Value> {
    let orders = |instruction: &Value| match instruction.predicate() {
        Some(predicate) => !matches!(predicate, IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE),
        None => instruction.has_opcode(Opcode::LLVMPtrToInt),
    };
    let operands = function.instructions().filter(orders).flat_map(Value::operands);
    operands.filter(|operand| operand.ty().is_pointer()).map(Value::underlying_object).collect()
}
