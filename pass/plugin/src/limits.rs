//! What is too large or too deep to analyse, and the stack for all the rest.
//!
//! Our own recursion has budgets. LLVM's scalar evolution has none: it recurses once for each link in a chain of
//! values, so the stack that it needs grows with the function.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::llvm::{Function, Host, Type, Value};
use crate::tuning::{
    FUNCTION_INSTRUCTIONS, LOOP_DEPTH, MODULE_INSTRUCTIONS, STACK_PER_INSTRUCTION, STACK_TAKEN_FOR_GRANTED, TYPE_DEPTH,
};

/// A limit that a function or a module is past.
#[derive(Clone, Copy)]
pub enum Excess {
    Instructions(usize),
    ModuleInstructions(usize),
    LoopDepth,
    TypeDepth,
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Instructions(count) => {
                write!(f, "has {count} instructions, and the limit for a function is {FUNCTION_INSTRUCTIONS}")
            }
            Self::ModuleInstructions(count) => {
                write!(f, "has {count} instructions, and the limit for a module is {MODULE_INSTRUCTIONS}")
            }
            Self::LoopDepth => write!(f, "nests loops deeper than the limit of {LOOP_DEPTH}"),
            Self::TypeDepth => write!(f, "uses a type that is nested deeper than the limit of {TYPE_DEPTH}"),
        }
    }
}

/// The size of a function that is within the limits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size {
    instructions: usize,
}

impl Size {
    pub fn of(host: Host, function: Function) -> Result<Self, Excess> {
        let instructions = function.instruction_count();
        if instructions > FUNCTION_INSTRUCTIONS {
            return Err(Excess::Instructions(instructions));
        }
        let has_blocks_enough = function.blocks().nth(LOOP_DEPTH).is_some();
        if has_blocks_enough && host.loops(function).among(function.blocks()).any(|of| of.is_deeper_than(LOOP_DEPTH)) {
            return Err(Excess::LoopDepth);
        }
        Ok(Self { instructions })
    }

    /// The size of the largest of a module's functions, for the report. An excess comes with the function that has it.
    pub fn of_largest(host: Host, functions: &[Function]) -> Result<Self, (Option<Function>, Excess)> {
        let (mut largest, mut total) = (Self::default(), 0);
        for &function in functions {
            let size = Self::of(host, function).map_err(|excess| (Some(function), excess))?;
            (largest, total) = (largest.max(size), total + size.instructions);
        }
        if total > MODULE_INSTRUCTIONS {
            return Err((None, Excess::ModuleInstructions(total)));
        }
        let mut depths = TypeDepths::default();
        let mut is_too_deep = |value: Value| {
            [value.variable_type(), value.gep_type()]
                .into_iter()
                .flatten()
                .any(|ty| depths.of(ty, TYPE_DEPTH).is_none())
        };
        for &function in functions {
            if function.instructions().any(|it| is_too_deep(it) || it.operands().any(&mut is_too_deep)) {
                return Err((Some(function), Excess::TypeDepth));
            }
        }
        Ok(largest)
    }

    /// Runs `work` on a stack that suffices for a function of this size. Pages that it does not touch cost nothing.
    pub fn with_stack<R>(self, work: impl FnOnce() -> R) -> R {
        let bytes = self.instructions * STACK_PER_INSTRUCTION;
        if bytes <= STACK_TAKEN_FOR_GRANTED {
            return work();
        }
        stacker::maybe_grow(bytes + STACK_TAKEN_FOR_GRANTED, bytes + STACK_TAKEN_FOR_GRANTED, work)
    }
}

#[derive(Default)]
struct TypeDepths(FxHashMap<Type, usize>);

impl TypeDepths {
    /// How many arrays and structures lie inside one another in a type, unless they are more than `most`.
    fn of(&mut self, ty: Type, most: usize) -> Option<usize> {
        if let Some(&depth) = self.0.get(&ty) {
            return (depth <= most).then_some(depth);
        }
        let mut depth = 0;
        for part in ty.as_array().map(|(element, _)| vec![element]).or_else(|| ty.fields()).unwrap_or_default() {
            depth = depth.max(1 + self.of(part, most.checked_sub(1)?)?);
        }
        self.0.insert(ty, depth);
        Some(depth)
    }
}
