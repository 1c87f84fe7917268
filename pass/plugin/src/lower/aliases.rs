//! Runs the memory model on a function for the pass, and answers its questions from LLVM's alias analysis.

use std::cell::OnceCell;
use std::rc::Rc;

use octalias_analysis::Config;
use octalias_analysis::ir::cfg::Cfg;
use octalias_analysis::ir::program::{Body, Content, Event, Label};
use octalias_analysis::ir::{Block, Value};
use octalias_analysis::memory::{self, Assumptions, HostAliases, Locals, Summary};

use super::{Lowered, Summaries, Tables};
use crate::llvm::{self, Aliases, Function, Host, Opcode};

/// Gives loads the values that they are known to find. The events are used up.
pub fn forward_loads(host: Host, function: Function, lowered: &mut Lowered, tables: &Tables) {
    if !lowered.events.values().flatten().any(|event| matches!(event, Event::Load { .. })) {
        return;
    }
    let mut body = lowered.take_body(function);
    let answers = Answers::new(host, function, lowered, tables);
    let cfg = Cfg::new(&body.ir);
    let mut forwarded = memory::forward_loads(&mut body, &cfg, Assumptions::Host(&answers));
    drop(answers);

    (lowered.ir, lowered.origins) = (body.ir, body.origins);
    lowered.values.values_mut().for_each(|value| *value = forwarded.resolve(*value));
    for value in lowered.ir.values.keys() {
        let heir = forwarded.resolve(value);
        if heir != value {
            let source = lowered.sources[value].take();
            lowered.sources[heir] = lowered.sources[heir].or(source);
        }
    }
}

/// Narrows the loads from local arrays to what is stored there. Says whether there were any.
pub fn bound_contents(
    host: Host,
    function: Function,
    lowered: &Lowered,
    body: &mut Body,
    tables: &Tables,
    config: Config,
) -> bool {
    let cfg = Cfg::new(&body.ir);
    memory::bound_contents(body, &cfg, &Answers::new(host, function, lowered, tables), config)
}

struct Answers<'a> {
    host: Host,
    function: Function,
    /// Its IR has moved to the body.
    lowered: &'a Lowered,
    aliases: OnceCell<Aliases>,
    summaries: &'a Summaries,
}

impl<'a> Answers<'a> {
    fn new(host: Host, function: Function, lowered: &'a Lowered, tables: &'a Tables) -> Self {
        let summaries = tables.summaries.get_or_init(|| Summaries::for_pass(host));
        Self { host, function, lowered, aliases: OnceCell::new(), summaries }
    }
}

impl Locals for Answers<'_> {
    fn is_local(&self, pointer: Value) -> bool {
        self.lowered.sources[pointer].is_some_and(|source| source.has_opcode(Opcode::LLVMAlloca))
    }

    fn content(&self, instruction: Label, size: i128) -> Content {
        let call = self.lowered.labelled[instruction];
        let is_whole = |bytes: u64| i128::from(bytes) % size == 0;
        match call.intrinsic() {
            Some("lifetime.start" | "lifetime.end") => Content::Undefined,
            Some("memset") if call.operand(1).is_zero() && call.operand(2).as_bits().is_some_and(is_whole) => {
                Content::Zero
            }
            _ => Content::Unknown,
        }
    }
}

impl HostAliases for Answers<'_> {
    fn may_write(&self, write: Label, load: Label, fixed_in: Block) -> bool {
        let aliases = self.aliases.get_or_init(|| self.host.aliases(self.function));
        aliases.may_change(self.lowered.labelled[write], self.lowered.labelled[load], self.lowered.llvm_block(fixed_in))
    }

    fn is_noalias(&self, parameter: Value) -> bool {
        self.lowered.sources[parameter].is_some_and(|source| source.is_parameter() && source.is_private_object())
    }

    fn summary(&self, instruction: Label) -> Rc<Summary> {
        self.summaries.of(self.lowered.labelled[instruction])
    }

    fn store_size(&self, instruction: Label) -> Option<u64> {
        store_size(self.lowered.labelled[instruction])
    }
}

/// How many bytes an instruction writes, if it is a plain store.
pub fn store_size(instruction: llvm::Value) -> Option<u64> {
    let store = Some(instruction).filter(|it| it.has_opcode(Opcode::LLVMStore) && it.is_simple_access())?;
    store.block().function().module().layout().store_size(store.accessed()?.1)
}
