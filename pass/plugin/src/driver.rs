//! Runs the clients of the analysis on one function.
//!
//! A function in which no client has a question is not even lowered. Clients share one analysis until one of them
//! changes the IR. All changes to one function are one [`Transaction`].

use std::cell::RefCell;
use std::fmt;

use octalias_analysis::{Analysis, Statistics};
use octalias_options::Options;

use crate::config::config;
use crate::containment::print;
use crate::limits::Size;
use crate::llvm::{Function, Host, Module, OUTLINED, Remark, Transaction, step, time_span};
use crate::lower::{Purpose, Tables, lower};
use crate::transform::checks::{Checks, DeadChecks, Detours, dead_checks, needs_early_run};
use crate::transform::choices::Choices;
use crate::transform::counters::Counters;
use crate::transform::forward::Forwarding;
use crate::transform::guards::{LoopGuards, Stretches};
use crate::transform::loops::{Loops, shield_from_vectoriser};
use crate::transform::nests::{Collapses, Distributions, Schedules, Threads};
use crate::transform::{Client, Context, Facts, Given, Placement, Stage, has_fresh_loop, is_exempt};
use crate::tuning::GUARD_STEPS;
use crate::verify::{self, Invariants};

/// The clients, in the order in which they run. A clean-up may undo what `Choices` does, so it also comes last.
const CLIENTS: &[Survey] = &[
    survey::<Invariants>,
    survey::<Counters>,
    survey::<Detours>,
    survey::<Checks>,
    survey::<LoopGuards>,
    survey::<Collapses>,
    survey::<Threads>,
    survey::<Schedules>,
    survey::<Choices>,
    survey::<Distributions>,
    survey::<Forwarding>,
    survey::<Loops>,
    survey::<Stretches>,
    survey::<Choices>,
];

/// A client that has questions, whatever its type.
trait Step {
    /// Makes at most `allowed` changes, cleans up, and returns their number.
    fn run(&self, cx: &Context, facts: &Facts, transaction: &Transaction, allowed: usize) -> usize;
}

type Survey = fn(&Context) -> Option<Box<dyn Step>>;

fn survey<C: Client>(cx: &Context) -> Option<Box<dyn Step>> {
    Some(Box::new(C::survey(cx)?))
}

impl<C: Client> Step for C {
    fn run(&self, cx: &Context, facts: &Facts, transaction: &Transaction, allowed: usize) -> usize {
        let mut changes = time_span(C::NAME, || self.plan(cx, facts));
        step();
        changes.truncate(allowed);
        let count = changes.len();
        if count > 0 {
            transaction.will_change();
            self.apply(cx, facts.lowered, changes);
            time_span("octalias: clean up", || cx.host.run_passes(cx.function, C::CLEAN_UP));
        }
        count
    }
}

/// The optimising pass, over the functions of one module.
pub struct Driver {
    options: Options,
    stage: Stage,
    tables: RefCell<Tables>,
    totals: Totals,
}

#[derive(Default)]
struct Totals {
    module: String,
    functions: u64,
    analysed: u64,
    changes: u64,
    analysis: Statistics,
}

impl Totals {
    fn count(&mut self, function: Function, analysed: bool) {
        if self.functions == 0 {
            self.module = function.module().name();
        }
        self.functions += 1;
        self.analysed += u64::from(analysed);
    }
}

struct Outcome {
    analysed: bool,
    changed: bool,
    pieces: Vec<Function>,
}

impl Driver {
    pub fn new(options: Options, stage: Stage) -> Self {
        Self { options, stage, tables: RefCell::default(), totals: Totals::default() }
    }

    /// rustc links its own modules and loads the plugin again for that, so once is enough.
    /// But it shows no remarks then.
    fn can_wait(&self, host: Host, function: Function) -> bool {
        self.stage.placement == Placement::BeforeLink
            && function.module().is_made_by("rustc")
            && ![Remark::Passed, Remark::Missed].into_iter().any(|kind| host.wants_remarks(function, kind))
    }

    /// Returns whether the function changed.
    pub fn optimise(&mut self, host: Host, function: Function) -> bool {
        if is_exempt(function) || self.can_wait(host, function) || self.options.verify_report {
            return false;
        }
        let clients = match self.stage.placement {
            Placement::Early if needs_early_run(function) => &[survey::<Checks> as Survey],
            Placement::Early => return false,
            _ => CLIENTS,
        };
        match Size::of(host, function) {
            Ok(size) => size.with_stack(|| self.run_with_pieces(host, function, clients)),
            Err(_) if self.stage.placement == Placement::Early => false,
            Err(excess) => {
                let placed = function.instructions().find(|it| it.location().is_some());
                host.remark(Remark::Missed, "PastLimit", placed.unwrap_or(function.entry().terminator()), || {
                    format!("left `{}` as it is: it {excess}", function.name())
                });
                false
            }
        }
    }

