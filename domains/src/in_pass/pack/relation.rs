//! A pack read out as linear constraints, for a decision procedure or a printer.

use super::Pack;
use super::bound::as_difference;
use crate::in_pass::affine::{combine, congruent};
use crate::tuning::MAX_RELATION_COEFFICIENT;
use crate::{Lattice, LatticeForm, Literal, Scalar};

/// A fact about `sum(coefficient * variable) + constant`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relation {
    /// Variables, in increasing order, with their coefficients.
    pub terms: Vec<(usize, i128)>,
    /// What is added to the terms.
    pub constant: i128,
    /// What holds of the sum.
    pub kind: RelationKind,
}

/// What a [`Relation`] says of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RelationKind {
    /// It is at least zero.
    NonNegative,
    /// It is zero.
    Zero,
    /// It is not zero.
    NonZero,
    /// It is a multiple of this number, which is at least 2.
    MultipleOf(i128),
}

impl Pack {
    /// What the pack knows beyond its [scalars](Self::scalar); nothing if it is empty.
    ///
    /// Every relation has two or more variables, except `x != 0`, which a scalar cannot express.
    pub fn relations(&self) -> Vec<Relation> {
        if self.is_bottom() {
            return Vec::new();
        }
        let mut relations = Vec::new();
        self.pairs().for_each(|(a, b)| self.read_bounds(a, b, &mut relations));
        for (a, b) in self.octagon.iter().flat_map(|octagon| octagon.disequalities()) {
            let terms = if a == -b { vec![a.term()] } else { vec![(-b).term(), a.term()] };
            if self.sum_range(&terms).contains(0) {
                relations.push(Relation { terms, constant: 0, kind: RelationKind::NonZero });
            }
        }
        let constraints = self.lattice.iter().flat_map(|lattice| lattice.constraints());
        relations.extend(constraints.filter_map(|form| self.read_constraint(&form)));
        relations
    }

    /// Reads the two bounds of `a + b`.
    fn read_bounds(&self, a: Literal, b: Literal, relations: &mut Vec<Relation>) {
        let mut push = |a: Literal, b: Literal, constant, kind| {
            relations.push(Relation { terms: vec![a.term(), b.term()], constant, kind });
        };
        match (self.relational_upper(-a, -b), self.relational_upper(a, b)) {
            (Some(below), Some(above)) if below == -above => push(a, b, below, RelationKind::Zero),
            (below, above) => {
                below.into_iter().for_each(|bound| push(a, b, bound, RelationKind::NonNegative));
                above.into_iter().for_each(|bound| push(-a, -b, bound, RelationKind::NonNegative));
            }
        }
    }

    /// A constraint of the lattice, unless the scalars or the matrix have said it.
    fn read_constraint(&self, form: &LatticeForm) -> Option<Relation> {
        let terms = combine(&form.terms, 1, &[], 0).filter(|terms| terms.len() > 1)?;
        if terms.iter().any(|term| term.1.abs() > MAX_RELATION_COEFFICIENT) {
            return None;
        }
        let by_scalars = terms.iter().fold(Scalar::point(form.constant), |sum, &(variable, coefficient)| {
            let (residue, modulus) = self.scalars[variable].stride();
            sum + congruent(residue, modulus).scale(coefficient)
        });
        let in_matrix = as_difference(&terms).is_some() && self.sum_range(&terms).as_point().is_some();
        let kind = if form.modulus == 0 { RelationKind::Zero } else { RelationKind::MultipleOf(form.modulus) };
        let is_new = !in_matrix && !by_scalars.leq(&congruent(0, form.modulus));
        is_new.then(|| Relation { terms: terms.to_vec(), constant: form.constant, kind })
    }
}
