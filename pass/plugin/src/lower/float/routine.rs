//! The intrinsics and the functions of `<math.h>` whose results IEEE 754 fixes.

use octalias_domains::Lattice;
use octalias_domains::float::{FloatInterval, NanRule, Rounding};

use crate::llvm::Value;

/// What a call computes.
#[derive(Clone, Copy)]
pub(super) enum Routine {
    Abs,
    Sqrt,
    Round(Rounding),
    /// `rint`. Programs do change the mode around it without telling the compiler, so any is allowed for.
    RoundInCurrentMode,
    Min(NanRule),
    Max(NanRule),
    Fma,
    /// A product and a sum that may or may not be fused.
    MulAdd,
}

impl Routine {
    /// The routine behind a call that returns a float.
    pub fn to_float(call: Value) -> Option<Self> {
        let routine = match name(call)?.as_str() {
            "fabs" => Self::Abs,
            "sqrt" => Self::Sqrt,
            "floor" => Self::Round(Rounding::Down),
            "ceil" => Self::Round(Rounding::Up),
            "trunc" => Self::Round(Rounding::TowardZero),
            "round" => Self::Round(Rounding::NearestTiesAway),
            "roundeven" => Self::Round(Rounding::NearestTiesEven),
            "rint" | "nearbyint" => Self::RoundInCurrentMode,
            "minnum" | "fmin" => Self::Min(NanRule::QuietIsMissing),
            "maxnum" | "fmax" => Self::Max(NanRule::QuietIsMissing),
            "minimumnum" => Self::Min(NanRule::IsMissing),
            "maximumnum" => Self::Max(NanRule::IsMissing),
            "minimum" => Self::Min(NanRule::Propagates),
            "maximum" => Self::Max(NanRule::Propagates),
            "fma" => Self::Fma,
            "fmuladd" => Self::MulAdd,
            _ => return None,
        };
        call.arguments().all(|argument| argument.ty() == call.ty()).then_some(routine)
    }

    /// The rounding behind a call that turns one float into an integer.
    pub fn to_integer(call: Value) -> Option<Self> {
        let routine = match name(call)?.as_str() {
            "lrint" | "llrint" => Self::RoundInCurrentMode,
            "lround" | "llround" => Self::Round(Rounding::NearestTiesAway),
            _ => return None,
        };
        (call.arguments().count() == 1).then_some(routine)
    }

    /// Whether fast-math flags can change the result: the others involve no rounding error.
    pub fn is_inexact(self) -> bool {
        matches!(self, Self::Sqrt | Self::Fma | Self::MulAdd)
    }

    /// The results, if the number of arguments is right.
    pub fn apply(self, arguments: &[FloatInterval]) -> Option<FloatInterval> {
        Some(match (self, arguments) {
            (Self::Abs, &[x]) => x.abs(),
            (Self::Sqrt, &[x]) => x.sqrt(),
            (Self::Round(rounding), &[x]) => x.round(rounding),
            (Self::RoundInCurrentMode, &[x]) => x.round(Rounding::Down).join(&x.round(Rounding::Up)),
            (Self::Min(rule), &[x, y]) => x.min(y, rule),
            (Self::Max(rule), &[x, y]) => x.max(y, rule),
            (Self::Fma, &[x, y, z]) => x.fma(y, z),
            (Self::MulAdd, &[x, y, z]) => x.fma(y, z).join(&(x * y + z)),
            _ => return None,
        })
    }
}

/// The name of the intrinsic or library function that is called, without the `f` of a `float` version.
fn name(call: Value) -> Option<String> {
    let callee = call.library_callee()?;
    let mut name = call.intrinsic().map_or_else(|| callee.name(), str::to_owned);
    if name.ends_with('f') {
        name.pop();
    }
    Some(name)
}
