//! Verdicts on the bounds of accesses.
//!
//! The prover knows integers only, so the program is rewritten until its bounds are questions about integers:
//!
//! 1. Small callees are inlined, and larger ones summarised (`interproc`).
//! 2. Loads become the values that were stored, within the invariants of what the module controls (`memory`).
//! 3. Ghost values give the offset of each pointer, and the length of what it is in (`fences`).
//! 4. The prover is asked whether an access stays inside (`judge`), and if not, whether it must overrun (`overrun`).
//! 5. What is left is asked again under what all callers guarantee (`preconditions`), and behind copies of them
//!    (`contexts`).
//!
//! A verdict speaks of executions up to their first overrun or other undefined behaviour. It never rests on the access
//! that it is about.

mod contexts;
mod counting;
mod enclosures;
mod extent;
mod fences;
mod influence;
mod judge;
mod missing;
mod needs;
mod overrun;
mod preconditions;
mod sources;
mod spelling;

use std::cell::OnceCell;
use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use self::contexts::{Contexts, Hope, Open};
use self::enclosures::Strength;
use self::fences::Check;
use self::influence::Influence;
use self::judge::{Judge, Judgement};
pub use self::missing::{Ends, Missing};
use self::preconditions::{Preconditions, far_routines, preconditions};
use self::sources::{Arguments, Source, Sources};
use crate::config::Config;
use crate::interproc::inline_small_callees;
use crate::interproc::results::{Returns, apply_returns};
use crate::ir::call_graph::CallGraph;
use crate::ir::edit::Aliases;
use crate::ir::program::{CheckKind, Event, Label, Premises, Program, Routine};
use crate::ir::simplify::{prune, simplify};
use crate::ir::{Op, Word};
use crate::memory::ModuleMemory;
use crate::memory::effects::Effects;
use crate::memory::regions::RegionUses;
use crate::memory::sentinels::apply_sentinels;

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Unreachable,
    Safe,
    Unknown(Reason),
    Unsafe,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    SizeNotKnown,
    BudgetSpent,
    MayOverrun,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub verdict: Verdict,
    pub extent: Option<Extent>,
    /// With an overrun or a possible one.
    pub missing: Option<Missing>,
    /// The calls under which the extent holds, innermost first.
    pub calls: Vec<Label>,
    /// What the verdict may rest on, unless it is unknown.
    pub premises: Premises,
}

/// Where an access falls in an object or array, as source text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    /// The pointer to its start.
    pub object: Option<Label>,
    /// The numbers count elements, not bytes.
    pub in_elements: bool,
    pub index: Option<String>,
    pub min: Option<String>,
    pub max: Option<String>,
    /// How many bytes are touched, unless that is one element.
    pub length: Option<String>,
    /// The most that a length with no name can be.
    pub max_length: Option<String>,
    pub size: Option<String>,
}

/// How much a parameter must point to, for the accesses that its routine makes through it.
#[derive(Clone, Debug)]
pub struct Need {
    pub parameter: Label,
    pub size: String,
    pub in_elements: bool,
}

/// The source text of a labelled value.
pub type Namer<'a> = &'a dyn Fn(Label) -> Option<String>;

/// A program that has been made ready for questions.
pub struct Checker<'a> {
    program: Program,
    graph: CallGraph,
    memory: ModuleMemory,
    arguments: Arguments,
    is_far: SecondaryMap<Routine, bool>,
    preconditions: OnceCell<SecondaryMap<Routine, Preconditions>>,
    config: Config,
    namer: Namer<'a>,
}

impl<'a> Checker<'a> {
    pub fn new(mut program: Program, config: Config, namer: Namer<'a>) -> Self {
        let graph = CallGraph::new(&program);
        let before = Effects::new(&program, &graph);
        let uses = RegionUses::new(&program, &graph, &before);
        for routine in graph.callees_first() {
            inline_small_callees(&mut program, &graph, routine);
            let body = &mut program.routines[routine];
            let cfg = prune(body);
            simplify(body, &cfg, &mut Aliases::default());
        }
        let effects = Effects::new(&program, &graph).with_own_writers(before);
        let memory = ModuleMemory::new(&program, &graph, effects, uses, config);
        let (mut returns, mut arguments) = (SecondaryMap::new(), FxHashMap::default());
        for routine in graph.callees_first() {
            let body = &mut program.routines[routine];
            let cfg = prune(body);
            apply_returns(body, &returns);
            memory.apply(body, &cfg);
            apply_sentinels(body, &cfg, &memory);
            arguments.extend(Sources::new(body, &cfg).of_arguments());
            if !graph.callers(routine).is_empty() {
                returns[routine] = Returns::new(body, &cfg, config);
            }
        }
        let arguments = Arguments::new(arguments, &graph);
        let (is_far, preconditions) = (far_routines(&program, &graph), OnceCell::new());
        Self { program, graph, memory, arguments, is_far, preconditions, config, namer }
    }

