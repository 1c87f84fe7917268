//! Facts from callers: puts a function behind copies of those that call it, when they are all in sight.

use octalias_analysis::Config;
pub use octalias_analysis::calls::Grafted;
use octalias_analysis::calls::{Body, Call, Event, Global, GlobalData, Label, Origin, Program, Routine};
use rustc_hash::FxHashMap;

use crate::llvm::{Function, Host, Opcode, Value};
use crate::lower::{Lowered, Purpose, Tables, lower};

/// The most calls of one function that are followed, and the most instructions that are lowered for all of them.
const CALLS: usize = 16;
const INSTRUCTIONS: usize = 4000;

/// `lowered` behind the callers of its function. `None` unless each use of that is a direct call.
pub fn with_callers(
    host: Host,
    function: Function,
    lowered: &Lowered,
    tables: &mut Tables,
    config: Config,
) -> Option<Grafted> {
    let (functions, closed) = ancestors(function);
    if closed == 0 {
        return None;
    }
    let mut program = Program::default();
    let routines: FxHashMap<Function, Routine> =
        functions[..closed].iter().map(|&function| (function, program.routines.push(Body::default()))).collect();
    let (mut globals, mut labels) = (FxHashMap::<Value, Global>::default(), 0..);
    for (index, &caller) in functions.iter().enumerate() {
        let own = (index > 0).then(|| lower(host, caller, tables, Purpose::Optimise, config));
        let lowered = own.as_ref().unwrap_or(lowered);
        let mut body = Body { ir: lowered.ir.clone(), closed: index < closed, ..Body::default() };
        let argument = |parameter: Value| lowered.value(parameter).filter(|_| parameter.variable_type().is_none());
        body.parameters = caller.parameters().map(argument).collect();
        for (value, source) in lowered.ir.values.keys().filter_map(|value| Some((value, lowered.llvm_value(value)?))) {
            if source.is_global_variable() {
                let global = *globals.entry(source).or_insert_with(|| program.globals.push(GlobalData::default()));
                body.origins.insert(value, Origin::Global(global));
            } else if source.has_opcode(Opcode::LLVMAlloca) || source.allocation().is_some_and(|it| it.fresh) {
                // Only which object it is matters here, not how large.
                let size = body.ir.constant(lowered.ir.values[value].width, 0);
                body.origins.insert(value, Origin::Object { size, element: None, fresh: true });
            }
        }
        for call in caller.instructions() {
            let Some(&callee) = call.exact_callee().and_then(|callee| routines.get(&callee)) else { continue };
            let (label, arguments) = (labels.next().map(Label::from_u32), call.arguments().map(|x| lowered.value(x)));
            let event =
                Event::Call(Call { label, callee, arguments: arguments.collect(), result: None, inlined: false });
            body.events[lowered.block_of(call)].push(event);
        }
        match routines.get(&caller) {
            Some(&routine) => program.routines[routine] = body,
            None => _ = program.routines.push(body),
        }
    }
    program.with_callers(routines[&function])
}

/// The function and its callers, nearest first, and how many of the first have all their callers in the list.
fn ancestors(function: Function) -> (Vec<Function>, usize) {
    let (mut functions, mut closed, mut budget) = (vec![function], 0, INSTRUCTIONS);
    while let Some(&callee) = functions.get(closed) {
        let calls: Vec<Value> = callee.as_value().users().take(CALLS + 1).collect();
        if calls.len() > CALLS || !callee.is_only_called() {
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
