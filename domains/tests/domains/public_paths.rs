//! Every public path of the crate. A client may rely on each, so this file must compile wherever the code moves.

#![expect(unused_imports, reason = "that they resolve is the test")]

use octalias_domains::acceleration::{
    Extended, IntegerSystem, IntervalSystem, IntervalUnknown, Solution, Term, Unknown,
};
use octalias_domains::dbm::{
    Dbm, Differences, DisequalityOctagon, DisequalityZone, FloatOctagon, FloatZone, Floats, Integers, Octagon,
    Rationals, Shape, SumsAndDifferences, Zone,
};
use octalias_domains::float::{Comparison, FloatInterval, Format, NanRule, Rounding};
use octalias_domains::linear::{
    Expr, IntervalBox, LinearDomain as _, LinearForm as _, Rational as _, RationalInterval as _, Strategy, Symbolic,
};
use octalias_domains::machine::{BinaryOp as _, Cast as _, Predicate as _, Signedness as _, Word as _};
use octalias_domains::trapezoid::{Axis, Extent, Parametric, TrapezoidCongruence as _};
use octalias_domains::weak::{
    Basis, Congruence, Constant, ConstraintMatrix, Integers as _, Numbers, Rationals as _, Strided,
};
use octalias_domains::{
    Affine, AffineLattice, BinaryOp, Cast, Components, IntegerCoset, Interval, IntervalCongruence, Lattice,
    LatticeForm, LinearDomain, LinearForm, Literal, Pack, PackedOctagon, Predicate, Rational, RationalInterval,
    Relation, RelationKind, Scalar, Signedness, TableSummary, Thresholds, TrapezoidCongruence, Word,
};
