//! Small edits of the small IR, from which the rewrites are made.

use cranelift_entity::SecondaryMap;
use octalias_domains::Lattice;
use smallvec::{SmallVec, smallvec};

use super::cfg::Cfg;
use super::program::{Body, Origin};
use super::{AccessData, Block, BlockData, Flags, Function, Op, Terminator, Value, Word};
use crate::tuning::OFFSET_CHAIN;

impl Op {
    /// The operands, or the inputs of a phi.
    pub(crate) fn inputs(&self) -> SmallVec<[Value; 3]> {
        match self {
            Op::Phi(inputs) => inputs.iter().map(|input| input.1).collect(),
            _ => self.operands(),
        }
    }

    /// The values that a phi or a select chooses from.
    pub(crate) fn alternatives(&self) -> Option<SmallVec<[Value; 3]>> {
        match *self {
            Op::Phi(_) => Some(self.inputs()),
            Op::Select(_, a, b) => Some(smallvec![a, b]),
            _ => None,
        }
    }

    pub(crate) fn map_inputs(&mut self, mut map: impl FnMut(Value) -> Value) {
        let visit = |value: &mut Value| *value = map(*value);
        match self {
            Op::Const(_) | Op::Opaque(_) => {}
            Op::Cast(_, _, a) | Op::Lookup(_, a) => [a].into_iter().for_each(visit),
            Op::Binary(_, _, a, b) | Op::Offset(_, a, b) | Op::Compare(_, _, a, b) | Op::Overflows(_, _, a, b) => {
                [a, b].into_iter().for_each(visit)
            }
            Op::Select(c, a, b) => [c, a, b].into_iter().for_each(visit),
            Op::Phi(inputs) => inputs.iter_mut().map(|input| &mut input.1).for_each(visit),
        }
    }
}

impl BlockData {
    pub(crate) fn map_values(&mut self, mut map: impl FnMut(Value) -> Value) {
        let tested = match &mut self.terminator {
            Terminator::Goto(_) => None,
            Terminator::Branch(value, ..) | Terminator::Switch { value, .. } => Some(value),
        };
        self.assumptions.iter_mut().chain(tested).for_each(|value| *value = map(*value));
    }
}

impl Terminator {
    pub(crate) fn to(block: Block) -> Self {
        Self::Goto(smallvec![block])
    }

    pub(crate) fn map_targets(&mut self, mut map: impl FnMut(Block) -> Block) {
        let visit = |block: &mut Block| *block = map(*block);
        match self {
            Self::Goto(blocks) => blocks.iter_mut().for_each(visit),
            Self::Branch(_, then, otherwise) => [then, otherwise].into_iter().for_each(visit),
            Self::Switch { cases, default, .. } => {
                cases.iter_mut().map(|case| &mut case.1).chain([default]).for_each(visit)
            }
        }
    }
}

impl Function {
    pub(crate) fn opaque(&mut self, block: Block, width: u8) -> Value {
        self.define(block, width, Op::Opaque(Word::top(width)))
    }

    /// A pointer plus a constant, inside its object.
    pub(crate) fn displace(&mut self, block: Block, base: Value, bytes: i128) -> Value {
        let width = self.values[base].width;
        let bytes = self.constant(width, bytes);
        self.define(block, width, Op::Offset(Flags::NSW, base, bytes))
    }

    /// Says that an opaque value is in a set.
    pub fn narrow(&mut self, value: Value, word: Word) {
        if let Op::Opaque(known) = &mut self.values[value].op {
            *known = Some(known.meet(&word)).filter(|both| !both.is_bottom()).unwrap_or(word);
        }
    }

    /// The numbers of bytes that lead from `base` to a pointer, if that is only a short chain of offsets from it.
    pub(crate) fn offsets_from(&self, base: Value, mut pointer: Value) -> Option<SmallVec<[Value; 3]>> {
        let mut offsets = SmallVec::new();
        while pointer != base {
            let Op::Offset(_, earlier, bytes) = self.values[pointer].op else { return None };
            if offsets.len() == OFFSET_CHAIN {
                return None;
            }
            offsets.push(bytes);
            pointer = earlier;
        }
        Some(offsets)
    }

    /// The value that another is an extension or a truncation of, or else that one itself.
    pub(crate) fn before_casts(&self, mut value: Value) -> Value {
        while let Op::Cast(_, _, operand) = self.values[value].op {
            value = operand;
        }
        value
    }

