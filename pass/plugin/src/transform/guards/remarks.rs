//! What `-Rpass=octalias` says about guards.

use octalias_analysis::plan::{Definition, Predicate, Start};

use super::change::Change;
use crate::llvm::{Host, Remark, Value};
use crate::lower::Lowered;
use crate::transform::count;

pub fn passed(host: Host, lowered: &Lowered, change: &Change) {
    let Change { guard, blocks, .. } = change;
    let name = match change.start {
        _ if change.sinking.is_some() => "StoresSunk",
        Start::Branch => "ChecksMerged",
        _ => "Guarded",
    };
    // In Rust the back edge is inside an iterator, but a check has the line of its index.
    let checks = guard.settled.iter().map(|edge| lowered.llvm_block(edge.0).terminator());
    let mut places = checks.chain(blocks.iter().rev().map(|block| block.terminator()));
    let has_line = |place: &Value| place.location().is_some_and(|at| at.line != 0);
    host.remark(Remark::Passed, name, places.find(has_line).unwrap_or(blocks[0].terminator()), || {
        let condition = condition(lowered, &guard.gist);
        let what = match change.start {
            Start::Loop => "loop",
            _ => "code",
        };
        let gains = [
            (!guard.settled.is_empty()).then(|| format!("skips {}", count(guard.settled.len(), "check"))),
            Some(guard.predicate.loads().count())
                .filter(|&loads| loads > 0)
                .map(|loads| format!("makes {} only once", count(loads, "load"))),
            change.sinking.as_ref().map(|_| "stores after all its loads".into()),
        ];
        format!(
            "made a fast copy of the {what}, which {}{condition}",
            gains.into_iter().flatten().collect::<Vec<_>>().join(" and ")
        )
    });
}

/// The end of a remark, which gives the tests in the terms of the source.
pub fn condition(lowered: &Lowered, predicate: &Predicate) -> String {
    let name = |input: &Definition| match *input {
        Definition::Leaf((value, _)) => lowered.spelling(value),
        Definition::Loaded(access, _) => {
            lowered.value(lowered.instruction(access)).map_or("load".into(), |it| lowered.spelling(it))
        }
        Definition::Spanned(access, measure) => {
            let rows = lowered.value(lowered.instruction(access)).map_or("rows".into(), |it| lowered.spelling(it));
            format!("{}({rows})", format!("{measure:?}").to_lowercase())
        }
        _ => unreachable!("only inputs are named"),
    };
    let tests: Vec<String> = predicate.tests().map(|test| predicate.display(test, &name)).collect();
    if tests.is_empty() { String::new() } else { format!("; it runs if {}", tests.join(" and ")) }
}
