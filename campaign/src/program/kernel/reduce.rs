//! Makes a failing kernel small, by deleting statements and conditions. Each candidate is interpreted again.

use super::syntax::Stmt;
use super::{Case, interpret};

/// Reduces a case until no single edit leaves it failing, or `fails` has been asked `budget` times.
pub fn reduce(mut case: Case, budget: usize, mut fails: impl FnMut(&Case) -> bool) -> Case {
    let (mut number, mut has_shrunk) = (0, false);
    for _ in 0..budget {
        let mut kernel = case.kernel.clone();
        if !edit(&mut kernel.body, &mut { number }) {
            if !has_shrunk {
                break;
            }
            (number, has_shrunk) = (0, false);
            continue;
        }
        let runs = case.runs.iter().filter_map(|run| interpret::run(&kernel, &run.input).0).collect();
        let candidate = Case { kernel, runs };
        if !candidate.runs.is_empty() && fails(&candidate) {
            // The same number now stands for the next edit.
            (case, has_shrunk) = (candidate, true);
        } else {
            number += 1;
        }
    }
    case
}

/// Skips so many edits and makes the next. Tells whether there is one.
fn edit(block: &mut Vec<Stmt>, skipped: &mut usize) -> bool {
    for at in 0..block.len() {
        let mut replacements = vec![vec![]];
        match &block[at] {
            Stmt::If(_, body) => replacements.push(body.clone()),
            Stmt::Either(_, arms) => replacements.extend(arms.clone()),
            _ => {}
        }
        if let Some(replacement) = replacements.get(*skipped) {
            block.splice(at..=at, replacement.iter().cloned());
            return true;
        }
        *skipped -= replacements.len();
        if block[at].bodies_mut().iter_mut().any(|body| edit(body, skipped)) {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::super::Guard;
    use super::*;
    use crate::program::Language;

    #[test]
    fn only_what_fails_is_left() {
        let pushes = |case: &Case| case.source().matches(".push(").count();
        let case = reduce(Case::generate(1, Language::Rust, &[Guard::Pushes]), 300, |case| pushes(case) > 0);
        assert_eq!(pushes(&case), 1);
        assert!(!case.runs.is_empty());
    }
}
