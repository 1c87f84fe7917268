//! The clients that make loops faster. The decisions are those of [`octalias_analysis::plan`]; this module gives them
//! LLVM's alias answers, and turns them into metadata and rewrites.

mod annotate;
mod change;
mod cost;
mod last;
mod leftover;
mod register;
mod remarks;
mod rings;
mod split;
mod survey;

use std::cell::LazyCell;

use octalias_analysis::ir::cfg::Cfg;
use octalias_analysis::loops::Bases;
use octalias_analysis::plan::{self, Candidate, Plan, Planner, Predicate};
use octalias_analysis::{Analysis, Fact, When, ir};
use rustc_hash::FxHashSet;

pub use self::annotate::shield_from_vectoriser;
use self::change::Change;
pub use self::cost::is_vectorised_anyway;
pub use self::leftover::explain_leftovers;
pub use self::register::keep as keep_in_register;
pub use self::remarks::{describe as describe_access, place as place_of};
use self::survey::Survey;
use super::versions::{Inputs, SETTLED, has_plain_entries};
use super::{Client, Context, Facts, Placement};
use crate::config::config;
use crate::llvm::{self, Function, IntPredicate, Opcode, Value};
use crate::lower::{Lowered, with_callers};
use crate::tuning::{COPIED_LOOP_SIZE, COPIED_SIZE_PER_FUNCTION};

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
        let innermost = loops.among(cx.function.blocks()).filter(|of| of.is_innermost());
        let checks = LazyCell::new(|| super::checks::edges(cx.function).collect::<FxHashSet<_>>());
        let is_check = |from, to| checks.contains(&(from, to));
        let ordered = LazyCell::new(|| ordered_objects(cx.function));
        let is_ordered = |object| ordered.contains(&object);
        let surveys = innermost
            .filter(|of| !of.is_marked_parallel() && !of.has_property(SETTLED))
            .filter_map(|of| Survey::new(cx.host, of, is_check, is_ordered));
        // LLVM itself knows all there is to know about accesses at a constant distance, if their stride is a constant.
        let is_open = |survey: &Survey| {
            survey.overlaps.has(Bases::Same)
                || (survey.overlaps.has(Bases::ConstantOffset) && cost::repays_unknown_stride(cx, survey))
                || survey.compares_bases
                || (survey.overlaps.has(Bases::Different) && callers_could_help(cx, survey))
                || ((!survey.checks.is_empty() || !survey.rings.is_empty()) && may_split(cx, survey))
        };
        Some(Self(surveys.filter(is_open).collect())).filter(|loops| !loops.0.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let Facts { lowered, analysis, .. } = *facts;
        let planner = Planner { analysis, entry: ir::Function::ENTRY };
        let in_context = LazyCell::new(|| {
            with_callers(cx.host, cx.function, lowered, &mut cx.tables.borrow_mut(), config(cx.options))
        });
        let behind_callers =
            LazyCell::new(|| in_context.as_ref().map(|it| (Analysis::new(&it.function, config(cx.options)), it.entry)));
        let plan_behind_callers = |candidate: &Candidate| {
            let (analysis, entry) = behind_callers.as_ref()?;
            Some(Planner { analysis, entry: *entry }.plan(candidate, None))
                .filter(|plan| plan.rewrites.obstacle.is_none())
        };

        let without_scopes = LazyCell::new(|| annotate::blocks_without_scopes(cx));
        let (mut changes, mut budget) = (Vec::new(), COPIED_SIZE_PER_FUNCTION);
        for survey in &self.0 {
            let unprofitable = cost::against_vectors(cx, survey);
            if let Some(why) = unprofitable {
                remarks::unprofitable(cx.host, survey.of, why);
            }
            let Some(candidate) = survey.candidate(lowered, unprofitable.is_none()) else { continue };
            let inputs = LazyCell::new(|| Inputs::of_loop(cx.host, survey.of, lowered));
            let ahead = Ahead { loops: cx.host.loops(cx.function), lowered, inputs: &|value| inputs.get(value) };
            let copies = survey.size <= budget && may_split(cx, survey) && cost::against_tests(cx, survey).is_none();
            let mut plan = planner.plan(&candidate, copies.then_some(&ahead));
            if cost::against_split(cx, survey, &plan) {
                plan = planner.plan(&candidate, None);
            }
            let drops_checks = plan.split.as_ref().is_some_and(|split| !split.dropped.is_empty());
            let is_blocked = plan.rewrites.obstacle.is_some() || plan.split.is_some();
            if is_blocked && !drops_checks && callers_could_help(cx, survey) {
                plan = plan_behind_callers(&candidate).unwrap_or(plan);
            }

            if copies && plan.split.is_none() && !survey.rings.is_empty() {
                let indices: Option<Vec<_>> = survey.rings.iter().map(|&index| lowered.value(index)).collect();
                plan.split = indices.and_then(|indices| planner.unwrap(&candidate, &indices, &ahead, &mut plan.claims));
            }

            if !plan.apart.is_empty() && without_scopes.contains(&survey.of.header()) {
                plan.apart.clear();
            }

            claim(facts, analysis.cfg(), &candidate, &mut plan);
            if let Some(pair) = plan.rewrites.obstacle.filter(|_| plan.split.is_none()) {
                remarks::missed(cx.host, lowered, survey.of, pair);
            }
            if copies && cost::needs_length_test(cx, survey, &plan) {
                plan.guard = planner.length_guard(&candidate, &plan, &ahead);
            }
            let copied = plan.guard.as_ref().map(|guard| guard.nest).or(plan.split.as_ref().map(|_| candidate.header));
            budget = budget.saturating_sub(copied.and_then(|header| ahead.loop_at(header)).map_or(0, |of| of.size()));
            changes.extend(Change::all(survey.of.header(), plan, &survey.rings));
        }
        changes
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        change::apply(cx, lowered, &changes);
    }
}

