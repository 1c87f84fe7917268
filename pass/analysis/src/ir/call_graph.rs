//! The call graph. It is put in the shape of a control-flow graph, whose order and cycles are already known.

use std::cell::OnceCell;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::cfg::Cfg;
use super::program::{Label, Program, Routine};
use super::{Block, BlockData, Function, Terminator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallSite {
    pub caller: Routine,
    pub block: Block,
    pub label: Label,
}

pub(crate) struct CallGraph {
    callers: SecondaryMap<Routine, Vec<CallSite>>,
    /// Block `n + 1` is routine `n`.
    calls: Cfg,
    flows: PrimaryMap<Routine, OnceCell<Cfg>>,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let node = |targets| BlockData { terminator: Terminator::Goto(targets), ..BlockData::default() };
        let mut graph = Function::default();
        graph.blocks.push(node(program.routines.keys().map(block_of).collect()));
        let mut callers: SecondaryMap<Routine, Vec<CallSite>> = SecondaryMap::new();
        for (caller, body) in &program.routines {
            graph.blocks.push(node(body.calls().map(|(_, call)| block_of(call.callee)).collect()));
            for (block, call) in body.calls() {
                callers[call.callee].extend(call.label.map(|label| CallSite { caller, block, label }));
            }
        }
        Self { callers, calls: Cfg::new(&graph), flows: program.routines.keys().map(|_| OnceCell::new()).collect() }
    }

    /// Every routine, after those that it calls as far as recursion allows.
    pub fn callees_first(&self) -> impl DoubleEndedIterator<Item = Routine> {
        self.calls.order()[1..].iter().rev().map(|block| Routine::new(block.index() - 1))
    }

    pub fn is_recursive(&self, routine: Routine) -> bool {
        self.calls.innermost(block_of(routine)).is_some()
    }

    pub fn callers(&self, routine: Routine) -> &[CallSite] {
        &self.callers[routine]
    }

    /// Whether the routine runs only when one of its [`callers`](Self::callers) calls it. One that nothing calls is
    /// analysed as if anything might.
    pub fn is_closed(&self, program: &Program, routine: Routine) -> bool {
        program.routines[routine].closed && self.callers[routine].iter().any(|site| site.caller != routine)
    }

    /// The control flow of a routine, which must not change once this has been asked.
    pub fn flow(&self, program: &Program, routine: Routine) -> &Cfg {
        self.flows[routine].get_or_init(|| Cfg::new(&program.routines[routine].ir))
    }
}

fn block_of(routine: Routine) -> Block {
    Block::new(routine.index() + 1)
}
