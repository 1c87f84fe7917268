//! A linked module has a copy of a header's `static` function for each file that uses it. Like the files of a project,
//! the copies get a report each, and a finding is told once, with its gravest verdict.

use octalias_findings::Report;
use rustc_hash::FxHashMap;

use super::names::place;
use crate::llvm::Function;

pub struct Copies {
    /// How many copies of each function come before it.
    numbers: FxHashMap<Function, usize>,
    /// At each index, the findings of the copies with that number.
    reports: Vec<Report>,
}

impl Copies {
    pub fn new(functions: &[Function]) -> Self {
        let mut counts = FxHashMap::default();
        let number = |&function: &Function| {
            // The linker tells copies apart by a suffix such as `.12`.
            let (symbol, place) = (function.name(), place(function.declaration().map(|declaration| declaration.1)));
            let original = symbol.split('.').next().filter(|_| place.line != 0).unwrap_or(&symbol).to_owned();
            let file = std::fs::canonicalize(&place.file).unwrap_or_default();
            (function, *counts.entry((original, file, place.line)).and_modify(|count| *count += 1).or_insert(0))
        };
        let numbers: FxHashMap<Function, usize> = functions.iter().map(number).collect();
        Self { reports: vec![Report::default(); numbers.values().max().map_or(1, |last| last + 1)], numbers }
    }

    /// Where the findings of a function go.
    pub fn of(&mut self, function: Function) -> &mut Report {
        &mut self.reports[self.numbers[&function]]
    }

    /// Where those go that belong to no function.
    pub fn common(&mut self) -> &mut Report {
        &mut self.reports[0]
    }

    pub fn merged(self) -> Report {
        match <[Report; 1]>::try_from(self.reports) {
            Ok([only]) => only,
            Err(reports) => Report::merged(reports),
        }
    }
}
