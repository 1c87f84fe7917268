//! A program of either family, with its runs. This is all that the campaign knows of the families.

use crate::program::kernel::{self, Guard};
use crate::program::{self, Language, Outcome, print};
use crate::tally::Tally;

#[derive(Clone, PartialEq)]
pub enum Case {
    General(program::Case),
    Kernel(kernel::Case),
}

impl Case {
    /// The case that a seed stands for. With `guards` it is a kernel, for one of those unless there are none.
    pub fn generate(seed: u64, language: Language, guards: Option<&[Guard]>, favoured: &[String]) -> Self {
        // Rust has few batches, and asks for the most guards.
        let kernels_in_five = if language == Language::Rust { 3 } else { 2 };
        if guards.is_some() || seed % 5 < kernels_in_five {
            Self::Kernel(kernel::Case::generate(seed, language, guards.unwrap_or_default()))
        } else {
            Self::General(program::Case::generate(seed, language, favoured))
        }
    }

    pub fn seed(&self) -> u64 {
        match self {
            Self::General(case) => case.program.seed,
            Self::Kernel(case) => case.kernel.seed,
        }
    }

    pub fn source(&self) -> String {
        match self {
            Self::General(case) => print::program(&case.program),
            Self::Kernel(case) => case.source(),
        }
    }

    /// The runs in the form that `driver.c` reads.
    pub fn driver_input(&self) -> String {
        match self {
            Self::General(case) => case.driver_input(),
            Self::Kernel(case) => case.driver_input(),
        }
    }

    /// What each run must print.
    pub fn outcomes(&self) -> Vec<&Outcome> {
        match self {
            Self::General(case) => case.runs.iter().map(|run| &run.outcome).collect(),
            Self::Kernel(case) => case.runs.iter().map(|run| &run.outcome).collect(),
        }
    }

    /// The input of one run in words.
    pub fn describe(&self, run: usize) -> String {
        match self {
            Self::General(case) => case.describe(run),
            Self::Kernel(case) => case.describe(run),
        }
    }

    /// Drops all runs but those with these numbers.
    pub fn keep_runs(&mut self, kept: &[usize]) {
        match self {
            Self::General(case) => case.runs = kept.iter().map(|&run| case.runs[run].clone()).collect(),
            Self::Kernel(case) => case.runs = kept.iter().map(|&run| case.runs[run].clone()).collect(),
        }
    }

    /// A smaller case that still fails, found by asking `fails` at most `budget` times.
    pub fn reduce(self, budget: usize, mut fails: impl FnMut(&Self) -> bool) -> Self {
        match self {
            Self::General(case) => {
                Self::General(program::reduce::reduce(case, budget, |case| fails(&Self::General(case.clone()))))
            }
            Self::Kernel(case) => Self::Kernel(kernel::reduce(case, budget, |case| fails(&Self::Kernel(case.clone())))),
        }
    }

    /// Counts what a kernel is for, and what its runs do.
    pub fn count(&self, tally: &mut Tally) {
        let Self::Kernel(case) = self else { return };
        tally.count(format!("kernels for the guards of `{}`", case.kernel.guard), 1);
        for run in &case.runs {
            tally.count(format!("runs of kernels that {}", run.event()), 1);
        }
    }
}
