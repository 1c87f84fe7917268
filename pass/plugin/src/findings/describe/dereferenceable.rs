//! How many bytes each pointer may be assumed to point to.
//!
//! A pointer from elsewhere that is used as `p->field` is assumed to point to a whole struct, unless the file itself
//! shows otherwise. So pointers are followed through the whole module, in no order: through merges, calls and memory.
//! Each gets the least size among those that may reach it:
//!
//! | Source | Bytes |
//! |---|---|
//! | a variable, a member, an allocation | its size, or the least that this may be |
//! | `p + i`, `&a[i]`, arithmetic on an address | none, unless the element is proved to exist |
//! | one declared as `char *` or the like | one such scalar |
//! | anything else from elsewhere | no limit |
//!
//! The result only ever withdraws an assumption. It proves nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::points_to::{Holder, Node, PointsTo};
use crate::llvm::Value;

pub(super) const UNLIMITED: u64 = u64::MAX;

/// A pointer to an element that is stored, passed or returned. If it is proved to point to `bytes` where that happens,
/// as in `if (i < 4) use(&pool[i])`, it counts as that many.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Escape {
    pub user: Value,
    pub pointer: Value,
    pub bytes: u64,
}

/// How the bytes at the end of an edge follow from those at its start.
#[derive(Clone, Copy)]
pub(super) enum Transfer {
    Copy,
    /// A copy, unless the escape is proved.
    Escape(Escape),
    /// A member at an offset, in a struct or an array that ends at `end`.
    Member {
        offset: u64,
        end: u64,
    },
    /// Only that there may be none. Indirect calls mix the pointers of unrelated functions, and so their sizes.
    IfNone,
}

#[derive(Default)]
pub struct PointerFlow {
    pub(super) graph: PointsTo,
    pub(super) sources: Vec<(Node, u64)>,
    pub(super) edges: Vec<(Node, Node, Transfer)>,
    /// The pointers of which something would be assumed, and how much.
    pub(super) demands: Vec<(Value, u64)>,
}

pub struct Dereferenceable<'a> {
    graph: &'a PointsTo,
    bytes: SecondaryMap<Node, u64>,
}

impl Dereferenceable<'_> {
    pub fn at(&self, pointer: Value) -> u64 {
        self.graph.get(Holder::Value(pointer)).map_or(UNLIMITED, |node| self.bytes[node])
    }
}

impl PointerFlow {
    /// Puts the constraints in terms of the final classes of cells, in the order in which they are looked up.
    pub(super) fn finished(mut self) -> Self {
        let Self { graph, sources, edges, .. } = &mut self;
        sources.iter_mut().for_each(|source| source.0 = graph.find(source.0));
        edges.iter_mut().for_each(|edge| (edge.0, edge.1) = (graph.find(edge.0), graph.find(edge.1)));
        edges.sort_by_key(|edge| edge.0);
        self
    }

    /// The escapes that are worth a proof.
    pub fn open_escapes(&self) -> Vec<Escape> {
        let (least, most) = (self.solve(|_| false), self.solve(|_| true));
        if self.demands.iter().all(|&(pointer, bytes)| least.at(pointer) >= most.at(pointer).min(bytes)) {
            return Vec::new();
        }
        let open = self.edges.iter().filter_map(|&(from, to, transfer)| match transfer {
            Transfer::Escape(escape) if least.bytes[from] < escape.bytes && least.bytes[to] < most.bytes[to] => {
                Some(escape)
            }
            _ => None,
        });
        let mut seen = FxHashSet::default();
        open.filter(|&escape| seen.insert(escape)).collect()
    }

    /// The greatest solution. The smallest sizes go first, so that a node is seldom lowered twice.
    pub fn solve(&self, is_proved: impl Fn(&Escape) -> bool) -> Dereferenceable<'_> {
        let mut bytes = SecondaryMap::with_default(UNLIMITED);
        let limits = self.edges.iter().map(|&(_, to, transfer)| (to, transfer.apply(UNLIMITED, &is_proved)));
        let starts = self.sources.iter().copied().chain(limits).filter(|start| start.1 != UNLIMITED);
        let mut open: BinaryHeap<_> = starts.map(|(node, size)| Reverse((size, node))).collect();
        while let Some(Reverse((size, node))) = open.pop() {
            if size < bytes[node] {
                bytes[node] = size;
                let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < node)..];
                let edges = edges.iter().take_while(|edge| edge.0 == node);
                open.extend(edges.map(|&(_, to, transfer)| Reverse((transfer.apply(size, &is_proved), to))));
            }
        }
        Dereferenceable { graph: &self.graph, bytes }
    }
}

impl Transfer {
    fn apply(self, bytes: u64, is_proved: impl Fn(&Escape) -> bool) -> u64 {
        match self {
            Self::Escape(escape) if is_proved(&escape) => bytes.max(escape.bytes),
            Self::Copy | Self::Escape(_) => bytes,
            Self::Member { offset, end } => bytes.min(end).saturating_sub(offset),
            Self::IfNone if bytes == 0 => 0,
            Self::IfNone => UNLIMITED,
        }
    }
}
