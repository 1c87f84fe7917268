//! Trapezoid congruences (Masdupuy's thesis, chapters V and VI): a trapezoid, repeated along a lattice.
//!
//! An element is held in both representations. The equations give each of some independent linear
//! forms an [`IntervalCongruence`]. Their dual basis gives the axes of the parametric form, along which
//! any other linear form is evaluated (theorem 79). Each operator proposes forms, evaluates them on its
//! operands, and keeps the most accurate independent ones; that is the thesis's cast to a common shape.
//!
//! Invariant: the forms are prime and independent, and no equation is trivial or has no solution.

mod lattice;
mod matrix;
mod parametric;
mod transfer;

use std::fmt;

use matrix::{Basis, Vector, dot, prime};
use num_traits::{One, ToPrimitive, Zero};
pub use parametric::{Axis, Extent, Parametric};

use crate::general::interval_congruence::rational;
use crate::{AffineLattice, IntervalCongruence, Lattice, LatticeForm, Rational};

/// The integer points that satisfy independent equations `a1*x1 + ... + an*xn in [a, b]<q>`.
///
/// Variables are numbered from 0. Assignments and inequalities come with
/// [`LinearDomain`](crate::LinearDomain). [`AffineLattice`] is the fast special case with `a = b` throughout.
///
/// ```
/// use octalias_domains::{IntervalCongruence, TrapezoidCongruence};
///
/// let (i, k) = (0, 1);
/// let mut band = TrapezoidCongruence::top(2);
/// band.assume(&[(k, 1), (i, -5)], &IntervalCongruence::whole(1, 2, 0));
/// assert_eq!(band.project(&[k]).to_string(), "x0 in [1, 2]<5>");
/// ```
#[derive(Clone)]
pub struct TrapezoidCongruence {
    equations: Vec<Equation>,
    basis: Basis,
    /// What the equations with a single residue say about integers. Bottom if there is no point.
    thin: AffineLattice,
}

/// A rational linear interval congruence equation (definition 73).
#[derive(Clone)]
struct Equation {
    form: Vector,
    values: IntervalCongruence,
}

impl Equation {
    /// The form with `i128` coefficients, set to its lowest representative. `None` if it has none or does not fit.
    fn pinned(&self) -> Option<LatticeForm> {
        let (lo, _, modulus) = self.values.representative()?;
        let whole = |value: &Rational| (value * modulus.denom()).to_integer().to_i128();
        let terms = self.form.iter().enumerate().map(|(x, factor)| Some((x, whole(factor)?))).collect::<Option<_>>()?;
        Some(LatticeForm { terms, constant: whole(&-lo)?, modulus: whole(&modulus)? })
    }

    fn is_thin(&self) -> bool {
        self.values.representative().is_some_and(|(lo, hi, _)| lo == hi)
    }

    fn is_bounded(&self) -> bool {
        self.values.representative().is_some_and(|(.., modulus)| modulus.is_zero())
    }
}

impl TrapezoidCongruence {
    /// Every point.
    pub fn top(dimension: usize) -> Self {
        Self { equations: Vec::new(), basis: Basis::new(dimension), thin: AffineLattice::top(dimension) }
    }

    /// No point.
    pub fn bottom(dimension: usize) -> Self {
        Self { thin: AffineLattice::bottom(dimension), ..Self::top(dimension) }
    }

    /// The equations: a coefficient for each variable, and the values of that sum. `None` for bottom.
    pub fn equations(&self) -> Option<impl Iterator<Item = (&[Rational], &IntervalCongruence)>> {
        (!self.is_bottom()).then(|| self.equations.iter().map(|equation| (&equation.form[..], &equation.values)))
    }

    /// A set that holds the values of `terms`, which are pairs of a variable and its coefficient.
    pub fn values(&self, terms: &[(usize, i128)]) -> IntervalCongruence {
        self.evaluate(&dense(self.dimension(), terms))
    }

    fn dimension(&self) -> usize {
        self.basis.duals().len()
    }

