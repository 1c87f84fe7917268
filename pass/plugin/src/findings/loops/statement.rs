//! The `for` statement behind a loop, read while its variables are still in memory.
//!
//! An OpenMP clause speaks of a variable by name, and promotion hides how it was named: afterwards `*p += x` looks like
//! `sum += x`, and a variable that keeps its value looks like one that is never read.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effects;
use crate::llvm::{Block, Function, Host, Loop, Opcode, SourceKind, SourceType, Value};
use crate::lower::Summaries;

/// By the header of their loop.
pub type Statements = FxHashMap<Block, Statement>;

/// A statement `for (counter = start; test; step)` whose head assigns nothing else, and in which every variable that is
/// assigned is only ever reached by its name.
pub struct Statement {
    /// The name of the counter and the kind of its type, unless it is the hidden one of a range-based `for`.
    pub counter: Option<(String, SourceKind)>,
    /// The other variables that are declared outside the loop and assigned in it.
    pub assigned: BTreeMap<String, Variable>,
}

pub struct Variable {
    pub kind: Option<SourceKind>,
    /// What it holds when an iteration starts may be read, in the loop or after it.
    pub is_live: bool,
}

pub fn statements(host: Host, function: Function) -> Statements {
    let (loops, summaries, mut liveness) = (host.loops(function), Summaries::for_report(host), Liveness::default());
    let loops = loops.among(function.blocks());
    loops.filter_map(|of| Some((of.header(), statement(of, &summaries, &mut liveness)?))).collect()
}

fn statement(of: Loop, summaries: &Summaries, liveness: &mut Liveness) -> Option<Statement> {
    let [counter] = of.latch()?.instructions().filter_map(stored_address).collect::<Vec<_>>()[..] else { return None };
    let instructions = of.blocks().into_iter().flat_map(Block::instructions);
    let mut variables: Vec<Value> = instructions.filter_map(stored_address).filter(|&it| is_local(it)).collect();
    let steps_once = variables.iter().filter(|&&variable| variable == counter).count() == 1;
    if !steps_once || !is_plain(counter) || of.header().instructions().any(|it| stored_address(it).is_some()) {
        return None;
    }
    // OpenMP makes the counter private, so it has no value after the loop.
    if of.header().successors().any(|next| !of.contains(next) && liveness.of(counter).contains(&next)) {
        return None;
    }

    let mut seen = FxHashSet::from_iter([counter]);
    variables.retain(|&it| it.declaring_block().is_some_and(|block| !of.contains(block)) && seen.insert(it));
    let mut assigned = BTreeMap::new();
    for &variable in &variables {
        let (name, ty) = variable.source_variable().filter(|_| is_plain(variable))?;
        let is_live = liveness.of(variable).contains(&of.header());
        assigned.insert(name, Variable { kind: ty.map(SourceType::kind), is_live });
    }
    let Some((name, ty)) = counter.source_variable() else {
        return Some(Statement { counter: None, assigned });
    };

    // Each thread may evaluate `start` anew, among its private variables and while others run their iterations.
    let mut sets_counter = false;
    for instruction in initialiser(of)? {
        let is_allowed = match instruction.accessed().map(|access| access.0) {
            Some(address) if stored_address(instruction).is_some() => {
                address == counter && !std::mem::replace(&mut sets_counter, true)
            }
            Some(address) => !seen.contains(&address),
            None => effects(summaries, instruction).is_none(),
        };
        if !is_allowed {
            return None;
        }
    }
    sets_counter.then_some(Statement { counter: Some((name, ty?.kind())), assigned })
}

/// The instructions that are written between the keyword and the test.
pub fn initialiser(of: Loop) -> Option<Vec<Value>> {
    let position = |instruction: Value| instruction.location().map(|at| (at.line, at.column));
    let start = of.location().map(|at| (at.line, at.column))?;
    let end = position(of.header().terminator().condition().filter(|test| test.is_instruction())?)?;
    let is_inside = |instruction: &Value| position(*instruction).is_some_and(|at| (start..=end).contains(&at));
    let mut blocks = vec![of.preheader()?];
    for next in 0.. {
        let Some(&block) = blocks.get(next) else { break };
        for before in block.predecessors().filter(|before| is_inside(&before.terminator())) {
            if !blocks.contains(&before) && !of.contains(before) {
                blocks.push(before);
            }
        }
    }
    Some(blocks.into_iter().flat_map(Block::instructions).filter(is_inside).collect())
}

fn stored_address(instruction: Value) -> Option<Value> {
    instruction.has_opcode(Opcode::LLVMStore).then(|| instruction.operand(1))
}

fn is_local(address: Value) -> bool {
    address.has_opcode(Opcode::LLVMAlloca)
}

/// Whether an address is that of a local variable which is only loaded and stored.
fn is_plain(address: Value) -> bool {
    let is_access = |user: Value| {
        (user.is_simple_access() && !(stored_address(user).is_some() && user.operand(0) == address))
            || matches!(user.intrinsic(), Some("lifetime.start" | "lifetime.end"))
    };
    is_local(address) && address.users().all(is_access)
}

/// For each plain variable that has been asked about, the blocks at whose start it is live.
#[derive(Default)]
struct Liveness(FxHashMap<Value, FxHashSet<Block>>);

impl Liveness {
    fn of(&mut self, variable: Value) -> &FxHashSet<Block> {
        self.0.entry(variable).or_insert_with(|| {
            let using: FxHashSet<Block> = variable.users().map(Value::block).collect();
            let reads_first = |block: &Block| {
                let first = block.instructions().find(|it| it.accessed().is_some_and(|access| access.0 == variable));
                first.map(|access| stored_address(access).is_none())
            };
            let mut open: Vec<Block> = using.iter().copied().filter(|block| reads_first(block) == Some(true)).collect();
            let mut live: FxHashSet<Block> = open.iter().copied().collect();
            while let Some(block) = open.pop() {
                let keeps = |before: &Block| !using.contains(before) || reads_first(before).is_none();
                open.extend(block.predecessors().filter(keeps).filter(|&before| live.insert(before)));
            }
            live
        })
    }
}
