//! Gives the pass what is known of the result of a small callee that was not inlined.

use octalias_analysis::Config;
use octalias_analysis::interproc::Outcome;

use super::builder::Lowerer;
use super::{Lowered, Purpose, Tables};
use crate::llvm::IntPredicate::{LLVMIntEQ, LLVMIntNE};
use crate::llvm::Opcode::{LLVMCall, LLVMGetElementPtr, LLVMRet, LLVMSExt, LLVMZExt};
use crate::llvm::{Function, Host, Value};
use crate::tuning::OUTCOME_INSTRUCTIONS;

pub fn bound_results(host: Host, function: Function, lowered: &mut Lowered, tables: &mut Tables, config: Config) {
    for call in function.instructions().filter(|it| it.has_opcode(LLVMCall) && it.ty().int_width().is_some()) {
        let Some(callee) = call.exact_callee().filter(|callee| callee.has_exact_body() && is_index(call)) else {
            continue;
        };
        // One argument that is poison would make the bounded result so.
        let argument = |it: Value| lowered.value(it).filter(|_| host.is_well_defined(it, call));
        let arguments: Vec<_> = call.arguments().map(argument).collect();
        let is_own = |&value: &_| lowered.llvm_value(value) == Some(call);
        if let Some(result) = lowered.value(call).filter(is_own) {
            if !tables.outcomes.contains_key(&callee) {
                let outcome = outcome(host, callee, tables, config);
                tables.outcomes.insert(callee, outcome);
            }
            tables.outcomes[&callee].iter().for_each(|outcome| outcome.apply(&mut lowered.ir, result, &arguments));
        }
    }
}

/// Whether a value is ordered against another, or added to a pointer.
fn is_index(value: Value) -> bool {
    value.users().any(|user| match user.opcode() {
        Some(LLVMSExt | LLVMZExt) => is_index(user),
        Some(LLVMGetElementPtr) => true,
        _ => user.predicate().is_some_and(|it| !matches!(it, LLVMIntEQ | LLVMIntNE)) && !user.operand(1).is_zero(),
    })
}

fn outcome(host: Host, callee: Function, tables: &mut Tables, config: Config) -> Option<Outcome> {
    if callee.instructions().nth(OUTCOME_INSTRUCTIONS).is_some()
        || callee.is_unsplit_coroutine()
        || callee.has_attribute("naked")
    {
        return None;
    }
    let lowered = Lowerer::new(host, callee, tables, Purpose::Summarise).run();
    let exits = callee.instructions().filter(|it| it.has_opcode(LLVMRet));
    let exits: Vec<_> =
        exits.map(|exit| Some((lowered.value(exit.operand(0))?, lowered.block_of(exit)))).collect::<Option<_>>()?;
    // Outside its promised range a parameter is poison, whatever the argument was.
    let is_argument = |it: Value| it.promised_range().is_none() || host.is_defined_parameter(it, callee);
    let integer = |it: Value| it.ty().int_width().and(lowered.value(it)).filter(|_| is_argument(it));
    Outcome::new(&lowered.ir, &callee.parameters().map(integer).collect::<Vec<_>>(), &exits, config)
}
