//! Kernels: programs of one function that asks for a guard, with inputs on both sides of that guard's predicate.
//!
//! A guard is a test at run time that chooses between a fast copy of some code and the original. A wrong one shows
//! only at its boundary, which a random input seldom meets. So each kernel is first run on ample arrays, which are then
//! cut to what it touched and moved against each other.
//!
//! Kernels share expressions and the driver with the general programs. They have their own statements and their own
//! memory, in which a pointer is a number: a store may overwrite a length, a data pointer or a table of rows.

mod generate;
mod input;
mod interpret;
mod layout;
mod memory;
mod print;
mod reduce;
mod search;
mod syntax;
mod variants;

use std::fmt::Write;

use clap::ValueEnum;
use fastrand::Rng;

use self::input::Input;
use self::layout::Image;
pub use self::reduce::reduce;
pub use self::syntax::Guard;
use self::syntax::Kernel;
use super::interpret::Ending;
use super::number::Type;
use super::{Language, Outcome};

/// An input on which a kernel is defined, and what the kernel does on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    input: Input,
    pub outcome: Outcome,
    /// Whether a store to an element hits a field, a header or a table.
    overwrites: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub kernel: Kernel,
    pub runs: Vec<Run>,
}

impl Run {
    /// What the run does, to follow "runs that".
    pub fn event(&self) -> &'static str {
        match self.outcome.ending {
            _ if self.overwrites => "overwrite a bound or a pointer",
            Ending::Returns(value) if value >= syntax::SITES => "pass every check",
            _ => "fail a check",
        }
    }
}

impl Case {
    /// The case that a seed stands for. It is for one of these guards, or for any if there are none.
    pub fn generate(seed: u64, language: Language, guards: &[Guard]) -> Self {
        let mut random = Rng::with_seed(seed);
        let guards = if guards.is_empty() { Guard::value_variants() } else { guards };
        let guard = guards[random.usize(..guards.len())];
        loop {
            let kernel = generate::kernel(seed, language, guard, random.fork());
            if layout::suits_driver(&kernel)
                && let Some(runs) = search::runs(&kernel, random.fork())
            {
                return Self { kernel, runs };
            }
        }
    }

    pub fn source(&self) -> String {
        print::kernel(&self.kernel)
    }

    /// The runs in the form that `driver.c` reads.
    pub fn driver_input(&self) -> String {
        let mut text = String::new();
        self.write_driver_input(&mut text).expect("writing to a string does not fail");
        text
    }

    fn write_driver_input(&self, text: &mut String) -> std::fmt::Result {
        let (kernel, elements) = (&self.kernel, layout::elements(&self.kernel));
        writeln!(text, "{} {} {} {}", kernel.seed, elements.len(), layout::word_count(kernel), self.runs.len())?;
        for element in elements {
            writeln!(text, "- {} {}", element.bytes(), u8::from(element == Type::F32))?;
        }
        for Run { input, outcome, .. } in &self.runs {
            let image = Image::new(kernel, input).expect("the input has run");
            write!(text, "{}", u8::from(outcome.memory.is_some()))?;
            for (fill, length) in input.fills.iter().zip(&outcome.lengths) {
                write!(text, "  {length} {} {} {}", fill.base, fill.spread, fill.salt)?;
            }
            write!(text, "  {}", image.patches.len())?;
            for patch in &image.patches {
                write!(text, " {} {} {}", patch.address, patch.bytes, patch.value)?;
            }
            for word in &image.words {
                write!(text, "  -1 {word}")?;
            }
            writeln!(text)?;
        }
        Ok(())
    }

    pub fn describe(&self, run: usize) -> String {
        self.runs[run].input.describe(&self.kernel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cases(language: Language, guard: Guard) -> Vec<Case> {
        (0..25).map(|seed| Case::generate(seed, language, &[guard])).collect()
    }

    fn share(cases: &[Case], event: &str) -> f64 {
        let runs = || cases.iter().flat_map(|case| &case.runs);
        runs().filter(|run| run.event().starts_with(event)).count() as f64 / runs().count() as f64
    }

    #[test]
    fn a_seed_stands_for_one_case() {
        assert_eq!(Case::generate(7, Language::C, &[]), Case::generate(7, Language::C, &[]));
    }

    #[test]
    fn every_kind_of_guard_passes_and_fails_in_safe_rust() {
        for &guard in Guard::value_variants() {
            let cases = cases(Language::Rust, guard);
            assert!(share(&cases, "pass") > 0.3 && share(&cases, "fail") > 0.1, "{guard}");
            assert!(cases.iter().all(|case| !case.source().replace("unsafe(no_mangle)", "").contains("unsafe")));
        }
    }

    #[test]
    fn schedules_have_every_feature_of_c_and_overlap() {
        let guards = Guard::value_variants().iter().filter(|guard| guard.is_for_schedule());
        let cases: Vec<Case> = guards.flat_map(|&guard| cases(Language::C, guard)).collect();
        let source: String = cases.iter().map(Case::source).collect();
        for feature in ["restrict", "} else {", "= &v", "0.75f", " / ", " ? "] {
            assert!(source.contains(feature), "{feature}");
        }
        assert!(!source.contains("fail("));
        let has_moved = |run: &&Run| {
            let mut arrays = run.input.arrays.iter().enumerate();
            arrays.any(|(at, it)| it.rows.iter().filter_map(|row| row.start).any(|start| start.buffer != 2 * at))
        };
        let runs = || cases.iter().flat_map(|case| &case.runs);
        assert!(4 * runs().filter(has_moved).count() > runs().count());
    }

    #[test]
    fn fields_and_tables_are_overwritten() {
        for guard in [Guard::Fields, Guard::Rows] {
            assert!(share(&cases(Language::C, guard), "overwrite") > 0.01, "{guard}");
        }
    }
}
