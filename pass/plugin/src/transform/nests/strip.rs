//! One strip: a copy of a loop's body that does the work of several iterations.
//!
//! What is the same in all of them is computed once. Data is computed in vectors where it can be, and everything else
//! lane by lane. In each block the copies take turns, as [`octalias_analysis::plan::runs_forwards`] expects.

use octalias_analysis::plan::Strip;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lockstep::Lockstep;
use crate::llvm::Opcode::*;
use crate::llvm::{Block, Builder, Type, Value};

/// The accesses that a plan says more of. Each is known by its pointer.
pub struct Streams {
    pub consecutive: FxHashSet<(Value, Type)>,
    /// The stores of which only the last copy is needed.
    pub repeated: Vec<Value>,
}

impl Streams {
    /// The repeated store whose value a load takes from the copy before.
    pub fn source_of(&self, load: Value) -> Option<Value> {
        let gives = |store: &Value| store.accessed() == load.accessed() && store.block() == load.block();
        self.repeated.iter().copied().find(gives).filter(|_| load.has_opcode(LLVMLoad))
    }
}

pub struct Body<'a> {
    original: &'a Lockstep,
    streams: &'a Streams,
    strip: Strip,
    /// The instructions that are done in vectors.
    wide: FxHashSet<Value>,
    /// The other ones that vary and are needed in every lane, not only in the first.
    in_every_lane: FxHashSet<Value>,
    pub blocks: FxHashMap<Block, Block>,
    /// By the number of the lane in the strip. What does not vary has only lane 0.
    scalars: FxHashMap<(Value, u32), Value>,
    /// By the number of the copy.
    vectors: FxHashMap<(Value, u32), Value>,
}

fn inputs(instruction: Value) -> Vec<Value> {
    if instruction.is_call() { instruction.arguments().collect() } else { instruction.operands().collect() }
}

impl<'a> Body<'a> {
    /// `state` has what the phis of the header are in the first iteration. Returns the body, whose last block has no
    /// terminator yet, and what they are after the last.
    pub fn emit(original: &'a Lockstep, streams: &'a Streams, strip: Strip, state: &[Value]) -> (Self, Vec<Value>) {
        let function = original.header().function();
        let blocks = original.blocks.iter().map(|&block| (block, function.append_block())).collect();
        let (wide, in_every_lane, scalars, vectors) = Default::default();
        let mut body = Self { original, streams, strip, wide, in_every_lane, blocks, scalars, vectors };
        body.classify();
        original.blocks.iter().for_each(|block| {
            body.blocks[block].set_name(if strip.lanes > 1 { "outer.vector.body" } else { "jam.body" })
        });
        body.scalars.extend(original.header().phis().zip(state).map(|(phi, &value)| ((phi, 0), value)));

        let builder = Builder::at_end(body.blocks[&original.header()]);
        let mut after = FxHashMap::default();
        for &(phi, step) in &original.counters {
            let in_lane = |lane: u32| {
                advance(&builder, body.scalars[&(phi, 0)], step, function.module().int_type(64).constant(lane.into()))
            };
            let lanes: Vec<_> =
                body.lanes_of(phi, 0..strip.iterations()).skip(1).map(|lane| ((phi, lane), in_lane(lane))).collect();
            after.insert(phi, in_lane(strip.iterations()));
            body.scalars.extend(lanes);
        }
        original.blocks.iter().for_each(|&block| body.block(block));
        original.blocks[1..].iter().flat_map(|block| block.phis()).for_each(|phi| body.connect(phi));

        let builder = Builder::at_end(body.blocks[&original.latch()]);
        let last = |phi: Value| body.scalar(&builder, phi.incoming_from(original.latch()), strip.iterations() - 1);
        let after = original.header().phis().map(|phi| after.get(&phi).copied().unwrap_or_else(|| last(phi))).collect();
        (body, after)
    }

    fn is_consecutive(&self, access: Value) -> bool {
        let is_whole = |place: (Value, Type)| place.1.is_lane() && place.1.int_width() != Some(1);
        self.strip.lanes > 1
            && access.accessed().is_some_and(|place| is_whole(place) && self.streams.consecutive.contains(&place))
    }

    fn classify(&mut self) {
        let original = self.original;
        let varying = || original.instructions().filter(|&it| original.varies(it) && it != it.block().terminator());
        let data = original.data();
        let is_wide =
            |it: &Value| self.is_consecutive(*it) || (self.strip.lanes > 1 && data.contains(it) && it.can_widen());
        self.wide = varying().filter(is_wide).collect();

        let has_effect = |it: &Value| self.wide.contains(it) || it.may_write() || it.may_read();
        let mut open: Vec<Value> = varying().filter(has_effect).collect();
        open.extend(original.carried.iter().map(|phi| phi.incoming_from(original.latch())));
        while let Some(value) = open.pop() {
            let is_header_phi = value.has_opcode(LLVMPHI) && value.block() == original.header();
            if original.varies(value) && self.in_every_lane.insert(value) && !is_header_phi {
                let address = value.accessed().filter(|_| self.is_consecutive(value)).map(|place| place.0);
                open.extend(value.operands().filter(|&input| Some(input) != address));
            }
        }
    }

    /// Those of some lanes in which an instruction that is not wide has to be done.
    fn lanes_of(&self, instruction: Value, lanes: std::ops::Range<u32>) -> std::ops::Range<u32> {
        if self.in_every_lane.contains(&instruction) { lanes } else { lanes.start..lanes.end.min(1) }
    }

