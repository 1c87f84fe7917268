//! The ways in which a program is compiled with the plugin.

use crate::tools::llvm;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Lane {
    /// The verdicts of `octalias check`.
    Report,
    /// `clang -O3`.
    Optimised,
    /// `clang -O2`, with every loop vectorised that may be, so that short loops run vector code too.
    Vectorised,
    /// As vectorised, with traps on array bounds.
    Hardened,
    /// As hardened, with a handler in place of the trap. LLVM lets only a handler see memory as it was at the failure.
    Handled,
    /// `rustc -O`.
    Rust,
    /// `clang -O2` with the handler, in verify mode.
    Verify,
    /// `clang -O0`, with the report's verdicts checked at run time.
    VerifyReport,
}

impl Lane {
    /// Whether an overrun by an index traps.
    pub fn is_checked(self) -> bool {
        matches!(self, Self::Hardened | Self::Handled | Self::Rust | Self::Verify)
    }

    /// The start of a command that compiles in this lane, with the plugin or, as a control, without.
    pub fn compiler(self, with_plugin: bool) -> String {
        let plugin = |flag| if with_plugin { format!("{flag}=./liboctalias.so") } else { String::new() };
        if self == Self::Rust {
            let flags = "-O --edition=2024 -Cpanic=abort -Ccodegen-units=1 -Zverify-llvm-ir --crate-type=cdylib";
            return format!("RUSTC_BOOTSTRAP=1 rustc {flags} {}", plugin("-Zllvm-plugins"));
        }
        // Loops that are unrolled away early never meet the pass.
        let forced = "-O2 -fno-unroll-loops -mllvm -force-vector-width=4 -mllvm -force-vector-interleave=1";
        let (options, flags) = match self {
            Self::Vectorised | Self::Hardened | Self::Handled => ("", forced),
            Self::Verify => ("OCTALIAS_OPTIONS=verify", "-O2 -fno-unroll-loops -gline-tables-only"),
            Self::VerifyReport => ("OCTALIAS_OPTIONS=verify-report", "-O0 -gline-tables-only"),
            _ => ("", "-O3"),
        };
        let traps = match self {
            Self::Hardened => "-fsanitize=array-bounds -fsanitize-trap=all",
            Self::Handled | Self::Verify => {
                "-fsanitize=array-bounds -fno-sanitize-recover=all -fsanitize-minimal-runtime -fno-sanitize-link-runtime"
            }
            _ => "",
        };
        format!("{options} {} -w -fverify-intermediate-code {flags} {traps} {}", llvm("clang"), plugin("-fpass-plugin"))
    }
}

impl std::fmt::Display for Lane {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(clap::ValueEnum::to_possible_value(self).ok_or(std::fmt::Error)?.get_name())
    }
}
