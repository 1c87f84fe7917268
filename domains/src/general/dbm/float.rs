//! Zones and octagons with floating-point bounds (Miné's thesis, sections 7.5.3 and 7.5.4).
//!
//! A matrix holds only upper bounds, so it is enough to round each sum and each half towards `+inf`. Its points are
//! still reals. Closure no longer gives a normal form, so inclusion and emptiness may go unnoticed.

use super::matrix::Matrix;
use super::number::Number;
use super::shape::{Shape, SumsAndDifferences};
use super::{Dbm, Differences};
use crate::float::{FloatInterval, Format};
use crate::weak::Numbers;
use crate::{Lattice, LinearDomain, Thresholds};

/// The reals, with bounds that are `binary64` numbers and are rounded outwards. A matrix over them keeps no holes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Floats {}

impl Numbers for Floats {
    const INTEGRAL: bool = false;
    const ROUNDED: bool = true;
}

/// A zone whose bounds are doubles.
pub type FloatZone = Dbm<Differences, Floats, 0>;

/// An octagon whose bounds are doubles. Closure then costs the same however long an analysis has run, where exact
/// bounds grow with each rounding error that they take in.
///
/// ```
/// use octalias_domains::dbm::FloatOctagon;
/// use octalias_domains::float::Format;
/// use octalias_domains::linear::{Expr, Symbolic};
/// use octalias_domains::RationalInterval;
///
/// // float x = any of -100..=100; if (x <= 0) y = x / 3;
/// let mut state = Symbolic::new(FloatOctagon::top(2));
/// state.assign(0, &RationalInterval::closed(-100, 100).into());
/// state.assume_nonpositive(&Expr::variable(0));
/// state.assign(1, &(Expr::variable(0) / Expr::from(3)).rounded(Format::Single));
/// let y = state.numeric().float_range(1, Format::Single);
/// assert!(y.contains((-100f32 / 3.0).into()) && !y.contains(-33.334) && !y.contains(1e-30));
/// ```
pub type FloatOctagon = Dbm<SumsAndDifferences, Floats, 0>;

impl<S: Shape> Dbm<S, Floats, 0> {
    /// The finite numbers of a format that a variable may be. Both zeros stand for the real number zero.
    pub fn float_range(&self, variable: usize, format: Format) -> FloatInterval {
        let range = self.range(variable);
        if range.is_bottom() {
            return FloatInterval::bottom(format);
        }
        let [below, above] = [-&range, range].map(|side| {
            let bound = side.hi().and_then(|bound| Number::from(bound.clone()).rounded_up());
            // Adding zero turns -0 into +0.
            bound.map_or(f64::INFINITY, |bound| bound + 0.0).min(format.greatest())
        });
        FloatInterval::new(Format::Double, -below, above).restrict(format)
    }

    /// Widens, and then moves each bound that moved further, by `epsilon` times the largest finite one (definition
    /// 7.5.2). Rounding errors leave a bound just short of stable; this gets past that without the next threshold.
    #[must_use]
    pub fn widen_perturbed(&self, next: &Self, thresholds: &Thresholds, epsilon: f64) -> Self {
        self.perturbed(self.widen(next, thresholds), epsilon)
    }

    /// Narrows, and loosens each new bound in the same way, so that a post-fixpoint is likely to stay one.
    #[must_use]
    pub fn narrow_perturbed(&self, next: &Self, epsilon: f64) -> Self {
        self.perturbed(self.narrow(next), epsilon)
    }

    /// Loosens the bounds in which `result` differs from `self`.
    fn perturbed(&self, result: Self, epsilon: f64) -> Self {
        assert!(epsilon >= 0.0, "the perturbation {epsilon} is not at least zero");
        if self.matrix.empty || result.matrix.empty {
            return result;
        }
        let bound = |edge| result.matrix.upper(edge)?.rounded_up();
        let margin = result.matrix.edges().filter_map(bound).fold(0.0, |most, bound| bound.abs().max(most)) * epsilon;
        let mut matrix = Matrix::from_closed(self.variables, |edge| match result.matrix.upper(edge) {
            same if same == self.matrix.upper(edge) => same.cloned(),
            _ => Number::float(bound(edge)? + margin),
        });
        matrix.reopen();
        Self { matrix, is_normal: false, ..result }
    }
}
