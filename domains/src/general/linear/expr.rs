//! Numerical expressions over the rationals (thesis, figure 2.1 and sections 6.2.6 and 7.4.2).
//!
//! An expression is stored in postfix order, so no operation on it recurses and substitution is a splice.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::RationalInterval;
use crate::float::Format;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Variable(usize),
    Constant(Box<RationalInterval>),
    Unary(Unary),
    Binary(Binary),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Neg,
    Floor,
    Trunc,
    Round(Format),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
}

/// A node with the results for its operands.
pub(super) enum Folded<'a, T> {
    Variable(usize),
    Constant(&'a RationalInterval),
    Unary(Unary, T),
    Binary(Binary, T, T),
}

/// An expression, built with the usual operators.
///
/// Arithmetic is exact: C's integer division is `(a / b).trunc()`, and its `float` addition is
/// `(a + b).rounded(Format::Single)`. An interval constant is any of its members, chosen anew at each evaluation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr(Vec<Node>);

impl Expr {
    /// One variable.
    pub fn variable(variable: usize) -> Self {
        Self(vec![Node::Variable(variable)])
    }

    /// The greatest integer that is at most the value.
    #[must_use]
    pub fn floor(self) -> Self {
        self.then(Node::Unary(Unary::Floor))
    }

    /// The value rounded to an integer, towards zero.
    #[must_use]
    pub fn trunc(self) -> Self {
        self.then(Node::Unary(Unary::Trunc))
    }

    /// The value rounded to a floating-point format, in any rounding mode.
    ///
    /// Where the value may overflow the format, its linear form is the constant `(-inf, +inf)`.
    #[must_use]
    pub fn rounded(self, format: Format) -> Self {
        self.then(Node::Unary(Unary::Round(format)))
    }

    fn then(mut self, node: Node) -> Self {
        self.0.push(node);
        self
    }

    fn binary(mut self, operator: Binary, other: Self) -> Self {
        self.0.extend(other.0);
        self.then(Node::Binary(operator))
    }

    pub(super) fn size(&self) -> usize {
        self.0.len()
    }

    /// Each occurrence of a variable.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|node| if let Node::Variable(variable) = node { Some(*variable) } else { None })
    }

    /// Whether there is at most one value at each point.
    pub(super) fn is_deterministic(&self) -> bool {
        self.0.iter().all(|node| !matches!(node, Node::Constant(values) if values.as_point().is_none()))
    }

    /// Replaces each variable that has a `definition`, once.
    pub(super) fn substitute<'a>(&self, definition: impl Fn(usize) -> Option<&'a Self>) -> Self {
        let mut nodes = Vec::new();
        for node in &self.0 {
            match node {
                Node::Variable(variable) if let Some(expr) = definition(*variable) => nodes.extend_from_slice(&expr.0),
                _ => nodes.push(node.clone()),
            }
        }
        Self(nodes)
    }

    /// Computes a result for each node from those of its operands, and returns the root's.
    pub(super) fn fold<T>(&self, mut visit: impl FnMut(Folded<'_, T>) -> T) -> T {
        const WELL_FORMED: &str = "the constructors put operands before their operator";
        let mut stack = Vec::new();
        for node in &self.0 {
            let mut pop = || stack.pop().expect(WELL_FORMED);
            let result = visit(match node {
                Node::Variable(variable) => Folded::Variable(*variable),
                Node::Constant(values) => Folded::Constant(values),
                Node::Unary(operator) => Folded::Unary(*operator, pop()),
                Node::Binary(operator) => {
                    let right = pop();
                    Folded::Binary(*operator, pop(), right)
                }
            });
            stack.push(result);
        }
        stack.pop().expect(WELL_FORMED)
    }
}

impl From<RationalInterval> for Expr {
    fn from(values: RationalInterval) -> Self {
        Self(vec![Node::Constant(Box::new(values))])
    }
}

impl From<i128> for Expr {
    fn from(value: i128) -> Self {
        RationalInterval::closed(value, value).into()
    }
}

impl Neg for Expr {
    type Output = Self;

    fn neg(self) -> Self {
        self.then(Node::Unary(Unary::Neg))
    }
}

impl Add for Expr {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.binary(Binary::Add, other)
    }
}

impl Sub for Expr {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.binary(Binary::Sub, other)
    }
}

impl Mul for Expr {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.binary(Binary::Mul, other)
    }
}

/// A division by zero has no value.
impl Div for Expr {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.binary(Binary::Div, other)
    }
}
