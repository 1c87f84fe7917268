//! The grammar of kernels.
//!
//! All kernels draw on the same rules for loops, indices and statements. The kind of guard decides the outline and
//! raises the weights of its own rules, and every fourth kernel mixes in the rules of a second kind. The kinds
//! in [`schedules`] need plainer addresses and have rules of their own.
//!
//! A rule has to give code that compiles. It need not avoid undefined behaviour: the interpreter drops such inputs.

mod arrays;
mod indices;
mod loops;
mod schedules;
mod statements;
mod stretches;

use clap::ValueEnum;
use fastrand::Rng;

use super::syntax::*;
use crate::program::number::{Operator, Overflow, Type};

/// The usual weight, the kind of guard under which the weight is the next number instead, and a function that gives
/// `None`, before it adds a statement, where the rule does not apply.
type Rule<T> = (u32, Option<(Guard, u32)>, fn(&mut Generator) -> Option<T>);

/// A loop around the statement that is being built. Its counter stays below its extent, and both are indices.
#[derive(Clone)]
struct Level {
    counter: Expr,
    extent: Expr,
}

/// What the statement that is being built may use.
#[derive(Clone, Default)]
struct Scope {
    levels: Vec<Level>,
    /// Variables that hold elements.
    values: Vec<Expr>,
    /// Elements that the innermost loop should use, as a loop runs to the length of their row.
    walked: Vec<(Row, Expr)>,
    /// How many branches are open.
    branches: usize,
}

struct Generator {
    random: Rng,
    kernel: Kernel,
    second_guard: Guard,
    /// The type of every index, and of most elements.
    index: Type,
    element: Type,
    overflow: Overflow,
    check: Check,
    /// The arrays that any statement may use, and how many there may be.
    pool: Vec<Ptr>,
    pool_size: usize,
    /// The vectors that are pushed to.
    outputs: Vec<Ptr>,
    sites: u64,
    scope: Scope,
    nest: schedules::Nest,
    /// The list of statements that is open.
    block: Vec<Stmt>,
    /// What is to run ahead of everything else.
    prologue: Vec<Stmt>,
}

pub fn kernel(seed: u64, language: Language, guard: Guard, mut random: Rng) -> Kernel {
    use Type::*;
    let mut one_of = |types: &[Type]| types[random.usize(..types.len())];
    let index = match language {
        Language::C => one_of(&[I32, I32, Isize, Usize, Usize, Usize, U32, U32]),
        Language::Rust => one_of(&[Usize, Usize, Usize, Usize, Usize, Usize, Usize, U32, U32, I32]),
    };
    let element = match guard {
        // These can overwrite a bound or a pointer.
        Guard::Fields => one_of(&[U8, U8, index, index, U32, Usize]),
        Guard::Rows => one_of(&[U8, U8, U32, I32, Usize, Usize, F32]),
        Guard::Blocks => one_of(&[U8, I16, U32, I32, Usize, F32, F32, F32]),
        _ if guard.is_for_schedule() => one_of(&[U8, I16, U32, U32, I32, Usize, F32, F32, F32]),
        _ => one_of(&[U8, U8, I16, U32, U32, I32, Usize, F32]),
    };
    let aliasing = match (language, guard) {
        (Language::C, Guard::Fields | Guard::Rows) => 50,
        (Language::C, _) | (_, Guard::Rows) => 15,
        (_, Guard::Blocks) => 85,
        (_, Guard::Fields | Guard::Wraps) => 45,
        _ if guard.is_for_schedule() => 45,
        _ => 15,
    };
    let wraps = if language == Language::C { !index.is_signed() || random.u32(..5) == 0 } else { random.u32(..4) > 0 };
    let (aliases_freely, is_opaque) = (random.u32(..100) < aliasing, random.u32(..3) == 0);
    let restriction = match (language, guard) {
        (Language::C, Guard::Orders | Guard::Choices) => 55,
        (Language::C, Guard::Columns | Guard::Jams | Guard::Channels) => 15,
        _ => 0,
    };
    let is_restricted = random.u32(..100) < restriction;
    let others = Vec::from_iter(Guard::value_variants().iter().copied().filter(|other| !other.is_for_schedule()));
    let is_mixed = !guard.is_for_schedule() && random.u32(..4) == 0;
    let mut generator = Generator {
        kernel: Kernel {
            seed,
            language,
            guard,
            scalars: vec![],
            arrays: vec![],
            body: vec![],
            aliases_freely,
            is_opaque,
            is_restricted,
        },
        second_guard: if is_mixed { others[random.usize(..others.len())] } else { guard },
        index,
        element,
        overflow: if wraps { Overflow::Wraps } else { Overflow::Undefined },
        check: [Check::Fail, Check::Fail, Check::Fail, Check::Fail, Check::Return, Check::Trap][random.usize(..6)],
        pool: vec![],
        pool_size: [1, 2, 2, 2, 3, 3][random.usize(..6)],
        outputs: vec![],
        sites: 0,
        scope: Scope::default(),
        nest: schedules::Nest::default(),
        block: vec![],
        prologue: vec![],
        random,
    };
    let result = generator.variable(Usize, Home::Local);
    generator.prologue.push(Stmt::Assign(result, Expr::number(Usize, 1 << 15)));
    generator.outline();
    Kernel { body: [generator.prologue, generator.block].concat(), ..generator.kernel }
}

