//! The loop tree: a loop with the loops inside it.

use crate::ir::Block;
use crate::ir::cfg::{Cfg, Loop};

/// A natural loop, as a node of the tree.
#[derive(Clone, Copy)]
pub struct Nest<'a> {
    cfg: &'a Cfg,
    pub id: Loop,
}

impl<'a> Nest<'a> {
    pub fn headed_by(cfg: &'a Cfg, header: Block) -> Option<Self> {
        cfg.headed_by(header).filter(|&id| cfg.is_natural(id)).map(|id| Self { cfg, id })
    }

    pub fn header(self) -> Block {
        self.cfg.header(self.id)
    }

    /// `None` at the top, and inside a cycle that has several entries.
    pub fn parent(self) -> Option<Self> {
        Self::headed_by(self.cfg, self.cfg.header(self.cfg.parent(self.id)?))
    }

    /// The cycles directly inside it, in program order.
    pub fn children(self) -> impl Iterator<Item = Loop> {
        let inside = self.cfg.blocks(self.id).iter().filter_map(move |&block| self.cfg.headed_by(block));
        inside.filter(move |&inner| self.cfg.parent(inner) == Some(self.id))
    }

    /// The loops around it that hold no other loop beside it, from the inside out.
    pub fn sole_ancestors(self) -> impl Iterator<Item = Self> {
        let parent = |nest: &Self| nest.parent().filter(|outer| outer.children().nth(1).is_none());
        std::iter::successors(parent(&self), parent)
    }
}
