//! What the statements of a nest compute. A result tells which elements went into it, and in which order.

use super::*;
use crate::program::number::Comparison::*;
use crate::program::number::Operator::*;

impl Generator {
    /// The type in which to accumulate such elements: mostly their own.
    pub(super) fn sum_type(&mut self, element: Type) -> Type {
        match element {
            Type::U8 | Type::I16 if self.chance(60) => self.one_of(&[Type::U32, Type::I32, Type::F32]),
            Type::U32 | Type::I32 if self.chance(10) => Type::Usize,
            _ => element,
        }
    }

    /// The next value of an accumulator. Nearly always, the vectoriser may not reorder such steps.
    pub(super) fn chain(&mut self, sum: Expr, term: Expr) -> Expr {
        let factor = self.constant(&[3, 3, 5, 29]);
        match (sum.ty(), self.random.u32(..12)) {
            (Type::F32, 0..3) => sum.wrapping(Mul, fraction(0.75)).wrapping(Add, term),
            (Type::F32, 3) => sum.wrapping(Sub, term),
            (Type::F32, _) => sum.wrapping(Add, term),
            (_, 0) => sum.wrapping(self.one_of(&[Add, Xor, Max]), term),
            (_, 1..3) => sum.wrapping(Shr, self.number(1)).wrapping(Add, term),
            (_, 3) => sum.wrapping(Xor, term).wrapping(Mul, factor),
            _ => sum.wrapping(Mul, factor).wrapping(Add, term),
        }
    }

    /// Two values in one, in the type of the first.
    pub(super) fn blend(&mut self, a: Expr, b: Expr) -> Expr {
        let operators: &[_] = if a.ty() == Type::F32 { &[Mul, Mul, Add, Sub] } else { &[Mul, Mul, Add, Add, Sub, Xor] };
        a.wrapping(self.one_of(operators), b)
    }

    /// A condition that holds for a fair share of elements.
    pub(super) fn test(&mut self, value: Expr) -> Expr {
        let value = if value.ty() == Type::F32 { value.to(Type::I32) } else { value };
        match self.random.u32(..3) {
            0 => value.compare(self.one_of(&[Gt, Lt]), self.constant(&[2, 9, 30, 127])),
            _ => value.wrapping(And, self.constant(&[1, 2, 3])).compare(self.one_of(&[Eq, Ne]), self.number(0)),
        }
    }

    /// Mostly the value itself, and otherwise with a counter, a select, a division or a clamp.
    pub(super) fn vary(&mut self, value: Expr) -> Expr {
        let (ty, constant) = (value.ty(), self.constant(&[3, 7, 10]));
        let others = Vec::from_iter(self.scope.values.iter().filter(|other| **other != value).cloned());
        let other = self.random.choice(others).or_else(|| self.any_counter()).unwrap_or(constant.clone());
        match self.random.u32(..24) {
            0..3 => {
                let counter = self.any_counter().unwrap_or(constant);
                self.blend(value, counter)
            }
            3..5 => self.test(other).select(value, constant.to(ty)),
            5 => {
                let counter = self.any_counter().unwrap_or(other.clone());
                self.test(counter).select(value, other.to(ty))
            }
            6 => value.wrapping(Div, constant),
            7 if ty != Type::F32 => value.wrapping(self.one_of(&[Div, Rem]), other.to(ty).wrapping(Or, self.number(1))),
            // It traps in a lane that divides without asking.
            8 if ty != Type::F32 => {
                let divisor = other.to(ty).wrapping(And, self.number(7));
                divisor.clone().compare(Ne, self.number(0)).select(value.wrapping(Div, divisor), constant.to(ty))
            }
            9 if ty != Type::F32 => value.wrapping(Max, constant).wrapping(Min, self.number(120)),
            _ => value,
        }
    }

    pub(super) fn either(&mut self, condition: Expr, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        let arms = [self.nested(then), self.nested(otherwise)];
        self.block.push(Stmt::Either(condition, arms));
    }
}

fn fraction(value: f32) -> Expr {
    Expr::Const(Type::F32, value.to_bits().into())
}
