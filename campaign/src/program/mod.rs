//! Generated programs in C and in safe Rust, with inputs on which they are defined and the outcome of each.

mod generate;
mod input;
mod interpret;
pub mod kernel;
mod number;
pub mod print;
pub mod reduce;
mod syntax;

use std::fmt::Write;

use fastrand::Rng;

use self::input::Input;
use self::interpret::Interpreter;
pub use self::interpret::Outcome;
use self::number::Type;
pub use self::syntax::Language;
use self::syntax::Program;

/// An input on which a program is defined, and what the program does on it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    input: Input,
    pub outcome: Outcome,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub program: Program,
    pub runs: Vec<Run>,
}

impl Case {
    /// The case that a seed stands for, when the rules with these names are applied far more often.
    pub fn generate(seed: u64, language: Language, favoured: &[String]) -> Self {
        let mut random = Rng::with_seed(seed);
        loop {
            let program = generate::program(seed, language, favoured, random.fork());
            if let Some(runs) = input::search(&program, random.fork()) {
                return Self { program, runs };
            }
        }
    }

    /// Another program, on those of this case's inputs for which it is defined.
    fn with_program(&self, program: Program) -> Self {
        let mut interpreter = Interpreter::new(&program);
        let again = |run: &Run| Some(Run { outcome: interpreter.run(&run.input)?, input: run.input.clone() });
        let runs = self.runs.iter().filter_map(again).collect();
        Self { program, runs }
    }

    /// The runs in the form that `driver.c` reads.
    pub fn driver_input(&self) -> String {
        let mut text = String::new();
        self.write_driver_input(&mut text).expect("writing to a string does not fail");
        text
    }

    fn write_driver_input(&self, text: &mut String) -> std::fmt::Result {
        let program @ Program { seed, buffers, targets, .. } = &self.program;
        let words = program.entry().arity + 2 * targets.len();
        writeln!(text, "{seed} {} {words} {}", buffers.len(), self.runs.len())?;
        for (number, buffer) in buffers.iter().enumerate() {
            let symbol = if buffer.is_global { print::global_name(program, number) } else { "-".into() };
            writeln!(text, "{symbol} {} {}", buffer.element.bytes(), u8::from(buffer.element == Type::F32))?;
        }
        for Run { input, outcome } in &self.runs {
            write!(text, "{}", u8::from(outcome.memory.is_some()))?;
            for (fill, length) in input.fills.iter().zip(&outcome.lengths) {
                write!(text, "  {length} {} {} {}", fill.base, fill.spread, fill.salt)?;
            }
            write!(text, "  0")?;
            for scalar in &input.scalars {
                write!(text, "  -1 {scalar}")?;
            }
            for (slice, &target) in input.slices.iter().zip(targets) {
                write!(text, "  {target} {}  -1 {}", slice.start * buffers[target].element.bytes(), slice.length)?;
            }
            writeln!(text)?;
        }
        Ok(())
    }

    /// One of the runs in words: the arguments of the last function, and what each buffer holds.
    pub fn describe(&self, run: usize) -> String {
        let Input { scalars, slices, fills } = &self.runs[run].input;
        let scalars = scalars.iter().map(i128::to_string);
        let slices = slices.iter().zip(&self.program.targets).map(|(slice, target)| match self.program.language {
            Language::C => format!("&buffer{target}[{}]", slice.start),
            Language::Rust => format!("buffer{target}[{}..][..{}]", slice.start, slice.length),
        });
        let fills = fills.iter().enumerate().map(|(number, fill)| {
            format!("buffer{number} holds {}..{}", fill.base, i128::from(fill.base) + i128::from(fill.spread))
        });
        format!("({}), where {}", Vec::from_iter(scalars.chain(slices)).join(", "), Vec::from_iter(fills).join(", "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn source(language: Language) -> String {
        let cases: Vec<Case> = (0..300).map(|seed| Case::generate(seed, language, &[])).collect();
        print::file(language, cases.iter().map(|case| print::program(&case.program)))
    }

    #[test]
    fn a_seed_stands_for_one_case() {
        assert_eq!(Case::generate(7, Language::C, &[]), Case::generate(7, Language::C, &[]));
        assert_ne!(Case::generate(7, Language::C, &[]).runs, Case::generate(8, Language::C, &[]).runs);
    }

    #[test]
    fn every_feature_of_c_survives_the_search_for_inputs() {
        let source = source(Language::C);
        let features =
            ["restrict", "always_inline", "goto", "do {", "= {0}", "fail(", "trap()", "s->", "((f32 *)", "assume"];
        for feature in features.into_iter().chain(["memmove", "sink", "#if LIBRARY", "nounroll"]) {
            assert!(source.contains(feature), "{feature}");
        }
    }

    #[test]
    fn rust_has_every_feature_and_is_safe() {
        let source = source(Language::Rust);
        for feature in ["split_at_mut", "Cell<", "..=", ".rev()", "step_by", "break '", ".len()", "fail("] {
            assert!(source.contains(feature), "{feature}");
        }
        assert!(!source.replace("unsafe(no_mangle)", "").contains("unsafe"));
    }

    #[test]
    fn inputs_reach_every_ending_and_the_ends_of_types() {
        let runs: Vec<Run> = (0..100).flat_map(|seed| Case::generate(seed, Language::C, &[]).runs).collect();
        for ending in ["returns", "fails", "traps"] {
            assert!(runs.iter().any(|run| run.outcome.to_string().starts_with(ending)), "{ending}");
        }
        for value in [-1, Type::Usize.highest()] {
            assert!(runs.iter().any(|run| run.input.scalars.contains(&value) && run.outcome.accesses > 20), "{value}");
        }
    }
}
