//! Tidies a body after a rewrite: drops merges of one value, folds constants, and gives equal expressions one value,
//! so that a test of one is a test of the other.

use octalias_domains::Lattice;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Signedness::Unsigned;
use super::cfg::Cfg;
use super::edit::Aliases;
use super::program::{Body, Event, Origin};
use super::{BinaryOp, Block, BlockData, Cast, Function, Op, Predicate, Value, Word};
use crate::tuning::EQUAL_EXPRESSIONS;

/// What makes two values of one width equal: the operation, what a pointer is the start of, and the block of a phi.
type Expression = (Op, Option<Origin>, Option<Block>);

/// Simplifies `body`, starting from the replacements in `aliases`, to which it adds its own.
pub(crate) fn simplify(body: &mut Body, cfg: &Cfg, aliases: &mut Aliases) {
    let schedule = body.ir.schedule(cfg);
    if !cfg.loops().all(|l| cfg.is_natural(l)) {
        collapse_webs(&body.ir, cfg, &schedule, aliases);
    }
    let phis: Vec<Value> = schedule.iter().copied().filter(|&it| matches!(body.ir.values[it].op, Op::Phi(_))).collect();
    let mut available: FxHashMap<(Expression, u8), SmallVec<[Value; 4]>> = FxHashMap::default();
    available.reserve(schedule.len());
    collapse_phis(&body.ir, &phis, aliases);
    loop {
        for &value in &schedule {
            if aliases.is_replaced(value) {
                continue;
            }
            let ir = &mut body.ir;
            ir.values[value].op.map_inputs(|input| aliases.find(input));
            let origin = body.origins.get(&value).copied();
            if aliases.collapse(value, &ir.values[value].op) {
                continue;
            }
            if let Some(operand) = identity(ir, value).filter(|_| origin.is_none()) {
                aliases.replace(value, operand);
                continue;
            }
            if let Some(bits) = fold(ir, value) {
                (ir.values[value].op, ir.values[value].block) = (Op::Const(bits), Function::ENTRY);
            }
            let data = &ir.values[value];
            let Some(expression) = expression(&data.op, data.block, origin) else { continue };
            let equal = available.entry((expression, data.width)).or_default();
            match equal.iter().rev().take(EQUAL_EXPRESSIONS).find(|&&x| cfg.dominates(ir.values[x].block, data.block)) {
                Some(&earlier) => aliases.replace(value, earlier),
                None => equal.push(value),
            }
        }
        // Only a phi that collapses can change something that the sweep has passed.
        if !collapse_phis(&body.ir, &phis, aliases) {
            break;
        }
        available.clear();
    }
    body.substitute(aliases);
}

/// Replaces the phis that merge one value, until there is none. Says whether there was any.
fn collapse_phis(ir: &Function, phis: &[Value], aliases: &mut Aliases) -> bool {
    let mut sweep = || phis.iter().filter(|&&phi| aliases.collapse(phi, &ir.values[phi].op)).count() > 0;
    std::iter::from_fn(|| sweep().then_some(())).count() > 0
}

/// Replaces the phis that only pass one value round among themselves, as they do in a loop with several entries.
///
/// Each phi is first taken to be the value that reaches it, and becomes a value of its own once two do.
fn collapse_webs(ir: &Function, cfg: &Cfg, schedule: &[Value], aliases: &mut Aliases) {
    let is_phi = |value: Value| matches!(ir.values[value].op, Op::Phi(_)) && !aliases.is_replaced(value);
    let phis: Vec<Value> = schedule.iter().copied().filter(|&value| is_phi(value)).collect();
    let mut reaching: FxHashMap<Value, Option<Value>> = phis.iter().map(|&phi| (phi, None)).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &phi in &phis {
            let inputs = ir.values[phi].op.inputs().into_iter().map(|input| aliases.find(input));
            let mut values = inputs.filter_map(|input| reaching.get(&input).copied().unwrap_or(Some(input)));
            let first = values.next();
            let is_own = reaching[&phi] == Some(phi) || values.any(|other| Some(other) != first);
            let value = if is_own { Some(phi) } else { first };
            changed |= reaching.insert(phi, value) != Some(value);
        }
    }
    for (phi, value) in phis.iter().filter_map(|&phi| Some((phi, reaching[&phi]?))) {
        if cfg.dominates(ir.values[value].block, ir.values[phi].block) {
            aliases.replace(phi, value);
        }
    }
}

