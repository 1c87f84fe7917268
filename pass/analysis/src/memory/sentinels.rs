//! Ends a walk at the entry that is there to end it.
//!
//! If an object is known to have some value at some offset, a load from there finds it:
//!
//! ```text
//! for (p = "a/b"; *p; p++)        =>        for (p = "a/b"; (p == "a/b" + 3 ? 0 : *p); p++)
//! ```
//!
//! That is true whether or not the load is in bounds. Induction then shows that the walk never steps past it.

use octalias_domains::Scalar;
use rustc_hash::FxHashSet;

use super::history::History;
use super::image::initial_values;
use super::terminators::{Distance, Search, Terminator, Time};
use super::{Assumptions, ModuleMemory};
use crate::ir::Signedness::Unsigned;
use crate::ir::cfg::Cfg;
use crate::ir::program::{Body, Event};
use crate::ir::{Flags, Function, Op, Predicate, Terminator as Jump, Value};

/// For a body whose loads have been forwarded.
pub(crate) fn apply_sentinels(body: &mut Body, cfg: &Cfg, memory: &ModuleMemory) {
    let tested = tested_values(&body.ir);
    let times = cfg.order().iter().flat_map(|&block| (0..body.events[block].len()).map(move |index| (block, index)));
    let loads = times.filter_map(|(block, index)| match body.events[block][index] {
        Event::Load { address, result, .. } if tested.contains(&result) => Some(((block, index), address, result)),
        _ => None,
    });
    let loads: Vec<(Time, Value, Value)> = loads.collect();
    if loads.is_empty() {
        return;
    }
    let history = History::new(body, cfg, Assumptions::InBounds(memory));
    let search = Search { body, cfg, memory, history: &history };
    let zeros = body.all_events().filter_map(|(_, event)| search.left_by(event, 1));
    let terminated: FxHashSet<Value> = zeros.map(|zero| history.places.root(zero.address)).collect();
    let sentinel = |(now, address, result): (Time, Value, Value)| {
        let (place, width) = (history.places.of(address), body.ir.values[result].width);
        let moves = place.base != place.root;
        let left = || {
            (terminated.contains(&place.root) && (moves || width == 8)).then_some(())?;
            let zero = search.terminators(address, width.div_ceil(8).into(), now).last()?.0;
            (moves || matches!(zero.distance, Distance::Of(_))).then_some((zero, 0))
        };
        let (sentinel, bits) = moves.then(|| search.last_entry(address, width, now)).flatten().or_else(left)?;
        Some((now.0, address, result, sentinel, bits))
    };
    for (block, address, result, sentinel, bits) in loads.into_iter().filter_map(sentinel).collect::<Vec<_>>() {
        let ir = &mut body.ir;
        let (gap, any) = (sentinel.bytes_from(ir, block, address), ir.values.push(ir.values[result].clone()));
        let (zero, entry) = (ir.constant(ir.values[gap].width, 0), ir.constant(ir.values[result].width, bits));
        let is_there = ir.define(block, 1, Op::Compare(Predicate::Eq, Flags::NONE, gap, zero));
        ir.values[result].op = Op::Select(is_there, entry, any);
    }
}

/// The opaque values that are tested for being some constant, as they are or extended.
fn tested_values(ir: &Function) -> FxHashSet<Value> {
    let compared = ir.values.values().filter_map(|data| match data.op {
        Op::Compare(_, _, a, b) if ir.as_constant(b, Unsigned).is_some() => Some(a),
        _ => None,
    });
    let switched = ir.blocks.values().filter_map(|data| match data.terminator {
        Jump::Switch { value, .. } => Some(value),
        _ => None,
    });
    let values = compared.chain(switched).map(|value| ir.before_casts(value));
    values.filter(|&value| matches!(ir.values[value].op, Op::Opaque(_))).collect()
}

impl Search<'_> {
    /// If a load is from a table that is never written: the same part of the table's last entry, and its bits.
    fn last_entry(&self, address: Value, width: u8, now: Time) -> Option<(Terminator, i128)> {
        let place = self.history.places.of(address);
        self.cfg.innermost(now.0)?;
        let data = self.memory.unwritten(self.history.original(self.body, place.root, now.0)?)?;
        let (size, element) = (i128::from(data.size?), i128::from(data.element.filter(|&bytes| bytes > 0)?));
        let offset = size - element + place.displacement.rem_euclid(element);
        (0..=size - i128::from(width.div_ceil(8))).contains(&offset).then_some(())?;
        let bits = initial_values(data, Scalar::point(offset), width)?.range(Unsigned).as_point()?;
        Some((Terminator { address: place.root, distance: Distance::Fixed(offset) }, bits))
    }
}
