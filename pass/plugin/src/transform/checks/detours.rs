//! Removes the side paths that make room, where there always is room.
//!
//! ```text
//! if (v.size() < v.capacity()) v.push_back(x);
//! let mut v = Vec::with_capacity(n); for i in 0..n { v.push(i) }
//! ```
//!
//! In a loop, the path itself is what might change the bound. So the proof is an induction over time: it looks at
//! executions only up to the first such path that they take, and shows that there is none.

use octalias_analysis::{Analysis, Fact};
use smallvec::SmallVec;

use super::{Edge, free_loops};
use crate::config::config;
use crate::llvm::{Block, IntPredicate, Loop, Opcode, Remark, Value};
use crate::lower::{Lowered, Premise, lower_under};
use crate::transform::{Client, Context, Facts};
use crate::tuning::{DETOUR_PATH, DETOUR_TEST_DEPTH, TAG_USERS};

/// Edges into side paths that have a call.
#[derive(Default)]
pub struct Detours {
    /// An earlier test relates the values that are compared.
    tested: Vec<Edge>,
    /// The function sets the bound ahead of a loop around the edge.
    reserved: Vec<Edge>,
}

impl Client for Detours {
    type Change = Edge;
    const NAME: &str = "octalias: detours";
    const CLEAN_UP: &str = "instsimplify,simplifycfg";

    fn survey(cx: &Context) -> Option<Self> {
        let mut detours = Self::default();
        for (edge, test) in cx.function.blocks().filter_map(detour) {
            let around = || cx.host.loops(cx.function).innermost(edge.to);
            if around().is_some_and(|of| test.operands().any(|bound| is_reserved(bound, of))) {
                detours.reserved.push(edge);
            } else if is_tested_earlier(cx, test) {
                detours.tested.push(edge);
            }
        }
        Some(detours).filter(|it| !it.tested.is_empty() || !it.reserved.is_empty())
    }

    fn plan(&self, cx: &Context, facts: &Facts) -> Vec<Edge> {
        let ends = |edge: &Edge| facts.lowered.edge(edge.from, edge.to);
        let is_dead = |analysis: &Analysis, edge: &Edge| {
            let (from, to) = ends(edge);
            !analysis.is_disproved(&Fact::NeverTaken { from, to }) && analysis.never_taken(from, to).is_proved()
        };
        let mut dead = self.reserved.clone();
        // Each proof takes for granted that the other edges were not taken before, so one failure voids them all.
        while let count @ 1.. = dead.len() {
            let targets: Vec<Block> = dead.iter().map(|edge| edge.to).collect();
            let prefix = lower_under(cx.host, cx.function, &mut cx.tables.borrow_mut(), Premise::NotEntered(&targets));
            let Some(prefix) = prefix else { return Vec::new() };
            let analysis = Analysis::new(&prefix, config(cx.options));
            dead.retain(|edge| is_dead(&analysis, edge));
            if dead.len() == count {
                break;
            }
            if count < self.reserved.len() {
                dead.clear();
            }
        }
        dead.extend(self.tested.iter().filter(|edge| is_dead(facts.analysis, edge)));
        dead.iter().map(ends).for_each(|(from, to)| facts.claim(Fact::NeverTaken { from, to }));
        dead
    }

    fn apply(&self, cx: &Context, _: &Lowered, dead: Vec<Edge>) {
        let loops = cx.host.loops(cx.function);
        let around = dead.iter().filter_map(|edge| loops.innermost(edge.to));
        let latches = around.filter(|of| of.is_innermost()).filter_map(Loop::latch).collect();
        free_loops(cx, latches, || {
            for edge in dead {
                let message = || "removed a side path that is never taken".into();
                cx.host.remark(Remark::Passed, "DetourRemoved", edge.from.terminator(), message);
                edge.cut();
            }
        });
    }
}

/// The edge that a block takes when one value has reached another, and that test, if a call that returns follows.
fn detour(from: Block) -> Option<(Edge, Value)> {
    use IntPredicate::*;
    let test = from.terminator().condition()?;
    let sides: &[usize] = match test.predicate()? {
        _ if !from.terminator().has_opcode(Opcode::LLVMBr) || test.operands().any(Value::is_constant) => return None,
        LLVMIntEQ => &[0],
        LLVMIntNE => &[1],
        _ => &[0, 1],
    };
    let is_entered_once = |block: &Block| block.predecessors().nth(1).is_none();
    let returns = |call: Value| call.is_call() && call.intrinsic().is_none() && !call.is_failure_call();
    let has_call = |&to: &Block| {
        let onwards = |block: &Block| block.successors().find(|next| is_entered_once(next) && !is_dead_end(*next));
        let mut path = std::iter::successors(Some(to), onwards).take(DETOUR_PATH);
        is_entered_once(&to) && !is_dead_end(to) && path.any(|block| block.instructions().any(returns))
    };
    let to = sides.iter().filter_map(|&side| from.successors().nth(side)).find(has_call)?;
    Some((Edge { from, to }, test))
}

fn is_dead_end(block: Block) -> bool {
    block.terminator().has_opcode(Opcode::LLVMUnreachable) || block.terminator().is_failure_call()
}

/// Whether a value of a loop is a capacity that the function has set, to more than none, ahead of it.
fn is_reserved(bound: Value, of: Loop) -> bool {
    match bound.opcode() {
        Some(Opcode::LLVMLoad) if bound.operand(0).underlying_object().has_opcode(Opcode::LLVMAlloca) => {
            let stores = || bound.operand(0).users().take(TAG_USERS).filter(|it| it.has_opcode(Opcode::LLVMStore));
            stores().any(|store| !store.operand(0).is_zero()) && stores().all(|store| !of.defines(store))
        }
        // In a register, it comes round the loop either as it was or as the side path has made it.
        Some(Opcode::LLVMPHI) if bound.block() == of.header() => {
            let is_kept = |next: Value| next.has_opcode(Opcode::LLVMPHI) && next.operands().any(|it| it == bound);
            bound.incoming().all(|(from, input)| if of.contains(from) { is_kept(input) } else { !input.is_zero() })
        }
        _ => false,
    }
}

/// Whether a test of equality comes after a comparison that is computed from both its operands.
fn is_tested_earlier(cx: &Context, test: Value) -> bool {
    if !matches!(test.predicate(), Some(IntPredicate::LLVMIntEQ | IntPredicate::LLVMIntNE)) {
        return false;
    }
    let mut first = comparisons_of(test.operand(0));
    first.retain(|other| other.block() != test.block());
    let is_earlier = |other: Value| cx.host.dominators(cx.function).dominates(other.block(), test.block());
    !first.is_empty() && comparisons_of(test.operand(1)).into_iter().any(|it| first.contains(&it) && is_earlier(it))
}

/// The comparisons of a value, and of the differences and quotients that make a size of it.
fn comparisons_of(value: Value) -> SmallVec<[Value; 4]> {
    use Opcode::*;
    let (mut level, mut found) = (SmallVec::<[Value; 4]>::from_elem(value, 1), SmallVec::new());
    for _ in 0..DETOUR_TEST_DEPTH {
        for user in std::mem::take(&mut level).into_iter().flat_map(|value| value.users().take(TAG_USERS)) {
            match user.opcode() {
                Some(LLVMICmp) => found.push(user),
                Some(LLVMPtrToInt | LLVMSub | LLVMAShr | LLVMSDiv) => level.push(user),
                _ => {}
            }
        }
    }
    found
}
