//! Makes a failing case small, by edits to its tree that are kept if it still fails.
//!
//! Each candidate is interpreted again, and keeps only the inputs on which it is still defined. So a reduced case
//! cannot drift into undefined behaviour, as it can when a reducer edits text.

use super::Case;
use super::number::Type;
use super::syntax::{Expr, Home, Origin, Program, Stmt};

/// Reduces a case until no single edit leaves it failing, or `fails` has been asked `budget` times.
pub fn reduce(mut case: Case, mut budget: usize, mut fails: impl FnMut(&Case) -> bool) -> Case {
    loop {
        let before = case.program.clone();
        for stage in [Stage::Statements, Stage::Expressions, Stage::Homes] {
            // After an edit is kept, the same number stands for the next one.
            let mut number = 0;
            while let Some(program) = edited(&case.program, stage, number) {
                let candidate = case.with_program(program);
                if !candidate.runs.is_empty() && text(&candidate.program) != text(&case.program) {
                    let Some(left) = budget.checked_sub(1) else { return case };
                    budget = left;
                    if fails(&candidate) {
                        case = candidate;
                        continue;
                    }
                }
                number += 1;
            }
        }
        if case.program == before {
            return case;
        }
    }
}

/// An edit to what is no longer printed is not worth a build.
fn text(program: &Program) -> String {
    super::print::program(program)
}

/// The edits that gain most come first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Statements,
    Expressions,
    Homes,
}

/// The program after the edit with this number, if the stage has that many.
fn edited(program: &Program, stage: Stage, number: usize) -> Option<Program> {
    let (mut program, mut editor) = (program.clone(), Editor { stage, to_skip: number });
    let is_edited = program.functions.iter_mut().rev().any(|function| {
        let scalars = function.scalars.iter_mut().map(|scalar| &mut scalar.home);
        let pointers = function.pointers.iter_mut().filter_map(|pointer| match &mut pointer.origin {
            Origin::Variable(home) => Some(home),
            _ => None,
        });
        match stage {
            Stage::Homes => scalars.chain(pointers).any(|home| *home != Home::Local && editor.offer(home, Home::Local)),
            _ => editor.block(&mut function.body),
        }
    });
    is_edited.then_some(program)
}

/// Walks over the possible edits and makes one of them. Each method tells whether it has.
struct Editor {
    stage: Stage,
    to_skip: usize,
}

impl Editor {
    fn is_due(&mut self) -> bool {
        self.to_skip.checked_sub(1).map(|left| self.to_skip = left).is_none()
    }

    fn offer<T>(&mut self, place: &mut T, replacement: T) -> bool {
        let is_due = self.is_due();
        if is_due {
            *place = replacement;
        }
        is_due
    }

    fn block(&mut self, block: &mut Vec<Stmt>) -> bool {
        for position in 0..block.len() {
            if self.stage == Stage::Statements {
                // A statement is deleted, or gives way to one of its own lists.
                let inner = block[position].parts_mut().1.into_iter().filter(|inner| !inner.is_empty());
                let replacements: Vec<_> = [vec![]].into_iter().chain(inner.map(|inner| inner.clone())).collect();
                if let Some(replacement) = replacements.into_iter().find(|_| self.is_due()) {
                    block.splice(position..=position, replacement);
                    return true;
                }
            }
            let (expressions, blocks) = block[position].parts_mut();
            if self.stage == Stage::Expressions && expressions.into_iter().any(|expression| self.expression(expression))
                || blocks.into_iter().any(|inner| self.block(inner))
            {
                return true;
            }
        }
        false
    }

    /// An expression gives way to a constant or to one of its operands.
    fn expression(&mut self, expression: &mut Expr) -> bool {
        let ty = expression.ty();
        let mut smaller = match expression {
            Expr::Const(..) | Expr::Var(..) => return false,
            _ => vec![Expr::number(ty, 1)],
        };
        let is_cast = matches!(expression, Expr::Cast(..));
        for operand in expression.operands_mut() {
            let converts = !is_cast && ![ty, operand.ty()].iter().any(|ty| matches!(ty, Type::Bool | Type::F32));
            if operand.ty() == ty || converts {
                smaller.push(operand.clone().to(ty));
            }
        }
        smaller.into_iter().any(|replacement| self.offer(expression, replacement))
            || expression.operands_mut().into_iter().any(|operand| self.expression(operand))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::Language;

    fn fails_a_check(case: &Case) -> bool {
        case.runs.iter().any(|run| run.outcome.to_string().starts_with("fails"))
    }

    fn failing_cases() -> impl Iterator<Item = Case> {
        (0..).map(|seed| Case::generate(seed, Language::C, &[])).filter(fails_a_check).take(10)
    }

    #[test]
    fn a_case_shrinks_to_what_makes_it_fail() {
        for case in failing_cases() {
            let reduced = reduce(case, usize::MAX, fails_a_check);
            let text = text(&reduced.program);
            assert!(fails_a_check(&reduced) && text.matches("fail(").count() == 1, "{text}");
            assert!(!text.contains("while") && !text.contains("if ("), "{text}");
        }
    }

    #[test]
    fn candidates_have_a_defined_input_and_the_budget_is_kept() {
        for case in failing_cases() {
            let mut asked = 0;
            let reduced = reduce(case.clone(), 3, |candidate| {
                assert!(!candidate.runs.is_empty());
                asked += 1;
                false
            });
            assert_eq!((asked, reduced), (3, case));
        }
    }
}
