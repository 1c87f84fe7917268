//! What each value is computed from, in broad kinds. It says which questions can pay, and which tests a caller decides.

use cranelift_entity::SecondaryMap;

use crate::ir::program::{Body, Event, Premises};
use crate::ir::{Block, Function, Op, Value};
use crate::query::Analysis;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Influence {
    /// An opaque value other than a parameter.
    pub opaque: bool,
    pub memory: bool,
    /// A parameter, or what memory holds on entry. These count also where they only decide a merge or end a loop.
    pub callers: bool,
    pub premises: Premises,
}

impl std::ops::BitOr for Influence {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            opaque: self.opaque | other.opaque,
            memory: self.memory | other.memory,
            callers: self.callers | other.callers,
            premises: self.premises | other.premises,
        }
    }
}

pub(super) fn influences(body: &Body, analysis: &Analysis) -> SecondaryMap<Value, Influence> {
    let (ir, cfg) = (&body.ir, analysis.cfg());
    let mut all: SecondaryMap<Value, Influence> = SecondaryMap::new();
    ir.values.iter().for_each(|(value, data)| all[value].opaque = matches!(data.op, Op::Opaque(_)));
    let parameters = || body.parameters.iter().flatten();
    parameters().for_each(|&parameter| all[parameter] = Influence { callers: true, ..Influence::default() });
    let entry = parameters().next().map(|&parameter| ir.values[parameter].block);
    for (block, event) in body.all_events() {
        if let Event::Load { result, .. } | Event::Measure { result, .. } = *event {
            let is_on_entry =
                block == Function::ENTRY || Some(block) == entry || matches!(event, Event::Measure { .. });
            all[result] = Influence { opaque: true, memory: true, callers: is_on_entry, premises: Premises::NONE };
        }
    }
    let variables = body.premises.iter().filter(|&(value, _)| !matches!(ir.values[value].op, Op::Const(_)));
    variables.for_each(|(value, &premises)| all[value].premises = premises);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in cfg.order() {
            let is_decided =
                |block: Block| ir.blocks[block].terminator.tested().is_some_and(|value| all[value].callers);
            let callers = match cfg.headed_by(block) {
                Some(l) => cfg.latches(l).chain([block]).any(is_decided),
                None => cfg.idom(block).is_some_and(is_decided),
            };
            for &value in analysis.usage.values(block) {
                let op = &ir.values[value].op;
                let own =
                    all[value] | Influence { callers: callers && matches!(op, Op::Phi(_)), ..Influence::default() };
                let influence = op.inputs().into_iter().fold(own, |influence, input| influence | all[input]);
                changed |= std::mem::replace(&mut all[value], influence) != influence;
            }
        }
    }
    all
}