    fn lanes_in(&self, copy: u32) -> std::ops::Range<u32> {
        copy * self.strip.lanes..(copy + 1) * self.strip.lanes
    }

    fn block(&mut self, block: Block) {
        let (original, builder) = (self.original, Builder::at_end(self.blocks[&block]));
        let is_header = block == original.header();
        for (phi, copy) in
            block.phis().filter(|_| !is_header).flat_map(|phi| (0..self.strip.copies).map(move |copy| (phi, copy)))
        {
            if self.wide.contains(&phi) {
                self.vectors.insert((phi, copy), builder.phi(phi.ty().vector(self.strip.lanes)));
            } else {
                self.lanes_of(phi, self.lanes_in(copy))
                    .for_each(|lane| _ = self.scalars.insert((phi, lane), builder.phi(phi.ty())));
            }
        }
        for copy in 0..self.strip.copies {
            for &phi in original.carried.iter().filter(|_| block == original.latch() && copy > 0) {
                let handed_on = self.scalar(&builder, phi.incoming_from(block), copy - 1);
                self.scalars.insert((phi, copy), handed_on);
            }
            for instruction in block.instructions().filter(|&it| !it.has_opcode(LLVMPHI) && it != block.terminator()) {
                builder.locate_like(instruction);
                match self.wide.contains(&instruction) {
                    true => self.in_vector(&builder, instruction, copy),
                    false => self
                        .lanes_of(instruction, self.lanes_in(copy))
                        .for_each(|lane| self.in_lane(&builder, instruction, lane)),
                }
            }
        }
        if block != original.latch() {
            let (model, next) =
                (block.terminator(), block.successors().map(|next| self.blocks[&next]).collect::<Vec<_>>());
            builder.locate_like(model);
            let branch = match model.condition() {
                Some(bit) => builder.branch(self.scalar(&builder, bit, 0), next[0], next[1]),
                None => builder.jump(next[0]),
            };
            for kind in ["prof", "llvm.loop"] {
                model.metadata(kind).inspect(|&node| branch.set_metadata(kind, node));
            }
        }
    }

    fn in_lane(&mut self, builder: &Builder, instruction: Value, lane: u32) {
        if self.streams.repeated.contains(&instruction) && lane + 1 < self.strip.iterations() {
            return;
        }
        let value = match self.streams.source_of(instruction).filter(|_| lane > 0) {
            Some(store) => self.scalar(builder, store.operand(0), lane - 1),
            None => {
                let operands: Vec<Value> =
                    instruction.operands().map(|operand| self.scalar(builder, operand, lane)).collect();
                builder.repeat(instruction, &operands)
            }
        };
        self.scalars.insert((instruction, lane), value);
    }

    fn in_vector(&mut self, builder: &Builder, instruction: Value, copy: u32) {
        let value = match instruction.accessed() {
            Some((pointer, ty)) => {
                let skipped =
                    instruction.block().function().module().int_type(64).constant((copy * self.strip.lanes).into());
                let address = builder.offset(ty, self.scalar(builder, pointer, 0), skipped);
                let access = match instruction.has_opcode(LLVMLoad) {
                    true => builder.load(ty.vector(self.strip.lanes), address),
                    false => builder.store(self.vector(builder, instruction.operand(0), copy), address),
                };
                access.align_like(instruction);
                access
            }
            None => {
                let operands: Vec<Value> =
                    inputs(instruction).into_iter().map(|input| self.vector(builder, input, copy)).collect();
                builder.widen(instruction, &operands)
            }
        };
        self.vectors.insert((instruction, copy), value);
    }

    /// Gives the copies of a phi their inputs.
    fn connect(&self, phi: Value) {
        for (from, input) in phi.incoming().filter(|incoming| self.blocks.contains_key(&incoming.0)) {
            let (from, builder) = (self.blocks[&from], Builder::before(self.blocks[&from].terminator()));
            if self.wide.contains(&phi) {
                (0..self.strip.copies)
                    .for_each(|copy| self.vectors[&(phi, copy)].add_incoming(from, self.vector(&builder, input, copy)));
            } else {
                let lanes = self.lanes_of(phi, 0..self.strip.iterations());
                lanes
                    .for_each(|lane| self.scalars[&(phi, lane)].add_incoming(from, self.scalar(&builder, input, lane)));
            }
        }
    }

    fn scalar(&self, builder: &Builder, value: Value, lane: u32) -> Value {
        if self.wide.contains(&value) {
            builder.lane(self.vectors[&(value, lane / self.strip.lanes)], lane % self.strip.lanes)
        } else if self.original.varies(value) {
            self.scalars[&(value, lane)]
        } else {
            self.scalars.get(&(value, 0)).copied().unwrap_or(value)
        }
    }

    fn vector(&self, builder: &Builder, value: Value, copy: u32) -> Value {
        if self.wide.contains(&value) {
            self.vectors[&(value, copy)]
        } else if self.original.varies(value) {
            builder.vector_of(&self.lanes_in(copy).map(|lane| self.scalars[&(value, lane)]).collect::<Vec<_>>())
        } else {
            builder.splat(self.scalar(builder, value, 0), self.strip.lanes)
        }
    }
}

/// What a counter is some iterations later. `step` is the instruction that takes it to the next.
pub fn advance(builder: &Builder, counter: Value, step: Value, iterations: Value) -> Value {
    let amount = builder.binary(LLVMMul, builder.resize(step.operand(1), iterations.ty(), true), iterations);
    match step.gep_type() {
        Some(element) => builder.offset(element, counter, amount),
        None => builder.binary(LLVMAdd, counter, builder.resize(amount, counter.ty(), true)),
    }
}
