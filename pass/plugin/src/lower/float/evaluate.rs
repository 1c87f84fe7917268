//! Evaluates a float value backwards through its definition, within a budget. What is out of reach is any value.
//!
//! A value is evaluated in a *context*: the tests that hold where it is used. In SSA form they hold of its operands
//! too, but not across a phi, whose incoming values may be those of an earlier iteration. Each edge of a phi has
//! a context of its own.

use octalias_domains::float::{FloatInterval, Format};
use octalias_domains::{Interval, Lattice, Signedness, Word};
use rustc_hash::FxHashMap;

use super::conditions::{self, Test};
use super::routine::Routine;
use crate::llvm::{Block, Dominators, Function, Host, Opcode, Value};
use crate::tuning::{FLOAT_DEPTH, FLOAT_PHI_EDGES, FLOAT_STEPS};

/// An index into [`Evaluator::contexts`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Context(usize);

pub(super) struct Evaluator<'a> {
    host: Host,
    dominators: Dominators,
    /// What is known of the operand of a conversion from an integer.
    integers: &'a dyn Fn(Value) -> Option<Word>,
    contexts: Vec<Vec<Test>>,
    /// The best that is known so far, which is what a cycle finds. With no context, a phi's join of its edges.
    known: FxHashMap<(Value, Option<Context>), FloatInterval>,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(host: Host, function: Function, integers: &'a dyn Fn(Value) -> Option<Word>) -> Self {
        let dominators = host.dominators(function);
        Self { host, dominators, integers, contexts: Vec::new(), known: FxHashMap::default(), depth: 0 }
    }

    /// The values that a `float` or `double` has whenever `block` runs.
    pub fn value_in(mut self, value: Value, block: Block) -> Option<FloatInterval> {
        let context = self.context(conditions::in_block(self.dominators, block));
        self.value(value, context)
    }

    fn context(&mut self, tests: Vec<Test>) -> Context {
        self.contexts.push(tests);
        Context(self.contexts.len() - 1)
    }

    /// `None` for a type other than `float` and `double`.
    fn value(&mut self, value: Value, context: Context) -> Option<FloatInterval> {
        let format = value.ty().float_format()?;
        let (key, top) = ((value, Some(context)), FloatInterval::top(format));
        if value.is_constant() {
            // No test says anything of `undef`, which may differ at each use.
            return Some(value.as_float().map_or(top, |number| FloatInterval::constant(format, number)));
        }
        if let Some(&range) = self.known.get(&key) {
            return Some(range);
        }
        if self.known.len() >= FLOAT_STEPS || self.depth >= FLOAT_DEPTH {
            return Some(top);
        }
        self.depth += 1;
        self.known.insert(key, top);
        // The tests come first so that a long definition cannot use up their budget.
        let tests: Vec<_> = self.contexts[context.0].iter().copied().filter(|test| test.concerns(value)).collect();
        let tests: Vec<_> =
            tests.into_iter().filter_map(|test| Some((test, self.value(test.other, context)?))).collect();
        let defined = self.definition(value, format, context).unwrap_or(top);
        let range =
            tests.iter().fold(defined, |range, &(test, other)| test.refine(value, range, other).unwrap_or(range));
        self.known.insert(key, range);
        self.depth -= 1;
        Some(range)
    }

    fn definition(&mut self, value: Value, format: Format, context: Context) -> Option<FloatInterval> {
        let mut operand = |index| self.value(value.operand(index), context);
        Some(match value.opcode()? {
            Opcode::LLVMFNeg => -operand(0)?,
            Opcode::LLVMFPExt if !value.may_be_rewritten() => operand(0)?.convert(format),
            Opcode::LLVMSIToFP => self.integer(value, Signedness::Signed, format),
            Opcode::LLVMUIToFP => self.integer(value, Signedness::Unsigned, format),
            Opcode::LLVMSelect => self.select(value, context)?,
            Opcode::LLVMPHI => self.phi(value, format)?,
            Opcode::LLVMCall => {
                let routine = Routine::to_float(self.host, value)
                    .filter(|call| !(call.is_inexact() && value.may_be_rewritten()))?;
                let arguments: Option<Vec<_>> = value.arguments().map(|x| self.value(x, context)).collect();
                routine.apply(&arguments?)?
            }
            _ if value.may_be_rewritten() => return None,
            Opcode::LLVMFPTrunc => operand(0)?.convert(format),
            Opcode::LLVMFAdd => operand(0)? + operand(1)?,
            Opcode::LLVMFSub => operand(0)? - operand(1)?,
            Opcode::LLVMFMul if value.operand(0) == value.operand(1) => operand(0)?.abs() * operand(0)?.abs(),
            Opcode::LLVMFMul => operand(0)? * operand(1)?,
            Opcode::LLVMFDiv => operand(0)? / operand(1)?,
            _ => return None,
        })
    }

    fn integer(&self, cast: Value, signedness: Signedness, format: Format) -> FloatInterval {
        let range = (self.integers)(cast).map_or(Interval::TOP, |word| word.range(signedness));
        FloatInterval::from_integers(format, range)
    }

    fn select(&mut self, select: Value, context: Context) -> Option<FloatInterval> {
        let [then, otherwise] = [(1, true), (2, false)].map(|(arm, truth)| {
            let mut tests = self.contexts[context.0].clone();
            conditions::add_condition(&mut tests, select.operand(0), truth);
            let context = if tests.len() == self.contexts[context.0].len() { context } else { self.context(tests) };
            self.value(select.operand(arm), context)
        });
        Some(then?.join(&otherwise?))
    }

    fn phi(&mut self, phi: Value, format: Format) -> Option<FloatInterval> {
        if let Some(&range) = self.known.get(&(phi, None)) {
            return Some(range);
        }
        if phi.operand_count() > FLOAT_PHI_EDGES {
            return None;
        }
        self.known.insert((phi, None), FloatInterval::top(format));
        let mut range = FloatInterval::bottom(format);
        for (from, incoming) in phi.incoming() {
            let mut tests = conditions::in_block(self.dominators, from);
            conditions::add_edge(&mut tests, from, phi.block());
            let context = self.context(tests);
            range = range.join(&self.value(incoming, context)?);
        }
        self.known.insert((phi, None), range);
        Some(range)
    }
}
