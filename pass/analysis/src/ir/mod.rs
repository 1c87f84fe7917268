//! The small IR: SSA over machine integers of 1 to 64 bits. A pointer is its address.
//!
//! Three rules make it easy to reason about.
//!
//! - A block that is entered runs to its end. Lowering cuts a block after each call that may not return, so a
//!   fact from anywhere in a block holds in all of it, and the order of its values does not matter.
//! - Every value has bits, even where LLVM's would be poison: those of the operation without its [`Flags`].
//!   Invariants speak of these bits. Flags count only where the value is known not to be poison.
//! - Whatever is not modelled is [`Op::Opaque`].

pub(crate) mod call_graph;
pub mod cfg;
mod constraint;
pub(crate) mod edit;
pub mod program;
pub(crate) mod simplify;
pub(crate) mod sum;

use cranelift_entity::{PrimaryMap, entity_impl};
use octalias_domains::TableSummary;
pub use octalias_domains::machine::{BinaryOp, Cast, Predicate, Signedness, Word};
use smallvec::{SmallVec, smallvec};

pub use self::constraint::{Constraint, RelationKind, Term};
pub use self::sum::Sum;

/// An SSA value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

/// A basic block.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// A read or a write of memory. Those of one block are numbered in program order.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Access(u32);
entity_impl!(Access, "access");

/// A constant array of integers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Table(u32);
entity_impl!(Table, "table");

/// One function. Each use of a value is dominated by the value's block.
#[derive(Clone, Debug, Default)]
pub struct Function {
    pub values: PrimaryMap<Value, ValueData>,
    /// The first block is the entry, and no edge leads to it. Blocks may be unreachable.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub accesses: PrimaryMap<Access, AccessData>,
    /// Summaries of the entries, read as unsigned.
    pub tables: PrimaryMap<Table, TableSummary>,
}

impl Function {
    /// Where execution starts. Constants, parameters and the addresses of globals are defined here.
    pub const ENTRY: Block = Block(0);

    /// Adds a value to `block`.
    pub fn define(&mut self, block: Block, width: u8, op: Op) -> Value {
        self.values.push(ValueData { op, width, block })
    }

    /// Adds the constant that is `value` modulo 2^`width`.
    pub fn constant(&mut self, width: u8, value: i128) -> Value {
        self.define(Self::ENTRY, width, Op::Const(value as u64 & (u64::MAX >> (64 - width))))
    }

    /// The number that `value` is, if it is a constant.
    pub fn as_constant(&self, value: Value, signedness: Signedness) -> Option<i128> {
        let ValueData { op: Op::Const(bits), width, .. } = self.values[value] else { return None };
        Some(match signedness {
            Signedness::Unsigned => bits.into(),
            Signedness::Signed => ((bits << (64 - width)) as i64 >> (64 - width)).into(),
        })
    }
}

#[derive(Clone, Debug)]
pub struct ValueData {
    pub op: Op,
    pub width: u8,
    pub block: Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// These bits; those above the width are zero.
    Const(u64),
    /// Any member of a set that is not empty, chosen anew each time the block runs: a parameter, a load, the
    /// result of a call or a `freeze`, one use of `undef`.
    Opaque(Word),
    /// As [`Word::binary`] computes it.
    Binary(BinaryOp, Flags, Value, Value),
    /// A pointer plus a number of bytes. [`Flags::signed`] is LLVM's `nusw`, which `inbounds` implies: the
    /// unsigned address plus the signed offset does not wrap.
    Offset(Flags, Value, Value),
    /// `zext nneg` has [`Flags::signed`]: like `trunc nsw`, it keeps the signed reading.
    Cast(Cast, Flags, Value),
    /// One bit. `samesign` is [`Flags::signed`].
    Compare(Predicate, Flags, Value, Value),
    /// One bit: whether the addition, subtraction or multiplication overflows.
    Overflows(BinaryOp, Signedness, Value, Value),
    /// The second value if the first is set, else the third.
    Select(Value, Value, Value),
    /// One value for each predecessor.
    Phi(Vec<(Block, Value)>),
    /// The entry at an index. Loading it is undefined unless the index, read as signed, is in the table.
    Lookup(Table, Value),
}

impl Op {
    /// The values that this one is computed from. A phi has none: it takes its value on an edge.
    #[inline]
    pub fn operands(&self) -> SmallVec<[Value; 3]> {
        match *self {
            Op::Const(_) | Op::Opaque(_) | Op::Phi(_) => SmallVec::new(),
            Op::Cast(_, _, a) | Op::Lookup(_, a) => SmallVec::from_buf_and_len([a; 3], 1),
            Op::Binary(_, _, a, b) | Op::Offset(_, a, b) | Op::Compare(_, _, a, b) | Op::Overflows(_, _, a, b) => {
                SmallVec::from_buf_and_len([a, b, b], 2)
            }
            Op::Select(c, a, b) => SmallVec::from_buf([c, a, b]),
        }
    }
}

/// The promises whose breach makes a value poison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    /// `nsw`, or its like for the operation.
    pub signed: bool,
    /// `nuw`.
    pub unsigned: bool,
    /// `exact`: a division or right shift leaves no remainder.
    pub exact: bool,
}

impl Flags {
    pub const NONE: Self = Self { signed: false, unsigned: false, exact: false };
    pub const NSW: Self = Self { signed: true, ..Self::NONE };
    pub const NUW: Self = Self { unsigned: true, ..Self::NONE };

    /// Whether the operation promises not to wrap under this reading.
    pub fn no_wrap(self, signedness: Signedness) -> bool {
        match signedness {
            Signedness::Signed => self.signed,
            Signedness::Unsigned => self.unsigned,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    /// Bits that are set, and not poison, whenever the block runs: the operands of `llvm.assume`.
    pub assumptions: Vec<Value>,
    /// Whether the block ends in a call that may not return, so that no successor need follow it.
    pub may_stop: bool,
    pub terminator: Terminator,
}

/// Where control goes from a block. Branching on poison is undefined.
#[derive(Clone, Debug)]
pub enum Terminator {
    /// To any of these blocks. With none, the function ends.
    Goto(SmallVec<[Block; 2]>),
    /// To the first block if the bit is set, else to the second.
    Branch(Value, Block, Block),
    /// To the block of the case whose bits the value has, else to the default.
    Switch { value: Value, cases: Vec<(u64, Block)>, default: Block },
}

impl Default for Terminator {
    fn default() -> Self {
        Self::Goto(SmallVec::new())
    }
}

impl Terminator {
    /// The value that decides where control goes.
    pub(crate) fn tested(&self) -> Option<Value> {
        match *self {
            Self::Branch(value, ..) | Self::Switch { value, .. } => Some(value),
            Self::Goto(_) => None,
        }
    }

    /// The blocks that may come next, each once.
    pub fn successors(&self) -> SmallVec<[Block; 2]> {
        let mut blocks: SmallVec<[Block; 2]> = match self {
            Self::Goto(blocks) => blocks.clone(),
            &Self::Branch(_, then, otherwise) => smallvec![then, otherwise],
            Self::Switch { cases, default, .. } => cases.iter().map(|case| case.1).chain([*default]).collect(),
        };
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }
}

#[derive(Clone, Debug)]
pub struct AccessData {
    pub block: Block,
    /// The first byte. It is not poison unless the size may be zero.
    pub address: Value,
    /// The number of bytes, unsigned.
    pub size: Value,
    /// A power of two that divides the address.
    pub alignment: u32,
    pub writes: bool,
    /// A number for the object behind the address: two accesses whose numbers differ never overlap.
    pub object: Option<Value>,
}
