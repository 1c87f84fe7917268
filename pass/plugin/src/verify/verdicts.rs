//! Turns the report's verdicts into checks of the unoptimised program.

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::Word;
use rustc_hash::FxHashMap;

use super::probes::{Member, Probes, Scope, Shown, place};
use crate::llvm::{Block, Builder, Function, Host, IntPredicate, Module, Opcode, Reference, Transaction, Value};
use crate::lower::is_private;

/// What the report says of the unoptimised program.
#[derive(Clone, Copy)]
pub enum Verdict {
    Safe(Reference),
    Unreachable(Value),
    /// What a load finds.
    Within(Value, Word),
    /// The loop that has this header.
    Parallel(Block),
}

pub fn instrument_verdicts(host: Host, module: Module, verdicts: Vec<Verdict>) {
    let mut by_function = FxHashMap::<Function, Vec<Verdict>>::default();
    for verdict in verdicts {
        let block = match verdict {
            Verdict::Safe(Reference { instruction, .. })
            | Verdict::Unreachable(instruction)
            | Verdict::Within(instruction, _) => instruction.block(),
            Verdict::Parallel(header) => header,
        };
        by_function.entry(block.function()).or_default().push(verdict);
    }
    for function in module.definitions().collect::<Vec<_>>() {
        let Some(verdicts) = by_function.get(&function) else { continue };
        let Some(mut probes) = Probes::new(host, function) else { continue };
        let transaction = Transaction::new(host, function);
        transaction.will_change();
        for verdict in verdicts {
            match *verdict {
                Verdict::Safe(reference) => _ = safe(&mut probes, reference),
                Verdict::Within(load, values) => _ = within(&mut probes, load, values),
                Verdict::Parallel(header) => _ = parallel(&mut probes, header),
                Verdict::Unreachable(at) => probes.check(at, probes.bit(false), "the access is unreachable", &[]),
            }
        }
        probes.finish();
        transaction.commit();
    }
}

/// Compares an access with the room that LLVM finds behind its address, which is unlimited where it finds none.
fn safe(probes: &mut Probes, reference: Reference) -> Option<()> {
    let (address, size) = probes.extent(reference)?;
    let (b, module) = (Builder::before(reference.instruction), probes.module());
    let measure = module.intrinsic("llvm.objectsize", &[probes.word(), address.ty()]);
    let [at_least, null_is_unknown, at_run_time] = [false, true, true].map(|set| probes.bit(set));
    let room = b.call(measure, &[address, at_least, null_is_unknown, at_run_time]);
    let shown = [("bytes accessed", size), ("bytes left in the object", room)];
    let shown = shown.map(|(name, value)| Shown { name: name.into(), value, signed: false });
    probes.check(reference.instruction, b.compare(IntPredicate::LLVMIntULE, size, room), "the access is safe", &shown);
    Some(())
}

/// Compares what a load finds with its range, under the reading in which that is shorter.
fn within(probes: &mut Probes, load: Value, values: Word) -> Option<()> {
    let ends = |reading| Some((values.range(reading).lo()?, values.range(reading).hi()?));
    let (lo, hi) = [ends(Signed)?, ends(Unsigned)?].into_iter().min_by_key(|(lo, hi)| hi - lo)?;
    let (next, ty) = (load.next()?, load.ty());
    let b = Builder::before(next);
    let above = b.binary(Opcode::LLVMSub, b.freeze(load), ty.constant(lo as i64));
    let holds = b.compare(IntPredicate::LLVMIntULE, above, ty.constant((hi - lo) as i64));
    let shown = Shown { name: "loaded".into(), value: load, signed: lo < 0 };
    probes.check(next, holds, &format!("the load finds {lo} to {hi}"), &[shown]);
    Some(())
}

/// Sets every write of a loop against every access of it.
fn parallel(probes: &mut Probes, header: Block) -> Option<()> {
    let of = probes.loops.headed_by(header)?;
    let references = of.blocks().into_iter().flat_map(Block::instructions).filter_map(Reference::all).flatten();
    let member = |reference: Reference| Member { reference, sides: [reference.writes, true], only_if: None };
    let members: Vec<Member> = references.filter(|&reference| !is_private(of, reference)).map(member).collect();
    if members.iter().any(|member| member.reference.writes) {
        let claim = format!("the loop at {} is parallel", place(header.terminator()));
        probes.keep_apart(&members, Scope::Carried(of), &claim);
    }
    Some(())
}