/// Hands a plan's claims to verify mode, which knows the loop and the entry by their numbers without callers.
fn claim(facts: &Facts, cfg: &Cfg, candidate: &Candidate, plan: &mut Plan) {
    let Some(id) = cfg.headed_by(candidate.header) else { return };
    let renumber = |when| match when {
        When::Together => When::Together,
        When::Carried(_) => When::Carried(id),
        When::Iteration(_) => When::Iteration(id),
        When::Run(_) => When::Run(id),
        When::Call(_) => When::Call(ir::Function::ENTRY),
    };
    for mut claim in plan.claims.drain(..) {
        if let Fact::Disjoint { when, .. } = &mut claim.fact {
            *when = renumber(*when);
        }
        facts.claim(claim);
    }
}

/// What can be done ahead of one innermost loop.
struct Ahead<'a> {
    loops: llvm::Loops,
    lowered: &'a Lowered,
    inputs: &'a dyn Fn(ir::Value) -> Option<Value>,
}

impl Ahead<'_> {
    fn loop_at(&self, header: ir::Block) -> Option<llvm::Loop> {
        self.loops.headed_by(self.lowered.llvm_block(header))
    }
}

impl plan::Hoisting for Ahead<'_> {
    fn is_available(&self, value: ir::Value) -> bool {
        (self.inputs)(value).is_some()
    }

    fn may_guard(&self, header: ir::Block, predicate: &Predicate) -> bool {
        self.loop_at(header).is_some_and(|outer| {
            let is_fixed = |leaf: plan::Leaf| (self.inputs)(leaf.0).is_some_and(|input| !outer.defines(input));
            let is_copyable = outer.latch().is_some() && has_plain_entries(outer) && outer.may_copy();
            predicate.leaves().all(is_fixed) && is_copyable && outer.size() <= COPIED_LOOP_SIZE
        })
    }
}

fn callers_could_help(cx: &Context, survey: &Survey) -> bool {
    cx.function.is_local()
        && survey.overlaps.different_bases().all(|object| object.is_parameter() || object.is_global())
}

fn may_split(cx: &Context, survey: &Survey) -> bool {
    let Survey { of, size, .. } = *survey;
    let has_plain_latch = of.latch().is_some_and(|latch| {
        latch.terminator().has_opcode(Opcode::LLVMBr)
            && latch.successors().filter(|&next| of.contains(next)).count() == 1
    });
    cx.options.split && cx.may_grow() && size <= COPIED_LOOP_SIZE && has_plain_latch && of.may_copy()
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
