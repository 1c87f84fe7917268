//! Facts from callers: puts a function behind copies of those that call it, when they are all in sight.

use octalias_analysis::Config;
use octalias_analysis::interproc::InContext;
use octalias_analysis::ir::program::{Body, Call, Event, Label, Origin};

use super::{Lowered, ProgramBuilder, Purpose, Tables, lower};
use crate::llvm::{Function, Host, Value};
use crate::tuning::{CALLER_CALLS, CALLER_INSTRUCTIONS};

/// `lowered` behind the callers of its function. `None` unless each use of that is a direct call.
pub fn with_callers(
    host: Host,
    function: Function,
    lowered: &Lowered,
    tables: &mut Tables,
    config: Config,
) -> Option<InContext> {
    let (functions, closed) = ancestors(function);
    if closed == 0 {
        return None;
    }
    let (mut builder, mut labels) = (ProgramBuilder::default(), (0..).map(Label::from_u32));
    let routines: Vec<_> = functions.iter().map(|_| builder.program.routines.push(Body::default())).collect();
    functions.iter().zip(&routines).take(closed).for_each(|(&function, &routine)| builder.bind(function, routine));
    for (index, (&caller, &routine)) in functions.iter().zip(&routines).enumerate() {
        let own = (index > 0).then(|| lower(host, caller, tables, Purpose::Optimise, config));
        let lowered = own.as_ref().unwrap_or(lowered);
        let mut body = Body { closed: index < closed, ..lowered.body(caller, lowered.ir.clone()) };
        for (value, source) in lowered.ir.values.keys().filter_map(|value| Some((value, lowered.llvm_value(value)?))) {
            if source.is_global_variable() {
                body.origins.insert(value, Origin::Global(builder.global(source)));
            }
        }
        for instruction in caller.instructions() {
            if let Some(call) = builder.call(lowered, instruction) {
                let call = Call { label: labels.next(), result: None, ..call };
                body.events[lowered.block_of(instruction)].push(Event::Call(call));
            }
        }
        builder.program.routines[routine] = body;
    }
    builder.program.with_callers(routines[0])
}

/// The function and its callers, nearest first, and how many of the first have all their callers in the list.
fn ancestors(function: Function) -> (Vec<Function>, usize) {
    let (mut functions, mut closed, mut budget) = (vec![function], 0, CALLER_INSTRUCTIONS);
    while let Some(&callee) = functions.get(closed) {
        let calls: Vec<Value> = callee.as_value().users().take(CALLER_CALLS + 1).collect();
        if calls.len() > CALLER_CALLS || !callee.is_only_called() {
            break;
        }
        let known = functions.len();
        for caller in calls.into_iter().filter(|call| call.is_instruction()).map(|call| call.block().function()) {
            if !functions.contains(&caller) {
                budget -= caller.instructions().take(budget).count();
                functions.push(caller);
            }
        }
        if budget == 0 || functions[known..].iter().any(|caller| caller.is_unsplit_coroutine()) {
            functions.truncate(known);
            break;
        }
        closed += 1;
    }
    (functions, closed)
}