    fn run_with_pieces(&mut self, host: Host, function: Function, clients: &[Survey]) -> bool {
        let Outcome { analysed, changed, pieces } = self.run(host, function, clients, Given::default());
        self.totals.count(function, analysed);
        // A piece has lost the facts that proved its loop parallel, so it is scheduled while that is still known.
        for piece in pieces {
            self.run(host, piece, &[survey::<Schedules>], Given { is_parallel: true, ..Given::default() });
            host.invalidate(piece);
        }
        changed
    }

    /// Removes the checks that rest on fields across calls. Returns whether the module changed.
    pub fn optimise_fields(&mut self, host: Host, module: Module) -> bool {
        if module.definitions().next().is_none_or(|any| self.can_wait(host, any)) || self.options.verify_report {
            return false;
        }
        let Self { options, tables, totals, .. } = self;
        let find = || dead_checks(host, module, tables.get_mut(), config(options), &mut totals.analysis);
        let (dead, mut changed) = (time_span("octalias: fields", find), false);
        for (function, edges) in dead {
            let given = Given { dead_checks: &edges, ..Given::default() };
            let Ok(size) = Size::of(host, function) else { continue };
            changed |= size.with_stack(|| self.run(host, function, &[survey::<DeadChecks>], given)).changed;
            self.totals.count(function, true);
        }
        changed
    }

    /// A driver with the same options, for the other pass of a pair.
    pub fn twin(&self) -> Self {
        Self::new(self.options.clone(), self.stage)
    }

    fn run(&mut self, host: Host, function: Function, clients: &[Survey], given: Given) -> Outcome {
        let Self { options, tables, totals, .. } = self;
        let transaction = Transaction::new(host, function);
        let cx = Context { host, function, options, stage: self.stage, tables, given, pieces: RefCell::default() };
        let mut steps = clients.iter().filter_map(|survey| survey(&cx)).fuse();
        let (mut analysed, mut changed) = (false, false);
        while let Some(first) = steps.next() {
            let lowered = lower(host, function, &mut tables.borrow_mut(), Purpose::Optimise, config(options));
            let analysis = Analysis::new(&lowered.ir, config(options));
            let facts = Facts {
                lowered: &lowered,
                analysis: &analysis,
                guard_steps: GUARD_STEPS.into(),
                claims: options.verify.then(RefCell::default),
            };
            let left = options.limit.map_or(u64::MAX, |limit| limit - totals.changes);
            let allowed = if options.verify { 0 } else { left.try_into().unwrap_or(usize::MAX) };
            let mut counts =
                std::iter::once(first).chain(&mut steps).map(|step| step.run(&cx, &facts, &transaction, allowed));
            if let Some(count) = counts.find(|&count| count > 0) {
                totals.changes += count as u64;
                changed = true;
            }
            if let Some(claims) = &facts.claims {
                transaction.will_change();
                changed |= verify::instrument(&cx, &facts, claims.take());
            }
            totals.analysis += analysis.statistics();
            analysed = true;
        }
        if self.stage.placement != Placement::Early
            && (changed || has_fresh_loop(&cx) || function.has_attribute(OUTLINED))
        {
            changed |= shield_from_vectoriser(&cx);
        }
        transaction.commit();
        Outcome { analysed, changed, pieces: cx.pieces.take() }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        if self.options.stats && self.totals.functions > 0 {
            print(&self.totals.to_string());
        }
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { module, functions, analysed, changes, analysis } = self;
        let Statistics { questions, proved, budgets_spent, packs, pack_variables, largest_pack } = *analysis;
        let mean = pack_variables as f64 / packs.max(1) as f64;
        writeln!(f, "octalias: statistics for {module}")?;
        writeln!(f, "  functions: {functions} seen, {analysed} analysed")?;
        writeln!(f, "  questions: {questions} asked, {proved} proved")?;
        writeln!(f, "  packs: {packs} solved, of mean size {mean:.1} and at most {largest_pack}")?;
        writeln!(f, "  budgets spent: {budgets_spent}")?;
        writeln!(f, "  changes: {changes}")
    }
}
