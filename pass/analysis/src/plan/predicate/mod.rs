//! Tests that are made at run time, ahead of some code, on values that are fixed by then.
//!
//! A [`Predicate`] is a small program over signed 64-bit *atoms*. Whoever makes one sees to it that no polynomial in it
//! wraps while its tests pass, unless a test takes it modulo a power of two.

mod exact;
mod limits;
mod polynomial;

use cranelift_entity::{PrimaryMap, entity_impl};

pub(crate) use self::exact::Draft;
pub(super) use self::limits::{Limit, MAGNITUDE, leaves_of};
pub use self::polynomial::{Monomial, Polynomial};
use crate::ir::{Access, RelationKind, Signedness, Value};

/// A value from ahead of the code, under one reading.
pub type Leaf = (Value, Signedness);

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(u32);
entity_impl!(Atom, "atom");

/// A number that can be computed ahead of the code.
pub type Fixed = Polynomial<Atom>;

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    Leaf(Leaf),
    /// What a [`Step::Load`] or a [`Step::Scan`] has found, under a reading.
    Loaded(Access, Signedness),
    /// What a [`Step::Span`] has found.
    Spanned(Access, Measure),
    /// The lesser of an atom, read as unsigned, and a constant.
    Clamp(Atom, u64),
    Min(Fixed, Fixed),
    Max(Fixed, Fixed),
    /// `max(a, 0) / max(b, 1)`, rounded down.
    Quotient(Fixed, Fixed),
}

/// Of the entries of a table, read as signed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Least,
    Greatest,
    /// The least step from one to the next, if all rise or all fall. Otherwise it is not positive.
    Gap,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    NonNegative(Fixed),
    /// `value` modulo 2^`width` is less than `bound`.
    Below {
        value: Fixed,
        width: u8,
        bound: Fixed,
    },
    /// `first` modulo 2^`width`, plus `more`, is less than `length`, which is read as unsigned. Nothing in it has a
    /// limit.
    Indices {
        first: Fixed,
        more: u32,
        width: u8,
        length: Atom,
    },
    /// `value` modulo 2^`width` is at least `bound`, which is not negative.
    NotBelow {
        value: Fixed,
        width: u8,
        bound: Fixed,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Test(Test),
    /// Makes one of the code's loads. Once the tests before it have passed, that cannot fault.
    Load(Access),
    /// Repeats the steps up to [`Step::Next`] for `count` values of one of the code's loads: its first, and those that
    /// lie `stride` bytes on from each other. There is at least one.
    Scan {
        load: Access,
        stride: i64,
        count: Fixed,
    },
    Next(Access),
    /// Goes through the same values as a scan, and only measures them.
    Span {
        load: Access,
        stride: i64,
        count: Fixed,
    },
}

/// It holds if its steps, taken in order, all pass.
#[derive(Clone, Debug, Default)]
pub struct Predicate {
    /// Each is defined by those before it.
    pub atoms: PrimaryMap<Atom, Definition>,
    pub steps: Vec<Step>,
    /// The number of the step that turns away short runs, for which failing is ordinary.
    pub length_test: Option<usize>,
}

impl Definition {
    fn operands(&self) -> impl Iterator<Item = &Fixed> {
        match self {
            Self::Leaf(_) | Self::Loaded(..) | Self::Spanned(..) | Self::Clamp(..) => None,
            Self::Min(a, b) | Self::Max(a, b) | Self::Quotient(a, b) => Some([a, b]),
        }
        .into_iter()
        .flatten()
    }
}

impl Predicate {
    pub fn leaves(&self) -> impl Iterator<Item = Leaf> {
        self.atoms.values().filter_map(|it| if let Definition::Leaf(leaf) = *it { Some(leaf) } else { None })
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.steps.iter().filter_map(|step| if let Step::Test(test) = step { Some(test) } else { None })
    }

    pub fn loads(&self) -> impl Iterator<Item = Access> {
        self.steps.iter().filter_map(|step| if let Step::Load(access) = *step { Some(access) } else { None })
    }

    /// The atom to read for one of its leaves: the clamp of it, if there is one.
    pub fn stand_in(&self, leaf: Leaf) -> Option<Atom> {
        let plain = self.atoms.keys().find(|&atom| self.atoms[atom] == Definition::Leaf(leaf))?;
        let is_clamp = |&atom: &Atom| matches!(self.atoms[atom], Definition::Clamp(of, _) if of == plain);
        Some(self.atoms.keys().find(is_clamp).unwrap_or(plain))
    }

    /// About how many instructions it takes.
    pub(super) fn cost(&self) -> u64 {
        let of = |number: &Fixed| {
            let each = number.terms().iter().map(|term| term.0.factors().count() as u64);
            each.sum::<u64>().saturating_sub(1)
        };
        let atom = |definition: &Definition| {
            definition.operands().map(of).sum::<u64>()
                + match definition {
                    Definition::Leaf(_) => 0,
                    Definition::Loaded(..) => 1,
                    Definition::Quotient(_, divisor) if divisor.as_constant().is_none() => 20,
                    _ => 3,
                }
        };
        let test = |test: &Test| match test {
            Test::NonNegative(number) => 2 + of(number),
            Test::Indices { first, more, .. } => 2 + of(first) + u64::from(*more > 0),
            Test::Below { value, bound, .. } | Test::NotBelow { value, bound, .. } => 2 + of(value) + of(bound),
        };
        self.atoms.values().map(atom).chain(self.tests().map(test)).sum()
    }

    /// A test as a person would write it. `name` is asked about leaves and loads.
    pub fn display(&self, test: &Test, name: &dyn Fn(&Definition) -> String) -> String {
        let name = &mut |monomial| self.spell(monomial, name);
        match test {
            Test::NonNegative(number) => number.display_as(RelationKind::NonNegative, name),
            Test::Indices { first, more, length, .. } => {
                let last = first.offset((*more).into()).unwrap_or_else(|| first.clone());
                format!("{} < {}", last.display(name), Fixed::symbol(*length).display(name))
            }
            Test::Below { value, bound, .. } | Test::NotBelow { value, bound, .. } => {
                let is_below = matches!(test, Test::Below { .. });
                match (bound.as_constant(), is_below) {
                    (Some(1), true) => value.display_as(RelationKind::Zero, name),
                    (Some(1), false) => value.display_as(RelationKind::NonZero, name),
                    (_, true) => format!("0 <= {} < {}", value.display(name), bound.display(name)),
                    (_, false) => format!("{} is outside 0..{}", value.display(name), bound.display(name)),
                }
            }
        }
    }

    fn spell(&self, monomial: Monomial<Atom>, name: &dyn Fn(&Definition) -> String) -> String {
        let number = |number: &Fixed| number.display(&mut |monomial| self.spell(monomial, name));
        let factor = |atom| match &self.atoms[atom] {
            Definition::Clamp(of, _) => name(&self.atoms[*of]),
            Definition::Min(a, b) => format!("min({}, {})", number(a), number(b)),
            Definition::Max(a, b) => format!("max({}, {})", number(a), number(b)),
            Definition::Quotient(a, b) => format!("(({}) / {})", number(a), number(b)),
            input => name(input),
        };
        monomial.factors().map(factor).collect::<Vec<_>>().join(" * ")
    }
}
