//! The report's verdict on each loop of an unoptimised function, with its reason in the program's own names.

mod nests;
mod pragma;
mod statement;

use std::cell::LazyCell;
use std::rc::Rc;

use octalias_analysis::ir::Access;
use octalias_analysis::loops::{Pair, Verdict, verdict};
use octalias_analysis::memory::Summary;
use octalias_analysis::{Analysis, Config};
use octalias_findings::{self as report, AccessKind, Carried, Conflict, LoopVerdict, Site};
use rustc_hash::FxHashMap;

pub use self::nests::nests;
pub use self::statement::{Statements, statements};
use super::describe;
use super::names::{Names, location, place};
use crate::llvm::{Block, Function, Host, Loop, Reference, TypeTags, Value};
use crate::lower::{
    Callee, Callees, Lowered, Overlaps, Purpose, Reduction, Summaries, Tables, is_private, lower, with_callers,
};
use crate::tuning::{LIMITING_ACCESSES, REPORTED_LOOP_ACCESSES, REPORTED_LOOP_SCALARS, SECTIONED_CALLS};
use crate::verify;

const NOT_UNDERSTOOD: &str = "its addresses or its jumps are not understood";

/// The finding on each loop, by its header. The bounds analysis knows more of how long a loop can run, so the conflict
/// of each `dependent` loop is added to `conflicts`, for it to confirm.
pub fn report(
    host: Host,
    function: Function,
    statements: &Statements,
    tables: &mut Tables,
    config: Config,
    claims: &mut Vec<verify::Verdict>,
    conflicts: &mut Vec<describe::Conflict>,
) -> Vec<(Block, report::Loop)> {
    let loops = host.loops(function);
    let loops: Vec<Loop> = loops.among(function.blocks()).collect();
    if loops.is_empty() {
        return Vec::new();
    }
    let (mut lowered, summaries) =
        (lower(host, function, tables, Purpose::Optimise, config), &Summaries::for_report(host));
    let mut callees = Callees { host, tables, config, is_trusted: summaries.is_trusted };
    let outermost = loops.iter().filter(|of| of.parent().is_none());
    let calls = outermost.flat_map(|of| of.blocks()).flat_map(Block::instructions);
    let calls: Vec<_> = calls.filter_map(|call| Some((call, callees.of_call(call)?))).take(SECTIONED_CALLS).collect();
    calls.iter().for_each(|(call, callee)| lowered.place_sections(*call, callee));
    let (lowered, names, calls) = (&lowered, &Names::new(function), &FxHashMap::from_iter(calls));
    let analysis = Analysis::new(&lowered.ir, config);
    let in_context = LazyCell::new(|| with_callers(host, function, lowered, tables, config));
    let behind_callers = LazyCell::new(|| in_context.as_ref().map(|it| Analysis::new(&it.function, config)));
    // A section holds what a call may access, not what it must.
    let is_of_call =
        |pair: Pair| [pair.first, pair.second].iter().any(|&it| calls.contains_key(&lowered.instruction(it)));
    let decide = |of: Loop, pairs: &[Pair]| {
        let ask = |analysis: &Analysis| {
            let id = analysis.cfg().headed_by(lowered.first_block(of.header()))?;
            Some(match analysis.cfg().is_natural(id).then(|| verdict(analysis, id, pairs))? {
                Verdict::Dependent(pair, distance) if is_of_call(pair) || needs_overrun(lowered, pair, distance) => {
                    Verdict::Unknown(pair)
                }
                verdict => verdict,
            })
        };
        match ask(&analysis)? {
            Verdict::Parallel => Some(Verdict::Parallel),
            // The callers may keep the loop too short for a conflict.
            alone => behind_callers.as_ref().and_then(ask).or(Some(alone)),
        }
    };

    let errno_users = errno_users(function);
    let finding = |of: Loop| {
        let writer = Writer { lowered, names };
        let mut finding =
            report::Loop { location: place(of.location()), function: names.function(), ..Default::default() };
        let steps = |phi: &Value| lowered.value(*phi).and_then(|value| analysis.recurrence(value)).is_some();
        let (counters, others): (Vec<_>, Vec<_>) = of.header().phis().partition(steps);
        let carried = |&phi: &Value| Carried {
            name: names.of(phi).unwrap_or_else(|| "a temporary".into()),
            reduction: (others.len() <= REPORTED_LOOP_SCALARS)
                .then(|| Reduction::new(of, phi))
                .flatten()
                .map(|it| it.operator.into()),
        };
        finding.carried = others.iter().map(carried).collect();

        let references =
            accesses(of, summaries, calls).and_then(|references| match may_watch_errno(of, &errno_users) {
                true => Err("it may read `errno`, which a call in it may set".into()),
                false => Ok(references),
            });
        match references.map(|references| Overlaps::new(host, of, references, TypeTags::OfAll)) {
            Err(reason) => finding.reason = Some(reason),
            Ok(overlaps) => match overlaps.pairs(lowered).and_then(|pairs| decide(of, &pairs)) {
                Some(verdict) => {
                    writer.explain(&mut finding, verdict, &overlaps.references);
                    if let Verdict::Dependent(pair, distance) = verdict {
                        let pair = [pair.second, pair.first].map(|access| lowered.instruction(access));
                        let others = overlaps.references.iter().map(|reference| reference.instruction);
                        let is_beside = |it: &Value| {
                            !pair.contains(it)
                                && !calls.contains_key(it)
                                && pair.iter().any(|of| of.block() == it.block())
                        };
                        let accesses =
                            pair.into_iter().chain(others.filter(is_beside)).take(LIMITING_ACCESSES).collect();
                        conflicts.push(describe::Conflict { header: of.header(), distance, accesses });
                    }
                }
                None => finding.reason = Some(NOT_UNDERSTOOD.into()),
            },
        }
        if finding.verdict == LoopVerdict::Parallel {
            claims.push(verify::Verdict::Parallel(of.header()));
            let carried: Vec<_> = others.iter().copied().zip(&finding.carried).collect();
            finding.pragma =
                statements.get(&of.header()).and_then(|it| pragma::suggest(host, of, it, &counters, &carried));
            let rounds = |(phi, scalar): &(&Value, &Carried)| {
                phi.ty().int_width().is_none() && matches!(scalar.reduction.as_deref(), Some("+" | "*"))
            };
            if let (Some(reason), Some((_, scalar))) =
                (&mut finding.reason, others.iter().zip(&finding.carried).find(rounds))
            {
                *reason += &format!("; in another order, `{}` rounds differently", scalar.name);
            }
        }
        (of.header(), finding)
    };
    loops.into_iter().map(finding).collect()
}