/// Cuts off the blocks that no path reaches, and gives the control flow of the rest.
pub(crate) fn prune(body: &mut Body) -> Cfg {
    let cfg = Cfg::new(&body.ir);
    for (block, data) in body.ir.blocks.iter_mut().filter(|&(block, _)| !cfg.is_reachable(block)) {
        *data = BlockData::default();
        body.events[block].retain(|event| matches!(event, Event::Check { .. }));
    }
    for data in body.ir.values.values_mut() {
        match &mut data.op {
            op if !cfg.is_reachable(data.block) => *op = Op::Opaque(Word::top(data.width)),
            Op::Phi(inputs) => inputs.retain(|input| cfg.is_reachable(input.0)),
            _ => {}
        }
    }
    cfg
}

impl Body {
    /// Keeps of each execution the part up to where it first enters one of these blocks.
    pub fn end_at(&mut self, ends: &[Block]) {
        for &end in ends {
            (self.ir.blocks[end], self.events[end]) = Default::default();
        }
        for data in self.ir.values.values_mut() {
            if let Op::Phi(inputs) = &mut data.op {
                inputs.retain(|input| !ends.contains(&input.0));
            }
        }
        let cfg = prune(self);
        simplify(self, &cfg, &mut Aliases::default());
    }
}

fn expression(op: &Op, block: Block, origin: Option<Origin>) -> Option<Expression> {
    match op {
        Op::Opaque(_) | Op::Overflows(..) | Op::Lookup(..) => None,
        Op::Offset(..) => Some((op.clone(), origin, None)),
        _ if origin.is_some() => None,
        _ => Some((op.clone(), None, matches!(op, Op::Phi(_)).then_some(block))),
    }
}

/// The operand that an operation leaves as it is.
fn identity(ir: &Function, value: Value) -> Option<Value> {
    let is = |operand, number| ir.as_constant(operand, Unsigned) == Some(number);
    let widened_bit = |operand: Value| match ir.values[operand].op {
        Op::Cast(Cast::ZExt, _, bit) if ir.values[bit].width == 1 => Some(bit),
        _ => None,
    };
    match ir.values[value].op {
        Op::Binary(BinaryOp::Add | BinaryOp::Sub, _, a, b) | Op::Offset(_, a, b) if is(b, 0) => Some(a),
        Op::Binary(BinaryOp::Add, _, a, b) if is(a, 0) => Some(b),
        Op::Binary(BinaryOp::Mul, _, a, b) if is(b, 1) => Some(a),
        Op::Binary(BinaryOp::Mul, _, a, b) if is(a, 1) => Some(b),
        // C passes a truth value around as an integer.
        Op::Compare(Predicate::Ne, _, a, b) if is(b, 0) => widened_bit(a),
        Op::Cast(Cast::Trunc, _, a) if ir.values[value].width == 1 => widened_bit(a),
        Op::Select(bit, a, _) if is(bit, 1) => Some(a),
        Op::Select(bit, _, b) if is(bit, 0) => Some(b),
        _ => None,
    }
}

/// The bits of an operation on constants.
fn fold(ir: &Function, value: Value) -> Option<u64> {
    let constant = |operand: Value| match ir.values[operand].op {
        Op::Const(bits) => Some(Word::constant(ir.values[operand].width, bits)),
        _ => None,
    };
    let word = match ir.values[value].op {
        Op::Binary(op, _, a, b) => Word::binary(op, constant(a)?, constant(b)?),
        Op::Cast(cast, _, a) => constant(a)?.cast(cast, ir.values[value].width),
        Op::Compare(predicate, _, a, b) => return Word::compare(predicate, constant(a)?, constant(b)?).map(u64::from),
        _ => return None,
    };
    Some(word).filter(|word| !word.is_bottom())?.range(Unsigned).as_point()?.try_into().ok()
}
