//! The reduced product that describes one pack of related variables (Miné's thesis, sections 2.2.6 and 8.4).
//!
//! Each component holds every point of the pack by itself, so reduction is only ever a matter of precision.
//! Every operation but widening and narrowing leaves the components reduced.

mod assign;
mod assume;
mod bound;
mod order;
mod reduce;
mod relation;
#[cfg(test)]
mod tests;

pub use self::relation::{Relation, RelationKind};
use crate::{AffineLattice, Lattice, Literal, PackedOctagon, Scalar};

/// The domains that a [`Pack`] uses besides intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Components {
    /// Bounds on `±x ± y`. Left out of a pack of more than [`PackedOctagon::MAX_VARIABLES`].
    pub octagon: bool,
    /// `x != ±y` and `x != 0`. They are kept in the octagon, and need it.
    pub disequalities: bool,
    /// An interval congruence for each variable.
    pub congruences: bool,
    /// Affine equalities and congruences between variables.
    pub lattice: bool,
}

impl Components {
    /// Every domain.
    pub const ALL: Self = Self { octagon: true, disequalities: true, congruences: true, lattice: true };
}

/// An exact [`Scalar`] for each integer variable, a [`PackedOctagon`] and an [`AffineLattice`], which refine
/// one another.
///
/// ```
/// use octalias_domains::{Affine, Components, Interval, Pack};
///
/// let (cursor, end) = (Affine::variable(0), Affine::variable(1));
/// let left = end.sub(&cursor);
/// let mut pack = Pack::top(2, Components::ALL);
/// pack.assume_in(&end, Interval::new(0, u64::MAX.into()));
/// pack.assume_in(&left, Interval::at_least(0));
/// pack.assume_multiple(&left, 4);
/// pack.assume_nonzero(&left);
/// assert_eq!(pack.scalar(0).interval().hi(), Some(i128::from(u64::MAX) - 4));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pack {
    scalars: Box<[Scalar]>,
    octagon: Option<PackedOctagon>,
    lattice: Option<AffineLattice>,
    components: Components,
    status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Reduced,
    Unreduced,
    /// There is no point, whatever the components say.
    Empty,
}

impl Pack {
    /// No constraint on any of the variables.
    pub fn top(variables: usize, components: Components) -> Self {
        let has_octagon = components.octagon && variables <= PackedOctagon::MAX_VARIABLES;
        Self {
            scalars: vec![Scalar::TOP; variables].into(),
            octagon: has_octagon.then(|| PackedOctagon::top(variables)),
            lattice: components.lattice.then(|| AffineLattice::top(variables)),
            components,
            status: Status::Reduced,
        }
    }

    /// No point.
    pub fn bottom(variables: usize, components: Components) -> Self {
        Self { status: Status::Empty, ..Self::top(variables, components) }
    }

    /// The values of one variable.
    pub fn scalar(&self, variable: usize) -> Scalar {
        if self.is_bottom() { Scalar::BOTTOM } else { self.scalars[variable] }
    }

    /// Drops all that is known of a variable, and keeps what it implied for the others.
    pub fn forget(&mut self, variable: usize) {
        self.reduce();
        if self.is_bottom() {
            return;
        }
        self.scalars[variable] = Scalar::TOP;
        if let Some(octagon) = &mut self.octagon {
            octagon.forget(variable);
        }
        if let Some(lattice) = &mut self.lattice {
            lattice.forget(variable);
        }
    }

    /// One pair of literals for each sum and each difference that the matrix bounds.
    fn pairs(&self) -> impl Iterator<Item = (Literal, Literal)> + use<> {
        let variables = if self.octagon.is_some() { self.scalars.len() } else { 0 };
        (0..variables).flat_map(|second| Literal::all(second).map(move |first| (first, Literal::plus(second))))
    }

    /// As much of `value` as the components may keep.
    fn admitted(&self, value: Scalar) -> Scalar {
        if self.components.congruences { value } else { value.interval().into() }
    }

    /// Narrows one variable to `value`.
    fn restrict(&mut self, variable: usize, value: Scalar) {
        let old = self.scalars[variable];
        let new = self.admitted(old.meet(&value));
        if new.is_bottom() {
            self.status = Status::Empty;
        } else if new != old {
            self.scalars[variable] = new;
            self.mark_unreduced();
        }
    }

    fn mark_unreduced(&mut self) {
        if self.status == Status::Reduced {
            self.status = Status::Unreduced;
        }
    }
}
