//! Bounds on the integers that are converted from floats (Miné's thesis, section 7.5.1).
//!
//! The small IR has no floats, so a conversion is opaque there. Its range comes from evaluating the expression
//! behind it in float intervals, under the comparisons that are known to hold. A conversion that may meet NaN or
//! overflow gets no range: it is poison to LLVM, and a wild index on a real machine.

mod conditions;
mod evaluate;
mod routine;

use std::cell::LazyCell;

use octalias_analysis::ir::Signedness::{Signed, Unsigned};
use octalias_analysis::ir::{Op, Signedness, Word};
use octalias_analysis::{Analysis, Config};
use octalias_domains::float::FloatInterval;
use octalias_domains::{Interval, Lattice};

use self::evaluate::Evaluator;
use self::routine::Routine;
use super::Lowered;
use crate::llvm::{Function, Host, Opcode, Value};

/// Narrows the opaque value of each conversion from a float in a function that has been lowered.
pub fn bound_conversions(host: Host, function: Function, lowered: &mut Lowered, config: Config) {
    if !config.families.floats || !function.has_ieee_arithmetic() {
        return;
    }
    for (instruction, range) in ranges(host, function, lowered, config) {
        let Some(value) = lowered.value(instruction) else { continue };
        if let Op::Opaque(word) = &mut lowered.ir.values[value].op {
            let narrowed = word.meet(&Word::wrapping(word.width(), range.into()));
            // An empty set would mean that the conversion never runs, which an opaque value cannot say.
            if !narrowed.is_bottom() {
                *word = narrowed;
            }
        }
    }
}

fn ranges(host: Host, function: Function, lowered: &Lowered, config: Config) -> Vec<(Value, Interval)> {
    // Only a float that is made from an integer needs the analysis.
    let analysis = LazyCell::new(|| Analysis::new(&lowered.ir, config));
    let integers = |cast: Value| Some(analysis.range(lowered.value(cast.operand(0))?, lowered.block_of(cast)));
    let range = |instruction: Value| {
        let conversion = Conversion::of(host, instruction)?;
        let width = lowered.ir.values[lowered.value(instruction)?].width;
        let evaluator = Evaluator::new(host, function, &integers);
        conversion.apply(evaluator.value_in(instruction.operand(0), instruction.block())?, width)
    };
    function.instructions().filter_map(|instruction| Some((instruction, range(instruction)?))).collect()
}

/// A way to turn a float into an integer.
enum Conversion {
    Truncating(Signedness),
    Saturating(Signedness),
    Rounding(Routine),
}

impl Conversion {
    fn of(host: Host, instruction: Value) -> Option<Self> {
        Some(match instruction.opcode()? {
            Opcode::LLVMFPToSI => Self::Truncating(Signed),
            Opcode::LLVMFPToUI => Self::Truncating(Unsigned),
            Opcode::LLVMCall if instruction.ty().int_width().is_some() => match instruction.intrinsic() {
                Some("fptosi.sat") => Self::Saturating(Signed),
                Some("fptoui.sat") => Self::Saturating(Unsigned),
                _ => Self::Rounding(Routine::to_integer(host, instruction)?),
            },
            _ => return None,
        })
    }

    fn apply(self, argument: FloatInterval, width: u8) -> Option<Interval> {
        match self {
            Self::Truncating(signedness) => argument.to_integers(signedness.range(width)),
            Self::Saturating(signedness) => Some(argument.to_integers_saturating(signedness.range(width))),
            Self::Rounding(routine) => routine.apply(&[argument])?.to_integers(Signed.range(width)),
        }
    }
}
