//! Whether a stretch is sure to fail a check if its predicate fails. Its slow version then never joins the fast one.

use octalias_domains::{Interval, Lattice};

use super::projection::Projection;
use super::site::{Edge, Start};
use crate::invariants::guards::Test as Condition;
use crate::invariants::ranges::transfer::oriented;
use crate::ir::Signedness::Unsigned;
use crate::ir::{Constraint, Op, Sum};
use crate::plan::predicate::{Definition, Fixed, Predicate, Test};

impl Projection<'_> {
    /// The way on from the last settled check of a stretch, if the predicate is sure to hold there. Its leaves are then
    /// not poison, for the checks have branched on them.
    pub fn dead_end(&self, predicate: &Predicate, settled: &[Edge]) -> Option<Edge> {
        let linear = |number: &Fixed| {
            number.terms().iter().try_fold(Sum::constant(number.constant), |sum, &(monomial, c)| {
                let mut factors = monomial.factors().map(|atom| &predicate.atoms[atom]);
                let (Some(&Definition::Leaf((value, reading))), None) = (factors.next(), factors.next()) else {
                    return None;
                };
                sum.add_scaled(&Sum::of(value, reading), c.into())
            })
        };
        let goals = |test: &Test| match test {
            Test::NonNegative(number) => Some(vec![linear(number)?]),
            // Its first and its last index have been checked, and the one is that much past the other unless it wraps.
            Test::Indices { first, more, width, length } => {
                let Definition::Leaf((length, reading)) = predicate.atoms[*length] else { return None };
                // A narrow length that is negative has been extended to a huge one.
                let room = Interval::between(Some(0), Some((1 << width) - 1 - i128::from(*more)));
                let reading = if self.function.values[length].width < *width { reading } else { Unsigned };
                let is_short = self.analysis.range(length, self.entry()).range(reading).leq(&room);
                let atom = first.sole_symbol().map(|atom| &predicate.atoms[atom]);
                match atom {
                    _ if is_short && self.is_checked_as_index(settled) => Some(Vec::new()),
                    Some(&Definition::Leaf((index, _))) if self.function.values[index].width == *width => {
                        let index = Sum::of(index, Unsigned).offset(first.constant)?;
                        Some(vec![Sum::of(length, Unsigned).minus(&index)?.offset(-1 - i128::from(*more))?, index])
                    }
                    _ => None,
                }
            }
            Test::Below { value, width: 64, bound } => {
                Some(vec![linear(value)?, linear(&bound.minus(value)?.offset(-1)?)?])
            }
            _ => None,
        };
        let &(last, _) = settled.last().filter(|_| self.site.region.start == Start::Branch)?;
        let &after = self.cfg.successors(last).iter().find(|&&to| !settled.contains(&(last, to)))?;
        let goals = predicate.tests().map(goals).collect::<Option<Vec<_>>>()?;
        let goals: Vec<_> = goals.into_iter().flatten().map(Constraint::non_negative).collect();
        (predicate.loads().next().is_none() && self.analysis.proves(after, &goals).is_proved()).then_some((last, after))
    }

    /// Whether each edge is taken on an unsigned `index >= length`, and on nothing else.
    fn is_checked_as_index(&self, edges: &[Edge]) -> bool {
        edges.iter().all(|&(from, to)| match self.analysis.tests_on(from, to)[..] {
            [Condition::Bit(bit, holds)] if let Op::Compare(predicate, _, a, b) = self.function.values[bit].op => {
                oriented(predicate, a, b, holds).0 == crate::ir::Predicate::Le(Unsigned)
            }
            _ => false,
        })
    }
}
