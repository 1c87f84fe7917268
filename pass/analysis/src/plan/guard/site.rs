//! What the host says of a piece of code that it could copy.

use std::cell::Cell;

use crate::ir::{Access, Block, Value};
use crate::loops::Pair;

pub(crate) type Edge = (Block, Block);

/// Blocks that are entered at one point.
#[derive(Clone, Debug)]
pub struct Region {
    pub start: Start,
    /// The one with that point first.
    pub blocks: Vec<Block>,
}

/// Where a region starts in its first block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    /// Ahead of it: the region is the loop that it heads.
    Loop,
    /// After its phis. The region is that block.
    Top,
    /// At its branch. Each other block of the region follows only the one before it.
    Branch,
}

/// A region, and what a guard could do for it.
pub struct Site<'a> {
    pub region: Region,
    /// The edges that lead to a failure.
    pub checks: Vec<Edge>,
    /// The edges into side paths with a call that may move a bound, such as the one on which a vector grows.
    pub detours: Vec<Edge>,
    pub memory: Memory,
    /// The loops in it, by their headers, that LLVM vectorises as they are.
    pub vectorised: Vec<Block>,
    pub surroundings: &'a dyn Surroundings,
    /// The steps that are left for the sites of the function. A pair of accesses that may overlap costs one.
    pub budget: &'a Cell<u32>,
}

/// What is asked of the host only when a goal needs it.
pub trait Surroundings {
    /// Whether a value from outside the region can be read ahead of it. What is read must be poison only if what the
    /// region computes from the value is.
    fn is_available(&self, value: Value) -> bool;

    /// Whether what is read for an available value is never poison.
    fn is_defined(&self, value: Value) -> bool;

    /// The mean number of iterations in a run of the loop with this header, if there is a profile.
    fn profiled_trips(&self, header: Block) -> Option<u64>;

    /// Whether the edge is marked as seldom taken.
    fn is_unlikely(&self, edge: Edge) -> bool;
}

#[derive(Default)]
pub struct Memory {
    pub loads: Vec<Load>,
    /// Of the accesses that may overlap, at least the pairs that have one of `loads` or are in a reordering.
    pub pairs: Vec<Pair>,
    /// What the stores write, where that is modelled.
    pub stored: Vec<(Access, Value)>,
    /// The blocks with something that may write or synchronise, and is no access.
    pub clobbers: Vec<Block>,
    pub reorderings: Vec<Reordering>,
}

/// A load of an integer or a pointer whose address changes only if what other such loads find does.
#[derive(Clone, Debug)]
pub struct Load {
    pub access: Access,
    pub value: Value,
    /// The loads in the region that its address is computed from.
    pub after: Vec<Access>,
    /// Whether it cannot fault ahead of the region, whether or not it would have run.
    pub is_safe: bool,
    /// Whether its value is new, and not one that it is known to find.
    pub is_source: bool,
    /// Whether its value is a ghost, which stands for the contents of its place and for nothing else.
    pub is_ghost: bool,
    /// Whether a branch or an address depends on it.
    pub steers: bool,
}

/// A block whose stores could all wait until its end, if some pairs were apart.
#[derive(Clone, Debug)]
pub struct Reordering {
    pub block: Block,
    pub pairs: Vec<Pair>,
    /// The number of instructions that this is expected to save.
    pub gain: u64,
}
