//! Ranges of the integers in *sealed* globals: internal ones whose address is only ever loaded from and stored to.
//!
//! They rest on no assumption, so the pass may use them. LTO makes many more globals internal.

use octalias_analysis::Config;
use octalias_analysis::ir::Word;
use octalias_analysis::memory::{SealedCell, SealedUser, sealed_ranges};

use super::builder::Lowerer;
use super::{Lowered, Purpose, Tables};
use crate::llvm::{DataLayout, Function, Host, Opcode, Type, Value};
use crate::tuning::{SEALED_INSTRUCTIONS, SEALED_USES};

/// A load or a store, with its offset in the global if that is constant.
type Access = (Value, Option<u64>);

/// Gives the loads of a function their ranges, if it has a check to lose.
pub fn narrow_loads(host: Host, function: Function, lowered: &mut Lowered, config: Config) {
    let mut globals = Vec::new();
    for load in function.instructions().filter(|it| it.has_opcode(Opcode::LLVMLoad) && it.operand(0).is_constant()) {
        let global = load.operand(0).underlying_object();
        if load.ty().int_width().is_some() && global.is_global_variable() && !globals.contains(&global) {
            globals.push(global);
        }
    }
    if globals.is_empty() || !function.instructions().any(Value::is_failure_call) {
        return;
    }
    let (layout, mut budget) = (function.module().layout(), SEALED_INSTRUCTIONS);
    for (load, values) in
        globals.into_iter().filter_map(|it| ranges_in(host, it, layout, config, &mut budget)).flatten()
    {
        lowered.value(load).inspect(|&value| lowered.ir.narrow(value, values));
    }
}

/// The ranges of the loads from one global, in any function.
fn ranges_in(
    host: Host,
    global: Value,
    layout: DataLayout,
    config: Config,
    budget: &mut usize,
) -> Option<Vec<(Value, Word)>> {
    let linkage = global.linkage();
    let initialiser = global.initialiser().filter(|_| linkage.local && !linkage.placed && !linkage.constant)?;
    let accesses = accesses(global, layout)?;

    let (mut places, mut cells) = (Vec::<(u64, Type)>::new(), Vec::new());
    for &(load, offset) in accesses.iter().filter(|access| access.0.has_opcode(Opcode::LLVMLoad)) {
        if let Some((offset, width @ (8 | 16 | 32 | 64))) = offset.zip(load.ty().int_width())
            && !places.contains(&(offset, load.ty()))
            && let Some(bits) = initialiser.load_at(layout, load.ty(), offset).and_then(Value::as_bits)
        {
            places.push((offset, load.ty()));
            cells.push(SealedCell { offset, initial: Word::constant(width as u8, bits) });
        }
    }
    let cell = |&(access, offset): &Access| places.iter().position(|&place| Some(place) == offset.zip(moved(access)));

    let (mut writers, mut users) = (Vec::new(), Vec::new());
    for store in accesses.iter().map(|access| access.0).filter(|access| access.has_opcode(Opcode::LLVMStore)) {
        let function = store.block().function();
        if !writers.contains(&function) {
            let size = function.instructions().take(*budget + 1).count();
            *budget = budget.checked_sub(size).filter(|_| !function.is_unsplit_coroutine())?;
            writers.push(function);
        }
    }
    for function in writers {
        let lowered = Lowerer::new(host, function, &mut Tables::default(), Purpose::Summarise).run();
        let (mut loads, mut stores, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for access @ &(instruction, _) in accesses.iter().filter(|access| access.0.block().function() == function) {
            let block = lowered.block_of(instruction);
            match (instruction.has_opcode(Opcode::LLVMStore), cell(access)) {
                (false, cell) => loads.extend(cell.zip(lowered.value(instruction))),
                (true, own) => {
                    let (pointer, size) =
                        (lowered.value(instruction.operand(1))?, layout.store_size(moved(instruction)?)?);
                    let value = lowered.value(instruction.operand(0));
                    // A store to one cell may cover a part of another.
                    let is_alone = |own: usize| {
                        let overlaps = |&(offset, ty): &(u64, Type)| {
                            offset < places[own].0 + size && places[own].0 < offset + layout.store_size(ty).unwrap_or(0)
                        };
                        places.iter().filter(|place| overlaps(place)).count() == 1
                    };
                    match own.filter(|&own| is_alone(own)).zip(value) {
                        Some((own, value)) => stores.push((own, value, block)),
                        None => others.push((lowered.value(global)?, pointer, size, block)),
                    }
                }
            }
        }
        users.push(SealedUser { ir: lowered.ir, loads, stores, others });
    }
    let ranges = sealed_ranges(&cells, users, config);
    let loads = accesses.iter().filter(|access| access.0.has_opcode(Opcode::LLVMLoad));
    Some(loads.filter_map(|access| Some((access.0, ranges[cell(access)?]))).collect())
}

fn moved(access: Value) -> Option<Type> {
    Some(access.accessed()?.1)
}

/// All the accesses to a global, unless its address is used in any other way.
fn accesses(global: Value, layout: DataLayout) -> Option<Vec<Access>> {
    let (mut open, mut found, mut budget) = (vec![(global, Some(0u64))], Vec::new(), SEALED_USES);
    while let Some((pointer, offset)) = open.pop() {
        for user in pointer.users() {
            budget = budget.checked_sub(1)?;
            let is_stored = user.has_opcode(Opcode::LLVMStore) && user.operand(0) == pointer;
            if user.is_instruction() && user.is_simple_access() && !is_stored {
                found.push((user, offset));
                continue;
            }
            user.gep_steps(layout).filter(|_| user.ty().is_pointer())?;
            open.push((user, offset.and_then(|offset| offset.checked_add_signed(user.gep_offset(layout)?))));
        }
    }
    Some(found)
}