    /// The findings on the checks of one routine, and what it needs of its callers.
    pub fn check(&self, routine: Routine) -> (BTreeMap<Label, Finding>, Vec<Need>) {
        let mut body = self.program.routines[routine].clone();
        if !body.all_events().any(|(_, event)| matches!(event, Event::Check { .. })) {
            return Default::default();
        }
        let checks = fences::fence(&self.program, &mut body, self.graph.flow(&self.program, routine), |_| true);
        let judge = Judge::new(&body, &[], None, self.config);
        let mut accesses = self.judge_all(&judge, &checks);
        self.settle_by_preconditions(routine, &mut accesses);
        let settled = Contexts::new(self, routine).refine(accesses);
        let findings: BTreeMap<_, _> = settled.into_iter().map(|(label, open)| (label, open.finding)).collect();
        let needs = needs::needs(&judge, &checks, &findings, self.namer);
        (findings, needs)
    }

    /// The labelled values of a routine that are known only to be in a range, such as loads with an invariant.
    pub fn ranges(&self, routine: Routine) -> impl Iterator<Item = (Label, Word)> {
        let body = &self.program.routines[routine];
        body.ir.values.iter().filter_map(|(value, data)| match data.op {
            Op::Opaque(values) if values != Word::top(data.width) => Some((body.labels[value]?, values)),
            _ => None,
        })
    }

    /// Only proofs are taken from them. An overrun is left for a context to find, which can name its calls.
    fn settle_by_preconditions(&self, routine: Routine, accesses: &mut BTreeMap<Label, Open>) {
        let is_open = |open: &Open| matches!(open.finding.verdict, Verdict::Unknown(_)) && open.hope != Hope::Nothing;
        if !self.is_far[routine] || !accesses.values().any(is_open) {
            return;
        }
        let mut body = self.program.routines[routine].clone();
        let all = self.preconditions.get_or_init(|| preconditions(&self.program, &self.graph, self.config));
        if all[routine].apply(&mut body) {
            let cfg = self.graph.flow(&self.program, routine);
            let checks =
                fences::fence(&self.program, &mut body, cfg, |label| accesses.get(&label).is_some_and(is_open));
            let judged = self.judge_all(&Judge::new(&body, &[], None, self.config), &checks);
            accesses.extend(judged.into_iter().filter(|(_, open)| open.finding.verdict <= Verdict::Safe));
        }
    }

    fn judge_all(&self, judge: &Judge, checks: &[Check]) -> BTreeMap<Label, Open> {
        let sources = Sources::new(judge.body, judge.analysis.cfg());
        let judged = checks.iter().map(|check| {
            let Judgement { verdict, fence, forced } = judge.judge(check);
            let fence = fence.filter(|_| verdict != Verdict::Unreachable);
            let extent =
                fence.map(|fence| judge.extent(&self.program, check, &fence, verdict == Verdict::Unsafe, self.namer));
            let possible = fence.filter(|_| verdict >= Verdict::Unknown(Reason::MayOverrun));
            let missing = possible.map(|fence| judge.missing(check, &fence, self.namer));
            let lacks_size = check.fences.first().is_none_or(|object| object.strength == Strength::AtLeast);
            let is_trip_count = matches!(check.kind, CheckKind::EndsBefore(_));
            let hope = match (verdict, lacks_size.then(|| sources.of(check.root))) {
                (Verdict::Unreachable, _) => Hope::Nothing,
                (Verdict::Safe, _) if is_trip_count || !judge.proved_fences(check).is_empty() => Hope::Nothing,
                _ if is_trip_count => Hope::Anything,
                (Verdict::Safe | Verdict::Unknown(Reason::SizeNotKnown), Some(Source::Parameter(index))) => {
                    Hope::Object(index)
                }
                (Verdict::Safe | Verdict::Unknown(Reason::SizeNotKnown), _) => Hope::Nothing,
                // Callers may show that an overrun is never reached.
                (Verdict::Unsafe, _) => Hope::Anything,
                (Verdict::Unknown(_), _) => match judge.influence(check) {
                    Influence { callers: true, .. } => Hope::Anything,
                    Influence { memory: true, .. } => Hope::AnyObject,
                    _ => Hope::Nothing,
                },
            };
            let finding =
                Finding { verdict, extent, missing, calls: Vec::new(), premises: judge.premises(check, verdict) };
            (check.label, Open { finding, hope, forced })
        });
        judged.collect()
    }
}
