//! The rules for data: what is stored and summed. Its arithmetic wraps, so that it seldom costs an input.

use super::indices::Use;
use super::{Generator, Rule};
use crate::program::number::Operator::*;
use crate::program::number::Type;
use crate::program::syntax::*;

const OPERANDS: &[Rule<Expr>] = &[
    ("counter as data", 12, |g| Some(g.counter())),
    ("size as data", 6, |g| Some(g.plain_size())),
    ("literal", 10, |g| Some(g.literal(Type::I32))),
    ("temporary as data", 20, |g| g.recall(|known| &known.temporaries)),
    ("total as data", 6, |g| g.random.choice(&g.scope.totals).copied().map(|total| g.variable(total))),
    ("selected data", 3, |g| Some(g.condition().select(g.value(g.index), g.value(g.index)))),
];

impl Generator {
    pub(super) fn literal(&mut self, ty: Type) -> Expr {
        Expr::number(ty, self.one_of(&[0, 1, 1, 2, 3, 5, 7, 50]))
    }

    fn operand(&mut self, ty: Type) -> Expr {
        let operand = if self.chance(62) { self.place(Use::Read).map(|place| place.load()) } else { None };
        operand.or_else(|| self.descend(OPERANDS)).unwrap_or_else(|| self.counter()).to(ty)
    }

    /// Joins two values, mostly in a way that loses neither.
    pub(super) fn combine(&mut self, a: Expr, b: Expr) -> Expr {
        let operator = match a.ty() {
            Type::F32 => self.one_of(&[Add, Add, Add, Add, Sub, Mul]),
            _ if self.sometimes("division", 3) => self.one_of(&[Div, Rem]),
            _ => self.one_of(&[Add, Add, Add, Add, Add, Sub, Xor, Xor, Mul, Min, Max, Or]),
        };
        a.wrapping(operator, b)
    }

    pub(super) fn value(&mut self, ty: Type) -> Expr {
        let first = self.operand(ty);
        match self.random.u32(..10) {
            0..3 => first,
            3..7 => first.wrapping(Add, Expr::number(ty, self.one_of(&[1, 1, 3]))),
            _ => {
                let second = self.operand(ty);
                self.combine(first, second)
            }
        }
    }
}
