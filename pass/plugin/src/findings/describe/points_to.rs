//! The nodes between which pointers flow: values, and classes of the memory cells that hold pointers.
//!
//! Cells that one pointer may point to are one class, as in Steensgaard, *Points-to Analysis in Almost Linear Time*,
//! 1996. A field is one cell in all the structs of its type, and an array is one cell.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::llvm::{Function, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(u32);
entity_impl!(Node, "node");

/// Something that holds a pointer.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Value(Value),
    /// What a function returns.
    Result(Function),
    /// An argument of the indirect calls of a type: of those where it points to a struct of some size, or of all.
    IndirectArgument {
        signature: Type,
        index: u32,
        record: Option<u64>,
    },
    IndirectResult(Type),
    /// The contents of a global or of an `alloca`.
    Variable(Value),
    Field(Type, u32),
    /// What initialisers put at an offset in a struct of a size, where clang has made up a type for them.
    Layout {
        size: u64,
        offset: u64,
    },
}

struct Class {
    parent: Node,
    pointee: Option<Node>,
}

#[derive(Default)]
pub struct PointsTo {
    nodes: FxHashMap<Holder, Node>,
    classes: PrimaryMap<Node, Class>,
}

impl PointsTo {
    pub fn node(&mut self, holder: Holder) -> Node {
        self.get(holder).unwrap_or_else(|| {
            let node = self.fresh();
            self.nodes.insert(holder, node);
            node
        })
    }

    pub fn get(&self, holder: Holder) -> Option<Node> {
        self.nodes.get(&holder).copied()
    }

    fn fresh(&mut self) -> Node {
        self.classes.push(Class { parent: self.classes.next_key(), pointee: None })
    }

    /// The node that stands for the class of another. Only cells are ever merged.
    pub fn find(&mut self, mut node: Node) -> Node {
        while self.classes[node].parent != node {
            self.classes[node].parent = self.classes[self.classes[node].parent].parent;
            node = self.classes[node].parent;
        }
        node
    }

    /// The cells that the pointers in a node point to.
    pub fn pointee(&mut self, node: Node) -> Node {
        let node = self.find(node);
        let pointee = self.classes[node].pointee.unwrap_or_else(|| self.fresh());
        *self.classes[node].pointee.insert(pointee)
    }

    /// Notes that the pointers in two nodes may point to the same cells.
    pub fn alias(&mut self, a: Node, b: Node) {
        let (a, b) = (self.pointee(a), self.pointee(b));
        self.merge(a, b);
    }

    pub fn merge(&mut self, a: Node, b: Node) {
        let mut next = Some((a, b));
        while let Some((a, b)) = next.take() {
            let (a, b) = (self.find(a), self.find(b));
            if a != b {
                self.classes[b].parent = a;
                let (mine, other) = (self.classes[a].pointee, self.classes[b].pointee);
                self.classes[a].pointee = mine.or(other);
                next = mine.zip(other);
            }
        }
    }
}
