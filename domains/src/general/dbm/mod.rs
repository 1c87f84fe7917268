//! Zones and octagons over the integers or the rationals, with or without disequalities.
//!
//! This is chapters 3 and 4 of Miné's thesis, and Péron and Halbwachs, *An Abstract Domain Extending
//! Difference-Bound Matrices with Disequality Constraints*. One type, [`Dbm`], serves them all:
//!
//! | Alias | Constraints |
//! |---|---|
//! | [`Zone`] | `±x <= c`, `x - y <= c` |
//! | [`Octagon`] | those, and `±(x + y) <= c` |
//! | [`DisequalityZone`] | a zone, `x != c` and `x - y != c` |
//! | [`DisequalityOctagon`] | an octagon, `x != c` and `x ± y != c` |
//! | [`FloatZone`], [`FloatOctagon`] | a zone or an octagon whose bounds are doubles, rounded outwards |
//!
//! In the others, numbers are exact and have no size limit. [`PackedOctagon`](crate::PackedOctagon) trades that for speed.
//!
//! ```
//! use octalias_domains::dbm::{Integers, Octagon, Rationals};
//! use octalias_domains::{Lattice, LinearDomain, LinearForm};
//!
//! // x = y and x + y = 3
//! let [x, y] = [0, 1].map(LinearForm::variable);
//! let equations = [x.clone() - y.clone(), x + y - LinearForm::from(3)];
//!
//! let mut rational = Octagon::<Rationals>::top(2);
//! let mut integer = Octagon::<Integers>::top(2);
//! for equation in &equations {
//!     rational.assume_zero(equation);
//!     integer.assume_zero(equation);
//! }
//! assert_eq!(rational.range(0).to_string(), "[3/2, 3/2]");
//! assert!(integer.is_bottom());
//! ```

mod disequalities;
mod display;
mod emptiness;
mod float;
mod matrix;
mod number;
mod order;
mod query;
mod shape;
mod transfer;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

pub use self::float::{FloatOctagon, FloatZone, Floats};
use self::matrix::Matrix;
use self::number::Number;
pub use self::shape::{Differences, Shape, SumsAndDifferences};
use self::shape::{Edge, literal, node};
use crate::Literal;
use crate::weak::Numbers;
pub use crate::weak::{Integers, Rationals};

/// Bounds on variables and on their differences.
pub type Zone<N> = Dbm<Differences, N, 0>;

/// Bounds on variables and on their sums and differences.
pub type Octagon<N> = Dbm<SumsAndDifferences, N, 0>;

/// A zone in which each variable and each difference can also avoid `HOLES` constants.
///
/// Zero is kept before any other constant, so one hole holds all that the paper's dDBM does.
///
/// ```
/// use octalias_domains::dbm::{DisequalityZone, Integers};
/// use octalias_domains::{LinearDomain, LinearForm};
///
/// let [i, j] = [0, 1].map(LinearForm::variable);
/// let mut state = DisequalityZone::<Integers>::top(2);
/// state.assume_nonzero(&(i.clone() - j.clone()));
/// state.assign(0, &(i + LinearForm::from(4)));
/// assert_eq!(state.to_string(), "x0 - x1 != 4");
/// ```
pub type DisequalityZone<N, const HOLES: usize = 1> = Dbm<Differences, N, HOLES>;

/// An octagon in which each variable, each sum and each difference can also avoid `HOLES` constants.
pub type DisequalityOctagon<N, const HOLES: usize = 1> = Dbm<SumsAndDifferences, N, HOLES>;

/// A difference-bound matrix of shape `S` over the numbers `N`, in which each difference can also avoid up to
/// `HOLES` constants. Of more, those nearest to zero are kept.
///
/// Every operation leaves it in normal form, by an incremental closure, except widening and narrowing. Their
/// results may be passed to any operation, which then works on a closed copy.
///
/// Variables are numbered from 0. Naming one that does not exist panics, as does combining matrices with
/// different numbers of variables.
#[derive(Clone)]
pub struct Dbm<S, N, const HOLES: usize> {
    variables: usize,
    matrix: Matrix<S, N>,
    /// The constants that differences avoid, under their canonical edges. None is for twice a literal.
    holes: BTreeMap<Edge, BTreeSet<Number>>,
    is_normal: bool,
}

