//! The tree of a program. It is printed as C or as Rust, and run by the interpreter.
//!
//! Expressions have no effects. Every variable belongs to its whole function and starts as zero, so deleting a
//! statement leaves a program that compiles.

use super::number::{Comparison, Operator, Overflow, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    Rust,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub seed: u64,
    pub language: Language,
    /// A function calls only those before it. The driver calls the last.
    pub functions: Vec<Function>,
    /// The memory that the driver fills before a run and reads after it.
    pub buffers: Vec<Buffer>,
    /// The buffer that each pointer parameter of the last function points into.
    pub targets: Vec<usize>,
    /// The length of the arrays, which many constants and inputs are near to.
    pub length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Buffer {
    pub element: Type,
    pub length: usize,
    /// A global array keeps its type. Other buffers are allocated, so a store may change theirs.
    pub is_global: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    pub linkage: Linkage,
    /// The parameters are the first `arity` scalars, and then the pointers whose origin says so.
    pub arity: usize,
    pub scalars: Vec<Scalar>,
    pub pointers: Vec<Pointer>,
    /// It returns a `usize`, which is 0 if it runs off the end.
    pub body: Vec<Stmt>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Linkage {
    /// Internal, and always inlined.
    Inlined,
    /// Internal and never inlined, so all its callers are known.
    Internal,
    /// Defined in the second file if the build has two, and inlined if the compiler likes.
    Library,
    /// Exported, and never inlined. In C it is weak, so its body says nothing to its callers.
    #[default]
    Opaque,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    pub ty: Type,
    pub home: Home,
}

/// Where a variable lives. It changes what the compiler knows, and not what the program does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Local,
    Global,
    /// In a structure behind a pointer of which nothing is known.
    Field,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pointer {
    pub element: Type,
    pub sharing: Sharing,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// `T *`, or `&[Cell<T>]`.
    Aliased,
    /// `T *restrict`, or `&mut [T]`.
    Unique,
    /// `T *restrict` that is only read, or `&[T]`.
    ReadOnly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Parameter,
    /// A local array of so many zeros.
    Array(usize),
    /// The global array that is this buffer.
    Global(usize),
    /// Set by [`Stmt::Point`].
    Variable(Home),
    /// Set by [`Stmt::Split`].
    Half,
}

/// An index into [`Function::scalars`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Var(pub usize);

/// An index into [`Function::pointers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ptr(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub usize);

/// `((element *)pointer)[index]`. As an address in Rust, it is the slice from there on.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub pointer: Ptr,
    pub element: Type,
    pub index: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Const(Type, i128),
    Var(Type, Var),
    Load(Box<Place>),
    Cast(Type, Box<Expr>),
    Binary(Operator, Overflow, Box<[Expr; 2]>),
    Compare(Comparison, Box<[Expr; 2]>),
    /// A condition, and two values of which only one is computed.
    Select(Box<[Expr; 3]>),
    /// Compares two addresses. Only in C.
    Order(Comparison, Box<[Place; 2]>),
    /// The length of a slice. Only in Rust.
    Length(Ptr),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Assign(Var, Expr),
    Store(Place, Expr),
    Point(Ptr, Place),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Loop(LoopForm, Expr, Vec<Stmt>),
    /// `for counter in from..to`. Only in Rust.
    Range {
        counter: Var,
        from: Expr,
        to: Expr,
        form: RangeForm,
        body: Vec<Stmt>,
    },
    Label(Label),
    /// The label is in this list of statements or in one around it. In Rust it comes later.
    Goto(Label),
    Return(Expr),
    /// Ends the run with a message that has this number and this value.
    Fail(u32, Expr),
    /// Ends the run with a signal. Only in C.
    Trap,
    Call {
        result: Option<Var>,
        callee: usize,
        scalars: Vec<Expr>,
        pointers: Vec<Place>,
    },
    /// Runs the body with pointers to what lies before a place, and to the rest: `split_at_mut`. Only in Rust.
    Split {
        at: Place,
        halves: [Ptr; 2],
        body: Vec<Stmt>,
    },
    /// `memmove` of so many elements. Only in C.
    Move {
        to: Place,
        from: Place,
        count: Expr,
    },
    /// `__builtin_assume` of a condition. Only in C.
    Assume(Expr),
    /// Adds a value to the output, by a call that the compiler cannot see into.
    Print(Expr),
    /// The same for the contents of a local array.
    PrintArray(Ptr),
    /// A volatile store, which keeps the arms of a branch apart. Only in C.
    Volatile(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopForm {
    While,
    /// `while`, with a pragma against unrolling.
    Rolled,
    DoWhile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeForm {
    Exclusive,
    Inclusive,
    Reversed,
    StepBy(u8),
}

impl Program {
    pub fn entry(&self) -> &Function {
        self.functions.last().expect("a program has a function")
    }
}

impl Function {
    pub fn pointer_parameters(&self) -> impl Iterator<Item = (Ptr, &Pointer)> {
        let all = self.pointers.iter().enumerate().map(|(number, pointer)| (Ptr(number), pointer));
        all.filter(|(_, pointer)| pointer.origin == Origin::Parameter)
    }
}

impl Place {
    pub fn load(&self) -> Expr {
        Expr::Load(Box::new(self.clone()))
    }
}

impl Expr {
    pub fn ty(&self) -> Type {
        match self {
            Self::Const(ty, _) | Self::Var(ty, _) | Self::Cast(ty, _) => *ty,
            Self::Load(place) => place.element,
            Self::Binary(_, _, operands) => operands[0].ty(),
            Self::Select(operands) => operands[1].ty(),
            Self::Compare(..) | Self::Order(..) => Type::Bool,
            Self::Length(_) => Type::Usize,
        }
    }

    /// A whole number, wrapped or rounded to the type.
    pub fn number(ty: Type, value: i128) -> Self {
        Self::Const(ty, ty.convert(Type::Isize, value).expect("every integer converts"))
    }

    pub fn to(self, ty: Type) -> Self {
        match self {
            _ if self.ty() == ty => self,
            Self::Const(from, value) if from != Type::F32 => Self::number(ty, value),
            // Few floats overflow the widest type, and from there the value wraps.
            _ if self.ty() == Type::F32 => Self::Cast(Type::Isize, Box::new(self)).to(ty),
            _ => Self::Cast(ty, Box::new(self)),
        }
    }

    pub fn binary(self, operator: Operator, overflow: Overflow, other: Self) -> Self {
        let other = other.to(self.ty());
        Self::Binary(operator, overflow, Box::new([self, other]))
    }

    pub fn wrapping(self, operator: Operator, other: Self) -> Self {
        self.binary(operator, Overflow::Wraps, other)
    }

    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        let other = other.to(self.ty());
        Self::Compare(comparison, Box::new([self, other]))
    }

    pub fn select(self, then: Self, otherwise: Self) -> Self {
        Self::Select(Box::new([self, then, otherwise]))
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Compare(comparison, operands) => Self::Compare(comparison.negated(), operands),
            _ => self.compare(Comparison::Eq, Self::Const(Type::Bool, 0)),
        }
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::Const(..) | Self::Var(..) | Self::Length(_) => vec![],
            Self::Load(place) => vec![&mut place.index],
            Self::Cast(_, operand) => vec![operand],
            Self::Binary(_, _, operands) | Self::Compare(_, operands) => operands.iter_mut().collect(),
            Self::Select(operands) => operands.iter_mut().collect(),
            Self::Order(_, places) => places.iter_mut().map(|place| &mut place.index).collect(),
        }
    }
}

impl Stmt {
    pub fn when(condition: Expr, body: Vec<Self>) -> Self {
        Self::If(condition, body, vec![])
    }

    /// Its expressions and its lists of statements. This is all that the reducer knows of a statement.
    pub fn parts_mut(&mut self) -> (Vec<&mut Expr>, Vec<&mut Vec<Self>>) {
        match self {
            Self::Label(_) | Self::Goto(_) | Self::Trap | Self::PrintArray(_) | Self::Volatile(_) => (vec![], vec![]),
            Self::Assign(_, value)
            | Self::Return(value)
            | Self::Fail(_, value)
            | Self::Assume(value)
            | Self::Print(value) => (vec![value], vec![]),
            Self::Store(place, value) => (vec![&mut place.index, value], vec![]),
            Self::Point(_, place) => (vec![&mut place.index], vec![]),
            Self::If(condition, then, otherwise) => (vec![condition], vec![then, otherwise]),
            Self::Loop(_, condition, body) => (vec![condition], vec![body]),
            Self::Range { from, to, body, .. } => (vec![from, to], vec![body]),
            Self::Call { scalars, pointers, .. } => {
                (scalars.iter_mut().chain(pointers.iter_mut().map(|place| &mut place.index)).collect(), vec![])
            }
            Self::Split { at, body, .. } => (vec![&mut at.index], vec![body]),
            Self::Move { to, from, count } => (vec![&mut to.index, &mut from.index, count], vec![]),
        }
    }
}
