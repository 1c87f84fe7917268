//! The types of a program and their arithmetic, which is the same in C and in Rust.
//!
//! A value is an `i128`: an integer as itself, a `bool` as 0 or 1, and a float as its bits. An operation gives `None`
//! where either language leaves its result undefined, and for a float that is not finite, as NaNs differ in their bits.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    I8,
    U8,
    I16,
    /// Never multiplied, as C would do that in an `int`, which overflows.
    U16,
    I32,
    U32,
    /// As wide as a pointer. The interpreter takes that to be 64 bits.
    Isize,
    Usize,
    F32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shr,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Wraps,
    /// The compiler may assume that there is none, so an input that causes one is not run.
    Undefined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
}

pub fn float(value: i128) -> f32 {
    f32::from_bits(value as u32)
}

pub fn finite(value: f32) -> Option<i128> {
    value.is_finite().then(|| value.to_bits().into())
}

impl Type {
    pub fn bytes(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::Isize | Self::Usize => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::Isize)
    }

    /// The type as C's aliasing rules see it, for which the sign makes no difference.
    pub fn alias_class(self) -> Self {
        match self {
            Self::I8 => Self::U8,
            Self::I16 => Self::U16,
            Self::I32 => Self::U32,
            Self::Isize => Self::Usize,
            other => other,
        }
    }

    /// Rust's name, which the prelude of the C programs defines too.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::I8 => "i8",
            Self::U8 => "u8",
            Self::I16 => "i16",
            Self::U16 => "u16",
            Self::I32 => "i32",
            Self::U32 => "u32",
            Self::Isize => "isize",
            Self::Usize => "usize",
            Self::F32 => "f32",
        }
    }

    pub fn highest(self) -> i128 {
        (1 << (8 * self.bytes() - usize::from(self.is_signed()))) - 1
    }

    pub fn lowest(self) -> i128 {
        self.wrap(self.highest() + 1)
    }

    /// The value of this type that has the same low bits.
    pub fn wrap(self, value: i128) -> i128 {
        let spare = 128 - 8 * self.bytes();
        if self.is_signed() { value << spare >> spare } else { ((value as u128) << spare >> spare) as i128 }
    }

    pub fn convert(self, from: Self, value: i128) -> Option<i128> {
        match (from, self) {
            (Self::F32, Self::F32) => Some(value),
            (Self::F32, _) => Some(float(value) as i128).filter(|&whole| self.wrap(whole) == whole),
            (_, Self::F32) => finite(value as f32),
            _ => Some(self.wrap(value)),
        }
    }
}

impl Operator {
    pub fn apply(self, ty: Type, overflow: Overflow, a: i128, b: i128) -> Option<i128> {
        if ty == Type::F32 {
            return self.apply_to_floats(float(a), float(b));
        }
        let exact = match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a.wrapping_mul(b),
            // The least value over -1 overflows, and so does its remainder.
            Self::Div | Self::Rem if b == 0 || ty.wrap(a / b) != a / b => return None,
            Self::Div => a / b,
            Self::Rem => a % b,
            Self::And => a & b,
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::Shr if !(0..8 * ty.bytes() as i128).contains(&b) => return None,
            Self::Shr => a >> b,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
        };
        Some(ty.wrap(exact)).filter(|&wrapped| wrapped == exact || overflow == Overflow::Wraps)
    }

    fn apply_to_floats(self, a: f32, b: f32) -> Option<i128> {
        finite(match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            _ => return None,
        })
    }

    pub fn may_overflow(self) -> bool {
        matches!(self, Self::Add | Self::Sub | Self::Mul)
    }

    /// The symbol in both languages, or the name of the function.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Shr => ">>",
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}

impl Comparison {
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
            Self::Eq => a == b,
            Self::Ne => a != b,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overflow_wraps_or_is_undefined() {
        let most = Type::I32.highest();
        assert_eq!(Operator::Add.apply(Type::I32, Overflow::Wraps, most, 1), Some(-most - 1));
        assert_eq!(Operator::Add.apply(Type::I32, Overflow::Undefined, most, 1), None);
        let most = Type::Usize.highest();
        assert_eq!(Operator::Mul.apply(Type::Usize, Overflow::Wraps, most, most), Some(1));
        assert_eq!(Operator::Mul.apply(Type::Usize, Overflow::Undefined, most, most), None);
    }

    #[test]
    fn what_traps_is_undefined() {
        assert_eq!(Operator::Div.apply(Type::I32, Overflow::Wraps, 1, 0), None);
        assert_eq!(Operator::Rem.apply(Type::I32, Overflow::Wraps, i32::MIN.into(), -1), None);
        assert_eq!(Type::I32.convert(Type::F32, finite(3e9).unwrap()), None);
        assert_eq!(Type::I32.convert(Type::F32, finite(-2.5).unwrap()), Some(-2));
    }
}
