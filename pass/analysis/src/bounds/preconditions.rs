//! What all callers guarantee of a routine's arguments: the range of a number, and the bytes behind a pointer.
//!
//! Each routine is summarised once, after its callers and under their own preconditions. So facts cross any number of
//! calls at a linear cost, where calling contexts, which keep more, cross only a few.

use cranelift_entity::SecondaryMap;
use octalias_domains::Lattice;
use rustc_hash::FxHashMap;

use super::enclosures::Strength;
use super::fences::{Check, Fence, fence};
use super::judge::Judge;
use crate::config::Config;
use crate::ir::Signedness::{self, Signed, Unsigned};
use crate::ir::call_graph::CallGraph;
use crate::ir::program::{Body, CheckKind, Event, Label, Origin, Premises, Program, Routine};
use crate::ir::{BinaryOp, Block, Cast, Constraint, Flags, Function, Op, Sum, Term, Value, Word};
use crate::tuning::{CONTEXT_STACKS, MAX_INDEX_FACTOR};

/// For each parameter, what holds at every call so far.
#[derive(Clone, Default)]
pub(super) struct Preconditions(Option<Vec<Option<Guarantee>>>);

#[derive(Clone, Copy)]
struct Guarantee {
    values: Word,
    /// What a pointer has behind it at least. `None` while it has always been null, which is not checked.
    bytes: Option<i128>,
    elements: Option<Elements>,
    premises: Premises,
}

/// `size * parameter` bytes.
#[derive(Clone, Copy)]
struct Elements {
    size: i128,
    parameter: usize,
    reading: Signedness,
}

/// The routines that are reached by too many stacks of calls, or too long ones, for each to be a context.
pub(super) fn far_routines(program: &Program, graph: &CallGraph) -> SecondaryMap<Routine, bool> {
    let (mut calls, mut far) = (SecondaryMap::<_, usize>::new(), SecondaryMap::new());
    for routine in graph.callees_first().rev().filter(|&routine| has_preconditions(program, graph, routine)) {
        calls[routine] =
            graph.callers(routine).iter().fold(0, |all, site| (all + 1 + calls[site.caller]).min(CONTEXT_STACKS));
        far[routine] = calls[routine] == CONTEXT_STACKS;
    }
    far
}

fn has_preconditions(program: &Program, graph: &CallGraph, routine: Routine) -> bool {
    graph.is_closed(program, routine)
        && program.routines[routine].has_defined_parameters
        && !graph.is_recursive(routine)
}

pub(super) fn preconditions(
    program: &Program,
    graph: &CallGraph,
    config: Config,
) -> SecondaryMap<Routine, Preconditions> {
    let mut all: SecondaryMap<Routine, Preconditions> = SecondaryMap::new();
    for caller in graph.callees_first().rev() {
        let is_wanted = |callee| has_preconditions(program, graph, callee);
        let calls = program.routines[caller].calls().filter(|(_, call)| call.label.is_some() && is_wanted(call.callee));
        let calls: Vec<(Block, _)> = calls.map(|(block, call)| (block, call.clone())).collect();
        if calls.is_empty() {
            continue;
        }
        let mut body = program.routines[caller].clone();
        all[caller].apply(&mut body);
        // A check with a label of its own finds the fences of an argument, and its size keeps track of the value.
        let (mut labels, mut probes) = ((0..u32::MAX).rev().map(Label::from_u32), FxHashMap::default());
        for (number, (block, call)) in calls.iter().enumerate() {
            for (index, &argument) in call.arguments.iter().enumerate() {
                let (Some(argument), Some(label)) = (argument, labels.next()) else { continue };
                body.events[*block]
                    .insert(0, Event::Check { label, address: argument, size: argument, kind: CheckKind::AtMost });
                probes.insert(label, (number, index));
            }
        }
        let checks = fence(program, &mut body, graph.flow(program, caller), |label| probes.contains_key(&label));
        let checks: FxHashMap<_, &Check> = checks.iter().map(|check| (probes[&check.label], check)).collect();
        let judge = Judge::new(&body, &[], None, config);
        for (number, (block, call)) in calls.iter().enumerate() {
            if judge.analysis.cfg().is_reachable(*block) {
                let passed: Vec<_> =
                    (0..call.arguments.len()).map(|index| checks.get(&(number, index)).copied()).collect();
                all[call.callee].weaken(&judge, &passed);
            }
        }
    }
    all
}

impl Preconditions {
    /// To what also holds at one more call. The size of each check is the argument itself.
    fn weaken(&mut self, judge: &Judge, passed: &[Option<&Check>]) {
        let known = self.0.take();
        let guarantee = |(index, check): (usize, &Option<&Check>)| {
            let check = (*check)?;
            let (values, premises) = (judge.analysis.range(check.size, check.block), judge.influence(check).premises);
            let mut all = Guarantee { values, bytes: None, elements: None, premises };
            if let Some(known) = &known {
                let before = (*known.get(index)?).filter(|before| before.values.width() == values.width())?;
                all = Guarantee { values: before.values.join(&values), premises: before.premises | premises, ..before };
            }
            let guess = if known.is_some() { all.elements } else { judge.guess_elements(check, passed) };
            all.elements = guess.filter(|elements| judge.holds(check, elements, passed) == Some(true));
            if judge.body.ir.as_constant(check.size, Unsigned) != Some(0) {
                all.bytes = Some(judge.bytes_behind(check).min(all.bytes.unwrap_or(i128::MAX)));
            }
            if let Some(count) = all.elements.and_then(|elements| passed[elements.parameter]) {
                all.premises |= judge.influence(count).premises;
            }
            Some(all)
        };
        self.0 = Some(passed.iter().enumerate().map(guarantee).collect());
    }

