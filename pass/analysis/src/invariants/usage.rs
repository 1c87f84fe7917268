//! What the uses of each value say about it: how it is best read, whether it steers anything, and from which
//! point on it cannot be poison.

use std::ops::Range;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use super::bloom::SourceFilter;
use crate::ir::Signedness::{Signed, Unsigned};
use crate::ir::cfg::Cfg;
use crate::ir::{BinaryOp, Block, Cast, Flags, Function, Op, Predicate, Signedness, Value};

#[derive(Clone, Default)]
struct Use {
    filter: SourceFilter,
    /// The filter with those of the inputs of its phis, where these merge two or three paths.
    reach: SourceFilter,
    /// Positive where the program mostly reads the value as signed.
    votes: i16,
    /// Whether it flows into an address or a condition.
    steers: bool,
    /// A block that is undefined if it runs while the value is poison.
    needed_in: PackedOption<Block>,
    /// The position of the last block that tests it or merges it, or does so with something computed from it.
    last_use: usize,
}

pub(crate) struct Usage {
    /// The values of reachable blocks, each after its operands.
    schedule: Vec<Value>,
    spans: SecondaryMap<Block, Range<usize>>,
    uses: SecondaryMap<Value, Use>,
}

impl Usage {
    pub fn new(function: &Function, cfg: &Cfg) -> Self {
        let uses = SecondaryMap::with_capacity(function.values.len());
        let mut usage = Self { schedule: Vec::new(), spans: SecondaryMap::new(), uses };
        usage.schedule(function, cfg);
        usage.trace_filters(function);
        usage.mark_roots(function, cfg);
        usage.propagate(function, cfg);
        usage
    }

    /// The values of a block, each after its operands.
    pub fn values(&self, block: Block) -> &[Value] {
        &self.schedule[self.spans[block].clone()]
    }

    pub fn filter(&self, value: Value) -> SourceFilter {
        self.uses[value].filter
    }

    pub fn reach(&self, value: Value) -> SourceFilter {
        self.uses[value].reach
    }

    pub fn last_use(&self, value: Value) -> usize {
        self.uses[value].last_use
    }

    pub fn steers(&self, value: Value) -> bool {
        self.uses[value].steers
    }

    /// Whether the program has undefined behaviour if it runs `at` while the value is poison.
    pub fn is_defined(&self, cfg: &Cfg, value: Value, at: Block) -> bool {
        self.uses[value].needed_in.expand().is_some_and(|block| cfg.dominates(block, at))
    }

    /// The reading under which the value is a variable. The other reading is this one, wrapped.
    pub fn reading(&self, function: &Function, value: Value) -> Signedness {
        let data = &function.values[value];
        let votes = match data.op {
            _ if data.width == 1 => return Unsigned,
            Op::Lookup(..) => return Unsigned,
            Op::Binary(op, flags, ..) => match inherent_reading(op) {
                Some(reading) => return reading,
                None if flags.signed != flags.unsigned => vote_of(flags),
                None => self.uses[value].votes,
            },
            _ => self.uses[value].votes,
        };
        if votes > 0 || (votes == 0 && data.width < 64) { Signed } else { Unsigned }
    }

    fn schedule(&mut self, function: &Function, cfg: &Cfg) {
        let mut values: Vec<_> =
            function.values.keys().filter(|&v| cfg.is_reachable(function.values[v].block)).collect();
        values.sort_by_key(|&value| cfg.position(function.values[value].block));
        let mut placed = SecondaryMap::<Value, bool>::with_capacity(function.values.len());
        let mut stack = Vec::new();
        for group in values.chunk_by(|&a, &b| function.values[a].block == function.values[b].block) {
            let (block, start) = (function.values[group[0]].block, self.schedule.len());
            stack.extend(group.iter().rev().map(|&value| (value, false)));
            while let Some((value, ready)) = stack.pop() {
                if ready {
                    self.schedule.push(value);
                } else if function.values[value].block == block && !std::mem::replace(&mut placed[value], true) {
                    stack.push((value, true));
                    stack.extend(function.values[value].op.operands().into_iter().map(|operand| (operand, false)));
                }
            }
            self.spans[block] = start..self.schedule.len();
        }
    }

    fn trace_filters(&mut self, function: &Function) {
        let mut sources = 0;
        for &value in &self.schedule {
            let op = &function.values[value].op;
            let both = |value: Value| (self.uses[value].filter, self.uses[value].reach);
            (self.uses[value].filter, self.uses[value].reach) = match op {
                Op::Phi(inputs) if inputs.len() == 1 => both(inputs[0].1),
                Op::Phi(_) | Op::Opaque(_) => {
                    sources += 1;
                    let own = SourceFilter::of_source(sources);
                    let inputs = if let Op::Phi(inputs) = op
                        && inputs.len() <= 3
                    {
                        &inputs[..]
                    } else {
                        &[]
                    };
                    (own, inputs.iter().fold(own, |all, input| all | both(input.1).0))
                }
                _ => op
                    .operands()
                    .into_iter()
                    .map(both)
                    .fold(Default::default(), |all: (SourceFilter, SourceFilter), one| (all.0 | one.0, all.1 | one.1)),
            };
        }
    }

