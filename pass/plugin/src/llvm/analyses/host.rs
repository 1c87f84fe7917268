//! The pass manager of the host compiler: its analyses and its passes.
//!
//! An analysis is computed when first asked for and then cached, so whoever changes the IR calls
//! [`Host::invalidate`] before asking again.

use std::ffi::c_void;

use crate::llvm::{Block, Function, Text, Value, step};
use crate::tuning::CLEAN_UP_INSTRUCTIONS;

/// The passes that may take quadratic time, and what stands in for each in a very large function.
const QUADRATIC_PASSES: [(&str, &str); 3] =
    [("instcombine<no-verify-fixpoint>", "instsimplify"), ("indvars", "no-op-loop"), ("loop-idiom", "no-op-loop")];

handle!(Host(*mut c_void));
handle!(Dominators(*mut c_void));

unsafe extern "C" {
    fn octalias_invalidate(host: Host, function: Function);
    fn octalias_run_passes(host: Host, function: Function, pipeline: Text) -> bool;
    fn octalias_has_addressed_block(function: Function) -> bool;
    fn octalias_dominators(host: Host, function: Function) -> Dominators;
    fn octalias_dominates(tree: Dominators, a: Block, b: Block) -> bool;
    fn octalias_is_well_defined(host: Host, value: Value, at: Value) -> bool;
    fn octalias_begin_span(name: Text) -> *mut c_void;
    fn octalias_end_span(span: *mut c_void);
}

impl Host {
    /// Forgets every analysis of a function.
    pub fn invalidate(self, function: Function) {
        // SAFETY: both are live.
        unsafe { octalias_invalidate(self, function) }
    }

    /// Runs function passes, spelled as for `opt -passes=`, on a function that may have changed.
    pub fn run_passes(self, function: Function, pipeline: &str) {
        step();
        self.invalidate(function);
        // SimplifyCFG may merge the addresses of two blocks, which no transaction could undo.
        // SAFETY: the function is live.
        let keeps_blocks = unsafe { octalias_has_addressed_block(function) };
        let mut pipeline =
            if keeps_blocks { pipeline.replace("simplifycfg", "no-op-function") } else { pipeline.into() };
        if !pipeline.is_empty() && function.instruction_count() > CLEAN_UP_INSTRUCTIONS {
            pipeline = QUADRATIC_PASSES.iter().fold(pipeline, |pipeline, (pass, other)| pipeline.replace(pass, other));
        }
        let pipeline = pipeline.as_str();
        // SAFETY: both are live.
        let parsed = pipeline.is_empty() || unsafe { octalias_run_passes(self, function, pipeline.into()) };
        assert!(parsed, "LLVM does not know the pipeline {pipeline}");
    }

    pub fn dominators(self, function: Function) -> Dominators {
        // SAFETY: both are live.
        unsafe { octalias_dominators(self, function) }
    }

    /// Whether a parameter is `noundef`, or as good as that.
    pub fn is_defined_parameter(self, parameter: Value, function: Function) -> bool {
        self.is_well_defined(parameter, function.entry().instructions().next().expect("a finished block"))
    }

    /// Whether a value is neither `undef` nor poison whenever the instruction `at` runs.
    pub fn is_well_defined(self, value: Value, at: Value) -> bool {
        // SAFETY: all are live, and `at` is an instruction.
        unsafe { octalias_is_well_defined(self, value, at.instruction()) }
    }
}

impl Dominators {
    /// A block dominates itself.
    pub fn dominates(self, a: Block, b: Block) -> bool {
        // SAFETY: all are live.
        unsafe { octalias_dominates(self, a, b) }
    }
}

/// Runs `work` as a span of `-ftime-trace`.
pub fn time_span<R>(name: &str, work: impl FnOnce() -> R) -> R {
    struct Span(*mut c_void);
    impl Drop for Span {
        fn drop(&mut self) {
            if !self.0.is_null() {
                // SAFETY: the span is open.
                unsafe { octalias_end_span(self.0) }
            }
        }
    }
    // SAFETY: LLVM copies the name.
    let _span = Span(unsafe { octalias_begin_span(name.into()) });
    work()
}