impl<S: Shape, N: Numbers, const HOLES: usize> Dbm<S, N, HOLES> {
    /// Every point.
    pub fn top(variables: usize) -> Self {
        Self::with_matrix(variables, Matrix::top(variables))
    }

    /// No point.
    pub fn bottom(variables: usize) -> Self {
        let mut bottom = Self::top(variables);
        bottom.matrix.empty = true;
        bottom
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// Brings the result of a widening or narrowing into normal form, so that later operations need no closed copy.
    ///
    /// A closed value must not go back into the widening sequence, which might then never end.
    pub fn close(&mut self) {
        while !self.is_normal {
            self.matrix.close();
            self.apply_holes();
            self.is_normal = self.matrix.is_closed();
        }
        self.drop_surplus_holes();
    }

    /// Lets a variable take any value, and keeps what it implied for the others.
    pub fn forget(&mut self, variable: usize) {
        self.check(variable);
        let kept: Vec<_> = (0..self.variables).map(|old| (old != variable).then_some(old)).collect();
        *self = self.rearranged(&kept);
    }

    /// Adds, removes and renumbers variables: the new variable `k` is the old `sources[k]`, or is unconstrained.
    ///
    /// ```
    /// use octalias_domains::dbm::{Integers, Zone};
    /// use octalias_domains::{LinearDomain, LinearForm};
    ///
    /// let [x, y, z] = [0, 1, 2].map(LinearForm::variable);
    /// let mut zone = Zone::<Integers>::top(3);
    /// zone.assume_nonpositive(&(x - y.clone()));
    /// zone.assume_nonpositive(&(y - z));
    /// assert_eq!(zone.rearranged(&[Some(2), Some(0)]).to_string(), "x0 - x1 >= 0");
    /// ```
    #[must_use]
    pub fn rearranged(&self, sources: &[Option<usize>]) -> Self {
        sources.iter().flatten().for_each(|&source| self.check(source));
        let old = self.closed();
        if old.matrix.empty {
            return Self::bottom(sources.len());
        }
        let old_node = |new: usize| match literal::<S>(new) {
            None => Some(new),
            Some(new) => node::<S>(Some(Literal::of_term((sources[new.variable()]?, new.sign())))),
        };
        let old_edge = |(from, to): Edge| old_node(from).zip(old_node(to));
        let matrix = Matrix::from_closed(sources.len(), |edge| {
            if edge.0 == edge.1 { Some(Number::ZERO) } else { old.matrix.upper(old_edge(edge)?).cloned() }
        });
        let mut new = Self::with_matrix(sources.len(), matrix);
        for edge in new.distinct_edges().filter(|_| !old.holes.is_empty()) {
            for value in old_edge(edge).into_iter().flat_map(|edge| old.holes_of(edge)) {
                new.exclude(edge, value);
            }
        }
        new
    }

    fn with_matrix(variables: usize, matrix: Matrix<S, N>) -> Self {
        Self { variables, matrix, holes: BTreeMap::new(), is_normal: true }
    }

    /// Brings new constraints into normal form.
    fn normalise(&mut self) {
        self.is_normal = false;
        self.close();
    }

    fn closed(&self) -> Cow<'_, Self> {
        let mut closed = Cow::Borrowed(self);
        if !self.is_normal {
            closed.to_mut().close();
        }
        closed
    }

    /// One edge for each variable, sum and difference.
    fn distinct_edges(&self) -> impl Iterator<Item = Edge> + use<S, N, HOLES> {
        let is_distinct = |&edge: &Edge| {
            edge.0 != edge.1 && !shape::is_doubled::<S>(edge) && shape::canonical::<S>(edge) == (edge, false)
        };
        self.matrix.edges().filter(is_distinct)
    }

    fn check(&self, variable: usize) {
        assert!(variable < self.variables, "there is no variable {variable} among {}", self.variables);
    }
}
