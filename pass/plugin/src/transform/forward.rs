//! Forwarding: a load takes the value that an earlier access to its address moved, past stores to other indices.

use octalias_analysis::{Fact, When};
use rustc_hash::FxHashMap;

use super::{Client, Context, Facts};
use crate::llvm::{Opcode, Reference, Remark, Value};
use crate::lower::Lowered;
use crate::tuning::{FORWARDING_STEPS, FORWARDING_USERS};

#[derive(Clone)]
pub struct Forward {
    load: Value,
    /// The last access to the same address, with the same type, on every path to the load.
    source: Value,
    /// The stores between the two that LLVM cannot tell apart from them.
    stores: Vec<Value>,
}

impl Forward {
    fn find(cx: &Context, load: Value) -> Option<Self> {
        let place = load.accessed().filter(|_| load.has_opcode(Opcode::LLVMLoad) && load.is_simple_access())?;
        let is_alike = |user: Value| user.accessed() == Some(place);
        place.0.users().take(FORWARDING_USERS).find(|&user| user != load && is_alike(user))?;

        let (mut source, mut stores, mut open) = (None, Vec::new(), vec![load]);
        let mut steps = FORWARDING_STEPS;
        while let Some(after) = open.pop() {
            let previous = after.previous();
            let merges = previous.is_none().then(|| after.block().predecessors().map(|block| block.terminator()));
            let mut earlier = previous.into_iter().chain(merges.into_iter().flatten()).peekable();
            earlier.peek()?;
            for instruction in earlier {
                steps = steps.checked_sub(1)?;
                if is_alike(instruction) && instruction.is_simple_access() {
                    if instruction == load || *source.get_or_insert(instruction) != instruction {
                        return None;
                    }
                    continue;
                }
                if instruction.may_write() && !instruction.is_inert() && !stores.contains(&instruction) {
                    stores.push(Some(instruction).filter(|store| store.is_simple_access())?);
                }
                open.push(instruction);
            }
        }

        let read = Reference::new(load, false);
        let written = |instruction| Reference::new(instruction, true);
        stores.retain(|&store| cx.host.may_alias(read, written(store)));
        let origin = read.origin();
        let has_same_base = |&store: &Value| {
            let other = written(store).origin();
            other.object == origin.object && other.base != origin.base
        };
        (!stores.is_empty() && stores.iter().all(has_same_base)).then_some(Self { load, source: source?, stores })
    }

    fn is_proved(&self, facts: &Facts) -> bool {
        let misses = |&store: &Value| {
            let (&[a], &[b]) = (facts.lowered.accesses_of(store), facts.lowered.accesses_of(self.load)) else {
                return false;
            };
            facts.prove(facts.analysis, Fact::Disjoint { a, b, when: When::Together }).is_proved()
        };
        self.stores.iter().all(misses)
    }
}

pub struct Forwarding(Vec<Forward>);

impl Client for Forwarding {
    type Change = Forward;
    const NAME: &str = "octalias: forward";
    const CLEAN_UP: &str = "instsimplify";

    fn survey(cx: &Context) -> Option<Self> {
        let candidates: Vec<_> = cx.function.instructions().filter_map(|load| Forward::find(cx, load)).collect();
        (!candidates.is_empty()).then_some(Self(candidates))
    }

    fn plan(&self, _: &Context, facts: &Facts) -> Vec<Forward> {
        self.0.iter().filter(|forward| forward.is_proved(facts)).cloned().collect()
    }

    fn apply(&self, cx: &Context, _: &Lowered, changes: Vec<Forward>) {
        // A source may be a load that is gone by now, in favour of its own source.
        let mut replaced = FxHashMap::default();
        for Forward { load, mut source, .. } in changes {
            while let Some(&earlier) = replaced.get(&source) {
                source = earlier;
            }
            let message = || "reused an earlier value for this load: the stores in between go elsewhere".into();
            cx.host.remark(Remark::Passed, "LoadForwarded", load, message);
            load.forward_from(source);
            replaced.insert(load, source);
        }
    }
}