/// The uses of the address of `errno`, which calls write without a word.
fn errno_users(function: Function) -> Vec<Value> {
    function.instructions().filter(|call| call.locates_errno()).flat_map(Value::users).collect()
}

/// Whether a loop has a call that may set `errno`, and may look at that through an address that was taken before it.
fn may_watch_errno(of: Loop, users: &[Value]) -> bool {
    let is_apart = |&user: &Value| {
        let is_direct = user.accessed().is_some_and(|(pointer, moved)| pointer.locates_errno() && !moved.is_pointer());
        is_direct && !of.contains(user.block())
    };
    let sets = |call: Value| call.is_call() && call.intrinsic().is_none() && call.may_write();
    !users.iter().all(is_apart) && of.blocks().into_iter().flat_map(Block::instructions).any(sets)
}

/// Makes a `dependent` loop `unknown`, since it cannot run as far as the conflict that was found.
pub fn withdraw_conflict(finding: &mut report::Loop) {
    let Some(Conflict { first, second, distance }) = &mut finding.conflict else { return };
    let (earlier, later) = (spell(first), spell(second));
    *distance = None;
    finding.verdict = LoopVerdict::Unknown;
    finding.reason = Some(format!("{earlier} and {later} would overlap only if the loop could run longer"));
}

/// Whether a conflict is between two rows, and so many iterations apart that an index would have left its row.
fn needs_overrun(lowered: &Lowered, pair: Pair, distance: u32) -> bool {
    let row = |access| {
        let address = lowered.instruction(access).accessed()?.0;
        let length = address.gep_type()?.as_array()?.1;
        address.operand(0).gep_type()?.as_array()?;
        Some((address.operand(0), length))
    };
    matches!((row(pair.first), row(pair.second)), (Some(a), Some(b)) if a.0 != b.0 && u64::from(distance) >= a.1.max(2))
}

