//! The intrinsics and the functions of `<math.h>` whose results IEEE 754 fixes.

use octalias_domains::Lattice;
use octalias_domains::float::{FloatInterval, NanRule, Rounding};

use super::routine::Callee::{Intrinsic, Library};
use crate::llvm::{Host, Value};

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
    pub fn to_float(host: Host, call: Value) -> Option<Self> {
        Some(match Callee::of(host, call)? {
            Intrinsic("fabs") | Library("fabs" | "fabsf") => Self::Abs,
            Intrinsic("sqrt") | Library("sqrt" | "sqrtf") => Self::Sqrt,
            Intrinsic("floor") | Library("floor" | "floorf") => Self::Round(Rounding::Down),
            Intrinsic("ceil") | Library("ceil" | "ceilf") => Self::Round(Rounding::Up),
            Intrinsic("trunc") | Library("trunc" | "truncf") => Self::Round(Rounding::TowardZero),
            Intrinsic("round") | Library("round" | "roundf") => Self::Round(Rounding::NearestTiesAway),
            Intrinsic("roundeven") | Library("roundeven" | "roundevenf") => Self::Round(Rounding::NearestTiesEven),
            Intrinsic("rint" | "nearbyint") | Library("rint" | "rintf" | "nearbyint" | "nearbyintf") => {
                Self::RoundInCurrentMode
            }
            Intrinsic("minnum") | Library("fmin" | "fminf") => Self::Min(NanRule::QuietIsMissing),
            Intrinsic("maxnum") | Library("fmax" | "fmaxf") => Self::Max(NanRule::QuietIsMissing),
            Intrinsic("minimumnum") => Self::Min(NanRule::IsMissing),
            Intrinsic("maximumnum") => Self::Max(NanRule::IsMissing),
            Intrinsic("minimum") => Self::Min(NanRule::Propagates),
            Intrinsic("maximum") => Self::Max(NanRule::Propagates),
            Intrinsic("fma") => Self::Fma,
            Intrinsic("fmuladd") => Self::MulAdd,
            _ => return None,
        })
    }

    /// The rounding behind a call that turns one float into an integer.
    pub fn to_integer(host: Host, call: Value) -> Option<Self> {
        Some(match Callee::of(host, call)? {
            Intrinsic("lrint" | "llrint") | Library("lrint" | "lrintf" | "llrint" | "llrintf") => {
                Self::RoundInCurrentMode
            }
            Intrinsic("lround" | "llround") | Library("lround" | "lroundf" | "llround" | "llroundf") => {
                Self::Round(Rounding::NearestTiesAway)
            }
            _ => return None,
        })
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

/// A function that LLVM knows, and whose type it has checked.
enum Callee {
    Intrinsic(&'static str),
    Library(&'static str),
}

impl Callee {
    fn of(host: Host, call: Value) -> Option<Self> {
        call.intrinsic().map(Intrinsic).or_else(|| host.library_function(call).map(Library))
    }
}
