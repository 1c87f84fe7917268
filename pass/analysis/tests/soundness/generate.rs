//! Random functions over integers so narrow that they wrap all the time, with any control flow.

use fastrand::Rng;
use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::cfg::Cfg;
use octalias_analysis::ir::*;
use octalias_domains::TableSummary;

const NARROW: u8 = 4;
const WIDE: u8 = 7;
const MAX_STEPS: usize = 48;

/// A function, and the entries of its one table.
pub struct Program {
    pub function: Function,
    pub table: Vec<i128>,
    /// How many blocks a run may visit.
    pub max_steps: usize,
    /// Draws an opaque value of some width.
    pub input: fn(&mut Rng, u8) -> i128,
}

pub fn program(rng: &mut Rng) -> Program {
    let table: Vec<i128> = (0..rng.usize(2..9)).map(|_| rng.i128(0..16)).collect();
    let mut function = skeleton(rng);
    function.tables.push(TableSummary::new(&table));
    let cfg = Cfg::new(&function);
    let flagged = rng.u8(0..4);
    let mut generator = Generator { rng, function, cfg: &cfg, flagged };
    cfg.order().iter().for_each(|&block| generator.fill(block));
    generator.connect_phis();
    let input = |rng: &mut Rng, width: u8| if rng.bool() { rng.i128(-2..8) } else { rng.i128(0..1i128 << width) };
    Program { function: generator.function, table, max_steps: MAX_STEPS, input }
}

/// A chain of blocks with further edges, which lead backwards or forwards.
fn skeleton(rng: &mut Rng) -> Function {
    let mut function = Function::default();
    let blocks: Vec<Block> = (0..rng.usize(4..10)).map(|_| function.blocks.push(BlockData::default())).collect();
    let bit = function.constant(1, 0);
    for index in 0..blocks.len() - 1 {
        let other = match rng.u8(0..4) {
            0 | 1 if index > 0 => blocks[rng.usize(1..=index)],
            2 => blocks[blocks.len() - 1],
            _ => blocks[rng.usize(index + 1..blocks.len())],
        };
        let next = blocks[index + 1];
        function.blocks[blocks[index]].terminator = match rng.u8(0..12) {
            0 | 1 => Terminator::Goto([next].into_iter().collect()),
            2 => Terminator::Goto([other, next].into_iter().collect()),
            3 => Terminator::Switch {
                value: bit,
                cases: vec![(rng.u64(0..3), other), (rng.u64(3..16), other)],
                default: next,
            },
            4..8 => Terminator::Branch(bit, next, other),
            _ => Terminator::Branch(bit, other, next),
        };
    }
    function
}

struct Generator<'a> {
    rng: &'a mut Rng,
    function: Function,
    cfg: &'a Cfg,
    /// How often operations carry flags, in quarters.
    flagged: u8,
}