    fn mark_roots(&mut self, function: &Function, cfg: &Cfg) {
        for &block in cfg.order() {
            let data = &function.blocks[block];
            for value in data.assumptions.iter().copied().chain(data.terminator.tested()) {
                self.note(cfg, value, 0, true, Some(block));
                self.used_at(value, cfg.position(block));
            }
        }
        for access in function.accesses.values().filter(|access| cfg.is_reachable(access.block)) {
            let touches_memory = function.as_constant(access.size, Unsigned).is_some_and(|size| size > 0);
            self.note(cfg, access.address, -POINTER, true, touches_memory.then_some(access.block));
            self.note(cfg, access.size, -1, true, None);
        }
    }

    /// Carries what is known of each value back to its operands.
    fn propagate(&mut self, function: &Function, cfg: &Cfg) {
        // The second round follows what the first has sent along back edges.
        for index in (0..self.schedule.len()).rev().chain((0..self.schedule.len()).rev()) {
            let value = self.schedule[index];
            let Use { votes, steers, needed_in, last_use, .. } = self.uses[value];
            let (op, needed_in) = (&function.values[value].op, needed_in.expand());
            match op {
                Op::Phi(inputs) => inputs.iter().for_each(|&(from, input)| self.used_at(input, cfg.position(from))),
                _ => {
                    let is_select = matches!(op, Op::Select(..));
                    let last_use = if is_select { cfg.position(function.values[value].block) } else { last_use };
                    op.operands().into_iter().for_each(|operand| self.used_at(operand, last_use));
                }
            }
            let votes = match *op {
                Op::Phi(ref inputs) => {
                    inputs.iter().for_each(|input| self.note(cfg, input.1, votes.signum(), steers, None));
                    continue;
                }
                Op::Select(condition, a, b) => {
                    self.note(cfg, condition, 0, steers, needed_in);
                    [a, b].into_iter().for_each(|arm| self.note(cfg, arm, votes, steers, None));
                    continue;
                }
                Op::Offset(flags, base, offset) => {
                    self.note(cfg, base, -POINTER, steers, needed_in);
                    self.note(cfg, offset, vote_of(flags).signum(), steers, needed_in);
                    continue;
                }
                Op::Binary(op, flags, ..) => inherent_reading(op).map_or(votes.clamp(-2, 2) + vote_of(flags), vote_for),
                Op::Compare(Predicate::Lt(reading) | Predicate::Le(reading), flags, ..) if !flags.signed => {
                    vote_for(reading)
                }
                Op::Overflows(_, reading, ..) => vote_for(reading),
                Op::Cast(Cast::SExt, ..) => vote_for(Signed),
                Op::Cast(Cast::ZExt, flags, _) if !flags.signed => vote_for(Unsigned),
                _ => 0,
            };
            op.operands().into_iter().for_each(|operand| self.note(cfg, operand, votes, steers, needed_in));
        }
    }

    fn used_at(&mut self, value: Value, position: usize) {
        self.uses[value].last_use = self.uses[value].last_use.max(position);
    }

    fn note(&mut self, cfg: &Cfg, value: Value, votes: i16, steers: bool, needed_in: Option<Block>) {
        let entry = &mut self.uses[value];
        entry.votes = entry.votes.saturating_add(votes);
        entry.steers |= steers;
        let blocks = entry.needed_in.expand().into_iter().chain(needed_in);
        entry.needed_in = blocks.min_by_key(|&block| cfg.position(block)).into();
    }
}

/// The weight of a use as a pointer, which outvotes the others.
const POINTER: i16 = 100;

fn vote_for(reading: Signedness) -> i16 {
    if reading == Signed { 2 } else { -2 }
}

fn vote_of(flags: Flags) -> i16 {
    3 * (i16::from(flags.signed) - i16::from(flags.unsigned))
}

/// The reading in which an operation is defined; none for those that are the same in both.
fn inherent_reading(op: BinaryOp) -> Option<Signedness> {
    use BinaryOp::*;
    match op {
        Add | Sub | Mul | Shl | And | Or | Xor => None,
        UDiv | URem | LShr | UMin | UMax | UAddSat | USubSat => Some(Unsigned),
        SDiv | SRem | AShr | SMin | SMax | SAddSat | SSubSat => Some(Signed),
    }
}
