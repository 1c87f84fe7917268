//! Prints programs as source text. A name carries its program's seed, so that many programs can share a file.
//!
//! Only the functions and variables that a program mentions are printed, which keeps a reduced case short.

pub(super) mod c;
pub(super) mod rust;

use std::collections::BTreeSet;

use super::syntax::{Language, Program, Ptr, Var};

/// One file that has these printed programs.
pub fn file(language: Language, programs: impl IntoIterator<Item = String>) -> String {
    let prelude = match language {
        Language::C => "#include \"prelude.h\"\n",
        Language::Rust => "#![allow(warnings, arithmetic_overflow, unconditional_panic)]\ninclude!(\"prelude.rs\");\n",
    };
    programs.into_iter().fold(prelude.into(), |text, program| text + "\n" + &program)
}

/// The functions of a program, the last of which is `run_SEED`.
pub fn program(program: &Program) -> String {
    match program.language {
        Language::C => c::program(program),
        Language::Rust => rust::program(program),
    }
}

/// The name and the text of the file that a printed file includes.
pub fn prelude(language: Language) -> (&'static str, &'static str) {
    match language {
        Language::C => ("prelude.h", include_str!("prelude.h")),
        Language::Rust => ("prelude.rs", include_str!("prelude.rs")),
    }
}

pub fn global_name(program: &Program, buffer: usize) -> String {
    format!("g{}_{buffer}", program.seed)
}

fn function_name(program: &Program, function: usize) -> String {
    format!("f{}_{function}", program.seed)
}

/// The body of one function as far as it is printed, and what it mentions.
#[derive(Default)]
pub(super) struct Body {
    pub text: String,
    depth: usize,
    pub scalars: BTreeSet<Var>,
    pointers: BTreeSet<Ptr>,
    callees: BTreeSet<usize>,
}

impl Body {
    /// Adds a line, indented by the braces that are open.
    pub fn line(&mut self, line: &str) {
        self.depth -= usize::from(line.starts_with('}'));
        self.text += &format!("{:width$}{line}\n", "", width = 2 + 2 * self.depth);
        self.depth += usize::from(line.ends_with('{'));
    }
}

/// Prints the functions that the entry reaches, callees first. `print` gives a function's text and its callees.
fn reachable(program: &Program, print: impl Fn(usize) -> (String, BTreeSet<usize>)) -> String {
    let mut wanted = BTreeSet::from([program.functions.len() - 1]);
    let mut text = String::new();
    while let Some(function) = wanted.pop_last() {
        let (printed, callees) = print(function);
        text.insert_str(0, &printed);
        wanted.extend(callees);
    }
    text
}

/// An expression without the parentheses around the whole of it.
fn bare(text: String) -> String {
    let mut depth = 0;
    let first_closed = text.chars().position(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    });
    if text.starts_with('(') && first_closed == Some(text.len() - 1) { text[1..text.len() - 1].into() } else { text }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_outer_parentheses_are_dropped() {
        assert_eq!(super::bare("((a + b) * c)".into()), "(a + b) * c");
        assert_eq!(super::bare("(u8)(a + b)".into()), "(u8)(a + b)");
    }
}