impl Generator {
    fn outline(&mut self) {
        let depth = self.one_of(match self.kernel.guard {
            Guard::Nests => &[1, 2, 2, 2, 2, 3, 3, 4, 4],
            Guard::Rows => &[1, 2, 2, 2, 2, 2, 3],
            Guard::Inclusive | Guard::Fields => &[1, 1, 1, 2, 2],
            Guard::Wraps | Guard::Pushes => &[1, 1, 1, 1, 2],
            Guard::Checks => &[0, 0, 1, 1, 1],
            Guard::Blocks => return self.small_blocks(),
            Guard::Columns | Guard::Jams | Guard::Tables | Guard::Channels | Guard::Orders | Guard::Choices => {
                return self.schedule();
            }
        });
        if depth == 0 {
            return (0..self.one_of(&[1, 1, 2])).for_each(|_| self.checks_in_a_row());
        }
        self.nest(depth);
        // What follows a loop sees the values that it left, from whichever copy ran.
        if self.chance(15) {
            self.nest(1);
        } else if self.chance(15) {
            self.statement();
        }
    }

    fn is_c(&self) -> bool {
        self.kernel.language == Language::C
    }

    fn wants(&self, guard: Guard) -> bool {
        self.kernel.guard == guard || self.second_guard == guard
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// Applies one of the rules, of which at least one must always apply.
    fn apply<T>(&mut self, rules: &[Rule<T>]) -> T {
        let weight = |&(usual, special, _): &Rule<T>| special.filter(|it| self.wants(it.0)).map_or(usual, |it| it.1);
        let functions: Vec<_> = rules.iter().flat_map(|rule| (0..weight(rule)).map(|_| rule.2)).collect();
        loop {
            if let Some(result) = self.one_of(&functions)(self) {
                return result;
            }
        }
    }

    /// The statements that `build` adds, in a scope of their own.
    fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Vec<Stmt> {
        let (scope, outer) = (self.scope.clone(), std::mem::take(&mut self.block));
        build(self);
        self.scope = scope;
        std::mem::replace(&mut self.block, outer)
    }

    fn when(&mut self, condition: Expr, build: impl FnOnce(&mut Self)) {
        let body = self.nested(|it| {
            it.scope.branches += 1;
            build(it);
        });
        self.block.push(Stmt::If(condition, body));
    }

    fn variable(&mut self, ty: Type, home: Home) -> Var {
        self.kernel.scalars.push(Scalar { ty, home });
        Var(self.kernel.scalars.len() - 1)
    }

    fn read(&self, variable: Var) -> Expr {
        Expr::Var(self.kernel.scalars[variable.0].ty, variable)
    }

    /// A new local that has this value.
    fn local(&mut self, value: Expr) -> Var {
        let variable = self.variable(value.ty(), Home::Local);
        self.block.push(Stmt::Assign(variable, value));
        variable
    }

    fn input(&mut self, ty: Type, role: Role) -> Var {
        let is_field = self.chance(if self.wants(Guard::Fields) { 70 } else { 4 });
        self.variable(ty, if is_field { Home::Field(role) } else { Home::Parameter(role) })
    }

    /// An index that an input decides. Often it is one that the kernel has already, so that sizes are related.
    fn size(&mut self, span: Span) -> Expr {
        let role = Role::Between(span);
        let suits = |scalar: &Scalar| matches!(scalar.home, Home::Parameter(it) | Home::Field(it) if it == role);
        let variable = match self.kernel.scalars.iter().rposition(suits) {
            Some(earlier) if self.chance(35) => Var(earlier),
            _ => {
                let ty = if self.chance(12) { self.one_of(&[Type::U32, Type::I32, Type::Usize]) } else { self.index };
                self.input(ty, role)
            }
        };
        self.read(variable).to(self.index)
    }

    fn number(&self, value: usize) -> Expr {
        Expr::number(self.index, value as i128)
    }

    fn constant(&mut self, choices: &[usize]) -> Expr {
        let value = self.one_of(choices);
        self.number(value)
    }

    /// Arithmetic on indices.
    fn compute(&self, a: Expr, operator: Operator, b: Expr) -> Expr {
        match (&a, operator, &b) {
            (_, Operator::Add | Operator::Sub, Expr::Const(_, 0)) | (_, Operator::Mul, Expr::Const(_, 1)) => a,
            (Expr::Const(_, 0), Operator::Add, _) => b,
            _ => a.binary(operator, self.overflow, b),
        }
    }

    fn plus(&self, index: Expr, offset: isize) -> Expr {
        let operator = if offset < 0 { Operator::Sub } else { Operator::Add };
        self.compute(index, operator, self.number(offset.unsigned_abs()))
    }

    fn advance(&mut self, variable: Var, operator: Operator, step: Expr) {
        let value = self.compute(self.read(variable), operator, step);
        self.block.push(Stmt::Assign(variable, value));
    }
}
