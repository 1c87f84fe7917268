//! What `-Rpass=octalias` and `-Rpass-missed=octalias` say about loops.

use octalias_analysis::ir::Access;
use octalias_analysis::loops::Pair;
use octalias_analysis::plan::{Cell, Split, WriteBack};

use super::change::Action;
use super::cost::Unprofitable;
use crate::llvm::{Host, Loop, Remark, Value};
use crate::lower::Lowered;
use crate::transform::count;

/// The back edge has the line of the `for` or `while`.
pub fn place(of: Loop) -> Value {
    of.latch().unwrap_or(of.header()).terminator()
}

pub fn passed(host: Host, lowered: &Lowered, of: Loop, action: &Action) {
    let say = |name, message: &dyn Fn() -> String| host.remark(Remark::Passed, name, place(of), message);
    match action {
        Action::Scopes(pairs) => {
            say("NoAlias", &|| format!("marked {} of accesses as never overlapping", count(pairs.len(), "pair")));
        }
        Action::Keep(cell) => kept(host, lowered, cell),
        Action::Parallel => say("LoopParallel", &|| "marked the loop parallel: its iterations share no memory".into()),
        Action::Split(split, ..) if !split.rings.is_empty() => {
            let names: Vec<_> = split.rings.iter().map(|ring| lowered.spelling(ring.index)).collect();
            say("LoopUnwrapped", &|| format!("split the loop wherever {} wraps around", names.join(" or ")));
        }
        Action::Split(split, rewrites, _) => {
            // In Rust the back edge is inside an iterator, but a check has the line of its index.
            let at = split.dropped.first().map_or(place(of), |exit| lowered.llvm_block(exit.0).terminator());
            host.remark(Remark::Passed, "LoopSplit", at, || describe_split(lowered, split, rewrites.parallel));
            rewrites.cells.iter().for_each(|cell| kept(host, lowered, cell));
        }
    }
}

pub fn missed(host: Host, lowered: &Lowered, of: Loop, pair: Pair) {
    host.remark(Remark::Missed, "LoopNotParallel", place(of), || {
        let first = describe(lowered, pair.first);
        match pair.first == pair.second {
            true => format!("loop not marked parallel: {first} may go to one place twice"),
            false => format!("loop not marked parallel: {first} and {} may overlap", describe(lowered, pair.second)),
        }
    });
}

pub fn unprofitable(host: Host, of: Loop, why: Unprofitable) {
    let why = match why {
        Unprofitable::LaneByLane => "a vector loop would only gather and scatter",
        Unprofitable::ErraticLength => "its length comes from data, and a test of it would slow down short runs",
    };
    host.remark(Remark::Missed, "LoopNotProfitable", place(of), || format!("loop not marked parallel: {why}"));
}

fn kept(host: Host, lowered: &Lowered, cell: &Cell) {
    let (name, message) = match cell.write_back {
        WriteBack::Never => ("LoadHoisted", "hoisted this load: the loop never overwrites it"),
        _ => ("KeptInRegister", "kept this value in a register: nothing else in the loop touches it"),
    };
    host.remark(Remark::Passed, name, lowered.instruction(cell.accesses[0]), || message.into());
}

fn describe_split(lowered: &Lowered, split: &Split, parallel: bool) -> String {
    let mut message = match split.crossing.first() {
        Some(pair) => {
            let [first, second] = [pair.first, pair.second].map(|access| describe(lowered, access));
            format!("split the loop where {first} and {second} meet")
        }
        None if split.dropped.is_empty() => "split the loop where an index could wrap around".into(),
        None => "split the loop".into(),
    };
    if !split.dropped.is_empty() {
        message +=
            &format!(": the iterations known to pass {} run without testing", count(split.dropped.len(), "check"));
    }
    message + if parallel { "; each piece is parallel" } else { "" }
}

/// Such as "the store at 12:7".
pub fn describe(lowered: &Lowered, access: Access) -> String {
    let kind = if lowered.ir.accesses[access].writes { "store" } else { "load" };
    match lowered.instruction(access).location().filter(|at| at.line != 0) {
        Some(at) => format!("the {kind} at {}:{}", at.line, at.column),
        None => format!("a {kind}"),
    }
}
