//! Runs a function as LLVM would, with poison and undefined behaviour. It shares no code with the analysis.

use cranelift_entity::{EntityRef, SecondaryMap};
use fastrand::Rng;
use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::*;

use crate::generate::Program;

/// The bits that a value has without its flags, and whether it is poison with them.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub bits: u64,
    pub poison: bool,
}

/// A block that ran to its end with no undefined behaviour.
pub struct Visit {
    pub block: Block,
    pub next: Option<Block>,
    pub cells: SecondaryMap<Value, Cell>,
}

impl Visit {
    pub fn read(&self, function: &Function, value: Value, reading: Signedness) -> i128 {
        read(self.cells[value].bits, function.values[value].width, reading)
    }
}

pub fn read(bits: u64, width: u8, reading: Signedness) -> i128 {
    i128::from(bits) - if reading == Signed && bits >> (width - 1) == 1 { 1 << width } else { 0 }
}

fn fits(number: i128, width: u8, reading: Signedness) -> bool {
    read(wrap(number, width), width, reading) == number
}

pub fn wrap(number: i128, width: u8) -> u64 {
    number.rem_euclid(1 << width) as u64
}

/// One run, on random inputs, up to the end, the limit or the first undefined block.
pub fn run(program: &Program, rng: &mut Rng) -> Vec<Visit> {
    let mut visits: Vec<Visit> = Vec::new();
    let mut next = Some(Function::ENTRY);
    while let Some(visit) =
        next.filter(|_| visits.len() < program.max_steps).and_then(|block| step(program, block, visits.last(), rng))
    {
        next = visit.next;
        visits.push(visit);
    }
    visits
}

fn step(program: &Program, block: Block, before: Option<&Visit>, rng: &mut Rng) -> Option<Visit> {
    let function = &program.function;
    let mut visit = Visit { block, next: None, cells: before.map(|visit| visit.cells.clone()).unwrap_or_default() };
    // Constants are made on demand, so they are numbered out of order.
    let (constants, others) = function.values.iter().partition::<Vec<_>, _>(|value| matches!(value.1.op, Op::Const(_)));
    for (value, data) in constants.into_iter().chain(others).filter(|value| value.1.block == block) {
        visit.cells[value] = match &data.op {
            Op::Phi(inputs) => before?.cells[inputs.iter().find(|input| Some(input.0) == before.map(|b| b.block))?.1],
            _ => evaluate(program, data, &visit, rng)?,
        };
    }
    let defined = |value: Value| Some(visit.cells[value]).filter(|cell| !cell.poison).map(|cell| cell.bits);
    for access in function.accesses.values().filter(|access| access.block == block) {
        let size = defined(access.size)?;
        visit.cells[access.address].bits.is_multiple_of(access.alignment.into()).then_some(())?;
        (size == 0 || defined(access.address)? + size <= 1 << function.values[access.address].width).then_some(())?;
    }
    let data = &function.blocks[block];
    data.assumptions.iter().all(|&bit| defined(bit) == Some(1)).then_some(())?;
    visit.next = match &data.terminator {
        Terminator::Goto(blocks) => rng.choice(blocks).copied(),
        &Terminator::Branch(bit, then, otherwise) => Some(if defined(bit)? == 1 { then } else { otherwise }),
        Terminator::Switch { value, cases, default } => {
            let bits = defined(*value)?;
            Some(cases.iter().find(|case| case.0 == bits).map_or(*default, |case| case.1))
        }
    };
    Some(visit)
}

