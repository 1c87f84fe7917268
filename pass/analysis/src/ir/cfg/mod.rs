//! The control-flow graph: edges, dominators, loops and a weak topological order.

mod dominators;
mod loops;

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use self::dominators::Dominators;
use self::loops::Forest;
pub use self::loops::Loop;
use super::{Block, Function};

type Edges = SecondaryMap<Block, SmallVec<[Block; 2]>>;

/// The shape of a function. Blocks that cannot be reached take no part in it.
pub struct Cfg {
    successors: Edges,
    predecessors: Edges,
    dominators: Dominators,
    forest: Forest,
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let search = DepthFirst::new(|block| function.blocks[block].terminator.successors());
        let (mut successors, mut predecessors) = (Edges::new(), Edges::new());
        for &block in search.postorder.iter().rev() {
            successors[block] = function.blocks[block].terminator.successors();
            successors[block].iter().for_each(|&next| predecessors[next].push(block));
        }
        let forest = Forest::new(&search, &predecessors);
        let dominators = Dominators::new(&forest, &predecessors);
        Self { successors, predecessors, dominators, forest }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.dominators.tree.has_visited(block)
    }

    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    pub fn successors(&self, block: Block) -> &[Block] {
        &self.successors[block]
    }

    /// The blocks in a weak topological order: each loop is contiguous, and only edges to a header go backwards.
    pub fn order(&self) -> &[Block] {
        &self.forest.order
    }

    /// The index of a block in [`Self::order`].
    pub fn position(&self, block: Block) -> usize {
        self.forest.position[block] as usize
    }

    /// The nearest block, other than itself, on every path to `block`.
    pub(crate) fn idom(&self, block: Block) -> Option<Block> {
        self.dominators.parent[block].expand()
    }

    pub fn dominates(&self, above: Block, below: Block) -> bool {
        self.dominators.tree.is_ancestor(above, below)
    }

    /// The blocks in a preorder of the dominator tree.
    pub(crate) fn preorder(&self) -> &[Block] {
        &self.dominators.tree.preorder
    }

    /// The index of a block in [`Self::preorder`].
    pub(crate) fn preorder_number(&self, block: Block) -> u32 {
        self.dominators.tree.span[block].0
    }

    /// Every cycle, irreducible ones included, each before those inside it.
    pub fn loops(&self) -> impl Iterator<Item = Loop> + use<> {
        self.forest.loops.keys().rev()
    }

    /// Whether the header is the only way in.
    pub fn is_natural(&self, l: Loop) -> bool {
        self.forest.loops[l].natural
    }

    pub fn header(&self, l: Loop) -> Block {
        self.forest.loops[l].header
    }

    pub fn parent(&self, l: Loop) -> Option<Loop> {
        self.forest.loops[l].parent
    }

    pub fn is_innermost(&self, l: Loop) -> bool {
        self.forest.loops[l].innermost
    }

    /// The blocks of a loop in weak topological order, from its header on.
    pub fn blocks(&self, l: Loop) -> &[Block] {
        &self.forest.order[self.forest.loops[l].span.clone()]
    }

    pub fn contains(&self, l: Loop, block: Block) -> bool {
        self.is_reachable(block) && self.forest.loops[l].span.contains(&self.position(block))
    }

    /// The sources of the back edges.
    pub(crate) fn latches(&self, l: Loop) -> impl Iterator<Item = Block> {
        self.predecessors(self.header(l)).iter().copied().filter(move |&block| self.contains(l, block))
    }

    /// The blocks outside a loop with an edge to its header.
    pub(crate) fn entries(&self, l: Loop) -> impl Iterator<Item = Block> {
        self.predecessors(self.header(l)).iter().copied().filter(move |&block| !self.contains(l, block))
    }

    /// The edges that leave a loop, in the order of their sources.
    pub(crate) fn exits(&self, l: Loop) -> impl Iterator<Item = (Block, Block)> {
        let edges = self.blocks(l).iter().flat_map(|&from| self.successors(from).iter().map(move |&to| (from, to)));
        edges.filter(move |&(_, to)| !self.contains(l, to))
    }

    /// Whether a block has an edge to one outside a loop.
    pub(crate) fn is_exiting(&self, l: Loop, block: Block) -> bool {
        self.successors(block).iter().any(|&to| !self.contains(l, to))
    }

    /// The block from which a loop's header is entered, if there is just one.
    pub(crate) fn only_entry(&self, l: Loop) -> Option<Block> {
        only(self.entries(l))
    }

    /// The source of a loop's back edge, if there is just one.
    pub(crate) fn only_latch(&self, l: Loop) -> Option<Block> {
        only(self.latches(l))
    }

    /// The smallest loop around a block.
    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.forest.innermost[block].expand()
    }

    /// The loops around a block, from the inside out.
    pub fn enclosing(&self, block: Block) -> impl Iterator<Item = Loop> {
        std::iter::successors(self.innermost(block), |&l| self.parent(l))
    }

    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost(block).filter(|&l| self.header(l) == block)
    }

    /// The natural loop that a block heads.
    pub(crate) fn natural_loop_at(&self, block: Block) -> Option<Loop> {
        self.headed_by(block).filter(|&l| self.is_natural(l))
    }
}

fn only(mut blocks: impl Iterator<Item = Block>) -> Option<Block> {
    blocks.next().filter(|_| blocks.next().is_none())
}

/// A depth-first search from the entry.
struct DepthFirst {
    preorder: Vec<Block>,
    postorder: Vec<Block>,
    /// The preorder numbers of a block's subtree, as a half-open range.
    span: SecondaryMap<Block, (u32, u32)>,
}

impl DepthFirst {
    /// Visits the successors of each block from last to first.
    fn new(successors: impl Fn(Block) -> SmallVec<[Block; 2]>) -> Self {
        let mut search = Self { preorder: Vec::new(), postorder: Vec::new(), span: SecondaryMap::new() };
        let mut stack = Vec::new();
        let mut next = Some(Function::ENTRY);
        loop {
            let count = search.preorder.len() as u32;
            match next {
                Some(block) if search.has_visited(block) => {}
                Some(block) => {
                    search.span[block] = (count, count + 1);
                    search.preorder.push(block);
                    stack.push((block, successors(block)));
                }
                None => {
                    let (block, _) = stack.pop().expect("a block has run out of successors");
                    search.span[block].1 = count;
                    search.postorder.push(block);
                }
            }
            let Some((_, left)) = stack.last_mut() else { return search };
            next = left.pop();
        }
    }

    fn has_visited(&self, block: Block) -> bool {
        self.span[block].1 != 0
    }

    fn is_ancestor(&self, above: Block, below: Block) -> bool {
        let (start, end) = self.span[above];
        self.has_visited(below) && (start..end).contains(&self.span[below].0)
    }
}
