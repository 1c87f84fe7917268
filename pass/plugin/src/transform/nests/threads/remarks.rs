//! What `-Rpass=octalias` and `-Rpass-missed=octalias` say about threads.

use octalias_analysis::plan::Serial;

use super::Change;
use super::survey::{Obstacle, Survey};
use crate::llvm::{Host, Loop, Remark, Value};
use crate::lower::Lowered;
use crate::transform::count;
use crate::transform::guards::condition;
use crate::transform::loops::place_of;
use crate::transform::nests::remarks::conflict;

pub fn passed(host: Host, lowered: &Lowered, of: Loop, change: &Change) {
    host.remark(Remark::Passed, "LoopThreaded", place_of(of), || {
        let how = if change.is_even { "in equal pieces" } else { "in small pieces, each to the next free thread" };
        let reductions = match change.survey.reductions.len() {
            0 => String::new(),
            number => format!(", with {}", count(number, "reduction")),
        };
        format!(
            "shared long runs of this loop among threads, {how}{reductions}{}",
            condition(lowered, &change.sharing.gist)
        )
    });
}

/// For what LLVM alone could tell.
pub fn blocked(host: Host, of: Loop, obstacle: Obstacle) {
    missed(host, of, || match obstacle {
        Obstacle::Target => "threads need a Linux target, and a function without SME state".into(),
        Obstacle::CallGraph => "the pass cannot add a function inside a `cgscc` pipeline".into(),
        Obstacle::Size => "it, or its function, is too large".into(),
        Obstacle::Shape => "its jumps, its pragmas or its types do not allow a copy in another function".into(),
        Obstacle::Jammed => "the iterations of a loop around it run side by side instead".into(),
        Obstacle::Exit(branch) => format!("it may leave early, unwind or fail a check{}", line(branch)),
        Obstacle::Effect(call) if call.touches_only_errno() && call.may_write() => {
            format!("{} may set `errno`; -fno-math-errno rules that out", callee(call))
        }
        Obstacle::Effect(marker) if marker.is_marker() => {
            "a variable of its body cannot be given to each thread".into()
        }
        Obstacle::Effect(call) if call.is_call() => format!("what {} does is not known{}", callee(call), line(call)),
        Obstacle::Effect(access) => format!("it has a volatile or atomic operation{}", line(access)),
        Obstacle::ThreadState => "it uses a thread-local variable or `errno`".into(),
        Obstacle::Exposed(phi) => format!("the test ahead of a later loop reads {} before its last step", name(phi)),
        Obstacle::Rounding(phi) => format!("{} would round differently; -fassociative-math allows that", name(phi)),
    });
}

pub fn refused(host: Host, lowered: &Lowered, of: Loop, survey: &Survey, why: Serial) {
    missed(host, of, || match why {
        Serial::Uncounted => "the number of its iterations is not known when it starts".into(),
        Serial::Unmodelled => "its addresses are not understood".into(),
        Serial::Carried(index) => format!("each iteration needs {} from the one before", name(survey.counters[index])),
        Serial::Light => "it has too little work".into(),
        Serial::Narrow => "its threads would write neighbouring columns of short rows".into(),
        Serial::Dependence(pair) => conflict(lowered, pair, "two iterations"),
        Serial::Endless => "a loop inside it may not end".into(),
    });
}

fn missed(host: Host, of: Loop, why: impl FnOnce() -> String) {
    host.remark(Remark::Missed, "LoopNotThreaded", place_of(of), || format!("loop not threaded: {}", why()));
}

fn name(phi: Value) -> String {
    phi.variable().map_or("a value".into(), |name| format!("`{name}`"))
}

fn callee(call: Value) -> String {
    call.callee().map_or("a call".into(), |callee| format!("`{}`", callee.name()))
}

fn line(instruction: Value) -> String {
    instruction.location().filter(|at| at.line != 0).map_or(String::new(), |at| format!(" on line {}", at.line))
}
