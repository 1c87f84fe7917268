//! The language of nests: the integer statements of C over a few inputs and arrays.
//!
//! Expressions have no effects. Each access to memory is a statement of its own, so that it gets a line of its own
//! and the order of accesses is fixed.

/// An integer type of C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    pub const INT: Self = Self { bits: 32, signed: true };
    pub const LONG: Self = Self { bits: 64, signed: true };

    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, signed: false }
    }

    /// The type that a name such as `u8` or `i64` stands for.
    pub fn named(name: &str) -> Option<Self> {
        let bits = name.strip_prefix(['i', 'u'])?.parse().ok().filter(|bits| [8, 16, 32, 64].contains(bits))?;
        Some(Self { bits, signed: name.starts_with('i') })
    }

    pub fn min(self) -> i128 {
        if self.signed { -(1 << (self.bits - 1)) } else { 0 }
    }

    pub fn max(self) -> i128 {
        self.min() + (1 << self.bits) - 1
    }

    /// The member of the type that is `value` modulo 2^`bits`.
    pub fn wrap(self, value: i128) -> i128 {
        let (word, spare) = (value as u64, 64 - self.bits);
        if self.signed { ((word << spare) as i64 >> spare).into() } else { (word << spare >> spare).into() }
    }

    /// C's usual arithmetic conversions.
    pub fn common(self, other: Self) -> Self {
        [Self::INT, self, other].into_iter().max_by_key(|ty| (ty.bits, !ty.signed)).unwrap_or(Self::INT)
    }
}

impl std::fmt::Display for Integer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Integer(Integer),
    /// A pointer into the array of this number. Its value is an index.
    Pointer(usize),
}

impl Type {
    /// The type in which a value is held.
    pub fn integer(self) -> Integer {
        match self {
            Self::Integer(integer) => integer,
            Self::Pointer(_) => Integer::LONG,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Xor,
    Or,
    Both,
    Either,
}

impl Operator {
    /// Each operator with its spelling and its precedence in C, in the order of the variants.
    pub const ALL: [(Self, &'static str, u8); 18] = [
        (Self::Mul, "*", 10),
        (Self::Div, "/", 10),
        (Self::Rem, "%", 10),
        (Self::Add, "+", 9),
        (Self::Sub, "-", 9),
        (Self::Shl, "<<", 8),
        (Self::Shr, ">>", 8),
        (Self::Less, "<", 7),
        (Self::AtMost, "<=", 7),
        (Self::Greater, ">", 7),
        (Self::AtLeast, ">=", 7),
        (Self::Equal, "==", 6),
        (Self::Unequal, "!=", 6),
        (Self::And, "&", 5),
        (Self::Xor, "^", 4),
        (Self::Or, "|", 3),
        (Self::Both, "&&", 2),
        (Self::Either, "||", 1),
    ];

    pub fn spelling(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::ALL[self as usize].2
    }

    /// Whether the result is 0 or 1.
    pub fn is_test(self) -> bool {
        matches!(self.precedence(), 1 | 2 | 6 | 7)
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub ty: Type,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub enum Node {
    Constant(i128),
    Variable(usize),
    /// A pointer to the element of index 0.
    Start(usize),
    Cast(Box<Expr>),
    /// The operands are first converted to the type.
    Binary(Operator, Integer, Box<[Expr; 2]>),
    Select(Box<[Expr; 3]>),
}

#[derive(Clone, Debug)]
pub enum Place {
    /// `a[i]` or `d[i][j]`, which `-fsanitize=array-bounds` can check.
    Element(Vec<Expr>),
    /// This many elements behind a pointer, as one integer.
    Behind(Expr, usize),
}

#[derive(Clone, Debug)]
pub struct Access {
    /// Accesses and loops are numbered together.
    pub site: usize,
    pub array: usize,
    pub place: Place,
}

impl Access {
    /// The number of elements accessed.
    pub fn span(&self) -> usize {
        match self.place {
            Place::Element(_) => 1,
            Place::Behind(_, span) => span,
        }
    }
}

/// Where a loop is entered.
#[derive(Clone, Debug)]
pub enum Entry {
    Test,
    Body,
    /// At the body if the condition holds, else at the test. Such a loop is irreducible.
    BodyIf(Expr),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub site: usize,
    pub condition: Expr,
    pub entry: Entry,
    pub body: Vec<Statement>,
    pub steps: Vec<(usize, Expr)>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(usize, Expr),
    Load(usize, Access),
    Store(Access, Expr),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop(Loop),
    Break,
    Continue,
    Return,
}

/// A parameter of the nest.
#[derive(Clone, Debug)]
pub struct Input {
    pub variable: usize,
    pub low: i128,
    pub high: i128,
    /// Whether the nest returns at once on any other value, so that running these is running all.
    pub guarded: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// At most three, all of one type.
    pub inputs: Vec<Input>,
    /// All start as zero. The first, `s`, is the result.
    pub variables: Vec<(String, Type)>,
    pub body: Vec<Statement>,
    pub sites: usize,
    /// Whether a loaded value may steer a branch or an index. Not every content of memory is run.
    pub depends_on_memory: bool,
}

/// The arrays that a nest can name: two vectors, a matrix and a constant table.
pub const ARRAYS: [&str; 4] = ["a", "b", "d", "t"];
pub const MATRIX: usize = 2;
pub const TABLE: usize = 3;

/// How deep loops may nest.
pub const DEPTH: usize = 3;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_follow_c() {
        let ty = |name| Integer::named(name).unwrap();
        for (a, b, common) in [("u8", "u16", "i32"), ("i32", "u32", "u32"), ("u32", "i64", "i64"), ("i8", "u64", "u64")]
        {
            assert_eq!(ty(a).common(ty(b)), ty(common));
        }
        assert_eq!((ty("i8").wrap(130), ty("u64").wrap(-1)), (-126, u64::MAX.into()));
    }

    #[test]
    fn the_table_of_operators_is_in_order() {
        assert!(Operator::ALL.iter().enumerate().all(|(index, entry)| entry.0 as usize == index));
    }
}
