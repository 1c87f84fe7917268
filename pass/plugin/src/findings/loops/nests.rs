//! The dependences of each outermost loop, in the program's own names.

use std::collections::BTreeSet;

use octalias_analysis::ir::Access;
use octalias_analysis::loops::{Bases, Dependence, DependenceTester, Direction, Pair};
use octalias_analysis::{Analysis, Config};
use octalias_findings::{self as report, AccessKind, DependenceKind, NestLoop, Sign, Site};

use super::{NOT_UNDERSTOOD, Statements, Writer, effects, effects_of};
use crate::findings::names::{Names, location, place};
use crate::llvm::{Function, Host, Loop, Reference, TypeTags};
use crate::lower::{Overlaps, Purpose, Summaries, Tables, is_private, lower, with_callers};
use crate::tuning::REPORTED_LOOP_ACCESSES;

/// It has an analysis of its own, so that its questions cannot change a verdict by the budgets that they spend.
pub fn nests(
    host: Host,
    function: Function,
    statements: &Statements,
    tables: &mut Tables,
    config: Config,
) -> Vec<report::Nest> {
    let loops = host.loops(function);
    let loops: Vec<Loop> = loops.among(function.blocks()).collect();
    if loops.is_empty() {
        return Vec::new();
    }
    let (lowered, names) = (&lower(host, function, tables, Purpose::Optimise, config), &Names::new(function));
    let in_context = with_callers(host, function, lowered, tables, config);
    let analysis = &Analysis::new(in_context.as_ref().map_or(&lowered.ir, |it| &it.function), config);
    let summaries = &Summaries::for_report(host);

    let finding = |&root: &Loop| {
        let loops: Vec<Loop> = loops.iter().copied().filter(|inner| root.contains(inner.header())).collect();
        let describe = |of: &Loop| NestLoop {
            location: place(of.location()),
            depth: std::iter::successors(Some(*of), |of| of.parent()).count() as u32,
            counter: statements.get(&of.header()).and_then(|it| Some(it.counter.as_ref()?.0.clone())),
        };
        let start = place(root.location());
        let places = root.blocks().into_iter().flat_map(|block| block.instructions()).map(location);
        let (references, incomplete) = references(root, summaries);
        let mut nest = report::Nest {
            last_line: places.filter(|at| at.file == start.file).map(|at| at.line).fold(start.line, u32::max),
            location: start,
            function: names.function(),
            symbol: function.name(),
            loops: loops.iter().map(describe).collect(),
            incomplete,
            ..Default::default()
        };
        if references.len() > REPORTED_LOOP_ACCESSES {
            nest.incomplete = Some(format!("it has more than {REPORTED_LOOP_ACCESSES} accesses"));
            return nest;
        }
        let pairs = Overlaps::new(host, root, references, TypeTags::OfAll).pairs(lowered);
        let finder = Finder { writer: Writer { lowered, names }, analysis, root, loops: &loops };
        if pairs.and_then(|pairs| finder.fill(&mut nest, &pairs)).is_none() {
            nest.incomplete = Some(NOT_UNDERSTOOD.into());
        }
        nest
    };
    loops.iter().filter(|of| of.parent().is_none()).map(finding).collect()
}

/// The plain accesses of a nest, those of a block in their order, and the reason if it has others that matter.
fn references(root: Loop, summaries: &Summaries) -> (Vec<Reference>, Option<String>) {
    let (mut references, mut writer, mut reader) = (Vec::new(), None, None);
    for instruction in root.blocks().into_iter().flat_map(|block| block.instructions()) {
        if let Some(more) = Reference::all(instruction) {
            let start = references.len();
            references.extend(more);
            // A copy reads before it writes.
            references[start..].sort_by_key(|reference: &Reference| reference.writes);
        } else if let Some(summary) = effects(summaries, instruction) {
            if summary.writes_anything() { &mut writer } else { &mut reader }.get_or_insert(instruction);
        }
    }
    let unknown = writer.or(reader.filter(|_| references.iter().any(|reference| reference.writes)));
    (references, unknown.map(effects_of))
}

