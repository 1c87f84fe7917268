//! Removes the checks that rest on the fields of a local struct which several functions work on.
//!
//! The functions around such a struct are analysed as one, from the function that owns it. A check goes if it cannot
//! fail in any of its copies there. This looks at a whole module, ahead of the pass on each function, while all bodies
//! are still as LLVM's simplification has left them.

mod slice;
mod survey;

use cranelift_entity::SecondaryMap;
use octalias_analysis::ir::program::Label;
use octalias_analysis::{Analysis, Config, Fact, Statistics};
use rustc_hash::FxHashMap;

use self::survey::Survey;
use super::{Change, Checks, Edge};
use crate::llvm::{Block, Function, Host, Module, time_span};
use crate::lower::{Families, Lowered, Tables};
use crate::transform::{Client, Context, Facts};
use crate::tuning::FAMILY_PATIENCE;

/// The checks of a module that cannot fail, by function.
pub fn dead_checks(
    host: Host,
    module: Module,
    tables: &mut Tables,
    config: Config,
    statistics: &mut Statistics,
) -> Vec<(Function, Vec<Edge>)> {
    let survey = Survey::new(module);
    let (roots, lost) = survey.roots();
    let mut followed = Followed::default();
    for (label, edge) in survey.checks.iter().filter(|check| !lost.contains(&check.1.from.function())) {
        followed.entry(edge.from.function()).or_default().push((label, edge.from, edge.to));
    }
    let (mut families, mut is_dead) = (Families::new(host), SecondaryMap::<Label, Option<bool>>::new());
    for root in roots {
        time_span("octalias: lower", || add(&mut families, root, &survey, &followed, tables));
        let copies = families.edges(root);
        if copies.iter().all(|copy| is_dead[copy.0] == Some(false)) {
            continue;
        }
        let ir = time_span("octalias: lower", || families.function(root));
        let (analysis, mut patience) = (Analysis::new(&ir, config), FAMILY_PATIENCE);
        for &(label, from, to) in copies {
            if is_dead[label] != Some(false) {
                let is_proved = patience > 0
                    && !analysis.is_disproved(&Fact::NeverTaken { from, to })
                    && analysis.never_fails(from, to).is_proved();
                patience = if is_proved { FAMILY_PATIENCE } else { patience.saturating_sub(1) };
                is_dead[label] = Some(is_proved);
            }
        }
        *statistics += analysis.statistics();
    }
    let dead: Vec<Edge> = survey.checks.iter().filter(|it| is_dead[it.0] == Some(true)).map(|it| *it.1).collect();
    let functions = dead.chunk_by(|a, b| a.from.function() == b.from.function());
    functions.map(|edges| (edges[0].from.function(), edges.to_vec())).collect()
}

/// The checks of each function, all of whose copies will be seen.
type Followed = FxHashMap<Function, Vec<(Label, Block, Block)>>;

/// Lowers a function after those that are inlined into it.
fn add(families: &mut Families, function: Function, survey: &Survey, followed: &Followed, tables: &mut Tables) {
    if !families.contains(function) {
        let (calls, edges) = (survey.inlined_calls(function), followed.get(&function).map_or(&[][..], |it| it));
        calls
            .iter()
            .filter_map(|call| call.callee())
            .for_each(|callee| add(families, callee, survey, followed, tables));
        families.add(function, edges, calls, |callee| survey.is_closed(callee), tables);
    }
}

/// Cuts the checks that [`dead_checks`] has found in one function.
pub struct DeadChecks(Checks);

impl Client for DeadChecks {
    type Change = Change;
    const NAME: &str = Checks::NAME;
    const CLEAN_UP: &str = Checks::CLEAN_UP;

    fn survey(cx: &Context) -> Option<Self> {
        Some(Self(super::survey::checks(cx.function)))
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Change> {
        let cut = |&edge: &Edge| {
            let (from, to) = facts.lowered.edge(edge.from, edge.to);
            facts.claim(Fact::NeverTaken { from, to });
            Change::Cut { edge, is_check: true }
        };
        cx.given.dead_checks.iter().map(cut).collect()
    }

    fn apply(&self, cx: &Context, lowered: &Lowered, changes: Vec<Change>) {
        self.0.apply(cx, lowered, changes);
    }
}
