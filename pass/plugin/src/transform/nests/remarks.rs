//! What `-Rpass=octalias` and `-Rpass-missed=octalias` say about nests.

use octalias_analysis::loops::Pair;
use octalias_analysis::plan::{Distribution, Schedule, Strip};

use crate::llvm::{Host, Loop, Remark};
use crate::lower::Lowered;
use crate::transform::guards::condition;
use crate::transform::loops::{describe_access, place_of};

pub fn passed(host: Host, lowered: &Lowered, of: Loop, schedule: &Schedule) {
    let strip = schedule.jams[0].strips[0];
    let name = if strip.lanes > 1 { "OuterLoopVectorised" } else { "LoopJammed" };
    host.remark(Remark::Passed, name, place_of(of), || {
        let what = match strip {
            Strip { lanes: 1, copies } => format!("unrolled this outer loop {copies} times and jammed its inner loops"),
            _ => format!("vectorised this outer loop, {} iterations at a time", strip.iterations()),
        };
        let rows = schedule
            .jams
            .get(1)
            .map(|rows| format!(", for {} iterations of the loop around it", rows.strips[0].copies));
        let tiles = if schedule.tile.is_some() { ", in tiles that fit the cache" } else { "" };
        what + &rows.unwrap_or_default() + tiles + &condition(lowered, &schedule.gist)
    });
}

pub fn missed(host: Host, lowered: &Lowered, of: Loop, pair: Pair) {
    host.remark(Remark::Missed, "LoopNotJammed", place_of(of), || {
        format!("the iterations of this outer loop do not run side by side: {}", conflict(lowered, pair, "two of them"))
    });
}

pub fn conflict(lowered: &Lowered, pair: Pair, iterations: &str) -> String {
    let [first, second] = [pair.first, pair.second].map(|access| describe_access(lowered, access));
    match pair.first == pair.second {
        true => format!("{first} may go to one place in {iterations}"),
        false => format!("{first} and {second} may overlap in {iterations}"),
    }
}

pub fn distributed(host: Host, lowered: &Lowered, of: Loop, plan: &Distribution) {
    if let [_] = plan.parts[..] {
        return host.remark(Remark::Passed, "LoopReordered", place_of(of), || {
            let loads: Vec<_> = plan.early.iter().map(|&load| describe_access(lowered, load)).collect();
            format!("moved {} ahead of the stores of this loop{}", loads.join(" and "), condition(lowered, &plan.gist))
        });
    }
    host.remark(Remark::Passed, "LoopDistributed", place_of(of), || {
        let parts = plan.parts.iter().map(|part| {
            part.iter().map(|statement| describe_access(lowered, statement.store)).collect::<Vec<_>>().join(" with ")
        });
        format!(
            "distributed this loop: {}{}",
            parts.collect::<Vec<_>>().join(", then "),
            condition(lowered, &plan.gist)
        )
    });
}

pub fn not_distributed(host: Host, lowered: &Lowered, of: Loop, pair: Pair) {
    host.remark(Remark::Missed, "LoopNotDistributed", place_of(of), || {
        let [first, second] = [pair.first, pair.second].map(|access| describe_access(lowered, access));
        format!("loop not distributed: {first} and {second} may overlap in either order")
    });
}