fn evaluate(program: &Program, data: &ValueData, visit: &Visit, rng: &mut Rng) -> Option<Cell> {
    let (function, width) = (&program.function, data.width);
    let get = |value: Value, reading| visit.read(function, value, reading);
    let breaks = |flags: Flags, exact: &dyn Fn(Signedness) -> bool| {
        [Signed, Unsigned].iter().any(|&r| flags.no_wrap(r) && !exact(r))
    };
    let (number, poison) = match data.op {
        Op::Const(bits) => (bits.into(), false),
        Op::Opaque(_) => ((program.input)(rng, width), false),
        Op::Select(bit, a, b) => {
            let chosen = visit.cells[if get(bit, Unsigned) == 1 { a } else { b }];
            return Some(Cell { poison: chosen.poison || visit.cells[bit].poison, ..chosen });
        }
        Op::Binary(op, flags, a, b) => binary(op, flags, [a, b].map(|operand| visit.cells[operand]), width)?,
        Op::Offset(flags, a, b) => {
            (get(a, Unsigned) + get(b, Signed), breaks(flags, &|r| fits(get(a, Unsigned) + get(b, r), width, Unsigned)))
        }
        Op::Cast(Cast::Trunc, flags, a) => (get(a, Unsigned), breaks(flags, &|r| fits(get(a, r), width, r))),
        Op::Cast(Cast::ZExt, flags, a) => (get(a, Unsigned), flags.signed && get(a, Signed) < 0),
        Op::Cast(Cast::SExt, _, a) => (get(a, Signed), false),
        Op::Compare(predicate, flags, a, b) => {
            let holds = match predicate {
                Predicate::Eq => get(a, Signed) == get(b, Signed),
                Predicate::Ne => get(a, Signed) != get(b, Signed),
                Predicate::Lt(r) => get(a, r) < get(b, r),
                Predicate::Le(r) => get(a, r) <= get(b, r),
            };
            (holds.into(), flags.signed && (get(a, Signed) < 0) != (get(b, Signed) < 0))
        }
        Op::Overflows(op, r, a, b) => {
            ((!fits(ring(op, get(a, r), get(b, r)), function.values[a].width, r)).into(), false)
        }
        Op::Lookup(table, index) => {
            (table.index() == 0 && !visit.cells[index].poison).then_some(())?;
            (*program.table.get(usize::try_from(get(index, Signed)).ok()?)?, false)
        }
        Op::Phi(_) => unreachable!("phis take their values on edges"),
    };
    Some(Cell {
        bits: wrap(number, width),
        poison: poison || data.op.operands().iter().any(|&v| visit.cells[v].poison),
    })
}

fn ring(op: BinaryOp, a: i128, b: i128) -> i128 {
    match op {
        BinaryOp::Add | BinaryOp::UAddSat | BinaryOp::SAddSat => a + b,
        BinaryOp::Sub | BinaryOp::USubSat | BinaryOp::SSubSat => a - b,
        // Only an unsigned product can exceed 127 bits, and as a negative number it does not fit either.
        _ => a.wrapping_mul(b),
    }
}

fn binary(op: BinaryOp, flags: Flags, operands: [Cell; 2], width: u8) -> Option<(i128, bool)> {
    use BinaryOp::*;
    let both = |reading| operands.map(|cell| read(cell.bits, width, reading));
    let reading = if matches!(op, SDiv | SRem | AShr | SMin | SMax | SAddSat | SSubSat) { Signed } else { Unsigned };
    let ([a, b], shift) = (both(reading), operands[1].bits);
    let overflows = |result: &dyn Fn([i128; 2]) -> i128| {
        [Signed, Unsigned].iter().any(|&r| flags.no_wrap(r) && !fits(result(both(r)), width, r))
    };
    Some(match op {
        Add | Sub | Mul => (ring(op, a, b), overflows(&|[a, b]| ring(op, a, b))),
        Shl | LShr | AShr if shift >= width.into() => (0, true),
        Shl => (a << shift, overflows(&|[a, _]| a << shift)),
        LShr | AShr => (a >> shift, flags.exact && a >> shift << shift != a),
        UDiv | SDiv | URem | SRem if b == 0 || operands[1].poison || !fits(a / b, width, reading) => return None,
        UDiv | SDiv => (a / b, flags.exact && a % b != 0),
        URem | SRem => (a % b, false),
        And => (a & b, false),
        Or => (a | b, false),
        Xor => (a ^ b, false),
        UMin | SMin => (a.min(b), false),
        UMax | SMax => (a.max(b), false),
        UAddSat | USubSat => (ring(op, a, b).clamp(0, (1 << width) - 1), false),
        SAddSat | SSubSat => (ring(op, a, b).clamp(-1 << (width - 1), (1 << (width - 1)) - 1), false),
    })
}
