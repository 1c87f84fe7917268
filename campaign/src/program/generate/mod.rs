//! The grammar of programs.
//!
//! A nonterminal is a table of [`Rule`]s, each a function that builds a piece of the tree. Two habits make it likely
//! that the pieces meet in ways that matter to an alias analysis:
//!
//! - Each program draws its own weights for the rules, and switches many off. So some programs are dense in a few
//!   features (Groce et al., "Swarm Testing", ISSTA 2012).
//! - Rules reuse what the function has built so far, which is kept in [`Known`]. So a guard speaks of an index that
//!   another access uses, and a check repeats a fact that held earlier.
//!
//! A rule has to give code that compiles. It need not avoid undefined behaviour: the interpreter drops such inputs.

mod calls;
mod conditions;
mod hazards;
mod indices;
mod loops;
mod statements;
mod values;

use fastrand::Rng;

use super::input::BUFFER_LENGTH;
use super::number::{Operator, Overflow, Type};
use super::syntax::*;

/// A name, a weight, and a function that gives `None` where the rule does not apply.
type Rule<T> = (&'static str, u32, fn(&mut Generator) -> Option<T>);

/// How deeply rules may nest before only those that end the recursion are used.
const DEPTH: usize = 4;

/// Rules that make a hazard only together. Every fourth program favours one of these sets, in turn.
const THEMES: &[&[&str]] = &[
    &["kept apart by a guard", "local array"],
    &["two types", "crossing streams"],
    &["kept apart by a guard", "local array", "update"],
    &["check", "arms with their own pointers"],
];

/// A number that the program can assign to.
#[derive(Clone)]
enum Slot {
    Variable(Var),
    Cell(Place),
}

/// A loop around the statement that is being built. Its counter goes from `low` up to `high`, or down.
#[derive(Clone)]
struct Enclosing {
    counter: Expr,
    low: Expr,
    high: Expr,
    next_iteration: Label,
    exit: Label,
}

/// What later code may reuse.
#[derive(Clone, Default)]
struct Known {
    pointers: Vec<Ptr>,
    /// Numbers that do not follow a counter, to serve as bounds and offsets.
    sizes: Vec<Expr>,
    /// Indices that statements advance.
    cursors: Vec<Slot>,
    places: Vec<Place>,
    /// Conditions that held at some earlier point, and may or may not hold still.
    facts: Vec<Expr>,
    /// Variables that hold data.
    temporaries: Vec<Expr>,
    loops: Vec<Enclosing>,
    calls: Vec<Stmt>,
}

/// The function that is being built.
#[derive(Default)]
struct Scope {
    function: Function,
    known: Known,
    /// The accumulators, which make up the result.
    totals: Vec<Var>,
    /// The pointer that most accesses go through, if there is one.
    favourite: Option<Ptr>,
    /// How many branches and loops are open.
    nesting: usize,
    /// The label after each open loop.
    exits: Vec<Label>,
}

struct Generator {
    random: Rng,
    /// Decides the program's weights.
    taste: u64,
    favoured: Vec<String>,
    program: Program,
    scope: Scope,
    /// The type of every index, and the two types that most elements have.
    index: Type,
    elements: [Type; 2],
    labels: usize,
    /// How many expressions and how many helpers are open.
    depth: usize,
    helpers: usize,
    /// What is left of the program's budget.
    loops_left: usize,
    statements_left: usize,
}

pub fn program(seed: u64, language: Language, favoured: &[String], mut random: Rng) -> Program {
    use Type::*;
    let mut one_of = |types: &[Type]| types[random.usize(..types.len())];
    let index = match language {
        Language::C => one_of(&[I32, I32, I32, Isize, Isize, Usize, Usize, U32, U32]),
        Language::Rust => one_of(&[Usize, Usize, Usize, Usize, Usize, Usize, U32, I32]),
    };
    let first = one_of(&[index, index, index, index, index, I32, U32, U32, U8, F32]);
    let elements = [first, one_of(&[first, first, first, first, index, U8, U8, I16, U32, F32])];
    let length = [8, 16, 24, 32, 64, 64, 100][random.usize(..7)];
    let program = Program { seed, language, functions: vec![], buffers: vec![], targets: vec![], length };
    let theme = if seed.is_multiple_of(4) { THEMES[(seed / 4) as usize % THEMES.len()] } else { &[] };
    let generator = Generator {
        taste: random.u64(..),
        favoured: theme.iter().map(|&rule| rule.into()).chain(favoured.iter().cloned()).collect(),
        loops_left: [1, 1, 2, 2, 2, 3, 4][random.usize(..7)],
        statements_left: random.usize(6..18),
        random,
        program,
        scope: Scope::default(),
        index,
        elements,
        labels: 0,
        depth: 0,
        helpers: 0,
    };
    generator.entry()
}

impl Generator {
    fn entry(mut self) -> Program {
        self.scope.function.linkage = if self.chance(15) { Linkage::Internal } else { Linkage::Opaque };
        for _ in 0..self.one_of(&[1, 2, 2, 3, 3, 4]) {
            let ty =
                if self.chance(8) { self.one_of(&[Type::I32, Type::U32, Type::U8, Type::Usize]) } else { self.index };
            let parameter = self.parameter(ty);
            self.scope.known.sizes.push(Expr::Var(ty, parameter).to(self.index));
        }
        for _ in 0..self.one_of(&[1, 2, 2, 3, 3]) {
            self.entry_pointer();
        }
        if self.sometimes("global array", 15) && self.is_c() {
            let element = self.element();
            self.program.buffers.push(Buffer { element, length: self.program.length, is_global: true });
            self.add_pointer(element, Sharing::Aliased, Origin::Global(self.program.buffers.len() - 1));
        }
        let body = self.function_body();
        self.finish_function(body, None);
        self.program.functions.push(self.scope.function);
        self.program
    }

    /// Adds a pointer parameter, which shares a buffer with an earlier one wherever the language lets it.
    fn entry_pointer(&mut self) {
        let (element, sharing) = (self.element(), self.sharing());
        let earlier = self.scope.function.pointers.iter().zip(&self.program.targets);
        let shared = earlier.filter(|(other, _)| match self.program.language {
            Language::C => other.element == element || (element == Type::U8 && other.element != Type::F32),
            Language::Rust => other.element == element && [other.sharing, sharing] == [Sharing::Aliased; 2],
        });
        let shared = shared.map(|(_, &target)| target).next();
        let is_apart = sharing != Sharing::Aliased && self.chance(60);
        let target = shared.filter(|_| !is_apart).unwrap_or_else(|| {
            self.program.buffers.push(Buffer { element, length: BUFFER_LENGTH, is_global: false });
            self.program.buffers.len() - 1
        });
        self.program.targets.push(target);
        self.add_pointer(element, sharing, Origin::Parameter);
    }

    /// How a parameter is shared. The first can always be written through.
    fn sharing(&mut self) -> Sharing {
        let is_exclusive = if self.is_c() { self.sometimes("restrict", 25) } else { !self.sometimes("cells", 25) };
        match is_exclusive {
            false => Sharing::Aliased,
            true if !self.scope.function.pointers.is_empty() && self.chance(40) => Sharing::ReadOnly,
            true => Sharing::Unique,
        }
    }

    fn function_body(&mut self) -> Vec<Stmt> {
        if self.sometimes("local array", if self.helpers == 0 { 40 } else { 5 }) {
            let element = self.element();
            self.add_pointer(element, Sharing::Unique, Origin::Array(self.program.length));
        }
        self.scope.favourite = self.scope.known.pointers.last().copied().filter(|_| self.chance(60));
        let has_loop = self.loops_left > 0 && self.chance(if self.helpers == 0 { 92 } else { 40 });
        let mut body = Vec::new();
        for _ in 0..self.one_of(&[0, 0, 1, 1, 2, 3]) {
            body.extend(self.preparation());
        }
        for _ in 0..if has_loop { self.one_of(&[1, 2, 2]) } else { 0 } {
            body.extend(self.any_loop().unwrap_or_default());
        }
        let more = match (has_loop, self.helpers) {
            (true, _) => self.one_of(&[0, 0, 1, 2]),
            (false, 0) => self.random.usize(3..7),
            (false, _) => self.random.usize(1..3),
        };
        body.extend(self.block(more));
        body
    }

    /// Ends the open function. It prints its arrays, and returns `result` or else a hash of its accumulators.
    fn finish_function(&mut self, mut body: Vec<Stmt>, result: Option<Expr>) {
        for (number, pointer) in self.scope.function.pointers.iter().enumerate() {
            if let Origin::Array(_) = pointer.origin {
                body.push(Stmt::PrintArray(Ptr(number)));
            }
        }
        let hash = |hash: Expr, part| {
            hash.wrapping(Operator::Mul, Expr::number(Type::Usize, 31)).wrapping(Operator::Add, part)
        };
        let parts = self.scope.totals.iter().map(|&total| match self.variable(total) {
            // Scaled, so that its rounding shows.
            total if total.ty() == Type::F32 => total.wrapping(Operator::Mul, Expr::number(Type::F32, 1 << 20)),
            total => total,
        });
        let result = result.or(parts.map(|part| part.to(Type::Usize)).reduce(hash));
        body.extend(result.map(|result| Stmt::Return(result.to(Type::Usize))));
        self.scope.function.body = body;
    }

    /// What this program multiplies the weight of a rule by, which is 1 on average. Rules whose names are the same up
    /// to a colon share it.
    fn liking(&self, name: &str) -> u32 {
        let group = name.split_once(':').map_or(name, |(group, _)| group);
        if self.favoured.iter().any(|favoured| favoured == name || favoured == group) {
            return 20;
        }
        let seed = group.bytes().fold(self.taste, |hash, byte| hash.wrapping_mul(0x100_0000_01b3) ^ u64::from(byte));
        [0, 0, 0, 1, 1, 1, 2, 3][Rng::with_seed(seed).usize(..8)]
    }

    /// Applies one of the rules that apply.
    fn choose<T>(&mut self, rules: &[Rule<T>]) -> Option<T> {
        let mut weights: Vec<u32> = rules.iter().map(|(name, weight, _)| weight * self.liking(name)).collect();
        while let total @ 1.. = weights.iter().sum() {
            let mut left = self.random.u32(..total);
            let chosen =
                weights.iter().position(|&weight| left.checked_sub(weight).map(|rest| left = rest).is_none())?;
            if let Some(built) = rules[chosen].2(self) {
                return Some(built);
            }
            weights[chosen] = 0;
        }
        None
    }

    /// As [`Self::choose`], for an expression, unless that would be nested too deeply.
    fn descend<T>(&mut self, rules: &[Rule<T>]) -> Option<T> {
        self.depth += 1;
        let built = if self.depth <= DEPTH { self.choose(rules) } else { None };
        self.depth -= 1;
        built
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    /// A chance that some programs never take, and others nearly always.
    fn sometimes(&mut self, name: &str, percent: u32) -> bool {
        self.chance(percent * self.liking(name))
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// One of a list of known things, the later ones more often.
    fn recall<T: Clone>(&mut self, list: fn(&Known) -> &Vec<T>) -> Option<T> {
        let list = list(&self.scope.known);
        let position = self.random.choice(0..list.len())?.max(self.random.choice(0..list.len())?);
        Some(list[position].clone())
    }

    fn is_c(&self) -> bool {
        self.program.language == Language::C
    }

    /// For a rule that applies to one language only.
    fn only_in(&self, language: Language) -> Option<()> {
        (self.program.language == language).then_some(())
    }

    fn element(&mut self) -> Type {
        self.elements[usize::from(self.chance(35))]
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    fn number(&self, value: i128) -> Expr {
        Expr::number(self.index, value)
    }

    /// Arithmetic on indices. Overflow is undefined where the language usually has it so.
    fn arithmetic(&mut self, a: Expr, operator: Operator, b: Expr) -> Expr {
        let wraps = if a.ty().is_signed() { self.sometimes("signed wrap", 6) } else { self.is_c() || self.chance(60) };
        a.binary(operator, if wraps { Overflow::Wraps } else { Overflow::Undefined }, b)
    }

    fn parameter(&mut self, ty: Type) -> Var {
        self.scope.function.arity += 1;
        self.scope.function.scalars.push(Scalar { ty, home: Home::Local });
        Var(self.scope.function.arity - 1)
    }

    fn home(&mut self) -> Home {
        let is_in_memory = self.is_c() && self.sometimes("variable in memory", 18);
        if is_in_memory { self.one_of(&[Home::Global, Home::Field, Home::Field]) } else { Home::Local }
    }

    fn new_variable(&mut self, ty: Type) -> Var {
        let home = self.home();
        self.scope.function.scalars.push(Scalar { ty, home });
        Var(self.scope.function.scalars.len() - 1)
    }

    fn variable(&self, variable: Var) -> Expr {
        Expr::Var(self.scope.function.scalars[variable.0].ty, variable)
    }

    /// A pointer that later code does not use, unless it is added to [`Known::pointers`].
    fn hidden_pointer(&mut self, element: Type, sharing: Sharing, origin: Origin) -> Ptr {
        self.scope.function.pointers.push(Pointer { element, sharing, origin });
        Ptr(self.scope.function.pointers.len() - 1)
    }

    fn add_pointer(&mut self, element: Type, sharing: Sharing, origin: Origin) -> Ptr {
        let pointer = self.hidden_pointer(element, sharing, origin);
        self.scope.known.pointers.push(pointer);
        pointer
    }

    fn declaration(&self, pointer: Ptr) -> Pointer {
        self.scope.function.pointers[pointer.0]
    }

    fn at(&self, pointer: Ptr, index: Expr) -> Place {
        Place { pointer, element: self.declaration(pointer).element, index }
    }

    /// The value of a slot, as an index.
    fn read(&self, slot: &Slot) -> Expr {
        match slot {
            Slot::Variable(variable) => self.variable(*variable).to(self.index),
            Slot::Cell(place) => place.load().to(self.index),
        }
    }

    fn write(&self, slot: &Slot, value: Expr) -> Stmt {
        match slot {
            Slot::Variable(variable) => Stmt::Assign(*variable, value.to(self.variable(*variable).ty())),
            Slot::Cell(place) => Stmt::Store(place.clone(), value.to(place.element)),
        }
    }

    /// A new index variable, which is in a cell with the given chance.
    fn slot(&mut self, percent: u32) -> Slot {
        let cell = if self.sometimes("slot in a cell", percent) { self.cell(indices::Use::Write) } else { None };
        cell.map_or_else(|| Slot::Variable(self.new_variable(self.index)), Slot::Cell)
    }
}
