//! The reduced product of the interval and the congruence basis (graph paper, section 4; thesis, section 5.4.6).
//!
//! Each finite bound belongs to the congruence class, and a single value is a class of its own.
//!
//! The graph paper takes this basis for acceptable; the thesis corrects that. `{1, 2}`, `{2, 3}` and `{1, 3}` meet
//! pairwise but have no common member, so a matrix over it is sound but may be empty without knowing so.

use std::fmt;

use num_traits::Zero;

use super::{Basis, Congruence, Integers};
use crate::{Lattice, Rational, RationalInterval, Thresholds};

/// The integers of a congruence class between two bounds.
#[derive(Clone, PartialEq, Eq)]
pub struct Strided {
    bounds: RationalInterval,
    class: Congruence<Integers>,
}

impl Strided {
    /// The members of `class` within `bounds`.
    pub fn new(bounds: &RationalInterval, class: &Congruence<Integers>) -> Self {
        let bounds = match class.modulus_and_residue() {
            Some((modulus, residue)) if !modulus.is_zero() => {
                let steps = |bound: &Rational| (bound - residue) / modulus;
                let member = |steps: Rational| residue + steps * modulus;
                // A member on an open end gives way to the next one.
                let inside = |member: Rational, step| if bounds.contains(&member) { member } else { member + step };
                bounds.meet(&RationalInterval::between(
                    bounds.lo().map(|lo| inside(member(steps(lo).ceil()), modulus.clone())),
                    bounds.hi().map(|hi| inside(member(steps(hi).floor()), -modulus)),
                ))
            }
            _ => bounds.meet(&class.hull()),
        };
        Self { class: class.meet(&Congruence::enclose(&bounds)), bounds }
    }

    /// The smallest congruence class that holds the members.
    pub fn class(&self) -> &Congruence<Integers> {
        &self.class
    }
}

impl Basis for Strided {
    type Numbers = Integers;

    fn enclose(values: &RationalInterval) -> Self {
        Self::new(values, &Congruence::enclose(values))
    }

    fn hull(&self) -> RationalInterval {
        self.bounds.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        Self { bounds: &self.bounds + &other.bounds, class: self.class.plus(&other.class) }
    }

    fn opposite(&self) -> Self {
        Self { bounds: -&self.bounds, class: self.class.opposite() }
    }

    fn times(&self, factor: &Rational) -> Self {
        Self { bounds: self.bounds.times(factor), class: self.class.times(factor) }
    }
}

impl Lattice for Strided {
    fn is_bottom(&self) -> bool {
        self.bounds.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.bounds.leq(&other.bounds) && self.class.leq(&other.class)
    }

    fn join(&self, other: &Self) -> Self {
        Self { bounds: self.bounds.join(&other.bounds), class: self.class.join(&other.class) }
    }

    fn meet(&self, other: &Self) -> Self {
        Self::new(&self.bounds.meet(&other.bounds), &self.class.meet(&other.class))
    }

    /// Reduction may pull a bound back from its threshold, but only to the last member before it, and the
    /// class grows finitely often.
    fn widen(&self, next: &Self, thresholds: &Thresholds) -> Self {
        Self::new(&self.bounds.widen(&next.bounds, thresholds), &self.class.join(&next.class))
    }

    fn narrow(&self, next: &Self) -> Self {
        Self::new(&self.bounds.narrow(&next.bounds), &self.class.narrow(&next.class))
    }
}

impl fmt::Display for Strided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_bottom() || self.bounds.as_point().is_some() {
            return write!(f, "{}", self.class);
        }
        write!(f, "{} in {}", self.class, self.bounds)
    }
}

impl fmt::Debug for Strided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