impl Generator<'_> {
    fn fill(&mut self, block: Block) {
        if block == Function::ENTRY {
            for width in [NARROW, NARROW, WIDE, WIDE] {
                self.function.define(block, width, Op::Opaque(Word::top(width)));
            }
        } else if self.cfg.predecessors(block).len() > 1 || self.rng.u8(0..8) == 0 {
            for _ in 0..self.rng.u8(1..4) {
                let width = if self.rng.u8(0..10) == 0 { 1 } else { self.width() };
                self.function.define(block, width, Op::Phi(Vec::new()));
            }
        }
        for _ in 0..self.rng.u8(0..4) {
            let width = self.width();
            self.compute(block, width);
        }
        if self.rng.bool() {
            let (flags, base, offset) = (self.flags(), self.pick(block, WIDE), self.pick(block, WIDE));
            let address = self.function.define(block, WIDE, Op::Offset(flags, base, offset));
            let size = match self.rng.u8(0..8) {
                0 => self.pick(block, NARROW),
                _ => self.function.constant(WIDE, self.rng.i128(1..3)),
            };
            let alignment = self.one_of([1, 1, 1, 1, 1, 2]);
            self.function.accesses.push(AccessData { block, address, size, alignment, writes: true, object: None });
        }
        if self.rng.u8(0..12) == 0 {
            let bit = self.condition(block);
            self.function.blocks[block].assumptions.push(bit);
        }
        let (bit, number) = (self.condition(block), self.pick(block, NARROW));
        match &mut self.function.blocks[block].terminator {
            Terminator::Branch(tested, ..) => *tested = bit,
            Terminator::Switch { value, .. } => *value = number,
            Terminator::Goto(_) => {}
        }
    }

    /// Gives the phis their inputs; on a back edge that is mostly a step from the phi.
    fn connect_phis(&mut self) {
        for phi in self.function.values.keys() {
            let ValueData { op: Op::Phi(_), width, block } = self.function.values[phi] else { continue };
            let edges = self.cfg.predecessors(block);
            let input = |&from: &Block| {
                if width == 1 && self.rng.bool() {
                    return (from, self.condition(from));
                }
                if self.cfg.dominates(block, from) && self.rng.u8(0..8) == 0 {
                    let is_twin =
                        |data: &ValueData| (data.block, data.width) == (block, width) && matches!(data.op, Op::Phi(_));
                    let twins: Vec<_> =
                        self.function.values.iter().filter(|value| is_twin(value.1)).map(|value| value.0).collect();
                    return (from, twins[self.rng.usize(..twins.len())]);
                }
                if !self.cfg.dominates(block, from) || self.rng.u8(0..4) == 0 {
                    return (from, self.pick(from, width));
                }
                let step = if self.rng.u8(0..4) == 0 { self.pick(from, width) } else { self.small(width) };
                let scaled = if width > 1 && self.rng.u8(0..5) == 0 { self.scale(phi, from) } else { phi };
                if scaled != phi && self.rng.u8(0..4) > 0 {
                    return (from, scaled);
                }
                let flags = self.flags();
                (from, self.function.define(from, width, Op::Binary(BinaryOp::Add, flags, scaled, step)))
            };
            self.function.values[phi].op = Op::Phi(edges.iter().map(input).collect());
        }
    }

    /// A value multiplied, divided or shifted, mostly by a small constant.
    fn scale(&mut self, value: Value, block: Block) -> Value {
        use BinaryOp::*;
        let (width, op) = (self.function.values[value].width, self.one_of([UDiv, SDiv, LShr, AShr, Mul, Shl]));
        let by = match self.rng.u8(0..3) {
            0 => self.pick(block, width),
            _ => self.function.constant(width, self.rng.i128(1..4)),
        };
        let flags = if matches!(op, Mul | Shl) { self.flags() } else { Flags::NONE };
        self.function.define(block, width, Op::Binary(op, flags, value, by))
    }

    fn compute(&mut self, block: Block, width: u8) -> Value {
        use BinaryOp::*;
        let (a, flags) = (self.pick(block, width), self.flags());
        let b = if self.rng.bool() { self.small(width) } else { self.pick(block, width) };
        let exact = Flags { exact: flags.signed && flags.unsigned, ..Flags::NONE };
        let op = match self.rng.u8(0..21) {
            20 => {
                let product = self.function.define(block, width, Op::Binary(Mul, flags, a, b));
                return self.scale(product, block);
            }
            0..7 => Op::Binary(self.one_of([Add, Add, Sub, Mul, Mul, Shl]), flags, a, b),
            7..9 => Op::Binary(self.one_of([UDiv, SDiv, LShr, AShr]), exact, a, b),
            9..12 => {
                let mask = self.function.constant(width, self.rng.i128(-8..16));
                let b = if self.rng.bool() { mask } else { b };
                Op::Binary(self.one_of([URem, SRem, And, And, Or, Xor]), Flags::NONE, a, b)
            }
            12 => {
                Op::Binary(self.one_of([UMin, UMax, SMin, SMax, UAddSat, USubSat, SAddSat, SSubSat]), Flags::NONE, a, b)
            }
            13..15 => Op::Select(self.condition(block), a, b),
            15 => Op::Opaque(Word::top(width)),
            16 if self.rng.bool() => Op::Lookup(self.function.tables.keys().next().unwrap(), a),
            16 => Op::Cast(self.one_of([Cast::ZExt, Cast::SExt]), Flags::NONE, self.condition(block)),
            _ if width == NARROW => Op::Cast(Cast::Trunc, flags, self.pick(block, WIDE)),
            17 => Op::Cast(Cast::SExt, Flags::NONE, self.pick(block, NARROW)),
            _ => Op::Cast(Cast::ZExt, Flags { unsigned: false, ..flags }, self.pick(block, NARROW)),
        };
        self.function.define(block, width, op)
    }

    fn condition(&mut self, block: Block) -> Value {
        let (width, reading) = (self.width(), self.one_of([Signed, Unsigned]));
        let (a, b) = (self.pick(block, width), self.pick(block, width));
        let op = match self.rng.u8(0..22) {
            20.. => {
                let merge = Op::Binary(self.one_of([BinaryOp::And, BinaryOp::Or]), Flags::NONE, a, b);
                let merged = self.function.define(block, width, merge);
                Op::Compare(Predicate::Lt(reading), Flags::NONE, merged, self.small(width))
            }
            0 => return self.pick(block, 1),
            1 => Op::Binary(
                self.one_of([BinaryOp::And, BinaryOp::Or, BinaryOp::Xor]),
                Flags::NONE,
                self.condition(block),
                self.condition(block),
            ),
            2 => Op::Select(self.condition(block), self.condition(block), self.small(1)),
            3 => Op::Overflows(self.one_of([BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul]), reading, a, b),
            4..10 => Op::Compare(self.one_of([Predicate::Eq, Predicate::Ne]), Flags::NONE, a, b),
            _ => {
                let flags = Flags { signed: self.flags() == Flags::NSW, ..Flags::NONE };
                Op::Compare(self.one_of([Predicate::Lt(reading), Predicate::Le(reading)]), flags, a, b)
            }
        };
        self.function.define(block, 1, op)
    }

    /// A value that is in scope in `block`, with a liking for recent ones.
    fn pick(&mut self, block: Block, width: u8) -> Value {
        let usable = |data: &ValueData| {
            data.width == width && !matches!(data.op, Op::Const(_)) && self.cfg.dominates(data.block, block)
        };
        let values: Vec<_> = self.function.values.iter().filter(|value| usable(value.1)).map(|value| value.0).collect();
        if values.is_empty() || self.rng.u8(0..5) == 0 {
            return self.small(width);
        }
        values[self.rng.usize(..values.len()).max(self.rng.usize(..values.len()))]
    }

    fn small(&mut self, width: u8) -> Value {
        let value = self.one_of([0, 1, 1, 1, -1, -1, 2, 2, -2, 3, 4, 7]);
        self.function.constant(width, value)
    }

    fn flags(&mut self) -> Flags {
        let [signed, unsigned] = [(); 2].map(|()| self.rng.u8(0..4) < self.flagged);
        Flags { signed, unsigned, exact: false }
    }

    fn width(&mut self) -> u8 {
        self.one_of([NARROW, WIDE, WIDE])
    }

    fn one_of<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.rng.usize(..N)]
    }
}