    /// Theorem 79. On the form of an equation, this gives back its values.
    fn along_axes(&self, form: &[Rational]) -> IntervalCongruence {
        if self.is_bottom() {
            return IntervalCongruence::BOTTOM;
        }
        if let Some(equation) = self.equations.iter().find(|equation| equation.form == form) {
            return equation.values.clone();
        }
        let any = IntervalCongruence::TOP;
        let sets = self.equations.iter().map(|equation| &equation.values).chain(std::iter::repeat(&any));
        IntervalCongruence::combination(
            &self.basis.duals().iter().map(|axis| dot(axis, form)).zip(sets).collect::<Vec<_>>(),
        )
    }

    /// The values of a form with whole coefficients. The axes miss some of what follows from the
    /// variables being integers, as that `x = 2y` is even.
    fn evaluate(&self, form: &[Rational]) -> IntervalCongruence {
        let terms: Option<Vec<_>> = form
            .iter()
            .map(|factor| factor.to_integer().to_i128())
            .enumerate()
            .map(|(x, factor)| Some((x, factor?)))
            .collect();
        let (modulus, residue) = terms.map_or((1, 0), |terms| self.thin.residue(&terms));
        self.along_axes(form).meet(&IntervalCongruence::whole(residue, residue, modulus))
    }

    /// Keeps those of `equations`, whose forms are prime, that are independent of more accurate ones.
    fn select(dimension: usize, equations: impl IntoIterator<Item = Equation>) -> Self {
        let mut equations: Vec<_> = equations.into_iter().filter(|e| e.values != IntervalCongruence::TOP).collect();
        if equations.iter().any(|equation| equation.values.is_bottom()) {
            return Self::bottom(dimension);
        }
        equations.sort_by_cached_key(|equation| equation.values.accuracy());
        let mut basis = Basis::new(dimension);
        equations.retain(|equation| basis.add(&equation.form));
        let thin = solve(dimension, equations.iter().filter(|equation| equation.is_thin()));
        if thin.is_bottom() { Self::bottom(dimension) } else { Self { equations, basis, thin } }
    }

    /// The best element whose forms are among `proposals`, where `values` bounds a prime form.
    fn cast(
        dimension: usize,
        proposals: impl IntoIterator<Item = Vector>,
        values: impl Fn(&[Rational]) -> IntervalCongruence,
    ) -> Self {
        let mut forms = Vec::new();
        for (_, form) in proposals.into_iter().filter_map(|proposal| prime(&proposal)) {
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
        Self::select(dimension, forms.into_iter().map(|form| Equation { values: values(&form), form }))
    }

    fn forms(&self) -> impl Iterator<Item = Vector> {
        self.equations.iter().map(|equation| equation.form.clone())
    }
}

fn dense(dimension: usize, terms: &[(usize, i128)]) -> Vector {
    let mut form = vec![Rational::zero(); dimension];
    terms.iter().for_each(|&(variable, coefficient)| form[variable] += rational(coefficient));
    form
}

/// The lattice on which each of `equations` has its lowest representative.
fn solve<'a>(dimension: usize, equations: impl Iterator<Item = &'a Equation>) -> AffineLattice {
    let mut lattice = AffineLattice::top(dimension);
    equations
        .filter_map(Equation::pinned)
        .for_each(|form| lattice.assume_multiple(&form.terms, form.constant, form.modulus));
    lattice
}

impl fmt::Display for TrapezoidCongruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |Equation { form, values }: &Equation| {
            let terms =
                form.iter().enumerate().filter(|(_, factor)| !factor.is_zero()).map(|(x, factor)| match factor {
                    _ if factor.is_one() => format!("x{x}"),
                    _ if (-factor).is_one() => format!("-x{x}"),
                    _ => format!("{factor}*x{x}"),
                });
            format!("{} in {values}", terms.collect::<Vec<_>>().join(" + ").replace("+ -", "- "))
        };
        match &self.equations[..] {
            [] => write!(f, "{}", if self.is_bottom() { "empty" } else { "any" }),
            equations => write!(f, "{}", equations.iter().map(show).collect::<Vec<_>>().join(", ")),
        }
    }
}

impl fmt::Debug for TrapezoidCongruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