struct Finder<'a> {
    writer: Writer<'a>,
    analysis: &'a Analysis<'a>,
    root: Loop,
    /// All of the nest's, in the order of [`report::Nest::loops`].
    loops: &'a [Loop],
}

impl Finder<'_> {
    fn fill(&self, nest: &mut report::Nest, pairs: &[Pair]) -> Option<()> {
        let cfg = self.analysis.cfg();
        let root = cfg.headed_by(self.writer.lowered.first_block(self.root.header()))?;
        let mut tester = DependenceTester::new(self.analysis, root);
        let (mut dependences, mut strangers) = (BTreeSet::new(), Vec::new());
        for &pair in pairs {
            let references = [pair.first, pair.second].map(|access| self.writer.lowered.reference(access));
            let mut pointers = references.map(|reference| self.pointer(reference));
            // Unoptimised code loads `s->data` anew for each access, and the user sees one pointer.
            if pair.bases == Bases::Different && pointers[0] != pointers[1] {
                pointers.sort();
                strangers.push((pointers, pair));
                continue;
            }
            for dependence in tester.dependences(pair, self.private_depth(references)) {
                dependences.insert(self.describe(&dependence)?);
            }
        }
        let mut overlaps = BTreeSet::new();
        for (pointers, pair) in strangers {
            if !overlaps.contains(&pointers) && tester.may_overlap(pair) {
                overlaps.insert(pointers);
            }
        }
        nest.dependences = dependences.into_iter().collect();
        nest.overlaps = overlaps.into_iter().collect();
        nest.budget_spent = tester.is_budget_spent();
        Some(())
    }

    /// The pointer that an access goes through.
    fn pointer(&self, reference: Reference) -> String {
        let name = self.writer.names.object(reference.origin().object);
        name.or_else(|| self.writer.object(reference).map(|place| format!("&{place}"))).unwrap_or_else(|| "?".into())
    }

    /// How many of the loops around both accesses, from the outside in, declare their object in their body.
    fn private_depth(&self, references: [Reference; 2]) -> usize {
        let declares =
            |of: &&Loop| references.iter().all(|&it| of.contains(it.instruction.block()) && is_private(**of, it));
        self.loops.iter().filter(declares).count()
    }

    fn site(&self, access: Access) -> Site {
        let site = self.writer.site(access);
        let address = self.writer.lowered.instruction(access).accessed();
        Site { object: address.and_then(|address| self.writer.names.matrix_element(address.0)).or(site.object), ..site }
    }

    fn describe(&self, dependence: &Dependence) -> Option<report::Dependence> {
        let (source, sink) = (self.site(dependence.source), self.site(dependence.sink));
        let kind = match (source.kind, sink.kind) {
            (AccessKind::Write, AccessKind::Read) => DependenceKind::Flow,
            (AccessKind::Write, AccessKind::Write) => DependenceKind::Output,
            (AccessKind::Read, _) => DependenceKind::Anti,
        };
        let (mut loops, mut directions) = (Vec::new(), Vec::new());
        for &(l, direction) in &dependence.directions {
            let header = self.analysis.cfg().header(l);
            loops.push(self.loops.iter().position(|of| self.writer.lowered.first_block(of.header()) == header)?);
            directions.push(match direction {
                Direction::Distance(0) => report::Direction::Sign(Sign::Same),
                Direction::Distance(distance) => report::Direction::Distance(distance),
                Direction::Forward => report::Direction::Sign(Sign::Forward),
                Direction::Backward => report::Direction::Sign(Sign::Backward),
                Direction::Any => report::Direction::Sign(Sign::Any),
            });
        }
        Some(report::Dependence { kind, source, sink, loops, directions })
    }
}
