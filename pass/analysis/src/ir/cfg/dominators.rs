//! The dominator tree, by Cooper, Harvey and Kennedy's iteration.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use super::loops::Forest;
use super::{DepthFirst, Edges};
use crate::ir::{Block, Function};

pub(super) struct Dominators {
    pub parent: SecondaryMap<Block, PackedOption<Block>>,
    /// A search of the tree that takes siblings in weak topological order.
    pub tree: DepthFirst,
}

impl Dominators {
    pub fn new(forest: &Forest, predecessors: &Edges) -> Self {
        let mut parent = SecondaryMap::<Block, PackedOption<Block>>::new();
        // The visit in which a climb last left each block. One that comes there again has nothing more to find.
        let (mut passed, mut visit) = (SecondaryMap::<Block, usize>::new(), 0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &block in &forest.order[1..] {
                visit += 1;
                let common = |mut a: Block, mut b: Block| {
                    while a != b && passed[b] != visit {
                        let later = if forest.position[a] > forest.position[b] { &mut a } else { &mut b };
                        passed[*later] = visit;
                        *later = parent[*later].unwrap();
                    }
                    a
                };
                let placed = predecessors[block].iter().rev().filter(|&&p| p == Function::ENTRY || parent[p].is_some());
                let found = placed.copied().reduce(common).into();
                changed |= std::mem::replace(&mut parent[block], found) != found;
            }
        }
        let mut children = Edges::new();
        for &block in forest.order[1..].iter().rev() {
            children[parent[block].unwrap()].push(block);
        }
        Self { parent, tree: DepthFirst::new(|block| children[block].clone()) }
    }
}