    /// Tells the body of the routine. Returns whether there was anything to tell.
    pub fn apply(&self, body: &mut Body) -> bool {
        let mut is_news = false;
        for (parameter, guarantee) in body.parameters.clone().into_iter().zip(self.0.iter().flatten()) {
            let (Some(parameter), Some(guarantee)) = (parameter, guarantee) else { continue };
            let Op::Opaque(known) = body.ir.values[parameter].op else { continue };
            let Some(values) = (known.width() == guarantee.values.width()).then(|| known.meet(&guarantee.values))
            else {
                continue;
            };
            if guarantee.bytes > Some(0) || guarantee.elements.is_some() {
                let size = guarantee.size(body, known.width());
                body.premises[size] = guarantee.premises;
                body.origins.insert(parameter, Origin::AtLeast { size });
            } else if values != known && !values.is_bottom() {
                body.ir.values[parameter].op = Op::Opaque(values);
                body.premises[parameter] |= guarantee.premises;
            } else {
                continue;
            }
            is_news = true;
        }
        is_news
    }
}

impl Guarantee {
    fn size(&self, body: &mut Body, width: u8) -> Value {
        let count = self.elements.and_then(|it| Some((it, (*body.parameters.get(it.parameter)?)?)));
        let (ir, bytes) = (&mut body.ir, self.bytes.unwrap_or(0));
        let Some((Elements { size, reading, .. }, mut count)) = count else {
            // A constant could carry no premises.
            return ir.define(Function::ENTRY, width, Op::Opaque(Word::constant(width, bytes as u64)));
        };
        if ir.values[count].width < width {
            let cast = if reading == Signed { Cast::SExt } else { Cast::ZExt };
            count = ir.define(Function::ENTRY, width, Op::Cast(cast, Flags::NONE, count));
        }
        // The product is not negative, and at most the size of an object.
        let (flags, size) = (Flags { unsigned: true, ..Flags::NSW }, ir.constant(width, size));
        let product = ir.define(Function::ENTRY, width, Op::Binary(BinaryOp::Mul, flags, count, size));
        let least = ir.constant(width, bytes);
        ir.define(Function::ENTRY, width, Op::Binary(BinaryOp::SMax, Flags::NONE, product, least))
    }
}

fn room(fence: &Fence) -> Option<Sum<Term>> {
    Sum::of(fence.length, Signed).minus(&Sum::of(fence.distance, Signed))
}

impl Judge<'_> {
    /// None if the object is only presumed to be a whole struct, which a context may yet contradict.
    pub fn proved_fences<'c>(&self, check: &'c Check) -> &'c [Fence] {
        let is_proved = match check.fences[..] {
            [object, ..] if object.strength != Strength::AtLeast => true,
            [object] => {
                matches!(self.body.origins.get(&check.root), Some(&Origin::AtLeast { size }) if size == object.length)
            }
            _ => false,
        };
        if is_proved { &check.fences } else { &[] }
    }

    /// The least room behind a pointer, as far as ranges tell.
    fn bytes_behind(&self, check: &Check) -> i128 {
        let range = |value| self.analysis.range(value, check.block).range(Signed);
        let least = |fence: &Fence| {
            range(fence.distance).lo().filter(|&lo| lo >= 0).and((range(fence.length) - range(fence.distance)).lo())
        };
        self.proved_fences(check).iter().map(least).min().flatten().unwrap_or(0).max(0)
    }

    /// Another argument that the length of a pointer's array is a multiple of.
    fn guess_elements(&self, check: &Check, passed: &[Option<&Check>]) -> Option<Elements> {
        let fence = check.fences.last().filter(|fence| !self.is_blind(fence))?;
        let length = match self.body.ir.values[fence.length].op {
            Op::Binary(BinaryOp::SMax, _, product, _) => product,
            _ => fence.length,
        };
        let length = self.analysis.expand(length, Signed, check.block);
        let is_multiple = |(parameter, other): (usize, &Option<&Check>)| {
            let argument = other.filter(|other| other.label != check.label)?.size;
            [Signed, Unsigned].into_iter().find_map(|reading| {
                let &(term, factor) = self.analysis.expand(argument, reading, check.block).terms().first()?;
                let size = i128::from(length.coefficient(term) / factor);
                (1..=MAX_INDEX_FACTOR).contains(&size).then_some(Elements { size, parameter, reading })
            })
        };
        passed.iter().enumerate().find_map(is_multiple)
    }

    fn holds(&self, check: &Check, elements: &Elements, passed: &[Option<&Check>]) -> Option<bool> {
        let count = (*passed.get(elements.parameter)?)?.size;
        let values = &self.body.ir.values;
        self.proved_fences(check).first().filter(|_| values[count].width <= values[check.size].width)?;
        let bytes = Sum::of(count, elements.reading).scale(elements.size)?;
        let mut goals = vec![bytes.clone()];
        for fence in &check.fences {
            goals.extend([Sum::of(fence.distance, Signed), room(fence)?.minus(&bytes)?]);
        }
        Some(
            self.analysis
                .proves(check.block, &Vec::from_iter(goals.into_iter().map(Constraint::non_negative)))
                .is_proved(),
        )
    }
}