/// The loop's accesses to memory that outlives an iteration, or the reason why they are not known.
fn accesses(of: Loop, summaries: &Summaries, calls: &FxHashMap<Value, Rc<Callee>>) -> Result<Vec<Reference>, String> {
    let (mut references, mut reader) = (Vec::new(), None);
    for instruction in of.blocks().into_iter().flat_map(|block| block.instructions()) {
        if let Some(more) = Reference::all(instruction) {
            references.extend(more);
        } else if let Some(callee) = calls.get(&instruction) {
            references.extend(callee.references(instruction));
        } else if let Some(summary) = effects(summaries, instruction) {
            if summary.writes_anything() {
                return Err(effects_of(instruction));
            }
            reader = Some(instruction);
        }
    }
    references.retain(|&reference| !is_private(of, reference));
    match reader {
        Some(reader) if references.iter().any(|reference| reference.writes) => Err(effects_of(reader)),
        _ if references.len() > REPORTED_LOOP_ACCESSES => {
            Err(format!("it has more than {REPORTED_LOOP_ACCESSES} accesses"))
        }
        _ => Ok(references),
    }
}

/// The summary of an instruction other than a plain access, if it may touch the program's memory.
fn effects(summaries: &Summaries, instruction: Value) -> Option<Rc<Summary>> {
    let is_relevant = instruction.is_call() || instruction.may_read() || instruction.may_write();
    let summary = (is_relevant && !instruction.is_marker()).then(|| summaries.of(instruction))?;
    (summary.writes_anything() || summary.reads_anything()).then_some(summary)
}

fn effects_of(instruction: Value) -> String {
    match instruction.callee() {
        Some(callee) => format!("it calls `{}`, whose accesses are not known", Names::of_function(callee)),
        None if instruction.is_call() => "it makes a call whose accesses are not known".into(),
        None => "it has a volatile or atomic access".into(),
    }
}

struct Writer<'a> {
    lowered: &'a Lowered,
    names: &'a Names,
}

impl Writer<'_> {
    fn explain(&self, finding: &mut report::Loop, verdict: Verdict, references: &[Reference]) {
        let (pair, distance) = match verdict {
            Verdict::Parallel => {
                finding.verdict = LoopVerdict::Parallel;
                finding.reason = Some(self.writes(references));
                return;
            }
            Verdict::Dependent(pair, distance) => (pair, Some(distance)),
            Verdict::Unknown(pair) => (pair, None),
        };
        let (first, second) = (self.site(pair.first), self.site(pair.second));
        let (earlier, later) = (spell(&first), spell(&second));
        finding.reason = Some(match distance {
            None if pair.first == pair.second => format!("{earlier} may go to one place in two iterations"),
            None => format!("{earlier} and {later} may overlap in two iterations"),
            Some(distance) => {
                finding.verdict = LoopVerdict::Dependent;
                let ago = if distance == 1 { "one iteration".into() } else { format!("{distance} iterations") };
                let earlier = if pair.first == pair.second { "itself" } else { &earlier };
                format!("{later} overlaps {earlier} {ago} earlier")
            }
        });
        finding.conflict = Some(Conflict { first, second, distance });
    }

    /// The reason for a parallel loop.
    fn writes(&self, references: &[Reference]) -> String {
        let mut written: Vec<Option<String>> = Vec::new();
        for name in references.iter().filter(|reference| reference.writes).map(|&reference| self.object(reference)) {
            if !written.contains(&name) {
                written.push(name);
            }
        }
        match written.into_iter().collect::<Option<Vec<_>>>() {
            Some(names) if names.is_empty() => "it writes no memory that iterations share".into(),
            Some(names) if names.len() <= 3 => format!("no other iteration touches `{}`", names.join("` or `")),
            _ => "no iteration touches what another writes".into(),
        }
    }

    fn site(&self, access: Access) -> Site {
        let reference = self.lowered.reference(access);
        let kind = if reference.writes { AccessKind::Write } else { AccessKind::Read };
        Site { location: location(reference.instruction), kind, object: self.object(reference) }
    }

    fn object(&self, reference @ Reference { instruction, writes, .. }: Reference) -> Option<String> {
        if reference.pointer().is_some() {
            return self.names.of(reference.origin().object);
        }
        self.names.at(instruction.accessed().map_or_else(|| instruction.operand((!writes).into()), |place| place.0))
    }
}

fn spell(site: &Site) -> String {
    let kind = if site.kind == AccessKind::Write { "write" } else { "read" };
    match (&site.object, site.location.line) {
        (Some(object), _) => format!("the {kind} of `{object}`"),
        (None, 0) => format!("a {kind}"),
        (None, line) => format!("the {kind} on line {line}"),
    }
}
