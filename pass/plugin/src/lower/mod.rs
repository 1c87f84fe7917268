//! Lowers any valid LLVM function to the small IR, in linear time.
//!
//! The invariant: whenever an LLVM value is not poison, its small value is not poison either and has the same bits.
//! So a small value may carry fewer promises than LLVM's, and several LLVM values may share one.
//!
//! The small IR's entry holds only constants, parameters and the addresses of globals. The other blocks are numbered
//! in reverse postorder, so of two blocks that both dominate a third, the one with the greater number is the deeper.

mod address;
mod affinity;
mod aliases;
mod blocks;
mod builder;
mod callers;
mod events;
mod family;
mod float;
mod instruction;
mod intrinsic;
mod outcomes;
mod overlaps;
mod program;
mod reduction;
mod sealed;
mod sections;
mod spelling;
mod summaries;
mod tables;

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use octalias_analysis::Config;
use octalias_analysis::ir::program::{Event, Label, Origin};
use octalias_analysis::ir::{self, Access, Block, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use self::affinity::is_thread_neutral;
pub use self::callers::with_callers;
pub use self::family::Families;
pub use self::overlaps::{Overlaps, is_private};
pub use self::program::ProgramBuilder;
pub use self::reduction::Reduction;
pub use self::sections::{Callee, Callees};
pub use self::summaries::Summaries;
pub use self::tables::Tables;
use crate::llvm::{self, Host};

/// Who will read the result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Loads are forwarded, with the help of LLVM's alias analysis.
    Optimise,
    /// Only the events on memory are wanted.
    Summarise,
    /// It is to be inlined, or to have its callees inlined: a block also ends after each call of a function that the
    /// module defines, and the events are left to the caller.
    Inline,
    /// For the bounds report: each `getelementptr` has a value of its own, a block also ends after each call of a
    /// function that the module defines, volatile and atomic loads and stores are accesses, and the events are left to
    /// it.
    Report,
}

/// A function in the small IR, and the maps between it and LLVM's.
#[derive(Clone, Default)]
pub struct Lowered {
    pub ir: ir::Function,
    values: FxHashMap<llvm::Value, Value>,
    /// The first LLVM value that was lowered to each value.
    sources: SecondaryMap<Value, Option<llvm::Value>>,
    /// The first and last piece of each block.
    pieces: FxHashMap<llvm::Block, (Block, Block)>,
    starts: SecondaryMap<Block, Option<llvm::Value>>,
    /// The instructions that are not in the first piece of their block.
    later: FxHashMap<llvm::Value, Block>,
    accesses: FxHashMap<llvm::Value, SmallVec<[Access; 2]>>,
    instructions: PrimaryMap<Access, llvm::Value>,
    /// The accesses of a call through each pointer, by whether they write, and the blocks that those are in.
    sections: FxHashMap<(llvm::Value, llvm::Value, bool), Vec<Access>>,
    side_paths: FxHashMap<llvm::Block, Vec<Block>>,
    /// The local variables and the fresh allocations.
    origins: BTreeMap<Value, Origin>,
    /// What happens to memory, until loads have been forwarded, and the instruction behind each label there.
    events: SecondaryMap<Block, Vec<Event>>,
    labelled: PrimaryMap<Label, llvm::Value>,
}

pub fn lower(host: Host, function: llvm::Function, tables: &mut Tables, purpose: Purpose, config: Config) -> Lowered {
    llvm::time_span("octalias: lower", || {
        let mut lowered = builder::Lowerer::new(host, function, tables, purpose).run();
        if purpose == Purpose::Optimise {
            sealed::narrow_loads(host, function, &mut lowered, config);
            aliases::forward_loads(host, function, &mut lowered, tables);
            outcomes::bound_results(host, function, &mut lowered, tables, config);
        }
        float::bound_conversions(host, function, &mut lowered, config);
        lowered
    })
}

/// What may be taken for granted in showing that an edge is never taken, and in nothing else.
#[derive(Clone, Copy)]
pub enum Premise<'a> {
    /// None of these blocks has been entered so far. The edge leads into one of them.
    NotEntered(&'a [llvm::Block]),
    /// A local array holds only what was stored in it.
    Initialised(Config),
}

/// The function under a premise, unless that adds nothing. Its blocks are numbered as by [`lower`].
pub fn lower_under(
    host: Host,
    function: llvm::Function,
    tables: &mut Tables,
    premise: Premise,
) -> Option<ir::Function> {
    llvm::time_span("octalias: lower", || {
        let mut lowered = builder::Lowerer::new(host, function, tables, Purpose::Optimise).run();
        let mut body = lowered.take_body(function);
        match premise {
            Premise::NotEntered(ends) => body.end_at(&Vec::from_iter(ends.iter().map(|&end| lowered.first_block(end)))),
            Premise::Initialised(config)
                if aliases::bound_contents(host, function, &lowered, &mut body, tables, config) => {}
            Premise::Initialised(_) => return None,
        }
        (lowered.ir, lowered.origins, lowered.events) = (body.ir, body.origins, body.events);
        aliases::forward_loads(host, function, &mut lowered, tables);
        Some(lowered.ir)
    })
}

impl Lowered {
    /// The value of a reachable instruction, a parameter or a constant operand, if its type is modelled.
    pub fn value(&self, value: llvm::Value) -> Option<Value> {
        self.values.get(&value).copied()
    }

    /// An LLVM value, an integer or a pointer, that is defined where `value` is and has its bits unless it is poison.
    /// Steps of an address and contents of memory may have none.
    pub fn llvm_value(&self, value: Value) -> Option<llvm::Value> {
        let in_place = |source: &llvm::Value| match source.is_instruction() {
            true => self.block_of(*source) == self.ir.values[value].block,
            false => true,
        };
        self.sources[value].filter(in_place)
    }

    pub fn first_block(&self, block: llvm::Block) -> Block {
        self.pieces[&block].0
    }

    /// The piece of a block that has its terminator.
    pub fn last_block(&self, block: llvm::Block) -> Block {
        self.pieces[&block].1
    }

    /// The pieces between which an edge runs.
    pub fn edge(&self, from: llvm::Block, to: llvm::Block) -> (Block, Block) {
        (self.last_block(from), self.first_block(to))
    }

    pub fn block_of(&self, instruction: llvm::Value) -> Block {
        self.later.get(&instruction).copied().unwrap_or_else(|| self.first_block(instruction.block()))
    }

    /// Where a block starts. The entry starts where the function does.
    pub fn first_instruction(&self, block: Block) -> llvm::Value {
        self.starts[block].expect("a block that lowering made")
    }

    pub fn llvm_block(&self, block: Block) -> llvm::Block {
        self.first_instruction(block).block()
    }

    /// The accesses of an instruction; for a copy, the read and then the write. None if it is not modelled.
    pub fn accesses_of(&self, instruction: llvm::Value) -> &[Access] {
        self.accesses.get(&instruction).map_or(&[], |accesses| accesses)
    }

    pub fn instruction(&self, access: Access) -> llvm::Value {
        self.instructions[access]
    }
}
