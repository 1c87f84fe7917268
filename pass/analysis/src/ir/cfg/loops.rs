//! The loop forest, after Havlak, and the weak topological order that it induces.
//!
//! A loop is a block with the descendants, in a depth-first search, that lead back to it. Every cycle of the graph
//! passes through a header, so widening at headers is enough, also where a loop has several entries.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::{DepthFirst, Edges};
use crate::ir::Block;

/// A cycle of the control-flow graph.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

pub(super) struct LoopData {
    pub header: Block,
    pub parent: Option<Loop>,
    pub natural: bool,
    pub innermost: bool,
    /// Its place in the order.
    pub span: Range<usize>,
    /// The sources of the edges into it.
    entries: Vec<Block>,
    /// Some loop around it, or itself if it has no parent.
    ancestor: Loop,
}

#[derive(Default)]
pub(super) struct Forest {
    /// Each loop comes after those inside it.
    pub loops: PrimaryMap<Loop, LoopData>,
    pub innermost: SecondaryMap<Block, PackedOption<Loop>>,
    pub order: Vec<Block>,
    pub position: SecondaryMap<Block, u32>,
}

impl Forest {
    pub fn new(search: &DepthFirst, predecessors: &Edges) -> Self {
        let mut forest = Self::default();
        for &header in search.preorder.iter().rev() {
            forest.find_loop(header, search, predecessors);
        }
        forest.lay_out(search);
        forest
    }

    /// Walks backwards from the back edges of `header`, if it has any, and steps over the loops already found.
    fn find_loop(&mut self, header: Block, search: &DepthFirst, predecessors: &Edges) {
        let below = |block: &Block| search.is_ancestor(header, *block);
        if !predecessors[header].iter().any(below) {
            return;
        }
        let (mut work, entries) = predecessors[header].iter().copied().partition::<Vec<_>, _>(below);
        let l = self.loops.next_key();
        self.loops.push(LoopData {
            header,
            parent: None,
            natural: true,
            innermost: true,
            span: 0..0,
            entries,
            ancestor: l,
        });
        self.innermost[header] = l.into();
        while let Some(block) = work.pop() {
            if !below(&block) {
                self.loops[l].natural = false;
                self.loops[l].entries.push(block);
                continue;
            }
            match self.innermost[block].expand().map(|inner| self.outermost(inner)) {
                None => {
                    self.innermost[block] = l.into();
                    work.extend(&predecessors[block]);
                }
                Some(inner) if inner != l => {
                    (self.loops[inner].parent, self.loops[inner].ancestor) = (Some(l), l);
                    self.loops[l].innermost = false;
                    work.append(&mut self.loops[inner].entries);
                }
                Some(_) => {}
            }
        }
        // Each loop around this one takes them over, and one switch may lead into them all.
        self.loops[l].entries.sort_unstable();
        self.loops[l].entries.dedup();
    }

    /// The outermost loop so far around a loop: the find of a union-find, which halves its path.
    fn outermost(&mut self, mut l: Loop) -> Loop {
        while self.loops[l].ancestor != l {
            self.loops[l].ancestor = self.loops[self.loops[l].ancestor].ancestor;
            l = self.loops[l].ancestor;
        }
        l
    }

    /// Takes the reverse postorder, and pulls the blocks of each loop up to its header.
    fn lay_out(&mut self, search: &DepthFirst) {
        let mut size = SecondaryMap::<Loop, usize>::new();
        for l in search.postorder.iter().filter_map(|&block| self.innermost[block].expand()) {
            size[l] += 1;
        }
        for (l, data) in &self.loops {
            if let Some(parent) = data.parent {
                size[parent] += size[l];
            }
        }
        self.order = search.postorder.clone();
        // The span of a loop grows as its blocks are placed.
        let mut outside = 0;
        let mut reserve = |loops: &mut PrimaryMap<Loop, LoopData>, within: Option<Loop>, count: usize| {
            let end = within.map_or(&mut outside, |l| &mut loops[l].span.end);
            std::mem::replace(end, *end + count)
        };
        for &block in search.postorder.iter().rev() {
            let innermost = self.innermost[block].expand();
            if let Some(l) = innermost.filter(|&l| self.loops[l].header == block) {
                let parent = self.loops[l].parent;
                let start = reserve(&mut self.loops, parent, size[l]);
                self.loops[l].span = start..start;
            }
            let position = reserve(&mut self.loops, innermost, 1);
            self.order[position] = block;
            self.position[block] = position as u32;
        }
    }
}