    pub(crate) fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Tells the prover that a signed value matters in `block`, and is not poison there, by indexing with it.
    pub(crate) fn demand(&mut self, value: Value, block: Block) {
        let width = self.values[value].width;
        let (base, size) = (self.opaque(block, width), self.constant(width, 1));
        let address = self.define(block, width, Op::Offset(Flags::NSW, base, value));
        self.accesses.push(AccessData { block, address, size, alignment: 1, writes: false, object: None });
    }

    /// Tells the phis that edges now leave from other blocks.
    pub(crate) fn move_edges(&mut self, moved: impl Fn(Block) -> Option<Block>) {
        for data in self.values.values_mut() {
            if let Op::Phi(inputs) = &mut data.op {
                inputs.iter_mut().for_each(|input| input.0 = moved(input.0).unwrap_or(input.0));
            }
        }
    }

    /// The values of reachable blocks, each after its operands and after the values of the blocks that dominate it.
    pub(crate) fn schedule(&self, cfg: &Cfg) -> Vec<Value> {
        let mut of_block: SecondaryMap<Block, SmallVec<[Value; 8]>> = SecondaryMap::with_capacity(self.blocks.len());
        self.values.iter().for_each(|(value, data)| of_block[data.block].push(value));
        let mut placed: SecondaryMap<Value, bool> = SecondaryMap::new();
        placed.resize(self.values.len());
        let (mut order, mut stack) = (Vec::with_capacity(self.values.len()), Vec::new());
        for &block in cfg.order() {
            stack.extend(of_block[block].iter().rev());
            while let Some(&value) = stack.last() {
                if let Some(operand) = self.values[value].op.operands().into_iter().find(|&x| !placed[x]) {
                    stack.push(operand);
                    continue;
                }
                stack.pop();
                if !std::mem::replace(&mut placed[value], true) {
                    order.push(value);
                }
            }
        }
        order
    }
}

/// Values that stand for others: a union-find forest.
#[derive(Default)]
pub(crate) struct Aliases(SecondaryMap<Value, Option<Value>>);

impl Aliases {
    #[inline]
    pub fn find(&mut self, value: Value) -> Value {
        let mut root = value;
        while let Some(next) = self.0[root] {
            root = next;
        }
        let mut step = value;
        while step != root {
            step = self.0[step].replace(root).unwrap_or(root);
        }
        root
    }

    pub fn is_replaced(&self, value: Value) -> bool {
        self.0[value].is_some()
    }

    /// Lets `by` stand for `value`, which has stood for itself so far.
    pub fn replace(&mut self, value: Value, by: Value) {
        if self.find(by) != value {
            self.0[value] = Some(by);
        }
    }

    /// Replaces a merge that chooses only between itself and one other value (Braun et al., *Simple and Efficient
    /// Construction of Static Single Assignment Form*). Tells whether it did.
    pub fn collapse(&mut self, merge: Value, op: &Op) -> bool {
        let only = match *op {
            _ if self.is_replaced(merge) => None,
            Op::Phi(ref inputs) => self.only_other(merge, inputs.iter().map(|input| input.1)),
            Op::Select(_, a, b) => self.only_other(merge, [a, b].into_iter()),
            _ => None,
        };
        only.inspect(|&only| self.replace(merge, only)).is_some()
    }

    fn only_other(&mut self, merge: Value, alternatives: impl Iterator<Item = Value>) -> Option<Value> {
        let mut others = alternatives.map(|value| self.find(value)).filter(|&value| value != merge);
        others.next().filter(|&first| others.all(|other| other == first))
    }
}

impl Body {
    /// Rewrites every use of a replaced value. The value itself becomes a constant that nothing uses.
    pub(crate) fn substitute(&mut self, aliases: &mut Aliases) {
        for (value, data) in self.ir.values.iter_mut() {
            if aliases.is_replaced(value) {
                (data.op, data.block) = (Op::Const(0), Function::ENTRY);
                let heir = aliases.find(value);
                self.labels[heir] = self.labels[heir].or(self.labels[value]);
                let premises = self.premises[value];
                self.premises[heir] |= premises;
            }
            data.op.map_inputs(|input| aliases.find(input));
        }
        self.ir.blocks.values_mut().for_each(|block| block.map_values(|value| aliases.find(value)));
        for access in self.ir.accesses.values_mut() {
            (access.address, access.size) = (aliases.find(access.address), aliases.find(access.size));
        }
        self.events.values_mut().flatten().for_each(|event| event.map_values(|value| aliases.find(value)));
        self.origins.retain(|&pointer, origin| {
            if let Origin::Object { size, .. } | Origin::Row { size, .. } | Origin::AtLeast { size } = origin {
                *size = aliases.find(*size);
            }
            !aliases.is_replaced(pointer)
        });
    }
}
