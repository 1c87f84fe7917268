//! The tree of a kernel.
//!
//! Every access is a statement, so checks fail in the same order in both languages. Expressions are those of the
//! general programs without `Load` and `Order`. A [`Ptr`] is an index into [`Kernel::arrays`].

use std::fmt;

use clap::ValueEnum;

use crate::program::number::Type;
pub use crate::program::syntax::{Expr, Language, Ptr, Var};

/// A check that fails by returning gives its site, which is below this. The result of a whole run seldom is.
pub const SITES: u64 = 1000;

/// The kind of guard that a kernel asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Guard {
    /// Bounds checks in a nest of loops.
    Nests,
    /// Tables of rows.
    Rows,
    /// Inclusive ranges.
    Inclusive,
    /// Bounds and pointers in fields that a store may overwrite.
    Fields,
    /// Checks in a row at constant offsets.
    Checks,
    /// Small blocks that may overlap.
    Blocks,
    /// Indices that wrap.
    Wraps,
    /// Vectors that may grow.
    Pushes,
    /// Outer loops that may run in vectors: column walks, filters and products.
    Columns,
    /// Outer loops that may be jammed: row walks and repeated passes.
    Jams,
    /// Such outer loops over tables of rows.
    Tables,
    /// Short inner loops that may collapse into the loop around them.
    Channels,
    /// Statements that may be reordered.
    Orders,
    /// Accesses through a pointer that a condition chooses.
    Choices,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Kernel {
    pub seed: u64,
    pub language: Language,
    pub guard: Guard,
    pub scalars: Vec<Scalar>,
    pub arrays: Vec<Array>,
    /// It returns the first scalar.
    pub body: Vec<Stmt>,
    /// In C, elements are `may_alias`. In Rust, slices and fields are of `Cell`s.
    pub aliases_freely: bool,
    /// In C, it is never inlined. In Rust, it reaches its data through two references, so that `noalias` says little.
    pub is_opaque: bool,
    /// Its slices are `restrict`. Only in C, and without checks.
    pub is_restricted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scalar {
    pub ty: Type,
    pub home: Home,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Home {
    /// It starts as zero.
    Local,
    /// A local index into this slice, which C keeps as a pointer. So it must stay in the slice, or just past it.
    Cursor(Ptr),
    Parameter(Role),
    /// In the one structure that the kernel gets a pointer to.
    Field(Role),
}

/// The usual values of an input.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Between(Span),
    /// Mostly one less than a power of two.
    Mask,
    /// The start of a range: near zero or an end of its type.
    First,
    /// The end of the range that starts at this scalar.
    Last(Var),
    /// A trip count, mostly near a multiple of the width of a vector.
    Strips,
    /// The distance between rows as long as this scalar: mostly enough, but also too short, zero or negative.
    Pitch(Var),
    /// Where the first of so many rows starts, so that a negative pitch stays in its array.
    Origin {
        pitch: Var,
        rows: Var,
    },
}

/// The least and the greatest of some numbers.
pub type Span = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Array {
    pub element: Type,
    pub holder: Holder,
    pub check: Check,
    pub is_written: bool,
    /// The usual length of the array or of its rows, if that steers the kernel. Other lengths are cut to fit.
    pub length: Option<Span>,
    /// The same for the number of rows.
    pub rows: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holder {
    /// Two arguments: a pointer, and a length of this type.
    Slice(Type),
    /// A pointer to a header, or `&mut Vec<T>`.
    Vector(Header),
    /// A pointer to one header for each row and their number, or `&mut [Vec<T>]`.
    Table(Header),
}

/// What memory says of a row. Each field has a slot of eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// Only a pointer, so its index is not checked.
    Bare,
    /// A pointer, and a length and a capacity of this unsigned type.
    Counted(Type),
    /// Three pointers, as in `std::vector`.
    Ends,
}

/// What follows an index that is out of bounds. In Rust it is `Fail`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Absent,
    Fail,
    Return,
    Trap,
}

/// A slice, a vector, or one row of a table.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub array: Ptr,
    /// Only for a table.
    pub number: Option<Expr>,
    /// Tells the checks of one statement from those of the others.
    pub site: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Stmt {
    Assign(Var, Expr),
    Load(Var, Row, Expr),
    /// An index and a value.
    Store(Row, Expr, Expr),
    /// Reads the length of a row.
    Measure(Var, Row),
    Push(Ptr, Expr),
    /// Shortens a vector unless it is empty. Nothing is pushed to that vector.
    Pop(Ptr),
    If(Expr, Vec<Stmt>),
    /// `if` with `else`.
    Either(Expr, [Vec<Stmt>; 2]),
    While(Expr, Vec<Stmt>),
    /// `for counter in from..to`. Only in Rust.
    Range {
        counter: Var,
        from: Expr,
        to: Expr,
        is_inclusive: bool,
        order: Order,
        body: Vec<Stmt>,
    },
    /// Walks a pointer over a slice that nothing else names. If that is written, `element` is stored after the body.
    Each {
        array: Ptr,
        element: Var,
        is_reversed: bool,
        body: Vec<Stmt>,
    },
    Break,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Up,
    Down,
    StepBy(usize),
}

impl Guard {
    /// Whether the guard allows operations to run in another order.
    pub fn is_for_schedule(self) -> bool {
        matches!(self, Self::Columns | Self::Jams | Self::Tables | Self::Channels | Self::Orders | Self::Choices)
    }
}

impl Kernel {
    pub fn parameters(&self) -> impl Iterator<Item = (usize, Type)> {
        let all = self.scalars.iter().enumerate();
        all.filter(|(_, scalar)| matches!(scalar.home, Home::Parameter(_))).map(|(number, scalar)| (number, scalar.ty))
    }

    pub fn fields(&self) -> impl Iterator<Item = (usize, Type)> {
        let all = self.scalars.iter().enumerate();
        all.filter(|(_, scalar)| matches!(scalar.home, Home::Field(_))).map(|(number, scalar)| (number, scalar.ty))
    }

    /// Whether an input may lay other memory over this array.
    pub fn may_overlap(&self, array: &Array) -> bool {
        match self.language {
            Language::C => !self.is_restricted,
            Language::Rust => self.aliases_freely && matches!(array.holder, Holder::Slice(_)),
        }
    }
}

impl Holder {
    pub fn header(self) -> Option<Header> {
        match self {
            Self::Slice(_) => None,
            Self::Vector(header) | Self::Table(header) => Some(header),
        }
    }

    pub fn is_table(self) -> bool {
        matches!(self, Self::Table(_))
    }
}

impl Header {
    pub fn bytes(self) -> usize {
        if self == Self::Bare { 8 } else { 24 }
    }
}

impl Stmt {
    pub fn bodies_mut(&mut self) -> &mut [Vec<Self>] {
        match self {
            Self::If(_, body) | Self::While(_, body) | Self::Range { body, .. } | Self::Each { body, .. } => {
                std::slice::from_mut(body)
            }
            Self::Either(_, arms) => arms,
            _ => &mut [],
        }
    }
}

impl fmt::Display for Guard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}
